"""The structures that a claim ranges over: all that are valid, or only the trees."""

from contextlib import suppress

from fslogic.model.errors import Undecided
from fslogic.model.labels import canonical
from fslogic.model.limits import check_time
from fslogic.model.values import Value
from fslogic.reasoner.induction.proofs import Induction, NoTree
from fslogic.reasoner.reasoner import Reasoner
from fslogic.schema.schema import Source
from fslogic.unifier.complete import has_cycle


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
            found = self._reasoner.find(description)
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
