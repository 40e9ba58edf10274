"""The counts and the counting graphs of many types, within a budget."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from fslogic.model.errors import Undecided
from fslogic.model.limits import time_limit
from fslogic.model.schema import Schema
from fslogic.queries.count import count
from fslogic.queries.count_picks import explorer

_SECONDS_EACH = 10
_SECONDS_IN_ALL = 120
_NODES_IN_ALL = 300_000


class Size(NamedTuple):
    """A count, `math.inf`, or None if the budget did not reach. `graph` is what `explorer` gives."""

    total: int | float | None = None
    graph: dict[str, Any] | None = None


def sizes(schema: Schema, names: Iterable[str]) -> Iterator[tuple[str, Size]]:
    """The size of each type. Those with the fewest subtypes come first, since they cost least."""
    end, nodes = time.monotonic() + _SECONDS_IN_ALL, 0
    for name in sorted(names, key=lambda name: schema.hierarchy.below(name).bit_count()):
        total = graph = None
        if time.monotonic() < end:
            with suppress(Undecided), time_limit(_SECONDS_EACH):
                total = count(schema, name)
                if isinstance(total, int) and total and nodes < _NODES_IN_ALL:
                    graph = explorer(schema, name)
        nodes += len(graph["nodes"]) if graph else 0
        yield name, Size(total, graph)
