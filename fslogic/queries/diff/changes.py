"""What one TDL grammar demands and another may not, and which types that can reach. Nothing here takes reasoning.

A structure is valid if each of its nodes obeys the definitions of its own type. So a structure of `mine` that `theirs`
rejects has a node of a type that `theirs` lacks, with a feature that it lacks there, or that breaks one of its
statements. A statement that `mine` makes of the same type in the same words holds, unless it names a type that has
lost subtypes. All sets of types are in the numbering of `mine`.
"""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import NamedTuple

from fslogic.model.declarations import TypeDecl
from fslogic.model.findings import Reason
from fslogic.model.heads import Heads
from fslogic.model.values import And, Structure, Value, rewrite, walk
from fslogic.queries.explain import cite
from fslogic.schema.bounds import describe
from fslogic.schema.schema import Feature, Schema, Source


class Obligation(NamedTuple):
    """Something that `theirs` asks of a node. `cause` is the type whose definition changed.

    The `statement` is in the words of `theirs`, and `meant` in those of `mine`. Without them, no node obeys.
    """

    reason: Reason
    cause: str
    statement: Value | None = None
    meant: Value | None = None


def reworded(old: Schema, new: Schema) -> set[str]:
    """The types of both grammars whose own features or statements are not written alike."""
    numbers: dict[Hashable, int] = {}
    done: dict[int, int] = {}

    def number(value: Value) -> int:
        """Equal for equal terms. Most parts stand in many statements, so this is far quicker than comparing those."""
        if id(value) not in done:
            key: Hashable = value
            if isinstance(value, Structure):
                key = (value.type, *value.features, *[number(part) for part in value.parts])
            done[id(value)] = numbers.setdefault(key, len(numbers))
        return done[id(value)]

    def words(decl: TypeDecl) -> list[Hashable]:
        return [*[(each.name, number(each.range)) for each in decl.features], *[number(r.right) for r in decl.rules]]

    ours, others = old.hierarchy.declared, new.hierarchy.declared
    return {name for name, decl in ours.items() if name in others and words(decl) != words(others[name])}


