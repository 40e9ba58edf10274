"""Is each variant that is not valid as written valid once its defaults are filled in?

Defaults are first filled in for all variants at once, as if none had to give way. Only where that leaves doubt are
the variants split into cases, and only for a case that cannot be split is each step put to the reasoner.
"""

from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from itertools import count

from fslogic.model import heads as h
from fslogic.model.declarations import DefaultCase
from fslogic.model.errors import Undecided
from fslogic.model.labels import rename
from fslogic.model.limits import check_time
from fslogic.model.values import ANY, NOTHING, Absent, Not, Structure, Value, walk
from fslogic.queries.validate.faults import Fault, Faults
from fslogic.queries.validate.fitting import Fitting, Sketch, lasts
from fslogic.queries.validate.graph import VariantGraph
from fslogic.queries.validate.nodes import MAX_CASES, TOO_MANY_CASES, ChoiceNode, Fs, Leaf, VariantNode, reachable
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.bounds import describe
from fslogic.schema.defaults import DefaultOrder, in_declared_order, with_defaults
from fslogic.schema.schema import Feature, Schema

#: The most nodes that a structure may have once each shared part is copied to all its places.
_MAX_NODES = 200_000


class Defaults:
    """Fills in copies of the nodes of one graph. `inspect` gives the faults of a copy."""

    def __init__(
        self, graph: VariantGraph, fitting: Callable[[], Fitting], inspect: Callable[[VariantNode], Faults]
    ) -> None:
        self.graph, self.schema = graph, graph.schema
        self.fitting, self._inspect = fitting, inspect
        self._cases, self.labels = 0, count(1)
        #: The last copy that turned out valid, if all variants were filled in alike.
        self.filled: VariantNode | None = None

    def mend(self, root: VariantNode, faults: Faults) -> bool:
        """Whether the defaults mend each variant that has one of these faults."""
        if not all(map(self._within_reach, faults.values())):
            return False
        filled = _copied(root, share=True)
        exact = _NodeFilling(self, filled, careful=False).is_exact()
        if exact and not self._inspect(filled):
            self.filled = None if self._cases else filled
            return True
        root = _copied(root, share=False)
        cases = self._split(root, {name for fault in faults.values() for name in fault.features})
        if cases is None:
            _NodeFilling(self, root, careful=True)
            self.filled = None if self._cases else root
            return not self._inspect(root)
        for case in cases:
            self._cases += 1
            check_time()
            if self._cases > MAX_CASES:
                raise Undecided(TOO_MANY_CASES)
            if (own := self._inspect(case)) and not self.mend(case, own):
                return False
        return True

    def _within_reach(self, fault: Fault) -> bool:
        """Whether a default may change a feature that the fault turns on."""
        if fault.holder is None:
            return False
        inside = [child for name, child in fault.holder.features.items() if name in fault.features]
        return any(feature.name in fault.features for feature in _unwritten(self.schema, fault.holder)) or any(
            _unwritten(self.schema, node) for child in inside for node in reachable(child)
        )

    def _split(self, root: VariantNode, first: set[str]) -> Iterator[VariantNode] | None:
        """Copies that have the same variants between them, or None if no rule or condition tells these apart."""
        tests = self._tests(root)
        found: list[tuple[bool, VariantNode, list[VariantNode]]] = []
        waiting: list[tuple[VariantNode, str, bool]] = [(root, "", False)]
        seen = set()
        for node, name, urgent in waiting:
            if node not in seen:
                seen.add(node)
                if parts := self._parts(node, tests.get(name, [])):
                    found.append((not urgent, node, parts))
                elif isinstance(node, Fs):
                    waiting += [(child, key, urgent or key in first) for key, child in node.features.items()]
                else:
                    waiting += [(child, name, urgent) for child in node.children]
        if not found:
            return None
        _, old, parts = min(found, key=lambda each: each[0])
        return (_copied(root, share=False, old=old, new=part) for part in parts)

    def _tests(self, root: VariantNode) -> dict[str, list[Value]]:
        """What the rules and conditions of the types in a graph say of each feature name, at any depth."""
        sides: list[Value] = []
        for name in dict.fromkeys(node.type for node in reachable(root) if isinstance(node, Fs)):
            info = self.schema.info(name)
            sides += [side for rule in info.constraints for side in (rule.left, rule.right)]
            cases = [case for each in info.features.values() for feature in each for case in feature.defaults]
            sides += [case.condition for case in cases if case.condition]
        tests: dict[str, list[Value]] = {}
        for part in (part for side in sides for part in walk(side) if isinstance(part, Structure)):
            for key, value in part.features.items():
                tests.setdefault(key, []).append(value)
        return tests

    def _parts(self, node: VariantNode, tests: list[Value]) -> list[VariantNode]:
        if isinstance(node, ChoiceNode):
            simple = all(isinstance(item, Leaf) and not isinstance(item.description, Absent) for item in node.items)
            return list(node.items) if tests or node.labels or not simple else []
        if not isinstance(node, Leaf) or not (bounds := self.schema.bounds(node.description)).exact:
            return []
        heads = bounds.upper
        cuts = [self.schema.bounds(part).upper for test in tests for part in walk(test)]
        if any(test.has_labels for test in tests) or node.labels:
            cuts += [h.Heads.of_atom(next(heads.atoms()))] if 1 < heads.atom_count() <= MAX_CASES else []
        for cut in cuts if heads.within(h.ATOMS) else ():
            if heads & cut and heads - cut:
                halves = [describe(half, self.schema.hierarchy) for half in (heads & cut, heads - cut)]
                return [Leaf(half, half) for half in halves]
        return []


