"""A description taken apart into *spots*, one for each value that it speaks of, and put together again."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator

from fslogic.model import heads as h
from fslogic.model.errors import Undecided
from fslogic.model.labels import label_names, rename
from fslogic.model.paths import Path
from fslogic.model.values import ANY, And, Collection, Label, Structure, Value, all_of
from fslogic.schema.bounds import BoundsTable

#: The items of a longer list are not looked at one by one.
LONGEST_LIST = 40
_MOST_PARTS = 200_000


class DescribedValue:
    """A spot: one value in a description. Paths that share a label lead to one spot, named by the first of them."""

    def __init__(self, parent: DescribedValue | None = None, step: str | int = "") -> None:
        self.parent = parent
        self.path: Path = (*parent.path, step) if parent else ()
        #: The conjuncts that are written here, and those of them that `heads`, `features` and `items` do not express.
        self.said: list[Value] = []
        self.rest: list[Value] = []
        self.heads = h.ALL_HEADS
        self.features: dict[str, DescribedValue] = {}
        self.items: list[DescribedValue] | None = None
        self.labels: list[str] = []
        self._same_as: DescribedValue | None = None

    @property
    def final(self) -> DescribedValue:
        """The spot that this one was merged into, or itself."""
        spot = self
        while spot._same_as:
            spot = spot._same_as
        return spot

    @property
    def parts(self) -> list[DescribedValue]:
        return [part.final for part in (*self.features.values(), *(self.items or ()))]

    def having(self, value: Value, depth: int = 0) -> Value:
        """The description of a root, or of the spot at some depth above this one, that has this value here."""
        spot = self
        while spot.parent and len(spot.path) > depth:
            step, spot = spot.path[-1], spot.parent
            if isinstance(step, str):
                value = Structure(None, {step: value})
            else:
                value = Collection(tuple(value if at == step else ANY for at in range(len(spot.items or ()))))
        return value

    def above(self) -> Iterator[DescribedValue]:
        spot = self.parent
        while spot:
            yield spot
            spot = spot.parent

    def follow(self, path: Path) -> DescribedValue | None:
        spot: DescribedValue | None = self
        for step in path:
            if spot is not None:
                spot = spot.final
                spot = spot.features.get(step) if isinstance(step, str) else next(iter((spot.items or [])[step:]), None)
        return spot and spot.final

    def reached(self) -> Iterator[DescribedValue]:
        """This spot and those below it, each once, nearest first."""
        order = [self.final]
        seen = set(order)
        for spot in order:
            yield spot
            order += [part for part in dict.fromkeys(spot.parts) if part not in seen]
            seen.update(spot.parts)

    def absorb(self, other: DescribedValue) -> None:
        """Make two spots one, and so their like-named parts."""
        pairs = [(self, other)]
        for first, second in pairs:
            kept, gone = sorted((first.final, second.final), key=lambda spot: len(spot.path))
            if kept is gone:
                continue
            gone._same_as = kept
            kept.said += gone.said
            kept.rest += gone.rest
            kept.labels += gone.labels
            kept.heads &= gone.heads
            pairs += [(kept.features.setdefault(name, part), part) for name, part in gone.features.items()]
            kept.items = gone.items if kept.items is None else kept.items
            pairs += zip(kept.items or (), gone.items or (), strict=False)


def take_apart(value: Value, top: DescribedValue, bounds: BoundsTable) -> DescribedValue:
    """Fill a new spot with a description that something fits."""
    stack = [(top, value)]
    labelled: dict[str, list[DescribedValue]] = {}
    for _ in range(_MOST_PARTS):
        if not stack:
            break
        spot, part = stack.pop()
        if isinstance(part, And):
            stack += [(spot, item) for item in reversed(part.items)]
            continue
        spot.said.append(part)
        spot.heads &= bounds(part).upper
        if isinstance(part, Label):
            spot.labels.append(part.name)
            labelled.setdefault(part.name, []).append(spot)
        elif isinstance(part, Structure):
            inner = [
                (spot.features.setdefault(name, DescribedValue(spot, name)), item)
                for name, item in part.features.items()
            ]
            stack += reversed(inner)
        elif isinstance(part, Collection) and part.org == "list" and len(part.items) <= LONGEST_LIST:
            spot.items = spot.items or [DescribedValue(spot, at) for at in range(len(part.items))]
            stack += reversed(list(zip(spot.items, part.items, strict=False)))
        elif not bounds(part).exact and part not in spot.rest:
            spot.rest.append(part)
    if stack:
        raise Undecided(f"the description has more than {_MOST_PARTS:,} parts when it is written out")
    for first, *others in labelled.values():
        for other in others:
            first.absorb(other)
    return top.final


class Composer:
    """Puts spots together. `build` describes one spot, given the means to describe its parts."""

    def __init__(self, top: DescribedValue, fresh_label: Callable[[], str]) -> None:
        spots = list(top.reached())
        uses = Counter([top.final, *[part for spot in spots for part in spot.parts]])
        mentioned = {name for spot in spots for each in spot.rest for name in label_names(each)}
        self.labels = {spot: fresh_label() for spot in spots if uses[spot] > 1 or mentioned.intersection(spot.labels)}
        self._names = {name: label for spot, label in self.labels.items() for name in spot.labels}
        self._done: set[DescribedValue] = set()

    def rest(self, spot: DescribedValue) -> list[Value]:
        return [rename(each, lambda name: self._names.get(name, name)) for each in spot.rest]

    def value(self, spot: DescribedValue, build: Callable[[DescribedValue], Value]) -> Value:
        spot = spot.final
        if spot not in self.labels:
            return build(spot)
        label = Label(self.labels[spot])
        if spot in self._done:
            return label
        self._done.add(spot)
        content = build(spot)
        return label if content == ANY else all_of([label, content])
