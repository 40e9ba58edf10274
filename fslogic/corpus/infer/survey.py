"""One pass over a corpus: which values each feature of each type has, and which of them occur together."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, assert_never

from fslogic.formats.tei_writer.values import join_structures
from fslogic.model import values as v
from fslogic.model.labels import split_labels
from fslogic.model.limits import deep
from fslogic.model.numerals import parse_number
from fslogic.model.places import Place
from fslogic.model.values import Value, number

#: A kind and a value of it. The kinds are "binary", "symbol", "string", "number", "text" and "numeral" (both bare
#: text), "type", and "untyped", whose value is the feature that holds the structure. None stands for any of the kind.
Key = tuple[str, Any]

#: The features of one structure in alphabetical order, each with the values that its alternatives give it.
Row = tuple[tuple[str, tuple[Key, ...]], ...]

MISSING: Key = ("absent", None)
UNKNOWN: Key = ("any", None)

#: How many values of each kind are told apart in one feature, so that memory does not grow with the corpus.
_REMEMBERED = {"symbol": 5000, "string": 1000, "text": 1000, "numeral": 1000, "number": 1000}

_is_numeral = re.compile(r"-?(?:0|[1-9][0-9]{0,30})(?:\.[0-9]{1,30})?(?:[eE][+-]?[0-9]{1,2})?").fullmatch


class NumberHull(NamedTuple):
    """The least interval that holds the numbers with one unit. `whole` if they are all integers."""

    low: Any
    high: Any
    whole: bool


@dataclass
class Profile:
    """What was seen of one feature. For a collection, `counts` is about its members."""

    place: Place | None
    present: int = 0
    counts: Counter[Key] = field(default_factory=Counter)
    places: dict[Key, Place | None] = field(default_factory=dict)
    distinct: Counter[str] = field(default_factory=Counter)
    spans: dict[str | None, NumberHull] = field(default_factory=dict)
    orgs: set[v.Org] = field(default_factory=set)
    several: bool = False
    #: Some value is such that only a range of any value is sure to hold it.
    free: bool = False
    negated: set[Value] = field(default_factory=set)

    def stretch(self, unit: str | None, span: NumberHull) -> None:
        old = self.spans.get(unit, span)
        self.spans[unit] = NumberHull(min(old.low, span.low), max(old.high, span.high), old.whole and span.whole)

    def absorb(self, other: "Profile") -> None:
        self.present += other.present
        self.counts += other.counts
        self.places = {**other.places, **self.places}
        self.orgs |= other.orgs
        self.several |= other.several
        self.free |= other.free
        self.negated |= other.negated
        for unit, span in other.spans.items():
            self.stretch(unit, span)


@dataclass
class Table:
    """What was seen of one type."""

    place: Place | None
    total: int = 0
    profiles: dict[str, Profile] = field(default_factory=dict)
    rows: Counter[Row] = field(default_factory=Counter)

    def absorb(self, other: "Table") -> None:
        self.total += other.total
        self.rows += other.rows
        for name, profile in other.profiles.items():
            self.profiles.setdefault(name, Profile(profile.place)).absorb(profile)


class Surveyed(NamedTuple):
    """One structure, nested or not: the key of its table, and its row there."""

    key: Key
    row: Row
    place: Place | None

    @property
    def is_plain(self) -> bool:
        """Whether the row has all that was counted of it."""
        return not any(UNKNOWN in keys for _, keys in self.row)


class Survey:
    """Tables by the key of their type. With `exhaustive`, no value is forgotten."""

    def __init__(self, exhaustive: bool = False) -> None:
        self.tables: dict[Key, Table] = {}
        #: Pairs of keys under which one untyped structure was met, through a label.
        self.links: dict[tuple[Key, Key], None] = {}
        #: Pairs of types that one structure was given, as by `sameAs`. Its features count for the first.
        self.ties: dict[tuple[str, str], None] = {}
        self._exhaustive = exhaustive
        self._contents: dict[str, list[Value]] = {}
        self._joined: dict[frozenset[int], tuple[list[Value], list[Value]]] = {}
        self._met: dict[tuple[int, Key], v.Structure] = {}
        self._owners: dict[int, Key] = {}
        self._pending: list[tuple[v.Structure, Key]] = []

    def add(self, value: Value) -> list[Surveyed]:
        """Take in an outermost structure, and give it and those within it."""
        self._contents, self._joined, self._met, self._owners = {}, {}, {}, {}
        if value.has_labels:
            for part in v.walk(value, lambda part: isinstance(part, v.Not) or not part.has_labels):
                if isinstance(part, v.And):
                    for label in split_labels(part)[0]:
                        self._contents.setdefault(label.name, []).append(part)
        self._keys(value, "", Profile(None))
        # The list grows as nested structures are met.
        parts = [Surveyed(key, self._structure(structure, key), structure.place) for structure, key in self._pending]
        self._pending.clear()
        return parts

    def repeat(self, plain: Surveyed, times: int) -> None:
        """Count a structure that was taken in so many times more."""
        table = self.tables[plain.key]
        table.total += times
        table.rows[plain.row] += times
        for name, keys in plain.row:
            profile = table.profiles[name]
            profile.present += times * (MISSING not in keys)
            for key in keys:
                if key != MISSING:
                    profile.counts[key] += times

    def _structure(self, structure: v.Structure, key: Key) -> Row:
        table = self.tables.get(key) or self.tables.setdefault(key, Table(structure.place))
        table.total += 1
        row = []
        for name, value in structure.features.items():
            if isinstance(value, v.Absent):
                continue
            profile = table.profiles.get(name) or table.profiles.setdefault(name, Profile(structure.place_of(name)))
            if type(value) is v.Symbol:
                keys = [self._count(profile, ("symbol", value.value), value)]
            else:
                keys = self._keys(value, name, profile)
            profile.present += MISSING not in keys
            row.append((name, tuple(dict.fromkeys(keys))))
        whole = tuple(sorted(row))
        table.rows[whole] += 1
        return whole

    @deep
    def _keys(self, value: Value, feature: str, profile: Profile, member: bool = False) -> list[Key]:
        match value := v.concrete(value):
            case v.Symbol():
                key: Key = ("symbol", value.value)
            case v.Binary():
                key = ("binary", value.value)
            case v.String(spelling=None):
                key = ("string", value.value)
            case v.String(spelling=str(text)) if _is_numeral(text):
                profile.stretch(None, _span(number(parse_number(text))))
                key = ("numeral", text)
            case v.String():
                key = ("text", value.value)
            case v.Number():
                profile.stretch(value.unit, _span(value))
                key = ("number", value)
            case v.Structure():
                key = self._meet(value, feature)
            case v.Absent():
                return [MISSING]
            case v.Alt():
                return self._all_keys(value.items, feature, profile, member)
            case v.Several() | v.Collection() | v.Merge() | v.Every():
                return self._collection(value, feature, profile, member)
            case v.Not():
                profile.negated.add(value.item)
                return [UNKNOWN]
            case v.Some():
                return [UNKNOWN]
            case v.And() | v.Label() | v.Anything() | v.Default() | v.Kind() | v.StringTest() | v.Malformed():
                if conjuncts := self._conjuncts(value):
                    return self._all_keys(conjuncts, feature, profile, member)
                profile.free |= value.has_labels
                return [UNKNOWN]
            case _:
                assert_never(value)
        return [self._count(profile, key, value)]

    def _all_keys(self, values: Sequence[Value], feature: str, profile: Profile, member: bool) -> list[Key]:
        return [key for value in values for key in self._keys(value, feature, profile, member)]

    def _collection(self, value: Value, feature: str, profile: Profile, member: bool) -> list[Key]:
        if (id(value), UNKNOWN) in self._met and member:
            return [UNKNOWN]
        if member:
            profile.free = True
            self._met[id(value), UNKNOWN] = v.Structure()
        elif isinstance(value, v.Collection | v.Merge | v.Every):
            profile.orgs.add(value.org)
        else:
            profile.several = True
        joins = not member and (isinstance(value, v.Merge) or (isinstance(value, v.Several) and value.repeated))
        for part in value.parts:
            self._keys(part, feature, profile, member=not joins)
        return [UNKNOWN]

    def _conjuncts(self, value: Value) -> list[Value]:
        """All that is said of a value here and wherever its labels stand, with its structures made one."""
        if not isinstance(value, v.And) and not value.has_labels:
            return []
        found: dict[int, Value] = {}
        pending, names = [value], set()
        while pending:
            labels, rest = split_labels(pending.pop())
            found.update({id(part): part for part in rest})
            for name in dict.fromkeys(label.name for label in labels if label.name not in names):
                names.add(name)
                pending += self._contents.get(name, [])
        identity = frozenset(found)
        if identity not in self._joined:
            self._joined[identity] = list(found.values()), joined(self._one_type(list(found.values())))
        return self._joined[identity][1]

    def _one_type(self, conjuncts: list[Value]) -> list[Value]:
        """The conjuncts with one type among them: that of the structure which says most."""
        typed = [part for part in conjuncts if isinstance(part, v.Structure) and part.type is not None]
        main = max(typed, key=lambda part: len(part.features), default=None)
        others = {id(part): part for part in typed if main and part.type != main.type}
        for part in others.values():
            self.ties[str(main and main.type), str(part.type)] = None
            self.tables.setdefault(("type", part.type), Table(part.place))
        return [replace(others[id(part)], type=None) if id(part) in others else part for part in conjuncts]

    def _meet(self, structure: v.Structure, feature: str) -> Key:
        key: Key = ("untyped", feature) if structure.type is None else ("type", structure.type)
        if (id(structure), key) not in self._met:
            self._met[id(structure), key] = structure
            self._pending.append((structure, key))
            if self._contents and self._owners.setdefault(id(structure), key) != key:
                self.links[self._owners[id(structure)], key] = None
        return key

    def _count(self, profile: Profile, key: Key, value: Value) -> Key:
        if key not in profile.counts:
            kind = key[0]
            if kind in _REMEMBERED and profile.distinct[kind] >= _REMEMBERED[kind] and not self._exhaustive:
                key = (kind, None)
            else:
                profile.distinct[kind] += 1
                profile.places[key] = value.place
        profile.counts[key] += 1
        return key


def joined(conjuncts: Sequence[Value]) -> list[Value]:
    """The same conjuncts, with structures made one where their types allow, and lists made one item by item."""
    lists = [part for part in conjuncts if isinstance(part, v.Collection) and part.org == "list"]
    if len(lists) < 2:
        return join_structures(conjuncts)
    if len({len(each.items) for each in lists}) > 1:
        return [v.NOTHING]
    one = lists[0].with_parts([v.all_of(column) for column in zip(*[each.items for each in lists], strict=True)])
    return [one, *join_structures([part for part in conjuncts if not any(part is each for each in lists)])]


def _span(value: v.Number) -> NumberHull:
    return NumberHull(value.low, value.high, value.integer or (value.low == value.high and isinstance(value.low, int)))
