"""Smallest answers. Both depend on the given order alone, never on which solution or core the solver came upon."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from fslogic.translate.formula import Solution
from fslogic.translate.unfolding import Translation

if TYPE_CHECKING:
    from fslogic.engines.z3_session import Session

T = TypeVar("T")

#: With more nodes than this, a witness is shown as the solver finds it.
_MOST_NODES = 3000


def minimal_subset(items: Sequence[T], suffices: Callable[[list[T]], bool]) -> list[T]:
    """A subset that suffices, from which no item can be dropped. All the items together must suffice."""

    def shrink(kept: list[T], rest: Sequence[T], grew: bool) -> list[T]:
        if not rest or (grew and suffices(kept)):
            return []
        if len(rest) == 1:
            return list(rest)
        first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        late = shrink([*kept, *first], second, True)
        return shrink([*kept, *late], first, bool(late)) + late

    return shrink([], items, True)


def least_solution(translation: Translation, session: Session, literals: list[int]) -> Solution:
    """After a successful check: the solution with each node in turn absent if it can be, or else in its first class."""
    circuit, tree = translation.circuit, translation.tree
    if len(tree.nodes) > _MOST_NODES:
        return session.solution()
    variables = [node.variable for node in tree.nodes] + [digit for each in tree.identity.values() for digit in each]
    choices = [[circuit.equals(variable, value) for value in range(circuit.sizes[variable])] for variable in variables]
    choices[:0] = [[each[0], -each[0]] for each in choices[: len(tree.nodes)]]
    forced = session.forced(literals, [choice for each in choices for choice in each]) or set()
    choices = [[choice for choice in reversed(each) if -choice not in forced] for each in choices]
    choices = [each for each in choices if len(each) > 1]
    start = 0
    while True:
        # Find the longest run of first choices that can stand, then take the next choice where it ends.
        wanted = [each[-1] for each in choices]
        end = len(wanted)
        while not session.check([*literals, *wanted[:end]]):
            core = session.core()
            end = max(at for at in range(start, end) if wanted[at] in core)
        if end == len(wanted):
            return session.solution()
        choices[end].pop()
        start = end
