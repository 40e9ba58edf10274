"""Families: sets of complete values that no rule tells apart. A formula has one value for each, weighed by size."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, combinations, combinations_with_replacement, islice, product, repeat
from typing import Generic, TypeVar

from fslogic.model.errors import Undecided
from fslogic.model.heads import Heads
from fslogic.model.lazy import cached_property
from fslogic.model.values import ANY, Collection, Every, Not, Org, Value, all_of, any_of, number

T = TypeVar("T")

#: The most binary digits of a count.
MAX_BITS = 1_000_000
#: The most values that are held in memory to be run through again and again.
_HELD = 128
_HELD_MEMBERS = 20_000


class Family(ABC):
    """A set of complete values."""

    @property
    def empty(self) -> bool:
        return not self.infinite and not self.size

    @property
    @abstractmethod
    def infinite(self) -> bool: ...

    @property
    def size(self) -> int:
        """How many values a finite family has."""
        raise ValueError("an infinite family has no size")

    def at(self, index: int) -> Value:
        """A value by its number from 0."""
        return self.example(index)

    @abstractmethod
    def values(self) -> Iterator[Value]:
        """Distinct values: all of them if there are finitely many."""

    @abstractmethod
    def describe(self) -> Value:
        """A description that these valid values fit, and no others."""

    def rows(self) -> Iterator[Value]:
        """The values, with a description in place of infinitely many."""
        return iter([self.describe()]) if self.infinite else self.values()

    def example(self, index: int) -> Value:
        """One of the first few values."""
        return next(islice(self.values(), index, None))


class Endless(Family):
    """Infinitely many values. Without `examples`, they lie beyond the attempt and only the description is known."""

    infinite = True

    def __init__(self, description: Value, examples: Callable[[], Iterator[Value]] | None = None) -> None:
        self._description, self._examples = description, examples

    def values(self) -> Iterator[Value]:
        return self._examples() if self._examples else repeat(self._description)

    def describe(self) -> Value:
        return self._description


class Finite(Family):
    """Some values, and the integers of some ranges, each with its unit."""

    infinite = False

    def __init__(self, listed: Sequence[Value], ranges: Sequence[tuple[int, int, str | None]] = ()) -> None:
        self._listed, self._ranges = listed, ranges

    @staticmethod
    def of_atoms(heads: Heads, rank: dict[str, int]) -> "Finite":
        ranges = []
        for unit in heads.units():
            cuts = [int(bound) for bound, _ in heads.numbers_in(unit).integers]
            ranges += [(start, end, unit) for start, end in zip(cuts[::2], cuts[1::2], strict=True)]
        others = frozenset((unit, held._replace(integers=())) for unit, held in heads.numbers)
        return Finite(list(heads._replace(numbers=others).atoms(rank)), ranges)

    @property
    def size(self) -> int:
        return len(self._listed) + sum([end - start for start, end, _ in self._ranges])

    def at(self, index: int) -> Value:
        for start, end, unit in self._ranges:
            if index < end - start:
                return number(start + index, unit=unit)
            index -= end - start
        return self._listed[index]

    def values(self) -> Iterator[Value]:
        yield from (number(each, unit=unit) for start, end, unit in self._ranges for each in range(start, end))
        yield from self._listed

    def describe(self) -> Value:
        spans = [number(start, end - 1, trunc=True, unit=unit) for start, end, unit in self._ranges]
        return any_of([*spans, *self._listed])


class Collections(Family):
    """The lists, sets or bags with at least `least` and at most `most` members from one family."""

    def __init__(self, org: Org, members: Family, least: int, most: int | None) -> None:
        self.org, self.members, self.least, self.most = org, members, least, 0 if members.empty else most

    @property
    def empty(self) -> bool:
        if self.most is not None and self.most < self.least:
            return True
        return self.org == "set" and self.least > 1 and not self.members.infinite and self.members.size < self.least

    @cached_property
    def infinite(self) -> bool:
        unbounded = self.most is None and self.org != "set"
        return not self.empty and self.most != 0 and (unbounded or self.members.infinite)

    @cached_property
    def size(self) -> int:
        return 0 if self.empty else self._up_to(self._longest) - self._up_to(self.least - 1)

    @property
    def _longest(self) -> int:
        if self.org == "set" and self.most != 0:
            return self.members.size if self.most is None else min(self.most, self.members.size)
        return self.most or 0

    def _up_to(self, length: int) -> int:
        """How many of the collections have at most so many members."""
        if length <= 0:
            return length + 1
        count = self.members.size
        if self.org == "list":
            check_bits(length * (count - 1).bit_length())
            return length + 1 if count == 1 else (int(count ** (length + 1)) - 1) // (count - 1)
        if self.org == "bag":
            check_bits(min(length, count) * (count + length).bit_length())
            return math.comb(count + length, length)
        check_bits(min(count, length * count.bit_length()))
        if length >= count:
            return 1 << count
        total = term = 1
        for taken in range(length):
            term = term * (count - taken) // (taken + 1)
            total += term
        return total

    def at(self, index: int) -> Value:
        if self.most == 0:
            return Collection((), self.org)
        count = self.members.size
        if self.org == "set" and not self.least and self._longest == count:
            chosen = [position for position, digit in enumerate(f"{index:b}"[::-1]) if digit == "1"]
        else:
            index += self._up_to(self.least - 1)
            length = _last(lambda length: self._up_to(length - 1) <= index, self.least, self._longest)
            index -= self._up_to(length - 1)
            if self.org == "list":
                chosen = [index // count**place % count for place in range(length)]
            elif self.org == "set":
                chosen = _combination(index, count, length)
            else:
                chosen = [each - place for place, each in enumerate(_combination(index, count + length - 1, length))]
        return Collection(tuple([self.members.at(position) for position in chosen]), self.org)

    def values(self) -> Iterator[Value]:
        most = max(_HELD if self.members.infinite else _HELD_MEMBERS, self.least)
        members = [] if self.most == 0 else list(islice(self.members.values(), most + 1))
        if len(members) > most and not self.infinite:
            yield from map(self.at, range(self.size))
            return
        length = self.least
        while (self.most is None or length <= self.most) and (self.org != "set" or length <= len(members)):
            choose = combinations if self.org == "set" else combinations_with_replacement
            for items in product(members, repeat=length) if self.org == "list" else choose(members, length):
                yield Collection(items, self.org)
            length += 1

    def describe(self) -> Value:
        if self.most == 0:
            return Collection((), self.org)
        return sized(self.org, self.members.describe(), self.least, self.most)


def sized(org: Org, member: Value, least: int, most: int | None) -> Value:
    """The collections of these sizes whose members fit a description."""
    if member.has_labels:
        member = Not(Not(member))  # so that each member has labels of its own
    if most is not None and org != "set":
        return any_of([Collection((member,) * length, org) for length in range(least, most + 1)])
    parts: list[Value] = [Every(member, org)]
    if most is not None:
        parts.append(_at_most(org, most))
    return all_of([*parts, Not(_at_most(org, least - 1))] if least else parts)


def _at_most(org: Org, length: int) -> Value:
    return any_of([Collection((ANY,) * each, org) for each in ((0, length) if org == "set" else range(length + 1))])


def check_bits(bits: int) -> None:
    if bits > MAX_BITS:
        raise Undecided(f"the count is finite, but past the limit of {MAX_BITS:,} binary digits")


def _last(holds: Callable[[int], bool], low: int, high: int) -> int:
    """The last number for which a test holds that holds for `low`, and that stays false once it is false."""
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if holds(middle) else (low, middle - 1)
    return low


def _combination(index: int, count: int, length: int) -> list[int]:
    """The rising sequence of so many numbers below `count` that has this index."""
    chosen = []
    while length:
        count = _last(lambda top: math.comb(top, length) <= index, length - 1, count - 1)  # noqa: B023
        chosen.append(count)
        index -= math.comb(count, length)
        length -= 1
    return chosen[::-1]


class _Again(Generic[T]):
    """More items than are worth holding. All but the first are made afresh for each pass."""

    def __init__(self, first: tuple[T, ...], make: Callable[[], Iterable[T]]) -> None:
        self._first, self._make = first, make

    def __iter__(self) -> Iterator[T]:
        yield from self._first
        yield from islice(self._make(), len(self._first), None)


def column(make: Callable[[], Iterable[T]]) -> Iterable[T]:
    """What `make` gives, for any number of passes: as a tuple if that is short."""
    held = tuple(islice(make(), _HELD))
    return held if len(held) < _HELD else _Again(held, make)


def lazy_product(columns: Sequence[Iterable[T]]) -> Iterator[tuple[T, ...]]:
    """`itertools.product` for columns that may be too long to hold."""
    if _Again not in map(type, columns):
        return product(*columns)
    return chain.from_iterable(_short_products(columns))


def _short_products(columns: Sequence[Iterable[T]]) -> Iterator[Iterator[tuple[T, ...]]]:
    last = max(position for position, items in enumerate(columns) if isinstance(items, _Again))
    passes, fixed = [iter(columns[0])], list[tuple[T, ...]]()
    while passes:
        del fixed[len(passes) - 1 :]
        if len(passes) > last:
            rest = passes.pop()
            for batch in map(tuple, map(islice, repeat(rest), repeat(_HELD))):
                if not batch:
                    break
                yield product(*fixed, batch, *columns[last + 1 :])
        elif item := tuple(islice(passes[-1], 1)):
            fixed.append(item)
            passes.append(iter(columns[len(passes)]))
        else:
            passes.pop()
