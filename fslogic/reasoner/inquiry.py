"""Questions about one description, put to the solver.

Types may recur, so a formula *unfolds* them only to some depth. If it has no solution, nothing fits. A *closed*
solution, which leaves no value unexamined, gives a witness. Any other solution shows where to unfold further.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Protocol

from fslogic.model.errors import Undecided
from fslogic.model.labels import conjoin
from fslogic.model.limits import check_time, deep
from fslogic.model.paths import Path
from fslogic.model.stages import settled_by
from fslogic.model.values import And, Not, Structure, Value, walk
from fslogic.reasoner.deepening import Deepening
from fslogic.reasoner.minimal import least_solution, minimal_subset
from fslogic.reasoner.sequences import SortedAnswer, ask_sorts, calls_for_sorts
from fslogic.schema.citations import in_written_order
from fslogic.schema.schema import Schema, Source
from fslogic.translate.formula import TRUE, Solution
from fslogic.translate.tree import Frozen
from fslogic.translate.unfolding import Lemmas, Plan, Translation
from fslogic.translate.witness import SolutionReader
from fslogic.unifier.evaluate import Evaluator

if TYPE_CHECKING:
    from fslogic.engines.z3_session import Session

#: The literals that a question asks to hold, in the translation of the moment.
Question = Callable[[], list[int]]

#: How many other closed solutions are tried when one does not read back as a structure that fits.
_RETRIES = 5
_FEW_GATES = 10_000
#: How many times collections get more slots before the translation to sorts is asked about a merge.
_PATIENCE = 2


class _Impatient(Exception):
    """A search has given collections more slots as many times as its `patience` allows."""


class Knowledge(Protocol):
    """What an inquiry needs of the reasoner."""

    @property
    def schema(self) -> Schema: ...
    @property
    def evaluator(self) -> Evaluator: ...
    def lemmas(self, acyclic: bool) -> Lemmas: ...
    def learn(self, types: int) -> bool: ...


class Stage:
    """A translation, with a solver that holds its axioms."""

    def __init__(self, translation: Translation) -> None:
        from fslogic.engines.z3_session import Session

        self.translation = translation
        self.session: Session = Session(translation.circuit)
        self.session.add([*translation.axioms, translation.base])
        self.session.declare([translation.closed, *translation.switched_on(()), *translation.probes])


class Inquiry:
    """Questions about the valid structures that fit `base`.

    *Probes* are further descriptions, known by their numbers. A question names those that must `fit`, those that must
    be `unfit`, and the declarations to do `without`. Each raises `Undecided` at a limit. With `acyclic`, only
    structures without a cycle count, and only those in which nothing below the root has one of the types `excluded`.
    `ready` is a stage to start from, whose base holds of all that fits this one.
    """

    def __init__(
        self,
        knowledge: Knowledge,
        base: Value,
        probes: Iterable[Value] = (),
        *,
        acyclic: bool = False,
        excluded: int = 0,
        ready: Stage | None = None,
    ) -> None:
        self.knowledge, self.schema = knowledge, knowledge.schema
        self.base, self.probes, self.acyclic = base, list(probes), acyclic
        self.plan = Plan(excluded=excluded)
        #: The path of a cycle that was ruled out, if one was.
        self.cycle: Path | None = None
        #: Whether the last `find` showed that nothing fits at all, whatever is `acyclic` or `excluded`.
        self.ruled_out = False
        self._stage = ready
        self._literals: list[int] = []

    @property
    def stage(self) -> Stage:
        """The stage of the moment, in which the base and all the probes have literals."""
        if self._stage is not None and len(self._literals) <= len(self.probes):
            new = [self.base, *self.probes][len(self._literals) :]
            try:
                self._literals += [self._stage.translation.literal(each) for each in new]
            except Frozen:
                self._stage = None
        if self._stage is None:
            lemmas = self.knowledge.lemmas(self.acyclic)
            self._stage = Stage(Translation(self.schema, self.base, self.probes, self.plan, lemmas))
            self._literals = [TRUE, *self._stage.translation.probes]
        return self._stage

    def add(self, *probes: Value) -> list[int]:
        """Take further probes, and give their numbers."""
        self.probes += probes
        return list(range(len(self.probes) - len(probes), len(self.probes)))

    def assumptions(
        self, fit: Iterable[int] = (), unfit: Iterable[int] = (), without: Iterable[Source] = ()
    ) -> list[int]:
        """The literals of a question in the stage of the moment."""
        translation, literals = self.stage.translation, self._literals
        asked = [literals[number + 1] for number in fit] + [-literals[number + 1] for number in unfit]
        return [literals[0], translation.shallow, *asked, *translation.switched_on(without)]

    @deep
    def find(
        self, fit: Sequence[int] = (), unfit: Sequence[int] = (), without: Collection[Source] = ()
    ) -> Value | None:
        """A small structure that answers the question, checked without the solver; or None if there is none."""
        found = self._answer(fit, unfit, without, small=True)
        self.ruled_out = isinstance(found, SortedAnswer) and found.witness is None
        return found.witness if isinstance(found, SortedAnswer) else found

    @deep
    def exists(self, fit: Sequence[int] = (), unfit: Sequence[int] = (), without: Collection[Source] = ()) -> bool:
        """Whether `find` would give a structure."""
        found = self._answer(fit, unfit, without, small=False)
        return (found.witness if isinstance(found, SortedAnswer) else found) is not None

    def _as_one(self, fit: Sequence[int], unfit: Sequence[int]) -> Value:
        """What a question asks for, as one description."""
        return conjoin(self.base, *[self.probes[at] for at in fit], *[Not(self.probes[at]) for at in unfit])

    def _answer(
        self, fit: Sequence[int], unfit: Sequence[int], without: Collection[Source], small: bool
    ) -> SortedAnswer | Value | None:
        """What `search` finds; or where merges or tests on strings hold it up, what the translation to sorts says.

        That is asked briefly as soon as collections keep growing, and at length once the slots have given up,
        unless the plan allows little work.
        """
        check = self._checker(fit, unfit, without)

        def by_slots(patience: int | None = None) -> Value | None:
            found = self.search(partial(self.assumptions, fit, unfit, without), check, small, small, patience)
            return found and found[0]

        def accept(value: Value) -> bool:
            inner = [part.type for part in walk(value) if isinstance(part, Structure) and part is not value]
            return not any(self.schema.hierarchy.bit(name) & self.plan.excluded for name in inner) and check(value)

        def by_sorts(brief: bool) -> SortedAnswer | None:
            schema = self.schema.without(without) if without else self.schema
            return ask_sorts(schema, self._as_one(fit, unfit), accept, brief)

        if not calls_for_sorts(self.schema, And((self.base, *[self.probes[at] for at in (*fit, *unfit)]))):
            return by_slots()
        early, asked = None, False
        try:
            with suppress(_Impatient):
                return by_slots(_PATIENCE)
            early, asked = by_sorts(True), True
            # A witness that is to be shown is still sought with slots, which give the least one.
            return early if early and not (small and early.witness) else by_slots()
        except Undecided:
            check_time()
            hurried = self.plan.gates < Plan.gates
            if late := early or (None if hurried and (asked or self.plan.gates <= 0) else by_sorts(hurried)):
                return late
            raise

    def _checker(
        self, fit: Sequence[int], unfit: Sequence[int], without: Collection[Source]
    ) -> Callable[[Value], bool]:
        def check(value: Value) -> bool:
            judge = Evaluator(self.schema.without(without)) if without else self.knowledge.evaluator
            fits = [judge.fits(value, self.probes[number]) for number in (*fit, *unfit)]
            return (
                fits == [True] * len(fit) + [False] * len(unfit) and judge.fits(value, self.base) and judge.valid(value)
            )

        return check

    def search(
        self,
        question: Question,
        check: Callable[[Value], bool] | None = None,
        small: bool = False,
        read: bool = True,
        patience: int | None = None,
    ) -> tuple[Value, Solution] | None:
        """A witness and its solution, or None. Without `read`, they are dummies where the formula alone is exact."""
        settled_by("z3")
        check = check or self._checker((), (), ())
        deepening = Deepening(self.plan, self.knowledge.learn, may_fold=not self.acyclic)
        refused: list[int] = []
        while True:
            literals = question()
            translation, session = self.stage.translation, self.stage.session
            closed = [*literals, translation.closed]
            if session.check(closed + refused):
                if not read and translation.tree.exact:
                    return self.base, ()
                solution = least_solution(translation, session, closed + refused) if small else session.solution()
                for marked in (False, True):
                    reader = SolutionReader(translation, solution, marked)
                    value = reader.read()
                    if not (self.acyclic and reader.loop) and check(value):
                        return value, solution
                if self.acyclic and reader.loop:
                    deepening.count()
                    self.cycle = reader.loop[-1][0].path
                    session.add([-translation.circuit.all([translation.tree.same(*step) for step in reader.loop])])
                    continue
                if len(refused) < _RETRIES:
                    chosen = [
                        translation.circuit.equals(node.variable, solution[node.variable])
                        for node in translation.tree.nodes
                    ]
                    refused.append(-translation.circuit.all(chosen))
                    continue
                deepening.after_bad_witness(translation, solution)
            elif refused:
                deepening.after_bad_witness(translation, solution)
            elif translation.closed == TRUE or not session.check(literals):
                return None
            else:
                deepening.after_open_solution(translation, self._nearly_closed(literals))
            self._stage, refused = None, []
            if deepening.lengthened == patience:
                raise _Impatient

    def _nearly_closed(self, literals: list[int]) -> Solution:
        """A solution that leaves few nodes open."""
        session, wanted = self.stage.session, list(self.stage.translation.closures.values())
        while not session.check([*literals, *wanted]):
            core = session.core()
            wanted = [closure for closure in wanted if closure not in core]
        return session.solution()

    @deep
    def conflict(
        self, fit: Sequence[int] = (), unfit: Sequence[int] = (), without: Collection[Source] = ()
    ) -> list[Source]:
        """For a question whose answer is none: a minimal set of the declarations that make it so."""
        found = self._answer(fit, unfit, without, small=False)
        if isinstance(found, SortedAnswer) and found.witness is None:
            return in_written_order(minimal_subset(in_written_order(found.sources), partial(self._suffice, fit, unfit)))
        if found is not None:
            raise ValueError("there is no conflict: a structure answers the question")
        stage = self.stage
        cited = [source for source in stage.translation.cited() if source not in without]

        def question(kept: Collection[Source]) -> list[int]:
            return self.assumptions(fit, unfit, set(self.stage.translation.cited()).difference(kept))

        needed = minimal_subset(cited, lambda kept: not stage.session.check(question(kept)))
        if stage.translation.fitter.searches.reach(stage.translation.tree.root):
            # Without a declaration that its induction needed, a claim about a search is often true but out of reach.
            self.plan.gates = min(self.plan.gates, _FEW_GATES)
        for source in reversed(needed if stage.translation.closed != TRUE else []):
            # That a solution appears without this one shows nothing yet, if the solution is not closed.
            rest = [each for each in needed if each is not source]
            try:
                if not self.search(partial(question, rest), bool, read=False):
                    needed = rest
            except Undecided:
                break
        return in_written_order(needed)

    def _suffice(self, fit: Sequence[int], unfit: Sequence[int], sources: list[Source]) -> bool:
        """Whether a brief search shows that these declarations alone leave the question without an answer."""
        schema, hierarchy = self.schema, self.schema.hierarchy
        others = {each for name in hierarchy.declared for each in schema.info(name).sources}.difference(sources)
        inquiry = Inquiry(self.knowledge, self.base, self.probes, acyclic=self.acyclic, excluded=self.plan.excluded)
        inquiry.plan.gates = 1  # one round of slots, which finds most witnesses
        with suppress(Undecided):
            found = inquiry._answer(fit, unfit, others, small=False)
            return (found.witness if isinstance(found, SortedAnswer) else found) is None
        check_time()
        return False

    @deep
    def possible(self, without: Collection[Source] = ()) -> list[bool]:
        """For each probe, whether some valid structure fits it."""
        literals = [*self.assumptions(without=without), self.stage.translation.closed]
        tree, probes = self.stage.translation.tree, self._literals[1:]
        forced = self.stage.session.forced(literals, probes) if tree.exact else None
        sure = [forced is not None and -probe not in forced for probe in probes]
        if tree.exact and self.stage.translation.closed == TRUE:
            return sure
        for number in range(len(sure)):
            if not sure[number]:
                check = self._checker([number], (), without)
                if calls_for_sorts(self.schema, And((self.base, self.probes[number]))):
                    sure[number] = self.exists([number], (), without)
                elif found := self.search(partial(self.assumptions, [number], (), without), check):
                    truths = self.stage.translation.circuit.evaluate(self._literals[1:], found[1])
                    sure = [known or truth for known, truth in zip(sure, truths, strict=True)]
        return sure
