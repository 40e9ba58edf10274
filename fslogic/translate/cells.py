"""The interface through which `fitting` reaches variables. A *cell* is the variables that hold one value."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from fslogic.model.heads import Heads
from fslogic.model.values import Org, StringTest
from fslogic.translate.formula import Circuit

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
