"""A document whose structures are edited in place. Each edit is read back before it is kept."""

import codecs
import heapq
import mmap
import os
import pickle
import tempfile
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import IO, NamedTuple
from xml.parsers import expat

from fslogic.formats.encoding import Text
from fslogic.formats.entries import Entry
from fslogic.formats.tei.assembly import Files, Part
from fslogic.formats.tei.dependents import Dependents, Home, Preview
from fslogic.formats.tei.entities import Entities
from fslogic.formats.tei.headers import Known
from fslogic.formats.tei.nodes import XmlNode
from fslogic.formats.tei.patching import Kept, Patch, Way
from fslogic.formats.tei.records import INCLUDE, Captured, Event
from fslogic.formats.tei.splicing import ENTITY, Edit, Splicer, newline_of
from fslogic.formats.tei.stream import NodeEntry, Source
from fslogic.formats.tei.values import Builder
from fslogic.formats.tei.vocabulary import local_name
from fslogic.formats.tei_writer.structures import Writer
from fslogic.formats.tei_writer.values import Report
from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding, Reason
from fslogic.model.limits import check_time
from fslogic.model.values import Value


class Replacement(NamedTuple):
    """What a structure is to become, and a test of whether a value that is written otherwise means the same."""

    value: Value
    is_meant_by: Callable[[Value], bool]


Replace = Callable[[Entry], Replacement | None]

_BLOCK = 2**20
#: How many kinds of structure are remembered, whose edits were read back and found right.
_REMEMBERED = 5_000


class _Copied(Text):
    """A text that leaves a copy in UTF-8, which is what the offsets of nodes count in."""

    def __init__(self, path: str, copy: IO[bytes]) -> None:
        super().__init__(path)
        self._copy = copy

    def __iter__(self) -> Iterator[str]:
        for text in super().__iter__():
            self._copy.write(text.encode())
            yield text


def replaced(
    path: str, files: Files, replace: Replace, report: Report | None, declarations: Declarations | None
) -> Iterator[bytes]:
    """The document in its own encoding. A structure that cannot be edited without a loss stays, with a warning.

    `declarations` are those that hold in place of its own.
    """
    with tempfile.TemporaryFile() as copy:
        text = _Copied(path, copy)
        source = Source(text, files, Known())
        document = source.root.document
        document.require_whole()
        copy.flush()
        encode = codecs.getincrementalencoder(text.encoding)("xmlcharrefreplace").encode
        decode = codecs.getincrementaldecoder("utf-8")().decode
        with mmap.mmap(copy.fileno(), 0, access=mmap.ACCESS_READ) as xml:

            def kept(start: int, end: int) -> Iterator[bytes]:
                return (encode(decode(xml[at : min(at + _BLOCK, end)])) for at in range(start, end, _BLOCK))

            yield text.mark
            done, dependents = 0, Dependents(source, _declaring(source, declarations))
            for start, end, new in _Editor(source, xml, report).edits(replace, dependents):
                yield from kept(done, start)
                yield encode(new)
                done = end
            yield from kept(done, len(xml))
            yield encode("", True)


def _declaring(source: Source, declarations: Declarations | None) -> Iterator[Part]:
    """The other XML files that declare types for the document, and so may point into it."""
    assembly = source.root.assembly
    # What cannot be read is reported where it is used.
    with suppress(InputError):
        types = (declarations or source.headers.of_document(source.root)).types
        for path in map(os.path.realpath, sorted({each.place.file for each in types if each.place})):
            if os.path.isfile(path) and not source.pointers.member(path) and Text(path).is_xml:
                yield assembly.standing(assembly.files.linked(path))


