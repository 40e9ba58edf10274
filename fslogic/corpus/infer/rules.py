"""The co-occurrence rules that a corpus bears out, without exception or nearly so."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from fslogic.corpus.infer.chance import Claim, Share, claims
from fslogic.corpus.infer.implied import independent
from fslogic.corpus.infer.naming import naming_features
from fslogic.corpus.infer.ranges import DraftedType
from fslogic.corpus.infer.rows import RowIndex, bits
from fslogic.corpus.infer.survey import Row
from fslogic.model.declarations import Rule
from fslogic.model.values import Structure

#: The share of its cases that may break a rule which "nearly all" obey, unless more are tolerated.
NEARLY = 0.02


@dataclass(frozen=True)
class Proposal:
    """A rule with the number of structures that fit its left side, and of those that fit both."""

    rule: Rule
    cases: int
    obeying: int
    #: Whether it goes into the draft as a rule, and not as a comment.
    in_force: bool = True
    #: The rows that break it in every variant, each with what it has instead.
    breaches: dict[Row, Structure] = field(default_factory=dict)


def propose_rules(drafts: Sequence[DraftedType], tolerate: float) -> dict[str, list[Proposal]]:
    """The rules of each type. One is in force if at most the share `tolerate` of its cases break it.

    No rule in force follows from the others in force, and no other rule from all the rest.
    """
    total = sum(draft.table.total for draft in drafts)
    present: Counter[str] = Counter()
    for draft in drafts:
        present.update({name: column.profile.present for name, column in draft.columns.items()})
    overall = {name: Share(count, total) for name, count in present.items()}
    naming = naming_features(drafts)
    proposals = {}
    for draft in drafts:
        index = RowIndex(draft, naming[draft.name])
        found = claims(index, max(tolerate, NEARLY), overall)
        held = independent(index.features, [claim for claim in found if claim.share <= tolerate])
        doubted = independent(index.features, [claim for claim in found if claim.share > tolerate], held)
        proposals[draft.name] = [
            *_without_exception(index, [claim for claim in held if not claim.share]),
            *_with_exceptions(index, [claim for claim in held if claim.share], True),
            *_with_exceptions(index, doubted, False),
        ]
    return proposals


def _sides(index: RowIndex, claim: Claim) -> tuple[dict[int, int], dict[int, int]]:
    """A claim on the values of a feature that may be absent has its presence on the left."""
    (number, breach), left = claim.breach, dict(claim.condition)
    feature = index.features[number]
    allowed = feature.every & ~breach
    if allowed & feature.absent and allowed != feature.absent:
        return {**left, number: feature.present}, {number: allowed & feature.present}
    return left, {number: allowed}


def _add(right: dict[int, int], more: dict[int, int]) -> None:
    right.update({number: right.get(number, choice) & choice for number, choice in more.items()})


def _without_exception(index: RowIndex, accepted: list[Claim]) -> Iterator[Proposal]:
    """Claims under one condition make one rule, and so do conditions that differ in one value."""
    by_condition: dict[tuple[object, ...], tuple[int, dict[int, int], dict[int, int]]] = {}
    for claim in accepted:
        left, right = _sides(index, claim)
        _add(by_condition.setdefault((claim.condition, *left), (claim.condition[-1][0], left, {}))[2], right)
    merged: dict[tuple[object, ...], tuple[dict[int, int], dict[int, int]]] = {}
    for last, left, right in by_condition.values():
        right = dict(sorted(right.items()))
        key = (*{**left, last: 0}.items(), None, *right.items())
        merged.setdefault(key, (left, right))[0][last] |= left[last]
    rules = {
        Rule(index.describe(left), index.describe(right)): index.weight(index.fitting(*left.items()))
        for left, right in sorted(merged.values(), key=lambda sides: (len(sides[0]), list(sides[0])))
    }
    return (Proposal(rule, cases, cases) for rule, cases in join_converses(rules).items())


def _with_exceptions(index: RowIndex, accepted: list[Claim], in_force: bool) -> Iterator[Proposal]:
    """Claims under one condition make one rule if the same structures break them."""
    merged: dict[tuple[tuple[tuple[int, int], ...], int, int], dict[int, int]] = {}
    for claim in accepted:
        left, right = _sides(index, claim)
        maybe, surely = (index.fitting(*claim.tests, surely=surely) for surely in (False, True))
        _add(merged.setdefault((tuple(left.items()), maybe, surely), {}), right)
    rows: dict[int, list[Row]] = {}
    for row, choice in index.choices.items() if merged else ():
        rows.setdefault(choice, []).append(row)
    for (tests, maybe, surely), right in merged.items():
        breaches = {}
        for choice in (index.distinct[bit.bit_length() - 1] for bit in bits(surely)):
            instead = index.describe({number: choice & index.features[number].every for number in sorted(right)})
            breaches.update(dict.fromkeys(rows[choice], instead))
        cases = index.weight(index.fitting(*tests))
        rule = Rule(index.describe(dict(tests)), index.describe(dict(sorted(right.items()))))
        yield Proposal(rule, cases, cases - index.weight(maybe), in_force, breaches)


def join_converses(rules: dict[Rule, int]) -> dict[Rule, int]:
    """The same rules, with each pair of converses as one that goes both ways."""
    joined: dict[Rule, int] = {}
    for rule, support in rules.items():
        if Rule(rule.right, rule.left, True) not in joined:
            joined[Rule(rule.left, rule.right, Rule(rule.right, rule.left) in rules)] = support
    return joined
