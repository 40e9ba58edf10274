"""Unifying the same few graphs with one another many times, for a yes or a no, as a parser would.

A trial changes both graphs in place and then undoes that, so it costs no copy. The types must be conjunctive. As in a
parser, a cycle is a failure, and so is a type that must contain itself.
"""

from __future__ import annotations

from collections.abc import Iterator

from fslogic.model.errors import Undecided
from fslogic.model.limits import deep
from fslogic.model.paths import FeaturePath
from fslogic.model.values import Value
from fslogic.schema.schema import Schema
from fslogic.unifier.outcomes import Contradiction, NeedsSolver
from fslogic.unifier.typed.graph import Refuted, TypedGraph, TypedNode
from fslogic.unifier.typed.sorts import Sort, Sorts
from fslogic.unifier.typed.theory import Theory

#: How often one trial may bring in the constraints of a type. Types can compute, and need never come to an end.
_MAX_GROWTH = 2000
_ENDLESS = "the types go on adding structure"


class TrialNode:
    """One value. If it has `arcs`, they hold all that its type says. Without, it is any value of its sort."""

    __slots__ = ("arcs", "forward", "sort")

    def __init__(self, sort: Sort, arcs: dict[str, TrialNode] | None = None) -> None:
        self.sort = sort
        self.arcs = arcs
        self.forward: TrialNode | None = None


class Trials:
    """Makes the graphs for trials under one schema, and tries them."""

    def __init__(self, schema: Schema) -> None:
        self._theory = Theory(schema, Sorts(schema))
        #: What the types say of each sort, or None if no finite value has that sort. Trials use only copies.
        self._models: dict[Sort, TrialNode | None] = {}
        self._copies: dict[Sort, list[TrialNode]] = {}

    @deep
    def graph(self, description: Value) -> TrialNode | None:
        """All that holds of a bound description, or None if no finite structure fits. May raise `Undecided`."""
        try:
            graph = self._theory.graph(description, unfold=True)
            return None if isinstance(graph, Contradiction) else self._taken(graph)
        except NeedsSolver:
            raise Undecided(_ENDLESS) from None

    def _taken(self, graph: TypedGraph) -> TrialNode | None:
        if graph.loose:
            raise NeedsSolver
        root = copied(graph.root)
        for sort in dict.fromkeys(node.sort for node in _nodes(root) if node.arcs is None):
            if not self._model(sort):
                return None
        return None if _is_cyclic(root) else root

    def _model(self, sort: Sort) -> TrialNode | None:
        if sort not in self._models:
            # A sort that is met again while this is worked out must contain itself.
            self._models[sort] = None
            try:
                model = self._expanded(sort)
            finally:
                del self._models[sort]
            self._models[sort] = model
        return self._models[sort]

    def _expanded(self, sort: Sort) -> TrialNode | None:
        if not sort.is_structure or sort.is_empty:
            return None if sort.is_empty else TrialNode(sort)
        graph = self._theory.new_graph()
        try:
            graph.narrow(graph.root, sort)
            graph.open(graph.root)
            self._theory.saturate(graph)
        except Refuted:
            return None
        return self._taken(graph)

    def arcs(self, node: TrialNode) -> dict[str, TrialNode]:
        """The features of a node, only to be looked at: they may be those of its type."""
        arcs = node.arcs
        if arcs is None and (model := self._models[node.sort]):
            arcs = model.arcs
        return arcs or {}

    def open(self, node: TrialNode) -> dict[str, TrialNode]:
        """The features of a node, which are its own from now on."""
        if node.arcs is None and (model := self._models[node.sort]):
            node.arcs = copied(model).arcs
        return node.arcs or {}

    def unifies(self, one: TrialNode, other: TrialNode) -> bool:
        """Whether nodes of two different graphs unify. Both are left as they were. May raise `Undecided`."""
        return self.outcome(one, other, None) is not None

    @deep
    def outcome(self, one: TrialNode, other: TrialNode, wanted: TrialNode | None) -> TrialNode | None:
        """A copy of the `wanted` node as the unification leaves it, or else `one` itself. None if they do not unify."""
        moved: list[TrialNode] = []
        changed: list[tuple[TrialNode, Sort, dict[str, TrialNode] | None]] = []
        try:
            if not self._merge(one, other, moved, changed) or _is_cyclic(one):
                return None
            return copied(wanted) if wanted else one
        except NeedsSolver:
            if _is_cyclic(one):
                return None
            raise Undecided(_ENDLESS) from None
        finally:
            for node in moved:
                node.forward = None
            for node, sort, arcs in reversed(changed):
                node.sort, node.arcs = sort, arcs

    def _merge(
        self,
        one: TrialNode,
        other: TrialNode,
        moved: list[TrialNode],
        changed: list[tuple[TrialNode, Sort, dict[str, TrialNode] | None]],
    ) -> bool:
        pairs, lent = [(one, other)], list[Sort]()
        for kept, gone in pairs:
            while kept.forward is not None:
                kept = kept.forward
            while gone.forward is not None:
                gone = gone.forward
            if kept is gone:
                continue
            sort = kept.sort
            if sort is not gone.sort:
                sort = sort & gone.sort
                if sort is not kept.sort and sort is not gone.sort and not self._model(sort):
                    return False
            if kept.arcs is None and (gone.arcs is not None or sort is gone.sort):
                kept, gone = gone, kept
            arcs, more = kept.arcs, gone.arcs
            gone.forward = kept
            moved.append(gone)
            if sort is not kept.sort:
                changed.append((kept, kept.sort, arcs))
                kept.sort = sort
                if arcs is not None and (more is None or sort is not gone.sort):
                    pairs.append((kept, self._lend(sort, lent)))
            if more and arcs is not None:
                for name, part in more.items():
                    mine = arcs.get(name)
                    if mine is None:
                        changed.append((kept, sort, arcs))
                        arcs = kept.arcs = {**arcs, name: part}
                    else:
                        pairs.append((mine, part))
        return True

    def _lend(self, sort: Sort, lent: list[Sort]) -> TrialNode:
        """A copy of what the types say of a sort, which this trial has not used yet."""
        copies, used, model = self._copies.setdefault(sort, []), lent.count(sort), self._model(sort)
        if len(lent) > _MAX_GROWTH or model is None:
            raise NeedsSolver
        if used == len(copies):
            copies.append(copied(model))
        lent.append(sort)
        return copies[used]


