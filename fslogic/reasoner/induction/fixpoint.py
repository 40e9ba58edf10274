"""The search for a tree that fits the goal, or for lemmas that show that there is none.

It is property-directed reachability, over trees. The states of trees are a least fixed point, which is approached from
below by the `Forest`, and from above by *barred* traits: those that no tree up to some height has. A state that the
goal would need is either built or barred, and what is barred is cut down to the few traits that matter. When all that
is barred up to one height is barred up to the next, it is for good.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from fslogic.model.values import Value
from fslogic.reasoner.induction.forest import Astray, Forest, TooNarrow
from fslogic.reasoner.induction.observables import GOAL, Strength
from fslogic.reasoner.induction.step import Traits

THE_GOAL: Traits = frozenset([GOAL])
#: The most trees that are built for each height without being asked for. They lead quickly to a deep counterexample.
_UNASKED = 128


@dataclass
class _Wanted:
    """A tree with these traits, up to this height. `needs` are the states of the children in one way to make it."""

    traits: Traits
    height: int
    needs: list[Traits] = field(default_factory=list)


class FixedPoint:
    """One search. `seek` looks for a tree with some traits by other means, where the forest cannot build it."""

    def __init__(self, forest: Forest, seek: Callable[[Traits], Value | None]) -> None:
        self._forest, self._seek = forest, seek
        #: The greatest height up to which each is barred.
        self._barred: dict[Traits, int] = {}
        self._not_below: dict[Traits, int] = {}

    def run(self) -> Value | list[Traits]:
        """A tree that fits the goal; or traits, the goal among them, that a structure has only if a child has some."""
        forest, height, growing = self._forest, 1, True
        while True:
            try:
                if height == 2:
                    self._guess_equalities()
                self._reach(height)
                if forest.found is not None:
                    return forest.found
                if (barred := self._raise_bars(height)) is not None:
                    return self._fewest(barred)
                if growing and height > 1:
                    growing = False
                    with suppress(Astray):
                        growing = all(forest.found or forest.grow() for _ in range(min(2**height, _UNASKED)))
                height += 1
            except TooNarrow:
                self._not_below, growing = {}, True

    def _guess_equalities(self) -> None:
        """Take each equality that holds of the lowest trees, rather than come upon them one by one."""
        forest, observables = self._forest, self._forest.observables
        for family in observables.families:
            for number in family.numbers:
                if observables.all[number].description.has_labels:
                    traits = frozenset([family.marker, -number])
                    for height in 1, 2:
                        if forest.check(self._question(traits, height)):
                            break
                        self._bar(traits, height)

    def _spared(self, traits: Traits) -> int:
        if traits not in self._not_below:
            self._not_below[traits] = self._forest.step.no_child_has(traits)
        return self._not_below[traits]

    def _children_of(self, height: int) -> list[int]:
        """What is known of the children of a tree up to this height."""
        if height == 1:
            return [-there for there in self._forest.step.is_child.values()]
        return [self._spared(traits) for traits, most in self._barred.items() if most >= height - 1]

    def _question(self, traits: Traits, height: int) -> list[int]:
        """For the lowest tree with these traits, which therefore has no child with them."""
        return [*self._children_of(height), self._spared(traits), *self._forest.at_root(sorted(traits, key=abs))]

    def _reach(self, height: int) -> None:
        """Find a tree that fits the goal, or bar the goal up to this height."""
        forest, stack = self._forest, [_Wanted(THE_GOAL, height)]
        while stack and forest.found is None:
            wanted = stack[-1]
            wanted.needs = [state for state in wanted.needs if state not in forest.trees]
            if wanted.traits in forest.trees:
                stack.pop()
            elif wanted.needs:
                stack.append(_Wanted(wanted.needs[-1], wanted.height - 1))
            elif self._build(wanted.traits):
                continue
            elif forest.check(question := self._question(wanted.traits, wanted.height)):
                solution = forest.best(question, [forest.step.readable, *forest.known_children()])
                wanted.needs = list(forest.step.children(solution).values())
            else:
                self._bar(self._general(wanted.traits, wanted.height), wanted.height)
                stack.pop()
                if stack:
                    stack[-1].needs = []

    def _build(self, traits: Traits) -> bool:
        try:
            return self._forest.build(self._forest.at_root(traits))
        except Astray:
            if (tree := self._seek(traits)) is None or not self._forest.add(tree):
                raise
        return True

    def _general(self, traits: Traits, height: int) -> Traits:
        """Few of these traits, which are barred, that are barred too."""
        forest, observables = self._forest, self._forest.observables.all

        def core(some: Traits) -> Traits | None:
            if forest.check(self._question(some, height)):
                return None
            needed = forest.session.core()
            pairs = zip(some, forest.at_root(some), strict=True)
            return family.union(number for number, literal in pairs if literal in needed)

        def from_strength(least: Strength) -> Traits:
            return frozenset(number for number in traits if observables[abs(number)].strength >= least)

        family = from_strength(Strength.FAMILY)
        traits = core(from_strength(Strength.RELATION)) or core(traits) or traits
        for number in sorted(traits - family, key=lambda number: (observables[abs(number)].strength, -abs(number))):
            if number in traits:
                traits = core(traits - {number}) or traits
        return traits

    def _bar(self, traits: Traits, height: int) -> None:
        kept = {other: most for other, most in self._barred.items() if most > height or not traits <= other}
        self._barred = {traits: height} | kept

    def _raise_bars(self, top: int) -> list[Traits] | None:
        """Bar what can be barred one level higher. If that is all at some level, give all above it."""
        for height in range(1, top + 1):
            children = self._children_of(height + 1)
            for traits in [traits for traits, most in self._barred.items() if most == height]:
                if not self._forest.check([*children, *self._forest.at_root(traits)]):
                    self._barred[traits] = height + 1
            if height not in self._barred.values():
                return [traits for traits, most in self._barred.items() if most > height]
        return None

    def _fewest(self, barred: list[Traits]) -> list[Traits]:
        """Those that the goal rests on; without any one of them, the others would not carry themselves."""
        forest = self._forest

        def carrying(offered: list[Traits]) -> list[Traits] | None:
            needed, spared = [THE_GOAL], [self._spared(traits) for traits in offered]
            for traits in needed:
                if forest.check([*spared, *forest.at_root(traits)]):
                    return None
                core = forest.session.core()
                needed += [each for each in offered if self._spared(each) in core and each not in needed]
            return needed

        barred = carrying(barred) or barred
        for traits in sorted(barred[1:], key=len, reverse=True):
            if traits in barred:
                barred = carrying([each for each in barred if each != traits]) or barred
        return barred
