"""Shortening a large structure to what the declarations do not say of it anyway."""

from collections.abc import Iterator

from fslogic.model.heads import ABSENT_FLAG
from fslogic.model.labels import split_labels, top_structures
from fslogic.model.paths import FeaturePath
from fslogic.model.values import ANY, Alt, And, Kind, Label, Structure, Value, all_of, walk
from fslogic.schema.conventions import Conventions
from fslogic.unifier.outcomes import NeedsSolver
from fslogic.unifier.typed.consequences import Consequences
from fslogic.unifier.typed.graph import Refuted, TypedNode, current
from fslogic.unifier.typed.theory import Theory
from fslogic.unifier.typed.witnesses import Witnesses
from fslogic.unifier.untyped.graph import LabelNode
from fslogic.unifier.untyped.readout import read_out

_UNTYPED = Structure()

#: A part of the value, its node and its path, and what the descriptions to keep write there.
_Place = tuple[Value, TypedNode, FeaturePath, list[Value]]


def abridge(theory: Theory, witnesses: Witnesses, value: Value, keep: list[Value]) -> Value:
    """A description that has the same valid extensions, or the value itself where the unifier cannot follow it."""
    conventions = theory.schema.conventions
    if isinstance(value, Structure) and value.type and not value.features:
        return value
    if conventions.any_conjunctive and not conventions.all_conjunctive:
        if not conventions.any_implicit(value):
            return value
        keep = [*keep, *filter(None, [_explicit(conventions, value, {})])]
    shortener = _Shortener(theory, witnesses, value)
    try:
        if keep:
            shortener.go_through(value, keep)
        shortener.go_through(value, [])
    except (Refuted, NeedsSolver):
        return value
    return read_out(shortener.root)


def _explicit(conventions: Conventions, value: Value, done: dict[int, Value | None]) -> Value | None:
    """The paths to the features that types which are not implicit give a structure: these are always shown."""
    if id(value) not in done:
        found: dict[str, Value] = {}
        tops = list(top_structures(value))
        for top in tops:
            for name, part in top.features.items():
                below = _explicit(conventions, part, done)
                if below or not (conventions.is_implicit(top.type) or conventions.is_implicit_feature(name, top.type)):
                    found[name] = below or ANY
        done[id(value)] = Structure(None, found) if found else None
    return done[id(value)]


class _Shortener:
    """Goes through a value, and writes down each statement that does not follow from those written so far."""

    def __init__(self, theory: Theory, witnesses: Witnesses, value: Value) -> None:
        self.graph = theory.new_graph()
        self.root = LabelNode(ANY)
        self._schema = theory.schema
        self._witnesses = witnesses
        self._tests = Consequences(self.graph, theory.schema, unfold=True)
        self._homes: dict[str, tuple[TypedNode, FeaturePath]] = {}
        labelled = [split_labels(part) for part in walk(value, lambda part: not part.has_labels) if type(part) is And]
        self._contents = {label.name: rest for labels, rest in labelled if rest for label in labels}

    def go_through(self, value: Value, keep: list[Value]) -> None:
        """Visit the places, nearest first. With `keep`, only those that it writes, which are shown in any case."""
        queue: list[_Place] = [(value, self.graph.root, (), keep)]
        seen: set[tuple[int, TypedNode]] = set()
        for written, node, path, kept in queue:
            labels, rest = split_labels(written)
            for label in labels:
                self._share(label, node, path)
            for part in rest or self._contents.get(labels[0].name, []):
                key = id(part), current(node)
                if path and not keep and (key in seen or self._witnesses.is_sample(part, key[1])):
                    continue
                seen.add(key)
                if isinstance(part, Structure):
                    queue += self._visit(part, node, path, kept)
                elif part.has_labels:
                    raise NeedsSolver
                elif keep or not self._tests.entails(node, part, {}):
                    self._say(part, node, path)

    def _visit(self, value: Structure, node: TypedNode, path: FeaturePath, keep: list[Value]) -> Iterator[_Place]:
        written = [part for each in keep for part in top_structures(each)]
        kept = [structure.features for structure in written]
        head = Structure(value.type)
        is_known = self._tests.entails(node, head, {}) or (
            self._schema.conventions.is_word(value.type)
            and not value.features
            and current(node).sort.tops == [value.type]
        )
        is_named = any(structure.type for structure in written)
        if not path or not is_known or is_named or (keep and not any(value.features.keys() & each for each in kept)):
            self._say(head, node, path)
        for name, part in value.features.items():
            below = [each[name] for each in kept if name in each]
            if keep and not below:
                continue
            if name not in self._tests.arcs(node) or current(self._tests.arcs(node)[name]).sort.may_be_absent:
                if self._schema.bounds(part).upper.flags & ABSENT_FLAG:
                    raise NeedsSolver
                self._node((*path, name))
                self.graph.impose(node, Structure(None, {name: ANY}))
                self.graph.settle()
            yield part, self._tests.arcs(node)[name], (*path, name), below

    def _say(self, value: Value, node: TypedNode, path: FeaturePath) -> None:
        target, shown = self._node(path), value
        if isinstance(value, Alt) and value.items[1:] == (Kind("string"),):
            named = value.items[0]
            shown = named if isinstance(named, Structure) and self._schema.conventions.is_word(named.type) else value
        if target.value is ANY or (target.value == _UNTYPED and isinstance(shown, Structure)):
            target.value = shown
        elif shown not in (target.value, _UNTYPED):
            if target.arcs:
                raise NeedsSolver
            target.value = all_of((target.value, shown))
        self.graph.impose(node, value)
        self.graph.settle()

    def _share(self, label: Label, node: TypedNode, path: FeaturePath) -> None:
        first, home = self._homes.setdefault(label.name, (node, path))
        if current(first) is current(node):
            return
        target, other = self._node(home), self._node(path)
        if other.value is not ANY:
            raise NeedsSolver
        other.forward = target
        self.graph.merge(first, node)
        self.graph.settle()

    def _node(self, path: FeaturePath) -> LabelNode:
        """The place of a path in the result."""
        target = self.root
        for name in path:
            if target.value is ANY:
                target.value = _UNTYPED
            if not isinstance(target.value, Structure):
                raise NeedsSolver
            target.opened().setdefault(name, LabelNode(ANY))
            target = target.child(name)
        return target
