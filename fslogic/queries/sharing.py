"""A tag of TDL means one node, while a label asks only for equal values. Here the one is reduced to the other.

In a copy of the grammar, each structure has a further feature whose value is any symbol, and each string is such a
structure. Two places are then bound to be equal only if the grammar makes them one node.

Equal values can always be taken for one node. So a structure that fits by value also fits by node, and the copy is
needed only where none does, for a description that denies some sharing.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from fslogic.model import values as v
from fslogic.model.declarations import FeatureDecl, TypeDecl
from fslogic.model.errors import Undecided
from fslogic.model.labels import open_labels
from fslogic.model.limits import deep
from fslogic.model.paths import FeaturePath, show_path
from fslogic.model.values import Structure, Value
from fslogic.reasoner.induction.domain import Domain
from fslogic.reasoner.induction.proofs import NoTree
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.schema import Schema, Source

# No name of TDL has a space.
_NODE, _TEXT, _QUOTED = " NODE", " TEXT", " quoted"


class ByNode:
    """The questions of a `Reasoner`, where a label on values of a TDL grammar asks for one node.

    After `find`, `unshared` has two paths at which the structure is equal but not shared, if it fits only so.
    If `finite`, only structures without a cycle count.
    """

    def __init__(self, schema: Schema, finite: bool = False) -> None:
        self._schema, self._finite = schema, finite
        self._reasoner = Domain(reasoner_for(schema), finite)
        self.unshared: tuple[str, ...] = ()

    @deep
    def find(self, description: Value) -> Value | None:
        self.unshared = ()
        if not denies_sharing(self._schema, description):
            return self._reasoner.find(description)
        with suppress(Undecided):
            if found := self._reasoner.find(description):
                return found
        copy = _copy_for(self._schema, description)
        found = Domain(copy.reasoner, self._finite).find(copy.description(description))
        if found is None:
            return None
        self.unshared = next(_equal_but_apart(description, found), ())
        return _plain(found)

    def exists(self, description: Value) -> bool:
        if not denies_sharing(self._schema, description):
            return self._reasoner.exists(description)
        return self.find(description) is not None

    def rules_out(self, description: Value) -> bool:
        if not denies_sharing(self._schema, description):
            return self._reasoner.rules_out(description)
        with suppress(Undecided):
            return not self.exists(description)
        return False

    def proof(self, description: Value) -> NoTree | None:
        """That of `Domain`. One that needs the copy is not shown, since its lemmas would speak of the copy."""
        return None if denies_sharing(self._schema, description) else self._reasoner.proof(description)

    @deep
    def conflict(self, description: Value) -> list[Source]:
        if not denies_sharing(self._schema, description):
            return self._reasoner.conflict(description)
        copy = _copy_for(self._schema, description)
        sources = Domain(copy.reasoner, self._finite).conflict(copy.description(description))
        return [each for source in sources for each in copy.own(source)]


def denies_sharing(schema: Schema, description: Value) -> bool:
    """Whether it can matter to a description that a tag means one node."""
    if not schema.conventions.any_conjunctive:
        return False
    denials = [part for part in v.walk(description) if isinstance(part, v.Not)]
    return any(isinstance(part, v.Label) for denial in denials for part in v.walk(denial))


def by_value(schema: Schema, description: Value) -> tuple[Schema, Value]:
    """A question in which labels ask for equal values, and that has the answer which this one has by node."""
    if not denies_sharing(schema, description):
        return schema, description
    copy = _copy_for(schema, description)
    return copy.reasoner.schema, copy.description(description)


class _Identified:
    """The copy of a schema, in which strings stay as they are."""

    _quotes = False

    def __init__(self, schema: Schema) -> None:
        self._original, declared, string = schema, schema.joined, schema.hierarchy.resolve("*string*")
        types = [self._type(decl) if decl.name in declared.grammar else decl for decl in declared.types]
        if self._quotes:
            types.append(TypeDecl(_QUOTED, (string,), (FeatureDecl(_TEXT, v.Kind("string"), False),), generated=True))
        declared = replace(declared, types=tuple(types), grammar=declared.grammar | {_QUOTED})
        self.reasoner = reasoner_for(Schema(declared, replace(schema.options, by_datcat=False)))

    def _type(self, decl: TypeDecl) -> TypeDecl:
        if not decl.bases:
            decl = replace(decl, features=(*decl.features, FeatureDecl(_NODE, v.Kind("symbol"), False)))
        if not self._quotes or not any(map(_has_string, _said(decl))):
            return decl
        features = tuple(replace(each, range=v.rewrite(each.range, _quoted)) for each in decl.features)
        rules = tuple(replace(each, right=v.rewrite(each.right, _quoted)) for each in decl.rules)
        return replace(decl, features=features, rules=rules)

    def description(self, value: Value) -> Value:
        def change(part: Value) -> Value:
            if isinstance(part, v.StringTest) or part == v.Kind("string"):
                return v.Alt((part, Structure(_QUOTED, {_TEXT: part})))
            return _quoted(part)

        return v.rewrite(value, change) if self._quotes else value

    def own(self, source: Source) -> list[Source]:
        """The declaration that this one is the copy of, if there is one."""
        if source.owner == _QUOTED:
            return []
        ours, theirs = self.reasoner.schema.compiler, self._original.compiler
        pairs: list[tuple[Source, Source]] = [
            *zip(ours.own_features(source.owner), theirs.own_features(source.owner), strict=False),
            *zip(ours.own_constraints(source.owner), theirs.own_constraints(source.owner), strict=True),
        ]
        return [original for copy, original in pairs if copy is source]


class _WithStrings(_Identified):
    """The copy in which strings are structures too."""

    _quotes = True


def _copy_for(schema: Schema, description: Value) -> _Identified:
    """Strings stay as they are where a type from another file may have a say, since that knows them only so."""
    hierarchy, grammar = schema.hierarchy, schema.joined.grammar
    is_alone = schema.conventions.all_conjunctive or (
        schema.conventions.all_implicit(description) and grammar.issuperset(schema.subtypes("*top*"))
    )
    kind = _WithStrings if is_alone and hierarchy.resolve("*string*") in grammar else _Identified
    copy = schema.attached.get(kind)
    if not isinstance(copy, _Identified):
        copy = schema.attached[kind] = kind(schema)
    return copy


def _said(decl: TypeDecl) -> list[Value]:
    return [*(each.range for each in decl.features), *(each.right for each in decl.rules)]


def _has_string(statement: Value) -> bool:
    """A statement of TDL that has a string is one path."""
    while isinstance(statement, Structure) and len(statement.features) == 1:
        (statement,) = statement.features.values()
    return isinstance(statement, v.String)


def _quoted(part: Value) -> Value:
    return Structure(_QUOTED, {_TEXT: part}) if isinstance(part, v.String) else part


def _plain(witness: Value) -> Value:
    def change(part: Value) -> Value:
        if not isinstance(part, Structure) or _NODE not in part.features:
            return part
        if part.type == _QUOTED:
            return part.features[_TEXT]
        return Structure(part.type, {name: each for name, each in part.features.items() if name != _NODE})

    return v.rewrite(witness, change)


def _equal_but_apart(description: Value, witness: Value) -> Iterator[tuple[str, str]]:
    """The pairs of paths with one label at which a witness in the copy differs only in which nodes it has."""
    paths: dict[tuple[str, int], list[FeaturePath]] = {}
    scopes = dict.fromkeys(open_labels(description), 0)
    waiting: list[tuple[Value, FeaturePath, dict[str, int]]] = [(description, (), scopes)]
    for part, path, scopes in waiting:
        if isinstance(part, v.Label):
            paths.setdefault((part.name, scopes[part.name]), []).append(path)
        elif isinstance(part, Structure):
            waiting += [(inner, (*path, name), scopes) for name, inner in part.features.items()]
        elif isinstance(part, v.Not):
            waiting.append((part.item, path, dict.fromkeys(open_labels(part.item), len(waiting)) | scopes))
        elif isinstance(part, v.Alt | v.And):
            waiting += [(inner, path, scopes) for inner in part.items]
    for one, other in (pair for group in paths.values() for pair in combinations(group, 2)):
        here, there = _at(witness, one), _at(witness, other)
        if here and there and here != there and _plain(here) == _plain(there):
            yield show_path(one), show_path(other)


def _at(value: Value | None, path: FeaturePath) -> Value | None:
    for name in path:
        value = value.features.get(name) if isinstance(value, Structure) else None
    return value
