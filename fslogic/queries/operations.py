"""Unification, subsumption and complement of bound descriptions, over the valid structures of a schema."""

from fslogic.model import heads as h
from fslogic.model.errors import Undecided
from fslogic.model.findings import Finding
from fslogic.model.labels import conjoin
from fslogic.model.limits import deep, settled
from fslogic.model.schema import Schema
from fslogic.model.values import ANY, Not, Structure, Value, all_of, any_of
from fslogic.queries.extension.blame import clash_at, why_nothing_fits
from fslogic.queries.extension.summary import Summarizer
from fslogic.queries.extension.tidy import negation
from fslogic.queries.readable import readable
from fslogic.queries.reasoner import reasoner_for
from fslogic.unifier import structural
from fslogic.unifier.outcomes import CannotTell


def _tidied(schema: Schema, description: Value) -> Value | None:
    reasoner = reasoner_for(schema)
    if not reasoner.exists(description):
        return None
    return readable(schema, Summarizer(reasoner, spell_out=False).rewritten(description))


@deep
def unify(schema: Schema, left: Value, right: Value) -> Value | None:
    """A description of the valid structures that fit both, or None if there are none."""
    if not schema.hierarchy.declared:
        quick = structural.unify(left, right)
        if not isinstance(quick, CannotTell):
            settled["unifier"] += 1
            return quick and readable(schema, quick)
    both = conjoin(left, right)
    expanded = reasoner_for(schema).expand(both) if schema.conventions.all_implicit(both) else None
    return readable(schema, expanded) if expanded else _tidied(schema, both)


@deep
def why_not_unify(schema: Schema, left: Value, right: Value) -> Finding:
    """For two descriptions that do not unify: the path, the values and the declarations at fault."""
    found = None if schema.hierarchy.declared else structural.mismatch(left, right)
    if found is None:
        return why_nothing_fits(schema, [left, right])
    return clash_at(found.path, found.left, found.right)


@deep
def subsumes(schema: Schema, general: Value, specific: Value) -> bool:
    """Whether every valid structure that fits the specific description fits the general one."""
    # The structural unifier takes different types to clash, which holds only where none inherits.
    quick = structural.CANNOT_TELL if schema.hierarchy.children else structural.subsumes(general, specific)
    if not isinstance(quick, CannotTell) and (not schema.hierarchy.declared or quick):
        settled["unifier"] += 1
        return quick
    reasoner = reasoner_for(schema)
    try:
        return not reasoner.exists(conjoin(specific, Not(general)))
    except Undecided:
        if specific.has_labels or reasoner.exists(conjoin(_cut_to(specific, general), Not(general))):
            raise
    return True


def _cut_to(specific: Value, general: Value) -> Value:
    """A weaker description, without the features that the general one does not name."""
    general = Structure() if general == ANY else general
    if not (isinstance(specific, Structure) and isinstance(general, Structure)):
        return specific
    named = general.features.keys() & specific.features.keys()
    return Structure(
        specific.type, {name: _cut_to(specific.features[name], general.features[name]) for name in sorted(named)}
    )


@deep
def counterexample(schema: Schema, general: Value, specific: Value) -> Value | None:
    """A valid, complete structure that fits the specific description and not the general one."""
    return reasoner_for(schema).find(conjoin(specific, Not(general)))


@deep
def complement(schema: Schema, description: Value) -> Value | None:
    """A description of the valid structures that do not fit, or None if there are none.

    With declarations, they are those of the description's type.
    """
    rest = any_of(negation(description, schema.bounds, schema.options.exclusive_alt))
    heads = schema.bounds(description).upper
    if not heads.within(h.STRUCTURES):
        return _tidied(schema, rest)
    typed = schema.hierarchy.declared and heads.types > 0
    types: list[str | None] = [*schema.hierarchy.most_general(heads.types)] if typed else [None]
    return _tidied(schema, all_of([any_of(map(Structure, types)), rest]))
