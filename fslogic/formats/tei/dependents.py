"""Which elements take their value from a structure, by pointers, and so change when it is edited."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from fslogic.formats.tei.assembly import Part
from fslogic.formats.tei.nodes import Key, MarkupFault, XmlNode
from fslogic.formats.tei.records import INCLUDE, Captured, Packed, Record
from fslogic.formats.tei.stream import Source
from fslogic.formats.tei.values import Builder
from fslogic.formats.tei.vocabulary import FEATURES, VALUES
from fslogic.model.errors import InputError
from fslogic.model.values import Value

#: The real path of a file, and the number of a record in it.
Home = tuple[str, int]

_POINTERS = ("feats", "fVal", "copyOf", "sameAs", "targets")
_TARGETS = VALUES | FEATURES


def _points(record: Record) -> bool:
    if isinstance(record, Packed):
        markup = record.start_tag.decode() + record.skeleton.markup
        return any(name in markup for name in _POINTERS)
    starts = [event for event in record.events if isinstance(event, tuple)] if isinstance(record, Captured) else []
    return any(start[0] == INCLUDE or not start[1].keys().isdisjoint(_POINTERS) for start in starts)


def _has_structure(record: Record) -> bool:
    events = record.events if isinstance(record, Captured) else []
    return isinstance(record, Packed) or any(isinstance(event, tuple) and event[0] == "fs" for event in events)


class Dependents:
    """The pointers of a document, of `others` and of their includes, apart from those to what never changes."""

    def __init__(self, source: Source, others: Iterable[Part]) -> None:
        self._source, self._builder = source, Builder(source.pointers)
        self._edges: dict[Home, set[Home]] = {}
        self._may_change: dict[Home, bool] = {}
        self._shared: set[Home] = set()
        self._looped: set[Home] = set()
        #: What must keep its value: what declarations point to, and what an include takes a part of.
        self.declared: list[XmlNode] = []
        self._waiting: list[tuple[Part, int]] = []
        parts, seen = [*others, source.root], set()
        while parts:
            part = parts.pop()
            if part.document.path not in seen:
                seen.add(part.document.path)
                parts += part.included()
                for first, batch, _ in part.document.batches():
                    for number, record in enumerate(batch, first):
                        self._add(part, number, record)
        while self._waiting:
            part, number = self._waiting.pop()
            if part.document.path not in seen:
                self._add(part, number, part.document.record(number))

    def _add(self, part: Part, number: int, record: Record) -> None:
        if not isinstance(record, Packed | Captured) or not _points(record) or not part.counts(record.context):
            return
        # What cannot be read is reported where it is used.
        with suppress(InputError):
            nodes = self._source.pointers.elements(record, number, part.setting(record.context))
            home = nodes[0].key[:2]
            for node in nodes[0].walk():
                included = [child for child in node.children if child.key[:2] != node.key[:2]]
                for target in filter(self._note, [*self._targets(node), *included]):
                    if target in included and target.key[2]:
                        self.declared.append(self._source.pointers.elements_at(target.setting.part, target.key[1])[0])
                    if target.key[:2] == home:
                        self._looped.add(home)
                        continue
                    self._edges.setdefault(home, set()).add(target.key[:2])
                    self._shared.add(target.key[:2])
                    if nodes[0].tag not in _TARGETS and target.tag in _TARGETS:
                        self.declared.append(target)

    def _targets(self, node: XmlNode) -> Iterator[XmlNode]:
        for name in _POINTERS:
            for pointer in node.get(name).split():
                with suppress(MarkupFault, InputError):
                    yield self._builder.target(node, name, pointer, _TARGETS)

    def _note(self, target: XmlNode) -> bool:
        home, part = target.key[:2], target.setting.part
        if home not in self._may_change:
            record = part.document.record(home[1])
            own = part.document is self._source.root.document
            self._may_change[home] = _points(record) or (own and _has_structure(record))
            if not own:
                self._waiting.append((part, home[1]))
        return self._may_change[home]

    def are_inside(self, node: XmlNode) -> bool:
        """Whether the record of this element points into itself."""
        return node.key[:2] in self._looped

    def are_shared(self, node: XmlNode) -> bool:
        """Whether this element may give to other outermost ones, or take from them, something that changes."""
        home = node.key[:2]
        return home in self._edges or home in self._shared or (home in self._looped and node.key[2] > 0)

    def reached(self, node: XmlNode) -> set[Home]:
        """The records whose content may be part of the value of this element."""
        found, stack = {node.key[:2]}, [node.key[:2]]
        while stack:
            fresh = self._edges.get(stack.pop(), set()) - found
            found |= fresh
            stack += fresh
        return found


class Preview(Builder):
    """Builds values as they will be once some elements, each given with its successor, are edited."""

    def __init__(self, source: Source, successors: list[tuple[XmlNode, XmlNode]]) -> None:
        super().__init__(source.pointers)
        self._roots = {old.key: new for old, new in successors}
        self._by_id: dict[Key, XmlNode] = {}
        for old, new in successors:
            ids = {node.id: node for node in reversed(list(new.walk())) if node.id}
            own = [node for node in old.walk() if node.key[:2] == old.key[:2]]
            self._by_id.update({node.key: ids[node.id] for node in own if node.id in ids})

    def target(self, node: XmlNode, attribute: str, pointer: str, wanted: frozenset[str]) -> XmlNode:
        found = super().target(node, attribute, pointer, wanted)
        return self._by_id.get(found.key, found)

    def _value(self, node: XmlNode, source: XmlNode | None = None) -> Value:
        return super()._value(self._roots.get(node.key) or self._by_id.get(node.key, node), source)