class Changes:
    """`reach` has each type whose structures may have a node that `theirs` rejects, by what ranges allow."""

    def __init__(self, mine: Schema, theirs: Schema, reworded: set[str]) -> None:
        self._mine, self._theirs, self._reworded = mine, theirs, reworded
        hierarchy = self._hierarchy = mine.hierarchy
        self._their_below = self._their_subtypes()
        self._common = reduce(or_, self._their_below.values(), 0)
        shared = [name for name in mine.names if name in self._their_below]
        #: The types that have other written supertypes, and those that have other subtypes through that.
        self._rehung = sum(hierarchy.bit(name) for name in shared if _parents(mine, name) != _parents(theirs, name))
        self._moved = {name for name, types in self._their_below.items() if types != self._my_below(name)}
        self._moved |= self._their_below.keys() - hierarchy.declared.keys()
        self._demands: dict[str | None, list[Obligation]] = {}
        for name in theirs.names:
            self._note_statements(name)
        self._note_features()
        for name in [name for name in mine.names if name not in self._their_below]:
            self._demands[name] = [Obligation(Reason(None, f"there is no type {name}"), self._maker(name))]
        self.reach = self._holders(sum(map(hierarchy.bit, self._demands)))

    def demands(self, name: str) -> list[Obligation]:
        """Those that a node of exactly this type may break. What changed in its own definition comes first."""
        return sorted(self._demands.get(name, ()), key=lambda demand: demand.cause != name)

    def strays(self, name: str) -> Iterator[tuple[str, str]]:
        """The subtypes of a type that `theirs` has too, but not below it, each with the type at fault.

        That is the type itself where it has lost a child, and these come first.
        """
        strays = self._strays(name)
        rehung = list(filter(None, self._hierarchy.names(strays & self._rehung)))
        yield from ((each, name) for each in rehung if name in self._hierarchy.bases[each])
        yield from ((each, each) for each in rehung if name not in self._hierarchy.bases[each])
        yield from ((each, self._maker(each)) for each in filter(None, self._hierarchy.names(strays & ~self._rehung)))

    def _strays(self, name: str) -> int:
        return self._my_below(name) & ~self._their_below.get(name, 0)

    def _their_subtypes(self) -> dict[str, int]:
        mine, theirs = self._hierarchy, self._theirs.hierarchy
        if mine.bases == theirs.bases:
            return {name: mine.below(name) for name in theirs.declared}
        below = {name: mine.bit(name) if name in mine.declared else 0 for name in theirs.declared}
        for name in sorted(below, key=lambda name: theirs.below(name).bit_count()):
            for base in theirs.bases[name]:
                below[base] |= below[name]
        return below

    def _my_below(self, name: str) -> int:
        """Types that `theirs` lacks are left out: it rejects their nodes anyway, whatever a statement says of them."""
        return self._hierarchy.below(name) & self._common if name in self._hierarchy.declared else 0

    def _note(self, types: int, demand: Obligation) -> None:
        for name in self._hierarchy.names(types):
            self._demands.setdefault(name, []).append(demand)

    def _note_statements(self, owner: str) -> None:
        if not (self._moved or owner in self._reworded):
            return
        governed = self._their_below[owner]
        newly = governed & ~self._my_below(owner)
        ours = {_said(source) for source in _own(self._mine, owner)} if owner in self._reworded else None
        for source in _own(self._theirs, owner):
            statement = _said(source)
            named = [part.type for part in walk(statement) if isinstance(part, Structure)] if self._moved else []
            moved = [name for name in named if name is not None and name in self._moved]
            strays = reduce(or_, map(self._strays, moved), 0)
            if ours is not None and statement not in ours:
                types, cause = governed, owner
            elif owner not in self._hierarchy.declared:
                types, cause = governed, None
            elif strays:
                types, cause = governed, self._first_rehung(strays)
            else:
                types, cause = newly, None
            if types:
                meant = rewrite(statement, self._in_my_terms) if moved else statement
                demand = Obligation(cite([source])[0], cause or owner, statement, meant)
                if cause:
                    self._note(types, demand)
                else:
                    self._note_inherited(types, demand)

    def _note_inherited(self, types: int, demand: Obligation) -> None:
        """For a demand that is new to these types since one of their supertypes has other parents."""
        for name in filter(None, self._hierarchy.names(types & self._rehung)):
            below = types & (self._hierarchy.below(name) | self._their_below[name])
            self._note(below, demand._replace(cause=name))
            types &= ~below
        self._note(types, demand)

    def _note_features(self) -> None:
        for owner, decl in self._hierarchy.declared.items():
            for feature in decl.features:
                having = (self._their_below[name] for name in self._theirs.compiler.declarers(feature.name))
                types = self._my_below(owner) & ~reduce(or_, having, 0)
                for name in filter(None, self._hierarchy.names(types)):
                    cause = owner if owner in self._reworded else self._maker(name)
                    place = self._theirs.hierarchy.declared[name].place
                    reason = Reason(place, f"{name} has no feature {feature.name}")
                    self._demands.setdefault(name, []).append(Obligation(reason, cause))

    def _first_rehung(self, types: int) -> str | None:
        return next(iter(self._hierarchy.names(types & self._rehung)), None)

    def _maker(self, name: str) -> str:
        """A written type whose place in the hierarchy gives this one its own."""
        hierarchy = self._hierarchy
        if not hierarchy.declared[name].generated and name not in self._their_below:
            return name
        changed = self._rehung | ~self._common
        above = (each for each in reversed(hierarchy.ancestors(name)) if hierarchy.bit(each) & changed)
        below = filter(None, hierarchy.names(hierarchy.below(name) & changed))
        return next((each for each in (*above, *below) if not hierarchy.declared[each].generated), name)

    def _in_my_terms(self, part: Value) -> Value:
        if not isinstance(part, Structure) or part.type is None or part.type not in self._moved:
            return part
        types = self._their_below[part.type]
        if part.type in self._hierarchy.declared:
            types |= self._hierarchy.below(part.type) & ~self._common
        return And((describe(Heads(types=types), self._hierarchy), replace(part, type=None)))

    def _holders(self, types: int) -> int:
        mine = self._mine
        features = [(owner, each) for owner, decl in self._hierarchy.declared.items() for each in decl.features]
        ranges = [(self._hierarchy.below(owner), mine.bounds(each.range).upper.types) for owner, each in features]
        before = 0
        while types != before:
            before = types
            types = reduce(or_, (holders for holders, held in ranges if held & before), before)
        return types


def _parents(schema: Schema, name: str) -> set[str]:
    declared = schema.hierarchy.declared
    bases = () if declared[name].generated else declared[name].bases
    return {base for base in bases if not declared[base].generated}


def _own(schema: Schema, name: str) -> list[Source]:
    return [*schema.compiler.own_features(name), *schema.compiler.own_constraints(name)]


def _said(source: Source) -> Value:
    return Structure(None, {source.name: source.range}) if isinstance(source, Feature) else source.right
