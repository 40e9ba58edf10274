"""The counts and the counting graphs of many types, within a budget."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from fslogic.model.errors import Undecided
from fslogic.model.limits import time_limit
from fslogic.model.schema import Schema
from fslogic.queries.counting.count import count
from fslogic.queries.counting.picks import explorer

#: Seconds for each type and for all, in each round. The quick round keeps a few hard types from starving the others.
_ROUNDS = ((0.25, 90), (10, 30))
#: In a grammar, the types that are not counted at once are recursive, and more time seldom helps.
_TDL_ROUNDS = ((0.1, 30),)
_NODES_IN_ALL = 300_000


class Size(NamedTuple):
    """A count or `math.inf`, and what `explorer` gives if the budget reached that far."""

    total: int | float
    graph: dict[str, Any] | None = None


def sizes(schema: Schema, names: Iterable[str], progress: Callable[[int, int], None]) -> dict[str, Size]:
    """The sizes of those types for which the budget is enough. Those with the fewest subtypes are tried first."""
    waiting = dict.fromkeys(sorted(names, key=lambda name: schema.hierarchy.below(name).bit_count()))
    found: dict[str, Size] = {}
    asked, nodes = len(waiting), 0
    for each, in_all in _TDL_ROUNDS if schema.declarations.tdl else _ROUNDS:
        end = time.monotonic() + in_all
        for name in list(waiting):
            if time.monotonic() > end:
                break
            progress(asked - len(waiting), asked)
            with suppress(Undecided), time_limit(each):
                if name not in found:
                    found[name] = Size(count(schema, name))
                total = found[name].total
                if isinstance(total, int) and total > 1 and nodes < _NODES_IN_ALL and (graph := explorer(schema, name)):
                    found[name] = Size(total, graph)
                    nodes += len(graph["nodes"])
                del waiting[name]
    return found
