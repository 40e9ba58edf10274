"""Formulas over variables with finitely many values.

A *literal* is a non-zero integer: the number of a gate, or its negative for the negation. A gate is either a
`Member` test or the conjunction of earlier literals. Gates are shared and only ever added, so an engine can take
in a growing circuit piece by piece. Variables and their values are numbers from 0; no text of a user gets in here.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fslogic.schema.hierarchy import bits as bits

TRUE = 1
FALSE = -1


class Member(NamedTuple):
    """The variable has one of the values whose bits are set in the mask."""

    variable: int
    mask: int


class Conjunction(NamedTuple):
    literals: tuple[int, ...]


Gate = Member | Conjunction

#: The value of each variable.
Solution = Sequence[int]


class Circuit:
    """Variables, and shared gates over them. `sizes[v]` is the number of values of variable `v`."""

    def __init__(self) -> None:
        self.sizes: list[int] = []
        self.gates: list[Gate] = [Conjunction(()), Conjunction(())]
        self._numbers: dict[Gate, int] = {}

    def variable(self, size: int) -> int:
        self.sizes.append(size)
        return len(self.sizes) - 1

    def _gate(self, gate: Gate) -> int:
        found = self._numbers.get(gate)
        if found is None:
            found = self._numbers[gate] = len(self.gates)
            self.gates.append(gate)
        return found

    def member(self, variable: int, mask: int) -> int:
        full = (1 << self.sizes[variable]) - 1
        mask &= full
        if mask in (0, full):
            return TRUE if mask else FALSE
        if mask & 1:
            return -self._gate(Member(variable, full ^ mask))
        return self._gate(Member(variable, mask))

    def equals(self, variable: int, value: int) -> int:
        return self.member(variable, 1 << value)

    def all(self, literals: Iterable[int]) -> int:
        distinct = set(literals)
        distinct.discard(TRUE)
        if len(distinct) <= 1:
            return distinct.pop() if distinct else TRUE
        if FALSE in distinct or any(-literal in distinct for literal in distinct):
            return FALSE
        return self._gate(Conjunction(tuple(sorted(distinct))))

    def any(self, literals: Iterable[int]) -> int:
        return -self.all([-literal for literal in literals])

    def implies(self, left: int, right: int) -> int:
        return -self.all((left, -right))

    def iff(self, left: int, right: int) -> int:
        return self.all((self.implies(left, right), self.implies(right, left)))

    def cone(self, literals: Iterable[int]) -> list[int]:
        """The numbers of the gates that these literals depend on, inputs first."""
        seen: set[int] = set()
        stack = [abs(literal) for literal in literals]
        while stack:
            number = stack.pop()
            if number not in seen:
                seen.add(number)
                gate = self.gates[number]
                if isinstance(gate, Conjunction):
                    stack.extend(map(abs, gate.literals))
        return sorted(seen)

    def evaluate(self, literals: Sequence[int], solution: Solution) -> list[bool]:
        """The truth of each literal in a solution."""
        truth: dict[int, bool] = {}
        for number in self.cone(literals):
            gate = self.gates[number]
            if isinstance(gate, Member):
                holds = bool(gate.mask >> solution[gate.variable] & 1)
            else:
                holds = all(map(truth.__getitem__, gate.literals))
            truth[number], truth[-number] = holds, not holds
        return [truth[literal] for literal in literals]
