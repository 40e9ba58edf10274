"""What the value elements and the `rel` attribute of TEI P4 mean, with a warning where less is read than is said."""

import math
import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from typing import Literal, cast

from fslogic.formats.tei.nodes import XmlNode, choice, interval, required
from fslogic.model import values as v
from fslogic.model.findings import Finding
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
#: Finds something in any markup that `loose_readings` may speak of.
MAY_BE_LOOSE = re.compile(r"\s(?:rel|mutExcl)\s*=").search

_POINTS = frozenset({"plus", "minus", "sym", "str", "nbr", "msr", "rate", "none", "null"})
_OF_ANY_ORG = frozenset({"any", "none", "dft", "uncertain", "unknown"})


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


def loose_readings(root: XmlNode, declared: Container[str] = ()) -> Iterator[Finding]:
    """The warnings for an element and those inside it. The features in `declared` have a known organization."""
    if not root.setting.p4:
        return
    of_single = set()
    for node in root.walk():
        if node.tag == "fDecl" or (node.tag == "f" and node.get("org") == "single"):
            of_single.update([each.key for child in node.children for each in (child, *child.children)])
        if words := _relation(node, declared) or _exclusion(node, node.key in of_single):
            yield Finding.of("loose-reading", words[0], node.place, hint=words[1])


def _relation(node: XmlNode, declared: Container[str]) -> tuple[str, str] | None:
    relation, name = node.get("rel"), node.get("name")
    if node.tag == "fs" and relation in ("eq", "ne"):
        meant = "sb" if relation == "eq" else "ns"
        message = f"<fs rel='{relation}'> is read like rel='{meant}': a structure with further features counts as equal"
        return message, "give the value <none/> to each feature that it must not have"
    if node.tag != "f" or relation not in ("sb", "ns") or node.get("org") or name in declared:
        return None
    values = len(node.children) or len(node.get("fVal").split())
    if not values or (len(node.children) == 1 and node.children[0].tag in _OF_ANY_ORG):
        return None
    meant = "its values are read as part of a set" if values > 1 else "its value is read as the whole value"
    return (
        f"the feature '{name}' has rel='{relation}' but no org, so unless it is declared a collection, {meant}",
        "add org='set', 'bag', 'list' or 'single'",
    )


def _exclusion(node: XmlNode, single: bool) -> tuple[str, str] | None:
    written = node.get("mutExcl")
    if node.tag not in ("vAlt", "fAlt") or not written:
        return None
    exclusive = node.setting.part.assembly.files.options.exclusive_alt
    structures = node.tag == "fAlt" or all(child.tag == "fs" for child in node.children)
    if written == "Y":
        apart = all(child.tag in _POINTS and not (child.get("rel") or child.get("valueTo")) for child in node.children)
        if apart or (exclusive and structures):
            return None
        message = f"<{node.tag} mutExcl='Y'> is read as allowing what fits several of its alternatives too"
        return message, "--exclusive-alt reads every alternation of structures as 'exactly one of these'"
    if exclusive and structures:
        return f"<{node.tag} mutExcl='{written}'> is read as 'exactly one of these'", "leave out --exclusive-alt"
    if node.tag == "fAlt" or single:
        return None
    message = f"<vAlt mutExcl='{written}'> is read as one value, even where the feature could hold several of them"
    return message, "write each combination as an alternative in an <fAlt>, or org='single' on the <f>"
