"""The shorthand that descriptions may use for the types of a TDL grammar, written out before binding.

Names ignore case, a bare word is a type, a list is a chain of `FIRST` and `REST`, and the name of a type covers the
strings below it. A type from another file has none of this, except in the values that it takes from the grammar.
"""

from dataclasses import replace
from typing import NamedTuple, assert_never

from fslogic.model import values as v
from fslogic.model.declarations import FeatureDecl
from fslogic.model.values import Value
from fslogic.schema.conventions import Conventions
from fslogic.schema.hierarchy import Hierarchy


class _Position(NamedTuple):
    """The types that a structure has here, if they are known, and whether words and lists stand for structures."""

    types: tuple[str, ...] = ()
    words: bool = False
    lists: bool = False


_UNKNOWN = _Position()
_IN_GRAMMAR = _Position(("*top*",), True, True)

_Done = dict[tuple[int, _Position], Value]


class Shorthand:
    """Writes out raw descriptions under one set of declarations. Without a grammar, it leaves them as they are."""

    def __init__(self, conventions: Conventions, hierarchy: Hierarchy) -> None:
        self._conventions, self._hierarchy = conventions, hierarchy
        self._positions: dict[tuple[tuple[str, ...], str], _Position] = {}

    def written_out(self, raw: Value, type_name: str | None = None, feature: str | None = None) -> Value:
        """A description, which is of `type_name` if it is untyped; or the value of a `feature` of that type."""
        if not self._conventions.any_conjunctive:
            return raw
        types = () if type_name is None else (type_name,)
        if feature is not None:
            return self._value(raw, self._below(types, feature), {})
        named = self._conventions.type_name(_word(raw)) if isinstance(raw, v.Atom) and not type_name else type_name
        return self._value(raw, _IN_GRAMMAR if self._conventions.is_word(named) else _Position(types), {})

    def range(self, raw: Value) -> Value:
        """The range of a feature that a type outside the grammar declares. A bare word in it is a symbol."""
        return self._value(raw, _UNKNOWN, {}) if self._conventions.any_conjunctive else raw

    def _value(self, raw: Value, at: _Position, done: _Done) -> Value:
        if isinstance(raw, v.Atom):
            is_type = at.words and not isinstance(raw, v.String)
            return self._structure(v.Structure(_word(raw), place=raw.place), at, done) if is_type else raw
        key = id(raw), at
        if key not in done:
            done[key] = (
                self._structure(raw, at, done) if isinstance(raw, v.Structure) else self._compound(raw, at, done)
            )
        return done[key]

    def _compound(self, raw: Value, at: _Position, done: _Done) -> Value:
        if at.lists and isinstance(raw, v.Several) and raw.repeated:
            return v.And(tuple([self._value(item, at, done) for item in raw.items]), place=raw.place)
        if at.lists and (isinstance(raw, v.Several) or (isinstance(raw, v.Collection) and raw.org == "list")):
            tail = self._structure(v.Structure("*null*", place=raw.place), at, done)
            for item in reversed(raw.parts):
                tail = v.Structure(
                    None, {"FIRST": self._value(item, _IN_GRAMMAR, done), "REST": tail}, place=item.place
                )
            return tail
        raw = v.concrete(raw)
        if isinstance(raw, v.Collection | v.Every):
            at = at._replace(lists=at.words)
        elif isinstance(raw, v.And):
            # Conjuncts without a type are read as of the type that one beside them has.
            typed = [part.type for part in raw.items if isinstance(part, v.Structure) and part.type]
            at = at._replace(types=(self._conventions.type_name(typed[0]),)) if typed else at
        elif isinstance(raw, v.Some):
            holder = at.types[0] if at.types else None
            names = tuple(dict.fromkeys(self._conventions.feature_name(name, holder) for name in raw.features))
            below = [at, *[self._below(at.types, name) for name in names]]
            at = _IN_GRAMMAR if any(each.words for each in below) else _UNKNOWN
            raw = raw if names == raw.features else replace(raw, features=names)
        elif not isinstance(raw, (v.Alt, v.Not, v.Structure, v.Featureless)):
            assert_never(raw)
        parts = [self._value(part, at, done) for part in raw.parts]
        if all(new is old for new, old in zip(parts, raw.parts, strict=True)):
            return raw
        if isinstance(raw, v.Alt) and any(isinstance(part, v.Alt) and v.Kind("string") in part.items for part in parts):
            return replace(v.any_of(parts), place=raw.place)
        return raw.with_parts(parts)

    def _structure(self, raw: v.Structure, at: _Position, done: _Done) -> Value:
        conventions, hierarchy = self._conventions, self._hierarchy
        written = raw.type and conventions.type_name(raw.type)
        if written and not raw.features:
            named = raw if written == raw.type else replace(raw, type=written)
            string = hierarchy.resolve("*string*")
            covers = conventions.is_word(written) and hierarchy.below(written) & hierarchy.bit(string)
            return v.Alt((named, v.Kind("string")), place=raw.place) if covers else named
        types = (written,) if written else at.types
        holder = next((name for name in types if not conventions.folds_case(name)), types[0] if types else None)
        features: dict[str, Value] = {}
        sites = {}
        for spelled, value in raw.features.items():
            name = conventions.feature_name(spelled, holder)
            part = self._value(value, self._below(types, name), done)
            features[name] = v.And((features[name], part), place=value.place) if name in features else part
            if raw.sites and spelled in raw.sites:
                sites[name] = raw.sites[spelled]
        if written == raw.type and all(features.get(name) is value for name, value in raw.features.items()):
            return raw
        return replace(raw, type=written, features=features, sites=sites or raw.sites)

    def _below(self, types: tuple[str, ...], feature: str) -> _Position:
        """The position of the value of a feature, in a structure of one of these types or of any."""
        if self._conventions.all_conjunctive:
            return _IN_GRAMMAR
        if (types, feature) not in self._positions:
            self._positions[types, feature] = self._position(types, feature)
        return self._positions[types, feature]

    def _position(self, types: tuple[str, ...], feature: str) -> _Position:
        conventions, hierarchy = self._conventions, self._hierarchy
        every = [(name, f) for name, decl in hierarchy.declared.items() for f in decl.features if f.name == feature]
        above = {base for name in types for base in hierarchy.ancestors(name)}
        found = [each for each in every if each[0] in above] or [
            each for each in every if not types or any(hierarchy.below(each[0]) & hierarchy.below(t) for t in types)
        ]
        owners = [name for name, _ in found]
        if conventions.are_conjunctive(owners or types) or any(conventions.is_word(o) for o in above & set(owners)):
            return _IN_GRAMMAR
        return self._in_ranges([decl for _, decl in found])

    def _in_ranges(self, features: list[FeatureDecl]) -> _Position:
        parts = [
            part for each in features for part in v.walk(v.Alt((each.range,)), lambda p: isinstance(p, v.Structure))
        ]
        leaves = [leaf for part in parts for leaf in part.parts if isinstance(leaf, v.Structure) or not leaf.parts]
        names = [leaf.type if isinstance(leaf, v.Structure) else None for leaf in leaves]
        types = [name and self._conventions.type_name(name) for name in names]
        words = self._conventions.are_conjunctive(types)
        collects = any(each.org for each in features) or any(
            isinstance(p, v.Collection | v.Every | v.Merge) for p in parts
        )
        return _Position(tuple(dict.fromkeys(filter(None, types))), words, words and not collects)


def _word(atom: v.Atom) -> str:
    return "-+"[atom.value] if isinstance(atom, v.Binary) else atom.spelling or str(atom)
