"""Spaces: the valid values that one attempt at counting reaches. A nested type is counted once and reused."""

from collections.abc import Iterator
from itertools import chain, count, islice, product

from fslogic.counting.formula.cells import Target, Wanted
from fslogic.counting.formula.draft import unfold
from fslogic.counting.formula.encoding import Encoding
from fslogic.counting.formula.extent import Extent
from fslogic.counting.formula.families import Family, check_bits
from fslogic.counting.formula.options import MAX_SORTED
from fslogic.counting.formula.rows import Decoder
from fslogic.engines.choice import Search
from fslogic.engines.graph import NumberedSolutions
from fslogic.engines.problem import Cube, Problem
from fslogic.model.errors import Undecided
from fslogic.model.labels import apart, conjoin
from fslogic.model.lazy import cached_property
from fslogic.model.limits import check_time
from fslogic.model.values import ANY, Not, Value, any_of
from fslogic.schema.bounds import describe
from fslogic.translate.formula import FALSE, bits

#: The most cells in all the formulas of one attempt.
MAX_CELLS = 60_000
#: The most alternatives in the description of a nested value that a bound on depth or size cuts short.
MAX_ALTERNATIVES = 2000

#: The spaces of nested values, for each extent.
Nested = dict[Extent, dict[Target, "Space"]]


class Attempt:
    """One attempt at counting: recursion and collections are unfolded to a fixed `Extent`."""

    def __init__(self, extent: Extent, engine: str, nested: Nested | None = None) -> None:
        self.extent, self.engine, self.schema = extent, engine, extent.ranges.schema
        self._spaces: dict[Target, Space] = {} if nested is None else nested.setdefault(extent, {})
        self._cells = 0

    def space(
        self, target: Target, where: Value | None = None, only: Wanted | None = None, name: str | None = None
    ) -> "Space":
        draft = unfold(self.extent, target, where, only)
        self._cells += len(draft.cells)
        if self._cells > MAX_CELLS:
            raise Undecided(f"the nested types have more than {MAX_CELLS:,} features in all")
        return Space(self, target, where, Decoder(Encoding(draft, self._nested), name))

    def _nested(self, target: Target) -> tuple[Family, Family | None]:
        if target not in self._spaces:
            self._spaces[target] = self.space(target)
        space = self._spaces[target]
        return space, Beyond(space, space.encoding.beyond) if space.has_more else None


class Space(Family):
    """The valid values of a target that fit `where` and lie within the attempt."""

    def __init__(self, attempt: Attempt, target: Target, where: Value | None, decoder: Decoder) -> None:
        self.attempt, self.target, self.where = attempt, target, where
        self.decoder, self.encoding = decoder, decoder.encoding
        self.within = self.search(-self.encoding.beyond)
        if self.search(self.encoding.crowded()).satisfiable:
            raise Undecided(f"a description looks into a set or bag whose members have more than {MAX_SORTED} values")

    def search(self, *literals: int) -> Search:
        """The solutions in which these literals hold."""
        encoding = self.encoding
        return Search(Problem(encoding.circuit, [*encoding.assertions, *literals], encoding.shown), self.attempt.engine)

    @cached_property
    def has_more(self) -> bool:
        """Whether there may be values beyond the attempt."""
        return self.search(self.encoding.beyond).satisfiable

    @cached_property
    def _endless(self) -> Search:
        return self.search(-self.encoding.beyond, self.encoding.endless)

    @property
    def empty(self) -> bool:
        return not self.within.satisfiable

    @property
    def infinite(self) -> bool:
        return self._endless.satisfiable

    @cached_property
    def size(self) -> int:
        total = self.within.total(self.encoding.weights())
        check_bits(total.bit_length())
        return total

    @cached_property
    def _numbered(self) -> NumberedSolutions:
        return NumberedSolutions(self.within.graph(), self.encoding.weights())

    def at(self, index: int) -> Value:
        return self.decoder.located(self._numbered.locate(index))

    def values(self) -> Iterator[Value]:
        if not self.infinite:
            return self.rows()
        solution = first_solution(next(self._endless.cubes()))
        return (self.decoder.example(solution, shift) for shift in count())

    def rows(self) -> Iterator[Value]:
        return chain.from_iterable(map(self.decoder.rows, self.within.cubes()))

    def descriptions(self) -> Iterator[Value]:
        """Few disjoint descriptions that hold exactly these values."""
        return chain.from_iterable(map(self.decoder.descriptions, self.within.few_cubes()))

    def describe(self) -> Value:
        return self._description

    @cached_property
    def _description(self) -> Value:
        extent, heads = self.attempt.extent, self.encoding.root.possible
        cut = extent.max_size is not None or (extent.bounded and self.target.depth is not None)
        if not cut and not self.has_more:
            return self.unbounded()
        rows = list(islice(self.descriptions(), MAX_ALTERNATIVES + 1))
        if len(rows) > MAX_ALTERNATIVES:
            kind = describe(heads, self.attempt.schema.hierarchy)
            raise Undecided(
                f"it takes more than {MAX_ALTERNATIVES:,} alternatives to describe {kind} within the bounds"
            )
        return any_of(apart(rows))

    def unbounded(self) -> Value:
        """A description of the target and `where`, without the bounds of the attempt."""
        root = self.encoding.root
        heads = [self.encoding.groups[root].describe(root.possible)] if self.target.opened else []
        return conjoin(*[*heads, *self.target.range, *filter(None, [self.where])] or [ANY])


class Beyond(Family):
    """What an attempt does not reach: solutions in which `literal` holds, each for any number of values."""

    infinite = True

    def __init__(self, space: Space, literal: int) -> None:
        self._space, self._search = space, space.search(literal)

    def values(self) -> Iterator[Value]:
        """Hints of where to look: descriptions that no valid value need fit."""
        return (self._space.decoder.example(first_solution(cube)) for cube in self._search.cubes())

    def example(self, index: int) -> Value:
        return next(self.values())

    def describe(self) -> Value:
        space = self._space
        return space.unbounded() if space.empty else conjoin(space.unbounded(), Not(space.describe()))

    def rows(self) -> Iterator[Value]:
        shown, decoder = self._space.encoding.shown, self._space.decoder
        for cube in map(list, self._search.cubes()):
            for values in product(*[bits(cube[variable]) for variable in shown]) if self._inhabited(cube) else ():
                for variable, value in zip(shown, values, strict=True):
                    cube[variable] = 1 << value
                if self._inhabited(cube):
                    yield from decoder.rows(cube)

    def descriptions(self) -> Iterator[Value]:
        for cube in filter(self._inhabited, self._search.few_cubes()):
            yield from self._space.decoder.descriptions(cube)

    def _inhabited(self, cube: Cube) -> bool:
        """Whether some valid value without a cycle fits the description of a cube, or at least none is ruled out."""
        from fslogic.reasoner.induction.proofs import Induction
        from fslogic.reasoner.reasoner import reasoner_for

        space = self._space
        if space.encoding.beyond == FALSE:
            return True
        rows = any_of(apart(space.decoder.descriptions(cube)))
        schema, goal = space.attempt.schema, conjoin(rows, space.unbounded())
        try:
            if schema.conventions.holds_conjunctive(schema.bounds(goal).upper.types):
                return reasoner_for(schema).exists(goal)
            return Induction(reasoner_for(schema)).find(goal, thorough=False) is not None
        except Undecided:
            check_time()
            return True


def first_solution(cube: Cube) -> dict[int, int]:
    return {variable: next(bits(mask)) for variable, mask in enumerate(cube) if mask}
