"""Rewriting descriptions into equivalent ones that are easier to read."""

from collections.abc import Callable
from functools import partial
from itertools import permutations

from fslogic.model import heads as h
from fslogic.model.ground import is_ground
from fslogic.model.values import ABSENT, ANY, Alt, And, Collection, Every, Merge, Not, Structure, Value, all_of, any_of
from fslogic.schema.bounds import BoundsTable

#: The most questions that are spent on pruning one description, and the largest bags whose items are paired.
_QUESTIONS = 300
_LARGEST_BAG = 5
_DEEPEST_NEGATION = 8


def negation(value: Value, bounds: BoundsTable, disjoint: bool = False, depth: int = _DEEPEST_NEGATION) -> list[Value]:
    """Alternatives that together are `Not(value)`, with the negation moved into the features near the top."""
    if value.has_labels or bounds(value).exact or not depth:
        return [Not(value)]
    if isinstance(value, Not):
        return [all_of([value.item, ANY])]
    if isinstance(value, Alt):
        return [all_of([ANY, *[any_of(negation(item, bounds, disjoint, depth - 1)) for item in value.items]])]
    if isinstance(value, And) and not disjoint:
        return [way for item in value.items for way in negation(item, bounds, disjoint, depth - 1)]
    if not isinstance(value, Structure):
        return [Not(value)]
    ways: list[Value] = [Not(Structure(value.type))]
    earlier: dict[str, Value] = {}
    for name, part in value.features.items():
        absent = [] if bounds(part).upper & h.ABSENCE else [ABSENT]
        ways.append(
            Structure(value.type, {**earlier, name: any_of([*negation(part, bounds, disjoint, depth - 1), *absent])})
        )
        earlier |= {name: part} if disjoint else {}
    return ways


class Pruner:
    """Drops the alternatives that no valid structure takes. `impossible` says that nothing fits a description."""

    def __init__(self, bounds: BoundsTable, impossible: Callable[[Value], bool]) -> None:
        self._bounds, self._impossible = bounds, impossible
        self._questions = _QUESTIONS

    def prune(self, value: Value, whole: Callable[[Value], Value] = lambda value: value, hidden: bool = False) -> Value:
        """`whole` puts a value in the place of this one. Only in `hidden` places are sets of atoms pruned too."""
        if self._questions <= 0 or (not hidden and self._bounds(value).exact):
            return value
        if isinstance(value, Alt):
            kept = self._taken(list(value.items), whole)
            return any_of([self.prune(item, whole, hidden or (len(kept) > 1 and item.has_labels)) for item in kept])
        if isinstance(value, Not):
            ways = negation(value.item, self._bounds)
            kept = self._taken(ways, whole) if ways != [value] else []
            return self.prune(kept[0], whole, hidden) if len(kept) == 1 else value
        if not isinstance(value, And | Structure | Collection | Merge):
            return value
        hidden = hidden or isinstance(value, Merge) or (isinstance(value, Collection) and value.org != "list")
        parts = list(value.parts)

        def holding(at: int, part: Value) -> Value:
            return whole(value.with_parts([*parts[:at], part, *parts[at + 1 :]]))

        for at, part in enumerate(parts):
            parts[at] = self.prune(part, partial(holding, at), hidden) if part.parts else part
        return value.with_parts(parts)

    def _taken(self, ways: list[Value], whole: Callable[[Value], Value]) -> list[Value]:
        self._questions -= len(ways)
        # Each way stands beside an alternative that nothing fits, which keeps the labels of the others in scope.
        unused = And((Alt(()), *[way for way in ways if way.has_labels]))
        tried = [Alt((way, unused)) if len(unused.items) > 1 else way for way in ways]
        if self._questions < 0:
            return ways
        return [way for way, each in zip(ways, tried, strict=True) if not self._impossible(whole(each))]


def into_items(rest: list[Value]) -> list[Value]:
    """Some conjuncts, with what is said of every member moved into the items of a collection among them."""
    plain = [each for each in rest if not each.has_labels]
    written = next((each for each in plain if isinstance(each, Collection)), None)
    every = [each for each in plain if isinstance(each, Every) and written and each.org == written.org]
    if written is None or not every:
        return rest
    items = [item if is_ground(item) else all_of([item, *[each.item for each in every]]) for item in written.items]
    return [written.with_parts(items) if each is written else each for each in rest if each not in every]


def pairings(rest: list[Value], bounds: BoundsTable) -> tuple[Value, Value, list[Value]] | None:
    """Two bags among some conjuncts, and the ways to write them as one."""
    bags = [each for each in rest if isinstance(each, Collection) and each.org == "bag" and not each.has_labels]
    if len(bags) < 2 or len(bags[0].items) > _LARGEST_BAG:
        return None
    ways: dict[Value, None] = {}
    for order in permutations(bags[1].items):
        pairs = list(zip(bags[0].items, order, strict=True))
        if not any(bounds.disjoint(*pair) for pair in pairs):
            ways[Collection(tuple(map(all_of, pairs)), "bag")] = None
    return bags[0], bags[1], list(ways)


def fold_alternatives(ways: list[Value], bounds: BoundsTable, join: Callable[[Value, Value], Value]) -> list[Value]:
    """Write structures that differ in the atoms of one feature as one. `join` unites two sets of atoms."""
    folded: list[Value] = []
    for way in dict.fromkeys(ways):
        for at, other in enumerate(folded):
            if not (isinstance(way, Structure) and isinstance(other, Structure)) or way.has_labels or other.has_labels:
                continue
            if way.type == other.type and way.features.keys() == other.features.keys():
                differing = [name for name, part in way.features.items() if part != other.features[name]]
                pair = [each.features[name] for name in differing for each in (other, way)]
                if len(pair) == 2 and all(bounds(each).exact for each in pair):
                    parts = other.features.items()
                    folded[at] = other.with_parts([join(*pair) if name in differing else part for name, part in parts])
                    break
        else:
            folded.append(way)
    return folded if len(folded) == len(ways) else fold_alternatives(folded, bounds, join)
