"""The statuses of the types of a TDL grammar. A witness costs several times as much as a status, so none is built."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from fslogic.model.errors import Undecided
from fslogic.model.lazy import on_demand
from fslogic.model.limits import check_time
from fslogic.model.stages import settled_by
from fslogic.model.values import Structure
from fslogic.reasoner.later import LateWitnesses
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.reasoner.statuses import TypeStatus, statuses
from fslogic.schema.schema import Schema


def grammar_statuses(schema: Schema, names: list[str], abridge: bool) -> Iterator[tuple[str, TypeStatus]]:
    """Each type with its status. The most general structure of a type is its witness, and abridged, just its name."""
    late = LateWitnesses(schema)
    for name in names:
        bare = Structure(name)
        if not _is_plainly_consistent(schema, bare):
            yield name, statuses(schema, [name])[name]
        elif abridge:
            yield name, TypeStatus("consistent", bare)
        else:
            yield name, on_demand(TypeStatus("consistent"), witness=partial(late.find, bare))


def _is_plainly_consistent(schema: Schema, bare: Structure) -> bool:
    with suppress(Undecided):
        check_time()
        if reasoner_for(schema).unifier.surely_fits(bare):
            settled_by("unifier")
            return True
    return False
