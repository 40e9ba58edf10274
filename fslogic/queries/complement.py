"""Complements of bound descriptions, over the valid structures of a schema."""

from fslogic.model import heads as h
from fslogic.model.limits import deep
from fslogic.model.values import Structure, Value, all_of, any_of
from fslogic.queries.extend.tidy import negation
from fslogic.queries.unify import tidied
from fslogic.schema.schema import Schema


@deep
def complement(schema: Schema, description: Value) -> Value | None:
    """A description of the valid structures that do not fit, or None if there are none.

    With declarations, they are those of the description's type.
    """
    rest = any_of(negation(description, schema.bounds, schema.options.exclusive_alt))
    heads = schema.bounds(description).upper
    if not heads.within(h.STRUCTURES):
        return tidied(schema, rest)
    typed = schema.hierarchy.declared and heads.types > 0
    types: list[str | None] = [*schema.hierarchy.most_general(heads.types)] if typed else [None]
    return tidied(schema, all_of([any_of(map(Structure, types)), rest]))
