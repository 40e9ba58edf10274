"""How many valid structures a type has."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

from fslogic.model.errors import Error, Undecided
from fslogic.model.limits import check_time, deep
from fslogic.model.schema import Schema
from fslogic.model.values import Value
from fslogic.queries.counting.selection import Selection

T = TypeVar("T")

_SECOND_OPINIONS = {"auto": ("csp", "z3"), "graph": ("csp", "z3"), "z3": ("csp", "graph"), "csp": ("graph", "z3")}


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
    return cross_checked(selection, _count, _differ) if cross_check else _count(selection)


def _differ(first: int | float, second: int | float) -> str:
    return f"they count {show_count(first)} and {show_count(second)}"


def _count(selection: Selection) -> int | float:
    if selection.schema.conventions.is_conjunctive(selection.type) and selection.evidently_infinite():
        return math.inf
    outcomes = []
    try:
        for part in selection.parts():
            outcomes.append(part.settle())
            if outcomes[-1].infinite:
                return math.inf
    except Undecided:
        check_time()
        if selection.evidently_infinite():
            return math.inf
        raise
    return sum([outcome.space.size for outcome in outcomes])


def cross_checked(selection: Selection, ask: Callable[[Selection], T], differ: Callable[[T, T], str]) -> T:
    """The answer of the chosen engine, once the first other engine that can answer has given the same."""
    answer, failures = ask(selection), []
    for engine in _SECOND_OPINIONS[selection.engine]:
        try:
            other = ask(replace(selection, engine=engine))
        except Undecided as failure:
            check_time()
            failures.append(f"{engine}: {failure}")
            continue
        if other != answer:
            engines = f"{selection.engine} and {engine}"
            raise Error(f"the engines {engines} disagree, which is a bug in fslogic: {differ(answer, other)}")
        return answer
    raise Undecided(f"no second engine could check the answer ({'; '.join(failures)})")


def show_count(total: int | float) -> str:
    """All the digits of a count, or `infinite`."""
    return "infinite" if isinstance(total, float) else f"{Decimal(total):f}"  # `str` refuses very long integers
