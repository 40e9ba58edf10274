"""The pass over a corpus for coverage: which values the structures of one type have, and how often."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from typing import NamedTuple

from fslogic.corpus.coverage.legal import LegalFeature, feature_tree
from fslogic.corpus.reading import Corpus, SchemasInForce, by_target
from fslogic.corpus.shapes import ShapeCache
from fslogic.counting.formula.cells import Wanted
from fslogic.formats.entries import Entry, Token
from fslogic.formats.trail import Trail
from fslogic.formats.ud.conllu import TreebankWord
from fslogic.model import values as v
from fslogic.model.declarations import Declarations
from fslogic.model.errors import Error, Undecided
from fslogic.model.labels import split_labels
from fslogic.model.limits import deep
from fslogic.model.values import Value
from fslogic.queries.validate.verdicts import Validator, is_complete, type_of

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
    named: dict[Hashable, tuple[bool, *tuple[Sighting, ...]]] = field(default_factory=dict)
    pointed: set[Hashable] = field(default_factory=set)

    def add(self, sighting: Sighting, item: Entry | Token) -> None:
        if isinstance(item, Token):
            self.tokens[sighting] += 1
            self.pointed.add(item.entry.key)
        elif item.id:
            self.named[item.key] = *self.named.get(item.key, (item.in_library,)), sighting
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
        for key, (in_library, *sightings) in self.named.items():
            if key not in self.pointed and not (in_library and self.tokens):
                found.update(sightings)
        typed = Counter({sighting: times for sighting, times in found.items() if not sighting.assumed})
        return typed or found


class CensusTaker:
    """Takes the census of a type and its subtypes, or without one, of each declared type by itself.

    With `combine`, it notes the combinations of the `wanted` features.
    """

    def __init__(self, corpus: Corpus, type_name: str | None, wanted: Wanted | None, combine: bool) -> None:
        self._schema = corpus.schema()
        self._language = _language(self._schema.declarations)
        self._reader = corpus.reader(tokens=True)
        self._validators = SchemasInForce(corpus, partial(Validator, type=corpus.type))
        self._assuming = None if corpus.type or not type_name else Validator(self._schema, type_name)
        self._type, self._wanted, self._combine = type_name, wanted, combine
        self._features = cache(partial(feature_tree, self._schema, wanted=wanted))
        self._cache = ShapeCache(self._schema, quoted=_Template.values)
        self._with_text = lru_cache(maxsize=100_000)(_with_text)
        self._interned = lru_cache(maxsize=100_000)(lambda equal: equal)

    def __call__(self, source: str, advance: Callable[[int], None]) -> Iterator[dict[str, Census] | Error | Trail]:
        censuses, sight = defaultdict[str, Census](Census), by_target(self._sight)
        trail = Trail()
        try:
            for item in self._reader.read(source, advance, trail):
                if not isinstance(item, Entry | Token):
                    continue
                if type(item) is TreebankWord and _language(item.declarations) != self._language:
                    continue
                try:
                    for sighting in sight(item):
                        censuses[sighting.type].add(sighting, item)
                except Undecided as limit:
                    yield Undecided(limit.message, item.place)
        except Error as error:
            yield error
        yield censuses
        yield trail

    def _sight(self, entry: Entry) -> Sequence[Sighting]:
        cache = self._cache
        template = cache.get(entry) or cache.put(entry, _template(self._examine(entry), _texts(entry)))
        texts = _texts(entry) if template.gaps else ()
        return [*template.fixed, *[self._with_text(blank, path, texts[at]) for blank, path, at in template.gaps]]

    @deep
    def _examine(self, entry: Entry) -> tuple[Sighting, ...]:
        sightings = tuple(self._read(self._validators.of(entry), entry, False))
        if self._assuming and not sightings and type_of(entry.value) is None:
            return tuple(self._read(self._assuming, entry, True))
        return sightings

    def _read(self, validator: Validator, entry: Entry, assumed: bool) -> Iterator[Sighting]:
        judgement, reading, closed = validator.read(entry.value, closure=entry.closure)
        if judgement.verdict == "unknown":
            raise Undecided(next(each.message for each in judgement.findings if each.code == "unknown"))
        # What a completable structure does not write is open, not absent.
        unwritten = v.ABSENT if closed else None
        for name, found in self._occurrences(v.rewrite(reading, _plain)).items():
            if judgement.verdict == "invalid":
                yield Sighting(name, invalid=len(found), assumed=assumed)
                continue
            cells = [self._interned(cell) for each in found for cell in _cells(self._features(name), each, unwritten)]
            rows = [self._interned(self._combination(each, unwritten)) for each in found] if self._combine else []
            yield Sighting(name, len(found), 0, assumed, tuple(cells), tuple(rows))

    def _occurrences(self, value: Value) -> dict[str, list[v.Structure]]:
        """The structures by type, wherever they stand but in an alternative. One that is shared counts once."""
        found: dict[str, list[v.Structure]] = {}
        for part in v.walk(value, lambda part: not isinstance(part, v.Structure | v.Collection)):
            if isinstance(part, v.Structure) and part.type is not None:
                name = self._type or part.type
                if self._schema.is_subtype(part.type, name) and self._schema.knows(name):
                    found.setdefault(name, []).append(part)
        return found

    def _combination(self, value: v.Structure, unwritten: Value | None) -> Value | None:
        if self._wanted is None:
            return value if unwritten and is_complete(value, typed=False) else None
        features = _projected(value, self._wanted, unwritten)
        return None if features is None else v.Structure(self._type, features)


def _language(declarations: Declarations) -> str | None:
    """Only the words of the language whose table is covered count."""
    return declarations.languages.language if declarations.languages else None


class _Template(NamedTuple):
    """The sightings of a shape. Each string that is one of its texts has its own, which is made from a gap."""

    fixed: list[Sighting]
    gaps: list[tuple[Sighting, tuple[str, ...], int]]

    def values(self) -> Iterator[Value]:
        for each in self.fixed:
            yield from filter(None, [*[value for _, value in each.cells], *each.combinations])


def _template(sightings: Sequence[Sighting], texts: Sequence[str]) -> _Template:
    positions: dict[Value | None, int] = {v.String(text): position for position, text in enumerate(texts)}
    template = _Template([], [])
    for each in sightings:
        template.fixed.append(each._replace(cells=tuple(cell for cell in each.cells if cell[1] not in positions)))
        blank = Sighting(each.type, assumed=each.assumed)
        template.gaps.extend((blank, path, positions[value]) for path, value in each.cells if value in positions)
    return template


def _with_text(blank: Sighting, path: tuple[str, ...], text: str) -> Sighting:
    return blank._replace(cells=((path, v.String(text)),))


def _texts(entry: Entry) -> Sequence[str]:
    return shape[1] if (shape := entry.shape()) else ()


def _plain(part: Value) -> Value:
    """A part in the form in which `enumerate` gives it: without labels, absent features or repeats in a set."""
    if isinstance(part, v.And):
        labels, rest = split_labels(part)
        return rest[0] if labels and len(rest) == 1 else part
    if isinstance(part, v.Collection) and part.org == "set":
        return v.Collection(tuple(dict.fromkeys(part.items)), "set")
    if isinstance(part, v.Structure):
        return v.Structure(part.type, {name: each for name, each in part.features.items() if each != v.ABSENT})
    return part


def _projected(value: v.Structure, wanted: Wanted, unwritten: Value | None) -> dict[str, Value] | None:
    """The wanted features that are present, or None if one of them is open."""
    features = {}
    for name, inner in wanted.items():
        part = value.features.get(name, unwritten)
        if inner is not None and isinstance(part, v.Structure):
            below = _projected(part, inner, unwritten)
            part = None if below is None else v.Structure(None, below) if below else v.ABSENT
        elif part is None or not is_complete(part, typed=False) or (part.parts and unwritten is None):
            part = None
        elif inner is not None:
            part = v.ABSENT
        if part is None:
            return None
        if not isinstance(part, v.Absent):
            features[name] = part
    return features


def _cells(parent: LegalFeature, value: v.Structure, unwritten: Value | None) -> Iterator[Cell]:
    for name, feature in parent.below.items():
        if feature.owners.isdisjoint((None, value.type)):
            continue
        whole = value.features.get(name, unwritten)
        members = whole.items if feature.org and isinstance(whole, v.Collection) else [whole]
        if not members:
            yield feature.path, whole
        for member in members:
            if isinstance(member, v.Structure):
                yield feature.path, v.Structure(member.type)
                yield from _cells(feature, member, unwritten)
            else:
                settled = member is not None and is_complete(member, typed=False)
                yield feature.path, member if settled else None
