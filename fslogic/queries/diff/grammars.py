"""The structures that one TDL grammar allows and another does not, found in the graphs of the types.

Only the types that `changes` can reach are looked at. An example is an *outline*: a short description whose most
general structure is valid in `mine` and has a node that `theirs` rejects. A node without arcs can take any valid value
of its sort, so a type differs as soon as such a node has room for the example of another.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from fslogic.model.errors import Undecided
from fslogic.model.findings import Reason
from fslogic.model.heads import Heads
from fslogic.model.labels import conjoin
from fslogic.model.lazy import cached_property
from fslogic.model.limits import check_time
from fslogic.model.paths import FeaturePath, at_path
from fslogic.model.values import Alt, And, Label, Not, Structure, Value
from fslogic.queries.diff.changes import Changes, Obligation
from fslogic.queries.diff.structures import Example, OneWayDifference, not_shared
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.bounds import describe
from fslogic.schema.hierarchy import bits
from fslogic.schema.schema import Schema
from fslogic.unifier.outcomes import Contradiction, NeedsSolver
from fslogic.unifier.typed.completion import Completion
from fslogic.unifier.typed.consequences import Consequences
from fslogic.unifier.typed.graph import Expansion, Refuted, TypedGraph, TypedNode, current
from fslogic.unifier.typed.search import Clash, Witness
from fslogic.unifier.typed.sorts import Sort, Sorts
from fslogic.unifier.typed.theory import Theory

#: How many examples are searched for a plain contrast, such as `verb` where `noun` is demanded.
_CONTRASTS = 100
#: How many ways to narrow the inner values of one type are tried.
_NARROWINGS = 200
#: In a grammar with no more types than this, what the graphs leave open goes to the search that serves any system.
_SMALL = 300

#: Puts a description of one node at its place in the description of a whole structure.
_Around = Callable[[Value], Value]


class GrammarDifference:
    """What `mine` allows and `theirs` does not, as in `OneWayDifference`. All types of both must be conjunctive."""

    def __init__(self, mine: Schema, theirs: Schema, reworded: set[str], abridge: bool, finite: bool = False) -> None:
        self._mine, self._theirs, self._abridge, self._finite = mine, theirs, abridge, finite
        self._hierarchy, self._unifier = mine.hierarchy, reasoner_for(mine).unifier
        self.theory = Theory(mine, Sorts(mine))
        self._completion = Completion(self.theory)
        self._changes = Changes(mine, theirs, reworded)
        #: Examples by their exact type, and those types: first the ones that are rejected at the root, then by depth.
        self._examples: dict[str, Example] = {}
        self._layers: list[int] = []
        #: The types that have an example, those that may have one, and those that matter to the answer.
        self._found = self._doubted = self._wanted = 0
        self._contrasts, self._narrowings = _CONTRASTS, 0
        self._nearest: dict[Sort, Example | None] = {}
        self._is_settled = False
        #: The limit that cut the search short. What was found until then stands.
        self._limit: str | None = None

    def example(self, name: str) -> Example | None:
        """A structure of this type or a subtype, or None if there is provably none. May raise `Undecided`."""
        if name not in self._hierarchy.declared:
            return None
        if not self._is_settled:
            self._is_settled = True
            try:
                self._settle()
            except Undecided as limit:
                self._limit, self._doubted = limit.message, self._changes.reach
        below, own = self._hierarchy.below(name), self._examples.get(name)
        if own and own.type == name:
            return own
        is_open = bool(below & self._doubted)
        for stray, cause in self._changes.strays(name):
            if self._completion.has_structure(stray):
                reason = Reason(self._theirs.info(stray).place, f"{stray} is not a subtype of {name}")
                return Example(Structure(stray), cause, (reason,), True)
            is_open = is_open or not self._is_empty(stray)
        if below & self._found:
            return self._first(below, self._hierarchy.bit(name))
        if is_open and (self._limit or len(self._hierarchy.declared) > _SMALL):
            raise Undecided(self._limit or "it may hold a structure of a type that changed")
        return self._plain.example(name) if is_open else None

    @cached_property
    def _plain(self) -> OneWayDifference:
        return OneWayDifference(self._mine, self._theirs, self._abridge, self._finite)

    def _names(self, types: int) -> list[str]:
        return [name for name in self._hierarchy.names(types) if name is not None]

    def _first(self, types: int, preferred: int = 0) -> Example | None:
        """The example of one of these types, from the first layer that has any."""
        near = next((types & layer for layer in self._layers if types & layer), 0)
        return self._examples[self._names(1 << next(bits(near & preferred or near)))[0]] if near else None

    def _settle(self) -> None:
        """First the quick ways to an example, for the written types. Then all ways, for what those have left open."""
        hierarchy, reach = self._hierarchy, self._changes.reach
        written = [name for name, decl in hierarchy.declared.items() if not decl.generated]
        reached = [name for name in written if hierarchy.bit(name) & reach]
        reached.sort(key=lambda name: -hierarchy.below(name).bit_count())
        self._add_layer(reached, self._at_root)
        while self._found and self._add_layer(reached, self._in_open_node):
            pass
        for name in written:
            if not hierarchy.below(name) & self._found:
                self._wanted |= hierarchy.below(name) & reach
        # A type is the same only if it holds none that differs or is in doubt, so this goes on until nothing is added.
        before = None
        while before != (before := (self._found, self._doubted, self._wanted)):
            self._add_layer(self._names(self._wanted), self._anywhere)

    def _add_layer(self, names: list[str], search: Callable[[str], Example | None]) -> bool:
        layer = 0
        try:
            for name in [name for name in names if not self._hierarchy.bit(name) & self._found]:
                check_time()
                try:
                    example = search(name)
                except (NeedsSolver, Refuted):
                    self._doubted |= self._hierarchy.bit(name)
                    continue
                if example:
                    self._examples[name] = example
                    layer |= self._hierarchy.bit(name)
        finally:
            self._layers.append(layer)
            self._found |= layer
            self._nearest.clear()
        return bool(layer)

    def _is_empty(self, name: str) -> bool:
        return self.theory.refute(Structure(name), unfold=True) is not None

    def _graph(self, description: Value) -> TypedGraph | None:
        """None if nothing fits. Raises `NeedsSolver` unless it surely has a most general structure."""
        theory = self.theory
        graph = theory.graph(description, unfold=True)
        if isinstance(graph, Contradiction):
            return None
        if self._completion.completes(graph):
            return graph
        if theory.refute_within(graph):
            return None
        raise NeedsSolver

    def _at_root(self, name: str) -> Example | None:
        graph = self._graph(Structure(name)) if self._changes.demands(name) else None
        return self._at_node(graph, graph.root, name, _whole) if graph else None

    def _in_open_node(self, name: str) -> Example | None:
        if not self._completion.has_structure(name):
            return None
        expansion = self.theory.expansion(name)
        assert isinstance(expansion, Expansion)
        return self._plugged(expansion.root, name, _whole)

    def _plugged(self, top: TypedNode, name: str, around: _Around) -> Example | None:
        """The example of another type, put into a node without arcs below this one."""
        for node, path in _below(top):
            if node.arcs is None:
                if node.sort not in self._nearest:
                    self._nearest[node.sort] = self._first(node.sort.heads.types)
                if inner := self._nearest[node.sort]:
                    return inner._replace(value=_inside(around, name, path, inner.value))
        return None

    def _anywhere(self, name: str) -> Example | None:
        self._narrowings = _NARROWINGS
        graph = self._graph(Structure(name))
        return self._within(graph, graph.root, name, _whole) if graph else None

    def _within(self, graph: TypedGraph, top: TypedNode, name: str, around: _Around) -> Example | None:
        """An example in which a node has exactly this type, and it or one below it is rejected.

        On the way down to that one, either all nodes have their most general type, or there is a first that has not.
        Raises `NeedsSolver` if none is found and there may be one.
        """
        if found := self._plugged(top, name, around):
            return found
        places = [(node, node.sort, node.arcs is None, path) for node, path in _below(top)]
        is_open = False
        for node, sort, is_leaf, path in places:
            types = sort.heads.types & self._changes.reach
            self._wanted |= types if path else 0
            if is_leaf or not types:
                is_open = is_open or bool(types & self._doubted)
                continue
            own, there = sort.supertypes[0], partial(_inside, around, name, path) if path else around
            narrower = types & (self._found | self._doubted) & ~self._hierarchy.bit(own) if path else 0
            try:
                found = self._at_node(graph, node, own, there)
                if narrower and not found:
                    found = self._narrowed(narrower, graph.path_to(node), there)
            except NeedsSolver:
                is_open = True
            if found:
                return found
        if is_open:
            raise NeedsSolver
        return None

    def _narrowed(self, types: int, path: FeaturePath, around: _Around) -> Example | None:
        """An example in which the node at a path has one of these types."""
        is_open = False
        for name in sorted(self._names(types), key=lambda name: -self._hierarchy.below(name).bit_count()):
            if not types & self._hierarchy.bit(name):
                continue
            self._narrowings -= 1
            if self._narrowings < 0:
                raise NeedsSolver
            try:
                if (graph := self._graph(around(Structure(name)))) is None:
                    types &= ~self._hierarchy.below(name)
                elif found := self._within(graph, _node_at(graph, path), name, around):
                    return found
            except NeedsSolver:
                is_open = True
        if is_open:
            raise NeedsSolver
        return None

    def _at_node(self, graph: TypedGraph, node: TypedNode, name: str, around: _Around) -> Example | None:
        """An example in which this node has exactly its most general type, and is itself rejected."""
        is_open = False
        for demand in self._changes.demands(name):
            if demand.meant is None:
                return Example(around(Structure(name)), demand.cause, (demand.reason,), True)
            if Consequences(graph, self._mine, unfold=True, by_node=True).entails(node, demand.meant, {}):
                continue
            reason, path = demand.reason, graph.path_to(node) if around is not _whole else ()
            if demand.meant.has_labels:
                reason = not_shared(reason)
            for outline in self._outlines(name, around, demand, reason):
                if outline is None:
                    break
                if self._breaks(outline, path, name, demand):
                    return Example(outline, demand.cause, (reason,), True)
            else:
                is_open = True
        if is_open:
            raise NeedsSolver
        return None

    def _outlines(self, name: str, around: _Around, demand: Obligation, reason: Reason) -> Iterator[Value | None]:
        """What may break a demand, the most telling first; or None, once it is proved that nothing does."""
        if around is _whole:
            for base in self.theory.sorts.informative_bases(name):
                model = self._examples.get(base)
                if model and model.because == (reason,) and isinstance(model.value, Structure):
                    yield replace(model.value, type=name)
        bare = around(Structure(name))
        if self._contrasts <= 0:
            yield bare
        assert demand.meant is not None
        self._contrasts -= 1
        exactly = describe(Heads(types=self._hierarchy.bit(name)), self._hierarchy)
        outcome = self._unifier.decide(conjoin(bare, around(conjoin(exactly, Not(demand.meant)))))
        if isinstance(outcome, Witness) and outcome.acyclic:
            yield self._unifier.abridge(outcome.value, keep=[around(conjoin(Structure(name), demand.meant))])
        # Two places may have to be equal, and still not be shared.
        yield None if isinstance(outcome, Clash) and not demand.meant.has_labels else bare

    def _breaks(self, outline: Value, path: FeaturePath, name: str, demand: Obligation) -> bool:
        """Whether the most general structure of an outline is valid, has this type at the path, and breaks a demand."""
        assert demand.statement is not None
        with suppress(NeedsSolver):
            if graph := self._graph(outline):
                node = _node_at(graph, path)
                return node.sort.tops == [name] and not self._obeys(graph, node, demand.statement, {})
        return False

    def _obeys(self, graph: TypedGraph, node: TypedNode, statement: Value, labels: dict[str, TypedNode]) -> bool:
        """Whether the most general value of a node fits a statement, as `theirs` understands it."""
        sort = current(node).sort
        if isinstance(statement, Label):
            return current(labels.setdefault(statement.name, node)) is current(node)
        if isinstance(statement, And | Alt):
            results = [self._obeys(graph, node, item, labels) for item in statement.items]
            return all(results) if isinstance(statement, And) else any(results)
        if sort.tops and not (len(sort.tops) == 1 and self._completion.has_structure(sort.tops[0] or "")):
            raise NeedsSolver
        if not isinstance(statement, Structure):
            heads = self._mine.bounds(statement).lower
            return bool(heads.types) if sort.tops else sort.heads.within(heads)
        if not sort.tops or (statement.type and not self._theirs.is_subtype(sort.tops[0], statement.type)):
            return False
        if statement.features and current(node).arcs is None:
            graph.narrow(node, graph.sorts.typed(sort.tops[0]))
            graph.open(node)
            graph.settle()
        arcs = current(node).arcs or {}
        features = statement.features.items()
        return False not in [name in arcs and self._obeys(graph, arcs[name], part, labels) for name, part in features]


def _whole(description: Value) -> Value:
    return description


def _inside(around: _Around, name: str, path: FeaturePath, description: Value) -> Value:
    return around(Structure(name, {path[0]: at_path(path[1:], description)}))


def _below(top: TypedNode) -> Iterator[tuple[TypedNode, FeaturePath]]:
    """A node and each that it leads to, nearest first, with a path from the one to the other."""
    queue: list[tuple[TypedNode, FeaturePath]] = [(current(top), ())]
    seen = {queue[0][0]}
    for node, path in queue:
        yield node, path
        for name, part in node.arcs.items() if node.arcs else ():
            if (part := current(part)) not in seen:
                seen.add(part)
                queue.append((part, (*path, name)))


def _node_at(graph: TypedGraph, path: FeaturePath) -> TypedNode:
    node = current(graph.root)
    for name in path:
        if not node.arcs or name not in node.arcs:
            raise NeedsSolver
        node = current(node.arcs[name])
    return node
