"""Remarks on standard error, each said once however many structures give rise to it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

from fslogic.cli.run import Run
from fslogic.model.findings import Finding, Reason
from fslogic.model.places import Place

#: How many different remarks wait to be counted, and how many further places each one names.
_HELD, _ALSO = 10_000, 3


class _Note(NamedTuple):
    label: str
    text: str
    place: Place | None
    because: tuple[Reason, ...]


@dataclass(slots=True)
class _HeldRemark:
    first: Finding | _Note
    count: int = 1
    also: tuple[Place, ...] = ()


class Repeats:
    """Holds remarks back until it is closed."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._tallies: dict[Hashable, _HeldRemark] = {}

    def finding(self, finding: Finding) -> None:
        self._add((finding.code, finding.message, finding.type, finding.path), finding)

    def note(self, label: str, text: str, place: Place | None, because: tuple[Reason, ...] = ()) -> None:
        self._add((label, text, because), _Note(label, text, place, because))

    def _add(self, key: Hashable, remark: Finding | _Note) -> None:
        tally = self._tallies.get(key)
        if tally is None:
            if len(self._tallies) >= _HELD:
                self.close()
            self._tallies[key] = _HeldRemark(remark)
            return
        tally.count += 1
        if len(tally.also) < _ALSO and remark.place and remark.place not in (tally.first.place, *tally.also):
            tally.also += (remark.place,)

    def close(self) -> None:
        tallies, self._tallies = self._tallies, {}
        for tally in tallies.values():
            first = tally.first
            if isinstance(first, Finding):
                self._run.warn(replace(first, count=tally.count, also=tally.also))
            else:
                self._run.note(first.text + f" ({tally.count:,} times)" * (tally.count > 1), first.label, first.place)
                self._run.reasons(first.because, err=True)
