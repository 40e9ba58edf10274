"""The interface through which `fitting` reaches variables. A *cell* is the variables that hold one value."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

from fslogic.model.heads import COLLECTIONS, ORG_FLAGS, PRESENT, Heads
from fslogic.model.values import ORGS, Org, StringTest
from fslogic.translate.formula import FALSE, TRUE, Circuit
from fslogic.translate.matching import same_bag, same_set

Cell = TypeVar("Cell", bound=Hashable)


class View(NamedTuple):
    """Some cells taken as a collection: the members that one operand gives to a merge."""

    org: Org
    members: tuple[Hashable, ...]


class Cells(Protocol[Cell]):
    """A cell holds one value, or is absent. Methods that return `int` give a literal of `circuit`.

    A *slot* is the cell of one member. A collection's members lie in its first slots, those of a set once each. If it
    has `more` members than slots, the slots hold some choice of them.
    """

    @property
    def circuit(self) -> Circuit: ...

    def head(self, cell: Cell, heads: Heads) -> int:
        """The cell has one of these heads."""

    def string_test(self, cell: Cell, test: StringTest) -> int:
        """The cell holds a string that passes the test."""

    def child(self, cell: Cell, name: str) -> Cell:
        """The cell of a feature. It is absent unless the cell holds a structure."""

    def slots(self, cell: Cell, org: Org, at_least: int = 0, sample: Hashable = None) -> Sequence[Cell]:
        """The slots so far, for a test that applies if the cell holds a collection of this organization.

        For each distinct `sample` the cell needs one slot, in which a long collection shows a member that fails it.
        """

    def more(self, cell: Cell) -> int:
        """The cell holds a collection with more members than it has slots in the end."""

    def equal(self, left: Cell, right: Cell) -> int:
        """Both are present, with the same value."""

    def later(self, define: Callable[[], int]) -> int:
        """What `define` gives once no cell gains slots any more. It may be called several times."""

    def unknown(self, key: Hashable) -> int:
        """A free truth value, the same for the same key. It only ever counts where some cell has `more`."""


#: What a description is tested on: a cell or a `View`.
Subject = Hashable


class Subjects:
    """Tests that apply alike to a cell and to a view: on heads, members and equality."""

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
