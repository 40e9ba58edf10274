"""`fslogic enumerate`."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any

import click

from fslogic.cli import frame, options
from fslogic.model.errors import Undecided
from fslogic.model.limits import check_time
from fslogic.model.values import Value

#: More rows than this do not go to a terminal unless --limit asks for them. It gets a few, as a taste.
_FLOOD, _TASTE = 10_000, 5
_BATCH = 1000


@frame.command(
    formats=frame.STRUCTURE_FORMATS,
    example="""
    fslogic enumerate tagset.xml noun --where '[case=gen]'
    fslogic enumerate tagset.xml verb --compact
    fslogic enumerate tagset.xml verb --format tei --library -o tags.xml
    """,
)
@click.option("--limit", type=click.IntRange(min=0), metavar="N", help="Stop after N rows.")
@click.option("--compact", is_flag=True, help="Give a few disjoint descriptions that together hold all structures.")
@click.option("--library", is_flag=True, help="With --format tei, write an fLib, and structures that point into it.")
@options.selection
@options.engine
def command(
    run: frame.Run,
    fsd: tuple[str, ...],
    limit: int | None,
    compact: bool,
    library: bool,
    engine: str,
    cross_check: bool,
    **selection: Any,
) -> int:
    """List the valid structures of a type.

    Each structure of the type and its subtypes comes once, without its absent features. A feature with infinitely
    many values is left as a description.
    """
    from fslogic.api import writing
    from fslogic.api.counting import Chosen
    from fslogic.render.answers.count import too_many

    if library and run.format not in ("text", "tei"):
        raise click.UsageError("--library goes with --format tei")
    chosen = Chosen(run.load(fsd), **selection)
    rows = chosen.enumerate(compact, engine, cross_check)
    flood, total = False, None
    if limit is not None:
        rows = (row for _, row in zip(range(limit), rows, strict=False))
    elif run.look.terminal:
        held = list(islice(rows, _FLOOD + 1))
        if flood := len(held) > _FLOOD:
            with suppress(Undecided):
                total = chosen.count()
        rows = iter(held[:_TASTE] if flood else held)
        if not held:
            run.note("there is no such structure")
    rows = chain.from_iterable(_batches(run, rows))
    if library:
        run.write(writing.library(run, rows))
    else:
        run.structures(rows, chosen.core, chosen.columns)
    if flood:
        run.note(too_many(total, _FLOOD, _TASTE, compact))
    return frame.YES


def _batches(run: frame.Run, rows: Iterator[Value]) -> Iterator[list[Value]]:
    """The rows in growing batches, between which progress is shown and the time limit is checked."""
    done = 0
    while batch := list(islice(rows, min(done + 1, _BATCH))):
        yield batch
        done += len(batch)
        run.progress("listing", done)
        check_time()
