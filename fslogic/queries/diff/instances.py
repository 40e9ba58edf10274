"""How the instances of two TDL grammars differ, each with all that its types say of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from fslogic.model.errors import Undecided
from fslogic.model.heads import ATOMS
from fslogic.model.instances import InstanceDecl
from fslogic.model.limits import check_time
from fslogic.model.paths import FeaturePath, show_path
from fslogic.model.places import Place
from fslogic.model.values import Structure, walk
from fslogic.queries.prepare import prepare
from fslogic.schema.generated import written_bases
from fslogic.schema.schema import Schema
from fslogic.unifier.outcomes import Contradiction, NeedsSolver
from fslogic.unifier.typed.completion import Completion
from fslogic.unifier.typed.expanding import forced_loop
from fslogic.unifier.typed.graph import Expansion, TypedNode, current
from fslogic.unifier.typed.sorts import Sort
from fslogic.unifier.typed.theory import Theory

Change = Literal["same", "more", "fewer", "different", "added", "removed", "unknown"]
_BEYOND = "it is too large for the unifier, or a feature that is introduced twice leaves a type in it open"


@dataclass(frozen=True, slots=True)
class InstanceChange:
    """How an instance changed: with `more`, it says less than it did, so that more structures fit it.

    `edited` tells that its own definition changed. `details` has, in words, one thing that it no longer says and one
    that it newly says, as far as there are such. `place` is in the new grammar, unless it was removed.
    """

    change: Change
    edited: bool = False
    details: tuple[str, ...] = ()
    place: Place | None = None
    limit: str | None = None


class _Lack(NamedTuple):
    """What one graph says and the other does not: the sort at a path, or that it is shared with a `twin`."""

    path: FeaturePath
    sort: Sort
    found: Sort | None = None
    twin: FeaturePath | None = None
    #: A type that the sort is of, and the one that was `found` is not.
    kind: str | None = None

    def below(self, way: FeaturePath) -> "_Lack":
        return self._replace(path=way + self.path, twin=None if self.twin is None else way + self.twin)

    def words(self, is_new: bool) -> str:
        where = show_path(self.path) or "it"
        if self.twin is not None:
            return f"{show_path(self.twin)} and {where} are {'now' if is_new else 'no longer'} shared"
        if self.found is None:
            return f"it {'now' if is_new else 'no longer'} has {where}"
        if self.kind and self.sort.tops == self.found.tops:
            return f"{where}, of type {self.sort.tops[0]}, {'now' if is_new else 'no longer'} inherits from {self.kind}"
        old, new = (self.found, self.sort) if is_new else (self.sort, self.found)
        if str(old.describe()) == str(new.describe()):
            return f"{where}, of type {new.describe()}, can {'no longer' if is_new else 'now'} be a string"
        return f"{where} was {old.describe()}, and is {new.describe()}"


class _Side:
    """One grammar. `changed` is the set of the types that are, or inherit from, one whose definition differs."""

    def __init__(self, theory: Theory, reworded: set[str]) -> None:
        self.theory, self.schema, self._completion = theory, theory.schema, Completion(theory)
        self.instances = {each.name: each for each in self.schema.declarations.instances}
        self._changed = 0
        for name in reworded & self.schema.hierarchy.declared.keys():
            self._changed |= self.schema.hierarchy.below(name)
        self._touched: dict[Sort, bool] = {}

    def root(self, instance: InstanceDecl) -> TypedNode | None:
        """The expanded instance, or None if it is invalid."""
        value = prepare(self.schema, instance.value)
        if not all(self.schema.knows(part.type) for part in walk(value) if isinstance(part, Structure)):
            return None
        graph = self.theory.graph(value, unfold=True)
        if isinstance(graph, Contradiction):
            return None
        if self._completion.completes(graph):
            return current(graph.root)
        if self.theory.refute_within(graph) or forced_loop(self.theory, value):
            return None
        raise NeedsSolver

    def opened(self, node: TypedNode) -> TypedNode:
        """The node, or if it is left to its type, the expansion of that."""
        if node.arcs is not None or not node.sort.tops:
            return node
        expansion = self.theory.expansion(node.sort.tops[0] or "*top*")
        if not isinstance(expansion, Expansion):
            raise NeedsSolver
        return current(expansion.root)

    def is_touched(self, root: TypedNode) -> bool:
        """Whether a graph has a node of a changed type."""
        queue, seen = [root], {root}
        for node in queue:
            sort = node.sort
            if sort not in self._touched:
                self._touched[sort] = bool(sort.tops and self.schema.hierarchy.bit(sort.tops[0]) & self._changed)
                inside = self.opened(TypedNode(sort))
                self._touched[sort] = self._touched[sort] or self.is_touched(inside)
            if self._touched[sort]:
                return True
            for part in node.arcs.values() if node.arcs else ():
                if (part := current(part)) not in seen:
                    seen.add(part)
                    queue.append(part)
        return False


#: A node, with the number of the expansion that it stands in, since one expansion serves for many places.
_Spot = tuple[TypedNode, int]


class _Comparison:
    """What the graphs of `mine` say, and those of `theirs` do not."""

    def __init__(self, mine: _Side, theirs: _Side) -> None:
        self._mine, self._theirs = mine, theirs
        self._of_sorts: dict[tuple[Sort, Sort], _Lack | None] = {}
        self._covered: dict[tuple[Sort, Sort], _Lack | None] = {}

    def lack(self, ours: TypedNode, other: TypedNode) -> _Lack | None:
        queue: list[tuple[TypedNode, _Spot, FeaturePath]] = [(ours, (other, 0), ())]
        met: dict[TypedNode, tuple[_Spot, FeaturePath]] = {}
        copies: dict[_Spot, int] = {}
        for node, spot, path in queue:
            if node in met:
                if met[node][0] != spot:
                    return _Lack(path, node.sort, twin=met[node][1])
                continue
            met[node], (other, copy) = (spot, path), spot
            if lack := self._uncovered(node.sort, other.sort):
                return lack.below(path)
            if node.arcs is None:
                # The other has all that its own type says, which mostly settles it.
                if self._by_type(node.sort, other.sort) and (lack := self._opened_lack(node, other)):
                    return lack.below(path)
                continue
            if other.arcs is None:
                other, copy = self._theirs.opened(other), copies.setdefault(spot, len(copies) + 1)
            for name, part in node.arcs.items():
                if not other.arcs or name not in other.arcs:
                    return _Lack((*path, name), current(part).sort)
                queue.append((current(part), (current(other.arcs[name]), copy), (*path, name)))
        return None

    def _opened_lack(self, node: TypedNode, other: TypedNode) -> _Lack | None:
        return self._by_type(node.sort, other.sort) if other.arcs is None else self.lack(self._mine.opened(node), other)

    def _by_type(self, ours: Sort, other: Sort) -> _Lack | None:
        if (ours, other) not in self._of_sorts:
            model = self._mine.opened(TypedNode(ours))
            self._of_sorts[ours, other] = self.lack(model, TypedNode(other)) if model.arcs else None
        return self._of_sorts[ours, other]

    def _uncovered(self, ours: Sort, other: Sort) -> _Lack | None:
        if (ours, other) not in self._covered:
            lack = None
            if not (other.heads & ATOMS).within(ours.heads) or (other.tops and not ours.tops):
                lack = _Lack((), ours, other)
            elif lost := [name for each in other.tops for name in self._lost_types(ours.tops[0], each)]:
                lack = _Lack((), ours, other, kind=lost[0])
            self._covered[ours, other] = lack
        return self._covered[ours, other]

    def _lost_types(self, ours: str | None, other: str | None) -> list[str]:
        """The written types that the one is of, and the other is not. A supertype counts if both grammars have it."""
        hierarchy, theirs = self._mine.schema.hierarchy, self._theirs.schema
        if ours is None:
            return []
        known = theirs.hierarchy.declared
        names = written_bases(hierarchy, ours) if hierarchy.declared[ours].generated else [ours]
        names += [name for name in hierarchy.ancestors(ours) if name in known and not known[name].generated]
        return [name for name in names if name not in known or not theirs.is_subtype(other, name)]


def other_expressions(old: Schema, new: Schema) -> set[str]:
    """The types of both grammars that write or inherit other regular expressions. Their structures do not show it."""
    sides: list[dict[str, set[object]]] = [{}, {}]
    for side, schema in zip(sides, (old, new), strict=True):
        for owner, path, text in schema.declarations.expressions:
            for name in schema.subtypes(owner):
                side.setdefault(name, set()).add((path, text))
    names = {name for side in sides for name in side if sides[0].get(name) != sides[1].get(name)}
    return names & old.hierarchy.declared.keys() & new.hierarchy.declared.keys()


def instance_changes(old: Theory, new: Theory, reworded: set[str]) -> Iterator[tuple[str, InstanceChange]]:
    """Each instance of either grammar with its change. `reworded` has the types whose definitions differ."""
    before, after = _Side(old, reworded), _Side(new, reworded)
    lost, gained = _Comparison(before, after), _Comparison(after, before)
    same_hierarchy = old.schema.hierarchy.bases == new.schema.hierarchy.bases
    rematched = other_expressions(old.schema, new.schema)

    def compared(was: InstanceDecl, now: InstanceDecl, edited: bool) -> tuple[Change, tuple[str, ...]]:
        if outward := tuple(_outward_changes(was, now)):
            return "different", outward
        named = (part.type for part in walk(now.value) if isinstance(part, Structure)) if rematched else ()
        if name := next((name for name in named if name in rematched), None):
            return "different", (f"the regular expressions of its type {name} changed",)
        is_alike = same_hierarchy and not edited
        if is_alike and not reworded:
            return "same", ()
        check_time()
        second = after.root(now)
        if is_alike and second and not after.is_touched(second):
            return "same", ()
        first = before.root(was)
        if first and second:
            less, more = lost.lack(first, second), gained.lack(second, first)
            details = dict.fromkeys(lack.words(is_new) for lack, is_new in ((less, False), (more, True)) if lack)
            return "different" if less and more else "more" if less else "fewer" if more else "same", tuple(details)
        if first or second:
            return (
                ("fewer", ("it was valid, and is invalid",)) if first else ("more", ("it was invalid, and is valid",))
            )
        return ("different", ("it is invalid in both",)) if edited else ("same", ())

    for name, now in after.instances.items():
        if (was := before.instances.get(name)) is None:
            yield name, InstanceChange("added", True, place=now.place)
            continue
        edited = was.value != now.value or any(_outward_changes(was, now))
        try:
            change, details = compared(was, now, edited)
            yield name, InstanceChange(change, edited, details, now.place)
        except (Undecided, NeedsSolver) as error:
            limit = error.message if isinstance(error, Undecided) else _BEYOND
            yield name, InstanceChange("unknown", edited, place=now.place, limit=limit)
    for name, was in before.instances.items():
        if name not in after.instances:
            yield name, InstanceChange("removed", True, place=was.place)


def _outward_changes(was: InstanceDecl, now: InstanceDecl) -> Iterator[str]:
    """The changes that its structure does not show."""
    if was.status != now.status:
        yield f"its status was {was.status or 'none'}, and is {now.status or 'none'}"
    if (was.affix, was.patterns) != (now.affix, now.patterns):
        yield "its %prefix or %suffix changed"
    elif was.letters != now.letters:
        yield "a letter set or wild card in its %prefix or %suffix changed"
    if set(was.expressions) != set(now.expressions):
        yield "its regular expressions changed"
