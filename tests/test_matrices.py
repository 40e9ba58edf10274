import unicodedata

import pytest

from fslogic.formats.notation import parse
from fslogic.model.values import Structure, Symbol
from fslogic.render.matrix import matrix_lines
from fslogic.render.text import Look


def drawn(text, room=80, **look):
    return matrix_lines(parse(text), Look(**look), room)


def columns(line):
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in line)


def test_shared_values_have_tags():
    assert drawn("clause[subj=[agr=#1], agr=#1:[num=sg|pl, per=~3], +fin]") == [
        "⎡ clause                    ⎤",
        "⎢ subj  [ agr  #1 ]         ⎥",
        "⎢ agr   #1 ⎡ num  sg ∨ pl ⎤ ⎥",
        "⎢          ⎣ per  ¬3      ⎦ ⎥",
        "⎣ fin   +                   ⎦",
    ]


def test_long_ways_down_are_paths():
    assert drawn("[SYNSEM=[LOCAL=[CAT=[HEAD=#1]]]]") == ["[ SYNSEM|LOCAL|CAT|HEAD  #1 ]"]


def test_plain_form_is_ascii():
    assert drawn("t[a=<x, {y|z}>, b=~(p&q), ~c, d]", unicode=False) == [
        "[ t               ]",
        "[ a  <x, {y | z}> ]",
        "[ b  ~(p & q)     ]",
        "[ c  (absent)     ]",
        "[ d  (any)        ]",
    ]


def test_wide_and_combining_characters_are_aligned():
    lines = drawn('名詞[格=主格, lemma="e\u0301a\u0303", ｆ=[n\u0325=猫, x=t\u0361s], z=y]')
    assert len(lines) == 6
    assert len({columns(line) for line in lines}) == 1


def test_letters_that_the_console_lacks_are_escaped_and_aligned():
    assert drawn("[a=猫, b=é]", unicode=False, encoding="latin-1") == ["[ a  \\u732b ]", "[ b  é      ]"]


def test_colour_takes_no_columns():
    import click

    text = "t[a=#1:[b=c, ~d], e=#1]"
    assert drawn(text, colour=True) != drawn(text) == [click.unstyle(line) for line in drawn(text, colour=True)]


@pytest.mark.parametrize("values", ["|".join(f"v{n}" for n in range(40)), "<" + "[a=b, c=d], " * 12 + "x>"])
def test_long_rows_are_continued_below(values):
    lines = drawn(f"[f={values}]", room=40)
    assert len(lines) > 4
    assert max(map(columns, lines)) <= 40


def test_deep_matrices_hang_below_their_names_and_at_last_give_way_to_the_notation():
    text = "t[a-long-feature-name=" * 5 + "x" + "]" * 5
    assert len(drawn(text, room=200)) == 6
    assert len(drawn(text, room=50)) == 10
    assert drawn(text, room=20) == [text]


def test_parts_that_double_at_each_step_are_not_spelled_out():
    value = Symbol("x")
    for _ in range(40):
        value = Structure(None, {"a": value, "b": value})
    assert matrix_lines(value, Look(), 80) == [str(value)]
