"""Small edits to the bytes of elements, in the layout of what stands around them. None removes a comment."""

import mmap
import re
from collections.abc import Iterator
from typing import NamedTuple

from fslogic.formats.tei.nodes import XmlNode
from fslogic.formats.tei_writer.structures import attribute

_MARKUP = re.compile(
    rb"""<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<(/?)((?:[^<>"']++|"[^"]*+"|'[^']*+')++)>""", re.DOTALL
)
_ATTRIBUTE = re.compile(rb"""\s+([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_NAME = re.compile(rb"[^\s/>]*")
_LINE_END = re.compile(rb"\r\n?|\n")
_INDENT = re.compile(rb"(\r\n?|\n)([ \t]*)\Z")
#: A reference to an entity other than those that XML itself has.
ENTITY = re.compile(rb"&(?!#|(?:amp|lt|gt|quot|apos);)")


class Edit(NamedTuple):
    """The bytes from one offset to another, and the text to put in their place."""

    start: int
    end: int
    text: str


class _Span(NamedTuple):
    """Where the content of an element begins and ends, and where the element ends."""

    content: int
    closing: int
    end: int


class Splicer:
    """Makes the edits within one element of a document in UTF-8."""

    def __init__(self, xml: mmap.mmap, root: XmlNode, newline: str) -> None:
        self._xml, self._root, self._newline = xml, root, newline
        self._spans: dict[int, _Span] = {}
        stack: list[tuple[int, int]] = []
        for tag in _MARKUP.finditer(xml, root.offset):
            if tag[1]:
                begin, content = stack.pop()
                self._spans[begin] = _Span(content, tag.start(), tag.end())
            elif tag[2] and tag[2].endswith(b"/"):
                self._spans[tag.start()] = _Span(tag.end(), tag.end(), tag.end())
            elif tag[2]:
                stack.append(tag.span())
            if not stack:
                break

    def shows(self, node: XmlNode) -> bool:
        """Whether the element is written out here, and not brought by an include or an entity."""
        return node.key[:2] == self._root.key[:2] and node.offset in self._spans

    def source(self, node: XmlNode) -> bytes:
        return self._xml[node.offset : self._spans[node.offset].end]

    def after(self, edits: list[Edit]) -> bytes:
        """The whole element with these edits, which are in order."""
        pieces, done = [], self._root.offset
        for start, end, text in edits:
            pieces += [self._xml[done:start], text.encode()]
            done = end
        return b"".join([*pieces, self._xml[done : self._spans[self._root.offset].end]])

    def _name(self, node: XmlNode) -> str:
        found = _NAME.match(self._xml, node.offset + 1)
        return found[0].decode() if found else ""

    def _indent(self, offset: int) -> re.Match[bytes] | None:
        """The line end and the white space before this offset, if that is all there is on its line."""
        return _INDENT.search(self._xml, max(offset - 400, 0), offset)

    def _margin(self, node: XmlNode) -> str | None:
        found = self._indent(node.offset)
        return self._newline + found[2].decode() if found else None

    def _laid_out(self, lines: list[str], beside: XmlNode, margin: str | None) -> str:
        """The lines with the prefix of an element, parted by a margin, or else run together."""
        if prefix := "".join(self._name(beside).rpartition(":")[:2]):
            lines = [re.sub("<(/?)", lambda match: match[0] + prefix, line) for line in lines]
        return "".join([line.lstrip() for line in lines]) if margin is None else margin.join(lines)

    def _cut(self, start: int, end: int, text: str = "") -> Edit:
        marks = [tag[0] for tag in _MARKUP.finditer(self._xml, start, end)]
        return Edit(start, end, text + b"".join([mark for mark in marks if mark.startswith((b"<!--", b"<?"))]).decode())

    def attribute(self, node: XmlNode, name: str, value: str | None) -> Edit:
        """Set an attribute where it stands or at the front, or take it away."""
        text = "" if value is None else attribute(name, value)
        front = at = node.offset + 1 + len(self._name(node).encode())
        while found := _ATTRIBUTE.match(self._xml, at):
            if found[1] == name.encode():
                return Edit(at, found.end(), text)
            at = found.end()
        return Edit(front, front, text)

    def append(self, node: XmlNode, lines: list[str]) -> Edit:
        content, closing, end = self._spans[node.offset]
        shown = [child for child in node.children if self.shows(child)]
        margin = self._margin(shown[-1]) if shown else None
        text = (margin or "") + self._laid_out(lines, node, margin)
        if content == end:
            return Edit(end - 2, end, f">{text}</{self._name(node)}>")
        last = content + len(self._xml[content:closing].rstrip())
        return Edit(last, last, text)

    def replace(self, node: XmlNode, lines: list[str]) -> Edit:
        end = self._spans[node.offset].end
        margin = self._margin(node) if node.tag == "f" or _LINE_END.search(self._xml, node.offset, end) else None
        return self._cut(node.offset, end, self._laid_out(lines, node, margin))

    def remove(self, node: XmlNode) -> Edit:
        indent = self._indent(node.offset)
        return self._cut(indent.start() if indent else node.offset, self._spans[node.offset].end)

    def unwrap(self, node: XmlNode, child: XmlNode) -> Iterator[Edit]:
        """Leave nothing of an element but this child."""
        yield self._cut(node.offset, child.offset)
        yield self._cut(self._spans[child.offset].end, self._spans[node.offset].end)

    def wrap(self, node: XmlNode, start: str, end: str, parent: XmlNode) -> tuple[Edit, Edit]:
        after = self._spans[node.offset].end
        tags = [self._laid_out([tag], parent, None) for tag in (start, end)]
        return Edit(node.offset, node.offset, tags[0]), Edit(after, after, tags[1])


def newline_of(xml: mmap.mmap) -> str:
    found = _LINE_END.search(xml)
    return found[0].decode() if found else "\n"
