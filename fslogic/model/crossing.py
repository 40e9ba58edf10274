"""Labels that share nothing, and the rule that was meant where one stands on both sides of an arrow."""

from collections import Counter
from collections.abc import Set

from fslogic.model import values as v
from fslogic.model.labels import canonical, label_names, split_labels
from fslogic.model.values import Value


def lone_labels(value: Value) -> list[str]:
    """The names of the labels that stand only once in the description."""
    if not value.has_labels:
        return []
    parts = [value, *(part for holder in v.walk(value) for part in holder.parts)]
    return [name for name, n in Counter(part.name for part in parts if isinstance(part, v.Label)).items() if n == 1]


def sharing_rule(left: Value, right: Value) -> str | None:
    """The rule that shares what these sides, with their labels as written, only seem to share. None if nothing."""
    if not (left.has_labels and right.has_labels):
        return None
    lone = {*lone_labels(left)}
    crossing = {*label_names(left)} & {*label_names(right)} & {*lone, *lone_labels(right)}
    if not crossing:
        return None

    def unlabelled(part: Value) -> Value:
        if isinstance(part, v.Label) and part.name in crossing & lone:
            return v.ANY
        return v.all_of([each for each in part.items if each != v.ANY] or [v.ANY]) if isinstance(part, v.And) else part

    condition, demand = canonical(v.rewrite(left, unlabelled)), canonical(_joined(_paths_to(crossing, left), right))
    return str(demand) if condition == v.Structure() else f"{condition} -> {demand}"


def _paths_to(names: Set[str], value: Value) -> Value:
    """The description without the features and conjuncts that lead to none of these labels."""

    def leads(part: Value) -> bool:
        return not names.isdisjoint(label_names(part))

    if isinstance(value, v.Structure):
        return v.Structure(None, {name: _paths_to(names, part) for name, part in value.features.items() if leads(part)})
    if isinstance(value, v.And):
        labels, rest = split_labels(value)
        return v.all_of([_paths_to(names, part) for part in (*labels, *rest) if leads(part)])
    return value


def _joined(paths: Value, demand: Value) -> Value:
    if not (isinstance(paths, v.Structure) and isinstance(demand, v.Structure)):
        return demand if paths == demand else v.all_of([paths, demand])
    features = dict(paths.features.items())
    for name, part in demand.features.items():
        features[name] = _joined(features[name], part) if name in features else part
    return v.Structure(demand.type, features)
