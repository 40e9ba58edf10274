"""Subsumption of bound descriptions, over the valid structures of a schema."""

from fslogic.model.errors import Undecided
from fslogic.model.labels import conjoin
from fslogic.model.limits import deep
from fslogic.model.stages import settled_by
from fslogic.model.values import ANY, Not, Structure, Value
from fslogic.queries.sharing import ByNode, denies_sharing
from fslogic.schema.schema import Schema
from fslogic.unifier.outcomes import CannotTell
from fslogic.unifier.untyped import structural


@deep
def subsumes(schema: Schema, general: Value, specific: Value, finite: bool = False) -> bool:
    """Whether every valid structure that fits the specific description fits the general one.

    If `finite`, only those without a cycle count.
    """
    # The structural unifier takes different types to clash, which holds only where none inherits.
    quick = structural.CANNOT_TELL if schema.hierarchy.children else structural.subsumes(general, specific)
    if not isinstance(quick, CannotTell) and (quick or not (schema.hierarchy.declared or finite)):
        settled_by("unifier")
        return quick
    reasoner = ByNode(schema, finite)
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
def counterexample(schema: Schema, general: Value, specific: Value, finite: bool = False) -> Value | None:
    """A valid, complete structure that fits the specific description and not the general one."""
    return ByNode(schema, finite).find(conjoin(specific, Not(general)))


@deep
def unshared(schema: Schema, general: Value, specific: Value, finite: bool = False) -> tuple[str, ...]:
    """Two paths at which the counterexample is equal but not shared, if that is all that it fails in."""
    reasoner, description = ByNode(schema, finite), conjoin(specific, Not(general))
    return reasoner.unshared if denies_sharing(schema, description) and reasoner.find(description) else ()
