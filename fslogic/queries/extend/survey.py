"""What all the valid structures that fit a description have in common: values, obligatory features and sharing."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from fslogic.model import heads as h
from fslogic.model.errors import Undecided
from fslogic.model.ground import is_ground
from fslogic.model.lazy import cached_property
from fslogic.model.values import ANY, Collection, Label, Not, Structure, Value, all_of, any_of, walk
from fslogic.queries.extend.spots import LONGEST_LIST, DescribedValue, take_apart
from fslogic.queries.extend.value_sets import ValueSets
from fslogic.reasoner.inquiry import Inquiry
from fslogic.reasoner.reasoner import Reasoner
from fslogic.schema.bounds import written_order
from fslogic.translate.formula import TRUE
from fslogic.unifier.complete import tie

#: The most places that are spelled out beyond those that are written.
MAX_SPELLED_OUT = 3000
#: How deep in collections that are not written the extension is spelled out.
_NESTED_COLLECTIONS = 4


class SpotSurvey:
    """Finds what holds at and below one `place` in all valid structures that fit `base`, and notes it on the spots.

    It starts from what is `said` at that place. Without a place, it covers the whole of `base`.
    """

    def __init__(
        self, reasoner: Reasoner, base: Value, said: Value | None = None, place: DescribedValue | None = None
    ) -> None:
        self.reasoner, self.schema, self.base = reasoner, reasoner.schema, base
        top = DescribedValue(place.parent, place.path[-1]) if place and place.path else DescribedValue()
        self._said, self._place = said or base, place
        self.top = take_apart(self._said, top, self.schema.bounds)
        self._measured: set[DescribedValue] = set()
        self._spelled_out = False

    @cached_property
    def inquiry(self) -> Inquiry:
        return self.reasoner.inquiry(self.base)

    @cached_property
    def expanded(self) -> Value | None:
        """The extension as the unifier finds it, if that is all there is to know."""
        plain = not self.top.path and not any(spot.rest or spot.items is not None for spot in self.top.reached())
        return self.reasoner.expand(self.base) if plain and self.schema.hierarchy.declared else None

    @cached_property
    def rank(self) -> Mapping[str, int]:
        """The order in which to write symbols and strings."""
        if not self.expanded:
            return self.inquiry.stage.translation.rank
        infos = [self.schema.info(part.type) for part in walk(self.expanded) if isinstance(part, Structure)]
        ranges = [each.range for info in dict.fromkeys(infos) for found in info.features.values() for each in found]
        return written_order([*ranges, self.base])

    @cached_property
    def _witness(self) -> Value:
        found = self.inquiry.search(self.inquiry.assumptions)
        assert found is not None
        return tie(found[0])

    def along(self, spot: DescribedValue) -> list[Value]:
        """The values of one witness on the way to a spot, labels resolved. Raises `LookupError` if it has none."""
        values = [self._witness]
        for step in spot.path:
            last = values[-1]
            values.append(last.parts[step] if isinstance(step, int) else getattr(last, "features", {})[step])
        return values

    def measure(self, spots: Sequence[DescribedValue] | None = None) -> None:
        """Narrow these spots, or all, to the atoms and types that some valid structure has there."""
        if self.expanded:
            self._copy(self.expanded, everything=False)
            return
        pending = [spot for spot in (self.top.reached() if spots is None else spots) if spot not in self._measured]
        for spot, heads in ValueSets(self.inquiry, pending).find().items() if pending else ():
            spot.heads &= heads
        self._measured.update(pending)

    def spell_out(self) -> None:
        """Measure, add the spots that must be there, and join those that a constraint makes equal."""
        if self.expanded and not self._spelled_out:
            self._copy(self.expanded, everything=True)
        new = [] if self.expanded or self._spelled_out else list(self.top.reached())
        self._spelled_out, added = True, 0
        while new:
            trial = [part for spot in new if spot.heads.types and added < MAX_SPELLED_OUT for part in self._trial(spot)]
            self.measure([*new, *trial])
            new = [spot for spot in trial if not spot.heads & h.ABSENCE and not self._goes_round(spot)]
            added += len(new)
            for spot in new:
                assert spot.parent is not None
                spot.parent.features[str(spot.path[-1])] = spot
            self._share()
            new = [spot for spot in new if spot.final is spot and spot.heads.types]

    def _goes_round(self, spot: DescribedValue) -> bool:
        """Whether the spot would start a second round of a circular type."""
        types = spot.heads.types
        rounds = sum(bool(above.heads.types & types) for above in spot.above()) if types > 0 else 0
        names = self.schema.hierarchy.most_general(types) if rounds > 1 else []
        return bool(names) and all(self.reasoner.inhabitants.status(name).status == "circular" for name in names)

    def spelled_out(self) -> "SpotSurvey":
        """This survey, or one that knows more of its collections, with all the spots that must be there."""
        survey = self
        for _ in range(_NESTED_COLLECTIONS):
            survey.spell_out()
            fuller = survey._fuller
            if fuller is None:
                break
            survey = fuller
        survey.spell_out()
        return survey

    @cached_property
    def _fuller(self) -> "SpotSurvey | None":
        """A survey that also says what holds of each collection beyond what is written, if anything does."""
        facts, depth = [], len(self.top.path)
        for spot in [] if self.expanded else list(self.top.reached()):
            if spot.heads.flags & h.COLLECTION_FLAGS and not spot.heads & h.ABSENCE and spot.items is None:
                with suppress(Undecided):
                    facts += [spot.having(fact, depth) for fact in self._facts(spot) if fact not in spot.said]
        if not facts:
            return None
        base = all_of([self.base, *map(self.top.having, facts)])
        return SpotSurvey(self.reasoner, base, all_of([self._said, *facts]) if depth else None, self._place)

    def _facts(self, spot: DescribedValue) -> list[Value]:
        translation, inquiry = self.inquiry.stage.translation, self.inquiry
        node = translation.node(spot.path)
        tests = list(translation.fitter.tests.get(node, ())) if node else []

        def always(value: Value) -> bool:
            return not inquiry.exists((), inquiry.add(spot.having(value)))

        sample = self.along(spot)[-1]
        if isinstance(sample, Collection) and not any(isinstance(each, Collection) for each in spot.said):
            shape = Collection((ANY,) * len(sample.items))
            if sample.org == "list" and len(sample.items) <= LONGEST_LIST and always(shape):
                return [shape, *[test for test in tests if isinstance(test, Collection) and always(test)]]
            if is_ground(sample) and always(sample):
                return [sample]
        possible = [test for test in tests if inquiry.exists(inquiry.add(spot.having(test)))]
        sure = [test for test in possible if always(test)]
        choice = any_of([test for test in possible if test not in sure])
        # What the declarations rule out is worth saying only where no written collection says more.
        written = any(isinstance(each, Collection) for each in sure)
        denied = [] if written else [Not(test) for test in tests if test not in possible]
        return [*sure, *([choice] if len(possible) > len(sure) and always(choice) else denied)]

    def _copy(self, extension: Value, everything: bool) -> None:
        pairs = [(self.top, take_apart(extension, DescribedValue(), self.schema.bounds))]
        first: dict[DescribedValue, DescribedValue] = {}
        done: set[DescribedValue] = set()
        for spot, model in pairs:
            spot, model = spot.final, model.final
            if everything and first.setdefault(model, spot).final is not spot:
                first[model].absorb(spot)
            elif spot not in done:
                done.add(spot)
                spot.heads &= model.heads
                for name, part in model.features.items():
                    if everything or name in spot.features:
                        pairs.append((spot.features.setdefault(name, DescribedValue(spot, name)), part))

    def _trial(self, spot: DescribedValue) -> list[DescribedValue]:
        """The unwritten features that may have to be there."""
        translation = self.inquiry.stage.translation
        node, names = translation.node(spot.path), []
        if translation.closed == TRUE and not translation.tree.group_of and node and node.children:
            names = list(node.children)
        else:
            # Those that one witness has, short of going round a cycle.
            with suppress(LookupError):
                *above, value = self.along(spot)
                if isinstance(value, Structure) and (spot.said or sum(value is each for each in above) < 2):
                    names = list(value.features)
        return [DescribedValue(spot, name) for name in names if name not in spot.features]

    def _share(self) -> None:
        depth, label = len(self.top.path), Label("same")
        for nodes in list(self.inquiry.stage.translation.tree.compared):
            if all(node.path[:depth] == self.top.path for node in nodes):
                left, right = (self.top.follow(node.path[depth:]) for node in nodes)
                if left and right and left is not right and not (left.heads | right.heads) & h.ABSENCE:
                    equal = all_of([left.having(label), right.having(label)])
                    if not self.inquiry.exists((), self.inquiry.add(equal)):
                        left.absorb(right)
