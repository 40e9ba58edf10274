"""A question as a formula, with the declarations unfolded as far as a plan says.

Every valid structure gives a solution of the formula, so *no solution* is a proof. A solution in which the literal
`closed` holds leaves nothing unexamined, and can be read back as a structure. Between the two, the plan is extended.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fslogic.model import heads as h
from fslogic.model.heads import Heads
from fslogic.model.paths import Path
from fslogic.model.values import And, Collection, Structure, Value
from fslogic.schema.bounds import written_order
from fslogic.schema.schema import Feature, Schema, Source
from fslogic.translate.formula import FALSE, TRUE
from fslogic.translate.matching import watch
from fslogic.translate.opaque import MAX_LIST_ITEMS, OpaqueFitter
from fslogic.translate.searching import TESTED
from fslogic.translate.sharing import SORTS, SharingTree
from fslogic.translate.tree import PathNode

_LARGE_HIERARCHY = 200
#: The most types that are activated at a node before any solution calls for them.
_BREADTH = 12
_FINE_CLASS = 300


@dataclass
class Plan:
    """How far to *unfold*: at which paths to apply the declarations of which types, which is to *activate* them."""

    #: The types to activate, and the least number of slots, at some paths.
    types: dict[Path, int] = field(default_factory=dict)
    slots: dict[Path, int] = field(default_factory=dict)
    #: The heads that searches are to look into at some paths, although no type is activated for them.
    searched: dict[Path, Heads] = field(default_factory=dict)
    #: Other nodes are unfolded, one for each 40 of `nodes`, while the tree has gained fewer than `nodes` and while
    #: a type recurs less often than `repeats`.
    nodes: int = 1500
    repeats: int = 2
    #: Whether to unfold, too, the nodes that nothing reaches into, if their type has no known witness.
    leaves: bool = False
    #: Whether a node that is not unfolded may be one of its ancestors over again.
    fold: bool = False
    #: Whether that was tried before, in vain.
    folded: bool = False
    #: Whether each symbol and string of a range gets a class of its own.
    fine: bool = False
    #: Types that no node but the root needs to have.
    excluded: int = 0
    #: The most gates in all the unfoldings for one question.
    gates: int = 300_000


class Lemmas(NamedTuple):
    """What is known of types: a valid structure of each of some, and the declarations that leave others empty."""

    witnesses: Mapping[str, Value]
    empty: Mapping[str, Sequence[Source]]
    #: Whether a complete value fits a description.
    evaluate: Callable[[Value, Value], bool]


class Translation:
    """The formula for a `base` description that must hold, and for `probes`: others to assume or deny."""

    def __init__(self, schema: Schema, base: Value, probes: Sequence[Value], plan: Plan, lemmas: Lemmas) -> None:
        self.schema, self.hierarchy, self.plan = schema, schema.hierarchy, plan
        self.lemmas = lemmas._replace(witnesses=dict(lemmas.witnesses), empty=dict(lemmas.empty))
        self.witnessed = sum(map(self.hierarchy.bit, lemmas.witnesses))
        conjunctive = schema.conventions.holds_conjunctive(schema.bounds(base).upper.types)
        #: Whether there are so many types that only what a solution calls for should be unfolded.
        self.wide = conjunctive or len(self.hierarchy.declared) > _LARGE_HIERARCHY
        self.tree = SharingTree(schema, plan.slots)
        self.circuit = self.tree.circuit
        self.fitter = OpaqueFitter(self.tree, schema.bounds, lemmas.evaluate)
        #: What holds of all values, whatever the declarations say.
        self.axioms: list[int] = []
        self._demands: dict[Source, list[int]] = {}
        self._all_on = 0
        self._applied: set[tuple[PathNode, Source]] = set()

        self._narrow(self.tree.root, base)
        self.base, *self.probes = [self.literal(description) for description in (base, *probes)]
        self.axioms.append(self.tree.present(self.tree.root))
        self._unfold()
        #: For each type that is known to be empty: no node below the root has it.
        self.emptied = {name: self._nowhere(self.hierarchy.below(name)) for name in lemmas.empty}
        #: No node below the root has an excluded type.
        self.shallow = self._nowhere(plan.excluded)
        ranges = [source.range for source in self._demands if isinstance(source, Feature)]
        self.rank = written_order([*ranges, base, *probes])
        self._freeze()
        #: For each declaration: it holds at every node where it is applied.
        self.sources = {source: self.circuit.all(literals) for source, literals in self._demands.items()}
        #: For each node that may hide something: it does not.
        self.closures = {node: closure for node in self.tree.nodes if (closure := self._closure(node)) != TRUE}
        self.closed = self.circuit.all(self.closures.values())

    def literal(self, description: Value) -> int:
        """The root fits. Once the translation is made, this raises `Frozen` if the tree cannot tell."""
        return self.fitter.fits(self.tree.root, description)

    def node(self, path: Path) -> PathNode | None:
        node: PathNode | None = self.tree.root
        for step in path:
            if node is not None:
                node = node.children.get(step) if isinstance(step, str) else next(iter(node.slots[step:]), None)
        return node

    def _narrow(self, root: PathNode, base: Value) -> None:
        """Note the heads that the base leaves at its paths, so that tests for others need no nodes."""
        stack, seen = [(root, base)], set()
        while stack:
            node, part = stack.pop()
            if (node, id(part)) in seen:
                continue
            seen.add((node, id(part)))
            node.only = self.schema.bounds(part).upper & (h.ALL_HEADS if node.only is None else node.only)
            self.axioms.append(self.tree.test(node, node.only))
            if isinstance(part, And):
                stack += [(node, item) for item in reversed(part.items)]
            elif isinstance(part, Structure):
                stack += [(self.tree.child(node, name), item) for name, item in part.features.items()]
            elif isinstance(part, Collection) and part.org == "list" and len(part.items) <= MAX_LIST_ITEMS:
                stack += zip(self.tree.slots(node, "list", len(part.items)), part.items, strict=False)

    def _unfold(self) -> None:
        tree = self.tree
        tree.define_later()
        asked = {node for node in tree.nodes if node.children} | {tree.root}
        most_nodes = len(tree.nodes) + self.plan.nodes
        self._few = len(tree.nodes) + self.plan.nodes // 6
        unasked = 0

        def searched(node: PathNode) -> Heads:
            return self.plan.searched.get(node.path, h.NO_HEADS) | (
                TESTED if node.active or node in asked else h.NO_HEADS
            )

        while True:
            growth = tree.growth
            for node in tree.nodes:
                wanted = self.plan.types.get(node.path, 0)
                if node in asked or (len(tree.nodes) < most_nodes and unasked < self.plan.nodes // 40):
                    wanted |= self._likely(node, asked)
                if wanted & ~node.active:
                    unasked += node not in asked and not node.active
                    self._activate(node, wanted & ~node.active)
            self.fitter.searches.advance(searched)
            tree.define_later()
            if self.plan.fold:
                self._fold()
            tree.align()
            if growth == tree.growth:
                self.fitter.searches.define()
                return

    def candidates(self, node: PathNode) -> int:
        """The declared types that tests name at a node, and that it may have."""
        types = node.hint & self.hierarchy.closed & self.hierarchy.instantiable
        return types & (-1 if node.only is None else node.only.types) & ~(self.plan.excluded if node.parent else 0)

    def _likely(self, node: PathNode, asked: set[PathNode]) -> int:
        """The types to activate at a node before any solution calls for them."""
        types = self.candidates(node)
        if not types or not (node.children or node in asked or (self.plan.leaves and not types & self.witnessed)):
            return 0
        repeats, above = 0, None if node in asked else node.parent
        while above:
            repeats += bool(above.active & types)
            above = None if above in asked else above.parent
        if (repeats or node not in asked) and (
            repeats >= self.plan.repeats or (repeats and len(self.tree.nodes) > self._few)
        ):
            return 0
        breadth = 1 if self.wide else _BREADTH
        if types.bit_count() <= breadth:
            return types
        return sum(map(self.hierarchy.bit, self.hierarchy.most_general(types)[:breadth]))

    def _activate(self, node: PathNode, types: int) -> None:
        """Apply the declarations of these types at a node, each for all the types that it governs."""
        tree, circuit, fits = self.tree, self.circuit, self.fitter.fits
        tree.grow()
        node.active |= types
        for name in self.hierarchy.names(types):
            info = self.schema.info(name)
            for feature in info.features:
                tree.child(node, feature)
            for source in info.sources:
                if (node, source) in self._applied:
                    continue
                self._applied.add((node, source))
                watch(circuit)
                if isinstance(source, Feature):
                    child = node.children[source.name]
                    there, fit = tree.present(child), fits(child, source.range)
                    demand = circuit.implies(there, fit) if source.optional else circuit.all((there, fit))
                else:
                    left = fits(node, source.left)
                    right = fits(node, source.right) if left != FALSE or source.both_ways else TRUE
                    demand = circuit.iff(left, right) if source.both_ways else circuit.implies(left, right)
                governed = tree.test(node, Heads(types=self.schema.governed(source)))
                self._demands.setdefault(source, []).append(circuit.implies(governed, demand))

    def _fold(self) -> None:
        for node in self.tree.nodes:
            above, types = node.parent, self.candidates(node) & ~node.active
            while above and types:
                if above.active & types:
                    self.tree.join((above, node))
                above = above.parent

    def _nowhere(self, types: int) -> int:
        return self.circuit.all(
            [-self.tree.test(node, Heads(types=types)) for node in self.tree.nodes[1:] if node.hint & types]
        )

    def _freeze(self) -> None:
        tree, circuit, hierarchy = self.tree, self.circuit, self.hierarchy
        for node in tree.nodes:
            for name, child in node.children.items():
                allowed = tree.test(node, Heads(types=self.schema.allowing(name)))
                self.axioms.append(circuit.implies(tree.present(child), allowed))
            before = tree.test(node, Heads(node.orgs))
            for filled in [*map(tree.present, node.slots), node.more]:
                self.axioms.append(circuit.implies(filled, before))
                before = filled
        universe = h.ALL_HEADS._replace(types=hierarchy.instantiable)
        fine = _FINE_CLASS if self.plan.fine else 0
        for node in tree.nodes:
            if node not in tree.group_of:
                tree.classify([node], (), universe, self.rank, fine)
        for group in tree.groups():
            active = {hierarchy.bit(name) for node in group for name in hierarchy.names(node.active)}
            apart = [Heads(types=types) for types in (hierarchy.closed, self.witnessed, *sorted(active))]
            tree.classify(group, [*SORTS, *apart], universe, self.rank, max(fine, len(group)))
        tree.frozen = True
        self.axioms += [*tree.equality_axioms(), *self.fitter.axioms(), *self.fitter.searches.axioms()]

    def stands_alone(self, node: PathNode, heads: Heads) -> bool:
        """Whether a value of this class can be made from the node and what lies below it."""
        return bool(heads - h.STRUCTURES or heads.types & (node.active | ~self.hierarchy.closed))

    def _closure(self, node: PathNode) -> int:
        tree, circuit = self.tree, self.circuit
        own = tree.among(node, lambda heads: self.stands_alone(node, heads))
        short = circuit.any([-node.more, *self.fitter.long.get(node, {}).values()])
        short = circuit.all((short, self.fitter.searches.closure(node)))
        if own == TRUE:
            return short
        borrowed = FALSE if node.children else tree.among(node, lambda heads: heads.types & self.witnessed)
        others = [other for other in tree.group_of.get(node, ()) if other is not node]
        if borrowed != FALSE:
            # A type has one witness, so the node may take it only if no node has to differ from it.
            agree = [circuit.implies(tree.same_class(node, other), tree.same(node, other)) for other in others]
            borrowed = circuit.all([borrowed, *agree])
        copies = [circuit.all((tree.same(node, other), self._active(other))) for other in others if other.active]
        return circuit.all((short, circuit.any([own, borrowed, *copies])))

    def _active(self, node: PathNode) -> int:
        return self.tree.among(node, lambda heads: heads.types & node.active)

    def switched_on(self, off: Iterable[Source]) -> list[int]:
        """The literals that say that all declarations hold but these, with the lemmas that follow."""
        disabled = set(off)
        if not disabled and self._all_on:
            return [self._all_on]
        literals = [literal for source, literal in self.sources.items() if source not in disabled]
        literals += [literal for name, literal in self.emptied.items() if disabled.isdisjoint(self.lemmas.empty[name])]
        self._all_on = self._all_on if disabled else self.circuit.all(literals)
        return literals if disabled else [self._all_on]

    def cited(self) -> list[Source]:
        """The declarations that the formula rests on."""
        lemmas = [self.lemmas.empty[name] for name, literal in self.emptied.items() if literal != TRUE]
        return list(dict.fromkeys([*self.sources, *[source for sources in lemmas for source in sources]]))
