"""What the declarations expect at a position in a description: which values, and whether a collection of them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol, assert_never

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.labels import top_parts
from fslogic.model.lazy import cached_property
from fslogic.model.numerals import parse_number
from fslogic.model.options import Options
from fslogic.model.values import Value
from fslogic.schema.bounds import BoundsTable
from fslogic.schema.citations import Feature, Source
from fslogic.schema.conventions import Conventions
from fslogic.schema.hierarchy import ANONYMOUS, Hierarchy, bits
from fslogic.schema.shorthand import Shorthand

_TRUTH = {"true": True, "1": True, "+": True, "false": False, "0": False, "-": False}


class Declared(Protocol):
    """What binding needs to know of the declarations."""

    options: Options
    hierarchy: Hierarchy
    bounds: BoundsTable
    conventions: Conventions
    shorthand: Shorthand
    #: One expectation for each combination of ranges, so that a value that is shared is bound once.
    expectations: dict[Hashable, Expectation]

    def drafts(self, feature: str, types: int = -1) -> list[Feature]: ...
    def declarers(self, feature: str) -> list[str]: ...
    def having(self, feature: str) -> int: ...
    def governed(self, source: Source) -> int: ...
    def tests(self, feature: Feature) -> list[Value]: ...
    def default_of(self, name: str | None, feature: str) -> Feature | None: ...


class Case(NamedTuple):
    """A set of types that read a feature alike, and what they expect of it."""

    types: int
    expected: Expectation


class Expectation:
    """The ranges that govern a position, and the declarations that they come from.

    Without ranges, nothing is known. `tested` is what rules ask of a value that nothing declares, and `among` holds
    the types that the description itself leaves for a structure here.
    """

    def __init__(
        self,
        declared: Declared,
        ranges: Sequence[Value] = (),
        features: Sequence[Feature] = (),
        tested: Sequence[Value] = (),
        among: int = -1,
    ) -> None:
        self._declared = declared
        self.ranges = ranges
        self.features = features
        self.tested = tested
        self._among = among
        #: How the feature is organized, with None for a single value.
        self.org: v.Org | None = next((feature.org for feature in reversed(features) if feature.org), None)
        self._cases: dict[tuple[str | None, str, bool], Sequence[Case]] = {}
        self._narrowed: dict[int, Expectation] = {}
        self._searched: dict[tuple[str, ...], Expectation] = {}

    @cached_property
    def heads(self) -> h.Heads:
        """What all the ranges allow, or if they have nothing in common, what any does."""
        each = [self._declared.bounds(value).upper for value in self.ranges]
        common = ~h.union([~heads for heads in each])
        return common or h.union(each)

    @cached_property
    def possible(self) -> h.Heads:
        """The heads that a valid structure may have here, absence among them."""
        return self.heads | h.ABSENCE if self.features else h.ALL_HEADS

    @cached_property
    def means_presence(self) -> bool:
        """Whether a binary in a constraint or default says "present" or "absent", since no binary is in range."""
        allowed = self.heads
        if self.org and allowed:
            allowed = self._declared.bounds(v.And(tuple(each.member for each in self.features if each.org))).upper
        return bool(self.features) and not self._declared.options.literal and not allowed.flags & h.BINARIES.flags

    def _choices(self) -> list[Value]:
        return [part for value in self.ranges for part in top_parts(value, negated=False)]

    def inside(self, value: Value) -> Expectation:
        """What is expected of the parts of a description, other than the features of a structure."""
        value = v.concrete(value)
        if isinstance(value, (v.Collection, v.Every, v.Merge)):
            return self.either if isinstance(value, v.Merge) and self.ranges else self.member
        if isinstance(value, v.Some):
            if value.features not in self._searched:
                ranges = [x for each in self.reached(value.features) for x in each.ranges or [v.ANY]]
                self._searched[value.features] = Expectation(self._declared, [v.Alt(tuple(ranges))])
            return self._searched[value.features]
        return self if isinstance(value, (v.Alt, v.And, v.Not, v.Structure, v.Featureless)) else assert_never(value)

    def reached(self, features: Sequence[str]) -> list[Expectation]:
        """This position, and all that lie below it along these features and in collections."""
        found, open_types = [self], ~self._declared.hierarchy.closed
        for each in found:
            allowed = [name for name in features if each.scope & (self._declared.having(name) | open_types)]
            cases = [case for name in allowed for case in each.cases(None, name)]
            below = [case.expected for case in cases if not isinstance(case.expected, Lacking)]
            below += [each.member] if each.heads & h.COLLECTIONS else []
            found += [new for new in dict.fromkeys(below) if new not in found]
        return found

    @cached_property
    def plain(self) -> Expectation:
        """The same ranges, for a value that is not written as that of a feature."""
        return Expectation(self._declared, self.ranges)

    @cached_property
    def member(self) -> Expectation:
        """What is expected of the members of a collection here."""
        holders = [part for part in self._choices() if isinstance(part, v.Every | v.Collection)]
        items = [part.item if isinstance(part, v.Every) else v.Alt(part.items) for part in holders]
        tested = [item for part in self._tests if not isinstance(part, v.Structure) for item in part.parts]
        same = not (self.ranges or self.tested) and self._among == -1
        return self if same else Expectation(self._declared, items, tested=tested)

    @cached_property
    def either(self) -> Expectation:
        """What is expected of a value that may stand for the collection or for one member."""
        found = Expectation(self._declared, [v.Alt((*self.ranges, *self.member.ranges))])
        # A merge within a merge gives the same members. So a label inside its own merge has finitely many places.
        found.either = found
        return found

    def narrowed(self, types: int) -> Expectation:
        """The same, for a structure that has to be of one of these types."""
        if not self.scope & ~types or not self.scope & types:
            return self
        if types not in self._narrowed:
            made = Expectation(self._declared, self.ranges, (), self.tested, self._among & types)
            self._narrowed[types] = made
        return self._narrowed[types]

    @cached_property
    def structures(self) -> list[v.Structure]:
        """The structures in the ranges that say something of their features."""
        return [part for part in self._choices() if isinstance(part, v.Structure) and part.features]

    @cached_property
    def _tests(self) -> list[Value]:
        return [part for value in self.tested for part in top_parts(value)]

    @cached_property
    def scope(self) -> int:
        """The set of the types that a valid structure here may have."""
        return self._among & (self.heads.types if self.ranges else -1)

    def types(self, written: str | None) -> list[str]:
        """The most general types that a structure here may have."""
        return self._types if written is None else [written]

    @cached_property
    def _types(self) -> list[str]:
        return self._declared.hierarchy.most_general(self.scope) if self.scope > 0 else []

    def possible_types(self, written: str | None, closed: bool = False) -> int:
        """The set of the types that a structure here may have; if it is `closed`, of the most general alone."""
        hierarchy = self._declared.hierarchy
        if closed:
            return sum(map(hierarchy.bit, self.types(written))) or ANONYMOUS
        below = hierarchy.below(written)
        return below & self.scope or (ANONYMOUS if written is None else below)

    def cases(self, written: str | None, name: str, closed: bool = False) -> Sequence[Case]:
        """How each type that a structure here may have reads a feature. The types that lack the feature come last."""
        found = self._cases.get((written, name, closed))
        if found is None:
            declared = self._declared
            if not declared.declarers(name):
                return [Case(-1, self._undeclared(name))]
            found = self._look_up(self.possible_types(written, closed), name)
            if written is None or written in declared.hierarchy.declared:
                self._cases[written, name, closed] = found
        return found

    def _look_up(self, types: int, name: str) -> list[Case]:
        declared, hierarchy = self._declared, self._declared.hierarchy
        holding: dict[int, list[Feature]] = {}
        for feature in declared.drafts(name, types):
            for position in bits(declared.governed(feature) & types):
                holding.setdefault(position, []).append(feature)
        groups: dict[tuple[Feature, ...], int] = {}
        for position in sorted(holding):
            group = tuple(holding[position])
            groups[group] = groups.get(group, 0) | 1 << position
        found = [Case(mask, self._of(group)) for group, mask in groups.items()]
        if free := types & ~hierarchy.closed:
            found.insert(0, Case(free, self._undeclared(name)))
        if lacking := types & hierarchy.closed & ~sum(groups.values()):
            found += self._lacking(lacking, name)
        return found

    def _of(self, group: tuple[Feature, ...]) -> Expectation:
        declared = self._declared
        if group not in declared.expectations:
            tested = [] if any(each.decl for each in group) else [x for each in group for x in declared.tests(each)]
            ranges = [v.And(tuple(feature.range for feature in group))]
            declared.expectations[group] = Expectation(declared, ranges, group, tested=tested)
        return declared.expectations[group]

    def _undeclared(self, name: str) -> Expectation:
        """What is expected where the structure's type has no declaration."""
        declared = self._declared
        inline = [part.features[name] for part in self.structures if name in part.features]
        tested = [
            part.features[name] for part in self._tests if isinstance(part, v.Structure) and name in part.features
        ]
        key = (*map(id, inline), None, *map(id, tested))
        if key not in declared.expectations:
            declared.expectations[key] = Expectation(declared, [v.Alt(tuple(inline))] * bool(inline), (), tested)
        return declared.expectations[key]

    def _lacking(self, types: int, name: str) -> list[Case]:
        """A type without the feature has no range for it. It takes a binary for presence if its nearest relatives do.

        Those are its subtypes with the feature, or else the subtypes of its nearest bases that have such subtypes.
        """
        declared, hierarchy = self._declared, self._declared.hierarchy
        bases: dict[str, bool] = {}
        for feature in declared.drafts(name):
            for base in hierarchy.ancestors(feature.owner):
                bases[base] = bases.get(base, True) and self._of((feature,)).means_presence
        relatives = {True: 0, False: 0}
        for base, presence in bases.items():
            nearest = hierarchy.below(base)
            for child in hierarchy.children.get(base, ()):
                nearest &= ~hierarchy.below(child) if child in bases else -1
            relatives[presence] |= nearest
        present = types & relatives[True] & ~relatives[False]
        return [
            Case(mask, declared.expectations.setdefault(presence, Lacking(declared, presence)))
            for mask, presence in [(present, True), (types & ~present, False)]
            if mask
        ]

    def below(self, written: str | None, name: str) -> Expectation:
        """What is expected of a feature of a structure here, by its most general types or else by their subtypes."""
        cases = self.cases(written, name, closed=True)
        if isinstance(cases[0].expected, Lacking):
            cases = self.cases(written, name)
        ways = tuple(case.expected for case in cases if case.expected.features)
        if len(ways) < 2:
            return ways[0] if ways else cases[0].expected
        if ways not in self._declared.expectations:
            ranges = [v.Alt(tuple(each for way in ways for each in way.ranges))]
            features = list(dict.fromkeys(each for way in ways for each in way.features))
            self._declared.expectations[ways] = Expectation(self._declared, ranges, features)
        return self._declared.expectations[ways]

    def respell(self, atom: v.Atom) -> Value:
        """A bare word, number or text as the kind of atom that the range has: `3` may be a symbol or a string."""
        text, heads = atom.spelling, self.heads
        is_text = isinstance(atom, v.String)
        if text is None or heads.has(atom) or (is_text and self._declared.options.literal):
            return atom
        place, datcat, word = atom.place, atom.datcat, text.strip()
        kinds: list[tuple[h.Heads, Value]] = [(h.SYMBOLS, v.Symbol(word, place=place, datcat=datcat))]
        with suppress(ValueError, InputError):
            kinds.append((h.NUMBERS, v.number(parse_number(word, place), place=place, datcat=datcat)))
        if word in _TRUTH:
            kinds.append((h.BINARIES, v.Binary(_TRUTH[word], place=place, datcat=datcat)))
        kinds.append((h.STRINGS, v.String(text, place=place, datcat=datcat)))
        for _, other in kinds:
            if heads.has(other):
                return other
        usual = [other for kind, other in kinds if kind & heads]
        return usual[0] if usual and not any(type(other) is type(atom) for other in usual) else atom

    def look_alike(self, atom: v.Atom) -> v.Symbol | v.String | None:
        """A symbol or string that a rule tests here, and that is spelled as this bare atom but is another value."""
        texts = [part for part in self._tests if isinstance(part, v.Symbol | v.String) and type(part) is not type(atom)]
        return next((part for part in texts if atom.spelling and part.value == atom.spelling.strip()), None)


class Lacking(Expectation):
    """What a declared type expects of a feature that it does not have."""

    def __init__(self, declared: Declared, means_presence: bool) -> None:
        super().__init__(declared)
        self.means_presence = means_presence
        self.possible = h.ABSENCE
