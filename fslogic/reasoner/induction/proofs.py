"""Whether a tree fits a description. A no that rests on induction is confirmed here, by the ordinary reasoner.

Take some *forbidden* descriptions. If any tree fits one of them, then a smallest does, and none of its children fits
one. So if no valid structure fits one while none of its children does, no tree fits any. That question holds both the
base, the structures without children, and the step. It is sound whatever was chosen as forbidden or as a child.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from operator import or_
from typing import NamedTuple, Protocol

from fslogic.model.declarations import Rule
from fslogic.model.errors import Undecided
from fslogic.model.heads import COLLECTION_FLAGS
from fslogic.model.labels import apart, conjoin, split_labels
from fslogic.model.limits import check_time, deep
from fslogic.model.values import Not, Structure, Value, all_of, any_of
from fslogic.reasoner.deepening import MAX_MEMBERS
from fslogic.reasoner.induction.fixpoint import THE_GOAL, FixedPoint
from fslogic.reasoner.induction.forest import Forest
from fslogic.reasoner.induction.observables import Observables, Sightlines
from fslogic.reasoner.induction.step import Traits
from fslogic.reasoner.inquiry import Inquiry, Knowledge
from fslogic.reasoner.sequences import calls_for_sorts
from fslogic.schema.citations import breaches, in_written_order
from fslogic.schema.ranges import ranges_for
from fslogic.schema.schema import Source
from fslogic.unifier.complete import has_cycle, tie
from fslogic.unifier.typed.search import Clash, Witness

#: The gates that a search may unfold where its failure is no loss.
_BRIEFLY = 4000
#: How many nodes are unfolded unasked where a question is about the root and its children: see `Plan.nodes`.
_FEW_NODES = 80
#: With this as the limit on gates, a search gives up after its first round.
ONE_ROUND = -1


class OrdinaryReasoner(Knowledge, Protocol):
    def decide(self, description: Value) -> Witness | Clash | None: ...
    def find(self, description: Value) -> Value | None: ...
    def conflict(self, description: Value) -> list[Source]: ...


class Invariant(NamedTuple):
    """A bound rule that each tree of a type obeys. Without a type, it is about those whose type has no declaration."""

    type: str | None
    rule: Rule

    @property
    def forbidden(self) -> Value:
        return conjoin(Structure(self.type), *breaches(self.rule))


@dataclass(frozen=True)
class NoTree:
    """The proof that no tree fits.

    `explain` gives the declarations that the goal needs, and then those of each lemma. A proof that is not `inductive`
    may still rest on there being no cycle.
    """

    explain: Callable[[], list[list[Source]]] = field(repr=False)
    inductive: bool = False
    lemmas: tuple[Invariant, ...] = ()

    def conflict(self) -> list[Source]:
        """All the declarations that it needs."""
        return in_written_order(dict.fromkeys(source for sources in self.explain() for source in sources))


class Induction:
    """Answers questions about the trees of one schema. Descriptions must be bound."""

    def __init__(self, reasoner: OrdinaryReasoner) -> None:
        self._reasoner, self._schema = reasoner, reasoner.schema

    def may_recur(self, goal: Value) -> bool:
        """Whether the ranges leave room for a cycle, or for any depth, in what fits."""
        heads = self._schema.bounds(goal).upper
        return bool(heads.flags & COLLECTION_FLAGS) or ranges_for(self._schema).height(heads.types) == math.inf

    def may_nest(self, goal: Value) -> bool:
        """Whether the declarations of what fits name or look into a type whose depth has no bound."""
        schema = self._schema
        if not self.may_recur(goal) or schema.conventions.holds_conjunctive(schema.bounds(goal).upper.types):
            return False
        try:
            held = reduce(or_, Sightlines(schema, goal).routes.values(), 0)
        except Undecided:
            check_time()
            return False
        return ranges_for(schema).height(held & schema.hierarchy.closed) == math.inf

    @deep
    def decide(self, goal: Value, thorough: bool = True) -> Value | NoTree:
        """A tree that fits, or the proof that none does. Raises `Undecided`, and sooner if it is not `thorough`."""
        reasoner = self._reasoner
        plain = NoTree(lambda: [reasoner.conflict(goal)])
        if not self.may_recur(goal):
            found = reasoner.find(goal)
            return plain if found is None else found
        quick = reasoner.decide(goal)
        if isinstance(quick, Clash):
            return plain
        if quick is not None and not has_cycle(quick.value):
            return quick.value
        briefly = partial(self._unfolded, gates=_BRIEFLY)
        ways: list[Callable[[Value], Value | NoTree]] = [partial(self._unfolded, gates=ONE_ROUND), self.by_fixed_point]
        if calls_for_sorts(self._schema, goal):  # Merges make large formulas, and rarely end in the first round.
            ways[0] = briefly
        elif not thorough:
            ways.append(briefly)
        ways += [self._on_the_goal_alone, self._unfolded] if thorough else []
        first: Undecided | None = None
        for way in ways:
            try:
                return way(goal)
            except Undecided as limit:
                check_time()
                first = limit if way == self.by_fixed_point else first
        assert first is not None
        raise first

    def find(self, goal: Value, thorough: bool = True) -> Value | None:
        """The tree that `decide` gives, or None."""
        found = self.decide(goal, thorough)
        return None if isinstance(found, NoTree) else found

    def _unfolded(self, goal: Value, gates: int | None = None) -> Value | NoTree:
        """Without induction. It gives up when it has unfolded more than `gates`."""
        inquiry = Inquiry(self._reasoner, goal, acyclic=True)
        if gates is not None:
            inquiry.plan.gates = gates
        if gates == ONE_ROUND and self.may_nest(goal):
            inquiry.plan.nodes = _FEW_NODES
        found = inquiry.find()
        inquiry.plan.gates = max(inquiry.plan.gates, _BRIEFLY)
        return NoTree(lambda: [inquiry.conflict()]) if found is None else found

    def forest(self, goal: Value) -> Forest:
        return Forest(Observables(Sightlines(self._schema, goal)), self._reasoner.evaluator)

    @deep
    def by_fixed_point(self, goal: Value) -> Value | NoTree:
        """As `decide`, with no other way tried."""
        forest = self.forest(goal)
        observables = forest.observables

        def seek(traits: Traits) -> Value | None:
            found = self._unfolded(goal if traits == THE_GOAL else _invariant(observables, traits).forbidden, _BRIEFLY)
            return None if isinstance(found, NoTree) else tie(found)

        found = FixedPoint(forest, seek).run()
        if isinstance(found, Value):
            return found
        lemmas = tuple(_invariant(observables, traits) for traits in sorted(found, key=_order) if traits != THE_GOAL)
        forbidden = [goal, *[lemma.forbidden for lemma in lemmas]]
        inquiry = Inquiry(self._reasoner, self._smallest(forbidden, observables.reach), forbidden)
        inquiry.plan.nodes = _FEW_NODES
        for node in forest.step.tree.nodes:  # It is only told where to unfold first. Its slots may be other ones.
            members = range(MAX_MEMBERS) if node.path and isinstance(node.path[-1], int) else node.path[-1:]
            inquiry.plan.types |= {(*node.path[:-1], last): node.active for last in members if node.active}
        if inquiry.exists():
            raise Undecided("the lemmas that were found for an induction could not be confirmed")
        inquiry.plan.gates = _BRIEFLY
        return NoTree(lambda: [_needed(inquiry, at) for at in range(len(forbidden))], True, lemmas)

    def _on_the_goal_alone(self, goal: Value) -> Value | NoTree:
        """Structural induction without lemmas, with all that the ordinary reasoner can do."""
        smallest = self._smallest([goal], Sightlines(self._schema, goal))
        found = self._reasoner.find(smallest)
        if found is None:
            return NoTree(lambda: [self._reasoner.conflict(smallest)], True)
        if has_cycle(found):
            raise Undecided("the claim does not carry over from the parts of a structure to the whole")
        return found

    def _smallest(self, forbidden: Sequence[Value], reach: Sightlines) -> Value:
        """What fits one of the descriptions, and has no child that does."""
        bounds, hypotheses = self._schema.bounds, []
        for route, types in reach.routes.items():
            assert route.feature is not None or route.orgs  # The route leads strictly inside.
            if there := [each for each in forbidden if bounds(each).upper.types & types]:
                hypotheses.append(Not(route.to(any_of(apart(there)))))
        return conjoin(any_of(apart(forbidden)), *hypotheses)


def _needed(inquiry: Inquiry, probe: int) -> list[Source]:
    """The conflict for one probe, sought among the declarations that the solver used. That is far quicker."""
    translation, session = inquiry.stage.translation, inquiry.stage.session
    if session.check([*inquiry.assumptions([probe], (), translation.cited()), *translation.sources.values()]):
        return inquiry.conflict([probe])
    core = session.core()
    return inquiry.conflict([probe], (), {each for each, holds in translation.sources.items() if holds not in core})


def _order(traits: Traits) -> list[int]:
    return sorted(map(abs, traits))


def _invariant(observables: Observables, traits: Traits) -> Invariant:
    """The rule that a structure does not have all these traits."""
    family = next(family for family in observables.families if family.marker in traits)
    numbers = [number for number in sorted(traits, key=abs) if number != family.marker]
    left = [observables.all[number].description for number in numbers if number > 0]
    right = [observables.all[-number].description for number in numbers if number < 0]
    if left and not right:
        right = [Not(_joined([left.pop()]))]
    whole = observables.all[family.marker].description
    left[:0] = [] if whole == Structure(family.name) else [whole]
    return Invariant(family.name, Rule(_joined(apart(left)), any_of(apart([_joined([each]) for each in right]))))


def _joined(parts: Iterable[Value]) -> Value:
    """The conjunction of descriptions of a structure that have one label scope, in as few brackets as may be."""
    conjuncts = [each for part in parts for group in split_labels(part) for each in group]
    plain: list[Value] = [each for each in conjuncts if isinstance(each, Structure)]
    rest = [each for each in conjuncts if not isinstance(each, Structure)]
    return all_of([reduce(_merged, plain), *rest] if plain else rest or [Structure()])


def _merged(one: Value, other: Value) -> Value:
    if not (isinstance(one, Structure) and isinstance(other, Structure)) or (one.type and other.type):
        return all_of([one, other])
    features = dict(one.features)
    for name, part in other.features.items():
        features[name] = _merged(features[name], part) if name in features else part
    return Structure(one.type or other.type, features)
