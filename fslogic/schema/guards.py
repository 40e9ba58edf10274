"""Structures that mean different things for different types, as `[case=a]` does if only some declare `case` a set.

Each group of types that agree gets its own copy of the structure, with a *guard*: a test for just those types.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fslogic.model import heads as h
from fslogic.model.values import NOTHING, Alt, And, Malformed, Structure, Value, rewrite
from fslogic.schema.bounds import BoundsTable, describe
from fslogic.schema.citations import Feature
from fslogic.schema.expectations import Declared
from fslogic.schema.hierarchy import Hierarchy


class GuardedValue(NamedTuple):
    """The value of a feature as a set of types reads it.

    `possible` are the heads that those types allow there. If a `Default` is left in the value, it is that of `default`.
    """

    types: int
    value: Value
    possible: h.Heads
    default: Feature | None = None


#: A set of types, and their reading of each feature.
Group = tuple[int, dict[str, GuardedValue]]


def fewest(readings: Sequence[GuardedValue], bounds: BoundsTable) -> list[GuardedValue]:
    """The ways in which types read one feature, with those joined that no valid structure tells apart.

    What is malformed for some types only is no fault of the text: no structure of those types fits it.
    """
    if all(each.value == readings[0].value and each.default is readings[0].default for each in readings[1:]):
        return [readings[0]._replace(types=sum(each.types for each in readings))]
    spoilt = [each.value.has_malformed for each in readings if each.possible != h.ABSENCE]
    if spoilt and all(spoilt):
        return [readings[0]._replace(types=sum(each.types for each in readings))]
    if any(spoilt):
        readings = [each._replace(value=rewrite(each.value, _nothing_for_faults)) for each in readings]
    # Those that some valid structure may fit come first, since they are the ones to show.
    live = sorted(readings, key=lambda each: not bounds(each.value).upper & each.possible & h.PRESENT)
    served = {
        (each.value, each.default): each._replace(types=sum(r.types for r in readings if _serves(each, r, bounds)))
        for each in {(each.value, each.default): each for each in live}.values()
    }
    found, left = [], sum(each.types for each in readings)
    while left:
        best = max(served.values(), key=lambda each: _size(each.types & left))
        found.append(best._replace(types=best.types & left))
        left &= ~best.types
    return found


def _size(types: int) -> float:
    return float("inf") if types < 0 else types.bit_count()


def _nothing_for_faults(part: Value) -> Value:
    return NOTHING if isinstance(part, Malformed) else part


def _serves(one: GuardedValue, other: GuardedValue, bounds: BoundsTable) -> bool:
    """Whether the types of the other reading may as well take this one."""
    if one.default is not other.default:
        return False
    if one.value == other.value:
        return True
    ends = {end & other.possible for each in (one, other) for end in bounds(each.value)}
    return len(ends) == 1 and one.default is None


def combined(types: int, readings: dict[str, list[GuardedValue]]) -> list[Group]:
    """The groups of these types that read each feature alike, each with its readings."""
    groups: list[Group] = [(types, {})]
    for name, ways in readings.items():
        groups = [
            (both, {**chosen, name: way})
            for mask, chosen in groups
            for way in ways
            if (both := mask if len(ways) == 1 else mask & way.types)
        ]
    return sorted(groups, key=lambda group: group[0] & -group[0])


def best_suited(structure: Structure, own: int, groups: list[Group], declared: Declared) -> Group:
    """The reading of a closed structure: that of one of the types `own`, or if they lack its features, of a subtype."""
    allowing = own
    for name in structure.features:
        allowing &= declared.having(name) | ~declared.hierarchy.closed

    def misfits(group: Group) -> tuple[bool, int, bool]:
        types, chosen = group
        wrong = sum(not declared.bounds(each.value).upper & each.possible for each in chosen.values())
        return bool(allowing) and not allowing & types, wrong, not own & types

    return min(groups, key=misfits)


def guarded(
    structure: Structure, types: int, possible: int, hierarchy: Hierarchy
) -> list[tuple[Structure, Sequence[Value]]]:
    """The structure for these types alone: a copy for each most general one, with what rules out its other subtypes.

    Those that are not `possible` at its place need not be ruled out.
    """
    for top in hierarchy.most_general(types) if types > 0 else ():
        types |= hierarchy.below(top) & ~possible
    described = describe(h.Heads(types=types), hierarchy)
    found: list[tuple[Structure, Sequence[Value]]] = []
    for way in described.items if isinstance(described, Alt) else (described,):
        lead, *exceptions = way.items if isinstance(way, And) else (way,)
        assert isinstance(lead, Structure)
        found.append((replace(structure, type=lead.type), exceptions))
    return found
