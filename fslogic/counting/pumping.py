"""Proofs that there are infinitely many structures: grow one valid structure in a way that can go on for ever.

A description sees only so far into a value. Once the grown part is larger than the rest of the structure and all
descriptions together, growing it further changes the truth of none, so one check by the evaluator covers all sizes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations, islice

from fslogic.counting.formula.cells import Wanted
from fslogic.model.errors import Undecided
from fslogic.model.limits import check_time
from fslogic.model.paths import Path
from fslogic.model.values import ABSENT, Collection, String, StringTest, Structure, Symbol, Value, rewrite, walk
from fslogic.schema.schema import Schema
from fslogic.unifier.evaluate import Evaluator

_MOST_PLACES = 2000
_MOST_TRIES = 150
#: A merge may test whether a length is a multiple of a small number.
_PERIOD = 12


class Pump:
    """Tries to grow structures that fit a description, within the bounds that the user set."""

    def __init__(self, schema: Schema, where: Value, only: Wanted | None, deeper: bool, longer: bool) -> None:
        self.schema, self.where, self.only = schema, where, only
        self.deeper, self.longer = deeper, longer
        self.evaluator = Evaluator(schema)

    def grows(self, witness: Value) -> bool:
        """Whether this valid structure is the first of infinitely many that differ in the wanted features."""
        if witness.has_labels:
            return False
        places = list(islice(self._places(witness), _MOST_PLACES))
        tests = self._descriptions(witness)
        ways = [self._renamed(witness, places, tests)]
        if self.deeper:
            ways.append(self._deepened(witness, places, tests))
        if self.longer:
            ways.append(self._lengthened(witness, places, max(map(_breadth, tests)) + _breadth(witness)))
        return any(map(self._good, chain.from_iterable(islice(way, _MOST_TRIES) for way in ways)))

    def repeats(self, witness: Value, above: Path, between: Path) -> bool:
        """The same, where only one stretch is to be repeated: from the end of one path along the other."""
        places: list[tuple[Path, Value]] = []
        value = witness
        for path in above, between:
            for key in path:
                value = dict(_steps(value)).get(key, ABSENT)
            places.append(((*above, *between) if places else above, value))
        if self.only is not None and places[0][0] not in dict(islice(self._places(witness), _MOST_PLACES)):
            return False
        return any(map(self._good, self._deepened(witness, places, self._descriptions(witness), any_type=True)))

    def _good(self, grown: Value) -> bool:
        check_time()
        try:
            return self.evaluator.valid(grown) and self.evaluator.fits(grown, self.where)
        except Undecided:
            check_time()
            return False

    def _descriptions(self, witness: Value) -> list[Value]:
        found = {id(self.where): self.where}
        for name in {part.type for part in walk(witness) if isinstance(part, Structure)}:
            info = self.schema.info(name)
            found.update((id(side), side) for rule in info.constraints for side in (rule.left, rule.right))
            found.update((id(each.range), each.range) for features in info.features.values() for each in features)
        return list(found.values())

    def _places(self, witness: Value) -> Iterator[tuple[Path, Value]]:
        """The values in the wanted features, outermost first."""
        queue: list[tuple[Path, Value, Wanted | None]] = [((), witness, self.only)]
        for path, value, wanted in queue:
            if wanted is None:
                yield path, value
            for key, part in _steps(value):
                if wanted is None or key in wanted:
                    queue.append(((*path, key), part, wanted and wanted[str(key)]))

    def _renamed(self, witness: Value, places: Sequence[tuple[Path, Value]], tests: Sequence[Value]) -> Iterator[Value]:
        """The witness with a string or symbol that nothing mentions. If one will do, so will any other."""
        parts = list(walk(Collection((witness, *tests))))
        if any(isinstance(part, StringTest) for part in parts):
            return
        word = "x" * (1 + max([len(part.value) for part in parts if isinstance(part, String | Symbol)], default=0))
        for atom in String(word), Symbol(word):
            leaves = [(path, old) for path, old in places if not old.parts and self._in_range(witness, path, atom)]
            yield from (_replace(witness, old, atom) for old in dict.fromkeys(old for _, old in leaves))
            yield from (_put(witness, path, atom) for path, _ in leaves)

    def _in_range(self, witness: Value, path: Path, atom: Value) -> bool:
        """False where it is plain that the atom cannot stand at this path."""
        for key in path[:-1]:
            witness = dict(_steps(witness))[key]
        if not path or not isinstance(witness, Structure):
            return bool(path)
        features = self.schema.info(witness.type).features.get(str(path[-1]), ())
        return all(self.schema.bounds(feature.range).upper.has(atom) for feature in features)

    def _deepened(
        self, witness: Value, places: Sequence[tuple[Path, Value]], tests: Sequence[Value], any_type: bool = False
    ) -> Iterator[Value]:
        """The witness with the stretch between two structures of one type repeated, in one place or in all alike."""
        times = levels(witness, object) + max(levels(test, object) for test in tests) + 1
        at = {path: value for path, value in places if isinstance(value, Structure)}
        stretches = (
            (path[:cut], path[cut:], upper, lower)
            for path, lower in at.items()
            for cut in reversed(range(len(path)))
            if (upper := at.get(path[:cut])) is not None and (any_type or upper.type == lower.type)
        )
        for above, between, upper, lower in islice(stretches, _MOST_TRIES):
            for steps in 2, times:  # the short one is only a quick way to rule a stretch out
                alone: Value = lower
                everywhere = alone
                for _ in range(steps):
                    alone, everywhere = _put(upper, between, alone), _replace(upper, lower, everywhere)
                ways = [_put(witness, above, alone), *[_replace(witness, upper, each) for each in (alone, everywhere)]]
                if steps == times:
                    yield from dict.fromkeys(ways)
                elif not any(map(self._good, dict.fromkeys(ways))):
                    break

    def _lengthened(self, witness: Value, places: Sequence[tuple[Path, Value]], size: int) -> Iterator[Value]:
        """The witness with one member repeated in some of the lists and bags that have it."""
        holders: dict[Value, list[tuple[Path, Collection]]] = {}
        for path, value in places:
            if isinstance(value, Collection) and value.org != "set":
                for member in dict.fromkeys(value.items):
                    holders.setdefault(member, []).append((path, value))
        for count in range(1, 1 + max(map(len, holders.values()), default=0)):
            for member, found in holders.items():
                for chosen in combinations(found, count):
                    grown = witness
                    for path, held in reversed(chosen):
                        at = held.items.index(member)
                        items = (*held.items[:at], *[member] * (size * _PERIOD), *held.items[at:])
                        grown = _put(grown, path, replace(held, items=items))
                    yield grown


def _steps(value: Value) -> Iterator[tuple[str | int, Value]]:
    return iter(value.features.items()) if isinstance(value, Structure) else enumerate(value.parts)


def _put(value: Value, path: Path, new: Value) -> Value:
    if not path:
        return new
    return value.with_parts([_put(part, path[1:], new) if key == path[0] else part for key, part in _steps(value)])


def _replace(value: Value, old: Value, new: Value) -> Value:
    return rewrite(value, lambda part: new if part == old else part)


def levels(value: Value, of: type = Structure) -> int:
    """How deeply values of a class are nested in a value."""
    found: dict[int, int] = {}
    for part in walk(value):
        found[id(part)] = isinstance(part, of) + max([found[id(inner)] for inner in part.parts], default=0)
    return found[id(value)]


def _breadth(value: Value) -> int:
    return 1 + sum([len(part.parts) for part in walk(value) if not isinstance(part, Structure)])
