"""For `--by-datcat`: the names within one feature system that point to the same data category, and so are one name."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from fslogic.model.alternation import as_written
from fslogic.model.binding import bind
from fslogic.model.datcat import FEATURE, Scope, each_declared, each_name, primed
from fslogic.model.declarations import Declarations, FeatureDecl, TypeDecl
from fslogic.model.printing import bare_spelling
from fslogic.model.rereading import without_spellings
from fslogic.model.schema import Schema
from fslogic.model.values import Atom, Structure, Symbol, Value, rewrite, walk

#: A kind of name, and the address that stands for all those which some name of that kind has together.
_Category = tuple[str, str]
_Read = Callable[[Value], Value]


class Synonyms:
    """Gives each category of a system one spelling. `apart` is the system with its names as they are written."""

    def __init__(self, apart: Schema) -> None:
        self.apart = apart
        self._links: dict[_Category, _Category] = {}
        uses: list[tuple[Scope, Atom, list[str]]] = []

        def note(scope: Scope, name: Atom, addresses: list[str]) -> Atom:
            uses.append((scope, name, addresses))
            for address in addresses[1:]:
                self._link((scope[0], addresses[0]), (scope[0], address))
            return name

        self._spellings: dict[_Category, Atom] = {}
        #: The categories that a name has in one scope.
        self._meanings: dict[tuple[Scope, Atom], set[_Category]] = {}
        # Features come first, since the scope of a value is its feature.
        for kinds in ("type", "feature"), ("value",):
            uses.clear()
            each_declared(apart, lambda scope, name, found: self._respell(scope, note(scope, name, found), found))
            self._choose([use for use in uses if use[0][0] in kinds])

    def __bool__(self) -> bool:
        return bool(self._spellings)

    def _root(self, category: _Category) -> _Category:
        while category in self._links:
            category = self._links[category]
        return category

    def _link(self, one: _Category, other: _Category) -> None:
        if self._root(one) != self._root(other):
            self._links[self._root(other)] = self._root(one)

    def _choose(self, uses: list[tuple[Scope, Atom, list[str]]]) -> None:
        """A category is spelled by the first of its names that means nothing else wherever it would come to stand."""
        places: dict[_Category, dict[tuple[Scope, Atom], None]] = {}
        for scope, name, addresses in uses:
            meanings = self._meanings.setdefault((scope, name), set())
            if addresses:
                meanings.add(category := self._root((scope[0], addresses[0])))
                places.setdefault(category, {})[scope, name] = None
        given: set[tuple[Scope, Atom]] = set()
        for category, found in places.items():
            names, scopes = list(dict.fromkeys(name for _, name in found)), {scope for scope, _ in found}
            for name in _candidates(names) if len(names) > 1 else ():
                wanted = {(scope, name) for scope in scopes}
                if not wanted & given and all(self._meanings.get(each, {category}) == {category} for each in wanted):
                    self._spellings[category] = name
                    given |= wanted
                    break

    def _respell(self, scope: Scope, name: Atom, addresses: list[str]) -> Atom:
        """A name that names no category itself has the one that it has elsewhere in its scope."""
        own = [self._root((scope[0], address)) for address in addresses]
        known = self._meanings.get((scope, name), set())
        found = own or (list(known) if len(known) == 1 else [])
        return next((self._spellings[category] for category in found if category in self._spellings), name)

    def feature(self, name: str) -> str:
        """The name that a feature goes by."""
        respelled = self._respell(FEATURE, Symbol(name), [])
        return respelled.value if isinstance(respelled, Symbol) else name

    def description(self, marked: Value) -> Value:
        """A description with the categories that it inherits, in the one spelling."""
        return each_name(marked, self._respell, "")

    def respelled(self) -> Declarations:
        """Each declaration in the one spelling."""
        return each_declared(self.apart, self._respell)

    def declarations(self) -> Declarations:
        """The declarations in the one spelling. Types that are one have all that each of them declares."""
        respelled = self.respelled()
        types: dict[str, TypeDecl] = {}
        aliases = dict(respelled.aliases)
        for old, new in zip(self.apart.declarations.types, respelled.types, strict=True):
            aliases |= {old.name: new.name} if old.name != new.name else {}
            first = types.get(new.name, replace(new, features=(), rules=()))
            bases = tuple(base for base in dict.fromkeys(first.bases + new.bases) if base != new.name)
            features, rules = first.features + new.features, first.rules + new.rules
            types[new.name] = replace(first, bases=bases, features=features, rules=rules)
        return replace(respelled, types=tuple(types.values()), aliases=tuple(aliases.items()))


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


def _candidates(names: list[Atom]) -> Iterator[Atom]:
    yield from names
    name = names[0]
    while True:
        yield (name := primed(name))
