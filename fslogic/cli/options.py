"""The arguments and options that several commands share."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, TypeVar

import click

from fslogic.cli.frame import PATH

F = TypeVar("F", bound=Callable[..., Any])


def _together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    return lambda function: reduce(lambda made, option: option(made), reversed(options), function)


def _words(values: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(word.strip() for value in values for word in value.split(",") if word.strip()))


def _some(context: click.Context, _option: click.Parameter, files: tuple[str, ...]) -> tuple[str, ...]:
    if not (files or context.resilient_parsing):
        raise click.UsageError("an argument is missing: give FSD and TYPE")
    return files


fsd = click.option(
    "--fsd", multiple=True, type=PATH, metavar="FSD", help="Use these declarations, not a document's own. Repeatable."
)
finite = click.option(
    "--finite", is_flag=True, help="Leave out structures with a cycle, so that induction over the depth can be used."
)
type = click.option("--type", metavar="TYPE", help="Give untyped outermost structures this type.")
ignore = click.option(
    "--ignore",
    multiple=True,
    metavar="CODE",
    callback=lambda _context, _option, values: frozenset(_words(values)),
    help="Leave out the findings with this code. Repeatable.",
)
only = click.option(
    "--only",
    multiple=True,
    metavar="F,G",
    callback=lambda _context, _option, values: _words(values) or None,
    help="Take the distinct combinations of these features alone.",
)
#: With `type`, these two give the fields of an `api.corpora.Inputs`.
inputs = click.argument("sources", metavar="INPUT...", nargs=-1, required=True, type=PATH)
spread = _together(
    click.option(
        "--jobs",
        type=click.IntRange(min=1),
        metavar="N",
        help="Spread the files over N processes. The default is as many as pay.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Spread the files over the workers of a Dask cluster."),
)
#: An FSD, and the arguments of an `api.counting.Chosen`.
selection = _together(
    click.argument("fsd", nargs=-1, metavar="FSD...", type=PATH, callback=_some),
    click.argument("type"),
    click.option("--where", multiple=True, metavar="STRUCTURE", help="Keep the structures that fit this. Repeatable."),
    only,
    click.option(
        "--max-depth", type=click.IntRange(min=1), metavar="N", help="Nest structures at most N deep; the root is 1."
    ),
    click.option("--max-size", type=click.IntRange(min=0), metavar="N", help="Give collections at most N members."),
)
engine = _together(
    click.option(
        "--engine",
        type=click.Choice(["auto", "z3", "csp", "graph"]),
        default="auto",
        help="How to search. All give the same answer; the default is auto.",
    ),
    click.option("--cross-check", is_flag=True, help="Ask a second engine too, and fail if the two differ."),
)
