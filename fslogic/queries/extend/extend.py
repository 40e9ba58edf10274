"""The most general valid extension of a description, with defaults, pending constraints and explanations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fslogic.model.findings import Finding, Reason
from fslogic.model.labels import canonical, conjoin
from fslogic.model.lazy import cached_property
from fslogic.model.limits import deep
from fslogic.model.paths import show_path
from fslogic.model.values import Alt, Label, Not, Structure, Value, all_of, walk
from fslogic.queries.explain import cite
from fslogic.queries.extend.blame import why_nothing_fits
from fslogic.queries.extend.defaults import ChosenDefault, Filling
from fslogic.queries.extend.spots import DescribedValue, take_apart
from fslogic.queries.extend.summary import Summarizer
from fslogic.queries.extend.survey import SpotSurvey
from fslogic.queries.readable import readable
from fslogic.reasoner.minimal import minimal_subset
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.alternation import without_overlap
from fslogic.schema.bounds import describe
from fslogic.schema.schema import Constraint, Schema


class Pending(NamedTuple):
    """A constraint that some structures which fit the extension would break, at this path."""

    path: str
    constraint: Constraint


class Origin(NamedTuple):
    """Why the extension has a value at a path that the input did not give it."""

    path: str
    value: Value
    how: Literal["default", "declaration"]
    because: tuple[Reason, ...]


class _ExtendedAlternative(NamedTuple):
    """An outermost alternative of the input and its extension, with the defaults that its parts took alone."""

    given: Value
    value: Value
    taken: Sequence[ChosenDefault] = ()
    inner: Sequence[ChosenDefault] = ()


@dataclass(frozen=True)
class Extension:
    """`value` is None if there is no valid extension. All else is worked out when it is first read."""

    value: Value | None
    _schema: Schema = field(repr=False)
    _input: Value = field(repr=False)
    _fillings: Sequence[Filling] = field(default=(), repr=False)
    _cases: Sequence[_ExtendedAlternative] = field(default=(), repr=False)

    @cached_property
    def failure(self) -> tuple[Finding, ...]:
        """Why there is no valid extension."""
        if self.value is not None:
            return ()
        faults = []
        for choice in (each for filling in self._fillings for each in filling.out_of_range):
            declared = Reason(choice.feature.place, str(choice.feature))
            faults.append(choice.finding("default-out-of-range", "is outside its range", (declared,)))
        return tuple(faults) or (why_nothing_fits(self._schema, [self._input]),)

    @cached_property
    def notes(self) -> tuple[Finding, ...]:
        """The defaults that gave way."""
        return tuple(dict.fromkeys(note for filling in self._fillings for note in filling.notes))

    @cached_property
    def pending(self) -> tuple[Pending, ...]:
        """The constraints that the extension leaves undecided."""
        return tuple(dict.fromkeys(each for way in _ways(self.value) for each in _pending(self._schema, way)))

    @cached_property
    def origins(self) -> tuple[Origin, ...]:
        """For each value that was added or narrowed, the declarations and defaults that put it there."""
        found = []
        for case in self._cases or ([] if self.value is None else [_ExtendedAlternative(self._input, self.value)]):
            ways = _ways(case.value)
            for way in ways:
                typed = Structure(way.type if isinstance(way, Structure) else None)
                given = case.given if len(ways) == 1 else conjoin(case.given, typed)
                found += _origins(self._schema, case._replace(given=given, value=way))
        return tuple(dict.fromkeys(each._replace(value=without_overlap(self._schema, each.value)) for each in found))


def _ways(value: Value | None) -> Sequence[Value]:
    return [] if value is None else value.items if isinstance(value, Alt) else [value]


@deep
def extend(
    schema: Schema, description: Value, defaults: bool = True, enclosing: frozenset[Value] = frozenset()
) -> Extension:
    """Extend a prepared description, which may be part of some `enclosing` members. Raises `Undecided` at a limit."""

    def shown(value: Value) -> Value:
        return value if enclosing else readable(schema, value)

    reasoner = reasoner_for(schema)
    defaults = defaults and any(each.defaults for decl in schema.hierarchy.declared.values() for each in decl.features)
    implicit = schema.conventions.all_implicit
    if implicit(description) and (quick := reasoner.expand(description)) is not None and implicit(quick):
        return Extension(shown(quick), schema, description)
    if not reasoner.exists(description):
        return Extension(None, schema, description)
    summarizer = Summarizer(reasoner, spell_out=True, enclosing=enclosing)
    if not defaults:
        return Extension(shown(summarizer.rewritten(description)), schema, description)
    ways = summarizer.cases(description)
    fillings = [Filling(reasoner, way) for way in ways]
    if any(filling.out_of_range for filling in fillings):
        return Extension(None, schema, description, fillings)
    cases = [_written_out(summarizer, *pair) for pair in zip(ways, fillings, strict=True)]
    value = canonical(summarizer.either([case.value for case in cases]))
    return Extension(shown(value), schema, description, fillings, cases)


def _written_out(plain: Summarizer, given: Value, filling: Filling) -> _ExtendedAlternative:
    """Inner alternatives, and members of sets, bags and long lists, take their defaults alone, if the whole allows."""
    reasoner, enclosing = plain.reasoner, plain.enclosing
    inner: list[ChosenDefault] = []

    def filled(member: Value) -> Value:
        extension = extend(plain.schema, member, enclosing=enclosing | {member})
        inner.extend(choice for case in extension._cases for choice in (*case.taken, *case.inner))
        return extension.value or member

    def surveyed(base: Value, way: Value, spot: DescribedValue) -> SpotSurvey:
        alternative = Filling(reasoner, base, within=(way, spot) if spot.path else None)
        inner.extend(alternative.taken)
        return alternative.survey

    summarizer = Summarizer(reasoner, spell_out=True, enclosing=enclosing, member=filled, survey=surveyed)
    value = summarizer.checked(filling.survey)
    if inner and not reasoner.exists(value):
        value, inner = plain.rewritten(filling.description), []
    return _ExtendedAlternative(given, canonical(value), filling.taken, inner)


def _spots(schema: Schema, value: Value) -> list[DescribedValue]:
    return list(take_apart(value, DescribedValue(), schema.bounds).reached())


@deep
def _pending(schema: Schema, value: Value) -> list[Pending]:
    if schema.conventions.all_implicit(value):  # every constraint holds outright, and is spelled out
        return []
    rules: list[tuple[DescribedValue, Constraint]] = []
    for spot in _spots(schema, value):
        names = schema.hierarchy.most_general(spot.heads.types) if spot.heads.types > 0 else []
        own = dict.fromkeys(rule for name in names for rule in schema.info(name).constraints)
        rules += [(spot, rule) for rule in own if not schema.conventions.is_conjunctive(rule.owner)]
    if not rules:
        return []
    inquiry = reasoner_for(schema).inquiry(value, [spot.having(rule.violation) for spot, rule in rules])
    breakable = inquiry.possible(without={rule for _, rule in rules})
    return [Pending(show_path(spot.path), rule) for (spot, rule), open_ in zip(rules, breakable, strict=True) if open_]


@deep
def _origins(schema: Schema, case: _ExtendedAlternative) -> list[Origin]:
    given, value, taken, inner = case
    abridged = schema.conventions.any_implicit(value)
    shown = reasoner_for(schema).unifier.abridge(value, [given]) if abridged else value
    written = take_apart(given, DescribedValue(), schema.bounds)
    by_default = {choice.path: choice for choice in taken}
    origins, spots = [], _spots(schema, shown)
    for spot, part, claim in _claims(schema, spots, written):
        if abridged and part == Structure():
            continue
        if spot.path in by_default and not isinstance(part, Label):
            origins.append(Origin(show_path(spot.path), part, "default", (by_default[spot.path].reason,)))
        elif (because := _reasons(schema, given, claim, taken)) is not None:
            origins.append(Origin(show_path(spot.path), part, "declaration", because))
    for spot in spots if inner else ():
        part = all_of([each for each in spot.rest if not each.has_labels])
        names = {name for each in walk(part) if isinstance(each, Structure) for name in each.features}
        because = tuple(dict.fromkeys(choice.reason for choice in inner if choice.feature.name in names))
        if because and _reasons(schema, given, spot.having(part), taken) is None:
            origins.append(Origin(show_path(spot.path), part, "default", because))
    return origins


def _reasons(schema: Schema, given: Value, claim: Value, taken: Sequence[ChosenDefault]) -> tuple[Reason, ...] | None:
    """The fewest defaults and declarations from which the claim follows, if it does."""
    reasoner = reasoner_for(schema)

    def denied(choices: Sequence[ChosenDefault]) -> Value:
        return conjoin(given, *[choice.description for choice in choices], Not(claim))

    if reasoner.exists(denied(taken)):
        return None
    needed = minimal_subset(taken, lambda some: not reasoner.exists(denied(some)))
    sources = cite(reasoner.conflict(denied(needed)))
    because = (*[choice.reason for choice in needed], *sources)
    return because or (Reason(None, "it follows from the input, and from which features each type has"),)


def _claims(
    schema: Schema, spots: list[DescribedValue], written: DescribedValue
) -> Iterator[tuple[DescribedValue, Value, Value]]:
    """What the extension says beyond the input: at which spot, the value there, and the claim about the root."""
    for spot in spots:
        before = written.follow(spot.path)
        if before is None or not before.heads.within(spot.heads):
            said = [each for each in spot.said if not each.has_labels and not isinstance(each, Structure)]
            value = all_of(said) if said else describe(spot.heads, schema.hierarchy)
            yield spot, value, spot.having(value)
        for part in spot.features.values():
            first = part.final
            if first is not part and written.follow(part.path) is not (written.follow(first.path) or part):
                label = Label(first.labels[0])
                yield part, label, all_of([part.having(label), first.having(label)])
