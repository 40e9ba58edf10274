"""The one question behind all others: does some valid structure fit this description?"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from fslogic.model.heads import Heads
from fslogic.model.limits import deep, settled
from fslogic.model.schema import Schema, Source
from fslogic.model.sources import in_written_order
from fslogic.model.values import Structure, Value
from fslogic.queries.inhabit import Inhabitants
from fslogic.queries.inquiry import Inquiry, Stage
from fslogic.translate.unfolding import Lemmas, Plan, Translation
from fslogic.unifier.evaluate import Evaluator

#: A translation of a type is kept for further questions until it has grown by this many gates.
_STAGE_GROWTH = 50_000
_STAGES = 64


class Reasoner:
    """Answers for one schema, from the unifier where it can tell and from the solver where it cannot.

    Descriptions must be bound. Without `use_unifier`, everything goes to the solver.
    """

    def __init__(self, schema: Schema, use_unifier: bool = True) -> None:
        self.schema = schema
        self.use_unifier = use_unifier
        self.evaluator = Evaluator(schema)
        self.inhabitants = Inhabitants(self)
        self._stages: dict[str, tuple[Stage, int]] = {}

    @cached_property
    def unifier(self) -> Any:
        try:
            from fslogic.unifier.search import Unifier
        except ImportError:
            return None
        return Unifier(self.schema)

    def lemmas(self, acyclic: bool) -> Lemmas:
        return self.inhabitants.lemmas(acyclic)

    def learn(self, types: int) -> bool:
        return self.inhabitants.learn(types)

    def decide(self, description: Value, acyclic: bool = False) -> Any:
        """What the unifier says: a witness that was checked, a clash, or None if it cannot tell."""
        outcome = self.unifier.decide(description) if self.use_unifier and self.unifier else None
        if hasattr(outcome, "acyclic"):
            judge, value = self.evaluator, outcome.value
            wanted = outcome.acyclic or not acyclic
            outcome = value if wanted and judge.fits(value, description) and judge.valid(value) else None
        if outcome is not None:
            settled["unifier"] += 1
        return outcome

    @deep
    def find(self, description: Value) -> Value | None:
        """A small, valid, complete structure that fits, or None if there is none. Raises `Undecided` at a limit."""
        outcome = self.decide(description)
        if outcome is None:
            return self.inquiry(description).find()
        return outcome if isinstance(outcome, Value) else None

    @deep
    def exists(self, description: Value) -> bool:
        """Whether `find` would give a structure."""
        outcome = self.decide(description)
        return self.inquiry(description).exists() if outcome is None else isinstance(outcome, Value)

    @deep
    def conflict(self, description: Value) -> list[Source]:
        """For a description that nothing valid fits: a minimal set of the declarations that make it so."""
        outcome = self.decide(description)
        if outcome is None or isinstance(outcome, Value):
            return self.inquiry(description).conflict()
        return in_written_order(outcome.sources)

    def inquiry(self, base: Value, probes: Iterable[Value] = ()) -> Inquiry:
        """One translation for many questions to the solver."""
        return Inquiry(self, base, probes, ready=None if base.has_labels else self._stage_for(base))

    def _stage_for(self, base: Value) -> Stage | None:
        """The translation of the one type that the description is of, which serves for most that name its features."""
        heads, hierarchy = self.schema.bounds(base).upper, self.schema.hierarchy
        if heads != Heads(types=heads.types & hierarchy.closed) or self.schema.declarations.tdl:
            return None
        names = hierarchy.most_general(heads.types)
        if len(names) != 1:
            return None
        stage, size = self._stages.pop(names[0], (None, 0))
        if stage is None or len(stage.translation.circuit.gates) > size + _STAGE_GROWTH:
            stage = Stage(Translation(self.schema, Structure(names[0]), (), Plan(fine=True), self.lemmas(False)))
            size = len(stage.translation.circuit.gates)
        self._stages[names[0]] = stage, size
        if len(self._stages) > _STAGES:
            del self._stages[next(iter(self._stages))]
        return stage


def reasoner_for(schema: Schema) -> Reasoner:
    """The reasoner that keeps what was learnt about this schema."""
    reasoner = schema.attached.get(Reasoner)
    if not isinstance(reasoner, Reasoner):
        reasoner = schema.attached[Reasoner] = Reasoner(schema)
    return reasoner
