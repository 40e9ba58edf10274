"""Changes to a typed graph that keep its witness from fitting a description which the graph does not entail."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

from fslogic.model.heads import Heads
from fslogic.model.values import Value
from fslogic.schema.schema import Schema
from fslogic.unifier.typed.consequences import MAX_PAIRS, Consequences
from fslogic.unifier.typed.graph import Goal, TypedGraph, TypedNode, current
from fslogic.unifier.typed.sorts import Sort

#: A node, with a narrower sort for it or a description that it is to fit.
Change = tuple[TypedNode, Sort | Value]

#: How many subtypes are looked at for a contrast, and how many of them are tried.
_SUBTYPES_SEEN, _SUBTYPES_TRIED = 600, 3


class Escapes:
    """The ways to keep a node from fitting one *denial*: a description that is negated there."""

    def __init__(self, graph: TypedGraph, schema: Schema, denial: Goal) -> None:
        self._sorts = graph.sorts
        self._schema = schema
        self._tests = Consequences(graph, schema, unfold=True)
        self._tests.entails(denial.node, denial.description, dict(denial.labels))

    def slightest(self) -> Iterator[Sequence[Change]]:
        """Single changes, plainest first."""
        for node, gap in self._tests.gaps:
            if isinstance(gap, TypedNode):
                for pair in self._counterparts(node, gap):
                    yield from ([(each, sort)] for each in reversed(pair) for sort in self._narrower(each.sort))
            elif gap is not current(node).sort:
                yield [(node, gap)]

    def starkest(self) -> Iterator[Sequence[Change]]:
        """Changes after which no further narrowing can make the description fit.

        To a grammarian `noun` against `verb` refutes a claim, where `head` against `verb` only leaves it open.
        """
        for node, gap in self._tests.gaps:
            if isinstance(gap, Sort):
                yield from ([(node, sort)] for sort in self._definite(gap))
            elif isinstance(gap, TypedNode):
                for ours, theirs in self._counterparts(node, gap):
                    if (ours.sort & theirs.sort).is_empty:
                        yield []
                    for one, other in product(self._definite(ours.sort), self._definite(theirs.sort)):
                        if (one & other).is_empty:
                            yield [(ours, one), (theirs, other)]

    def _counterparts(self, one: TypedNode, other: TypedNode) -> Iterator[tuple[TypedNode, TypedNode]]:
        """The nodes at the same paths below two nodes, nearest first, unless they are shared."""
        queue = [(one, other)]
        for pair in islice(queue, MAX_PAIRS):
            ours, theirs = map(current, pair)
            if ours is not theirs:
                yield ours, theirs
                if ours.sort.is_structure and theirs.sort.is_structure:
                    mine, others = self._tests.arcs(ours), self._tests.arcs(theirs)
                    queue += [(mine[name], others[name]) for name in mine if name in others]

    def _narrower(self, sort: Sort) -> list[Sort]:
        """A few sorts within this one, each of which leads to another witness than it does."""
        sorts, hierarchy = self._sorts, self._schema.hierarchy
        found = [sorts.of(Heads.of_atom(atom)) for atom in islice(sort.heads.atoms(sorts.rank), 2)][::-1]
        names = [name for top in sort.tops[:1] if top for name in hierarchy.children.get(top, ())]
        names += [name for name in sort.tops[1:] if name]
        found += [sort & sorts.typed(name) for name in sorted(names, key=self._is_generated)[:2]]
        return [each for each in found if each is not sort and not each.is_empty]

    def _definite(self, sort: Sort) -> list[Sort]:
        """A few written types that lie wholly within a sort, those with the fewest features and subtypes first."""
        hierarchy, types = self._schema.hierarchy, sort.heads.types
        names = [name for name in hierarchy.names(types)[:_SUBTYPES_SEEN] if name and not self._is_generated(name)]
        names = [name for name in names if not hierarchy.below(name) & hierarchy.instantiable & ~types]
        names = [name for name in names if [name] != sort.tops] or names
        names.sort(key=lambda name: (len(self._schema.compiler.features(name)), hierarchy.below(name).bit_count()))
        return [self._sorts.typed(name) for name in names[:_SUBTYPES_TRIED]]

    def _is_generated(self, name: str) -> bool:
        declared = self._schema.hierarchy.declared.get(name)
        return declared is not None and declared.generated
