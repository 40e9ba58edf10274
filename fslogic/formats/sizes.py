"""The limits on input, applied to plain text before it is parsed, so that a refusal is quick and cheap."""

import re
from collections.abc import Iterable, Iterator

from fslogic.formats.tei.bounds import MAX_ELEMENT_BYTES, MAX_ELEMENTS, LimitError, past_limit
from fslogic.model.places import Place

#: Where a statement of an `.fsl` file starts, at the start of a line.
DECLARATION_START = re.compile(r"(?m)^[ \t]*+(?:type|alias)(?=\s)")

#: The marks that each bring a further part: a value, a feature or a label.
_PARTS = "[<{(,|&:"
_MARK = re.compile(
    r"""[][<>{}(),|&:]|"(?:[^"\\\n]++|\\.)*+"?|'(?:[^'\\\n]++|\\.)*+'?|\#(?![\w']).*+|\.\.<|(?<!\S)type(?=\s)"""
)


def too_long(what: str, place: Place) -> LimitError:
    return past_limit(f"{what} has", MAX_ELEMENT_BYTES, "characters", place)


def too_many_parts(what: str, place: Place) -> LimitError:
    return past_limit(f"{what} has", MAX_ELEMENTS, "parts", place)


def parts_in(text: str) -> int:
    """How many parts a text in the notation has at most."""
    return sum(map(text.count, _PARTS))


def bounded(pieces: Iterable[str], what: str, start: re.Pattern[str] | None, place: Place) -> Iterator[str]:
    """The pieces of a text that begins at a place. It is refused where one `start` is too far from the next."""
    size, line = 0, place.line or 1
    for piece in pieces:
        last = max((match.end() for match in start.finditer(piece)), default=None) if start else None
        if last is not None:
            size, place = -last, Place(place.file, line + piece.count("\n", 0, last))
        size, line = size + len(piece), line + piece.count("\n")
        if size > MAX_ELEMENT_BYTES:
            raise too_long(what, place)
        yield piece


def check_size(text: str, place: Place, declarations: bool = False) -> None:
    """Refuse a description that is too large, or a text of `declarations` in which one is."""
    what = "this declaration" if declarations else "this description"
    if not declarations and len(text) > MAX_ELEMENT_BYTES:
        raise too_long(what, place)
    if len(text) <= MAX_ELEMENTS or parts_in(text) <= MAX_ELEMENTS:
        return
    parts = depth = start = 0
    for match in _MARK.finditer(text):
        mark = match[0]
        if mark in "]>})":
            depth -= depth > 0
        elif mark in _PARTS:
            parts, depth = parts + 1, depth + (mark in "[<{(")
            if parts > MAX_ELEMENTS:
                raise too_many_parts(what, Place(place.file, (place.line or 1) + text.count("\n", 0, start)))
        elif mark == "type" and declarations and not depth:
            parts, start = 0, match.start()
