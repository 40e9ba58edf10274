"""The `element()` scheme of XPointer, which names an element by its position: `element(/1/2)`, `element(id/2)`."""

import re
from dataclasses import dataclass, field

from fslogic.formats.encoding import Text
from fslogic.formats.tei.ids import IdIndex
from fslogic.formats.tei.records import element_id
from fslogic.formats.tei.scanner import Scanner
from fslogic.formats.tei.shapes import Skeletons

_ELEMENT = re.compile(r"(?<![\w:.-])element\((?!\))([^\s()/]*)((?:/[1-9][0-9]{0,8})*)\)")


@dataclass(slots=True)
class XmlPosition:
    """An element: the records from `first` to `last`, or if it has an `index`, that element of the one record."""

    scopes: tuple[int, ...] = ()
    first: int = 0
    last: int = -1
    index: int | None = None
    children: list["XmlPosition"] = field(default_factory=list)


def has_element_scheme(xpointer: str) -> bool:
    return bool(_ELEMENT.search(xpointer))


class Positions(Scanner):
    """A second pass over a file, which counts every element. Its records have the same numbers as in the first."""

    _packs = False

    def __init__(self, text: Text) -> None:
        self._path = [XmlPosition()]
        self._by_id = {"": self._path[0]}
        super().__init__(text.name, IdIndex().new_document(), Skeletons(), False)
        for chunk in text:
            self.feed(chunk.encode(errors="replace"), False)
            self.take()
        self.feed(b"", True)

    def find(self, xpointer: str) -> XmlPosition | None:
        """The element that the first of the `element()` parts to name one names."""
        for identifier, steps in _ELEMENT.findall(xpointer):
            found = self._by_id.get(identifier)
            for step in map(int, steps.split("/")[1:]):
                found = found.children[step - 1] if found and step <= len(found.children) else None
            if found:
                return found
        return None

    def _begin(self, attributes: dict[str, str], index: int | None) -> None:
        position = XmlPosition(self._context.scopes, self._taken + len(self._records), index=index)
        self._path[-1].children.append(position)
        self._path.append(position)
        if identifier := element_id(attributes):
            self._by_id.setdefault(identifier, position)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._begin(attributes, None)
        super()._start(name, attributes)

    def _start_inside(self, name: str, attributes: dict[str, str]) -> None:
        if self._elements:
            self._begin(attributes, self._elements)
        else:
            self._path[-1].index = 0
        super()._start_inside(name, attributes)

    def _unread(self, message: str, external: bool) -> None:
        # Inside a record, a stand-in element is added, which the later indexes count.
        self._elements += self._events is not None
        super()._unread(message, external)

    def _end(self, name: str) -> None:
        super()._end(name)
        self._path.pop().last = self._taken + len(self._records) - 1

    def _end_inside(self, name: str) -> None:
        super()._end_inside(name)
        position = self._path.pop()
        position.last = position.first
