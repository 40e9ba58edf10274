"""Ties the faults of a structure to the tokens that point to it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from fslogic.corpus.tally import kind_of
from fslogic.formats.trail import Target, Trail, Uses
from fslogic.model.findings import Finding, Reason

#: For how many of the structures that have one fault the tokens are named.
_NAMED = 3


def _tokens(count: int) -> str:
    return "1 token uses" if count == 1 else f"{count:,} tokens use"


def users(uses: Uses) -> Reason:
    """The note on the tokens of one structure, at the place of the first."""
    first, *others = dict.fromkeys(uses.places)
    more = ", ..." if uses.count > len(uses.places) else ""
    where = f", here and at {', '.join(map(str, others))}{more}" if others else ", the first here" if more else " here"
    return Reason(first, f"{_tokens(uses.count)} {f'#{uses.id}' if uses.id else 'this structure'}{where}")


def tied(findings: Iterable[Finding], faulty: Mapping[Target, Sequence[Finding]], trail: Trail) -> list[Finding]:
    """The findings, with notes on the tokens that they concern. `faulty` has the kinds of finding of each target."""
    used: dict[Finding, list[Uses]] = {}
    for (path, number), kinds in faulty.items():
        if uses := trail.uses.get(path, {}).get(number):
            for kind in dict.fromkeys(kinds):
                used.setdefault(kind, []).append(uses)

    def tie(finding: Finding) -> Finding:
        every = sorted(used.get(kind_of(finding), ()), key=lambda uses: -uses.count)
        notes = [users(uses) for uses in every[:_NAMED]]
        if rest := every[_NAMED:]:
            count = _tokens(sum(uses.count for uses in rest))
            notes.append(Reason(rest[0].places[0], f"{count} {len(rest):,} more with this fault, as here"))
        return replace(finding, because=(*finding.because, *notes)) if notes else finding

    return list(map(tie, findings))
