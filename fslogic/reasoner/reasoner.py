"""The one question behind all others: does some valid structure fit this description?"""

from collections.abc import Iterable
from contextlib import suppress

from fslogic.model.errors import Undecided
from fslogic.model.heads import Heads
from fslogic.model.limits import deep
from fslogic.model.stages import settled_by
from fslogic.model.values import Structure, Value
from fslogic.reasoner.inhabit import Inhabitants
from fslogic.reasoner.inquiry import Inquiry, Stage
from fslogic.reasoner.nearest import nearest
from fslogic.schema.citations import in_written_order
from fslogic.schema.schema import Schema, Source
from fslogic.translate.unfolding import Lemmas, Plan, Translation
from fslogic.unifier.evaluate import Evaluator
from fslogic.unifier.typed.search import Clash, Unifier, Witness

#: A translation of a type is kept for further questions until they have added its own size, and this much more.
_STAGE_GROWTH = 1000
_STAGES = 64


class Reasoner:
    """Answers for one schema, from the unifier where it can tell and from the solver where it cannot.

    Descriptions must be bound. Without `use_unifier`, everything goes to the solver.
    """

    def __init__(self, schema: Schema, use_unifier: bool = True) -> None:
        self.schema = schema
        self.use_unifier = use_unifier
        self.evaluator = Evaluator(schema)
        self.unifier = Unifier(schema, self.evaluator)
        self.inhabitants = Inhabitants(self)
        self._stages: dict[str, tuple[Stage, int]] = {}

    def tidy(self) -> None:
        """Let go of what earlier questions left behind, and keep what was learnt of the declarations."""
        self.schema.bounds.forget()
        self.schema.compiler.binder.kept = {}
        self.evaluator.forget()
        self.unifier.tidy()

    def lemmas(self, acyclic: bool) -> Lemmas:
        return self.inhabitants.lemmas(acyclic)

    def learn(self, types: int) -> bool:
        return self.inhabitants.learn(types)

    def decide(self, description: Value) -> Witness | Clash | None:
        """What the unifier says, or None if it cannot tell."""
        outcome = self.unifier.decide(description) if self.use_unifier else None
        settled_by("unifier", outcome is not None)
        return outcome

    def expand(self, description: Value) -> Value | None:
        """The most general valid extension before defaults, if there is one and the unifier can tell."""
        # A type that is translated already has needed the solver before, which is then the quicker way.
        translated = self._sole_type(description) in self._stages
        outcome = self.unifier.expand(description) if self.use_unifier and not translated else None
        settled_by("unifier", outcome is not None)
        return outcome

    @deep
    def find(self, description: Value) -> Value | None:
        """A small, valid, complete structure that fits, or None if there is none. Raises `Undecided` at a limit."""
        outcome = self.decide(description)
        if outcome is None:
            return self.inquiry(nearest(description)).find()
        return outcome.value if isinstance(outcome, Witness) else None

    @deep
    def exists(self, description: Value) -> bool:
        """Whether `find` would give a structure."""
        outcome = self.decide(description)
        return self.inquiry(nearest(description)).exists() if outcome is None else isinstance(outcome, Witness)

    def rules_out(self, description: Value) -> bool:
        """Whether it is proved that nothing valid fits. False at a limit."""
        try:
            return not self.exists(description)
        except Undecided:
            return False

    @deep
    def conflict(self, description: Value) -> list[Source]:
        """For a description that nothing valid fits: a minimal set of the declarations that make it so."""
        outcome = self.decide(description)
        if not isinstance(outcome, Clash):
            return self.inquiry(nearest(description)).conflict()
        sources = in_written_order(outcome.sources)
        conjunctive = self.schema.conventions.are_conjunctive(source.owner for source in sources)
        if conjunctive or self._each_needed(description, sources):
            return sources
        with suppress(Undecided):
            return self.inquiry(nearest(description)).conflict()
        return sources

    def _each_needed(self, description: Value, sources: list[Source]) -> bool:
        """Whether the unifier finds a witness under these declarations alone, as soon as any one is left out."""
        for source in sources:
            weaker = self.schema.only(each for each in sources if each is not source)
            if not isinstance(Unifier(weaker).decide(description), Witness):
                return False
        return True

    def inquiry(self, base: Value, probes: Iterable[Value] = ()) -> Inquiry:
        """One translation for many questions to the solver."""
        if self.schema.bounds(base).upper.within(Heads(types=self.inhabitants.endless)):
            inquiry = Inquiry(self, base, probes)
            inquiry.plan.fold, inquiry.plan.repeats = True, 0
            return inquiry
        return Inquiry(self, base, probes, ready=None if base.has_labels else self._stage_for(base))

    def _sole_type(self, description: Value) -> str | None:
        heads, hierarchy = self.schema.bounds(description).upper, self.schema.hierarchy
        only_declared = heads == Heads(types=heads.types & hierarchy.closed)
        if not only_declared or self.schema.conventions.holds_conjunctive(heads.types):
            return None
        names = hierarchy.most_general(heads.types)
        return names[0] if len(names) == 1 else None

    def _stage_for(self, base: Value) -> Stage | None:
        """The translation of the one type that the description is of, which serves for most that name its features."""
        name = self._sole_type(base)
        if name is None:
            return None
        stage, size = self._stages.pop(name, (None, 0))
        if stage is None or stage.translation.fitter.size() > 2 * size + _STAGE_GROWTH:
            stage = Stage(Translation(self.schema, Structure(name), (), Plan(fine=True), self.lemmas(False)))
            size = stage.translation.fitter.size()
        self._stages[name] = stage, size
        if len(self._stages) > _STAGES:
            del self._stages[next(iter(self._stages))]
        return stage


def reasoner_for(schema: Schema) -> Reasoner:
    """The reasoner that keeps what was learnt about this schema."""
    reasoner = schema.attached.get(Reasoner)
    if not isinstance(reasoner, Reasoner):
        reasoner = schema.attached[Reasoner] = Reasoner(schema)
    return reasoner
