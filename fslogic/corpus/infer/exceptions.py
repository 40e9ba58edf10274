"""The structures that break a rule which nearly all others obey."""

import pickle
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from fslogic.corpus.infer.ranges import DraftedType
from fslogic.corpus.infer.rules import Proposal
from fslogic.corpus.infer.survey import Key, Row, Surveyed
from fslogic.corpus.ties import users
from fslogic.formats.entries import Entry, Pointed
from fslogic.model.findings import Finding, Reason
from fslogic.model.limits import check_time
from fslogic.model.places import Place

EXCEPTION = "exception"

_BATCH = 10_000
#: How many further rules a finding names.
_OTHERS = 2


class Sightings:
    """Where each structure stands, and which rows it has.

    The rules are known only at the end, and standard input cannot be read again. So all are kept, but compressed.
    """

    def __init__(self) -> None:
        self.numbers: dict[tuple[Key, Row], int] = {}
        self._packed: list[bytes] = []
        self._recent: list[tuple[Any, ...]] = []

    def numbered(self, parts: Sequence[Surveyed]) -> tuple[int, ...]:
        return tuple([self.numbers.setdefault((part.key, part.row), len(self.numbers)) for part in parts])

    def add(self, entry: Entry, numbers: tuple[int, ...], places: Sequence[Place | None] = ()) -> None:
        """`places` are those of the parts, if there are several."""
        tokens = users(entry.uses) if isinstance(entry, Pointed) else None
        caption = entry.caption or (entry.id and f"the structure #{entry.id}")
        self._recent.append((numbers, places, caption, tokens, *entry.place))
        if len(self._recent) >= _BATCH:
            self._packed.append(zlib.compress(pickle.dumps(self._recent), 1))
            self._recent = []

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        for packed in self._packed:
            check_time()
            yield from pickle.loads(zlib.decompress(packed))
        yield from self._recent


class _Breach(NamedTuple):
    """They sort by strength: the smallest share of exceptions first, and then the most cases."""

    share: float
    fewness: int
    type: str
    path: str
    words: str


def exceptions(
    sightings: Sightings, drafts: Sequence[DraftedType], proposals: Mapping[str, Sequence[Proposal]]
) -> list[Finding]:
    """One finding for each outermost structure that breaks some rule, the strongest evidence first."""
    broken: dict[int, list[_Breach]] = {}
    for draft in drafts:
        for each in proposals[draft.name]:
            share = (each.cases - each.obeying) / each.cases
            against = f"against the rule {each.rule}, which {each.obeying:,} of {each.cases:,} obey"
            for row, instead in each.breaches.items():
                words = f"{draft.name} has {instead}, {against}"
                breach = _Breach(share, -each.cases, draft.name, next(iter(instead.features)), words)
                for key in draft.keys:
                    if (number := sightings.numbers.get((key, row))) is not None:
                        broken.setdefault(number, []).append(breach)
    found, suspects = [], set(broken)
    for numbers, places, caption, tokens, *where in sightings if broken else ():
        if suspects.isdisjoint(numbers):
            continue
        place = Place(*where)
        breaches = sorted((each, part) for part, number in enumerate(numbers) for each in broken.get(number, ()))
        (first, at), *others = [(each, (places and places[part]) or place) for each, part in breaches[: 1 + _OTHERS]]
        because = [Reason(place, f"in {caption}")] if caption else []
        because += [tokens] if tokens else []
        because += [Reason(there, f"also, {each.words}") for each, there in others]
        found.append((first, Finding.of(EXCEPTION, first.words, at, first.type, first.path, tuple(because))))
    return [finding for _, finding in sorted(found, key=lambda pair: pair[0])]
