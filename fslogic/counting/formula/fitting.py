"""Where the translation of descriptions differs for counting, which needs slots for all members of a set."""

from collections.abc import Callable
from typing import Any

from fslogic.model.values import ANY, Collection, Every, Merge, Not, Org
from fslogic.schema.bounds import BoundsTable
from fslogic.translate.cells import Cells, View
from fslogic.translate.fitting import Fitter, Scope
from fslogic.translate.subjects import Subject, Subjects

Longer = Callable[[Any, Org, int], int]


class _Sizes(Subjects):
    """The slots of a long collection are empty here, so its size is not read off them."""

    def __init__(self, cells: Cells[Any], longer: Longer) -> None:
        super().__init__(cells)
        self._cell_longer = longer

    def longer(self, subject: Subject, org: Org, size: int) -> int:
        test = super().longer if isinstance(subject, View) else self._cell_longer
        return test(subject, org, size)


class CountingFitter(Fitter):
    def __init__(self, cells: Cells[Any], bounds: BoundsTable, longer: Longer) -> None:
        super().__init__(cells, bounds)
        self.subjects = _Sizes(cells, longer)

    def _merge(self, subject: Subject, merge: Merge, scope: Scope) -> int:
        """A set of some items and anything else has a member for each item. No subsets need to be tried."""
        written = [operand for operand in merge.items if operand not in (ANY, Every(ANY, "set"))]
        plain = all(isinstance(operand, Collection) and not operand.has_labels for operand in written)
        if merge.org != "set" or len(written) == len(merge.items) or not plain:
            return super()._merge(subject, merge, scope)
        items = [item for operand in written for item in operand.parts]
        return self.circuit.all([-self.fits(subject, Every(Not(item), "set")) for item in items])
