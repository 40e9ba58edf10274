"""The limits on the size of input. Plain text is measured before it is parsed, so that a refusal is quick."""

import re
from collections.abc import Iterable, Iterator

from fslogic.model.errors import InputError
from fslogic.model.places import Place
from fslogic.model.values import Value, walk

#: Levels of elements, and of elements and pointers together within one structure.
MAX_NESTING = 10_000
MAX_CHAIN = 30_000
#: Bytes in one outermost structure, one type declaration, one tag or one comment.
MAX_ELEMENT_BYTES = 50_000_000
#: Elements in one outermost structure or one type declaration.
MAX_ELEMENTS = 500_000
#: Features on one path of a TDL definition, where each item of a list lies one deeper than the one before.
MAX_TDL_PATH = 1_000
#: Characters that one entity expands to, and entities that refer to others.
MAX_ENTITY_SIZE = 1_000_000
MAX_NESTED_ENTITIES = 1_000
#: Characters that all references expand to, beyond `ENTITY_FACTOR` times the bytes that were read.
MAX_ENTITY_TOTAL = 2_000_000
ENTITY_FACTOR = 10
#: Levels of includes, and how often on average each `include` element below an included file may take effect.
MAX_INCLUDE_DEPTH = 40
MAX_INCLUDE_REPEATS = 200
#: Elements that are read again for one structure, because targets with labels cannot be shared.
MAX_COPIES = 100_000
#: Where a statement of an `.fsl` file starts, at the start of a line.
DECLARATION_START = re.compile(r"(?m)^[ \t]*+(?:type|alias)(?=\s)")

#: The marks that each bring a further part: a value, a feature or a label.
_PARTS = "[<{(,|&:"
_MARK = re.compile(
    r"""[][<>{}(),|&:]|"(?:[^"\\\n]++|\\.)*+"?|'(?:[^'\\\n]++|\\.)*+'?|\#(?![\w']).*+|\.\.<|(?<!\S)type(?=\s)"""
)


class LimitError(InputError):
    """The input is past a limit. No fallback and no finding stands in for this."""


def past_limit(what: str, limit: int, unit: str, place: Place | None) -> LimitError:
    return LimitError(f"{what} more than {limit:,} {unit}, which is the limit", place)


def too_long(what: str, place: Place) -> LimitError:
    return past_limit(f"{what} has", MAX_ELEMENT_BYTES, "characters", place)


def too_many_parts(what: str, place: Place) -> LimitError:
    return past_limit(f"{what} has", MAX_ELEMENTS, "parts", place)


def parts_in(text: str) -> int:
    """How many parts a text in the notation has at most."""
    return sum(map(text.count, _PARTS))


def count_parts(value: Value) -> tuple[int, int]:
    """How many parts the description has when spelled out, and how many with each shared one written once."""
    sizes: dict[int, int] = {}
    distinct = 1
    for part in walk(value):
        sizes[id(part)] = 1 + sum([sizes[id(item)] for item in part.parts])
        distinct += len(part.parts)
    return sizes[id(value)], distinct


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
