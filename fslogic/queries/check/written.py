"""Faults in how declarations are written: values, types and features that nothing declares, and lone labels."""

from collections.abc import Iterator
from dataclasses import replace

from fslogic.model.crossing import lone_labels, sharing_rule
from fslogic.model.declarations import Rule, TypeDecl
from fslogic.model.findings import Finding, Reason, near_miss
from fslogic.model.heads import Heads
from fslogic.model.limits import deep
from fslogic.model.paths import show_path
from fslogic.model.places import Place
from fslogic.model.spelling import as_operators, as_signs
from fslogic.model.values import Alt, Atom, Collection, Label, Some, String, Structure, Symbol, Value
from fslogic.schema.expectations import Expectation
from fslogic.schema.schema import Schema
from fslogic.schema.slips import crossing_label, misspelt_features, slips


def written_findings(schema: Schema) -> list[Finding]:
    """What can be seen without reasoning. The reader of TDL has already said this of its own types."""
    found = slips(schema)
    for name, place in schema.hierarchy.open.items():
        message = f"the type {name} is not declared, so it allows any features"
        found.append(Finding("undeclared-type", "warning", message, place, name, hint=near_miss(name, schema.names)))
    binder = schema.compiler.binder
    for name, decl in schema.hierarchy.declared.items():
        if schema.conventions.is_read_strictly(name):
            continue
        found += _lone_labels(decl)
        root = binder.root(name)
        for feature in schema.compiler.own_features(name):
            found += _Mistakes(schema, name, feature.place).of(feature.range, binder.unknown, (feature.name,))
            for case in feature.defaults:
                mistakes = _Mistakes(schema, name, feature.place)
                found += mistakes.of(case.value, root.below(name, feature.name), (feature.name,))
                found += mistakes.of(case.condition, root) if case.condition else []
        for rule in schema.compiler.own_constraints(name):
            found += _Mistakes(schema, name, rule.place).of(Alt((rule.left, rule.right)), root)
    return list(dict.fromkeys(found))


@deep
def silent_slips(schema: Schema) -> list[Finding]:
    """What is worth a warning beside any answer. Real TEI files, whose places have no column, are left to `check`."""
    own = [decl for decl in schema.declarations.types if not schema.conventions.is_conjunctive(decl.name)]
    places = [each.place for decl in own for each in decl.features]
    places += [each.place for decl in own for each in decl.rules]
    files = {place.file for place in places if place and place.column}
    if schema.faults or not files:
        return slips(schema)
    collections = [each for each in schema.compiler.readings() if each.code == "collection-range" and each.hint]
    found = [each for each in (*written_findings(schema), *collections) if each.place and each.place.file in files]
    # To narrow a range with `add` strands the values that were written for the wider one, and is no slip.
    added = {feature.place for decl in schema.declarations.additions for feature in decl.features}
    found = [each for each in found if each.hint or added.isdisjoint(reason.place for reason in each.because)]
    return list(dict.fromkeys([*slips(schema), *misspelt_features(schema), *found]))


def claim_findings(schema: Schema, name: str, rule: Rule, left: Value, right: Value) -> list[Finding]:
    """The same for a rule that is claimed of a type, with its two sides bound."""
    found = _Mistakes(schema, name, None).of(Alt((left, right)), schema.compiler.binder.root(name))
    rule = replace(rule, place=None)
    found += [crossing_label(rule, name)] if rule.sharing else _lone_labels(TypeDecl(name, rules=(rule,)))
    return list(dict.fromkeys(found))


