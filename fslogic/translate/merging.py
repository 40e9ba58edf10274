"""The formula for a merge: some way of sharing out the members among the operands works."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations

from fslogic.model.errors import Undecided
from fslogic.model.heads import COLLECTIONS, ORG_FLAGS, PRESENT
from fslogic.model.labels import split_labels, top_parts
from fslogic.model.values import ORGS, Alt, Collection, Label, Merge, Value
from fslogic.schema.bounds import BoundsTable
from fslogic.translate.cells import Subject, Subjects, View
from fslogic.translate.formula import FALSE, TRUE
from fslogic.translate.matching import among, reachable, same_bag, watch


class Merging:
    """One merge, tested on one subject.

    `fits` translates an operand, and `anchor` gives the subject that holds the value of a label, if there is one.
    """

    def __init__(
        self,
        subjects: Subjects,
        bounds: BoundsTable,
        subject: Subject,
        merge: Merge,
        fits: Callable[[Subject, Value], int],
        anchor: Callable[[str], Subject | None],
    ) -> None:
        self.subjects, self.circuit, self.bounds = subjects, subjects.circuit, bounds
        self.subject, self.org, self.operands = subject, merge.org, merge.items
        self.fits, self.anchor = fits, anchor

    def literal(self, key: Hashable) -> int:
        """The formula, for the slots that there are now. It leaves open what only more slots could decide."""
        circuit, subjects = self.circuit, self.subjects
        written = sum(len(operand.items) for operand in self.operands if isinstance(operand, Collection))
        slots = subjects.slots(self.subject, self.org, written)
        exact, doubt = (self._sliced(slots), FALSE) if self.org == "list" else self._pooled(slots)
        more = subjects.more(self.subject)
        if more != FALSE:
            # A list or bag is longer than any of its operands, if another one gives a member.
            held = [self._held_by(operand) for operand in self.operands] if written and self.org != "set" else []
            whole = circuit.any([subjects.equal(self.subject, each) for each in held if each is not None])
            doubt = circuit.any((circuit.all((more, -whole, -self._at_most(len(slots)))), circuit.all((-more, doubt))))
        guess = FALSE if doubt == FALSE else circuit.all((doubt, subjects.cells.unknown(key)))
        return circuit.any((circuit.all((-more, -doubt, exact)), guess))

    def _held_by(self, operand: Value) -> Subject | None:
        held = [self.anchor(label.name) for label in split_labels(operand)[0]]
        return next((subject for subject in held if subject is not None), None)

    def _sizes(self, operand: Value, most: int) -> range:
        """How many members an operand may give, up to `most`."""
        if isinstance(operand, Collection):
            size = len(operand.items)
            return range(min(size, 1) if operand.org == "set" else size, min(size, most) + 1)
        return range(most + 1)

    def _gives(self, operand: Value, members: tuple[Subject, ...]) -> int:
        watch(self.circuit)
        ways = []
        if len(members) == 1 and self.bounds(operand).upper & (PRESENT - COLLECTIONS):
            ways.append(
                self.circuit.all((-self.subjects.head(members[0], COLLECTIONS), self.fits(members[0], operand)))
            )
        for org in ORGS:
            if self.bounds(operand).upper.flags & ORG_FLAGS[org]:
                fit = self.fits(View(org, members), operand)
                once = self.subjects.distinct(members) if org == "set" != self.org and fit != FALSE else TRUE
                ways.append(self.circuit.all((fit, once)))
        return self.circuit.any(ways)

    def _sliced(self, slots: Sequence[Subject]) -> int:
        """In a list, the operands give one slice after another."""
        reached = {0: TRUE}
        for operand in self.operands:
            following: dict[int, list[int]] = {}
            for start, before in reached.items():
                for size in self._sizes(operand, len(slots) - start):
                    gives = self._gives(operand, tuple(slots[start : start + size]))
                    following.setdefault(start + size, []).append(self.circuit.all((before, gives)))
            reached = reachable(self.circuit, following)
        ends = [(done, self.subjects.has_size(self.subject, "list", end)) for end, done in reached.items()]
        return self.circuit.any(map(self.circuit.all, ends))

    def _shares(self, operand: Value, slots: Sequence[Subject], given: int) -> Iterator[tuple[int, ...]]:
        free = [at for at in range(len(slots)) if self.org == "set" or not given >> at & 1]
        for size in self._sizes(operand, len(free)):
            yield from combinations(free, size)

    def _pooled(self, slots: Sequence[Subject]) -> tuple[int, int]:
        """In a set or bag, operands with a value elsewhere give its members, and the others give subsets of the slots.

        The second literal says that an operand may hide repeats beyond its slots.
        """
        circuit, subjects = self.circuit, self.subjects
        pool: list[tuple[int, Subject]] = []
        needed, doubts, reached = [], [], {0: TRUE}
        for operand in self.operands:
            if (held := self._held_by(operand)) is not None:
                pool += subjects.gives(held, len(slots))
                needed += [self.fits(held, operand), -subjects.more(held)]
                if self.org == "set":
                    doubts.append(circuit.all((subjects.more(held), -subjects.has_org(held, "set"))))
                continue
            self._require_unordered(operand)
            following: dict[int, list[int]] = {}
            for given, before in reached.items():
                for share in self._shares(operand, slots, given):
                    members = tuple(slots[at] for at in share)
                    ways = following.setdefault(given | sum(1 << at for at in share), [])
                    ways.append(circuit.all((before, self._gives(operand, members), *map(subjects.present, members))))
            reached = reachable(self.circuit, following)
        entries = subjects.entries(slots)
        if self.org == "set":
            needed.append(among(circuit, pool, entries, subjects.equal))
        ways = []
        for given, done in reached.items():
            rest = [entry for at, entry in enumerate(entries) if not given >> at & 1]
            covered = among if self.org == "set" else same_bag
            ways.append(circuit.all((done, covered(circuit, rest, pool, subjects.equal))))
        return circuit.all([*needed, circuit.any(ways)]), circuit.any(doubts)

    def _require_unordered(self, operand: Value) -> None:
        for part in top_parts(operand):
            ordered = isinstance(part, Collection | Merge) and part.org not in (self.org, "set")
            if ordered or (isinstance(part, Label) and self.anchor(part.name) is not None):
                raise Undecided(f"the operand {operand} of a merged {self.org} may be a list in any order")

    def _at_most(self, most: int) -> int:
        """The operands give no more than this many members."""
        reached = {0: TRUE}
        for operand in self.operands:
            following: dict[int, list[int]] = {}
            for size, short in self._limits(operand, most):
                for total, before in reached.items():
                    if total + size <= most:
                        following.setdefault(total + size, []).append(self.circuit.all((before, short)))
            reached = reachable(self.circuit, following)
        return self.circuit.any(reached.values())

    def _limits(self, operand: Value, most: int) -> list[tuple[int, int]]:
        """Numbers, each with the condition under which the operand gives no more members than that."""
        circuit, subjects = self.circuit, self.subjects
        if (held := self._held_by(operand)) is None:
            written = [part for part in split_labels(operand)[1] if isinstance(part, Alt | Collection)]
            choices = [part.items if isinstance(part, Alt) else (part,) for part in written]
            return [
                (max([len(each.parts) for each in choice], default=0), TRUE)
                for choice in choices
                if all(isinstance(each, Collection) for each in choice)
            ]
        orgs = [org for org in ORGS if subjects.has_org(held, org) != FALSE]
        limits = [(1, -subjects.head(held, COLLECTIONS))]
        for size in range(most + 1):
            short = [circuit.all((subjects.has_org(held, org), -subjects.longer(held, org, size))) for org in orgs]
            limits.append((size, circuit.any(short)))
        return limits
