"""The entry to the typed unifier. It decides all that has no alternation or negation, and much that has."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

from fslogic.model.limits import deep
from fslogic.model.paths import FeaturePath
from fslogic.model.values import Structure, Value
from fslogic.schema.schema import Constraint, Schema, Source
from fslogic.unifier.evaluate import Evaluator
from fslogic.unifier.outcomes import Contradiction, NeedsSolver
from fslogic.unifier.typed.abridging import abridge
from fslogic.unifier.typed.completion import Completion
from fslogic.unifier.typed.consequences import Consequences
from fslogic.unifier.typed.expanding import Step, forced_loop, implicit_cycle, spell_out
from fslogic.unifier.typed.graph import Refuted, TypedGraph
from fslogic.unifier.typed.sorts import Sorts
from fslogic.unifier.typed.theory import Theory
from fslogic.unifier.typed.witnesses import Witnesses

#: With more sorts than this, as after many distinct strings, all that was learnt is dropped.
_MAX_SORTS = 200_000
_SORTS_PER_TYPE = 20


@dataclass(frozen=True, slots=True)
class Witness:
    """A complete structure that is valid and fits."""

    value: Value

    @property
    def acyclic(self) -> bool:
        return not self.value.has_labels


class Clash:
    """Why nothing valid fits: `left` and `right` must both hold at `path`, by the declarations in `sources`.

    Without any one of the sources, the unifier finds no clash. All this is worked out when it is first asked for.
    """

    def __init__(self, explain: Callable[[], tuple[Contradiction, list[Source]]]) -> None:
        self._explain = cache(explain)

    @property
    def path(self) -> FeaturePath:
        return self._explain()[0].path

    @property
    def left(self) -> Value:
        return self._explain()[0].left

    @property
    def right(self) -> Value:
        return self._explain()[0].right

    @property
    def sources(self) -> list[Source]:
        return self._explain()[1]


@dataclass(frozen=True, slots=True)
class Loop:
    """The way into a loop of features that must be present and once around it, and the declarations that make it."""

    steps: tuple[Step, ...]
    sources: tuple[Source, ...]


class Unifier:
    """Answers for one schema. Descriptions must be bound."""

    def __init__(self, schema: Schema, evaluator: Evaluator | None = None) -> None:
        self._schema = schema
        self._evaluator = evaluator or Evaluator(schema)
        self._forget()

    def _forget(self) -> None:
        self._sorts = Sorts(self._schema)
        self._theory = Theory(self._schema, self._sorts)
        self._witnesses = Witnesses(self._theory, self._evaluator)
        self._completion = Completion(self._theory)
        self._conflicts: dict[str, list[Source]] = {}

    def tidy(self) -> None:
        """Start afresh if the questions have brought far more sorts than the declarations account for."""
        if len(self._sorts) > _SORTS_PER_TYPE * (len(self._schema.hierarchy.declared) + 10):
            self._forget()

    @deep
    def decide(self, description: Value) -> Witness | Clash | None:
        """A witness that was checked, a clash, or None if the unifier cannot tell."""
        if len(self._sorts) > _MAX_SORTS:
            self._forget()
        with suppress(NeedsSolver):
            graph = self._theory.graph(description)
            found = graph if isinstance(graph, Contradiction) else self._theory.refute_within(graph)
            if found is not None:
                return Clash(partial(self._explain, description, found))
            assert isinstance(graph, TypedGraph)
            return Witness(self._witnesses.find(graph, description))
        return None

    @deep
    def surely_fits(self, description: Value) -> bool:
        """Whether conjunctive types have a structure without a cycle that fits. None is built; False says nothing."""
        if len(self._sorts) > _MAX_SORTS:
            self._forget()
        with suppress(NeedsSolver):
            if isinstance(description, Structure) and description.type and not description.features:
                return self._completion.has_structure(description.type)
            graph = self._theory.graph(description)
            return isinstance(graph, TypedGraph) and self._completion.completes(graph)
        return False

    @deep
    def entails(self, specific: Value, general: Value) -> bool:
        """Whether the one description says all that the other does, a tag of TDL being one node. False says nothing."""
        with suppress(NeedsSolver, Refuted):
            graph = self._theory.graph(specific)
            if isinstance(graph, TypedGraph):
                return Consequences(graph, self._schema, unfold=True, by_node=True).entails(graph.root, general, {})
        return False

    @deep
    def _explain(self, description: Value, found: Contradiction) -> tuple[Contradiction, list[Source]]:
        def follows(theory: Theory) -> bool:
            return theory.refute(description) is not None

        if isinstance(description, Structure) and description.type and not description.features:
            sources = self._conflict_of(description.type)
        else:
            sources = self._needed(follows)
        # There may be several contradictions, and the one to show is that of these sources.
        return Theory(self._schema, self._sorts, set(sources)).refute(description) or found, list(sources)

    def _conflict_of(self, name: str) -> list[Source]:
        """The conflict of a type. One that it inherits is sought once for all the subtypes."""
        if name not in self._conflicts:
            below, bases = self._schema.hierarchy.below, self._schema.hierarchy.bases.get(name, ())
            broken = [base for base in bases if below(base) != below(name) and self._theory.refute(Structure(base))]
            inherited = self._conflict_of(broken[0]) if broken else None
            self._conflicts[name] = self._needed(lambda theory: theory.refute(Structure(name)) is not None, inherited)
        return self._conflicts[name]

    def _needed(self, follows: Callable[[Theory], bool], likely: list[Source] | None = None) -> list[Source]:
        """Few declarations from which something follows, found by leaving out ever shorter runs of them."""

        def reached(sources: list[Source] | None) -> list[Source] | None:
            theory = Theory(self._schema, self._sorts, None if sources is None else set(sources))
            return theory.used if follows(theory) else None

        kept = reached(likely)
        if kept is None:
            kept = reached(None) or list(self._theory.used)
        run = len(kept)
        while run:
            for end in range(len(kept), 0, -run):
                start = max(end - run, 0)
                if reached(kept[:start] + kept[end:]) is not None:
                    del kept[start:end]
            run = min(run, len(kept) + 1) // 2
        return kept

    def restatements(
        self, name: str, rules: list[Constraint], spend: Callable[[int], None]
    ) -> Iterator[tuple[Constraint, list[Source]]]:
        """Those of these rules that a consistent type inherits anyway, each with the declarations that say so."""

        def follows(rule: Constraint, theory: Theory) -> bool:
            return bool(theory.restated(name, [rule], spend))

        spend(0)
        for rule in self._theory.restated(name, rules, spend):
            inherited = [source for source in self._schema.info(name).sources if source.owner != name]
            twins: list[Source] = [s for s in inherited if isinstance(s, Constraint) and s.right == rule.right]
            yield rule, self._needed(partial(follows, rule), twins[:1])

    @deep
    def loop(self, description: Value) -> Loop | None:
        """Why each valid structure that fits is cyclic or infinite, where the unifier sees that and no clash."""
        steps = forced_loop(self._theory, description, exact=True)
        if steps is None or self._theory.refute(description):
            return None
        return Loop(steps, tuple(self._needed(lambda theory: forced_loop(theory, description) is not None)))

    @deep
    def implicit_cycle(self, description: Value) -> FeaturePath | None:
        """The way into a cycle of implicit features and once around it, where the unifier sees one."""
        return implicit_cycle(self._theory, description)

    @deep
    def expand(self, description: Value) -> Value | None:
        """The most general valid extension, before defaults. None if there is none, or the unifier cannot tell."""
        if not isinstance(self.decide(description), Witness) or forced_loop(self._theory, description):
            return None
        return spell_out(self._theory, description)

    @deep
    def abridge(self, value: Value, keep: Iterable[Value] = ()) -> Value:
        """A structure without what the declarations say of it anyway, but for the paths that `keep` writes."""
        return abridge(self._theory, self._witnesses, value, list(keep))
