"""The statements of a TDL definition that say no more than its supertypes do."""

from collections.abc import Callable

from fslogic.schema.schema import Constraint
from fslogic.unifier.typed.consequences import Consequences
from fslogic.unifier.typed.graph import current
from fslogic.unifier.typed.theory import Theory


def restated(theory: Theory, name: str, rules: list[Constraint], spend: Callable[[int], None]) -> list[Constraint]:
    """Those of these rules of a type whose right side holds by what the type inherits. May raise `NeedsSolver`.

    The type must have a structure without a cycle. Then nothing that it must hold is of the type itself, so its own
    rules play no part. `spend` is told how many cells were made.
    """
    graph, before = theory.new_graph(), theory.cells
    graph.narrow(graph.root, theory.sorts.typed(name))
    graph.open(graph.root)
    for inherited in filter(None, map(theory.expansion, theory.schema.hierarchy.bases[name])):
        graph.absorb(graph.root, inherited)
    current(graph.root).done = True
    graph.settle()
    spend(sum(1 for _ in graph.cells()) + max(theory.cells - before, 0))
    tests = Consequences(graph, theory.schema, unfold=True)
    return [rule for rule in rules if tests.entails(graph.root, rule.right, {})]
