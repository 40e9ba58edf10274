"""The entities of a document. Its external DTD and external entities are never read."""

import re
from collections.abc import Callable
from functools import cache
from xml.parsers import expat

from fslogic.formats.sizes import ENTITY_FACTOR, MAX_ENTITY_SIZE, MAX_ENTITY_TOTAL, MAX_NESTED_ENTITIES, past_limit
from fslogic.model.places import Place

_REFERENCE = re.compile(r"&([^\s#&;<>]+);")
_NESTING = re.compile(r"[&%][^\s#&;<>]+;")
_PREDEFINED = ("amp", "lt", "gt", "quot", "apos")


@cache
def _character_entities() -> bytes:
    """Declarations of the ISO character entities, which the DTDs of TEI P4 bring with them."""
    from html.entities import html5

    declarations = [
        f'<!ENTITY {name[:-1]} "{"".join(f"&#38;#{ord(character)};" for character in text)}">'
        for name, text in html5.items()
        if name.endswith(";") and name[:-1] not in _PREDEFINED
    ]
    return "".join(declarations).encode()


class Entities:
    """Follows the DTD for a parser. `unread` is told why a reference gave nothing, and whether it is external."""

    def __init__(self, parser: expat.XMLParserType, file: str, unread: Callable[[str, bool], None]) -> None:
        self._parser, self._file, self._unread = parser, file, unread
        self._texts: dict[str, str] = {}
        self._sizes: dict[str, int] = {}
        self._nested = self._expanded = 0
        self._data, self._offset = b"", 0
        self._dtd: str | None = None
        #: The system id of each external entity.
        self.files: dict[str, str] = {}
        self.has_doctype = False
        #: Whether the DTD may add attributes that the text does not show.
        self.has_attribute_defaults = False
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.StartDoctypeDeclHandler = self._start_doctype
        parser.EndDoctypeDeclHandler = self._check_sizes
        parser.EntityDeclHandler = self._declare
        parser.AttlistDeclHandler = self._declare_attribute
        parser.ExternalEntityRefHandler = self._external
        parser.SkippedEntityHandler = self._skipped

    def _place(self) -> Place:
        return Place(self._file, self._parser.CurrentLineNumber)

    def _start_doctype(self, name: str, system_id: str | None, *rest: object) -> None:
        self.has_doctype, self._dtd = True, system_id

    def _declare_attribute(self, *declaration: object) -> None:
        self.has_attribute_defaults = True

    def _declare(
        self, name: str, is_parameter: bool, text: str | None, base: str | None, system_id: str | None, *rest: object
    ) -> None:
        if text is not None and _NESTING.search(text):
            self._nested += 1
            if self._nested > MAX_NESTED_ENTITIES:
                raise past_limit("the DTD has", MAX_NESTED_ENTITIES, "entities that refer to others", self._place())
        if is_parameter:
            return
        if text is None:
            self.files.setdefault(name, system_id or "")
        else:
            self._texts.setdefault(name, text)

    def _check_sizes(self) -> None:
        sizes = self._sizes
        stack = [(name, False) for name in reversed(self._texts)]
        while stack:
            name, ready = stack.pop()
            text = self._texts[name]
            if ready:
                sizes[name] = len(text) + sum(sizes.get(inner, 0) for inner in _REFERENCE.findall(text))
                if sizes[name] > MAX_ENTITY_SIZE:
                    raise past_limit(f"the entity &{name}; expands to", MAX_ENTITY_SIZE, "characters", self._place())
            elif name not in sizes:
                sizes[name] = 0
                stack.append((name, True))
                stack += [(inner, False) for inner in _REFERENCE.findall(text) if inner in self._texts]
        self._count(self._data[max(self._parser.CurrentByteIndex - self._offset, 0) :])

    def before_parsing(self, data: bytes, offset: int) -> None:
        """Take note of the next bytes of the file, and refuse them if they would expand too much."""
        self._data, self._offset = data, offset
        if self._sizes:
            self._count(data)

    def _count(self, data: bytes) -> None:
        self._expanded += sum([self._sizes.get(name, 0) for name in _REFERENCE.findall(data.decode(errors="ignore"))])
        if self._expanded > MAX_ENTITY_TOTAL + ENTITY_FACTOR * (self._offset + len(self._data)):
            unit = f"characters beyond {ENTITY_FACTOR} times the size of the file"
            raise past_limit("entities expand to", MAX_ENTITY_TOTAL, unit, self._place())

    def _external(self, context: str | None, base: str | None, system_id: str | None, public_id: str | None) -> int:
        if context is not None:
            self._unread(f"the external entity '{system_id}' is not read: use XInclude in its place", True)
        else:
            stand_in = self._parser.ExternalEntityParserCreate(None)
            wanted = self._dtd is None or system_id == self._dtd
            stand_in.Parse(_character_entities() if wanted and "eacute" not in self._texts else b" ", True)
        return 1

    def _skipped(self, name: str, is_parameter: bool) -> None:
        if not is_parameter:
            self._unread(_undeclared(name), False)

    def lost_in(self, start_tag: bytes) -> str | None:
        """A message if the tag has a reference that the parser drops in silence, since a DTD might declare it."""
        for name in _REFERENCE.findall(start_tag.decode()):
            if name not in self._texts and name not in _PREDEFINED:
                return _undeclared(name)
        return None


def _undeclared(name: str) -> str:
    return f"the entity &{name}; is not declared in this file, and an external DTD is never read"
