import contextlib
import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fslogic.formats.notation import parse, parse_rule
from fslogic.model import values as v
from fslogic.model.declarations import Rule
from fslogic.model.errors import InputError
from fslogic.model.printing import show
from tests.descriptions import descriptions

A, B, C = (v.Symbol(name) for name in "abc")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("n[c=a, g=[x=b]]", v.Structure("n", {"c": A, "g": v.Structure(None, {"x": B})})),
        ("[+a, -b, c, ~d]", v.Structure(None, {"a": v.Binary(True), "b": v.Binary(False), "c": v.ANY, "d": v.ABSENT})),
        ("<'3', \"3\", 3, INF>", v.Collection((v.Symbol("3"), v.String("3"), v.number(3), v.Symbol("INF")))),
        ("1/3", v.number(Fraction(1, 3))),
        ("-0.05..1.3", v.number(Fraction(-1, 20), Fraction(13, 10))),
        ("int(0..INF)", v.Number(0, math.inf, True)),
        ("unit(0<..<5, kg)", v.Number(0, 5, False, "kg", True, True)),
        ("a|~b&c", v.Alt((A, v.And((v.Not(B), C))))),
        ("#1:(a|b)", v.And((v.Label("1"), v.Alt((A, B))))),
        ("<->", v.Collection((v.Binary(False),))),
        ("bag{a, a}", v.Collection((A, A), "bag")),
        ("set(a|b)", v.Every(v.Alt((A, B)), "set")),
        ("@merge {a, b}", v.Merge((A, B), "set")),
        ("[f=a, f=(b, c)]", v.Structure(None, {"f": v.Several((A, v.Several((B, C))), True)})),
        ("a|@absent", v.Alt((A, v.ABSENT))),
        (r'"\\u0041\n\u001B猫"', v.String("\\u0041\n\x1b猫")),
    ],
)
def test_spellings(text, value):
    assert parse(text) == value
    assert show(value) == text


def test_bare_words_leave_their_kind_open():
    assert [item.spelling for item in parse("<gen, 007, 'gen', \"gen\">").items] == ["gen", "007", None, None]


def test_truncation_and_label_names():
    assert parse("int(0..1.3)") == parse("int(0..1)")
    assert parse("[a=#x, b=#x]") == parse("[b=#2, a=#2]")


def test_places_and_comments():
    value = parse("t[  # a comment\n  f=x]", "in.txt", 7)
    assert (value.place, value.place_of("f"), value.features["f"].place) == (
        ("in.txt", 7, 1),
        ("in.txt", 8, 3),
        ("in.txt", 8, 5),
    )


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("", 1, "expected a value"),
        ("[a=x", 5, "',' or ']'"),
        ("[a=]", 4, "expected a value"),
        ("[a=x] y", 7, "end of the description"),
        ('[a="x]', 4, "not closed"),
        (r'"a\q"', 3, "unknown escape"),
        ("[n=1,5]", 5, "decimal comma"),
        ("[n=1/0]", 4, "divides by zero"),
        ("[n=5..1]", 4, "below its start"),
        ("[n=1..]", 4, "not an interval"),
        ("[n=1e999999999]", 4, "1000 digits"),
        ("[a=@defualt]", 4, "'@default'"),
        ("noun(a)", 1, "noun[...]"),
        ("@1", 1, "before it is defined"),
    ],
)
def test_errors_point_at_their_column(text, column, words):
    with pytest.raises(InputError) as caught:
        parse(text)
    assert caught.value.place[1:] == (1, column)
    assert words in caught.value.message


def test_the_sides_of_a_rule_share_no_labels():
    assert parse_rule("[a=#x]<->[b=#y]") == Rule(parse("[a=#1]"), parse("[b=#1]"), True)
    with pytest.raises(InputError, match="'->', '<->' or the end"):
        parse_rule("[a] [b]")


def test_terms_that_double_print_in_linear_room():
    value = A
    for _ in range(200):
        value = v.Structure(None, {"l": value, "r": value})
    assert len(show(value)) < 5000
    assert parse(show(value)) == value


def test_deep_and_long_terms():
    value = v.Collection((A,) * 10_000)
    for _ in range(3000):
        value = v.Structure(None, {"next": value})
    assert parse(show(value)) == value


def test_data_categories_are_printed_on_request():
    text = '[pos @datcat("u:p")=(a|b @valueDatcat("u:b")) @datcat("u:x"), +f @datcat("u:f")]'
    assert show(parse(text), datcat=True) == text
    assert show(parse(text)) == "[pos=a|b, +f]"


@settings(max_examples=400)
@given(descriptions)
def test_what_is_printed_parses_back(value):
    text = show(value)
    assert text.isprintable()
    assert parse(text) == value


@given(descriptions, descriptions, st.booleans())
def test_rules_parse_back(left, right, both_ways):
    rule = Rule(left, right, both_ways)
    assert parse_rule(str(rule)) == rule


PIECES = [*"[]<>{}(),=|&~#@'\":\\+-_ \n1a", "..", "int(", "unit(", "bag", "@merge", "@1", "1e9", "/0", "INF", "->"]
PIECES += [*"−→⇔", "=>", "@binary"]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text(max_size=8))
def test_any_text_gives_a_value_or_an_error(text):
    with contextlib.suppress(InputError):
        parse_rule(text)
    try:
        value = parse(text)
    except InputError as error:
        assert error.place.line and error.place.column
    else:
        assert parse(show(value)) == value
