"""Does a complete value fit a description, and is it valid? No solver is involved, so this checks every witness."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple, assert_never

from fslogic.model import values as v
from fslogic.model.errors import Undecided
from fslogic.model.labels import label_names, open_labels, split_labels, top_parts
from fslogic.model.limits import check_time, deep
from fslogic.model.values import Value
from fslogic.schema.schema import Constraint, Schema
from fslogic.unifier.complete import Equality, tie
from fslogic.unifier.pairing import Pairing

#: The most ways of giving values to labels, or members to the operands of merges, that one test may try.
MAX_WAYS = 300_000
_MEMO_DEPTH = 6
_MEMO_SIZE = 1_000_000


class Evaluator:
    """Tests complete values (see `complete`) against bound descriptions and against the declarations."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.forget()

    def forget(self) -> None:
        """Let go of the values that were tested so far."""
        self.equality = Equality()
        self._valid: dict[int, Value] = {}

    @deep
    def fits(self, value: Value, description: Value) -> bool:
        """Whether the value fits. Raises `Undecided` past `MAX_WAYS`."""
        return _Test(self).fits(tie(value), description)

    def holds(self, value: Value, constraint: Constraint) -> bool:
        """Whether a structure obeys a rule."""
        if self.fits(value, constraint.left):
            return self.fits(value, constraint.right)
        return not (constraint.both_ways and self.fits(value, constraint.right))

    @deep
    def valid(self, value: Value) -> bool:
        """Whether each structure in the value obeys the declarations of its type."""
        known, test = self._valid, _Test(self)
        parts = [part for part in v.walk(tie(value), lambda part: id(part) in known) if isinstance(part, v.Structure)]
        if not all([self._obeys(part, test) for part in parts]):  # noqa: C419 (no generator: see `deep`)
            return False
        if len(known) > _MEMO_SIZE:
            known.clear()
        known.update(zip(map(id, parts), parts, strict=True))
        return True

    def _obeys(self, structure: v.Structure, test: _Test) -> bool:
        if not self.schema.instantiable(structure.type):
            return False
        info, features = self.schema.info(structure.type), structure.features
        for name, value in features.items():
            if value.__class__ is not v.Absent and not info.open:
                if name not in info.features:
                    return False
                for feature in info.features[name]:
                    if not test.fits(value, feature.range):
                        return False
        for name in info.obligatory:
            if features.get(name, v.ABSENT).__class__ is v.Absent:
                return False
        for rule in info.constraints:
            left = test.fits(structure, rule.left)
            if (left or rule.both_ways) and left != test.fits(structure, rule.right):
                return False
        return True


class _Way(NamedTuple):
    """Values for some labels, and the tests that wait until all labels have theirs."""

    values: dict[str, Value]
    waiting: tuple[tuple[Value, v.Not | v.Every | v.Collection | v.Merge], ...] = ()


