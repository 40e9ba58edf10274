"""Formulas that say when the members of sets and bags pair off. They use no helper variables."""

from collections.abc import Callable, Sequence
from math import prod
from typing import TypeVar

from fslogic.model.errors import Undecided
from fslogic.model.limits import check_time
from fslogic.translate.formula import FALSE, TRUE, Circuit

T = TypeVar("T")

#: Members, each with the literal that says whether it is there.
Entries = Sequence[tuple[int, T]]

#: The most gates in the formula for one question.
MAX_GATES = 600_000
#: The most combinations of used and unused items among those of one set or bag that overlap.
MAX_STATES = 5000


def watch(circuit: Circuit, coming: int = 0) -> None:
    """Give up if time has run out, or if the formula is too large with the gates that are coming."""
    check_time()
    if len(circuit.gates) + coming > MAX_GATES:
        raise Undecided(f"the formula has more than {MAX_GATES:,} parts")


def reachable(circuit: Circuit, ways: dict[T, list[int]]) -> dict[T, int]:
    """The states that may be reached, each with the literal that says that one of its ways is taken."""
    return {state: literal for state, each in ways.items() if (literal := circuit.any(each)) != FALSE}


def own_items(circuit: Circuit, fits: Sequence[Sequence[int]], copies: Sequence[int]) -> int:
    """Each slot that fits any of some items can have one to itself.

    `fits[slot][item]` says that the slot is filled and fits, and there are `copies[item]` of each item.
    """
    if prod(count + 1 for count in copies) > MAX_STATES:
        raise Undecided(f"a set or bag has too many items that overlap (more than {MAX_STATES:,} combinations)")
    states = {tuple(copies): TRUE}
    for row in fits:
        watch(circuit)
        skipped = -circuit.any(row)
        following: dict[tuple[int, ...], list[int]] = {}
        for left, reached in states.items():
            following.setdefault(left, []).append(circuit.all((reached, skipped)))
            for item, fit in enumerate(row):
                if left[item] and fit != FALSE:
                    rest = (*left[:item], left[item] - 1, *left[item + 1 :])
                    following.setdefault(rest, []).append(circuit.all((reached, fit)))
        states = reachable(circuit, following)
    return circuit.any(states.values())


def _tally(circuit: Circuit, literals: Sequence[int], size: int) -> list[int]:
    """For each number from 1 to `size`, whether at least that many of the literals hold."""
    reached = [TRUE] + [FALSE] * size
    for literal in literals:
        for number in range(size, 0, -1):
            reached[number] = circuit.any((reached[number], circuit.all((reached[number - 1], literal))))
    return reached[1:]


def same_bag(circuit: Circuit, left: Entries[T], right: Entries[T], equal: Callable[[T, T], int]) -> int:
    """Both have the same members equally often."""
    size = max(len(left), len(right))

    def as_many(these: Sequence[int], those: Sequence[int]) -> int:
        watch(circuit)
        return circuit.all(map(circuit.iff, _tally(circuit, these, size), _tally(circuit, those, size)))

    def copies(entries: Entries[T], member: T) -> list[int]:
        return [circuit.all((there, equal(member, other))) for there, other in entries]

    each = [circuit.implies(there, as_many(copies(left, member), copies(right, member))) for there, member in left]
    return circuit.all([as_many([there for there, _ in left], [there for there, _ in right]), *each])


def among(circuit: Circuit, left: Entries[T], right: Entries[T], equal: Callable[[T, T], int]) -> int:
    """Each member on the left is also on the right."""
    watch(circuit)
    return circuit.all(
        circuit.implies(there, circuit.any(circuit.all((too, equal(member, other))) for too, other in right))
        for there, member in left
    )


def same_set(circuit: Circuit, left: Entries[T], right: Entries[T], equal: Callable[[T, T], int]) -> int:
    return circuit.all((among(circuit, left, right, equal), among(circuit, right, left, equal)))
