"""Leaving out the claims that follow from others. Each claim forbids a few choices together, so each is a clause."""

from collections.abc import Sequence

from fslogic.corpus.infer.chance import Claim
from fslogic.corpus.infer.rows import RuleFeature
from fslogic.model.limits import check_time

#: For each of its tests, the values that pass it and the other values of that feature.
_Clause = tuple[tuple[int, int], ...]


def independent(features: Sequence[RuleFeature], claims: Sequence[Claim], given: Sequence[Claim] = ()) -> list[Claim]:
    """Claims that say all that these do, of which none follows from the rest and the `given`. Earlier ones win."""
    everything = sum(feature.every for feature in features)

    def clause(claim: Claim) -> _Clause:
        return tuple([(choice, features[number].every & ~choice) for number, choice in claim.tests])

    def follows(claim: Claim, others: list[_Clause]) -> bool:
        return not _can_obey(everything - sum(rest for _, rest in clause(claim)), others)

    kept: list[Claim] = []
    clauses = list(map(clause, given))
    for claim in claims:
        if not follows(claim, clauses):
            kept.append(claim)
            clauses.append(clause(claim))
    for position in reversed(range(len(kept))):
        own = len(given) + position
        if follows(kept[position], clauses[:own] + clauses[own + 1 :]):
            del kept[position], clauses[own]
    return kept


def _can_obey(possible: int, clauses: list[_Clause]) -> bool:
    """Whether some structure with only the `possible` values breaks no clause: unit propagation, and then cases."""
    pending = [(possible, clauses)]
    while pending:
        check_time()
        if settled := _propagated(*pending.pop()):
            possible, clauses = settled
            if not clauses:
                return True
            choice, rest = next(test for test in reversed(clauses[0]) if possible & test[1])
            pending += [(possible & ~rest, clauses), (possible & ~choice, clauses)]
    return False


def _propagated(possible: int, clauses: list[_Clause]) -> tuple[int, list[_Clause]] | None:
    """The values that remain and the clauses that are still open, or None if one is broken."""
    while True:
        before, still_open = possible, []
        for clause in clauses:
            ways_out = last = 0
            for choice, rest in clause:
                if not possible & choice:
                    break
                if possible & rest:
                    ways_out, last = ways_out + 1, choice
            else:
                if not ways_out:
                    return None
                if ways_out == 1:
                    possible &= ~last
                else:
                    still_open.append(clause)
        clauses = still_open
        if possible == before:
            return possible, clauses
