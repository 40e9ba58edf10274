"""From a description as a user wrote it to one that queries take: bound, and with each explicit default in place."""

from collections.abc import Sequence

from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.labels import split_labels
from fslogic.model.values import Malformed, Structure, Value, walk
from fslogic.schema.respelling import respell_descriptions
from fslogic.schema.schema import Schema, bind


def prepare(
    schema: Schema, raw: Value, type_name: str | None = None, notes: list[Finding] | None = None, closed: bool = False
) -> Value:
    """Bind a description, as `bind` does, and resolve the defaults that take reasoning."""
    binder = schema.compiler.binder
    before = binder.deferred
    bound = bind(schema, raw, type_name, notes=notes, closed=closed)
    if binder.deferred == before:
        return bound
    from fslogic.queries.extend.explicit import resolve_defaults

    return resolve_defaults(schema, bound)


def prepare_together(
    schema: Schema,
    written: Sequence[tuple[Value, Declarations]],
    type_name: str | None = None,
    notes: list[Finding] | None = None,
    joint: bool = False,
) -> list[Value]:
    """Prepare the arguments of one question, each given with the declarations of its own file.

    One that is untyped is read as one of `type_name`, or else of the type of a later one: what it says of other types
    must not matter. If they are `joint`, only what fits them all matters, and an earlier one gives its type too.
    One that is malformed, or names a type that the declarations lack, is refused.
    """
    values = (
        respell_descriptions(schema, written, type_name) if schema.options.by_datcat else [raw for raw, _ in written]
    )
    types = [_written_type(schema, raw) for raw in values]
    values = [
        prepare(schema, raw, next(filter(None, [type_name, *types[at:], *types * joint]), None), notes)
        for at, raw in enumerate(values)
    ]
    for part in (part for value in values for part in walk(value)):
        if isinstance(part, Malformed):
            raise InputError(f"{part.message}; {part.hint}" if part.hint else part.message, part.place)
        if isinstance(part, Structure) and part.type is not None and not schema.knows(part.type):
            try:
                schema.require(part.type)
            except InputError as error:
                raise InputError(error.message, part.place) from None
    return values


def _written_type(schema: Schema, raw: Value) -> str | None:
    types = [part.type for part in split_labels(raw)[1] if isinstance(part, Structure) and part.type]
    return schema.compiler.binder.type_name(types[0]) if types else None
