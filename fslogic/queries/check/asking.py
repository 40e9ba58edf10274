"""The many questions that `check` asks about one type, within a budget that is the same on every machine."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from fslogic.model.errors import Undecided
from fslogic.model.findings import Reason
from fslogic.model.limits import check_time
from fslogic.model.stages import settled_by
from fslogic.model.values import Structure, Value
from fslogic.queries.check.nearby import Neighbours
from fslogic.queries.explain import cite
from fslogic.reasoner.inquiry import Inquiry, Stage
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.schema import Schema, Source

#: Work is counted in gates that the solver checks. These are the prices of building a gate and of trying neighbours.
_BUILDING, _NEARBY = 50, 200
#: The price of a nested value from the unifier.
_UNIFYING = 10_000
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
    """Is there a structure that fits these and not those, and is valid but for some declarations?"""

    fit: Sequence[Value]
    unfit: Sequence[Value] = ()
    without: Collection[Source] = ()


class Asker:
    """Answers from the neighbours of a witness of the type where it can, and from the solver where it cannot."""

    def __init__(self, schema: Schema, name: str, witness: Value, budget: Budget) -> None:
        self.nearby = Neighbours(schema, witness, lambda: budget.spend(_UNIFYING))
        self._schema, self._name, self._budget = schema, name, budget
        self.start_afresh()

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
        found = [self.nearby.show(*question) for question in questions]
        settled_by("unifier", sum(found))
        left = {at: self._numbered(question) for at, question in enumerate(questions) if not found[at]}
        single = all(len(fit) == 1 and not unfit and not without for fit, unfit, without in left.values())
        possible = self._inquiry.possible() if single and len(left) > _AT_ONCE else None
        for at, asked in left.items():
            found[at] = possible[asked[0][0]] if possible else self._inquiry.exists(*asked)
        return found

    def exists(self, question: Question) -> bool:
        return self.answers([question])[0]

    def cause(self, question: Question) -> tuple[Reason, ...]:
        """For a question whose answer is no: a minimal set of the declarations that make it so."""
        return cite(self._inquiry.conflict(*self._numbered(question)))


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
