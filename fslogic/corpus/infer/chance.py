"""Which combinations of values are rarer than chance would make them.

The test is Fisher's exact one. Its level is shared among all the claims of a size that are tried (Bonferroni), so that
a type with many features gets no more accidents than one with few.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from math import lgamma, log
from typing import NamedTuple

from fslogic.corpus.infer.rows import RowIndex, RuleFeature, Test, bits
from fslogic.model.limits import check_time

_LEAST_SUPPORT = 5
#: How likely it may be that a type gets any rule by chance, for each number of conditions.
_CHANCE = 0.01
#: Within a claim that is no accident: how likely it may be that one value is missing by chance, or rare by chance.
_MISSING, _RARE = log(0.05), log(0.001)
#: How many times as common an exception's value must be outside the rule's cases. Else it is merely a rare value.
_CONTRAST = 10
#: Conditions on two features are tried where a type has at most this many conditions on one.
_MOST_PAIRED = 400
#: The most values that a rule lists for the mere presence of another feature.
_MOST_LISTED = 6


class Share(NamedTuple):
    """How many structures have something, and of how many."""

    part: int
    whole: int


class Claim(NamedTuple):
    """That nothing passes both the `condition` and the test `breach`. `share` of its cases do."""

    condition: tuple[Test, ...]
    breach: Test
    cases: int
    share: float

    @property
    def tests(self) -> tuple[Test, ...]:
        return (*self.condition, self.breach)


def claims(index: RowIndex, most: float, overall: Mapping[str, Share]) -> list[Claim]:
    """Those that are no accident and that at most the share `most` of their cases break, the plainest first.

    `overall` says how common each feature is among the structures of all types.
    """
    search = _ClaimSearch(index, most)
    found = [*search.unconditional(overall), *search.conditional()]
    found = [claim for claim in found if not claim.share or index.fitting(*claim.tests, surely=True)]

    def rank(claim: Claim) -> tuple[object, ...]:
        feature = index.features[claim.breach[0]]
        allowed = feature.every & ~claim.breach[1]
        simple = allowed == feature.present or allowed.bit_count() == 1
        shape = (not simple and bool(allowed & feature.absent), bool(allowed & feature.absent))
        on_values = not search.is_on_presence(claim.condition)
        return len(claim.condition), shape, on_values, not simple, claim.share, -claim.cases, allowed.bit_count()

    return sorted(found, key=rank)


def log_chance(inside: Share, around: Share) -> float:
    """The logarithm of a bound on the chance of so few or fewer, among as many structures drawn from those `around`."""
    (few, drawn), (marked, total) = inside, around
    if few * total >= marked * drawn:
        return 0.0
    exactly = _log_choose(marked, few) + _log_choose(total - marked, drawn - few) - _log_choose(total, drawn)
    # Each smaller number is less likely than the one before by this factor at least.
    factor = few * (total - marked - drawn + few) / ((marked - few + 1) * (drawn - few + 1))
    return min(0.0, exactly - log(1 - factor))


def _log_choose(total: int, chosen: int) -> float:
    return lgamma(total + 1) - lgamma(chosen + 1) - lgamma(total - chosen + 1)


class _Cases(NamedTuple):
    """Rows with their weight, and the wider sets of rows that they have to stand out from."""

    rows: int
    weight: int
    backgrounds: Sequence[int]


class _ClaimSearch:
    def __init__(self, index: RowIndex, most: float) -> None:
        self.index, self.most = index, most
        # Where many exceptions are tolerated, no value could be ten times as common elsewhere.
        self.contrast = min(_CONTRAST, max(1, 0.25 / most))

    def is_on_presence(self, condition: tuple[Test, ...]) -> bool:
        return bool(condition) and condition[0][1] == self.index.features[condition[0][0]].present

    def _stands_out(self, inside: Share, around: Share, level: float) -> bool:
        outside = Share(around.part - inside.part, around.whole - inside.whole)
        return (
            inside.part / inside.whole <= self.most
            and self.contrast * inside.part * outside.whole <= outside.part * inside.whole
            and log_chance(inside, around) <= level
        )

    def _scarce(self, cases: _Cases, values: int, level: float) -> Share | None:
        """How many of the cases have one of these values, if that is few, and too few for chance."""
        weight, against = self.index.weight, self.index.having(values)
        breaking = cases.rows & against
        if breaking.bit_count() / cases.weight > self.most:
            return None
        inside = Share(weight(breaking), cases.weight)
        arounds = (Share(weight(rows & against), weight(rows)) for rows in cases.backgrounds)
        if inside.part / inside.whole > self.most or not all(self._stands_out(inside, at, level) for at in arounds):
            return None
        return None if self._small_classes(cases.rows, values) else inside

    def _small_classes(self, rows: int, values: int) -> Test | None:
        """The kinds that always have these values, as verbs lack a case, if most of the rows that do are of such kinds.

        The kinds are values of another feature, which most of the rows have.
        """
        index, weight = self.index, self.index.weight
        breaking = rows & index.having(values)
        for number, feature in enumerate(index.features) if weight(breaking) >= _LEAST_SUPPORT else ():
            if not feature.every & values and 2 * weight(rows & index.having(feature.present)) > weight(rows):
                members = {bit: rows & index.holders[bit] for bit in bits(feature.present)}
                kinds = [
                    bit for bit, each in members.items() if not each & ~breaking and weight(each) >= _LEAST_SUPPORT
                ]
                if 2 * weight(rows & index.having(sum(kinds))) > weight(breaking):
                    return number, sum(kinds)
        return None

    def unconditional(self, overall: Mapping[str, Share]) -> Iterator[Claim]:
        """Features that nearly all have, against even odds; and those that few have, though they are common elsewhere.

        A feature that is rare everywhere, such as a mark for abbreviations, is no sign of an error.
        """
        index = self.index
        total, level = index.weight(index.all), log(_CHANCE / max(2 * len(overall), 1))
        for number, feature in enumerate(index.features):
            if feature.every & feature.absent:
                lacking, having = (index.weight(index.having(each)) for each in (feature.absent, feature.present))
                everywhere = overall[feature.name]
                for breach, few, around in (
                    (feature.absent, lacking, Share(lacking + total // 2, 2 * total)),
                    (feature.present, having, Share(max(everywhere.part, having), everywhere.whole)),
                ):
                    if few and self._stands_out(Share(few, total), around, level):
                        yield from self._but_for_small_classes((number, breach))

    def _but_for_small_classes(self, breach: Test) -> Iterator[Claim]:
        index, classes = self.index, self._small_classes(self.index.all, breach[1])
        condition = ((classes[0], index.features[classes[0]].present & ~classes[1]),) if classes else ()
        cases, few = index.weight(index.fitting(*condition)), index.weight(index.fitting(*condition, breach))
        if cases and few / cases <= self.most:
            yield Claim(condition, breach, cases, few / cases)

    def conditional(self) -> Iterator[Claim]:
        index = self.index
        rows = {
            (number, choice): index.having(choice)
            for number, feature in enumerate(index.features)
            for choice in [feature.present, *bits(feature.present)]
            if choice != feature.every and index.weight(index.having(choice)) >= _LEAST_SUPPORT
        }
        singles = [((test,), each, [index.all]) for test, each in rows.items()]
        yield from self._under_each(singles, len(singles))
        if len(rows) <= _MOST_PAIRED:
            pairs = [(a, b) for a, b in combinations(rows, 2) if a[0] != b[0]]
            pairs = [(a, b) for a, b in pairs if rows[a] & rows[b] not in (0, rows[a], rows[b])]
            yield from self._under_each((((a, b), rows[a] & rows[b], [rows[a], rows[b]]) for a, b in pairs), len(pairs))

    def _under_each(self, conditions: Iterable[tuple[tuple[Test, ...], int, list[int]]], count: int) -> Iterator[Claim]:
        index = self.index
        level = log(_CHANCE / max(count * len(index.features), 1))
        for condition, rows, backgrounds in conditions:
            check_time()
            cases = _Cases(rows, index.weight(rows), backgrounds)
            named = [number for number, _ in condition]
            for number, feature in enumerate(index.features) if cases.weight >= _LEAST_SUPPORT else ():
                if number not in named:
                    for breach, (few, of) in self._breaches(condition, cases, feature, level):
                        yield Claim(condition, (number, breach), of, few / of)

    def _breaches(
        self, condition: tuple[Test, ...], cases: _Cases, feature: RuleFeature, level: float
    ) -> Iterator[tuple[int, Share]]:
        """What the cases hardly ever do: lack the feature, have it, or have it with certain values."""
        index, lacking = self.index, feature.every & feature.absent
        for breach in (feature.absent, feature.present) if lacking else ():
            if share := self._scarce(cases, breach, level):
                yield breach, share
        if feature.present.bit_count() == 1:
            return
        if cases.rows & index.having(lacking):
            if len(condition) > 1:
                return
            lacking, present = 0, index.having(feature.present)
            rows = cases.rows & present
            cases = _Cases(rows, index.weight(rows), [each & present for each in cases.backgrounds])
        if cases.weight < _LEAST_SUPPORT:
            return
        unseen = rare = 0
        for bit in bits(feature.present):
            if not cases.rows & index.holders[bit]:
                unseen |= bit
            elif self._scarce(cases, bit, _RARE):
                rare |= bit
        for breach in dict.fromkeys([unseen | rare, unseen]):
            if (feature.present & ~breach).bit_count() > 1:
                if len(condition) > 1:
                    return
                # A list of values keeps the rare ones, if all of them may be missing by chance.
                doubtful = sum(bit for bit in bits(unseen) if not self._scarce(cases, bit, _MISSING))
                if not self._scarce(cases, doubtful, _MISSING):
                    breach -= doubtful
            listed = min(breach.bit_count(), (feature.present & ~breach).bit_count())
            long_winded = listed > _MOST_LISTED and self.is_on_presence(condition)
            if listed and not long_winded and (share := self._scarce(cases, breach, level)):
                yield breach | lacking, share
                return
