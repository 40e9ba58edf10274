"""Features and values that no valid structure of a type has, and optional features that all have."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from fslogic.model import heads as h
from fslogic.model.bounds import describe
from fslogic.model.findings import Finding
from fslogic.model.labels import top_parts
from fslogic.model.schema import Feature, Schema
from fslogic.model.values import ABSENT, ANY, Alt, Number, Structure, Value, walk
from fslogic.queries.check import statuses
from fslogic.queries.explain import cite, holding
from fslogic.queries.inquiry import Inquiry
from fslogic.translate.classes import partition

#: For each feature of a type, the cases that some valid structure shows: `ANY`, `ABSENT` and values of the range.
Live = dict[str, dict[Value, None]]


def _alternatives(value: Value) -> list[Value]:
    return [each for item in value.items for each in _alternatives(item)] if isinstance(value, Alt) else [value]


@dataclass
class FeatureSurvey:
    """The features of one type. `bases` has what is live in its base types; `live` is filled by `findings`.

    What a base type already lacks is not reported again. Nor is what the type rules out by narrowing a range.
    """

    schema: Schema
    name: str
    bases: list[Live]
    live: Live = field(default_factory=dict)

    def findings(self, inquiry: Inquiry, wanted: Callable[[str], bool]) -> Iterator[Finding]:
        info = self.schema.info(self.name)
        cases = [
            (found[-1], case)
            for found in info.features.values()
            if found and found[-1].decl
            for case in self._cases(found[-1], obligatory=not all(each.optional for each in found))
        ]
        probes = inquiry.add(*[self._probe(feature, case) for feature, case in cases])
        possible = inquiry.possible() if probes else []
        self.live = {feature: {} for feature in info.features}
        for (feature, case), probe in zip(cases, probes, strict=True):
            if possible[probe]:
                self.live[feature.name][case] = None
        narrowing = [found[-1] for found in info.features.values() if len(found) > 1 and found[-1].owner == self.name]
        for (feature, case), probe in zip(cases, probes, strict=True):
            code = "dead-feature" if case is ANY else "always-present" if case is ABSENT else "dead-value"
            if possible[probe] or not wanted(code) or (case is not ANY and ANY not in self.live[feature.name]):
                continue
            without = [] if feature.owner == self.name else narrowing
            if not (without and inquiry.exists([probe], (), without)):
                because = cite(inquiry.conflict([probe], (), without))
                message = self._message(feature, case)
                yield Finding(code, "warning", message, feature.place, self.name, feature.name, because)

    def _cases(self, feature: Feature, obligatory: bool) -> list[Value]:
        inherited = [base[feature.name] for base in self.bases if feature.name in base]
        if not all(ANY in each for each in inherited) or not self.schema.bounds(feature.range).upper & h.PRESENT:
            return []
        if feature.owner == self.name or not inherited:
            values = _alternatives(feature.member)
        else:
            values = [value for value in inherited[0] if all(value in each for each in inherited[1:])]
        pieces = [piece for value in values if value not in (ANY, ABSENT) for piece in self._pieces(feature, value)]
        may_lack = not obligatory and all(ABSENT in each for each in inherited)
        return [ANY, *[ABSENT] * may_lack, *dict.fromkeys(pieces)]

    def _pieces(self, feature: Feature, value: Value) -> list[Value]:
        """An interval, cut where the rules for this feature tell its numbers apart."""
        if not isinstance(value, Number) or feature.name not in self._cuts:
            return [value]
        classes, _ = partition(list(self._cuts[feature.name]), self.schema.bounds(value).upper)
        return [describe(each, self.schema.hierarchy) for each in classes]

    @cached_property
    def _cuts(self) -> dict[str, dict[h.Heads, None]]:
        info = self.schema.info(self.name)
        cuts: dict[str, dict[h.Heads, None]] = {}
        for rule in info.constraints:
            for side in rule.left, rule.right:
                structures = [part for part in top_parts(side) if isinstance(part, Structure)]
                written = [pair for structure in structures for pair in structure.features.items()]
                ranges = [each.range for name, _ in written for each in info.features.get(name, ())]
                for name, value in written:
                    parts = walk(Alt((side, *ranges)) if value.has_labels else value)
                    numbers = [h.Heads.of_atom(part) for part in parts if isinstance(part, Number)]
                    cuts.setdefault(name, {}).update(dict.fromkeys(numbers))
        return cuts

    @staticmethod
    def _probe(feature: Feature, case: Value) -> Value:
        is_member = feature.org and case is not ANY and case is not ABSENT
        return Structure(None, {feature.name: holding(case, feature.org) if feature.org and is_member else case})

    def _message(self, feature: Feature, case: Value) -> str:
        subject = f"{self.name}/{feature.name}"
        if case is ANY:
            held = self.schema.hierarchy.most_general(max(self.schema.bounds(feature.range).upper.types, 0))
            empty = [name for name, found in statuses(self.schema, held).items() if found.status == "inconsistent"]
            return f"{subject} can never be present" + (f", because {empty[0]} is inconsistent" if empty else "")
        if case is ABSENT:
            return f"{subject} is declared optional, but is always present"
        return f"{subject} can never {'hold' if feature.org else 'be'} {case}"
