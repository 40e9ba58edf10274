"""From a description as a user wrote it to one that queries take: bound, and with each explicit default in place."""

from collections.abc import Sequence

from fslogic.model.binding import bind, has_default, replace_default
from fslogic.model.datcat import respell_descriptions
from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.labels import rename, split_labels
from fslogic.model.limits import deep
from fslogic.model.merges import Joiner
from fslogic.model.schema import Schema
from fslogic.model.values import ANY, And, Label, Malformed, Structure, Value, walk
from fslogic.translate.tree import Path


def prepare(schema: Schema, raw: Value, type_name: str | None = None, notes: list[Finding] | None = None) -> Value:
    """Bind a description. If it is untyped, it is read as one of `type_name`. Warnings are added to `notes`."""
    binder = schema.compiler.binder
    before = binder.deferred
    bound = bind(schema, raw, type_name, notes=notes)
    return bound if binder.deferred == before else _settle(schema, bound)


def prepare_together(
    schema: Schema,
    written: Sequence[tuple[Value, Declarations]],
    type_name: str | None = None,
    notes: list[Finding] | None = None,
) -> list[Value]:
    """Prepare the arguments of one question, each given with the declarations of its own file.

    One that is untyped is read as one of `type_name`, or else of the type of another. One that is malformed is refused.
    """
    values = respell_descriptions(schema, written) if schema.options.by_datcat else [raw for raw, _ in written]
    types = [part.type for raw in values for part in split_labels(raw)[1] if isinstance(part, Structure) and part.type]
    type_name = type_name or (schema.compiler.binder.type_name(types[0]) if types else None)
    values = [prepare(schema, raw, type_name, notes) for raw in values]
    for part in (part for value in values for part in walk(value)):
        if isinstance(part, Malformed):
            raise InputError(f"{part.message}; {part.hint}" if part.hint else part.message, part.place)
    return values


@deep
def _settle(schema: Schema, bound: Value) -> Value:
    return _Settling(schema).settle(bound)


class _Settling:
    """Replaces each `Default` by the case that pertains when the defaults of the whole structure are filled in."""

    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._labels = 0

    def _fresh_label(self) -> Label:
        self._labels += 1
        return Label(f"default.{self._labels}")

    def settle(self, value: Value) -> Value:
        """A structure among alternatives or members has no path from the root, so it is settled on its own."""
        from fslogic.queries.extension.defaults import Filling
        from fslogic.queries.reasoner import reasoner_for

        asked: list[Path] = []
        value = self._inner(value, (), asked)
        if not asked:
            return value
        reasoner, pertained = reasoner_for(self._schema), {}
        loose = self._fill(value, (), dict.fromkeys(asked, ANY), whole=True)
        if reasoner.exists(loose):
            pertained = Filling(reasoner, loose, asked).pertained
        return self._fill(value, (), {path: pertained[path].case.value if path in pertained else ANY for path in asked})

    def _inner(self, value: Value, path: Path, asked: list[Path]) -> Value:
        if isinstance(value, Structure):
            asked += [(*path, name) for name, part in value.features.items() if has_default(part)]
            return value.with_parts([self._inner(part, (*path, name), asked) for name, part in value.features.items()])
        if isinstance(value, And):
            return value.with_parts([self._inner(part, path, asked) for part in value.items])
        return value.with_parts([self.settle(part) for part in value.parts]) if value.parts else value

    def _fill(self, value: Value, path: Path, defaults: dict[Path, Value], whole: bool = False) -> Value:
        """Put the defaults in, or with `whole`, put them in place of all that is written for those features."""
        if isinstance(value, And):
            return value.with_parts([self._fill(part, path, defaults, whole) for part in value.items])
        if not isinstance(value, Structure):
            return value
        parts = [
            defaults[*path, name] if whole and has_default(part) else self._fill(part, (*path, name), defaults, whole)
            for name, part in value.features.items()
        ]
        filled: Value = value.with_parts(parts)
        for name in [] if whole else [name for name in value.features if (*path, name) in defaults]:
            default = rename(defaults[*path, name], f"{self._fresh_label().name}.{{}}".format)
            filled = replace_default(filled, name, default, Joiner(self._schema.bounds, self._fresh_label))
        return filled
