"""Putting the default of a feature in the place of a `Default`, as far as that takes no reasoning."""

from collections.abc import Callable
from dataclasses import replace

from fslogic.model.declarations import DefaultCase
from fslogic.model.labels import with_fresh_labels
from fslogic.model.values import ANY, Default, Label, Merge, Not, Structure, Value, all_of, any_of, rewrite, walk
from fslogic.schema.citations import Feature
from fslogic.schema.expectations import Declared
from fslogic.schema.guards import GuardedValue
from fslogic.schema.merges import Joiner


class DefaultValues:
    """Fills in defaults under one set of declarations. `fresh` gives a label that is used nowhere else."""

    def __init__(self, declared: Declared, fresh: Callable[[], Label]) -> None:
        self._declared, self._fresh = declared, fresh

    def readings(self, reading: GuardedValue, name: str) -> list[GuardedValue]:
        """A reading for each default that its types have. One without a condition is put in place."""
        declared, hierarchy = self._declared, self._declared.hierarchy
        groups: dict[Feature | None, int] = {}
        for type_name in hierarchy.names(reading.types & declared.having(name)):
            if feature := declared.default_of(type_name, name):
                groups[feature] = groups.get(feature, 0) | hierarchy.bit(type_name)
        if rest := reading.types & ~sum(groups.values()):
            groups[None] = rest
        found = []
        for feature, types in groups.items():
            if feature and feature.defaults[0].condition:
                found.append(reading._replace(types=types, default=feature))
            else:
                case = feature.defaults[0] if feature else None
                holder = self._filled(Structure(None, {name: reading.value}), name, case)
                found.append(reading._replace(types=types, value=holder.parts[0]))
        return found

    def as_tests(self, holder: Value, name: str, feature: Feature) -> Value:
        """A structure in a rule, with an alternative for each case of a default that tests its conditions."""
        ways: list[Value] = []
        failed: list[Value] = []
        for case in (*feature.defaults, DefaultCase(ANY)):
            conditions = [with_fresh_labels(case.condition, self._fresh)] if case.condition else []
            ways.append(all_of([self._filled(holder, name, case), *conditions, *failed]))
            if case.condition is None:
                break
            failed.append(Not(with_fresh_labels(case.condition, self._fresh)))
        return any_of(ways)

    def _filled(self, holder: Value, name: str, case: DefaultCase | None) -> Value:
        value = with_fresh_labels(case.value, self._fresh) if case else ANY
        return replace_default(holder, name, value, Joiner(self._declared.bounds, self._fresh))


def replace_default(holder: Value, name: str, default: Value, joiner: Joiner) -> Value:
    """A structure, or a combination of structures, with `default` for each `Default` in the value of a feature."""
    if not isinstance(holder, Structure):
        return holder.with_parts([replace_default(part, name, default, joiner) for part in holder.parts])
    if name not in holder.features:
        return holder

    def change(part: Value) -> Value:
        if isinstance(part, Default):
            return rewrite(default, lambda each: replace(each, place=part.place))
        return joiner.join(part) if isinstance(part, Merge) else part

    value = rewrite(holder.features[name], change, lambda part: isinstance(part, Structure))
    return replace(holder, features={**holder.features, name: value})


def has_default(value: Value) -> bool:
    """Whether a `Default` stands in the value of a feature, outside any further structure."""
    return any(isinstance(part, Default) for part in walk(value, lambda part: isinstance(part, Structure)))
