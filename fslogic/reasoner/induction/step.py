"""The formula for one step of an induction: a value at the root, and the states of its children."""

import math
from collections.abc import Iterable, Mapping
from itertools import product

from fslogic.model.heads import ORG_FLAGS, Heads
from fslogic.model.labels import canonical
from fslogic.model.paths import Path
from fslogic.model.values import And, Collection, Every, Merge, Structure, Value, walk
from fslogic.reasoner.induction.observables import GOAL, Observables
from fslogic.schema.bounds import describe
from fslogic.schema.ranges import ranges_for
from fslogic.schema.schema import Feature, Source
from fslogic.translate.formula import FALSE, Solution, bits
from fslogic.translate.tree import PathNode
from fslogic.translate.unfolding import Lemmas, Plan, Translation
from fslogic.translate.witness import SolutionReader
from fslogic.unifier.evaluate import Evaluator

#: Numbers of observables that all hold, or where negative do not. A *state* has all those of one family.
Traits = frozenset[int]


class StepTranslation(Translation):
    """The declarations are applied at the root and at its children, which spares lemmas that only repeat them.

    Where children are members, those about collections are left out below the root: they would square the slots.
    """

    def __init__(self, observables: Observables, evaluator: Evaluator, slots: dict[Path, int]) -> None:
        self.observables, reach = observables, observables.reach
        schema, hierarchy = reach.schema, reach.schema.hierarchy
        self._declared = reach.types & hierarchy.closed & hierarchy.instantiable
        self._bounded = sum(1 << at for at in bits(self._declared) if ranges_for(schema).height(1 << at) < math.inf)
        self._routes: dict[tuple[str | None, int], int] = {}
        for (feature, orgs), types in reach.routes.items():
            self._routes[feature, len(orgs)] = self._routes.get((feature, len(orgs)), 0) | types
        self._collects = any(route.orgs for route in reach.routes)
        #: For the root and each node that may hold a child, the literal of each observable that it may have.
        self.seen: dict[PathNode, dict[int, int]] = {}
        base = describe(schema.bounds(reach.goal).upper | Heads(types=reach.types), hierarchy)
        super().__init__(schema, base, (), Plan(slots=slots, nodes=10**7), Lemmas({}, {}, evaluator.fits))
        circuit, root = self.circuit, self.tree.root
        markers = [family.marker for family in observables.families]
        #: For each node that may hold a child: it does.
        self.is_child = {
            node: circuit.any([seen.get(marker, FALSE) for marker in markers])
            for node, seen in self.seen.items()
            if node is not root
        }
        #: All but the children can be read off a solution.
        self.readable = circuit.all(
            [circuit.any((closure, self._in_child(node))) for node, closure in self.closures.items()]
        )

    def _in_child(self, node: PathNode | None) -> int:
        """It is a child, or lies in one. A structure that no test leads to, as in a list of any values, is none."""
        ways = []
        while node:
            ways.append(self.is_child.get(node, FALSE))
            node = node.parent
        return self.circuit.any(ways)

    def _types_at(self, node: PathNode) -> int:
        path = node.path
        if not path:
            return -1
        feature = path[0] if isinstance(path[0], str) else None
        return self._routes.get((feature, len(path) - (feature is not None)), 0) if _is_own(node) else 0

    def _likely(self, node: PathNode, asked: set[PathNode]) -> int:
        # Equal parts make equal wholes only where it is known what parts there are.
        compared = self.candidates(node) & self._bounded if node in self.tree.group_of else 0
        return self._types_at(node) & self._declared | compared

    def _activate(self, node: PathNode, types: int) -> None:
        for name in self.hierarchy.names(types) if node.parent and self._collects else ():
            sources = self.schema.info(name).sources
            self._applied |= {(node, source) for source in sources if _is_about_members(source)}
        super()._activate(node, types)

    def _unfold(self) -> None:
        self.tree.later(self._observe)
        super()._unfold()

    def _freeze(self) -> None:
        #: The nodes that make up the root, down to its children.
        self.own = [node for node in self.tree.nodes if _is_own(node)]
        for slots in self.alike():
            for slot, heads in product(slots, dict.fromkeys(test for each in slots for test in each.tests)):
                self.tree.test(slot, heads)
        super()._freeze()

    def alike(self) -> list[list[PathNode]]:
        """The slots inside each set or bag of the root, by their depth. A member may stand in any of one depth."""
        groups = []
        for node in self.own:
            slots = node.slots if node.orgs & ~ORG_FLAGS["list"] else []
            while slots:
                groups.append(slots)
                slots = [inner for slot in slots for inner in slot.slots]
        return groups

    def _observe(self) -> int:
        tree, fits = self.tree, self.fitter.fits
        for node in list(tree.nodes):
            if node not in self.seen and (types := self._types_at(node)):
                self.seen[node] = {
                    number: fits(node, each.description)
                    if number == GOAL
                    else self.circuit.all((tree.test(node, Heads(types=each.types)), fits(node, each.description)))
                    for number, each in self.observables.all.items()
                    if each.types & types
                }
        for (feature, orgs), atoms in self.observables.reach.unseen.items():
            # Each gets a class of its own, so that the classes tell which values are equal.
            nodes = [tree.root.children[feature]] if feature in tree.root.children else []
            for _ in orgs:
                nodes = [slot for node in nodes for slot in node.slots]
            for node, atom in product(nodes, atoms):
                tree.test(node, Heads.of_atom(atom))
        return FALSE

    def literals(self, node: PathNode, traits: Iterable[int]) -> list[int]:
        seen = self.seen[node]
        return [seen.get(number, FALSE) if number > 0 else -seen.get(-number, FALSE) for number in traits]

    def has(self, node: PathNode, traits: Iterable[int]) -> int:
        return self.circuit.all(self.literals(node, traits))

    def no_child_has(self, traits: Traits) -> int:
        circuit = self.circuit
        return circuit.all([-circuit.all((there, self.has(node, traits))) for node, there in self.is_child.items()])

    def children(self, solution: Solution) -> dict[PathNode, Traits]:
        """The state of each child in a solution."""
        wanted = [literal for node in self.is_child for literal in self.seen[node].values()]
        truth = dict(zip(wanted, self.circuit.evaluate(wanted, solution), strict=True))
        return {
            node: frozenset(number if truth[seen[number]] else -number for number in family.numbers)
            for node in self.is_child
            for family in self.observables.families
            if family.marker in (seen := self.seen[node]) and truth[seen[family.marker]]
        }

    def assemble(self, solution: Solution, children: Mapping[PathNode, Value]) -> Value | None:
        """The root of a readable solution over these children, unless that makes a cycle. It need not be valid."""
        reader = _Grafter(self, solution)
        for node, child in children.items():
            reader.share_parts(node, child)
        for node, child in children.items():
            reader.graft(node, child)
        value = reader.value(self.tree.root)
        return None if reader.loop else canonical(value)


def _is_own(node: PathNode) -> bool:
    return all(isinstance(step, int) for step in node.path[1:])


def _is_about_members(source: Source) -> bool:
    sides = (source.range,) if isinstance(source, Feature) else (source.left, source.right)
    return any(isinstance(part, Collection | Every | Merge) for part in walk(And(sides)))


class _Grafter(SolutionReader):
    """Reads a solution in which some nodes, and all that equal them, have their values already."""

    def graft(self, node: PathNode, value: Value) -> None:
        self._values.setdefault(self._key(node), value)

    def share_parts(self, node: PathNode, value: Value) -> None:
        parts: list[tuple[PathNode, Value]] = []
        if isinstance(value, Structure):
            parts = [(inner, value.features[name]) for name, inner in node.children.items() if name in value.features]
        elif isinstance(value, Collection) and value.org == "list":
            parts = list(zip(node.slots, value.items, strict=False))
        for inner, part in parts:
            if self.solution[inner.variable]:
                self.graft(inner, part)
                self.share_parts(inner, part)
