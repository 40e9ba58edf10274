"""What follows from a typed graph."""

from collections.abc import Iterator
from itertools import islice

from fslogic.model.heads import Heads
from fslogic.model.schema import Schema
from fslogic.model.values import Alt, And, Label, Not, Structure, Value
from fslogic.unifier.sorts import Sort
from fslogic.unifier.typed import Cell, TypedGraph, current

#: The most pairs of cells that are compared in one test.
_MAX_PAIRS = 500

#: A narrower sort for a cell, or a description that it is to fit.
Change = Sort | Value


class Consequences:
    """Tests that are true only if every valid structure that the graph stands for passes them.

    With `unfold`, they look inside values that the graph has so far left to their types.
    """

    def __init__(self, graph: TypedGraph, schema: Schema, unfold: bool) -> None:
        self._graph = graph
        self._schema = schema
        self._unfold = unfold
        #: What was not entailed: a cell, and either another that need not be equal or a change that it may undergo.
        self._gaps: list[tuple[Cell, Cell | Change]] = []

    def arcs(self, cell: Cell) -> dict[str, Cell]:
        """The known features of a structure."""
        if self._unfold and current(cell).arcs is None:
            self._graph.open(cell)
            self._graph.settle()
        return current(cell).arcs or {}

    def entails(self, cell: Cell, value: Value, labels: dict[str, Cell]) -> bool:
        """Whether the cell must fit. Labels that are new are added to `labels`."""
        sort, sorts = current(cell).sort, self._graph.sorts
        if isinstance(value, Structure):
            if sort & sorts.typed(value.type) is not sort:
                return False
            self._graph.tick()
            for name, part in value.features.items():
                child = self.arcs(cell).get(name)
                tests = self if child else Consequences(self._graph, self._schema, unfold=False)
                if not tests.entails(child or self._unwritten(sort, name), part, labels):
                    return False
            return True
        if isinstance(value, Label):
            first = labels.setdefault(value.name, cell)
            if sort.may_be_absent:
                return False
            if not self.same(first, cell, set()):
                self._gaps.append((first, cell))
                return False
            return True
        if isinstance(value, And):
            return False not in [self.entails(cell, item, labels) for item in value.items]
        lower, upper = self._schema.bounds(value)
        if sort & sorts.of(lower) is sort:
            return True
        if self._unfold:
            self._gaps.append((cell, sorts.of(sort.heads - upper)))
            if isinstance(value, Not) and not value.has_labels:
                self._gaps.append((cell, value.item))
        return isinstance(value, Alt) and True in [self.entails(cell, item, labels) for item in _plain(value)]

    def _unwritten(self, sort: Sort, name: str) -> Cell:
        sorts = self._graph.sorts
        return Cell(sorts.absent if (sort & sorts.allowing(name)).is_empty else sorts.free)

    def same(self, one: Cell, other: Cell, assumed: set[tuple[Cell, Cell]]) -> bool:
        """Whether two cells must hold equal values: they are shared, or their sorts leave no choice."""
        one, other = current(one), current(other)
        if one is other or (one, other) in assumed:
            return True
        sort = one.sort
        if sort is not other.sort or not sort.is_structure or sort.heads.types.bit_count() != 1:
            return sort is other.sort and sort.is_one_atom
        info = self._schema.info(sort.tops[0])
        if info.open or len(assumed) > _MAX_PAIRS:
            return False
        assumed.add((one, other))
        for name in info.features:
            ours, theirs = self.arcs(one).get(name), self.arcs(other).get(name)
            if ours is None or theirs is None or not self.same(ours, theirs, assumed):
                return False
        return True

    def escapes(self) -> Iterator[tuple[Cell, Change]]:
        """Ways to break the tests that failed."""
        for cell, other in self._gaps:
            yield from self._separations(cell, other) if isinstance(other, Cell) else [(cell, other)]

    def _separations(self, one: Cell, other: Cell) -> Iterator[tuple[Cell, Sort]]:
        """Ways to make two cells differ, plainest first."""
        queue = [(one, other)]
        for ours, theirs in islice(queue, _MAX_PAIRS):
            ours, theirs = current(ours), current(theirs)
            if ours is not theirs:
                yield from ((cell, sort) for cell in (theirs, ours) for sort in self._narrower(cell.sort))
                if ours.sort.is_structure and theirs.sort.is_structure:
                    mine, others = self.arcs(ours), self.arcs(theirs)
                    queue += [(mine[name], others[name]) for name in mine if name in others]

    def _narrower(self, sort: Sort) -> list[Sort]:
        """A few sorts within this one, each of which leads to another witness than it does."""
        sorts, hierarchy = self._graph.sorts, self._schema.hierarchy
        found = [sorts.of(Heads.of_atom(atom)) for atom in islice(sort.heads.atoms(sorts.rank), 2)][::-1]
        names = [name for top in sort.tops[:1] if top for name in hierarchy.children.get(top, ())]
        names += [name for name in sort.tops[1:] if name]
        names.sort(key=lambda name: name in hierarchy.declared and hierarchy.declared[name].generated)
        found += [sort & sorts.typed(name) for name in names[:2]]
        return [each for each in found if each is not sort and not each.is_empty]


def _plain(alt: Alt) -> list[Value]:
    return [item for item in alt.items if not item.has_labels]
