"""The first step of counting: unfold the cells that some description reaches, and draft the formula over them.

Each variable of the draft is a truth value: a `CellTest`, or a guess about what lies beyond the attempt.
Cells that are compared get the same shape, so that their values are equal exactly when all their variables are.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

from fslogic.counting.formula.cells import REST, UNORDERED, Cell, CellTest, Needs, Target, Wanted
from fslogic.counting.formula.extent import Extent
from fslogic.model.errors import Undecided
from fslogic.model.heads import ABSENCE, COLLECTIONS, ORG_FLAGS, PRESENT, SYMBOLS, Heads, union
from fslogic.model.paths import Path
from fslogic.model.values import ANY, ORGS, Collection, Every, Kind, Merge, Not, Org, Some, StringTest, Value
from fslogic.schema.hierarchy import ANONYMOUS
from fslogic.schema.ranges import Range
from fslogic.schema.schema import Constraint
from fslogic.translate.cells import Subject, Subjects, View
from fslogic.translate.fitting import Fitter, Scope
from fslogic.translate.formula import FALSE, TRUE, Circuit
from fslogic.translate.matching import watch

MAX_CELLS = 20_000
#: The most levels of collections directly inside collections.
MAX_NESTING = 8


def unfold(extent: Extent, target: Target, where: Value | None, only: Wanted | None) -> Draft:
    """Draft again and again, until no cell turns out to need more than it had from the start."""
    needs: dict[Path, Needs] = {}
    while True:
        draft = Draft(extent, target, where, only, needs)
        if not draft.outgrown:
            return draft


class Draft:
    """The cells of a target and the assertions about them. It is the `Cells` that descriptions are translated over."""

    def __init__(
        self,
        extent: Extent,
        target: Target,
        where: Value | None,
        only: Wanted | None,
        needs: dict[Path, Needs],
    ) -> None:
        self.extent, self.schema, self._needs = extent, extent.ranges.schema, needs
        self.circuit = Circuit()
        self.questions: dict[CellTest, int] = {}
        self.assertions: list[int] = []
        self.cells: list[Cell] = []
        self.outgrown = False
        self._guesses: dict[Hashable, int] = {}
        self._samples: dict[Cell, set[Hashable]] = {}
        self._jobs: list[Callable[[], None]] = []
        self._declared: dict[Cell, dict[str, dict[Range, int]]] = {}
        self._fitter = _SetFitter(self, self.schema.bounds)
        self._fitter.subjects = _Sizes(self)

        possible = extent.heads(target.range, target.depth) & target.heads
        self.root = self._add(Cell((), target.depth, {target.range: TRUE}, possible, FALSE), None)
        self.root.shown, self.root.wanted = only is None, only
        if target.opened:
            self._open(self.root)
        if where is not None:
            self.assertions.append(self._fitter.fits(self.root, where))
        for job in self._jobs:
            watch(self.circuit)
            job()

    def _ask(self, cell: Cell, about: Heads | StringTest | Cell | None) -> int:
        question = CellTest(cell, about)
        if question not in self.questions:
            self.questions[question] = self.circuit.equals(self.circuit.variable(2), 1)
        return self.questions[question]

    def _has(self, cell: Cell, heads: Heads) -> int:
        heads &= cell.possible
        if cell.possible.types & ANONYMOUS:
            self._tell(cell, cell.possible.types ^ heads.types if heads.types & ANONYMOUS else heads.types)
        return FALSE if not heads else TRUE if heads == cell.possible else self._ask(cell, heads)

    def _tell(self, cell: Cell, types: int) -> None:
        if types & ~cell.needs.told:
            cell.needs.told |= types
            self.outgrown |= cell.opened and bool(cell.possible.types & ANONYMOUS)
            self._share_shape(cell)

    def _open_types(self, cell: Cell) -> int:
        """The types whose structures may have any features here."""
        types = cell.possible.types
        return types & ~(self.schema.hierarchy.closed & (cell.needs.told if types & ANONYMOUS else -1))

    def _unless_lost(self, lost: int, literal: int, key: Hashable) -> int:
        if lost == FALSE:
            return literal
        return self.circuit.any((self.circuit.all((lost, self.unknown(key))), self.circuit.all((-lost, literal))))

    def _long(self, cell: Cell) -> int:
        return self._ask(cell, None) if cell.orgs() and cell.needs.width != self.extent.max_size else FALSE

    def head(self, cell: Cell, heads: Heads) -> int:
        return self._unless_lost(cell.lost, self._has(cell, heads), (cell, heads))

    def string_test(self, cell: Cell, test: StringTest) -> int:
        return self._unless_lost(cell.lost, self._ask(cell, test), (cell, test))

    def child(self, cell: Cell, name: str) -> Cell:
        self._open(cell)
        if name not in cell.children:
            self._add_child(cell, name)
            self._share_shape(cell)
        return cell.children[name]

    def slots(self, cell: Cell, org: Org, at_least: int = 0, sample: Hashable = None) -> Sequence[Cell]:
        if sample is not None:
            self._samples.setdefault(cell, set()).add(sample)
        self._measure(cell, max(at_least, len(self._samples.get(cell, ()))), sample is not None)
        return cell.slots

    def more(self, cell: Cell) -> int:
        self._measure(cell, 0, True)
        return self._longer_than(cell, len(cell.slots))

    def longer(self, cell: Cell, org: Org, size: int) -> int:
        self._measure(cell, size, False)
        return self._longer_than(cell, size)

    def _longer_than(self, cell: Cell, size: int) -> int:
        filled = self._has(cell.slots[size], PRESENT) if size < len(cell.slots) else FALSE
        return self._unless_lost(cell.lost, self.circuit.any((filled, self._long(cell))), (cell, size))

    def equal(self, left: Cell, right: Cell) -> int:
        inner = min(len(left.path), len(right.path))
        if left.path[:inner] == right.path[:inner]:
            return self.head(left, PRESENT) if left is right else FALSE
        same = (
            self.circuit.all((self._has(left, PRESENT), self._ask(left, right))) if self._pair(left, right) else FALSE
        )
        lost = self.circuit.any((left.lost, right.lost))
        if lost == FALSE:
            return same
        present = self.head(left, PRESENT), self.head(right, PRESENT)
        return self.circuit.all((*present, self._unless_lost(lost, same, frozenset((left, right)))))

    def search(self, cell: Cell, some: Some) -> int:
        """The cell fits a search. That ends where no value can stand: at a bound, or beyond the attempt."""
        ways = [some.here] if cell.possible & PRESENT else []
        ways += [*some.in_features] if cell.possible.types else []
        ways += [some.in_members(org) for org in cell.orgs()]
        found = self.circuit.any([self._fitter.fits(cell, way) for way in ways])
        return self._unless_lost(cell.lost, found, (cell, some))

    def later(self, define: Callable[[], int]) -> int:
        return define()

    def unknown(self, key: Hashable) -> int:
        if key not in self._guesses:
            self._guesses[key] = self.circuit.equals(self.circuit.variable(2), 1)
        return self._guesses[key]

    def _add(self, cell: Cell, parent: Cell | None) -> Cell:
        self.cells.append(cell)
        cell.needs = self._needs.setdefault(cell.path, cell.needs)
        if len(self.cells) > MAX_CELLS:
            raise Undecided(f"the rules reach more than {MAX_CELLS:,} places in a structure")
        if parent is not None:
            cell.shown = parent.shown and cell.path[-1] != REST
            if parent.wanted is not None and cell.path[-1] in parent.wanted:
                cell.wanted = parent.wanted[str(cell.path[-1])]
                cell.shown = cell.wanted is None
        self._jobs.append(lambda: self._constrain(cell, parent))
        return cell

    def _inner(self, parent: Cell, key: str | int, depth: int | None, ranges: dict[Range, int], lost: int) -> Cell:
        possible = union([ABSENCE, *[self.extent.heads(held, depth) for held in ranges]])
        lost = self.circuit.any((parent.lost, lost))
        return self._add(Cell((*parent.path, key), depth, ranges, possible, lost), parent)

    def _constrain(self, cell: Cell, parent: Cell | None) -> None:
        circuit, ranges = self.circuit, self.extent.ranges
        present = self._has(cell, PRESENT)
        self.assertions.append(circuit.implies(present, circuit.any(cell.ranges.values())))
        for held, guard in cell.ranges.items():
            for description in ranges.apart_from_members(held):
                fits = self._fitter.fits(cell, description)
                self.assertions.append(circuit.implies(circuit.all((guard, present)), fits))
        # The families of two ranges may overlap, which matters once the type is not there to tell them apart.
        alone = self.extent.spread or (cell.shown and not self.root.shown)
        if alone and any(len(self.contents(cell, org)) > 1 for org in cell.orgs()):
            self._measure(cell, 0, True)
        for name in cell.wanted or ():
            self.child(cell, name)
        if self.extent.spread and not cell.possible.types & ~self.schema.hierarchy.closed:
            self._open(cell)
        if parent is not None and parent.sorted:
            self._sort(cell)

    def _open(self, cell: Cell) -> None:
        if cell.opened:
            return
        cell.opened = True
        open_types = self._open_types(cell)
        cell.beyond = self.extent.beyond(cell.possible.types & ~open_types, cell.depth)
        cell.beyond |= open_types if self.extent.beyond(ANONYMOUS, cell.depth) else 0
        hierarchy = self.schema.hierarchy
        declared = self._declared[cell] = {}
        obligatory: dict[str, int] = {}
        rules: dict[Constraint, int] = {}
        for name in hierarchy.names(cell.possible.types & ~cell.beyond & ~open_types):
            info, bit = self.schema.info(name), hierarchy.bit(name)
            for feature, found in info.features.items():
                held, types = tuple([each.range for each in found]), declared.setdefault(feature, {})
                types[held] = types.get(held, 0) | bit
            for feature in info.obligatory:
                obligatory[feature] = obligatory.get(feature, 0) | bit
            for rule in info.constraints:
                rules[rule] = rules.get(rule, 0) | bit
        for feature in declared:
            present = self._has(self._add_child(cell, feature), PRESENT)
            self.assertions.append(self.circuit.implies(self._typed(cell, obligatory.get(feature, 0)), present))
        cell.always = {feature for feature, types in obligatory.items() if types == cell.possible.types}
        self._jobs.append(lambda: self._obey(cell, rules))
        self._share_shape(cell)

    def _typed(self, cell: Cell, types: int) -> int:
        return self._has(cell, Heads(types=types))

    def _add_child(self, cell: Cell, name: str) -> Cell:
        allowing = dict(self._declared.get(cell, {}).get(name, {}))
        open_types = self._open_types(cell) & ~cell.beyond
        if open_types:
            held: Range = (Kind("symbol"),) if name == REST else ()
            allowing[held] = allowing.get(held, 0) | open_types
        ranges = {held: self._typed(cell, types) for held, types in allowing.items()}
        depth = None if cell.depth is None else max(cell.depth - 1, 0)
        child = cell.children[name] = self._inner(cell, name, depth, ranges, self._typed(cell, cell.beyond))
        if name == REST:
            self.assertions.append(self.circuit.implies(self._typed(cell, open_types), self._has(child, SYMBOLS)))
        return child

    def _obey(self, cell: Cell, rules: dict[Constraint, int]) -> None:
        circuit, fits = self.circuit, self._fitter.fits
        for rule, types in rules.items():
            governed, left, right = self._typed(cell, types), fits(cell, rule.left), fits(cell, rule.right)
            self.assertions.append(-circuit.all((governed, left, -right)))
            if rule.both_ways:
                self.assertions.append(-circuit.all((governed, right, -left)))

    def _measure(self, cell: Cell, width: int, probed: bool) -> None:
        """Give a cell its slots. If it turns out to need more than it got, the draft must start again."""
        needs, most = cell.needs, self.extent.max_size
        probed = probed or needs.probed
        width = max(width, needs.width, self.extent.width if probed else 0)
        width = width if most is None else min(width, most)
        self.outgrown |= cell.measured and (needs.width, needs.probed) != (width, probed)
        needs.width, needs.probed = width, probed
        if cell.measured:
            return
        if len(cell.path) > MAX_NESTING and all(isinstance(key, int) for key in cell.path[-MAX_NESTING:]):
            raise Undecided(f"the rules compare collections that are nested more than {MAX_NESTING} deep")
        cell.measured = True
        circuit, long = self.circuit, self._long(cell)
        ranges: dict[Range, int] = {}
        for org in cell.orgs():
            for held, guard in cell.ranges.items():
                if self.extent.ranges.heads(held).flags & ORG_FLAGS[org]:
                    members = self.extent.ranges.members(held, org)
                    applies = circuit.all((guard, self._has(cell, Heads(ORG_FLAGS[org]))))
                    ranges[members] = circuit.any((ranges.get(members, FALSE), applies))
        room = circuit.all((self._has(cell, COLLECTIONS), -long))
        for position in range(width):
            slot = self._inner(cell, position, cell.depth, ranges, long if probed else FALSE)
            self.assertions.append(circuit.implies(self._has(slot, PRESENT), room))
            room = self._has(slot, PRESENT)
            if cell.slots and cell.possible & UNORDERED:
                self._pair(cell.slots[-1], slot)
                self._sort(slot)
            cell.slots.append(slot)
        self._share_shape(cell)

    def _sort(self, cell: Cell) -> None:
        if not cell.sorted:
            cell.sorted = True
            if self.extent.ranges.height(cell.possible.types) < MAX_CELLS:
                self._open(cell)
            self._jobs.append(lambda: self._sort_all([*cell.children.values(), *cell.slots, *cell.partners]))

    def _sort_all(self, cells: Sequence[Cell]) -> None:
        for cell in cells:
            self._sort(cell)

    def _pair(self, left: Cell, right: Cell) -> bool:
        """Make two cells comparable, unless they can never hold the same value."""
        if right not in left.partners:
            if not left.possible & right.possible & PRESENT:
                return False
            left.partners[right] = right.partners[left] = None
            self._jobs.append(lambda: self._match(left, right))
        return True

    def _share_shape(self, cell: Cell) -> None:
        def match_all() -> None:
            for partner in list(cell.partners):
                self._match(cell, partner)

        if cell.partners:
            self._jobs.append(match_all)

    def _match(self, left: Cell, right: Cell) -> None:
        """Give two partners the same shape, and pair their parts."""
        both, extent = (left, right), self.extent
        types = (left.possible.types | right.possible.types) & self.schema.hierarchy.closed
        told = left.needs.told | right.needs.told
        for cell in both:
            self._tell(cell, told | (left.possible.types ^ right.possible.types))
        if left.sorted or right.sorted:
            self._sort_all(both)
        if left.opened or right.opened or extent.depth_for(types, left.depth) != extent.depth_for(types, right.depth):
            self._open(left)
            self._open(right)
            names = [REST] if left.possible.types & right.possible.types & ~self.schema.hierarchy.closed else []
            if left.possible.types & ~left.beyond and right.possible.types & ~right.beyond:
                for name in dict.fromkeys([*left.children, *right.children, *names]):
                    self._pair(self.child(left, name), self.child(right, name))
        unlike = any(len({*self.contents(left, org), *self.contents(right, org)}) > 1 for org in ORGS)
        if left.measured or right.measured or unlike:
            width, probed = max(left.needs.width, right.needs.width), left.needs.probed or right.needs.probed
            for cell in both:
                self._measure(cell, width, probed or unlike)
            for one, other in zip(left.slots, right.slots, strict=False):
                self._pair(one, other)

    def contents(self, cell: Cell, org: Org) -> dict[Target, list[int]]:
        """What the members of a collection in the cell may be, each with the guards under which they are that."""
        found: dict[Target, list[int]] = {}
        ranges = self.extent.ranges
        for held, guard in cell.ranges.items() if org in cell.orgs() else ():
            if ranges.heads(held).flags & ORG_FLAGS[org]:
                members = ranges.members(held, org)
                depth = self.extent.depth_for(ranges.types_in(members), cell.depth) if members else 1
                found.setdefault(Target(members, depth), []).append(guard)
        return found


class _Sizes(Subjects):
    """The slots of a long collection are empty in a draft, so its size is not read off them."""

    cells: Draft

    def longer(self, subject: Subject, org: Org, size: int) -> int:
        test: Callable[..., int] = super().longer if isinstance(subject, View) else self.cells.longer
        return test(subject, org, size)


class _SetFitter(Fitter):
    """Where the translation differs for counting, which needs slots for all members of a set."""

    cells: Draft

    def search(self, subject: Subject, some: Some) -> int:
        return self.cells.search(subject, some) if isinstance(subject, Cell) else super().search(subject, some)

    def _merge(self, subject: Subject, merge: Merge, scope: Scope) -> int:
        """A set of some items and anything else has a member for each item. No subsets need to be tried."""
        written = [operand for operand in merge.items if operand not in (ANY, Every(ANY, "set"))]
        plain = all(isinstance(operand, Collection) and not operand.has_labels for operand in written)
        if merge.org != "set" or len(written) == len(merge.items) or not plain:
            return super()._merge(subject, merge, scope)
        items = [item for operand in written for item in operand.parts]
        return self.circuit.all([-self.fits(subject, Every(Not(item), "set")) for item in items])
