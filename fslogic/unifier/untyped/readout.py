"""A graph as a description again, with labels only where they say something."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from fslogic.model.ground import is_single
from fslogic.model.values import Anything, Features, Label, Structure, Value
from fslogic.unifier.untyped import unordered
from fslogic.unifier.untyped.graph import LabelNode, find
from fslogic.unifier.untyped.plain import put
from fslogic.unifier.untyped.results import UNFINISHED, joined, labelled, set_features

#: The path of a place, and the parts among which it stands.
_Place = tuple[tuple[Any, ...], Features]


def read_out(root: LabelNode) -> Value:
    """The description of a finished graph. A shared value is written at its first place, with a canonical label."""
    places: dict[LabelNode, list[_Place]] = {}
    collections: list[tuple[Any, Features]] = []
    holder = _write({"": root}, (), places, collections)
    # Which places need a label is known only now, so the terms are completed before anyone else sees them.
    shared = [each for each in places.values() if len(each) > 1]
    if len(shared) > 1:
        shared.sort(key=min)
    for number, each in enumerate(shared, 1):
        label = _label(number)
        path, parts = each.pop(0)
        content = parts[path[-1]]
        put(parts, path[-1], label if content.__class__ is Anything else labelled(label, content))
        for path, parts in each:
            put(parts, path[-1], label)
    for collection, parts in collections:
        items = tuple(parts.values())
        object.__setattr__(collection, "items", unordered.without_repeats(items) if collection.org == "set" else items)
    return holder[""]


@lru_cache(maxsize=256)
def _label(number: int) -> Label:
    return Label(str(number))


def _write(
    arcs: dict[Any, Any],
    path: tuple[Any, ...],
    places: dict[LabelNode, list[_Place]],
    collections: list[tuple[Any, Features]],
) -> Features:
    parts = Features(arcs)
    for step, node in arcs.items():
        if node.__class__ is not LabelNode:
            continue
        if node.forward is not None:
            node = find(node)
        here = path + (step,)  # noqa: RUF005 (twice as fast)
        if node in places:
            places[node].append((here, parts))
            continue
        value = node.value
        if node.arcs is None:
            if value.__class__ is Structure or not is_single(value):
                places[node] = [(here, parts)]
        else:
            places[node] = [(here, parts)]
            inner = _write(node.arcs, here, places, collections)
            if value.__class__ is not Structure:
                value = replace(value)
                collections.append((value, inner))
            elif value.features is UNFINISHED:
                set_features(value, inner)
            else:
                value = joined(value, value, inner)
        put(parts, step, value)
    return parts
