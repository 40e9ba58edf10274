"""A circuit as SMT-LIB 2 text, in plain propositional logic that any solver reads."""

from collections.abc import Iterable

from fslogic.translate.formula import TRUE, Circuit, Conjunction, bits

_PAIRWISE = 6


class Script:
    """Writes each variable and gate once, when it is first needed.

    `v3_2` says that variable 3 has the value 2; with none of its constants true, a variable has the value 0.
    """

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.variables: set[int] = set()
        self._names = {TRUE: "true"}

    def term(self, literal: int) -> str:
        """The constant for a literal that was declared, or its negation."""
        name = self._names[abs(literal)]
        return name if literal > 0 else f"(not {name})"

    def declare(self, literals: Iterable[int]) -> list[str]:
        """The lines that define these literals and all that they depend on, apart from those given before."""
        gates, names = self.circuit.gates, self._names
        lines: list[str] = []
        defined, stack = [], [abs(literal) for literal in literals]
        while stack:
            number = stack.pop()
            if number in names:
                continue
            gate = gates[number]
            if isinstance(gate, Conjunction):
                stack += map(abs, gate.literals)
            else:
                lines += self.declare_variable(gate.variable)
                if gate.mask.bit_count() == 1:
                    names[number] = f"v{gate.variable}_{gate.mask.bit_length() - 1}"
                    continue
            names[number] = f"g{number}"
            lines.append(f"(declare-const g{number} Bool)")
            defined.append(number)
        for number in defined:
            gate = gates[number]
            if isinstance(gate, Conjunction):
                terms = [self.term(literal) for literal in gate.literals]
                body = terms[0] if len(terms) == 1 else f"(and {' '.join(terms)})"
            else:
                body = f"(or {' '.join([f'v{gate.variable}_{value}' for value in bits(gate.mask)])})"
            lines.append(f"(assert (= g{number} {body}))")
        return lines

    def declare_variable(self, variable: int) -> list[str]:
        """The constants of a variable, of which at most one is true."""
        if variable in self.variables:
            return []
        self.variables.add(variable)
        names = [f"v{variable}_{value}" for value in range(1, self.circuit.sizes[variable])]
        lines = [f"(declare-const {name} Bool)" for name in names]
        while len(names) > 1:
            group, names = names[:_PAIRWISE], names[_PAIRWISE:]
            pairs = [f"(and {first} {second})" for at, second in enumerate(group) for first in group[:at]]
            lines.append(f"(assert (not (or false {' '.join(pairs)})))")
            if names:
                earlier = f"u{variable}_{len(names)}"
                lines += [f"(declare-const {earlier} Bool)", f"(assert (= {earlier} (or {' '.join(group)})))"]
                names.insert(0, earlier)
        return lines
