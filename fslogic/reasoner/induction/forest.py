"""The trees that are known so far, one for each state, and the solver that builds further ones from them."""

from collections.abc import Iterable, Sequence

from fslogic.model.errors import Undecided
from fslogic.model.paths import Path
from fslogic.model.stages import settled_by
from fslogic.model.values import Structure, Value
from fslogic.reasoner.induction.observables import Observables
from fslogic.reasoner.induction.step import StepTranslation, Traits
from fslogic.reasoner.inquiry import Stage
from fslogic.translate.formula import FALSE, Solution
from fslogic.unifier.evaluate import Evaluator

#: The most questions to the solver in one induction.
MAX_CHECKS = 30_000
#: How often collections are given more slots.
_WIDENINGS = 3


class TooNarrow(Exception):
    """A solution needed more members than there were slots. Now there are more, and all literals are new."""


class Astray(Undecided):
    """Trees in the right states did not add up to the structure of a solution: the states do not say enough."""

    def __init__(self) -> None:
        super().__init__("the rules share values from an infinite range, and no lemma was found")


class Forest:
    """Each of `trees` is valid and in its state, by the evaluator. `found` is one that fits the goal, if any does."""

    def __init__(self, observables: Observables, evaluator: Evaluator) -> None:
        self.observables, self._evaluator = observables, evaluator
        self.trees: dict[Traits, Value] = {}
        self.found: Value | None = None
        self._slots: dict[Path, int] = {}
        self._checks = self._widenings = 0
        self._translate()

    def _translate(self) -> None:
        settled_by("z3")
        self.step = step = StepTranslation(self.observables, self._evaluator, self._slots)
        self.session = Stage(step).session
        self.session.add(step.switched_on(()))
        self.session.declare([literal for seen in step.seen.values() for literal in seen.values()])
        #: For the root and each child: its state is that of a known tree.
        self._known = {node: step.circuit.any([step.has(node, state) for state in self.trees]) for node in step.seen}

    def check(self, literals: Sequence[int]) -> bool:
        self._checks += 1
        if self._checks > MAX_CHECKS:
            raise Undecided(f"the search for an induction took {MAX_CHECKS:,} steps without an answer")
        return self.session.check(literals)

    def at_root(self, traits: Iterable[int]) -> list[int]:
        return self.step.literals(self.step.tree.root, traits)

    def known_children(self) -> list[int]:
        """For each node that may hold a child: it has none, or one in a known state."""
        return [self.step.circuit.implies(there, self._known[node]) for node, there in self.step.is_child.items()]

    def best(self, literals: list[int], wishes: list[int]) -> Solution:
        """A solution, which there must be, in which many of the wishes hold. The earlier ones count for more."""
        wishes = [wish for wish in wishes if wish != FALSE]
        while not self.check([*literals, *wishes]):
            core = self.session.core()
            del wishes[max(at for at, wish in enumerate(wishes) if wish in core)]
        return self.session.solution()

    def over_known(self, literals: list[int]) -> Solution | None:
        """A small solution whose children are all in known states."""
        step, literals = self.step, [*literals, *self.known_children()]
        if not self.check(literals):
            return None
        if not self.check([*literals, step.readable]):
            self._widen(self.best(literals, []))
        bare = [*step.is_child.values(), *map(step.tree.present, step.own[1:])]
        return self.best([*literals, step.readable], [-literal for literal in bare])

    def _widen(self, solution: Solution) -> None:
        own = self.step.own
        truths = self.step.circuit.evaluate([node.more for node in own], solution)
        longer = [node for node, more in zip(own, truths, strict=True) if more]
        if not longer:
            raise Astray
        self._widenings += 1
        if self._widenings > _WIDENINGS:
            raise Undecided(f"no induction was found with up to {len(longer[0].slots)} members in {longer[0]}")
        self._slots |= {node.path: len(node.slots) + self._widenings for node in longer}
        self._translate()
        raise TooNarrow

    def build(self, literals: list[int]) -> bool:
        """Add a tree for a solution over known children. False if there is no such solution."""
        solution = self.over_known(literals)
        if solution is None:
            return False
        children = {node: self.trees[state] for node, state in self.step.children(solution).items()}
        tree = self.step.assemble(solution, children)
        if tree is None or not self.add(tree):
            raise Astray
        return True

    def grow(self) -> bool:
        """Add a tree in a new state. False if there is none: then the known states are the least fixed point."""
        step = self.step
        in_family = step.circuit.any(self.at_root([family.marker for family in self.observables.families]))
        return self.build([in_family, -self._known[step.tree.root]])

    def add(self, tree: Value) -> bool:
        """Take in a value without a cycle if it is valid. False unless it is in a new state or fits the goal."""
        fits, observables = self._evaluator.fits, self.observables
        if not self._evaluator.valid(tree):
            return False
        wanted = fits(tree, observables.reach.goal)
        if wanted and self.found is None:
            self.found = tree
        for family in observables.families if isinstance(tree, Structure) else ():
            if fits(tree, observables.all[family.marker].description):
                state = frozenset(at if fits(tree, observables.all[at].description) else -at for at in family.numbers)
                if state not in self.trees:
                    self.trees[state] = tree
                    for node, known in self._known.items():
                        self._known[node] = self.step.circuit.any((known, self.step.has(node, state)))
                    return True
        return wanted
