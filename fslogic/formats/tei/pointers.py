"""Following pointers to elements, and splicing in the includes that stand inside structures and declarations."""

import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple
from urllib.parse import unquote

from fslogic.formats.encoding import read_text, read_text_as
from fslogic.formats.files import suffix
from fslogic.formats.registry import XML_ENDINGS
from fslogic.formats.sizes import MAX_COPIES, past_limit
from fslogic.formats.tei.addresses import SCHEME, OutOfReach, PointerError, join
from fslogic.formats.tei.assembly import Assembly, Part, Setting, id_in
from fslogic.formats.tei.document import Document
from fslogic.formats.tei.markup import Marked
from fslogic.formats.tei.nodes import XmlNode, taken_by, tree
from fslogic.formats.tei.prefixes import expand, is_declared
from fslogic.formats.tei.records import INCLUDE, UNREAD, Captured, Element, Include, Packed, Record
from fslogic.model.errors import InputError

_IDS_HELD = 10_000


class PointerEnd(NamedTuple):
    """Where a pointer leads: the record that holds the id. `bare` tells that the pointer lacked its `#`."""

    part: Part
    number: int
    id: str
    bare: bool = False

    @property
    def record(self) -> Record:
        return self.part.document.record(self.number)


class NoFile(PointerError):
    """A pointer leads into a file that is not there."""


def _why_missing(document: Document) -> str | None:
    return document.path.hint if isinstance(document.path, Marked) else None


class _IncludedParts:
    """A part and those that it includes, in one scope or in all, found as they are needed."""

    def __init__(self, part: Part, scope: int | None) -> None:
        self._members: list[Part] = []
        self._unsearched = [part.included(scope)]
        self._seen = {part.document.path}
        self._found: dict[str, PointerEnd | None] = {}

    def find(self, identifier: str) -> PointerEnd | None:
        if identifier not in self._found:
            if len(self._found) > _IDS_HELD:
                self._found = {}
            hits = ((part, part.document.find(identifier)) for part in self.parts())
            ends = (PointerEnd(part, number, identifier) for part, number in hits if number is not None)
            self._found[identifier] = next(ends, None)
        return self._found[identifier]

    def parts(self) -> Iterator[Part]:
        yield from self._members
        while self._unsearched:
            part = next(self._unsearched[-1], None)
            if part is None:
                self._unsearched.pop()
            elif part.document.path not in self._seen:
                self._seen.add(part.document.path)
                self._members.append(part)
                self._unsearched.append(part.included())
                yield part


