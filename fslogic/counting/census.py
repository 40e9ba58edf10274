"""Finitely many trees, counted state by state. Unfolding them evenly would take a cell for each path.

Where the states say all that the rules can see, any tree in a state can stand in for any other. The trees in one
state are then a sum of products: over the ways to make its root, of the values of each feature.
"""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import accumulate, chain

from fslogic.counting.formula.families import Collections, Family, Finite, check_bits
from fslogic.model.errors import Undecided
from fslogic.model.heads import ATOMS, ORG_FLAGS, Heads
from fslogic.model.limits import deep
from fslogic.model.values import Collection, Org, Structure, Value, any_of
from fslogic.reasoner.induction.fixpoint import THE_GOAL
from fslogic.reasoner.induction.forest import Forest
from fslogic.reasoner.induction.step import Traits
from fslogic.translate.formula import Solution
from fslogic.translate.tree import PathNode

#: The most ways to make a root, in all states together.
MAX_ROOTS = 3000


class _Numbered(Family):
    """Finitely many values, each of which is made from its number."""

    infinite = False

    def __init__(self, size: int, at: Callable[[int], Value]) -> None:
        check_bits(size.bit_length())
        self._size, self._at = size, at

    @property
    def size(self) -> int:
        return self._size

    @deep
    def at(self, index: int) -> Value:
        return self._at(index)

    def values(self) -> Iterator[Value]:
        return map(self.at, range(self.size))

    def describe(self) -> Value:
        return any_of(self.values())


def _sum(parts: Sequence[Family]) -> Family:
    starts = [0, *accumulate(part.size for part in parts)]

    def at(index: int) -> Value:
        which = bisect_right(starts, index) - 1
        return parts[which].at(index - starts[which])

    return _Numbered(starts[-1], at)


def _product(parts: Sequence[Family], make: Callable[[list[Value]], Value]) -> Family:
    def at(index: int) -> Value:
        chosen = []
        for part in reversed(parts):
            index, own = divmod(index, part.size)
            chosen.append(part.at(own))
        return make(chosen[::-1])

    return _Numbered(math.prod(part.size for part in parts), at)


def _structure(name: str | None, features: list[str], values: list[Value]) -> Value:
    return Structure(name, dict(zip(features, values, strict=True)))


def _joined(org: Org, parts: list[Value]) -> Value:
    return Collection(tuple(chain.from_iterable(part.parts for part in parts)), org)


def _sorted_alike(slots: list[PathNode]) -> bool:
    """Whether they have the same classes of atoms. Otherwise one bag could be counted in two orders."""
    return len({frozenset(filter(None, [heads & ATOMS for heads in slot.classes])) for slot in slots}) == 1


class StateCount:
    """The forest must have all states, and none that the goal leads to may stand below itself."""

    def __init__(self, forest: Forest) -> None:
        if not forest.observables.reach.says_all:
            raise Undecided("the rules see more of a structure than its state")
        self._forest, self._step = forest, forest.step
        self._families: dict[Traits, Family] = {}
        self._roots = 0
        if not all(map(_sorted_alike, forest.step.alike())):
            raise Undecided("the members of a collection are not told apart in one way")

    def trees(self, traits: Traits = THE_GOAL) -> Family:
        """The trees that fit the goal, or that are in a state."""
        if traits not in self._families:
            roots = {}
            for solution in self._solutions(traits):
                key, family = self._root(solution)
                roots[key] = family
            self._families[traits] = _sum([roots[key] for key in sorted(roots, key=repr)])
        return self._families[traits]

    def _solutions(self, traits: Traits) -> list[Solution]:
        """One for each choice of a class at each node of the root, and of a state for each child."""
        forest, step, circuit = self._forest, self._step, self._step.circuit
        literals, found = [*forest.at_root(traits), *forest.known_children()], list[Solution]()
        if forest.check([*literals, circuit.any([-step.readable, *[node.more for node in step.own]])]):
            raise Undecided("a collection may be of any size")
        others = literals[0]
        while forest.check([*literals, others]):
            self._roots += 1
            if self._roots > MAX_ROOTS:
                raise Undecided(f"the structures have more than {MAX_ROOTS:,} kinds of root")
            found.append(solution := forest.session.solution())
            states = step.children(solution)
            same = [
                step.has(node, states[node])
                if node in states
                else circuit.equals(node.variable, solution[node.variable])
                for node in step.own
            ]
            others = circuit.all((others, -circuit.all(same)))
        return found

    def _root(self, solution: Solution) -> tuple[Hashable, Family]:
        """The structures of one solution, with a key that is the same for solutions that differ only in an order."""
        step, root = self._step, self._step.tree.root
        states = step.children(solution)

        def value(node: PathNode) -> tuple[Hashable, Family]:
            if node in states:
                return tuple(sorted(states[node])), self.trees(states[node])
            heads = node.classes[solution[node.variable]]
            if heads.within(ATOMS) and heads.atom_count() < math.inf:
                atoms = Finite.of_atoms(heads, step.rank)
                if atoms.size > 1 and any(node in pair for pair in step.tree.compared):
                    raise Undecided(f"{node} is compared with values that its class does not tell apart")
                return str(atoms.at(0)), atoms
            org = next((org for org, flag in ORG_FLAGS.items() if heads == Heads(flag & node.orgs)), None)
            if org is None:
                raise Undecided(f"{node} may have infinitely many values")
            members = [value(slot) for slot in node.slots if solution[slot.variable]]
            if org == "list":
                lists = _product([family for _, family in members], lambda items: Collection(tuple(items)))
                return (org, *[key for key, _ in members]), lists
            copies, families = sorted(Counter(key for key, _ in members).items(), key=repr), dict(members)
            groups = [Collections(org, families[key], number, number) for key, number in copies]
            return (org, *copies), _product(groups, partial(_joined, org))

        parts = {name: value(node) for name, node in root.children.items() if solution[node.variable]}
        names = step.hierarchy.names(root.classes[solution[root.variable]].types)
        wholes = []
        for name in names:
            features = [feature for feature in step.schema.info(name).features if feature in parts]
            wholes.append(_product([parts[each][1] for each in features], partial(_structure, name, features)))
        return (*names, *[(name, key) for name, (key, _) in parts.items()]), _sum(wholes)
