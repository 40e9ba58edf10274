"""Arguments that stand for something else: the name of a TDL instance, and a description that belongs at a path."""

import re

from fslogic.model.errors import InputError
from fslogic.model.findings import near_miss
from fslogic.model.instances import InstanceDecl
from fslogic.model.labels import split_labels, top_structures
from fslogic.model.values import ANY, Collection, Structure, Symbol, Value
from fslogic.schema.schema import Schema

#: The greatest position in a TDL list that a path may name.
_MAX_POSITION = 1000


def instance_named(schema: Schema, name: str) -> InstanceDecl | None:
    """The instance that a name stands for. A type of that name comes first, unless the name starts with `#`."""
    instances = schema.declarations.instances
    if not instances or schema.conventions.type_name(name) in schema.hierarchy.declared:
        return None
    return next((each for each in instances if each.name == name.removeprefix("#").lower()), None)


def subject_named(schema: Schema, name: str) -> str | InstanceDecl:
    """The type or the instance that a user means by this name. Raises `InputError` if there is none."""
    if instance := instance_named(schema, name):
        return instance
    instances, wanted = [each.name for each in schema.declarations.instances], name.removeprefix("#").lower()
    if instances and not schema.knows(schema.conventions.type_name(name)):
        kind = "instance" if name.startswith("#") else "type or instance"
        hint = near_miss(wanted, instances if name.startswith("#") else [*schema.names, *instances])
        raise InputError(f"there is no {kind} '{name}'" + (f"; {hint}" if hint else ""))
    return schema.require(name)


def instance_types(schema: Schema, instance: InstanceDecl) -> int:
    """The set of the types that an instance may have, by the types and the features that it writes at its top."""
    types, conventions = schema.hierarchy.closed, schema.conventions
    for part in top_structures(instance.value):
        types &= schema.hierarchy.below(part.type and conventions.type_name(part.type))
        for name in part.features:
            types &= schema.compiler.having(name)
    return types


def or_instance(schema: Schema, raw: Value) -> Value:
    """The description, or the instance if the description is a bare word that names one."""
    if not isinstance(raw, Symbol) or raw.exact or not schema.declarations.instances:
        return raw
    # Beside other declarations, a word that names nothing is a symbol.
    named = (subject_named if schema.conventions.all_conjunctive else instance_named)(schema, raw.value)
    return named.value if isinstance(named, InstanceDecl) else raw


def placed(schema: Schema, raw: Value, path: str, within: Value) -> Value:
    """The description of the structures that have `raw` at a path. A number in the path counts the items of a list.

    In a TDL grammar, dots part the features too. Elsewhere a list must be written in `within`, which gives its length.
    """
    is_grammar = schema.conventions.all_conjunctive
    steps = [step.strip() for step in re.split("[/.]" if is_grammar else "/", path)]
    if not all(steps):
        raise InputError(f"'{path}' is not a path: write names of features with / between them, as in head/agr")
    lists: list[Collection | None] = []
    if is_grammar:
        steps = [name for step in steps for name in _features(schema, step)]
    for step in steps:
        parts = split_labels(within)[1]
        written = next((part for part in parts if isinstance(part, Collection)), None)
        lists.append(written)
        if written is None:
            holders = (part for part in parts if isinstance(part, Structure) and step in part.features)
            within = next((part.features[step] for part in holders), ANY)
        elif written.org == "list" and step.isdecimal() and len(step) < 10 and 0 < int(step) <= len(written.items):
            within = written.items[int(step) - 1]
        elif written.org == "list":
            raise InputError(f"'{step}' in {path} is no position in a list of {len(written.items):,}", written.place)
        else:
            raise InputError(f"{path} leads into a {written.org}, whose members have no positions", written.place)
    for step, written in zip(reversed(steps), reversed(lists), strict=True):
        if written is None:
            raw = Structure(None, {step: raw})
        else:
            raw = Collection(tuple(raw if at == int(step) else ANY for at, _ in enumerate(written.items, 1)), "list")
    return raw


def _features(schema: Schema, step: str) -> list[str]:
    name = step.upper()
    if schema.compiler.having(name):
        return [name]
    if step.isdecimal() and schema.compiler.having("FIRST"):
        if len(step) > 4 or not 0 < int(step) <= _MAX_POSITION:
            raise InputError(f"the items of a list count from 1 to {_MAX_POSITION:,}, so {step} is no position")
        return [*["REST"] * (int(step) - 1), "FIRST"]
    hint = near_miss(name, [feature.name for decl in schema.declarations.types for feature in decl.features])
    raise InputError(f"no type introduces the feature {name}" + (f"; {hint}" if hint else ""))
