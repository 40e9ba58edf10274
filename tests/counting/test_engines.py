"""The engines on bare circuits, against trying every assignment."""

import itertools
import math
import random

import pytest

from fslogic.engines import csp
from fslogic.engines.compiler import OverBudget, compile_graph
from fslogic.engines.graph import NumberedSolutions
from fslogic.engines.problem import Problem
from fslogic.translate.formula import Circuit, bits

ENGINES = {"graph": lambda problem: compile_graph(problem).cubes(), "csp": csp.cubes}


def random_problem(seed):
    rng = random.Random(seed)
    circuit = Circuit()
    variables = [circuit.variable(rng.randint(1, 3)) for _ in range(rng.randint(1, 7))]

    def formula(depth):
        if not depth or rng.random() < 0.2:
            return circuit.member(rng.choice(variables), rng.getrandbits(3))
        return rng.choice([circuit.all, circuit.any, circuit.any])(
            [formula(depth - 1) for _ in range(rng.randint(2, 3))]
        )

    assertions = [formula(rng.randint(1, 3)) for _ in range(rng.choice([0, 1, 2, 3, 5]))]
    return Problem(circuit, assertions, variables if seed % 2 else [v for v in variables if rng.random() < 0.5])


def every_solution(problem):
    circuit, assertions, shown = problem
    rows = itertools.product(*map(range, circuit.sizes))
    return sorted({tuple(row[v] for v in shown) for row in rows if all(circuit.evaluate(assertions, row))})


def spelled_out(cubes, shown):
    return sorted(row for cube in cubes for row in itertools.product(*[bits(cube[v]) for v in shown]))


@pytest.mark.parametrize("engine", ENGINES)
def test_cubes_hold_each_solution_once(engine):
    for seed in range(200):
        problem = random_problem(seed)
        assert spelled_out(ENGINES[engine](problem), problem.shown) == every_solution(problem), seed


def test_ranks_number_the_weighted_solutions():
    for seed in range(60):
        problem = random_problem(seed)
        weights = [[1 + (v + value) % 2 for value in range(size)] for v, size in enumerate(problem.circuit.sizes)]
        expected = [
            tuple(zip(row, indices, strict=True))
            for row in every_solution(problem)
            for indices in itertools.product(*[range(weights[v][x]) for v, x in zip(problem.shown, row, strict=True)])
        ]
        tally = NumberedSolutions(compile_graph(problem), weights)
        located = [tuple(map(tally.locate(rank).get, problem.shown)) for rank in range(tally.total)]
        assert sorted(located) == sorted(expected), seed


def chains(length, kinds):
    """No two neighbours are both 0. The first variable says how far apart neighbours are."""
    circuit = Circuit()
    kind = circuit.variable(kinds)
    row = [circuit.variable(2) for _ in range(length)]
    assertions = [
        -circuit.all([circuit.equals(kind, gap - 1), circuit.equals(a, 0), circuit.equals(b, 0)])
        for gap in range(1, kinds + 1)
        for a, b in zip(row, row[gap:], strict=False)
    ]
    return Problem(circuit, assertions, [kind, *row])


def test_long_chains_take_linear_work_and_no_recursion():
    fibonacci = [1, 2]
    while len(fibonacci) <= 2000:
        fibonacci.append(fibonacci[-1] + fibonacci[-2])
    problem = chains(2000, 2)
    tally = NumberedSolutions(compile_graph(problem, budget=400_000), [[1] * size for size in problem.circuit.sizes])
    assert tally.total == fibonacci[2000] + fibonacci[1000] ** 2


def test_wide_inequality_is_compiled_pair_by_pair():
    circuit = Circuit()
    left, right = ([circuit.variable(3) for _ in range(30)] for _ in range(2))
    same = [
        circuit.any([circuit.all([circuit.equals(a, x), circuit.equals(b, x)]) for x in range(3)])
        for a, b in zip(left, right, strict=True)
    ]
    graph = compile_graph(Problem(circuit, [-circuit.all(same)], left + right), budget=50_000)
    assert NumberedSolutions(graph, [[1] * 3] * 60).total == math.perm(3**30, 2)


def test_the_budget_stops_compiling():
    with pytest.raises(OverBudget, match="100 steps"):
        compile_graph(chains(200, 1), budget=100)
