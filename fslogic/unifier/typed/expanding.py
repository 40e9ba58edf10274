"""All that the types say of a description: written out, or followed until it loops."""

from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from fslogic.model.paths import FeaturePath
from fslogic.model.values import Structure, Value, all_of, rewrite
from fslogic.unifier.outcomes import NeedsSolver
from fslogic.unifier.typed.graph import Contradiction, Expansion, Refuted, TypedGraph, TypedNode, current
from fslogic.unifier.typed.theory import Theory
from fslogic.unifier.typed.witnesses import ordered_arcs
from fslogic.unifier.untyped.graph import LabelNode
from fslogic.unifier.untyped.readout import read_out

#: A type, and one of its features.
Step = tuple[str, str]

#: Holds, in place of a feature, the choice of types that a structure has. No feature of TDL has a space in its name.
_HEADS = " heads"
#: A longer choice of types is written without trying each.
_MAX_TOPS = 50


def spell_out(theory: Theory, description: Value) -> Value | None:
    """A satisfiable description with every feature that must be present, if the graph says all there is to say."""
    schema = theory.schema
    are_conjunctive = schema.conventions.are_conjunctive
    try:
        graph = theory.graph(description)
        if isinstance(graph, Contradiction) or schema.options.leaf_types:
            return None
        for cell in [
            cell for cell in graph.cells() if 1 < len(cell.sort.tops) <= _MAX_TOPS and are_conjunctive(cell.sort.tops)
        ]:
            _drop_impossible_types(theory, graph, cell)
        while closed := [cell for cell in graph.cells() if cell.arcs is None and cell.sort.is_structure]:
            for cell in closed:
                graph.open(cell)
            theory.saturate(graph)
    except (NeedsSolver, Refuted):
        return None
    cells = list(graph.cells())
    conjunctive = are_conjunctive(name for cell in cells for name in cell.sort.tops)
    if graph.loose or not (conjunctive or all(_is_exact(cell, theory) for cell in cells)):
        return None
    nodes = {cell: LabelNode(cell.sort.describe()) for cell in cells}
    for cell, node in nodes.items():
        if cell.arcs is not None:
            node.arcs = {name: nodes[part] for name, part in ordered_arcs(theory, cell)}
            if _is_exact(cell, theory):
                node.value = Structure(cell.sort.tops[0])
            else:
                node.arcs[_HEADS], node.value = node.value, Structure()
    return rewrite(read_out(nodes[graph.root]), _with_heads_in_front)


def _drop_impossible_types(theory: Theory, graph: TypedGraph, cell: TypedNode) -> None:
    possible = 0
    for name in current(cell).sort.tops:
        other, twin = graph.branch()
        with suppress(Refuted):
            other.narrow(twin(cell), theory.sorts.typed(name))
            theory.saturate(other)
            possible |= 0 if theory.refute_within(other) else theory.sorts.typed(name).heads.types
    graph.narrow(cell, theory.sorts.of(current(cell).sort.heads._replace(types=possible)))
    theory.saturate(graph)


def _with_heads_in_front(value: Value) -> Value:
    if not isinstance(value, Structure) or _HEADS not in value.features:
        return value
    features = dict(value.features)
    heads = features.pop(_HEADS)
    return all_of((heads, Structure(None, features))) if features else heads


def _is_exact(cell: TypedNode, theory: Theory) -> bool:
    """Whether the sort of a cell holds just the heads that it can have, and for a structure one type name says so."""
    sort, sorts = cell.sort, theory.sorts
    if sort.may_be_absent:
        return sort is sorts.absent
    if cell.arcs is None:
        # A type among other choices might have no valid structure.
        return sort.tops in ([], [None])
    implied = sorts.typed(sort.tops[0])
    for name, part in cell.arcs.items():
        implied &= sorts.present if part.sort.may_be_absent else sorts.allowing(name)
    return implied is sort


def implicit_cycle(theory: Theory, description: Value) -> FeaturePath | None:
    """The way into a cycle that all that fits must have, and once around it, if its features are all implicit."""
    try:
        graph = theory.graph(description)
    except NeedsSolver:
        return None
    if not isinstance(graph, TypedGraph):
        return None
    is_implicit = theory.schema.conventions.is_implicit_feature
    arcs = {
        cell: {
            current(part): name
            for name, part in (cell.arcs or {}).items()
            if is_implicit(name, next(iter(cell.sort.tops), None))
        }
        for cell in graph.cells()
    }
    try:
        TopologicalSorter(arcs).prepare()
    except CycleError as error:
        around = error.args[1][::-1]
        return (*graph.path_to(around[0]), *(arcs[cell][ahead] for cell, ahead in pairwise(around)))
    return None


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
    on_the_way: dict[TypedNode, bool] = {}

    def loops(cell: TypedNode) -> bool:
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