@dataclass(eq=False)
class _EditPlan:
    """What becomes of one element. `ways` are those still to be tried, and `after` is the element with its `edits`."""

    node: XmlNode
    old: Value
    wanted: Replacement | None
    ways: list[Way] = field(default_factory=list)
    way: Way | None = None
    edits: list[Edit] = field(default_factory=list)
    after: XmlNode | None = None
    obstacle: str | None = None
    because: tuple[Reason, ...] = ()

    @property
    def successors(self) -> list[tuple[XmlNode, XmlNode]]:
        return [(self.node, self.after)] if self.after else []

    def accepts(self, value: Value) -> bool:
        """Whether the element may come to have this value."""
        if self.way is None and value == self.old:
            return True
        if self.wanted is None:
            return False
        return value == self.wanted.value or (self.way != "follow" and self.wanted.is_meant_by(value))

    def give_up(self, obstacle: str | None) -> None:
        self.ways, self.way, self.edits, self.after, self.obstacle = [], None, [], None, obstacle


class _Editor:
    def __init__(self, source: Source, xml: mmap.mmap, report: Report | None) -> None:
        self._source, self._xml, self._report = source, xml, report
        self._writer, self._newline = Writer(report), newline_of(xml)
        self._reader = Builder(source.pointers)
        self._prolog = _prolog(xml, source.root.document.name)
        self._numbers = count(-1, -1)
        self._right: set[Hashable] = set()

    def edits(self, replace: Replace, dependents: Dependents) -> Iterator[Edit]:
        """All edits in order. Those of structures that point to each other are known last, so the others wait."""
        linked = [_EditPlan(node, self._read(node), None) for node in dependents.declared]
        with tempfile.TemporaryFile() as waiting:
            for entry in self._source.items(None, None, values=False, links=False):
                if isinstance(entry, Finding) and self._report:
                    self._report(entry)
                if not isinstance(entry, NodeEntry) or entry.is_text_desc:
                    continue
                node = entry.node
                plan = self._plan(entry, node, replace)
                if dependents.are_shared(node):
                    linked.append(plan)
                    continue
                if dependents.are_inside(node):
                    self._together([plan], dependents)
                else:
                    self._alone(plan, entry)
                if plan.edits:
                    pickle.dump(plan.edits, waiting)
            self._together(linked, dependents)
            waiting.seek(0)
            last = [edit for plan in linked for edit in plan.edits]
            yield from heapq.merge(_loaded(waiting), last, key=lambda edit: edit.start)

    def _read(self, node: XmlNode) -> Value:
        return self._reader.outermost([node])

    def _plan(self, entry: NodeEntry, node: XmlNode, replace: Replace) -> _EditPlan:
        if node.setting.part is not self._source.root or self._xml[node.offset : node.offset + 1] != b"<":
            return _EditPlan(node, entry.value, None, obstacle="it comes from an include or an entity")
        wanted = replace(entry)
        changes = wanted is not None and wanted.value is not entry.value
        return _EditPlan(node, entry.value, wanted, ["follow", "beside"] if changes else [])

    def _next_way(self, plan: _EditPlan, read_back: bool = True) -> None:
        """Make the edits of the next way that loses nothing."""
        if plan.way not in (None, "follow"):
            plan.obstacle = plan.obstacle or "its extension cannot be written into the elements that it has"
        while plan.ways and plan.wanted:
            plan.way = plan.ways.pop(0)
            splicer = Splicer(self._xml, plan.node, self._newline)
            try:
                patch = Patch(splicer, self._writer, self._read, plan.node, plan.way)
                plan.edits = patch.edits(plan.old, plan.wanted.value)
                plan.after = self._parsed(splicer.after(plan.edits), plan.node) if plan.edits and read_back else None
                return
            except Kept as kept:
                plan.obstacle = plan.obstacle or str(kept)
        plan.give_up(plan.obstacle)

    def _alone(self, plan: _EditPlan, entry: NodeEntry) -> None:
        """Edit a structure that neither changes others nor is changed by them."""
        plan.ways = plan.ways[1:]
        shape = entry.shape() if plan.ways else None
        kind = shape and plan.wanted and (shape[0], tuple(shape[1]), plan.wanted.value)
        known = kind in self._right
        self._next_way(plan, read_back=not known)
        while plan.way and not known and not plan.accepts(self._read(plan.after or plan.node)):
            self._next_way(plan)
        if kind and plan.way == "beside" and len(self._right) < _REMEMBERED:
            self._right.add(kind)
        self._warn(plan)

    def _together(self, plans: list[_EditPlan], dependents: Dependents) -> None:
        """Edit structures that point to each other. One stays as it is if its edits would falsify another."""
        homes: dict[Home, list[_EditPlan]] = {}
        for plan in plans:
            homes.setdefault(plan.node.key[:2], []).append(plan)
            self._next_way(plan)
        while wrong := self._wrong(plans):
            check_time()
            if unfit := [plan for plan in wrong if plan.way == "follow" or not self._bears(plan, [])]:
                for plan in unfit:
                    if plan.way == "beside" and dependents.are_inside(plan.node):
                        plan.obstacle = "one part of it points to another, and would change with it"
                    self._next_way(plan)
                continue
            spared = {each: plan for plan in wrong for each in self._harmful(plan, homes, dependents)}
            for each, plan in (spared or dict.fromkeys(plans, wrong[0])).items():
                each.give_up("another element points into it, and would change its meaning")
                each.because = (Reason(plan.node.place, "this one would change"),)
        for plan in plans:
            self._warn(plan)

    def _wrong(self, plans: list[_EditPlan]) -> list[_EditPlan]:
        preview = Preview(self._source, [pair for plan in plans for pair in plan.successors])
        return [plan for plan in plans if not plan.accepts(preview.outermost([plan.node]))]

    def _bears(self, plan: _EditPlan, others: list[_EditPlan]) -> bool:
        """Whether a plan comes out right if only these others are carried out."""
        successors = [pair for each in [plan, *others] for pair in each.successors]
        return plan.accepts(Preview(self._source, successors).outermost([plan.node]) if successors else plan.old)

    def _harmful(self, plan: _EditPlan, homes: dict[Home, list[_EditPlan]], dependents: Dependents) -> list[_EditPlan]:
        reached = [each for home in dependents.reached(plan.node) for each in homes.get(home, ())]
        others = [each for each in reached if each.edits and each is not plan]
        return [each for each in others if not self._bears(plan, [each])] or others

    def _warn(self, plan: _EditPlan) -> None:
        if self._report and plan.way is None and plan.obstacle:
            message = f"this structure is left as it is: {plan.obstacle}"
            self._report(Finding.of("not-replaced", message, plan.node.place, because=plan.because))

    def _parsed(self, xml: bytes, old: XmlNode) -> XmlNode:
        """The element with these bytes, as it is read in the place of the old one."""
        events: list[Event] = []
        line = old.place.line or 0

        def start(name: str, attributes: dict[str, str]) -> None:
            tag = local_name(name)
            events.append((INCLUDE if tag == "include" else tag, attributes, line, 0))

        parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.CharacterDataHandler = start, events.append
        parser.EndElementHandler = lambda name: events.append(None)
        if b"<!ATTLIST" in self._prolog or ENTITY.search(xml):
            Entities(parser, old.place.file, lambda message, external: None)
            xml = self._prolog + xml
        parser.Parse(xml, True)
        record = Captured(old.setting.context, line, old.id, old.tag, events)
        # Its own xml:base is part of its setting already.
        if "xml:base" in old.attributes:
            next(each for each in events if isinstance(each, tuple) and "xml:base" in each[1])[1].pop("xml:base")
        return self._source.pointers.elements(record, next(self._numbers), old.setting)[0]


def _loaded(file: IO[bytes]) -> Iterator[Edit]:
    with suppress(EOFError):
        while True:
            yield from pickle.load(file)


def _prolog(xml: mmap.mmap, name: str) -> bytes:
    """What stands before the root element."""
    parser = expat.ParserCreate("utf-8")
    Entities(parser, name, lambda message, external: None)
    starts: list[int] = []
    parser.StartElementHandler = lambda tag, attributes: starts.append(parser.CurrentByteIndex)
    for at in range(0, len(xml), 2**16):
        parser.Parse(xml[at : at + 2**16], at + 2**16 >= len(xml))
        if starts:
            break
    return xml[: starts[0]]
