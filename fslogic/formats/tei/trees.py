"""An element or a tree as an input.

Of the tree around an element, only what the element needs is read, and it is read afresh each time. So a loop over
the elements takes linear time, and sees each edit. All that is remembered of a tree is where to look.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice, pairwise
from typing import Self
from urllib.parse import unquote

from fslogic.formats.tei.addresses import SCHEME, local_path
from fslogic.formats.tei.markup import ID_NAMES, Element, Marked, line_of, tag_of, write
from fslogic.formats.tei.stream import Source
from fslogic.formats.tei.vocabulary import SCOPES, TYPE_DECLARATIONS, detect_p4
from fslogic.model.errors import InputError
from fslogic.model.lazy import cached_property
from fslogic.model.places import Place

#: Past so many missing ids, all are gathered anew.
_SEARCHES = 8
_POINTERS = ("feats", "fVal", "copyOf", "sameAs")
#: What may give a pointer its meaning, wherever it stands.
_FIXTURES = ("{*}prefixDef", "{*}include")
_DECLARATIONS = tuple(f"{{*}}{tag}" for tag in sorted(TYPE_DECLARATIONS))


def _lineage(element: Element) -> list[Element]:
    """An element and its ancestors, the outermost last. Those of ElementTree do not know theirs."""
    return [element, *getattr(element, "iterancestors", tuple)()]


def _scopes(lineage: Iterable[Element]) -> list[Element]:
    return [each for each in lineage if tag_of(each) in SCOPES or tag_of(each) == "egXML" or each.getparent() is None]


def _id(element: Element) -> str:
    return next(filter(None, map(element.get, ID_NAMES)), "").strip()


@lru_cache(1024)
def _is_p4(tag: str) -> bool | None:
    return detect_p4(f"<{tag}>".encode(errors="replace"))


def _telling(top: Element) -> Element | None:
    """The first element that only one version of TEI has, and that so tells P4 from P5."""
    return next((each for each in top.iter() if _is_p4(tag_of(each)) is not None), None)


def _first_uses(elements: Iterable[Element]) -> dict[str, dict[Element, Element]]:
    """For each id and each scope, the first of these elements to have it there."""
    uses: dict[str, dict[Element, Element]] = {}
    scopes = lru_cache(64)(lambda parent: [] if parent is None else _scopes(_lineage(parent)))
    for element in elements:
        for scope in scopes(element.getparent()) or [element]:
            uses.setdefault(_id(element), {}).setdefault(scope, element)
    return uses


class _Index:
    """Where things stood in a tree of lxml when it was last searched. Each answer is checked against the tree."""

    def __init__(self, top: Element) -> None:
        self._top, self._telling = top, _telling(top)

    def telling(self) -> Element | None:
        if self._telling is not None and self._top not in _lineage(self._telling):
            self._telling = _telling(self._top)
        return self._telling

    @cached_property
    def _ids(self) -> dict[str, dict[Element, Element]]:
        return _first_uses(self._top.xpath("descendant-or-self::*[@xml:id or @id]"))

    def _search(self, identifier: str) -> None:
        query = "descendant-or-self::*/@xml:id[contains(., $id)]/.. | descendant-or-self::*/@id[contains(., $id)]/.."
        # lxml refuses a control character, which no id in its trees can hold.
        with suppress(ValueError):
            self._ids[identifier] = _first_uses(self._top.xpath(query, id=identifier)).get(identifier, {})

    @cached_property
    def _fixtures(self) -> list[Element]:
        return list(self._top.iter(*_FIXTURES))

    def fixtures(self) -> list[Element]:
        return [each for each in self._fixtures if self._top in _lineage(each)]

    def find(self, identifier: str, scopes: Iterable[Element]) -> Iterator[Element]:
        for scope in scopes:
            found = self._ids.get(identifier, {}).get(scope)
            if found is not None and (_id(found) != identifier or scope not in _lineage(found)):
                self._search(identifier)
                found = self._ids.get(identifier, {}).get(scope)
            if found is not None:
                yield found

    def renew(self, lost: set[str]) -> None:
        """Search the tree again, for nothing else can tell whether a script has added what is missing."""
        vars(self).pop("_fixtures", None)
        if len(lost) > _SEARCHES:
            vars(self).pop("_ids", None)
        else:
            for identifier in lost:
                self._search(identifier)


#: Elements allow no weak references, so the last trees stay alive.
_index = lru_cache(4)(_Index)


class _Excerpt:
    """Some elements of a tree, each with all that is in it."""

    def __init__(self, index: _Index) -> None:
        self._index = index
        self.whole: set[Element] = set()
        self.shells: dict[Element, dict[Element, None]] = {}

    def add(self, elements: Iterable[Element]) -> bool:
        """Take these, and what they plainly point to. Tells whether anything was new."""
        size, waiting = len(self.whole), list(elements)
        for element in waiting:
            if not self.whole.isdisjoint(lineage := _lineage(element)):
                continue
            self.whole.add(element)
            for child, parent in pairwise(lineage):
                self.shells.setdefault(parent, {})[child] = None
            words = [word for each in element.iter("*") for name in _POINTERS for word in each.get(name, "").split()]
            scopes = _scopes(lineage) if words else []
            for word in dict.fromkeys(words):
                waiting += self._index.find(word.removeprefix("#"), scopes)
        return len(self.whole) > size

    def add_ids(self, identifiers: Iterable[str]) -> bool:
        scopes = _scopes(self.shells)
        return self.add([found for identifier in identifiers for found in self._index.find(identifier, scopes)])

    def sort(self) -> bool:
        """Put all in written order, and tell whether that is news. It takes time, and counts only for repeated ids."""
        before = [list(children) for children in self.shells.values()]
        for parent, children in self.shells.items():
            if len(children) > 1:
                self.shells[parent] = dict.fromkeys(sorted(children, key=parent.index))
        return before != [list(children) for children in self.shells.values()]


class ElementInTree(Marked):
    """An element with the tree around it."""

    element: Element

    @classmethod
    def of(cls, given: Element) -> Self:
        element = given.getroot() if hasattr(given, "getroot") else given
        if element is None:
            raise InputError("this tree has no root element", Place("<tree>"))
        url = element.getroottree().docinfo.URL if hasattr(element, "getroottree") else None
        path = local_path(url or "")
        file = next(filter(os.path.isfile, [path, unquote(path)]), None)
        tree = cls(file or url or "<tree>", file)
        if not tag_of(element):
            message = "expected an element, not a comment, a processing instruction or an entity"
            raise InputError(message, Place(tree.name, line_of(element)))
        if type(element).__module__ == "lxml.objectify":
            # Its elements are equal by their text, and iterate over their siblings.
            raise InputError("parse this with lxml.etree, not with lxml.objectify", Place(tree.name, line_of(element)))
        tree.element = element
        if given is element and not hasattr(element, "getparent"):
            tree.hint = "an element of ElementTree does not know the tree around it: give the whole tree, or use lxml"
        return tree

    def source(self, open_source: Callable[[], Source], rehearse: Callable[[Source], object], declared: bool) -> Source:
        """The tree as it is now, cut down to what is needed. With `declared`, it has all its declarations.

        `rehearse` does a trial reading, which shows the ids that are still missing.
        """
        lineage = _lineage(self.element)
        top = lineage[-1]
        if top is self.element:
            self._write(top, _telling(top), {}, {top})
            return open_source()
        index, renewed = _index(top), False
        excerpt = _Excerpt(index)
        headers = [first for scope in _scopes(lineage) for first in islice(scope.iterchildren("*"), 1)]
        excerpt.add(each for header in headers if tag_of(header) == "teiHeader" for each in header.iter(*_FIXTURES))
        excerpt.add([*(top.iter(*_DECLARATIONS) if declared else ()), *index.fixtures(), self.element])
        while True:
            self._write(top, index.telling(), excerpt.shells, excerpt.whole)
            source = open_source()
            document = source.root.document
            missed: set[str] = set()
            document.missed = missed
            with suppress(InputError):
                rehearse(source)
            document.missed = None
            if document.failure:
                return source
            if excerpt.add_ids(missed) or (document.ids.repeats and excerpt.sort()):
                continue
            if renewed or not source.pointers.failures:
                return source
            index.renew(missed)
            renewed = True
            if not (excerpt.add(index.fixtures()) | excerpt.add_ids(missed)):
                return source

    def _write(self, top: Element, telling: Element, shells: dict[Element, Element], whole: set[Element]) -> None:
        self.markup = markup = write(self.name, top, self.element, shells, whole)
        markup.p4 = detect_p4(str(top.tag).encode(errors="replace")) if telling is None else _is_p4(tag_of(telling))
        markup.base = self.name if not self.file and SCHEME.match(local_path(self.name)) else ""
