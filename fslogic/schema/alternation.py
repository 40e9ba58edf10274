"""Alternations as they have to be written for a reader with `--exclusive-alt`.

In a bound description, every alternation is a union. That reader takes one of structures for "exactly one of these",
so the alternatives are made disjoint before they are written.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations, permutations

from fslogic.model import heads as h
from fslogic.model.labels import label_names, open_labels
from fslogic.model.limits import deep
from fslogic.model.values import NOTHING, Alt, And, Collection, Label, Not, Value, all_of, rebuilt, walk
from fslogic.schema.bounds import BoundsTable
from fslogic.schema.schema import Schema

#: Nothing fits this, yet it is no structure: an alternation that holds it is a union under every option.
_NO_VALUE = Collection((NOTHING,))

#: Whether some value may fit both descriptions, each of which has a label scope of its own.
Overlap = Callable[[Value, Value], bool]


def may_be_exclusive(bounds: BoundsTable, alt: Alt) -> bool:
    """Whether `--exclusive-alt` reads this as "exactly one of these"."""
    return len(alt.items) > 1 and bounds(alt).upper.within(h.STRUCTURES)


def kept_inclusive(bounds: BoundsTable, alt: Alt) -> Alt:
    """The alternation, so that it is a union under every option, with its alternatives as they are."""
    return alt.with_parts([*alt.items, _NO_VALUE]) if may_be_exclusive(bounds, alt) else alt


def without_overlap(schema: Schema, bound: Value, overlap: Overlap | None = None) -> Value:
    """A bound description that keeps its meaning when it is read again with the same options, and is still bound."""
    return _rewritten(schema.bounds, bound, overlap, False) if schema.options.exclusive_alt else bound


def as_written(schema: Schema, bound: Value) -> Value:
    """The same for a file: what binding made of an exclusive alternation is that alternation again."""
    return _rewritten(schema.bounds, bound, None, True) if schema.options.exclusive_alt else bound


@deep
def _rewritten(bounds: BoundsTable, root: Value, overlap: Overlap | None, refold: bool) -> Value:
    done: dict[int, tuple[Value, Value]] = {}

    def stands_alone(item: Value) -> bool:
        """Whether no label that it only negates gets its value elsewhere."""
        negated = set(label_names(item)) - set(open_labels(item))
        rest = walk(root, lambda part: part is item or not part.has_labels) if negated else ()
        return not any(isinstance(part, Label) and part.name in negated for part in rest)

    def apart(left: Value, right: Value) -> bool:
        if _plainly_apart(bounds, left, right):
            return True
        return overlap is not None and stands_alone(left) and stands_alone(right) and not overlap(left, right)

    def visit(value: Value) -> Value:
        if value.parts and id(value) not in done:
            new = value
            if isinstance(value, Alt) and may_be_exclusive(bounds, value):
                new = (refold and _refolded(bounds, value)) or _disjoint(bounds, value, apart)
            done[id(value)] = value, rebuilt(new, [visit(part) for part in new.parts])
        return done[id(value)][1] if value.parts else value

    return visit(root)


def _conjuncts(value: Value) -> Sequence[Value]:
    return value.items if isinstance(value, And) else [value]


def _plainly_apart(bounds: BoundsTable, left: Value, right: Value) -> bool:
    def denies(one: Value, other: Value) -> bool:
        negated = [part.item for part in _conjuncts(one) if isinstance(part, Not) and not part.has_labels]
        return any(part in _conjuncts(other) or set(_conjuncts(part)) <= set(_conjuncts(other)) for part in negated)

    pairs = [(left, right), *[(one, other) for one in _conjuncts(left) for other in _conjuncts(right)]]
    return any(bounds.disjoint(*pair) for pair in pairs) or denies(left, right) or denies(right, left)


def _disjoint(bounds: BoundsTable, alt: Alt, apart: Callable[[Value, Value], bool]) -> Alt:
    """Each alternative without those before it. Under a negation, a label would change its scope."""
    items = list(alt.items)
    for (_, earlier), (at, later) in combinations(enumerate(alt.items), 2):
        if not apart(earlier, later):
            if earlier.has_labels or later.has_labels:
                return kept_inclusive(bounds, alt)
            items[at] = all_of([items[at], Not(earlier)])
    return alt if tuple(items) == alt.items else alt.with_parts(items)


def _refolded(bounds: BoundsTable, alt: Alt) -> Alt | None:
    """The alternatives of which this says that exactly one fits, if it has the form that binding gives to that."""
    if alt.has_labels:
        return None
    negations = {Not(_conjuncts(item)[0]) for item in alt.items if _conjuncts(item)}
    cores, denied = [], []
    for item in alt.items:
        rest = set(_conjuncts(item)[1:])
        cores.append(item.parts[0] if rest and rest <= negations else item)
        denied.append(rest if rest <= negations else set())
    for at, other in permutations(range(len(cores)), 2):
        if Not(cores[other]) not in denied[at] and not bounds.disjoint(cores[at], cores[other]):
            return None
    rivals = [{Not(core) for core in (*cores[:at], *cores[at + 1 :])} for at in range(len(cores))]
    return replace(alt, items=tuple(cores)) if all(map(set.issubset, denied, rivals)) else None
