"""Enumerate with python-constraint. It shares no search with the other engines, and so is a second opinion."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import constraint

from fslogic.engines.problem import Cube, Problem, clauses
from fslogic.model.errors import Undecided
from fslogic.model.limits import check_time
from fslogic.translate.formula import Circuit, Member

#: Tests of a constraint after which the search for the next solution stops.
PATIENCE = 5_000_000


class _Clause:
    """A formula that can be tried on a partial assignment."""

    def __init__(self, circuit: Circuit, literal: int) -> None:
        self.literal = literal
        self.gates = [(number, circuit.gates[number]) for number in circuit.cone([literal])]
        self.variables = sorted({gate.variable for _, gate in self.gates if isinstance(gate, Member)})

    def may_hold(self, assignment: Mapping[int, int]) -> bool:
        truth: dict[int, int] = {}  # 1 is true, -1 is false, and 0 is still open
        for number, gate in self.gates:
            if not isinstance(gate, Member):
                state = min(map(truth.__getitem__, gate.literals), default=1)
            elif gate.variable in assignment:
                state = 1 if gate.mask >> assignment[gate.variable] & 1 else -1
            else:
                state = 0
            truth[number], truth[-number] = state, -state
        return truth[self.literal] >= 0


class _Backtracking:
    def __init__(self, circuit: Circuit) -> None:
        self.sizes = circuit.sizes
        self.tests = 0

    def solutions(
        self, variables: Sequence[int], rules: Sequence[_Clause], fixed: Mapping[int, int]
    ) -> Iterator[dict[int, int]]:
        """The values of these variables that, together with the fixed ones, break no rule."""
        problem = constraint.Problem(constraint.BacktrackingSolver())
        for variable in variables:
            problem.addVariable(variable, list(reversed(range(self.sizes[variable]))))
        free = set(variables)
        for rule in rules:
            scope = [variable for variable in rule.variables if variable in free]
            given = {variable: fixed[variable] for variable in rule.variables if variable in fixed}
            if not rule.may_hold(given):
                return
            if scope:
                problem.addConstraint(self._constraint(rule, scope, given), scope)
        yield from problem.getSolutionIter() if variables else [{}]

    def _constraint(self, rule: _Clause, scope: list[int], given: dict[int, int]) -> Any:
        def holds(*values: Any) -> bool:
            self.tests += 1
            if not self.tests % 1024:
                check_time()
                if self.tests > PATIENCE:
                    raise Undecided(f"the csp engine found no next solution in {PATIENCE:,} steps; try --engine auto")
            pairs = zip(scope, values, strict=True)
            return rule.may_hold(given | {name: value for name, value in pairs if value is not constraint.Unassigned})

        return constraint.FunctionConstraint(holds, assigned=False)


def cubes(problem: Problem) -> Iterator[Cube]:
    """The solutions one by one. Only a variable that no constraint mentions keeps all its values."""
    circuit = problem.circuit
    rules = [_Clause(circuit, literal) for literal in clauses(circuit, problem.assertions)]
    mentioned = {variable for rule in rules for variable in rule.variables}
    hidden = mentioned.difference(problem.shown)
    hidden_rules = [rule for rule in rules if not hidden.isdisjoint(rule.variables)]
    search = _Backtracking(circuit)
    cube = [(1 << size) - 1 for size in circuit.sizes]
    for solution in search.solutions(sorted(mentioned - hidden), rules, {}):
        if next(search.solutions(sorted(hidden), hidden_rules, solution), None) is not None:
            for variable, value in solution.items():
                cube[variable] = 1 << value
            search.tests = 0
            yield cube
