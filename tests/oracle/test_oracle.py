"""The oracle itself, on answers that the semantics states or that can be counted on one's fingers."""

import pytest

from fslogic.formats.notation import parse
from fslogic.formats.sources import Reader
from tests.oracle import World, complete


@pytest.mark.parametrize(
    ("value", "description", "expected"),
    [
        ("[a=x, b=x]", "[a=#1, b=#1]", True),
        ("[a=x, b=x]", "[a=#1, b=~#1]", False),
        ("[a=[c=x, d=y]]", "[a=~[c=#1, d=#1]]", True),
        ("[a=[c=x, d=x]]", "[a=~[c=#1, d=#1]]", False),
        ("[a=#1:[c=#1], b=[c=#2:[c=[c=#2]]]]", "[a=#1, b=#1]", True),
        ("[]", "[a=~x]", False),
        ("[a={a}]", "[a={a|b, a|b}]", True),
        ("[a={a, b, c}]", "[a={a|b|c, a}]", False),
        ("[a=bag{b, a}]", "[a=bag{a|b, b|c}]", True),
        ("[a=bag{a, a}]", "[a=bag{a|b, b|c}]", False),
        ("[a=1/2]", "[a=int(0..1.3)]", False),
        ("[a=1]", '[a="1"]', False),
    ],
)
def test_fitting(value, description, expected):
    assert World().fits(complete(parse(value)), parse(description)) == expected


@pytest.mark.parametrize(
    ("file", "name", "expected"),
    [
        ("latin", "noun", 30),
        ("segments", "segment", 96),
        ("family", "both2", 12),
        ("agreement", "number", 18),
        ("agreement", "differ", 30),
        ("collections", "bags", 10),
        ("recursive", "node", 14),
        ("circular", "chain", 0),
    ],
)
def test_counts(cases, file, name, expected):
    world = World(Reader().declarations([str(cases / "fsd" / f"{file}.xml")]))
    assert len(world.structures(name)) == expected