class _Test:
    """One evaluation, over tied values."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.bounds = evaluator.schema.bounds
        self.hierarchy, self.is_subtype = evaluator.schema.hierarchy, evaluator.schema.is_subtype
        self.equality = evaluator.equality
        self.memo: dict[tuple[int, int], tuple[bool, Value]] = {}
        self.tried = 0

    def fits(self, value: Value, description: Value, outer: dict[str, Value] | None = None) -> bool:
        """Test a description that opens a scope of labels, in which those of `outer` have their values."""
        if not description.has_labels:
            return self.plain(value, description, 0)
        self.tried = 0 if outer is None else self.tried
        for way in self.match(value, description, [_Way(outer or {})]):
            if not way.waiting or self.settle(way, description):
                return True
        return False

    def count(self, ways: int = 1) -> None:
        self.tried += ways
        check_time()
        if self.tried > MAX_WAYS:
            raise Undecided(f"matching labels and merges with members takes more than {MAX_WAYS:,} tries")

    def plain(self, value: Value, description: Value, depth: int) -> bool:
        """Test a description without labels."""
        if isinstance(description, v.Atom):
            if isinstance(description, v.Number):
                return isinstance(value, v.Number) and self.bounds(description).upper.has(value)
            return value.__class__ is description.__class__ and value._own() == description._own()
        if depth < _MEMO_DEPTH:
            return self.compound(value, description, depth + 1)
        key = id(value), id(description)
        if key not in self.memo:
            self.memo[key] = self.compound(value, description, depth), value
        return self.memo[key][0]

    def compound(self, value: Value, description: Value, depth: int) -> bool:
        if isinstance(description, v.Structure):
            wanted = description.type
            if not isinstance(value, v.Structure) or (wanted and not self.is_subtype(value.type, wanted)):
                return False
            features = value.features
            for name, part in description.features.items():
                if not self.plain(features.get(name, v.ABSENT), part, depth):
                    return False
            return True
        lower, upper = self.bounds(description := v.concrete(description))
        if isinstance(value, v.Structure):
            own = self.hierarchy.bit(value.type)
            if lower.types & own or not upper.types & own:
                return bool(lower.types & own)
        elif lower.has(value) or not upper.has(value):
            return lower.has(value)
        if isinstance(description, v.Alt | v.And):
            decisive = isinstance(description, v.Alt)
            for item in description.items:
                if self.plain(value, item, depth) == decisive:
                    return decisive
            return not decisive
        if isinstance(description, v.Not):
            return not self.plain(value, description.item, depth)
        if isinstance(description, v.StringTest):
            return isinstance(value, v.String) and description.accepts(value.value)
        if isinstance(description, v.Default):
            return True
        if isinstance(description, v.Some):
            return self.search(value, description)
        if isinstance(description, (v.Collection, v.Merge, v.Every)):
            assert isinstance(value, v.Collection)
            return self.plain_collection(value, description, depth)
        assert not isinstance(description, v.Featureless | v.Structure)  # The heads have decided, or it is not bound.
        assert_never(description)

    def search(self, start: Value, some: v.Some) -> bool:
        """Whether what is sought lies at or below a value. To come round a cycle is to find nothing."""
        queue: list[Value] = [start]
        came_from: dict[int, Value | None] = {id(start): None}
        for value in queue:
            known = self.memo.get((id(value), id(some)))
            if known[0] if known else not isinstance(value, v.Collection | v.Absent) and self.fits(value, some.item):
                above: Value | None = value
                while above is not None:
                    self.memo[id(above), id(some)], above = (True, above), came_from[id(above)]
                return True
            parts = value.parts
            if isinstance(value, v.Structure):
                parts = [value.features[name] for name in some.features if name in value.features]
            for part in () if known else parts:
                if id(part) not in came_from:
                    came_from[id(part)] = value
                    queue.append(part)
        self.memo.update({(id(value), id(some)): (False, value) for value in queue})
        return False

    def plain_collection(self, value: v.Collection, description: v.Collection | v.Merge | v.Every, depth: int) -> bool:
        if isinstance(description, v.Merge):
            return bool(self.merge(value, description, _Way({})))
        if isinstance(description, v.Every):
            return False not in [self.plain(member, description.item, depth) for member in value.items]
        members, items = self.equality.members(value), description.parts
        if len(members) != len(items) and (value.org != "set" or len(members) > len(items)):
            return False
        if value.org == "list":
            return False not in [self.plain(member, item, depth) for member, item in zip(members, items, strict=True)]
        return self.pair_off(members, members, items, value.org)

    def pair_off(self, members: Sequence[Value], left: Sequence[Value], items: Sequence[Value], org: v.Org) -> bool:
        """Whether items without labels account for the members that are left, and in a set each fits some member."""

        def fits(member: Value, item: Value) -> bool:
            return self.plain(member, item, _MEMO_DEPTH if len(items) < 10 else 0)

        if not Pairing(left, items, fits).each_member_has_its_own_item():
            return False
        return len(left) == len(items) or (org == "set" and Pairing(members, items, fits).each_item_has_a_member())

    def match(self, value: Value, description: Value, ways: list[_Way]) -> list[_Way]:
        """The extensions of these ways in which the value fits."""
        if not ways or not description.has_labels:
            return ways if ways and self.plain(value, description, 0) else []
        description = v.concrete(description)
        if isinstance(description, v.Alt):
            found = [way for item in description.items for way in self.match(value, item, ways)]
            self.count(len(found))
            return _distinct(found)
        if isinstance(description, v.And):
            for item in description.items:
                ways = self.match(value, item, ways)
            return ways
        if isinstance(value, v.Absent):
            return []
        if isinstance(description, v.Label):
            name = description.name
            return [
                way if name in way.values else _Way({**way.values, name: value}, way.waiting)
                for way in ways
                if self.equality.same(value, way.values.get(name, value))
            ]
        if isinstance(description, v.Structure):
            if not isinstance(value, v.Structure) or not self.is_subtype(value.type, description.type):
                return []
            for name, part in description.features.items():
                ways = self.match(value.features.get(name, v.ABSENT), part, ways)
            return ways
        if isinstance(description, (v.Collection, v.Merge, v.Every)):
            if not (isinstance(value, v.Collection) and self.bounds(description).upper.has(value)):
                return []
        elif not isinstance(description, v.Not):
            assert not isinstance(description, v.Featureless | v.Some)
            assert_never(description)
        if isinstance(value, v.Collection) and isinstance(description, v.Collection) and value.org == "list":
            if len(value.items) != len(description.items):
                return []
            for member, item in zip(value.items, description.items, strict=True):
                ways = self.match(member, item, ways)
            return ways
        return [_Way(way.values, (*way.waiting, (value, description))) for way in ways]

    def settle(self, way: _Way, scope: Value) -> bool:
        """Carry out the waiting tests: first those that give values to labels, then those that only use them."""
        for position, (value, description) in sorted(enumerate(way.waiting), key=lambda at: type(at[1][1]) is v.Merge):
            if isinstance(value, v.Collection) and isinstance(description, v.Collection | v.Merge):
                rest = _Way(way.values, way.waiting[:position] + way.waiting[position + 1 :])
                if isinstance(description, v.Merge):
                    found = self.merge(value, description, rest)
                else:
                    found = self.unordered(value, description.items, rest)
                for each in found:  # noqa: SIM110 (no generator: see `deep`)
                    if self.settle(each, scope):
                        return True
                return False
        needed = [name for _, description in way.waiting for name in label_names(description)]
        loose = next((name for name in open_labels(scope) if name in needed and name not in way.values), None)
        if loose is not None:
            return self.guess(loose, way, scope)
        for value, description in way.waiting:
            assert not isinstance(description, (v.Collection, v.Merge))
            if isinstance(description, v.Not):
                if self.fits(value, description.item, way.values):
                    return False
            elif not isinstance(description, v.Every):
                assert_never(description)
            elif False in [self.fits(member, description.item, way.values) for member in value.parts]:
                return False
        return True

    def guess(self, name: str, way: _Way, scope: Value) -> bool:
        """Try each value for a label that no place has fixed: one that is new, and each that it is compared with."""
        seen = list(v.walk(v.Collection(tuple(value for value, _ in way.waiting))))[:-1]
        for value in [v.Symbol(f"\0{len(way.values)}"), *seen]:
            self.count()
            if not isinstance(value, v.Absent) and self.settle(_Way({**way.values, name: value}, way.waiting), scope):
                return True
        if any(
            isinstance(part, v.Merge) and name in label_names(part) for _, each in way.waiting for part in v.walk(each)
        ):
            raise Undecided("a label in a negated merge has no place that fixes its value")
        return False

    def unordered(self, value: v.Collection, items: Sequence[Value], way: _Way) -> list[_Way]:
        """The ways in which the items of a set or bag, some with labels, pair off with its members."""
        members = self.equality.members(value)
        if len(members) != len(items) and (value.org != "set" or len(members) > len(items)):
            return []
        states: dict[frozenset[int], list[_Way]] = {frozenset(): [way]}
        for item in [item for item in items if item.has_labels]:
            following: dict[frozenset[int], list[_Way]] = {}
            for taken, ways in states.items():
                for at, member in enumerate(members):
                    if (value.org == "set" or at not in taken) and (found := self.match(member, item, ways)):
                        self.count(len(found))
                        following.setdefault(taken | {at}, []).extend(found)
            states = {taken: _distinct(ways) for taken, ways in following.items()}
        plain = [item for item in items if not item.has_labels]
        return [
            each
            for taken, ways in states.items()
            if self.pair_off(
                members, [member for at, member in enumerate(members) if at not in taken], plain, value.org
            )
            for each in ways
        ]

    def merge(self, value: v.Collection, merge: v.Merge, way: _Way) -> list[_Way]:
        """The ways in which the operands give the members. A state is the set of the members given so far, as bits."""
        members = self.equality.members(value)
        everything = (1 << len(members)) - 1
        operands = list(merge.items)
        if merge.org != "list":
            operands.sort(key=lambda operand: _value_of(operand, way) is None)
        states = {0: [way]}
        for position, operand in enumerate(operands):
            following: dict[int, list[_Way]] = {}
            for given, ways in states.items():
                for each in ways:
                    known = _value_of(operand, each)
                    shares = self.shares(members, given, merge.org, operand, known, position == len(operands) - 1)
                    for share in shares:
                        part = [members[at] for at in share]
                        for form in self.forms(part, merge.org, operand, known):
                            self.count()
                            if found := self.match(form, operand, [each]):
                                following.setdefault(given | sum(1 << at for at in share), []).extend(found)
            states = {given: _distinct(ways) for given, ways in following.items()}
        if everything not in states and merge.org == "set" and any(_may_repeat(each, way) for each in operands):
            raise Undecided("an operand of a merged set is a list of unknown length")
        return states.get(everything, [])

    def given_by(self, known: Value) -> Sequence[Value]:
        return self.equality.members(known) if isinstance(known, v.Collection) else [known]

    def shares(
        self, members: Sequence[Value], given: int, org: v.Org, operand: Value, known: Value | None, last: bool
    ) -> Iterator[Sequence[int]]:
        """The positions of the members that an operand may give next."""
        unused = [at for at in range(len(members)) if not given >> at & 1]
        if known is not None and org != "list":
            pool, wanted = unused if org == "bag" else range(len(members)), self.given_by(known)
            keys = self.equality.keys([*[members[at] for at in pool], *wanted])
            places: dict[int, list[int]] = {}
            for key, at in zip(keys, pool, strict=False):
                places.setdefault(key, []).append(at)
            needed = keys[len(pool) :] if org == "bag" else dict.fromkeys(keys[len(pool) :])
            share = [places[key].pop() for key in needed if places.get(key)]
            yield from [share] if len(share) == len(needed) else []
            return
        written = operand.items if isinstance(operand, v.Collection) else None
        size = len(self.given_by(known)) if known is not None else None if written is None else len(written)
        if org == "set":
            fixed, pool = (
                (unused, [at for at in range(len(members)) if given >> at & 1]) if last else ([], range(len(members)))
            )
            most = len(pool) if size is None else size - len(fixed)
            yield from ([*fixed, *more] for extra in range(most + 1) for more in combinations(pool, extra))
            return
        for each in [len(unused)] if last else range(len(unused) + 1) if size is None else [size]:
            if each <= len(unused):
                yield from [unused[:each]] if org == "list" else combinations(unused, each)

    def forms(self, part: list[Value], org: v.Org, operand: Value, known: Value | None) -> Iterator[Value]:
        """The values of an operand that give just these members."""
        if known is not None and org != "list":
            yield known
            return
        if len(part) == 1 and not isinstance(part[0], v.Collection):
            yield part[0]
        heads = self.bounds(operand).upper
        for each in v.ORGS:
            form = v.Collection(tuple(part), each)
            if not heads.has(form) or (each == "set" and len(self.equality.members(form)) < len(part)):
                continue
            if each == "list" and org != "list" and _sees_order(operand):
                yield from (v.Collection(order) for order in permutations(part))
            else:
                yield form


def _value_of(operand: Value, way: _Way) -> Value | None:
    return next((way.values[label.name] for label in split_labels(operand)[0] if label.name in way.values), None)


def _sees_order(operand: Value) -> bool:
    return any(isinstance(part, v.Label | v.Collection | v.Merge) for part in top_parts(operand))


def _may_repeat(operand: Value, way: _Way) -> bool:
    """Whether the operand might fit only as a list or bag that repeats members, which `forms` does not try."""
    parts = [] if _value_of(operand, way) is not None else top_parts(operand)
    return any(isinstance(part, v.Collection | v.Merge) and part.org != "set" for part in parts)


def _distinct(ways: list[_Way]) -> list[_Way]:
    def key(way: _Way) -> tuple[object, ...]:
        return frozenset(zip(way.values, map(id, way.values.values()), strict=True)), id(way.waiting)

    return list({key(way): way for way in ways}.values()) if len(ways) > 1 else ways
