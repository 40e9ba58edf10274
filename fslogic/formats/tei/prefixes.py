"""Private prefixes, as `prefixDef` declares them."""

import re
from functools import lru_cache

from fslogic.formats.tei.addresses import SCHEME, PointerError
from fslogic.formats.tei.assembly import Header, Setting
from fslogic.formats.tei.patterns import Pattern

#: Schemes that are taken as they stand, without a look at the headers.
_PUBLIC = ("http", "https", "file")


@lru_cache(256)
def _compile(pattern: str) -> Pattern:
    try:
        return Pattern(pattern)
    except ValueError:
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
        if groups := _compile(definition.get("matchPattern", "").strip()).match(pointer[scheme.end() :]):
            return _replace(definition.get("replacementPattern", "").strip(), groups)
    if definitions:
        raise PointerError(f"it fits the matchPattern of no prefixDef for '{scheme[1]}'")
    return pointer


def _replace(template: str, groups: list[str]) -> str:
    def piece(match: re.Match[str]) -> str:
        return match[2] or (groups[int(match[1])] if int(match[1]) < len(groups) else "")

    return re.sub(r"\$([0-9])|\\([$\\])", piece, template)
