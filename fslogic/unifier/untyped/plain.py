"""Unification of descriptions that have no labels, on the terms themselves.

Both sides must be *normal*: satisfiable, and made of nothing but structures, collections and leaves. What did not
change is shared with the input, and a pair of shared subterms is unified once.
"""

from dataclasses import replace
from typing import Any

from fslogic.model.ground import WORDS
from fslogic.model.values import ANY, Anything, Collection, Features, Structure, Value
from fslogic.unifier.outcomes import Failure
from fslogic.unifier.untyped import leaves, unordered
from fslogic.unifier.untyped.results import joined

#: Results by the identity of the operands, which the entry keeps alive.
Memo = dict[tuple[int, int], tuple[Value, Value, Value]]

put = dict.__setitem__


def meet(left: Any, right: Any, memo: Memo) -> Value:
    """What fits both."""
    kind = left.__class__
    if kind is right.__class__:
        if kind is Structure or kind is Collection:
            if left is right:
                return left  # type: ignore[no-any-return]
            key = id(left), id(right)
            known = memo.get(key)
            if known is None:
                both = meet_structures(left, right, memo) if kind is Structure else _meet_collections(left, right, memo)
                known = memo[key] = both, left, right
            return known[0]
        if kind in WORDS:
            if left.value != right.value:
                raise Failure(left, right)
            return right if right.datcat and not left.datcat else left  # type: ignore[no-any-return]
    return leaves.meet(left, right)


def meet_structures(left: Structure, right: Structure, memo: Memo) -> Structure:
    ours: Any = left.features
    theirs: Any = right.features
    features = Features(ours | theirs)
    for name, other in theirs.items():
        if name not in ours:
            continue
        own = ours[name]
        kind = own.__class__
        if kind is not other.__class__ or kind not in WORDS or own.value != other.value or own.datcat:
            try:
                put(features, name, meet(own, other, memo))
            except Failure as failure:
                raise failure.through(name) from None
    return joined(left, right, features)


def check_shapes(left: Collection, right: Collection) -> None:
    """Fail if the organization or the size of two collections keeps them apart."""
    sizes = len(left.items), len(right.items)
    if left.org != right.org or (sizes[0] != sizes[1] and (left.org != "set" or 0 in sizes)):
        raise Failure(left, right)


def _meet_collections(left: Collection, right: Collection, memo: Memo) -> Value:
    check_shapes(left, right)
    if left.org != "list":
        return unordered.meet(left, right, lambda one, other: meet(one, other, memo))
    items = []
    for position, (one, other) in enumerate(zip(left.items, right.items, strict=True)):
        try:
            items.append(other if isinstance(one, Anything) else meet(one, other, memo))
        except Failure as failure:
            raise failure.through(position) from None
    return replace(left, items=tuple(items))


def present(value: Value) -> Value:
    """A normal description without the case that the feature is absent."""
    return value if value.__class__ in WORDS else leaves.meet(value, ANY)
