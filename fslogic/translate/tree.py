"""A layout of cells that grows as descriptions reach into it: one node for each path that something tests.

Tests are collected first, as placeholders. `freeze` then gives each node one variable, whose values are the classes
of heads that the tests tell apart.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

from fslogic.model import heads as h
from fslogic.model.errors import Undecided
from fslogic.model.heads import ORG_FLAGS, Heads
from fslogic.model.paths import Path, show_path
from fslogic.model.values import Org, StringTest
from fslogic.translate.classes import partition
from fslogic.translate.formula import FALSE, Circuit, Conjunction

#: The most nodes in the formula for one question.
MAX_NODES = 40_000


class Frozen(Exception):
    """A description needs a node or a distinction that a finished tree lacks."""


class OpenCircuit(Circuit):
    """A circuit in which a gate may be used before it is defined."""

    def placeholder(self) -> int:
        self.gates.append(Conjunction((FALSE,)))
        return len(self.gates) - 1

    def define(self, placeholder: int, literal: int) -> None:
        self.gates[placeholder] = Conjunction((literal,))

    def flag(self) -> int:
        """A new variable that is true or false."""
        return self.equals(self.variable(2), 1)

    def cone(self, literals: Iterable[int]) -> list[int]:
        order: dict[int, None] = {}
        stack = [abs(literal) for literal in literals]
        while stack:
            gate = self.gates[stack[-1]]
            inputs = gate.literals if isinstance(gate, Conjunction) and stack[-1] not in order else ()
            if missing := [abs(literal) for literal in inputs if abs(literal) not in order]:
                stack += missing
            else:
                order[stack.pop()] = None
        return list(order)


class PathNode:
    """The cell at one path. `hint` holds the types that tests name here; `active`, those whose declarations apply."""

    def __init__(self, parent: PathNode | None, step: str | int) -> None:
        self.parent = parent
        self.path: Path = (*parent.path, step) if parent else ()
        self.children: dict[str, PathNode] = {}
        self.slots: list[PathNode] = []
        #: The organizations for which the slots hold the members.
        self.orgs = 0
        self.samples: set[Hashable] = set()
        self.more = FALSE
        #: The heads that the base of the question leaves.
        self.only: Heads | None = None
        self.tests: dict[Heads, int] = {}
        self.string_tests: dict[StringTest, int] = {}
        self.hint = 0
        self.active = 0
        self.variable = -1
        self.classes: list[Heads] = []

    def __str__(self) -> str:
        return show_path(self.path)


class Tree:
    """The nodes of one formula. With `equal` from a subclass, it is a layout of `Cells`."""

    def __init__(self, least_slots: Mapping[Path, int]) -> None:
        self.circuit = OpenCircuit()
        self.root = PathNode(None, "")
        self.nodes = [self.root]
        self.frozen = False
        #: Goes up with each change to the shape of the tree.
        self.growth = 0
        #: Whether some test is a free truth value even where no collection is longer than its slots.
        self.loose = False
        self._least_slots = least_slots
        self._later: list[tuple[int, Callable[[], int]]] = []
        self._unknown: dict[Hashable, int] = {}

    def grow(self) -> None:
        if self.frozen:
            raise Frozen
        self.growth += 1

    def _node(self, parent: PathNode, step: str | int) -> PathNode:
        self.grow()
        if len(self.nodes) >= MAX_NODES:
            raise Undecided(f"the question reaches more than {MAX_NODES:,} paths")
        self.nodes.append(PathNode(parent, step))
        return self.nodes[-1]

    def head(self, cell: PathNode, heads: Heads) -> int:
        if cell.only is not None and not heads & cell.only:
            return FALSE
        if heads.types > 0 and not self.frozen:
            cell.hint |= heads.types
        return self.test(cell, heads)

    def test(self, node: PathNode, heads: Heads) -> int:
        """Like `head`, but no sign that the node is meant to have these types."""
        if heads.flags & h.ABSENT_FLAG:
            return -self.test(node, ~heads)
        literal = node.tests.get(heads)
        if literal is None:
            if not heads:
                return FALSE
            if self.frozen:
                return self.among(node, lambda each: self._wholly_in(each, heads))
            literal = node.tests[heads] = self.circuit.placeholder()
        return literal

    @staticmethod
    def _wholly_in(each: Heads, heads: Heads) -> bool:
        common = each & heads
        if common and common != each:
            raise Frozen
        return bool(common)

    def among(self, node: PathNode, wanted: Callable[[Heads], object]) -> int:
        """In a frozen tree: the class of the node is one of those wanted."""
        return self.circuit.member(
            node.variable, sum([1 << at for at, each in enumerate(node.classes) if wanted(each)])
        )

    def present(self, node: PathNode) -> int:
        return self.test(node, h.PRESENT)

    def string_test(self, cell: PathNode, test: StringTest) -> int:
        if test not in cell.string_tests:
            self.grow()
            cell.string_tests[test] = self.circuit.placeholder()
        return cell.string_tests[test]

    def child(self, cell: PathNode, name: str) -> PathNode:
        found = cell.children.get(name)
        if found is None:
            found = cell.children[name] = self._node(cell, name)
        return found

    def slots(self, cell: PathNode, org: Org, at_least: int = 0, sample: Hashable = None) -> Sequence[PathNode]:
        if sample is not None and sample not in cell.samples:
            self.grow()
            cell.samples.add(sample)
        self.size(cell, ORG_FLAGS[org], max(at_least, len(cell.samples)))
        return cell.slots

    def size(self, node: PathNode, orgs: int, slots: int) -> None:
        """Give the node at least this many slots, for these organizations."""
        if orgs & ~node.orgs:
            self.grow()
            if not node.orgs:
                node.more = self.circuit.flag()
                slots = max(slots, self._least_slots.get(node.path, 0))
            node.orgs |= orgs
        while len(node.slots) < slots:
            node.slots.append(self._node(node, len(node.slots)))

    def more(self, cell: PathNode) -> int:
        return cell.more

    def later(self, define: Callable[[], int]) -> int:
        if self.frozen:
            return define()
        self.grow()
        self._later.append((self.circuit.placeholder(), define))
        return self._later[-1][0]

    def define_later(self) -> None:
        """Define what was put off, for the slots that there are now."""
        for placeholder, define in self._later:
            self.circuit.define(placeholder, define())

    def unknown(self, key: Hashable) -> int:
        if key not in self._unknown:
            self._unknown[key] = self.circuit.flag()
        return self._unknown[key]

    def classify(
        self, nodes: Sequence[PathNode], extra: Iterable[Heads], universe: Heads, rank: Mapping[str, int], split: int
    ) -> None:
        """Give these nodes variables over the same classes. A class of at most `split` atoms becomes single ones."""
        tests = dict.fromkeys([h.PRESENT, *extra, *[heads for node in nodes for heads in node.tests]])
        if string_tests := dict.fromkeys(test for node in nodes for test in node.string_tests):
            named = frozenset(text for heads in tests for text in heads.strings)
            passing = [Heads(strings=frozenset(filter(test.accepts, named))) for test in string_tests]
            tests |= dict.fromkeys([h.STRINGS, Heads(strings=named), *passing])
        classes, masks = partition(list(tests), universe, rank)
        small = [each for each in classes if split and 1 < (each & h.ATOMS).atom_count() <= split]
        if small:
            tests |= dict.fromkeys(Heads.of_atom(atom) for each in small for atom in each.atoms())
            classes, masks = partition(list(tests), universe, rank)
        mask_of = dict(zip(tests, masks, strict=True))
        for node in nodes:
            node.classes, node.variable = classes, self.circuit.variable(len(classes))
            for heads, placeholder in node.tests.items():
                self.circuit.define(placeholder, self.circuit.member(node.variable, mask_of[heads]))
            for test, placeholder in node.string_tests.items():
                self.circuit.define(placeholder, self._passes(node, test))

    def _passes(self, node: PathNode, test: StringTest) -> int:
        """A string that is named is tested; any other may pass or not, and the witness is checked afterwards."""
        self.loose = True
        other = self.among(node, lambda each: each.flags & h.OTHER_STRINGS)
        named = self.among(node, lambda each: any(map(test.accepts, each.strings)))
        return self.circuit.any((self.circuit.all((named, -other)), self.circuit.all((other, self.circuit.flag()))))
