"""From a typed graph to one complete structure, by the most general choice at each place."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice

from fslogic.model.heads import ORG_FLAGS
from fslogic.model.values import ABSENT, Collection, Features, Structure, Value, make_structure
from fslogic.unifier.evaluate import Evaluator
from fslogic.unifier.outcomes import Contradiction, NeedsSolver
from fslogic.unifier.typed.escapes import Change, Escapes
from fslogic.unifier.typed.graph import Refuted, TypedGraph, TypedNode, current
from fslogic.unifier.typed.sorts import Sort
from fslogic.unifier.typed.theory import Theory, described_members
from fslogic.unifier.untyped.graph import LabelNode
from fslogic.unifier.untyped.readout import read_out
from fslogic.unifier.untyped.unordered import without_repeats

_MAX_SHARED = 500_000
#: The most choices that are made for one witness. One that leads nowhere counts as `_FAILURE` choices.
_MAX_WORK = 2000
_FAILURE = 20
#: Among rules that may or may not fire, the solver is the better searcher.
_FAILURE_WITH_RULES = 250
#: A failure costs more in a large graph: one choice for so many values.
_NODES_A_CHOICE = 10
_CONTRASTS = 8


class _Cycle(Exception):
    pass


class Witnesses:
    """Finds witnesses: always where the theory is conjunctive, else by a short search. Equal parts are one object.

    Its methods raise `NeedsSolver` where they have found none.
    """

    def __init__(self, theory: Theory, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._theory = theory
        self._schema = theory.schema
        self._samples: dict[Sort, Value] = {}
        self._failed: set[Sort] = set()
        self._work = _MAX_WORK
        self._shared: dict[Hashable, Structure] = {}
        self._busy: set[Hashable] = set()

    def find(self, graph: TypedGraph, description: Value) -> Value:
        """A valid, complete value that fits the description of a graph. It has labels only if it is cyclic."""
        accept = partial(self._evaluator.fits, description=description)
        self._work = _MAX_WORK
        self._failed.clear()
        if graph.root.arcs is None and graph.root.sort.is_structure and not self._has_samples(graph):
            # The samples of types are parts of other witnesses, so they cannot be cyclic. The root can.
            graph.open(graph.root)
            if not self._survives(graph, []):
                raise NeedsSolver
        if self._schema.conventions.are_conjunctive(graph.root.sort.tops):
            for number in range(len(graph.denials)):
                graph = self._sharpened(graph, number)
        return self._search(graph, accept)

    def _sharpened(self, graph: TypedGraph, denial: int) -> TypedGraph:
        """The graph with a plain contrast to what is denied, if one of the first few will do."""
        if graph.choices or self._schema.hierarchy.without_instances:
            return graph
        with suppress(Refuted):
            contrasts = islice(Escapes(graph, self._schema, graph.denials[denial]).starkest(), _CONTRASTS)
            return next(self._branches(graph, contrasts), graph)
        return graph

    def _search(self, start: TypedGraph, accept: Callable[[Value], bool]) -> Value:
        """Go depth first through alternatives, types, and ways not to fit what is negated."""
        stack = [iter([start])]
        while stack:
            graph = next(stack[-1], None)
            if graph is None:
                stack.pop()
            elif graph.choices:
                stack.append(self._alternatives(graph))
            elif node := next((each for each in graph.nodes() if each.arcs is not None and each.sort.tops[1:]), None):
                changes = [[(node, graph.sorts.typed(name))] for name in self._simplest_first(node.sort)]
                stack.append(self._branches(graph, changes))
            elif accept(value := self._close(graph, graph.root)) and self._evaluator.valid(value):
                return value
            else:
                self._fail(graph)
                stack.append(self._branches(graph, self._escapes(graph)))
        raise NeedsSolver

    def _spend(self, work: int) -> None:
        self._work -= work
        if self._work < 0:
            raise NeedsSolver

    def _fail(self, graph: TypedGraph) -> None:
        size = sum(1 + sum(len(shape.parts) for shape in node.shapes) for node in graph.nodes())
        self._spend((_FAILURE_WITH_RULES if graph.conditional else _FAILURE) + size // _NODES_A_CHOICE)

    def _alternatives(self, graph: TypedGraph) -> Iterator[TypedGraph]:
        for item in graph.choices[0].description.parts:
            other = graph.branch()[0]
            node, _, labels = other.choices.pop(0)
            if self._survives(other, [(node, item)], labels):
                yield other

    def _branches(self, graph: TypedGraph, ways: Iterable[Sequence[Change]]) -> Iterator[TypedGraph]:
        """The graph after each set of changes that it survives."""
        for changes in ways:
            other, twin = graph.branch()
            if self._survives(other, [(twin(node), change) for node, change in changes]):
                yield other

    def _survives(
        self, graph: TypedGraph, changes: Sequence[Change], labels: dict[str, TypedNode] | None = None
    ) -> bool:
        # Each branch copies the open choices and the structures, and a recursive type can breed both without end.
        structures = sum(node.arcs is not None for node in graph.nodes()) if graph.conditional else 0
        self._spend(1 + len(graph.choices) // 20 + structures // 4)
        with suppress(Refuted):
            for node, change in changes:
                if isinstance(change, Sort):
                    graph.narrow(node, change)
                else:
                    graph.impose(node, change, labels)
            self._theory.saturate(graph)
            if self._has_samples(graph):
                return True
        self._fail(graph)
        return False

    def _has_samples(self, graph: TypedGraph) -> bool:
        return all(
            node.arcs is not None or node.sort.may_be_absent or self._sample(node.sort) for node in graph.nodes()
        )

    def _escapes(self, graph: TypedGraph) -> Iterator[Sequence[Change]]:
        """Changes that keep a value from happening to fit a description that is negated."""
        with suppress(Refuted):
            for denial in graph.denials:
                node, denied, labels = denial
                if (denied.has_labels and labels) or self._evaluator.fits(self._close(graph, node), denied):
                    yield from Escapes(graph, self._schema, denial).slightest()

    def _simplest_first(self, sort: Sort) -> list[str | None]:
        return sorted(sort.tops, key=lambda name: len(self._schema.compiler.features(name)))

    def _close(self, graph: TypedGraph, node: TypedNode) -> Value:
        """The complete value of a node, with the plainest value wherever the graph leaves a choice."""
        node = current(node)
        try:
            return ABSENT if node.sort.may_be_absent else self._value(node, {})
        except _Cycle:
            return self._cyclic(graph, node)

    def _value(self, node: TypedNode, done: dict[TypedNode, Value | None]) -> Value:
        node = current(node)
        if node.arcs is None:
            found = self._collection(node) if node.shapes else self._sample(node.sort)
            if found is None:
                raise NeedsSolver
            return found
        if node in done:
            if (known := done[node]) is None:
                raise _Cycle
            return known
        done[node] = None
        features = Features([(name, self._value(part, done)) for name, part in ordered_arcs(self._theory, node, True)])
        name = node.sort.tops[0]
        key = (name, *features, *map(id, features.values()))
        if len(self._shared) > _MAX_SHARED:
            self._shared.clear()
        made = done[node] = self._shared.get(key) or self._shared.setdefault(key, make_structure(name, features))
        return made

    def _cyclic(self, graph: TypedGraph, root: TypedNode) -> Value:
        targets = {node: LabelNode(Structure(node.sort.tops[0])) for node in graph.nodes() if node.arcs is not None}
        for node, target in targets.items():
            arcs = ordered_arcs(self._theory, node, True)
            target.arcs = {name: targets.get(part) or self._value(part, {}) for name, part in arcs}
        return read_out(targets[root])

    def _part(self, description: Value, unfold: bool = False) -> Value:
        graph = self._theory.graph(description, unfold)
        if isinstance(graph, Contradiction) or not self._has_samples(graph):
            raise NeedsSolver
        return self._search(graph, lambda value: not value.has_labels)

    def _collection(self, node: TypedNode) -> Value:
        key = tuple(map(id, node.shapes))
        if key in self._busy:
            raise NeedsSolver
        self._busy.add(key)
        try:
            members = [self._part(member) for member in described_members(node)]
        finally:
            self._busy.discard(key)
        org = node.shapes[0].org
        return Collection(without_repeats(members) if org == "set" else tuple(members), org)

    def _sample(self, sort: Sort) -> Value | None:
        """The plainest value of a sort. While that is sought, the sort has none, so that it is not its own part."""
        found = self._samples.get(sort)
        if found is None and sort not in self._failed:
            self._failed.add(sort)
            found = self._choose(sort)
            if found is not None:
                self._samples[sort] = found
        return found

    def is_sample(self, value: Value, node: TypedNode) -> bool:
        """Whether this is the value that a node gets, without any choice, from its sort alone."""
        if self._schema.hierarchy.without_instances:
            return False
        return (
            node.arcs is None
            and node.sort.is_structure
            and len(node.sort.tops) == 1
            and self._samples.get(node.sort) is value
        )

    def _choose(self, sort: Sort) -> Value | None:
        heads = sort.heads
        if not (heads.types and self._schema.conventions.are_conjunctive(sort.tops)):
            if (atom := next(heads.atoms(self._theory.sorts.rank), None)) is not None:
                return atom
            for org, flag in ORG_FLAGS.items():
                if heads.flags & flag:
                    return Collection((), org)
        for name in self._simplest_first(sort):
            with suppress(NeedsSolver):
                return self._part(Structure(name), unfold=True)
        return None


def ordered_arcs(theory: Theory, node: TypedNode, present: bool = False) -> list[tuple[str, TypedNode]]:
    """The arcs of a structure in the order of their declarations; with `present`, only those that must be there."""
    arcs = node.arcs or {}
    declared = theory.schema.compiler.features(node.sort.tops[0])
    names = [name for name in declared if name in arcs]
    if len(names) < len(arcs):
        names += [name for name in arcs if name not in declared]
    pairs = [(name, current(arcs[name])) for name in names]
    return [pair for pair in pairs if not pair[1].sort.may_be_absent] if present else pairs
