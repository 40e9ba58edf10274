"""The constraints of each type, expanded once from those of its supertypes, and the graphs that they give."""

from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

from fslogic.model.values import ANY, And, Collection, Every, Not, Structure, Value
from fslogic.schema.schema import Constraint, Feature, Schema, Source
from fslogic.unifier.outcomes import Contradiction, NeedsSolver
from fslogic.unifier.typed.consequences import Consequences
from fslogic.unifier.typed.graph import Expansion, Refuted, TypedGraph, TypedNode, current
from fslogic.unifier.typed.sorts import Sort, Sorts

#: The most nodes that expansions may hold before they are dropped and made anew as needed.
_MAX_NODES = 4_000_000

_ALWAYS = Structure()


class Implication(NamedTuple):
    """What fits the left side must fit the right. The left side needs the feature of `trigger` in its sort."""

    left: Value
    right: Value
    trigger: tuple[str, Sort] | None


class Theory:
    """A schema as the unifier uses it, with a graph for each type. With `only`, no other declarations count."""

    def __init__(self, schema: Schema, sorts: Sorts, only: Container[Source] | None = None) -> None:
        self.schema = schema
        self.sorts = sorts
        #: The declarations of the types that have been reached.
        self.used: list[Source] = []
        self._only = only
        self._own: dict[str, tuple[list[Value], list[Implication], bool]] = {}
        self._conditions: dict[Sort, list[Implication]] = {}
        self._expansions: dict[str, Expansion | Contradiction | None] = {}
        self._refutations: dict[Sort, Contradiction | None] = {}
        self._busy: set[object] = set()
        #: The types that are being expanded, and their subtypes.
        self._waiting = 0
        #: How many nodes the expansions hold.
        self.nodes = 0

    def new_graph(self) -> TypedGraph:
        return TypedGraph(self.schema, self.sorts, self.expansion)

    def graph(self, description: Value, unfold: bool = False) -> TypedGraph | Contradiction:
        """What follows from a description, or why nothing fits it. Raises `NeedsSolver` where that has no end."""
        graph = self.new_graph()
        try:
            graph.impose(graph.root, description)
            if unfold:
                graph.open(graph.root)
            self.saturate(graph)
        except Refuted as refuted:
            return graph.explain(refuted)
        return graph

    def saturate(self, graph: TypedGraph) -> None:
        """Bring in the constraints of all types, fire the rules whose left side must hold, and test the negations."""
        graph.settle()
        if graph.conditional:
            self._fire(graph)
        tests = Consequences(graph, self.schema, unfold=True)
        for node, description, labels in graph.denials:
            if tests.entails(node, description, dict(labels)):
                raise Refuted(node, Contradiction((), description, Not(description)))

    def _fire(self, graph: TypedGraph) -> None:
        tests = Consequences(graph, self.schema, unfold=False)
        fired = graph.fired
        # Rules may call for one structure inside another without end.
        firing, most = set[TypedNode](), 3 * sum(1 for _ in graph.nodes()) + 50
        before = -1
        while before != len(fired):
            before = len(fired)
            for node in graph.nodes():
                if len(firing) > most:
                    graph.loose = True
                    return
                while ready := [
                    rule
                    for rule in self._triggered(node)
                    if (node, id(rule)) not in fired and tests.entails(node, rule.left, {})
                ]:
                    firing.add(node)
                    for rule in ready:
                        fired.add((node, id(rule)))
                        graph.impose(node, rule.right)
                        graph.settle()

    def _triggered(self, node: TypedNode) -> Iterator[Implication]:
        """The rules of a structure whose left side it may entail, by a quick look at one feature."""
        node = current(node)
        if node.arcs is None:
            return
        for rule in self.conditions(node.sort):
            if rule.trigger is None:
                yield rule
            elif part := node.arcs.get(rule.trigger[0]):
                sort = current(part).sort
                if sort & rule.trigger[1] is sort:
                    yield rule

    def conditions(self, sort: Sort) -> list[Implication]:
        """The rules that may fire in a structure. The range of an optional feature is one: it holds if present."""
        if sort not in self._conditions:
            hierarchy = self.schema.hierarchy
            owners = dict.fromkeys(owner for name in sort.supertypes for owner in hierarchy.ancestors(name))
            self._conditions[sort] = [rule for owner in owners for rule in self._declared(owner)[1]]
        return self._conditions[sort]

    def _declared(self, name: str) -> tuple[list[Value], list[Implication], bool]:
        """What a type itself says of all its subtypes, outright and on a condition, and whether it says more."""
        if name not in self._own:
            schema = self.schema
            facts: list[Value] = []
            rules: list[Implication] = []
            loose = False
            sources: list[Source] = [*schema.compiler.own_features(name), *schema.compiler.own_constraints(name)]
            for source in sources:
                if not schema.holds(source) or (self._only is not None and source not in self._only):
                    continue
                if schema.governed(source) != schema.hierarchy.below(name):
                    loose = True
                    continue
                self.used.append(source)
                for left, right in _implications(source):
                    if left == _ALWAYS:
                        facts.append(right)
                    else:
                        rules.append(Implication(left, right, self._trigger(left)))
                        loose = loose or not isinstance(source, Feature)
            self._own[name] = facts, rules, loose
        return self._own[name]

    def _trigger(self, left: Value) -> tuple[str, Sort] | None:
        features = left.features.items() if isinstance(left, Structure) else ()
        sorts = ((name, self.sorts.of(self.schema.bounds(part).upper)) for name, part in features)
        return next((pair for pair in sorts if not pair[1].may_be_absent), None)

    def expansion(self, name: str) -> Expansion | Contradiction | None:
        """All that holds of a type. None while it or a supertype is being worked out, or if that has no end."""
        if name not in self._expansions:
            hierarchy, waiting = self.schema.hierarchy, self._waiting
            if waiting & hierarchy.bit(name):
                return None
            if self.nodes > _MAX_NODES:
                self._expansions, self.nodes = {}, 0
            self._waiting |= hierarchy.below(name)
            try:
                self._expansions[name] = self._expand(name)
            except NeedsSolver:
                self._expansions[name] = None
            finally:
                self._waiting = waiting
        return self._expansions[name]

    def _expand(self, name: str) -> Expansion | Contradiction:
        hierarchy, graph = self.schema.hierarchy, self.new_graph()
        facts, rules, graph.loose = self._declared(name)
        graph.conditional = bool(rules)
        try:
            graph.narrow(graph.root, self.sorts.typed(name))
            graph.open(graph.root)
            for base in self.sorts.informative_bases(name):
                inherited = self.expansion(base) if base in hierarchy.declared else None
                if inherited is not None:
                    graph.absorb(graph.root, inherited)
                elif base in hierarchy.declared:
                    graph.loose = True
            for fact in facts:
                graph.declare(fact)
            self.saturate(graph)
        except Refuted as refuted:
            return graph.explain(refuted)
        self.nodes += sum(1 for _ in graph.nodes())
        graph.root.done = graph.root.sort.supertypes == [name]
        return Expansion(graph.root, graph.loose, graph.conditional)

    def restated(self, name: str, rules: list[Constraint], spend: Callable[[int], None]) -> list[Constraint]:
        """Those of these rules of a type whose right side holds by what the type inherits. May raise `NeedsSolver`.

        The type must have a structure without a cycle. Then nothing that it must hold is of the type itself, so its own
        rules play no part. `spend` is told how many nodes were made.
        """
        graph, before = self.new_graph(), self.nodes
        graph.narrow(graph.root, self.sorts.typed(name))
        graph.open(graph.root)
        for inherited in filter(None, map(self.expansion, self.sorts.informative_bases(name))):
            graph.absorb(graph.root, inherited)
        current(graph.root).done = True
        graph.settle()
        spend(sum(1 for _ in graph.nodes()) + max(self.nodes - before, 0))
        tests = Consequences(graph, self.schema, unfold=True, by_node=True)
        return [rule for rule in rules if tests.entails(graph.root, rule.right, {})]

    def refute(self, description: Value, unfold: bool = False) -> Contradiction | None:
        """Why nothing fits a description, if the unifier can see it."""
        try:
            graph = self.graph(description, unfold)
            return graph if isinstance(graph, Contradiction) else self.refute_within(graph)
        except NeedsSolver:
            return None

    def refute_within(self, graph: TypedGraph) -> Contradiction | None:
        """A contradiction in one of the values that a graph leaves to their types, or in a member of a collection."""
        for node in graph.nodes():
            if node.shapes:
                found = self._refute_members(node)
            else:
                found = self._refute_sort(node.sort) if node.arcs is None and node.sort.is_structure else None
            if found is not None:
                return graph.explain(Refuted(node, found))
        return None

    def _refute_sort(self, sort: Sort) -> Contradiction | None:
        if sort not in self._refutations:
            self._refutations[sort] = found = None
            try:
                for name in sort.tops:
                    found = self.refute(Structure(name), unfold=True) if name else None
                    if found is None:
                        break
            finally:
                del self._refutations[sort]
            self._refutations[sort] = found
        return self._refutations[sort]

    def _refute_members(self, node: TypedNode) -> Contradiction | None:
        written = [shape for shape in node.shapes if isinstance(shape, Collection)]
        for shape in written:
            if shape.org != "set" and len(shape.items) != len(written[0].items):
                return Contradiction((), written[0], shape)
        key = tuple(map(id, node.shapes))
        if key in self._busy:
            return None
        self._busy.add(key)
        try:
            for position, member in enumerate(described_members(node), 1):
                if found := self.refute(member):
                    return found._replace(path=(str(position), *found.path))
        finally:
            self._busy.discard(key)
        return None


def described_members(node: TypedNode) -> Iterator[Value]:
    """For each item of a collection, what is known of its member. Of several sets or bags, the shortest counts."""
    node = current(node)
    each = [shape.item for shape in node.shapes if isinstance(shape, Every)]
    written = [shape for shape in node.shapes if isinstance(shape, Collection)]
    if written and written[0].org != "list":
        written = [min(written, key=lambda shape: len(shape.items))]
    for items in zip(*[shape.items for shape in written], strict=False):
        yield And((*items, *each))


def _implications(source: Source) -> list[tuple[Value, Value]]:
    if isinstance(source, Feature):
        condition = Structure(None, {source.name: ANY}) if source.optional else _ALWAYS
        return [(condition, Structure(None, {source.name: source.range}))]
    return source.directions
