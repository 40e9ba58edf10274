"""Leaves: descriptions made of atoms, `_` and absence, by alternation, conjunction and negation."""

from fslogic.model.declarations import NO_DECLARATIONS
from fslogic.model.ground import is_single
from fslogic.model.heads import ABSENT_FLAG, ATOMS, COLLECTION_FLAGS, STRUCTURES, Heads
from fslogic.model.values import ANY, Absent, Alt, And, Anything, Atom, Collection, Kind, Not, Structure, Value, any_of
from fslogic.schema.bounds import BoundsTable, describe, written_order
from fslogic.schema.hierarchy import Hierarchy
from fslogic.unifier.outcomes import Failure, NeedsSolver

_NO_TYPES = Hierarchy(NO_DECLARATIONS)
_bounds = BoundsTable(_NO_TYPES)


def _is_leaf(value: Value, seen: set[int]) -> bool:
    if not isinstance(value, Alt | And | Not):
        return isinstance(value, Atom | Anything | Absent | Kind)
    if id(value) in seen:
        return True
    seen.add(id(value))
    return False not in [_is_leaf(part, seen) for part in value.parts]


def heads(value: Value) -> Heads:
    """The heads that fit a leaf."""
    if not _is_leaf(value, set()):
        raise NeedsSolver
    return _bounds(value).upper


def normal(value: Value) -> Value:
    """A leaf as it is written, or the atom, if only one fits it."""
    if isinstance(value, Anything | Absent) or is_single(value):
        return value
    allowed = heads(value)
    if not allowed:
        raise Failure(value, ANY)
    return _single(allowed) or value


def _single(allowed: Heads) -> Value | None:
    return next(allowed.atoms()) if allowed.atom_count() == 1 and allowed.within(ATOMS) else None


def admits_absence(value: Value) -> bool:
    return isinstance(value, Absent | Alt | And) and bool(_bounds(value).upper.flags & ABSENT_FLAG)


def admits_collections(value: Value) -> bool:
    return not isinstance(value, Structure) and bool(_bounds(value).upper.flags & COLLECTION_FLAGS)


def includes(leaf: Value, normal: Value) -> bool:
    """Whether all that fits a normal description fits a leaf."""
    if isinstance(leaf, Anything):
        return not admits_absence(normal)
    # A leaf that admits one structure or collection admits all.
    return (STRUCTURES if isinstance(normal, Structure | Collection) else heads(normal)).within(heads(leaf))


def meet(left: Value, right: Value) -> Value:
    """What fits two normal descriptions, unless both are structures or both are collections."""
    for one, other in (left, right), (right, left):
        if isinstance(other, Anything) and not admits_absence(one):
            return one
        if isinstance(one, Structure | Collection):
            if isinstance(other, Structure | Collection) or not heads(other).types:
                raise Failure(left, right)
            return one
    if is_single(left) and is_single(right):
        if left != right:
            raise Failure(left, right)
        return left
    ours, theirs = heads(left), heads(right)
    both = ours & theirs
    if not both:
        raise Failure(left, right)
    if both in (ours, theirs):
        return left if both == ours else right
    for side in left, right:
        if isinstance(side, Alt):
            kept = any_of(item for item in side.items if _bounds(item).upper.within(both))
            if _bounds(kept).upper == both:
                return normal(kept)
    return _single(both) or describe(both, _NO_TYPES, written_order((left, right)))
