"""A document with its structures replaced. Only what changes is written anew, and every other byte is kept."""

import codecs
import mmap
import re
import tempfile
from collections.abc import Callable, Iterator
from typing import IO

from fslogic.formats.encoding import Text
from fslogic.formats.entries import Entry
from fslogic.formats.tei import p4_writer
from fslogic.formats.tei.assembly import Files
from fslogic.formats.tei.headers import Known
from fslogic.formats.tei.nodes import Node
from fslogic.formats.tei.stream import NodeEntry, Source
from fslogic.formats.tei_writer.structures import Writer, attribute
from fslogic.formats.tei_writer.values import Report
from fslogic.model.findings import Finding
from fslogic.model.limits import deep
from fslogic.model.values import Atom, Structure, Value

_MARKUP = re.compile(
    rb"""<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<(/?)((?:[^<>"']++|"[^"]*+"|'[^']*+')++)>""", re.DOTALL
)
_ATTRIBUTE = re.compile(r"""\s+([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_POINTERS = frozenset({"fVal", "copyOf", "sameAs"})
#: The attributes that say something about the value, and so give way when it is written anew.
_OF_THE_VALUE = _POINTERS | {"type", "name", "feats", "rel", "org"}
_BLOCK = 2**20

#: The bytes from one offset to another, and the text to put in their place.
_Edit = tuple[int, int, str]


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
    path: str, files: Files, replace: Callable[[Entry], Value | None], report: Report | None
) -> Iterator[bytes]:
    """The document in its own encoding. Structures in other files or in entities stay as they are."""
    with tempfile.TemporaryFile() as copy:
        text = _Copied(path, copy)
        source = Source(text, files, Known())
        document = source.root.document
        document.finish()
        if document.failure:
            raise document.failure
        copy.flush()
        encode = codecs.getincrementalencoder(text.encoding)("xmlcharrefreplace").encode
        decode = codecs.getincrementaldecoder("utf-8")().decode
        with mmap.mmap(copy.fileno(), 0, access=mmap.ACCESS_READ) as xml:

            def kept(start: int, end: int) -> Iterator[bytes]:
                return (encode(decode(xml[at : min(at + _BLOCK, end)])) for at in range(start, end, _BLOCK))

            yield text.mark
            done = 0
            for start, end, new in _edits(source, _Editor(xml, Writer(report), document.p4), replace, report):
                yield from kept(done, start)
                yield encode(new)
                done = end
            yield from kept(done, len(xml))
            yield encode("", True)


def _edits(
    source: Source, editor: "_Editor", replace: Callable[[Entry], Value | None], report: Report | None
) -> Iterator[_Edit]:
    for entry in source.items(None, None, values=False, links=False):
        if isinstance(entry, Finding) and report:
            report(entry)
        if not isinstance(entry, NodeEntry) or entry.is_text_desc:
            continue
        node = entry.node
        if node.setting.part is not source.root or not editor.shows(node):
            if report:
                message = "this structure comes from an include or an entity, and is left as it is"
                report(Finding("not-replaced", "warning", message, node.place))
        elif (new := replace(entry)) is not None:
            yield from sorted(editor.edits(node, entry.value, new), key=lambda edit: edit[0])


class _Editor:
    def __init__(self, xml: mmap.mmap, writer: Writer, p4: bool) -> None:
        self._xml, self._writer, self._p4 = xml, writer, p4
        first_break = xml.find(b"\n")
        self._newline = "\r\n" if first_break > 0 and xml[first_break - 1] == ord("\r") else "\n"
        self._spans: dict[int, tuple[int, int, int]] = {}
        self._file = ""

    def shows(self, node: Node) -> bool:
        """Whether the element is written out at its offset."""
        return self._xml[node.offset : node.offset + 1] == b"<"

    @deep
    def edits(self, node: Node, old: Value, new: Value) -> list[_Edit]:
        self._spans, self._file = self._measure(node.offset), node.place.file
        edits = self._patch(node, old, new)
        if edits is not None:
            return edits
        lines = p4_writer.value_lines(new) if self._p4 else self._writer.element(new)
        return [self._in_place_of(node, lines)]

    def _measure(self, start: int) -> dict[int, tuple[int, int, int]]:
        """For each element in the one at `start`, by its offset: where its content begins and ends, and its end."""
        spans = {}
        stack: list[tuple[int, int]] = []
        for tag in _MARKUP.finditer(self._xml, start):
            if tag[1]:
                begin, content = stack.pop()
                spans[begin] = content, tag.start(), tag.end()
            elif tag[2] and tag[2].endswith(b"/"):
                spans[tag.start()] = tag.end(), tag.end(), tag.end()
            elif tag[2]:
                stack.append(tag.span())
            if not stack:
                break
        return spans

    def _text(self, start: int, end: int) -> str:
        return self._xml[start:end].decode()

    def _start_tag(self, node: Node) -> str:
        return self._text(node.offset, self._spans[node.offset][0])

    def _indent(self, offset: int) -> str | None:
        """The white space before this offset, if that is all there is on its line."""
        before = self._xml[max(offset - 400, 0) : offset]
        line = before.rpartition(b"\n")[2]
        return None if line.strip() or (line == before and offset > 400) else line.decode()

    def _laid_out(self, lines: list[str], beside: Node, indent: str | None) -> str:
        """The lines with the prefix of an element, each at this indent, or else run together."""
        prefix = "".join(_name(self._start_tag(beside)).rpartition(":")[:2])
        lines = [re.sub("<(/?)", lambda match: match[0] + prefix, line) for line in lines]
        return "".join([line.lstrip() for line in lines]) if indent is None else (self._newline + indent).join(lines)

    def _in_place_of(self, node: Node, lines: list[str]) -> _Edit:
        """The new element, with the other attributes and the comments of the old one."""
        content, closing, end = self._spans[node.offset]
        one_line = self._xml.find(b"\n", node.offset, end) < 0 and node.tag != "f"
        text = self._laid_out(lines, node, None if one_line else self._indent(node.offset))
        written = {match[1] for match in _ATTRIBUTE.finditer(text.partition(">")[0])}
        attributes = [
            match[0]
            for match in _ATTRIBUTE.finditer(self._start_tag(node))
            if match[1] not in _OF_THE_VALUE and match[1] not in written
        ]
        marks = [tag[0].decode() for tag in _MARKUP.finditer(self._xml[content:closing])]
        asides = "".join([mark for mark in marks if mark.startswith(("<!--", "<?"))])
        cut = len(_name(text)) + 1
        return node.offset, end, text[:cut] + "".join(attributes) + text[cut:] + asides

    def _patch(self, node: Node, old: Value, new: Value) -> list[_Edit] | None:
        """The edits that make an `fs` say `new`, feature by feature, or None if it must be written anew."""
        if not (node.tag == "fs" and isinstance(old, Structure) and isinstance(new, Structure)):
            return None
        here = all(child.place.file == self._file and child.offset in self._spans for child in node.children)
        if not here or (_POINTERS | {"rel"}) & node.attributes.keys() or any(not f.get("name") for f in node.children):
            return None
        written: dict[str, list[Node]] = {}
        for child in node.children:
            written.setdefault(child.get("name"), []).append(child)
        pointed = [name for name in old.features if name not in written]
        keeps_feats = all(_settled(old.features[name], new.features.get(name)) for name in pointed)
        edits: list[_Edit] = []
        added: list[str] = []
        for name in dict.fromkeys([*written, *new.features]):
            children = written.get(name, [])
            if name in new.features and not (keeps_feats and name in pointed):
                inner = self._patch_feature(children, old.features.get(name), new.features[name])
                if inner is not None:
                    edits += inner
                    continue
                if (lines := self._feature_lines(new, name)) is None:
                    return None
                if children:
                    edits.append(self._in_place_of(children.pop(0), lines))
                else:
                    added += lines
            edits += [self._removal(child) for child in children]
        return edits + self._frame(node, new, keeps_feats, added)

    def _patch_feature(self, written: list[Node], old: Value | None, new: Value) -> list[_Edit] | None:
        if len(written) != 1 or old is None:
            return None
        feature = written[0]
        # What a pointer leads to may be replaced as well, so only a pointer to an atom can stay.
        points = any((_POINTERS | {"feats"}) & node.attributes.keys() for node in feature.walk())
        if _settled(old, new) or (old == new and not points and not old.has_labels):
            return []
        if len(feature.children) == 1 and (_OF_THE_VALUE - {"name"}).isdisjoint(feature.attributes):
            child = feature.children[0]
            if child.place.file == self._file and child.offset in self._spans:
                return self._patch(child, old, new)
        return None

    def _feature_lines(self, structure: Structure, name: str) -> list[str] | None:
        if self._p4:
            return p4_writer.feature_lines(name, structure.features[name])
        lines = self._writer.element(Structure(None, {name: structure.features[name]}, sites=structure.sites))
        return [line[2:] for line in lines[1:-1]] if lines[0] == "<fs>" else None

    def _removal(self, node: Node) -> _Edit:
        indent = self._indent(node.offset)
        start = node.offset if indent is None else node.offset - len(indent) - len(self._newline)
        return start, self._spans[node.offset][2], ""

    def _frame(self, node: Node, new: Structure, keeps_feats: bool, added: list[str]) -> list[_Edit]:
        """The edits to the start tag of an `fs`, and the further features at its end."""
        content, closing, end = self._spans[node.offset]
        tag = self._start_tag(node)
        retyped = (node.get("type") or None) != new.type
        dropped = ["type"] * retyped + ["feats"] * (not keeps_feats)
        tag = _ATTRIBUTE.sub(lambda match: "" if match[1] in dropped else match[0], tag)
        if retyped and new.type:
            name = new.type if self._p4 else self._writer.lowering.name("type", new.type, node.place)
            cut = len(_name(tag)) + 1
            tag = tag[:cut] + attribute("type", name) + tag[cut:]
        if not added:
            return [(node.offset, content, tag)]
        indent = self._indent(node.children[-1].offset) if node.children else None
        text = ("" if indent is None else self._newline + indent) + self._laid_out(added, node, indent)
        if content == end:
            return [(node.offset, end, f"{tag[:-2].rstrip()}>{text}</{_name(tag)}>")]
        last = content + len(self._xml[content:closing].rstrip())
        return [(node.offset, content, tag), (last, last, text)]


def _name(tag: str) -> str:
    return re.split(r"[\s/>]", tag[1:], maxsplit=1)[0]


def _settled(old: Value, new: Value | None) -> bool:
    return isinstance(old, Atom) and old == new
