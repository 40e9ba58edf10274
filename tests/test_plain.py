"""Descriptions to and from plain Python values."""

import math
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fslogic
from fslogic import Structure, parse
from fslogic.model import values as v
from tests.descriptions import descriptions, names

TAGSET = Path(__file__).parent.parent / "examples" / "tagset.xml"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("dative", "dative"),
        ("a|b", "'a|b'"),
        ("3", "'3'"),
        (False, "-"),
        (3, "3"),
        (3.0, "3"),
        (0.1, "0.1"),
        (1e-7, "0.0000001"),
        (-math.inf, "-INF..-INF"),
        (Fraction(1, 3), "1/3"),
        (Decimal("2.50"), "2.5"),
        (None, "@absent"),
        (math.nan, "@absent"),
        (pd.NA, "@absent"),
        (np.float32("nan"), "@absent"),
        (np.float32(0.1), "0.1"),
        (np.int8(-3), "-3"),
        (np.True_, "+"),
        (np.str_("x"), "x"),
        (np.array([[1, 2]]), "<<1, 2>>"),
        (["a", ("b",)], "<a, <b>>"),
        ({"b", "a"}, "{a, b}"),
        ({"per": 3, "x": {}}, "[per=3, x=[]]"),
        (parse("a|b"), "a|b"),
    ],
)
def test_plain_values(value, text):
    made, parsed = Structure("t", {"f": value}), parse(f"t[f={text}]")
    assert (made, hash(made), str(made)) == (parsed, hash(parsed), str(parsed))
    assert pickle.loads(pickle.dumps(made)) == parsed


def test_what_is_no_value_is_refused_with_its_path():
    loop = {}
    loop["next"] = loop
    for value in (
        b"x",
        1j,
        object(),
        [None],
        {1: "a"},
        loop,
        np.datetime64("2000"),
        np.timedelta64(1),
        Decimal("sNaN"),
    ):
        with pytest.raises(fslogic.InputError, match=r"^a/b"):
            Structure("t", {"a": {"b": value}})
    for arguments in [({"a": "x"},), ("t", "x"), ("t", {"a": 10**5000}), ("t", {1: parse("x")})]:
        with pytest.raises(fslogic.InputError):
            Structure(*arguments)


def test_features_may_be_pairs():
    assert Structure("t", [("a", parse("x")), ("b", 1)]) == parse("t[a=x, b=1]")


def test_a_range_gives_the_kind(tmp_path):
    (tmp_path / "t.fsl").write_text("type t\n required form: @string\n required per: '1'|'3'\n required n: 0..9")
    system = fslogic.load(tmp_path / "t.fsl")
    word = Structure("t", {"form": "two words", "per": 3.0, "n": "7"})
    assert system.validate(word).verdict == "valid"
    assert system.extend(word) == parse("""t[form="two words", per='3', n=7]""")


def test_a_dict_is_a_description():
    tagset = fslogic.load(TAGSET)
    assert fslogic.unify({"a": {"b": 1}}, {"c": True}) == parse("[a=[b=1], +c]")
    assert tagset.count("noun", where={"case": "dative"}) == tagset.count("noun", where="[case=dative]")
    assert tagset.validate({"governs": "dativ"}, type="preposition").verdict == "invalid"


@pytest.mark.parametrize(
    ("text", "path", "expected"),
    [
        ("[-a]", "a", False),
        ('[a="x"]', "a", "x"),
        ("[a=[b=3]]", "a/b", 3),
        ("[a=0.1]", "a", 0.1),
        ("[a=1/3]", "a", Fraction(1, 3)),
        ("[a=<x, 1, [b]>]", "a", ["x", 1, parse("[b]")]),
        ("[a={x, 1}]", "a", frozenset({"x", 1})),
        ("[a={+, 1}]", "a", parse("{+, 1}")),
        ("[a=bag{x, x}]", "a", parse("bag{x, x}")),
        ("[a=unit(3, m)]", "a", parse("unit(3, m)")),
        ("[a=3<..3]", "a", parse("3<..3")),
        ("[a=t[b=x]]", "a", parse("t[b=x]")),
        ("['a/b'=x, a=[b=y]]", "a/b", "x"),
        ("['a/b'=x, a=[b=y]]", ("a", "b"), "y"),
        ("[a=#1:[b=x], c=#1]", "c/b", "x"),
        ("[a=#1:x, c=[b=#1]]", "c", parse("[b=#1:x]")),
        ("#1:[a=x, next=#1]", "next/next/a", "x"),
        ("#1:[a=x, next=#1]", "next", parse("#1:[a=x, next=#1]")),
        ("[a=#1:x]|[b=#1, a=y]", "b", parse("#1|_|@absent")),
        ("[a=x]|[a=y]", "a", parse("x|y")),
        ("[a=x]&[a]&~[b]", "a", "x"),
    ],
)
def test_looking_up(text, path, expected):
    whole = parse(text)
    assert (whole[path], type(whole[path])) == (expected, type(expected))
    assert path in whole
    assert whole.get(path, "other") == expected


