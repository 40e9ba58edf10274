"""Private prefixes, as `prefixDef` declares them."""

import re
import sys
import unicodedata
from functools import cache, lru_cache
from itertools import groupby

from fslogic.formats.tei.addresses import SCHEME, PointerError
from fslogic.formats.tei.assembly import Header, Setting

#: Schemes that are taken as they stand, without a look at the headers.
_PUBLIC = ("http", "https", "file")
_PIECE = re.compile(r"\\[pP]\{\w+\}|\\.|.", re.DOTALL)
_NAME_CHARACTERS = {r"\i": r"\w:", r"\c": r"\w:.\-"}


@cache
def _category(name: str, inside: bool) -> str:
    """The ranges of the characters that are, or are not, in a Unicode category."""
    ranges = []
    for chosen, run in groupby(
        range(sys.maxunicode + 1), lambda code: unicodedata.category(chr(code)).startswith(name)
    ):
        if chosen == inside:
            codes = list(run)
            ranges.append(f"\\U{codes[0]:08x}-\\U{codes[-1]:08x}")
    return "".join(ranges)


@lru_cache(256)
def _compile(pattern: str) -> re.Pattern[str]:
    """A pattern of XML Schema, whose character classes Python spells otherwise."""
    pieces, in_class = [], False
    for piece in _PIECE.findall(pattern):
        members = _category(piece[3:-1], piece[1] == "p") if len(piece) > 2 else _NAME_CHARACTERS.get(piece)
        if members:
            piece = members if in_class else f"[{members}]"
        elif in_class and piece in "[&~|":
            piece = "\\" + piece
        elif piece in "[]":
            in_class = piece == "["
        pieces.append(piece)
    try:
        return re.compile("".join(pieces))
    except (re.error, OverflowError, RecursionError):
        raise PointerError(f"the matchPattern '{pattern}' of its prefixDef cannot be read") from None


def _definitions(header: Header, ident: str) -> list[dict[str, str]]:
    starts = [declared.record.events[0] for declared in header.prefixes]
    return [start[1] for start in starts if isinstance(start, tuple) and start[1].get("ident", "").strip() == ident]


def expand(pointer: str, setting: Setting) -> str:
    """The pointer with its private prefix spelled out. The nearest header that has a matching pattern decides."""
    scheme = SCHEME.match(pointer)
    if not scheme or scheme[1] in _PUBLIC:
        return pointer
    definitions = [each for header in reversed(setting.headers) for each in _definitions(header, scheme[1])]
    for definition in definitions:
        if match := _compile(definition.get("matchPattern", "").strip()).fullmatch(pointer[scheme.end() :]):
            return _replace(definition.get("replacementPattern", "").strip(), [match[0], *match.groups("")])
    if definitions:
        raise PointerError(f"it fits the matchPattern of no prefixDef for '{scheme[1]}'")
    return pointer


def _replace(template: str, groups: list[str]) -> str:
    def piece(match: re.Match[str]) -> str:
        return match[2] or (groups[int(match[1])] if int(match[1]) < len(groups) else "")

    return re.sub(r"\$([0-9])|\\([$\\])", piece, template)
