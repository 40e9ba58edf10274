"""Slips in declarations that leave them valid, but change what they say. Each comes with the form that was meant.

Only a bare word can be a slip: whoever writes `'boolean'`, or a `symbol` element, has said that it is a symbol.
"""

import re
from collections.abc import Iterator

from fslogic.model import values as v
from fslogic.model.declarations import FeatureDecl, Rule, TypeDecl
from fslogic.model.findings import Finding
from fslogic.model.labels import top_parts
from fslogic.model.limits import deep
from fslogic.model.printing import quote, show_name
from fslogic.model.values import Value
from fslogic.schema.schema import Schema

_DASH = "[-\u2010-\u2015\u2212]"
_is_both_signs = re.compile(rf"\+/?{_DASH}|{_DASH}/?\+|[±∓]|true/false|false/true").fullmatch
_is_dash = re.compile(_DASH).fullmatch
_SPAN = re.compile(rf"([0-9]{{1,9}}){_DASH}([0-9]{{1,9}})")
#: What other languages call a kind of value, and how its range is written here.
_KINDS = {"symbol": "@symbol", "any": "_"}
_KINDS |= dict.fromkeys(["boolean", "bool", "binary"], "@binary") | dict.fromkeys(["string", "str"], "@string")
_KINDS |= dict.fromkeys(["integer", "int"], "int(-INF..INF)")
_KINDS |= dict.fromkeys(["number", "numeric", "float"], "-INF..INF")
#: What a mark after the name of a type means in other languages.
_REPEATS = {"?": "{} | @absent", "*": "list of {}"}
#: Symbols that stand beside a type for the lack of a structure.
_FILLERS = {"none", "nil", "null", "empty"}


@deep
def slips(schema: Schema) -> list[Finding]:
    """The suspicious ranges, and the rules with a label on both sides."""
    found: list[Finding] = []
    for decl in schema.declarations.types:
        if not schema.conventions.is_conjunctive(decl.name):
            for feature in decl.features:
                found += _in_range(schema, decl, feature)
            found += [crossing_label(rule, decl.name) for rule in decl.rules if rule.sharing]
    return found


@deep
def misspelt_features(schema: Schema) -> list[Finding]:
    """The features that only a rule in `.fsl` names. Real TEI files, whose places have no column, rely on such."""
    declared = [decl for decl in schema.declarations.types if not schema.conventions.is_conjunctive(decl.name)]
    if schema.faults or not any(rule.place and rule.place.column for decl in declared for rule in decl.rules):
        return []
    readings = schema.compiler.readings()
    return [each for each in readings if each.code == "undeclared-feature" and each.place and each.place.column]


def crossing_label(rule: Rule, owner: str) -> Finding:
    message = "a label stands on both sides of the arrow, but each side has labels of its own, so nothing is shared"
    hint = f"to share the value{', from left to right' * rule.both_ways}, write {rule.sharing}"
    return Finding.of("lone-label", message, rule.place, owner, hint=hint)


def looks_like_slip(schema: Schema, decl: TypeDecl, feature: FeatureDecl) -> bool:
    """Whether the range would be suspicious if all its symbols were bare."""
    ranges = _ranges(feature.range, feature.name)
    return bool(_listed(feature)) or any(_meant(schema, decl, feature, items) for _, items in ranges)


def _listed(feature: FeatureDecl) -> tuple[Value, ...]:
    """The values of a range such as `(sg, pl)`, which is how alternatives are often written on paper."""
    items = feature.range.items if isinstance(feature.range, v.Several) and not feature.org else ()
    return items if items[1:] and all(isinstance(each, v.Atom) for each in items) else ()


def _in_range(schema: Schema, decl: TypeDecl, feature: FeatureDecl) -> Iterator[Finding]:
    listed = _listed(feature)
    if listed and feature.place and feature.place.column and not any(map(_is_quoted, listed)):
        name, either = show_name(feature.name), " | ".join(map(str, listed))
        said = f"the range of {decl.name}/{feature.name} is {feature.range}, which is one value with several members"
        message = f"{said}, where {name}: {either} was likely meant"
        hint = f"write {name}: {either}; or, for any number of these, {name}: set of {either}"
        yield Finding.of("suspicious-range", message, feature.place, decl.name, feature.name, hint=hint)
    for path, items in _ranges(feature.range, feature.name):
        meant = _meant(schema, decl, feature, items)
        words = [item for item in items if isinstance(item, v.Symbol) and item in meant and item.spelling]
        if words:
            quoted = [quote(word.value, "'") for word in words]
            said = f"the symbols {' and '.join(quoted)}" if words[1:] else f"the symbol {quoted[0]}"
            written = " | ".join(dict.fromkeys(meant.get(item, str(item)) for item in items))
            if path == feature.name and not isinstance(feature.range, v.Every):
                written = f"{show_name(path)}: {f'{feature.org} of ' if feature.org else ''}{written}"
            message = f"the range of {decl.name}/{path} has {said}, where {written} was likely meant"
            hint = f"write {written}; or, for {'symbols' if words[1:] else 'a symbol'}, {' | '.join(quoted)} in quotes"
            yield Finding.of("suspicious-range", message, feature.place, decl.name, path, hint=hint)


