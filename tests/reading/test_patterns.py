"""`matchPattern` and `replacementPattern` in the dialect of XPath."""

from xml.sax.saxutils import quoteattr

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from fslogic.formats.notation import parse
from fslogic.formats.tei.patterns import Pattern
from fslogic.model.values import Malformed, walk
from tests.reading import f, p5, sym, values


def read(pattern, replacement, pointer, identifier):
    header = f'<prefixDef ident="t" matchPattern={quoteattr(pattern)} replacementPattern="{replacement}"/>'
    library = f("c", sym("x"), f'xml:id="{identifier}"')
    [value] = values(p5(f'{library}<fs feats="t:{pointer}"/>', header))
    return next((f"{part.message}; {part.hint}" for part in walk(value) if isinstance(part, Malformed)), value)


@pytest.mark.parametrize(
    ("pattern", "fits", "misses"),
    [
        (r"\w+", "कि", "a_b"),
        (r"\i\c*", "e\u0301-\U00010400", "1a"),
        (r"\I\C", "1+", "1a"),
        (r"[a-z-[q]]+", "gen", "q"),
        (r"[a-z-[a-f-[c]]]+", "cz", "d"),
        (r"[^a-z-[Q]]", "R", "Q"),
        (r"\p{IsBasicLatin}+", "abc", "é"),
        (r"\P{IsLatin-1Supplement}", "a", "é"),
        (r"[^\Wa]", "b", "a"),
        (r"[\W\D]", "a", "1"),
        (r"[a-z-_]+", "a-_", "A"),
        (r"[\w.-]+", "a.-", "a,"),
    ],
)
def test_classes(pattern, fits, misses):
    assert read(pattern, "#i$0", fits, f"i{fits}") == parse("[c=x]")
    assert "fits the matchPattern of no" in read(pattern, "#i$0", misses, f"i{misses}")


@pytest.mark.parametrize("pattern", ["[a", "[]", "[z-a]", "(a", "a)", "*", "a\\", r"\p{IsNone}", r"\p{Xx}", r"(a)\1"])
def test_a_wrong_pattern_is_explained(pattern):
    assert "cannot be read: " in read(pattern, "#$0", "a", "a")


def test_an_underscore_gets_a_hint():
    assert r"[\w_]" in read(r"(\w+)", "#$1", "a_b", "a_b")


def test_replacements():
    assert read("(a)(b)?", "#$12$2$7", "a", "a2") == parse("[c=x]")
    assert read("(.)" * 12, "#$12$1", "abcdefghijkl", "la") == parse("[c=x]")
    assert read("(a)", r"#\$1", "a", "$1") == parse("[c=x]")


_MEMBERS = st.lists(st.sampled_from(["a", "b-y", "_", r"\-", r"\\", r"\w", r"\d", r"\c", r"\i", r"\p{Lu}"]), min_size=1)


@settings(max_examples=40)
@given(_MEMBERS.map("".join), st.booleans(), st.none() | _MEMBERS.map("".join))
def test_classes_agree_with_libxml2(members, negated, subtracted):
    pattern = f"[{members}-[{subtracted}]]" if subtracted else f"[{'^' * negated}{members}]"
    schema = etree.XMLSchema(
        etree.XML(
            '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="e"><simpleType><restriction base="string">'
            f'<pattern value="{pattern}"/></restriction></simpleType></element></schema>'
        )
    )
    for character in "abwzA1_-\\.+é\u0301":
        assert bool(Pattern(pattern).match(character)) == schema.validate(etree.XML(f"<e>{character}</e>"))


def test_an_anchor_holds_only_at_an_end_of_the_text():
    assert Pattern("^(a$|ab?)(.*)$").match("abc") == ["abc", "ab", "c"]
    assert Pattern("a^b").match("ab") is None
