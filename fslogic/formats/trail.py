"""The tally of a reading: which parts of which files were read, and where the pointers of the tokens led."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace

from fslogic.model.findings import Finding
from fslogic.model.places import Place

#: An outermost element, by the real path of its file and the number of its record there.
Target = tuple[str, int]
#: The first and the last number of some records, or None for all up to the end of the file.
Stretch = tuple[int, int | None]

#: How many places of the tokens that use one target are kept.
_PLACES = 3
#: How many different reasons for not following a pointer are told. All such pointers are counted.
_CAUSES = 20


@dataclass(slots=True)
class Uses:
    """The tokens that point to one target. They reach it through the file `top`, which may include its own."""

    top: str
    id: str
    count: int = 0
    places: tuple[Place, ...] = ()

    def add(self, place: Place) -> None:
        if self.count < _PLACES:
            self.places += (place,)
        self.count += 1

    def absorb(self, later: "Uses") -> None:
        self.count, self.places = self.count + later.count, (self.places + later.places)[:_PLACES]


@dataclass(slots=True)
class Trail:
    """The pointers of some inputs. `outward` tells that one of those that were followed left its file."""

    followed: int = 0
    unfollowed: int = 0
    dangling: int = 0
    outward: bool = False
    #: By file and record, the uses of the targets that stand in a library or apart from their tokens.
    uses: dict[str, dict[int, Uses]] = field(default_factory=dict)
    #: By file, what was read as part of an input.
    walked: dict[str, set[Stretch]] = field(default_factory=dict)
    _causes: dict[Hashable, tuple[Finding, int]] = field(default_factory=dict)
    _first_dangling: Finding | None = None
    _skipped: int = 0
    _first_skipped: Finding | None = None
    #: For each code, the first finding about the rows of a table, and how many there are.
    _doubts: dict[str, tuple[Finding, int]] = field(default_factory=dict)

    def leave(self, cause: Hashable, finding: Finding) -> None:
        """Count a pointer that is not ours to follow."""
        self.unfollowed += 1
        self._add_cause(cause, finding, 1)

    def _add_cause(self, cause: Hashable, finding: Finding, more: int) -> None:
        if cause in self._causes or len(self._causes) < _CAUSES:
            first, count = self._causes.get(cause, (finding, 0))
            self._causes[cause] = first, count + more

    def lose(self, finding: Finding) -> None:
        """Count a pointer that leads nowhere."""
        self.dangling += 1
        self._first_dangling = self._first_dangling or finding

    def skip(self, finding: Finding) -> None:
        """Count a malformed line."""
        self._skipped += 1
        self._first_skipped = self._first_skipped or finding

    def doubt(self, finding: Finding, times: int = 1) -> None:
        """Count a row of a table that may not be read as it was meant."""
        first, count = self._doubts.get(finding.code, (finding, 0))
        self._doubts[finding.code] = first, count + times

    def absorb(self, later: "Trail") -> None:
        for finding, count in later._doubts.values():
            self.doubt(finding, count)
        self._skipped += later._skipped
        self._first_skipped = self._first_skipped or later._first_skipped
        self.followed += later.followed
        self.unfollowed += later.unfollowed
        self.dangling += later.dangling
        self.outward |= later.outward
        self._first_dangling = self._first_dangling or later._first_dangling
        for cause, (finding, count) in later._causes.items():
            self._add_cause(cause, finding, count)
        for path, stretches in later.walked.items():
            self.walked.setdefault(path, set()).update(stretches)
        for path, targets in later.uses.items():
            known = self.uses.setdefault(path, {})
            for number, uses in targets.items():
                if known.setdefault(number, uses) is not uses:
                    known[number].absorb(uses)

    def is_walked(self, target: Target) -> bool:
        path, number = target
        return any(first <= number and (last is None or number <= last) for first, last in self.walked.get(path, ()))

    def unread(self) -> dict[str, list[Target]]:
        """The targets that no input holds, in written order, by the file through which they are reached."""
        found: dict[str, list[Target]] = {}
        for path, targets in self.uses.items():
            for number in sorted(targets):
                if not self.is_walked((path, number)):
                    found.setdefault(targets[number].top, []).append((path, number))
        return found

    def not_followed(self) -> Iterator[Finding]:
        """A note for each reason that kept pointers from being followed."""
        for finding, count in self._causes.values():
            lead = "1 pointer is not followed" if count == 1 else f"{count:,} pointers are not followed, such as this"
            yield replace(finding, message=f"{lead}: {finding.message}")

    def remarks(self) -> Iterator[Finding]:
        """What a command that does not report each bad pointer or line has to say about those that brought nothing."""
        yield from self.not_followed()
        if first := self._first_skipped:
            lead = f"{self._skipped:,} lines are left out, such as this" if self._skipped > 1 else "a line is left out"
            yield replace(first, severity="warning", message=f"{lead}: {first.message}")
        for finding, count in self._doubts.values():
            more = f" (and {count - 1:,} more like it, which `validate` lists)" if count > 1 else ""
            yield replace(finding, message=finding.message + more)
        if first := self._first_dangling:
            many = f"{self.dangling:,} pointers lead nowhere, such as this: " if self.dangling > 1 else ""
            yield replace(first, severity="warning", message=many + first.message)
