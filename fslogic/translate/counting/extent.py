"""How far one attempt at counting unfolds values, and which types that matters for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fslogic.model.heads import COLLECTION_FLAGS, ORG_FLAGS, PRESENT, STRUCTURES, Heads
from fslogic.model.hierarchy import bits
from fslogic.model.schema import Feature, Schema
from fslogic.model.values import ANY, ORGS, Alt, And, Every, Org, Value, any_of

_MANY_TYPES, _PORTION = 40, 10
#: With more levels than this, the examples of a type are put together from those of the types that it holds.
DEEP = 8

#: Descriptions that must all hold, each with a label scope of its own.
Range = tuple[Value, ...]


class Ranges:
    """What the ranges of a schema say about the heads, the members and the depth of values."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self._heights: dict[int, float] = {}
        self._held: dict[tuple[Feature, ...], int] = {}

    def heads(self, held: Range) -> Heads:
        """The heads that a valid value in this range may have."""
        heads = PRESENT - Heads(types=~self.schema.hierarchy.instantiable)
        for each in held:
            heads &= self.schema.bounds(each).upper
        return heads

    def members(self, held: Range, org: Org) -> Range:
        """The range of the members of a collection in this range."""
        choices = [self._choices(each, org) for each in _conjuncts(held)]
        items = [any_of([part.parts[0] for part in each]) for each in choices if each and _all_every(each)]
        return tuple(dict.fromkeys(item for item in items if item != ANY))

    def apart_from_members(self, held: Range) -> Range:
        """What a range says that `members` does not."""

        def plain(value: Value) -> Value:
            alone = [each[0] for org in ORGS if len(each := self._choices(value, org)) == 1 and _all_every(each)]
            parts = value.items if isinstance(value, Alt) else (value,)
            return any_of([part.with_parts([ANY]) if part in alone else part for part in parts]) if alone else value

        return tuple([plain(each) for each in _conjuncts(held)])

    def _choices(self, value: Value, org: Org) -> list[Value]:
        """The alternatives of a description that a collection may fit."""
        if not self.schema.bounds(value).upper.flags & ORG_FLAGS[org]:
            return []
        parts = value.items if isinstance(value, Alt) else (value,)
        return [part for part in parts if self.schema.bounds(part).upper.flags & ORG_FLAGS[org]]

    def types_in(self, held: Range) -> int:
        """The types of the outermost structures in the values of a range."""
        heads = self.heads(held)
        types = heads.types
        for org in ORGS if heads.flags & COLLECTION_FLAGS else ():
            if heads.flags & ORG_FLAGS[org]:
                members = self.members(held, org)
                types |= self.types_in(members) if members else self.heads(()).types
        return types

    def height(self, types: int) -> float:
        """The most levels that a structure of these types can have. The ranges set no bound on a *recursive* type."""
        if types & ~self.schema.hierarchy.closed:
            return math.inf
        most: float = 0
        for position in bits(types):
            if position not in self._heights:
                self._heights[position] = math.inf
                try:
                    self._heights[position] = 1 + self.height(self._types_below(1 << position))
                except RecursionError:
                    del self._heights[position]
                    raise
            most = max(most, self._heights[position])
            if most == math.inf:
                break
        return most

    def reachable(self, types: int) -> int:
        """These types, and all that their ranges lead to."""
        done = 0
        while todo := types & ~done:
            done = types
            for position in bits(todo):
                types |= self._types_below(1 << position)
        return types

    def _types_below(self, bit: int) -> int:
        types = 0
        for features in self.schema.info(self.schema.hierarchy.names(bit)[0]).features.values():
            if features not in self._held:
                self._held[features] = self.types_in(tuple([feature.range for feature in features]))
            types |= self._held[features]
        return types

    def is_deep(self, name: str) -> bool:
        """Whether the structures of a type nest to many levels, though not for ever."""
        return DEEP < self.height(self.schema.hierarchy.below(name)) < math.inf


def ranges_for(schema: Schema) -> Ranges:
    """The ranges that keep what was worked out for this schema."""
    ranges = schema.attached.get(Ranges)
    if not isinstance(ranges, Ranges):
        ranges = schema.attached[Ranges] = Ranges(schema)
    return ranges


def _conjuncts(held: Range) -> list[Value]:
    return [part for each in held for part in (each.items if type(each) is And and not each.has_labels else (each,))]


def _all_every(values: Sequence[Value]) -> bool:
    return all(isinstance(value, Every) for value in values)


def portions(types: int) -> list[int]:
    """The types in small sets. One formula for many types grows with the number of their features times theirs."""
    each = [1 << position for position in bits(types)]
    if len(each) <= _MANY_TYPES:
        return [types]
    return [sum(each[start : start + _PORTION]) for start in range(0, len(each), _PORTION)]


@dataclass(frozen=True)
class Extent:
    """The bounds of one attempt.

    Each cell has a depth: the levels of structure that it may hold. If `bounded`, the user wants no more. Otherwise
    a recursive type at depth 0 lies *beyond* the attempt, and so does a collection of more than `width` members
    whose members are tested. With `spread`, each value is told apart from all others where that is feasible.
    """

    ranges: Ranges
    bounded: bool
    max_size: int | None
    width: int
    spread: bool = False

    def heads(self, held: Range, depth: int | None) -> Heads:
        heads = self.ranges.heads(held)
        return heads - STRUCTURES if self.bounded and depth == 0 else heads

    def depth_for(self, types: int, depth: int | None) -> int | None:
        """The depth, or None if it makes no difference to structures of these types."""
        if depth is None:
            return None
        height = self.ranges.height(types)
        return depth if height == math.inf or (self.bounded and height > depth) else None

    def beyond(self, types: int, depth: int | None) -> int:
        """Those of the types that are not unfolded at this depth."""
        if self.bounded or depth != 0:
            return 0
        return sum([1 << position for position in bits(types) if self.ranges.height(1 << position) == math.inf])
