"""A type as a formula over z3 sorts: for the caller's own solver, or as a script."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from fslogic.api.arguments import as_bound, as_switch, as_type_name, described
from fslogic.api.core import Misuse
from fslogic.model.values import Value

if TYPE_CHECKING:
    from fslogic.api.turns import Turns
    from fslogic.translate.sorts.uses.structure import Z3Structure


class SortBounds(NamedTuple):
    """Asks for SMT-LIB over sorts, within these bounds."""

    max_depth: int | None
    max_size: int | None


def _bounds(max_depth: object, max_size: object) -> SortBounds:
    return SortBounds(as_bound(max_depth, "max_depth", least=1), as_bound(max_size, "max_size"))


def sorts_wanted(format: str, sorts: object, max_depth: object, max_size: object) -> SortBounds | None:
    bounds = _bounds(max_depth, max_size)
    if not as_switch(sorts, "sorts"):
        if bounds != (None, None):
            raise Misuse("--max-depth and --max-size go with --format smtlib --sorts")
        return None
    if format != "smtlib":
        raise Misuse("--sorts goes with --format smtlib")
    return bounds


def to_z3(system: Turns, type: object, max_depth: object, max_size: object, ctx: Any) -> Z3Structure:
    from fslogic.translate.sorts.uses.structure import Z3Structure

    @contextmanager
    def binds(description: Any) -> Iterator[Value]:
        with system._loud_turn() as core:
            yield core.bind(described(core, description), type=name)[0]

    with system._turn() as core:
        name = core.sound().require(as_type_name(type))
        return Z3Structure(core.schema, name, binds, ctx, *_bounds(max_depth, max_size))
