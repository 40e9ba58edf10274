"""What a pointer gives (a shared value, a copy, or a label in a loop), and how that joins what stands beside it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from fslogic.formats.sizes import MAX_CHAIN, MAX_COPIES, past_limit
from fslogic.formats.tei.nodes import Key, XmlNode
from fslogic.model.labels import canonical
from fslogic.model.limits import on_large_stack
from fslogic.model.values import And, Datcat, Label, Malformed, Site, Structure, Value, all_of, rewrite

_SMALL_DEPTH = 40
_LOOP = "loop"
#: A structure with more features stays a conjunct of its own, or a chain of copies would take quadratic room.
_MOST_MERGED = 300


class Copies:
    """The bookkeeping for building one outermost value after another.

    Elements that lead to each other are built once and then referred to by label. They are found as the strongly
    connected components of Tarjan's algorithm: `_open` is its stack, and `_low` the lowest entry reached.
    """

    def __init__(self) -> None:
        self.shared: dict[Key, Value] = {}
        self._begin()

    def _begin(self) -> None:
        self._open: dict[Key, tuple[int, str, XmlNode]] = {}
        self._built: set[Key] = set()
        #: The component of the outermost element, which comes first, if it is alike from wherever it is entered.
        self.ring: list[XmlNode] = []
        self._lopsided = False
        self._referred: set[str] = set()
        self._low = self._scope = self._names = self._labels = self._depth = self._copying = self._copies = 0

    def outermost(self, build: Callable[[], Value]) -> Value:
        self._begin()
        value = build()
        if self._referred:
            value = rewrite(value, self._without_idle_label, lambda part: not part.has_labels)
        return canonical(value) if self._labels else value

    def _without_idle_label(self, value: Value) -> Value:
        if not isinstance(value, And):
            return value
        items = [
            item
            for item in value.items
            if not (isinstance(item, Label) and item.name.startswith(_LOOP) and item.name not in self._referred)
        ]
        return items[0] if len(items) == 1 else value.with_parts(items)

    def label(self, name: str, node: XmlNode) -> Label:
        """The label of this name in the present scope."""
        self._labels += 1
        self._lopsided = True
        return Label(f"{self._scope}.{name}", place=node.place)

    def inline(self, node: XmlNode, build: Callable[[XmlNode], Value]) -> Value:
        """Build an element where it stands."""
        self._depth += 1
        self._copies += self._copying
        if self._copies > MAX_COPIES:
            raise past_limit("pointers to targets with labels or loops copy", MAX_COPIES, "elements", node.place)
        if self._depth > MAX_CHAIN:
            raise past_limit("elements and pointers are nested", MAX_CHAIN, "deep", node.place)
        attributes = node.attributes
        if ("xml:id" in attributes or "id" in attributes or not node.key[2]) and node.key not in self._open:
            inner = build
            build = lambda node: self._visit(node, inner)  # noqa: E731
        try:
            return on_large_stack(lambda: build(node)) if self._depth == _SMALL_DEPTH else build(node)
        finally:
            self._depth -= 1

    def _visit(self, node: XmlNode, build: Callable[[XmlNode], Value]) -> Value:
        index, outer_low = len(self._open), self._low
        self._names += 1
        name = f"{_LOOP}{self._names}"
        self._open[node.key] = index, name, node
        self._low = index + 1
        try:
            value = build(node)
        finally:
            low, self._low = self._low, min(self._low, outer_low) if self._low < index else outer_low
            if low == 0 and self._depth == 1 and not self._lopsided:
                self.ring = [member for _, _, member in self._open.values()]
            if low >= index:
                self._close(index)
        return value if low > index else And((Label(name, node.tag == "fs", place=node.place), value), place=node.place)

    def _close(self, index: int) -> None:
        while len(self._open) > index:
            self._open.popitem()

    def pointed(self, target: XmlNode, source: XmlNode, build: Callable[[XmlNode], Value]) -> Value:
        """The value for a pointer from `source` to `target`."""
        if (value := self.shared.get(target.key)) is not None:
            return value
        if target.key in self._open:
            index, name, _ = self._open[target.key]
            self._low, self._labels = min(self._low, index), self._labels + 1
            self._referred.add(name)
            return Label(name, target.tag == "fs", place=source.place)
        scope, labels, copying = self._scope, self._labels, self._copying
        self._scope = self._names = self._names + 1
        self._copying = copying or target.key in self._built
        self._built.add(target.key)
        try:
            value = self.inline(target, build)
        finally:
            self._scope, self._copying = scope, copying
        if self._labels == labels:
            self.shared[target.key] = value
        return value

    @contextmanager
    def branch(self) -> Iterator[None]:
        """What is built in an alternative or under a negation is not asserted, so nothing outside may refer to it."""
        index, labels = len(self._open), self._labels
        yield
        self._lopsided |= self._labels != labels
        self._close(index)


def joined(datcats: Iterable[Datcat]) -> Datcat:
    return tuple(dict.fromkeys(pair for datcat in datcats for pair in datcat))


def unified(values: Sequence[Value], node: XmlNode) -> Value:
    """The conjunction, with the plain structures among it made into one where their types allow."""
    if len(values) == 1:
        return values[0]
    flat = [part for value in values for part in (value.items if isinstance(value, And) else [value])]
    structures = [value for value in flat if isinstance(value, Structure) and len(value.features) <= _MOST_MERGED]
    types = {structure.type for structure in structures} - {None}
    if len(structures) > 1 and len(types) <= 1:
        features: dict[str, Value] = {}
        sites: dict[str, Site] = {}
        for structure in structures:
            both = {name: [features[name], structure.features[name]] for name in features.keys() & structure.features}
            features.update(structure.features)
            features.update({name: _conjunction(pair, node) for name, pair in both.items()})
            sites.update({name: site for name, site in (structure.sites or {}).items() if name not in both})
        datcat = joined([structure.datcat for structure in structures])
        merged = Structure(next(iter(types), None), features, sites=sites, place=node.place, datcat=datcat)
        used = set(map(id, structures))
        flat = [merged, *[value for value in flat if id(value) not in used]]
    return _conjunction(flat, node)


def _conjunction(values: Sequence[Value], node: XmlNode) -> Value:
    if len(values) == 1:
        return values[0]
    # Equal faults on different lines are different faults.
    faults = [value for value in values if isinstance(value, Malformed)]
    value = And(tuple(values)) if len(faults) > 1 else all_of(values)
    return replace(value, place=node.place) if isinstance(value, And) and value.place is None else value
