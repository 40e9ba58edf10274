"""Enumerate with z3: widen each model to a cube of solutions, and search the regions that the cube leaves."""

from collections.abc import Iterator

from fslogic.engines.problem import Cube, Problem, clauses
from fslogic.engines.z3_session import Session
from fslogic.translate.formula import Conjunction, Member, Solution


def cubes(problem: Problem) -> Iterator[Cube]:
    """Disjoint cubes that hold all solutions. So are the regions, so no clause has to block what was found."""
    circuit, shown = problem.circuit, problem.shown
    rules = clauses(circuit, problem.assertions)
    cone = circuit.cone(rules)
    session = Session(circuit)
    session.add(rules)
    whole = [(1 << size) - 1 for size in circuit.sizes]
    pending = [iter([whole])]
    while pending:
        region = next(pending[-1], None)
        if region is None:
            pending.pop()
        elif (solution := session.solve([circuit.member(each, region[each]) for each in shown])) is not None:
            cube = _widen(problem._replace(assertions=rules), cone, solution, region)
            yield cube
            pending.append(_rest(region, cube, problem))


def _rest(region: list[int], cube: list[int], problem: Problem) -> Iterator[list[int]]:
    """The region without the cube, in disjoint pieces."""
    inside = list(region)
    for variable in problem.shown:
        if region[variable] != cube[variable]:
            inside[variable] = region[variable] ^ cube[variable]
            yield list(inside)
            inside[variable] = cube[variable]


def _widen(problem: Problem, cone: list[int], solution: Solution, region: list[int]) -> list[int]:
    """The part of the region in which the assertions hold for the same reasons as in the solution."""
    gates = problem.circuit.gates
    truth = dict(zip(cone, problem.circuit.evaluate(cone, solution), strict=True))
    cube = list(region)

    def cost(literal: int) -> int:
        gate = gates[abs(literal)]
        if isinstance(gate, Conjunction):
            return 0 if abs(literal) in needed else 1 << 30
        return (cube[gate.variable] & (~gate.mask if truth[abs(literal)] else gate.mask)).bit_count()

    pending = [abs(literal) for literal in problem.assertions]
    needed = set(pending)
    while pending:
        number = pending.pop()
        gate = gates[number]
        if isinstance(gate, Member):
            cube[gate.variable] &= gate.mask if truth[number] else ~gate.mask
            continue
        reasons = gate.literals
        if not truth[number]:
            reasons = (min([literal for literal in reasons if truth[abs(literal)] != (literal > 0)], key=cost),)
        pending += [abs(literal) for literal in reasons if abs(literal) not in needed]
        needed.update(map(abs, reasons))
    return cube
