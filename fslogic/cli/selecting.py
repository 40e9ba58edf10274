"""The arguments that `count`, `enumerate` and `sample` share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from fslogic.cli import frame

F = TypeVar("F", bound=Callable[..., Any])

_SELECTION = [
    click.argument("fsd", type=frame.PATH),
    click.argument("type"),
    click.option("--where", multiple=True, metavar="STRUCTURE", help="Keep the structures that fit this. Repeatable."),
    frame.only_option,
    click.option(
        "--max-depth", type=click.IntRange(min=1), metavar="N", help="Nest structures at most N deep; the root is 1."
    ),
    click.option("--max-size", type=click.IntRange(min=0), metavar="N", help="Give collections at most N members."),
]
_ENGINE = [
    click.option(
        "--engine",
        type=click.Choice(["auto", "z3", "csp", "graph"]),
        default="auto",
        help="How to search. All give the same answer; the default is auto.",
    ),
    click.option("--cross-check", is_flag=True, help="Ask a second engine too, and fail if the two differ."),
]


def options(engines: bool) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for option in reversed(_SELECTION + _ENGINE * engines):
            function = option(function)
        return function

    return decorate
