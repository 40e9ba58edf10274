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
    except ValueError as error:
        raise PointerError(f"the matchPattern '{pattern}' of its prefixDef cannot be read: {error}") from None


def _definitions(header: Header, ident: str) -> list[tuple[dict[str, str], Setting]]:
    starts = [(declared.record.events[0], declared.setting) for declared in header.prefixes]
    every = [(start[1], setting) for start, setting in starts if isinstance(start, tuple)]
    return [(attributes, setting) for attributes, setting in every if attributes.get("ident", "").strip() == ident]


def is_declared(prefix: str, setting: Setting) -> bool:
    return any(_definitions(header, prefix) for header in setting.headers)


def expand(pointer: str, setting: Setting) -> tuple[str, Setting | None]:
    """The pointer with its private prefix spelled out, and where the `prefixDef` that did so stands.

    The nearest header that has a matching pattern decides.
    """
    scheme = SCHEME.match(pointer)
    if not scheme or scheme[1] in _PUBLIC:
        return pointer, None
    definitions = [each for header in reversed(setting.headers) for each in _definitions(header, scheme[1])]
    for definition, home in definitions:
        if groups := _compile(definition.get("matchPattern", "").strip()).match(pointer[scheme.end() :]):
            return _replace(definition.get("replacementPattern", "").strip(), groups), home
    if definitions:
        missed = "_" in pointer and any(r"\w" in each.get("matchPattern", "") for each, _ in definitions)
        hint = r"in XPath, \w does not match '_': write [\w_]" if missed else None
        raise PointerError(f"it fits the matchPattern of no prefixDef for '{scheme[1]}'", hint)
    return pointer, None


def _replace(template: str, groups: list[str]) -> str:
    """As in XPath: `$12` is the twelfth group if there is one, and else the first, followed by a 2."""

    def piece(match: re.Match[str]) -> str:
        if match[2]:
            return match[2]
        digits, rest = match[1][:9], match[1][9:]
        while int(digits) > 9 and int(digits) >= len(groups):
            digits, rest = digits[:-1], digits[-1] + rest
        return (groups[int(digits)] if int(digits) < len(groups) else "") + rest

    return re.sub(r"\$([0-9]+)|\\([$\\])", piece, template)
