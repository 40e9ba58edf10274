"""What the commands that read a corpus share."""

from collections.abc import Callable
from typing import TypeVar

import click

from fslogic.cli import frame

F = TypeVar("F", bound=Callable[..., int])

inputs_argument = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=frame.PATH)
_jobs = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Spread the files over N processes. The default is as many as pay.",
)
_scheduler = click.option("--scheduler", metavar="ADDRESS", help="Spread the files over the workers of a Dask cluster.")


def spread_options(function: F) -> F:
    return _jobs(_scheduler(function))
