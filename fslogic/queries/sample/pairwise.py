"""A small set of valid structures in which each legal pair of feature values occurs."""

import random
from collections.abc import Sequence
from itertools import accumulate, groupby
from operator import itemgetter

from fslogic.counting.picks import Pick, Picks
from fslogic.counting.selection import LEVELS, Selection
from fslogic.engines.graph import AndOrGraph, Branch, OrNode
from fslogic.model.errors import Undecided
from fslogic.model.limits import check_time, deep
from fslogic.model.values import Value
from fslogic.schema.schema import Schema
from fslogic.translate.formula import bits
from fslogic.unifier.evaluate import Evaluator

#: Each row is the best of some tries: as many as this many steps allow, within these bounds.
_EFFORT, _MOST_TRIES = 2_000_000, 50


@deep
def pairwise(
    schema: Schema,
    type: str,
    seed: int = 0,
    where: Value | None = None,
    only: Sequence[str] | None = None,
    max_depth: int | None = None,
    max_size: int | None = None,
) -> list[Value]:
    """Structures that hold every pair of values that some selected structure holds.

    Absence is a value, the type is a feature, and so is each feature of a nested structure. Of numbers, strings or
    collections that are too many to try, one stands for each class that the declarations tell apart.
    """
    selection = Selection(schema, type, where, only, max_depth, max_size)
    outcome = selection.settle(for_rows=True, spread=True)
    picks = Picks(outcome.space) if outcome.whole else _deep_enough(selection)
    search = picks.search(-picks.space.encoding.beyond)
    solutions = _Pairs(search.graph(), picks.features).cover(random.Random(seed))
    rows = [picks.space.decoder.example(solution) for solution in solutions]
    if only is None and not all(map(Evaluator(schema).valid, rows)):
        raise Undecided("the rules compare open structures in a way that no example was found for")
    return rows


def _deep_enough(selection: Selection) -> Picks:
    """An attempt at a recursive type that has all the pairs of its outermost features."""
    for level in LEVELS[1:]:
        picks = Picks(selection.space(level, spread=True))
        encoding = picks.space.encoding
        outer = [pick for pick in picks.features if len(pick.cell.path) < 2 and not pick.cell.needs.probed]
        within, anywhere = (_Pairs(each.graph(), outer) for each in (picks.search(-encoding.beyond), picks.search()))
        known = sum([1 << value for value, partners in enumerate(within.legal) if partners])
        for pick in outer:
            options = encoding.groups[pick.cell].options if pick.variable == encoding.variables[pick.cell] else ()
            known |= within.spread(pick.variable, sum([1 << at for at, each in enumerate(options) if not each.beyond]))
        if all(within.legal[value] == anywhere.legal[value] & known for value in bits(known)):
            return picks
    raise Undecided(f"some pair of values may occur only in structures with more than {level} levels; use --max-depth")


class _Pairs:
    """The values of some features are numbered in one row, so that a set of them is a mask."""

    def __init__(self, graph: AndOrGraph, features: Sequence[Pick]) -> None:
        self.graph = graph
        starts = [0, *accumulate(len(pick.values) for pick in features)]
        self.starts = {pick.variable: start for pick, start in zip(features, starts, strict=False)}
        self.owners = [(pick.variable, value) for pick in features for value in range(len(pick.values))]
        #: For each value, those that it occurs with. A value that occurs at all occurs with itself.
        self.legal = self._legal()

    def spread(self, variable: int, mask: int) -> int:
        return mask << self.starts[variable] if variable in self.starts else 0

    def _legal(self) -> list[int]:
        nodes = self.graph.nodes
        below: list[int] = []
        for variable, branches in nodes:
            inside = 0
            for mask, children in branches:
                inside |= self.spread(variable, mask) | sum([below[child] for child in children])
            below.append(inside)
        around: dict[int, int] = {}

        def hand_down(children: Sequence[int], given: int) -> int:
            together = sum([below[child] for child in children])
            for child in children:
                around[child] = around.get(child, 0) | given | together ^ below[child]
            return together

        legal = [0] * len(self.owners)
        hand_down(self.graph.roots or (), 0)
        for number in reversed(range(len(nodes))):
            variable, branches = nodes[number]
            for mask, children in branches if number in around else ():
                own = self.spread(variable, mask)
                partners = around[number] | hand_down(children, around[number] | own)
                for value in bits(own):
                    legal[value] |= partners | 1 << value
        return legal

    def cover(self, rng: random.Random) -> list[dict[int, int]]:
        """Greedily chosen solutions that hold all legal pairs, without those that later ones make needless."""
        missing = list(self.legal)
        counts = [partners.bit_count() for partners in missing]
        widest = sorted([0, 0, *[sum(1 for _ in group) for _, group in groupby(self.owners, itemgetter(0))]])[-2:]
        tries = max(1, min(_MOST_TRIES, _EFFORT // (1 + 8 * widest[0] * widest[1] * len(self.owners))))
        rows = []
        while any(counts):
            check_time()
            first = counts.index(max(counts))
            start = {first, max(bits(missing[first]), key=counts.__getitem__)}
            alive = self._alive(dict(map(self.owners.__getitem__, start)))
            found = [self._row(alive, start, missing, counts, rng) for _ in range(tries)]
            solution, held = max(
                found, key=lambda row: sum([(missing[at] & row[1]).bit_count() for at in bits(row[1])])
            )
            rows.append((solution, held))
            for value in bits(held):
                missing[value] &= ~held
                counts[value] = missing[value].bit_count()
        kept, missing = [], list(self.legal)
        for solution, held in reversed(rows):
            if any(missing[value] & held for value in bits(held)):
                kept.append(solution)
                for value in bits(held):
                    missing[value] &= ~held
        return kept[::-1]

    def _alive(self, given: dict[int, int]) -> list[OrNode]:
        """The nodes with only the branches that lead to solutions with these values."""
        alive: list[OrNode] = []
        for variable, branches in self.graph.nodes:
            allowed = 1 << given[variable] if variable in given else -1
            left = [
                Branch(mask & allowed, children)
                for mask, children in branches
                if mask & allowed and all([alive[child].branches for child in children])  # noqa: C419
            ]
            alive.append(OrNode(variable, tuple(left)))
        return alive

    def _row(
        self, nodes: list[OrNode], start: set[int], missing: list[int], counts: list[int], rng: random.Random
    ) -> tuple[dict[int, int], int]:
        """A solution that takes at each step the value with the most new pairs; and its values as a mask."""
        solution, held = {}, sum([1 << value for value in start])
        pending = list(self.graph.roots or ())
        while pending:
            at = rng.randrange(len(pending))
            pending[at], pending[-1] = pending[-1], pending[at]
            variable, branches = nodes[pending.pop()]
            offset = self.starts.get(variable)
            scores = [
                (0, 0, rng.random(), value, children)
                if offset is None
                else (
                    (missing[offset + value] & held).bit_count(),
                    counts[offset + value] * (1 + rng.random()),
                    rng.random(),
                    value,
                    children,
                )
                for mask, children in branches
                for value in bits(mask)
            ]
            *_, solution[variable], children = max(scores)
            held |= self.spread(variable, 1 << solution[variable])
            pending += children
        return solution, held
