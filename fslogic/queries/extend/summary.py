"""Rewrites a description as a person would write it, with exactly the same valid structures.

Each spot gets just the atoms and types that some valid structure has there. What cannot be said by listing those
stays beside them, unless they imply it.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations, count

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.errors import Undecided
from fslogic.model.ground import is_ground
from fslogic.model.heads import Heads
from fslogic.model.labels import canonical, conjoin, split_labels
from fslogic.model.lazy import cached_property
from fslogic.model.values import Value
from fslogic.queries.extend.spots import Composer, DescribedValue
from fslogic.queries.extend.survey import SpotSurvey
from fslogic.queries.extend.tidy import Pruner, fold_alternatives, into_items, pairings
from fslogic.queries.extend.value_sets import narrowest_types
from fslogic.reasoner.reasoner import Reasoner, reasoner_for
from fslogic.schema.bounds import describe, written_order

#: The most alternatives that are worked out one by one.
_MOST_ALTERNATIVES = 64


class Summarizer:
    """Rewrites descriptions. With `spell_out`, it adds the features and the sharing that all valid structures have."""

    def __init__(
        self,
        reasoner: Reasoner,
        spell_out: bool,
        enclosing: frozenset[Value] = frozenset(),
        member: Callable[[Value], Value] | None = None,
        survey: Callable[[Value, Value, DescribedValue], SpotSurvey] | None = None,
    ) -> None:
        #: Surveys one alternative at a spot.
        self.survey = survey or partial(SpotSurvey, reasoner)
        #: The items of sets and bags that this description is part of. Met again, one would be rewritten for ever.
        self.enclosing = enclosing
        #: Rewrites an item of a set or bag.
        self.member = member or (lambda item: Summarizer(reasoner, spell_out, enclosing | {item}).rewritten(item))
        self.reasoner, self.schema, self.spell_out = reasoner, reasoner.schema, spell_out
        self.alternatives = _MOST_ALTERNATIVES
        self._labels = count(1)

    @cached_property
    def free(self) -> Reasoner:
        """Reasons with the hierarchy, and no range or constraint."""
        return reasoner_for(self.schema.only(())) if self.schema.hierarchy.declared else self.reasoner

    def fresh_label(self) -> str:
        return f"shared.{next(self._labels)}"

    def pruned(self, description: Value) -> Value:
        pruned = Pruner(self.schema.bounds, self.reasoner.rules_out).prune(description)
        return pruned if self.same(description, pruned) else description

    def same(self, original: Value, rewritten: Value) -> bool:
        """Whether rewriting kept the meaning. Only the scope of a label under a negation can put that in doubt."""
        doubtful = [part for part in v.walk(original, lambda part: not part.has_labels) if isinstance(part, v.Not)]
        if not doubtful or original == rewritten:
            return True
        pairs = (original, rewritten), (rewritten, original)
        return all(self.reasoner.rules_out(conjoin(one, v.Not(other))) for one, other in pairs)

    def rewritten(self, description: Value) -> Value:
        """The tidy form of a description that some valid structure fits."""
        description = self.pruned(description)
        return canonical(self.checked(SpotSurvey(self.reasoner, description)))

    def checked(self, survey: SpotSurvey) -> Value:
        """What a survey finds, as a description; or what it began with, if the meaning might have changed."""
        base = survey.base
        survey = survey.spelled_out() if self.spell_out else survey
        result = _Summary(self, survey).value()
        return result if survey.top.path or self.same(base, result) else base

    def cases(self, description: Value) -> list[Value]:
        """The description split by its outermost alternatives, and by the types that it may have."""
        description = self.pruned(description)
        if isinstance(description, v.Alt):
            ways = [way for way in description.items if self.reasoner.exists(way)]
            if not self.same(description, v.any_of(ways)):
                return [description]
            return [case for way in ways for case in self.cases(way)]
        if not self.schema.hierarchy.children:
            return [description]
        survey = SpotSurvey(self.reasoner, description)
        survey.measure([survey.top])
        heads = survey.top.heads
        names = narrowest_types(self.schema, heads.types) if heads.within(h.STRUCTURES) else []
        return [v.all_of([v.Structure(name), description]) for name in names] if len(names) > 1 else [description]

    def either(self, ways: list[Value], rank: Mapping[str, int] | None = None) -> Value:
        """Alternatives, folded where they differ in the atoms of one feature."""

        def join(left: Value, right: Value) -> Value:
            heads = self.schema.bounds(left).upper | self.schema.bounds(right).upper
            return describe(heads, self.schema.hierarchy, rank or written_order([left, right]))

        return v.any_of(fold_alternatives(ways, self.schema.bounds, join))


class _Summary:
    """Writes down what one survey finds."""

    def __init__(self, summarizer: Summarizer, survey: SpotSurvey) -> None:
        self.summarizer, self.survey, self.top = summarizer, survey, survey.top
        self.schema, self.hierarchy = summarizer.schema, summarizer.schema.hierarchy

    def value(self) -> Value:
        self.survey.measure()
        self._drop_implied()
        return self._assemble(split=True)

    def _assemble(self, split: bool) -> Value:
        composer = Composer(self.top, self.summarizer.fresh_label)

        def build(spot: DescribedValue) -> Value:
            alone = spot is self.top.final or not (composer.labels and composer.labels.keys() & spot.reached())
            ways = self._ways(spot) if split and alone else None
            if ways is not None:
                return ways
            features = {name: composer.value(part, build) for name, part in spot.features.items()}
            items = None if spot.items is None else [composer.value(part, build) for part in spot.items]
            return self._describe(spot, features, items, composer.rest(spot))

        return composer.value(self.top, build)

    def _drop_implied(self) -> None:
        """Drop each conjunct that the others imply, and write a collection that can have one value as that value."""
        for spot in [spot for spot in self.top.reached() if spot.rest]:
            with suppress(Undecided):
                self._settle_collection(spot)
            alone = len(spot.said) == 1 and all(isinstance(each, v.Collection | v.Merge) for each in spot.rest)
            for each in [] if alone else spot.rest[::-1]:
                before, rest = self._assemble(split=False), spot.rest
                spot.rest = [other for other in rest if other is not each]
                if not self.summarizer.free.rules_out(conjoin(self._assemble(split=False), v.Not(before))):
                    spot.rest = rest

    def _settle_collection(self, spot: DescribedValue) -> None:
        plain = len(spot.rest) == 1 and spot.items is None and isinstance(spot.rest[0], v.Collection)
        if (
            plain
            or not spot.heads.within(h.COLLECTIONS)
            or any(each.has_labels for each in spot.rest if not isinstance(each, v.Merge))
        ):
            return
        value, inquiry = self.survey.along(spot)[-1], self.survey.inquiry
        if is_ground(value) and not inquiry.exists((), inquiry.add(spot.having(value))):
            kept = [each for each in spot.rest if each.has_labels]
            spot.rest = kept if spot.items is not None else [value, *kept]

    def _ways(self, spot: DescribedValue) -> Value | None:
        """The value as alternatives that are each worked out on their own, where it holds a choice."""
        outermost = not spot.path
        choice = next((each for each in spot.rest if isinstance(each, v.Alt)), None)
        said = [each for each in spot.said if each is not choice and each != choice]
        if not outermost and any(each.has_labels for part in spot.reached() for each in part.said):
            return None
        if choice is not None:
            ways = list(choice.items)
        elif bags := pairings(spot.rest, self.schema.bounds):
            said, ways = [each for each in said if each not in bags[:2]], bags[2]
        else:
            ways = self._sorts(spot)
            if len(ways) < 2 or any(each in said for each in ways):
                return None
        if len(ways) > self.summarizer.alternatives:
            return None
        self.summarizer.alternatives -= len(ways)
        found = []
        for way in ways:
            value = v.all_of([way, *said])
            base = v.all_of([self.survey.base, spot.having(way)]) if spot.path else value
            if not self.summarizer.reasoner.exists(base):
                continue
            if self._recurs(spot, value):
                bare = DescribedValue()
                bare.heads = spot.heads & self.schema.bounds(value).upper
                found.append(self._describe(bare, {}, None, []))
            else:
                found.append(self.summarizer.checked(self.summarizer.survey(base, value, spot)))
        return self.summarizer.either(found, self.survey.rank)

    def _sorts(self, spot: DescribedValue) -> list[Value]:
        """The atoms, the kinds of collection and the types at a spot, of which each may have more to be said of it."""
        heads, spell_out = spot.heads, self.summarizer.spell_out
        types = narrowest_types(self.schema, heads.types) if spell_out or spot.features else []
        structures: list[Value] = [v.Structure(name) for name in types]
        around = _types_around(spot)
        # Within the second round of a recursive type, what may start a third is left as it is.
        leads_on = not spot.features and (heads & h.COLLECTIONS or any(heads.types & each for each in around))
        if leads_on and any(one & other for one, other in combinations(around, 2)):
            return []
        if heads.within(h.STRUCTURES):
            return structures
        if not spell_out or heads.flags & h.OTHER_UNITS or heads.within(h.ATOMS | h.ABSENCE):
            return []
        others = [heads & h.ATOMS, *[heads & Heads(flag) for flag in h.ORG_FLAGS.values()]]
        ways = [describe(each, self.hierarchy, self.survey.rank) for each in others if each]
        anonymous = [v.Structure()] if heads.types < 0 else []
        return [*ways, *structures, *anonymous, *([v.ABSENT] if heads & h.ABSENCE else [])]

    def _recurs(self, spot: DescribedValue, value: Value) -> bool:
        """Whether this says no more than the type of a structure around it, which would be spelled out for ever."""
        lower, upper = self.schema.bounds(value)
        bare = lower == upper and upper.types > 0 and not spot.features
        return bare and any(upper.types & each for each in _types_around(spot))

    def _describe(
        self, spot: DescribedValue, features: dict[str, Value], items: list[Value] | None, rest: list[Value]
    ) -> Value:
        heads, bounds = spot.heads, self.schema.bounds
        if not (heads.types or heads.flags & h.COLLECTION_FLAGS or rest):
            return _as_written(describe(heads, self.hierarchy, self.survey.rank), spot.said)
        if len(names := narrowest_types(self.schema, heads.types)) == 1 and self.hierarchy.without_instances:
            heads |= Heads(types=self.hierarchy.below(names[0]) & ~self.hierarchy.instantiable)
        rest = [self._tidy_members(each) for each in into_items(rest)]
        if items is not None:
            return v.all_of([v.Collection(tuple(items)), *rest])
        if not features and rest and bounds(v.all_of(rest)).upper.within(heads):
            return v.all_of(rest)
        if self.summarizer.spell_out and len(names) == 1:
            declared = self.schema.info(names[0]).features
            features = {name: features[name] for name in (*declared, *features) if name in features}
        top = _as_written(describe(heads, self.hierarchy, self.survey.rank), spot.said)
        written = [each for each in spot.said if isinstance(each, v.Structure)]
        if isinstance(top, v.Structure) or features:
            sites = {name: site for each in reversed(written) for name, site in (each.sites or {}).items()}
            datcat = next((each.datcat for each in written if each.datcat), ())
            lead, *others = split_labels(top)[1]
            body = v.Structure(None, features, sites=sites or None, datcat=datcat)
            top = v.all_of([replace(body, type=lead.type), *others] if isinstance(lead, v.Structure) else [body, top])
        return v.all_of([top, *rest] if top != v.ANY or not rest else rest)

    def _tidy_members(self, value: Value) -> Value:
        """Items of sets and bags have no path, so each is rewritten on its own."""
        if not isinstance(value, v.Collection) or value.has_labels:
            return value
        if len(value.items) > _MOST_ALTERNATIVES and not self.summarizer.spell_out:
            return value
        member, enclosing = self.summarizer.member, self.summarizer.enclosing
        tidied = [item if isinstance(item, v.Atom) or item in enclosing else member(item) for item in value.items]
        return replace(
            value, items=tuple(old if new.has_labels else new for old, new in zip(value.items, tidied, strict=True))
        )


def _types_around(spot: DescribedValue) -> list[int]:
    return [above.heads.types for above in spot.above() if above.heads.types > 0]


def _as_written(value: Value, said: list[Value]) -> Value:
    """The value with the data categories that its atoms were written with."""
    atoms = {
        part: part for each in said for part in v.walk(each, lambda part: isinstance(part, v.Structure)) if part.datcat
    }
    return v.rewrite(value, lambda part: atoms.get(part, part)) if atoms else value
