"""Filling in the defaults of a description, with the reasoner as the judge of conditions and conflicts."""

from collections.abc import Container, Iterator
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from fslogic.model import heads as h
from fslogic.model.declarations import DefaultCase
from fslogic.model.findings import Finding, Reason
from fslogic.model.labels import conjoin
from fslogic.model.lazy import cached_property
from fslogic.model.paths import Path, show_path, starts_with
from fslogic.model.values import ABSENT, Alt, And, Collection, Not, Structure, Value, all_of
from fslogic.queries.explain import default_text
from fslogic.queries.extend.spots import DescribedValue
from fslogic.queries.extend.survey import SpotSurvey
from fslogic.queries.extend.value_sets import narrowest_types
from fslogic.reasoner.minimal import minimal_subset
from fslogic.reasoner.reasoner import Reasoner
from fslogic.schema.defaults import DefaultOrder, in_declared_order, with_defaults
from fslogic.schema.schema import Feature


class ChosenDefault(NamedTuple):
    """The case of a default that pertains to the feature at a path.

    `description` says so of the whole structure, and `premise` says why it pertains. `after` is the number of the
    defaults that had been taken by then.
    """

    path: Path
    type: str
    feature: Feature
    case: DefaultCase
    description: Value
    premise: Value
    after: int

    @property
    def reason(self) -> Reason:
        return Reason(self.case.place, f"the default of {self.feature.name} is {default_text(self.case)}")

    def finding(self, code: str, message: str, because: tuple[Reason, ...] = ()) -> Finding:
        path = show_path(self.path)
        text = f"the default {path}={self.case.value} {message}"
        return Finding.of(code, text, self.case.place, self.type, path, because)


def _writes(value: Value, path: Path) -> bool:
    """Whether some alternative of a description writes a value at this path."""
    if not path:
        return True
    if isinstance(value, Alt | And):
        return any(_writes(item, path) for item in value.items)
    step = path[0]
    if isinstance(step, int):
        return isinstance(value, Collection) and any(_writes(item, path[1:]) for item in value.items[step : step + 1])
    return isinstance(value, Structure) and step in value.features and _writes(value.features[step], path[1:])


def _may_hold(spot: DescribedValue) -> bool:
    return not spot.heads.within(h.ATOMS | h.ABSENCE)


class _Reshaped(Exception):
    """A default has changed which structures there are, and others were offered before that was seen."""


