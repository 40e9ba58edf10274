"""Sets of exact numbers, closed under union, intersection and complement."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from fslogic.model.values import And, Bound, Not, Number, Value, number

#: A position between numbers: just before (0) or just after (1) this one.
Cut = tuple[Bound, int]

_FIRST: Cut = (-math.inf, 0)
_LAST: Cut = (math.inf, 1)


def _is_integer(bound: Bound) -> bool:
    return not isinstance(bound, float) and bound.denominator == 1


def _integer_cut(cut: Cut) -> Cut:
    """The one cut that stands for all those with the same integers on either side."""
    bound, after = cut
    if isinstance(bound, float):
        return _LAST if bound > 0 else _FIRST
    return (math.floor(bound) + 1 if after else math.ceil(bound), 0)


def _other_cut(cut: Cut) -> Cut:
    """The one cut that stands for all those with the same non-integers on either side."""
    return (int(cut[0]), 0) if _is_integer(cut[0]) else cut


def _combine(left: tuple[Cut, ...], right: tuple[Cut, ...], keep: Callable[[bool, bool], bool]) -> tuple[Cut, ...]:
    cuts: list[Cut] = []
    for cut in sorted({*left, *right}):
        if keep(bisect_right(left, cut) % 2 == 1, bisect_right(right, cut) % 2 == 1) != (len(cuts) % 2 == 1):
            cuts.append(cut)
    return tuple(cuts)


def _spans(cuts: tuple[Cut, ...]) -> Iterator[tuple[Cut, Cut]]:
    return zip(cuts[::2], cuts[1::2], strict=True)


def _span(start: Cut, end: Cut) -> tuple[Cut, ...]:
    return (start, end) if start < end else ()


class NumberSet(NamedTuple):
    """The integers and the other numbers, each as the cuts at which membership switches on and off.

    The two infinities count among the other numbers. Equal sets have equal cuts.
    """

    integers: tuple[Cut, ...] = ()
    others: tuple[Cut, ...] = ()

    @staticmethod
    def of(value: Number) -> NumberSet:
        start, end = (value.low, int(value.low_open)), (value.high, int(not value.high_open))
        others = () if value.integer else _span(_other_cut(start), _other_cut(end))
        return NumberSet(_span(_integer_cut(start), _integer_cut(end)), others)

    def combine(self, other: NumberSet, keep: Callable[[bool, bool], bool]) -> NumberSet:
        """The numbers for which `keep` holds of their membership in the two sets. It must not hold of neither."""
        return NumberSet(_combine(self.integers, other.integers, keep), _combine(self.others, other.others, keep))

    def __bool__(self) -> bool:
        return bool(self.integers or self.others)

    def has(self, bound: Bound) -> bool:
        return bisect_right(self.integers if _is_integer(bound) else self.others, (bound, 0)) % 2 == 1

    def size(self) -> int | float:
        if any(start[0] != end[0] for start, end in _spans(self.others)):
            return math.inf
        if self.integers and (self.integers[0] == _FIRST or self.integers[-1] == _LAST):
            return math.inf
        return len(self.others) // 2 + sum(int(end[0] - start[0]) for start, end in _spans(self.integers))

    def members(self) -> Iterator[Bound]:
        """Distinct members, the plainest first: all of them if there are finitely many."""
        for (low, _), (end, _) in _spans(self.integers):
            if not isinstance(low, float):
                yield from count(int(low)) if isinstance(end, float) else range(int(low), int(end))
            else:
                yield from count() if isinstance(end, float) else count(int(end) - 1, -1)
        for (low, _), (high, _) in _spans(self.others):
            if low == high:
                yield low
                continue
            if isinstance(low, float):
                low = 0 if isinstance(high, float) else high - 1
            width = 1 if isinstance(high, float) else high - low
            inner = (low + Fraction(width) / parts for parts in count(2))
            yield from (bound for bound in inner if not _is_integer(bound))

    def describe(self, unit: str | None) -> list[Value]:
        """Intervals that together hold these numbers."""
        pieces: list[Value] = []
        rest = NumberSet(self.integers)
        for start, end in _spans(self.others):
            for piece in self._intervals(start, end, unit):
                pieces.append(piece)
                if isinstance(piece, Number):
                    rest = rest.combine(NumberSet.of(piece), lambda mine, taken: mine and not taken)
        pieces += [number(start[0], end[0] - 1, trunc=True, unit=unit) for start, end in _spans(rest.integers)]
        return sorted(
            pieces, key=lambda piece: next(part.low for part in (piece, *piece.parts) if type(part) is Number)
        )

    def _intervals(self, start: Cut, end: Cut, unit: str | None) -> Iterator[Value]:
        """One span of non-integers, with the integers of this set that lie in it or at its ends."""

        def interval(low: Bound, high: Bound) -> Number:
            return Number(low, high, False, unit, not self.has(low), not self.has(high))

        inside = NumberSet.of(Number(start[0], end[0], True, None, True, True))
        missing = inside.combine(self, lambda wanted, held: wanted and not held)
        if missing.size() > 3:
            yield And((interval(start[0], end[0]), *[Not(piece) for piece in missing.describe(unit)]))
            return
        ends = [start[0], *missing.members(), end[0]]
        yield from map(interval, ends, ends[1:])


EVERY_NUMBER = NumberSet((_FIRST, _LAST), (_FIRST, _LAST))
NO_NUMBER = NumberSet()
