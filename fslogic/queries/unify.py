"""Unification of bound descriptions, over the valid structures of a schema."""

from fslogic.model.findings import Finding
from fslogic.model.labels import conjoin
from fslogic.model.limits import deep
from fslogic.model.paths import show_path
from fslogic.model.stages import settled_by
from fslogic.model.values import Value
from fslogic.queries.explain import cite
from fslogic.queries.extend.blame import clash_at, why_nothing_fits
from fslogic.queries.extend.summary import Summarizer
from fslogic.queries.readable import readable
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.schema import Schema
from fslogic.unifier.outcomes import CannotTell
from fslogic.unifier.untyped import structural


def tidied(schema: Schema, description: Value) -> Value | None:
    """The description as an answer shows it, or None if no valid structure fits."""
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
            settled_by("unifier")
            return quick and readable(schema, quick)
    both = conjoin(left, right)
    expanded = reasoner_for(schema).expand(both) if schema.conventions.all_implicit(both) else None
    return readable(schema, expanded) if expanded else tidied(schema, both)


def cycle_between(schema: Schema, left: Value, right: Value) -> Finding | None:
    """The cycle for which a parser would not unify two descriptions of a TDL grammar, if they have no clash."""
    both, unifier = conjoin(left, right), reasoner_for(schema).unifier
    path = unifier.implicit_cycle(both) if schema.conventions.any_conjunctive else None
    if path is None or reasoner_for(schema).rules_out(both):
        return None
    loop, where = unifier.loop(both), show_path(path)
    message = f"the result is cyclic: {where} leads back to a value on its own way"
    return Finding.of("clash", message, left.place, path=where, because=cite(loop.sources if loop else ()))


@deep
def why_not_unify(schema: Schema, left: Value, right: Value) -> Finding:
    """For two descriptions that do not unify: the path, the values and the declarations at fault."""
    found = None if schema.hierarchy.declared else structural.mismatch(left, right)
    if found is None:
        return why_nothing_fits(schema, [left, right])
    return clash_at(found.path, found.left, found.right)
