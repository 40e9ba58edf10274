"""The normal form of a merge: what is written out is joined, and what is left has no order but that of its value."""

from collections.abc import Callable, Sequence

from fslogic.model.errors import InputError
from fslogic.model.heads import COLLECTION_FLAGS, PRESENT
from fslogic.model.labels import top_parts
from fslogic.model.places import Place
from fslogic.model.values import (
    ANY,
    Absent,
    Alt,
    And,
    Anything,
    Collection,
    Default,
    Every,
    Label,
    Malformed,
    Merge,
    Not,
    Org,
    Several,
    Value,
    any_of,
)
from fslogic.schema.bounds import BoundsTable

#: The most ways in which the overlapping items of a set that is merged into a list may coincide.
MAX_COINCIDENCES = 5000


def containing(members: Sequence[Value], org: Org, place: Place | None) -> Value:
    """The collections that have these members among others. In a list they keep their order."""
    rest = Every(ANY, org, place=place)
    if org != "list":
        return Merge((Collection(tuple(members), org, place=place), rest), org, place=place)
    pieces = [piece for member in members for piece in (Collection((member,), place=place), rest)]
    return Merge((rest, *pieces), org, place=place)


def as_part(written: Value, negated: bool, org: Org) -> Value:
    """The value of a feature whose `Site` has a `part`, now that its organization is known."""
    if negated:
        return written.with_parts([as_part(written.item, False, org)]) if isinstance(written, Not) else written
    if isinstance(written, Merge):
        return containing(written.items[0].parts, org, written.place)
    parts = top_parts(written)
    whole = any(isinstance(part, Absent | Anything | Default | Collection | Several | Malformed) for part in parts)
    return written if whole else containing([written], org, written.place)


class Joiner:
    """Simplifies merges whose operands are bound. `fresh` gives a label that is used nowhere else."""

    def __init__(self, bounds: BoundsTable, fresh: Callable[[], Label]) -> None:
        self._bounds = bounds
        self._fresh = fresh

    def join(self, merge: Merge) -> Value:
        """The same description, in which each written collection has the organization of the merge."""
        runs: list[list[Value] | Value] = []
        for item in merge.items:
            operand = self._operand(item, merge.org)
            for part in operand.items if isinstance(operand, Merge) and operand.org == merge.org else [operand]:
                if not isinstance(part, Collection) or part.org != merge.org:
                    runs.append(part)
                elif runs and isinstance(runs[-1], list):
                    runs[-1] += part.items
                else:
                    runs.append(list(part.items))
        parts = [self._collect(run, merge) if isinstance(run, list) else run for run in runs or [[]]]
        return parts[0] if len(runs) < 2 and all(isinstance(run, list) for run in runs) else merge.with_parts(parts)

    def _collect(self, items: list[Value], merge: Merge) -> Value:
        return Collection(tuple(self._distinct(items) if merge.org == "set" else items), merge.org, place=merge.place)

    def _distinct(self, items: list[Value]) -> list[Value]:
        """The items without the repeats of those that only one value fits."""
        seen: set[Value] = set()
        kept = []
        for item in items:
            if item not in seen:
                kept.append(item)
                if self._is_single_atom(item):
                    seen.add(item)
        return kept

    def _is_single_atom(self, item: Value) -> bool:
        heads = self._bounds(item).upper
        return not heads.types and not heads.flags & COLLECTION_FLAGS and heads.atom_count() == 1

    def _operand(self, value: Value, org: Org) -> Value:
        heads = self._bounds(value).upper
        if not heads.flags & COLLECTION_FLAGS and heads.within(PRESENT):
            return Collection((value,), org, place=value.place)
        if isinstance(value, Alt):
            return value.with_parts([self._operand(item, org) for item in value.items])
        if isinstance(value, Collection) and value.org == "set" and org != "set":
            return self._spell_out(value, org)
        if isinstance(value, Collection):
            return Collection(value.items, org, place=value.place)
        if isinstance(value, Merge) and (value.org != "set" or org == "set"):
            return self.join(Merge(value.items, org, place=value.place))
        return value

    def _spell_out(self, written: Collection, org: Org) -> Value:
        """The members of a set in their written order, with an alternative for each way that items may coincide."""
        items = self._distinct(list(written.items))
        loose = [item for item in items if not self._is_single_atom(item)]
        ways: list[list[list[Value]]] = [[]]
        overlapping = {
            id(item)
            for first in loose
            for position, second in enumerate(items)
            if (second is not first or items.index(second) != position) and not self._bounds.disjoint(first, second)
            for item in (first, second)
        }
        for item in items:
            joined = [
                [*way[:position], [*group, item], *way[position + 1 :]]
                for way in (ways if id(item) in overlapping else ())
                for position, group in enumerate(way)
                if not any(self._bounds.disjoint(item, other) for other in group)
            ]
            for way in ways:
                way.append([item])
            ways += joined
            if len(ways) > MAX_COINCIDENCES:
                raise InputError("too many items of this merged set may be equal; write it as a list", written.place)
        return any_of([self._apart(way, overlapping, org) for way in ways])

    def _apart(self, groups: list[list[Value]], overlapping: set[int], org: Org) -> Value:
        members: list[Value] = []
        earlier: list[Label] = []
        for group in groups:
            if id(group[0]) in overlapping:
                label = self._fresh()
                members.append(And((label, *group, *map(Not, earlier))))
                earlier.append(label)
            else:
                members.append(group[0])
        return Collection(tuple(members), org)
