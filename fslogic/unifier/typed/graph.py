"""Typed unification: a graph of what must hold of every valid structure that fits a description.

The graph never says more than follows, so a clash in it is a proof. It says less where a description or a
declaration is not conjunctive, and is then `loose`. A node without arcs stands for any valid value of its sort: the
constraints of a type are copied in only where something is said about the inside of the value.
"""

from __future__ import annotations

import copy
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from fslogic.model.labels import open_labels
from fslogic.model.limits import check_time
from fslogic.model.paths import FeaturePath
from fslogic.model.values import ANY, Alt, And, Collection, Every, Label, Not, Structure, Value
from fslogic.schema.schema import Schema
from fslogic.unifier.outcomes import Contradiction, NeedsSolver
from fslogic.unifier.typed.sorts import Sort, Sorts

#: How many structures the types may add to a graph, beyond ten for each that was described.
_MAX_GROWTH = 10_000
_MAX_VISITS = 200_000


class TypedNode:
    """One value. `arcs` are its features, `shapes` describe it as a collection. `done`: its constraints are in."""

    __slots__ = ("arcs", "done", "forward", "shapes", "sort")

    def __init__(self, sort: Sort) -> None:
        self.sort = sort
        self.arcs: dict[str, TypedNode] | None = None
        self.forward: TypedNode | None = None
        self.done = False
        self.shapes: tuple[Collection | Every, ...] = ()


def current(node: TypedNode) -> TypedNode:
    """The node that this one has become."""
    while node.forward is not None:
        node = node.forward
    return node


class Refuted(Exception):
    """Nothing fits. The path of the contradiction starts at the node."""

    def __init__(self, node: TypedNode, contradiction: Contradiction) -> None:
        self.node = node
        self.contradiction = contradiction


class Goal(NamedTuple):
    """A description that the graph cannot take in, at a node, with the labels in whose scope it stands."""

    node: TypedNode
    description: Value
    labels: dict[str, TypedNode]


@dataclass(frozen=True, slots=True)
class Expansion:
    """All that holds of a type, as a graph that is never changed. `conditional` if rules may yet add to it."""

    root: TypedNode
    loose: bool
    conditional: bool


