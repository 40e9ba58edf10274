"""Where to unfold the types further when a search has no answer yet, and when to give up."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import reduce
from operator import or_

from fslogic.model.errors import Undecided
from fslogic.model.heads import NO_HEADS, Heads
from fslogic.translate.formula import Solution
from fslogic.translate.tree import PathNode
from fslogic.translate.unfolding import Plan, Translation

#: The most unfoldings for one question, and the longest path that is unfolded.
MAX_ROUNDS = 200
MAX_DEPTH = 300
#: The most members that a collection is given in the search for one that is long enough.
MAX_MEMBERS = 24

#: The most nodes of a type that are compared in the search for a cycle, where it has a finite witness and where not.
_FEW_FOLDED, _MOST_FOLDED = 8, 30


class Deepening:
    """Extends one plan, round after round. `learn` settles some of a set of types, and says if it found anything."""

    def __init__(self, plan: Plan, learn: Callable[[int], bool], may_fold: bool) -> None:
        self._plan, self._learn, self._may_fold = plan, learn, may_fold and not plan.fold and not plan.folded
        self._rounds = self._gates = 0
        #: In how many rounds a collection got more slots.
        self.lengthened = 0
        #: The plan to go back to if no cycle is found.
        self._unfolded = Plan(gates=plan.gates, folded=True)

    def count(self, gates: int = 0) -> None:
        self._rounds += 1
        self._gates += gates
        if self._rounds > MAX_ROUNDS:
            raise Undecided(f"the declarations were unfolded {MAX_ROUNDS} times without an answer")
        if self._gates > self._plan.gates:
            raise Undecided(f"the declarations were unfolded to {self._plan.gates:,} parts without an answer")

    def _spend(self, translation: Translation) -> None:
        # A grammar of many types is large before anything recurs.
        self.count(len(translation.circuit.gates) // (4 if translation.wide else 1))

    def after_open_solution(self, translation: Translation, solution: Solution) -> None:
        """Look into the nodes that the solution leaves open."""
        self._spend(translation)
        nodes = list(translation.closures)
        truths = translation.circuit.evaluate(
            [*translation.closures.values(), *[node.more for node in nodes]], solution
        )
        longer = [node for node, more in zip(nodes, truths[len(nodes) :], strict=True) if more]
        self.lengthened += bool(longer)
        for node in longer:
            if len(node.slots) >= MAX_MEMBERS and self._plan.slots.get(node.path):
                raise Undecided(f"no answer was found with up to {len(node.slots)} members in {node}")
            self._plan.slots[node.path] = len(node.slots) + min(max(len(node.slots) // 2, 1), 6)
        unclosed = [node for node, shut in zip(nodes, truths, strict=False) if not shut and node not in longer]
        for node in filter(translation.fitter.searches.reach, unclosed):
            if heads := node.classes[solution[node.variable]] - Heads(types=translation.hierarchy.closed):
                self._plan.searched[node.path] = self._plan.searched.get(node.path, NO_HEADS) | heads
        self._unfold(translation, solution, unclosed)

    def after_bad_witness(self, translation: Translation, solution: Solution) -> None:
        """The solution read back as a structure that does not fit: look into all that was taken on trust."""
        self._spend(translation)
        trusted = [
            node
            for node in translation.tree.group_of
            if not translation.stands_alone(node, node.classes[solution[node.variable]])
        ]
        if not trusted:
            if translation.fitter.long:
                raise Undecided(f"{next(iter(translation.fitter.long))} has too many items to reason about one by one")
            if translation.tree.loose:
                raise Undecided("tests on the substrings or the order of strings are decided only for given strings")
            raise Undecided("two cyclic values that must differ could not be told apart")
        self._unfold(translation, solution, trusted, learn=False)

    def _unfold(self, translation: Translation, solution: Solution, nodes: list[PathNode], learn: bool = True) -> None:
        plan, hierarchy = self._plan, translation.hierarchy
        classes = {node: node.classes[solution[node.variable]].types & hierarchy.closed for node in nodes}
        leaves = [types for node, types in classes.items() if learn and not node.children]
        if [types for types in dict.fromkeys(leaves) if not types & translation.witnessed and self._learn(types)]:
            return
        recurs = False
        plan.nodes += 0 if translation.wide or plan.fold else plan.nodes // 2
        for node, types in classes.items():
            if len(node.path) >= MAX_DEPTH and plan.repeats > MAX_DEPTH:
                raise Undecided(f"the declarations were unfolded to a depth of {MAX_DEPTH} without an answer")
            # Twice as many types as before, so that a node with many takes few rounds.
            before = plan.types.get(node.path, 0)
            named = hierarchy.most_general(types)[:1] + hierarchy.names(translation.candidates(node) & ~node.active)
            plan.types[node.path] = before | sum({hierarchy.bit(name) for name in named[: max(before.bit_count(), 1)]})
            plan.leaves = plan.leaves or not node.children
            above = node.parent
            while above and not above.active & types:
                above = above.parent
            recurs = recurs or above is not None
        if recurs and self._may_fold and self._learn(reduce(or_, classes.values())):
            return
        if plan.fold:
            self._go_on_folding(translation, self._all_circular(translation, classes.values()))
        elif recurs and self._may_fold and (plan.repeats > 2 or self._all_circular(translation, classes.values())):
            self._may_fold, self._unfolded = False, replace(plan, types=dict(plan.types), folded=True)
            plan.fold, plan.repeats, plan.leaves, plan.types = True, 0, False, {}
        elif recurs and not translation.wide:
            plan.repeats *= 2

    def _all_circular(self, translation: Translation, classes: Iterable[int]) -> bool:
        """Whether no known structure without a cycle could end the recursion."""
        acyclic = [name for name, witness in translation.lemmas.witnesses.items() if not witness.has_labels]
        return not any(types & translation.hierarchy.bit(name) for types in classes for name in acyclic)

    def _go_on_folding(self, translation: Translation, needed: bool) -> None:
        """The search for a cycle compares all nodes of a type, so it is given up when there are many."""
        most = _MOST_FOLDED if needed else _FEW_FOLDED
        if any(len([node for node in group if node.children]) > most for group in translation.tree.groups()):
            vars(self._plan).update(vars(self._unfolded))
