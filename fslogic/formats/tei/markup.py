"""A tree of lxml or ElementTree, written out for the scanner, which then gives each element the line that it had."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from fslogic.formats.held import Held
from fslogic.formats.tei.ids import Ids
from fslogic.formats.tei.records import Context
from fslogic.formats.tei.scanner import Scanner
from fslogic.formats.tei.shapes import Skeletons
from fslogic.model.errors import InputError
from fslogic.model.places import Place

#: An element of either library.
Element = Any

XML = "{http://www.w3.org/XML/1998/namespace}"
ID_NAMES = (f"{XML}id", "xml:id", "id")
#: Stands in for the id of an `fsdDecl` that is chosen and has none. No pointer can hold a space.
UNNAMED = "this one"

_NAME = re.compile(r"(\{[^}]*\})?([^\s<>&\"'=/{}]+)")
_ESCAPES = {ord(character): f"&#{ord(character)};" for character in '&<>"%\n\r\t'}


@lru_cache(4096)
def _written(name: str, prefix: str = "") -> str:
    """The scanner needs no namespace but those of XML and XInclude. A prefix keeps attributes of others apart."""
    found = _NAME.fullmatch(name)
    if not found:
        raise ValueError(f"'{name}' cannot be a name in XML")
    space, local = found.groups("")
    if space == XML:
        return f"xml:{local}"
    if re.fullmatch(r"\{http://www\.w3\.org/200[13]/XInclude\}", space):
        return f"xi:{local}"
    return prefix + local if space else local


def tag_of(element: Element) -> str:
    """The local name. A comment, a processing instruction and an entity have none."""
    return "" if callable(element.tag) else str(element.tag).rpartition("}")[2]


def line_of(element: Element) -> int | None:
    return getattr(element, "sourceline", None)


def _escaped(text: object) -> str:
    if not isinstance(text, str):
        raise ValueError(f"expected a text in this element, not {type(text).__name__}")
    return text.translate(_ESCAPES)


@dataclass
class Markup:
    """XML in which each start tag begins a line, and nothing else does."""

    xml: bytes = b""
    #: For each line of `xml`, from 1, the line of its element in the file that the tree was parsed from.
    lines: list[int | None] = field(default_factory=lambda: [None])
    #: The line of `xml` on which the element starts that was asked for.
    chosen: int = 0
    p4: bool | None = None
    base: str = ""


class Marked(Held):
    """An input that is a parsed tree, with the XML that was written out for it."""

    format_name = "tei"
    markup: Markup
    #: Why an id may be missing that the user takes to be there.
    hint: str | None = None

    def blocks(self) -> Iterator[bytes]:
        xml = self.markup.xml
        return (xml[start : start + 2**16] for start in range(0, len(xml), 2**16))


def write(
    name: str, top: Element, chosen: Element, shells: Mapping[Element, Iterable[Element]], whole: Collection[Element]
) -> Markup:
    """The elements in `whole`, within their ancestors. Of those, `shells` has the children that lead to them."""
    markup, parts, needs_dtd = Markup(), [], False
    stack: list[tuple[Element, bool] | str] = [(top, False)]
    element = top
    try:
        while stack:
            if isinstance(item := stack.pop(), str):
                parts.append(item)
                continue
            element, inside = item
            if inside and element.tail is not None:
                stack.append(_escaped(element.tail))
            if callable(element.tag):
                if element.tag.__name__ == "Entity":
                    parts.append(element.text)
                    needs_dtd = True
                continue
            inside = inside or element in whole
            tag, attributes = _written(str(element.tag)), element.items()
            if element is chosen:
                markup.chosen = len(markup.lines)
                if tag == "fsdDecl" and not any(map(element.get, ID_NAMES)):
                    attributes = [*attributes, ("xml:id", UNNAMED)]
            elif not inside:
                # A pointer must not find an element that lacks its content.
                attributes = [pair for pair in attributes if pair[0] not in ID_NAMES]
            needs_dtd = needs_dtd or (tag == "fsdDecl" and element.get("fsd"))
            written = [
                f' {_written(str(key), f"n{n}:")}="{_escaped(text)}"' for n, (key, text) in enumerate(attributes)
            ]
            markup.lines.append(line_of(element))
            parts.append(f"<{tag}{''.join(written)}\n>")
            if inside and element.text is not None:
                parts.append(_escaped(element.text))
            stack.append(f"</{tag}>")
            stack += [(child, inside) for child in reversed(list(element if inside else shells[element]))]
    except ValueError as error:
        raise InputError(str(error), Place(name, line_of(element))) from None
    markup.lines.append(markup.lines[-1])
    markup.xml = "".join([_doctype(top) if needs_dtd else "", *parts]).encode(errors="surrogatepass")
    return markup


def _doctype(top: Element) -> str:
    """The entities that the parser of a tree has left in it, or that a P4 header names its declarations by."""
    dtd = top.getroottree().docinfo.internalDTD if hasattr(top, "getroottree") else None
    declared = [
        f'<!ENTITY {each.name} SYSTEM "{" ".join(each.system_url.replace(chr(34), "%22").splitlines())}">'
        if each.system_url
        else f'<!ENTITY {each.name} "{_escaped(each.content or "")}">'
        for each in (dtd.iterentities() if dtd is not None else ())
    ]
    return f'<!DOCTYPE tree SYSTEM "tree" [{"".join(declared)}]>'


class TreeScanner(Scanner):
    """Finds the chosen element too: the records from `first` to `last`, or the element `index` of the first."""

    # The lines within a packed record are counted, and here they have to be looked up.
    _packs = False

    def __init__(self, file: str, ids: Ids, skeletons: Skeletons, texts: bool, markup: Markup) -> None:
        super().__init__(file, ids, skeletons, texts)
        self._lines, self._chosen = markup.lines, markup.chosen
        self.p4, self._context = markup.p4, Context(base=markup.base)
        self.first, self.last, self._chosen_depth = 0, -1, -1
        self.index: int | None = None
        self.is_root = markup.chosen == 1
        #: What holds within the chosen element.
        self.inside = self._context

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        first = self._taken + len(self._records)
        super()._start(name, attributes)
        if self._parser.CurrentLineNumber == self._chosen and self.index is None:
            self.first, self._chosen_depth, self.inside = first, self._depth, self._context

    def _start_inside(self, name: str, attributes: dict[str, str]) -> None:
        if self._parser.CurrentLineNumber == self._chosen:
            self.first = self.last = self._taken + len(self._records)
            self.index, self.inside = sum(isinstance(each, tuple) for each in self._events or ()), self._context
        super()._start_inside(name, attributes)

    def _end(self, name: str) -> None:
        super()._end(name)
        if self._depth < self._chosen_depth:
            self.last, self._chosen_depth = self._taken + len(self._records) - 1, -1
