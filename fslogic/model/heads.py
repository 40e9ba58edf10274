"""Sets of *heads*. The head of a value is what it is with all inside it ignored; no syntactic head is meant.

It is absence, one atom, an organization (list, set or bag), or the type of a structure.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import count
from operator import and_, or_
from typing import NamedTuple

from fslogic.model.numbers import EVERY_NUMBER, NO_NUMBER, NumberSet
from fslogic.model.values import Absent, Binary, Collection, Number, Org, String, Symbol, Value, number

ABSENT_FLAG, TRUE_FLAG, FALSE_FLAG, LIST_FLAG, SET_FLAG, BAG_FLAG = 1, 2, 4, 8, 16, 32
#: With one of these flags, the symbols or strings that are listed are the exceptions, or units that are not listed
#: have every number.
OTHER_SYMBOLS, OTHER_STRINGS, OTHER_UNITS = 64, 128, 256
ORG_FLAGS: dict[Org, int] = {"list": LIST_FLAG, "set": SET_FLAG, "bag": BAG_FLAG}
COLLECTION_FLAGS = LIST_FLAG | SET_FLAG | BAG_FLAG
_ALL_FLAGS = 511

_NONE: frozenset[str] = frozenset()
Numbers = frozenset[tuple[str | None, NumberSet]]


def _meet_names(left: frozenset[str], left_others: int, right: frozenset[str], right_others: int) -> frozenset[str]:
    if left_others:
        return left | right if right_others else right - left
    return left - right if right_others else left & right


class Heads(NamedTuple):
    """A set of heads, with `&`, `|`, `-`, `~` and `within`. Equal sets are equal tuples; the empty one is false.

    `types` is a set of types in the numbering of a `Hierarchy`.
    """

    flags: int = 0
    types: int = 0
    symbols: frozenset[str] = _NONE
    strings: frozenset[str] = _NONE
    numbers: Numbers = frozenset()

    @staticmethod
    def of_atom(atom: Value) -> Heads:
        """The heads of a binary, a symbol, a string or an interval."""
        if isinstance(atom, Symbol):
            return Heads(0, 0, frozenset((atom.value,)))
        if isinstance(atom, String):
            return Heads(0, 0, _NONE, frozenset((atom.value,)))
        if isinstance(atom, Binary):
            return Heads(TRUE_FLAG if atom.value else FALSE_FLAG)
        assert isinstance(atom, Number)
        return _of_number(atom)

    @staticmethod
    def of_numbers(numbers: NumberSet, unit: str | None) -> Heads:
        return Heads(numbers=frozenset([(unit, numbers)] if numbers else []))

    def __bool__(self) -> bool:
        return bool(self.flags or self.types or self.symbols or self.strings or self.numbers)

    def __and__(self, other: Heads) -> Heads:
        mine, theirs = self.flags, other.flags
        return Heads(
            mine & theirs,
            self.types & other.types,
            _meet_names(self.symbols, mine & OTHER_SYMBOLS, other.symbols, theirs & OTHER_SYMBOLS),
            _meet_names(self.strings, mine & OTHER_STRINGS, other.strings, theirs & OTHER_STRINGS),
            self._combine_numbers(other, and_) if self.numbers or other.numbers else self.numbers,
        )

    def __or__(self, other: Heads) -> Heads:
        mine, theirs = ~self.flags, ~other.flags
        return Heads(
            self.flags | other.flags,
            self.types | other.types,
            _meet_names(self.symbols, mine & OTHER_SYMBOLS, other.symbols, theirs & OTHER_SYMBOLS),
            _meet_names(self.strings, mine & OTHER_STRINGS, other.strings, theirs & OTHER_STRINGS),
            self._combine_numbers(other, or_) if self.numbers or other.numbers else self.numbers,
        )

    def __invert__(self) -> Heads:
        numbers = self.numbers and frozenset(
            (unit, EVERY_NUMBER.combine(held, lambda every, mine: every and not mine)) for unit, held in self.numbers
        )
        return Heads(self.flags ^ _ALL_FLAGS, ~self.types, self.symbols, self.strings, numbers)

    def __sub__(self, other: Heads) -> Heads:
        return self & ~other

    def within(self, other: Heads) -> bool:
        """Whether each of these heads is among the others."""
        return not self - other

    def numbers_in(self, unit: str | None) -> NumberSet:
        return dict(self.numbers).get(unit, EVERY_NUMBER if self.flags & OTHER_UNITS else NO_NUMBER)

    def units(self) -> list[str | None]:
        """The units that are listed, in a fixed order."""
        return sorted((unit for unit, _ in self.numbers), key=lambda unit: (unit is not None, unit))

    def _combine_numbers(self, other: Heads, keep: Callable[[bool, bool], bool]) -> Numbers:
        usual = EVERY_NUMBER if keep(bool(self.flags & OTHER_UNITS), bool(other.flags & OTHER_UNITS)) else NO_NUMBER
        units = {unit for unit, _ in self.numbers | other.numbers}
        pairs = [(unit, self.numbers_in(unit).combine(other.numbers_in(unit), keep)) for unit in units]
        return frozenset(pair for pair in pairs if pair[1] != usual)

    def has(self, value: Value) -> bool:
        """Whether this absence, single atom or collection has one of these heads."""
        if isinstance(value, Symbol):
            return (value.value in self.symbols) != bool(self.flags & OTHER_SYMBOLS)
        if isinstance(value, String):
            return (value.value in self.strings) != bool(self.flags & OTHER_STRINGS)
        if isinstance(value, Binary):
            return bool(self.flags & (TRUE_FLAG if value.value else FALSE_FLAG))
        if isinstance(value, Number):
            return self.numbers_in(value.unit).has(value.low)
        if isinstance(value, Collection):
            return bool(self.flags & ORG_FLAGS[value.org])
        return isinstance(value, Absent) and bool(self.flags & ABSENT_FLAG)

    def atom_count(self) -> int | float:
        """The number of atoms, or `math.inf`."""
        sizes = [held.size() for _, held in self.numbers]
        if self.flags & (OTHER_SYMBOLS | OTHER_STRINGS | OTHER_UNITS) or math.inf in sizes:
            return math.inf
        return (self.flags & (TRUE_FLAG | FALSE_FLAG)).bit_count() + len(self.symbols) + len(self.strings) + sum(sizes)

    def atoms(self, rank: Mapping[str, int] | None = None) -> Iterator[Value]:
        """Distinct single atoms: all of them if there are finitely many. Symbols and strings follow `rank`."""
        if self.flags & OTHER_SYMBOLS:
            yield from map(Symbol, fresh_names(self.symbols))
        yield from [Binary(truth) for truth in (True, False) if self.has(Binary(truth))]
        yield from map(Symbol, ranked(self.symbols, rank))
        yield from map(String, fresh_names(self.strings) if self.flags & OTHER_STRINGS else ranked(self.strings, rank))
        for unit in dict.fromkeys([None, *self.units()]):
            yield from (number(bound, unit=unit) for bound in self.numbers_in(unit).members())
        if self.flags & OTHER_UNITS:
            yield from (number(0, unit=unit) for unit in fresh_names(frozenset(filter(None, self.units()))))


@lru_cache(maxsize=4096)
def _of_number(atom: Number) -> Heads:
    return Heads.of_numbers(NumberSet.of(atom), atom.unit)


def fresh_names(taken: frozenset[str]) -> Iterator[str]:
    """Endless names for a witness, where any name but these will do."""
    names = ("other" if position == 1 else f"other{position}" for position in count(1))
    return (name for name in names if name not in taken)


def ranked(names: Iterable[str], rank: Mapping[str, int] | None) -> list[str]:
    """The names by their rank, and those without one after them in alphabetical order."""
    return sorted(names, key=lambda name: (rank.get(name, math.inf), name)) if rank else sorted(names)


def union(sets: Iterable[Heads]) -> Heads:
    """The union of any number of sets, in near-linear time."""
    level = list(sets)
    while len(level) > 1:
        level = [a | b for a, b in zip(level[::2], level[1::2], strict=False)] + level[len(level) // 2 * 2 :]
    return level[0] if level else NO_HEADS


NO_HEADS = Heads()
ALL_HEADS = ~NO_HEADS
ABSENCE = Heads(ABSENT_FLAG)
PRESENT = ~ABSENCE
STRUCTURES = Heads(types=-1)
COLLECTIONS = Heads(COLLECTION_FLAGS)
BINARIES = Heads(TRUE_FLAG | FALSE_FLAG)
SYMBOLS = Heads(OTHER_SYMBOLS)
STRINGS = Heads(OTHER_STRINGS)
NUMBERS = Heads(OTHER_UNITS)
ATOMS = BINARIES | SYMBOLS | STRINGS | NUMBERS
