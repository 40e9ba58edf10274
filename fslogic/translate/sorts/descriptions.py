"""Whether a term fits a bound description. No formula has a helper constant, so each may be negated."""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from math import prod
from typing import Any, assert_never

import z3

from fslogic.model import values as v
from fslogic.model.labels import label_names, open_labels
from fslogic.model.values import Value
from fslogic.translate.sorts.equality import Comparer, has_payload, is_symbol
from fslogic.translate.sorts.heads import INFINITIES, z3_string
from fslogic.translate.sorts.logic import Inexact, Truth, conj, disj, exists, folded, neg
from fslogic.translate.sorts.members import Joining, Labels
from fslogic.translate.sorts.terms import InArray, InSeq, InSlots, Relaxation, Term, TermMaker

_STRING_TESTS: dict[str, Any] = {
    "sb": z3.Contains,
    "lt": lambda text, other: text < other,
    "le": lambda text, other: text <= other,
    "gt": lambda text, other: other < text,
    "ge": lambda text, other: other <= text,
}
#: How far a relaxation follows `@some`.
_SOUGHT = 3


class Describer:
    """Writes the formulas of descriptions, over the terms of one maker."""

    def __init__(self, maker: TermMaker) -> None:
        self.maker, self.schema, self.comparer = maker, maker.schema, Comparer(maker)
        self._done: dict[tuple[Term, Value], Truth] = {}
        self._steps_down = 0

    def scope(self, term: Term, description: Value, labels: Labels) -> Truth:
        """Whether it fits, for some values of those labels that are not in `labels` yet and stand outside negations."""
        if not description.has_labels:
            return self.fits(term, description, {})
        times = _occurrences(description)
        names = [name for name in open_labels(description) if name not in labels and times[name] > 1]
        choices, variables = [], []
        for name in names:
            if sure := self._sure_place(term, description, name):
                choices.append([sure])
            elif isinstance(self.maker, Relaxation):
                choices.append([self.maker.variable()])
                variables.append(choices[-1][0].head)
            else:
                # An absent term is equal to none, like a value that is met nowhere.
                nowhere = Term(False, term.sort, term.head)
                choices.append([*dict.fromkeys(self._places(term, description, name)), nowhere])
        self.maker.step(prod(map(len, choices)))
        ways = [self.fits(term, description, labels | dict(zip(names, way, strict=True))) for way in product(*choices)]
        return exists(variables, disj(ways))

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
                types = [each for each in term.sort.constructors if each.kind == "type"]
                below = [each for each in types if self.schema.is_subtype(each.name, given.type)]
                self.maker.step(len(types) // 100 + len(below) // 3)
                typed = term.among(below)
                features = given.features.items() if typed is not False else ()
                return conj([typed, *[self.fits(term.feature(name), part, labels) for name, part in features]])
            case v.Every() | v.Collection() | v.Merge():
                return given.org in term.orgs and conj([term.is_a(given.org), self._members(term, given, labels)])
            case v.Some():
                return self._somewhere(term, given)
            case v.Default() | v.Several():
                raise Inexact(f"{given} has no meaning of its own here", given.place)
            case _:
                assert_never(given)

    def _members(self, term: Term, description: v.Every | v.Collection | v.Merge, labels: Labels) -> Truth:
        members = term.members(description.org)
        if isinstance(description, v.Every):
            return self.comparer.every(members, lambda member: self.scope(member, description.item, labels))
        return Joining(self.comparer, self.fits, self.scope, labels, members, description.org).matches(description)

    def _somewhere(self, term: Term, some: v.Some) -> Truth:
        """A disjunction over the terms below. Those of a relaxation have no end, so it leaves the deeper ones open."""
        if isinstance(self.maker, Relaxation) and self._steps_down >= _SOUGHT:
            return self.maker.unknown("@some", z3.BoolSort(self.maker.ctx), term.head)
        ways = [conj([*[neg(term.is_a(org)) for org in term.orgs], self.scope(term, some.item, {})])]
        self._steps_down += 1
        if (is_structure := self.holds(term, v.Structure(), {})) is not False:
            ways += [conj([is_structure, self.fits(term.feature(name), some, {})]) for name in some.features]
        for org in term.orgs:
            none = self.comparer.every(term.members(org), lambda member: neg(self.fits(member, some, {})))
            ways.append(conj([term.is_a(org), neg(none)]))
        self._steps_down -= 1
        return disj(ways)

    def _sure_place(self, term: Term, description: Value, name: str) -> Term | None:
        """A term that the label stands on, in whichever way the description is met."""
        if not description.has_labels or isinstance(description, v.Label):
            return term if isinstance(description, v.Label) and description.name == name else None
        inner: list[tuple[Term, Value]] = []
        if isinstance(description, v.And):
            inner = [(term, item) for item in description.items]
        elif isinstance(description, v.Structure):
            inner = [(term.feature(feature), part) for feature, part in description.features.items()]
        elif isinstance(description, v.Collection) and description.org == "list" and "list" in term.orgs:
            members = term.members("list")
            items = description.items[: len(members.terms) if isinstance(members, InSlots) else None]
            inner = [(self.comparer.nth(members, at), item) for at, item in enumerate(items)]
        return next(filter(None, [self._sure_place(each, part, name) for each, part in inner]), None)

    def _places(self, term: Term, description: Value, name: str) -> Iterator[Term]:
        """Each term that the label may be compared with."""
        if term.present is False or name not in label_names(description):
            return
        if isinstance(description, v.Label):
            yield term
        elif isinstance(description, v.Structure):
            for feature, part in description.features.items():
                yield from self._places(term.feature(feature), part, name)
        elif isinstance(description, v.Collection | v.Every | v.Merge):
            for inner in self._inside(term, description) if description.org in term.orgs else ():
                for part in description.parts:
                    yield from self._places(inner, part, name)
        else:
            for part in description.parts:
                yield from self._places(term, part, name)

    def _inside(self, term: Term, description: v.Collection | v.Every | v.Merge) -> list[Term]:
        """The terms that the parts of a description of a collection may be about."""
        members = term.members(description.org)
        if isinstance(members, InSlots):
            if not isinstance(description, v.Merge):
                return members.terms
            joining = Joining(self.comparer, self.fits, self.scope, {}, members, description.org)
            return [form for part in joining.parts() for form in joining.forms(part)]
        if isinstance(members, InArray) and not isinstance(description, v.Merge):
            return list((members.atoms or {}).values())
        if isinstance(members, InSeq) and isinstance(description, v.Collection):
            return [self.comparer.nth(members, at) for at in range(len(description.items))]
        return [self.maker.unknown("a label that no feature gives its value", None)]


def _is_of_atoms(description: Value) -> bool:
    return isinstance(description, v.Alt) and all(isinstance(item, v.Atom) for item in description.items)


def _occurrences(description: Value) -> Counter[str]:
    found, stack = Counter[str](), [description]
    while stack:
        part = stack.pop()
        found.update([part.name] if isinstance(part, v.Label) else [])
        stack += [inner for inner in part.parts if inner.has_labels]
    return found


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
