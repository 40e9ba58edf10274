"""Descriptions rewritten into what TEI P5 has elements for.

What comes out holds only structures, atoms (numbers closed and without units), defaults, labels with at most one
value, alternations of two or more, negations, collections (with no negation or merge as a member) and merges of one
or more. `Anything`, and `Several` for a repeated `f`, stand only as the value of a feature.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import assert_never

from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.labels import open_labels, split_labels
from fslogic.model.limits import deep
from fslogic.model.places import Place
from fslogic.model.printing import quote, show
from fslogic.model.values import Value
from fslogic.schema.alternation import kept_inclusive, may_be_exclusive
from fslogic.schema.schema import Schema

Report = Callable[[Finding], None]

LOST, REWRITTEN = "not-in-p5", "rewritten-for-p5"

_EVERYTHING = v.Alt((v.Structure(), v.Not(v.Structure())))
_NAME_START = (
    ":A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff"
    "\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_NAME_REST = _NAME_START + "\\-.0-9\xb7\u0300-\u036f\u203f\u2040"
_NOT_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"


def xml_name(text: str) -> str:
    """The text if it is an XML name, and else a name that looks like it."""
    if text.isascii() and text.isidentifier():
        return text
    name = re.sub(f"[^{_NAME_REST}]", "_", _word(text))
    return name if re.match(f"[{_NAME_START}]", name) else f"_{name}"


def xml_text(text: str) -> str:
    """The text with U+FFFD in place of each character that XML cannot hold."""
    return text if text.isprintable() else re.sub(_NOT_XML, "\ufffd", text)


def _word(text: str) -> str:
    if text.isprintable():
        return text.replace(" ", "_") or "_"
    return "".join([character if character.isprintable() and character != " " else "_" for character in text])


def presence(value: Value) -> tuple[bool, Value]:
    """Whether a feature with this value may be absent, and what it may be where it is present."""
    if isinstance(value, v.Absent):
        return True, v.NOTHING
    if isinstance(value, v.Alt | v.And) and value.items:
        outer = v.walk(value, lambda part: not isinstance(part, v.Alt | v.And | v.Absent))
        if any(isinstance(part, v.Absent) for part in outer):
            parts = [presence(item) for item in value.items]
            if isinstance(value, v.Alt):
                return any(absent for absent, _ in parts), _union([present for _, present in parts])
            return all(absent for absent, _ in parts), v.all_of(present for _, present in parts)
    return False, value


def _union(items: list[Value]) -> Value:
    """An alternation that the writer brings in, which has to be a union under every option."""
    items = [item for item in dict.fromkeys(items) if item != v.NOTHING]
    bounds = Schema().bounds
    if len(items) < 2 or not any(bounds(item).upper.types for item in items):
        return items[0] if len(items) == 1 else v.any_of(items)
    return kept_inclusive(bounds, v.Alt(tuple(items)))


def negate(value: Value) -> Value:
    """The complement among the values that are present."""
    return value.item if isinstance(value, v.Not) and not value.has_labels else v.Not(value)


def join_structures(values: Sequence[Value]) -> list[Value]:
    """The same conjuncts, with structures made one wherever their types allow it."""
    joined: list[Value] = []
    for value in values:
        for position, other in enumerate(joined):
            if isinstance(value, v.Structure) and isinstance(other, v.Structure):
                if len({value.type, other.type} - {None}) > 1:
                    continue
                features = dict(other.features)
                for name, item in value.features.items():
                    features[name] = _both(features[name], item) if name in features else item
                sites = {**(value.sites or {}), **(other.sites or {})}
                type_name = value.type if other.type is None else other.type
                joined[position] = replace(other, type=type_name, features=features, sites=sites)
                break
        else:
            joined.append(value)
    return joined


def _both(left: Value, right: Value) -> Value:
    if isinstance(left, v.Anything) or isinstance(right, v.Anything):
        return presence(right if isinstance(left, v.Anything) else left)[1]
    return v.all_of([left, right])


class Lowering:
    """Rewrites the descriptions of one document, and reports each kind of change once."""

    def __init__(self, report: Report | None = None) -> None:
        self._report = report
        self._said: set[str] = set()
        self._renamed: dict[tuple[str, str], str] = {}
        self._taken: set[tuple[str, str]] = set()
        self._done: dict[int, tuple[Value, Value]] = {}
        self._negated: list[Value] = []
        self._bounds = Schema().bounds
        #: The types that are named in `baseTypes`, which takes XML names only.
        self.bases: set[str] = set()

    def say(self, code: str, message: str, place: Place | None) -> None:
        if self._report and message not in self._said:
            self._said.add(message)
            self._report(Finding.of(code, message, place))

    def name(self, role: str, name: str, place: Place | None) -> str:
        """The name under which a type, feature, symbol or label is written. Different names stay different."""
        strict = role == "feature" or (role == "type" and name in self.bases)
        written = xml_name(name) if strict else _word(name)
        if "_" not in written:
            return written
        if (role, name) not in self._renamed:
            while (role, written) in self._taken:
                written += "_"
            self._taken.add((role, written))
            self._renamed[role, name] = written
            if written != name and role != "label":
                self.say(LOST, f"P5 cannot spell the {role} {quote(name, chr(39))}: it is written '{written}'", place)
        return self._renamed[role, name]

    @deep
    def outermost(self, value: Value) -> Value:
        """A description that is a label scope of its own."""
        lowered = self._attempt(value)
        if self._splits_labels(value, lowered):
            kept, hoisted = _hoist(value)
            lowered = self._attempt(whole := v.And((kept, *[v.Not(v.Not(part)) for part in hoisted])))
            if self._splits_labels(whole, lowered):
                message = "P5 cannot join two descriptions of one value that share a label: the sharing is lost"
                self.say(LOST, message, value.place)
        return lowered

    def _attempt(self, value: Value) -> Value:
        self._done, self._negated = {}, []
        return self._value(value)

    def _splits_labels(self, value: Value, lowered: Value) -> bool:
        """Whether a label that has moved into a negation thereby lost touch with its other places."""
        if not self._negated:
            return False
        still_open = set(open_labels(lowered))
        return any(
            _occurrences(name, part) < _occurrences(name, value)
            for part in self._negated
            for name in open_labels(part)
            if self.name("label", name, None) not in still_open
        )

    def _value(self, value: Value) -> Value:
        if id(value) not in self._done:
            self._done[id(value)] = value, self._lower(value)
        return self._done[id(value)][1]

    def _lower(self, value: Value) -> Value:
        if value.datcat and not isinstance(value, v.Atom | v.Structure):
            self.say(LOST, "P5 has data categories only on structures and atoms: others are left out", value.place)
        match value := v.concrete(value):
            case v.Symbol(value=""):
                message = "P5 has no symbol without letters: it is written with an empty value, as in NKJP"
                self.say("empty-symbol", message, value.place)
                return value
            case v.Symbol():
                name = self.name("symbol", value.value, value.place)
                return value if name == value.value else replace(value, value=name)
            case v.Structure():
                return self._structure(value)
            case v.String() if xml_text(value.value) != value.value:
                self.say(LOST, "XML cannot hold control characters: they are written as U+FFFD", value.place)
                return replace(value, value=xml_text(value.value))
            case v.Number():
                return self._number(value)
            case v.Label():
                return replace(value, name=self.name("label", value.name, None))
            case v.Anything() | v.And(items=()):
                return _EVERYTHING
            case v.Absent() | v.Alt(items=()):
                return v.Not(_EVERYTHING)
            case v.Alt(items=(only,)):
                return self._value(only)
            case v.And():
                return self._conjunction(value)
            case v.Several():
                return self._lower(v.Collection(_written_values(value)))
            case v.Merge(items=()):
                return v.Collection((), value.org)
            case v.Collection():
                items = [self._value(item) for item in value.items]
                return value.with_parts([self._member(item) for item in items])
            case v.Kind() | v.StringTest() | v.Every() | v.Some():
                self.say(LOST, f"P5 cannot say {show(value)} here: any value is allowed in its place", value.place)
                return _EVERYTHING
            case v.Malformed():
                raise InputError(value.message, value.place)
            case v.Binary() | v.String() | v.Default() | v.Alt() | v.Not() | v.Merge():
                return value.with_parts([self._value(part) for part in value.parts])
        assert_never(value)

    def _member(self, lowered: Value) -> Value:
        """P5 has a negation or a merge in a collection only within an alternation."""
        if not isinstance(lowered, v.Not | v.Merge):
            return lowered
        twice = v.Alt((lowered, lowered))
        return v.Alt((lowered, v.Not(_EVERYTHING))) if may_be_exclusive(self._bounds, twice) else twice

    def _structure(self, value: v.Structure) -> Value:
        features: dict[str, Value] = {}
        sites = {}
        excluded: list[Value] = []
        for name, item in value.features.items():
            may_lack, present = presence(item)
            if not may_lack:
                written = self.name("feature", name, value.place_of(name))
                features[written] = self._feature_value(present)
                if value.sites and name in value.sites:
                    sites[written] = value.sites[name]
            elif not isinstance(present, v.Anything):
                excluded.append(v.Not(v.Structure(None, {name: v.ANY if present == v.NOTHING else negate(present)})))
                self._negated += [present] * present.has_labels
        if excluded:
            self.say(REWRITTEN, "P5 has no element for an absent feature: the same is said with vNot", value.place)
            rest = {name: item for name, item in value.features.items() if not presence(item)[0]}
            kept = [replace(value, features=rest)] if rest or value.type is not None else [v.Structure()]
            return self._de_morgan([*kept, *excluded])
        type_name = None if value.type is None else self.name("type", value.type, value.place)
        return v.Structure(type_name, features, sites=sites, place=value.place, datcat=value.datcat)

    def _feature_value(self, value: Value) -> Value:
        if isinstance(value, v.Several) and value.repeated and len(value.items) > 1:
            return v.Several(tuple([self._feature_value(item) for item in _written_values(value)]), True)
        return value if isinstance(value, v.Anything) else self._value(value)

    def _conjunction(self, value: v.And) -> Value:
        labels, rest = split_labels(value)
        rest = join_structures([part for part in rest if not isinstance(part, v.Anything)])
        if len(rest) > 1:
            self.say(REWRITTEN, "P5 has no element for '&': the same is said with vNot and vAlt", value.place)
            lowered = self._de_morgan(rest)
        else:
            lowered = self._value(rest[0] if rest else labels.pop() if labels else v.ANY)
        for label in reversed(labels):
            lowered = v.And((self._value(label), lowered))
        return lowered

    def _de_morgan(self, conjuncts: list[Value]) -> Value:
        self._negated += [part for part in conjuncts if part.has_labels]
        alt = v.Alt(tuple([negate(self._value(part)) for part in conjuncts]))
        more = kept_inclusive(self._bounds, alt).items[len(alt.items) :]
        return v.Not(v.Alt((*alt.items, *map(self._value, more))))

    def _number(self, value: v.Number) -> Value:
        if value.unit is not None:
            self.say(LOST, f"P5 has no units: numbers in {quote(value.unit, chr(39))} are written bare", value.place)
        low, high = value.low, value.high
        if value.integer:
            if not isinstance(low, float):
                low = math.floor(low) + 1 if value.low_open else math.ceil(low)
            if not isinstance(high, float):
                high = math.ceil(high) - 1 if value.high_open else math.floor(high)
        if low > high:
            return v.Not(_EVERYTHING)
        closed = v.number(low, high, trunc=value.integer, datcat=value.datcat)
        ends = [(low, value.low_open), (high, value.high_open)]
        left_out = [v.number(end) for end, is_open in ends if is_open and (isinstance(end, float) or not value.integer)]
        return v.Not(v.Alt((v.Not(closed), *left_out))) if left_out else closed


def _written_values(several: v.Several) -> tuple[Value, ...]:
    return tuple(part for item in several.items for part in (item.items if isinstance(item, v.Several) else (item,)))


def _occurrences(name: str, value: Value) -> int:
    counts: dict[int, int] = {}
    for part in v.walk(value, lambda part: not part.has_labels):
        own = isinstance(part, v.Label) and part.name == name
        counts[id(part)] = own + sum([counts.get(id(item), 0) for item in part.parts])
    return counts.get(id(value), 0)


def _hoist(value: Value) -> tuple[Value, list[Value]]:
    """Split a description into one with its labels, and others without any that would need a conjunction inside it."""
    hoisted: list[Value] = []
    if isinstance(value, v.Structure) and value.has_labels:
        features = {}
        for name, item in value.features.items():
            if presence(item)[0] and not item.has_labels:
                hoisted.append(v.Structure(None, {name: item}))
            else:
                features[name], inner = _hoist(item)
                hoisted += [v.Structure(None, {name: part}) for part in inner]
        return replace(value, features=features), hoisted
    if isinstance(value, v.And) and value.has_labels:
        kept = []
        for part in value.items:
            labelled, inner = _hoist(part) if part.has_labels else (v.ANY, [part])
            kept.append(labelled)
            hoisted += inner
        return v.And(tuple(kept)), hoisted
    return value, hoisted
