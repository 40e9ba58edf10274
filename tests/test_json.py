import json
from pathlib import Path

import pytest
from hypothesis import example, given, settings

import fslogic
from fslogic.formats.json_writer import dumps, json_array, value_json
from fslogic.formats.notation import parse
from fslogic.model.values import String
from tests.descriptions import descriptions


@pytest.mark.parametrize(
    ("text", "data"),
    [
        ("n[a=x, +b, ~c, d=3]", {"type": "n", "features": {"a": "x", "b": True, "c": None, "d": 3}}),
        ("'3'", "3"),
        ('"x"', {"string": "x"}),
        ("<a, {b}, bag{}>", {"list": ["a", {"set": ["b"]}, {"bag": []}]}),
        ("a|~b&~c", {"or": ["a", {"and": [{"not": "b"}, {"not": "c"}]}]}),
        ("<#1:a, #1>", {"list": [{"label": "1", "value": "a"}, {"label": "1"}]}),
        ("1/3", {"notation": "1/3"}),
        ("0..5", {"notation": "0..5"}),
        ("9007199254740993", {"notation": "9007199254740993"}),
    ],
)
def test_values(text, data):
    assert dumps(value_json(parse(text))) == json.dumps(data)


@pytest.mark.parametrize("size", [0, 1, 3])
def test_arrays(size):
    assert json.loads("".join(json_array([parse("x")] * size))) == ["x"] * size


def test_control_characters_are_escaped_and_letters_are_not():
    text = "猫\x1b\x7f\x9b\u202e\udc80"
    written = dumps(value_json(String(text)))
    assert written.isprintable()
    assert "猫" in written
    assert json.loads(written) == {"string": text}


@settings(derandomize=True, max_examples=400, deadline=None)
@given(descriptions)
@example(parse("[a=#1, b=#2, c=@merge <#2, #1>, d=#1&x&y, e=#2:(x&x), f=3<..3]"))
def test_from_json_is_the_inverse(value):
    for part in (value, *value.parts):
        assert fslogic.from_json(json.loads(dumps(fslogic.to_json(part)))) == part


@pytest.mark.parametrize("folder", sorted((Path(__file__).parent / "stored").iterdir()), ids=lambda path: path.name)
def test_what_a_release_wrote(folder):
    stored = json.loads((folder / "structures.json").read_text(encoding="utf-8"))
    assert list(map(fslogic.from_json, stored)) == list(fslogic.read(folder / "structures.txt"))


def test_depth():
    value = parse("[a=" * 5000 + "x" + "]" * 5000)
    assert fslogic.from_json(fslogic.to_json(value)) == value
    loop = {}
    loop["not"] = loop
    with pytest.raises(fslogic.InputError, match="hold themselves"):
        fslogic.from_json(loop)


@pytest.mark.parametrize(
    "data",
    [
        [],
        {},
        b"x",
        float("nan"),
        {"case": "gen"},
        {"type": 3, "features": {}},
        {"type": "t", "features": []},
        {"type": "t", "features": {1: "x"}},
        {"type": "t", "features": {}, "more": 1},
        {"or": "ab"},
        {"string": 3},
        {"label": 1},
        {"label": "1", "other": "x"},
        {"notation": "[a"},
    ],
)
def test_bad_data_are_refused_with_their_place(data):
    with pytest.raises(fslogic.InputError, match=r"^features/a/list/1\b"):
        fslogic.from_json({"type": None, "features": {"a": {"list": ["x", data]}}})
