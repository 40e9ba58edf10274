"""The declarations of several files as one system, with what `add` lays over their types."""

import os
from collections.abc import Sequence
from dataclasses import replace

from fslogic.formats.tei.headers import duplicate_type
from fslogic.model.declarations import NO_DECLARATIONS, Declarations, FeatureDecl, TypeDecl
from fslogic.model.findings import Finding, near_miss
from fslogic.model.places import Place
from fslogic.model.values import Alt, Atom, Symbol, Value, all_of, rewrite, walk
from fslogic.schema.schema import Schema


def combined(found: Sequence[Declarations]) -> Declarations:
    """Several files as one system. A type that two of them reach in the same place counts once."""
    types: dict[str, TypeDecl] = {}
    findings = [finding for each in found for finding in each.findings]
    for declared in (declared for each in found for declared in each.types):
        first = types.setdefault(declared.name, declared)
        if first is not declared and not (first == declared and _same_place(first.place, declared.place)):
            findings.append(duplicate_type(declared.name, declared.place, first.place))
    whole = replace(
        next((each for each in found if each.grammar), NO_DECLARATIONS),
        types=tuple(types.values()),
        aliases=tuple(dict.fromkeys(pair for each in found for pair in each.aliases if pair[0] not in types)),
        grammar=frozenset(name for each in found for name in each.grammar),
        findings=tuple(dict.fromkeys(findings)),
    )
    additions = [addition for each in found for addition in each.additions]
    return _with_additions(whole, additions) if additions else whole


def _same_place(one: Place | None, other: Place | None) -> bool:
    return bool(one and other and one[1:] == other[1:] and os.path.realpath(one.file) == os.path.realpath(other.file))


def _with_additions(whole: Declarations, additions: Sequence[TypeDecl]) -> Declarations:
    schema, types, faults = Schema(whole), {each.name: each for each in whole.types}, []
    for addition in additions:
        name = schema.conventions.type_name(addition.name)
        if name not in types:
            message = f"there is no type {addition.name} to add to"
            hint = near_miss(name, types) or "name the file that declares it together with this one"
            faults.append(Finding.of("undeclared-type", message, addition.place, hint=hint))
        elif not schema.conventions.is_conjunctive(name):
            types[name] = _extended(types[name], addition)
        elif types[name].generated or name != addition.name.lower():
            # The reader of the grammar has taken in what is added to the others.
            message = f"nothing can be added to {addition.name}, since no TDL file defines a type of that name"
            faults.append(Finding.of("malformed", message, addition.place))
    for old in whole.types:
        if old.overriding and not old.rules and types[old.name].rules:
            # Its first rule would take the place of those that it inherits.
            bare = Schema(replace(whole, types=tuple({**types, old.name: old}.values())))
            owners = dict.fromkeys(each.owner for each in bare.info(old.name).constraints)
            inherited = [rule for owner in owners for rule in types[owner].rules]
            types[old.name] = replace(types[old.name], rules=(*inherited, *types[old.name].rules))
    return replace(whole, types=tuple(types.values()), findings=(*whole.findings, *faults), additions=tuple(additions))


def _extended(declared: TypeDecl, addition: TypeDecl) -> TypeDecl:
    features = list(declared.features)
    for new in addition.features:
        at = next((at for at, old in enumerate(features) if old.name == new.name), None)
        if at is None or new.org not in (None, features[at].org):
            features.append(new)
        else:
            features[at] = _narrowed(features[at], new)
    description = " ".join(filter(None, [declared.description, addition.description])) or None
    return replace(declared, features=tuple(features), rules=declared.rules + addition.rules, description=description)


def _narrowed(old: FeatureDecl, new: FeatureDecl) -> FeatureDecl:
    """One declaration that says what both do. A bare word or number takes the kind that the old range gives it."""
    atoms = [part for part in walk(old.range) if isinstance(part, Atom)]
    known = {getattr(part, "value", part.spelling): part for part in atoms}

    def respelled(part: Value) -> Value:
        return (
            known.get(part.spelling, part) if isinstance(part, Atom) and part.spelling and part not in atoms else part
        )

    values = rewrite(new.range, respelled)
    listed = values.items if isinstance(values, Alt) else [values]
    within = isinstance(old.range, Alt) and all(isinstance(each, Symbol) and each in old.range.items for each in listed)
    return replace(
        old,
        range=values if within else all_of([old.range, values]),
        optional=old.optional and new.optional,
        defaults=new.defaults or old.defaults,
        description=new.description or old.description,
        place=new.place,
        datcat=old.datcat or new.datcat,
    )
