"""What induction can say of a selection that no even unfolding settles."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from fslogic.counting.census import StateCount
from fslogic.counting.formula.cells import Wanted
from fslogic.counting.formula.families import Family
from fslogic.counting.pumping import Pump
from fslogic.model.errors import Undecided
from fslogic.model.heads import Heads
from fslogic.model.labels import conjoin
from fslogic.model.lazy import cached_property
from fslogic.model.paths import FeaturePath
from fslogic.model.values import ABSENT, ANY, And, Not, Structure, Value, all_of, any_of, rewrite, walk
from fslogic.reasoner.induction.forest import Forest
from fslogic.reasoner.induction.heights import saturate, tallest
from fslogic.reasoner.induction.proofs import Induction
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.bounds import describe
from fslogic.schema.ranges import ranges_for
from fslogic.schema.schema import Schema
from fslogic.unifier.complete import tie

#: The most combinations of features that are listed, and that are sought one by one.
MAX_COMBINATIONS, _MAX_SOUGHT = 2000, 200
#: After so many searches, further combinations are taken from a tree in each state, which is far quicker.
_ONE_BY_ONE = 1
_FEW_STATES = 40


class Trees:
    """The valid structures without a cycle that fit `goal`. Each method raises `Undecided` at a limit."""

    def __init__(self, schema: Schema, goal: Value, pump: Pump) -> None:
        self._schema, self._goal, self._pump = schema, goal, pump
        self._induction = Induction(reasoner_for(schema))

    def one(self, also: Value = ANY, thorough: bool = False) -> Value | None:
        """One of them that fits a further description too, or None."""
        found = self._induction.find(conjoin(self._goal, also), thorough)
        return found and tie(found)

    def have_few_states(self) -> bool:
        """Whether `height` will be quick."""
        with suppress(Undecided):
            return self._forest.observables.reach.says_all and saturate(self._forest, _FEW_STATES)
        return False

    def height(self) -> int | None:
        """The most levels that any has, or None if there are infinitely many."""
        schema = self._schema
        if ranges_for(schema).reachable(schema.bounds(self._goal).upper.types) & ~schema.hierarchy.closed:
            raise Undecided("a structure of an undeclared type may have any depth")
        found = tallest(self._forest)
        if isinstance(found, int):
            return found
        if self._pump.repeats(*found):
            return None
        raise Undecided("there may be structures of any depth")

    def census(self) -> Family:
        """All of them, once `height` has given a number."""
        return StateCount(self._forest).trees()

    @cached_property
    def _forest(self) -> Forest:
        return self._induction.forest(self._goal)

    def combinations(self, wanted: Wanted, known: Iterable[Value]) -> list[Value] | None:
        """A description for each combination of the wanted features, or None if there are infinitely many.

        `known` are some of the structures, whole or cut down to those features.
        """
        paths, fits = list(_paths(wanted)), self._pump.evaluator.fits
        found = dict.fromkeys([self._combination(each, paths) for each in islice(known, MAX_COMBINATIONS)])
        for sought in range(_MAX_SOUGHT):
            tree = self.one(Not(any_of(found)))
            if tree is None:
                return list(found)
            if self._pump.grows(tree):
                return None
            if sought == _ONE_BY_ONE:
                with suppress(Undecided):
                    saturate(self._forest, _MAX_SOUGHT)
            parts = walk(And((tree, *(self._forest.trees.values() if sought == _ONE_BY_ONE else ()))))
            fitting = [part for part in parts if isinstance(part, Structure) and fits(part, self._goal)]
            found |= dict.fromkeys([self._combination(part, paths) for part in fitting])
            if len(found) > MAX_COMBINATIONS or sum(1 for _ in walk(any_of(found))) > 20 * MAX_COMBINATIONS:
                break
        raise Undecided("there are too many combinations of these features to seek them one by one")

    def _combination(self, structure: Value, paths: list[FeaturePath]) -> Value:
        """What just the structures fit that agree with this one at the paths."""
        conjuncts = []
        for path in paths:
            value = structure
            for name in path:
                value = value.features.get(name, ABSENT) if isinstance(value, Structure) else ABSENT
            test = ANY if value == ABSENT else closed(self._schema, value)
            for name in reversed(path):
                test = Structure(None, {name: test})
            conjuncts.append(Not(test) if value == ABSENT else test)
        return all_of(conjuncts)


def closed(schema: Schema, value: Value) -> Value:
    """The description that just this complete value fits."""

    def close(part: Value) -> Value:
        if not isinstance(part, Structure):
            return part
        hierarchy, info = schema.hierarchy, schema.info(part.type)
        if info.open:
            raise Undecided("a structure of an undeclared type may have any features")
        whole = Structure(part.type, dict.fromkeys(info.features, ABSENT) | dict(part.features))
        others = hierarchy.below(part.type) & ~hierarchy.bit(part.type)
        return And((whole, Not(describe(Heads(types=others), hierarchy)))) if others else whole

    return rewrite(value, close)


def _paths(wanted: Wanted) -> Iterator[FeaturePath]:
    for name, inner in wanted.items():
        yield from [(name,)] if inner is None else [(name, *rest) for rest in _paths(inner)]
