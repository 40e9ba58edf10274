"""The counts and the counting graphs of many types, within a budget."""

import math
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from fslogic.counting.picks import explorer
from fslogic.counting.totals import Totals
from fslogic.model.errors import Undecided
from fslogic.model.limits import deep, time_limit
from fslogic.schema.ranges import ranges_for
from fslogic.schema.schema import Schema

#: Whether a round is for conjunctive types, and its seconds for each type and for all. The quick round keeps a few hard
#: types from starving the others. Conjunctive types that are not counted at once are recursive: more time seldom helps.
_ROUNDS = ((False, 0.25, 90), (False, 10, 30), (True, 0.1, 30))
_NODES_IN_ALL = 300_000
#: An explorer repeats all that its type inherits and holds. Of the types in longer chains, only so many get one.
_LONG_CHAIN, _IN_LONG_CHAINS = 32, 10


class Size(NamedTuple):
    """A count or `math.inf`, and what `explorer` gives if the budget reached that far."""

    total: int | float
    graph: dict[str, Any] | None = None


@deep
def sizes(schema: Schema, names: Iterable[str], progress: Callable[[int, int], None]) -> dict[str, Size]:
    """The sizes of those types for which the budget is enough. Those with the fewest subtypes and levels come first."""
    below, height = schema.hierarchy.below, ranges_for(schema).height
    waiting = dict.fromkeys(sorted(names, key=lambda name: (below(name).bit_count(), height(below(name)))))
    found: dict[str, Size] = {}
    asked, nodes, totals = len(waiting), 0, Totals(schema)
    chained, room = _in_long_chains(schema), _IN_LONG_CHAINS
    for conjunctive, each, in_all in _ROUNDS:
        end = time.monotonic() + in_all
        for name in [name for name in waiting if schema.conventions.is_conjunctive(name) == conjunctive]:
            if time.monotonic() > end:
                break
            progress(asked - len(waiting), asked)
            with suppress(Undecided), time_limit(each):
                if name not in found:
                    found[name] = Size(totals.of(name))
                total = found[name].total
                if isinstance(total, int) and total > 1 and nodes < _NODES_IN_ALL and (room or name not in chained):
                    if graph := explorer(schema, name):
                        found[name] = Size(total, graph)
                        nodes += len(graph["nodes"])
                    room -= name in chained
                del waiting[name]
    return found


def _in_long_chains(schema: Schema) -> set[str]:
    """The types in a long line of inheritance, and those whose structures have many levels."""
    hierarchy, height = schema.hierarchy, ranges_for(schema).height
    depths: dict[str, int] = {}
    for name in sorted(schema.names, key=lambda name: -hierarchy.below(name).bit_count()):
        depths[name] = 1 + max([depths.get(base, 0) for base in hierarchy.bases[name]], default=0)
    low = sum(hierarchy.bit(name) for name, depth in depths.items() if depth > _LONG_CHAIN)
    below = {name: hierarchy.below(name) for name in depths if not schema.conventions.is_conjunctive(name)}
    return {name for name, types in below.items() if types & low or _LONG_CHAIN < height(types) < math.inf}
