"""The statuses of a TDL grammar in which only leaf types have instances.

A grammar that is meant to be extended then has hundreds of circular types, nearly all because they hold one of a few.
The solver is asked about those few, and would take minutes over each of the others.
"""

from collections.abc import Container, Iterable, Iterator, Mapping

from fslogic.model.heads import Heads
from fslogic.model.values import Structure
from fslogic.reasoner.statuses import TypeStatus, statuses
from fslogic.schema.schema import Schema


def leaf_statuses(schema: Schema, names: list[str]) -> Iterator[tuple[str, TypeStatus]]:
    """Each type with its status: the small ones first, and after a circular one, all that follow it."""
    waiting = dict.fromkeys(sorted(names, key=_sizes(schema).__getitem__))
    circular: dict[str, TypeStatus] = {}
    while waiting:
        name = next(iter(waiting))
        del waiting[name]
        settled = [(name, statuses(schema, [name])[name])]
        for name, status in settled:
            yield name, status
            if status.status == "circular":
                circular[name] = status
                following = dict(_holders(schema, waiting, name, status))
                following.update(_above(schema, waiting, name, circular))
                settled += following.items()
                waiting = {each: None for each in waiting if each not in following}


def _sizes(schema: Schema) -> dict[str, int]:
    """For each type, how many types it leads to by way of subtypes and ranges, itself included."""
    hierarchy, leads = schema.hierarchy, {}
    for name in schema.names:
        ranges = [each.range for found in schema.info(name).features.values() for each in found]
        held = [each.type for each in ranges if isinstance(each, Structure) and each.type]
        leads[name] = [*hierarchy.children.get(name, ()), *held]
    reach, before = {name: hierarchy.below(name) for name in leads}, None
    while reach != before:
        before = dict(reach)
        for name, others in leads.items():
            for other in others:
                reach[name] |= reach.get(other, 0)
    return {name: types.bit_count() for name, types in reach.items()}


def _holders(schema: Schema, names: Iterable[str], held: str, status: TypeStatus) -> Iterator[tuple[str, TypeStatus]]:
    """Those of these types that are circular because another is. No clash is sought in them."""
    endless = Heads(types=schema.hierarchy.below(held))
    features = [
        feature
        for owner in schema.names
        for feature in schema.compiler.own_features(owner)
        if not feature.optional and schema.bounds(feature.range).upper.within(endless)
    ]
    for name in names if features else ():
        if feature := next((each for each in features if schema.is_subtype(name, each.owner)), None):
            conflict = tuple(dict.fromkeys((feature, *status.conflict)))
            yield name, TypeStatus("circular", conflict=conflict, loop=((name, feature.name), *status.loop))


def _above(
    schema: Schema, names: Container[str], leaf: str, circular: Mapping[str, TypeStatus]
) -> Iterator[tuple[str, TypeStatus]]:
    """Those of these types that lie above a leaf, and have only circular leaves. Each has the conflicts of them all."""
    for name in schema.hierarchy.ancestors(leaf) if schema.instantiable(leaf) else ():
        if name in names:
            leaves = [each for each in schema.subtypes(name) if schema.instantiable(each)]
            if all(each in circular for each in leaves):
                conflict = dict.fromkeys(source for each in leaves for source in circular[each].conflict)
                yield name, TypeStatus("circular", conflict=tuple(conflict), loop=circular[leaf].loop)
