"""What follows from a typed graph."""

from fslogic.model.values import Alt, And, Label, Not, Structure, Value
from fslogic.schema.schema import Schema
from fslogic.unifier.typed.graph import TypedGraph, TypedNode, current
from fslogic.unifier.typed.sorts import Sort

#: The most pairs of nodes that are compared in one test.
MAX_PAIRS = 500


class Consequences:
    """Tests that are true only if every valid structure that the graph stands for passes them.

    With `unfold`, they look inside values that the graph has so far left to their types. With `by_node`, a label on
    values of a TDL grammar asks for one node, and not just for equal values.
    """

    def __init__(self, graph: TypedGraph, schema: Schema, unfold: bool, by_node: bool = False) -> None:
        self._graph = graph
        self._schema = schema
        self._unfold = unfold
        self._by_node = by_node
        #: What was not entailed: a node, with another that need not be equal, or with what it may be instead.
        self.gaps: list[tuple[TypedNode, TypedNode | Sort | Value]] = []

    def arcs(self, node: TypedNode) -> dict[str, TypedNode]:
        """The known features of a structure."""
        if self._unfold and current(node).arcs is None:
            self._graph.open(node)
            self._graph.settle()
        return current(node).arcs or {}

    def entails(self, node: TypedNode, value: Value, labels: dict[str, TypedNode]) -> bool:
        """Whether the node must fit. Labels that are new are added to `labels`."""
        sort, sorts = current(node).sort, self._graph.sorts
        if isinstance(value, Structure):
            if sort & sorts.typed(value.type) is not sort:
                self._note(node, value)
                return False
            self._graph.tick()
            for name, part in value.features.items():
                child = self.arcs(node).get(name)
                tests = self if child else Consequences(self._graph, self._schema, unfold=False)
                if not tests.entails(child or self._unwritten(sort, name), part, labels):
                    return False
            return True
        if isinstance(value, Label):
            first = labels.setdefault(value.name, node)
            if sort.may_be_absent:
                return False
            if not self.same(first, node, set()):
                self.gaps.append((first, node))
                return False
            return True
        if isinstance(value, And):
            return False not in [self.entails(node, item, labels) for item in value.items]
        if sort & sorts.of(self._schema.bounds(value).lower) is sort:
            return True
        self._note(node, value)
        items = value.items if isinstance(value, Alt) else ()
        return True in [self.entails(node, item, labels) for item in items if not item.has_labels]

    def _note(self, node: TypedNode, value: Value) -> None:
        if self._unfold:
            self.gaps.append((node, self._graph.sorts.of(current(node).sort.heads - self._schema.bounds(value).upper)))
            if isinstance(value, Not) and not value.has_labels:
                self.gaps.append((node, value.item))

    def _unwritten(self, sort: Sort, name: str) -> TypedNode:
        sorts = self._graph.sorts
        return TypedNode(sorts.absent if (sort & sorts.allowing(name)).is_empty else sorts.free)

    def same(self, one: TypedNode, other: TypedNode, assumed: set[tuple[TypedNode, TypedNode]]) -> bool:
        """Whether two nodes must hold equal values: they are shared, or their sorts leave no choice."""
        one, other = current(one), current(other)
        if one is other or (one, other) in assumed:
            return True
        sort = one.sort
        conventions = self._schema.conventions
        if self._by_node and (conventions.all_conjunctive or conventions.holds_conjunctive(sort.heads.types)):
            return False
        if sort is not other.sort or not sort.is_structure or sort.heads.types.bit_count() != 1:
            return sort is other.sort and sort.is_one_atom
        info = self._schema.info(sort.tops[0])
        if info.open or len(assumed) > MAX_PAIRS:
            return False
        assumed.add((one, other))
        for name in info.features:
            ours, theirs = self.arcs(one).get(name), self.arcs(other).get(name)
            if ours is None or theirs is None or not self.same(ours, theirs, assumed):
                return False
        return True
