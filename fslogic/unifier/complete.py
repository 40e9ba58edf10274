"""Complete values: descriptions that are read closed, with exact types and unwritten features absent.

A cycle is written with a label. `tie` turns labels into real links, so that the result can be followed like a tree.
A tied value may be cyclic: it is for `Evaluator` and `Equality` alone, and must not be hashed or printed.
"""

from collections.abc import Callable, Hashable, Sequence
from graphlib import CycleError, TopologicalSorter

from fslogic.model.labels import label_names, split_labels
from fslogic.model.limits import check_time
from fslogic.model.values import Absent, And, Collection, Features, Label, Structure, Value, walk

_TABLE_SIZE = 500_000


def tie(value: Value) -> Value:
    """The same complete value without labels. Each label must have its content at one place at least."""
    if not value.has_labels:
        return value
    parts = list(walk(value, lambda part: not part.has_labels))
    contents: dict[str, Value] = {}
    for part in reversed(parts):
        labels, rest = split_labels(part) if isinstance(part, And) else ([], [])
        for label in labels if rest else ():
            contents.setdefault(label.name, rest[0])
    copies = {id(part): part.with_parts(part.parts) for part in parts if isinstance(part, Structure | Collection)}

    def target(part: Value) -> Value:
        if isinstance(part, And | Label):
            part = contents[split_labels(part)[0][0].name]
        return copies.get(id(part), part)

    for made in copies.values():
        object.__setattr__(made, "_has_labels", False)
        if isinstance(made, Structure):
            object.__setattr__(made, "features", Features({name: target(each) for name, each in made.features.items()}))
        else:
            object.__setattr__(made, "items", tuple(map(target, made.parts)))
    return target(value)


def has_cycle(value: Value) -> bool:
    """Whether a complete value, with its labels not yet tied, holds a part that holds itself."""
    order: TopologicalSorter[str] = TopologicalSorter()
    for part in walk(value, lambda part: not part.has_labels):
        labels, rest = split_labels(part) if isinstance(part, And) else ([], [])
        for label in labels:
            order.add(label.name, *label_names(And(tuple(rest))))
    try:
        order.prepare()
    except CycleError:
        return True
    return False


def _shape(value: Value, key_of: Callable[[Value], int]) -> Hashable:
    if isinstance(value, Structure):
        pairs = [(name, key_of(part)) for name, part in value.features.items() if not isinstance(part, Absent)]
        return "structure", value.type, frozenset(pairs)
    if isinstance(value, Collection):
        keys = [key_of(item) for item in value.items]
        return value.org, tuple(keys if value.org == "list" else sorted(set(keys) if value.org == "set" else keys))
    return type(value).__name__, value._own()


class Equality:
    """Tells which tied values are equal: those that give the same tree when their links are followed."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[int, Value]] = {}
        self._shapes: dict[Hashable, int] = {}

    def same(self, left: Value, right: Value) -> bool:
        return left is right or len(set(self.keys((left, right)))) == 1

    def members(self, collection: Collection) -> Sequence[Value]:
        """The members of a collection: for a set, each once."""
        if collection.org != "set" or len(collection.items) < 2:
            return collection.items
        return list(dict(zip(self.keys(collection.items), collection.items, strict=True)).values())

    def keys(self, values: Sequence[Value]) -> list[int]:
        """A number for each value, the same for those that are equal. Numbers from two calls do not compare."""
        if len(self._known) > _TABLE_SIZE:
            self._known, self._shapes = {}, {}
        known, shapes = self._known, self._shapes
        for value in values:
            for part in walk(value, lambda part: id(part) in known):
                try:
                    shape = _shape(part, lambda inner: known[id(inner)][0])
                except KeyError:  # a part is still being visited, so there is a cycle
                    return self._refine(values)
                known[id(part)] = shapes.setdefault(shape, len(shapes)), part
        return [known[id(value)][0] for value in values]

    @staticmethod
    def _refine(values: Sequence[Value]) -> list[int]:
        """Start with all values alike, and tell them apart until nothing changes."""
        parts = list(walk(Collection(tuple(values))))[:-1]
        keys, classes = dict.fromkeys(map(id, parts), 0), 1
        while True:
            check_time()
            shapes: dict[Hashable, int] = {}
            found = [(keys[id(part)], _shape(part, lambda inner: keys[id(inner)])) for part in parts]
            keys.update(zip(map(id, parts), [shapes.setdefault(shape, len(shapes)) for shape in found], strict=True))
            if len(shapes) == classes:
                return [keys[id(value)] for value in values]
            classes = len(shapes)