def _is_quoted(value: Value) -> bool:
    return isinstance(value, v.Symbol | v.String | v.Number) and not value.spelling


def _ranges(value: Value, path: str) -> Iterator[tuple[str, list[Value]]]:
    """The alternatives of a range, and of each range that it holds."""
    items = list(value.items) if isinstance(value, v.Alt) else [value]
    yield path, items
    for item in items:
        if isinstance(item, v.Every):
            yield from _ranges(item.item, path)
        elif isinstance(item, v.Structure) and item.type is None:
            for name, part in item.features.items():
                yield from _ranges(part, f"{path}/{name}")


def _meant(schema: Schema, decl: TypeDecl, feature: FeatureDecl, items: list[Value]) -> dict[Value, str]:
    """The symbols among these alternatives that were likely meant otherwise, each with what was meant."""
    symbols = [item for item in items if isinstance(item, v.Symbol)]
    words = {symbol.value.lower() for symbol in symbols}
    if not symbols:
        return {}
    found: dict[Value, str] = {each: "@binary" for each in symbols if _is_both_signs(each.value.lower())}
    if v.Binary(True) in items and v.Binary(False) not in items:
        found |= {each: "-" for each in symbols if _is_dash(each.value)}
    found |= {
        each: "@binary"
        for each in symbols
        if items[1:] and each.value.lower() in ("boolean", "bool") and words - _FILLERS == {each.value.lower()}
    }
    for each in symbols:
        if each.value[-1:] in _REPEATS and _is_type(schema, each.value[:-1]) and len(items) == 1:
            found[each] = _REPEATS[each.value[-1]].format(f"{show_name(each.value[:-1])}[]")
    if words == {"true", "false"}:
        found |= dict.fromkeys(symbols, "@binary")
    elif _are_types(schema, decl, feature, symbols):
        found |= {each: f"{show_name(each.value)}[]" for each in symbols if _is_type(schema, each.value)}
    elif not found and len(items) == 1 and (other := _alone(symbols[0].value)):
        found[symbols[0]] = other
    return found if found and not _is_inherited(schema, decl, feature.name, found) else {}


def _alone(word: str) -> str | None:
    """What a word stands for if it is the whole range."""
    if (span := _SPAN.fullmatch(word)) and int(span[1]) < int(span[2]):
        return f"int({span[1]}..{span[2]})"
    parts = word.split("/")
    if parts[1:] and all(part.isalnum() or part in ("+", "-") for part in parts):
        return " | ".join(parts)
    return _KINDS.get(word.lower())


def _is_type(schema: Schema, word: str) -> bool:
    """The types of a TDL grammar do not count, since they name all its atoms too."""
    return word in schema.hierarchy.declared and not schema.conventions.is_conjunctive(word)


def _are_types(schema: Schema, decl: TypeDecl, feature: FeatureDecl, symbols: list[v.Symbol]) -> bool:
    """Whether the symbols name types, and are no tags, as in `pos: noun | verb` above the types of these names."""
    named = [each.value for each in symbols if _is_type(schema, each.value)]
    if not named or any(each.value not in named and each.value.lower() not in _FILLERS for each in symbols):
        return False
    # As types, these would have to hold one another without end.
    whole = len(named) == len(feature.range.parts if isinstance(feature.range, v.Alt) else [feature.range])
    endless = whole and not (feature.optional or feature.org or isinstance(feature.range, v.Every))
    return not (endless and all(schema.is_subtype(name, decl.name) for name in named))


def _is_inherited(schema: Schema, decl: TypeDecl, name: str, symbols: dict[Value, str]) -> bool:
    """Whether a base type has these symbols in the range of the feature, so that this one only narrows it."""
    declared = schema.hierarchy.declared
    above = [declared[each] for each in declared if each != decl.name and schema.is_subtype(decl.name, each)]
    ranges = [each.range for base in above for each in base.features if each.name == name]
    return any(symbols.keys() <= {*top_parts(each, negated=False)} for each in ranges)
