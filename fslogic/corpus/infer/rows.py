"""The structures of one type, indexed for counting.

Each value of each feature, absence included, is one bit of a *choice*; a set of distinct rows is a bit set too.
"""

from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import reduce
from operator import or_

from fslogic.corpus.infer.ranges import DraftedFeature, DraftedType
from fslogic.corpus.infer.survey import MISSING, Row
from fslogic.model.values import ABSENT, ANY, Alt, Not, Number, Structure, Value, any_of

#: A feature with more values than this is only told present from absent.
MOST_VALUES = 64

#: A feature, by its number, and a choice among its values.
Test = tuple[int, int]


@dataclass(frozen=True)
class RuleFeature:
    name: str
    #: By bit: absence first.
    values: dict[int, Value]
    absent: int
    every: int

    @property
    def present(self) -> int:
        return self.every & ~self.absent

    def describe(self, choice: int) -> Value:
        if choice in (self.absent, self.present):
            return ABSENT if choice == self.absent else ANY
        chosen = [value for bit, value in self.values.items() if bit & choice]
        others = [value for bit, value in self.values.items() if bit & self.present & ~choice]
        return one_of(chosen, others)


def one_of(chosen: list[Value], others: list[Value]) -> Value:
    """The chosen values of a range that holds only them and the others, whichever way is much shorter."""
    return Not(any_of(others)) if len(chosen) > 3 and 2 * len(others) < len(chosen) else any_of(chosen)


def bits(mask: int) -> Iterator[int]:
    """Each bit that is set, as a mask of its own, from the lowest."""
    while mask:
        yield (bit := mask & -mask)
        mask ^= bit


def bit_set(positions: list[int]) -> int:
    """The mask with these bits set, in time linear in its length."""
    packed = bytearray(max(positions, default=0) // 8 + 1)
    for position in positions:
        packed[position >> 3] |= 1 << (position & 7)
    return int.from_bytes(packed, "little")


def rows_with(holders: dict[int, int], values: int) -> int:
    """The rows that have one of these values, given the rows of each value."""
    return reduce(or_, map(holders.__getitem__, bits(values)), 0)


def _told_apart(column: DraftedFeature) -> list[Value]:
    values = list(dict.fromkeys(column.values.values()))
    plain = Structure() not in values and sum(isinstance(value, Number) for value in values) <= 1
    allowed = column.declaration.range
    return list(allowed.items) if isinstance(allowed, Alt) and plain and 1 < len(values) <= MOST_VALUES else [ANY]


class RowIndex:
    """Which rows may have each value, and how many structures they stand for. The features `left_out` play no part."""

    def __init__(self, draft: DraftedType, left_out: Container[str]) -> None:
        self.features: list[RuleFeature] = []
        first = 1
        for name, column in draft.columns.items():
            if name not in left_out:
                values = {first << position: value for position, value in enumerate([ABSENT, *_told_apart(column)])}
                every = sum(values) - (0 if column.declaration.optional else first)
                self.features.append(RuleFeature(name, values, first, every))
                first <<= len(values)
        self.everything = sum(feature.every for feature in self.features)
        self.choices = dict(self._choices(draft))
        weights: Counter[int] = Counter()
        for row, choice in self.choices.items():
            weights[choice] += draft.table.rows[row]
        #: The choice of each row, in the order of their bits.
        self.distinct = list(weights)
        holders: dict[int, list[int]] = {bit: [] for bit in bits(self.everything)}
        for position, choice in enumerate(weights):
            for bit in bits(choice & self.everything):
                holders[bit].append(position)
        self.holders = {bit: bit_set(positions) for bit, positions in holders.items()}
        self.all = (1 << len(weights)) - 1
        self._known: dict[int, int] = {}
        #: The weights of the rows, in binary.
        self._digits = [
            bit_set([position for position, weight in enumerate(weights.values()) if weight >> digit & 1])
            for digit in range(max(weights.values(), default=0).bit_length())
        ]

    def _choices(self, draft: DraftedType) -> Iterator[tuple[Row, int]]:
        lookup = {}
        for feature in self.features:
            by_value = {value: bit for bit, value in feature.values.items()}
            values = draft.columns[feature.name].values
            by_key = {key: by_value.get(value, feature.present) for key, value in values.items()}
            lookup[feature.name] = feature, {**by_key, MISSING: feature.absent}
        absences = sum(feature.absent for feature in self.features)
        for row in draft.table.rows:
            choice = absences
            for name, keys in row:
                if name in lookup:
                    feature, by_key = lookup[name]
                    choice &= ~feature.absent
                    for key in keys:
                        choice |= by_key.get(key, feature.present)
            yield row, choice

    def weight(self, rows: int) -> int:
        return sum([(rows & digit).bit_count() << place for place, digit in enumerate(self._digits)]) if rows else 0

    def having(self, choice: int) -> int:
        """The rows that may have one of these values."""
        if choice not in self._known:
            self._known[choice] = rows_with(self.holders, choice)
        return self._known[choice]

    def fitting(self, *tests: Test, surely: bool = False) -> int:
        """The rows that may pass all the tests; or those that do, whichever of their alternatives is meant."""
        rows = self.all
        for number, choice in tests:
            rows &= ~self.having(self.features[number].every & ~choice) if surely else self.having(choice)
        return rows

    def describe(self, tests: dict[int, int]) -> Structure:
        return Structure(None, {self.features[n].name: self.features[n].describe(c) for n, c in tests.items()})