class Pointers:
    """The pointers of one assembly. `weight` counts the elements that are held until `forget`."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self.weight = 0
        #: Counts the times that an answer depended on what stands around an element.
        self.lookups = 0
        #: Counts the times that an id or a prefix was not found.
        self.failures = 0
        self._included_parts: dict[tuple[Part, int | None], _IncludedParts] = {}
        self._trees: dict[tuple[str, int], dict[str | None, XmlNode]] = {}
        self._texts: dict[tuple[str, str], str] = {}
        self._spliced: set[tuple[str, str | None]] = set()
        self._copies = 0

    def forget(self) -> None:
        self._trees, self.weight = {}, 0

    def address(self, pointer: str, setting: Setting) -> str:
        """The pointer as an address, through `prefixDef` and `xml:base`."""
        self.lookups += 1
        expanded, _ = expand(pointer, setting)
        return expanded if expanded.startswith("#") else join(setting.context.base, expanded)

    def locate(self, pointer: str, setting: Setting) -> PointerEnd:
        """Where a pointer leads. Raises `PointerError` with the reason if that is nowhere."""
        here, scopes, maps = setting.part, setting.context.scopes, self.assembly.files.options.maps
        bare = "#" not in pointer and (here.document.p4 or not self.assembly.files.options.literal)
        if bare and not SCHEME.match(pointer) and (end := self.find(pointer, here, scopes)):
            self.lookups += 1
            return end._replace(bare=not here.document.p4)
        address, _, fragment = self.address(pointer, setting).partition("#")
        if not fragment and address == join(setting.context.base, pointer) and not ({"/", ".", ":"} & set(pointer)):
            if bare:
                raise PointerError(f"no element has the id '{pointer}'", _why_missing(here.document))
            raise PointerError("it has no '#', so it names a file", f"write '#{pointer}' for an id in this file")
        if (scheme := SCHEME.match(address)) and address == pointer and not address.startswith(scheme[0] + "/"):
            if bare and (end := self.find(pointer, here, scopes)):
                return end
            if not any(address.startswith(prefix) for prefix, _ in maps):
                self.failures += 1
                hint = f"declare it in the header, or name the file that has the ids with --map {scheme[0]}=FILE"
                raise OutOfReach(f"no prefixDef declares the prefix '{scheme[1]}'", hint, scheme[1] != "urn")
            if os.path.isfile(dict(maps).get(scheme[0], "")):
                address, fragment = scheme[0], address[scheme.end() :]
        try:
            document = self._document(address, pointer, setting) if address else here.document
        except OutOfReach as error:
            error.hides_ids = bool(fragment) and suffix(address) in XML_ENDINGS
            raise
        except PointerError as error:
            raise NoFile(error.message, f"if it is elsewhere, name it with --map {address}=PATH") from None
        part = here if document is here.document else self.assembly.standing(document)
        if not fragment:
            return self._only_element(part)
        identifier = id_in(unquote(fragment))
        if identifier is None:
            raise OutOfReach("only pointers to an id are followed")
        if end := self.find(identifier, part, scopes if part is here else ()):
            return end
        where = f" in '{document.name}'" if address else ""
        raise PointerError(f"no element{where} has the id '{identifier}'", _why_missing(document))

    def _document(self, address: str, pointer: str, setting: Setting) -> Document:
        """The file at a pointer's address. One that a `prefixDef` names may also be relative to that declaration."""
        try:
            return self.assembly.document(address, setting.part.document)
        except PointerError:
            expanded, home = expand(pointer, setting)
            if home and (file := expanded.partition("#")[0]):
                with suppress(PointerError):
                    return self.assembly.document(join(home.context.base, file), home.part.document)
            raise

    def find(self, identifier: str, part: Part, scopes: tuple[int, ...] = ()) -> PointerEnd | None:
        """The nearest use of an id: in the texts and corpora around a place, from the innermost outwards.

        What stands in a file itself comes before what it includes.
        """
        while True:
            document = part.document
            for scope in scopes[:0:-1]:
                if (number := document.find_within(identifier, scope)) is not None:
                    return PointerEnd(part, number, identifier)
                if scope in document.headers and (end := self._parts_of(part, scope).find(identifier)):
                    return end
            if (number := document.find(identifier)) is not None:
                return PointerEnd(part, number, identifier)
            if document.headers and (end := self._parts_of(part).find(identifier)):
                return end
            if part.parent is None:
                self.failures += 1
                return None
            scopes, part = part.parent.context.scopes, part.parent.part

    def _parts_of(self, part: Part, scope: int | None = None) -> _IncludedParts:
        if (part, scope) not in self._included_parts:
            self._included_parts[part, scope] = _IncludedParts(part, scope)
        return self._included_parts[part, scope]

    def member(self, path: str) -> Part | None:
        """The file at this real path, as the root of the assembly is or includes it."""
        root = self.assembly.root
        return next((part for part in chain([root], self._parts_of(root).parts()) if part.document.path == path), None)

    def knows_prefix(self, prefix: str, setting: Setting) -> bool:
        """Whether a `prefixDef` or the user says what a prefix stands for."""
        return f"{prefix}:" in dict(self.assembly.files.options.maps) or is_declared(prefix, setting)

    def _only_element(self, part: Part) -> PointerEnd:
        document = part.document
        document.require_whole()
        if len(document) != 1 or not isinstance(record := document.record(0), Packed | Captured):
            raise OutOfReach(f"it names the whole file '{document.name}'", "add '#' and the id of an element")
        return PointerEnd(part, 0, record.id or "")

    def node(self, end: PointerEnd) -> XmlNode | Element:
        """The element that a pointer leads to: a node if it is of the kind that is kept whole."""
        key = end.part.document.path, end.number
        if key not in self._trees:
            record = end.record
            if isinstance(record, Element):
                return record
            nodes = self.elements_at(end.part, end.number)
            self._trees[key] = {node.id: node for node in reversed(nodes)} | {"": nodes[0]}
            self.weight += len(nodes)
        return self._trees[key][end.id]

    def elements_at(self, part: Part, number: int) -> list[XmlNode]:
        record = part.document.record(number)
        assert isinstance(record, Packed | Captured)
        return self.elements(record, number, part.setting(record.context))

    def elements(self, record: Packed | Captured, number: int, setting: Setting) -> list[XmlNode]:
        """The elements of a record, the root first, with its includes spliced in."""
        nodes = tree(record, number, setting)
        if isinstance(record, Captured) and any(node.tag == INCLUDE for node in nodes):
            self._spliced, self._copies = set(), 0
            self._splice(nodes[0])
        return nodes

    def _splice(self, root: XmlNode) -> None:
        self.lookups += 1
        for node in root.walk():
            while any(child.tag == INCLUDE for child in node.children):
                node.content = [
                    piece
                    for item in node.content
                    for piece in (self._included(item) if isinstance(item, XmlNode) and item.tag == INCLUDE else [item])
                ]
                node.children = [item for item in node.content if isinstance(item, XmlNode)]

    def _included(self, node: XmlNode) -> list[XmlNode | str]:
        fallback = next((child for child in node.children if child.tag == "fallback"), None)
        include = Include.of(node.setting.context, node.place.line or 0, node.attributes)
        include = include._replace(has_fallback=fallback is not None)
        found = self._text(include, node) if include.as_text else self._xml(include, node)
        return fallback.content if found is None and fallback else found or []

    def _text(self, include: Include, node: XmlNode) -> list[XmlNode | str] | None:
        address = join(include.context.base, include.href)
        try:
            path = self.assembly.files.reach.file(address, node.setting.part.document.folder)
        except PointerError as error:
            if include.has_fallback:
                return None
            raise InputError(f"cannot include: {error.sentence()}", node.place) from None
        key = path, include.encoding
        if key not in self._texts:
            self._texts[key] = read_text_as(path, include.encoding, node.place) if include.encoding else read_text(path)
        return [self._texts[key]]

    def _xml(self, include: Include, node: XmlNode) -> list[XmlNode | str] | None:
        part = node.setting.part.include(include)
        if part is None:
            return None
        if part.document.failure:
            raise part.document.failure
        found: list[XmlNode | str] = []
        again = (part.document.path, part.xpointer) in self._spliced
        self._spliced.add((part.document.path, part.xpointer))
        for first, batch, _ in part.document.batches(part.first, part.last):
            for number, record in enumerate(batch, first):
                if isinstance(record, Packed | Captured):
                    nodes = tree(record, number, part.setting(record.context))
                    found.append(taken_by(part, nodes))
                    self._copies += len(nodes) * again
        if self._copies > MAX_COPIES:
            raise past_limit("includes within one element copy", MAX_COPIES, "elements", node.place)
        if not found:
            node.tag, node.attributes = UNREAD, {"message": f"'{part}' holds nothing that can stand here"}
            node.children, node.content = [], []
        return found or [node]
