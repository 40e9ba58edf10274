"""Structures that differ from a known witness in a few values.

In a sound theory nearly every question of `check` has the answer yes, and a witness with a few values changed shows
it at a fraction of the solver's cost. The search is small and incomplete: a failure proves nothing.
"""

from collections.abc import Callable, Container, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from fslogic.model import heads as h
from fslogic.model.labels import conjoin, top_parts
from fslogic.model.lazy import cached_property
from fslogic.model.values import ABSENT, Collection, Features, Label, Not, Some, Structure, Value, make_structure
from fslogic.queries.check.guards import Guards
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.schema import Constraint, Feature, Schema, Source
from fslogic.unifier.typed.search import Witness

#: The most values that are tried for one feature, and the most changes that are tried for one question.
_VALUES, _TRIES = 6, 60


class _Demand(NamedTuple):
    """A rule that must hold, or a description that must fit or not, with the features that it names."""

    features: tuple[str, ...]
    test: Constraint | Value
    wanted: bool = True


def _named(*descriptions: Value) -> tuple[str, ...] | None:
    """The features on which it depends whether a structure fits, or None if it may depend on all."""
    if len(descriptions) == 1 and isinstance(descriptions[0], Structure):
        return tuple(descriptions[0].features)
    parts = [part for description in descriptions for part in top_parts(description)]
    if any(isinstance(part, Label | Some) for part in parts):
        return None
    return tuple(dict.fromkeys(name for part in parts if isinstance(part, Structure) for name in part.features))


