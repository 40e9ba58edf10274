"""The order in which the graph engine branches: the reverse of a min-fill elimination."""

import heapq
from collections import Counter
from collections.abc import Sequence

from fslogic.model.limits import check_time
from fslogic.translate.formula import Circuit, Member

#: A gate over more variables is a vertex of its own, so that the order still sees which of them belong together.
_WIDEST_CLIQUE = 6
#: The fill of a vertex with more neighbours is estimated.
_EXACT_DEGREE = 24


def branching_order(circuit: Circuit, constraints: Sequence[int]) -> list[int]:
    """All variables, such that fixing the first ones soon cuts the constraints into independent parts."""
    count = len(circuit.sizes)
    neighbours, mentions = _interactions(circuit, constraints)
    eliminated = _eliminate(neighbours, mentions)
    position = {vertex: index for index, vertex in enumerate(eliminated)}
    children: dict[int | None, list[int]] = {}
    for vertex in eliminated:
        parent = min(neighbours[vertex], key=position.__getitem__, default=None)
        children.setdefault(parent, []).append(vertex)
    order, stack = [], children.get(None, [])
    while stack:
        vertex = stack.pop()
        if vertex < count:
            order.append(vertex)
        stack.extend(children.get(vertex, ()))
    return order


def _interactions(circuit: Circuit, constraints: Sequence[int]) -> tuple[list[set[int]], Counter[int]]:
    """The neighbours of each variable and wide gate, and how often each variable is tested."""
    neighbours: list[set[int]] = [set() for _ in circuit.sizes]
    mentions: Counter[int] = Counter()
    vertices: dict[int, frozenset[int]] = {}
    hubs: dict[frozenset[frozenset[int]], frozenset[int]] = {}
    cliques: set[frozenset[int]] = set()
    for number in circuit.cone(constraints):
        gate = circuit.gates[number]
        if isinstance(gate, Member):
            vertices[number] = frozenset((gate.variable,))
            continue
        parts = frozenset(vertices[abs(literal)] for literal in gate.literals)
        inputs = [circuit.gates[abs(literal)] for literal in gate.literals]
        mentions.update(each.variable for each in inputs if isinstance(each, Member))
        vertices[number] = frozenset().union(*parts)
        if len(vertices[number]) > _WIDEST_CLIQUE:
            if parts not in hubs:
                hubs[parts] = frozenset((len(neighbours),))
                neighbours.append(set())
                cliques.update(part | hubs[parts] for part in parts)
            vertices[number] = hubs[parts]
    cliques.update(vertices[abs(literal)] for literal in constraints)
    for clique in cliques:
        for vertex in clique:
            neighbours[vertex] |= clique - {vertex}
    return neighbours, mentions


def _eliminate(neighbours: list[set[int]], mentions: Counter[int]) -> list[int]:
    """The vertices in min-fill order. Each is left with the neighbours that it had when its turn came."""

    def cost(vertex: int) -> tuple[int, int, int, int]:
        around = neighbours[vertex]
        degree = len(around)
        fill = degree * (degree - 1)
        if degree <= _EXACT_DEGREE:
            fill -= sum([len(around & neighbours[other]) for other in around])
        return fill, degree, mentions[vertex], -vertex

    costs = {vertex: cost(vertex) for vertex in range(len(neighbours))}
    heap = sorted(costs.values())
    order = []
    while heap:
        entry = heapq.heappop(heap)
        vertex = -entry[-1]
        if costs.get(vertex) != entry:
            continue
        check_time()
        del costs[vertex]
        order.append(vertex)
        around = neighbours[vertex]
        for other in around:
            neighbours[other] |= around
            neighbours[other] -= {other, vertex}
        for other in around:
            costs[other] = cost(other)
            heapq.heappush(heap, costs[other])
    return order
