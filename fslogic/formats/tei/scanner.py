"""One pass over the XML of a file, which leaves records.

Expat checks every byte and counts the lines. Elements are known by their local names. While a plain `fs` goes by,
the handlers are off, and its text is kept in place of its elements.
"""

import re
import sys
from collections.abc import Sequence
from typing import Any
from xml.parsers import expat

from fslogic.formats.sizes import MAX_ELEMENT_BYTES, MAX_ELEMENTS, MAX_NESTING, past_limit
from fslogic.formats.tei import shapes
from fslogic.formats.tei.entities import Entities
from fslogic.formats.tei.faults import explain
from fslogic.formats.tei.ids import Ids
from fslogic.formats.tei.records import (
    INCLUDE,
    UNREAD,
    Captured,
    Context,
    Element,
    Event,
    Include,
    Outline,
    Packed,
    Record,
    Unread,
    element_id,
)
from fslogic.formats.tei.vocabulary import (
    DECLARATION_PARTS,
    FEATURES,
    LIBRARIES,
    SCOPES,
    TYPE_DECLARATIONS,
    VALUES,
    detect_p4,
    local_name,
)
from fslogic.model.places import Place

_IN_HEADERS = TYPE_DECLARATIONS | {"prefixDef"}
_CAPTURED = VALUES | FEATURES | DECLARATION_PARTS | {"fsDecl", "fsdLink", "prefixDef", "textDesc", "char", "glyph"}
#: An example is a scope too, so that what it declares holds for itself alone.
_SCOPES = SCOPES | {"egXML"}
_STRUCTURAL = _SCOPES | LIBRARIES | {"teiHeader", "fsdDecl", "link", "fallback", INCLUDE}
_MARKS = frozenset({"xml:id", "id", "ana", "decls", "xml:base"})
#: Attributes of an `fs` that differ from one to the next, and say nothing about its value.
_IDLE = ("xml:id", "id", "n", "corresp", "ana", "synch", "facs", "next", "prev", "cert", "resp", "source")
_XINCLUDE = re.compile(rb"""xmlns(?::([^\s=]+))?\s*=\s*["']\s*http://www\.w3\.org/200[13]/XInclude""")
_START_TAG = re.compile(rb"""<(?:[^<>"']++|"[^<"]*+"|'[^<']*+')*+>""")

#: The longest `fs` that is held back until its end has come.
_LONGEST_PLAIN = 2**16
_TEXT_LENGTH = 200
#: How many of the `ptr` elements in an element give it their words.
_PTRS = 40
#: The elements whose words are not those of the structures in them.
_CONTAINER = re.compile(
    r"(?:TEI|teiCorpus)(?:\.2)?|teiHeader|text|front|body|back|div\d?|standOff|list.*|.*Lib|egXML"
).fullmatch


def _may_point(msd: str) -> bool:
    """Most `msd` attributes spell out a tag, such as `Ncmsn` or `UPosTag=NOUN|Case=Nom`."""
    return "=" not in msd and ("#" in msd or ":" in msd)


class _Open:
    """An element outside captured ones whose end matters."""

    __slots__ = ("attributes", "context", "depth", "first", "id", "include", "line", "ptrs", "tag", "text")

    depth: int
    tag: str
    attributes: dict[str, str]
    id: str | None
    line: int
    context: Context
    first: int
    text: str
    #: The targets of the `ptr` elements directly in it.
    ptrs: tuple[str, ...]
    include: Include | None


