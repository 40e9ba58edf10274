"""From a description as a user wrote it to one that queries take: bound, and with each explicit default in place."""

from collections.abc import Sequence

from fslogic.model.binding import bind
from fslogic.model.datcat import respell_descriptions
from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.labels import split_labels
from fslogic.model.schema import Schema
from fslogic.model.values import Malformed, Structure, Value, walk


def prepare(
    schema: Schema, raw: Value, type_name: str | None = None, notes: list[Finding] | None = None, closed: bool = False
) -> Value:
    """Bind a description, as `bind` does, and resolve the defaults that take reasoning."""
    binder = schema.compiler.binder
    before = binder.deferred
    bound = bind(schema, raw, type_name, notes=notes, closed=closed)
    if binder.deferred == before:
        return bound
    from fslogic.queries.extension.explicit import resolve_defaults

    return resolve_defaults(schema, bound)


def prepare_together(
    schema: Schema,
    written: Sequence[tuple[Value, Declarations]],
    type_name: str | None = None,
    notes: list[Finding] | None = None,
) -> list[Value]:
    """Prepare the arguments of one question, each given with the declarations of its own file.

    One that is untyped is read as one of `type_name`, or else of the type of another. One that is malformed, or names
    a type that the declarations lack, is refused.
    """
    values = (
        respell_descriptions(schema, written, type_name) if schema.options.by_datcat else [raw for raw, _ in written]
    )
    types = [part.type for raw in values for part in split_labels(raw)[1] if isinstance(part, Structure) and part.type]
    type_name = type_name or (schema.compiler.binder.type_name(types[0]) if types else None)
    values = [prepare(schema, raw, type_name, notes) for raw in values]
    for part in (part for value in values for part in walk(value)):
        if isinstance(part, Malformed):
            raise InputError(f"{part.message}; {part.hint}" if part.hint else part.message, part.place)
        if isinstance(part, Structure) and part.type is not None and not schema.knows(part.type):
            try:
                schema.require(part.type)
            except InputError as error:
                raise InputError(error.message, part.place) from None
    return values
