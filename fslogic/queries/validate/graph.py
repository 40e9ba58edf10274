"""The variants of a written structure, as a graph.

What is written about one value is joined into one node: repeated features, pointer targets and all the places of a
label. An untyped structure has the type that its range gives it, and an empty or negated value is held to its range.
A node that has no label and several parents stands for a copy under each.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import assert_never

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.errors import Undecided
from fslogic.model.labels import label_names, open_labels, split_labels
from fslogic.model.limits import check_time
from fslogic.model.values import Value
from fslogic.queries.validate.nodes import (
    KEPT,
    LARGE,
    MAX_CASES,
    TOO_MANY_CASES,
    ChoiceNode,
    ClashNode,
    Fs,
    Leaf,
    Members,
    Repeated,
    VariantNode,
)
from fslogic.schema.schema import Schema


class KnownParts:
    """The nodes of large structures whose faults are known. Entries that share them need not go through them."""

    def __init__(self) -> None:
        self.nodes: dict[Hashable, VariantNode] = {}
        self._alive: list[Value] = []

    @staticmethod
    def wants(graph: VariantGraph) -> bool:
        return graph.plain and graph.sure and (len(graph.nodes) > LARGE or graph.reuses)

    def learn(self, graph: VariantGraph) -> None:
        if len(self.nodes) > KEPT:
            self.nodes, self._alive = {}, []
        self.nodes.update({key: node for key, node in graph.nodes.items() if node.known})
        self._alive += graph.values


def graphs(schema: Schema, value: Value, known: KnownParts) -> list[VariantGraph]:
    """The variants of a bound value. Each choice among alternatives that hold labels has a graph of its own."""
    found: list[VariantGraph] = []
    waiting = [value]
    while waiting:
        case = waiting.pop()
        parts = v.walk(case, lambda part: isinstance(part, v.Wrapper) or not part.has_labels) if case.has_labels else ()
        alts = [part for part in parts if isinstance(part, v.Alt)]
        if alts:
            check_time()
            waiting += [_replaced(case, alts[-1], item) for item in reversed(alts[-1].items)]
        else:
            found.append(VariantGraph(schema, case, known))
        if len(found) + len(waiting) > MAX_CASES:
            raise Undecided(TOO_MANY_CASES)
    return found


def _replaced(root: Value, old: Value, new: Value) -> Value:
    return v.rewrite(root, lambda part: new if part is old else part, lambda part: not part.has_labels)


@dataclass(slots=True)
class _Said:
    """All that is written at the places of one label, and the ranges there."""

    conjuncts: dict[int, Value] = field(default_factory=dict)
    ranges: dict[int, Value] = field(default_factory=dict)
    sure: bool = True


class VariantGraph:
    """The nodes of a bound value in which no alternation holds a label.

    Unless it is `plain`, there may be no variant although no node shows it. Unless it is `sure`, a valid extension
    may have types and ranges other than those of the variants.
    """

    def __init__(self, schema: Schema, value: Value, known: KnownParts) -> None:
        self.schema, self._known = schema, known
        self.reuses = False
        self.plain = not value.has_labels
        self.sure = True
        self._said: dict[str, _Said] = {}
        self.nodes: dict[Hashable, VariantNode] = {}
        self.values: list[Value] = []
        self._cases = 0
        self._learnt = False
        self.root = self.add(value, ())

    def add(self, value: Value, ranges: Sequence[Value]) -> VariantNode:
        """The node of a value whose labels are new to this graph."""
        self.values.append(value)
        if not value.has_labels:
            return self._node([value], ranges, True)
        names = open_labels(value)
        self._said.update({name: _Said() for name in names})
        for part in v.walk(value, lambda part: isinstance(part, v.Wrapper) or not part.has_labels):
            if isinstance(part, v.And):
                self._conjuncts([part], (), True)
        # What one place of a label learns holds at its other places too, so go round until nothing is learnt.
        before = dict(self.nodes)
        while True:
            check_time()
            self._learnt, self.nodes = False, dict(before)
            node = self._node([value], ranges, True)
            for name in names:
                self.labelled(name)
            if not self._learnt:
                return node

    def labelled(self, name: str) -> VariantNode | None:
        """The node of a label, unless the label stands only inside negations."""
        return self._node([v.Label(name)], (), True) if name in self._said else None

    def ranges(self, owner: str | None, name: str) -> list[Value]:
        return [feature.range for feature in self.schema.info(owner).features.get(name, ())]

    def _conjuncts(self, values: Sequence[Value], ranges: Sequence[Value], sure: bool) -> tuple[list[str], _Said]:
        """The labels on these values, and all that is said of them here and at the other places of those labels."""
        here = _Said({}, {id(each): each for each in ranges}, sure)
        names: dict[str, v.Label] = {}
        waiting = list(values)
        for value in waiting:
            labels, rest = split_labels(value)
            here.conjuncts.update({id(each): each for each in rest})
            for label in labels:
                if label.name not in names:
                    names[label.name] = label
                    waiting += self._said[label.name].conjuncts.values()
        for said in map(self._said.__getitem__, names):
            here.ranges.update(said.ranges)
            here.sure &= said.sure
        for said in map(self._said.__getitem__, names):
            before = len(said.conjuncts), len(said.ranges), said.sure
            known = {each.name for each in said.conjuncts.values() if isinstance(each, v.Label)}
            said.conjuncts.update({id(label): label for name, label in names.items() if name not in known})
            said.conjuncts.update(here.conjuncts)
            said.ranges.update(here.ranges)
            said.sure = here.sure
            if before != (len(said.conjuncts), len(said.ranges), said.sure):
                self._learnt = True
        return sorted(names), here

    def _node(self, values: Sequence[Value], ranges: Sequence[Value], sure: bool) -> VariantNode:
        first = values[0]
        self.sure &= sure
        names: list[str] = []
        if len(values) > 1 or isinstance(first, v.And | v.Label):
            names, said = self._conjuncts(values, ranges, sure)
            values, ranges, sure = list(said.conjuncts.values()), list(said.ranges.values()), said.sure
        elif isinstance(first, v.Atom | v.Absent):
            return Leaf(first, first)
        key = names[0] if names else (frozenset(map(id, values)), frozenset(map(id, ranges)), sure)
        if key in self._known.nodes:
            self.reuses = True
            return self._known.nodes[key]
        if key not in self.nodes:
            whole = [value for value in values if not isinstance(value, v.Malformed)]
            spoilt = len(whole) < len(values)
            if names and not spoilt and (not whole or any(self._heads(each) & h.ABSENCE for each in whole)):
                whole.append(_PRESENT if whole else v.Anything(place=first.place))
            steps = self._build(whole, ranges, sure) if whole else iter([VariantNode(first)])
            node = self.nodes[key] = next(steps)
            node.labels, node.spoilt = tuple(names), spoilt
            next(steps, None)
        return self.nodes[key]

    def _heads(self, value: Value) -> h.Heads:
        return self.schema.bounds(value).upper

    def _build(self, values: list[Value], ranges: Sequence[Value], sure: bool) -> Iterator[VariantNode]:
        """Yields the node, and then gives it its children, which may lead back to it."""
        common = self._heads(values[0])
        for position, value in enumerate(values[1:], 1):
            common &= self._heads(value)
            if not common and all(map(self._heads, values[: position + 1])):
                rivals = [each for each in values[:position] if not self._heads(each) & self._heads(value)]
                yield ClashNode(value, v.all_of(rivals[:1] or values[:position]))
                return
        alt = next((value for value in values if isinstance(value, v.Alt) and value.items), None)
        structures = [value for value in values if isinstance(value, v.Structure)]
        collections = [value for value in values if isinstance(value, v.Collection)]
        if alt is not None and common:
            yield from self._choice(alt, [value for value in values if value is not alt], common, ranges, sure)
        elif structures:
            self.plain &= len(structures) == len(values)
            yield from self._structure(structures, ranges, sure)
        elif collections and (collections[0].org == "list" or len(set(collections)) == 1):
            self.plain &= len(collections) == len(values)
            yield from self._members(collections, ranges, sure)
        elif any(map(_repeats_structures, values)):
            yield from self._repeated(values, common, ranges)
        else:
            yield self._leaf(values, common, ranges)

    def _choice(
        self, alt: v.Alt, rest: list[Value], common: h.Heads, ranges: Sequence[Value], sure: bool
    ) -> Iterator[VariantNode]:
        node = ChoiceNode(alt)
        yield node
        items = [item for item in alt.items if not rest or self._heads(item) & common]
        self._cases += len(items) - 1 if rest and not common.within(h.ATOMS) else 0
        if self._cases > MAX_CASES:
            raise Undecided(TOO_MANY_CASES)
        node.items = [self._node([item, *rest], ranges, sure) for item in items]

    def _members(self, collections: list[v.Collection], ranges: Sequence[Value], sure: bool) -> Iterator[VariantNode]:
        first = collections[0]
        if other := next((each for each in collections if len(each.items) != len(first.items)), None):
            yield ClashNode(other, first)
            return
        node = Members(first, first.org)
        yield node
        inner = [part.item for part in self._applying(ranges, first) if isinstance(part, v.Every)]
        columns = zip(*[each.items for each in (collections if first.org == "list" else [first])], strict=True)
        node.items = [self._node(column, inner, sure) for column in columns]

    def _repeated(self, values: list[Value], common: h.Heads, ranges: Sequence[Value]) -> Iterator[VariantNode]:
        every = [value for value in values if isinstance(value, v.Every) and not value.has_labels]
        leaf = self._leaf(values, common, ranges, listed=every)
        node = Repeated(leaf.written, leaf.description, leaf.picked)
        yield node
        inner = [part.item for part in self._applying(ranges, every[0]) if isinstance(part, v.Every)]
        # No member has to be there, so nothing about one is sure to hold.
        sure, member = self.sure, self._node([each.item for each in every], inner, False)
        self.sure, node.items = sure, [ChoiceNode(every[0], items=[member, VariantNode(every[0])])]

    def _structure(self, parts: list[v.Structure], ranges: Sequence[Value], sure: bool) -> Iterator[VariantNode]:
        schema = self.schema
        written = list(dict.fromkeys(part.type for part in parts if part.type is not None))
        if written:
            name: str | None = min(written, key=lambda each: schema.hierarchy.below(each).bit_count())
            node = Fs(parts[0], name, True, parts, [each for each in written if not schema.is_subtype(name, each)])
        else:
            name, forced = self._type_from(ranges, parts)
            node = Fs(parts[0], name, sure and forced, parts)
            self.sure &= forced
        yield node
        inline = [part for part in self._applying(ranges, v.Structure(name)) if isinstance(part, v.Structure)]
        declared, below = schema.info(name).features, schema.hierarchy.below(name)
        for feature in dict.fromkeys(feature for part in parts for feature in part.features):
            # What an outer range says of a declared feature may give it a type, but is not that feature's range.
            own = self.ranges(name, feature)
            outer = [part.features[feature] for part in inline if feature in part.features]
            holds_parts = not any(map(self._is_atomic, own))
            inner = own + [each for each in outer if not own or (holds_parts and not self._is_atomic(each))]
            kept = not any(below & ~schema.governed(each) for each in declared.get(feature, ()))
            values = [part.features[feature] for part in parts if feature in part.features]
            node.features[feature] = self._node(values, inner, node.sure and kept and (sure or not inline))

    def _is_atomic(self, value: Value) -> bool:
        return self._heads(value).within(h.ATOMS | h.ABSENCE)

    def _applying(self, ranges: Sequence[Value], value: Value) -> list[Value]:
        """The parts of the ranges that a value with this head must fit."""
        heads, found, waiting = self._heads(value), [], list(ranges)
        for part in waiting:
            options = [item for item in part.items if self._heads(item) & heads] if isinstance(part, v.Alt) else ()
            if isinstance(part, v.And):
                waiting += part.items
            elif len(options) == 1:
                waiting += options
            elif not part.has_labels:
                found.append(part)
        return found

    def _type_from(self, ranges: Sequence[Value], parts: list[v.Structure]) -> tuple[str | None, bool]:
        """The type that these ranges give an untyped structure, and whether they leave no choice."""
        types = -1
        for each in ranges:
            types &= self._heads(each).types
        if types <= 0:
            return None, True
        candidates = self.schema.hierarchy.most_general(types)

        def misfits(name: str) -> tuple[int, int]:
            info, written = self.schema.info(name), {key: part for each in parts for key, part in each.features.items()}
            wrong = [
                (key not in info.features and not info.open and not isinstance(part, v.Absent))
                or any(not self._heads(part) & (self._heads(each) | h.ABSENCE) for each in self.ranges(name, key))
                for key, part in written.items()
            ]
            return sum(wrong), sum(key not in written for key in info.obligatory)

        return (candidates[0], True) if len(candidates) == 1 else (min(candidates, key=misfits), False)

    def _leaf(
        self, values: list[Value], common: h.Heads, ranges: Sequence[Value], listed: Sequence[Value] = ()
    ) -> Leaf:
        written = v.all_of(values) if len(values) > 1 else values[0]
        parts = [part for value in values if value not in listed for part in _asserted(value)]
        if any(isinstance(part, v.Structure) for part in parts):
            where = "in a merge, in two sets that must be one, or with labels in a collection of any size"
            raise Undecided(f"the variants of structures {where} cannot be listed")
        picked = any(self._picks(value) for value in values)
        own = [each for each in ranges if picked and not each.has_labels]
        description = v.And((written, *own)) if own else written
        bounds = self.schema.bounds(description)
        self.plain &= bounds.exact and (bounds.upper.within(h.ATOMS | h.ABSENCE) or bounds.upper == h.PRESENT)
        point = next((value for value in values if isinstance(value, v.Atom)), None)
        if point is not None and bounds.exact and bounds.upper == self._heads(point) and common:
            return Leaf(point, point)
        return Leaf(written if len(values) == 1 else v.And(tuple(values), place=values[0].place), description, picked)

    def _picks(self, value: Value) -> bool:
        """Whether this leaves it to a variant to pick a value."""
        value = v.concrete(value)
        if isinstance(value, v.Label):
            return all(isinstance(each, v.Label | v.Anything) for each in self._said[value.name].conjuncts.values())
        if isinstance(value, v.Anything | v.Not | v.Kind | v.StringTest | v.Every | v.Some):
            return value is not _PRESENT
        if not isinstance(value, (v.Featureless, v.Alt, v.And, v.Structure)):
            assert_never(value)
        return any([self._picks(part) for part in value.parts])  # noqa: C419 (no generator: see `deep`)

    def needed_by(self, leaf: Leaf) -> list[VariantNode]:
        """The labelled values that a leaf refers to."""
        names = label_names(leaf.written) if leaf.written.has_labels else ()
        return [node for node in map(self.labelled, names) if node]


def _asserted(value: Value) -> Iterator[Value]:
    return v.walk(value, lambda part: isinstance(part, v.Not))


def _repeats_structures(value: Value) -> bool:
    plain = isinstance(value, v.Every) and not value.has_labels
    return plain and any(isinstance(part, v.Structure) for part in _asserted(value))


#: Stands for what a label says of its value, which is no more than that it is there.
_PRESENT = v.Not(v.Alt(()))
