"""One problem, put to the engine that the user chose."""

from collections.abc import Iterator
from itertools import islice
from math import prod

from fslogic.engines.compiler import BUDGET, OverBudget, compile_graph
from fslogic.engines.graph import AndOrGraph, NumberedSolutions, Weights
from fslogic.engines.problem import Cube, Problem
from fslogic.model import limits
from fslogic.model.errors import Undecided
from fslogic.model.lazy import cached_property
from fslogic.model.stages import settled_by
from fslogic.translate.formula import FALSE, bits

ENGINES = ("auto", "z3", "csp", "graph")

#: What `auto` lets the graph spend before it turns to z3: on whether there is a solution, and on listing them.
_DECIDING_BUDGET, _LISTING_BUDGET = 50_000, 1_000_000
#: A large formula gets this much more for each gate, which is enough where constraints are sparse.
_PER_GATE = 60
#: z3 and csp count by listing. They stop when their cubes have held this many masks.
_MOST_MASKS = {"auto": 20_000, "z3": 400_000, "csp": 700_000}
#: How many cubes at a time are searched for two that can be joined.
_WINDOW = 2000


class Search:
    """The solutions of a problem. `auto` compiles the graph, and turns to z3 where that is over its budget."""

    def __init__(self, problem: Problem, engine: str) -> None:
        self.problem, self.engine = problem, engine
        self._graph: AndOrGraph | None = None
        self._failed: tuple[int, OverBudget] | None = None

    def graph(self, budget: int = BUDGET) -> AndOrGraph:
        if self._graph is None:
            budget += _PER_GATE * len(self.problem.circuit.gates)
            if self._failed and self._failed[0] >= budget:
                raise self._failed[1]
            try:
                self._graph = compile_graph(self.problem, budget)
            except OverBudget as failure:
                self._failed = budget, failure.with_traceback(None)
                raise
            settled_by("graph")
        return self._graph

    @cached_property
    def satisfiable(self) -> bool:
        if FALSE in self.problem.assertions:
            return False
        bare = Search(self.problem._replace(shown=()), self.engine)
        return next(bare.cubes(_DECIDING_BUDGET), None) is not None

    def cubes(self, budget: int = _LISTING_BUDGET) -> Iterator[Cube]:
        """Disjoint cubes that hold all solutions. Each may be overwritten by the next."""
        if self.engine in ("auto", "graph"):
            try:
                return self.graph(budget if self.engine == "auto" else BUDGET).cubes()
            except OverBudget:
                if self.engine == "graph":
                    raise
        if self.engine == "csp":
            from fslogic.engines.csp import cubes
        else:
            from fslogic.engines.z3_cubes import cubes
        settled_by("csp" if self.engine == "csp" else "z3")
        return cubes(self.problem)

    def few_cubes(self) -> Iterator[Cube]:
        """Like `cubes`, with those joined that differ in one variable."""
        cubes, shown = map(list, self.cubes()), self.problem.shown
        while batch := list(islice(cubes, max(_WINDOW * 20 // max(len(shown), 20), 2))):
            before = 0
            while len(batch) != before:
                before = len(batch)
                for variable in reversed(shown):
                    limits.check_time()
                    batch = _join(batch, variable, shown)
            yield from batch

    def total(self, weights: Weights) -> int:
        """The sum over all solutions of the product of their weights."""
        failure = Undecided(f"the {self.engine} engine counts by listing, and there is too much to list")
        if self.engine in ("auto", "graph"):
            try:
                return NumberedSolutions(self.graph(), weights).total
            except OverBudget as over:
                if self.engine == "graph":
                    raise
                failure = over
        total, left = 0, _MOST_MASKS[self.engine]
        for cube in self.cubes():
            total += prod([sum([weights[each][value] for value in bits(cube[each])]) for each in self.problem.shown])
            left -= len(self.problem.shown)
            if left < 0:
                raise failure
        return total


def _join(cubes: list[list[int]], variable: int, shown: Cube) -> list[list[int]]:
    if len({cube[variable] for cube in cubes}) == 1:
        return cubes
    others = [each for each in shown if each != variable]
    joined: dict[tuple[int, ...], list[int]] = {}
    for cube in cubes:
        joined.setdefault(tuple(map(cube.__getitem__, others)), cube)[variable] |= cube[variable]
    return list(joined.values())
