"""`fslogic sample`."""

from typing import Any

import click

from fslogic.cli import frame, options

_DRAWS = 10


@frame.command(
    formats=frame.STRUCTURE_FORMATS,
    example="""
    fslogic sample tagset.xml noun -n 3 --seed 7
    fslogic sample tagset.xml verb --pairwise --format csv
    """,
)
@click.option(
    "-n", "draws", type=click.IntRange(min=0), metavar="N", help=f"How many to draw. The default is {_DRAWS}."
)
@click.option("--seed", type=int, default=0, metavar="S", help="Another seed gives other structures. The default is 0.")
@click.option("--pairwise", is_flag=True, help="Give a small set that holds every legal pair of feature values.")
@options.selection
def command(
    run: frame.Run, fsd: tuple[str, ...], draws: int | None, seed: int, pairwise: bool, **selection: Any
) -> int:
    """Draw valid structures of a type, or build a test suite.

    Each structure is as likely as any other, and none comes twice.
    """
    from fslogic.api.counting import Chosen

    if pairwise and draws is not None:
        raise click.UsageError("--pairwise takes as many structures as it needs, so -n does not go with it")
    chosen = Chosen(run.load(fsd), **selection)
    rows = chosen.sample(_DRAWS if draws is None else draws, seed, pairwise)
    run.structures(rows, chosen.core, chosen.columns)
    if draws is not None and len(rows) < draws:
        run.note(f"these {len(rows):,} are all that there are" if rows else "there is no such structure")
    return frame.YES
