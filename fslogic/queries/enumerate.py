"""The valid structures of a type, one by one or in a few descriptions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from fslogic.counting.inductive import closed
from fslogic.counting.selection import Selection
from fslogic.counting.spaces import Beyond
from fslogic.model.errors import Undecided
from fslogic.model.labels import canonical, conjoin
from fslogic.model.limits import deep
from fslogic.model.values import Some, Value, walk
from fslogic.queries.count import cross_checked
from fslogic.queries.readable import readable
from fslogic.schema.schema import Schema
from fslogic.translate.formula import TRUE

#: The most rows that a cross-check holds in memory.
MAX_COMPARED = 200_000


@deep
def structures(
    schema: Schema,
    type: str,
    where: Value | None = None,
    only: Sequence[str] | None = None,
    max_depth: int | None = None,
    max_size: int | None = None,
    engine: str = "auto",
    compact: bool = False,
    cross_check: bool = False,
) -> Iterator[Value]:
    """The structures that `count` counts, lazily. Absent features are left out, and endless values described.

    `compact` gives disjoint descriptions instead. With `cross_check`, two engines first list the same structures.
    """
    selection = Selection(schema, type, where, only, max_depth, max_size, engine)
    if cross_check:
        cross_checked(selection, _all_rows, _differ)
    rows = _rows(selection, compact)
    # The first row works out the nested types, which may need the large stack that only this call has.
    return chain(list(islice(rows, 1)), rows)


def _rows(selection: Selection, compact: bool) -> Iterator[Value]:
    return chain.from_iterable([_part_rows(part, compact) for part in selection.parts()])


def _part_rows(selection: Selection, compact: bool) -> Iterator[Value]:
    outcome = selection.settle(for_rows=True)
    if outcome.census:
        rows = outcome.census.values()
        return (readable(selection.schema, closed(selection.schema, row)) for row in rows) if compact else rows
    space = outcome.space if outcome.whole else selection.outline()
    rows = space.descriptions() if compact else space.rows()
    if not outcome.whole:
        more = Beyond(space, space.encoding.beyond if selection.only is None else TRUE)
        further = more.descriptions() if compact else more.rows()
        if (
            selection.only is None
            and (where := selection.where)
            and any(isinstance(part, Some) for part in walk(where))
        ):
            # No outline is deep enough to settle a search.
            further = (conjoin(row, where) for row in further)
        rows = chain(rows if selection.only is None else (), further)
    if not (compact or outcome.infinite):
        return rows
    return (canonical(readable(selection.schema, row, guards=compact)) for row in rows)


def _all_rows(selection: Selection) -> Counter[Value]:
    rows = Counter(islice(_rows(selection, False), MAX_COMPARED + 1))
    if rows.total() > MAX_COMPARED:
        raise Undecided(f"a cross-check compares at most {MAX_COMPARED:,} rows; narrow it with --where or --only")
    return rows


def _differ(first: Counter[Value], second: Counter[Value]) -> str:
    row = next(iter((first - second) + (second - first)))
    return f"they list {row} {first[row]} and {second[row]} times"


def features(schema: Schema, type: str, only: Sequence[str] | None = None) -> list[str] | None:
    """The features that rows may have, in their order; None if the type is open, so that only the rows can tell."""
    selection = Selection(schema, type, only=only)
    if selection.wanted is not None:
        return list(selection.wanted)
    infos = [schema.info(name) for name in schema.hierarchy.names(selection.types)]
    if any(info.open for info in infos):
        return None
    return list(dict.fromkeys(name for info in infos for name in info.features))