class Filling(DefaultOrder[Path]):
    """Applies the defaults to a description that some valid structure fits.

    The features at the paths `asked` count as unwritten. Given `within`, which is what is said at a spot and that
    spot, only the structures at and below it take defaults.
    """

    def __init__(
        self,
        reasoner: Reasoner,
        description: Value,
        asked: Container[Path] = (),
        within: tuple[Value, DescribedValue] | None = None,
    ) -> None:
        self._reasoner, self._schema, self._asked = reasoner, reasoner.schema, asked
        self._input = description
        self._said: Value | None = within[0] if within else None
        self._place: DescribedValue | None = within[1] if within else None
        self._top = self._place.path if self._place else ()
        # A survey for each level is slow in a deep structure, and inner defaults seldom change which structures it has.
        try:
            self._run(hasty=True)
        except _Reshaped:
            self._run(hasty=False)

    def _run(self, hasty: bool) -> None:
        super().__init__()
        self._hasty, self._outdated = hasty, False
        self.taken: list[ChosenDefault] = []
        self.yielded: list[ChosenDefault] = []
        self.out_of_range: list[ChosenDefault] = []
        self.endless: list[ChosenDefault] = []
        #: For each feature, the last case that pertained to it, whatever came of it.
        self.pertained: dict[Path, ChosenDefault] = {}
        #: What the defaults that were taken say of that spot.
        self._there: list[Value] = []
        #: Features that are in the description only because they lead to a default.
        self._passed: set[Path] = set()
        self._look()
        self.fill(self._top)

    @property
    def description(self) -> Value:
        """The input with the defaults that were taken."""
        return self._with(self.taken)

    def _with(self, choices: list[ChosenDefault], *further: Value) -> Value:
        more = [*[choice.description for choice in choices], *further]
        return conjoin(self._input, *more) if more else self._input

    def _look(self) -> None:
        """Survey the description as it is now. Its inner structures are spelled out when they are first needed."""
        said = conjoin(self._said, *self._there) if self._said and self._there else self._said
        self.survey = self._view = SpotSurvey(self._reasoner, self.description, said, self._place)
        self.survey.measure([self.survey.top])
        self._spelled_out = False
        #: What the defaults say that were taken since, and its probes in the inquiry of the survey.
        self._added: list[Value] = []
        self._probes: dict[int, tuple[int, Value]] = {}

    def _spot(self, at: Path) -> DescribedValue:
        return self._view.top.follow(at[len(self._top) :]) or DescribedValue()

    def _types(self, spot: DescribedValue) -> list[str]:
        return narrowest_types(self._schema, spot.heads.types) if spot.heads.within(h.STRUCTURES) else []

    def _catch_up(self) -> None:
        """Spell out the structures that there are now. Those of an outdated survey must have been the same."""
        before, self._outdated = self._outdated and self._shape(), False
        if self._added:
            self._look()
        if not self._spelled_out:
            self._view, self._spelled_out = self.survey.spelled_out(), True
        if before and before != self._shape():
            raise _Reshaped

    def _shape(self) -> list[tuple[Path, list[str], list[Path]]]:
        spots = sorted(filter(_may_hold, self._view.top.reached()), key=lambda spot: str(spot.path))
        return [(spot.path, self._types(spot), self._parts(spot)) for spot in spots]

    def inside(self, at: Path) -> list[Path]:
        if self._added and self._hasty and self._spelled_out and at != self._top:
            self._outdated = True
        else:
            self._catch_up()
        return self._parts(self._spot(at))

    def _parts(self, spot: DescribedValue) -> list[Path]:
        features = in_declared_order(self._schema, next(iter(self._types(spot)), None), spot.features)
        parts = [part.final for part in (*features, *(spot.items or ()))]
        return [part.path for part in parts if _may_hold(part)]

    def unwritten(self, at: Path) -> Iterator[Feature]:
        """Only those whose default is the same for each most general type that the structure may have."""
        if self._added and self._schema.hierarchy.children and self.taken[-1].path[:-1] == at:
            self._narrow(at)
        types = self._types(self._spot(at))
        for feature in with_defaults(self._schema, types[0]) if types else ():
            same = all(self._schema.default_of(other, feature.name) is feature for other in types[1:])
            if same and not self._written((*at, feature.name)):
                yield feature

    def _narrow(self, at: Path) -> None:
        """Take note if the defaults have forced a subtype, which may have defaults of its own."""
        spot, children = self._spot(at), self._schema.hierarchy.children
        bases = [name for name in self._types(spot) if name in children]
        exact = (And((Structure(name), Not(Alt(tuple(map(Structure, children[name])))))) for name in bases)
        if not all(self._possible(spot.having(each)) for each in exact):
            self._catch_up()

    def _written(self, path: Path) -> bool:
        if path in self._asked or path in self._passed:
            return False
        spot: DescribedValue | None = self.survey.top.final
        for depth in range(len(self._top), len(path) + 1):
            if spot is None or any(_writes(each, path[depth:]) for each in spot.said):
                return spot is not None
            spot = spot.follow(path[depth : depth + 1])
        return False

    def _possible(self, further: Value) -> bool:
        """Whether some valid structure fits this too, with the defaults taken so far."""
        if self.survey.expanded:
            return self._reasoner.exists(conjoin(self.survey.base, *self._added, further))
        inquiry, wanted = self.survey.inquiry, [*self._added, further]
        self._probes |= {id(each): (inquiry.add(each)[0], each) for each in wanted if id(each) not in self._probes}
        return inquiry.exists([self._probes[id(each)][0] for each in wanted])

    def pertains(self, at: Path, feature: Feature, case: DefaultCase) -> bool:
        return not self._possible(Not(self._spot(at).having(case.condition or Structure())))

    def offer(self, at: Path, feature: Feature, case: DefaultCase) -> bool:
        spot, path, given = self._spot(at), (*at, feature.name), Structure(None, {feature.name: case.value})
        premise = spot.having(all_of([Structure(feature.owner), case.condition or Structure()]))
        choice = ChosenDefault(path, self._types(spot)[0], feature, case, spot.having(given), premise, len(self.taken))
        self.pertained.pop(path, None)
        self.pertained[path] = choice
        if case.value == ABSENT:
            return False
        if any(other.feature is feature and starts_with(path, other.path) for other in self.taken):
            self.endless.append(choice)
        elif self._possible(choice.description):
            way_up = (at[:depth] for depth in range(len(at), len(self._top), -1))
            self._passed.update(takewhile(lambda each: not self._written(each), way_up))
            self._added.append(choice.description)
            self._there.append(spot.having(given, len(self._top)))
            self.taken.append(choice)
            return True
        elif self._in_own_range(feature, case):
            self.yielded.append(choice)
        else:
            self.out_of_range.append(choice)
        return False

    def _in_own_range(self, feature: Feature, case: DefaultCase) -> bool:
        value = conjoin(self._schema.compiler.binder.as_declared(feature, case), feature.range)
        return self._reasoner.exists(Structure(None, {feature.name: value}))

    def needed_for(self, choice: ChosenDefault) -> list[ChosenDefault]:
        """The fewest defaults through which this one came to pertain, and in turn those that they needed."""

        def suffice(one: ChosenDefault, some: list[ChosenDefault]) -> bool:
            return not self._reasoner.exists(self._with(some, Not(one.premise)))

        found = [choice]
        for each in found:
            needed = minimal_subset(self.taken[: each.after], partial(suffice, each))
            found += [other for other in needed if other not in found]
        return sorted(found[1:], key=lambda each: each.after)

    @cached_property
    def notes(self) -> tuple[Finding, ...]:
        """Which defaults were not taken, and why."""
        notes, code = [], "default-gave-way"
        for choice in self.yielded:
            then = self._with(self.taken[: choice.after], choice.description)
            because = tuple(Reason(source.place, str(source)) for source in self._reasoner.conflict(then))
            notes.append(choice.finding(code, "gives way, since it would leave no valid structure", because))
        return (*notes, *[each.finding(code, "gives way, since it would nest for ever") for each in self.endless])
