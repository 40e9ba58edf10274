"""The normal form of a merge: what is written out is joined, and what is left has no order but that of its value."""

from collections.abc import Callable, Sequence

from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.heads import COLLECTION_FLAGS, PRESENT
from fslogic.model.labels import top_parts
from fslogic.model.places import Place
from fslogic.model.values import Value
from fslogic.schema.bounds import BoundsTable

#: The most ways in which the overlapping items of a set that is merged into a list may coincide.
MAX_COINCIDENCES = 5000


def containing(members: Sequence[Value], org: v.Org, place: Place | None) -> Value:
    """The collections that have these members among others. In a list they keep their order."""
    rest = v.Every(v.ANY, org, place=place)
    if org != "list":
        return v.Merge((v.Collection(tuple(members), org, place=place), rest), org, place=place)
    pieces = [piece for member in members for piece in (v.Collection((member,), place=place), rest)]
    return v.Merge((rest, *pieces), org, place=place)


def as_part(written: Value, negated: bool, org: v.Org) -> Value:
    """The value of a feature whose `Site` has a `part`, now that its organization is known."""
    if negated:
        return written.with_parts([as_part(written.item, False, org)]) if isinstance(written, v.Not) else written
    if isinstance(written, v.Merge):
        return containing(written.items[0].parts, org, written.place)
    parts = top_parts(written)
    whole = any(
        isinstance(part, v.Absent | v.Anything | v.Default | v.Collection | v.Several | v.Malformed) for part in parts
    )
    return written if whole else containing([written], org, written.place)


class Joiner:
    """Simplifies merges whose operands are bound. `fresh` gives a label that is used nowhere else."""

    def __init__(self, bounds: BoundsTable, fresh: Callable[[], v.Label]) -> None:
        self._bounds = bounds
        self._fresh = fresh

    def join(self, merge: v.Merge) -> Value:
        """The same description, in which each written collection has the organization of the merge."""
        runs: list[list[Value] | Value] = []
        for item in merge.items:
            operand = self._operand(item, merge.org)
            for part in operand.items if isinstance(operand, v.Merge) and operand.org == merge.org else [operand]:
                if not isinstance(part, v.Collection) or part.org != merge.org:
                    runs.append(part)
                elif runs and isinstance(runs[-1], list):
                    runs[-1] += part.items
                else:
                    runs.append(list(part.items))
        parts = [self._collect(run, merge) if isinstance(run, list) else run for run in runs or [[]]]
        return parts[0] if len(runs) < 2 and all(isinstance(run, list) for run in runs) else merge.with_parts(parts)

    def _collect(self, items: list[Value], merge: v.Merge) -> Value:
        return v.Collection(tuple(self._distinct(items) if merge.org == "set" else items), merge.org, place=merge.place)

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

    def _operand(self, value: Value, org: v.Org) -> Value:
        heads = self._bounds(value).upper
        if not heads.flags & COLLECTION_FLAGS and heads.within(PRESENT):
            return v.Collection((value,), org, place=value.place)
        if isinstance(value, v.Alt):
            return value.with_parts([self._operand(item, org) for item in value.items])
        if isinstance(value, v.Collection) and value.org == "set" and org != "set":
            return self._spell_out(value, org)
        if isinstance(value, v.Collection):
            return v.Collection(value.items, org, place=value.place)
        if isinstance(value, v.Merge) and (value.org != "set" or org == "set"):
            return self.join(v.Merge(value.items, org, place=value.place))
        return value

    def _spell_out(self, written: v.Collection, org: v.Org) -> Value:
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
        return v.any_of([self._apart(way, overlapping, org) for way in ways])

    def _apart(self, groups: list[list[Value]], overlapping: set[int], org: v.Org) -> Value:
        members: list[Value] = []
        earlier: list[v.Label] = []
        for group in groups:
            if id(group[0]) in overlapping:
                label = self._fresh()
                members.append(v.And((label, *group, *map(v.Not, earlier))))
                earlier.append(label)
            else:
                members.append(group[0])
        return v.Collection(tuple(members), org)
