"""A document together with the files that it includes (its *assembly*), and the headers over each part."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fslogic.formats.encoding import Text
from fslogic.formats.held import Held
from fslogic.formats.sizes import MAX_INCLUDE_DEPTH, MAX_INCLUDE_REPEATS, LimitError, past_limit
from fslogic.formats.tei.addresses import OutOfReach, PointerError, Reach, join
from fslogic.formats.tei.document import Document
from fslogic.formats.tei.ids import IdIndex
from fslogic.formats.tei.records import Captured, Context, Element, Include, Record, Unread
from fslogic.formats.tei.sequences import Positions, XmlPosition, has_element_scheme
from fslogic.formats.tei.shapes import Skeletons
from fslogic.formats.tei.store import Store
from fslogic.formats.trail import Stretch
from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.lazy import cached_property
from fslogic.model.options import Options
from fslogic.model.places import Place

_BY_ID = re.compile(r"""([^\s()]+)|element\(([^\s()/]+)\)|xpointer\(id\(["']([^"']+)["']\)\)""")
_CACHED = 256


def id_in(fragment: str) -> str | None:
    """The id that a fragment or an XPointer names, unless it is of a kind that needs more than an id."""
    found = _BY_ID.fullmatch(fragment)
    return found[found.lastindex or 0] if found else None


class Files:
    """The files that documents include and point to. Each is read once, to its end."""

    def __init__(self, options: Options, tokens: bool) -> None:
        self.options, self.reach = options, Reach(options.maps)
        self.tokens = tokens
        #: By real path, the records of an input that are read as part of another.
        self.elsewhere: Mapping[str, Collection[Stretch]] = {}
        self._store, self._ids, self._skeletons = Store(), IdIndex(), Skeletons()
        self._documents: dict[str, Document] = {}
        self._positions: dict[str, Positions] = {}

    def input(self, text: Text) -> Document:
        """A document that the user named. Nothing of it is kept here."""
        return Document(text, Store(), IdIndex(), self._skeletons, self.tokens)

    def position(self, document: Document, xpointer: str) -> XmlPosition:
        """The element that an XPointer names by its position."""
        if document.path not in self._positions:
            document.require_whole()
            if not (isinstance(document.path, Held) or os.path.isfile(document.path)):
                raise PointerError(f"'{xpointer}' needs a file that can be read twice")
            self._positions[document.path] = Positions(Text(document.path, document.name))
        found = self._positions[document.path].find(xpointer)
        if found is None:
            raise PointerError(f"'{document.name}' has no {xpointer}")
        return found

    def stamps(self) -> list[object]:
        """For each file that was linked, what changes if the file does."""
        found = [os.stat(path) if os.path.exists(path) else None for path in self._documents]
        return [each and (each.st_ino, each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in found]

    def linked(self, path: str) -> Document:
        if path not in self._documents:
            name = self.reach.name(path)
            try:
                text = Text(path, name)
            except InputError as error:
                raise PointerError(str(error)) from None
            if not text.is_xml:
                raise OutOfReach(f"'{name}' is not XML")
            document = Document(text, self._store, self._ids, self._skeletons, self.tokens)
            document.finish()
            self._documents[path] = document
        return self._documents[path]


class Assembly:
    """One input, and the files as seen from it."""

    def __init__(self, files: Files, document: Document) -> None:
        self.files = files
        self.root = Part(self, document)
        self._standing = {document.path: self.root}
        if isinstance(document.path, Held) and document.path.file:
            # A pointer that names the file means what has become of it.
            self._standing[os.path.realpath(document.path.file)] = self.root
        self._weights: dict[tuple[str, str | None], int] = {}
        self._includes = self._effects = 0

    def document(self, address: str, beside: Document) -> Document:
        path = self.files.reach.file(address, beside.folder)
        return self._standing[path].document if path in self._standing else self.files.linked(path)

    def standing(self, document: Document) -> Part:
        """A document on its own, as a pointer to its file sees it."""
        if document.path not in self._standing:
            self._standing[document.path] = Part(self, document)
        return self._standing[document.path]

    def admit(self, part: Part, place: Place) -> None:
        """Count a part that an outermost file includes. Refuses includes that multiply, before they take effect."""
        self._includes += 1
        self._effects += self._weigh(part)
        if self._effects > MAX_INCLUDE_REPEATS * self._includes:
            raise past_limit("includes within includes take effect", MAX_INCLUDE_REPEATS, "times each", place)

    def _weigh(self, part: Part) -> int:
        key = part.document.path, part.xpointer
        if key not in self._weights:
            inner = list(part.included())
            self._includes += len(inner)
            self._weights[key] = 1 + sum([self._weigh(child) for child in inner])
        return self._weights[key]


class DeclaringRecord(NamedTuple):
    """A record that declares a type or a prefix. `group` is that of its `fsdDecl`, which may be in another file."""

    setting: Setting
    number: int
    group: tuple[str | None, bool] | None

    @property
    def record(self) -> Captured:
        record = self.setting.part.document.record(self.number)
        assert isinstance(record, Captured)
        return record


@dataclass(eq=False)
class Header:
    """What one text or corpus declares, in its own file and through includes. `failure` may have hidden more."""

    types: list[DeclaringRecord] = field(default_factory=list)
    prefixes: list[DeclaringRecord] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    failure: InputError | None = None


class Part:
    """A document, or one element of it, as included at `parent`."""

    def __init__(
        self, assembly: Assembly, document: Document, parent: Setting | None = None, xpointer: str | None = None
    ) -> None:
        self.assembly, self.document, self.parent, self.xpointer = assembly, document, parent, xpointer
        self.first = 0
        self.last: int | None = None
        #: The scopes that stand around the element in its own file, and so do not count here.
        self.outside: tuple[int, ...] = ()
        #: The number of the element within its record, where the xpointer names it by position.
        self.index: int | None = None
        if xpointer is not None and has_element_scheme(xpointer):
            at = assembly.files.position(document, xpointer)
            self.first, self.last, self.outside, self.index = at.first, at.last, at.scopes, at.index
        elif xpointer is not None:
            self.last = document.find(xpointer)
            if self.last is None:
                raise PointerError(f"'{document.name}' has no element with the id '{xpointer}'")
            record = document.record(self.last)
            self.first = record.first if isinstance(record, Element) else self.last
            self.outside = record.context.scopes
        self._settings: dict[Context, Setting] = {}
        self._headers: dict[int, Header] = {}

    def setting(self, context: Context) -> Setting:
        if context not in self._settings:
            if len(self._settings) > _CACHED:
                self._settings.clear()
            self._settings[context] = Setting(self, context)
        return self._settings[context]

    def place(self, record: Record) -> Place:
        return Place(self.document.name, record.line)

    def chain(self) -> list[Part]:
        """The parts that include this one, from the outermost to this one."""
        return [*self.parent.part.chain(), self] if self.parent else [self]

    def include(self, include: Include) -> Part | None:
        """What an include brings in, or None if its fallback stands for it."""
        place, chain = self.place(include), self.chain()
        try:
            xpointer = None if include.xpointer == "element(/1)" else include.xpointer
            if xpointer and not (id_in(xpointer) or has_element_scheme(xpointer)):
                raise PointerError(f"the xpointer '{xpointer}' is not followed", "write an id, or element(/1/2)")
            xpointer = (id_in(xpointer) or xpointer) if xpointer else None
            address = join(include.context.base, include.href)
            document = self.assembly.document(address, self.document) if include.href else self.document
            part = Part(self.assembly, document, self.setting(include.context), xpointer)
        except PointerError as error:
            if include.has_fallback:
                return None
            raise InputError(f"cannot include: {error.sentence()}", place) from None
        for index, outer in enumerate(chain):
            if outer.document is document and outer.xpointer == xpointer:
                loop = " -> ".join([str(step) for step in [*chain[index:], part]])
                raise LimitError(f"the includes form a loop: {loop}", place)
        if len(chain) > MAX_INCLUDE_DEPTH:
            raise past_limit("includes are nested", MAX_INCLUDE_DEPTH, "deep", place)
        if len(chain) == 1:
            self.assembly.admit(part, place)
        return part

    def __str__(self) -> str:
        return f"{self.document.name}#{self.xpointer}" if self.xpointer else self.document.name

    def counts(self, context: Context) -> bool:
        """Whether a place is outside the fallbacks that are not needed."""
        while include := context.fallback_of:
            if include.as_text or self.include(include):
                return False
            context = include.context
        return True

    def header_records(self, scope: int | None = None) -> Iterator[tuple[int, Record]]:
        """The records that declare or include something, directly in this scope or else anywhere."""
        self.document.finish()
        headers = self.document.headers
        numbers = headers.get(scope, []) if scope is not None else sorted(n for each in headers.values() for n in each)
        for number in numbers:
            if self.first <= number and (self.last is None or number <= self.last):
                record = self.document.record(number)
                if self.counts(record.context):
                    yield number, record

    def included(self, scope: int | None = None) -> Iterator[Part]:
        """The parts that this one includes directly, in this scope or else anywhere, as far as they can be had."""
        for _, record in self.header_records(scope):
            if isinstance(record, Include) and not record.as_text:
                try:
                    part = self.include(record)
                except LimitError:
                    raise
                except InputError:
                    continue
                if part:
                    yield part

    def header(self, scope: int | None = None) -> Header:
        """What is declared directly in this scope, or else outside the scopes of this part."""
        if scope is None:
            scope = self.outside[-1] if self.outside else 0
        if scope not in self._headers:
            header = Header()
            for number, record in self.header_records(scope):
                self._add(header, number, record)
            if len(self._headers) > _CACHED:
                self._headers = {each: self._headers[each] for each in list(self._headers)[:8]}
            self._headers[scope] = header
        return self._headers[scope]

    def _add(self, header: Header, number: int, record: Record) -> None:
        context = record.context
        if isinstance(record, Captured):
            kept = header.prefixes if record.tag == "prefixDef" else header.types
            kept.append(DeclaringRecord(self.setting(context), number, context.group))
        elif isinstance(record, Unread):
            header.findings.append(self.unread(record))
        elif isinstance(record, Include) and not record.as_text:
            try:
                part = self.include(record)
            except LimitError:
                raise
            except InputError as error:
                header.failure = header.failure or (error if context.in_header else None)
                return
            if part:
                inner = part.header()
                header.types += [each._replace(group=each.group or context.group) for each in inner.types]
                header.prefixes += inner.prefixes
                header.findings += inner.findings
                damage = part.document.failure if context.in_header or inner.types else None
                header.failure = header.failure or inner.failure or damage

    def unread(self, record: Unread) -> Finding:
        return Finding.of("external-entity", record.message, self.place(record))


class Setting:
    """The surroundings that neighbouring elements of a part share: `xml:base`, headers, and choices by `decls`."""

    def __init__(self, part: Part, context: Context) -> None:
        self.part, self.context = part, context
        #: Stands for this setting in caches that must not keep the document alive.
        self.identity = object()
        #: Filled in when they are first worked out.
        self.declarations: Declarations | None = None

    @cached_property
    def headers(self) -> tuple[Header, ...]:
        """The headers in force that have something to say, the outermost first."""
        part = self.part
        own = [part.header(scope) for scope in self.context.scopes[len(part.outside) :]]
        around = part.parent.headers if part.parent else [part.header()]
        return tuple(each for each in [*around, *own] if each.types or each.prefixes or each.findings or each.failure)

    @cached_property
    def decls(self) -> tuple[str, ...]:
        """The ids of the `fsdDecl` elements that are chosen here, the nearest choice first."""
        parents = [part.parent for part in reversed(self.part.chain()) if part.parent]
        chosen = [identifier for setting in [self, *parents] for identifier in setting.context.decls]
        if not chosen:
            return ()
        groups = {declared.group[0] for header in self.headers for declared in header.types if declared.group}
        return tuple(identifier for identifier in chosen if identifier in groups)

    @cached_property
    def p4(self) -> bool:
        return self.part.document.p4

    @cached_property
    def in_example(self) -> bool:
        return self.context.in_example or bool(self.part.parent and self.part.parent.in_example)

    @cached_property
    def in_library(self) -> bool:
        return self.context.in_library or bool(self.part.parent and self.part.parent.in_library)
