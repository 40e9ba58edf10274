"""For `--by-datcat`: names within one feature system that point to the same data category, and so count as one."""

from collections.abc import Iterator
from dataclasses import replace

from fslogic.model.declarations import Declarations, TypeDecl
from fslogic.model.values import Atom, Value
from fslogic.schema.datcat import FEATURE, Compiled, Scope, each_declared, each_name, primed, respelled_name

#: A kind of name, and the address that stands for all those which some name of that kind has together.
_Category = tuple[str, str]


class Synonyms:
    """Gives each category of a system one spelling. `apart` is the system with its names as they are written."""

    def __init__(self, apart: Compiled) -> None:
        self._apart = apart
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
        return respelled_name(self._respell, FEATURE, name, [])

    def description(self, marked: Value) -> Value:
        """A description with the categories that it inherits, in the one spelling."""
        return each_name(marked, self._respell, "")

    def respelled(self) -> Declarations:
        """Each declaration in the one spelling."""
        return each_declared(self._apart, self._respell)

    def declarations(self) -> Declarations:
        """The declarations in the one spelling. Types that are one have all that each of them declares."""
        respelled = self.respelled()
        types: dict[str, TypeDecl] = {}
        aliases = dict(respelled.aliases)
        for old, new in zip(self._apart.joined.types, respelled.types, strict=True):
            aliases |= {old.name: new.name} if old.name != new.name else {}
            first = types.get(new.name, replace(new, features=(), rules=()))
            bases = tuple(base for base in dict.fromkeys(first.bases + new.bases) if base != new.name)
            features, rules = first.features + new.features, first.rules + new.rules
            abstract = first.abstract or new.abstract
            types[new.name] = replace(first, bases=bases, features=features, rules=rules, abstract=abstract)
        return replace(respelled, types=tuple(types.values()), aliases=tuple(aliases.items()))


def _candidates(names: list[Atom]) -> Iterator[Atom]:
    yield from names
    name = names[0]
    while True:
        yield (name := primed(name))
