"""What a formula has to tell apart, and what the ranges allow at each path. This chooses the sorts."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.values import Value
from fslogic.schema.schema import Schema
from fslogic.translate.sorts.heads import INFINITIES, Constructor


def singles_out_infinity(part: Value) -> bool:
    """Whether this tells an infinity from the large numbers. Where nothing does, they stand in for it."""
    if not isinstance(part, v.Number) or part.integer:
        return False
    ends = [is_open for end, is_open in [(part.low, part.low_open), (part.high, part.high_open)] if type(end) is float]
    return bool(ends) and (any(ends) or part.low == part.high)


def features_named(part: Value) -> Iterable[str]:
    return part.features if isinstance(part, v.Structure | v.Some) else ()


class _MentionedNames(NamedTuple):
    features: list[str]
    types: list[str | None]
    units: list[str | None]
    infinities: bool


def _named_in(descriptions: Iterable[Value]) -> _MentionedNames:
    parts = list(v.walk(v.Alt(tuple(descriptions))))
    return _MentionedNames(
        list(dict.fromkeys(name for part in parts for name in features_named(part))),
        list(dict.fromkeys(part.type for part in parts if isinstance(part, v.Structure))),
        list(dict.fromkeys(part.unit for part in parts if isinstance(part, v.Number))),
        any(map(singles_out_infinity, parts)),
    )


def _declared(schema: Schema) -> Iterator[Value]:
    for name in schema.names:
        yield from (v.Structure(name, {each.name: each.range}) for each in schema.compiler.own_features(name))
        yield from (side for rule in schema.compiler.own_constraints(name) for side in (rule.left, rule.right))


class Mentions:
    """The features, types and units that the declarations and some descriptions name. All others are alike."""

    def __init__(self, schema: Schema, descriptions: Iterable[Value]) -> None:
        self.schema, asked = schema, _named_in(descriptions)
        declared = schema.attached.get(_MentionedNames)
        if not isinstance(declared, _MentionedNames):
            declared = schema.attached[_MentionedNames] = _named_in(_declared(schema))
        self.features = list(dict.fromkeys(declared.features + asked.features))
        types = [None, *schema.names, *schema.hierarchy.open, *declared.types, *asked.types]
        self.types = {name: schema.hierarchy.bit(name) for name in types}
        units = dict.fromkeys([None, *declared.units, *asked.units])
        self.units = [*units, next(h.fresh_names(frozenset(filter(None, units))))]
        self.has_infinities = declared.infinities or asked.infinities

    def heads(self, allowed: Value) -> h.Heads:
        """The heads that a valid value may have, if it fits."""
        return (self.schema.bounds(allowed).upper & h.PRESENT) - h.Heads(types=~self.schema.hierarchy.instantiable)

    def types_among(self, heads: h.Heads) -> list[str | None]:
        return [name for name, bit in self.types.items() if heads.types & bit]

    def constructors(self, heads: h.Heads) -> list[Constructor]:
        found = [Constructor("type", name) for name in self.types_among(heads)]
        found += [Constructor(org) for org, flag in h.ORG_FLAGS.items() if heads.flags & flag]
        found += [Constructor("binary", None, "Bool")] * bool(heads & h.BINARIES)
        found += [Constructor("string", None, "String")] * bool(heads & h.STRINGS)
        if heads.flags & h.OTHER_SYMBOLS:
            found.append(Constructor("symbol", None, "String"))
        else:
            found += [Constructor("symbol", name) for name in heads.symbols]
        for unit in dict.fromkeys([*self.units, *heads.units()]):
            if numbers := heads.numbers_in(unit):
                found.append(Constructor("number", unit, "Real" if numbers.others else "Int"))
                ends = INFINITIES.items() if self.has_infinities or numbers.size() < math.inf else ()
                found += [Constructor(kind, unit) for kind, end in ends if numbers.has(end)]
        return found

    def features_of(self, types: list[str | None], allowed: Value) -> dict[str, Value]:
        """The features of these types, each with what it fits in a valid structure that fits `allowed`."""
        ranges: dict[str, dict[tuple[Value, ...], None]] = {}
        for info in map(self.schema.info, types):
            for name in self.features if info.open else info.features:
                ranges.setdefault(name, {})[tuple(each.range for each in info.features.get(name, ()))] = None
        return {
            name: v.all_of([v.any_of([v.all_of(each or [v.ANY]) for each in found]), _feature(allowed, name)])
            for name, found in ranges.items()
        }

    def member_of(self, allowed: Value, org: v.Org) -> Value:
        """What each member fits, in a collection that fits `allowed`."""
        if not self.schema.bounds(allowed).upper.flags & h.ORG_FLAGS[org]:
            return v.NOTHING
        if isinstance(allowed, v.Alt | v.And):
            return _joined(allowed, [self.member_of(item, org) for item in allowed.items])
        if isinstance(allowed, v.Collection):
            return v.any_of(allowed.items)
        return allowed.item if isinstance(allowed, v.Every) else v.ANY


def _feature(allowed: Value, name: str) -> Value:
    if isinstance(allowed, v.Alt | v.And):
        return _joined(allowed, [_feature(item, name) for item in allowed.items])
    if isinstance(allowed, v.Atom | v.Kind | v.Collection | v.Every | v.Absent):
        return v.NOTHING
    return allowed.features.get(name, v.ANY) if isinstance(allowed, v.Structure) else v.ANY


def _joined(like: v.Alt | v.And, parts: list[Value]) -> Value:
    return v.any_of(parts) if isinstance(like, v.Alt) else v.all_of(parts or [v.ANY])
