"""What fslogic has to say about a place in a file."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fslogic.model.places import Place

Severity = Literal["error", "warning", "note"]


class Reason(NamedTuple):
    """A declaration that a finding rests on, in words or in the notation."""

    place: Place | None
    text: str


@dataclass(frozen=True, slots=True)
class Finding:
    """One fault or remark. `path` is written `agr/num`; `steps` is an argument that leads to the finding.

    A finding that is repeated says in `count` how often, and gives the next few places in `also`.
    """

    code: str
    severity: Severity
    message: str
    place: Place | None = None
    type: str | None = None
    path: str | None = None
    because: tuple[Reason, ...] = ()
    hint: str | None = None
    steps: tuple[Reason, ...] = ()
    count: int = 1
    also: tuple[Place, ...] = ()


def near_miss(word: str, known: Iterable[str]) -> str | None:
    """A hint that names the known word which `word` was probably meant to be."""
    from difflib import get_close_matches

    candidates = [other for other in known if other != word]
    composed = unicodedata.normalize("NFC", word)
    for other in candidates:
        if unicodedata.normalize("NFC", other) == composed:
            return f"did you mean '{other}'? The two look alike, but differ in Unicode normalization"
    for other in candidates:
        if unicodedata.normalize("NFC", other).casefold() == composed.casefold():
            return f"did you mean '{other}'? The two differ only in letter case"
    close = get_close_matches(word, candidates, n=1) if len(word) < 200 else []
    return f"did you mean '{close[0]}'?" if close else None
