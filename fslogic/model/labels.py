"""The scope and the names of labels, such as the `#1` that marks a shared value in `[a=#1, b=#1]`.

A label names one value throughout a description, except that a label which stands only inside negations is local to
each outermost negation that holds it outside any further one. The item of an `Every` is such a scope for each member.
The labels in a `Some` have nothing to do with those around it, and the functions here pass over them.
"""

from collections.abc import Callable, Container, Iterable, Iterator
from typing import assert_never

from fslogic.model import values as v
from fslogic.model.values import Value


def _plain(value: Value) -> bool:
    return not value.has_labels


def label_names(value: Value) -> list[str]:
    """The names of all labels in the description, in written order."""
    return list(dict.fromkeys(part.name for part in v.walk(value, _plain) if isinstance(part, v.Label)))


def open_labels(value: Value) -> list[str]:
    """The names of the labels that stand outside every `Wrapper`, in written order."""
    parts = v.walk(value, lambda part: isinstance(part, v.Wrapper) or not part.has_labels)
    return list(dict.fromkeys(part.name for part in parts if isinstance(part, v.Label)))


def rename(value: Value, new_name: Callable[[str], str]) -> Value:
    """The description with each label renamed."""

    def change(part: Value) -> Value:
        return v.Label(new_name(part.name), part.pointer, place=part.place) if isinstance(part, v.Label) else part

    return v.rewrite(value, change, _plain)


def with_fresh_labels(value: Value, fresh: Callable[[], v.Label], keep: Container[str] = ()) -> Value:
    """A copy of the description that shares no label with it but those to `keep`."""
    names = {name: name if name in keep else fresh().name for name in label_names(value)}
    return rename(value, names.__getitem__)


def canonical(value: Value) -> Value:
    """The description with its labels named 1, 2, ... so that the choice of names does not affect equality."""
    if not value.has_labels:
        return value
    names: dict[str, str] = {}
    stack, seen = [value], set()
    while stack:
        part = stack.pop()
        if isinstance(part, v.Label):
            names.setdefault(part.name, str(len(names) + 1))
        elif part.has_labels and id(part) not in seen:
            seen.add(id(part))
            if isinstance(part, v.Structure):
                stack.extend(part.features[name] for name in sorted(part.features, reverse=True))
            else:
                stack.extend(reversed(part.parts))
    return value if all(old == new for old, new in names.items()) else rename(value, names.__getitem__)


def conjoin(*descriptions: Value) -> Value:
    """What fits all of these descriptions, each of which has a label scope of its own."""
    return v.all_of(apart(descriptions))


def apart(descriptions: Iterable[Value]) -> list[Value]:
    """The descriptions, renamed so that no two have a label in common."""
    return [rename(value, f"{number}.{{}}".format) for number, value in enumerate(descriptions)]


def split_labels(value: Value) -> tuple[list[v.Label], list[Value]]:
    """The labels that stand directly on a value, and the rest of its conjuncts."""
    labels, rest, stack = [], [], [value]
    while stack:
        part = stack.pop()
        if isinstance(part, v.And):
            stack.extend(reversed(part.items))
        elif isinstance(part, v.Label):
            labels.append(part)
        else:
            rest.append(part)
    return labels, rest


def top_parts(value: Value, negated: bool = True) -> list[Value]:
    """The description and those inside it that describe the same value: alternatives, conjuncts, what is `negated`."""
    through = (v.Alt, v.And, v.Not) if negated else (v.Alt, v.And)
    holders = [v.Alt((value,)), *v.walk(value, lambda part: not isinstance(part, through))]
    return [part for holder in holders for part in holder.parts]


def top_structures(value: Value) -> Iterator[v.Structure]:
    """The top parts that look at the type or the features of the value. Callers count on there being no others."""
    for part in map(v.concrete, top_parts(value)):
        if isinstance(part, v.Structure):
            yield part
        elif isinstance(part, v.Some):
            yield from top_structures(part.step())
        elif not isinstance(part, (v.Featureless, v.Alt, v.And, v.Not)):
            assert_never(part)
