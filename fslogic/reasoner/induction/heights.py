"""How tall the trees that fit a goal can be.

All the states that trees have are worked out, and which may stand directly below which. If no state that the goal
leads to can stand below itself, the longest chain bounds the height. If one can, that stretch can be repeated.

No member hides beyond the slots. Those of a longer collection hold a choice of its members, with one slot for each test
that some member may fail. No member fails the declared range, so that slot is free for any of them.
"""

from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from fslogic.model.errors import Undecided
from fslogic.model.paths import Path
from fslogic.model.values import Value
from fslogic.reasoner.induction.fixpoint import THE_GOAL
from fslogic.reasoner.induction.forest import Astray, Forest, TooNarrow
from fslogic.reasoner.induction.step import Traits

#: The most states that are listed one by one.
MAX_STATES = 1000


class Stretch(NamedTuple):
    """A structure with two parts in one state: at the path `above`, and `between` further down. It is not checked."""

    tree: Value
    above: Path
    between: Path


def saturate(forest: Forest, most: int) -> bool:
    """Grow a tree in each state. False if there are more states than `most`."""
    while len(forest.trees) <= most:
        with suppress(TooNarrow):
            if not forest.grow():
                return True
    return False


def tallest(forest: Forest) -> int | Stretch:
    """The most levels that a tree which fits the goal has, or a stretch. All types within reach must be declared."""
    while saturate(forest, MAX_STATES):
        with suppress(TooNarrow):
            return _longest_chain(forest)
    raise Undecided(f"the rules tell more than {MAX_STATES:,} kinds of structure apart")


def _longest_chain(forest: Forest) -> int | Stretch:
    heights: dict[Traits, int] = {}
    below = {THE_GOAL: _states_below(forest, THE_GOAL)}
    chain = [THE_GOAL]
    while chain:
        state = next((each for each in below[chain[-1]] if each not in heights), None)
        if state is None:
            state = chain.pop()
            heights[state] = 1 + max([heights[each] for each in below[state]], default=0)
        elif state in below:
            return _stretch(forest, [*chain, state])
        else:
            below[state] = _states_below(forest, state)
            chain.append(state)
    return heights[THE_GOAL]


def _states_below(forest: Forest, traits: Traits) -> list[Traits]:
    step, found = forest.step, dict[Traits, None]()
    circuit, others = step.circuit, dict(step.is_child)
    while forest.check([*forest.at_root(traits), *forest.known_children(), circuit.any(others.values())]):
        for state in step.children(forest.session.solution()).values():
            found[state] = None
            others = {node: circuit.all((other, -step.has(node, state))) for node, other in others.items()}
    return list(found)


def _stretch(forest: Forest, chain: list[Traits]) -> Stretch:
    """A structure with each state of the chain directly below the one before. The last is a repeat."""
    step, tree, paths = forest.step, forest.trees[chain[-1]], list[Path]()
    for lower, upper in pairwise(reversed(chain)):
        solution = forest.over_known([*forest.at_root(upper), -step.no_child_has(lower)])
        assert solution is not None
        states = step.children(solution)
        node = next(node for node, state in states.items() if state == lower)
        others = {other: forest.trees[state] for other, state in states.items() if other is not node}
        if (whole := step.assemble(solution, {node: tree} | others)) is None:
            raise Astray
        tree, paths = whole, [node.path, *paths]
    start = chain.index(chain[-1])
    above, between = (tuple(key for path in part for key in path) for part in (paths[:start], paths[start:]))
    return Stretch(tree, above, between)
