"""How far one attempt at counting unfolds values, and which types that matters for."""

import math
from dataclasses import dataclass

from fslogic.model.heads import STRUCTURES, Heads
from fslogic.schema.hierarchy import bits
from fslogic.schema.ranges import Range, Ranges

_MANY_TYPES, _PORTION = 40, 10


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
