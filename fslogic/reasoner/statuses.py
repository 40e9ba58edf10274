"""The status of each type."""

from collections.abc import Iterable

from fslogic.reasoner.inhabit import TypeStatus
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.schema import Schema

__all__ = ["TypeStatus", "statuses"]


def statuses(schema: Schema, names: Iterable[str] | None = None) -> dict[str, TypeStatus]:
    """The status of these types, or of all that are declared. A limit gives `unknown`, and no exception."""
    inhabitants = reasoner_for(schema).inhabitants
    return {name: inhabitants.status(name) for name in (schema.names if names is None else names)}
