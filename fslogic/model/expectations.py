"""What the declarations lead one to expect at a position in a description."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Protocol

from fslogic.model import heads as h
from fslogic.model.bounds import BoundsTable
from fslogic.model.errors import InputError
from fslogic.model.hierarchy import Hierarchy
from fslogic.model.numerals import parse_number
from fslogic.model.options import Options
from fslogic.model.sources import Feature
from fslogic.model.values import (
    Alt,
    And,
    Atom,
    Binary,
    Collection,
    Every,
    Org,
    String,
    Structure,
    Symbol,
    Value,
    number,
    walk,
)

_TRUTH = {"true": True, "1": True, "+": True, "false": False, "0": False, "-": False}


class Declared(Protocol):
    """What binding needs to know of the declarations."""

    options: Options
    hierarchy: Hierarchy
    bounds: BoundsTable
    tdl: bool
    #: One expectation for each combination of ranges, so that a value that is shared is bound once.
    expectations: dict[Hashable, Expectation]

    def features(self, name: str | None) -> dict[str, tuple[Feature, ...]]: ...
    def declarers(self, feature: str) -> list[str]: ...
    def default_of(self, name: str | None, feature: str) -> Feature | None: ...


class Expectation:
    """The ranges that may govern a position, and the declarations that they come from.

    Without ranges, nothing is known. In and below an outermost structure without a type, they are `guessed`: those
    of the like-named features of any type.
    """

    def __init__(
        self, declared: Declared, ranges: Sequence[Value] = (), features: Sequence[Feature] = (), guessed: bool = False
    ) -> None:
        self._declared = declared
        self.ranges = ranges
        self.features = features
        self.guessed = guessed
        self._below: dict[tuple[str | None, str], Expectation] = {}

    @cached_property
    def heads(self) -> h.Heads:
        """What all the ranges allow, or if they have nothing in common, what any does."""
        each = [self._declared.bounds(value).upper for value in self.ranges]
        common = ~h.union([~heads for heads in each])
        return h.union(each) if self.guessed or not common else common

    @cached_property
    def orgs(self) -> tuple[Org | None, ...]:
        """How the feature is organized, with None for a single value. Subtypes may differ in it."""
        found = [feature.org for feature in self.features]
        if any(found) and self.heads.within(h.COLLECTIONS):
            return tuple(dict.fromkeys(filter(None, found)))
        return tuple(dict.fromkeys(found))

    @cached_property
    def means_presence(self) -> bool:
        """Whether a binary in a constraint or default says "present" or "absent", since no binary is in range."""
        allowed = self.either.heads if any(self.orgs) else self.heads
        return bool(self.orgs) and not self._declared.options.literal and not allowed.flags & h.BINARIES.flags

    def _choices(self) -> Iterator[Value]:
        for value in self.ranges:
            holders = [Alt((value,)), *walk(value, lambda part: not isinstance(part, Alt | And))]
            yield from (part for holder in holders for part in holder.parts)

    @cached_property
    def member(self) -> Expectation:
        """What is expected of the members of a collection here."""
        holders = [part for part in self._choices() if isinstance(part, Every | Collection)]
        items = [part.item if isinstance(part, Every) else Alt(part.items) for part in holders]
        return Expectation(self._declared, items, guessed=self.guessed) if self.ranges else self

    @cached_property
    def either(self) -> Expectation:
        """What is expected of a value that may stand for the collection or for one member."""
        return Expectation(self._declared, [Alt((*self.ranges, *self.member.ranges))], guessed=self.guessed)

    @cached_property
    def _structures(self) -> list[Structure]:
        return [] if self.guessed else [part for part in self._choices() if isinstance(part, Structure)]

    def types(self, written: str | None) -> list[str]:
        """The most general types that a structure here may have."""
        return self._types if written is None else [written]

    @cached_property
    def _types(self) -> list[str]:
        types = self.heads.types
        return self._declared.hierarchy.most_general(types) if types > 0 and not self.guessed else []

    def below(self, written: str | None, name: str) -> Expectation:
        """What is expected of a feature of a structure here."""
        found = self._below.get((written, name))
        if found is None:
            found = self._look_up(self.types(written), name)
            if found.ranges and (written is None or written in self._declared.hierarchy.declared):
                self._below[written, name] = found
        return found

    def _look_up(self, types: list[str], name: str) -> Expectation:
        declared, below = self._declared, self._declared.hierarchy.below
        inline = [part.features[name] for part in self._structures if name in part.features]
        groups = []
        for type_name in types:
            own = declared.features(type_name).get(name)
            owners = [] if own else [owner for owner in declared.declarers(name) if below(owner) & below(type_name)]
            groups += [own] if own else [declared.features(owner)[name] for owner in owners]
        guessed = self.guessed and not types
        key = (*groups, *map(id, inline)) if not guessed else name if declared.declarers(name) else None
        if key not in declared.expectations:
            if guessed:
                ranges = [each.range for owner in declared.declarers(name) for each in declared.features(owner)[name]]
            else:
                ways = [And(tuple(feature.range for feature in group)) for group in groups] or inline
                ranges = [Alt(tuple(ways))] if ways else []
            features = [feature for group in groups for feature in group]
            declared.expectations[key] = Expectation(declared, ranges, features, guessed)
        return declared.expectations[key]

    def respell(self, atom: Atom) -> Value:
        """A bare word, number or text as the kind of atom that is expected."""
        text, heads = atom.spelling, self.heads
        is_text = isinstance(atom, String)
        if text is None or heads.has(atom) or (is_text and (self.guessed or self._declared.options.literal)):
            return atom
        place, datcat, word = atom.place, atom.datcat, text.strip()
        kinds: list[tuple[h.Heads, Value]] = [(h.SYMBOLS, Symbol(word, place=place, datcat=datcat))]
        with suppress(ValueError, InputError):
            kinds.append((h.NUMBERS, number(parse_number(word, place), place=place, datcat=datcat)))
        if word in _TRUTH:
            kinds.append((h.BINARIES, Binary(_TRUTH[word], place=place, datcat=datcat)))
        kinds.append((h.STRINGS, String(text, place=place, datcat=datcat)))
        for _, other in kinds:
            if heads.has(other):
                return other
        usual = [other for kind, other in kinds if kind & heads]
        return usual[0] if usual and not any(type(other) is type(atom) for other in usual) else atom
