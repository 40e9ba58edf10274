"""Is each reading that is not valid as written valid once its defaults are filled in?

Defaults are first filled in for all readings at once, as if none had to give way. Only where that leaves doubt are
the readings split into cases, and only for a case that cannot be split is each step put to the reasoner.
"""

from collections.abc import Callable, Iterator
from copy import copy

from fslogic.model import heads as h
from fslogic.model.bounds import describe
from fslogic.model.declarations import DefaultCase
from fslogic.model.errors import Undecided
from fslogic.model.labels import rename
from fslogic.model.limits import check_time
from fslogic.model.schema import Feature
from fslogic.model.values import ANY, NOTHING, Absent, Not, Structure, Value, walk
from fslogic.queries.reasoner import reasoner_for
from fslogic.queries.validation.faults import Fault, Faults
from fslogic.queries.validation.fitting import Fitting, Sketch, lasts
from fslogic.queries.validation.graph import Graph
from fslogic.queries.validation.nodes import MAX_CASES, TOO_MANY_CASES, Choice, Fs, Leaf, Members, Node, reachable

#: The most nodes that a structure may have once each shared part is copied to all its places.
_MAX_NODES = 200_000


class Defaults:
    """Fills in copies of the nodes of one graph. `inspect` gives the faults of a copy."""

    def __init__(self, graph: Graph, fitting: Callable[[], Fitting], inspect: Callable[[Node], Faults]) -> None:
        self.graph, self.schema = graph, graph.schema
        self._fitting, self._inspect = fitting, inspect
        self._cases = self._labels = 0
        #: The last copy that turned out valid, if all readings were filled in alike.
        self.filled: Node | None = None

    def mend(self, root: Node, faults: Faults) -> bool:
        """Whether the defaults mend each reading that has one of these faults."""
        if not all(map(self._within_reach, faults.values())):
            return False
        filled = _copied(root, share=True)
        exact = self._fill(filled, careful=False)
        if exact and not self._inspect(filled):
            self.filled = None if self._cases else filled
            return True
        root = _copied(root, share=False)
        cases = self._split(root, {name for fault in faults.values() for name in fault.features})
        if cases is None:
            self._fill(root, careful=True)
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

    def _unwritten(self, node: Node) -> list[Feature]:
        """The declarations of the defaults that a node may take, in their order."""
        if not isinstance(node, Fs):
            return []
        names = [name for name in self.schema.info(node.type).features if name not in node.features]
        return [feature for name in names if (feature := self.schema.default_of(node.type, name))]

    def _within_reach(self, fault: Fault) -> bool:
        """Whether a default may change a feature that the fault turns on."""
        if fault.holder is None:
            return False
        inside = [child for name, child in fault.holder.features.items() if name in fault.features]
        return any(feature.name in fault.features for feature in self._unwritten(fault.holder)) or any(
            self._unwritten(node) for child in inside for node in reachable(child)
        )

    def _fill(self, root: Node, careful: bool) -> bool:
        """Add the defaults. Says whether, if the result is valid, care would have added the same to each reading."""
        settled: set[tuple[Node, Feature]] = set()
        passed_over: list[tuple[Fs, Value]] = []
        origins: dict[Node, frozenset[Feature]] = {}
        exact = changed = True
        while changed:
            changed = False
            for node in reachable(root):
                for feature in self._unwritten(node):
                    assert isinstance(node, Fs)
                    # A default is not given again within its own value, where it would go on for ever.
                    if (node, feature) in settled or feature in origins.get(node, ()):
                        continue
                    for position, case in enumerate(feature.defaults):
                        pertains = self._entailed(root, node, case) if careful else self._pertains(node, case)
                        exact &= pertains is not None
                        if pertains:
                            settled.add((node, feature))
                            passed_over += [(node, each.condition or ANY) for each in feature.defaults[:position]]
                            for new in self._give(root, node, feature, case.value, careful):
                                origins[new], changed = origins.get(node, frozenset()) | {feature}, True
                            break
        escapes = self._fitting().escapes
        return exact and all(escapes(node, test, NOTHING, solve=False) is False for node, test in passed_over)

    def _pertains(self, node: Fs, case: DefaultCase) -> bool | None:
        """Whether a condition holds of what is there so far, or None if that depends on the reading or on reasoning."""
        if case.condition is None:
            return True
        if not lasts(self.schema, case.condition):
            return False if self._fitting().excludes(node, case.condition) else None
        if self._fitting().always(node, case.condition):
            return True
        return False if self._fitting().escapes(node, case.condition, NOTHING, solve=False) is False else None

    def _entailed(self, root: Node, node: Fs, case: DefaultCase) -> bool:
        if case.condition is None or (known := self._pertains(node, case)):
            return True
        if known is False and self._fitting().excludes(node, case.condition):
            return False
        return not self._extends(root, {node: Not(self._fresh(case.condition))})

    def _extends(self, root: Node, extra: dict[Node, Value]) -> bool:
        sketch = Sketch(self.graph, "open")
        sketch.extra = extra
        return reasoner_for(self.schema).exists(sketch.value(root))

    def _fresh(self, value: Value) -> Value:
        self._labels += 1
        return rename(value, f"default.{self._labels}.{{}}".format)

    def _give(self, root: Node, node: Fs, feature: Feature, value: Value, careful: bool) -> list[Node]:
        """Give a feature its default, unless that has to give way. Returns the new nodes."""
        if isinstance(value, Absent):
            return []
        value = self._fresh(value)
        legal = not self.schema.bounds.disjoint(value, feature.range)
        if careful and legal and not self._extends(root, {node: Structure(None, {feature.name: value})}):
            return []
        new = _copied(self.graph.add(value, self.graph.ranges(node.type, feature.name)), share=not careful)
        node.features[feature.name] = new
        return reachable(new)

    def _split(self, root: Node, first: set[str]) -> Iterator[Node] | None:
        """Copies that have the same readings between them, or None if no rule or condition tells these apart."""
        tests = self._tests(root)
        found: list[tuple[bool, Node, list[Node]]] = []
        waiting: list[tuple[Node, str, bool]] = [(root, "", False)]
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

    def _tests(self, root: Node) -> dict[str, list[Value]]:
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

    def _parts(self, node: Node, tests: list[Value]) -> list[Node]:
        if isinstance(node, Choice):
            simple = all(isinstance(item, Leaf) and not isinstance(item.description, Absent) for item in node.items)
            return node.items if tests or node.labels or not simple else []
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


def _copied(root: Node, share: bool, old: Node | None = None, new: Node | None = None) -> Node:
    """A copy with `new` in place of `old`. Without `share`, only labelled nodes keep several parents."""
    copies: dict[Node, Node] = {}
    made = 0

    def visit(node: Node) -> Node:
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
        elif isinstance(result, Choice | Members):
            result.items = [visit(item) for item in result.items]
        return result

    return visit(root)
