"""For `--by-datcat`: descriptions and whole systems in the spelling of another system, or in their own again."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from fslogic.model.declarations import Declarations, FeatureDecl, TypeDecl
from fslogic.model.values import Atom, Structure, Value, bare_spelling, rewrite, walk
from fslogic.schema.alternation import as_written
from fslogic.schema.datcat import Scope, each_declared, each_name, inherit, primed
from fslogic.schema.rereading import without_spellings
from fslogic.schema.schema import Schema, bind

_Read = Callable[[Value], Value]


def respell_descriptions(
    schema: Schema, descriptions: Iterable[tuple[Value, Declarations]], type_name: str | None = None
) -> list[Value]:
    """For `--by-datcat`: descriptions as written, each with its document's declarations, in one vocabulary.

    A category is spelled as the schema does, or else as the first description that names it. One that is
    untyped is read as one of `type_name`.
    """
    vocabulary = _Spellings()
    each_declared(schema, vocabulary.learn)
    respelled = []
    for raw, declarations in descriptions:
        own = schema if declarations is schema.declarations or not declarations.types else Schema(declarations)
        marked = inherit(own.apart, raw, type_name if own is schema else None)
        marked = inherit(schema, schema.synonyms.description(marked), type_name) if schema.synonyms else marked
        each_name(marked, vocabulary.survey, "")
        respelled.append(each_name(marked, vocabulary.respell, ""))
        each_name(respelled[-1], vocabulary.learn, "")
        vocabulary.taken.clear()
    return respelled


def respell_schema(schema: Schema, like: Schema) -> Schema:
    """For `--by-datcat`: the same feature system, with each category spelled as the other system does."""
    vocabulary = _Spellings()
    each_declared(like, vocabulary.learn)
    each_declared(schema, vocabulary.survey)
    return Schema(each_declared(schema, vocabulary.respell), schema.options)


class _Spellings:
    """The spellings of categories."""

    def __init__(self) -> None:
        self.spellings: dict[tuple[Scope, str], list[Atom]] = {}
        #: The spellings that are given to other names in what is being respelled.
        self.taken: set[tuple[Scope, Atom]] = set()

    def learn(self, scope: Scope, name: Atom, addresses: list[str]) -> Atom:
        for address in addresses:
            for key in (scope, (scope[0], "")):
                known = self.spellings.setdefault((key, address), [])
                known += [name] * (name not in known)
        return name

    def _known(self, scope: Scope, name: Atom, addresses: list[str]) -> Atom | None:
        for key in (scope, (scope[0], "")):
            if known := [each for address in addresses for each in self.spellings.get((key, address), [])]:
                return name if name in known else known[0]
        return None

    def survey(self, scope: Scope, name: Atom, addresses: list[str]) -> Atom:
        known = self._known(scope, name, addresses) or name
        if known != name:
            self.taken.add((scope, known))
        return known

    def respell(self, scope: Scope, name: Atom, addresses: list[str]) -> Atom:
        """The known spelling. A name without one steps aside if its own has gone to another category."""
        known = self._known(scope, name, addresses)
        if known is None and (scope, name) in self.taken:
            return primed(name)
        return known or name


def for_writing(schema: Schema) -> Schema:
    """The system with its names as they are written, for a writer that settles the kinds of bare words.

    A rule, default or range in which an atom has its kind from the range of a synonym is given as it is read. An atom
    that such a range would give another kind, if it were printed bare, becomes `exact`.
    """
    if not schema.synonyms:
        return schema
    apart = schema.apart

    def kinds(bound: Value) -> set[object]:
        return {(part.place, type(part)) for part in walk(bound) if isinstance(part, Atom)}

    def settled(written: Value, joined: Value, read_apart: _Read, read: _Read) -> Value:
        bound = read(joined)
        if kinds(read_apart(written)) != kinds(bound):
            written = joined = without_spellings(as_written(schema, bound))
        return written if kinds(read(rewrite(joined, _bare))) == kinds(bound) else rewrite(written, _exact)

    def whole(old: TypeDecl, new: TypeDecl) -> TypeDecl:
        def side(written: Value, joined: Value) -> Value:
            read_apart = partial(bind, apart, type_name=old.name, role="rule")
            return settled(written, joined, read_apart, partial(bind, schema, type_name=new.name, role="rule"))

        def feature(written: FeatureDecl, joined: FeatureDecl) -> FeatureDecl:
            read_apart = partial(apart.compiler.binder.bind_default, owner=old.name, name=written.name, notes=[])
            read = partial(schema.compiler.binder.bind_default, owner=new.name, name=joined.name, notes=[])
            cases = []
            for one, other in zip(written.defaults, joined.defaults, strict=True):
                condition = one.condition and other.condition and side(one.condition, other.condition)
                cases.append(replace(one, value=settled(one.value, other.value, read_apart, read), condition=condition))
            values = written.range
            if any(isinstance(part, Structure) and part.features for part in walk(values)):
                values = settled(values, joined.range, *[partial(bind, each, role="range") for each in (apart, schema)])
            return replace(written, range=values, defaults=tuple(cases))

        rules = [
            replace(one, left=side(one.left, other.left), right=side(one.right, other.right))
            for one, other in zip(old.rules, new.rules, strict=True)
        ]
        return replace(old, features=tuple(map(feature, old.features, new.features)), rules=tuple(rules))

    types = tuple(map(whole, apart.declarations.types, schema.synonyms.respelled().types))
    return Schema(replace(apart.declarations, types=types), apart.options)


def _bare(part: Value) -> Value:
    """An atom as it is read again from the notation."""
    return replace(part, spelling=bare_spelling(part)) if isinstance(part, Atom) and part.spelling is None else part


def _exact(part: Value) -> Value:
    return replace(part, exact=True) if isinstance(part, Atom) and part.spelling is None else part
