"""Collections that are too long for slots. Each is one truth value: "the node fits it"."""

from collections.abc import Callable, Iterator

from fslogic.model.ground import is_ground
from fslogic.model.values import Collection, Every, Merge, Some, Value
from fslogic.schema.bounds import BoundsTable
from fslogic.translate.cells import Subject
from fslogic.translate.fitting import Fitter, Scope
from fslogic.translate.searching import Searches
from fslogic.translate.sharing import SharingTree
from fslogic.translate.tree import PathNode

#: The most items that get slots: in a list, in a set or bag of single atoms, and in any other set or bag.
MAX_LIST_ITEMS, MAX_GROUND_ITEMS, MAX_ITEMS = 200, 24, 40


class OpaqueFitter(Fitter):
    """Leaves long collections unopened. `evaluate` says whether a complete value fits a description."""

    def __init__(self, tree: SharingTree, bounds: BoundsTable, evaluate: Callable[[Value, Value], bool]) -> None:
        super().__init__(tree, bounds)
        self._tree, self._evaluate = tree, evaluate
        #: For each node, the long collections that it is tested for, and all its tests on members.
        self.long: dict[PathNode, dict[Value, int]] = {}
        self.tests: dict[PathNode, dict[Value, int]] = {}
        self.searches = Searches(tree, bounds, self.fits)

    def search(self, subject: Subject, some: Some) -> int:
        return self.searches.literal(subject, some) if isinstance(subject, PathNode) else super().search(subject, some)

    def inside(self, subject: Subject, description: Value, scope: Scope) -> int:
        on_members = isinstance(description, Collection | Every | Merge) and not description.has_labels
        if not on_members or not isinstance(subject, PathNode):
            return super().inside(subject, description, scope)
        tests = self.tests.setdefault(subject, {})
        if description not in tests:
            if self.long.get(subject) or _is_long(description):
                self._tree.grow()
            if isinstance(description, Collection) and _is_long(description):
                self._tree.loose = True
                fits = self.circuit.all((self._has_org(subject, description), self._tree.circuit.flag()))
                tests[description] = self.long.setdefault(subject, {})[description] = fits
            else:
                fits = super().inside(subject, description, scope)
                tests[description] = self.circuit.all((self._has_org(subject, description), fits))
        return tests[description]

    def _has_org(self, node: PathNode, description: Value) -> int:
        return self._tree.test(node, self.bounds(description).upper)

    def axioms(self) -> Iterator[int]:
        """A node that fits a ground collection is that collection, which settles its other tests."""
        for node, found in self.long.items():
            for value, literal in found.items():
                for description, test in self.tests[node].items() if is_ground(value) else ():
                    yield self.circuit.implies(literal, test if self._evaluate(value, description) else -test)


def _is_long(value: Value) -> bool:
    if not isinstance(value, Collection) or (size := len(value.items)) <= MAX_GROUND_ITEMS:
        return False
    return size > MAX_LIST_ITEMS if value.org == "list" else size > MAX_ITEMS or is_ground(value)
