"""All solutions of a problem as a graph of choices (OR) and independent parts (AND), to list or count from."""

from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple

from fslogic.engines.problem import Cube
from fslogic.translate.formula import bits

#: For each variable and value, how many things it stands for.
Weights = Sequence[Sequence[int]]


class Branch(NamedTuple):
    """With a value of the mask, the rest falls into these independent nodes."""

    mask: int
    children: tuple[int, ...]


class OrNode(NamedTuple):
    """A choice between branches with disjoint masks."""

    variable: int
    branches: tuple[Branch, ...]


class AndOrGraph(NamedTuple):
    """Nodes, children first. A solution takes one branch at each root and at each child of a branch that it takes.

    It meets each shown variable once, and no choice leads to a dead end. `roots` is None if there is no solution.
    """

    variables: int
    nodes: Sequence[OrNode]
    roots: Sequence[int] | None

    def cubes(self) -> Iterator[Cube]:
        """Disjoint cubes that hold all solutions, in constant memory. Each is overwritten by the next."""
        if self.roots is None:
            return
        steps: dict[int, list[tuple[list[tuple[int, int]], list[int]]]] = {}

        def step(masks: list[tuple[int, int]], children: Sequence[int]) -> tuple[list[tuple[int, int]], list[int]]:
            """The masks that follow without a choice, and the choices that come next."""
            choices, pending = [], list(children)
            while pending:
                number = pending.pop()
                variable, branches = self.nodes[number]
                if len(branches) == 1:
                    masks.append((variable, branches[0].mask))
                    pending += branches[0].children
                else:
                    choices.append(number)
            return masks, sorted(choices, key=lambda number: -self.nodes[number].variable)

        cube = [0] * self.variables
        agenda: _Agenda = None
        stack = [(iter([step([], self.roots)]), agenda)]
        while stack:
            options, later = stack[-1]
            for masks, choices in options:
                for variable, mask in masks:
                    cube[variable] = mask
                agenda = later
                for number in choices:
                    agenda = (number, agenda)
                if agenda is None:
                    yield cube
                    continue
                number, agenda = agenda
                if number not in steps:
                    variable, branches = self.nodes[number]
                    steps[number] = [step([(variable, mask)], children) for mask, children in branches]
                stack.append((iter(steps[number]), agenda))
                break
            else:
                stack.pop()


_Agenda = tuple[int, "_Agenda"] | None


class NumberedSolutions:
    """The weighted solutions of a graph, numbered from 0 to `total`."""

    def __init__(self, graph: AndOrGraph, weights: Weights) -> None:
        self._graph, self._weights = graph, weights
        self._sums: dict[tuple[int, int], int] = {}
        self.counts: list[int] = []
        for variable, branches in graph.nodes:
            self.counts.append(sum([self._sum(variable, mask) * self.product(rest) for mask, rest in branches]))
        self.total = 0 if graph.roots is None else self.product(graph.roots)

    def _sum(self, variable: int, mask: int) -> int:
        found = self._sums.get((variable, mask))
        if found is None:
            found = self._sums[variable, mask] = sum([self._weights[variable][value] for value in bits(mask)])
        return found

    def product(self, nodes: Sequence[int]) -> int:
        return prod(map(self.counts.__getitem__, nodes))

    def locate(self, rank: int) -> dict[int, tuple[int, int]]:
        """The solution with this number: for each shown variable its value, and an index below that value's weight."""
        found = {}
        pending = [(self._graph.roots or (), rank)]
        while pending:
            nodes, ranks = pending.pop()
            for number in nodes:
                ranks, rank = divmod(ranks, self.counts[number])
                variable, branches = self._graph.nodes[number]
                for mask, children in branches:
                    below = self.product(children)
                    size = below * self._sum(variable, mask)
                    if rank < size:
                        break
                    rank -= size
                index, rank = divmod(rank, below)
                pending.append((children, rank))
                for value in bits(mask):
                    if index < self._weights[variable][value]:
                        break
                    index -= self._weights[variable][value]
                found[variable] = (value, index)
        return found
