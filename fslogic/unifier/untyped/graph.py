"""Unification with labels and without declarations: union-find over the parts of a description that hold labels.

A *slot* holds a `LabelNode`, or a normal description that no other place shares. Parts without labels therefore stay
the terms that they were, and are neither copied nor visited again.
"""

from dataclasses import replace
from typing import Any

from fslogic.model.ground import WORDS, is_ground, is_single
from fslogic.model.values import ANY, And, Anything, Collection, Label, Merge, Org, Structure, Value
from fslogic.unifier.outcomes import Failure, NeedsSolver
from fslogic.unifier.untyped import leaves, plain, unordered
from fslogic.unifier.untyped.results import UNFINISHED, joined


class LabelNode:
    """A value that labels may share. Once it has `arcs`, they stand for the parts of `value`."""

    __slots__ = ("arcs", "forward", "value")

    def __init__(self, value: Any, arcs: dict[Any, Any] | None = None) -> None:
        self.forward: LabelNode | None = None
        self.value = value
        self.arcs = arcs

    def opened(self) -> dict[Any, Any]:
        """The arcs of a structure or a collection."""
        if self.arcs is None:
            self.arcs = parts_of(self.value).copy()
        return self.arcs

    def child(self, step: str | int) -> "LabelNode":
        """The part at this step, as a node that other places can share."""
        arcs = self.opened()
        if arcs[step].__class__ is not LabelNode:
            arcs[step] = LabelNode(arcs[step])
        return find(arcs[step])


Slot = LabelNode | Value


def find(node: LabelNode) -> LabelNode:
    """The node that this one has become."""
    while (ahead := node.forward) is not None:
        if ahead.forward is not None:
            node.forward = ahead.forward
        node = ahead
    return node


def parts_of(value: Any) -> Any:
    return value.features if value.__class__ is Structure else dict(enumerate(value.items))


def members(slot: Slot, org: Org) -> list[Slot] | None:
    """What an operand gives to a merge of this organization, or None while that is not known."""
    node = find(slot) if isinstance(slot, LabelNode) else None
    value: Any = node.value if node else slot
    if not isinstance(value, Collection):
        return None if leaves.admits_collections(value) else [slot]
    if len(value.items) > 1 and value.org != "list" and org != "set":
        is_counted = value.org == "bag" or (not (node and node.arcs) and is_ground(value))
        if not is_counted or (node and org == "list"):
            return None
    return [node.child(position) for position in range(len(value.items))] if node else list(value.items)


