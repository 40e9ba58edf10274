"""What `add` says of the types of a grammar, as the addenda that TDL would write for it."""

from collections.abc import Iterator, Sequence

from fslogic.formats.tdl.files import Definition
from fslogic.formats.tdl.terms import STRING, TOP, Statements
from fslogic.model import values as v
from fslogic.model.declarations import Declarations, FeatureDecl, Rule, TypeDecl
from fslogic.model.findings import Finding, near_miss
from fslogic.model.paths import FeaturePath
from fslogic.model.places import Place


class _NotInTdl(Exception):
    """A statement has something that TDL cannot say."""


def addenda(additions: Sequence[TypeDecl], findings: list[Finding]) -> Iterator[Definition]:
    """An addendum for each feature and each rule. One that TDL could not state is an error in `findings`."""
    for addition in additions:
        name = addition.name.lower()
        if addition.description:
            yield Definition(name, Statements(), addition.place or Place("<text>"), True, "type", addition.description)
        said: list[FeatureDecl | Rule] = [*addition.features, *addition.rules]
        for each in said:
            place, statements = each.place or Place("<text>"), Statements()
            try:
                _state(_demand(each), (), statements)
            except _NotInTdl as lack:
                message = f"{name} is a type of a TDL grammar, so {lack} cannot be added to it"
                hint = (
                    "it takes 'required F: TYPE' and 'rule [] -> [...]' with types, strings and labels; "
                    f"for more, declare a subtype, as in 'type mine : {name}'"
                )
                findings.append(Finding.of("malformed", message, place, name, hint=hint))
            else:
                yield Definition(name, statements, place, True, "type", None)


def introduced_by_rules(additions: Sequence[TypeDecl], grammar: Declarations) -> Iterator[Finding]:
    """A warning for each feature that a type has only because an added rule names it."""
    places = {rule.place for addition in additions for rule in addition.rules}
    features = [(decl.name, feature) for decl in grammar.types for feature in decl.features]
    for name, feature in features:
        if feature.place in places:
            message = f"{name}/{feature.name} is not declared; this rule introduces it"
            hint = near_miss(feature.name, [other.name for _, other in features if other is not feature])
            yield Finding("undeclared-feature", "warning", message, feature.place, name, feature.name, hint=hint)


def _demand(said: FeatureDecl | Rule) -> v.Value:
    """What each structure of the type has to fit."""
    if isinstance(said, Rule):
        if said.both_ways or said.left not in (v.Structure(), v.ANY):
            raise _NotInTdl("a rule with a condition")
        return said.right
    if said.optional or said.defaults or said.org:
        raise _NotInTdl("an optional feature" if said.optional else "a default" if said.defaults else f"a {said.org}")
    return v.Structure(None, {said.name: said.range})


def _state(value: v.Value, path: FeaturePath, found: Statements) -> None:
    if isinstance(value, v.And):
        for part in value.items:
            _state(part, path, found)
    elif isinstance(value, v.Structure) and (path or value.type is None):
        if path and (value.type or not value.features):
            found.types.append((path, (value.type or TOP).lower()))
        for name, part in value.features.items():
            _state(part, (*path, name.upper()), found)
    elif not path:
        raise _NotInTdl(f"the demand that it be {value}")
    elif isinstance(value, v.Label):
        found.shared.setdefault(value.name, []).append(path)
    elif isinstance(value, v.String):
        found.strings.append((path, value.value))
    elif isinstance(value, v.Symbol):
        found.types.append((path, value.value.lower()))
    elif isinstance(value, v.Binary | v.Number):
        found.types.append((path, (value.spelling or str(value)).lower()))
    elif value in (v.ANY, v.Kind("string")):
        found.types.append((path, TOP if value == v.ANY else STRING))
    else:
        raise _NotInTdl(f"the absence of {path[-1]}" if value == v.ABSENT else f"the value {value}")
