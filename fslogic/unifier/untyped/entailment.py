"""Whether all that fits a finished graph fits a description, without declarations."""

from typing import Any

from fslogic.model import values as v
from fslogic.model.ground import WORDS, is_ground, is_single
from fslogic.model.values import Value
from fslogic.unifier.outcomes import Failure, NeedsSolver
from fslogic.unifier.untyped import leaves, plain, unordered
from fslogic.unifier.untyped.graph import LabelGraph, LabelNode, Slot, find, members

_UNWRITTEN = v.Alt((v.ANY, v.ABSENT))


class Entailment:
    """One question. A description with labels is always held against a node, whose identity its labels can name."""

    __slots__ = ("_answers", "_bound", "_merges")

    def __init__(self) -> None:
        self._bound: dict[str, LabelNode] = {}
        self._answers: dict[tuple[int, int], tuple[bool, Value, Slot]] = {}
        self._merges: list[tuple[v.Merge, LabelNode]] = []

    def decide(self, general: Value, slot: Any) -> bool:
        if slot.__class__ is not LabelNode and general.has_labels:
            slot = LabelNode(slot)
        if not self._holds(general, slot):
            return False
        return not self._merges or all(self._holds(self._joined(merge), node) for merge, node in self._merges)

    def _holds(self, general: Any, slot: Any) -> bool:
        value = slot
        if slot.__class__ is LabelNode:
            if slot.forward is not None:
                slot = find(slot)
            value = slot.value
        kind = general.__class__
        if kind is v.Structure:
            if value.__class__ is not v.Structure or (general.type is not None and general.type != value.type):
                return False
            parts = value.features if slot is value or slot.arcs is None else slot.arcs
            for name, part in general.features.items():
                held: Any = parts.get(name, _UNWRITTEN)
                kind = part.__class__
                if kind in WORDS and held.__class__ is kind:
                    if part.value != held.value:
                        return False
                    continue
                if held.__class__ is not LabelNode and part.has_labels:
                    held = LabelNode(held) if held is _UNWRITTEN else slot.child(name)
                if not (self._holds(part, held) if kind is v.Label else self._remembered(part, held)):
                    return False
            return True
        if kind is v.Label:
            if leaves.admits_absence(value):
                return False
            first = self._bound.setdefault(general.name, slot)
            return first is slot or _same(first, slot, set())
        if kind in WORDS:
            return value.__class__ is kind and bool(value.value == general.value)
        if kind is v.And:
            return False not in [self._remembered(item, slot) for item in general.items]
        if kind is v.Collection:
            return self._holds_collection(general, slot, value)
        if kind is not v.Merge:
            return leaves.includes(general, value)
        if general.has_labels:
            self._merges.append((general, slot))
            return True
        return self._holds(self._joined(general), slot)

    def _remembered(self, general: Value, slot: Slot) -> bool:
        key = id(general), id(slot)
        known = self._answers.get(key)
        if known is None:
            known = self._answers[key] = self._holds(general, slot), general, slot
        return known[0]

    def _holds_collection(self, general: v.Collection, slot: Any, value: Value) -> bool:
        if not isinstance(value, v.Collection):
            if not isinstance(value, v.Structure):
                leaves.heads(value)  # Alternatives of collections are for the solver.
            return False
        try:
            plain.check_shapes(general, value)
        except Failure:
            return False
        held = _members(slot, shared=general.has_labels)
        if general.org == "list" or len(held) == 1:
            pairs = zip(general.items, held if general.org == "list" else held * len(general.items), strict=True)
            return False not in [self._remembered(item, member) for item, member in pairs]
        if general.has_labels:
            raise NeedsSolver
        if unordered.covers(general.org, general.items, held, lambda member, item: self._remembered(item, member)):
            return True
        if any(member.__class__ is LabelNode for member in held):
            raise NeedsSolver
        specific = v.Collection(tuple(held), value.org)
        if is_ground(specific) or (_has_general_instance(general) and _has_general_instance(specific)):
            return False
        try:
            graph = LabelGraph()
            graph.merge(graph.add(general), specific)
        except Failure:
            return False
        raise NeedsSolver

    def _joined(self, merge: v.Merge) -> Value:
        """The collection that a merge stands for, now that its labels name nodes."""
        items: list[Value] = []
        for operand in merge.items:
            if isinstance(operand, v.Label) and operand.name in self._bound:
                slot: Slot = self._bound[operand.name]
            elif operand.has_labels:
                raise NeedsSolver
            else:
                try:
                    slot = LabelGraph().add(operand)
                    if isinstance(slot, LabelNode):
                        raise NeedsSolver
                    slot = plain.present(slot)
                except Failure:
                    return v.NOTHING
            given = members(slot, merge.org)
            if given is None:
                raise NeedsSolver
            items += [self._name(member) if isinstance(member, LabelNode) else member for member in given]
        return v.Collection(tuple(items), merge.org)

    def _name(self, node: LabelNode) -> Value:
        if is_single(node.value):
            return node.value  # type: ignore[no-any-return]
        label = v.Label(f"member {len(self._bound)}")
        self._bound[label.name] = node
        return label


def _members(slot: Any, shared: bool) -> list[Any]:
    """The members of a collection: as nodes if labels are to name them, else with each single atom as itself."""
    if slot.__class__ is not LabelNode or not (shared or slot.arcs):
        return list((slot.value if slot.__class__ is LabelNode else slot).items)
    nodes = [slot.child(position) for position in slot.opened()]
    return [node.value if not shared and is_single(node.value) else node for node in nodes]


def _has_general_instance(collection: v.Collection) -> bool:
    """Whether the items have one most general instance, which fits a description like them only if all do."""
    return all(
        isinstance(part, v.Structure | v.Anything) or (isinstance(part, v.Collection) and part.org == "list")
        for item in collection.items
        for part in v.walk(item, is_ground)
    )


def _same(one: LabelNode, other: LabelNode, assumed: set[tuple[LabelNode, LabelNode]]) -> bool:
    """Whether two nodes hold equal values in every extension. Structures that are not shared can grow apart."""
    if one is other or (one, other) in assumed:
        return True
    left, right = one.value, other.value
    if not (isinstance(left, v.Collection) and isinstance(right, v.Collection)):
        for value in left, right:
            if not isinstance(value, v.Structure | v.Collection):
                leaves.heads(value)
        return is_single(left) and bool(left == right)
    if left.org != right.org:
        return False
    if left.org == "list":
        assumed.add((one, other))
        if len(left.items) != len(right.items):
            return False
        return False not in [_same(one.child(at), other.child(at), assumed) for at in range(len(left.items))]
    key = unordered.Keys()
    keys = [key(v.Collection(tuple(_members(node, shared=False)), left.org)) for node in (one, other)]
    if None in keys:
        raise NeedsSolver
    return keys[0] == keys[1]
