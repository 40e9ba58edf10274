"""Rules rewritten so that each side is one `fs`, as P5 demands.

A rule that is not of that form is put into clauses, whose literals are structures. The negative literals of a clause
make the left side and one positive literal the right; each further one moves to the left as its complement.
"""

from dataclasses import replace
from itertools import combinations, product
from math import prod
from typing import assert_never

from fslogic.formats.tei_writer.values import join_structures, negate, presence
from fslogic.model import heads as h
from fslogic.model.declarations import Rule
from fslogic.model.labels import apart, label_names
from fslogic.model.limits import deep
from fslogic.model.values import (
    ABSENT,
    ANY,
    NOTHING,
    Alt,
    And,
    Anything,
    Binary,
    Every,
    Featureless,
    Kind,
    Label,
    Merge,
    Not,
    Some,
    StringTest,
    Structure,
    Value,
    any_of,
    concrete,
    walk,
)
from fslogic.schema.bounds import describe
from fslogic.schema.expectations import Expectation
from fslogic.schema.schema import Constraint, Schema

#: Structures, each with whether it is to fit. One of them at least is as it says.
_Clause = list[tuple[bool, Structure]]

_MOST_CLAUSES = 2000
_UNLISTED = h.OTHER_SYMBOLS | h.OTHER_STRINGS | h.COLLECTION_FLAGS


class Unsayable(Exception):
    """P5 has no way to say this. The argument says what."""


@deep
def without_kinds(schema: Schema, value: Value, expected: Expectation) -> Value:
    """The description with "any symbol" and "any string" replaced, wherever the range makes that possible."""
    if not any(isinstance(part, Kind) for part in walk(value)):
        return value
    done: dict[tuple[int, int], Value] = {}

    def change(part: Value, expected: Expectation) -> Value:
        if part.parts or isinstance(part, Kind):
            key = id(part), id(expected)
            if key not in done:
                done[key] = changed(part, expected)
            return done[key]
        return part

    def changed(part: Value, expected: Expectation) -> Value:
        if isinstance(part, Structure):
            return part.with_parts([change(item, expected.below(part.type, f)) for f, item in part.features.items()])
        lower, upper = schema.bounds(part)
        # A label that one alternative makes idle here still decides what a negation of it means elsewhere.
        known = lower == upper and not part.has_labels
        if known and expected.ranges and any(type(p) is Kind for p in walk(part)):
            absent = [ABSENT] if upper.has(ABSENT) else []
            inside, outside = (expected.heads & h.PRESENT) & upper, (expected.heads & h.PRESENT) - upper
            if not outside.flags & _UNLISTED:
                return any_of([Not(describe(outside, schema.hierarchy)) if outside else ANY, *absent])
            if not inside.flags & _UNLISTED:
                return any_of([describe(inside, schema.hierarchy), *absent])
        below = expected.member if isinstance(part, Merge) else expected.inside(part)
        return part.with_parts([change(item, below) for item in part.parts])

    return change(value, expected)


