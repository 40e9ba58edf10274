"""What the ranges (the declared values) of features allow: which heads, members and inner types, and how deep."""

import math

from fslogic.model.heads import COLLECTION_FLAGS, ORG_FLAGS, PRESENT, Heads
from fslogic.model.values import ANY, ORGS, Alt, And, Every, Org, Value, all_of, any_of
from fslogic.schema.hierarchy import bits
from fslogic.schema.schema import Feature, Schema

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
        items = [self.member(each, org) for each in _conjuncts(held)]
        return tuple(dict.fromkeys(item for item in items if item != ANY))

    def member(self, value: Value, org: Org) -> Value:
        """A description that each member fits, in a collection that fits this one. It may allow too much."""
        if isinstance(value, Every) and value.org == org:
            return value.item
        if isinstance(value, And):
            items = [item for part in value.items if (item := self.member(part, org)) != ANY]
            return all_of(items) if items else ANY
        items = [self.member(part, org) for part in self._choices(value, org)] if isinstance(value, Alt) else []
        return any_of(items) if items and ANY not in items else ANY

    def apart_from_members(self, held: Range) -> Range:
        """What a range says that `members` does not."""

        def plain(value: Value) -> Value:
            choices = [self._choices(value, org) for org in ORGS]
            alone = [each[0] for each in choices if len(each) == 1 and isinstance(each[0], Every)]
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
                    self._heights[position] = 1 + self.height(self.types_inside(1 << position))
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
                types |= self.types_inside(1 << position)
        return types

    def types_inside(self, bit: int) -> int:
        """The types of the outermost structures in the declared features of one type."""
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
