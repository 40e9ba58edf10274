"""The formula for counting. Its weighted solutions correspond one to one with the valid values of a target.

Each cell has a variable whose values are `Option`s, weighed by the size of their families. The cells inside an absent
value are absent, and the slots of sets and bags are sorted, so no value has two solutions. Compared cells with a large
family have a *rank* too, which says which of the distinct values in the group the cell has. Ranks are given out in
order of first use, and that use weighs as many values as are left.
"""

import math
from typing import NamedTuple

from fslogic.counting.formula.cells import UNORDERED, Cell, CellTest
from fslogic.counting.formula.draft import Draft
from fslogic.counting.formula.options import CellGroup, Option, Solver
from fslogic.model.heads import ABSENCE, COLLECTION_FLAGS, ORG_FLAGS, Heads
from fslogic.model.values import StringTest
from fslogic.translate.formula import FALSE, TRUE, Circuit, Member
from fslogic.translate.matching import watch


class Rank(NamedTuple):
    """The cell has the value with this number among those of an option that the group uses."""

    option: Option
    number: int
    first: bool


class Encoding:
    """The variables and assertions for a draft.

    A solution is a real value unless `beyond` holds in it; then it may stand for any number of values, or for none.
    """

    def __init__(self, draft: Draft, solve: Solver) -> None:
        self.draft, self.root, self.circuit = draft, draft.root, Circuit()
        self.assertions: list[int] = []
        self.groups: dict[Cell, CellGroup] = {}
        #: For each cell its variable; for some, that of its rank and the rank for each value of that.
        self.variables: dict[Cell, int] = {}
        self.ranks: dict[Cell, tuple[int, list[Rank | None]]] = {}
        self._same: dict[frozenset[Cell], int] = {}
        self._group(solve)
        self._copies = self._copy()
        for cell in draft.cells:
            watch(self.circuit)
            self._constrain(cell)
        shown = [cell for cell in draft.cells if cell.shown]
        self.shown = [each for cell in shown for each in (self.variables[cell], *self.ranks.get(cell, ())[:1])]
        self.beyond = self.circuit.any(map(self._beyond, draft.cells))
        self.shown_beyond = self.circuit.any(self._beyond(cell) for cell in draft.cells if cell.shown or cell.wanted)
        #: A solution within the attempt in which this holds stands for infinitely many rows.
        self.endless = self.circuit.any(self._is(cell, self.groups[cell].mask(self._is_endless)) for cell in shown)

    def crowded(self) -> int:
        """Two members of a finite family that was too large to split are sorted by rank, so the weights are wrong."""
        return self.circuit.any(
            self.circuit.equals(variable, value)
            for cell, (variable, ranks) in self.ranks.items()
            for value, rank in enumerate(ranks)
            if cell.shown and cell.sorted and rank and rank.number and _size(rank.option)
        )

    def growing(self) -> int:
        """Something wanted lies beyond the attempt, other than a set of atoms, which more slots will exhaust."""

        def set_of_atoms(cell: Cell) -> bool:
            inner = [slot.possible for slot in cell.slots]
            plain = not any(heads.types or heads.flags & COLLECTION_FLAGS for heads in inner)
            finite = all(heads.atom_count() != math.inf for heads in inner)
            return bool(inner) and plain and finite and cell.orgs() == ["set"] and not cell.possible.types

        cells = [cell for cell in self.draft.cells if (cell.shown or cell.wanted) and not set_of_atoms(cell)]
        return self.circuit.any(map(self._beyond, cells))

    def weights(self) -> list[list[int]]:
        """How many values each value of a shown variable stands for, where the count is finite."""
        weights = [[1] * size for size in self.circuit.sizes]
        for cell, variable in self.variables.items():
            if cell.shown:
                rank_variable, ranks = self.ranks.get(cell, (0, []))
                ranked = {rank.option for rank in ranks if rank}
                weights[variable] = [1 if each in ranked else _size(each) for each in self.groups[cell].options]
                for value, rank in enumerate(ranks):
                    if rank and rank.first:
                        weights[rank_variable][value] = max(_size(rank.option) - rank.number, 0)
        return weights

    def _is_endless(self, option: Option) -> bool:
        if option.family is None:
            return bool(option.heads.types & ~self.draft.schema.hierarchy.closed)
        return not option.beyond and option.family.infinite

    def _is(self, cell: Cell, mask: int) -> int:
        return self.circuit.member(self.variables[cell], mask)

    def _group(self, solve: Solver) -> None:
        asked: dict[Cell, list[object]] = {cell: [] for cell in self.draft.cells}
        for cell, about in self.draft.questions:
            asked[cell].append(about)
        order = {cell: (not cell.shown, position) for position, cell in enumerate(self.root.walk())}
        for first in self.draft.cells:
            if first not in self.groups:
                watch(self.circuit)
                cells, seen = [first], {first}
                for cell in cells:
                    cells += [partner for partner in cell.partners if partner not in seen]
                    seen.update(cell.partners)
                cells.sort(key=order.__getitem__)
                tests = [about for cell in cells for about in asked[cell] if isinstance(about, Heads)]
                strings = [about for cell in cells for about in asked[cell] if isinstance(about, StringTest)]
                group = CellGroup(self.draft, cells, tests, list(dict.fromkeys(strings)), solve)
                self.groups.update(dict.fromkeys(cells, group))
        for cell in self.root.walk(list):
            size = len(self.groups[cell].options)
            self.variables[cell] = self.circuit.variable(max(size, 1))
            self.assertions.append(self._is(cell, self.groups[cell].masks[cell.possible]))
        for group in dict.fromkeys(self.groups.values()):
            if len(group.cells) > 1:
                self._rank(group)

    def _rank(self, group: CellGroup) -> None:
        """Give the cells of a group their ranks, if some option has more than one value."""
        circuit = self.circuit
        large = [
            (position, option, len(group.cells) if option.family.infinite else option.family.size)
            for position, option in enumerate(group.options)
            if option.family is not None and not option.beyond and (option.family.infinite or option.family.size > 1)
        ]
        ranks: list[Rank | None] = [None]
        for _, option, size in large:
            ranks += [Rank(option, n, first) for n in range(min(size, len(group.cells))) for first in (False, True)]
        used: dict[tuple[Option, int], int] = {}
        for cell in group.cells if large else ():
            watch(circuit)
            variable = circuit.variable(len(ranks))
            self.ranks[cell] = variable, ranks
            for position, option, _ in large:
                mask = sum([1 << value for value, rank in enumerate(ranks) if rank and rank.option is option])
                self.assertions.append(circuit.iff(self._is(cell, 1 << position), circuit.member(variable, mask)))
            before = dict(used)
            for value, rank in enumerate(ranks):
                if rank:
                    taken, has = before.get(rank[:2], FALSE), circuit.equals(variable, value)
                    next_free = circuit.all((-taken, before.get((rank.option, rank.number - 1), FALSE)))
                    allowed = taken if not rank.first else next_free if rank.number else -taken
                    self.assertions.append(circuit.implies(has, allowed))
                    if rank.first and allowed != FALSE:
                        used[rank[:2]] = circuit.any((taken, has))

    def _copy(self) -> dict[int, int]:
        """The literal for each gate of the draft."""
        draft, circuit = self.draft.circuit, self.circuit
        copies = {number: self._answer(question) for question, number in self.draft.questions.items()}
        for number, gate in enumerate(draft.gates):
            if not isinstance(gate, Member):
                copies[number] = circuit.all([copies[literal] for literal in gate.literals])
            elif number not in copies:
                copies[number] = self._guess()
            copies[-number] = -copies[number]
        self.assertions += [copies[literal] for literal in self.draft.assertions]
        return copies

    def _guess(self) -> int:
        return self.circuit.equals(self.circuit.variable(2), 1)

    def _answer(self, question: CellTest) -> int:
        cell, about = question
        group = self.groups[cell]
        if isinstance(about, Heads):
            return self._is(cell, group.masks[about])
        if isinstance(about, Cell):
            return self._alike(cell, about)
        if about is None:
            return self._is(
                cell, group.mask(lambda each: each.family and not each.atomic and each.heads.flags & COLLECTION_FLAGS)
            )
        return self._is(cell, group.mask(lambda option: about in option.passes))

    def _beyond(self, cell: Cell) -> int:
        return self._is(cell, self.groups[cell].mask(lambda option: option.beyond or option.heads.types & cell.beyond))

    def _absent(self, cell: Cell | None) -> int:
        return TRUE if cell is None else self._is(cell, self.groups[cell].masks[ABSENCE])

    def _alike(self, left: Cell | None, right: Cell | None) -> int:
        """Both cells have the same value, or both are absent."""
        circuit = self.circuit
        if left is None or right is None or right not in left.partners:
            return circuit.all((self._absent(left), self._absent(right)))
        key = frozenset((left, right))
        if key not in self._same:
            watch(circuit)
            names = left.children | right.children
            parts = [self._alike(left.children.get(name), right.children.get(name)) for name in names]
            parts += [self._alike(one, other) for one, other in zip(left.slots, right.slots, strict=False)]
            if left in self.ranks:
                parts.append(self._agree(self._rank_steps(left), self._rank_steps(right)))
            inside = circuit.all(parts)
            unsure = circuit.any([self._beyond(cell) for each in (left, right) for cell in _unsorted_by(each)])
            if unsure != FALSE:
                inside = circuit.any((circuit.all((unsure, self._guess())), circuit.all((-unsure, inside))))
            self._same[key] = circuit.all((self._agree(self._steps(left), self._steps(right)), inside))
        return self._same[key]

    def _steps(self, cell: Cell) -> tuple[int, list[int]]:
        """A variable, and masks of the values of it that count as the same, from the least to the greatest."""
        return self.variables[cell], [1 << position for position in range(len(self.groups[cell].options))]

    def _rank_steps(self, cell: Cell) -> tuple[int, list[int]]:
        variable, ranks = self.ranks[cell]
        return variable, [1, *[3 << value for value in range(1, len(ranks), 2)]]

    def _agree(self, left: tuple[int, list[int]], right: tuple[int, list[int]]) -> int:
        circuit, member = self.circuit, self.circuit.member
        return circuit.all([circuit.implies(member(left[0], mask), member(right[0], mask)) for mask in left[1]])

    def _not_above(self, left: Cell, right: Cell) -> int:
        """The value of one slot does not come after that of the next, which has the same shape."""
        circuit, member = self.circuit, self.circuit.member
        pairs = []
        twins = {cell.path[len(right.path) :]: cell for cell in right.walk()}
        for one in left.walk():
            other = twins.get(one.path[len(left.path) :])
            if other is not None and other in one.partners:
                pairs.append((self._steps(one), self._steps(other)))
                pairs += [(self._rank_steps(one), self._rank_steps(other))] if one in self.ranks else []
        holds = TRUE
        for low, high in reversed(pairs):
            rising = [circuit.implies(member(low[0], mask), member(high[0], -(mask & -mask))) for mask in low[1]]
            holds = circuit.all([*rising, circuit.implies(self._agree(low, high), holds)])
        return holds

    def _constrain(self, cell: Cell) -> None:
        """A long collection has the members that its range says, and the slots of a set or bag are sorted."""
        circuit, group = self.circuit, self.groups[cell]
        for org in cell.orgs():
            contents = self.draft.contents(cell, org)
            for position, option in enumerate(group.options):
                if option.contents and option.heads.flags & ORG_FLAGS[org]:
                    guards = circuit.any(self._copies[guard] for guard in contents.get(option.contents, ()))
                    self.assertions.append(circuit.implies(self._is(cell, 1 << position), guards))
        for org in cell.orgs() if cell.possible & UNORDERED else ():
            has_org = self._is(cell, group.mask(lambda option: option.heads.flags & ORG_FLAGS[org]))  # noqa: B023
            for one, other in zip(cell.slots, cell.slots[1:], strict=False) if org != "list" else ():
                rising = [self._not_above(one, other), -self._alike(one, other) if org == "set" else TRUE]
                both = circuit.all((has_org, -self._absent(other)))
                self.assertions.append(circuit.implies(both, circuit.all(rising)))


def _size(option: Option) -> int:
    family = option.family
    return 1 if family is None else 0 if option.beyond or family.infinite else family.size


def _unsorted_by(cell: Cell) -> list[Cell]:
    """The cells that, if beyond the attempt, leave the comparison of this one's parts in doubt."""
    return list(cell.walk()) if cell.slots and cell.possible & UNORDERED else [cell]
