"""How many valid structures a type has."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from fslogic.model.errors import Error, Undecided
from fslogic.model.limits import check_time, deep
from fslogic.model.schema import Schema
from fslogic.model.values import Value
from fslogic.queries.count_selection import Selection


@deep
def count(
    schema: Schema,
    type: str,
    where: Value | None = None,
    only: Sequence[str] | None = None,
    max_depth: int | None = None,
    max_size: int | None = None,
    engine: str = "auto",
    cross_check: bool = False,
) -> int | float:
    """The number of valid acyclic structures of a type and its subtypes, or `math.inf`. Raises `Undecided` at a limit.

    With `cross_check`, a second engine must give the same number.
    """
    selection = Selection(schema, type, where, only, max_depth, max_size, engine)
    total = _count(selection)
    if cross_check:
        second = second_opinion(selection)
        try:
            other = _count(second)
        except Undecided as failure:
            raise Undecided(f"the count is {show_count(total)}, but it was not cross-checked: {failure}") from None
        if other != total:
            raise disagreement(selection, f"they count {show_count(total)} and {show_count(other)}")
    return total


def _count(selection: Selection) -> int | float:
    if selection.schema.declarations.tdl and selection.evidently_infinite():
        return math.inf
    try:
        outcome = selection.settle()
    except Undecided:
        check_time()
        if selection.evidently_infinite():
            return math.inf
        raise
    return math.inf if outcome.infinite else outcome.space.size


def second_opinion(selection: Selection) -> Selection:
    """The same question for an engine that shares no search with the chosen one."""
    return replace(selection, engine="graph" if selection.engine == "csp" else "csp")


def disagreement(selection: Selection, how: str) -> Error:
    engines = f"{selection.engine} and {second_opinion(selection).engine}"
    return Error(f"the engines {engines} disagree: {how}. This is a bug in fslogic; trust neither answer")


def show_count(total: int | float) -> str:
    """All the digits of a count, or `infinite`."""
    return "infinite" if isinstance(total, float) else f"{Decimal(total):f}"  # `str` refuses very long integers
