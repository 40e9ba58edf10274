"""A smallest set that meets each of many sets. A set is an integer, with a bit for each of its items."""

from collections.abc import Callable, Iterable
from heapq import nsmallest

from fslogic.model.limits import check_time
from fslogic.translate.formula import FALSE, TRUE, Circuit, bits

#: How many of the sets that a solution misses the solver is told at a time.
_TOLD = 40


def smallest_hitting(size: int, missed: Callable[[int], Iterable[int]], shunned: int = 0) -> int:
    """The least set of items below `size` for which `missed` gives no set that it fails to meet. None may be empty.

    The solver refutes every smaller size. Among equals, that with the fewest `shunned` items is taken, and then that
    with the earliest ones, so the answer does not depend on the solver's luck.
    """
    if not set(missed(0)):
        return 0
    from fslogic.engines.z3_session import Session

    circuit = Circuit()
    taken = [circuit.equals(circuit.variable(2), 1) for _ in range(size)]
    session = Session(circuit)
    session.declare(taken)

    def solve(assumptions: list[int]) -> int | None:
        """The sets are too many to list, so the solver hears of those that its solutions miss, smallest first."""
        while (solution := session.solve(assumptions)) is not None:
            check_time()
            chosen = sum(value << item for item, value in enumerate(solution))
            sets = nsmallest(_TOLD, set(missed(chosen)), key=lambda each: (each.bit_count(), each))
            if not sets:
                return chosen
            session.add([circuit.any([taken[item] for item in bits(each)]) for each in sets])
        return None

    fixed, best = list[int](), 0
    for counted in [taken, *[[taken[item] for item in bits(shunned)]] * bool(shunned)]:
        # For each start of the list, whether it has more than so many items that are taken.
        more = [TRUE] * (len(counted) + 1)
        while True:
            fewer, more = more, [FALSE]
            for position, literal in enumerate(counted):
                more.append(circuit.any([more[-1], circuit.all([fewer[position], literal])]))
            if (found := solve([*fixed, -more[-1]])) is not None:
                break
        fixed, best = [*fixed, -more[-1]], found
    for item, literal in enumerate(taken):
        if not best >> item:
            break
        if not best >> item & 1:
            best = solve([*fixed, literal]) or best
        fixed.append(literal if best >> item & 1 else -literal)
    return best
