"""From a description to the literal "this cell fits it". The literal is exact, so it may be negated.

A label becomes equalities with one cell that holds its value: a place where it must stand, or else each place where
it may stand in turn. No variable is made for the value of a label, or for a pairing of members.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from enum import Enum
from functools import partial
from typing import Any, assert_never

from fslogic.model import values as v
from fslogic.model.errors import Undecided
from fslogic.model.heads import PRESENT
from fslogic.model.labels import label_names, open_labels, rename, top_parts
from fslogic.model.values import Value
from fslogic.schema.bounds import BoundsTable
from fslogic.translate.cells import Cells, Subject, Subjects, View
from fslogic.translate.formula import FALSE, TRUE
from fslogic.translate.matching import own_items, watch
from fslogic.translate.merging import Merging


class _Unplaced(Enum):
    FREE = "the label may still take any value"
    NEW = "the value of the label is in no cell"


#: The labels in scope, each with the subject that holds its value.
Scope = Mapping[str, Hashable]

#: For how many places of its labels one `Every` gets a slot. Each new slot may be a further place, without end.
_MOST_SAMPLES = 5

_NO_LABELS: Scope = {}
_NO_NAMES: frozenset[str] = frozenset()


class Fitter:
    """Translates bound descriptions over one layout of cells."""

    def __init__(self, cells: Cells[Any], bounds: BoundsTable) -> None:
        self.cells = cells
        self.circuit = cells.circuit
        self.bounds = bounds
        self.subjects = Subjects(cells)
        self._done: dict[Hashable, tuple[int, Value]] = {}
        self._samples: dict[tuple[Subject, Value], set[Hashable]] = {}
        self._names: dict[int, tuple[frozenset[str], Value]] = {}

    def size(self) -> int:
        """How many gates and translated descriptions are held."""
        return len(self.circuit.gates) + len(self._done)

    def fits(self, subject: Subject, description: Value, outer: Scope = _NO_LABELS) -> int:
        """The literal for a description that opens a scope of labels."""
        if description.has_labels:
            outer = dict.fromkeys(open_labels(description), _Unplaced.FREE) | dict(outer)
        return self._fit(subject, description, outer)

    def _labels(self, description: Value) -> frozenset[str]:
        if not description.has_labels:
            return _NO_NAMES
        names = self._names
        for part in v.walk(description, lambda part: id(part) in names or not part.has_labels):
            inner = [names[id(each)][0] for each in part.parts if each.has_labels]
            names[id(part)] = frozenset([part.name]) if isinstance(part, v.Label) else _NO_NAMES.union(*inner), part
        return names[id(description)][0]

    def _fit(self, subject: Subject, description: Value, scope: Scope) -> int:
        lower, upper = self.bounds(description)
        if lower == upper or isinstance(description, v.Default):
            return self.subjects.head(subject, upper)
        scope = {name: scope[name] for name in sorted(self._labels(description)) if name in scope}
        key = (subject, id(description), *scope.items())
        found = self._done.get(key)
        if found is None:
            watch(self.circuit)
            possible = TRUE if isinstance(description, v.Alt | v.And) else self.subjects.head(subject, upper)
            inside = FALSE if possible == FALSE else self._place_labels(subject, description, scope, key)
            found = self._done[key] = self.circuit.all((possible, inside)), description
        return found[0]

    def _place_labels(self, subject: Subject, description: Value, scope: Scope, key: Hashable) -> int:
        """Give a place to each free label that this is the smallest description to hold all of."""
        free = [name for name, place in scope.items() if place is _Unplaced.FREE]
        if free and not isinstance(description, v.Wrapper):
            parts = () if isinstance(description, v.Alt) else description.parts
            counts = Counter(name for part in parts for name in self._labels(part))
            free = [name for name in free if counts[name] > 1]
        if not free:
            return self.inside(subject, description, scope)
        anchors: dict[str, Hashable] = {}
        self._find_anchors(subject, description, set(free), anchors)
        if anchors:
            return self._fit(subject, description, {**scope, **anchors})

        def each_place() -> int:
            long: list[int] = []
            places = dict.fromkeys([_Unplaced.NEW, *self._places(subject, description, free[0], long)])
            ways = [self._fit(subject, description, {**scope, free[0]: place}) for place in places]
            hidden = self.circuit.any(long)
            return self.circuit.any(
                [*ways, FALSE if hidden == FALSE else self.circuit.all((hidden, self.cells.unknown(key)))]
            )

        return self.cells.later(each_place)

    def _find_anchors(self, subject: Subject, description: Value, wanted: set[str], found: dict[str, Hashable]) -> None:
        """The places where these labels stand in every value that fits."""
        if wanted.isdisjoint(self._labels(description)):
            return
        if isinstance(description, v.Label):
            found[description.name] = subject
            wanted.remove(description.name)
        elif isinstance(description, v.And | v.Structure) or (
            isinstance(description, v.Collection) and description.org == "list"
        ):
            for inner, part in self._fixed_parts(subject, description):
                self._find_anchors(inner, part, wanted, found)

    def _fixed_parts(self, subject: Subject, description: Value) -> list[tuple[Subject, Value]]:
        """The parts of a description, each with the one subject that it applies to."""
        if isinstance(description, v.Structure):
            features = () if isinstance(subject, View) else description.features.items()
            return [(self.cells.child(subject, name), part) for name, part in features]
        description = v.concrete(description)
        if isinstance(description, v.Collection):
            slots = self.subjects.slots(subject, "list", len(description.items))
            return list(zip(slots, description.items, strict=False))
        if isinstance(description, (v.And, v.Alt, v.Not)):
            return [(subject, part) for part in description.parts]
        assert not isinstance(description, v.Featureless | v.Structure | v.Some)
        assert_never(description)

    def _places(self, subject: Subject, description: Value, name: str, long: list[int]) -> Iterator[Subject]:
        """Every subject that a label may be compared with. `long` gets the conditions under which there are others."""
        if name not in self._labels(description):
            return
        pairs: list[tuple[Subject, Value]] = []
        if isinstance(description, v.Label):
            yield subject
        elif isinstance(description, v.Collection) and description.org != "list":
            size = len(description.items)
            slots = self.subjects.slots(subject, description.org, size)[:size]
            pairs = [(slot, item) for slot in slots for item in description.items]
        elif isinstance(description, v.Every | v.Merge):
            slots = tuple(self.subjects.slots(subject, description.org))
            long.append(self.subjects.more(subject))
            pairs = [(slot, part) for slot in slots for part in description.parts]
            for operand in description.parts if isinstance(description, v.Merge) else ():
                pairs += self._shares(slots, description, operand, name)
        else:
            pairs = self._fixed_parts(subject, description)
        for inner, part in pairs:
            yield from self._places(inner, part, name, long)

    def _shares(
        self, slots: tuple[Subject, ...], merge: v.Every | v.Merge, operand: Value, name: str
    ) -> list[tuple[Subject, Value]]:
        """The subjects that an operand of a merge, or the items in it, may be tested on."""
        tops = [part for part in top_parts(operand) if name in self._labels(part)]
        if all(isinstance(part, v.Alt | v.And | v.Not | v.Collection | v.Every | v.Structure) for part in tops):
            items = [item for part in tops if isinstance(part, v.Collection | v.Every) for item in part.parts]
            return [(slot, item) for slot in slots for item in items]
        if merge.org != "list":
            raise Undecided(f"a label in a merged {merge.org} has no place that fixes its value")
        slices = dict.fromkeys(slots[start:end] for end in range(len(slots) + 1) for start in range(end + 1))
        return [(View(org, members), operand) for members in slices for org in v.ORGS]

    def inside(self, subject: Subject, description: Value, scope: Scope) -> int:
        """The rest of the test, given that the head of the subject is one that may fit."""
        circuit, subjects, description = self.circuit, self.subjects, v.concrete(description)
        if isinstance(description, v.Label):
            place = scope[description.name]
            if isinstance(place, _Unplaced):
                return TRUE if place is _Unplaced.FREE else FALSE
            return subjects.equal(subject, place)
        if isinstance(description, v.Not):
            return -self.fits(subject, description.item, scope)
        if isinstance(description, v.StringTest):
            return self.cells.string_test(subject, description)
        if isinstance(description, v.Alt):
            return circuit.any([self._fit(subject, item, scope) for item in description.items])
        if isinstance(description, v.Every):
            return self._every(subject, description, scope)
        if isinstance(description, v.Merge):
            return self._merge(subject, description, scope)
        if isinstance(description, v.Some):
            return self.search(subject, description)
        sized = TRUE
        if isinstance(description, v.Collection):
            if description.org != "list":
                return self._unordered(subject, description, scope)
            sized = subjects.has_size(subject, "list", len(description.items))
        elif not isinstance(description, (v.Structure, v.And)):
            assert not isinstance(description, v.Featureless)
            assert_never(description)
        parts = [] if sized == FALSE else self._fixed_parts(subject, description)
        return circuit.all([sized, *[self._fit(inner, part, scope) for inner, part in parts]])

    def search(self, subject: Subject, some: v.Some) -> int:
        """One step of a search. Each layout of cells has its own way to make the steps end."""
        return self.fits(subject, some.step())

    def _every(self, subject: Subject, every: v.Every, scope: Scope) -> int:
        key, samples = (every, *scope.items()), self._samples.setdefault((subject, every), set())
        if len(samples) < _MOST_SAMPLES:
            samples.add(key)

        def each_slot() -> int:
            slots = self.subjects.slots(subject, every.org, sample=key if key in samples else None)
            tests = [(there, self.fits(slot, every.item, scope)) for there, slot in self.subjects.entries(slots)]
            if key not in samples:  # The member that fails may lie beyond the slots.
                tests.append((self.subjects.more(subject), self.cells.unknown((subject, key))))
            return self.circuit.all([self.circuit.implies(*test) for test in tests])

        return each_slot() if isinstance(subject, View) else self.cells.later(each_slot)

    def _merge(self, subject: Subject, merge: v.Merge, scope: Scope) -> int:
        for at, operand in enumerate(merge.items):
            if merge.org != "list" and isinstance(operand, v.Alt) and operand.has_labels:
                choices = [
                    merge.with_parts([*merge.items[:at], item, *merge.items[at + 1 :]]) for item in operand.items
                ]
                return self.circuit.any([self._fit(subject, choice, scope) for choice in choices])

        def anchor(name: str) -> Subject | None:
            place = scope.get(name)
            return None if isinstance(place, _Unplaced) else place

        merging = Merging(self.subjects, self.bounds, subject, merge, partial(self._fit, scope=scope), anchor)
        # What is left open is the same for equal merges over the same places, whatever their labels are called.
        numbers = {name: str(number) for number, name in enumerate(label_names(merge))}
        key = subject, rename(merge, numbers.__getitem__), *map(scope.get, numbers)
        return self.cells.later(lambda: merging.literal(key))

    def _unordered(self, subject: Subject, collection: v.Collection, scope: Scope) -> int:
        circuit, subjects, org, size = self.circuit, self.subjects, collection.org, len(collection.items)
        sized = subjects.has_size(subject, org, size) if org == "bag" else -subjects.longer(subject, org, size)
        if sized == FALSE:
            return FALSE
        slots = subjects.slots(subject, org, size)[:size]
        copies = Counter(collection.items)
        watch(circuit, len(slots) * len(copies))
        fits = {
            item: [circuit.all((subjects.head(slot, PRESENT), self._fit(slot, item, scope))) for slot in slots]
            for item in copies
        }
        needs = [sized, *[circuit.any(column) for column in fits.values()]]
        for at, slot in enumerate(slots):
            needs.append(circuit.implies(subjects.present(slot), circuit.any(column[at] for column in fits.values())))
        for group in self._overlapping(list(copies)):
            rows = [[fits[item][at] for item in group] for at in range(len(slots))]
            needs.append(own_items(circuit, rows, [copies[item] for item in group]))
        return circuit.all(needs)

    def _overlapping(self, items: list[Value]) -> list[list[Value]]:
        """The items in groups, such that no value fits items of two groups."""
        groups: list[list[Value]] = []
        for item in items:
            watch(self.circuit)
            apart = [all(self.bounds.disjoint(item, other) for other in group) for group in groups]
            joined = [other for group, alone in zip(groups, apart, strict=True) if not alone for other in group]
            groups = [group for group, alone in zip(groups, apart, strict=True) if alone] + [[*joined, item]]
        return groups
