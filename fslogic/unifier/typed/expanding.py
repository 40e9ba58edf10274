"""All that the types say of a description: written out, or followed until it loops."""

from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from fslogic.model.paths import FeaturePath
from fslogic.model.values import Structure, Value, all_of, rewrite
from fslogic.unifier.outcomes import Contradiction, NeedsSolver
from fslogic.unifier.typed.graph import Expansion, Refuted, TypedGraph, TypedNode, current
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
        if isinstance(graph, Contradiction) or schema.hierarchy.without_instances:
            return None
        for node in [
            node for node in graph.nodes() if 1 < len(node.sort.tops) <= _MAX_TOPS and are_conjunctive(node.sort.tops)
        ]:
            _drop_impossible_types(theory, graph, node)
        while closed := [node for node in graph.nodes() if node.arcs is None and node.sort.is_structure]:
            for node in closed:
                graph.open(node)
            theory.saturate(graph)
    except (NeedsSolver, Refuted):
        return None
    nodes = list(graph.nodes())
    conjunctive = are_conjunctive(name for node in nodes for name in node.sort.tops)
    if graph.loose or not (conjunctive or all(_is_exact(node, theory) for node in nodes)):
        return None
    targets = {node: LabelNode(node.sort.describe()) for node in nodes}
    for node, target in targets.items():
        if node.arcs is not None:
            target.arcs = {name: targets[part] for name, part in ordered_arcs(theory, node)}
            if _is_exact(node, theory):
                target.value = Structure(node.sort.tops[0])
            else:
                target.arcs[_HEADS], target.value = target.value, Structure()
    return rewrite(read_out(targets[graph.root]), _with_heads_in_front)


def _drop_impossible_types(theory: Theory, graph: TypedGraph, node: TypedNode) -> None:
    possible = 0
    for name in current(node).sort.tops:
        other, twin = graph.branch()
        with suppress(Refuted):
            other.narrow(twin(node), theory.sorts.typed(name))
            theory.saturate(other)
            possible |= 0 if theory.refute_within(other) else theory.sorts.typed(name).heads.types
    graph.narrow(node, theory.sorts.of(current(node).sort.heads._replace(types=possible)))
    theory.saturate(graph)


def _with_heads_in_front(value: Value) -> Value:
    if not isinstance(value, Structure) or _HEADS not in value.features:
        return value
    features = dict(value.features)
    heads = features.pop(_HEADS)
    return all_of((heads, Structure(None, features))) if features else heads


def _is_exact(node: TypedNode, theory: Theory) -> bool:
    """Whether the sort of a node holds just the heads that it can have, and for a structure one type name says so."""
    sort, sorts = node.sort, theory.sorts
    if sort.may_be_absent:
        return sort is sorts.absent
    if node.arcs is None:
        # A type among other choices might have no valid structure.
        return sort.tops in ([], [None])
    implied = sorts.typed(sort.tops[0])
    for name, part in node.arcs.items():
        implied &= sorts.present if part.sort.may_be_absent else sorts.allowing(name)
    return implied is sort


def _graph_of(theory: Theory, description: Value) -> TypedGraph | None:
    with suppress(NeedsSolver):
        if isinstance(graph := theory.graph(description), TypedGraph):
            return graph
    return None


def implicit_cycle(theory: Theory, description: Value) -> FeaturePath | None:
    """The path into a cycle of implicit features and once around it, if the description forces such a cycle."""
    if (graph := _graph_of(theory, description)) is None:
        return None
    is_implicit = theory.schema.conventions.is_implicit_feature
    arcs = {
        node: {
            current(part): name
            for name, part in (node.arcs or {}).items()
            if is_implicit(name, next(iter(node.sort.tops), None))
        }
        for node in graph.nodes()
    }
    try:
        TopologicalSorter(arcs).prepare()
    except CycleError as error:
        around = error.args[1][::-1]
        return (*graph.path_to(around[0]), *(arcs[node][ahead] for node, ahead in pairwise(around)))
    return None


def forced_loop(theory: Theory, description: Value, exact: bool = False) -> tuple[Step, ...] | None:
    """A way from the root, by features that must be present, that comes back to a value or a type on it.

    With `exact`, there is an answer only if nothing on the way was beyond the unifier.
    """
    if (graph := _graph_of(theory, description)) is None:
        return None
    loose = graph.loose
    steps: list[Step] = []
    on_the_way: dict[TypedNode, bool] = {}

    def loops(node: TypedNode) -> bool:
        nonlocal loose
        node = current(node)
        sort = node.sort
        if node.arcs is None and sort.is_structure and sort.supertypes and sort.supertypes == sort.tops:
            expansion = theory.expansion(sort.supertypes[0])
            if isinstance(expansion, Expansion):
                node, loose = expansion.root, loose or expansion.loose
        if node in on_the_way:
            return on_the_way[node]
        on_the_way[node] = True
        for name, part in (node.arcs or {}).items():
            steps.append((node.sort.tops[0] or "", name))
            if loops(part):
                return True
            steps.pop()
        on_the_way[node] = False
        return False

    return tuple(steps) if loops(graph.root) and not (exact and loose) else None
