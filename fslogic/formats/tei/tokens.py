"""The pointers from a text to its analysis: `ana`, `link` and `span`."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from fslogic.formats.entries import Entry, Token
from fslogic.formats.tei.addresses import OutOfReach, PointerError
from fslogic.formats.tei.assembly import Setting
from fslogic.formats.tei.pointers import Pointers, Spot
from fslogic.formats.tei.records import Element
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.places import Place

_POINTERS_HELD = 10_000


class _Word(NamedTuple):
    text: str
    id: str | None
    place: Place


class Links:
    """Reports the pointers that lead nowhere, and gives tokens if it has a way to make entries."""

    def __init__(self, pointers: Pointers, entry: Callable[[Spot], Entry | None] | None) -> None:
        self._pointers, self._entry = pointers, entry
        self._known: dict[tuple[str, Setting], Entry | _Word | PointerError | None] = {}
        self._remarked: set[str] = set()
        #: The first fault in a file that a pointer led to.
        self.failure: InputError | None = None

    def follow(self, element: Element, setting: Setting) -> Iterator[Token | Finding]:
        analyses: list[Entry] = []
        words: list[_Word] = []
        for attribute, pointers in (("ana", element.ana), ("target", element.targets)):
            for pointer in dict.fromkeys(pointers.split()) if pointers else ():
                key = pointer, setting
                found = self._known[key] if key in self._known else self._lead(pointer, setting)
                if found is None:
                    continue
                if isinstance(found, PointerError):
                    yield from self._dangling(found, attribute, pointer, element, setting)
                elif isinstance(found, Entry):
                    analyses.append(found)
                elif attribute == "target":
                    words.append(found)
        if analyses:
            if element.tag != "link":
                text = " ".join((element.text.strip() or " ".join([word.text for word in words])).split())
                words = [_Word(text, element.id, setting.part.place(element))]
            yield from [Token(*word, entry) for word in words for entry in analyses]

    def _lead(self, pointer: str, setting: Setting) -> Entry | _Word | PointerError | None:
        if len(self._known) > _POINTERS_HELD:
            self._known = {}
            self._pointers.forget()
        found: Entry | _Word | PointerError | None = None
        try:
            spot = self._pointers.locate(pointer, setting)
        except PointerError as error:
            found = error.with_traceback(None)
        except InputError as error:
            self.failure = self.failure or error
        else:
            if self._entry:
                if isinstance(record := spot.record, Element):
                    found = _Word(" ".join(record.text.split()), record.id, spot.part.place(record))
                else:
                    found = self._entry(spot)
        self._known[pointer, setting] = found
        return found

    def _dangling(
        self, error: PointerError, attribute: str, pointer: str, element: Element, setting: Setting
    ) -> Iterator[Finding]:
        place = setting.part.place(element)
        message = f"{attribute} points to '{pointer}', but {error.message}"
        if not isinstance(error, OutOfReach):
            # A plain word is more likely a tag that was never meant as a pointer.
            plain = "#" not in pointer and ":" not in pointer and not setting.p4
            yield Finding("bad-pointer", "warning" if plain else "error", message, place, hint=error.hint)
        elif error.hides_ids and error.message not in self._remarked and len(self._remarked) < 100:
            self._remarked.add(error.message)
            yield Finding("unfollowed-pointer", "note", message, place, hint=error.hint)
