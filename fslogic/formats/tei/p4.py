"""What the value elements and the `rel` attribute of TEI P4 mean."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, cast

from fslogic.formats.tei.attributes import choice, interval, required
from fslogic.formats.tei.nodes import XmlNode
from fslogic.model import values as v
from fslogic.model.values import Value
from fslogic.schema.merges import containing

_ORDERS = ("lt", "le", "gt", "ge")
_CONSTANTS: dict[str, Value] = {
    "plus": v.Binary(True),
    "minus": v.Binary(False),
    "any": v.ANY,
    "none": v.ABSENT,
    "uncertain": v.Alt((v.ANY, v.ABSENT)),
    "unknown": v.Alt((v.ANY, v.ABSENT)),
    "dft": v.Default(),
    "null": v.Collection(()),
}


def atom(node: XmlNode, text: str) -> Value:
    """The value of an element that only P4 has. `text` is its content."""
    place = node.place
    if node.tag in _CONSTANTS:
        return replace(_CONSTANTS[node.tag], place=place)
    if node.tag == "sym":
        symbol = v.Symbol(required(node, "value"), place=place)
        return _other("symbol", symbol) if choice(node, "rel", ("eq", "ne")) == "ne" else symbol
    if node.tag != "str":
        return _amount(node)
    relation = choice(node, "rel", ("eq", "ne", "sb", "ns", *_ORDERS), "eq")
    if relation in ("eq", "ne"):
        string = v.String(text, place=place)
        return string if relation == "eq" else _other("string", string)
    if relation == "ns":
        return _other("string", v.StringTest("sb", text, place=place))
    return v.StringTest(cast(Literal["sb", "lt", "le", "gt", "ge"], relation), text, place=place)


def _other(kind: Literal["symbol", "string"], value: Value) -> Value:
    return v.And((v.Kind(kind, place=value.place), v.Not(value, place=value.place)), place=value.place)


def _amount(node: XmlNode) -> Value:
    unit = required(node, "unit") if node.tag == "msr" else None
    if node.tag == "rate":
        unit = f"{node.get('unit') or 1}/{required(node, 'per')}"
    whole = choice(node, "type", ("int", "real")) == "int"
    given = v.number(*interval(node, "valueTo"), trunc=whole, unit=unit, place=node.place)

    def half_line(end: v.Bound, upward: bool, strict: bool) -> v.Number:
        if whole and strict:
            end, strict = end + (1 if upward else -1), False
        low, high = (end, math.inf) if upward else (-math.inf, end)
        return v.Number(low, high, whole, unit, strict and upward, strict and not upward, place=node.place)

    relation = choice(node, "rel", ("eq", "ne", *_ORDERS), "eq")
    below, above = half_line(given.low, False, True), half_line(given.high, True, True)
    meanings: dict[str, Value] = {
        "eq": given,
        "ne": v.Alt((below, above), place=node.place),
        "lt": below,
        "gt": above,
        "le": half_line(given.high, False, False),
        "ge": half_line(given.low, True, False),
    }
    return meanings[relation]


def structure(node: XmlNode, value: Value) -> Value:
    """What an `fs` with this content means under its `rel`."""
    relation = choice(node, "rel", ("eq", "ne", "sb", "ns"))
    if relation == "ne":
        return v.And((v.Structure(place=node.place), v.Not(value, place=node.place)), place=node.place)
    return v.Not(value, place=node.place) if relation == "ns" else value


def feature(node: XmlNode, values: Sequence[Value], org: v.Org | None, declared: v.Org | None) -> Value:
    """What an `f` with these values means. `org` is its own, and `declared` that of its `fDecl`, where it is known."""
    relation, place = choice(node, "rel", ("eq", "ne", "sb", "ns"), "eq"), node.place
    partly = relation in ("sb", "ns") and node.get("org") != "single"
    org = org or declared or ("set" if partly and len(values) > 1 else None)
    if not values:
        value: Value = v.Default(place=place)
    elif org:
        value = _collected(values, org, partly, node)
    elif len(values) > 1:
        value = v.Several(tuple(values), place=place)
    else:
        value = v.Several((), place=place) if values[0] == _CONSTANTS["null"] else values[0]
    if relation in ("eq", "sb"):
        return value
    if isinstance(value, v.Absent | v.Anything):
        return v.Anything(place=place) if isinstance(value, v.Absent) else v.Absent(place=place)
    return v.Not(value, place=place)


def _of_the_whole(value: Value) -> bool:
    """Whether a value in an `f` speaks of the whole collection rather than of one member."""
    parts = value.items if isinstance(value, v.Alt) else [value]
    return any(isinstance(part, v.Absent | v.Anything | v.Default | v.Collection) for part in parts)


def _collected(values: Sequence[Value], org: v.Org, partly: bool, node: XmlNode) -> Value:
    if len(values) == 1 and _of_the_whole(only := values[0]):
        if isinstance(only, v.Alt):
            return only.with_parts([_collected([item], org, partly, node) for item in only.items])
        if not isinstance(only, v.Collection):
            return only
        values = only.items
    if not partly:
        return v.Collection(tuple(values), org, place=node.place)
    return containing(values, org, node.place)
