"""Cells: the places in a structure (the root, a feature, a member) that each get a variable of the formula."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from fslogic.model.heads import ORG_FLAGS, PRESENT, Heads
from fslogic.model.paths import Path
from fslogic.model.values import ORGS, Org, StringTest
from fslogic.schema.ranges import Range

#: A feature that stands for all those of an open structure that no description names.
REST = "\0"
UNORDERED = Heads(ORG_FLAGS["set"] | ORG_FLAGS["bag"])

#: The features that are asked for, each with those of its own that are, or None for its whole value.
Wanted = Mapping[str, "Wanted | None"]


@dataclass
class Needs:
    """What a cell must know before it is unfolded, and what only the descriptions that reach it can tell."""

    width: int = 0
    #: Whether a description looks at the members of collections that are longer than the slots.
    probed: bool = False
    #: The types that something tells from that of an untyped structure, which can stand in for all the others.
    told: int = 0


class Cell:
    """A place for one value or none. Where the guard of one of its `ranges` holds, so does that range."""

    def __init__(self, path: Path, depth: int | None, ranges: dict[Range, int], possible: Heads, lost: int) -> None:
        self.path, self.depth, self.ranges, self.possible = path, depth, ranges, possible
        #: The condition under which the cell is inside a value that lies beyond the attempt. It is then absent.
        self.lost = lost
        self.needs = Needs()
        self.shown = True
        self.wanted: Wanted | None = None
        #: A structure in an opened cell has a cell for each feature. In any other it is one of a family.
        self.opened = False
        #: The types that are not unfolded although the cell is opened.
        self.beyond = 0
        self.children: dict[str, Cell] = {}
        #: The features that each of its structures has.
        self.always: set[str] = set()
        self.slots: list[Cell] = []
        #: Whether a description looks at the size of its collections.
        self.measured = False
        #: Whether it lies in a slot of a set or bag, whose members must be sorted.
        self.sorted = False
        self.partners: dict[Cell, None] = {}

    def walk(self, order: Callable[[Iterable[str]], list[str]] = sorted) -> Iterator[Cell]:
        """The cell and those inside it. Cells of one shape agree on the sorted order of their features."""
        stack = [self]
        while stack:
            cell = stack.pop()
            yield cell
            stack += reversed([*[cell.children[name] for name in order(cell.children)], *cell.slots])

    def orgs(self) -> list[Org]:
        return [org for org in ORGS if self.possible.flags & ORG_FLAGS[org]]


class CellTest(NamedTuple):
    """Has the cell one of these heads, a string that passes, or the value of another? With None: is it long?"""

    cell: Cell
    about: Heads | StringTest | Cell | None


class Target(NamedTuple):
    """The values to count: those in a range with these heads. `opened` unfolds the features of their structures."""

    range: Range
    depth: int | None
    heads: Heads = PRESENT
    opened: bool = False
