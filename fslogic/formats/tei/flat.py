"""The commonest structure, a row of atoms in P5, built from its text at a fraction of the cost of parsing it."""

import re
from functools import lru_cache
from typing import NamedTuple

from fslogic.formats.tei.records import Packed
from fslogic.model.places import Place
from fslogic.model.values import Binary, Features, Site, String, Structure, Symbol, Value

_WORD = r'"([^"&\s]+)"'
_FEATURE = re.compile(
    rf"([ \t\r\n]*)<f name={_WORD}>([ \t\r\n]*)"
    rf'(?:<symbol value={_WORD} ?/>|<binary value="(true|false)" ?/>|(<string>)\0</string>|\0)[ \t\r\n]*'
)
_END = re.compile(r"[ \t\r\n]*</fs>")


class _FlatFeature(NamedTuple):
    """An `f`, with the line ends before it, before its value, and in all."""

    name: str
    symbol: str | None
    binary: str | None
    bare: bool
    before: int
    before_value: int
    lines: int


def _line_ends(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n")


@lru_cache(8192)
def _feature(markup: str) -> _FlatFeature | None:
    found = _FEATURE.fullmatch(markup)
    if not found:
        return None
    before, name, inside, symbol, binary, string = found.groups()
    above = _line_ends(before)
    bare = not (symbol or binary or string)
    return _FlatFeature(name, symbol, binary, bare, above, above + _line_ends(inside), _line_ends(markup))


def flat_structure(record: Packed, file: str) -> Structure | None:
    """The value of a record, if it has no attribute but a type, and one plain atom for each of its features."""
    skeleton, written = record.skeleton, "".join(record.texts)
    *pieces, end = skeleton.markup[1:].split("</f>")
    if not skeleton.type_only or not _END.fullmatch(end) or "\n" in written or "\r" in written:
        return None
    texts = iter(skeleton.contents(record.texts))
    line = record.line + _line_ends(record.start_tag.decode())
    features: dict[str, Value] = {}
    sites = {}
    site = Site(start := Place(file, record.line))
    for piece in pieces:
        feature = _feature(piece) if len(piece) < 500 else None
        if feature is None or feature.name in features:
            return None
        name, symbol, binary, bare, before, before_value, lines = feature
        place = site.place
        if place is None or place.line != line + before:
            site = Site(place := Place(file, line + before))
        if before_value != before:
            place = Place(file, line + before_value)
        if symbol:
            features[name] = Symbol(symbol, place=place)
        elif binary:
            features[name] = Binary(binary == "true", place=place)
        elif (text := next(texts)) or not bare:
            features[name] = String(text, spelling=text if bare else None, place=place)
        else:
            return None
        sites[name] = site
        line += lines
    return Structure(skeleton.type, Features(features), sites=sites, place=start)