class TypedGraph:
    """The nodes of one question. `expansion` gives that of a type, or None while it is itself being worked out."""

    def __init__(
        self, schema: Schema, sorts: Sorts, expansion: Callable[[str], Expansion | Contradiction | None]
    ) -> None:
        self._bounds = schema.bounds
        self.sorts = sorts
        self.root = TypedNode(sorts.present)
        self.loose = False
        self.conditional = False
        #: What nodes must not fit, and the alternations that they must fit.
        self.denials: list[Goal] = []
        self.choices: list[Goal] = []
        #: The rules that have fired, each as its node and its `id`.
        self.fired: set[tuple[TypedNode, int]] = set()
        self._expansion = expansion
        self._agenda: deque[TypedNode] = deque()
        self._room = _MAX_GROWTH
        self._visits, self._most_visits = 0, _MAX_VISITS

    def tick(self) -> None:
        """Count a structure of a description. Shared subterms can make them exponentially many."""
        self._visits += 1
        if not self._visits % 1000:
            check_time()
            if self._visits > self._most_visits:
                raise NeedsSolver

    def declare(self, fact: Value) -> None:
        """Impose one statement of a type on the root. Each has its own allowance: a long list in TDL makes many."""
        self._most_visits = self._visits + _MAX_VISITS
        self.impose(self.root, fact)

    def impose(self, node: TypedNode, description: Value, outer: dict[str, TypedNode] | None = None) -> None:
        """Say that a node fits a description, which has a label scope of its own unless `outer` is given."""
        labels = {} if outer is None else outer
        goals = len(self.denials) + len(self.choices)
        self._impose(node, description, labels)
        # A label in a part that was passed over still names one value for the negations beside it.
        for name in open_labels(description) if len(self.denials) + len(self.choices) > goals else ():
            labels.setdefault(name, TypedNode(self.sorts.present))

    def _impose(self, node: TypedNode, value: Value, labels: dict[str, TypedNode]) -> None:
        if isinstance(value, Structure):
            self.narrow(node, self.sorts.typed(value.type))
            self._room += 10
            self.tick()
            for name, part in value.features.items():
                arcs = self.open(node)
                child = arcs.get(name) or arcs.setdefault(name, TypedNode(self.sorts.free))
                self._impose(child, part, labels)
                if not current(child).sort.may_be_absent:
                    self.narrow(node, self.sorts.allowing(name), name)
        elif isinstance(value, Label):
            self.narrow(node, self.sorts.present)
            self.merge(labels.setdefault(value.name, node), node)
        elif isinstance(value, And):
            for item in value.items:
                self._impose(node, item, labels)
        else:
            lower, upper = self._bounds(value)
            self.narrow(node, self.sorts.of(upper))
            if lower != upper:
                self._put_off(node, value, labels)

    def _put_off(self, node: TypedNode, value: Value, labels: dict[str, TypedNode]) -> None:
        """Note a description that says more than its heads, and is neither a structure nor a conjunction."""
        self.loose = True
        if isinstance(value, Alt):
            self.choices.append(Goal(node, value, labels))
        elif isinstance(value, Not):
            for denied in value.item.items if isinstance(value.item, Alt) else [value.item]:
                if isinstance(denied, Not) and not denied.has_labels:
                    self._impose(node, denied.item, labels)
                else:
                    self.denials.append(Goal(node, denied, labels))
        elif isinstance(value, Collection | Every) and not value.has_labels:
            _add_shapes(current(node), (value,))

    def open(self, node: TypedNode) -> dict[str, TypedNode]:
        """The arcs of a structure. Those that its type calls for are there after `settle`."""
        node = current(node)
        if node.arcs is None:
            node.arcs = {}
            self._agenda.append(node)
        return node.arcs

    def narrow(self, node: TypedNode, sort: Sort, feature: str | None = None) -> None:
        """Keep a node to a sort, which may be that of the structures with some feature."""
        node = current(node)
        both = node.sort & sort
        if both is not node.sort:
            if both.is_empty:
                wanted = sort.outline() if feature is None else Structure(None, {feature: ANY})
                raise Refuted(node, Contradiction((), node.sort.outline(), wanted))
            node.sort, node.done = both, False
            if node.arcs is not None:
                self._agenda.append(node)

    def _take_head(self, node: TypedNode, other: TypedNode) -> None:
        """Give a node all that another has, but for its arcs, which the caller brings in."""
        if node.sort is not other.sort:
            self.narrow(node, other.sort)
        if other.done and node.sort is other.sort:
            node.done = True
        if other.shapes:
            _add_shapes(node, other.shapes)

    def merge(self, left: TypedNode, right: TypedNode) -> None:
        """Say that two nodes hold the same value."""
        pairs = [(left, right)]
        while pairs:
            node, other = map(current, pairs.pop())
            if node is other:
                continue
            self._take_head(node, other)
            other.forward = node
            if other.arcs is not None:
                arcs = self.open(node)
                for name, part in other.arcs.items():
                    if arcs.setdefault(name, part) is not part:
                        pairs.append((arcs[name], part))

    def absorb(self, node: TypedNode, expansion: Expansion | Contradiction) -> None:
        """Bring in the constraints of a type."""
        if isinstance(expansion, Contradiction):
            raise Refuted(node, expansion)
        self.loose |= expansion.loose
        self.conditional |= expansion.conditional
        self._absorb(node, expansion.root, {})

    def _absorb(self, node: TypedNode, model: TypedNode, twins: dict[TypedNode, TypedNode]) -> None:
        """Most of the time for a grammar goes here, so the common cases make no calls."""
        if node.forward is not None:
            node = current(node)
        twins[model] = node
        if node.sort is not model.sort or model.shapes:
            self._take_head(node, model)
        elif model.done:
            node.done = True
        if model.arcs is None:
            return
        arcs = node.arcs
        if arcs is None:
            self._copy_arcs(node, model.arcs, twins)
            return
        for name, part in model.arcs.items():
            mine = arcs.get(name)
            if part in twins:
                if mine is None:
                    arcs[name] = twins[part]
                    continue
                if mine is twins[part]:
                    continue
                self.merge(mine, twins[part])
            elif mine is not None and part.arcs is None and mine.sort is part.sort and not part.shapes:
                twins[part] = mine
                continue
            else:
                self._absorb(mine or arcs.setdefault(name, TypedNode(part.sort)), part, twins)
            if node.forward is not None:
                node = current(node)
                arcs = self.open(node)

    def _copy_arcs(self, node: TypedNode, model: dict[str, TypedNode], twins: dict[TypedNode, TypedNode]) -> None:
        """Give a node that has no arcs a copy of these. Nothing can clash."""
        self._room -= 1
        if not node.done:
            self._agenda.append(node)
        node.arcs = arcs = model.copy()
        for name, part in model.items():
            if part in twins:
                arcs[name] = twins[part]
            else:
                made = arcs[name] = twins[part] = TypedNode(part.sort)
                made.done, made.shapes = part.done, part.shapes
                if part.arcs is not None:
                    self._copy_arcs(made, part.arcs, twins)

    def settle(self) -> None:
        """Bring in the constraints of the type of each structure that has arcs, until none is left."""
        while self._agenda:
            node = current(self._agenda.popleft())
            if node.done:
                continue
            if self._room < 0:
                raise NeedsSolver
            check_time()
            sort = node.sort
            found = [self._expansion(name) for name in sort.supertypes]
            for expansion in filter(None, found):
                self.absorb(node, expansion)
            if None not in found and current(node).sort is sort:
                current(node).done = True

    def nodes(self) -> Iterator[TypedNode]:
        """Each node that the root leads to, nearest first. A node is handed out before its arcs are followed."""
        self.root = current(self.root)
        queue, seen = [self.root], {self.root}
        for node in queue:
            yield node
            arcs = current(node).arcs
            for name, part in arcs.items() if arcs else ():
                if part.forward is not None and arcs:
                    part = arcs[name] = current(part)
                if part not in seen:
                    seen.add(part)
                    queue.append(part)

    def branch(self) -> tuple[TypedGraph, Callable[[TypedNode], TypedNode]]:
        """A copy of a settled graph, and the way from a node to its copy."""
        twins = {node: TypedNode(node.sort) for node in self.nodes()}
        for node, made in twins.items():
            made.done, made.shapes = node.done, node.shapes
            if node.arcs is not None:
                made.arcs = {name: twins[part] for name, part in node.arcs.items()}

        def twin(node: TypedNode) -> TypedNode:
            return twins.get(current(node)) or twins.setdefault(current(node), TypedNode(current(node).sort))

        def moved(goals: list[Goal]) -> list[Goal]:
            return [Goal(twin(node), what, {n: twin(at) for n, at in labels.items()}) for node, what, labels in goals]

        other = copy.copy(self)
        other.root, other._agenda = twin(self.root), deque()
        other.denials, other.choices = moved(self.denials), moved(self.choices)
        other.fired = {(twins[node], rule) for node, rule in self.fired if node in twins}
        return other, twin

    def path_to(self, target: TypedNode) -> FeaturePath:
        """A shortest path from the root to a node."""
        came_by: dict[TypedNode, tuple[TypedNode, str]] = {}
        root, target = current(self.root), current(target)
        for node in self.nodes():
            for name, part in (node.arcs or {}).items():
                came_by.setdefault(current(part), (node, name))
        steps = []
        while target is not root and target in came_by:
            target, name = came_by[target]
            steps.append(name)
        return tuple(reversed(steps))

    def explain(self, refuted: Refuted) -> Contradiction:
        """The contradiction, with its path from the root."""
        path, left, right = refuted.contradiction
        return Contradiction((*self.path_to(refuted.node), *path), left, right)


def _add_shapes(node: TypedNode, shapes: tuple[Collection | Every, ...]) -> None:
    node.shapes += tuple(shape for shape in shapes if not any(shape is known for known in node.shapes))