class Neighbours:
    """The structures near one valid, complete structure. `pay` is called before each question to the unifier."""

    def __init__(self, schema: Schema, witness: Value, pay: Callable[[], None]) -> None:
        self._decide, self._pay = reasoner_for(schema).unifier.decide, pay
        self._inner: dict[tuple[str, Value], Value | None] = {}
        self._bounds, self._judge = schema.bounds, reasoner_for(schema).evaluator
        self._witness = witness if isinstance(witness, Structure) and not witness.has_labels else None
        self._info = schema.info(self._witness.type if self._witness else None)
        self._rules: list[_Demand] = []
        self._choices: dict[tuple[str, h.Heads], list[Value]] = {}
        self._tries = 0
        for rule in self._info.constraints:
            names = _named(rule.left, rule.right)
            if names is None:
                self._witness = None
            self._rules.append(_Demand(names or (), rule))
        self._ruled = {name for rule in self._rules for name in rule.features}

    @cached_property
    def _guards(self) -> Guards:
        assert self._witness is not None
        named = [(rule, demand.features) for rule, demand in zip(self._info.constraints, self._rules, strict=True)]
        return Guards(self._bounds, named, self._witness.features)

    def is_free(self, feature: Feature) -> bool:
        """Whether nothing but this declaration speaks of the feature, so that it can take any atom in its range."""
        alone = self._info.features.get(feature.name) == (feature,) and feature.name not in self._ruled
        return alone and self._witness is not None

    def show(self, fit: Sequence[Value], unfit: Sequence[Value], without: Container[Source]) -> bool:
        """Whether a neighbour was found that answers the question."""
        demands = []
        for description, wanted in [*[(each, True) for each in fit], *[(each, False) for each in unfit]]:
            names = _named(description)
            if self._witness is None or names is None:
                return False
            demands.append(_Demand(names, description, wanted))
        changes = {}
        for part in fit:
            for name, value in part.features.items() if isinstance(part, Structure) else ():
                for choice in (self._values(name, self._bounds(value).lower) or self._collections(name, value))[:1]:
                    changes[name] = choice
        self._tries = _TRIES
        return self._mend(changes, demands, without)

    def _values(self, name: str, wanted: h.Heads) -> list[Value]:
        """A few of the wanted atoms that the ranges allow, after absence if that is allowed."""
        if (name, wanted) not in self._choices:
            heads = wanted if name in self._info.features else h.NO_HEADS
            for feature in self._info.features.get(name, ()):
                heads &= self._bounds(feature.range).lower
            absent = [ABSENT] * (wanted.has(ABSENT) and name not in self._info.obligatory)
            self._choices[name, wanted] = [*absent, *islice(heads.atoms(), _VALUES)]
        return self._choices[name, wanted]

    def _collections(self, name: str, wanted: Value) -> list[Value]:
        """A collection of atoms, made to fit, if the ranges allow it."""
        features = self._info.features.get(name, ())
        if isinstance(wanted, Collection):
            members = [atom for item in wanted.items for atom in islice(self._bounds(item).lower.atoms(), 1)]
            made = Collection(tuple(dict.fromkeys(members) if wanted.org == "set" else members), wanted.org)
        elif features and (org := features[0].org):
            made = Collection((), org)
        else:
            return []
        return [made] if features and all(self._judge.fits(made, feature.range) for feature in features) else []

    def _demanded(self, name: str, demand: _Demand) -> Iterator[Value]:
        """A value that a rule asks of a feature. In a large range, it is seldom among the first few."""
        test = demand.test
        for _, side in test.directions if isinstance(test, Constraint) else ():
            if isinstance(side, Structure) and name in side.features:
                wanted = self._values(name, self._bounds(side.features[name]).lower)[:1]
                yield from [value for value in wanted if value not in self._values(name, h.ALL_HEADS)]

    @cached_property
    def _premises(self) -> dict[tuple[str, h.Heads], Structure]:
        """For what a rule asks of a feature, the left side of one such rule."""
        found = {}
        for rule in self._info.constraints:
            if isinstance(rule.left, Structure) and isinstance(rule.right, Structure):
                for name, part in rule.right.features.items():
                    found[name, self._bounds(part).lower] = rule.left
        return found

    def _leading(self, name: str, changes: dict[str, Value]) -> Iterator[Value]:
        """Values of a feature under which a rule asks for one of the changes."""
        for changed, value in changes.items():
            left = self._premises.get((changed, self._bounds(value).lower))
            if left is not None and name in left.features:
                yield from self._values(name, self._bounds(left.features[name]).lower)[:1]

    def _structures(self, name: str, demand: _Demand) -> Iterator[Value]:
        """Valid values of a feature that fit what a demand says of the structure there, and that do not."""
        test, ranges = demand.test, [feature.range for feature in self._info.features.get(name, ())]
        for side in (test.left, test.right) if isinstance(test, Constraint) else (test,):
            part = side.features.get(name) if isinstance(side, Structure) and ranges else None
            for wanted in (part, Not(part)) if isinstance(part, Structure) and not part.has_labels else ():
                if (name, wanted) not in self._inner:
                    self._pay()
                    found = self._decide(conjoin(*ranges, wanted))
                    self._inner[name, wanted] = found.value if isinstance(found, Witness) and found.acyclic else None
                if (value := self._inner[name, wanted]) is not None:
                    yield value

    def _fits(self, changes: dict[str, Value], names: tuple[str, ...], description: Value) -> bool:
        assert self._witness is not None
        old = self._witness.features
        if isinstance(description, Structure) and description.type is None and not description.has_labels:
            for name, part in description.features.items():
                if not self._judge.fits(changes.get(name) or old.get(name, ABSENT), part):
                    return False
            return True
        named = Features({name: changes.get(name) or old.get(name, ABSENT) for name in names})
        return self._judge.fits(make_structure(self._witness.type, named), description)

    def _meets(self, changes: dict[str, Value], demand: _Demand) -> bool:
        names, test, wanted = demand
        if not isinstance(test, Constraint):
            return self._fits(changes, names, test) == wanted
        left = self._fits(changes, names, test.left)
        return not (left or test.both_ways) or left == self._fits(changes, names, test.right)

    def _mend(self, changes: dict[str, Value], demands: list[_Demand], without: Container[Source]) -> bool:
        """Change further features, each at most once, until the demands and the rules that are touched all hold."""
        touched = [self._rules[at] for at in self._guards.at_risk(changes) if self._rules[at].test not in without]
        broken = next((demand for demand in (*demands, *touched) if not self._meets(changes, demand)), None)
        if broken is None:
            return True
        for name in [name for name in reversed(broken.features) if name not in changes]:
            for value in chain(
                self._values(name, h.ALL_HEADS),
                self._demanded(name, broken),
                self._leading(name, changes),
                self._structures(name, broken),
            ):
                self._tries -= 1
                changed = changes | {name: value}
                if self._tries > 0 and self._meets(changed, broken) and self._mend(changed, demands, without):
                    return True
        return False
