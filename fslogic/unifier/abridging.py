"""Shortening a large structure to what the declarations do not say of it anyway."""

from fslogic.model.labels import split_labels
from fslogic.model.values import ANY, Alt, And, Label, Not, Structure, Value, all_of, walk
from fslogic.unifier.consequences import Consequences
from fslogic.unifier.graph import Node
from fslogic.unifier.outcomes import NeedsSolver
from fslogic.unifier.readout import read_out
from fslogic.unifier.theory import Theory
from fslogic.unifier.typed import Cell, FeaturePath, Refuted, current
from fslogic.unifier.witnesses import Witnesses


def abridge(theory: Theory, witnesses: Witnesses, value: Value, keep: list[Value]) -> Value:
    """A description that has the same valid extensions, or the value itself where the unifier cannot follow it."""
    shortener = _Shortener(theory, witnesses)
    try:
        shortener.visit(value, shortener.graph.root, (), keep)
    except (Refuted, NeedsSolver):
        return value
    return read_out(shortener.root)


def _written_below(descriptions: list[Value], name: str) -> list[Value]:
    """What these descriptions write for a feature."""
    holders = [
        part for each in descriptions for part in walk(Alt((each,)), lambda p: not isinstance(p, Alt | And | Not))
    ]
    structures = [part for holder in holders for part in holder.parts if isinstance(part, Structure)]
    return [structure.features[name] for structure in structures if name in structure.features]


class _Shortener:
    """Goes through a value, and writes down each statement that does not follow from those written so far."""

    def __init__(self, theory: Theory, witnesses: Witnesses) -> None:
        self.graph = theory.new_graph()
        self.root = Node(ANY)
        self._theory = theory
        self._witnesses = witnesses
        self._tests = Consequences(self.graph, theory.schema, unfold=True)
        self._labels: dict[str, tuple[Cell, FeaturePath]] = {}
        self._seen: set[tuple[int, Cell]] = set()

    def visit(self, value: Value, cell: Cell, path: FeaturePath, keep: list[Value]) -> None:
        if (
            path
            and not keep
            and ((id(value), current(cell)) in self._seen or self._witnesses.is_sample(value, current(cell)))
        ):
            return
        self._seen.add((id(value), current(cell)))
        labels, rest = split_labels(value)
        for label in labels:
            self._share(label, cell, path)
        for part in rest:
            if isinstance(part, Structure):
                self._visit_structure(part, cell, path, keep)
            elif part.has_labels:
                raise NeedsSolver
            elif keep or not self._tests.entails(cell, part, {}):
                self._say(part, cell, path)
        if labels and not rest and keep:
            self._share(labels[0], cell, path, always=True)

    def _visit_structure(self, value: Structure, cell: Cell, path: FeaturePath, keep: list[Value]) -> None:
        below = {name: _written_below(keep, name) for name in value.features} if keep else {}
        head = Structure(value.type)
        is_known = self._tests.entails(cell, head, {}) or (
            not value.features and self._theory.schema.declarations.tdl and current(cell).sort.tops == [value.type]
        )
        if not path or not is_known or (keep and not any(below.values())):
            self._say(head, cell, path)
        for name, part in value.features.items():
            child = self._tests.arcs(cell).get(name)
            if child is None:
                absent = self._theory.sorts.of(self._theory.schema.bounds(part).upper).may_be_absent
                if absent and part.has_labels:
                    raise NeedsSolver
                self._node((*path, name))
                self.graph.impose(cell, Structure(None, {name: part if absent else ANY}))
                self.graph.settle()
                if absent:
                    self._node((*path, name)).value = part
                    continue
            self.visit(part, child or self._tests.arcs(cell)[name], (*path, name), below.get(name, []))

    def _say(self, value: Value, cell: Cell, path: FeaturePath) -> None:
        node = self._node(path)
        if node.value is ANY or node.value == Structure():
            if node.arcs and not isinstance(value, Structure):
                raise NeedsSolver
            node.value = value
        elif node.arcs:
            raise NeedsSolver
        else:
            node.value = all_of((node.value, value))
        self.graph.impose(cell, value)
        self.graph.settle()

    def _share(self, label: Label, cell: Cell, path: FeaturePath, always: bool = False) -> None:
        first, home = self._labels.setdefault(label.name, (cell, path))
        if home == path or not (always or current(first) is not current(cell)):
            return
        node, other = self._node(home), self._node(path)
        if node is not other:
            if other.value is not ANY:
                raise NeedsSolver
            other.forward = node
        self.graph.merge(first, cell)
        self.graph.settle()

    def _node(self, path: FeaturePath) -> Node:
        """The place of a path in the result."""
        node = self.root
        for name in path:
            if node.value is ANY:
                node.value = Structure()
            if not isinstance(node.value, Structure):
                raise NeedsSolver
            node.opened().setdefault(name, Node(ANY))
            node = node.child(name)
        return node
