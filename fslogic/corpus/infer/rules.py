"""The co-occurrence rules that a corpus bears out: without exception, and too often for chance.

Each value of each feature, absence included, is one bit of a *choice*; a set of distinct rows is a bit set too.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from operator import or_

from fslogic.corpus.infer.ranges import DraftedFeature, DraftedType
from fslogic.corpus.infer.survey import MISSING
from fslogic.model.declarations import Rule
from fslogic.model.limits import check_time
from fslogic.model.values import ABSENT, ANY, Alt, Not, Number, Structure, Value, any_of

_LEAST_SUPPORT = 5
#: How likely it may be that a rule holds by chance: one that says a single thing, and any other.
_CHANCE, _CHANCE_OF_INTRICATE = 0.05, 0.001
#: A feature with more values than this is only told present from absent.
_MOST_VALUES = 64
#: Conditions on two features are tried where a type has at most this many conditions on one.
_MOST_PAIRED = 400
#: The most values that a rule lists for the mere presence of another feature.
_MOST_LISTED = 6


@dataclass(frozen=True)
class _RuleFeature:
    name: str
    #: By bit: absence first.
    values: dict[int, Value]
    absent: int
    every: int

    @property
    def present(self) -> int:
        return self.every & ~self.absent

    def describe(self, choice: int) -> Value:
        if choice in (self.absent, self.present):
            return ABSENT if choice == self.absent else ANY
        chosen = [value for bit, value in self.values.items() if bit & choice]
        others = [value for bit, value in self.values.items() if bit & self.present & ~choice]
        return one_of(chosen, others)


#: A feature, by its number, and a choice among its values.
_Test = tuple[int, int]
#: A rank, a condition and a claim.
_Candidate = tuple[tuple[object, ...], tuple[_Test, ...], _Test]


def propose_rules(draft: DraftedType) -> dict[Rule, int]:
    """Rules for the type, none of which plainly follows from those before it, each with its support."""
    return _Miner(draft).rules()


def one_of(chosen: list[Value], others: list[Value]) -> Value:
    """The chosen values of a range that holds only them and the others, whichever way is much shorter."""
    return Not(any_of(others)) if len(chosen) > 3 and 2 * len(others) < len(chosen) else any_of(chosen)


def bits(mask: int) -> Iterator[int]:
    """Each bit that is set, as a mask of its own, from the lowest."""
    while mask:
        yield (bit := mask & -mask)
        mask ^= bit


def bit_set(positions: list[int]) -> int:
    """The mask with these bits set, in time linear in its length."""
    packed = bytearray(max(positions, default=0) // 8 + 1)
    for position in positions:
        packed[position >> 3] |= 1 << (position & 7)
    return int.from_bytes(packed, "little")


def rows_with(holders: dict[int, int], values: int) -> int:
    """The rows that have one of these values, given the rows of each value."""
    return reduce(or_, map(holders.__getitem__, bits(values)), 0)


def _told_apart(column: DraftedFeature) -> list[Value]:
    values = list(dict.fromkeys(column.values.values()))
    plain = Structure() not in values and sum(isinstance(value, Number) for value in values) <= 1
    allowed = column.declaration.range
    return list(allowed.items) if isinstance(allowed, Alt) and plain and 1 < len(values) <= _MOST_VALUES else [ANY]


class _Miner:
    def __init__(self, draft: DraftedType) -> None:
        self.features: list[_RuleFeature] = []
        first = 1
        for name, column in draft.columns.items():
            values = {first << position: value for position, value in enumerate([ABSENT, *_told_apart(column)])}
            every = sum(values) - (0 if column.declaration.optional else first)
            self.features.append(_RuleFeature(name, values, first, every))
            first <<= len(values)
        self.everything = sum(feature.every for feature in self.features)
        self._index(draft)
        #: For each accepted rule on three features, the choices that it forbids together, and all of their features.
        self.triples: list[tuple[list[int], list[int]]] = []
        #: For each value, those that the accepted rules on two features keep from standing beside it.
        self.clashes = dict.fromkeys(bits(self.everything), 0)

    def _index(self, draft: DraftedType) -> None:
        """For each value, the rows that may have it, and the rows' weights in binary."""
        lookup = {}
        for feature, column in zip(self.features, draft.columns.values(), strict=True):
            by_value = {value: bit for bit, value in feature.values.items()}
            by_key = {key: by_value.get(value, feature.present) for key, value in column.values.items()}
            lookup[feature.name] = feature, {**by_key, MISSING: feature.absent}
        absences = sum(feature.absent for feature in self.features)
        weights: Counter[int] = Counter()
        for row, count in draft.table.rows.items():
            choice = absences
            for name, keys in row:
                feature, by_key = lookup[name]
                choice &= ~feature.absent
                for key in keys:
                    choice |= by_key.get(key, feature.present)
            weights[choice] += count
        holders: dict[int, list[int]] = {bit: [] for bit in bits(self.everything)}
        for position, choice in enumerate(weights):
            for bit in bits(choice & self.everything):
                holders[bit].append(position)
        self.holders = {bit: bit_set(positions) for bit, positions in holders.items()}
        self.all_rows = (1 << len(weights)) - 1
        self.digits = [
            bit_set([position for position, weight in enumerate(weights.values()) if weight >> digit & 1])
            for digit in range(max(weights.values(), default=0).bit_length())
        ]

    def _weight(self, rows: int) -> int:
        return sum((rows & digit).bit_count() << place for place, digit in enumerate(self.digits))

    def _candidates(self) -> list[_Candidate]:
        tests: list[_Test] = []
        for number, feature in enumerate(self.features):
            choices = dict.fromkeys([feature.present, *bits(feature.present)])
            tests += [(number, choice) for choice in choices if choice != feature.every]
        rows = {test: rows_with(self.holders, test[1]) for test in tests}
        tests = [test for test in tests if self._weight(rows[test]) >= _LEAST_SUPPORT]
        found: list[_Candidate] = []
        for test in tests:
            found += self._consequences((test,), rows[test], [self.all_rows])
        if len(tests) <= _MOST_PAIRED:
            for left, right in combinations(tests, 2):
                both = rows[left] & rows[right]
                if left[0] != right[0] and both not in (0, rows[left], rows[right]):
                    found += self._consequences((left, right), both, [rows[left], rows[right]])
        return sorted(found, key=lambda candidate: candidate[0])

    def _consequences(self, condition: tuple[_Test, ...], rows: int, backgrounds: list[int]) -> Iterator[_Candidate]:
        """What holds in all these rows, and is unlikely to by chance in each background; each with its rank."""
        check_time()
        support = self._weight(rows)
        if support < _LEAST_SUPPORT:
            return
        on_presence = condition[0][1] == self.features[condition[0][0]].present
        seen = sum(bit for bit, holders in self.holders.items() if holders & rows)
        for number, feature in enumerate(self.features):
            choice = seen & feature.every
            if choice == feature.every or any(number == other for other, _ in condition):
                continue
            for claim in dict.fromkeys([choice, choice if choice & feature.absent else feature.present]):
                simple = claim == feature.present or claim.bit_count() == 1
                listed = min(claim.bit_count(), (feature.present & ~claim).bit_count())
                long_winded = not simple and (len(condition) > 1 or (on_presence and listed > _MOST_LISTED))
                if claim == feature.every or long_winded:
                    continue
                against = rows_with(self.holders, feature.every & ~claim)
                share = max(1 - self._weight(against & all_rows) / self._weight(all_rows) for all_rows in backgrounds)
                if share**support <= (_CHANCE if simple and len(condition) == 1 else _CHANCE_OF_INTRICATE):
                    shape = (not simple and bool(claim & feature.absent), bool(claim & feature.absent))
                    rank = (len(condition), shape, not on_presence, not simple, -support, claim.bit_count())
                    yield rank, condition, (number, claim)

    def _follows(self, condition: tuple[_Test, ...], claim: _Test) -> bool:
        """Whether propagating the accepted rules shows that the condition with a breach of the claim is impossible."""
        possible = self.everything & ~claim[1]
        for number, choice in condition:
            possible &= ~self.features[number].every | choice
        while True:
            before = possible
            for feature in self.features:
                left = possible & feature.every
                if not left:
                    return True
                if left != feature.every:
                    ruled_out = self.everything
                    for bit in bits(left):
                        ruled_out &= self.clashes[bit]
                    possible &= ~ruled_out
            for forbidden, masks in self.triples:
                if all(possible & choice for choice in forbidden):
                    undecided = [
                        choice for choice, mask in zip(forbidden, masks, strict=True) if possible & mask & ~choice
                    ]
                    if len(undecided) < 2:
                        possible &= ~(undecided or forbidden)[0]
            if possible == before:
                return False

    def rules(self) -> dict[Rule, int]:
        accepted: dict[tuple[_Test, ...], dict[int, int]] = {}
        for _, condition, claim in self._candidates():
            check_time()
            if self._follows(condition, claim):
                continue
            number, choice = claim
            breach = self.features[number].every & ~choice
            if len(condition) == 1:
                for ours, theirs in ((condition[0][1], breach), (breach, condition[0][1])):
                    for bit in bits(ours):
                        self.clashes[bit] |= theirs
            else:
                tests = [*condition, (number, breach)]
                self.triples.append(([test[1] for test in tests], [self.features[test[0]].every for test in tests]))
            claims = accepted.setdefault(condition, {})
            claims[number] = claims.get(number, choice) & choice
        return self._spell(accepted)

    def _spell(self, accepted: dict[tuple[_Test, ...], dict[int, int]]) -> dict[Rule, int]:
        """Claims under one condition make one rule, and so do conditions that differ in one value."""
        merged: dict[tuple[object, ...], tuple[dict[int, int], dict[int, int]]] = {}
        for condition, claims in accepted.items():
            partial = {n: c for n, c in claims.items() if c & self.features[n].absent and c != self.features[n].absent}
            plain = {n: c for n, c in sorted(claims.items()) if n not in partial}
            pairs = [({n: self.features[n].present}, {n: c & self.features[n].present}) for n, c in partial.items()]
            for extra, right in [({}, plain)] * bool(plain) + pairs:
                *rest, (number, choice) = condition
                key = (*rest, number, *extra, *right.items())
                left = merged.setdefault(key, ({**dict(rest), number: 0, **extra}, right))[0]
                left[number] |= choice
        rules: dict[Rule, int] = {}
        for left, right in sorted(merged.values(), key=lambda sides: (len(sides[0]), list(sides[0]))):
            rows = self.all_rows
            for choice in left.values():
                rows &= rows_with(self.holders, choice)
            rules[Rule(self._side(left), self._side(right))] = self._weight(rows)
        return join_converses(rules)

    def _side(self, tests: dict[int, int]) -> Value:
        return Structure(None, {self.features[n].name: self.features[n].describe(c) for n, c in tests.items()})


def join_converses(rules: dict[Rule, int]) -> dict[Rule, int]:
    """The same rules, with each pair of converses as one that goes both ways."""
    joined: dict[Rule, int] = {}
    for rule, support in rules.items():
        if Rule(rule.right, rule.left, True) not in joined:
            joined[Rule(rule.left, rule.right, Rule(rule.right, rule.left) in rules)] = support
    return joined
