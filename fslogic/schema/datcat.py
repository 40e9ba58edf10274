"""Data categories: inheriting them from declarations, and taking names with the same category as the same."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol
from weakref import WeakKeyDictionary

from fslogic.model import values as v
from fslogic.model.declarations import Declarations, FeatureDecl, TypeDecl
from fslogic.model.findings import Finding, Reason
from fslogic.model.limits import deep
from fslogic.model.paths import show_path
from fslogic.model.places import Place
from fslogic.model.values import Value
from fslogic.schema.expectations import Expectation
from fslogic.schema.hierarchy import Hierarchy
from fslogic.schema.inheritance import Compiler


class Compiled(Protocol):
    """What is needed here of a `Schema`, which itself needs the categories to join its synonyms."""

    joined: Declarations
    hierarchy: Hierarchy
    compiler: Compiler


def _addresses(datcat: v.Datcat) -> list[str]:
    return [address for _, address in datcat]


def _of_feature(datcat: v.Datcat) -> list[str]:
    """On an `f` or `fDecl`, `valueDatcat` is about the value, and the other attributes about the feature."""
    return [address for name, address in datcat if name != "valueDatcat"]


def has_categories(declarations: Declarations) -> bool:
    """Whether any type, feature or value in a range names a data category."""
    return any(
        decl.datcat or any(f.datcat or any(part.datcat for part in v.walk(f.range)) for f in decl.features)
        for decl in declarations.types
    )


@deep
def inherit(schema: Compiled, value: Value, type_name: str | None = None) -> Value:
    """The description, with the declared categories on each structure, feature and atom that names none itself."""
    return _Inheritance(schema).value(value, schema.compiler.binder.root(type_name), ())


@deep
def mismatches(schema: Compiled, value: Value, type_name: str | None = None) -> list[Finding]:
    """A warning for each part of the description that names other categories than its declaration does."""
    inheritance = _Inheritance(schema)
    inheritance.value(value, schema.compiler.binder.root(type_name), ())
    return inheritance.findings


_CATEGORIZED: WeakKeyDictionary[Expectation, dict[Value, list[Value]]] = WeakKeyDictionary()


def _categorized(expected: Expectation) -> dict[Value, list[Value]]:
    """The atoms of the ranges that name a category."""
    if expected in _CATEGORIZED:
        return _CATEGORIZED[expected]
    found: dict[Value, list[Value]] = {}
    for value in expected.ranges:
        for part in v.walk(value, lambda part: isinstance(part, v.Structure)):
            if part.datcat:
                found.setdefault(part, []).append(part)
    _CATEGORIZED[expected] = found
    return found


class _Inheritance:
    def __init__(self, schema: Compiled) -> None:
        self.schema = schema
        self.findings: list[Finding] = []
        self.path: list[str] = []
        self.type_name: str | None = None
        self.done: dict[tuple[int, int], tuple[Value, Expectation]] = {}

    def value(self, value: Value, expected: Expectation, given: v.Datcat) -> Value:
        """`given` is what the `f` says of the category of its value."""
        if isinstance(value, v.Atom):
            return self.atom(value, expected, given)
        if (id(value), id(expected)) not in self.done:
            if isinstance(value, v.Structure):
                result: Value = self.structure(value, expected)
            else:
                members = isinstance(value, v.Collection | v.Every | v.Merge)
                inner = expected.member if members else expected.inside(value)
                result = value.with_parts([self.value(part, inner, () if members else given) for part in value.parts])
            self.done[id(value), id(expected)] = result, expected
        return self.done[id(value), id(expected)][0]

    def atom(self, atom: v.Atom, expected: Expectation, given: v.Datcat) -> Value:
        declared = []
        if expected.ranges:
            meant = (expected.either if expected.org else expected).respell(atom)
            declared = _categorized(expected).get(meant, [])
        stated = [(_addresses(part.datcat), part.place) for part in declared]
        own = atom.datcat or given
        datcat = own or self.inherited(stated)
        self.compare(f"the value {atom}", _addresses(own), stated, atom.place)
        return atom if datcat == atom.datcat else replace(atom, datcat=datcat)

    def structure(self, value: v.Structure, expected: Expectation) -> v.Structure:
        written = value.type and self.schema.compiler.binder.type_name(value.type)
        types = expected.types(written)
        self.type_name = self.type_name or written
        decl = self.schema.hierarchy.declared.get(types[0]) if len(types) == 1 else None
        stated = [(_addresses(decl.datcat), decl.place)] if decl else []
        if decl and (written or not self.schema.hierarchy.children.get(decl.name)):
            self.compare(f"the type {decl.name}", _addresses(value.datcat), stated, value.place)
        datcat = value.datcat or (self.inherited(stated) if written else ())
        features, sites = {}, {}
        for name, item in value.features.items():
            below, site = expected.below(written, name), (value.sites or {}).get(name, v.Site())
            stated = [(_of_feature(f.decl.datcat), f.place) for f in below.features if f.decl]
            self.path.append(name)
            own = _of_feature(site.datcat)
            self.compare(f"the feature {name}", own, stated, value.place_of(name))
            sites[name] = site if own else site._replace(datcat=self.inherited(stated) + site.datcat)
            given = () if isinstance(item, v.Several) else tuple(p for p in site.datcat if p[0] == "valueDatcat")
            features[name] = self.value(item, below, given)
            self.path.pop()
        return replace(value, features=features, sites=sites, datcat=datcat)

    def inherited(self, stated: list[tuple[list[str], Place | None]]) -> v.Datcat:
        """The categories of the nearest declaration that has any; that is the last."""
        nearest = next((addresses for addresses, _ in reversed(stated) if addresses), [])
        return tuple(("datcat", address) for address in nearest)

    def compare(
        self, what: str, own: list[str], stated: list[tuple[list[str], Place | None]], at: Place | None
    ) -> None:
        stated = [(addresses, place) for addresses, place in stated if addresses]
        if own and stated and not any(set(own) & set(addresses) for addresses, _ in stated):
            message = f"{what} names the data category {' '.join(own)}, but its declaration names another"
            because = tuple(Reason(place, f"it is declared with {' '.join(found)}") for found, place in stated)
            path = show_path(self.path) or None
            self.findings.append(Finding.of("datcat-mismatch", message, at, self.type_name, path, because))


#: What a name is of: a type, a feature, or a value of the feature that is named beside it.
Scope = tuple[str, str]
TYPE, FEATURE = ("type", ""), ("feature", "")

#: Gives a name, as an atom, the spelling that it is to have: from its scope, itself and its categories.
_Respell = Callable[[Scope, v.Atom, list[str]], v.Atom]


def primed(name: v.Atom) -> v.Atom:
    """A spelling for a name whose own has gone to something else."""
    return v.Symbol(f"{name.value if isinstance(name, v.Symbol | v.String) else name}′")


def respelled_name(respell: _Respell, scope: Scope, name: str, addresses: list[str]) -> str:
    respelled = respell(scope, v.Symbol(name), addresses)
    return respelled.value if isinstance(respelled, v.Symbol) else name


def _repeated(*values: Value) -> Value:
    """Two names for one feature in one structure are a repeated `f`."""
    items = [each.items if isinstance(each, v.Several) and each.repeated else (each,) for each in values]
    return v.Several(sum(items, ()), repeated=True, place=values[-1].place)


@deep
def each_name(root: Value, respell: _Respell, feature: str) -> Value:
    """The description with each type, feature and atom respelled."""
    done: dict[tuple[int, str], Value] = {}

    def visit(value: Value, feature: str) -> Value:
        if (id(value), feature) not in done:
            done[id(value), feature] = change(value, feature)
        return done[id(value), feature]

    def change(value: Value, feature: str) -> Value:
        if isinstance(value, v.Atom):
            new = respell(("value", feature), value, _addresses(value.datcat))
            # Where a range lacks the symbol, a bare word is still read as it was spelled.
            spelling = value.spelling if isinstance(new, v.Symbol) and isinstance(value, v.Symbol) else new.spelling
            return value if new == value else replace(new, place=value.place, datcat=value.datcat, spelling=spelling)
        if isinstance(value, v.Some):
            names = tuple(dict.fromkeys(respelled_name(respell, FEATURE, name, []) for name in value.features))
            return replace(value, features=names, item=visit(value.item, names[0] if names else feature))
        if not isinstance(value, v.Structure):
            parts = [visit(part, feature) for part in value.parts]
            atoms = isinstance(value, v.Alt) and [part for part in value.parts if isinstance(part, v.Atom)]
            if atoms and len({part for part in parts if isinstance(part, v.Atom)}) < len(set(atoms)):
                joined = v.any_of(parts)
                return replace(joined, place=value.place, datcat=joined.datcat or value.datcat)
            return value.with_parts(parts)
        features: dict[str, Value] = {}
        sites = {}
        for old, item in value.features.items():
            site = (value.sites or {}).get(old, v.Site())
            name = respelled_name(respell, FEATURE, old, _of_feature(site.datcat))
            features[name] = _repeated(features[name], visit(item, name)) if name in features else visit(item, name)
            sites[name] = site
        type_name = value.type and respelled_name(respell, TYPE, value.type, _addresses(value.datcat))
        return replace(value, type=type_name, features=features, sites=sites)

    return visit(root, feature)


def each_declared(schema: Compiled, respell: _Respell) -> Declarations:
    """The declarations with each name respelled, wherever it stands."""

    def type_name(name: str) -> str:
        decl = schema.hierarchy.declared.get(schema.hierarchy.resolve(name))
        return respelled_name(respell, TYPE, decl.name, _addresses(decl.datcat)) if decl else name

    def side(value: Value, owner: str) -> Value:
        return each_name(inherit(schema, value, owner), respell, "")

    def feature(decl: FeatureDecl, owner: str) -> FeatureDecl:
        values: Sequence[Value] = [decl.range, *[case.value for case in decl.defaults]]
        sites = {decl.name: v.Site(decl.place, tuple(("datcat", address) for address in _of_feature(decl.datcat)))}
        holders = [side(v.Structure(None, {decl.name: value}, sites=sites), owner) for value in values]
        (name,) = holders[0].features if isinstance(holders[0], v.Structure) else (decl.name,)
        cases = tuple(
            replace(case, value=holder.parts[0], condition=case.condition and side(case.condition, owner))
            for case, holder in zip(decl.defaults, holders[1:], strict=True)
        )
        return replace(decl, name=name, range=holders[0].parts[0], defaults=cases)

    def whole(decl: TypeDecl) -> TypeDecl:
        return replace(
            decl,
            name=type_name(decl.name),
            bases=tuple(map(type_name, decl.bases)),
            features=tuple(feature(each, decl.name) for each in decl.features),
            rules=tuple(replace(r, left=side(r.left, decl.name), right=side(r.right, decl.name)) for r in decl.rules),
        )

    declarations = schema.joined
    aliases = tuple((alias, type_name(name)) for alias, name in declarations.aliases)
    return replace(declarations, types=tuple(map(whole, declarations.types)), aliases=aliases)
