"""Whether a term fits a bound description. No formula has a helper constant, so each may be negated."""

from itertools import product
from math import prod
from typing import Any, assert_never

import z3

from fslogic.model import values as v
from fslogic.model.values import Value
from fslogic.translate.sorts.equality import Comparer, has_payload, is_symbol
from fslogic.translate.sorts.heads import INFINITIES, z3_string
from fslogic.translate.sorts.labels import candidates, shared_labels
from fslogic.translate.sorts.logic import Inexact, Truth, conj, disj, folded, neg
from fslogic.translate.sorts.members import Joining, Labels
from fslogic.translate.sorts.terms import Term

_STRING_TESTS: dict[str, Any] = {
    "sb": z3.Contains,
    "lt": lambda text, other: text < other,
    "le": lambda text, other: text <= other,
    "gt": lambda text, other: other < text,
    "ge": lambda text, other: other <= text,
}


class Describer:
    """Writes the formulas of descriptions, over the terms that a comparer knows."""

    def __init__(self, comparer: Comparer) -> None:
        self.comparer, self.maker, self.schema = comparer, comparer.maker, comparer.maker.schema
        self._done: dict[tuple[Term, Value], Truth] = {}

    def scope(self, term: Term, description: Value, labels: Labels) -> Truth:
        """Whether it fits, for some values of those labels that are not in `labels` yet and stand outside negations."""
        if not description.has_labels:
            return self.fits(term, description, {})
        names = [name for name in shared_labels(description) if name not in labels]
        choices = [candidates(self.comparer, term, description, name) for name in names]
        self.maker.step(prod(map(len, choices)))
        ways = [labels | dict(zip(names, way, strict=True)) for way in product(*choices)]
        return disj([self.fits(term, description, way) for way in ways])

    def fits(self, term: Term, description: Value, labels: Labels) -> Truth:
        if description.has_labels:
            return self._fits(term, description, labels)
        if (term, description) not in self._done:
            found = self._fits(term, description, labels)
            self._done[term, description] = found if term.atom is None else folded(found)
        return self._done[term, description]

    def _fits(self, term: Term, description: Value, labels: Labels) -> Truth:
        self.maker.step()
        if isinstance(description, v.Absent):
            return neg(term.present)
        if term.present is False and not isinstance(description, v.Alt | v.And):
            return False
        if isinstance(description, v.Label) and description.name in labels:
            return self.comparer.equal(term, labels[description.name])
        if isinstance(description, v.Alt | v.And) and not _is_of_atoms(description):
            parts = [self.fits(term, item, labels) for item in description.items]
            return disj(parts) if isinstance(description, v.Alt) else conj(parts)
        return term.present is not False and conj([term.present, self.holds(term, description, labels)])

    def holds(self, term: Term, description: Value, labels: Labels) -> Truth:
        """Whether a term fits, given that it is present."""
        match given := v.concrete(description):
            case v.Anything() | v.Label():
                return True
            case v.Absent() | v.Malformed():
                return False
            case v.Binary():
                return has_payload(term, "binary", None, lambda truth: truth if given.value else neg(truth))
            case v.Symbol():
                return is_symbol(term, given.value)
            case v.String():
                return has_payload(term, "string", None, lambda text: text == z3_string(given.value, text.ctx))
            case v.StringTest():
                test = _STRING_TESTS[given.relation]
                return has_payload(term, "string", None, lambda text: test(text, z3_string(given.text, text.ctx)))
            case v.Kind():
                return term.among([each for each in term.sort.constructors if each.kind == given.kind])
            case v.Number():
                return _in_interval(term, given)
            case v.Alt() if _is_of_atoms(given):
                return disj([self.holds(term, item, labels) for item in given.items])
            case v.Alt() | v.And():
                return self.fits(term, given, labels)
            case v.Not():
                return neg(self.scope(term, given.item, labels))
            case v.Structure():
                below = [each for each in term.types if self.schema.is_subtype(each.name, given.type)]
                self.maker.step(len(term.sort.constructors) // 100 + len(below) // 3)
                typed = term.among(below)
                features = given.features.items() if typed is not False else ()
                return conj([typed, *[self.fits(term.feature(name), part, labels) for name, part in features]])
            case v.Every() | v.Collection() | v.Merge():
                return given.org in term.orgs and conj([term.is_a(given.org), self._members(term, given, labels)])
            case v.Some():
                return self.somewhere(term, given)
            case v.Default() | v.Several():
                raise Inexact(f"{given} has no meaning of its own here", given.place)
            case _:
                assert_never(given)

    def _members(self, term: Term, description: v.Every | v.Collection | v.Merge, labels: Labels) -> Truth:
        members = term.members(description.org)
        if isinstance(description, v.Every):
            return self.comparer.every(members, lambda member: self.scope(member, description.item, labels))
        return Joining(self.comparer, self.fits, self.scope, labels, members, description.org).matches(description)

    def somewhere(self, term: Term, some: v.Some) -> Truth:
        """A disjunction over the terms below."""
        ways = [conj([*[neg(term.is_a(org)) for org in term.orgs], self.scope(term, some.item, {})])]
        if (is_structure := self.holds(term, v.Structure(), {})) is not False:
            ways += [conj([is_structure, self.fits(term.feature(name), some, {})]) for name in some.features]
        for org in term.orgs:
            none = self.comparer.every(term.members(org), lambda member: neg(self.fits(member, some, {})))
            ways.append(conj([term.is_a(org), neg(none)]))
        return disj(ways)


def _is_of_atoms(description: Value) -> bool:
    return isinstance(description, v.Alt) and all(isinstance(item, v.Atom) for item in description.items)


def _in_interval(term: Term, interval: v.Number) -> Truth:
    low, high = interval.low, interval.high

    def within(number: Any) -> Truth:
        def literal(end: Any) -> Any:
            return end if isinstance(end, int) else z3.RealVal(end, number.ctx)

        if isinstance(low, float):
            above = low < 0
        elif low == high and not (interval.low_open or interval.high_open or interval.integer):
            return number == literal(low)
        else:
            above = number > literal(low) if interval.low_open else number >= literal(low)
        if isinstance(high, float):
            below = high > 0
        else:
            below = number < literal(high) if interval.high_open else number <= literal(high)
        return conj([above, below, not interval.integer or number.is_int() or z3.IsInt(number)])

    def holds(end: float) -> bool:
        return (low < end if interval.low_open else low <= end) and (end < high if interval.high_open else end <= high)

    ends = [term.is_a(kind, interval.unit) for kind, end in INFINITIES.items() if holds(end) and not interval.integer]
    return disj([has_payload(term, "number", interval.unit, within), *ends])
