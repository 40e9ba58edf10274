"""What the structures of one type in a corpus have for values, and how often."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from typing import NamedTuple

from fslogic.corpus.coverage_legal import Column, columns
from fslogic.corpus.reading import Corpus, by_target, declared_values
from fslogic.corpus.shapes import ShapeCache
from fslogic.formats.entries import Entry, Token
from fslogic.model.errors import Error, Undecided
from fslogic.model.labels import split_labels
from fslogic.model.limits import deep
from fslogic.model.values import (
    ABSENT,
    Absent,
    And,
    Collection,
    Number,
    String,
    Structure,
    Symbol,
    Value,
    rewrite,
    walk,
)
from fslogic.queries.validate import Validator, is_complete, type_of
from fslogic.translate.counting_cells import Wanted

#: What is counted: a path with a value there, or with None where that is left open.
Cell = tuple[tuple[str, ...], Value | None]


class Sighting(NamedTuple):
    """What an outermost structure attests of a type: it holds so many `structures` of it, or `invalid` ones.

    With `assumed`, it has no type of its own, and was taken to have the one in question.
    """

    type: str
    structures: int = 0
    invalid: int = 0
    assumed: bool = False
    cells: tuple[Cell, ...] = ()
    combinations: tuple[Value | None, ...] = ()


@dataclass(slots=True)
class Census:
    """The sightings of one type. Whether those of structures with an id count depends on all the tokens."""

    plain: Counter[Sighting] = field(default_factory=Counter)
    tokens: Counter[Sighting] = field(default_factory=Counter)
    named: dict[Hashable, tuple[Sighting, bool]] = field(default_factory=dict)
    pointed: set[Hashable] = field(default_factory=set)

    def add(self, sighting: Sighting, item: Entry | Token) -> None:
        if isinstance(item, Token):
            self.tokens[sighting] += 1
            self.pointed.add(item.entry.key)
        elif item.id:
            self.named[item.key] = sighting, item.in_library
        else:
            self.plain[sighting] += 1

    def absorb(self, other: "Census") -> None:
        self.plain.update(other.plain)
        self.tokens.update(other.tokens)
        self.named.update(other.named)
        self.pointed |= other.pointed

    def sightings(self) -> Counter[Sighting]:
        """A structure counts once for each token that points to it, and else once.

        Where there are tokens, a library entry that none points to is only on offer, and does not count.
        """
        found = self.plain + self.tokens
        for key, (sighting, in_library) in self.named.items():
            if key not in self.pointed and not (in_library and self.tokens):
                found[sighting] += 1
        typed = Counter({sighting: number for sighting, number in found.items() if not sighting.assumed})
        return typed or found


class Taker:
    """Takes the census of a type and its subtypes, or without one, of each declared type by itself.

    With `combine`, it notes the combinations of the `wanted` features.
    """

    def __init__(self, corpus: Corpus, type_name: str | None, wanted: Wanted | None, combine: bool) -> None:
        self._schema = corpus.schema()
        self._reader = corpus.reader(tokens=True)
        self._validator = Validator(self._schema, corpus.type)
        self._assuming = None if corpus.type or not type_name else Validator(self._schema, type_name)
        self._type, self._wanted, self._combine = type_name, wanted, combine
        self._columns = cache(partial(columns, self._schema, wanted=wanted))
        self._cache: ShapeCache[tuple[Sighting, ...]] = ShapeCache(declared_values(self._schema))
        self._interned = lru_cache(maxsize=100_000)(lambda equal: equal)

    def __call__(self, source: str, advance: Callable[[int], None]) -> Iterator[dict[str, Census] | Error]:
        censuses, sight = defaultdict[str, Census](Census), by_target(self._sight)
        try:
            for item in self._reader.read(source, advance):
                if not isinstance(item, Entry | Token):
                    continue
                try:
                    for sighting in sight(item):
                        censuses[sighting.type].add(sighting, item)
                except Undecided as limit:
                    yield Undecided(limit.message, item.place)
        except Error as error:
            yield error
        yield censuses

    def _sight(self, entry: Entry) -> tuple[Sighting, ...]:
        shape = entry.shape()
        sightings = self._cache.get(shape) if shape else None
        if sightings is None:
            sightings = self._examine(entry.value)
            if shape:
                values = [value for each in sightings for _, value in each.cells]
                values += [value for each in sightings for value in each.combinations]
                parts = [part for value in values if value for part in walk(value)] if shape[1] else []
                symbols = {Symbol(text.strip()) for text in shape[1]}
                quotes = any(isinstance(part, String | Number) or part in symbols for part in parts)
                self._cache.put(shape, entry.value, sightings, quotes)
        return sightings

    @deep
    def _examine(self, raw: Value) -> tuple[Sighting, ...]:
        sightings = tuple(self._read(self._validator, raw, False))
        if self._assuming and not sightings and type_of(raw) is None:
            return tuple(self._read(self._assuming, raw, True))
        return sightings

    def _read(self, validator: Validator, raw: Value, assumed: bool) -> Iterator[Sighting]:
        judgement, reading, closed = validator.read(raw)
        if judgement.verdict == "unknown":
            raise Undecided(next(each.message for each in judgement.findings if each.code == "unknown"))
        # What a completable structure does not write is open, not absent.
        unwritten = ABSENT if closed else None
        for name, found in self._occurrences(rewrite(reading, _plain)).items():
            if judgement.verdict == "invalid":
                yield Sighting(name, invalid=len(found), assumed=assumed)
                continue
            cells = [self._interned(cell) for each in found for cell in _cells(self._columns(name), each, unwritten)]
            rows = [self._interned(self._combination(each, unwritten)) for each in found] if self._combine else []
            yield Sighting(name, len(found), 0, assumed, tuple(cells), tuple(rows))

    def _occurrences(self, value: Value) -> dict[str, list[Structure]]:
        """The structures by type, wherever they stand but in an alternative. One that is shared counts once."""
        found: dict[str, list[Structure]] = {}
        for part in walk(value, lambda part: not isinstance(part, Structure | Collection)):
            if isinstance(part, Structure) and part.type is not None:
                name = self._type or part.type
                if self._schema.is_subtype(part.type, name) and self._schema.knows(name):
                    found.setdefault(name, []).append(part)
        return found

    def _combination(self, value: Structure, unwritten: Value | None) -> Value | None:
        if self._wanted is None:
            return value if unwritten and is_complete(value, typed=False) else None
        features = _projected(value, self._wanted, unwritten)
        return None if features is None else Structure(self._type, features)


def _plain(part: Value) -> Value:
    """A part in the form in which `enumerate` gives it: without labels, absent features or repeats in a set."""
    if isinstance(part, And):
        labels, rest = split_labels(part)
        return rest[0] if labels and len(rest) == 1 else part
    if isinstance(part, Collection) and part.org == "set":
        return Collection(tuple(dict.fromkeys(part.items)), "set")
    if isinstance(part, Structure):
        return Structure(part.type, {name: each for name, each in part.features.items() if each != ABSENT})
    return part


def _projected(value: Structure, wanted: Wanted, unwritten: Value | None) -> dict[str, Value] | None:
    """The wanted features that are present, or None if one of them is open."""
    features = {}
    for name, inner in wanted.items():
        part = value.features.get(name, unwritten)
        if inner is not None and isinstance(part, Structure):
            below = _projected(part, inner, unwritten)
            part = None if below is None else Structure(None, below) if below else ABSENT
        elif part is None or not is_complete(part, typed=False) or (part.parts and unwritten is None):
            part = None
        elif inner is not None:
            part = ABSENT
        if part is None:
            return None
        if not isinstance(part, Absent):
            features[name] = part
    return features


def _cells(parent: Column, value: Structure, unwritten: Value | None) -> Iterator[Cell]:
    for name, column in parent.below.items():
        if column.owners.isdisjoint((None, value.type)):
            continue
        whole = value.features.get(name, unwritten)
        members = whole.items if column.org and isinstance(whole, Collection) else [whole]
        if not members:
            yield column.path, whole
        for member in members:
            if isinstance(member, Structure):
                yield column.path, Structure(member.type)
                yield from _cells(column, member, unwritten)
            else:
                settled = member is not None and is_complete(member, typed=False)
                yield column.path, member if settled else None
