"""All that the types say of a description: written out, or followed until it loops."""

from fslogic.model.values import Structure, Value
from fslogic.unifier.graph import Node
from fslogic.unifier.outcomes import NeedsSolver
from fslogic.unifier.readout import read_out
from fslogic.unifier.theory import Theory
from fslogic.unifier.typed import Cell, Contradiction, Expansion, Refuted, TypedGraph, current
from fslogic.unifier.witnesses import ordered_arcs

#: A type, and one of its features.
Step = tuple[str, str]


def spell_out(theory: Theory, description: Value) -> Value | None:
    """A satisfiable description with every feature that must be present, if the graph says all there is to say."""
    schema = theory.schema
    try:
        graph = theory.graph(description)
        if isinstance(graph, Contradiction) or schema.options.leaf_types:
            return None
        while closed := [cell for cell in graph.cells() if cell.arcs is None and cell.sort.is_structure]:
            for cell in closed:
                graph.open(cell)
            theory.saturate(graph)
    except (NeedsSolver, Refuted):
        return None
    cells = list(graph.cells())
    if graph.loose or not all(_is_exact(cell, theory) for cell in cells):
        return None
    nodes = {cell: Node(cell.sort.describe() if cell.arcs is None else Structure(cell.sort.tops[0])) for cell in cells}
    for cell, node in nodes.items():
        if cell.arcs:
            node.arcs = {name: nodes[part] for name, part in ordered_arcs(theory, cell)}
    return read_out(nodes[graph.root])


def _is_exact(cell: Cell, theory: Theory) -> bool:
    """Whether the cell can be written with just the values that it can have."""
    sort, sorts = cell.sort, theory.sorts
    if sort.may_be_absent:
        return sort is sorts.absent
    if cell.arcs is None:
        # A type among other choices might have no valid structure.
        return theory.schema.declarations.tdl or sort.tops in ([], [None])
    implied = sorts.typed(sort.tops[0])
    for name, part in cell.arcs.items():
        implied &= sorts.present if part.sort.may_be_absent else sorts.allowing(name)
    return implied is sort


def forced_loop(theory: Theory, description: Value, exact: bool = False) -> tuple[Step, ...] | None:
    """A way from the root, by features that must be present, that comes back to a value or a type on it.

    With `exact`, there is an answer only if nothing on the way was beyond the unifier.
    """
    try:
        graph = theory.graph(description)
    except NeedsSolver:
        return None
    if not isinstance(graph, TypedGraph):
        return None
    loose = graph.loose
    steps: list[Step] = []
    on_the_way: dict[Cell, bool] = {}

    def loops(cell: Cell) -> bool:
        nonlocal loose
        cell = current(cell)
        sort = cell.sort
        if cell.arcs is None and sort.is_structure and sort.supertypes and sort.supertypes == sort.tops:
            expansion = theory.expansion(sort.supertypes[0])
            if isinstance(expansion, Expansion):
                cell, loose = expansion.root, loose or expansion.loose
        if cell in on_the_way:
            return on_the_way[cell]
        on_the_way[cell] = True
        for name, part in (cell.arcs or {}).items():
            steps.append((cell.sort.tops[0] or "", name))
            if loops(part):
                return True
            steps.pop()
        on_the_way[cell] = False
        return False

    return tuple(steps) if loops(graph.root) and not (exact and loose) else None
