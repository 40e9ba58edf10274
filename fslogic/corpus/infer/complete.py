"""The complete structures that written ones stand for, under a draft of their ranges."""

from collections.abc import Iterator, Mapping

from fslogic.formats.tei_writer.values import join_structures
from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.ground import is_definite
from fslogic.model.limits import check_time, deep
from fslogic.model.places import Place
from fslogic.model.values import Value
from fslogic.schema.expectations import Expectation
from fslogic.schema.schema import Schema, bind

#: The most complete structures that one written structure may stand for.
MAX_COMPLETE = 100_000

_PLAIN = {v.Symbol, v.String, v.Binary, v.Absent}


def complete_structures(schema: Schema, written: Mapping[Value, Place]) -> dict[str, list[v.Structure]]:
    """By type, each distinct complete structure that these stand for, at any depth. Absent features are written."""
    found: dict[str, dict[v.Structure, None]] = {name: {} for name in schema.names}
    for raw, place in written.items():
        check_time()
        for completion in _completions(schema, raw, place):
            for part in v.walk(completion, lambda part: type(part) in _PLAIN):
                if isinstance(part, v.Structure):
                    found[str(part.type)][part] = None
    return {name: list(structures) for name, structures in found.items()}


def _completions(schema: Schema, raw: Value, place: Place) -> Iterator[Value]:
    root = schema.compiler.binder.root(None)
    description = _closed(schema, bind(schema, raw, closed=True), root, place, {})
    if is_definite(description):
        yield description
        return
    from fslogic.queries.count import count
    from fslogic.queries.enumerate import structures

    for name in schema.hierarchy.names(schema.bounds(description).upper.types & schema.hierarchy.closed):
        number = count(schema, str(name), where=description)
        if not 0 < number <= MAX_COMPLETE:
            cause = f"stands for more than {MAX_COMPLETE:,} complete ones" if number else "is cyclic or contradictory"
            raise InputError(f"--exact cannot list this structure: it {cause}", place)
        for structure in structures(schema, str(name), where=description):
            yield _closed(schema, structure, root, place, {})


@deep
def _closed(
    schema: Schema, value: Value, expected: Expectation, place: Place, done: dict[tuple[int, int], tuple[Value, Value]]
) -> Value:
    """The description with each structure typed, and the features that it does not write absent."""
    if type(value) in _PLAIN or not isinstance(value, v.Structure | v.Alt | v.And | v.Collection | v.Merge):
        return value
    key = id(value), id(expected)
    if key in done:
        return done[key][1]
    result: Value
    if isinstance(value, v.Structure):
        types = expected.types(value.type)
        if len(types) != 1 or types[0] not in schema.hierarchy.declared:
            raise InputError("--exact needs a type on this structure, as its place gives it none", value.place or place)
        features = dict.fromkeys(schema.info(types[0]).features, v.ABSENT)
        inner = {
            name: item if type(item) in _PLAIN else _closed(schema, item, expected.below(types[0], name), place, done)
            for name, item in value.features.items()
        }
        result = v.Structure(types[0], {**features, **inner})
    elif isinstance(value, v.And):
        result = v.all_of([_closed(schema, part, expected, place, done) for part in join_structures(value.items)])
    else:
        below = expected if isinstance(value, v.Alt) else expected.member
        parts = [_closed(schema, part, below, place, done) for part in value.parts]
        is_set = isinstance(value, v.Collection) and value.org == "set"
        definite = is_set and all(map(is_definite, parts))
        result = value.with_parts(list(dict.fromkeys(parts)) if definite else parts)
    done[key] = value, result
    return result
