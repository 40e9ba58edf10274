"""Resolving each explicit `<default/>` whose case depends on reasoning, within the description that writes it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from fslogic.model.labels import rename, split_labels
from fslogic.model.limits import deep
from fslogic.model.paths import Path
from fslogic.model.values import ABSENT, ANY, Alt, And, Default, Label, Structure, Value, all_of
from fslogic.queries.extend.defaults import Filling
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.default_values import has_default, replace_default
from fslogic.schema.merges import Joiner
from fslogic.schema.schema import Schema


@deep
def resolve_defaults(schema: Schema, bound: Value) -> Value:
    """The description with the case that pertains in place of each `Default`, and the defaults that it needs."""
    return _Resolving(schema).whole(bound)


class _Resolving:
    def __init__(self, schema: Schema) -> None:
        self._schema, self._reasoner = schema, reasoner_for(schema)
        self._labels = count(1)

    def _fresh_label(self) -> Label:
        return Label(f"default.{next(self._labels)}")

    def _fresh(self, value: Value) -> Value:
        return rename(value, f"{self._fresh_label().name}.{{}}".format)

    def whole(self, value: Value) -> Value:
        return self._resolved(self._pathless(value))

    def _pathless(self, value: Value) -> Value:
        """Alternatives and members have no path from the root, so each is resolved on its own.

        So is each conjunct, for `A & B` to be the intersection of what the two mean.
        """
        one = isinstance(value, Structure) or (isinstance(value, And) and len(split_labels(value)[1]) < 2)
        inner = self._pathless if one else self.whole
        return value.with_parts([inner(part) for part in value.parts]) if value.parts else value

    def _resolved(self, value: Value) -> Value:
        """Fill in the defaults of the whole, to see which cases pertain.

        Where a feature ends up with another value than the filling gave it, the later ones are worked out anew.
        """
        while asked := dict(_asked(value)):
            loose = self._loosened(value)
            filling = Filling(self._reasoner, loose, asked) if self._reasoner.exists(loose) else None
            if not filling or not (choices := [each for path, each in filling.pertained.items() if path in asked]):
                return self._put(value, dict.fromkeys(asked, ANY))
            for choice in choices:
                value = self._put(value, {choice.path: choice.case.value})
                for other in filling.needed_for(choice):
                    value = _joined(value, self._fresh(other.description))
                if not (isinstance(asked[choice.path], Default) and choice in filling.taken):
                    break
        return value

    def _loosened(self, value: Value) -> Value:
        """The description without what its defaults say. A feature whose default may be absence may be absent."""
        if not isinstance(value, Structure):
            return value.with_parts([self._loosened(part) for part in value.parts]) if isinstance(value, And) else value
        parts = []
        for name, part in value.features.items():
            if has_default(part):
                labels, rest = split_labels(part)
                free = Alt((ANY, ABSENT)) if self._may_be_absent(value.type, name) else ANY
                part = all_of([*labels, *[each for each in rest if not has_default(each)]] or [free])
            parts.append(self._loosened(part))
        return value.with_parts(parts)

    def _may_be_absent(self, holder: str | None, name: str) -> bool:
        schema = self._schema
        owners = [holder] if holder and schema.default_of(holder, name) else schema.compiler.declarers(name)
        cases = [case for owner in owners if (feature := schema.default_of(owner, name)) for case in feature.defaults]
        return any(schema.bounds(case.value).upper.has(ABSENT) for case in cases)

    def _put(self, value: Value, defaults: dict[Path, Value], path: Path = ()) -> Value:
        if isinstance(value, And):
            return value.with_parts([self._put(part, defaults, path) for part in value.items])
        if not isinstance(value, Structure):
            return value
        filled: Value = value.with_parts([self._put(v, defaults, (*path, name)) for name, v in value.features.items()])
        for name in [name for name in value.features if (*path, name) in defaults]:
            joiner = Joiner(self._schema.bounds, self._fresh_label)
            filled = replace_default(filled, name, self._fresh(defaults[*path, name]), joiner)
        return filled


def _asked(value: Value, path: Path = ()) -> Iterator[tuple[Path, Value]]:
    """The features that hold a `Default`, each with all that is written for it."""
    if isinstance(value, And):
        for part in value.items:
            yield from _asked(part, path)
    elif isinstance(value, Structure):
        for name, part in value.features.items():
            yield from [((*path, name), part)] * has_default(part)
            yield from _asked(part, (*path, name))


def _joined(value: Value, more: Value) -> Value:
    """The conjunction, as one structure where the features allow it."""
    if not (isinstance(value, Structure) and isinstance(more, Structure)) or more.type:
        return And((value, more), place=value.place)
    features = dict(value.features)
    for name, part in more.features.items():
        features[name] = _joined(features[name], part) if name in features and features[name] != part else part
    return replace(value, features=features)
