"""Binding `@some`: what is sought is read at each value that the search may reach, as that value's place reads it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from fslogic.model import values as v
from fslogic.model.heads import COLLECTIONS, ORG_FLAGS
from fslogic.model.labels import top_parts
from fslogic.model.values import Value
from fslogic.schema.expectations import Expectation

#: Binds a description that is a scope of labels to itself.
Read = Callable[[Value, Expectation], Value]


def bind_search(raw: v.Some, expected: Expectation, read: Read) -> Value:
    """A structure is read by its own type wherever it stands, so mostly one reading serves for all places.

    A bare word or number takes its kind from the feature that holds it. Where that matters, the search is for a holder.
    """
    anywhere = expected.inside(raw)
    atoms = [part for part in top_parts(raw.item) if isinstance(part, v.Atom)]
    if all(_read_alike(atom, expected.reached(raw.features), anywhere, read) for atom in atoms):
        return v.rebuilt(raw, [read(raw.item, anywhere)])
    given = replace(raw, features=())
    if raw.features:
        holders = v.any_of(v.Structure(None, {name: given}, place=raw.place) for name in raw.features)
        return v.Alt((bind_search(given, expected, read), raw.with_parts([read(holders, anywhere)])), place=raw.place)
    here = raw.with_parts([read(raw.item, expected.plain)]).here
    orgs = [org for org in v.ORGS if expected.heads.flags & ORG_FLAGS[org]]
    return v.any_of([here, *[v.holding(bind_search(raw, expected.member, read), org) for org in orgs]])


def _read_alike(atom: v.Atom, places: Sequence[Expectation], anywhere: Expectation, read: Read) -> bool:
    """Whether no value that may stand at one of the places tells its reading of the atom from the common one."""
    common = read(atom, anywhere)
    for place in places:
        own, heads = read(atom, place.plain), place.heads - COLLECTIONS
        if own != common and (heads.has(own) or heads.has(common)):
            return False
    return True
