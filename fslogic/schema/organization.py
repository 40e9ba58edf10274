"""What is written for a feature that is declared a list, a set or a bag, as a description of that collection."""

from typing import assert_never

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.values import Value
from fslogic.schema.expectations import Expectation


def collected(several: v.Several, org: v.Org | None, expected: Expectation) -> Value:
    """Several values as one collection. Without an organization, it is a list."""
    items = tuple(part for item in several.items for part in (item.items if isinstance(item, v.Several) else (item,)))
    if org is None:
        return v.Collection(items, place=several.place)
    if several.repeated and items and all(isinstance(item, v.Absent) for item in items):
        return items[0]
    nested = expected.member.heads & h.COLLECTIONS
    whole = [isinstance(item, v.Default) or (isinstance(item, v.Collection) and not nested) for item in items]
    if not any(whole):
        return v.Collection(items, org, place=several.place)
    parts = [item if joins else v.Collection((item,), org) for item, joins in zip(items, whole, strict=True)]
    return v.Merge(tuple(parts), org, place=several.place)


def is_member(raw: Value, expected: Expectation, presence: bool) -> bool:
    """Whether this describes the one member of the collection. With `presence`, a binary does not.

    That turns on the text alone. Alternatives and conjuncts are a member together only where each would be one alone,
    so `a|b` is `{a|b}`, which is `{a}|{b}`, and `a&~b` is `{a&~b}`, which is `{a}&~{b}`.
    """
    raw = v.concrete(raw)
    if isinstance(raw, v.Collection | v.Merge | v.Every):
        heads = expected.member.heads
        return raw.org != expected.org and heads != h.PRESENT and heads.has(v.Collection((), raw.org))
    if isinstance(raw, v.Alt | v.And):
        items = [item.item if isinstance(raw, v.And) and isinstance(item, v.Not) else item for item in raw.items]
        positive = any(not isinstance(item, v.Not) for item in raw.items)
        return positive and False not in [is_member(item, expected, presence) for item in items]
    if isinstance(raw, v.Binary):
        return not presence
    if isinstance(raw, v.Label):
        return raw.pointer
    if isinstance(raw, (v.Anything, v.Absent, v.Default, v.Malformed, v.Not, v.Several, v.Some)):
        return False
    return isinstance(raw, (v.Atom, v.Structure, v.Kind, v.StringTest)) or assert_never(raw)
