"""From a typed graph to one complete structure, by the most general choice at each place."""

from collections.abc import Hashable

from fslogic.model.heads import ORG_FLAGS
from fslogic.model.values import Collection, Features, Structure, Value, make_structure
from fslogic.unifier.graph import Node
from fslogic.unifier.outcomes import NeedsSolver
from fslogic.unifier.readout import read_out
from fslogic.unifier.sorts import Sort
from fslogic.unifier.theory import Theory, described_members
from fslogic.unifier.typed import Cell, Contradiction, Refuted, TypedGraph, current
from fslogic.unifier.unordered import without_repeats

_MAX_SHARED = 500_000


class _Cycle(Exception):
    pass


class Witnesses:
    """Proposes witnesses, which are right where the theory is conjunctive. Equal parts are one object.

    Its methods raise `NeedsSolver` where they have nothing to propose.
    """

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._schema = theory.schema
        self._samples: dict[Sort, Value | None] = {}
        self._shared: dict[Hashable, Structure] = {}
        self._busy: set[Hashable] = set()

    def close(self, graph: TypedGraph) -> Value:
        """A complete value for a graph, which is changed by the choices made. It has labels only if it is cyclic."""
        try:
            while cell := next((each for each in graph.cells() if each.arcs is not None and each.sort.tops[1:]), None):
                graph.narrow(cell, graph.sorts.typed(cell.sort.tops[0]))
                self._theory.saturate(graph)
        except Refuted:
            raise NeedsSolver from None
        try:
            return self._value(graph.root, {})
        except _Cycle:
            return self._cyclic(graph)

    def _value(self, cell: Cell, done: dict[Cell, Value | None]) -> Value:
        if cell.arcs is None:
            return self._collection(cell) if cell.shapes else self.sample(cell.sort)
        if cell in done:
            if (known := done[cell]) is None:
                raise _Cycle
            return known
        done[cell] = None
        features = Features([(name, self._value(part, done)) for name, part in ordered_arcs(self._theory, cell, True)])
        name = cell.sort.tops[0]
        key = (name, *features, *map(id, features.values()))
        if len(self._shared) > _MAX_SHARED:
            self._shared.clear()
        made = done[cell] = self._shared.get(key) or self._shared.setdefault(key, make_structure(name, features))
        return made

    def _cyclic(self, graph: TypedGraph) -> Value:
        nodes = {cell: Node(Structure(cell.sort.tops[0])) for cell in graph.cells() if cell.arcs is not None}
        for cell, node in nodes.items():
            arcs = ordered_arcs(self._theory, cell, True)
            node.arcs = {name: nodes.get(part) or self._value(part, {}) for name, part in arcs}
        return read_out(nodes[graph.root])

    def _part(self, description: Value, unfold: bool = False) -> Value:
        graph = self._theory.graph(description, unfold)
        if isinstance(graph, Contradiction) or self._theory.refute_within(graph):
            raise NeedsSolver
        value = self.close(graph)
        if value.has_labels:
            raise NeedsSolver
        return value

    def _collection(self, cell: Cell) -> Value:
        key = tuple(map(id, cell.shapes))
        if key in self._busy:
            raise NeedsSolver
        self._busy.add(key)
        try:
            members = [self._part(member) for member in described_members(cell)]
        finally:
            self._busy.discard(key)
        org = cell.shapes[0].org
        return Collection(without_repeats(members) if org == "set" else tuple(members), org)

    def sample(self, sort: Sort) -> Value:
        """The plainest value of a sort."""
        found = self._samples.get(sort)
        if found is None:
            if sort in self._samples or sort in self._busy:
                raise NeedsSolver
            self._busy.add(sort)
            try:
                found = self._samples[sort] = self._choose(sort)
            finally:
                self._busy.discard(sort)
            if found is None:
                raise NeedsSolver
        return found

    def is_sample(self, value: Value, cell: Cell) -> bool:
        """Whether this is the value that was proposed for a cell of which nothing but the sort is known."""
        return (
            cell.arcs is None
            and cell.sort.is_structure
            and len(cell.sort.tops) == 1
            and self._samples.get(cell.sort) is value
        )

    def _choose(self, sort: Sort) -> Value | None:
        heads = sort.heads
        if not (self._schema.declarations.tdl and heads.types):
            if (atom := next(heads.atoms(self._theory.sorts.rank), None)) is not None:
                return atom
            for org, flag in ORG_FLAGS.items():
                if heads.flags & flag:
                    return Collection((), org)
        for name in sort.tops:
            try:
                return self._part(Structure(name), unfold=True)
            except NeedsSolver:
                continue
        return None


def ordered_arcs(theory: Theory, cell: Cell, present: bool = False) -> list[tuple[str, Cell]]:
    """The arcs of a structure in the order of their declarations; with `present`, only those that must be there."""
    arcs = cell.arcs or {}
    declared = theory.schema.compiler.features(cell.sort.tops[0])
    names = [name for name in declared if name in arcs]
    if len(names) < len(arcs):
        names += [name for name in arcs if name not in declared]
    pairs = [(name, current(arcs[name])) for name in names]
    return [pair for pair in pairs if not pair[1].sort.may_be_absent] if present else pairs
