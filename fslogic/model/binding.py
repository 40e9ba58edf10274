"""Binding: from a description as it is written to one that needs no further reading.

A bound description has no `Several` and no open spelling. Its types go by their own names, a feature that is declared
a collection holds one, and merges are in normal form. It has a `Default` only where the default that pertains depends
on reasoning, which `queries.prepare` supplies.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, Protocol

from fslogic.model import heads as h
from fslogic.model.declarations import DefaultCase
from fslogic.model.expectations import Declared, Expectation
from fslogic.model.findings import Finding
from fslogic.model.labels import label_names, rename, split_labels
from fslogic.model.limits import deep
from fslogic.model.merges import Joiner, as_part
from fslogic.model.places import Place
from fslogic.model.values import (
    ABSENT,
    ANY,
    Absent,
    Alt,
    And,
    Anything,
    Atom,
    Binary,
    Collection,
    Default,
    Every,
    Kind,
    Label,
    Malformed,
    Merge,
    Not,
    Org,
    Several,
    String,
    Structure,
    Value,
    any_of,
    rewrite,
    walk,
)

#: Where a description stands. A `default` is the value or the condition of one.
Role = Literal["structure", "range", "rule", "default"]


#: Bound values by the ids of the raw value and its expectation, both of which are kept alive beside it.
_Done = dict[tuple[int, int], tuple[Value, Value, Expectation]]
_KEPT = 5000


class _HasBinder(Protocol):
    @property
    def binder(self) -> Binder: ...


class _Compiled(Protocol):
    @property
    def compiler(self) -> _HasBinder: ...


@deep
def bind(
    schema: _Compiled,
    raw: Value,
    type_name: str | None = None,
    role: Role = "structure",
    notes: list[Finding] | None = None,
) -> Value:
    """Bind a description under a schema. Warnings are added to `notes`.

    If it is untyped, it is read as one of `type_name`, and stays untyped.
    """
    return schema.compiler.binder.bind(raw, type_name, role, notes)


class Binder:
    """Binds descriptions under one set of declarations."""

    def __init__(self, declared: Declared) -> None:
        self.declared = declared
        self.unknown = Expectation(declared)
        self._roots: dict[str | None, Expectation] = {None: Expectation(declared, guessed=True)}
        #: How many times a `Default` was left in place.
        self.deferred = 0
        #: Parts of earlier structures, bound. The entries of a library often share them.
        self.kept: _Done = {}
        self._room = _KEPT

    def type_name(self, name: str) -> str:
        return self.declared.hierarchy.resolve(name.lower() if self.declared.tdl else name)

    def root(self, type_name: str | None) -> Expectation:
        if type_name not in self._roots:
            self._roots[type_name] = Expectation(self.declared, [Structure(type_name)])
        return self._roots[type_name]

    def bind(
        self, raw: Value, type_name: str | None = None, role: Role = "structure", notes: list[Finding] | None = None
    ) -> Value:
        if len(self.kept) > self._room:
            self.kept = {}
        binding = _Binding(self, raw, type_name, role, notes)
        bound = binding.value(raw, self.root(type_name))
        self._room = max(self._room, 2 * len(binding.done))
        return bound

    def bind_default(self, raw: Value, owner: str, name: str, notes: list[Finding]) -> Value:
        return _Binding(self, raw, owner, "default", notes).feature(raw, name, self.root(owner).below(owner, name))


class _Binding:
    """The binding of one description."""

    def __init__(self, binder: Binder, root: Value, owner: str | None, role: Role, notes: list[Finding] | None) -> None:
        self.binder = binder
        self.declared = binder.declared
        self.root = root
        self.owner = owner or (root.type if isinstance(root, Structure) else None)
        self.role = role
        self.notes = [] if notes is None else notes
        self.literal = self.declared.options.literal
        self.done: _Done = {}
        self.kept = binder.kept if role == "structure" else {}
        #: How often a part was met again whose binding holds for this description alone.
        self.passing = 0
        self.fresh = 0
        self.defaults = 0
        self.members: set[str] | None = None

    def fresh_label(self) -> Label:
        self.fresh += 1
        return Label(f"new.{self.fresh}")

    def value(self, raw: Value, expected: Expectation) -> Value:
        if isinstance(raw, Atom):
            return self.atom(raw, expected)
        if isinstance(raw, Default):
            self.defaults += 1
            return raw if self.role in ("structure", "rule") else Anything(place=raw.place)
        key = id(raw), id(expected)
        if found := self.kept.get(key):
            return found[0]
        if found := self.done.get(key):
            self.passing += 1
            return found[0]
        before, marks = (self.fresh, self.defaults), (len(self.notes), self.binder.deferred, self.passing)
        bound = self.structure(raw, expected) if isinstance(raw, Structure) else self.compound(raw, expected)
        if before == (self.fresh, self.defaults):
            self.done[key] = bound, raw, expected
            lasting = raw is not self.root and marks == (len(self.notes), self.binder.deferred, self.passing)
            if lasting and not raw.has_labels:
                self.kept[key] = self.done[key]
        return bound

    def atom(self, raw: Atom, expected: Expectation) -> Value:
        if self.declared.tdl and not isinstance(raw, String):
            word = "-+"[raw.value] if isinstance(raw, Binary) else raw.spelling or str(raw)
            return self.structure(Structure(word, place=raw.place), expected)
        if raw.spelling is None:
            return raw
        bound = expected.respell(raw) if expected.ranges else raw
        if isinstance(raw, String) and self.role != "structure" and not self.literal:
            message = f"the text directly in this f is read as {bound}"
            self.notes.append(Finding("bare-text", "note", message, raw.place, self.owner))
        return bound

    def compound(self, raw: Value, expected: Expectation) -> Value:
        if isinstance(raw, Several):
            return self.value(Collection(_flatten(raw), place=raw.place), expected)
        if isinstance(raw, Collection) and self.declared.tdl and raw.org == "list":
            tail: Value = Structure("*null*", place=raw.place)
            for item in reversed(raw.items):
                tail = Structure(None, {"FIRST": item, "REST": tail}, place=item.place)
            return self.value(tail, expected)
        if isinstance(raw, Collection | Every | Merge):
            expected = expected.either if isinstance(raw, Merge) and expected.ranges else expected.member
        # Conjuncts without a type are read as of the type that one beside them has.
        typed = [part.type for part in raw.parts if isinstance(raw, And) and isinstance(part, Structure) and part.type]
        known = typed and self.binder.type_name(typed[0]) in self.declared.hierarchy.declared
        beside = self.binder.root(self.binder.type_name(typed[0])) if known else expected
        bound = _rebuilt(raw, [self.value(part, expected if _has_type(part) else beside) for part in raw.parts])
        if isinstance(bound, Merge) and not has_default(bound):
            return Joiner(self.declared.bounds, self.fresh_label).join(bound)
        if isinstance(bound, Alt) and self.declared.tdl and any(isinstance(item, Alt) for item in bound.items):
            return replace(any_of(bound.items), place=bound.place)
        if isinstance(bound, Alt) and self.declared.options.exclusive_alt:
            return self.exclusive(raw, bound)
        return bound

    def exclusive(self, raw: Value, alt: Alt) -> Value:
        """Exactly one of the alternatives, if they are structures."""
        bounds = self.declared.bounds
        if not bounds(alt).upper.within(h.STRUCTURES):
            return alt
        rest = walk(self.root, lambda part: part is raw or not part.has_labels)
        outside = {part.name for part in rest if isinstance(part, Label)}
        items = []
        for position, item in enumerate(alt.items):
            rivals = [
                other for at, other in enumerate(alt.items) if at != position and not bounds.disjoint(item, other)
            ]
            negated = [Not(self.with_fresh_labels(other, outside)) for other in rivals]
            items.append(And((item, *negated), place=item.place) if negated else item)
        return _rebuilt(alt, items)

    def with_fresh_labels(self, value: Value, keep: set[str]) -> Value:
        names = {name: name if name in keep else self.fresh_label().name for name in label_names(value)}
        return rename(value, names.__getitem__)

    def structure(self, raw: Structure, expected: Expectation) -> Value:
        written = raw.type if raw.type is None else self.binder.type_name(raw.type)
        if self.declared.tdl:
            return self.tdl_structure(raw, written)
        features: dict[str, Value] = {}
        unsettled = []
        changed = written != raw.type
        for name, value in raw.features.items():
            below = self.binder.unknown if self.role == "range" else expected.below(written, name)
            defaults = self.defaults
            site = raw.sites.get(name) if raw.sites and len(below.orgs) == 1 else None
            meant = as_part(value, site.part == "ns", org) if site and site.part and (org := below.orgs[0]) else value
            features[name] = bound = self.feature(meant, name, below)
            if self.defaults != defaults and has_default(bound):
                self.defaults = defaults
                unsettled.append((name, below))
            changed = changed or bound is not value
        result: Value = replace(raw, type=written, features=features) if changed else raw
        for name, below in unsettled:
            result = self.fill_default(result, name, expected.types(written), below)
        return result

    def tdl_structure(self, raw: Structure, written: str | None) -> Value:
        """In TDL, names ignore case, and a string is an instance of the type of strings."""
        hierarchy = self.declared.hierarchy
        if written and not raw.features and hierarchy.below(written) & hierarchy.bit(hierarchy.resolve("*string*")):
            return Alt((replace(raw, type=written), Kind("string")), place=raw.place)
        features = {name.upper(): self.value(value, self.binder.unknown) for name, value in raw.features.items()}
        same = written == raw.type and all(features.get(name) is value for name, value in raw.features.items())
        return raw if same else replace(raw, type=written, features=features)

    def feature(self, raw: Value, name: str, expected: Expectation) -> Value:
        """The value of one feature."""
        orgs = expected.orgs
        if self.role in ("rule", "default") and expected.means_presence:
            raw = self.as_presence(raw, name)
        if len(orgs) > 1:
            ways = [self.organized(raw, name, org, expected) for org in orgs]
            return any_of([way for way in ways if not isinstance(way, Malformed)] or ways)
        if orgs or not isinstance(raw, Several) or self.literal or (expected.ranges and not expected.guessed):
            return self.organized(raw, name, orgs[0] if orgs else None, expected)
        message = f"{name} has several values and no declaration; they are read as a list"
        self.notes.append(Finding("several-values", "warning", message, raw.place, self.owner, name))
        return self.value(raw, expected)

    def organized(self, raw: Value, name: str, org: Org | None, expected: Expectation) -> Value:
        if org:
            return self.value(self.collected(raw, org, expected), expected)
        if not isinstance(raw, Several):
            return self.value(raw, expected)
        if raw.repeated:
            return And(tuple([self.organized(item, name, org, expected) for item in raw.items]), place=raw.place)
        message = f"{name} takes one value, but has {len(raw.items)}"
        hint = "put alternatives in a vAlt, or declare the feature as a list, set or bag"
        return Malformed("too-many-values", message, hint, place=raw.place or raw.items[1].place)

    def collected(self, raw: Value, org: Org, expected: Expectation) -> Value:
        """What is written for a feature that is declared a collection, as a description of that collection."""
        if isinstance(raw, Several):
            items = _flatten(raw)
            nested = expected.member.heads & h.COLLECTIONS
            whole = [isinstance(item, Default) or (isinstance(item, Collection) and not nested) for item in items]
            if not any(whole):
                return Collection(items, org, place=raw.place)
            parts = [item if joins else Collection((item,), org) for item, joins in zip(items, whole, strict=True)]
            return Merge(tuple(parts), org, place=raw.place)
        if self.is_member(raw, org, expected):
            return Collection((raw,), org, place=raw.place)
        if isinstance(raw, Alt | And | Not):
            return _rebuilt(raw, [self.collected(part, org, expected) for part in raw.parts])
        return raw

    def is_member(self, raw: Value, org: Org, expected: Expectation) -> bool:
        """Whether this describes one member, rather than the whole collection."""
        if isinstance(raw, Collection | Merge | Every):
            return (
                raw.org != org
                and expected.member.heads != h.PRESENT
                and expected.member.heads.has(Collection((), raw.org))
            )
        if isinstance(raw, Alt | And):
            test = all if isinstance(raw, Alt) else any
            return bool(raw.items) and test([self.is_member(item, org, expected) for item in raw.items])
        if isinstance(raw, Label):
            if self.members is None:
                labelled = [split_labels(part) for part in walk(self.root) if isinstance(part, And)]
                single = [
                    labels
                    for labels, rest in labelled
                    if not self.declared.bounds(And(tuple(rest))).upper & h.COLLECTIONS
                ]
                self.members = {label.name for labels in single for label in labels}
            return raw.name in self.members
        return not isinstance(raw, Anything | Absent | Default | Malformed | Not)

    def as_presence(self, raw: Value, name: str) -> Value:
        """The reading `binary-as-presence`."""
        binary = raw.item if isinstance(raw, Not) else raw
        if isinstance(binary, Binary):
            present = binary.value == (binary is raw)
            meaning = "present" if present else "absent"
            message = f'{name} has no binary values, so {str(binary.value).lower()} is read as "{meaning}"'
            self.notes.append(Finding("binary-as-presence", "note", message, binary.place, self.owner, name))
            return replace(ANY if present else ABSENT, place=raw.place)
        return (
            _rebuilt(raw, [self.as_presence(part, name) for part in raw.parts]) if isinstance(raw, Alt | And) else raw
        )

    def fill_default(self, holder: Value, name: str, types: list[str], expected: Expectation) -> Value:
        """Put the default of a feature in place of each `Default` in its value, where that needs no reasoning."""
        declared = self.declared
        owners = [owner for owner in declared.declarers(name) if declared.default_of(owner, name)]
        reach = h.union([h.Heads(types=declared.hierarchy.below(each)) for each in types]).types
        nearest = declared.default_of(types[0], name) if len(types) == 1 else None
        found = {declared.default_of(owner, name) for owner in owners if declared.hierarchy.below(owner) & reach}
        rivals = [each for each in found if each and each is not nearest and each not in expected.features]
        cases = nearest.defaults if nearest else ()

        def filled(value: Value) -> Value:
            return replace_default(
                holder, name, self.with_fresh_labels(value, set()), Joiner(declared.bounds, self.fresh_label)
            )

        if self.role == "structure" and (rivals or (cases and cases[0].condition)):
            self.binder.deferred += 1
            return replace(holder, type=types[0]) if isinstance(holder, Structure) and len(types) == 1 else holder
        ways: list[Value] = []
        failed: list[Value] = []
        for case in (*cases, DefaultCase(ANY)):
            conditions = [self.with_fresh_labels(case.condition, set())] if case.condition else []
            ways.append(And((filled(case.value), *conditions, *failed)) if conditions or failed else filled(case.value))
            if case.condition is None:
                break
            failed.append(Not(self.with_fresh_labels(case.condition, set())))
        return any_of(ways)


def replace_default(holder: Value, name: str, default: Value, joiner: Joiner) -> Value:
    """A structure, or a combination of structures, with `default` for each `Default` in the value of a feature."""
    if not isinstance(holder, Structure):
        return _rebuilt(holder, [replace_default(part, name, default, joiner) for part in holder.parts])
    if name not in holder.features:
        return holder

    def change(part: Value) -> Value:
        if isinstance(part, Default):
            return _placed(default, part.place)
        return joiner.join(part) if isinstance(part, Merge) else part

    value = rewrite(holder.features[name], change, lambda part: isinstance(part, Structure))
    return replace(holder, features={**holder.features, name: value})


def _placed(value: Value, place: Place | None) -> Value:
    return rewrite(value, lambda part: replace(part, place=place))


def has_default(value: Value) -> bool:
    """Whether a `Default` stands in the value of a feature, outside any further structure."""
    return any(isinstance(part, Default) for part in walk(value, lambda part: isinstance(part, Structure)))


def _flatten(several: Several) -> tuple[Value, ...]:
    return tuple(part for item in several.items for part in (item.items if isinstance(item, Several) else (item,)))


def _has_type(value: Value) -> bool:
    return isinstance(value, Structure) and value.type is not None


def _rebuilt(value: Value, parts: list[Value]) -> Value:
    return value if all(new is old for new, old in zip(parts, value.parts, strict=True)) else value.with_parts(parts)
