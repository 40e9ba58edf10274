"""Written declarations to `Feature`s and `Constraint`s: inheritance, overriding, and leniency toward real files."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial, reduce
from operator import or_

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.declarations import Declarations, DefaultCase, FeatureDecl
from fslogic.model.findings import Finding, near_miss
from fslogic.model.heads import ORG_FLAGS, Heads
from fslogic.model.labels import top_parts
from fslogic.model.lazy import cached_property
from fslogic.model.numbers import EVERY_NUMBER
from fslogic.model.options import Options
from fslogic.model.places import Place
from fslogic.model.spelling import as_signs
from fslogic.model.values import Value
from fslogic.schema.binding import Binder
from fslogic.schema.bounds import BoundsTable, describe
from fslogic.schema.citations import Constraint, Feature, Source
from fslogic.schema.conventions import Conventions
from fslogic.schema.expectations import Expectation
from fslogic.schema.hierarchy import Hierarchy
from fslogic.schema.shorthand import Shorthand


class Compiler:
    """Works out the declarations of each type once, and notes each *reading* that it uses.

    A reading takes what real files write for what they mean, such as an empty string in a range for any string.
    """

    def __init__(self, declarations: Declarations, options: Options, hierarchy: Hierarchy, bounds: BoundsTable) -> None:
        self.options = options
        self.hierarchy = hierarchy
        self.bounds = bounds
        self.conventions = Conventions(declarations, hierarchy)
        self.shorthand = Shorthand(self.conventions, hierarchy)
        self.expectations: dict[Hashable, Expectation] = {}
        self.binder = Binder(self)
        self._drafts: dict[str, list[Feature]] = {}
        self._by_name: dict[str, dict[str, list[Feature]]] = {}
        self._own_features: dict[str, tuple[Feature, ...]] = {}
        self._read_under: dict[tuple[Feature, Expectation], Feature] = {}
        self._own_constraints: dict[str, tuple[Constraint, ...]] = {}
        self._features: dict[str, dict[str, tuple[Feature, ...]]] = {}
        self._having: dict[str, int] = {}
        self._governed: dict[Source, int] = {}
        self._notes: dict[str, list[Finding]] = {name: [] for name in hierarchy.declared}

    def readings(self) -> list[Finding]:
        """A finding for each use of a reading in the declarations."""
        for name in self.hierarchy.declared:
            self.own_constraints(name)
            for feature in self.own_features(name):
                _ = feature.defaults
        found = [note for notes in self._notes.values() for note in sorted(notes, key=_position)]
        return list(dict.fromkeys(found))

    def declarers(self, feature: str) -> list[str]:
        """The types that introduce or redeclare a feature."""
        return self._declarers.get(feature, []) + self._implied[1].get(feature, [])

    def having(self, feature: str) -> int:
        """The set of the declared types that allow a feature."""
        if feature not in self._having:
            types = self._below_any(self.declarers(feature))
            if not types:
                return 0
            self._having[feature] = types
        return self._having[feature]

    def governed(self, source: Source) -> int:
        if source not in self._governed:
            types = self.hierarchy.below(source.owner)
            if isinstance(source, Feature):
                lower = self.hierarchy.names(types & self._replacers.get(source.name, 0))
                replacing = [name for name in lower if name is not None]
            else:
                replacing = self._replacing_rules
            hidden = self._below_any([name for name in replacing if self._strictly_below(name, source.owner)])
            self._governed[source] = types & ~hidden
        return self._governed[source]

    def features(self, name: str | None) -> dict[str, tuple[Feature, ...]]:
        """The features of exactly this type, each with the declarations that hold for it."""
        if name is None or name not in self.hierarchy.declared:
            return {}
        if name not in self._features:
            found: dict[str, tuple[Feature, ...]] = {}
            own, owners = self.hierarchy.bit(name), self.hierarchy.ancestors(name)
            base = owners[-2] if len(owners) > 1 and not self._overrides(name) else None
            if base in self._features and self.hierarchy.ancestors(base) == owners[:-1]:
                # It inherits just what holds for that base.
                found, owners = dict(self._features[base]), (name,)
            for owner in owners:
                for feature in self.own_features(owner):
                    holds = (feature,) if self.governed(feature) & own else ()
                    found[feature.name] = found.get(feature.name, ()) + holds
            self._features[name] = found
        return self._features[name]

    def constraints(self, name: str) -> tuple[Constraint, ...]:
        found = [rule for owner in self.hierarchy.ancestors(name) for rule in self.own_constraints(owner)]
        if self._replacing_rules:
            return tuple(rule for rule in found if self.governed(rule) & self.hierarchy.bit(name))
        return tuple(found)

    def default_of(self, name: str | None, feature: str) -> Feature | None:
        """The nearest declaration that has a default, with that default as this type reads it."""
        found = self._nearest_default(name, feature)
        if name is None or found is None or found.decl is None or len(self.features(name)[feature]) == 1:
            return found
        key = found, self.binder.root(name).below(name, feature)
        if key not in self._read_under:
            values = [self.binder.bind_default(case.value, name, feature, []) for case in found.decl.defaults]
            cases = tuple(replace(case, value=value) for case, value in zip(found.defaults, values, strict=True))
            same = values == [case.value for case in found.defaults]
            self._read_under[key] = found if same else replace(found, _defaults=lambda: cases)
        return self._read_under[key]

    def _nearest_default(self, name: str | None, feature: str) -> Feature | None:
        found = [each for each in self.features(name).get(feature, ()) if each.decl and each.decl.defaults]
        found = [each for each in found if not any(self._strictly_below(other.owner, each.owner) for other in found)]
        if name is None or len(found) < 2:
            return found[0] if found else None
        outward = [name]
        for near in outward:
            outward += [base for base in self.hierarchy.bases.get(near, ()) if base not in outward]
        return min(found, key=lambda each: outward.index(each.owner))

    def own_features(self, name: str) -> tuple[Feature, ...]:
        if name not in self._own_features:
            self._own_features[name] = tuple(map(self._finished, self._own_drafts(name)))
        return self._own_features[name]

    def drafts(self, feature: str, types: int = -1) -> list[Feature]:
        """The declarations of a feature in these types and their bases, without the structures in their ranges read.

        Those are read under their own types, which takes the drafts of other features, or of this one.
        """
        owners = [owner for owner in self.declarers(feature) if self.hierarchy.below(owner) & types]
        return [each for owner in owners for each in self._drafts_by_name(owner)[feature]]

    def tests(self, feature: Feature) -> list[Value]:
        """What the rules and the conditions of defaults write for a feature, in the types that have it."""
        names = self.hierarchy.names(self.hierarchy.below(feature.owner))
        tops = [part for name in names if name is not None for part in self._tested(name)]
        return [part.features[feature.name] for part in tops if feature.name in part.features]

    def _tested(self, name: str) -> list[v.Structure]:
        """The structures with which the rules of a type and the conditions of its defaults describe it."""
        if self.conventions.is_read_strictly(name):
            return []
        decl = self.hierarchy.declared[name]
        sides = [side for rule in decl.rules for side in (rule.left, rule.right)]
        sides += [case.condition for feature in decl.features for case in feature.defaults if case.condition]
        sides = [self.shorthand.written_out(side, name) for side in sides]
        return [part for side in sides for part in top_parts(side) if isinstance(part, v.Structure)]

    def _own_drafts(self, name: str) -> list[Feature]:
        if name not in self._drafts:
            decl = self.hierarchy.declared.get(name)
            written = [self._feature(name, feature) for feature in (decl.features if decl else ())]
            implied = self._implied[0].get(name, {}).items()
            extra = [Feature(name, feature, v.ANY, v.ANY, None, True, place, None) for feature, place in implied]
            self._drafts[name] = [*written, *extra]
        return self._drafts[name]

    def _drafts_by_name(self, name: str) -> dict[str, list[Feature]]:
        if name not in self._by_name:
            found: dict[str, list[Feature]] = {}
            for draft in self._own_drafts(name):
                found.setdefault(draft.name, []).append(draft)
            self._by_name[name] = found
        return self._by_name[name]

    def _finished(self, draft: Feature) -> Feature:
        if not draft.decl or self.conventions.is_read_strictly(draft.owner):
            return draft
        unread = any(isinstance(part, v.Structure | v.Some) and part.features for part in v.walk(draft.member))
        return self._feature(draft.owner, draft.decl, finished=True) if unread else draft

    def own_constraints(self, name: str) -> tuple[Constraint, ...]:
        if name not in self._own_constraints:
            decl = self.hierarchy.declared.get(name)
            bind = partial(self.binder.bind, type_name=name, role="rule", notes=self._notes.get(name))
            side: Callable[[Value], Value] = (lambda bound: bound) if self.conventions.is_read_strictly(name) else bind
            self._own_constraints[name] = tuple(
                Constraint(name, side(rule.left), side(rule.right), rule.both_ways, rule.place, rule)
                for rule in (decl.rules if decl else ())
            )
        return self._own_constraints[name]

    def _overrides(self, name: str) -> bool:
        return self.options.override_inherited or self.hierarchy.declared[name].overriding

    def _strictly_below(self, name: str, other: str) -> bool:
        below, bit = self.hierarchy.below, self.hierarchy.bit
        return bool(below(other) & bit(name)) and not below(name) & bit(other)

    def _below_any(self, names: list[str]) -> int:
        return reduce(or_, map(self.hierarchy.below, names), 0)

    @cached_property
    def _replacers(self) -> dict[str, int]:
        """For each feature, the set of the types whose declaration of it replaces an inherited one."""
        bit = self.hierarchy.bit
        return {feature: sum(map(bit, filter(self._overrides, names))) for feature, names in self._declarers.items()}

    @cached_property
    def _replacing_rules(self) -> list[str]:
        return [name for name, decl in self.hierarchy.declared.items() if decl.overriding and decl.rules]

    @cached_property
    def _declarers(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name, decl in self.hierarchy.declared.items():
            for feature in dict.fromkeys(feature.name for feature in decl.features):
                found.setdefault(feature, []).append(name)
        return found

    @cached_property
    def _implied(self) -> tuple[dict[str, dict[str, Place | None]], dict[str, list[str]]]:
        """The reading `undeclared-feature`: the features that each type gains by it, and the types for each feature."""
        named: dict[str, dict[str, Place | None]] = {}
        types = {feature: self._below_any(names) for feature, names in self._declarers.items()}
        for name, decl in () if self.options.literal else self.hierarchy.declared.items():
            below = self.hierarchy.below(name)
            for structure in self._tested(name):
                if structure.type is None or below & self.hierarchy.below(self.binder.type_name(structure.type)):
                    for feature in structure.features:
                        if not types.get(feature, 0) & below:
                            named.setdefault(name, {}).setdefault(feature, structure.place_of(feature) or decl.place)
        gained: dict[str, dict[str, Place | None]] = {}
        owners: dict[str, list[str]] = {}
        for name, features in named.items():
            above = [base for base in self.hierarchy.ancestors(name) if self._strictly_below(name, base)]
            for feature, place in features.items():
                if not any(feature in named.get(base, ()) for base in above):
                    gained.setdefault(name, {})[feature] = place
                    owners.setdefault(feature, []).append(name)
                    message = f"{name}/{feature} is not declared; it is read as an optional feature with any value"
                    known = [key for key in types if types[key] & self.hierarchy.below(name)]
                    hint = as_signs(feature, known) or near_miss(feature, known)
                    note = Finding("undeclared-feature", "warning", message, place, name, feature, hint=hint)
                    self._notes[name].append(note)
        return gained, owners

    def _feature(self, owner: str, decl: FeatureDecl, finished: bool = False) -> Feature:
        if self.conventions.is_read_strictly(owner):
            return Feature(owner, decl.name, decl.range, decl.range, None, decl.optional, decl.place, decl)

        def note(code: str, message: str, hint: str | None = None) -> None:
            text = f"the range of {owner}/{decl.name} {message}"
            self._notes[owner].append(Finding.of(code, text, decl.place, owner, decl.name, hint=hint))

        member, org = decl.range, self._written_org(decl)
        if isinstance(member, v.Every) and not decl.org:
            member = member.item
        elif isinstance(member, v.Collection) and not self.options.literal:
            kind, hint = "a vColl", None
            if decl.place and decl.place.column and member.items:
                kind, either = "a collection", " | ".join(map(str, member.items))
                hint = f"for just one value, write {either}; for any number, {org} of {either}"
            note("collection-range", f"is {kind}; it is read as a {org} of any size, whose members fit its items", hint)
            member = v.any_of(member.items) if member.items else v.ANY
        if member == v.String("") and not self.options.literal:
            note("any-string", "is an empty string; it is read as any string")
            member = v.Kind("string", place=member.place)
        notes = self._notes[owner]
        member = self._keep_kind(self.binder.bind(member, role="range" if finished else "draft", notes=notes))
        if org is None and len(self._declarers[decl.name]) > 1 and (inherited := self._inherited_org(owner, decl.name)):
            org = None if self.bounds(member).upper.flags & ORG_FLAGS[inherited] else inherited
        whole = v.Every(member, org, place=decl.range.place) if org else member
        defaults = partial(self._bind_defaults, owner, decl)
        return Feature(owner, decl.name, whole, member, org, decl.optional, decl.place, decl, defaults)

    def _written_org(self, decl: FeatureDecl) -> v.Org | None:
        if isinstance(decl.range, v.Every) or (isinstance(decl.range, v.Collection) and not self.options.literal):
            return decl.org or decl.range.org
        return decl.org

    def _inherited_org(self, owner: str, feature: str) -> v.Org | None:
        """A redeclaration that names no organization narrows the members of the inherited collection."""
        for name in [] if self._overrides(owner) else self.hierarchy.ancestors(owner):
            if name in self.hierarchy.declared and self._strictly_below(owner, name):
                for decl in self.hierarchy.declared[name].features:
                    if decl.name == feature and (org := self._written_org(decl)):
                        return org
        return None

    def _keep_kind(self, value: Value) -> Value:
        """In a range, a negated atom leaves the other atoms of its kind."""
        if isinstance(value, v.Alt | v.And | v.Every):
            return value.with_parts([self._keep_kind(part) for part in value.parts]) if _negates(value) else value
        if not isinstance(value, v.Not):
            return value
        if isinstance(value.item, v.Not):
            return self._keep_kind(value.item.item)
        negated = self.bounds(value.item).upper
        if not negated or not negated.within(h.ATOMS):
            return value
        kinds = [kind for kind in (h.BINARIES, h.SYMBOLS, h.STRINGS) if kind & negated]
        kinds += [Heads.of_numbers(EVERY_NUMBER, unit) for unit in negated.units()]
        if not h.union(kinds) - self.bounds(value.item).lower:
            return value
        return v.And((describe(h.union(kinds), self.hierarchy), value), place=value.place)

    def _bind_defaults(self, owner: str, decl: FeatureDecl) -> tuple[DefaultCase, ...]:
        notes = self._notes[owner]
        return tuple(
            DefaultCase(
                self.binder.bind_default(case.value, owner, decl.name, notes),
                case.condition and self.binder.bind(case.condition, owner, "default", notes),
                case.place or decl.place,
            )
            for case in decl.defaults
        )


def _negates(value: Value) -> bool:
    return any(isinstance(part, v.Not) for part in v.walk(value, lambda part: isinstance(part, v.Structure)))


def _position(finding: Finding) -> tuple[int, str, str]:
    return (finding.place.line or 0) if finding.place else 0, finding.code, finding.message
