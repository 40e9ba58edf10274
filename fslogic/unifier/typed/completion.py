"""Whether a typed graph stands for a finite structure, told without building one.

A graph that is not loose has taken in all that the types of its structures say. Give each its most general type, and
each node without arcs any valid value of its sort, and the whole is valid. So it is enough that the graph has no cycle,
and that the same holds of the expansion of each type that it leaves open.
"""

from fslogic.model.heads import ATOMS
from fslogic.unifier.typed.graph import Expansion, TypedGraph, TypedNode, current
from fslogic.unifier.typed.sorts import Sort
from fslogic.unifier.typed.theory import Theory


class Completion:
    """True is a proof, and False says nothing. Only conjunctive types are taken up."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._types: dict[str, bool] = {}
        #: The sorts that are known to have a value, and those whose one most general type will do for a structure.
        self._filled: set[Sort] = set()
        self._plain: set[Sort] = set()

    def has_structure(self, name: str) -> bool:
        """Whether some valid structure without a cycle has exactly this type."""
        if name not in self._types:
            # While it is sought, the type has none, so that it is not its own part.
            self._types[name] = False
            try:
                is_plain = (sort := self._theory.sorts.typed(name)).tops == [name] and self._is_plain(sort)
                expansion = self._theory.expansion(name) if is_plain else None
                found = isinstance(expansion, Expansion) and expansion.root.sort is sort and self.completes(expansion)
            finally:
                del self._types[name]
            self._types[name] = found
        return self._types[name]

    def completes(self, graph: TypedGraph | Expansion) -> bool:
        """Whether some valid structure without a cycle is all that a settled graph says."""
        if graph.loose or graph.conditional:
            return False
        root = current(graph.root)
        return self._is_filled(root.sort) if root.arcs is None else self._closes(root, root.arcs, {})

    def _closes(self, node: TypedNode, arcs: dict[str, TypedNode], closed: dict[TypedNode, bool]) -> bool:
        if not (node.done and (node.sort in self._plain or self._is_plain(node.sort))):
            return False
        closed[node], filled = False, self._filled
        for part in arcs.values():
            if part.forward is not None:
                part = current(part)
            if part.arcs is None:
                if part.sort not in filled and not self._is_filled(part.sort):
                    return False
            elif not (closed[part] if part in closed else self._closes(part, part.arcs, closed)):
                return False
        closed[node] = True
        return True

    def _is_plain(self, sort: Sort) -> bool:
        is_one = sort.is_structure and len(sort.tops) == 1 and sort.supertypes == sort.tops
        if is_one and self._theory.schema.conventions.is_conjunctive(sort.tops[0]):
            self._plain.add(sort)
        return sort in self._plain

    def _is_filled(self, sort: Sort) -> bool:
        if sort.heads & ATOMS or (self._is_plain(sort) and self.has_structure(sort.supertypes[0])):
            self._filled.add(sort)
        return sort in self._filled