class _Mistakes:
    """Finds the names and values in a bound description that the declarations have no room for."""

    def __init__(self, schema: Schema, owner: str, place: Place | None) -> None:
        self._schema, self._owner, self._place = schema, owner, place

    def of(self, value: Value, expected: Expectation, path: tuple[str, ...] = ()) -> list[Finding]:
        found = []
        seen: set[tuple[int, int]] = set()
        stack = [(value, expected, path)]
        while stack:
            value, expected, path = stack.pop()
            if (id(value), id(expected.ranges)) in seen:
                continue
            seen.add((id(value), id(expected.ranges)))
            if mistake := self._misplaced(value, expected, path):
                found.append(mistake)
            elif isinstance(value, Structure):
                for name, part in reversed(list(value.features.items())):
                    if mistake := self._undeclared(value, expected, (*path, name)):
                        found.append(mistake)
                    else:
                        stack.append((part, expected.below(value.type, name), (*path, name)))
            elif isinstance(value, Some):
                anywhere = expected.inside(value)
                found += filter(
                    None, [self._undeclared(Structure(), anywhere, (*path, name)) for name in value.features]
                )
                stack.append((value.item, anywhere, (*path, "@some")))
            else:
                stack += [(part, expected.inside(value), path) for part in reversed(value.parts)]
        return found

    def _warning(
        self, code: str, message: str, path: tuple[str, ...], hint: str | None, because: tuple[Reason, ...] = ()
    ) -> Finding:
        return Finding(code, "warning", message, self._place, self._owner, show_path(path) or None, because, hint)

    def _misplaced(self, value: Value, expected: Expectation, path: tuple[str, ...]) -> Finding | None:
        schema = self._schema
        if isinstance(value, Structure) and value.type and not schema.knows(value.type):
            message = f"the type {value.type} is not declared, so nothing fits it"
            return self._warning("undeclared-type", message, path, near_miss(value.type, schema.names))
        if not expected.ranges or not isinstance(value, Atom | Structure | Collection):
            return None
        if schema.bounds(value).upper & expected.heads:
            return None
        shown = Structure(value.type) if isinstance(value, Structure) else value
        message = f"{shown} is outside the range of {'/'.join((self._owner, *path))}"
        if not path:
            message = f"no {self._owner} is also {shown}"
        because = tuple(Reason(feature.place, str(feature)) for feature in expected.features)
        hint = self._as_structure(value, expected, path) or meant(value, expected.heads)
        return self._warning("out-of-range", message, path, hint, because)

    def _as_structure(self, value: Value, expected: Expectation, path: tuple[str, ...]) -> str | None:
        """How to write a bare word that stands for a structure."""
        if not isinstance(value, Symbol) or not expected.heads.types:
            return None
        if value.value in self._schema.hierarchy.declared:
            return f"a bare word is a symbol; for the type, write {value}[]"
        if not path and self._schema.compiler.having(value.value.lstrip("+-\u2212")):
            return f"a feature stands in brackets: write [{value.value}]"
        return None

    def _undeclared(self, holder: Structure, expected: Expectation, path: tuple[str, ...]) -> Finding | None:
        schema = self._schema
        types = schema.hierarchy.below(holder.type)
        if expected.ranges:
            types &= expected.heads.types
        if schema.allowing(path[-1]) & types:
            return None
        known = [feature for name in schema.hierarchy.names(types) for feature in schema.info(name).features]
        message = f"{'/'.join((self._owner, *path))} is not declared, so it is never present"
        hint = as_signs(path[-1], known) or near_miss(path[-1], dict.fromkeys(known))
        return self._warning("undeclared-feature", message, path, hint)


def meant(value: Value, heads: Heads) -> str | None:
    """A hint that names the value among these heads which this one was probably meant to be."""
    if not isinstance(value, Symbol | String):
        return None
    other_kind = String(value.value) if isinstance(value, Symbol) else Symbol(value.value)
    if heads.has(other_kind):
        return f"did you mean the {type(other_kind).__name__.lower()} {other_kind}?"
    advice = as_operators(value.value, heads.symbols) if isinstance(value, Symbol) else None
    return advice or near_miss(value.value, sorted(heads.symbols | heads.strings))


def _lone_labels(decl: TypeDecl) -> Iterator[Finding]:
    scopes: list[tuple[Value | None, str, Place | None]] = []
    for feature in decl.features:
        scopes.append((feature.range, f"the range of {feature.name}", feature.place))
        for case in feature.defaults:
            scopes.append((case.value, f"the default of {feature.name}", feature.place))
            scopes.append((case.condition, "the condition of this default", feature.place))
    hint = "each side of a constraint, each range and each default has labels of its own"
    for value, where, place in scopes:
        bare = isinstance(value, Label | Alt) and place and place.column
        yield from _lone_in(value, where, place, decl.name, "a comment needs a space after its '#'" if bare else hint)
    for rule in decl.rules:
        if not rule.sharing:
            one_value = sharing_rule(rule.left, rule.right)
            advice = f"{hint}; if the two are one value, write {one_value}" if one_value else hint
            yield from _lone_in(rule.left, "the left side", rule.place, decl.name, advice)
            yield from _lone_in(rule.right, "the right side", rule.place, decl.name, advice)


def _lone_in(value: Value | None, where: str, place: Place | None, owner: str, hint: str) -> Iterator[Finding]:
    for name in () if value is None else lone_labels(value):
        message = f"{Label(name)} stands only once in {where}, {value}, so it shares nothing"
        yield Finding.of("lone-label", message, place, owner, hint=hint)
