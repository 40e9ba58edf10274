"""The status of each type."""

from collections.abc import Iterable

from fslogic.model.schema import Schema
from fslogic.queries.inhabit import TypeStatus
from fslogic.queries.reasoner import reasoner_for

__all__ = ["TypeStatus", "statuses"]


def statuses(schema: Schema, names: Iterable[str] | None = None) -> dict[str, TypeStatus]:
    """The status of these types, or of all that are declared. A limit gives `unknown`, and no exception."""
    inhabitants = reasoner_for(schema).inhabitants
    return {name: inhabitants.status(name) for name in (schema.names if names is None else names)}
