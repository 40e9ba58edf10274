"""Which structures a question is about, and how far to unfold them until the answer is certain."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

from fslogic.counting.formula.cells import Target, Wanted
from fslogic.counting.formula.extent import Extent, portions
from fslogic.counting.formula.families import Family
from fslogic.counting.pumping import Pump, levels
from fslogic.counting.spaces import Attempt, Beyond, Nested, Space
from fslogic.engines.choice import ENGINES
from fslogic.model.errors import InputError, Undecided
from fslogic.model.findings import near_miss
from fslogic.model.heads import Heads
from fslogic.model.labels import conjoin
from fslogic.model.lazy import cached_property
from fslogic.model.limits import check_time
from fslogic.model.values import ANY, NOTHING, Structure, Value, any_of, walk
from fslogic.reasoner.sequences import calls_for_sorts
from fslogic.reasoner.statuses import statuses
from fslogic.schema.bounds import describe
from fslogic.schema.ranges import ranges_for
from fslogic.schema.schema import Schema

#: The levels of recursion, and the members of collections that rules look into, at each attempt.
LEVELS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
#: Finitely many trees with more levels than this are counted state by state, where that can be done.
_UNFOLDED = 4
#: How far to look for rows that need no description of a nested type, once the count is known to be infinite.
_ROW_LEVELS = 4
#: How many structures are tried for growing: at each attempt, and without any.
_HINTS, _SIMPLEST = 3, 12
#: The levels that are tried ahead where there are merges, while the formula has no more than so many gates.
_SOON, _SMALL_FORMULA = (3, 4, 6, 8), 5000


class Outcome(NamedTuple):
    """The last attempt. If `whole`, its space holds all the structures; otherwise there are infinitely many.

    With a `census`, it is that which holds them all.
    """

    space: Space
    whole: bool
    census: Family | None = None

    @property
    def members(self) -> Family:
        return self.census or self.space

    @property
    def infinite(self) -> bool:
        return not self.whole or self.members.infinite


@dataclass(frozen=True)
class Selection:
    """The valid acyclic structures of a type that fit `where`, cut down to the features in `only`."""

    schema: Schema
    type: str
    where: Value | None = None
    only: Sequence[str] | None = None
    max_depth: int | None = None
    max_size: int | None = None
    engine: str = "auto"
    #: The types that a part of the selection is confined to.
    portion: int = -1
    #: Where the spaces of nested types are kept for other selections of this schema and engine.
    nested: Nested | None = None

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise InputError(f"there is no engine '{self.engine}'; the engines are: {', '.join(ENGINES)}")
        for label, bound in ("depth", self.max_depth), ("size", self.max_size):
            if bound is not None and bound < 0:
                raise InputError(f"the bound on {label} is {bound}, and must not be negative")
        object.__setattr__(self, "type", self.schema.require(self.type))

    def parts(self) -> list["Selection"]:
        """Selections that share out the structures of this one by their types."""
        found = portions(self.types)
        return [replace(self, portion=types) for types in found] if self.only is None and len(found) > 1 else [self]

    @cached_property
    def types(self) -> int:
        """The types that a selected structure may have."""
        hierarchy = self.schema.hierarchy
        fitting = self.schema.bounds(self.where or ANY).upper.types
        return hierarchy.below(self.type) & hierarchy.instantiable & fitting & self.portion

    @cached_property
    def wanted(self) -> Wanted | None:
        if self.only is None:
            return None
        tree: dict[str, Any] = {}
        for text in [self.only] if isinstance(self.only, str) else self.only:
            *steps, last = self._path(text)
            inner: dict[str, Any] | None = tree
            for step in steps:
                inner = None if inner is None else inner.setdefault(step, {})
            if inner is not None:
                inner[last] = None
        return tree

    def _path(self, text: str) -> list[str]:
        """The features of a path. A name may have a slash in it."""
        schema, path, rest = self.schema, list[str](), text
        types = schema.hierarchy.below(self.type)
        while True:
            infos = [schema.info(name) for name in schema.hierarchy.names(types)]
            known = dict.fromkeys(name for info in infos for name in info.features)
            folds = any(schema.conventions.folds_case(info.name) for info in infos)
            spelled = rest.upper() if folds and rest not in known and rest.partition("/")[0] not in known else rest
            name = spelled if spelled in known else spelled.partition("/")[0]
            whole, length = name == spelled, len(name)
            name = schema.synonyms.feature(name) if schema.synonyms else name
            if name not in known and not any(info.open for info in infos):
                listed = f"it has: {', '.join(islice(known, 20))}" if known else "it has none"
                owner = "/".join([self.type, *path])
                raise InputError(f"{owner} has no feature '{name}'; {near_miss(name, known) or listed}")
            path.append(name)
            if whole:
                return path
            rest, types = rest[length + 1 :], 0
            for info in infos:
                if info.open or name in info.features:
                    types |= ranges_for(schema).heads(tuple(each.range for each in info.features.get(name, ()))).types

    def space(self, level: int, spread: bool = False, max_depth: int | None = None) -> Space:
        """The structures within `level` levels of recursion, and as many members where rules look into collections."""
        bound = self.max_depth if max_depth is None else max_depth
        extent = Extent(ranges_for(self.schema), bound is not None, self.max_size, level, spread)
        target = Target((), level if bound is None else bound, Heads(types=self.types), True)
        return Attempt(extent, self.engine, self.nested).space(target, self.where, self.wanted, self.type)

    def settle(self, for_rows: bool = False, spread: bool = False) -> Outcome:
        """Unfold further and further, until nothing can lie beyond or there are provably infinitely many."""
        infinite: Space | None = None
        grows: bool | None = False
        untried = self._recurs
        try:
            for level in LEVELS:
                space = self.space(level, spread)
                if not space.has_more:
                    return Outcome(space, True)
                if space.infinite:
                    infinite = space
                    if not for_rows or level >= _ROW_LEVELS:
                        break
                if infinite is None and self._has_no_structure:
                    return self._nothing(spread)
                if self._hides_nothing(space):
                    return Outcome(space, True)
                if infinite is None and (outcome := self._ended(level, spread)):
                    return outcome
                if infinite is None and level == 2 and (outcome := self._ended_soon(space, spread)):
                    return outcome
                if level > 1 and infinite is None and untried:
                    untried = False
                    if outcome := self._by_induction(for_rows, spread, self._hints(space)):
                        return outcome
                if level > 1 and grows is not None and (grows := self._grows(self._hints(space))):
                    return Outcome(space, False)
            if infinite is None:
                raise Undecided(
                    f"there may be structures with more than {level} levels or members; "
                    "bound them with --max-depth and --max-size"
                )
        except Undecided:
            check_time()
            if infinite is None:
                if self._recurs and (outcome := self._by_induction(for_rows, spread, (), thorough=True)):
                    return outcome
                raise
        return Outcome(infinite, False)

    def _ended(self, level: int, spread: bool) -> Outcome | None:
        """All the structures, if none has more levels than this."""
        if self._ends_at(level) and not (bounded := self.space(level, spread, level)).has_more:
            return Outcome(bounded, True)
        return None

    def _ended_soon(self, space: Space, spread: bool) -> Outcome | None:
        """With merges, a few more small attempts cost less than one search for a structure that can grow."""
        with suppress(Undecided):
            for level in _SOON if calls_for_sorts(self.schema, self.where or ANY) else ():
                if len(space.encoding.circuit.gates) > _SMALL_FORMULA:
                    break
                space = self.space(level, spread)
                if not space.has_more:
                    return Outcome(space, True)
                if outcome := self._ended(level, spread):
                    return outcome
        check_time()
        return None

    @cached_property
    def _recurs(self) -> bool:
        """Whether induction may help: the ranges set no bound on the depth, nor does the user."""
        endless = self.max_depth is None and ranges_for(self.schema).height(self.types) == math.inf
        return endless and not self.schema.conventions.holds_conjunctive(self.types)

    def _nothing(self, spread: bool) -> Outcome:
        return Outcome(replace(self, where=NOTHING).space(1, spread), True)

    def _by_induction(
        self, for_rows: bool, spread: bool, hints: Iterable[Value], thorough: bool = False
    ) -> Outcome | None:
        """None where induction cannot tell."""
        from fslogic.counting.inductive import Trees

        trees = Trees(self.schema, self._description, self._pump())
        with suppress(Undecided):
            if (tree := trees.one(thorough=thorough)) is None:
                return self._nothing(spread)
            first = self.space(1, spread)
            if self._within_bounds(tree) and self._pump().grows(tree):
                return Outcome(first, False)
            if self.wanted is not None and self.max_size is None:
                with suppress(Undecided):
                    found = trees.combinations(self.wanted, chain([tree], () if first.infinite else first.rows()))
                    return Outcome(first, False) if found is None else Outcome(self._listing(found), True)
            if not trees.have_few_states() and self._grows(hints):
                return Outcome(first, False)
            height = trees.height()
            if height is not None:
                if height > _UNFOLDED and not spread and self.only is None and self.max_size is None:
                    with suppress(Undecided):
                        return Outcome(first, True, trees.census())
                return replace(self, max_depth=height).settle(for_rows, spread)
            return Outcome(first, False) if self.max_size is None else None
        check_time()
        return None

    def _listing(self, combinations: list[Value]) -> Space:
        """The space of these combinations, each of which some structure has, however far beyond the attempt."""
        space = replace(self, where=any_of(combinations)).outline()
        space.within, encoding = space.search(), space.encoding
        unclear = any(space.search(literal).satisfiable for literal in (encoding.shown_beyond, encoding.endless))
        if unclear or space.size != len(combinations):
            raise Undecided("the combinations of these features could not be listed")
        return space

    @cached_property
    def _has_no_structure(self) -> bool:
        (found,) = statuses(self.schema, [self.schema.require(self.type)]).values()
        return found.status in ("inconsistent", "circular")

    def evidently_infinite(self) -> bool:
        """Whether one of the simplest valid structures can be grown for ever. This needs no unfolding."""
        return bool(self._grows(islice(self._simplest(), _SIMPLEST), thorough=True))

    def _simplest(self) -> Iterator[Value]:
        """Any structure; then those that have one feature, and those in which that has one of its own."""
        yield ANY
        for name, features in self.schema.info(self.type).features.items():
            yield Structure(None, {name: ANY})
            types = ranges_for(self.schema).heads(tuple(feature.range for feature in features)).types
            inner = (each for held in self.schema.hierarchy.names(types) for each in self.schema.info(held).features)
            yield from (Structure(None, {name: Structure(None, {each: ANY})}) for each in islice(inner, 1))

    def _hides_nothing(self, space: Space) -> bool:
        """Whether what lies beyond adds no combination of the wanted features."""
        if self.only is None or space.infinite or space.search(space.encoding.shown_beyond).satisfiable:
            return False
        if space.search(space.encoding.endless).satisfiable:
            return False
        return space.search().total(space.encoding.weights()) == space.size

    def _hints(self, space: Space) -> Iterator[Value]:
        yield from islice(Beyond(space, space.encoding.growing()).values(), _HINTS)

    def _grows(self, hints: Iterable[Value], thorough: bool = False) -> bool | None:
        """Whether a structure that fits one of the hints can be grown for ever; None if the search for one gave up."""
        from fslogic.reasoner.induction.proofs import Induction
        from fslogic.reasoner.reasoner import reasoner_for

        where, pump, reasoner = self._description, self._pump(), reasoner_for(self.schema)
        find = partial(Induction(reasoner).find, thorough=thorough) if self._recurs else reasoner.find
        try:
            witnesses = (find(conjoin(where, hint)) for hint in hints)
            return any(found is not None and self._within_bounds(found) and pump.grows(found) for found in witnesses)
        except Undecided:
            check_time()
            return None

    @cached_property
    def _description(self) -> Value:
        types = Structure(self.type) if self.portion == -1 else describe(Heads(types=self.types), self.schema.hierarchy)
        return conjoin(types, self.where or ANY)

    def _pump(self) -> Pump:
        return Pump(self.schema, self._description, self.wanted, self.max_depth is None, self.max_size is None)

    def _within_bounds(self, witness: Value) -> bool:
        sizes = [len(part.parts) for part in walk(witness) if not isinstance(part, Structure)]
        short = self.max_size is None or max(sizes, default=0) <= self.max_size
        return short and (self.max_depth is None or levels(witness) <= self.max_depth)

    def _ends_at(self, depth: int) -> bool:
        """Whether no valid structure that may stand anywhere inside has one level more. Then none has any more."""
        types = ranges_for(self.schema).reachable(self.types)
        if self.max_depth is not None or types & ~self.schema.hierarchy.closed:
            return False
        attempt = Attempt(Extent(ranges_for(self.schema), True, self.max_size, depth), self.engine)
        try:
            spaces = [attempt.space(Target((), each, Heads(types=types), True)) for each in (depth, depth + 1)]
            sizes = [space.size for space in spaces if not space.has_more and not space.infinite]
        except Undecided:
            check_time()
            return False
        return len(sizes) == 2 and sizes[0] == sizes[1]

    def outline(self) -> Space:
        """For infinitely many structures: the least attempt that holds all that the outermost rules look at."""
        sides = [self.where or ANY]
        for name in self.schema.hierarchy.names(self.types):
            sides += [side for rule in self.schema.info(name).constraints for side in (rule.left, rule.right)]
        return self.space(max(1, *map(levels, sides), *[text.count("/") + 1 for text in self.only or ()]))
