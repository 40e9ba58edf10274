"""For editing in place: which part of the new, narrower description each written part has become, judged by form."""

from collections.abc import Sequence

from fslogic.model import values as v
from fslogic.model.labels import split_labels
from fslogic.model.limits import check_time
from fslogic.model.values import Value


def same(old: Value, new: Value) -> bool:
    """Whether what is written says the new value already. Bare text takes its kind from the declarations."""
    if isinstance(old, v.Atom) and old.spelling is not None and isinstance(new, v.Atom):
        return not isinstance(new, v.Symbol | v.String) or old.spelling == new.value
    return not new.has_labels and old == new


def are_members(old: Value, new: v.Collection) -> bool:
    """Whether one value, or several side by side, are the members of this collection as they stand."""
    members = old.items if isinstance(old, v.Several) else [old]
    return len(members) == len(new.items) and all(map(same, members, new.items))


def unlabelled(value: Value, contents: dict[str, Value]) -> Value:
    labels, rest = split_labels(value)
    return v.all_of(rest) if rest else contents.get(labels[0].name, v.ANY) if labels else v.ANY


def common_part(value: Value) -> v.Structure | None:
    """What alternative structures agree on."""
    items = [item for item in value.items if isinstance(item, v.Structure)] if isinstance(value, v.Alt) else []
    if not items or len(items) < len(value.parts):
        return None
    first = items[0]
    features = {
        name: part for name, part in first.features.items() if all(item.features.get(name) == part for item in items)
    }
    return v.Structure(first.type if all(item.type == first.type for item in items) else None, features)


def addition(old: Value | None, new: Value) -> Value:
    """The part of the new value that has to stand beside a pointer to the old one."""
    if not (isinstance(old, v.Structure) and isinstance(new, v.Structure)):
        return new
    had = old.features
    changed = {name: part for name, part in new.features.items() if name not in had or not same(had[name], part)}
    features = {name: addition(had.get(name), part) for name, part in changed.items()}
    return v.Structure(new.type, features, sites=new.sites)


def narrows(old: Value, new: Value) -> bool:
    """Whether the new value is plainly the old one or a case of it."""
    old, new = unlabelled(old, {}), unlabelled(new, {})
    if isinstance(old, v.Anything | v.Default) or isinstance(new, v.Anything) or same(old, new):
        return True
    if isinstance(new, v.Alt):
        return all(narrows(old, item) for item in new.items)
    match old, new:
        case v.Alt(), _:
            return any(narrows(item, new) for item in old.items)
        case v.Structure(), v.Structure():
            features = new.features
            return old.type in (None, new.type) and all(
                name in features and narrows(part, features[name]) for name, part in old.features.items()
            )
        case v.Collection() | v.Several(), v.Collection():
            return len(paired(old.items, new.items)) == len(old.items)
        case _, v.Collection(items=[member]):
            return narrows(old, member)
        case v.Number(), v.Number():
            return old.low <= new.low and new.high <= old.high
    return False


def paired(olds: Sequence[Value], items: Sequence[Value]) -> dict[int, int]:
    """For old values, by position, the new ones that they have become. Those with the least choice choose first."""
    places: dict[Value, list[int]] = {}
    for index, new in reversed(list(enumerate(items))):
        places.setdefault(new, []).append(index)
    pairs = {index: places[old].pop() for index, old in enumerate(olds) if not old.has_labels and places.get(old)}
    free = set(range(len(items))) - set(pairs.values())
    options = {}
    for index in range(len(olds)):
        check_time()
        if index not in pairs:
            options[index] = [other for other in sorted(free) if narrows(olds[index], items[other])]
    for index in sorted(options, key=lambda index: len(options[index])):
        if (chosen := next((other for other in options[index] if other in free), None)) is not None:
            pairs[index] = chosen
            free.remove(chosen)
    return pairs
