"""`@some` in a tree that ends: a *search* has one literal at each node that it reaches.

Where the search has looked into a node, the literal follows from the node and its parts. Elsewhere it is free, as far
as the head allows, and a solution is closed only if the node is a copy of one that was looked into. Where copies can
form a cycle, each step of a search has to come nearer, so that the cycle cannot stand in for what is sought.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import combinations

from fslogic.model.heads import COLLECTIONS, ORG_FLAGS, PRESENT, Heads
from fslogic.model.values import ORGS, Some, Value
from fslogic.schema.bounds import BoundsTable
from fslogic.translate.formula import FALSE
from fslogic.translate.sharing import SharingTree
from fslogic.translate.tree import PathNode

#: The heads of the values that a search tests, and does not only pass through.
TESTED = PRESENT - COLLECTIONS


@dataclass
class _SearchState:
    """One search at one node. `ways` are its literals for the heads that were `seen`; for others it is `hidden`."""

    literal: int
    seen: Heads = field(default_factory=Heads)
    ways: list[int] = field(default_factory=list)
    #: The node itself is what is sought.
    here: int = FALSE
    hidden: int = FALSE


class Searches:
    """The searches in one tree. `fits` translates a description at a node."""

    def __init__(self, tree: SharingTree, bounds: BoundsTable, fits: Callable[[PathNode, Value], int]) -> None:
        self._tree, self._circuit, self._bounds, self._fits = tree, tree.circuit, bounds, fits
        self._at: dict[PathNode, dict[Some, _SearchState]] = {}

    def literal(self, node: PathNode, some: Some) -> int:
        if some not in self._at.get(node, ()):
            self._tree.grow()
            self._at.setdefault(node, {})[some] = _SearchState(self._circuit.placeholder())
        return self._at[node][some].literal

    def advance(self, wanted: Callable[[PathNode], Heads]) -> None:
        """Look into the nodes for the heads that are wanted there, and for the collections that have slots."""
        for node in self._tree.nodes if self._at else ():
            for some, search in list(self._at.get(node, {}).items()):
                new = (wanted(node) | Heads(node.orgs)) - search.seen
                if new:
                    self._tree.grow()
                if new & TESTED:
                    search.seen |= TESTED
                    search.here = self._fits(node, some.here)
                    search.ways += [self._fits(node, way) for way in some.in_features]
                for org in [org for org in ORGS if new.flags & ORG_FLAGS[org]]:
                    search.seen |= Heads(ORG_FLAGS[org])
                    search.ways.append(self._fits(node, some.in_members(org)))
                for slot in node.slots:
                    self.literal(slot, some)
        for group in self._tree.groups() if self._at else ():
            for some in dict.fromkeys(some for node in group for some in self._at.get(node, ())):
                for node in group:
                    self.literal(node, some)

    def define(self) -> None:
        """Give each literal its meaning, once the tree has stopped growing."""
        tree, circuit = self._tree, self._circuit
        for node, searches in self._at.items():
            for some, search in searches.items():
                lower, upper = self._bounds(some)
                search.here = circuit.any((search.here, tree.test(node, lower)))
                search.hidden = tree.test(node, upper - lower - search.seen)
                guess = FALSE if search.hidden == FALSE else circuit.all((search.hidden, circuit.flag()))
                circuit.define(search.literal, circuit.any([search.here, *search.ways, guess]))

    def axioms(self) -> Iterator[int]:
        """In a frozen tree: a search has one outcome for equal values, and does not succeed by going round."""
        tree, circuit = self._tree, self._circuit
        for some in dict.fromkeys(some for searches in self._at.values() for some in searches):
            at = {node: searches[some] for node, searches in self._at.items() if some in searches}
            # Only the order of the distances matters, so there need be no more of them than there are nodes.
            digits = range(len(at).bit_length() if tree.may_cycle else 0)
            distance = {node: [circuit.flag() for _ in digits] for node in at}
            for left, right in (pair for group in tree.groups() if group[0] in at for pair in combinations(group, 2)):
                alike = map(circuit.iff, [at[left].literal, *distance[left]], [at[right].literal, *distance[right]])
                yield circuit.implies(tree.same(left, right), circuit.all(alike))
            for node, search in at.items() if digits else ():
                parts = [part for part in (*map(node.children.get, some.features), *node.slots) if part and part in at]
                steps = [circuit.all((at[part].literal, self._less(distance[part], distance[node]))) for part in parts]
                yield circuit.implies(search.literal, circuit.any([search.here, search.hidden, node.more, *steps]))

    def _less(self, left: list[int], right: list[int]) -> int:
        circuit, less = self._circuit, FALSE
        for mine, theirs in zip(left, right, strict=True):
            less = circuit.any((circuit.all((-mine, theirs)), circuit.all((circuit.implies(mine, theirs), less))))
        return less

    def closure(self, node: PathNode) -> int:
        """In a frozen tree: no search is left to a guess at this node."""
        tree, circuit, settled = self._tree, self._circuit, []
        for some, search in self._at.get(node, {}).items():
            others = tree.group_of.get(node, ()) if search.hidden != FALSE else ()
            models = [other for other in others if self._at[other][some].seen - search.seen]
            copies = [circuit.all((tree.same(node, other), -self._at[other][some].hidden)) for other in models]
            settled.append(circuit.any([-search.hidden, *copies]))
        return circuit.all(settled)

    def reach(self, node: PathNode) -> bool:
        """Whether some search gets to this node."""
        return node in self._at
