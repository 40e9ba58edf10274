"""The faults of a structure under a TDL grammar, where it is enough that it unifies with its types."""

from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import count

from fslogic.model.findings import Finding, near_miss
from fslogic.model.paths import FeaturePath, show_path
from fslogic.model.stages import settled_by
from fslogic.model.values import ANY, And, Structure, Value
from fslogic.queries.explain import cite
from fslogic.queries.validate.wording import Wording
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.generated import with_glb_notes
from fslogic.schema.schema import Schema
from fslogic.unifier.typed.search import Clash, Witness

#: In a structure with more statements than this, only the first clash is sought.
_MOST_STATEMENTS = 200


def instance_faults(schema: Schema, value: Value, words: Wording) -> list[Finding]:
    """Each independent reason why a DELPH-IN compiler would reject a bound structure."""
    reasoner = reasoner_for(schema)
    if reasoner.unifier.surely_fits(value):
        settled_by("unifier")
        return []
    outcome = reasoner.decide(value)
    if isinstance(outcome, Witness) and outcome.acyclic:
        return []
    if unknown := list(_unknown_features(schema, value, words)):
        return unknown
    if isinstance(outcome, Clash):
        clashes = _clashes(schema, value) or [outcome]
        return [with_glb_notes(schema.hierarchy, _worded(schema, clash, words)) for clash in clashes]
    if loop := reasoner.unifier.loop(value):
        path = "/".join(feature for _, feature in loop.steps)
        message = f"{words.type_name or 'the structure'} is cyclic: {path} leads back to a value on its own way"
        return [Finding.of("clash", message, words.place, words.type_name, path, cite(loop.sources))]
    return [] if reasoner.exists(value) else [words.conflict((), value, reasoner.conflict(value))]


def cycle_faults(schema: Schema, value: Value, words: Wording) -> list[Finding]:
    """In a structure that also holds other types, a cycle that runs through the features of the grammar alone."""
    path = reasoner_for(schema).unifier.implicit_cycle(value) if schema.conventions.any_conjunctive else None
    if path is None:
        return []
    where = show_path(path)
    message = f"{words.type_name or 'the structure'} is cyclic: {where} leads back to a value on its own way"
    return [Finding.of("clash", message, words.place, words.type_name, where)]


def unequal_lists(schema: Schema, clash: Clash) -> tuple[FeaturePath, str] | None:
    """If one side of a clash ends a list and the other goes on: the path of the list, and the two lengths in words."""
    hierarchy = schema.hierarchy
    null, cells = hierarchy.below(hierarchy.resolve("*null*")), schema.compiler.having("FIRST")

    def is_of(value: Value, types: int) -> bool:
        return isinstance(value, Structure) and bool(value.type and hierarchy.bit(value.type) & types)

    def goes_on(value: Value) -> bool:
        return is_of(value, cells) or (isinstance(value, Structure) and bool(value.features.keys() & {"FIRST", "REST"}))

    sides = (clash.left, clash.right), (clash.right, clash.left)
    if not any(is_of(one, null & ~cells) and goes_on(other) for one, other in sides):
        return None
    path = clash.path
    while path[-1:] == ("REST",):
        path = path[:-1]
    items = len(clash.path) - len(path)
    shorter = f"a list of {items} item{'s' * (items > 1)}" if items else "an empty list"
    return path, f"both {shorter} and a longer one"


def _worded(schema: Schema, clash: Clash, words: Wording) -> Finding:
    finding = replace(words.clash(clash.path, clash.left, clash.right), because=cite(clash.sources))
    if lists := unequal_lists(schema, clash):
        subject = "/".join(filter(None, [words.type_name, *lists[0]])) or "the structure"
        return replace(finding, message=f"{subject} cannot be {lists[1]}")
    if not isinstance(clash.right, Structure) or clash.right.type or clash.right.parts != (ANY,):
        return finding
    (name,) = clash.right.features
    message = f"{'/'.join(filter(None, [words.type_name, *clash.path, name]))} is not a feature of {clash.left}"
    hint = f"it is introduced by {' and '.join(schema.compiler.declarers(name))}"
    return replace(finding, code="undeclared-feature", message=message, hint=hint)


def _unknown_features(schema: Schema, value: Value, words: Wording) -> Iterator[Finding]:
    waiting: list[tuple[Value, FeaturePath]] = [(value, ())]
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
                    where, hint = show_path((*path, name)), near_miss(name, known)
                    yield Finding.of("undeclared-feature", message, place, words.type_name, where, hint=hint)


def _clashes(schema: Schema, value: Value) -> list[Clash]:
    """Add the statements one by one to the coreferences, and leave out each that clashes."""
    unifier, numbers = reasoner_for(schema).unifier, count()
    skeleton = unifier.decide(_reduced(value, (), numbers) or ANY)
    total = next(numbers)
    if isinstance(skeleton, Clash) or total > _MOST_STATEMENTS:
        return []
    kept: set[int] = set()
    clashes = []
    for number in range(total):
        outcome = unifier.decide(_reduced(value, kept | {number}, count()) or ANY)
        if isinstance(outcome, Clash):
            clashes.append(outcome)
        else:
            kept.add(number)
    return clashes


def _reduced(value: Value, kept: Container[int], numbers: Iterator[int]) -> Value | None:
    """The value with only some of its statements, which are numbered in written order. None if none is left."""
    if isinstance(value, Structure) and value.features:
        name = value.type if value.type and next(numbers) in kept else None
        parts = {key: _reduced(part, kept, numbers) for key, part in value.features.items()}
        features = {key: part for key, part in parts.items() if part}
        return Structure(name, features) if name or features else None
    if isinstance(value, And):
        items = tuple(filter(None, [_reduced(item, kept, numbers) for item in value.items]))
        return And(items) if items else None
    return value if value.has_labels or next(numbers) in kept else None
