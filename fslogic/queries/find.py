"""Does a pattern subsume a written structure? The question of `find`, which must serve for invalid structures too."""

from collections.abc import Sequence
from contextlib import suppress

from fslogic.model import limits
from fslogic.model import values as v
from fslogic.model.closure import Closure
from fslogic.model.errors import InputError
from fslogic.model.labels import conjoin, split_labels
from fslogic.model.numerals import parse_number
from fslogic.model.values import Value
from fslogic.queries.prepare import prepare
from fslogic.queries.validate.fitting import features_tested, tops
from fslogic.queries.validate.verdicts import Validator, is_complete, type_of
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.respelling import respell_descriptions
from fslogic.schema.schema import Schema
from fslogic.unifier.untyped import structural


class Matcher:
    """Tests structures against a pattern, both as they are written.

    Over valid structures only, every pattern would subsume an invalid one. So that is matched by what it says, and
    the declarations add their consequences for the others.
    """

    def __init__(self, schema: Schema, pattern: Value, type_name: str | None = None) -> None:
        self.schema, self.validator = schema, Validator(schema, type_name)
        self._written = pattern
        self._undeclared = Schema()
        self._patterns: dict[str | None, Value] = {}

    @limits.deep
    def matches(self, raw: Value, closure: Closure = "open") -> bool:
        schema = self.schema
        if schema.options.by_datcat:
            written, raw = respell_descriptions(schema, [(each, schema.declarations) for each in (self._written, raw)])
            self._written = written
        value = self.validator.meant(raw)
        name = type_of(value)
        if name not in self._patterns:
            self._patterns[name] = prepare(schema, self._written, name)
        pattern = self._patterns[name]
        said = v.rewrite(_cut(value, [pattern]), lambda part: v.ANY if isinstance(part, v.Malformed) else part)
        if schema.bounds.disjoint(pattern, said):
            return False
        said, wanted = self._flattened(said), self._flattened(pattern)
        if self._says(said if closure == "open" else _closed(said, [wanted]), wanted):
            return True
        if closure != "open" or not schema.hierarchy.declared:
            return False
        reasoner = reasoner_for(schema)
        judgement, reading, closed = self.validator.read(raw, [pattern])
        if judgement.verdict == "invalid":
            return False
        if closed and is_complete(reading, typed=False) and not reasoner.evaluator.fits(reading, pattern):
            return False
        value = self.validator.meant(raw, closed=False)
        return not reasoner.exists(conjoin(value, v.Not(pattern))) and reasoner.exists(value)

    def _says(self, value: Value, pattern: Value) -> bool:
        """Whether the pattern subsumes the value without declarations, and not because that has a clash."""
        exists = reasoner_for(self._undeclared).exists
        held = structural.subsumes(pattern, value)
        if not isinstance(held, bool):
            held = not exists(conjoin(value, v.Not(pattern)))
        if not held:
            return False
        alone = structural.unify(value, v.ANY)
        return isinstance(alone, Value) or (alone is not None and exists(value))

    def _flattened(self, value: Value) -> Value:
        """The description with a feature for each type and supertype, so that it needs no hierarchy."""
        hierarchy = self.schema.hierarchy

        def change(part: Value) -> Value:
            if not isinstance(part, v.Structure) or part.type is None:
                return part
            return v.Structure(
                None, {**part.features, **{f"\0{name}": v.ANY for name in hierarchy.ancestors(part.type)}}
            )

        return v.rewrite(value, change) if hierarchy.declared else value


def other_kinds(pattern: Value) -> tuple[Value, dict[Value, Value]]:
    """The pattern with each atom free to be of any kind that is spelled alike; and for each such twin, that atom."""
    twins: dict[Value, Value] = {}

    def loosened(part: Value) -> Value:
        if isinstance(part, v.Symbol | v.String | v.Binary):
            word = str(part.value).lower() if isinstance(part, v.Binary) else part.value
        elif isinstance(part, v.Number) and part.low == part.high:
            word = str(part)
        else:
            return part
        kinds: list[Value] = [v.Symbol(word), v.String(word), *[v.Binary(word == "true")] * (word in ("true", "false"))]
        with suppress(ValueError, InputError):
            kinds.append(v.number(parse_number(word)))
        others = [kind for kind in kinds if kind != part]
        twins.update(dict.fromkeys(others, part))
        return v.Alt((part, *others))

    return v.rewrite(pattern, loosened, lambda part: isinstance(part, v.Not)), twins


def _closed(value: Value, tests: Sequence[Value]) -> Value:
    """A description in which the features that these tests look at are absent unless they are written."""
    if isinstance(value, v.Alt) or (isinstance(value, v.And) and len(split_labels(value)[1]) == 1):
        return value.with_parts([_closed(part, tests) for part in value.parts])
    if isinstance(value, v.Collection):
        members = [part for test in tops(tests) if isinstance(test, v.Collection | v.Every) for part in test.parts]
        return value.with_parts([_closed(part, members) for part in value.parts])
    if not isinstance(value, v.Structure):
        return value
    tested = features_tested(tests)
    written = {key: _closed(part, tested.get(key, ())) for key, part in value.features.items()}
    return v.Structure(value.type, dict.fromkeys(tested, v.ABSENT) | written)


def _cut(value: Value, tests: Sequence[Value]) -> Value:
    """A description without the features that these tests do not look at, so that a fault there does not matter."""
    if value.has_labels or any(test.has_labels for test in (*tests, *tops(tests))):
        return value
    if isinstance(value, v.And | v.Alt):
        return value.with_parts([_cut(part, tests) for part in value.parts])
    if not isinstance(value, v.Structure):
        return value
    tested = features_tested(tests)
    return v.Structure(
        value.type, {key: _cut(part, tested[key]) for key, part in value.features.items() if key in tested}
    )
