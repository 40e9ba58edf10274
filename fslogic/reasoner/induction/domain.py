"""The structures that a claim ranges over: all that are valid, or only the trees."""

from contextlib import suppress

from fslogic.model.errors import Undecided
from fslogic.model.labels import canonical, conjoin
from fslogic.model.limits import check_time, deep
from fslogic.model.values import And, Label, Value
from fslogic.reasoner.induction.observables import Sightlines
from fslogic.reasoner.induction.proofs import Induction, NoTree
from fslogic.reasoner.inquiry import Inquiry
from fslogic.reasoner.nearest import nearest
from fslogic.reasoner.reasoner import Reasoner
from fslogic.reasoner.sequences import calls_for_sorts
from fslogic.schema.schema import Source
from fslogic.unifier.complete import has_cycle
from fslogic.unifier.typed.search import Witness

#: The gates that are unfolded before a structure is sought that is its own child, and for each such search.
_BEFORE_LOOPS, _FOR_A_LOOP = 10_000, 4000


class Domain:
    """The questions of a `Reasoner`; if `finite`, about trees alone. Otherwise a tree is the preferred witness."""

    def __init__(self, reasoner: Reasoner, finite: bool) -> None:
        self._reasoner, self._finite = reasoner, finite
        self._induction = Induction(reasoner)
        self._proofs: dict[Value, NoTree] = {}

    def find(self, description: Value) -> Value | None:
        if self._finite:
            return self._tree(description)
        try:
            found = self._any(description)
        except Undecided as limit:
            return self._tree_after(limit, description)
        if found is not None and has_cycle(found):
            with suppress(Undecided):
                return self._tree(description, thorough=False) or found
        return found

    def exists(self, description: Value) -> bool:
        if self._finite:
            return self._tree(description) is not None
        try:
            return self._reasoner.exists(description)
        except Undecided as limit:
            return bool(self._tree_after(limit, description))

    def rules_out(self, description: Value) -> bool:
        """Whether it is proved that nothing fits. False at a limit."""
        if not self._finite:
            return self._reasoner.rules_out(description)
        with suppress(Undecided):
            return self._tree(description, thorough=False) is None
        return False

    def proof(self, description: Value) -> NoTree | None:
        """Why no tree fits a description, if that was asked and found."""
        return self._proofs.get(canonical(description))

    def conflict(self, description: Value) -> list[Source]:
        """For a description that nothing fits, the declarations that make it so."""
        if self._finite and self._tree(description) is None:
            return self._proofs[canonical(description)].conflict()
        return self._reasoner.conflict(description)

    @deep
    def _any(self, description: Value) -> Value | None:
        """As `Reasoner.find`. Where types branch, that can unfold for long before it tries the shortest of cycles."""
        if (outcome := self._reasoner.decide(description)) is not None:
            return outcome.value if isinstance(outcome, Witness) else None
        inquiry = self._reasoner.inquiry(nearest(description))
        if not calls_for_sorts(self._reasoner.schema, description) and self._induction.may_nest(description):
            gates, inquiry.plan.gates = inquiry.plan.gates, _BEFORE_LOOPS
            with suppress(Undecided):
                return inquiry.find()
            check_time()
            if found := self._own_child(description):
                return found
            inquiry.plan.gates = gates
        return inquiry.find()

    def _own_child(self, description: Value) -> Value | None:
        """A structure that fits and is one of its own children, if a brief search finds one."""
        schema, label = self._reasoner.schema, Label("1")
        types = schema.bounds(description).upper.types
        for route, held in Sightlines(schema, description).routes.items():
            loop = conjoin(description, And((label, route.to(label))))
            if held & types and schema.bounds(loop).upper:
                inquiry = Inquiry(self._reasoner, loop)
                inquiry.plan.nodes, inquiry.plan.gates = 0, _FOR_A_LOOP
                with suppress(Undecided):
                    if found := inquiry.find():
                        return found
                check_time()
        return None

    def _tree(self, description: Value, thorough: bool = True) -> Value | None:
        found = self.proof(description) or self._induction.decide(description, thorough)
        if not isinstance(found, NoTree):
            return found
        self._proofs[canonical(description)] = found
        return None

    def _tree_after(self, limit: Undecided, description: Value) -> Value:
        """A tree that lies too deep for the ordinary search, which has reached a limit."""
        check_time()
        found = None
        with suppress(Undecided):
            found = self._induction.by_fixed_point(description) if self._induction.may_recur(description) else None
        if isinstance(found, NoTree):
            raise Undecided(f"{limit.message}; only a cyclic structure could be a counterexample (see --finite)")
        if found is None:
            raise limit
        return found
