"""Findings gathered so that all repeats of one are a single entry."""

from collections import Counter
from dataclasses import dataclass, field, replace

from fslogic.model.findings import Finding
from fslogic.model.places import Place

#: How many places of a repeated finding are kept.
PLACES = 4
#: How many distinct findings of each severity are kept at least, so that those shown have their full count.
_KEPT = 10_000
_RANK = {"error": 0, "warning": 1, "note": 2}


def kind_of(finding: Finding) -> Finding:
    """What all repeats of a finding have in common."""
    return replace(finding, place=None)


@dataclass(slots=True)
class _Repeats:
    count: int = 0
    places: list[Place | None] = field(default_factory=list)


class Tally:
    """Findings in the order of their first places. With a `limit` on those shown, its memory is bounded."""

    def __init__(self, limit: int | None = None, ignore: frozenset[str] = frozenset()) -> None:
        self._limit, self._ignore = limit, ignore
        self._kinds: dict[Finding, _Repeats] = {}
        self._kept: Counter[str] = Counter()
        #: All findings that were not ignored, by severity, with each repeat counted.
        self.totals: Counter[str] = Counter()
        self.ignored = 0

    def add(self, finding: Finding) -> None:
        self.repeat(kind_of(finding), finding.place)

    def wants_place(self, kind: Finding) -> bool:
        """Whether the place of one more finding of this kind would be kept."""
        repeats = self._kinds.get(kind)
        return kind.code not in self._ignore if repeats is None else repeats.count < PLACES

    def repeat(self, kind: Finding, *place: Place | None) -> None:
        """Count one more finding of this kind. Its place may be left out once it is not wanted."""
        if kind.code in self._ignore:
            self.ignored += 1
            return
        self.totals[kind.severity] += 1
        if repeats := self._repeats(kind):
            if repeats.count < PLACES:
                repeats.places += place
            repeats.count += 1

    def absorb(self, later: "Tally") -> None:
        """Add the findings of a later part of the input."""
        self.totals.update(later.totals)
        self.ignored += later.ignored
        for kind, more in later._kinds.items():
            if repeats := self._repeats(kind):
                repeats.places = (repeats.places + more.places)[:PLACES]
                repeats.count += more.count

    def _repeats(self, kind: Finding) -> _Repeats | None:
        repeats = self._kinds.get(kind)
        if repeats is None and (self._limit is None or self._kept[kind.severity] < max(self._limit, _KEPT)):
            self._kept[kind.severity] += 1
            repeats = self._kinds[kind] = _Repeats()
        return repeats

    def findings(self) -> tuple[Finding, ...]:
        """An entry for each kind, up to the limit. No warning is shown in place of an error."""
        chosen = set(sorted(self._kinds, key=lambda kind: _RANK[kind.severity])[: self._limit])
        shown = []
        for kind, repeats in self._kinds.items():
            if kind in chosen:
                first, *others = dict.fromkeys(repeats.places)
                shown.append(replace(kind, place=first, count=repeats.count, also=tuple(filter(None, others))))
        return tuple(shown)
