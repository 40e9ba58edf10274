"""The pointers from a text to its analysis, `ana`, `msd`, `link` and `span`, and to its declarations, `decls`."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from fslogic.formats.entries import Entry, Token
from fslogic.formats.tei.addresses import SCHEME, OutOfReach, PointerError
from fslogic.formats.tei.assembly import Setting
from fslogic.formats.tei.pointers import NoFile, PointerEnd, Pointers
from fslogic.formats.tei.records import Captured, Element, Packed
from fslogic.formats.tei.vocabulary import FEATURES, VALUES
from fslogic.formats.trail import Trail, Uses
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.places import Place

_POINTERS_HELD = 10_000
#: How many `ptr` elements are followed, one to the next, to find words.
_PTR_CHAIN = 3
_TO_AN_ID = re.compile(r"(?:\S+\.(?i:xml|tei|fsd)(?:\.gz)?|\w+://\S+)?#\w")


class _TokenText(NamedTuple):
    text: str
    id: str | None
    place: Place


class _Lead(NamedTuple):
    """The target of a pointer, if tokens are wanted; and the count of its uses, if one is kept."""

    found: Entry | _TokenText | None
    uses: Uses | None


_PLAIN = _Lead(None, None)


class Links:
    """Follows the pointers of the text, counts them in `trail`, and reports those that lead nowhere.

    With `entry`, which makes the entry for a target, it gives tokens too. Without `whole`, only a part is read.
    """

    def __init__(
        self, pointers: Pointers, entry: Callable[[PointerEnd], Entry | None] | None, trail: Trail, whole: bool
    ) -> None:
        self._pointers, self._entry, self._trail, self._whole = pointers, entry, trail, whole
        self._known: dict[tuple[str, Setting], _Lead | PointerError | None] = {}
        #: The first fault in a file that a pointer led to.
        self.failure: InputError | None = None

    def follow(self, element: Element, setting: Setting) -> Iterator[Token | Finding]:
        analyses: list[Entry] = []
        words: list[_TokenText] = []
        known, trail, ana, msd = self._known, self._trail, element.ana, element.msd
        if msd:
            others = ana.split() if ana else ()
            msd = " ".join([word for word in msd.split() if word not in others and self._is_pointer(word, setting)])
        for attribute, pointers in (("ana", ana), ("msd", msd), ("target", element.targets)):
            for pointer in dict.fromkeys(pointers.split()) if pointers else ():
                lead = known.get((pointer, setting)) or self._lead(pointer, setting)
                if type(lead) is _Lead:
                    trail.followed += 1
                    found, uses = lead
                    if uses:
                        uses.add(setting.part.place(element))
                    if found is None:
                        continue
                    if isinstance(found, Entry):
                        analyses.append(found)
                    elif attribute == "target":
                        words.append(found)
                elif isinstance(lead, PointerError) and not setting.in_example:
                    yield from self._report_unfollowed(lead, attribute, pointer, element, setting)
        if element.decls and not setting.in_example:
            yield from self._choices(element.decls, element, setting)
        if analyses:
            if element.tag != "link":
                text = " ".join((self.words(element, setting) or " ".join([word.text for word in words])).split())
                words = [_TokenText(text, element.id, setting.part.place(element))]
            yield from [Token(*word, entry) for word in words for entry in analyses]

    def words(self, element: Element, setting: Setting, depth: int = 0) -> str:
        """The text of an element; or if it has none, that of the elements which it stands for, as a `ptr` does."""
        found = element.text.split()
        for pointer in element.stands_for.split() if not found and depth < _PTR_CHAIN else ():
            with suppress(PointerError, InputError):
                end = self._pointers.locate(pointer, setting)
                if isinstance(record := end.record, Element):
                    found += self.words(record, end.part.setting(record.context), depth + 1).split()
        return " ".join(found)

    def _is_pointer(self, word: str, setting: Setting) -> bool:
        """Whether a word in `msd` is a pointer. Tags such as `subst:sg:nom` and `Z#---` only look like one."""
        if _TO_AN_ID.match(word):
            return True
        scheme = SCHEME.match(word)
        return bool(scheme and self._pointers.knows_prefix(scheme[1], setting))

    def _lead(self, pointer: str, setting: Setting) -> _Lead | PointerError | None:
        if (pointer, setting) in self._known:
            return self._known[pointer, setting]
        if len(self._known) > _POINTERS_HELD:
            self._known.clear()
            self._pointers.forget()
        lead: _Lead | PointerError | None = None
        try:
            end = self._pointers.locate(pointer, setting)
        except PointerError as error:
            lead = error.with_traceback(None)
        except InputError as error:
            self.failure = self.failure or error
        else:
            found, uses = self._entry and self._item(end, self._entry), self._uses(end, setting)
            lead = _Lead(found, uses) if found or uses else _PLAIN
        self._known[pointer, setting] = lead
        return lead

    def _item(self, end: PointerEnd, entry: Callable[[PointerEnd], Entry | None]) -> Entry | _TokenText | None:
        if isinstance(record := end.record, Element):
            return _TokenText(self.words(record, end.part.setting(record.context)), record.id, end.part.place(record))
        return entry(end)

    def _uses(self, end: PointerEnd, setting: Setting) -> Uses | None:
        """A structure that stands beside its token is judged there, so its uses need no counting."""
        document, here = end.part.document, setting.part
        outward = document is not here.document
        apart = outward or not self._whole or here.last is not None
        if not apart and not document.outline.has_library:
            return None
        record = end.record
        if not (isinstance(record, Packed) or (isinstance(record, Captured) and record.tag in VALUES | FEATURES)):
            return None
        self._trail.outward |= outward
        if self._entry or not (apart or record.context.in_library):
            return None
        uses = Uses(end.part.chain()[0].document.path, record.id or end.id)
        return self._trail.uses.setdefault(document.path, {}).setdefault(end.number, uses)

    def _report_unfollowed(
        self, error: PointerError, attribute: str, pointer: str, element: Element, setting: Setting
    ) -> Iterator[Finding]:
        place, hint = setting.part.place(element), error.hint
        message = f"{attribute} points to '{pointer}', but {error.message}"
        if isinstance(error, OutOfReach):
            if error.hides_ids or attribute != "target":
                # Addresses that differ only in their last step are mostly the terms of one vocabulary.
                address = self._pointers.address(pointer, setting)
                cause = address.rpartition("/")[0] if "#" not in address else ""
                finding = Finding.of("unfollowed-pointer", message, place, hint=hint)
                self._trail.leave(cause or error.message, finding)
        elif "#" not in pointer and ":" not in pointer and not setting.p4:
            # A plain word is more likely a tag that was never meant as a pointer.
            yield Finding("bad-pointer", "warning", message, place, hint=hint)
        else:
            if isinstance(error, NoFile):
                message = f"{attribute} points into another file, but {error.message}"
            finding = Finding.of("bad-pointer", message, place, hint=hint)
            self._trail.lose(finding)
            yield finding

    def _choices(self, decls: str, element: Element, setting: Setting) -> Iterator[Finding]:
        for pointer in dict.fromkeys(decls.split()):
            lead = self._lead(pointer, setting)
            if isinstance(lead, PointerError) and not isinstance(lead, OutOfReach):
                message = f"decls points to '{pointer}', but {lead.message}"
                hint = lead.hint or "it chooses nothing, so the default declarations hold here"
                yield Finding.of("bad-pointer", message, setting.part.place(element), hint=hint)
