"""Tests on a *subject*: what a description is tested on, which is a cell or a `View` of several."""

from collections.abc import Hashable, Sequence
from typing import Any

from fslogic.model.heads import COLLECTIONS, ORG_FLAGS, PRESENT, Heads
from fslogic.model.values import ORGS, Org
from fslogic.translate.cells import Cells, View
from fslogic.translate.formula import FALSE, TRUE
from fslogic.translate.matching import same_bag, same_set

#: A cell or a `View`.
Subject = Hashable


class Subjects:
    """The heads, members and equality of subjects."""

    def __init__(self, cells: Cells[Any]) -> None:
        self.cells = cells
        self.circuit = cells.circuit
        self._longer: dict[tuple[Subject, int], int] = {}

    def head(self, subject: Subject, heads: Heads) -> int:
        if isinstance(subject, View):
            return TRUE if heads.flags & ORG_FLAGS[subject.org] else FALSE
        return self.cells.head(subject, heads)

    def has_org(self, subject: Subject, org: Org) -> int:
        return self.head(subject, Heads(ORG_FLAGS[org]))

    def present(self, subject: Subject) -> int:
        return self.head(subject, PRESENT)

    def slots(self, subject: Subject, org: Org, at_least: int = 0, sample: Hashable = None) -> Sequence[Subject]:
        return subject.members if isinstance(subject, View) else tuple(self.cells.slots(subject, org, at_least, sample))

    def more(self, subject: Subject) -> int:
        return FALSE if isinstance(subject, View) else self.cells.more(subject)

    def longer(self, subject: Subject, org: Org, size: int) -> int:
        """If it is a collection of this organization, it has more members than `size`."""
        if isinstance(subject, View):
            return TRUE if len(subject.members) > size else FALSE
        self.cells.slots(subject, org, size)

        def define() -> int:
            slots = self.cells.slots(subject, org)
            return self.present(slots[size]) if size < len(slots) else self.cells.more(subject)

        if (subject, size) not in self._longer:
            self._longer[subject, size] = self.cells.later(define)
        return self._longer[subject, size]

    def has_size(self, subject: Subject, org: Org, size: int) -> int:
        enough = self.longer(subject, org, size - 1) if size else TRUE
        return self.circuit.all((enough, -self.longer(subject, org, size)))

    def entries(self, members: Sequence[Subject]) -> list[tuple[int, Subject]]:
        return [(self.present(member), member) for member in members]

    def gives(self, subject: Subject, at_least: int) -> list[tuple[int, Subject]]:
        """What an operand gives to a merge, as far as its slots go: its members, or else itself."""
        slots: Sequence[Subject] = ()
        for org in ORGS:
            if self.has_org(subject, org) != FALSE:
                slots = self.slots(subject, org, at_least)
        itself = self.head(subject, PRESENT - COLLECTIONS)
        return self.entries(slots) + ([] if itself == FALSE else [(itself, subject)])

    def distinct(self, members: Sequence[Subject]) -> int:
        return self.circuit.all([-self.equal(a, b) for at, a in enumerate(members) for b in members[:at]])

    def equal(self, left: Subject, right: Subject) -> int:
        if left == right:
            return self.present(left)
        if not isinstance(left, View):
            return self.equal(right, left) if isinstance(right, View) else self.cells.equal(left, right)
        org, size = left.org, len(left.members)
        if (alike := self.has_org(right, org)) == FALSE or (sized := self.has_size(right, org, size)) == FALSE:
            return FALSE
        others = self.slots(right, org, size)[:size]
        if org == "list":
            return self.circuit.all([alike, sized, *map(self.equal, left.members, others)])
        same = same_set if org == "set" else same_bag
        return self.circuit.all(
            (alike, sized, same(self.circuit, self.entries(left.members), self.entries(others), self.equal))
        )