class _NodeFilling(DefaultOrder[VariantNode]):
    """Adds the defaults to the nodes under a root. Unless it is `careful`, it asks no reasoner, and none gives way."""

    def __init__(self, defaults: Defaults, root: VariantNode, careful: bool) -> None:
        super().__init__()
        self._graph, self._schema, self._fitting = defaults.graph, defaults.schema, defaults.fitting
        self._labels, self._root, self._careful = defaults.labels, root, careful
        self._doubted = False
        #: For each feature, the cases whose conditions failed at some time, and the last case that pertained.
        self._failed: dict[tuple[VariantNode, Feature], set[DefaultCase]] = {}
        self._chosen: dict[tuple[VariantNode, Feature], DefaultCase] = {}
        #: The defaults within whose values each node stands.
        self._origins: dict[VariantNode, frozenset[Feature]] = {}
        self.fill(root)

    def is_exact(self) -> bool:
        """Whether, if the result is valid, care would have added the same to each variant."""
        escapes = self._fitting().escapes
        return not self._doubted and all(
            escapes(node, case.condition or ANY, NOTHING, solve=False) is False
            for (node, feature), chosen in self._chosen.items()
            for case in self._failed.get((node, feature), set()) - {chosen}
        )

    def inside(self, at: VariantNode) -> list[VariantNode]:
        parts = in_declared_order(self._schema, at.type, at.features) if isinstance(at, Fs) else at.children
        return [each for part in parts for each in (self.inside(part) if isinstance(part, ChoiceNode) else [part])]

    def unwritten(self, at: VariantNode) -> list[Feature]:
        """A default is not given again within its own value, where it would go on for ever."""
        return [feature for feature in _unwritten(self._schema, at) if feature not in self._origins.get(at, ())]

    def pertains(self, at: VariantNode, feature: Feature, case: DefaultCase) -> bool:
        condition = case.condition or ANY
        holds = self._plainly_holds(at, condition)
        if self._careful and not holds and not (holds is False and self._fitting().excludes(at, condition)):
            holds = not self._extends(at, Not(self._fresh(condition)))
        self._doubted |= holds is None
        if not holds:
            self._failed.setdefault((at, feature), set()).add(case)
        return bool(holds)

    def _plainly_holds(self, node: VariantNode, condition: Value) -> bool | None:
        """Whether a condition holds of what is there so far, or None if that depends on the variant or on reasoning."""
        fitting = self._fitting()
        if not lasts(self._schema, condition):
            return False if fitting.excludes(node, condition) else None
        if fitting.always(node, condition):
            return True
        return False if fitting.escapes(node, condition, NOTHING, solve=False) is False else None

    def _extends(self, node: VariantNode, extra: Value) -> bool:
        sketch = Sketch(self._graph, "open")
        sketch.extra = {node: extra}
        return reasoner_for(self._schema).exists(sketch.value(self._root))

    def _fresh(self, value: Value) -> Value:
        return rename(value, f"filled.{next(self._labels)}.{{}}".format)

    def offer(self, at: VariantNode, feature: Feature, case: DefaultCase) -> bool:
        assert isinstance(at, Fs)
        self._chosen[at, feature] = case
        if isinstance(case.value, Absent):
            return False
        value = self._fresh(case.value)
        outside, binder = partial(self._schema.bounds.disjoint, feature.range), self._schema.compiler.binder
        legal = not (outside(value) and outside(binder.as_declared(feature, case)))
        if self._careful and legal and not self._extends(at, Structure(None, {feature.name: value})):
            return False
        new = _copied(self._graph.add(value, self._graph.ranges(at.type, feature.name)), share=not self._careful)
        at.features[feature.name] = new
        self._origins.update(dict.fromkeys(reachable(new), self._origins.get(at, frozenset()) | {feature}))
        return True


def _unwritten(schema: Schema, node: VariantNode) -> list[Feature]:
    if not isinstance(node, Fs):
        return []
    return [feature for feature in with_defaults(schema, node.type) if feature.name not in node.features]


def _copied(
    root: VariantNode, share: bool, old: VariantNode | None = None, new: VariantNode | None = None
) -> VariantNode:
    """A copy with `new` in place of `old`. Without `share`, only labelled nodes keep several parents."""
    copies: dict[VariantNode, VariantNode] = {}
    made = 0

    def visit(node: VariantNode) -> VariantNode:
        nonlocal made
        if node in copies and (share or node.labels):
            return copies[node]
        made += 1
        if made > _MAX_NODES:
            raise Undecided(f"filling in its defaults takes more than {_MAX_NODES:,} copies of its parts")
        result = copies[node] = copy(new if node is old and new else node)
        result.labels, result.known = node.labels, None
        if isinstance(result, Fs):
            result.features = {name: visit(child) for name, child in result.features.items()}
        elif result.items:
            result.items = [visit(item) for item in result.items]
        return result

    return visit(root)
