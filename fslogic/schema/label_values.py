"""The values that are written with labels. Each is read at every place of its label, under what is expected there.

That holds within one negation or `Every`, and of the alternatives that are chosen together.
"""

from collections.abc import Iterator, Set
from typing import NamedTuple

from fslogic.model.errors import InputError
from fslogic.model.labels import split_labels
from fslogic.model.values import Alt, And, Label, Value, Wrapper, walk

#: The most ways of choosing among alternatives that give labels values which are read in more than one way.
MAX_CHOICES = 1024


class LabelChoice(NamedTuple):
    """The position of the item that is chosen in some alternations, by their ids, and the values that labels get."""

    chosen: dict[int, int]
    values: dict[str, list[Value]]


def _given(conjunction: And) -> Iterator[tuple[str, Value]]:
    labels, rest = split_labels(conjunction)
    for label in labels:
        yield from ((label.name, part) for part in (*labels, *rest) if part is not label)


def label_values(description: Value) -> dict[str, list[Value]]:
    """All that is conjoined with each label, anywhere in the description."""
    found: dict[str, dict[int, Value]] = {}
    for part in walk(description, lambda part: not part.has_labels):
        for name, value in _given(part) if isinstance(part, And) else ():
            found.setdefault(name, {})[id(value)] = value
    return {name: list(values.values()) for name, values in found.items()}


def with_holders(names: set[str], values: dict[str, list[Value]]) -> set[str]:
    """These labels, and those in whose values one of them stands."""
    holders: dict[str, list[str]] = {}
    for name, given in values.items() if names else ():
        for part in walk(And(tuple(given)), lambda part: not part.has_labels):
            if isinstance(part, Label):
                holders.setdefault(part.name, []).append(name)
    found = list(names)
    for name in found:
        found += holders.pop(name, [])
    return set(found)


def unshared(value: Value) -> Value:
    """The description with a copy of its own in each place of a part that holds labels."""
    return value.with_parts([unshared(part) for part in value.parts]) if value.has_labels and value.parts else value


def choices(scope: Value, names: Set[str]) -> list[LabelChoice]:
    """The values of these labels in a scope, for each way of choosing among the alternatives that write one."""

    def outside(part: Value) -> bool:
        return isinstance(part, Wrapper) or not part.has_labels

    writing: set[int] = set()
    for part in walk(scope, outside):
        own = isinstance(part, And) and any(name in names for name, _ in _given(part))
        if own or any(id(each) in writing for each in part.parts):
            writing.add(id(part))
    found: list[LabelChoice] = []
    waiting: list[dict[int, int]] = [{}]
    while waiting:
        chosen, parts = waiting.pop(), [scope]
        values: dict[str, dict[int, Value]] = {}
        for part in parts:
            if id(part) not in writing:
                continue
            if isinstance(part, Alt) and id(part) not in chosen:
                waiting += [{**chosen, id(part): at} for at in reversed(range(len(part.items)))]
                break
            parts += [part.items[chosen[id(part)]]] if isinstance(part, Alt) else part.parts
            for name, value in _given(part) if isinstance(part, And) else ():
                values.setdefault(name, {})[id(value)] = value
        else:
            found.append(LabelChoice(chosen, {name: list(values[name].values()) for name in values if name in names}))
        if len(found) + len(waiting) > MAX_CHOICES:
            message = "too many alternatives give a value to a label that stands at features of different kinds"
            raise InputError(f"{message}; write those values without the label", scope.place)
    return found
