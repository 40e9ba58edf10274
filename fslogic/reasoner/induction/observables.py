"""What the declarations and one goal can see of a structure from above.

Each test that reaches into a structure is an *observable* of it, cut down to one path. A label counts as a test for
each value that its place may have. The truth values of the observables are the *state* of a structure. If those values
are finitely many, the states of its children settle whether a structure is valid, and what its own state is.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import combinations, product
from typing import NamedTuple

from fslogic.model import values as v
from fslogic.model.errors import Undecided
from fslogic.model.heads import ATOMS, COLLECTION_FLAGS, ORG_FLAGS, PRESENT, STRUCTURES, Heads
from fslogic.model.labels import open_labels, top_parts
from fslogic.model.limits import check_time
from fslogic.model.values import ANY, Label, Org, Structure, Value, holding
from fslogic.schema.bounds import describe, written_order
from fslogic.schema.ranges import ranges_for
from fslogic.schema.schema import Schema

#: The most types and observables in one induction, and the most values that a label is spelled out to.
MAX_TYPES, MAX_OBSERVABLES, MAX_VALUES = 200, 5000, 300
_MAX_VISITS, _MAX_EQUALITIES = 200_000, 400

#: The number of the observable that is the goal itself.
GOAL = 1


class _ListMember(NamedTuple):
    """The step to one member of a list of some length."""

    length: int
    at: int


_Steps = tuple[str | _ListMember, ...]


class Route(NamedTuple):
    """The way from a value to a *child*, a structure directly inside it: a feature, and then through collections."""

    feature: str | None = None
    orgs: tuple[Org, ...] = ()

    def to(self, child: Value) -> Value:
        """What has such a child there."""
        for org in reversed(self.orgs):
            child = holding(child, org)
        return child if self.feature is None else Structure(None, {self.feature: child})


class Strength(IntEnum):
    """A lemma that speaks of the later kinds tends to say more."""

    VALUE = 0
    RELATION = 1
    FAMILY = 2


class Observable(NamedTuple):
    """A structure has it if it has one of the `types` and fits."""

    description: Value
    types: int
    strength: Strength


class TypeGroup(NamedTuple):
    """Types with the same observables: all or part of those below `name`. `marker` is the observable that says so."""

    name: str | None
    marker: int
    numbers: range


class _Spot(NamedTuple):
    """A value in the range `held`. The structures in `above`, each by its depth and its types, see it on `steps`."""

    held: Value
    heads: Heads
    steps: _Steps = ()
    above: tuple[tuple[int, int], ...] = ()
    route: Route = Route()


def _at(steps: _Steps, value: Value) -> Value:
    for step in reversed(steps):
        if isinstance(step, str):
            value = Structure(None, {step: value})
        else:
            value = v.Collection(tuple([value if at == step.at else ANY for at in range(step.length)]))
    return value


def _filled_in(description: Value, values: dict[str, Value]) -> Value:
    return v.rewrite(
        description,
        lambda part: values.get(part.name, part) if isinstance(part, Label) else part,
        lambda part: not part.has_labels,
    )


class Sightlines:
    """Walks the goal and the declarations of the types that it leads to, and notes what they look at."""

    def __init__(self, schema: Schema, goal: Value) -> None:
        self.schema, self.goal = schema, goal
        self._ranges, self._hierarchy = ranges_for(schema), schema.hierarchy
        #: The types that matter, and the types of the children on each route.
        self.types = 0
        self.routes: dict[Route, int] = {}
        #: Each test on a path, with the types of the structures that it is made on.
        self.tests: dict[tuple[_Steps, Value], int] = {}
        #: The paths that labels stand at, with the types that they start from, and each with those that it is tied to.
        self.shared: dict[_Steps, int] = {}
        self.tied: dict[_Steps, dict[_Steps, None]] = {}
        #: The atoms that labels may stand for where no structure above sees them.
        self.unseen: dict[Route, dict[Value, None]] = {}
        #: Whether the states of its children surely settle all about a structure.
        self.says_all = True
        self._searches: dict[v.Some, None] = {}
        self._labels: dict[str, list[_Spot]] = {}
        self._labelled: list[tuple[Value, _Spot]] = []
        self._held: dict[tuple[int, str], Value] = {}
        self._visits = 0
        root = self._spot(ANY)
        self._enter(root, schema.bounds(goal).upper.types)
        self._side(goal, root._replace(heads=root.heads & schema.bounds(goal).upper, above=((0, self.types),)))
        done: set[tuple[str | None, Value]] = set()
        while todo := [pair for pair in self._sides() if pair not in done]:
            for name, side in todo:
                done.add((name, side))
                self._side(side, _Spot(ANY, Heads(types=self._hierarchy.bit(name))))

    def _sides(self) -> Iterator[tuple[str | None, Value]]:
        names = self._hierarchy.names(self.types & self._hierarchy.instantiable)
        if len(names) > MAX_TYPES:
            raise Undecided(f"an induction would run over more than {MAX_TYPES} types")
        for name in names:
            info = self.schema.info(name)
            sides: list[Value] = [side for rule in info.constraints for side in (rule.left, rule.right)]
            sides += [Structure(None, {key: each.range}) for key, found in info.features.items() for each in found]
            for search in self._searches:
                sides += [search.item, *[Structure(None, {feature: search}) for feature in search.features]]
            yield from ((name, side) for side in sides)

    def _spot(self, held: Value) -> _Spot:
        heads = self.schema.bounds(held).upper & PRESENT
        return _Spot(held, heads - Heads(types=~self._hierarchy.known))

    def _feature(self, spot: _Spot, types: int, name: str) -> _Spot:
        if (types, name) not in self._held:
            infos = [self.schema.info(each) for each in self._hierarchy.names(types & self._hierarchy.instantiable)]
            groups = dict.fromkeys(info.features.get(name, ()) for info in infos if info.open or name in info.features)
            ranges = [v.all_of([each.range for each in group] or [ANY]) for group in groups]
            self._held[types, name] = v.any_of(ranges)
        above = (*spot.above, (len(spot.steps), types)) if spot.route != Route() else spot.above
        return self._spot(self._held[types, name])._replace(steps=(*spot.steps, name), above=above, route=Route(name))

    def _member(self, spot: _Spot, org: Org, item: _ListMember | None = None) -> _Spot:
        """Those above see a member only if it has a fixed position."""
        inner = self._spot(self._ranges.member(spot.held, org) if spot.heads.flags & ORG_FLAGS[org] else v.NOTHING)
        inner = inner._replace(route=spot.route._replace(orgs=(*spot.route.orgs, org)))
        return inner._replace(steps=(*spot.steps, item), above=spot.above) if item else inner

    def _enter(self, spot: _Spot, types: int) -> int:
        """Note that structures of these types matter here, and give those that may stand here."""
        types &= spot.heads.types
        if types & ~self.types:
            self.types |= types
            for name in self._hierarchy.most_general(types):
                self.types |= self._hierarchy.below(name)
        if types and spot.route != Route():
            self.routes[spot.route] = self.routes.get(spot.route, 0) | types
        return types

    def _see(self, spot: _Spot, test: Value, itself: bool = False) -> None:
        """Make the test an observable of the structures above, and perhaps of the one here."""
        for depth, types in (*spot.above, *[(len(spot.steps), spot.heads.types)] * itself):
            key = spot.steps[depth:], test
            self.tests[key] = self.tests.get(key, 0) | types

    def _side(self, side: Value, spot: _Spot) -> None:
        """Walk a description with a label scope of its own."""
        self._labels, self._labelled = {}, []
        self._visit(side, spot)
        for spots in self._labels.values():
            if len(spots) > 1 or self._labelled:
                self._tie(spots)
                for each in spots:
                    self._spell(each)
        self.says_all &= not self._labelled
        for description, where in self._labelled:
            names = open_labels(v.And(tuple(description.parts)))
            choices = [self._atoms(self._labels[name][0].heads) for name in names]
            choices = [
                each or next(filter(None, [self._atoms(other.heads) for other in self._labels[name]]), [])
                for name, each in zip(names, choices, strict=True)
            ]
            if math.prod(map(len, choices)) <= MAX_VALUES:
                for values in product(*choices):
                    self._see(where, _filled_in(description, dict(zip(names, values, strict=True))))

    def _visit(self, part: Value, spot: _Spot) -> None:
        self._visits += 1
        if self._visits % 1000 == 0:
            check_time()
            if self._visits > _MAX_VISITS:
                raise Undecided("the rules look at too many paths for an induction")
        if isinstance(part, Label):
            self._labels.setdefault(part.name, []).append(spot)
            self._see(spot, ANY)  # Even a label that stands once asks for a value.
        elif isinstance(part, v.Alt | v.And | v.Not):
            if isinstance(part, v.Not):
                self._see(spot, ANY)
            for each in part.parts:
                self._visit(each, spot)
        elif isinstance(part, Structure):
            types = self._enter(spot, self._hierarchy.below(part.type))
            if part.type or not part.features:
                self._see(spot, Structure(part.type), itself=spot.route != Route())
            for name, each in part.features.items() if types else ():
                self._visit(each, self._feature(spot, types, name))
        elif isinstance(part, v.Some):
            self._searches[part] = None
            self.tests[(), part] = -1
            self._see(spot, part)
            self._enter_all(spot)
        elif isinstance(part, v.Collection) and part.org == "list":
            self._see(spot, part.with_parts([ANY] * len(part.items)))
            for at, each in enumerate(part.items):
                self._visit(each, self._member(spot, "list", _ListMember(len(part.items), at)))
        else:
            self._see(spot, part)
            self.says_all &= not isinstance(part, v.Merge | v.StringTest)
            if isinstance(part, v.Collection | v.Merge | v.Every):
                if part.has_labels and spot.above:
                    self._labelled.append((part, spot))
                for each in part.parts:
                    self._visit(each, self._member(spot, part.org))
                    if isinstance(part, v.Merge):
                        self._visit(each, spot._replace(steps=(), above=()))

    def _enter_all(self, spot: _Spot) -> None:
        self._enter(spot, -1)
        for org, flag in ORG_FLAGS.items():
            if spot.heads.flags & flag and spot.held != ANY:
                self._enter_all(self._member(spot, org))

    def _atoms(self, heads: Heads) -> list[Value]:
        atoms = heads & ATOMS
        return list(atoms.atoms()) if atoms.atom_count() <= MAX_VALUES else []

    def _spell(self, spot: _Spot) -> None:
        """Tell the values at a spot apart, as far as they are finitely many."""
        endless = self._ranges.height(spot.heads.types & self._hierarchy.instantiable) == math.inf
        if endless or spot.heads.flags & COLLECTION_FLAGS or (spot.heads & ATOMS).atom_count() > MAX_VALUES:
            self.says_all = False
        if not spot.above:
            self.unseen.setdefault(spot.route, {}).update(dict.fromkeys(self._atoms(spot.heads)))
        for test in ANY, *self._atoms(spot.heads):
            self._see(spot, test)
        for name in self._hierarchy.names(spot.heads.types & self._hierarchy.instantiable):
            bit = self._hierarchy.bit(name)
            if self._ranges.height(bit) < math.inf and spot.held != ANY:
                self._visit(Structure(name), spot)
                for feature in self.schema.info(name).features:
                    self._spell(self._feature(spot, bit, feature))
        if spot.heads.flags & ORG_FLAGS["set"]:
            for atom in self._atoms(self._member(spot, "set").heads):
                self._see(spot, holding(atom, "set"))
        for written in top_parts(spot.held):
            if isinstance(written, v.Collection) and not written.has_labels:
                self._visit(written, spot)
                for at, item in enumerate(written.items if written.org == "list" else ()):
                    inner = self._member(spot, "list", _ListMember(len(written.items), at))
                    self._spell(inner._replace(held=item, heads=self._spot(item).heads))

    def _tie(self, spots: Sequence[_Spot]) -> None:
        """Paths that labels tie together, at whatever level, are those that a lemma may well say are equal."""
        paths = [spot.steps for spot in spots if spot.steps]
        for spot in spots:
            for depth, types in spot.above:
                paths.append(steps := spot.steps[depth:])
                self.shared[steps] = self.shared.get(steps, 0) | types
        joined = dict.fromkeys([other for path in paths for other in self.tied.get(path, [path])])
        self.tied.update(dict.fromkeys(joined, joined))

    def equalities(self, types: int) -> Iterable[Value]:
        groups = {id(group): group for group in self.tied.values()}.values()
        label, found = Label("1"), []
        for group in groups:
            for one, other in combinations([path for path in group if self.shared.get(path, 0) & types], 2):
                if one[: len(other)] != other and other[: len(one)] != one:
                    found.append((len(one) + len(other), v.And((_at(one, label), _at(other, label)))))
        return [equality for _, equality in sorted(found, key=lambda pair: pair[0])[:_MAX_EQUALITIES]]


class Observables:
    """The observables for one goal, numbered from 1, so that a negative number can say that one does not hold."""

    def __init__(self, reach: Sightlines) -> None:
        self.reach, hierarchy = reach, reach.schema.hierarchy
        self.all = {GOAL: Observable(reach.goal, -1, Strength.FAMILY)}
        self.families: list[TypeGroup] = []
        rank, left = written_order(test for _, test in reach.tests), reach.types
        tests = [(_at(steps, test), test, types) for (steps, test), types in reach.tests.items()]
        for name in [*hierarchy.most_general(left & hierarchy.closed), None]:
            types = left & hierarchy.below(name)
            left &= ~types
            if not types & hierarchy.instantiable:
                continue
            whole = describe(Heads(types=types), hierarchy, rank)
            found = {whole: Strength.FAMILY} | dict.fromkeys(reach.equalities(types), Strength.RELATION)
            for description, test, wanted in tests:
                heads = reach.schema.bounds(description)
                if wanted & types & (heads.upper & STRUCTURES).types and types & ~heads.lower.types:
                    found.setdefault(description, Strength.RELATION if isinstance(test, v.Some) else Strength.VALUE)
            first = len(self.all) + 1
            self.all |= {at: Observable(each, types, found[each]) for at, each in enumerate(found, first)}
            self.families.append(TypeGroup(name, first, range(first, len(self.all) + 1)))
        if len(self.all) > MAX_OBSERVABLES:
            raise Undecided(f"an induction would have to follow more than {MAX_OBSERVABLES:,} tests")
