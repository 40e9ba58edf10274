"""What the engines that count and enumerate are asked, and the form of their answers."""

from collections.abc import Sequence
from typing import NamedTuple

from fslogic.translate.formula import Circuit, Conjunction, Member

#: Many solutions at once: a bit mask of values for each variable, standing for all combinations of the shown ones.
Cube = Sequence[int]


class Problem(NamedTuple):
    """Asks which combinations of values the `shown` variables can have while all the `assertions` hold."""

    circuit: Circuit
    assertions: Sequence[int]
    shown: Sequence[int]


def clauses(circuit: Circuit, assertions: Sequence[int]) -> list[int]:
    """The assertions cut into narrow pieces: `a and b` gives both, and `g -> a and b` gives `g -> a` and `g -> b`."""
    pieces: dict[int, None] = {}
    stack: list[tuple[tuple[int, ...], int]] = [((), literal) for literal in reversed(assertions)]
    seen = set()
    while stack:
        task = guards, literal = stack.pop()
        if task in seen:
            continue
        seen.add(task)
        gate = circuit.gates[abs(literal)]
        if isinstance(gate, Conjunction):
            if literal > 0:
                stack.extend((guards, part) for part in reversed(gate.literals))
                continue
            tests, compound = _conjuncts(circuit, gate)
            if len(compound) == 1:
                stack.append(((*guards, *tests), -compound[0]))
                continue
        pieces[-circuit.all((*guards, -literal))] = None
    return list(pieces)


def _conjuncts(circuit: Circuit, gate: Conjunction) -> tuple[list[int], list[int]]:
    """The tests on one variable and the disjunctions that make up a conjunction, however it is nested."""
    tests, disjunctions = [], []
    stack, seen = list(gate.literals), set(gate.literals)
    while stack:
        literal = stack.pop()
        part = circuit.gates[abs(literal)]
        if isinstance(part, Member):
            tests.append(literal)
        elif literal < 0:
            disjunctions.append(literal)
        else:
            stack.extend(inner for inner in part.literals if inner not in seen)
            seen.update(part.literals)
    return tests, disjunctions
