"""The answer of `count`, and what `enumerate` says of a number that is too large to list."""

from fslogic.formats.json_writer import dumps
from fslogic.queries.count import show_count


def line(type_name: str, total: int | float, as_json: bool) -> str:
    digits = '"infinite"' if as_json and isinstance(total, float) else show_count(total)
    return f'{{"type": {dumps(type_name)}, "count": {digits}}}\n' if as_json else f"{digits}\n"


def too_many(total: int | float | None, most: int, shown: int, compact: bool) -> str:
    """There are more than `most` rows. `total` is None if the number of structures is unknown."""
    endless = isinstance(total, float)
    amount = f"more than {most:,}" if total is None else "infinitely many" if endless else show_count(total)
    rows = f" in more than {most:,} rows" if compact or endless else ""
    fewer = "--where or --only to narrow them" if compact else "--compact for a few descriptions"
    return (
        f"there are {amount} structures{rows}, so only the first {shown} are shown; "
        f"use --limit N for more, {fewer}, or a pipe or -o FILE for all"
    )
