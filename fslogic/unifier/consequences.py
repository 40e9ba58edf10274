"""What follows from a typed graph."""

from collections.abc import Iterator
from itertools import islice

from fslogic.model.heads import Heads
from fslogic.model.schema import Schema
from fslogic.model.values import Alt, And, Label, Structure, Value
from fslogic.unifier.sorts import Sort
from fslogic.unifier.typed import Cell, FeaturePath, TypedGraph, current

#: The most pairs of cells that are compared in one test.
_MAX_PAIRS = 500


class Consequences:
    """Tests that are true only if every valid structure that the graph stands for passes them.

    With `unfold`, they look inside values that the graph has so far left to their types.
    """

    def __init__(self, graph: TypedGraph, schema: Schema, unfold: bool) -> None:
        self._graph = graph
        self._schema = schema
        self._unfold = unfold
        #: The last two cells that a label named, and that need not be equal.
        self.unshared: tuple[Cell, Cell] | None = None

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
            for name, part in value.features.items():
                child = self.arcs(cell).get(name)
                if not self.entails(child or self._unwritten(sort, name), part, labels):
                    return False
            return True
        if isinstance(value, Label):
            first = labels.setdefault(value.name, cell)
            if sort.may_be_absent:
                return False
            if not self.same(first, cell, set()):
                self.unshared = first, cell
                return False
            return True
        if isinstance(value, And):
            return False not in [self.entails(cell, item, labels) for item in value.items]
        if sort & sorts.of(self._schema.bounds(value).lower) is sort:
            return True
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

    def separations(self, one: Cell, other: Cell) -> Iterator[tuple[Cell, FeaturePath, Sort]]:
        """Ways to make two cells differ, plainest first: a narrower sort for the value at a path below one of them."""
        queue: list[tuple[FeaturePath, Cell, Cell]] = [((), one, other)]
        for path, ours, theirs in islice(queue, _MAX_PAIRS):
            if current(ours) is current(theirs):
                continue
            for start, cell in (other, theirs), (one, ours):
                yield from ((start, path, sort) for sort in self._narrower(current(cell).sort))
            if current(ours).sort.is_structure and current(theirs).sort.is_structure:
                mine, others = self.arcs(ours), self.arcs(theirs)
                queue += [((*path, name), mine[name], others[name]) for name in mine if name in others]

    def _narrower(self, sort: Sort) -> list[Sort]:
        """A few sorts within this one, each of which leads to another witness than it does."""
        sorts, hierarchy = self._graph.sorts, self._schema.hierarchy
        found = [sorts.of(Heads.of_atom(atom)) for atom in islice(sort.heads.atoms(), 2)][::-1]
        names = [name for top in sort.tops[:1] if top for name in hierarchy.children.get(top, ())]
        names += [name for name in sort.tops[1:] if name]
        names.sort(key=lambda name: name in hierarchy.declared and hierarchy.declared[name].generated)
        found += [sort & sorts.typed(name) for name in names[:2]]
        return [each for each in found if each is not sort and not each.is_empty]


def _plain(alt: Alt) -> list[Value]:
    return [item for item in alt.items if not item.has_labels]
