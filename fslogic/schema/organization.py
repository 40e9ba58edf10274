"""What is written for a feature that is declared a list, a set or a bag, as a description of that collection."""

from typing import assert_never

from fslogic.model import heads as h
from fslogic.model.values import (
    Absent,
    Alt,
    And,
    Anything,
    Atom,
    Binary,
    Collection,
    Default,
    Every,
    Kind,
    Label,
    Malformed,
    Merge,
    Not,
    Org,
    Several,
    StringTest,
    Structure,
    Value,
    concrete,
)
from fslogic.schema.expectations import Expectation


def collected(several: Several, org: Org | None, expected: Expectation) -> Value:
    """Several values as one collection. Without an organization, it is a list."""
    items = tuple(part for item in several.items for part in (item.items if isinstance(item, Several) else (item,)))
    if org is None:
        return Collection(items, place=several.place)
    if several.repeated and items and all(isinstance(item, Absent) for item in items):
        return items[0]
    nested = expected.member.heads & h.COLLECTIONS
    whole = [isinstance(item, Default) or (isinstance(item, Collection) and not nested) for item in items]
    if not any(whole):
        return Collection(items, org, place=several.place)
    parts = [item if joins else Collection((item,), org) for item, joins in zip(items, whole, strict=True)]
    return Merge(tuple(parts), org, place=several.place)


def is_member(raw: Value, expected: Expectation, presence: bool) -> bool:
    """Whether this describes the one member of the collection. With `presence`, a binary does not.

    That turns on the text alone. Alternatives and conjuncts are a member together only where each would be one alone,
    so `a|b` is `{a|b}`, which is `{a}|{b}`, and `a&~b` is `{a&~b}`, which is `{a}&~{b}`.
    """
    raw = concrete(raw)
    if isinstance(raw, Collection | Merge | Every):
        heads = expected.member.heads
        return raw.org != expected.org and heads != h.PRESENT and heads.has(Collection((), raw.org))
    if isinstance(raw, Alt | And):
        items = [item.item if isinstance(raw, And) and isinstance(item, Not) else item for item in raw.items]
        positive = any(not isinstance(item, Not) for item in raw.items)
        return positive and False not in [is_member(item, expected, presence) for item in items]
    if isinstance(raw, Binary):
        return not presence
    if isinstance(raw, Label):
        return raw.pointer
    if isinstance(raw, (Anything, Absent, Default, Malformed, Not, Several)):
        return False
    return isinstance(raw, (Atom, Structure, Kind, StringTest)) or assert_never(raw)
