"""The one order in which defaults are filled in.

A sweep goes through the structures from the outside in. Each tries its unwritten features in the order of their
declaration, again and again until nothing changes, before any structure inside it has its turn. Sweeps are repeated
until one changes nothing, since an inner default may be what the condition of an outer one was waiting for.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Generic, TypeVar

from fslogic.model.declarations import DefaultCase
from fslogic.model.limits import check_time
from fslogic.schema.schema import Feature, Schema

#: Names one value within a description.
At = TypeVar("At", bound=Hashable)
T = TypeVar("T")


def with_defaults(schema: Schema, type_name: str | None) -> list[Feature]:
    """For each feature of a type that has a default, the declaration that gives it, in the order of the features."""
    return [feature for name in schema.info(type_name).features if (feature := schema.default_of(type_name, name))]


def in_declared_order(schema: Schema, type_name: str | None, features: Mapping[str, T]) -> list[T]:
    """The values of a structure's features, so that the order in which they are written plays no part."""
    declared = schema.info(type_name).features
    names = [*[name for name in declared if name in features], *sorted(features.keys() - declared.keys())]
    return [features[name] for name in names]


class DefaultOrder(ABC, Generic[At]):
    """Fills in defaults in that order. A subclass holds the description, and judges conditions and conflicts."""

    def __init__(self) -> None:
        self._offered: set[tuple[At, int]] = set()
        self._filled: set[tuple[At, str]] = set()

    @abstractmethod
    def inside(self, at: At) -> Sequence[At]:
        """The values directly inside this one, as it is now: features `in_declared_order`, or members."""

    @abstractmethod
    def unwritten(self, at: At) -> Iterable[Feature]:
        """Those of `with_defaults` that the value does not write."""

    @abstractmethod
    def pertains(self, at: At, feature: Feature, case: DefaultCase) -> bool:
        """Whether the condition of this case subsumes the value as it is now."""

    @abstractmethod
    def offer(self, at: At, feature: Feature, case: DefaultCase) -> bool:
        """Take this default, unless it is absence or has to give way. Says whether it was taken."""

    def fill(self, root: At) -> None:
        """Offer the defaults of this value and of all inside it, until nothing changes."""
        before = -1
        while len(self._filled) > before:
            before = len(self._filled)
            for at in self._outside_in(root):
                while any([self._try(at, feature) for feature in self.unwritten(at)]):  # noqa: C419 (each has its turn)
                    check_time()

    def _try(self, at: At, feature: Feature) -> bool:
        """A case is offered once. If it is not taken, one before it may still come to pertain."""
        if (at, feature.name) in self._filled:
            return False
        for case in feature.defaults:
            if (at, id(case)) in self._offered:
                break
            if case.condition is None or self.pertains(at, feature, case):
                self._offered.add((at, id(case)))
                if self.offer(at, feature, case):
                    self._filled.add((at, feature.name))
                break
        return (at, feature.name) in self._filled

    def _outside_in(self, root: At) -> Iterator[At]:
        """Level by level. A shared value waits for all that hold it, as far as cycles allow."""
        yield root
        holders, reached = Counter([root]), [root]
        for at in reached:
            for part in self.inside(at):
                holders[part] += 1
                reached += [part] * (holders[part] == 1)
        level, seen, waiting = [root], {root}, list[At]()
        while level:
            for part in [part for at in level for part in self.inside(at)]:
                holders[part] -= 1
                waiting += [part] * (part not in seen)
                seen.add(part)
            level = [at for at in waiting if holders[at] <= 0]
            level, waiting = (level, [at for at in waiting if holders[at] > 0]) if level else (waiting[:1], waiting[1:])
            yield from level
