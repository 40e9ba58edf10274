"""Questions about all the variants of a node at once, each answered by the cheapest stage that can."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, assert_never

from fslogic.model import heads as h
from fslogic.model import values as v
from fslogic.model.errors import Undecided
from fslogic.model.ground import is_single_or_absent
from fslogic.model.labels import conjoin
from fslogic.model.values import Value
from fslogic.queries.validate.graph import VariantGraph
from fslogic.queries.validate.nodes import ChoiceNode, ClashNode, Fs, Leaf, Members, VariantNode, reachable
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.schema import Schema
from fslogic.unifier.evaluate import Evaluator
from fslogic.unifier.untyped import structural

#: The descriptions that a value will be tested against, or None if all of it matters.
Tests = Sequence[Value] | None


def tops(tests: Iterable[Value]) -> list[Value]:
    """What the alternations, conjunctions and negations at the top of these descriptions are made of."""
    found, waiting, seen = [], list(tests), set()
    for test in waiting:
        if id(test) not in seen:
            seen.add(id(test))
            if isinstance(test, v.Alt | v.And | v.Not):
                waiting += test.parts
            elif isinstance(test, v.Some):
                waiting.append(test.step())
            else:
                found.append(test)
    return found


def features_tested(tests: Iterable[Value]) -> dict[str, list[Value]]:
    """The features that these descriptions of a structure name, each with what they say of it."""
    found: dict[str, list[Value]] = {}
    for test in map(v.concrete, tops(tests)):
        if isinstance(test, v.Structure):
            for name, part in test.features.items():
                found.setdefault(name, []).append(part)
        elif not isinstance(test, (v.Featureless, v.Alt, v.And, v.Not, v.Some)):
            assert_never(test)
    return found


class Sketch:
    """Turns a node back into a description, as far as some tests look at it.

    The `form` is `open` for what was written, or `complete` for the one variant; `single` tells afterwards if there is
    only one. `closed` describes the variants to the solver, unwritten features absent; `bare` does so without types.
    """

    def __init__(self, graph: VariantGraph, form: Literal["open", "complete", "closed", "bare"]) -> None:
        self.graph, self.form = graph, form
        self.single = self.atomic = True
        self.nested = False
        #: What is said of some nodes besides, and features to leave out.
        self.extra: Mapping[VariantNode, Value] = {}
        self.without: Mapping[VariantNode, Iterable[str]] = {}
        self._done: dict[object, Value] = {}
        self._begun: set[object] = set()
        self._entered: set[VariantNode] = set()
        self._needed: list[VariantNode] = []
        self._wrapped = False

    def whole(self, node: VariantNode, tests: Tests = None, untyped: bool = False) -> Value:
        """The description of a node. If it refers to labelled values, it is the feature `value`, beside those."""
        own = self.value(node, tests, untyped)
        others: dict[str, Value] = {}
        for other in self._needed:
            if (other, None) not in self._done:
                others[str(len(others))] = self.value(other, None)
        self._wrapped = bool(others)
        return v.Structure(None, {"value": own, **others}) if others else own

    def at_node(self, description: Value) -> Value:
        """A description of what `whole` gave, from one of its node."""
        return v.Structure(None, {"value": description}) if self._wrapped else description

    def value(self, node: VariantNode, tests: Tests = None, untyped: bool = False) -> Value:
        if isinstance(node, Leaf) and is_single_or_absent(node.description) and not node.labels:
            return node.description
        if tests is not None:
            tests = tops(tests)
            if any(isinstance(test, v.Label | v.Collection | v.Merge) for test in tests):
                tests = None
        key = node, tests if tests is None else frozenset(map(id, tests))
        if key not in self._done:
            if tests is not None and key in self._begun:  # a cycle, which only labels can write
                return self.value(node, None)
            self._begun.add(key)
            labels = [v.Label(name) for name in node.labels] if tests is None or self.form != "complete" else []
            if labels and tests is None:
                if node in self._entered:
                    return labels[0]
                self._entered.add(node)
            parts = [*labels, self._content(node, tests, untyped), *([self.extra[node]] if node in self.extra else [])]
            self._done[key] = v.And(tuple(parts)) if len(parts) > 1 else parts[0]
        return self._done[key]

    def _content(self, node: VariantNode, tests: Tests, untyped: bool) -> Value:
        if isinstance(node, Fs):
            return self._structure(node, tests, untyped)
        if isinstance(node, Members):
            inner = tests and [test.item for test in tests if isinstance(test, v.Every)]
            return v.Collection(tuple([self.value(item, inner) for item in node.items]), node.org)
        self.single &= isinstance(node, Leaf) and is_single_or_absent(node.description)
        if isinstance(node, ChoiceNode):
            return v.Alt(tuple([self.value(item, tests) for item in node.items]))
        if isinstance(node, Leaf):
            self._needed += self.graph.needed_by(node)
            self.atomic &= self.graph.schema.bounds(node.description).upper.within(h.ATOMS | h.ABSENCE)
            return node.written if self.form == "open" else node.description
        return v.NOTHING if isinstance(node, ClashNode) else v.ANY

    def _structure(self, node: Fs, tests: Tests, untyped: bool) -> Value:
        schema = self.graph.schema
        self.nested |= not untyped
        wanted: Mapping[str, Tests] = dict.fromkeys(node.features) if tests is None else features_tested(tests)
        left_out = self.without.get(node, ())
        written = [name for name in wanted if name in node.features and name not in left_out]
        features = {name: self.value(node.features[name], wanted[name]) for name in written}
        if self.form == "complete":
            return v.Structure(node.type, features)
        if self.form == "open":
            own = v.Structure(node.type if node.sure else None, features)
            return v.And((own, *map(v.Structure, node.besides))) if node.besides else own
        unwritten = [*wanted, *(schema.info(node.type).features if tests is None else ())]
        features.update({name: v.ABSENT for name in unwritten if name not in node.features})
        if untyped or self.form == "bare":
            return v.Structure(None, features)
        if node.type is None:
            others = [test.type for test in tests or () if isinstance(test, v.Structure) and test.type]
        else:
            others = schema.hierarchy.children.get(node.type, [])
        own = v.Structure(node.type, features)
        return v.And((own, v.Not(v.Alt(tuple(map(v.Structure, others)))))) if others else own


class Fitting:
    """Tests the variants of nodes against descriptions."""

    def __init__(self, evaluator: Evaluator, graph: VariantGraph) -> None:
        self.schema, self.graph, self._evaluator = evaluator.schema, graph, evaluator
        self._complete: dict[VariantNode, Value | None] = {}

    def escapes(self, node: VariantNode, fit: Value, unfit: Value, solve: bool = True) -> bool | None:
        """Whether some variant fits the one description and not the other.

        The solver takes the structures inside the node for valid. Without `solve`, its questions get None.
        """
        value = self._flat(node)
        if value is None:
            sketch = Sketch(self.graph, "complete")
            value = sketch.value(node, (fit, unfit))
            if not sketch.single:
                return self._some_escapes(node, fit, unfit, solve)
        return self._evaluator.fits(value, fit) and not self._evaluator.fits(value, unfit)

    def always(self, node: VariantNode, description: Value) -> bool:
        """True where it is plain that every variant fits."""
        return self.escapes(node, v.ANY, description, solve=False) is False

    def _flat(self, node: VariantNode) -> Value | None:
        """The one variant of a structure of single atoms, which serves for all its rules."""
        if node not in self._complete:
            self._complete[node] = None
            if isinstance(node, Fs):
                atoms = {name: each.description for name, each in node.features.items() if isinstance(each, Leaf)}
                if len(atoms) == len(node.features) and all(map(is_single_or_absent, atoms.values())):
                    self._complete[node] = v.Structure(node.type, atoms)
        return self._complete[node]

    def _some_escapes(self, node: VariantNode, fit: Value, unfit: Value, solve: bool) -> bool | None:
        tests = fit, unfit
        if isinstance(node, Fs):
            fit, unfit = (_at_type(self.schema, test, node.type) for test in tests)
        sketch = Sketch(self.graph, "bare")
        bare = sketch.whole(node, tests, untyped=True)
        typed = any(isinstance(part, v.Structure) and part.type for test in (fit, unfit) for part in v.walk(test))
        compares = any(isinstance(part, v.Label) for test in (fit, unfit) for part in v.walk(test))
        # Without their types, the structures inside may be told apart wrongly by a type or by a comparison.
        bare_serves = not (sketch.nested and (typed or compares or _holds_set(bare)))
        if sketch.atomic and bare_serves:
            both = structural.unify(bare, sketch.at_node(fit))
            if both is None:
                return False
            if isinstance(both, Value) and isinstance(held := structural.subsumes(sketch.at_node(unfit), both), bool):
                return not held
        if not solve:
            return None
        if isinstance(node, Fs) and any(node in reachable(child) for child in node.children if not self.graph.plain):
            if not bare_serves:
                raise Undecided("the variants of a cyclic structure with open values cannot be told apart")
            closed = bare
        else:
            sketch = Sketch(self.graph, "closed")
            closed = sketch.whole(node, tests, untyped=True)
        return reasoner_for(self.schema).exists(conjoin(closed, sketch.at_node(fit), v.Not(sketch.at_node(unfit))))

    def excludes(self, node: VariantNode, description: Value) -> bool:
        """True where it is plain that no extension of what is written fits."""
        written = Sketch(self.graph, "open").value(node, [description])
        options = description.items if isinstance(description, v.Alt) else [description]
        return all(self.schema.bounds.disjoint(written, option) for option in options)


def _holds_set(value: Value) -> bool:
    return any(isinstance(part, v.Collection) and part.org != "list" for part in v.walk(value))


def _at_type(schema: Schema, test: Value, name: str | None) -> Value:
    """A description without types at its top, that says the same of structures of exactly this type."""
    test = v.concrete(test)
    if isinstance(test, v.Alt | v.And | v.Not):
        return test.with_parts([_at_type(schema, part, name) for part in test.parts])
    if isinstance(test, v.Some):
        return _at_type(schema, test.step(), name)
    if isinstance(test, v.Structure) and test.type is not None:
        return v.Structure(None, test.features) if schema.is_subtype(name, test.type) else v.NOTHING
    return test if isinstance(test, (v.Structure, v.Featureless)) else assert_never(test)


def lasts(schema: Schema, description: Value) -> bool:
    """Whether what fits this description as it is written goes on fitting, whatever is added to it."""
    for part in map(v.concrete, v.walk(description)):
        compares = isinstance(part, v.Not) or (isinstance(part, v.Collection | v.Merge) and part.org == "set")
        if isinstance(part, v.Absent | v.Label):
            return False
        if compares and not all(schema.bounds(each).upper.within(h.ATOMS) for each in part.parts):
            return False
        if not isinstance(part, (v.Structure, v.Featureless, v.Alt, v.And, v.Not, v.Some)):
            assert_never(part)
    return True