def copied(root: TrialNode | TypedNode) -> TrialNode:
    """A graph that has no node in common with this one."""
    twins: dict[object, TrialNode] = {}
    waiting = []

    def twin(node: TrialNode | TypedNode) -> TrialNode:
        while node.forward is not None:
            node = node.forward
        if node not in twins:
            twins[node] = TrialNode(node.sort)
            waiting.append(node)
        return twins[node]

    made = twin(root)
    for node in waiting:
        if node.arcs is not None:
            twins[node].arcs = {name: twin(part) for name, part in node.arcs.items()}
    return made


def clashing_path(one: TrialNode, other: TrialNode) -> FeaturePath | None:
    """A shortest path at which two graphs, as they stand, have sorts with nothing in common."""
    waiting: list[tuple[TrialNode, TrialNode, FeaturePath]] = [(one, other, ())]
    seen = set()
    for ours, theirs, path in waiting:
        if (ours.sort & theirs.sort).is_empty:
            return path
        if ours.arcs and theirs.arcs and (ours, theirs) not in seen:
            seen.add((ours, theirs))
            waiting += [
                (part, theirs.arcs[name], (*path, name)) for name, part in ours.arcs.items() if name in theirs.arcs
            ]
    return None


def _nodes(root: TrialNode) -> Iterator[TrialNode]:
    waiting, seen = [root], {root}
    for node in waiting:
        yield node
        for part in node.arcs.values() if node.arcs else ():
            if part not in seen:
                seen.add(part)
                waiting.append(part)


def _is_cyclic(root: TrialNode) -> bool:
    while root.forward is not None:
        root = root.forward
    on_the_way = {root: True}
    stack = [(root, iter((root.arcs or {}).values()))]
    while stack:
        for part in stack[-1][1]:
            while part.forward is not None:
                part = part.forward
            if part.arcs:
                state = on_the_way.get(part)
                if state:
                    return True
                if state is None:
                    on_the_way[part] = True
                    stack.append((part, iter(part.arcs.values())))
                    break
        else:
            on_the_way[stack.pop()[0]] = False
    return False