class RuleWriter:
    """Rewrites the rules and the conditions of one type."""

    def __init__(self, schema: Schema, type_name: str) -> None:
        self.schema = schema
        self.type_name = type_name
        self.root = schema.compiler.binder.root(type_name)
        #: Whether "absent" has been written as a binary value.
        self.used_binary = False

    def means_presence(self, feature: str, type_name: str | None = None) -> bool:
        """Whether a binary value for this feature is read as "present" or "absent"."""
        return all(case.expected.means_presence for case in self.root.cases(type_name, feature))

    def feature_value(self, feature: str, value: Value, type_name: str | None = None) -> Value:
        """The value of a feature, with no word for absence in it."""
        may_lack, present = presence(value)
        if not may_lack:
            return present
        if not self.means_presence(feature, type_name):
            why = "with --literal" if self.schema.options.literal else "since it may have a binary value"
            raise Unsayable(f"that '{feature}' is absent, {why}")
        self.used_binary = True
        return any_of([present, Binary(False)])

    def side(self, value: Value) -> Structure:
        """The description as one structure."""
        conjuncts = join_structures(value.items) if isinstance(value, And) else [value]
        if isinstance(value, Anything):
            return Structure()
        if len(conjuncts) != 1 or not isinstance(structure := conjuncts[0], Structure):
            raise Unsayable("a side that is more than one structure")
        features = {}
        for name, item in structure.features.items():
            may_lack, present = presence(item)
            if may_lack and self._always_present(name) and present != NOTHING:
                features[name] = present
            elif not (may_lack and isinstance(present, Anything)):
                features[name] = self.feature_value(name, item, structure.type)
        return replace(structure, features=features)

    def _always_present(self, feature: str) -> bool:
        """A subtype that overrides may make an obligatory feature optional."""
        return all(feature in self.schema.info(name).obligatory for name in self.schema.subtypes(self.type_name))

    def prepared(self, value: Value) -> Value:
        value = without_kinds(self.schema, value, self.root)
        for part in walk(value):
            if isinstance(part, Kind | StringTest | Every | Some):
                raise Unsayable(str(part))
        return value

    def rules(self, constraint: Constraint) -> tuple[list[Rule], str | None]:
        """Equivalent rules of P5's form; and if the rule had to be taken apart, what P5 could not say."""
        left, right = self.prepared(constraint.left), self.prepared(constraint.right)
        try:
            return [Rule(self.side(left), self.side(right), constraint.both_ways)], None
        except Unsayable as obstacle:
            reason = str(obstacle)
        left, right = apart([left, right])
        claims: dict[Structure, list[Value]] = {}
        for condition, claim in Rule(left, right, constraint.both_ways).directions:
            for clause in _either([self._clauses(condition, False), self._clauses(claim, True)]):
                if implication := self._implication(clause):
                    claims.setdefault(implication[0], []).append(implication[1])
        return [Rule(left, right) for left, all_ in claims.items() for right in join_structures(apart(all_))], reason

    def _clauses(self, value: Value, fits: bool) -> list[_Clause]:
        """Clauses that all hold just if the structure fits the description; or with `fits` false, just if not."""
        value = concrete(value)
        if isinstance(value, Not):
            return self._clauses(value.item, not fits)
        if isinstance(value, Alt):
            parts = [self._clauses(item, fits) for item in value.items]
            return _either(parts) if fits else _all(parts)
        if isinstance(value, And):
            items = join_structures(value.items)
            _require_own_labels(items)
            parts = [self._clauses(item, fits) for item in items]
        elif isinstance(value, Structure):
            parts = [[[(sign == fits, literal)]] for sign, literal in self._literals(value)]
        elif isinstance(value, Featureless):
            return [] if isinstance(value, Anything | Label) == fits else [[]]
        elif isinstance(value, Some):
            raise Unsayable(str(value))
        else:
            assert_never(value)
        return _all(parts) if fits else _either(parts)

    def _literals(self, value: Structure) -> _Clause:
        """The structure as a conjunction."""
        literals: _Clause = []
        if value.type is not None and not self.schema.is_subtype(self.type_name, value.type):
            literals.append((True, Structure(value.type)))
        labelled = {}
        for name, item in value.features.items():
            may_lack, present = presence(item)
            site = {name: value.sites[name]} if value.sites and name in value.sites else None
            if may_lack and not isinstance(present, Anything):
                literals.append((False, Structure(None, {name: ANY if present == NOTHING else negate(present)})))
            elif not may_lack and item.has_labels:
                labelled[name] = present
            elif not may_lack:
                literals.append((True, Structure(None, {name: present}, sites=site)))
        literals += [(True, Structure(None, labelled))] * bool(labelled)
        _require_own_labels([literal for _, literal in literals])
        return literals

    def _implication(self, clause: _Clause) -> tuple[Structure, Structure] | None:
        """The clause as two sides, or None if it always holds."""
        conditions = apart(literal for fits, literal in clause if not fits)
        options: dict[str, list[Value]] = {}
        fixed = []
        for literal in dict.fromkeys(literal for fits, literal in clause if fits):
            if literal in conditions:
                return None
            if len(literal.features) == 1 and not literal.has_labels:
                ((name, item),) = literal.features.items()
                options.setdefault(name, []).append(item)
            else:
                fixed.append(literal)
        claims = {name: ANY if ANY in items else any_of(items) for name, items in options.items()}
        if len(fixed) > 1:
            raise Unsayable("a choice between types, or between descriptions with labels")
        obstacle = None
        for kept in [None] if fixed or not claims else reversed(claims):
            moved = {
                name: ABSENT if v == ANY else Alt((negate(v), ABSENT)) for name, v in claims.items() if name != kept
            }
            try:
                left = self.side(And((Structure(None), *conditions, Structure(None, moved))))
            except Unsayable as error:
                obstacle = error
                continue
            if NOTHING in left.features.values():
                return None
            if kept is not None:
                return left, Structure(None, {kept: claims[kept]})
            return (left, fixed[0]) if fixed else self._impossible(left)
        raise obstacle or Unsayable("this rule")

    def _impossible(self, left: Structure) -> tuple[Structure, Structure]:
        """Sides which say that nothing fits this structure: it implies the opposite of one of its own features."""
        for name, item in left.features.items():
            if not item.has_labels and not any(isinstance(p, Anything | Binary) for p in (item, *item.parts)):
                return left, Structure(None, {name: negate(item)})
        for name, item in left.features.items():
            if isinstance(item, Binary) and not self.means_presence(name, left.type):
                return left, Structure(None, {name: Binary(not item.value)})
        names = [*left.features, *self.schema.info(self.type_name).features]
        if not names:
            raise Unsayable("that a type without features has no structures")
        return left, Structure(None, {names[0]: NOTHING})


def _require_own_labels(conjuncts: list[Value]) -> None:
    labelled = [set(label_names(part)) for part in conjuncts if part.has_labels]
    if any(left & right for left, right in combinations(labelled, 2)):
        raise Unsayable("a label that is shared between separate descriptions, or with the whole structure")


def _all(parts: list[list[_Clause]]) -> list[_Clause]:
    return [clause for clauses in parts for clause in clauses]


def _either(parts: list[list[_Clause]]) -> list[_Clause]:
    if prod(map(len, parts)) > _MOST_CLAUSES:
        raise Unsayable(f"this in fewer than {_MOST_CLAUSES:,} rules")
    return [[literal for clause in choice for literal in clause] for choice in product(*parts)]