@pytest.mark.parametrize("path", ["gone", "other", "a/b", "a/", "", 0, ("a", "b")])
def test_what_is_absent_or_not_written_is_missing(path):
    whole = parse("[a=x, ~gone]")
    with pytest.raises(KeyError):
        whole[path]
    assert path not in whole
    assert whole.get(path, 7) == 7


def test_a_structure_is_no_sequence():
    assert Structure()
    with pytest.raises(TypeError):
        iter(Structure())
    assert np.array([parse("[a]"), parse("[b]")]).shape == pd.Series([parse("[a]"), parse("[b]")]).shape == (2,)


ATOMS = names | st.booleans() | st.integers() | st.floats(allow_nan=False, min_value=-1e15, max_value=1e15)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.dictionaries(names, st.recursive(ATOMS | st.frozensets(names), st.lists, max_leaves=4), max_size=3))
def test_what_goes_in_comes_out(features):
    made = Structure("t", features)
    assert {name: made[name] for name in features} == features
    assert parse(str(made)) == made


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("t[a=x, ~b, c=u[+d]]", {"(type)": "t", "a": "x", "b": None, "c/(type)": "u", "c/d": True}),
        ("[a=[], b, c=x|y]", {"a": parse("[]"), "b": parse("_"), "c": parse("x|y")}),
        ("['a/b'=1, a=[b=2], '(type)'=3]", {"'a/b'": 1, "a/b": 2, "'(type)'": 3}),
        ("[a=#1:[n=sg], b=#1]", {"a/(label)": "1", "a/n": "sg", "b/(label)": "1", "b/n": "sg"}),
        ("#1:[a=x, next=#1]", {"(label)": "1", "a": "x", "next/(label)": "1"}),
        ("[a=#1:x, b=<#1>]", {"a/(label)": "1", "a": "x", "b": parse("<#1>")}),
        ("t[a=x]&u[]&~[b]", {"(type)": "t", "(rest)": parse("u[]&~[b]"), "a": "x"}),
        ("[a=#1&#2, b=#2:x]", {"a/(label)": "1&2", "a": "x", "b/(label)": "1&2", "b": "x"}),
        ("[a]|[b]", {"(rest)": parse("[a]|[b]")}),
    ],
)
def test_rows(text, row):
    assert fslogic.to_rows([text]) == [row]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.dictionaries(names, descriptions, max_size=3))
def test_a_row_keeps_each_atom_and_type(features):
    whole = Structure("t", features)
    [row] = fslogic.to_rows([whole])
    kept, stack = [], list(row.values())
    while stack:
        cell = stack.pop()
        if isinstance(cell, list | frozenset):
            stack.extend(cell)
        else:
            kept += [_content(part) for part in v.walk(cell)] if isinstance(cell, v.Value) else [cell]
    assert all(_content(part) in kept for part in v.walk(whole) if _content(part) is not None)
    for name in features:
        assert isinstance(name in whole, bool)


def _content(part):
    return part.type if isinstance(part, Structure) else v.plain(part) if isinstance(part, v.Atom) else None


def test_rows_need_several_structures():
    for one in ("[a]", parse("[a]"), {"a": 1}, pd.DataFrame([{"a": 1}])):
        with pytest.raises(fslogic.InputError):
            fslogic.to_rows(one)


def test_through_pandas_and_back():
    tagset = fslogic.load(TAGSET)
    listed = [each for name in tagset.types for each in tagset.enumerate(name, limit=12)]
    frame = pd.DataFrame(fslogic.to_rows(listed))
    for (_, row), original in zip(frame.iterrows(), listed, strict=True):
        assert Structure(row["(type)"], row.drop("(type)").dropna()) == original
        assert tagset.validate(Structure(row["(type)"], row.drop("(type)"))).verdict == "valid"


def test_a_notebook_draws_what_was_only_unpickled():
    script = (
        "import pickle, sys; print([each._repr_html_().count('\"avm\"') > 0 for each in pickle.load(sys.stdin.buffer)])"
    )
    data = pickle.dumps([parse("[a=x]"), fslogic.load(TAGSET).check()])
    assert subprocess.check_output([sys.executable, "-c", script], input=data).strip() == b"[True, True]"
