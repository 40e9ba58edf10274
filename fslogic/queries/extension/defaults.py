"""Filling in defaults: feature by feature in the order of declaration, until nothing changes."""

from __future__ import annotations

from collections.abc import Container, Iterator
from functools import cached_property
from typing import NamedTuple

from fslogic.model import heads as h
from fslogic.model.declarations import DefaultCase
from fslogic.model.findings import Finding, Reason, Severity
from fslogic.model.labels import conjoin
from fslogic.model.schema import Feature
from fslogic.model.values import ABSENT, Alt, And, Collection, Not, Structure, Value
from fslogic.queries.extension.spots import Spot
from fslogic.queries.extension.survey import Survey
from fslogic.queries.extension.value_sets import narrowest_types
from fslogic.queries.reasoner import Reasoner
from fslogic.translate.tree import Path, show_path


class Choice(NamedTuple):
    """The case of a default that pertains to the feature at a path. `description` says so of the whole structure."""

    path: Path
    type: str
    feature: Feature
    case: DefaultCase
    description: Value

    @property
    def reason(self) -> Reason:
        condition = f" if {self.case.condition}" if self.case.condition else ""
        return Reason(self.case.place, f"the default of {self.feature.name} is {self.case.value}{condition}")

    def finding(self, code: str, message: str, because: tuple[Reason, ...] = ()) -> Finding:
        path = show_path(self.path)
        text = f"the default {path}={self.case.value} {message}"
        severity: Severity = "error" if code == "default-out-of-range" else "note"
        return Finding(code, severity, text, self.case.place, self.type, path, because)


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


class Filling:
    """Applies the defaults to a description that some valid structure fits.

    The features at the paths `asked` count as unwritten. Given `within`, which is what is said at a spot and that
    spot, only the structures at and below it take defaults.
    """

    def __init__(
        self,
        reasoner: Reasoner,
        description: Value,
        asked: Container[Path] = (),
        within: tuple[Value, Spot] | None = None,
    ) -> None:
        self._reasoner, self._schema, self._asked = reasoner, reasoner.schema, asked
        self._input = description
        self.taken: list[Choice] = []
        #: The defaults that gave way, each with the number of those taken by then.
        self.yielded: list[tuple[Choice, int]] = []
        self.out_of_range: list[Choice] = []
        self.endless: list[Choice] = []
        #: For each feature, the last case that pertained to it, whatever came of it.
        self.pertained: dict[Path, Choice] = {}
        self._tried: set[tuple[Path, int]] = set()
        said, place = within or (None, None)
        self._depth = len(place.path) if place else 0
        #: What the defaults that were taken say of that spot.
        self._there: list[Value] = []
        self.survey = Survey(reasoner, description, said, place)
        #: What the defaults of this round say, and its probes in the inquiry of the survey.
        self._added: list[Value] = []
        self._probes: dict[int, tuple[int, Value]] = {}
        while self._round():
            self.survey = Survey(reasoner, self.description, said and conjoin(said, *self._there), place)

    @property
    def description(self) -> Value:
        """The input with the defaults that were taken."""
        return conjoin(self._input, *[choice.description for choice in self.taken]) if self.taken else self._input

    def _round(self) -> bool:
        """Try each feature of each structure that must be there. True if a default was taken."""
        self._added, self._probes = [], {}
        self.survey.measure([self.survey.top])
        self._fill(self.survey.top.final)
        if not self._added:
            self.survey.spell_out()
            for spot in list(self.survey.top.reached())[1:]:
                self._fill(spot)
        return bool(self._added)

    def _fill(self, spot: Spot) -> None:
        before = -1
        while spot.heads.types and spot.heads.within(h.STRUCTURES) and len(self.taken) > before:
            before = len(self.taken)
            for type_name, feature in self._open_features(spot):
                self._try(spot, type_name, feature)

    def _open_features(self, spot: Spot) -> Iterator[tuple[str, Feature]]:
        """The unwritten features whose default is the same for each most general type that the spot may have."""
        types = narrowest_types(self._schema, spot.heads.types)
        for name in self._schema.info(types[0]).features if types else ():
            feature, path = self._schema.default_of(types[0], name), (*spot.path, name)
            if feature is None or any(self._schema.default_of(other, name) is not feature for other in types[1:]):
                continue
            around = [each for each in (spot, *spot.above()) if len(each.path) >= self._depth]
            written = (name in spot.features and spot.features[name].final.said) or any(
                _writes(each, path[len(above.path) :]) for above in around for each in above.said
            )
            if (not written or path in self._asked) and (path, -1) not in self._tried:
                yield types[0], feature

    def _possible(self, further: Value) -> bool:
        """Whether some valid structure fits this too, with the defaults taken so far."""
        if self.survey.expanded:
            return self._reasoner.exists(conjoin(self.survey.base, *self._added, further))
        inquiry, wanted = self.survey.inquiry, [*self._added, further]
        self._probes |= {id(each): (inquiry.add(each)[0], each) for each in wanted if id(each) not in self._probes}
        return inquiry.exists([self._probes[id(each)][0] for each in wanted])

    def _try(self, spot: Spot, type_name: str, feature: Feature) -> None:
        path = (*spot.path, feature.name)

        def pertains(case: DefaultCase) -> bool:
            return case.condition is None or not self._possible(Not(spot.having(case.condition)))

        number, case = next((pair for pair in enumerate(feature.defaults) if pertains(pair[1])), (-1, None))
        if case is None or (path, number) in self._tried:
            return
        self._tried.add((path, number))
        given = Structure(None, {feature.name: case.value})
        choice = Choice(path, type_name, feature, case, spot.having(given))
        self.pertained[path] = choice
        if case.value == ABSENT:
            return
        if any(other.feature is feature and other.path == path[: len(other.path)] for other in self.taken):
            self.endless.append(choice)
        elif self._possible(choice.description):
            self._added.append(choice.description)
            self._there.append(spot.having(given, self._depth))
            self._tried.add((path, -1))
            self.taken.append(choice)
        elif self._reasoner.exists(Structure(None, {feature.name: conjoin(case.value, feature.range)})):
            self.yielded.append((choice, len(self.taken)))
        else:
            self.out_of_range.append(choice)

    @cached_property
    def notes(self) -> tuple[Finding, ...]:
        """Which defaults were not taken, and why."""
        notes = []
        for choice, earlier in self.yielded:
            then = conjoin(self._input, *[other.description for other in self.taken[:earlier]], choice.description)
            because = tuple(Reason(source.place, str(source)) for source in self._reasoner.conflict(then))
            notes.append(
                choice.finding("default-gave-way", "gives way, since it would leave no valid structure", because)
            )
        return (
            *notes,
            *[each.finding("default-gave-way", "gives way, since it would nest for ever") for each in self.endless],
        )
