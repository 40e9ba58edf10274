"""The structures that one feature system allows and another does not.

Such a structure has a node that breaks a declaration of the other system. For each type, the ways to break one are
written as descriptions under the first system, which makes the comparison an ordinary search. A type then differs if
it has such a node at its root, or at the end of some path.
"""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import count
from typing import NamedTuple

from fslogic.model import heads as h
from fslogic.model.declarations import Rule
from fslogic.model.errors import Undecided
from fslogic.model.findings import Reason
from fslogic.model.labels import conjoin
from fslogic.model.lazy import cached_property
from fslogic.model.limits import check_time
from fslogic.model.values import ABSENT, ANY, Alt, And, Not, Org, Some, Structure, Value, holding, rewrite, walk
from fslogic.queries.explain import cite, either
from fslogic.queries.sharing import ByNode, denies_sharing
from fslogic.reasoner.induction.proofs import Induction
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.bounds import describe
from fslogic.schema.citations import breaches
from fslogic.schema.ranges import ranges_for
from fslogic.schema.schema import Constraint, Feature, Schema, Source
from fslogic.unifier.complete import has_cycle, tie
from fslogic.unifier.typed.search import Clash, Witness

#: How many paths into the structures of one type are tried.
_PATHS, _TDL_PATHS = 60, 12


class Example(NamedTuple):
    """A structure or a description of several, the type of the node at fault, and why the other system rejects it.

    An outline stands for the most general structure that fits it.
    """

    value: Value
    type: str
    because: tuple[Reason, ...]
    is_outline: bool = False


class _Step(NamedTuple):
    """To the value of a feature, or to a member of a collection."""

    feature: str = ""
    org: Org | None = None


def _at(path: tuple[_Step, ...], value: Value) -> Value:
    for step in reversed(path):
        value = holding(value, step.org) if step.org else Structure(None, {step.feature: value})
    return value


def translated(value: Value, source: Schema, target: Schema) -> Value:
    """A description under one system as one under another, in which its types may have other subtypes."""

    def change(part: Value) -> Value:
        if not isinstance(part, Structure) or part.type is None:
            return part
        types = sum(target.hierarchy.bit(name) for name in source.subtypes(part.type) if target.knows(name))
        if types == target.hierarchy.below(part.type):
            return part
        return And((describe(h.Heads(types=types), target.hierarchy), replace(part, type=None)))

    return rewrite(value, change)


def not_shared(tag: Reason) -> Reason:
    """For a tag of TDL that an example breaks, where it may look as if it did not."""
    return tag._replace(text=f"{tag.text}; here those places are not shared")


