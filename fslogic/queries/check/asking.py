"""The many questions that `check` asks about one type, within a budget that is the same on every machine."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from fslogic.model.errors import Undecided
from fslogic.model.findings import Reason
from fslogic.model.labels import conjoin
from fslogic.model.limits import check_time
from fslogic.model.stages import settled_by
from fslogic.model.values import Not, Structure, Value, walk
from fslogic.queries.check.nearby import Neighbours
from fslogic.queries.explain import cite
from fslogic.reasoner.induction.proofs import ONE_ROUND, Induction, NoTree
from fslogic.reasoner.inquiry import Inquiry, Stage
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.schema import Schema, Source

#: Work is counted in gates that the solver checks. These are the prices of building a gate and of trying neighbours.
_BUILDING, _NEARBY = 50, 200
#: The price of a nested value from the unifier.
_UNIFYING = 10_000
#: The price of an induction.
_INDUCTION = 200_000
#: With more single probes than this, the solver takes them all at once.
_AT_ONCE = 8


class Budget:
    """An amount of work, of which one search may take a quarter."""

    def __init__(self, work: int, limit: str = "the budget of work for these searches is spent") -> None:
        self._limit = limit
        self._share, self._left, self._floor = work // 4, work, 0

    def begin(self) -> None:
        self._floor = max(self._left - self._share, 0)

    def spend(self, work: int) -> None:
        check_time()
        if self._left <= self._floor:
            raise Undecided(self._limit)
        self._left -= work


class Question(NamedTuple):
    """Is there a structure that fits these and not those, and is valid but for some declarations?

    If it is `finite`, the answer is no where induction shows that each such structure has a cycle.
    """

    fit: Sequence[Value]
    unfit: Sequence[Value] = ()
    without: Collection[Source] = ()
    finite: bool = False


class Asker:
    """Answers from the neighbours of a witness of the type where it can, and from the solver where it cannot."""

    def __init__(self, schema: Schema, name: str, witness: Value, budget: Budget) -> None:
        self.nearby = Neighbours(schema, witness, lambda: budget.spend(_UNIFYING))
        self._schema, self._name, self._budget = schema, name, budget
        self._trees = (
            _TreeAsker(schema, name, budget) if Induction(reasoner_for(schema)).may_nest(Structure(name)) else None
        )
        self.start_afresh()

    @property
    def is_recursive(self) -> bool:
        return self._trees is not None

    def start_afresh(self) -> None:
        """Leave the descriptions that were asked about so far out of further translations."""
        self._inquiry = _PaidInquiry(self._schema, self._name, self._budget)
        self._probes: dict[Value, int] = {}

    def _numbered(self, question: Question) -> tuple[list[int], list[int], Collection[Source]]:
        for description in (*question.fit, *question.unfit):
            if description not in self._probes:
                (self._probes[description],) = self._inquiry.add(description)
        fit, unfit = ([self._probes[each] for each in group] for group in question[:2])
        return fit, unfit, question.without

    def answers(self, questions: Sequence[Question]) -> list[bool]:
        """Questions that are asked together share one translation."""
        self._budget.spend(_NEARBY * len(questions))
        found = [self.nearby.show(*question[:3]) for question in questions]
        settled_by("unifier", sum(found))
        unsettled = {at: question for at, question in enumerate(questions) if not found[at]}
        for at, answer in self._trees.answers(unsettled).items() if self._trees else ():
            found[at] = answer
            del unsettled[at]
        left = {at: self._numbered(question) for at, question in unsettled.items()}
        single = all(len(fit) == 1 and not unfit and not without for fit, unfit, without in left.values())
        possible = self._inquiry.possible() if single and len(left) > _AT_ONCE else None
        for at, asked in left.items():
            found[at] = possible[asked[0][0]] if possible else self._inquiry.exists(*asked)
        return found

    def exists(self, question: Question) -> bool:
        return self.answers([question])[0]

    def cause(self, question: Question) -> tuple[Reason, ...]:
        """For a question whose answer is no: a minimal set of the declarations that make it so."""
        proof = self.induction(question)
        return cite(proof.conflict() if proof else self._inquiry.conflict(*self._numbered(question)))

    def induction(self, question: Question) -> NoTree | None:
        """The proof, if induction gave the answer no."""
        return self._trees.proofs.get(_key(question)) if self._trees and question.finite else None


def _key(question: Question) -> tuple[Value, frozenset[Source]]:
    return conjoin(*question.fit, *map(Not, question.unfit)), frozenset(question.without)


class _TreeAsker:
    """The questions about a recursive type that are `finite`."""

    def __init__(self, schema: Schema, name: str, budget: Budget) -> None:
        self._schema, self._name, self._budget = schema, name, budget
        self._found: list[Value] = []
        self.proofs: dict[tuple[Value, frozenset[Source]], NoTree] = {}

    def answers(self, questions: dict[int, Question]) -> dict[int, bool]:
        """Those to which there is a tree, and those that take induction to deny. The others are left out."""
        keys = {at: _key(question) for at, question in questions.items() if question.finite}
        inquiry = _PaidInquiry(self._schema, self._name, self._budget)
        inquiry.acyclic, inquiry.plan.gates = True, ONE_ROUND
        answers = {}
        for (at, key), number in zip(keys.items(), inquiry.add(*[each for each, _ in keys.values()]), strict=True):
            try:
                answer = key not in self.proofs and (inquiry.exists([number], (), key[1]) or None)
            except Undecided:
                answer = self._by_induction(*key)
            if answer is not None:
                answers[at] = answer
        return answers

    def _by_induction(self, description: Value, without: frozenset[Source]) -> bool | None:
        reasoner = reasoner_for(self._schema.without(without) if without else self._schema)
        goal = conjoin(Structure(self._name), description)
        if any(reasoner.evaluator.fits(part, goal) for part in self._found):
            return True
        self._budget.spend(_INDUCTION)
        try:
            found = Induction(reasoner).by_fixed_point(goal)
        except Undecided:
            check_time()
            return None
        if isinstance(found, NoTree):
            self.proofs[description, without] = found
        elif not without:
            self._found += [part for part in walk(found) if isinstance(part, Structure)]
        return not isinstance(found, NoTree)


class _PaidInquiry(Inquiry):
    def __init__(self, schema: Schema, name: str, budget: Budget) -> None:
        super().__init__(reasoner_for(schema), Structure(name))
        self._budget = budget
        self._paid: Stage | None = None

    def assumptions(
        self, fit: Iterable[int] = (), unfit: Iterable[int] = (), without: Iterable[Source] = ()
    ) -> list[int]:
        stage = self.stage
        self._budget.spend(len(stage.translation.circuit.gates) * (1 if stage is self._paid else _BUILDING))
        self._paid = stage
        return super().assumptions(fit, unfit, without)
