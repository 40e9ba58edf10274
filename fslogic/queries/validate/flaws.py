"""What makes a structure invalid wherever it stands: a malformed part, or a type that is not declared.

The same walk finds the alternatives that nothing fits, which are only warnings.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from fslogic.model.findings import Finding
from fslogic.model.values import Alt, And, Atom, Collection, Malformed, Structure, Value, walk
from fslogic.queries.validate.nodes import KEPT, LARGE
from fslogic.queries.validate.wording import Wording, atoms, shown
from fslogic.schema.schema import Schema


class _FlawPath(NamedTuple):
    """A feature of a structure of some type, and the rest of the way to a flaw."""

    owner: str | None
    name: str
    rest: "_FlawPath | None"


class _Empty(NamedTuple):
    """An alternative, and the part of it that no value fits."""

    alternative: Value
    part: Value


#: By their ids, the flawed parts of a value, each with the first way to it.
_Flawed = dict[int, tuple[Malformed | Structure | _Empty, _FlawPath | None]]


class Flaws:
    """Finds flaws. Those of large structures are remembered part by part, since later ones may share the parts."""

    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._known: dict[int, tuple[Value, _Flawed]] = {}

    def findings(self, value: Value, words: Wording) -> Iterator[Finding]:
        seen: dict[int, tuple[Value, _Flawed]] = {}
        flawed = self._flawed(value, seen)
        if len(seen) > LARGE:
            self._known = self._known if len(self._known) < KEPT else {}
            self._known.update(seen)
        for part, way in flawed.values():
            owner, names = None, []
            while way:
                names.append(way.name)
                owner, way = way.owner, way.rest
            if isinstance(part, _Empty):
                yield _empty(part, names, words)
            elif isinstance(part, Structure):
                yield words.unknown_type(tuple(names), part)
            elif part.code == "too-many-values" and names:
                yield words.too_many(tuple(names), part, self._schema.info(owner).features.get(names[-1], ()))
            else:
                yield words.malformed(tuple(names), part)

    def _flawed(self, value: Value, seen: dict[int, tuple[Value, _Flawed]]) -> _Flawed:
        if isinstance(value, Atom):
            return {}
        if known := seen.get(id(value)) or self._known.get(id(value)):
            return known[1]
        found: _Flawed = {}
        if isinstance(value, Malformed) or (isinstance(value, Structure) and not self._schema.knows(value.type)):
            found[id(value)] = value, None
        if isinstance(value, Structure):
            for name, inner in value.features.items():
                for key, (part, way) in self._flawed(inner, seen).items():
                    found.setdefault(key, (part, _FlawPath(value.type, name, way)))
        else:
            for inner in value.parts:
                for key, flaw in self._flawed(inner, seen).items():
                    found.setdefault(key, flaw)
        if isinstance(value, Alt):
            for item in value.items:
                if not isinstance(item, Atom) and (void := self._void(item)):
                    found.setdefault(id(item), (_Empty(item, void), None))
        seen[id(value)] = value, found
        return found

    def _void(self, value: Value) -> Value | None:
        """A part that must hold, and that no value fits, if there is one near the top."""
        certain = walk(value, lambda part: not isinstance(part, Structure | And | Collection))
        bounds = self._schema.bounds
        return next((part for part in islice(certain, LARGE) if isinstance(part, And) and not bounds(part).upper), None)


def _empty(empty: _Empty, names: list[str], words: Wording) -> Finding:
    said = [part for part in empty.part.parts if not part.has_labels]
    said += [inner for part in empty.part.parts if part.has_labels for inner in part.parts if not inner.has_labels]
    what = " and ".join(sorted(set(map(shown, said)))) or shown(empty.part)
    where = "/".join(filter(None, [words.type_name, *names])) or "this value"
    message = f"{where} has an alternative that nothing fits: it asks for {what} at once"
    place = empty.alternative.place or words.place
    hint = "sameAs, copyOf and fVal make two values one, and cannot mark synonyms" if empty.part.has_labels else None
    path = "/".join(names) or None
    return Finding.of("empty-alternative", message, place, words.type_name, path, hint=hint, quotes=atoms([empty.part]))
