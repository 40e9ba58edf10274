"""Equality between nodes.

Nodes that are compared form a group, as do their like-named children. The nodes of a group have the same classes, and
each has an *identity*: a number that tells the values within one class apart. Two nodes are equal when they agree in
class and identity. Axioms tie that to what lies below them.
"""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import combinations

from fslogic.model import heads as h
from fslogic.model.heads import Heads
from fslogic.model.lazy import cached_property
from fslogic.model.paths import Path
from fslogic.schema.schema import Schema
from fslogic.translate.formula import FALSE
from fslogic.translate.matching import same_bag, same_set, watch
from fslogic.translate.tree import Frozen, PathNode, Tree

#: The distinctions that every group makes, so that each class holds one sort of value.
SORTS = (h.ATOMS, *[Heads(flag) for flag in h.ORG_FLAGS.values()])


class SharingTree(Tree):
    """A tree whose nodes can be compared."""

    def __init__(self, schema: Schema, least_slots: Mapping[Path, int]) -> None:
        super().__init__(least_slots)
        self.schema = schema
        self.group_of: dict[PathNode, list[PathNode]] = {}
        #: The variables that hold the bits of each identity.
        self.identity: dict[PathNode, list[int]] = {}
        #: The pairs that a description compares.
        self.compared: dict[tuple[PathNode, PathNode], int] = {}
        self._equal: dict[tuple[int, int], int] = {}

    def groups(self) -> list[list[PathNode]]:
        return list({id(group): group for group in self.group_of.values()}.values())

    def join(self, nodes: Sequence[PathNode]) -> None:
        """Put these nodes in one group."""
        for node in nodes[1:]:
            large, small = (self.group_of.setdefault(each, [each]) for each in (nodes[0], node))
            if large is not small:
                self.grow()
                large, small = (large, small) if len(large) >= len(small) else (small, large)
                large += small
                self.group_of.update(dict.fromkeys(small, large))

    def equal(self, left: PathNode, right: PathNode) -> int:
        if left is right:
            return self.present(left)
        if left.only is not None and right.only is not None and not left.only & right.only:
            return FALSE
        if self.frozen:
            if left not in self.group_of or self.group_of[left] is not self.group_of.get(right):
                raise Frozen
            return self.same(left, right)
        literal = self.compared.get((left, right)) or self.compared.get((right, left))
        if literal is None:
            self.join((left, right))
            literal = self.compared[left, right] = self.circuit.placeholder()
        return literal

    def align(self) -> None:
        """Give the nodes of a group the same children and slots, apart from those that have none. Group those too."""
        for node in self.nodes:
            if node.orgs & h.SET_FLAG:
                self.join(node.slots)
        for group in self.groups():
            inner = [node for node in group if node.children]
            for name in dict.fromkeys(name for node in inner for name in node.children):
                self.join([self.child(node, name) for node in inner])
            sized = [node for node in group if node.orgs]
            orgs = sum(flag for flag in h.ORG_FLAGS.values() if any(node.orgs & flag for node in sized))
            samples = {sample for node in sized for sample in node.samples}
            slots = max([len(samples), *[len(node.slots) for node in sized]])
            for node in sized:
                self.size(node, orgs, slots)
            for column in zip(*[node.slots for node in sized], strict=False):
                self.join(column)
            if len(sized) > 1 and orgs & h.BAG_FLAG:
                self.join(sized[0].slots)

    @cached_property
    def exact(self) -> bool:
        """In a frozen tree: whether each closed solution is sure to read back as a structure that it describes.

        It may not if a test on strings was left free, or if a value may equal one inside it.
        """
        return not self.loose and not self.may_cycle

    @cached_property
    def may_cycle(self) -> bool:
        """In a frozen tree: whether a value may equal one inside it."""
        if not self.group_of:
            return False
        unit = {node: self.group_of.get(node, [node])[0] for node in self.nodes}
        order: TopologicalSorter[PathNode] = TopologicalSorter()
        for node in self.nodes:
            order.add(unit[node], *[unit[part] for part in (*node.children.values(), *node.slots)])
        try:
            order.prepare()
        except CycleError:
            return True
        return False

    def same_class(self, left: PathNode, right: PathNode) -> int:
        circuit, values = self.circuit, range(len(left.classes))
        return circuit.all(
            [circuit.implies(circuit.equals(left.variable, at), circuit.equals(right.variable, at)) for at in values]
        )

    def same(self, left: PathNode, right: PathNode) -> int:
        """In a frozen tree: two nodes of a group are present and equal."""
        if left is right:
            return self.present(left)
        left, right = (left, right) if left.variable < right.variable else (right, left)
        key = left.variable, right.variable
        if key not in self._equal:
            circuit = self.circuit
            watch(circuit)
            pairs = zip(self.identity[left], self.identity[right], strict=True)
            digits = [circuit.iff(circuit.equals(mine, 1), circuit.equals(theirs, 1)) for mine, theirs in pairs]
            self._equal[key] = circuit.all([self.present(left), self.same_class(left, right), *digits])
        return self._equal[key]

    def equality_axioms(self) -> Iterator[int]:
        """Define equality in a tree that has just been frozen."""
        circuit = self.circuit
        for group in self.groups():
            single = [self._is_single(each) for each in group[0].classes]
            mask = sum(1 << at for at, alone in enumerate(single) if alone)
            for node in group:
                self.identity[node] = [circuit.variable(2) for _ in range((len(group) - 1).bit_length())]
                zero = circuit.all([circuit.equals(digit, 0) for digit in self.identity[node]])
                yield circuit.implies(circuit.member(node.variable, mask), zero)
        for pair, placeholder in self.compared.items():
            circuit.define(placeholder, self.same(*pair))
        for group in self.groups():
            for left, right in combinations([node for node in group if node.children], 2):
                yield from self._structure_axioms(left, right)
            for left, right in combinations([node for node in group if node.orgs], 2):
                yield from self._collection_axioms(left, right)
        for node in self.nodes:
            if node.orgs & h.SET_FLAG:
                repeats = circuit.any([self.same(*pair) for pair in combinations(node.slots, 2)])
                yield -circuit.all((self.among(node, lambda each: each.flags & h.SET_FLAG), repeats))

    def _is_single(self, heads: Heads) -> bool:
        """Whether the class holds one value at most."""
        if not heads.types:
            return not heads.flags & h.COLLECTION_FLAGS and heads.atom_count() <= 1
        if heads.types & ~self.schema.hierarchy.closed or heads.types.bit_count() > 1:
            return False
        return not self.schema.info(self.schema.hierarchy.names(heads.types)[0]).features

    def _alike(self, left: PathNode, right: PathNode) -> int:
        return self.circuit.any((self.same(left, right), self.circuit.all((-self.present(left), -self.present(right)))))

    def _structure_axioms(self, left: PathNode, right: PathNode) -> Iterator[int]:
        circuit = self.circuit
        below = circuit.all([self._alike(child, right.children[name]) for name, child in left.children.items()])
        yield circuit.implies(self.same(left, right), below)
        # An active type has a child for each feature that it allows, so the children settle the value.
        settled = self.among(left, lambda each: each.types & (left.active | right.active))
        if settled != FALSE:
            yield circuit.implies(circuit.all((settled, self.same_class(left, right), below)), self.same(left, right))

    def _collection_axioms(self, left: PathNode, right: PathNode) -> Iterator[int]:
        # Equal sets and bags may be taken to fill their slots in the same order, since no test sees the order.
        circuit = self.circuit
        in_order = circuit.all([circuit.iff(left.more, right.more), *map(self._alike, left.slots, right.slots)])
        yield circuit.implies(self.same(left, right), in_order)
        entries = [[(self.present(slot), slot) for slot in node.slots] for node in (left, right)]
        for flag, same in (h.LIST_FLAG, None), (h.SET_FLAG, same_set), (h.BAG_FLAG, same_bag):
            both = circuit.all([self.test(node, Heads(flag)) for node in (left, right)]) if left.orgs & flag else FALSE
            if both != FALSE:
                members = same(circuit, entries[0], entries[1], self.same) if same else in_order
                yield circuit.implies(circuit.all((both, -left.more, -right.more, members)), self.same(left, right))
