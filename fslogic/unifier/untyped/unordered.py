"""Sets and bags without labels: how their members pair off."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

from fslogic.model.ground import WORDS, is_ground, is_single
from fslogic.model.values import Collection, Org, Value, any_of
from fslogic.unifier.outcomes import Failure, NeedsSolver
from fslogic.unifier.pairing import Fits, Pairing

Meet = Callable[[Value, Value], Value]

#: The most partial pairings that are tried before the question goes to the solver.
_MAX_STEPS = 2000


class Keys:
    """Gives a key to each description that only one value fits, and the same key where that value is the same."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[int | None, Value]] = {}
        self._numbers: dict[Hashable, int] = {}

    def __call__(self, value: Any) -> Hashable | None:
        kind = value.__class__
        if kind in WORDS:
            return kind, value.value
        if kind is not Collection:
            return (value.low, value.unit) if is_single(value) else None
        if id(value) not in self._known:
            keys = [self(item) for item in value.items]
            number = None
            if None not in keys:
                held = Counter(keys).items() if value.org == "bag" else keys
                shape = value.org, tuple(held) if value.org == "list" else frozenset(held)
                number = self._numbers.setdefault(shape, len(self._numbers))
            self._known[id(value)] = number, value
        return self._known[id(value)][0]


def without_repeats(items: Sequence[Value]) -> tuple[Value, ...]:
    """The items of a set, with each ground one once."""
    key, kept = Keys(), dict[Hashable, Value]()
    for position, item in enumerate(items):
        found = key(item)
        kept.setdefault(-1 - position if found is None else found, item)
    return tuple(kept.values())


def _cancel(ours: Sequence[Any], theirs: Sequence[Any]) -> tuple[list[Any], list[Any], list[Any]]:
    """The ground items that both sides have, and what is left of each side."""
    key = Keys()
    common = Counter(map(key, ours)) & Counter(map(key, theirs))
    del common[None]

    def split(items: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        wanted, taken, rest = common.copy(), list[Any](), list[Any]()
        for item in items:
            (taken if wanted[found := key(item)] > 0 else rest).append(item)
            wanted[found] -= 1
        return taken, rest

    return *split(ours), split(theirs)[1]


def covers(org: Org, items: Sequence[Value], members: Sequence[Any], fits: Fits) -> bool:
    """Whether each item can take a member that fits it so that all are taken: in a bag once, in a set at least once."""
    if len(items) < len(members) or (org == "bag" and len(items) > len(members)):
        return False
    _, items, rest = _cancel(items, members)
    if not Pairing(rest, items, fits).each_member_has_its_own_item():
        return False
    return len(items) == len(rest) or Pairing(members, items, fits).each_item_has_a_member()


def meet(left: Collection, right: Collection, meet_items: Meet) -> Value:
    """What fits two sets or two bags: an alternative for each way in which their members can pair off."""

    def attempt(one: Value, other: Value) -> Value | None:
        try:
            return meet_items(one, other)
        except Failure:
            return None

    for ground, other in (left, right), (right, left):
        if is_ground(ground):
            if not covers(left.org, other.items, ground.items, lambda member, item: bool(attempt(item, member))):
                raise Failure(left, right)
            return ground
    if left == right:
        return left
    common, ours, theirs = _cancel(left.items, right.items) if left.org == "bag" else ([], left.items, right.items)
    if len(ours) * len(theirs) > _MAX_STEPS:
        raise NeedsSolver
    edges = [[at for at, other in enumerate(theirs) if attempt(one, other)] for one in ours]
    ways = []
    for groups in _groupings(left.org, edges, len(theirs)):
        try:
            items = [reduce(meet_items, [*(ours[at] for at in a), *(theirs[at] for at in b)]) for a, b in groups]
        except Failure:
            continue
        ways.append(replace(left, items=without_repeats(items) if left.org == "set" else (*common, *items)))
    if not ways:
        raise Failure(left, right)
    return any_of(ways)


Groups = list[tuple[list[int], list[int]]]


def _groupings(org: Org, edges: list[list[int]], size: int) -> Iterator[Groups]:
    """The ways to part the items of two sides into groups that hold items of both, and just one of at least one."""
    stack: list[tuple[int, Groups]] = [(0, [])]
    for _ in range(_MAX_STEPS):
        if not stack:
            return
        step, groups = stack.pop()
        taken = {at for _, theirs in groups for at in theirs}
        following: list[Groups] = []
        if step < len(edges):
            following = [[*groups, ([step], [at])] for at in edges[step] if at not in taken]
            for place, (ours, theirs) in enumerate(groups if org == "set" else ()):
                if theirs[0] in edges[step]:
                    following.append([*groups[:place], ([*ours, step], theirs), *groups[place + 1 :]])
        elif len(taken) == size:
            yield groups
        else:
            at = min(set(range(size)) - taken)
            for place, (ours, theirs) in enumerate(groups):
                if len(ours) == 1 and at in edges[ours[0]]:
                    following.append([*groups[:place], (ours, [*theirs, at]), *groups[place + 1 :]])
        stack += [(step + 1, each) for each in reversed(following)]
    raise NeedsSolver