class OneWayDifference:
    """What `mine` allows and `theirs` does not; if `finite`, among the structures without a cycle."""

    def __init__(self, mine: Schema, theirs: Schema, abridge: bool, finite: bool = False) -> None:
        self._mine, self._theirs, self._abridge = mine, theirs, abridge
        self._reasoner, self._finite = reasoner_for(mine), finite
        self._types = [name for name in (*mine.names, *mine.hierarchy.open) if mine.instantiable(name)]
        self._meanings: dict[Source, int] = {}
        self._numbers: dict[tuple[object, ...], int] = {}
        self._in_my_terms = cache(partial(translated, source=theirs, target=mine))
        self._breaches = {name: list(self._ways_to_break(name)) for name in self._types}
        self._at_root = cache(lambda name: self._search(self._breaches.get(name, [])))
        self._same_hierarchy = mine.hierarchy.bases == theirs.hierarchy.bases
        #: The types that are known to give no example at the root, for themselves or for any type above.
        self._cleared = 0
        self._nested: dict[str, Example | Undecided | None] = {}

    def example(self, name: str) -> Example | None:
        """A structure of this type or a subtype, or None if there is provably none. May raise `Undecided`."""
        if not self._mine.knows(name):
            return None
        doubt, hierarchy = None, self._mine.hierarchy
        for subtype in dict.fromkeys([name, *filter(None, hierarchy.names(hierarchy.below(name) & ~self._cleared))]):
            found = self._at_root(subtype)
            if found is None and self._same_hierarchy:
                self._cleared |= hierarchy.bit(subtype)
            elif found is None and not self._theirs.is_subtype(subtype, name):
                reason = Reason(self._theirs.info(subtype).place, f"{subtype} is not a subtype of {name}")
                found = self._search([Example(self._exactly(subtype), name, (reason,))])
            if isinstance(found, Example):
                return found
            doubt = doubt or found
        found = self._inside(name) or doubt
        if isinstance(found, Undecided):
            raise found
        return found

    def _exactly(self, name: str) -> Value:
        return describe(h.Heads(types=self._mine.hierarchy.bit(name)), self._mine.hierarchy)

    def _meaning(self, source: Source, theirs: bool) -> int:
        """Equal for two declarations that say the same in the same words."""
        if source not in self._meanings:
            values = [source.range] if isinstance(source, Feature) else [source.left, source.right]
            key = source.name if isinstance(source, Feature) else source.both_ways
            said = key, *(map(self._in_my_terms, values) if theirs else values)
            self._meanings[source] = self._numbers.setdefault(said, len(self._numbers))
        return self._meanings[source]

    def _ways_to_break(self, name: str) -> Iterator[Example]:
        """Descriptions that together fit just the structures of exactly this type whose root `theirs` rejects."""
        mine, theirs = self._mine.info(name), self._theirs.info(name)

        def breach(description: Value, *because: Reason) -> Example:
            return Example(conjoin(self._exactly(name), description), name, because)

        if not self._theirs.instantiable(name):
            why = f"{name} has subtypes" if self._theirs.knows(name) else f"there is no type {name}"
            yield breach(ANY, Reason(theirs.place, f"{name} is abstract" if self._theirs.is_abstract(name) else why))
            return
        if not theirs.open:
            for feature in [self._unused_feature] if mine.open else mine.features:
                if feature not in theirs.features:
                    reason = Reason(theirs.place, f"{name} has no feature {feature}")
                    yield breach(Structure(None, {feature: ANY}), reason)
        for feature in theirs.obligatory:
            if feature not in mine.obligatory:
                demands = [each for each in theirs.features[feature] if not each.optional]
                yield breach(Structure(None, {feature: ABSENT}), *cite(demands[:1]))
        shared = {self._meaning(source, theirs=False) for source in mine.sources}
        for source in theirs.sources:
            if self._meaning(source, theirs=True) in shared:
                continue
            if isinstance(source, Constraint):
                rule = Rule(self._in_my_terms(source.left), self._in_my_terms(source.right), source.both_ways)
                for way in breaches(rule):
                    yield breach(way, *cite([source]))
            else:
                yield breach(Structure(None, {source.name: Not(self._in_my_terms(source.range))}), *cite([source]))

    @cached_property
    def _unused_feature(self) -> str:
        """A feature that no declaration names. In an open structure it stands for all such."""
        taken = set()
        for schema in self._mine, self._theirs:
            for name in schema.names:
                features, rules = schema.compiler.own_features(name), schema.compiler.own_constraints(name)
                taken |= {feature.name for feature in features}
                written = [feature.range for feature in features] + [s for r in rules for s in (r.left, r.right)]
                taken |= {f for part in walk(Alt(tuple(written))) if isinstance(part, Structure) for f in part.features}
        return next(h.fresh_names(frozenset(taken)))

    def _search(self, ways: list[Example], inside: bool = False) -> Example | Undecided | None:
        """A structure that fits one of these. The first is tried alone, as it is often enough and much cheaper."""
        doubt = None
        # A structure that only lacks a tag does not show which way it fits, so those ways are tried alone too.
        tagged = [[way] for way in ways[1:] if denies_sharing(self._mine, way.value)]
        rest = [way for way in ways[1:] if not denies_sharing(self._mine, way.value)]
        for group in filter(None, (ways[:1], rest, *tagged)):
            try:
                found = self._find(either(*[way.value for way in group]), inside)
            except Undecided as limit:
                doubt = limit
                continue
            if found is not None:
                way = next(way for way in group if not group[1:] or self._reasoner.evaluator.fits(found, way.value))
                if denies_sharing(self._mine, way.value) and not self._reasoner.evaluator.fits(found, way.value):
                    way = way._replace(because=tuple(map(not_shared, way.because)))
                found = self._reasoner.unifier.abridge(found, keep=[way.value]) if self._abridge else found
                return way._replace(value=found)
        return doubt

    def _find(self, description: Value, inside: bool) -> Value | None:
        """In TDL nearly every type can hold every other, so only the unifier is asked about what they hold."""
        if not (inside and self._mine.conventions.holds_conjunctive(self._mine.bounds(description).upper.types)):
            return ByNode(self._mine, self._finite).find(description)
        outcome = self._reasoner.decide(description)
        if isinstance(outcome, Clash) and denies_sharing(self._mine, description):
            return ByNode(self._mine, self._finite).find(description)
        if outcome is None or (self._finite and isinstance(outcome, Witness) and has_cycle(outcome.value)):
            raise Undecided("it may hold a structure of a type that changed")
        return None if isinstance(outcome, Clash) else outcome.value

    @cached_property
    def _within(self) -> list[int]:
        """For 0, 1, 2 ... steps, the types from which a node that `theirs` rejects may be as near as that."""
        bit = self._mine.hierarchy.bit
        levels = [sum(bit(name) for name in self._types if self._at_root(name))]
        held = {name: self._held(name) for name in (None, *self._types)} if levels[0] else {}
        while True:
            wider = levels[-1] | sum(bit(name) for name, types in held.items() if types & levels[-1])
            if wider == levels[-1]:
                return levels
            levels.append(wider)

    def _held(self, name: str | None) -> int:
        mine = self._mine
        return -1 if mine.info(name).open else ranges_for(mine).types_inside(mine.hierarchy.bit(name))

    def _steps(self, values: Value) -> Iterator[tuple[_Step, Value]]:
        """Each step that leads on from such a value, with what it may lead to."""
        heads = self._mine.bounds(values).upper
        infos = [self._mine.info(name) for name in self._mine.hierarchy.names(heads.types)]
        if any(info.open for info in infos):
            yield _Step(self._unused_feature), ANY
        ranges: dict[str, dict[tuple[Feature, ...], None]] = {}
        for info in infos:
            for feature, found in info.features.items():
                ranges.setdefault(feature, {})[found] = None
        for feature, groups in ranges.items():
            yield _Step(feature), Alt(tuple(And(tuple(each.range for each in group)) for group in groups))
        for org, flag in h.ORG_FLAGS.items():
            if heads.flags & flag:
                yield _Step(org=org), ranges_for(self._mine).member(values, org)

    def _inside(self, name: str) -> Example | Undecided | None:
        if name not in self._nested:
            self._nested[name] = self._from_parts(name) or self._at_any_depth(name)
        return self._nested[name]

    def _at_any_depth(self, name: str) -> Example | Undecided | None:
        """Where types recur there is no end to the paths, so induction comes first. It says nothing of cycles."""
        ranges, below = ranges_for(self._mine), self._mine.hierarchy.below(name)
        if self._within[-1] & below and ranges.height(below) == math.inf:
            with suppress(Undecided):
                if (found := self._by_induction(name)) or self._finite:
                    return found
        return self._along_paths(name)

    def _by_induction(self, name: str) -> Example | None:
        mine, hierarchy = self._mine, self._mine.hierarchy
        types = ranges_for(mine).reachable(hierarchy.below(name) & hierarchy.instantiable)
        if types & ~hierarchy.closed or mine.conventions.holds_conjunctive(types):
            raise Undecided("it may hold a structure of any type")
        features = dict.fromkeys(feature for each in hierarchy.names(types) for feature in mine.info(each).features)
        ways = [way for each in hierarchy.names(types & self._within[0]) if each for way in self._breaches[each]]
        inside = Some(either(*[way.value for way in ways]), tuple(features))
        tree = Induction(self._reasoner).find(conjoin(Structure(name), inside), thorough=False)
        if tree is None:
            return None
        parts = list(walk(tie(tree)))
        fits = self._reasoner.evaluator.fits
        return next(way for part in reversed(parts) for way in ways if fits(part, way.value))._replace(value=tree)

    def _from_parts(self, name: str) -> Example | None:
        """The witness of a deep type, with the example of a type that it holds put in. A failure proves nothing."""
        mine, below = self._mine, self._mine.hierarchy.below
        if mine.conventions.any_conjunctive or not self._within[-1] & below(name) or not ranges_for(mine).is_deep(name):
            return None
        witness = self._reasoner.inhabitants.status(name).witness
        if not isinstance(witness, Structure) or witness.has_labels:
            return None
        for feature, found in mine.info(witness.type).features.items():
            types = mine.bounds(And(tuple(each.range for each in found))).upper.types & self._within[-1]
            for held in mine.hierarchy.most_general(types):
                inner = self._at_root(held) or self._inside(held)
                if isinstance(inner, Example) and not inner.value.has_labels:
                    whole = Structure(witness.type, {**witness.features, feature: inner.value})
                    if self._reasoner.evaluator.valid(whole):
                        return inner._replace(value=whole)
        return None

    def _along_paths(self, name: str) -> Example | Undecided | None:
        """Try paths from the root, those first that may soonest end at a node that `theirs` rejects."""
        queue: list[tuple[int, int, tuple[_Step, ...], Value]] = []
        order, root, doubt = count(), Structure(name), None

        def go_on(path: tuple[_Step, ...], values: Value) -> None:
            for step, inner in self._steps(values):
                types = ranges_for(self._mine).types_in((inner,))
                distance = next((steps for steps, near in enumerate(self._within) if near & types), None)
                if distance is not None:
                    heapq.heappush(queue, (len(path) + distance, next(order), (*path, step), inner))

        if self._within[-1] & self._mine.hierarchy.below(name):
            go_on((), root)
        most = _TDL_PATHS if self._mine.conventions.is_conjunctive(name) else _PATHS
        for _ in range(most):
            check_time()
            if not queue:
                return doubt
            _, _, path, values = heapq.heappop(queue)
            here = self._mine.hierarchy.names(self._mine.bounds(values).upper.types & self._within[0])
            ways = [way for each in here if each for way in self._breaches[each]]
            ways = [way._replace(value=conjoin(root, _at(path, way.value))) for way in ways]
            found = self._search(ways, inside=True)
            if isinstance(found, Example):
                return found
            doubt = doubt or found
            try:
                leads_on = self._find(conjoin(root, _at(path, ANY)), inside=True) is not None
            except Undecided:
                leads_on = True
            if leads_on:
                go_on(path, values)
        return Undecided(f"no difference was found at {most} paths, and there are more") if queue else doubt
