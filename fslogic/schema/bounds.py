"""Quick bounds on what fits a description, as sets of heads; and from such a set back to a description."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, assert_never

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.heads import NO_HEADS, ORG_FLAGS, PRESENT, Heads, ranked, union
from fslogic.model.values import Value
from fslogic.schema.hierarchy import ANONYMOUS, Hierarchy

_CACHE_SIZE = 100_000


class Bounds(NamedTuple):
    """Every value with a head in `lower` fits a description, and none with a head outside `upper` does."""

    lower: Heads
    upper: Heads

    @property
    def exact(self) -> bool:
        """Whether the head of a value alone decides if it fits."""
        return self.lower == self.upper


class BoundsTable:
    """The bounds of descriptions under one hierarchy."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self._hierarchy = hierarchy
        self._cache: dict[int, tuple[Value, Bounds]] = {}

    def __call__(self, value: Value) -> Bounds:
        if isinstance(value, v.Atom):
            heads = Heads.of_atom(value)
            return Bounds(heads, heads)
        if isinstance(value, v.Structure):
            heads = Heads(0, self._hierarchy.below(value.type))
            return Bounds(NO_HEADS if value.features else heads, heads)
        found = self._cache.get(id(value))
        if found is None:
            found = value, self._compute(value)
            if len(self._cache) > _CACHE_SIZE:
                self._cache.clear()
            self._cache[id(value)] = found
        return found[1]

    def forget(self) -> None:
        self._cache.clear()

    def _compute(self, value: Value) -> Bounds:
        value = v.concrete(value)
        if isinstance(value, v.Alt):
            parts = [self(item) for item in value.items]
            upper = union([part.upper for part in parts])
            return Bounds(upper if all(part.exact for part in parts) else union([part.lower for part in parts]), upper)
        if isinstance(value, v.And):
            lower = upper = h.ALL_HEADS
            for part in [self(item) for item in value.items]:
                lower, upper = lower & part.lower, upper & part.upper
            return Bounds(lower, upper)
        if isinstance(value, v.Not):
            inner = self(value.item)
            return Bounds(PRESENT - inner.upper, PRESENT - inner.lower)
        if isinstance(value, v.Collection | v.Merge | v.Every):
            heads = Heads(ORG_FLAGS[value.org])
            any_members = isinstance(value, v.Every) and isinstance(value.item, v.Anything)
            return Bounds(heads if any_members else NO_HEADS, heads)
        if isinstance(value, v.Some):
            lower, upper = (heads & PRESENT for heads in self(value.item))
            further = h.COLLECTIONS | h.STRUCTURES if value.features else h.COLLECTIONS
            return Bounds(lower - h.COLLECTIONS, upper | further if upper - h.COLLECTIONS else NO_HEADS)
        if isinstance(value, v.StringTest):
            return Bounds(NO_HEADS, h.STRINGS)
        if isinstance(value, v.Kind):
            heads = h.SYMBOLS if value.kind == "symbol" else h.STRINGS
        elif isinstance(value, v.Absent | v.Malformed):
            heads = h.ABSENCE if isinstance(value, v.Absent) else NO_HEADS
        elif isinstance(value, (v.Anything, v.Label, v.Default, v.Several)):
            return Bounds(PRESENT if isinstance(value, v.Anything) else NO_HEADS, PRESENT)
        else:
            assert not isinstance(value, v.Atom | v.Structure)
            assert_never(value)
        return Bounds(heads, heads)

    def disjoint(self, left: Value, right: Value, depth: int = 4) -> bool:
        """True where it is plain that no value fits both. False proves nothing."""
        if not self(left).upper & self(right).upper:
            return True
        if depth and isinstance(left, v.Structure) and isinstance(right, v.Structure):
            shared = [name for name in left.features if name in right.features]
            return any(self.disjoint(left.features[name], right.features[name], depth - 1) for name in shared)
        if depth and isinstance(left, v.Collection) and isinstance(right, v.Collection) and left.org == "list":
            pairs = zip(left.items, right.items, strict=False)
            return len(left.items) != len(right.items) or any(self.disjoint(a, b, depth - 1) for a, b in pairs)
        return False


def written_order(values: Iterable[Value]) -> dict[str, int]:
    """A rank for each symbol, string and single number in these descriptions, by where it first stands."""
    rank: dict[str, int] = {}
    for value in values:
        for part in v.walk(value):
            if isinstance(part, v.Symbol | v.String):
                rank.setdefault(part.value, len(rank))
            elif isinstance(part, v.Number) and part.low == part.high:
                rank.setdefault(f"{part.low} {part.unit}", len(rank))
    return rank


def describe(heads: Heads, hierarchy: Hierarchy, rank: Mapping[str, int] | None = None) -> Value:
    """A description that exactly the values with these heads fit. Atoms are written as `rank` has them."""
    absent = [v.ABSENT] if heads.flags & h.ABSENT_FLAG else []
    if heads.flags & h.OTHER_UNITS:
        rest = PRESENT - heads
        return v.any_of([v.Not(describe(rest, hierarchy, rank)) if rest else v.ANY, *absent])
    items: list[Value] = [v.Binary(truth) for truth in (True, False) if heads.has(v.Binary(truth))]
    for unit in heads.units():
        numbers = heads.numbers_in(unit)
        few = list(numbers.members()) if rank and numbers.size() <= len(rank) else []
        one_by_one = rank and few and all(f"{bound} {unit}" in rank for bound in few)
        items += [v.number(bound, unit=unit) for bound in sorted(few)] if one_by_one else numbers.describe(unit)
    for kind, names, every in (v.Symbol, heads.symbols, v.Kind("symbol")), (v.String, heads.strings, v.Kind("string")):
        listed: list[Value] = [kind(name) for name in ranked(names, rank)]
        others = heads.flags & (h.OTHER_SYMBOLS if kind is v.Symbol else h.OTHER_STRINGS)
        items += [_without(every, listed)] if others else listed
    items += [v.Every(v.ANY, org) for org, flag in ORG_FLAGS.items() if heads.flags & flag]
    return v.any_of([*items, *_describe_types(heads.types, hierarchy), *absent])


def _without(value: Value, exceptions: list[Value]) -> Value:
    return v.all_of([value, v.Not(v.any_of(exceptions))]) if exceptions else value


def _describe_types(types: int, hierarchy: Hierarchy) -> list[Value]:
    if types & ANONYMOUS:
        return [_without(v.Structure(), _describe_types(~types & hierarchy.known, hierarchy))]
    return [
        _without(v.Structure(name), _describe_types(hierarchy.below(name) & ~types, hierarchy))
        for name in hierarchy.most_general(types)
    ]
