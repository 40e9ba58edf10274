"""The answer of `count`, and what `enumerate` says of a number that is too large to list."""

from collections.abc import Sequence

from fslogic.formats.json_writer import dumps
from fslogic.queries.count import Subtotal, show_count
from fslogic.render.answers.page import Page


def line(type_name: str, total: int | float, as_json: bool) -> str:
    digits = '"infinite"' if as_json and isinstance(total, float) else show_count(total)
    return f'{{"type": {dumps(type_name)}, "count": {digits}}}\n' if as_json else f"{digits}\n"


def say_shares(page: Page, type_name: str, total: int | float, shares: Sequence[Subtotal]) -> None:
    width = min(max([len(show_count(share.total)) for share in shares], default=0), 24)
    for share in shares:
        which = " itself" if share.type == type_name else " and its subtypes" * share.below
        page.say(f"  {show_count(share.total):>{width}}  {share.type}{which}")
    if isinstance(total, int) and sum(share.total for share in shares) > total:
        page.note("a type with several bases is counted under each, but once in the total")
    if any(share.type == type_name and share.total for share in shares):
        page.note(
            f"a structure may have just the type {type_name}, and no subtype; "
            f"to rule that out, declare 'abstract type {type_name}' in .fsl, or use --leaf-types"
        )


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
