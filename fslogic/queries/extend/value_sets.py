"""Exactly which atoms, types and kinds of collection the valid structures of an inquiry have at some spots."""

from collections.abc import Sequence
from itertools import count

from fslogic.model import heads as h
from fslogic.model.heads import Heads
from fslogic.model.values import ANY, Value
from fslogic.queries.extend.spots import DescribedValue
from fslogic.reasoner.inquiry import Inquiry
from fslogic.schema.bounds import describe
from fslogic.schema.schema import Schema
from fslogic.translate.formula import TRUE
from fslogic.translate.tree import PathNode

#: After this many rounds of telling the types at some places apart, the rest count as possible.
_MOST_SPLITS = 12


class ValueSets:
    """Finds the values at some spots. With a type come all its subtypes."""

    def __init__(self, inquiry: Inquiry, spots: Sequence[DescribedValue]) -> None:
        self._inquiry, self._hierarchy = inquiry, inquiry.schema.hierarchy
        self._found = dict.fromkeys(spots, h.NO_HEADS)
        self._splits: list[Value] = []

    def find(self) -> dict[DescribedValue, Heads]:
        inquiry = self._inquiry
        inquiry.add(*[spot.having(ANY) for spot in self._found if not self._node(spot)])
        for rounds in count():
            self._take_closed(whole=rounds >= _MOST_SPLITS)
            splits, self._splits = self._splits, []
            if splits and rounds < _MOST_SPLITS:
                inquiry.add(*splits)
                continue
            settled = inquiry.stage.translation.closed == TRUE and not splits
            answer = None if settled else inquiry.search(self._something_new, check=bool)
            if answer is None:
                break
            for spot, node in self._nodes():
                self._take(spot, node, node.classes[answer[1][node.variable]], rounds >= _MOST_SPLITS)
        return self._found

    def _node(self, spot: DescribedValue) -> PathNode | None:
        return self._inquiry.stage.translation.node(spot.path)

    def _nodes(self) -> list[tuple[DescribedValue, PathNode]]:
        return [(spot, node) for spot in self._found if (node := self._node(spot))]

    def _take_closed(self, whole: bool) -> None:
        """Take every class that some closed solution has."""
        literals = self._inquiry.assumptions()
        translation, session = self._inquiry.stage.translation, self._inquiry.stage.session
        choices = [
            (spot, node, heads, translation.circuit.equals(node.variable, at))
            for spot, node in self._nodes()
            for at, heads in enumerate(node.classes)
        ]
        forced = session.forced([*literals, translation.closed], [choice[3] for choice in choices])
        for spot, node, heads, literal in choices:
            if forced is not None and -literal not in forced:
                self._take(spot, node, heads, whole)

    def _take(self, spot: DescribedValue, node: PathNode, heads: Heads, whole: bool) -> None:
        if heads.types and not whole:
            translation, hierarchy = self._inquiry.stage.translation, self._hierarchy
            # The node may have been closed by a witness, or as the equal of a node that is unfolded.
            shown = node.active | ~hierarchy.closed | (0 if node.children else translation.witnessed)
            for other in translation.tree.group_of.get(node, ()):
                shown |= other.active
            types = self._found[spot].types
            for name in hierarchy.names(heads.types & shown & ~types):
                types |= hierarchy.below(name)
            known = heads._replace(types=types)
            if not heads.within(known):
                self._splits.append(spot.having(describe(known, hierarchy)))
            heads = known
        self._found[spot] |= heads

    def _something_new(self) -> list[int]:
        """The question whether some spot can have a value that was not found yet."""
        literals, tree = self._inquiry.assumptions(), self._inquiry.stage.translation.tree
        new = [tree.among(node, (~self._found[spot]).__and__) for spot, node in self._nodes()]
        return [*literals, tree.circuit.any(new)]


def narrowest_types(schema: Schema, types: int) -> list[str]:
    """The fewest and narrowest types that cover these. That may be one above them without instances of its own."""
    hierarchy = schema.hierarchy
    names = hierarchy.most_general(types) if types > 0 else []
    if len(names) > 1 and hierarchy.without_instances:
        leaves = types & hierarchy.instantiable
        above = [
            each for each in hierarchy.ancestors(names[0]) if hierarchy.below(each) & hierarchy.instantiable == leaves
        ]
        if above and all(hierarchy.below(each) & hierarchy.bit(above[-1]) for each in above):
            return above[-1:]
    return names
