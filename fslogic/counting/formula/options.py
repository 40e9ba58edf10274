"""The second step of counting: the options of a cell (the values of its variable). Compared cells share them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, combinations, count

from fslogic.counting.formula.cells import Cell, Target
from fslogic.counting.formula.draft import Draft
from fslogic.counting.formula.extent import portions
from fslogic.counting.formula.families import Collections, Endless, Family, Finite, sized
from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.errors import Undecided
from fslogic.model.heads import ORG_FLAGS, Heads, fresh_names, union
from fslogic.model.values import Value
from fslogic.schema.bounds import describe, written_order
from fslogic.schema.hierarchy import ANONYMOUS, bits
from fslogic.translate.classes import partition

#: The largest family that is split into single values: in compared cells, when spreading, and in sorted slots.
_COMPARED, _SPREAD, MAX_SORTED = 24, 100, 400
_MOST_SUBSTRINGS = 8


#: Gives the values of a target within the attempt, and those that may lie beyond it.
Solver = Callable[[Target], tuple[Family, Family | None]]


@dataclass(frozen=True, eq=False)
class Option:
    """One value of a cell's variable. Without a family, the cell is absent or its inner cells hold the rest.

    An `atomic` option has all the values with its heads. One with `contents` is a long collection of those members.
    """

    heads: Heads
    family: Family | None = None
    atomic: bool = False
    contents: Target | None = None
    beyond: bool = False
    passes: frozenset[v.StringTest] = frozenset()


class CellGroup:
    """The options of some compared cells, and for each test on their heads a mask of the options that pass."""

    def __init__(
        self,
        draft: Draft,
        cells: Sequence[Cell],
        tests: Sequence[Heads],
        strings: Sequence[v.StringTest],
        solve: Solver,
    ) -> None:
        self.cells = cells
        self._draft, self._strings, self._solve = draft, strings, solve
        self._hierarchy = draft.schema.hierarchy
        self.rank = written_order(each for cell in cells for held in cell.ranges for each in held)
        self._opened = any(cell.opened for cell in cells)
        self._measured = any(cell.measured for cell in cells)
        self._contents = {
            org: list(dict.fromkeys(target for cell in cells for target in draft.contents(cell, org))) for org in v.ORGS
        }
        tests = list(dict.fromkeys([*tests, h.ABSENCE, *[cell.possible for cell in cells]]))
        classes, masks = partition(tests, union([cell.possible for cell in cells]), self.rank)
        self.options: list[Option] = []
        spans = []
        for heads in classes:
            start = len(self.options)
            self.options += [single for option in self._options(heads) for single in self._split(option)]
            spans.append((1 << len(self.options)) - (1 << start))
        self.masks = {
            test: sum([span for position, span in enumerate(spans) if mask >> position & 1])
            for test, mask in zip(tests, masks, strict=True)
        }

    def mask(self, holds: Callable[[Option], object]) -> int:
        return sum([1 << position for position, option in enumerate(self.options) if holds(option)])

    def _options(self, heads: Heads) -> Iterator[Option]:
        """The options for one class of heads. What lies beside infinitely many untested values joins them."""
        if heads == h.ABSENCE:
            yield Option(heads)
            return
        if not heads.types and not heads.flags & h.COLLECTION_FLAGS and not self._strings:
            yield self._atoms(heads)
            return
        apart = heads & h.STRINGS if self._strings else h.NO_HEADS
        apart |= heads & h.STRUCTURES if self._opened else h.NO_HEADS
        if self._measured or any(target.range for targets in self._contents.values() for target in targets):
            apart |= heads & h.COLLECTIONS
        rest = heads - apart
        if rest.atom_count() != math.inf and not rest.types & ~self._hierarchy.closed:
            apart, rest = heads - (rest & h.ATOMS), rest & h.ATOMS
        if rest:
            yield self._atoms(rest)
        if apart & h.STRINGS:
            yield from self._string_options(apart & h.STRINGS)
        for org in v.ORGS:
            if apart.flags & ORG_FLAGS[org]:
                yield from self._collection_options(org)
        if self._opened:
            untyped = apart.types & (ANONYMOUS | self._hierarchy.closed) if apart.types & ANONYMOUS else 0
            each = [untyped, *[1 << position for position in bits(apart.types ^ untyped)]]
            yield from (Option(Heads(types=types)) for types in each if types)
        elif apart.types:
            for types in portions(apart.types):
                yield from self._structure_options(Heads(types=types))

    def _atoms(self, heads: Heads) -> Option:
        if not heads.types and heads.atom_count() != math.inf:
            return Option(heads, Finite.of_atoms(heads, self.rank), atomic=True)

        def examples() -> Iterator[Value]:
            yield from heads.atoms(self.rank)
            name = self._hierarchy.names(heads.types & ~self._hierarchy.closed)[0]
            yield v.Structure(name)
            yield from (v.Structure(name, {"other": v.Symbol(word)}) for word in fresh_names(frozenset()))

        return Option(heads, Endless(self.describe(heads), examples), atomic=True)

    def describe(self, heads: Heads) -> Value:
        """The description of these heads, as short as it can be among valid values."""
        if heads.types & ANONYMOUS:
            heads |= Heads(types=~self._hierarchy.instantiable)
        elif heads.types:
            valid = self._hierarchy.instantiable
            whole = [below for below in map(self._hierarchy.below, self._hierarchy.children) if below & valid]
            heads |= union([Heads(types=below) for below in whole if not below & valid & ~heads.types])
        return describe(heads, self._hierarchy, self.rank)

    def _structure_options(self, heads: Heads) -> Iterator[Option]:
        depth = next(cell.depth for cell in self.cells if cell.possible & heads)
        within, beyond = self._solve(Target((), self._draft.extent.depth_for(heads.types, depth), heads, True))
        if not within.empty:
            yield Option(heads, within)
        if beyond is not None:
            yield Option(heads, beyond, beyond=True)

    def _collection_options(self, org: v.Org) -> Iterator[Option]:
        heads, most = Heads(ORG_FLAGS[org]), self._draft.extent.max_size
        least = max(len(cell.slots) for cell in self.cells) + 1 if self._measured else 0
        if self._measured:
            yield Option(heads)
        if most is not None and least > most:
            return
        probed = any(cell.needs.probed for cell in self.cells)
        unsure: list[Value] = []
        for target in self._contents[org]:
            members, beyond = self._solve(target)
            family = Collections(org, members, least, most)
            if probed:
                unsure += [v.all_of(target.range or (v.ANY,))] if beyond is not None or not family.empty else []
                continue
            if not family.empty:
                yield Option(heads, family, contents=target)
            if beyond is not None and most != 0:
                whole = sized(org, v.all_of(target.range or (v.ANY,)), max(least, 1), most)
                rest = (
                    whole
                    if family.empty or members.empty
                    else v.all_of([whole, v.Not(v.Every(members.describe(), org))])
                )
                yield Option(heads, Endless(rest), contents=target, beyond=True)
        if unsure:
            yield Option(heads, Endless(sized(org, v.any_of(unsure), least, most)), beyond=True)

    def _string_options(self, heads: Heads) -> Iterator[Option]:
        """The strings of a class, by the tests that they pass."""
        tests = self._strings

        def passed(text: str) -> frozenset[v.StringTest]:
            return frozenset(test for test in tests if test.accepts(text))

        endless = bool(heads.flags & h.OTHER_STRINGS)
        named = [test.text for test in tests if test.relation != "sb" and heads.has(v.String(test.text))]
        listed: dict[frozenset[v.StringTest], list[str]] = {}
        for text in named if endless else h.ranked(heads.strings, self.rank):
            listed.setdefault(passed(text), []).append(text)
        stems = {passed(stem): stem for stem in reversed(self._stems())} if endless else {}
        for passes, texts in listed.items():
            if passes not in stems:
                yield replace(self._atoms(Heads(strings=frozenset(texts))), passes=passes)
        for passes, stem in reversed(stems.items()):
            description = v.all_of([self.describe(heads), *[test if test in passes else v.Not(test) for test in tests]])
            yield Option(heads, Endless(description, partial(_padded, stem, heads)), passes=passes)

    def _stems(self) -> list[str]:
        """For each way in which infinitely many strings pass the tests, one that does so however many tabs follow."""
        inside = [test.text for test in self._strings if test.relation == "sb"]
        bounds = [test.text for test in self._strings if test.relation != "sb"]
        if (inside and bounds) or len(inside) > _MOST_SUBSTRINGS or min("".join(inside + bounds) + " ") <= "\t":
            raise Undecided("the substring and order tests on one feature are too many to tell which strings pass")
        subsets = chain.from_iterable(combinations(inside, size) for size in range(len(inside) + 1))
        return [stem + "\t" for stem in [*map("\t".join, subsets), *bounds]]

    def _split(self, option: Option) -> list[Option]:
        """An option for each value of a small family, where single values must be compared."""
        family, sort = option.family, any(cell.sorted for cell in self.cells)
        most = MAX_SORTED if sort else _SPREAD if self._draft.extent.spread else _COMPARED if len(self.cells) > 1 else 0
        if not most or family is None or option.beyond or family.infinite or family.size == 1:
            return [option]
        written = len(option.heads.symbols) + len(option.heads.strings) if self._draft.extent.spread else 0
        if family.size <= most + written:
            return [
                replace(option, heads=Heads.of_atom(value) if option.atomic else option.heads, family=Finite([value]))
                for value in family.values()
            ]
        return [option]


def _padded(stem: str, heads: Heads) -> Iterator[Value]:
    return filter(heads.has, (v.String(stem + "\t" * length) for length in count()))
