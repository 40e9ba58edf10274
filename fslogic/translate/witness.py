"""From a solution in which `Translation.closed` holds back to a *witness*: a complete structure that fits."""

from collections.abc import Hashable, Iterator
from itertools import chain, islice, permutations

from fslogic.model import heads as h
from fslogic.model.errors import Undecided
from fslogic.model.ground import is_ground
from fslogic.model.heads import Heads
from fslogic.model.labels import canonical, rename
from fslogic.model.values import And, Collection, Label, String, Structure, Symbol, Value, walk
from fslogic.schema.hierarchy import ANONYMOUS
from fslogic.translate.formula import Solution
from fslogic.translate.tree import PathNode
from fslogic.translate.unfolding import Translation


class SolutionReader:
    """Reads one solution.

    Values that must differ, and that nothing below them tells apart, are given a feature or member of their own if
    `marked`. After `read`, `loop` has the steps of a cycle, if there is one: each node with the node that it equals.
    """

    def __init__(self, translation: Translation, solution: Solution, marked: bool = False) -> None:
        self.translation, self.tree, self.solution, self.marked = translation, translation.tree, solution, marked
        self.loop: list[tuple[PathNode, PathNode]] = []
        self._equals: dict[Hashable, list[PathNode]] = {}
        self._ranks: dict[Hashable, int] = {}
        self._values: dict[Hashable, Value] = {}
        self._open: dict[Hashable, tuple[PathNode, PathNode]] = {}
        self._labels: dict[Hashable, Label] = {}
        sizes: dict[Hashable, int] = {}
        for node in self.tree.nodes:
            key = self._key(node)
            if isinstance(key, tuple) and key not in self._equals:
                self._ranks[key] = sizes[key[:2]] = sizes.get(key[:2], -1) + 1
            self._equals.setdefault(key, []).append(node)

    def heads(self, node: PathNode) -> Heads:
        return node.classes[self.solution[node.variable]]

    def _key(self, node: PathNode) -> Hashable:
        group = self.tree.group_of.get(node)
        if group is None:
            return node
        return id(group), self.solution[node.variable], *[self.solution[digit] for digit in self.tree.identity[node]]

    def read(self) -> Value:
        return canonical(self.value(self.tree.root))

    def value(self, node: PathNode) -> Value:
        key = self._key(node)
        if key in self._values:
            return self._values[key]
        heads = self.heads(node)
        model = max(self._equals[key], key=lambda each: self._fullness(each, heads))
        if key in self._open:
            steps = list(self._open.values())[list(self._open).index(key) + 1 :]
            self.loop = self.loop or [*steps, (node, model)]
            return self._labels.setdefault(key, Label(str(len(self._labels))))
        self._open[key] = node, model
        value = self._make(model, heads, key)
        del self._open[key]
        self._values[key] = self._labels.get(key, value)
        return And((self._labels[key], value)) if key in self._labels else value

    def _fullness(self, node: PathNode, heads: Heads) -> tuple[bool, bool]:
        inside = node.children if heads.types else node.orgs & heads.flags
        return self.translation.stands_alone(node, heads), bool(inside)

    def _filled(self, nodes: list[PathNode]) -> list[PathNode]:
        return [node for node in nodes if self.solution[node.variable]]

    def _make(self, node: PathNode, heads: Heads, key: Hashable) -> Value:
        rank = self._ranks.get(key, 0)
        if heads & h.ATOMS:
            return next(islice(self._atoms(heads, key), rank, None))
        long = [pair for each in self._equals[key] for pair in self.translation.fitter.long.get(each, {}).items()]
        for value, literal in long:
            if self.tree.circuit.evaluate([literal], self.solution)[0]:
                if not all(isinstance(part, Structure | Collection) or is_ground(part) for part in walk(value)):
                    raise Undecided(f"{node} has too many items that are not single values")
                return value
        for org, flag in h.ORG_FLAGS.items():
            if heads.flags & flag & node.orgs:
                members = [self.value(slot) for slot in self._filled(node.slots)]
                return Collection(tuple(members if org == "list" else self._in_order(members)), org)
            if heads.flags & flag:
                return Collection((Symbol(f"other{rank + 1}"),) if self.marked else (), org)
        translation, hierarchy = self.translation, self.translation.hierarchy
        types = heads.types & (node.active | ~hierarchy.closed)
        if not types:
            name = hierarchy.most_general(heads.types & translation.witnessed)[0]
            return rename(translation.lemmas.witnesses[name], f"{len(self._values)}.{{}}".format)
        present = [child for child in node.children.values() if self.solution[child.variable]]
        features = {str(child.path[-1]): self.value(child) for child in present}
        if types & ANONYMOUS or not types & hierarchy.closed:
            if self.marked and key in self._ranks:
                taken = frozenset(name for each in self.tree.nodes for name in each.children)
                features[next(h.fresh_names(taken))] = Symbol(f"other{rank + 1}")
            return Structure(None if types & ANONYMOUS else hierarchy.most_general(types)[0], features)
        name = hierarchy.most_general(types & hierarchy.closed)[0]
        declared = translation.schema.info(name).features
        return Structure(name, {feature: features[feature] for feature in declared if feature in features})

    def _in_order(self, members: list[Value]) -> list[Value]:
        """The members of a set or bag, with symbols and strings as they were declared, unless labels fix the order."""
        if any(member.has_labels for member in members):
            return members
        rank = self.translation.rank
        return sorted(members, key=lambda each: rank.get(each.value, -1) if isinstance(each, Symbol | String) else -1)

    def _atoms(self, heads: Heads, key: Hashable) -> Iterator[Value]:
        """The atoms of a class, those first that pass and fail the tests on strings as the solution has it."""
        tests = [pair for node in self._equals[key] for pair in node.string_tests.items()]
        atoms = (heads & h.ATOMS).atoms(self.translation.rank)
        if not tests or not heads.flags & h.OTHER_STRINGS:
            return atoms
        truths = self.tree.circuit.evaluate([literal for _, literal in tests], self.solution)
        parts = [test.text for (test, _), truth in zip(tests, truths, strict=True) if truth and test.relation == "sb"]
        starts = ["", *[test.text[:end] for test, _ in tests for end in (None, -1)], "a", "~"]
        middles = ["".join(order) for order in islice(permutations(parts), 24)] + [" ".join(parts)]
        texts = dict.fromkeys(
            start + middle + end for end in ("", *"abcxyz ") for start in starts for middle in middles
        )
        wanted = [String(text) for text in texts if [test.accepts(text) for test, _ in tests] == truths]
        return chain(filter(heads.has, wanted), atoms)
