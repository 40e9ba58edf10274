"""A smallest set that meets each of many sets. A set is an integer, with a bit for each of its items."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from heapq import nsmallest
from itertools import combinations, islice
from typing import NamedTuple

from fslogic.model.errors import Undecided
from fslogic.model.limits import check_time
from fslogic.translate.formula import FALSE, TRUE, Circuit, bits

#: How many of the sets that a solution misses the solver is told at a time.
_TOLD = 40
#: For one question: how many solutions are tried, and the work of all checks together, in z3's units.
MAX_ROUNDS, MAX_WORK = 2_000, 20_000_000
#: Once the solver has given up: how many pairs of items are exchanged in search of a smaller set.
_EXCHANGES = 150

Missed = Callable[[int], Iterable[int]]


class Hitting(NamedTuple):
    """A set, and the size below which there is proved to be none."""

    chosen: int
    at_least: int


def smallest_hitting(size: int, missed: Missed, shunned: int = 0) -> Hitting:
    """The least set of items below `size` for which `missed` gives no set that it fails to meet. None may be empty.

    The solver refutes every smaller size. Among equals, that with the fewest `shunned` items is taken, and then that
    with the earliest ones, so the answer does not depend on the solver's luck. At a limit of work, it is the best set
    that was found.
    """
    if not set(missed(0)):
        return Hitting(0, 0)
    best, at_least = None, 1
    try:
        for found in _search(size, missed, shunned):
            if found is None:
                at_least += 1
            else:
                best = found
    except Undecided:
        check_time()
    return Hitting(_small(missed) if best is None else best, at_least)


def _search(size: int, missed: Missed, shunned: int) -> Iterator[int | None]:
    """None for each size from 1 on that is too small, and then ever better sets of the next size."""
    from fslogic.engines.z3_session import Session

    circuit = Circuit()
    taken = [circuit.equals(circuit.variable(2), 1) for _ in range(size)]
    session = Session(circuit)
    session.declare(taken)
    rounds, work = MAX_ROUNDS, MAX_WORK

    def solve(assumptions: list[int]) -> int | None:
        """The sets are too many to list, so the solver hears of those that its solutions miss, smallest first."""
        nonlocal rounds, work
        while rounds and work > 0:
            solution, work = session.solve_within(assumptions, work)
            if solution is None:
                return None
            rounds -= 1
            chosen = sum(value << item for item, value in enumerate(solution))
            sets = nsmallest(_TOLD, set(missed(chosen)), key=lambda each: (each.bit_count(), each))
            if not sets:
                return chosen
            session.add([circuit.any([taken[item] for item in bits(each)]) for each in sets])
        raise Undecided("the search for a smallest set reached its limit of work")

    def bounds(counted: list[int]) -> Iterator[int]:
        """Literals for: at most none of these are taken, at most one, and so on."""
        # For each start of the list, whether it has more than so many items that are taken.
        more = [TRUE] * (len(counted) + 1)
        while True:
            fewer, more = more, [FALSE]
            for position, literal in enumerate(counted):
                more.append(circuit.any([more[-1], circuit.all([fewer[position], literal])]))
            yield -more[-1]

    sizes = islice(bounds(taken), 1, None)
    while (best := solve(fixed := [next(sizes)])) is None:
        yield None
    yield best
    for bound in bounds([taken[item] for item in bits(shunned)]) if shunned else ():
        if found := solve([*fixed, bound]):
            fixed.append(bound)
            yield (best := found)
            break
    for item, literal in enumerate(taken):
        if not best >> item:
            break
        if not best >> item & 1:
            yield (best := solve([*fixed, literal]) or best)
        fixed.append(literal if best >> item & 1 else -literal)


def _small(missed: Missed) -> int:
    """A set of which no item can be left out, found without the solver."""

    def grown(chosen: int, barred: int = 0) -> int:
        while counts := Counter(item for each in missed(chosen) for item in bits(each & ~barred or each)):
            check_time()
            chosen |= 1 << max(sorted(counts), key=counts.__getitem__)
        return chosen

    def pruned(chosen: int) -> int:
        for item in reversed(list(bits(chosen))):
            if not any(missed(chosen ^ 1 << item)):
                chosen ^= 1 << item
        return chosen

    best = pruned(grown(0))
    pairs = combinations(bits(best), 2)
    for _ in range(_EXCHANGES):
        out = sum(1 << item for item in next(pairs, ()))
        if out and (other := grown(best ^ out, out)).bit_count() < best.bit_count():
            best = pruned(other)
            pairs = combinations(bits(best), 2)
    return best
