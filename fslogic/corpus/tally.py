"""Findings gathered so that all repeats of one are a single entry."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from fslogic.formats.entries import Entry
from fslogic.model.codes import SEVERITIES
from fslogic.model.findings import Finding, Reason, with_hint
from fslogic.model.places import Place

#: How many places of a repeated finding are kept.
PLACES = 4
#: How many of the words or rows that have one finding are named.
_CAPTIONS = 10
#: How many distinct findings of each severity are kept at least, so that those shown have their full count.
_KEPT = 10_000


def kind_of(finding: Finding) -> Finding:
    """What all repeats of a finding have in common. Where each file has its own header, they cite other places."""
    because = tuple([Reason(None, text) for _, text in finding.because])
    code, severity, message = finding.code, finding.severity, finding.message
    return Finding(code, severity, message, None, finding.type, finding.path, because, quotes=finding.quotes)


@dataclass(slots=True)
class _RepeatedFinding:
    #: The first of them, whose reasons and hint are shown.
    first: Finding
    count: int = 0
    places: list[Place | None] = field(default_factory=list)
    captions: list[Reason] = field(default_factory=list)


class Tally:
    """Findings in the order of their first places. With a `limit` on those shown, its memory is bounded."""

    def __init__(self, limit: int | None = None, ignore: frozenset[str] = frozenset()) -> None:
        self._limit, self._ignore = limit, ignore
        self._kinds: dict[Finding, _RepeatedFinding] = {}
        self._kept: Counter[str] = Counter()
        #: All findings that were not ignored, by severity, with each repeat counted.
        self.totals: Counter[str] = Counter()
        self.ignored = 0

    def add(self, finding: Finding) -> None:
        self._count(kind_of(finding), finding, finding.place)

    def __contains__(self, finding: Finding) -> bool:
        """Whether the finding would be a repeat."""
        return kind_of(finding) in self._kinds

    def wants_place(self, kind: Finding) -> bool:
        """Whether the place of one more finding of this kind would be kept."""
        repeats = self._kinds.get(kind)
        return kind.code not in self._ignore if repeats is None else repeats.count < PLACES

    def repeat(self, kind: Finding) -> None:
        """Count one more finding of this kind, whose place is not wanted."""
        self._count(kind, kind)

    def name(self, kind: Finding, entry: Entry) -> None:
        """Note which word or row has a finding that was just counted."""
        repeats = self._kinds.get(kind)
        if repeats and len(repeats.captions) < _CAPTIONS and (caption := entry.caption):
            repeats.captions.append(Reason(entry.place, f"in {caption}"))

    def _count(self, kind: Finding, finding: Finding, *place: Place | None) -> None:
        if kind.code in self._ignore:
            self.ignored += 1
            return
        self.totals[kind.severity] += 1
        if repeats := self._repeats(kind, finding):
            if repeats.count < PLACES:
                repeats.places += place
            repeats.count += 1

    def absorb(self, later: "Tally") -> None:
        """Add the findings of a later part of the input."""
        self.totals.update(later.totals)
        self.ignored += later.ignored
        for kind, more in later._kinds.items():
            if repeats := self._repeats(kind, more.first):
                repeats.places = (repeats.places + more.places)[:PLACES]
                repeats.captions = (repeats.captions + more.captions)[:_CAPTIONS]
                repeats.count += more.count

    def _repeats(self, kind: Finding, first: Finding) -> _RepeatedFinding | None:
        repeats = self._kinds.get(kind)
        if repeats is None and (self._limit is None or self._kept[kind.severity] < max(self._limit, _KEPT)):
            self._kept[kind.severity] += 1
            repeats = self._kinds[kind] = _RepeatedFinding(first)
        return repeats

    def __getstate__(self) -> dict[str, Any]:
        """Work out the hints that may be shown, so that no vocabulary travels to another process.

        What is beyond the limit here stays beyond it in any tally that absorbs this one.
        """
        chosen = self._chosen()
        for kind, repeats in self._kinds.items():
            repeats.first = with_hint(repeats.first) if kind in chosen else kind
        return vars(self)

    def _chosen(self) -> set[Finding]:
        return set(sorted(self._kinds, key=lambda kind: SEVERITIES.index(kind.severity))[: self._limit])

    def findings(self) -> tuple[Finding, ...]:
        """An entry for each kind, up to the limit. No warning is shown in place of an error."""
        chosen, shown = self._chosen(), []
        for kind, repeats in self._kinds.items():
            if kind in chosen:
                first, *others = dict.fromkeys(repeats.places or [None])
                also = tuple(filter(None, others))
                finding = replace(with_hint(repeats.first), because=(*repeats.first.because, *repeats.captions))
                shown.append(replace(finding, place=first, count=repeats.count, also=also))
        return tuple(shown)
