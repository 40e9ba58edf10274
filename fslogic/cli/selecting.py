"""The arguments that `count`, `enumerate` and `sample` share."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import click

from fslogic.cli import frame

if TYPE_CHECKING:
    from fslogic.model.schema import Schema
    from fslogic.model.values import Value

F = TypeVar("F", bound=Callable[..., Any])

_SELECTION = [
    click.argument("fsd", type=frame.PATH),
    click.argument("type_name", metavar="TYPE"),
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


class Chosen(NamedTuple):
    """The first arguments of the queries."""

    schema: "Schema"
    type: str
    where: "Value | None"
    only: tuple[str, ...] | None
    max_depth: int | None
    max_size: int | None


def options(engines: bool) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for option in reversed(_SELECTION + _ENGINE * engines):
            function = option(function)
        return function

    return decorate


def choose(run: frame.Run, fsd: str, type_name: str, where: tuple[str, ...], **bounds: Any) -> Chosen:
    """Load what the shared arguments name."""
    from fslogic.model.labels import conjoin
    from fslogic.model.values import Structure

    schema = run.schema([fsd])
    name = schema.require(type_name)
    wanted = [run.description(source, schema, name) for source in where]
    if wanted:
        run.warn_if_empty(schema, conjoin(Structure(name), *wanted))
    return Chosen(schema, name, conjoin(*wanted) if wanted else None, **bounds)


def columns(run: frame.Run, chosen: Chosen) -> list[str] | None:
    """The columns of a CSV table: the features, and before them the type where there are several."""
    from fslogic.formats.tables import TYPE_COLUMN
    from fslogic.queries.counting.enumerate import features

    names = features(chosen.schema, chosen.type, chosen.only) if run.format == "csv" else None
    if names is None or (names and (chosen.only or len(chosen.schema.subtypes(chosen.type)) == 1)):
        return names
    return [TYPE_COLUMN, *names]
