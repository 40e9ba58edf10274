"""The faults of a structure under a TDL grammar. It is right when it unifies with its types, however little it writes."""

from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import count

from fslogic.model.findings import Finding, near_miss
from fslogic.model.schema import Schema
from fslogic.model.values import ANY, And, Structure, Value
from fslogic.queries.explain import cite
from fslogic.queries.reasoner import reasoner_for
from fslogic.queries.validate_wording import Path, Wording
from fslogic.unifier.search import Clash, Witness

#: In a structure with more types and strings than this, only the first clash is sought.
_MOST_STATEMENTS = 200


def instance_faults(schema: Schema, value: Value, words: Wording) -> list[Finding]:
    """Each independent reason why a DELPH-IN compiler would reject a bound structure."""
    reasoner = reasoner_for(schema)
    outcome = reasoner.decide(value)
    if isinstance(outcome, Witness) and outcome.acyclic:
        return []
    if unknown := list(_unknown_features(schema, value, words)):
        return unknown
    if isinstance(outcome, Clash):
        clashes = _clashes(schema, value) or [outcome]
        return [replace(words.clash(each.path, each.left, each.right), because=cite(each.sources)) for each in clashes]
    if loop := reasoner.unifier.loop(value):
        path = "/".join(feature for _, feature in loop.steps)
        message = f"{words.type_name or 'the structure'} is cyclic: {path} leads back to a value on its own way"
        return [Finding("clash", "error", message, words.place, words.type_name, path, cite(loop.sources))]
    return [] if reasoner.exists(value) else [words.conflict((), value, reasoner.conflict(value))]


def _unknown_features(schema: Schema, value: Value, words: Wording) -> Iterator[Finding]:
    waiting: list[tuple[Value, Path]] = [(value, ())]
    seen: set[int] = set()
    for part, path in waiting:
        if id(part) not in seen:
            seen.add(id(part))
            if not isinstance(part, Structure):
                waiting += [(inner, path) for inner in part.parts]
                continue
            for name, inner in part.features.items():
                waiting.append((inner, (*path, name)))
                if not schema.compiler.having(name):
                    known = [feature.name for decl in schema.declarations.types for feature in decl.features]
                    message, place = f"no type introduces the feature {name}", part.place_of(name) or words.place
                    where, hint = "/".join((*path, name)), near_miss(name, known)
                    yield Finding("undeclared-feature", "error", message, place, words.type_name, where, hint=hint)


def _clashes(schema: Schema, value: Value) -> list[Clash]:
    """Add the types and strings one by one to the bare paths and coreferences, and leave out each that clashes."""
    unifier, numbers = reasoner_for(schema).unifier, count()
    skeleton = unifier.decide(_reduced(value, (), numbers))
    total = next(numbers)
    if isinstance(skeleton, Clash) or total > _MOST_STATEMENTS:
        return []
    kept: set[int] = set()
    clashes = []
    for number in range(total):
        outcome = unifier.decide(_reduced(value, kept | {number}, count()))
        if isinstance(outcome, Clash):
            clashes.append(outcome)
        else:
            kept.add(number)
    return clashes


def _reduced(value: Value, kept: Container[int], numbers: Iterator[int]) -> Value:
    """The value with only some of its statements, which are numbered in written order."""
    if isinstance(value, Structure) and value.features:
        name = value.type if value.type and next(numbers) in kept else None
        return Structure(name, {key: _reduced(part, kept, numbers) for key, part in value.features.items()})
    if isinstance(value, And):
        return And(tuple([_reduced(item, kept, numbers) for item in value.items]))
    return value if value.has_labels or next(numbers) in kept else ANY
