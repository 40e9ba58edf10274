"""Each feature of a type with its values: what pairwise samples and the explorer in a report choose from."""

from itertools import islice, product
from typing import Any, NamedTuple

from fslogic.counting.formula.cells import Cell
from fslogic.counting.formula.families import sized
from fslogic.counting.selection import Selection
from fslogic.counting.spaces import Space
from fslogic.counting.totals import show_count
from fslogic.engines.choice import Search
from fslogic.engines.compiler import BUDGET
from fslogic.model.errors import Undecided
from fslogic.model.heads import ORG_FLAGS
from fslogic.model.limits import check_time, deep
from fslogic.model.paths import Path, at_path
from fslogic.model.printing import show_name
from fslogic.model.values import ABSENT, ANY, And, Not, Structure, Value
from fslogic.schema.schema import Schema
from fslogic.translate.formula import bits

#: A feature with more collections than this offers their sizes in place of them.
_MOST_COLLECTIONS = 100
#: The largest graph that a page embeds.
MAX_NODES = 20_000


class Pick(NamedTuple):
    """The variable that stands for a feature, and a description of each of its values."""

    cell: Cell
    variable: int
    values: list[Value]


class Picks:
    """The features of a space made with `spread`. A collection gets one more variable, for its whole value."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self._definitions: list[int] = []
        cells = [cell for cell in space.encoding.root.walk(list) if cell.shown]
        self.features = [
            self._whole(cell) or self._plain(cell) for cell in cells if all(isinstance(key, str) for key in cell.path)
        ]

    def search(self, *literals: int) -> Search:
        """The solutions in which these literals hold, with the new variables."""
        problem = self.space.search(*self._definitions, *literals).problem
        shown = dict.fromkeys([*problem.shown, *[pick.variable for pick in self.features]])
        return Search(problem._replace(shown=list(shown)), "graph")

    def _plain(self, cell: Cell) -> Pick:
        encoding = self.space.encoding
        group, values = encoding.groups[cell], []
        for option in group.options:
            orgs = [org for org in cell.orgs() if option.heads.flags & ORG_FLAGS[org]]
            if option.family is not None:
                values.append(option.family.describe())
            else:
                values.append(sized(orgs[0], ANY, 0, len(cell.slots)) if orgs else group.describe(option.heads))
        return Pick(cell, encoding.variables[cell], values)

    def _whole(self, cell: Cell) -> Pick | None:
        encoding, circuit = self.space.encoding, self.space.encoding.circuit
        inner = [each for each in cell.walk() if each.shown]
        if not cell.slots or cell.children or any(each in encoding.ranks for each in inner):
            return None
        shown = [encoding.variables[each] for each in inner]
        cubes = Search(self.space.search().problem._replace(shown=shown), "auto").cubes()
        every = (row for cube in cubes for row in product(*[bits(cube[variable]) for variable in shown]))
        rows = list(islice(every, _MOST_COLLECTIONS + 1))
        if not 0 < len(rows) <= _MOST_COLLECTIONS:
            return None
        pick = Pick(cell, circuit.variable(len(rows)), [])
        for number, row in enumerate(rows):
            holds = circuit.all(map(circuit.equals, shown, row))
            self._definitions.append(circuit.implies(circuit.equals(pick.variable, number), holds))
            cube = [0] * len(circuit.sizes)
            for variable, value in zip(shown, row, strict=True):
                cube[variable] = 1 << value
            pick.values.append(self.space.decoder.describe(cell, cube, {}))
        return pick


@deep
def explorer(schema: Schema, type: str) -> dict[str, Any] | None:
    """The counting graph of a finite type as plain data, or None if the type is infinite, undecided or too large.

    A node is a variable and its branches; a branch is some of its values and the nodes that then follow. A variable
    without a path is not for the reader to pick. `where` is the description that a value stands for.
    """
    try:
        outcome = Selection(schema, type).settle(spread=True)
        if outcome.infinite:
            return None
        picks = Picks(outcome.space)
        search = picks.search(-outcome.space.encoding.beyond)
        graph, weights = search.graph(BUDGET // 8), outcome.space.encoding.weights()
    except Undecided:
        check_time()
        return None
    if graph.roots is None or len(graph.nodes) > MAX_NODES:
        return None
    offered = {pick.variable: pick for pick in picks.features}
    numbers = {variable: at for at, variable in enumerate(dict.fromkeys([*offered, *search.problem.shown]))}
    variables = []
    for variable in numbers:
        values = [{"weight": show_count(weight)} for weight in weights[variable]]
        if pick := offered.get(variable):
            for entry, value in zip(values, pick.values, strict=True):
                entry.update(label=_label(value), where=str(_where(pick.cell.path, value)))
        variables.append({"path": pick and "/".join(map(str, pick.cell.path)), "values": values})
    nodes = [
        [numbers[variable], [[list(bits(mask)), list(children)] for mask, children in branches]]
        for variable, branches in graph.nodes
    ]
    return {"variables": variables, "nodes": nodes, "root": list(graph.roots)}


def _label(value: Value) -> str:
    exact = value.parts[0] if isinstance(value, And) else value
    if isinstance(exact, Structure) and exact.type is not None and not exact.features:
        return show_name(exact.type)
    return "(absent)" if value is ABSENT else str(value)


def _where(path: Path, value: Value) -> Value:
    """The description of the structures with this value at a path. It is absent too where the path breaks off."""
    if value is ABSENT and len(path) > 1:
        return Not(_where(path, ANY))
    return at_path([str(name) for name in path], value)
