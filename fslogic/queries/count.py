"""How many valid structures a type has."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeVar

from fslogic.counting.selection import Selection
from fslogic.counting.totals import show_count as show_count
from fslogic.counting.totals import total_of
from fslogic.model.errors import Error, Undecided
from fslogic.model.limits import check_time, deep, time_limit
from fslogic.model.values import Value
from fslogic.schema.schema import Schema

T = TypeVar("T")

_SECOND_OPINIONS = {"auto": ("csp", "z3"), "graph": ("csp", "z3"), "z3": ("csp", "graph"), "csp": ("graph", "z3")}
#: How many parts of a count are worth showing, and the seconds that they may take.
_MOST_SHARES, _SHARE_SECONDS = 30, 3


class Subtotal(NamedTuple):
    """How many of the counted structures have exactly this type, or if `below`, this one or a subtype."""

    type: str
    below: bool
    total: int | float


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
    return cross_checked(selection, total_of, _differ) if cross_check else total_of(selection)


@deep
def shares(selection: Selection) -> list[Subtotal]:
    """How a count divides among the types, or if they are many, among the direct subtypes.

    It is empty where there is nothing to divide, where the combinations of `only` may recur, and at a limit.
    """
    schema, name = selection.schema, selection.type
    hierarchy = schema.hierarchy
    if selection.only is not None or hierarchy.below(name) == hierarchy.bit(name):
        return []
    parts = [(each, False) for each in schema.subtypes(name) if schema.instantiable(each)]
    if len(parts) > _MOST_SHARES:
        parts = [(name, False)] * schema.instantiable(name)
        parts += [(each, each in hierarchy.children) for each in hierarchy.children[name]]
    with suppress(Undecided), time_limit(_SHARE_SECONDS):
        found = []
        for each, below in parts if len(parts) <= _MOST_SHARES else ():
            part = replace(selection, portion=hierarchy.below(each) if below else hierarchy.bit(each))
            found.append(Subtotal(each, below, total_of(part) if part.types else 0))
        return found
    return []


def _differ(first: int | float, second: int | float) -> str:
    return f"they count {show_count(first)} and {show_count(second)}"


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
