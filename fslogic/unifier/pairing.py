"""Pairing the members of a set or bag with the items that describe them."""

from collections.abc import Callable, Hashable, Sequence

from fslogic.model.ground import is_single
from fslogic.model.limits import check_time
from fslogic.model.values import Atom, Collection, Structure, Value

Fits = Callable[[Value, Value], bool]


def _outline(value: Value, depth: int = 3) -> Hashable:
    """The atoms near the top of a value. A member and an item with the same outline are likely to fit."""
    if isinstance(value, Structure) and depth:
        return frozenset([(name, _outline(part, depth - 1)) for name, part in value.features.items()])
    if isinstance(value, Collection) and depth:
        return frozenset([_outline(item, depth - 1) for item in value.items])
    return value if isinstance(value, Atom) else None


def _by_outline(values: Sequence[Value]) -> dict[Hashable, list[int]]:
    found: dict[Hashable, list[int]] = {}
    for position, value in enumerate(values):
        found.setdefault(_outline(value), []).append(position)
    return found


class Pairing:
    """Which members fit which items. Items that are single atoms are looked up, not tried one by one."""

    def __init__(self, members: Sequence[Value], items: Sequence[Value], fits: Fits) -> None:
        self._members, self._items, self._fits = members, items, fits
        self._points: dict[Value, list[int]] = {}
        self._loose: list[int] = []
        for position, item in enumerate(items):
            (self._points.setdefault(item, []) if is_single(item) else self._loose).append(position)

    def each_item_has_a_member(self) -> bool:
        atoms = {member for member in self._members if isinstance(member, Atom)}
        alike = _by_outline(self._members) if self._loose else {}
        return atoms.issuperset(self._points) and all(self._has_member(self._items[at], alike) for at in self._loose)

    def _has_member(self, item: Value, alike: dict[Hashable, list[int]]) -> bool:
        check_time()
        likely = [self._members[at] for at in alike.get(_outline(item), ())[:1]]
        return any(self._fits(member, item) for group in (likely, self._members) for member in group)

    def each_member_has_its_own_item(self) -> bool:
        # A member loses nothing by taking an item that only its own value fits.
        unused = {atom: len(positions) for atom, positions in self._points.items()}
        rest = []
        for member in self._members:
            if isinstance(member, Atom) and unused.get(member):
                unused[member] -= 1
            else:
                rest.append(member)
        items = [self._items[position] for position in self._loose]
        if len(rest) > len(items):
            return False
        alike, unplaced = _by_outline(items), []
        holder: dict[int, int] = {}
        for at, member in enumerate(rest):
            likely = alike.get(_outline(member))
            if likely and self._fits(member, items[likely[-1]]):
                holder[likely.pop()] = at
            else:
                unplaced.append(at)
        free = [item for item in reversed(range(len(items))) if item not in holder]
        for at in unplaced:
            while free[-1] in holder:
                free.pop()
            if self._fits(rest[at], items[free[-1]]):
                holder[free[-1]] = at
            elif not self._place(at, rest, items, holder):
                return False
        return True

    def _place(self, start: int, members: list[Value], items: list[Value], holder: dict[int, int]) -> bool:
        """Find an item for one more member, moving others along if need be. `holder` gives the member of an item."""
        came_by: dict[int, int | None] = {}
        queue: list[tuple[int, int | None]] = [(start, None)]
        order = sorted(range(len(items)), key=holder.__contains__)
        for member, held in queue:
            check_time()
            for item in order:
                if item in came_by or not self._fits(members[member], items[item]):
                    continue
                came_by[item] = held
                if item in holder:
                    queue.append((holder[item], item))
                    continue
                while (previous := came_by[item]) is not None:
                    holder[item], item = holder[previous], previous
                holder[item] = start
                return True
        return False
