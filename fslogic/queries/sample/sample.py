"""Valid structures drawn at random, each as likely as any other."""

import random
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice

from fslogic.counting.selection import Selection
from fslogic.model.errors import InputError
from fslogic.model.limits import check_time, deep
from fslogic.model.values import Value
from fslogic.schema.schema import Schema


@deep
def sample(
    schema: Schema,
    type: str,
    n: int = 10,
    seed: int = 0,
    where: Value | None = None,
    only: Sequence[str] | None = None,
    max_depth: int | None = None,
    max_size: int | None = None,
) -> list[Value]:
    """`n` different structures of those that `count` counts, or all of them if there are fewer.

    The same seed gives the same ones, and a larger `n` only adds to them.
    """
    if n < 0:
        raise InputError(f"cannot draw {n} structures")
    selection = Selection(schema, type, where, only, max_depth, max_size)
    outcomes = [part.settle() for part in selection.parts()]
    if any(outcome.infinite for outcome in outcomes):
        raise InputError(
            f"{selection.type} has infinitely many structures, so none can be drawn uniformly; "
            "narrow it with --where, --only, --max-depth or --max-size, or use --pairwise"
        )
    starts = [0, *accumulate(outcome.members.size for outcome in outcomes)]
    drawn = []
    for rank in islice(_shuffled(starts[-1], random.Random(seed)), min(n, starts[-1])):
        part = bisect_right(starts, rank) - 1
        drawn.append(outcomes[part].members.at(rank - starts[part]))
    return drawn


def _shuffled(size: int, rng: random.Random) -> Iterator[int]:
    """The numbers below `size` in random order: a Fisher-Yates shuffle that stores only what it has moved."""
    moved: dict[int, int] = {}
    for position in range(size):
        check_time()
        other = rng.randrange(position, size)
        yield moved.get(other, other)
        moved[other] = moved.pop(position, position)