class Scanner:
    """Takes UTF-8 by `feed`, and gives records by `take`. With `texts`, it keeps the text of tokens."""

    #: Whether a plain `fs` is kept as text, in a `Packed` record.
    _packs = True

    def __init__(self, file: str, ids: Ids, skeletons: shapes.Skeletons, texts: bool) -> None:
        self._file, self._ids, self._skeletons = file, ids, skeletons
        #: The numbers of the records that declare or include something, by innermost scope. Outside any, it is 0.
        self.headers: dict[int, list[int]] = {}
        self.outline = Outline()
        self.p4: bool | None = None
        #: The line that places give, for each line that is fed.
        self._lines: Sequence[Any] = range(sys.maxsize)
        self._records: list[Record] = []
        self._taken = self._scopes = self._depth = self._elements = 0
        #: The number of the last record of an element that is kept whole.
        self._last_kept = -1
        self._context = Context()
        self._open: list[_Open] = []
        self._awaited = 0
        self._gathering: list[_Open] = []
        self._tags = {"xi:include": INCLUDE}
        self._events: list[Event] | None = None
        self._capture_start = (0, 0, "", {"": ""}, 0)
        self._buffer, self._rest, self._offset = b"", b"", 0
        self._expected = self._expected_end = -1
        self._seen: tuple[dict[str, str], int] | None = None
        self._on_text = self._text if texts else None
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self.entities = Entities(self._parser, file, self._unread)
        self._listen()

    def _listen(self) -> None:
        parser = self._parser
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._on_text

    def _place(self) -> Place:
        return Place(self._file, self._lines[self._parser.CurrentLineNumber])

    def take(self) -> list[Record]:
        """The records that are complete and were not taken before."""
        records, self._records = self._records, []
        self._taken += len(records)
        return records

    def feed(self, data: bytes, last: bool) -> None:
        xml = self._buffer = self._rest + data
        if self.p4 is None:
            self.p4 = detect_p4(xml)
        if b"/XInclude" in xml:
            for prefix in _XINCLUDE.findall(xml):
                self._tags[f"{prefix.decode()}:include" if prefix else "include"] = INCLUDE
        try:
            self.entities.before_parsing(data, self._offset + len(self._rest))
            done, stop = self._feed_plain(xml)
            if last or len(xml) - stop > _LONGEST_PLAIN:
                stop = len(xml)
            self._parser.Parse(xml[done:stop], last)
        except expat.ExpatError as error:
            fault = explain(error, self._file, xml, self._parser.ErrorByteIndex - self._offset)
            raise (fault if isinstance(self._lines, range) else type(fault)(fault.message, self._place())) from None
        self._rest = xml[stop:]
        self._offset += stop
        begun = self._parser.CurrentByteIndex if self._events is None else self._capture_start[4]
        if not last and self._offset - begun > MAX_ELEMENT_BYTES:
            raise past_limit(
                "one structure, declaration, tag or comment has", MAX_ELEMENT_BYTES, "bytes", self._place()
            )

    def _feed_plain(self, xml: bytes) -> tuple[int, int]:
        """Parse up to the end of the last plain `fs`. Gives that position, and the one up to which tags are whole."""
        parser, records, find = self._parser, self._records, xml.find
        parse, search, on_start, on_end = parser.Parse, shapes.FS_START.search, self._start, self._end
        done = position = 0
        while self._packs and (found := search(xml, position)):
            start, content = found.span()
            name, empty = found.groups()
            if empty:
                position = content
            else:
                position = find(b"</" + name + b">", content)
                if position < 0 or find(b"<" + name, content, position) >= 0:
                    position = shapes.end_of_nested(xml, content)
                    if position < 0:
                        return done, start
                else:
                    position += len(name) + 3
            pieces = shapes.split_texts(xml[content - 1 : position].decode())
            markup = shapes.GAP.join(pieces[::2])
            known = self._skeletons.by_markup.get(markup)
            if known is None and (known := self._skeletons.admit(markup)) is None:
                continue
            # The parser tells whether this is an outermost element, and not part of a comment or a declaration.
            self._expected, self._expected_end, self._seen = self._offset + start, position, None
            parse(xml[done:content], False)
            # Expat may put off a tag until it has more input, and then that tag must take the long way.
            done, self._expected = content, -1
            seen: tuple[dict[str, str], int] | None = self._seen
            if seen is None:
                if self._events is None and self._offset + start - parser.CurrentByteIndex > 4096:
                    break
                position = content if self._events is None else position
                continue
            attributes, line = seen
            if not empty:
                parser.StartElementHandler = parser.EndElementHandler = parser.CharacterDataHandler = None
                parse(xml[content:position], False)
                parser.StartElementHandler, parser.EndElementHandler = on_start, on_end
                parser.CharacterDataHandler = self._on_text
                done = position
                self._depth -= 1
            if identifier := element_id(attributes):
                self._ids.add(identifier, self._taken + len(records), line)
            head = tuple([item for item in attributes.items() if item[0] not in _IDLE])
            skeleton = known.get(head) or known.setdefault(head, self._skeletons.make(head, markup))
            row = (self._context, line, identifier, self._offset + start, found[0], skeleton, pieces[1::2])
            self._last_kept = self._taken + len(records)
            records.append(tuple.__new__(Packed, row))
        return done, max(done, xml.rfind(b"<"))

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        tag = self._tags.get(name) or self._tags.setdefault(name, local_name(name))
        if self._depth > MAX_NESTING:
            raise past_limit("elements are nested", MAX_NESTING, "deep", self._place())
        if tag in _CAPTURED:
            parser = self._parser
            if parser.CurrentByteIndex == self._expected and (not self.entities.has_doctype or self._needs_no_dtd()):
                self._seen = attributes, parser.CurrentLineNumber
            else:
                self._capture(tag, name, attributes)
        elif tag in _STRUCTURAL:
            if tag == "fsdDecl" and ("fsd" in attributes or "url" in attributes):
                self._capture(tag, name, attributes)
            else:
                self._enter(tag, attributes)
        elif (
            not _MARKS.isdisjoint(attributes)
            or self._on_text
            or ("msd" in attributes and _may_point(attributes["msd"]))
        ):
            self._enter(tag, attributes)

    def _needs_no_dtd(self) -> bool:
        """Whether the expected `fs` can be parsed apart from its document."""
        reference = self._buffer.find(b"&", self._expected - self._offset, self._expected_end)
        return reference < 0 and not self.entities.has_attribute_defaults

    def _enter(self, tag: str, attributes: dict[str, str]) -> None:
        opened = _Open()
        opened.depth = self._awaited = self._depth
        opened.tag, opened.attributes, opened.context = tag, attributes, self._context
        opened.line, opened.first = self._lines[self._parser.CurrentLineNumber], self._taken + len(self._records)
        opened.id = element_id(attributes) if self.p4 is not False or "xml:id" in attributes else None
        opened.text, opened.ptrs, opened.include = "", (), None
        if tag in _STRUCTURAL or "decls" in attributes or "xml:base" in attributes:
            self._context = self._inner_context(opened)
        self._open.append(opened)
        if self._on_text:
            self._gathering.append(opened)

    def _inner_context(self, opened: _Open) -> Context:
        tag, attributes, context = opened.tag, opened.attributes, self._context.within(opened.attributes)
        if tag in _SCOPES:
            self._scopes += 1
            self.outline.starts[self._scopes] = opened.first
            in_example = context.in_example or tag == "egXML"
            return context._replace(scopes=(*context.scopes, self._scopes), in_example=in_example)
        if tag in LIBRARIES:
            self.outline.has_library = True
            return context._replace(in_library=True)
        if tag == "teiHeader":
            return context._replace(in_header=True)
        if tag == "fsdDecl":
            default = attributes.get("default", "").strip() in ("true", "1", "YES")
            return context._replace(group=(opened.id, default), in_header=True)
        if tag == INCLUDE:
            opened.include = Include.of(context, opened.line, attributes)
        elif tag == "fallback" and self._open and (include := self._open[-1].include):
            include, self._open[-1].include = include._replace(has_fallback=True), None
            self._add_to_header(include)
            return context._replace(fallback_of=include)
        return context

    def _add_to_header(self, record: Record) -> None:
        scopes = record.context.scopes
        self.headers.setdefault(scopes[-1] if scopes else 0, []).append(self._taken + len(self._records))
        self._records.append(record)

    def _end(self, name: str) -> None:
        depth = self._depth
        self._depth = depth - 1
        if depth != self._awaited:
            return
        opened = self._open.pop()
        self._awaited = self._open[-1].depth if self._open else 0
        if opened.tag in _SCOPES:
            self.outline.ends[self._context.scopes[-1]] = self._taken + len(self._records) + bool(opened.id)
        self._context = opened.context
        if self._gathering and self._gathering[-1] is opened:
            self._gathering.pop()
        if opened.include:
            self._add_to_header(opened.include)
        get, tag = opened.attributes.get, opened.tag
        ana, targets, msd, decls = get("ana"), None, get("msd"), get("decls")
        if msd and not _may_point(msd):
            msd = None
        if tag == "link" or (tag == "span" and ana):
            targets = get("target") or get("targets") or f"{get('from', '')} {get('to', '')}"
        stands_for, around = self._words_of(opened) if self._on_text else ("", False)
        if opened.id:
            self._ids.add(opened.id, self._taken + len(self._records), opened.line or 0)
        elif not (ana or targets or msd or decls or around):
            return
        context = opened.context.within(opened.attributes) if get("xml:base") else opened.context
        row = (context, opened.line, opened.id, tag, opened.first, opened.text, ana, targets, msd, decls)
        self._records.append(tuple.__new__(Element, (*row, stands_for, around)))

    def _words_of(self, opened: _Open) -> tuple[str, bool]:
        """The pointers to the words of an element, and whether it is a short piece of text around a structure."""
        get, context = opened.attributes.get, opened.context
        pointers = ""
        if opened.tag in ("ptr", "span", "join"):
            pointers = get("target") or f"{get('from', '')} {get('to', '')}"
        pointers = pointers if "#" in pointers or self.p4 else ""
        if opened.tag == "ptr" and pointers and self._open and len(self._open[-1].ptrs) < _PTRS:
            self._open[-1].ptrs += (pointers,)
        pointers = pointers.strip() or " ".join(opened.ptrs)
        if self._last_kept < opened.first or context.in_header or context.in_library or _CONTAINER(opened.tag):
            return pointers, False
        alone = self._last_kept == opened.first or (opened.depth > 1 and len(opened.text) <= _TEXT_LENGTH)
        return pointers, alone and bool(opened.text.strip() or pointers)

    def _text(self, text: str) -> None:
        gathering = self._gathering
        if text.isspace():
            text = " "
        for opened in gathering:
            if text != " " or opened.text[-1:] != " ":
                opened.text += text
        while gathering and len(gathering[0].text) > _TEXT_LENGTH:
            full = gathering.pop(0)
            full.text = full.text[:_TEXT_LENGTH] + "…"

    def _capture(self, tag: str, name: str, attributes: dict[str, str]) -> None:
        parser = self._parser
        self._events, self._elements = [], 0
        self._depth -= 1
        self._capture_start = (
            self._depth,
            self._lines[parser.CurrentLineNumber],
            tag,
            attributes,
            parser.CurrentByteIndex,
        )
        parser.StartElementHandler, parser.EndElementHandler = self._start_inside, self._end_inside
        parser.CharacterDataHandler = self._events.append
        self._start_inside(name, attributes)

    def _start_inside(self, name: str, attributes: dict[str, str]) -> None:
        assert self._events is not None
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise past_limit("elements are nested", MAX_NESTING, "deep", self._place())
        self._elements += 1
        if self._elements > MAX_ELEMENTS:
            raise past_limit("one structure or declaration has", MAX_ELEMENTS, "elements", self._place())
        line, offset = self._lines[self._parser.CurrentLineNumber], self._parser.CurrentByteIndex
        self._events.append(
            (self._tags.get(name) or self._tags.setdefault(name, local_name(name)), attributes, line, offset)
        )
        if identifier := element_id(attributes):
            self._ids.add(identifier, self._taken + len(self._records), line or 0)
        if self.entities.has_doctype and offset >= self._offset:
            tag = _START_TAG.match(self._buffer, offset - self._offset)
            if tag and (message := self.entities.lost_in(tag[0])):
                self._unread(message, False)

    def _end_inside(self, name: str) -> None:
        assert self._events is not None
        self._events.append(None)
        self._depth -= 1
        depth, line, tag, attributes, _ = self._capture_start
        if self._depth == depth:
            record = Captured(self._context, line, element_id(attributes), tag, self._events)
            self._last_kept = self._taken + len(self._records)
            (self._add_to_header if tag in _IN_HEADERS else self._records.append)(record)
            self._events = None
            self._listen()

    def _unread(self, message: str, external: bool) -> None:
        line = self._lines[self._parser.CurrentLineNumber]
        if self._events is not None:
            self._events += [(UNREAD, {"message": message}, line, 0), None]
        elif external:
            self._add_to_header(Unread(self._context, line, message))
