import json

import pytest

from fslogic.formats.json_writer import dumps, json_array, value_json
from fslogic.formats.notation import parse
from fslogic.model.values import String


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