class LabelGraph:
    """The nodes of one question. Its methods raise `Failure` and `NeedsSolver`."""

    __slots__ = ("_labels", "_memo", "_merges", "_normal", "_unpaired")

    def __init__(self) -> None:
        self._labels: dict[str, LabelNode] = {}
        self._normal: dict[int, Value] = {}
        self._memo: plain.Memo = {}
        self._merges: list[tuple[LabelNode, Org, list[Slot]]] = []
        self._unpaired: tuple[tuple[LabelNode, LabelNode], ...] = ()

    def add(self, description: Value, onto: Slot | None = None) -> Slot:
        """A description with a label scope of its own, unified with a slot if one is given."""
        self._labels = {}
        slot: Slot = self._load(description) if onto is None else self._impose(onto, description)
        return slot

    def _load(self, value: Any) -> Any:
        slot: Any
        kind = value.__class__
        if kind is Structure:
            arcs = None
            has_nodes = False
            for name, part in value.features.items():
                kind = part.__class__
                if kind in WORDS:
                    continue
                if kind is Label:
                    slot = self._labels.get(part.name) or self._labels.setdefault(part.name, LabelNode(ANY))
                else:
                    try:
                        slot = self._normal.get(id(part)) or self._load(part)
                    except Failure as failure:
                        raise failure.through(name) from None
                    if slot is part:
                        self._normal[id(part)] = part
                        continue
                if arcs is None:
                    arcs = value.features.copy()
                arcs[name] = slot
                has_nodes = has_nodes or slot.__class__ is LabelNode
            if arcs is None:
                return value
            if has_nodes:
                return LabelNode(value, arcs)
            return self._normal.setdefault(id(value), replace(value, features=arcs))
        if kind is And and len(value.items) == 2 and value.items[0].__class__ is Label:
            label, content = value.items
            if content.__class__ is not Structure:
                return self._impose(self._load(label), content)
            slot = self._load(content)
            if slot.__class__ is not LabelNode:
                slot = LabelNode(slot)
            node = self._labels.setdefault(label.name, slot)
            return node if node is slot else self.merge(node, slot)
        if kind is Label:
            return self._labels.setdefault(value.name, LabelNode(ANY))
        if kind in WORDS:
            return value
        slot = self._normal.get(id(value))
        if slot is None:
            slot = self._load_other(value)
            if slot.__class__ is not LabelNode:
                self._normal[id(value)] = slot
        return slot

    def _impose(self, slot: Any, value: Any) -> Any:
        """`merge(slot, load(value))`, with no nodes for the structures that the slot has already."""
        if slot.__class__ is not LabelNode:
            return self.merge(slot, self._load(value))
        node = slot if slot.forward is None else find(slot)
        own = node.value
        if value.__class__ is not Structure or own.__class__ is not Structure:
            return self.merge(node, self._load(value))
        arcs = node.arcs or node.opened()
        node.value = joined(own, value, UNFINISHED)
        for name, part in value.features.items():
            try:
                mine = arcs.get(name)
                if part.__class__ not in WORDS:
                    is_shared = mine.__class__ is LabelNode and part.has_labels
                    part = self._impose(mine, part) if is_shared else self._normal.get(id(part)) or self._load(part)
                    if node.forward is not None:
                        node = find(node)
                        arcs = node.opened()
                    if is_shared:
                        continue
                    mine = arcs.get(name)
                if mine is None:
                    arcs[name] = part
                else:
                    self._merge_arc(arcs, name, mine, part)
                    if node.forward is not None:
                        node = find(node)
                        arcs = node.opened()
            except Failure as failure:
                raise failure.through(name) from None
        return node

    def _load_other(self, value: Value) -> Any:
        if isinstance(value, And) and value.items:
            slot = self._load(value.items[0])
            for item in value.items[1:]:
                slot = self.merge(slot, self._load(item))
            return slot
        if not isinstance(value, Collection | Merge):
            return leaves.normal(value)
        slots = []
        for position, item in enumerate(value.items):
            try:
                slot = self._normal.get(id(item)) or self._load(item)
                slots.append(slot if slot.__class__ is LabelNode else plain.present(slot))
            except Failure as failure:
                raise failure.through(position) from None
        if isinstance(value, Collection):
            return _collection(value, slots)
        if not any(slot.__class__ is LabelNode for slot in slots) and (whole := _merged(value.org, slots)) is not None:
            return whole
        self._merges.append((LabelNode(ANY), value.org, slots))
        return self._merges[-1][0]

    def merge(self, left: Any, right: Any) -> Any:
        """Make two slots one. Where either is a node, the result is that node."""
        if left.__class__ is not LabelNode:
            if right.__class__ is not LabelNode:
                return plain.meet(left, right, self._memo)
            left = LabelNode(left)
        if right.__class__ is not LabelNode:
            node, value, arcs = left if left.forward is None else find(left), right, None
        else:
            node = left if left.forward is None else find(left)
            other = right if right.forward is None else find(right)
            if node is other:
                return node
            other.forward = node
            value, arcs = other.value, other.arcs
        own = node.value
        if own.__class__ is Anything and (arcs is not None or value.__class__ is Structure):
            node.value, node.arcs = value, arcs
        elif arcs is None and node.arcs is None:
            node.value = plain.meet(own, value, self._memo)
        elif own.__class__ is not value.__class__:
            node.value = leaves.meet(own, value)
            if arcs is not None:
                node.arcs = arcs
        else:
            self._merge_parts(node, value, parts_of(value) if arcs is None else arcs)
        return node

    def _merge_parts(self, node: LabelNode, value: Any, parts: dict[Any, Any]) -> None:
        own, arcs = node.value, node.arcs or node.opened()
        if own.__class__ is not Structure:
            plain.check_shapes(own, value)
            if own.org != "list" and max(len(arcs), len(parts)) > 1:
                self._unpaired += ((node, LabelNode(value, parts)),)
                return
        else:
            node.value = joined(own, value, UNFINISHED)
        for step, part in parts.items():
            if node.forward is not None:
                node = find(node)
                arcs = node.opened()
            mine = arcs.get(step)
            try:
                if mine is None:
                    arcs[step] = part
                else:
                    self._merge_arc(arcs, step, mine, part)
            except Failure as failure:
                raise failure.through(step) from None

    def _merge_arc(self, arcs: dict[Any, Any], step: Any, mine: Any, part: Any) -> None:
        if mine.__class__ is LabelNode:
            self.merge(mine, part)
        elif part.__class__ is LabelNode:
            # A cycle may lead back here, so the arc changes first.
            arcs[step] = part
            self.merge(mine, part)
        else:
            arcs[step] = plain.meet(mine, part, self._memo)

    def finish(self) -> None:
        """Carry out the merges of collections and pair off sets and bags, now that all is known of their parts."""
        while self._merges:
            waiting = []
            for node, org, slots in self._merges:
                if (whole := _merged(org, slots)) is None:
                    waiting.append((node, org, slots))
                else:
                    self.merge(node, whole)
            if len(waiting) == len(self._merges):
                raise NeedsSolver
            self._merges = waiting
        for node, other in self._unpaired:
            node = find(node)
            if node.arcs is not None:
                node.value, node.arcs = _without_labels(node), None
            node.value = plain.meet(node.value, _without_labels(other), self._memo)


def _without_labels(node: LabelNode) -> Value:
    """A set or bag whose shared members have all become atoms."""
    slot = _collection(node.value, list(node.opened().values()))
    if isinstance(slot, LabelNode):
        raise NeedsSolver
    return slot


def _merged(org: Org, operands: list[Slot]) -> Slot | None:
    slots: list[Slot] = []
    for operand in operands:
        given = members(operand, org)
        if given is None:
            return None
        slots += given
    return _collection(Collection((ANY,) * len(slots), org), slots)


def _collection(written: Collection, slots: list[Any]) -> Slot:
    for position, slot in enumerate(slots):
        if slot.__class__ is LabelNode and is_single(find(slot).value):
            slots[position] = find(slot).value
    if any(slot.__class__ is LabelNode for slot in slots):
        return LabelNode(written, dict(enumerate(slots)))
    return replace(written, items=unordered.without_repeats(slots) if written.org == "set" else tuple(slots))
