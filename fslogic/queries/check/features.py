"""Features and values that no valid structure of a type has, and optional features that all have."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from fslogic.model import heads as h
from fslogic.model.findings import Finding
from fslogic.model.labels import top_structures
from fslogic.model.lazy import cached_property
from fslogic.model.values import (
    ABSENT,
    ANY,
    Absent,
    Alt,
    Anything,
    Binary,
    Collection,
    Number,
    Structure,
    Value,
    holding,
    walk,
)
from fslogic.queries.check.asking import Asker, Question
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.reasoner.statuses import statuses
from fslogic.schema.bounds import describe
from fslogic.schema.schema import Feature, Schema
from fslogic.translate.classes import partition
from fslogic.unifier.typed.search import Witness

#: For each feature of a type, the cases that some valid structure shows: `ANY`, `ABSENT` and values of the range.
Live = dict[str, dict[Value, None]]


def _alternatives(value: Value) -> list[Value]:
    return [each for item in value.items for each in _alternatives(item)] if isinstance(value, Alt) else [value]


def _plainly(feature: Feature, case: Value) -> Value:
    """The structures that show a case; for a member of a collection, those in which it is the only member."""
    is_member = feature.org and case is not ANY and case is not ABSENT
    return Structure(None, {feature.name: Collection((case,), feature.org) if feature.org and is_member else case})


@dataclass
class FeatureSurvey:
    """The features of one type. `bases` has what is live in its base types; `live` is filled by `findings`.

    What a base type already lacks is not reported again. Nor is what the type rules out by narrowing a range.
    """

    schema: Schema
    name: str
    bases: list[Live]
    live: Live = field(default_factory=dict)

    def findings(self, asker: Asker, wanted: Callable[[str], bool]) -> Iterator[Finding]:
        features = self.schema.info(self.name).features
        cases = []
        for name, found in features.items():
            inherited = [base[name] for base in self.bases if name in base]
            self.live[name] = {}
            if len(inherited) == len(found) == 1 and asker.nearby.is_free(found[0]) and self._is_plain(found[0]):
                self.live[name] = inherited[0]
            elif found and found[-1].decl:
                obligatory = not all(each.optional for each in found)
                cases += [(found[-1], case) for case in self._cases(found[-1], obligatory, inherited)]
        possible = asker.answers([Question([_plainly(feature, case)], finite=True) for feature, case in cases])
        narrowing = [found[-1] for found in features.values() if len(found) > 1 and found[-1].owner == self.name]
        for (feature, case), shown in zip(cases, possible, strict=True):
            live, probe = self.live[feature.name], Structure(None, {feature.name: case})
            code = "dead-feature" if case is ANY else "always-present" if case is ABSENT else "dead-value"
            if case is not ANY and ANY not in live:
                continue
            if not shown and feature.org and code == "dead-value":
                asker.start_afresh()  # each such probe needs a member of its own in the translation
                probe = Structure(None, {feature.name: holding(case, feature.org)})
                shown = asker.exists(Question([probe], finite=True))
            if shown:
                live[case] = None
            elif wanted(code) and not self._grammar_lacks(feature.name, case):
                question = Question([probe], (), [] if feature.owner == self.name else narrowing, finite=True)
                if not ((question.without or asker.is_recursive) and asker.exists(question)):
                    message, because = self._message(feature, case), asker.cause(question)
                    message += " in a structure without a cycle" if asker.induction(question) else ""
                    yield Finding.of(code, message, feature.place, self.name, feature.name, because)

    def _grammar_lacks(self, feature: str, case: Value) -> bool:
        """Whether a base type from a grammar already rules the case out. Such types get no survey of their own."""
        schema = self.schema
        return any(
            not isinstance(reasoner_for(schema).decide(Structure(base, {feature: case})), Witness | None)
            for base in schema.hierarchy.bases[self.name]
            if schema.conventions.is_conjunctive(base) and feature in schema.info(base).features
        )

    def _is_plain(self, feature: Feature) -> bool:
        """Whether the feature is inherited, and has only atoms as values."""
        lower, upper = self.schema.bounds(feature.range)
        return feature.owner != self.name and lower == upper and not (upper.types or upper.flags & h.COLLECTION_FLAGS)

    def _cases(self, feature: Feature, obligatory: bool, inherited: list[dict[Value, None]]) -> list[Value]:
        if not all(ANY in each for each in inherited) or self.schema.bounds(feature.range).upper == h.ABSENCE:
            return []
        if feature.owner == self.name or not inherited:
            values = _alternatives(feature.member)
        else:
            values = [value for value in inherited[0] if all(value in each for each in inherited[1:])]
        values = [value for value in values if not isinstance(value, Anything | Absent)]
        pieces = [piece for value in values for piece in self._pieces(feature, value)]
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
                structures = list(top_structures(side))
                written = [pair for structure in structures for pair in structure.features.items()]
                ranges = [each.range for name, _ in written for each in info.features.get(name, ())]
                for name, value in written:
                    parts = walk(Alt((side, *ranges)) if value.has_labels else value)
                    numbers = [h.Heads.of_atom(part) for part in parts if isinstance(part, Number)]
                    cuts.setdefault(name, {}).update(dict.fromkeys(numbers))
        return cuts

    def _message(self, feature: Feature, case: Value) -> str:
        subject = f"{self.name}/{feature.name}"
        if case is ANY:
            held = self.schema.hierarchy.most_general(max(self.schema.bounds(feature.range).upper.types, 0))
            empty = [name for name, found in statuses(self.schema, held).items() if found.status == "inconsistent"]
            return f"{subject} can never be present" + (f", because {empty[0]} is inconsistent" if empty else "")
        if case is ABSENT:
            return f"{subject} is declared optional, but is always present"
        if isinstance(case, Binary) and not feature.org:
            return f"no {self.name} can be {_plainly(feature, case)}"
        return f"{subject} can never {'hold' if feature.org else 'be'} {case}"
