"""Binding: from a description as it is written to one that needs no further reading.

A bound description has no `Several` and no open spelling. Its types go by their own names, a feature that is declared
a collection holds one, and merges are in normal form. It has a `Default` only where the default that pertains depends
on reasoning, which `queries.prepare` supplies.

A feature's value is read under each type that its structure may have. Where those readings differ, the structure
becomes an alternation of them, each guarded by its types (`guards`). Where the places of a label read its value
differently, the description is bound a second time, with that value at each of them (`label_values`).
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Literal

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.declarations import DefaultCase
from fslogic.model.findings import Finding
from fslogic.model.labels import canonical, split_labels, top_parts, with_fresh_labels
from fslogic.model.values import Value
from fslogic.schema.citations import Feature
from fslogic.schema.default_values import DefaultValues, has_default
from fslogic.schema.expectations import Case, Declared, Expectation, Lacking
from fslogic.schema.guards import GuardedValue, best_suited, combined, fewest, guarded
from fslogic.schema.label_values import LabelChoice, choices, label_values, unshared, with_holders
from fslogic.schema.merges import Joiner, as_part
from fslogic.schema.organization import collected, is_member
from fslogic.schema.searches import bind_search

#: Where a description stands. A `default` is the value or the condition of one. A `draft` is a range in which the
#: features of structures are left as they are written.
Role = Literal["structure", "draft", "range", "rule", "default"]


#: Bound values by the ids of the raw value and its expectation, which are kept alive beside it, and by `closed`.
_Done = dict[tuple[int, int, bool], tuple[Value, Value, Expectation]]
_KEPT = 5000


class Binder:
    """Binds descriptions under one set of declarations."""

    def __init__(self, declared: Declared) -> None:
        self.declared = declared
        self.unknown = Expectation(declared)
        self._roots: dict[str | None, Expectation] = {None: self.unknown}
        #: How many times a `Default` was left in place.
        self.deferred = 0
        #: Parts of earlier structures, bound. The entries of a library often share them.
        self.kept: _Done = {}
        self._room = _KEPT

    def type_name(self, name: str) -> str:
        return self.declared.conventions.type_name(name)

    def root(self, type_name: str | None) -> Expectation:
        if type_name not in self._roots:
            self._roots[type_name] = Expectation(self.declared, [v.Structure(type_name)])
        return self._roots[type_name]

    def bind(
        self,
        raw: Value,
        type_name: str | None = None,
        role: Role = "structure",
        notes: list[Finding] | None = None,
        closed: bool = False,
    ) -> Value:
        if len(self.kept) > self._room:
            self.kept = {}
        shorthand, is_range = self.declared.shorthand, role in ("draft", "range")
        raw = shorthand.range(raw) if is_range else shorthand.written_out(raw, type_name)
        binding = Binding(self, raw, type_name, role, notes, closed)
        bound = binding.whole(self.unknown if is_range else self.root(type_name))
        self._room = max(self._room, 2 * len(binding.done))
        return bound

    def bind_default(self, raw: Value, owner: str, name: str, notes: list[Finding]) -> Value:
        """The value of a default, as a structure of exactly this type reads it."""
        raw = self.declared.shorthand.written_out(raw, owner, name)
        return Binding(self, raw, owner, "default", notes).whole(self.root(owner).below(owner, name), name)

    def as_declared(self, feature: Feature, case: DefaultCase) -> Value:
        """A default as its own declaration alone reads it. If the range there has room for that, it is no error."""
        assert feature.decl
        raw = feature.decl.defaults[feature.defaults.index(case)].value
        raw = self.declared.shorthand.written_out(raw, feature.owner, feature.name)
        alone = Expectation(self.declared, [feature.range], [feature])
        return Binding(self, raw, feature.owner, "default", []).whole(alone, feature.name)


class Binding:
    """The binding of one description."""

    def __init__(
        self,
        binder: Binder,
        root: Value,
        owner: str | None,
        role: Role,
        notes: list[Finding] | None,
        closed: bool = False,
    ) -> None:
        self.binder = binder
        self.declared = binder.declared
        self.root = root
        self.owner = owner or (root.type if isinstance(root, v.Structure) else None)
        self.role = role
        self.closed = closed
        self.notes = [] if notes is None else notes
        self.literal = self.declared.options.literal
        self.presence = role in ("rule", "default")
        #: The one case of every feature, where declarations have no say in how it is read.
        self.unread = [Case(-1, binder.unknown)] * (role == "draft" or self.declared.conventions.all_conjunctive)
        #: The feature whose value is being read.
        self.name: str | None = None
        self.done: _Done = {}
        self.kept = binder.kept if role == "structure" else {}
        #: Hits in `done`. Those hold for this description alone, so a part that needed one must not go into `kept`.
        self.local_hits = 0
        self.fresh = 0
        self.defaults = 0
        #: Each label, with what is expected at one of its places.
        self.places: dict[tuple[str, Expectation], None] = {}
        #: The labels whose values are put at each of their places, those values, and the places being filled.
        self.spread: set[str] = set()
        self.choice = LabelChoice({}, {})
        self.filling: set[tuple[str, Expectation]] = set()

    def fresh_label(self) -> v.Label:
        self.fresh += 1
        return v.Label(f"new.{self.fresh}")

    def whole(self, expected: Expectation, name: str | None = None) -> Value:
        """The description, which is the value of the feature `name` if there is one."""
        bound = self.scope(self.root, expected, name)
        if (
            len(self.places) > 1
            and self.declared.hierarchy.declared
            and not self.unread
            and (spread := self.read_differently())
        ):
            self.spread, self.root = spread, unshared(self.root)
            bound = self.scope(self.root, expected, name)
            self.notes[:] = dict.fromkeys(self.notes)
        return bound

    def read_differently(self) -> set[str]:
        """The labels whose values do not mean the same at all their places."""
        values, notes, self.notes = label_values(self.root), self.notes, []
        first: dict[str, Expectation] = {}
        found, seen = set(), 0
        # To read a value at a further place may give the labels inside it further places too.
        while new := list(self.places)[seen:]:
            seen += len(new)
            for name, here in new:
                there = first.setdefault(name, here)
                for value in values.get(name, ()):
                    if has_default(value) or not (here is there or self.read_alike(value, here, there)):
                        found.add(name)
        self.notes = notes
        return with_holders(found, values)

    def read_alike(self, raw: Value, one: Expectation, other: Expectation) -> bool:
        # Its own type says how a structure is read; but a closed one may have its type from its place.
        own = isinstance(raw, v.Structure) and (raw.type or not self.closed or one.scope == other.scope)
        if own and not any(each.org or each.structures for each in (one, other)):
            return True
        return canonical(self.value(raw, one)) == canonical(self.value(raw, other))

    def scope(self, raw: Value, expected: Expectation, name: str | None = None) -> Value:
        """Bind one scope of labels. The values of those in `spread` are bound anew at each of their places."""
        if not (self.spread and raw.has_labels):
            return self.value(raw, expected) if name is None else self.feature(raw, name, expected)
        outer, ways = (self.choice, self.done, self.filling), []
        for choice in choices(raw, self.spread):
            self.choice, self.done, self.filling = choice, {}, set()
            ways.append(self.value(raw, expected) if name is None else self.feature(raw, name, expected))
        self.choice, self.done, self.filling = outer
        return v.any_of(ways)

    def value(self, raw: Value, expected: Expectation) -> Value:
        if expected.org and is_member(raw, expected, self.presence and expected.means_presence):
            return v.Collection((self.value(raw, expected.member),), expected.org, place=raw.place)
        if isinstance(raw, v.Atom):
            return self.atom(raw, expected)
        if isinstance(raw, v.Label):
            return self.label(raw, expected)
        if isinstance(raw, v.Default):
            self.defaults += 1
            return raw if self.role in ("structure", "rule") else v.Anything(place=raw.place)
        key = id(raw), id(expected), self.closed
        if found := self.kept.get(key):
            return found[0]
        if found := self.done.get(key):
            self.local_hits += 1
            return found[0]
        before, marks = (self.fresh, self.defaults), (len(self.notes), self.binder.deferred, self.local_hits)
        bound = self.structure(raw, expected) if isinstance(raw, v.Structure) else self.compound(raw, expected)
        if before == (self.fresh, self.defaults) and not (self.filling and raw.has_labels):
            self.done[key] = bound, raw, expected
            lasting = raw is not self.root and marks == (len(self.notes), self.binder.deferred, self.local_hits)
            if lasting and not raw.has_labels:
                self.kept[key] = self.done[key]
        return bound

    def label(self, raw: v.Label, expected: Expectation) -> Value:
        place, raw = (raw.name, expected), replace(raw, pointer=False) if raw.pointer else raw
        self.places[place] = None
        if raw.name not in self.choice.values or place in self.filling:
            return raw
        self.filling.add(place)
        values = [self.value(each, expected) for each in self.choice.values[raw.name]]
        self.filling.remove(place)
        return v.all_of([raw, *values])

    def atom(self, raw: v.Atom, expected: Expectation) -> Value:
        if self.presence and isinstance(raw, v.Binary) and expected.means_presence:
            meaning = "present" if raw.value else "absent"
            message = f'{self.name} has no binary values, so {str(raw.value).lower()} is read as "{meaning}"'
            self.notes.append(Finding.of("binary-as-presence", message, raw.place, self.owner, self.name))
            return replace(v.ANY if raw.value else v.ABSENT, place=raw.place)
        if raw.spelling is None:
            return raw
        bound = expected.respell(raw) if expected.ranges else raw
        drafted = self.role == "draft" and self.name is not None
        if isinstance(raw, v.String) and self.role != "structure" and not (self.literal or drafted):
            message = f"the text directly in this f is read as {bound}"
            self.notes.append(Finding.of("bare-text", message, raw.place, self.owner, quotes=(raw,)))
        if expected.tested and (other := expected.look_alike(raw)):
            ours, theirs = (f"the {type(each).__name__.lower()} {each}" for each in (raw, other))
            message = f"{self.name} is not declared, so this is {ours}, and a rule tests {theirs}"
            hint = f"write {theirs} if that is meant, or declare {self.name}"
            note = Finding.of("other-kind", message, raw.place, self.owner, self.name, hint=hint, quotes=(raw,))
            self.notes.append(note)
        return bound

    def compound(self, raw: Value, expected: Expectation) -> Value:
        if isinstance(raw, v.Several):
            return self.value(collected(raw, expected.org, expected), expected)
        if isinstance(raw, v.Not):
            return self.negation(raw, expected)
        if isinstance(raw, v.And):
            return self.conjunction(raw, expected)
        if isinstance(raw, v.Some):
            return (
                v.rebuilt(raw, [self.sought(raw.item, expected)])
                if self.unread
                else bind_search(raw, expected, self.sought)
            )
        expected = expected.inside(raw)
        read = self.scope if isinstance(raw, v.Wrapper) else self.value
        bound = v.rebuilt(raw, [read(part, expected) for part in raw.parts])
        if isinstance(bound, v.Merge) and not has_default(bound):
            return Joiner(self.declared.bounds, self.fresh_label).join(bound)
        if isinstance(bound, v.Alt) and self.declared.options.exclusive_alt:
            bound = self.exclusive(raw, bound)
        return bound.parts[self.choice.chosen[id(raw)]] if id(raw) in self.choice.chosen else bound

    def sought(self, raw: Value, expected: Expectation) -> Value:
        """What a search looks for. It is a test, as the side of a rule is, and its labels are its own."""
        inner = copy(self)
        inner.root, inner.closed, inner.role = raw, False, "rule" if self.role == "structure" else self.role
        inner.done, inner.kept, inner.places, inner.spread, inner.filling = {}, {}, {}, set(), set()
        inner.choice = LabelChoice({}, {})
        return v.rewrite(inner.whole(expected), lambda part: v.ANY if isinstance(part, v.Default) else part)

    def negation(self, raw: v.Not, expected: Expectation) -> Value:
        item = self.scope(raw.item, expected)
        if self.presence and expected.means_presence and any(isinstance(part, v.Binary) for part in top_parts(raw)):
            # What is not "present" is absent.
            if isinstance(raw.item, v.Binary):
                return replace(v.ABSENT if raw.item.value else v.ANY, place=raw.place)
            if not self.declared.bounds(item).upper.has(v.ABSENT):
                return v.Alt((v.Not(item, place=raw.place), v.ABSENT), place=raw.place)
        return v.rebuilt(raw, [item])

    def conjunction(self, raw: v.And, expected: Expectation) -> Value:
        """A structure is read only under the types that the conjuncts beside it leave."""
        types = -1
        for part in split_labels(raw)[1] if not (self.unread or expected.org) else ():
            if isinstance(part, v.Not):
                inner = part.item.items if isinstance(part.item, v.Alt) else (part.item,)
                for each in inner:
                    types &= ~self.types_of(each) if isinstance(each, v.Structure) and not each.features else -1
            elif isinstance(part, v.Structure):
                types &= self.types_of(part)
        beside = expected.narrowed(types)
        parts = [self.value(part, beside if _is_structural(part) else expected) for part in raw.items]
        return v.all_of(parts) if self.spread and raw.has_labels else v.rebuilt(raw, parts)

    def types_of(self, raw: v.Structure) -> int:
        return self.declared.hierarchy.below(raw.type and self.binder.type_name(raw.type))

    def exclusive(self, raw: Value, alt: v.Alt) -> Value:
        """Exactly one of the alternatives, if they are structures."""
        bounds = self.declared.bounds
        if not bounds(alt).upper.within(h.STRUCTURES):
            return alt
        rest = v.walk(self.root, lambda part: part is raw or not part.has_labels)
        outside = {part.name for part in rest if isinstance(part, v.Label)}
        items = []
        for position, item in enumerate(alt.items):
            rivals = [
                other for at, other in enumerate(alt.items) if at != position and not bounds.disjoint(item, other)
            ]
            negated = [v.Not(with_fresh_labels(other, self.fresh_label, outside)) for other in rivals]
            items.append(v.And((item, *negated), place=item.place) if negated else item)
        return v.rebuilt(alt, items)

    def structure(self, raw: v.Structure, expected: Expectation) -> Value:
        written = raw.type if raw.type is None else self.binder.type_name(raw.type)
        features: dict[str, Value] = {}
        varying: dict[str, list[GuardedValue]] = {}
        changed = written != raw.type
        for name, value in raw.features.items():
            cases = self.unread or expected.cases(written, name, self.closed)
            defaults = self.defaults
            if self.closed and isinstance(cases[0].expected, Lacking):
                cases = expected.cases(written, name)
            bound = self.written_for(raw, name, cases[0].expected)
            if len(cases) > 1 or self.defaults != defaults:
                readings = self.readings(raw, name, cases, bound)
                self.defaults, bound = defaults, readings[0].value
                if len(readings) > 1 or readings[0].default:
                    varying[name] = readings
            features[name] = bound
            changed = changed or bound is not value
        result = replace(raw, type=written, features=features) if changed else raw
        return self.by_type(result, expected, varying) if varying else result

    def written_for(self, raw: v.Structure, name: str, expected: Expectation) -> Value:
        value, site = raw.features[name], raw.sites.get(name) if raw.sites and expected.org else None
        if site and site.part and expected.org:
            value = as_part(value, site.part == "ns", expected.org)
        return self.feature(value, name, expected)

    def readings(self, raw: v.Structure, name: str, cases: Sequence[Case], first: Value) -> list[GuardedValue]:
        """The different ways in which the types of these cases read a feature. The first case has been read."""
        found, defaults = [], DefaultValues(self.declared, self.fresh_label)
        for case in cases:
            noted = len(self.notes)
            bound = first if case is cases[0] else self.written_for(raw, name, case.expected)
            earlier = self.notes[:noted] if len(self.notes) > noted else ()
            lacking = isinstance(case.expected, Lacking)
            self.notes[noted:] = [note for note in self.notes[noted:] if not lacking and note not in earlier]
            reading = GuardedValue(case.types, bound, case.expected.possible)
            found += defaults.readings(reading, name) if has_default(bound) else [reading]
        return self.distinct(found)

    def distinct(self, readings: list[GuardedValue]) -> list[GuardedValue]:
        return fewest(readings, self.declared.bounds)

    def by_type(self, structure: v.Structure, expected: Expectation, varying: dict[str, list[GuardedValue]]) -> Value:
        """The structure, with each group of types held to its own reading of these features."""
        types = expected.possible_types(structure.type)
        groups = combined(types, varying)
        if self.closed:
            groups = [best_suited(structure, expected.possible_types(structure.type, True), groups, self.declared)]
        ways = []
        for mask, chosen in groups:
            read = replace(structure, features={**structure.features, **{n: r.value for n, r in chosen.items()}})
            pending = {name: each.default for name, each in chosen.items() if each.default}
            if len(groups) == 1:
                tops = expected.types(structure.type)
                typed = pending and self.role == "structure" and len(tops) == 1
                ways.append(self.conditional(replace(read, type=tops[0]) if typed else read, pending))
                continue
            for holder, exceptions in guarded(read, mask, types, self.declared.hierarchy):
                ways.append(v.all_of([self.conditional(holder, pending), *exceptions]))
        return ways[0] if len(ways) == 1 else v.Alt(tuple(ways), place=structure.place)

    def conditional(self, holder: Value, pending: dict[str, Feature]) -> Value:
        """Put in the defaults that have conditions. In a rule, these are tests; in a structure they take reasoning."""
        if self.role == "structure":
            self.binder.deferred += len(pending)
            return holder
        for name, feature in pending.items():
            holder = DefaultValues(self.declared, self.fresh_label).as_tests(holder, name, feature)
        return holder

    def feature(self, raw: Value, name: str, expected: Expectation) -> Value:
        """The value of one feature."""
        outer, self.name = self.name, name
        several = isinstance(raw, v.Several) and not expected.org
        bound = self.value(self.single(raw, name, expected) if several else raw, expected)
        self.name = outer
        return bound

    def single(self, raw: Value, name: str, expected: Expectation) -> Value:
        """What several values mean for a feature that is not declared a collection."""
        if not isinstance(raw, v.Several):
            return raw
        inline = expected.ranges and not expected.features
        if not (self.literal or inline or any(each.decl for each in expected.features)):
            message = f"{name} has several values and no declaration; they are read as a list"
            if self.role != "draft":
                self.notes.append(Finding.of("several-values", message, raw.place, self.owner, name))
            return raw
        if raw.repeated:
            return v.And(tuple([self.single(item, name, expected) for item in raw.items]), place=raw.place)
        message = f"{name} takes one value, but has {len(raw.items)}"
        hint = "put alternatives in a vAlt, or declare the feature as a list, set or bag"
        return v.Malformed("too-many-values", message, hint, place=raw.place or raw.items[1].place)


def _is_structural(value: Value) -> bool:
    """Whether this tests the features of a structure, and does nothing else."""
    return all(isinstance(part, v.Structure | v.Alt | v.And | v.Not) for part in top_parts(value))
