"""The faults in the variants of a written structure, found node by node."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fslogic.model import heads as h
from fslogic.model.errors import Undecided
from fslogic.model.findings import Finding
from fslogic.model.ground import is_single_or_absent
from fslogic.model.paths import FeaturePath, starts_with
from fslogic.model.values import ANY, NOTHING, Absent, Every, Structure, Value
from fslogic.queries.validate.fitting import Fitting, features_tested, lasts
from fslogic.queries.validate.nodes import ChoiceNode, ClashNode, Fs, Leaf, Members, VariantNode
from fslogic.queries.validate.wording import Wording
from fslogic.schema.overriding import replaced
from fslogic.schema.schema import Constraint, Feature

_FEW = 20


class Fault(NamedTuple):
    """Why some variant is not valid. The finding is an error if no valid extension can make up for it.

    It turns on these `features` of the `holder`. With `void`, there is no variant at all.
    """

    finding: Finding
    holder: Fs | None = None
    features: tuple[str, ...] = ()
    void: bool = False

    @property
    def certain(self) -> bool:
        return self.finding.severity == "error"

    def doubtful(self) -> "Fault":
        return self._replace(finding=replace(self.finding, severity="warning"), void=False)


#: Faults by their findings, so that a shared node adds its own once.
Faults = dict[Finding, Fault]


def gather(faults: Iterable[Fault]) -> Faults:
    return {fault.finding: fault for fault in faults}


def has_void(faults: Faults) -> bool:
    return any(fault.void for fault in faults.values())


def of_alternatives(each: list[Faults]) -> Faults:
    """The faults of a choice, from those of its alternatives. They are errors only if no alternative is free of one."""
    real = [faults for faults in each if not has_void(faults)] or each
    found = [fault for faults in real for fault in faults.values()]
    if all(any(fault.certain for fault in faults.values()) for faults in each):
        return gather(found)
    return gather(fault.doubtful() for fault in found)


def _moved(faults: Faults, source: Wording, depth: int, words: Wording, path: FeaturePath) -> Faults:
    return gather(
        fault._replace(finding=words.moved(finding, source, depth, path)) for finding, fault in faults.items()
    )


def is_absent(node: VariantNode | None) -> bool:
    return node is None or (isinstance(node, Leaf) and isinstance(node.description, Absent))


class Inspection:
    """The faults of one graph. It has none exactly if every variant is valid as it stands.

    If it is `lenient`, a rule that some variant may obey is no fault, and only sets `excused`.
    """

    def __init__(self, fitting: Fitting, words: Wording, lenient: bool = False) -> None:
        self._lenient, self.excused = lenient, False
        self.schema, self.fitting, self.words = fitting.schema, fitting, words
        #: The faults at and below each node, children before their parents, and the first path to it.
        self.found: dict[VariantNode, Faults] = {}
        self.paths: dict[VariantNode, FeaturePath] = {}
        #: The limit that kept some question from an answer, so that there may be more faults.
        self.limit: Undecided | None = None
        #: Whether something is unwritten that implicit types supply. That is no fault, but it may clash.
        self.implied = False
        self._outside: dict[tuple[VariantNode, int], Faults] = {}

    def faults(self, node: VariantNode, path: FeaturePath = ()) -> Faults:
        if node not in self.paths:
            self.paths[node] = path
            self.found[node] = node.known(self.words, path) if node.known else self._faults(node, path)
        return self.found.get(node, {})

    def remember(self) -> None:
        """Mark the nodes whose faults hold wherever they stand: those that have none, or a few errors alone."""
        for node, faults in () if self.implied or self.excused else self.found.items():
            lasting = all(fault.certain and fault.finding.code != "clash" for fault in faults.values())
            if not node.known and lasting and (not faults or (len(faults) < _FEW and self._are_own(node, faults))):
                node.known = partial(_moved, faults, self.words, len(self.paths[node]))

    def _are_own(self, node: VariantNode, faults: Faults) -> bool:
        """Whether these faults were found by way of this node, and not first by another way to a part of it."""
        own = self.paths[node]
        return all(starts_with(self.words.path_of(finding), own) for finding in faults)

    def _faults(self, node: VariantNode, path: FeaturePath) -> Faults:
        if isinstance(node, Fs):
            return self._structure(node, path)
        if isinstance(node, ChoiceNode):
            return of_alternatives([self.faults(item, path) for item in node.items])
        if isinstance(node, ClashNode):
            return gather([Fault(self.words.clash(path, node.rival, node.written), void=True)])
        if isinstance(node, Leaf) and not self.schema.bounds(node.written).upper:
            return gather([Fault(self.words.nothing(path, node.written), void=True)])
        return gather([fault for item in node.children for fault in self.faults(item, path).values()])

    def _structure(self, node: Fs, path: FeaturePath) -> Faults:
        schema, words = self.schema, self.words
        info, below = schema.info(node.type), schema.hierarchy.below(node.type)
        found: Faults = {}
        #: Features of which so much is wrong that rules about them would only echo it.
        wrong = set()
        strangers = []

        def add(finding: Finding, certain: bool, *features: str, owner: str | None = node.type) -> None:
            if not certain and schema.conventions.is_implicit(owner):
                self.implied = True
                return
            fault = Fault(finding, node, features)
            fault = fault if certain and node.sure else fault.doubtful()
            found[fault.finding] = fault

        for other in node.besides:
            add(words.two_types(path, node, other), not below & schema.hierarchy.below(other))
        if schema.knows(node.type) and not schema.instantiable(node.type):
            add(words.not_a_leaf(path, node), not below & schema.hierarchy.instantiable)
        for name, child in node.features.items():
            here = (*path, name)
            own = self._value(node, name, child, here)
            if not info.open and name not in info.features and not is_absent(child):
                strangers.append(name)
                add(words.undeclared(here, node), not below & schema.allowing(name) and not self._may_lack(child))
            found.update(own)
            if child.spoilt or name in strangers or any(fault.certain for fault in own.values()):
                wrong.add(name)
        if node.spoilt:
            return found
        meant = {words.meant_feature(node, name) for name in strangers}
        for name in info.obligatory:
            given = node.features.get(name)
            if name not in meant and (given is None or self._may_lack(given)):
                feature = next(each for each in info.features[name] if not each.optional)
                certain = given is not None and is_absent(given) and self._holds_below(node, feature)
                finding = words.missing((*path, name), node, feature)
                if feature.owner != node.type:
                    gone = replaced(schema, node.type, name)
                    lifted = all(each.optional or each in gone for each in info.features[name])
                    finding = words.inherited(finding, feature, lifted)
                add(finding, certain, name, owner=feature.owner)
        wrong |= {name for name in meant if name}
        sound = not any(self.found.get(child) for child in node.children)
        for rule in info.constraints:
            for left, right in rule.directions:
                if self._escapes(node, left, right, sound and not wrong):
                    named = features_tested([left, right])
                    if self._lenient and self._may_obey(node, left, right):
                        self.excused = True
                    elif wrong.isdisjoint(named):
                        certain = self._surely_breaks(node, rule, left, right)
                        add(self._broken(path, node, rule, left, right), certain, *named, owner=rule.owner)
        return found

    def _value(self, holder: Fs, name: str, node: VariantNode, path: FeaturePath) -> Faults:
        """The faults of the value of a feature, within itself and against its ranges."""
        if isinstance(node, ChoiceNode):
            self.faults(node, path)
            return of_alternatives([self._value(holder, name, item, path) for item in node.items])
        found = self.faults(node, path)
        if is_absent(node) or has_void(found):
            return found
        for feature in self.schema.info(holder.type).features.get(name, ()):
            if outside := self._against(node, feature.range, feature, path):
                if self.schema.conventions.is_implicit(feature.owner) and not any(f.certain for f in outside.values()):
                    self.implied = True
                    continue
                binding = holder.sure and self._holds_below(holder, feature)
                faults = [fault._replace(holder=holder, features=(name,)) for fault in outside.values()]
                if feature.owner != holder.type:
                    lifted = self._fits_the_nearest(holder, node, feature, path)
                    faults = [
                        each._replace(finding=self.words.inherited(each.finding, feature, lifted)) for each in faults
                    ]
                found = {**gather(fault if binding else fault.doubtful() for fault in faults), **found}
                if any(fault.certain for fault in faults):
                    break
        return found

    def _fits_the_nearest(self, holder: Fs, node: VariantNode, broken: Feature, path: FeaturePath) -> bool:
        """Whether a value would be within its range if redeclarations replaced what is inherited."""
        gone = replaced(self.schema, holder.type, broken.name)
        if broken not in gone:
            return False
        # This is only for a hint, so a limit that it reaches must not touch the verdict.
        aside = Inspection(self.fitting, self.words)
        aside.found = self.found
        kept = [each for each in self.schema.info(holder.type).features[broken.name] if each not in gone]
        with suppress(Undecided):
            return not any(aside._against(node, each.range, each, path) for each in kept) and not aside.limit
        return False

    def _against(self, node: VariantNode, allowed: Value, feature: Feature, path: FeaturePath) -> Faults:
        """The faults of a value, or of a member of one, that may lie outside what is allowed there."""
        lower = self.schema.bounds(allowed).lower
        if isinstance(node, Leaf) and is_single_or_absent(node.description) and lower.has(node.description):
            return {}
        if (node, id(allowed)) not in self._outside:
            if isinstance(node, ChoiceNode):
                found = of_alternatives([self._against(item, allowed, feature, path) for item in node.items])
            elif isinstance(node, Members) and isinstance(allowed, Every) and node.org == allowed.org:
                each = [self._against(item, allowed.item, feature, path) for item in node.items]
                found = gather(fault for faults in each for fault in faults.values())
            else:
                found = gather(self._whole_against(node, allowed, feature, path))
            self._outside[node, id(allowed)] = found
        return self._outside[node, id(allowed)]

    def _whole_against(self, node: VariantNode, allowed: Value, feature: Feature, path: FeaturePath) -> Iterator[Fault]:
        bounds = self.schema.bounds
        lower, upper = bounds(allowed)
        if isinstance(node, Fs):
            heads = h.Heads(types=self.schema.hierarchy.bit(node.type))
        elif isinstance(node, Leaf | Members):
            heads = bounds(node.description if isinstance(node, Leaf) else node.written).upper
        else:
            return
        if isinstance(node, Leaf) and node.picked and not allowed.has_labels:
            if not heads:
                fault = Fault(self.words.outside(path, node, feature, allowed, True), void=True)
                yield fault if self.fitting.graph.sure else fault.doubtful()
        elif not heads.within(lower) and (
            not heads.within(upper) or self._escapes(node, ANY, allowed, not self.found.get(node))
        ):
            single = isinstance(node, Leaf) and is_single_or_absent(node.description)
            certain = single or self.fitting.excludes(node, allowed)
            if isinstance(node, Fs) and isinstance(allowed, Structure) and heads.within(upper):
                demands = self.words.demands(replace(allowed, type=None))
                unmet = [part for part in demands if self.fitting.escapes(node, ANY, part, solve=False)]
                fault = Fault(self.words.falls_short(path, node, feature, unmet or [allowed], certain))
            else:
                fault = Fault(self.words.outside(path, node, feature, allowed, certain))
            yield fault if certain else fault.doubtful()

    def _escapes(self, node: VariantNode, fit: Value, unfit: Value, solve: bool) -> bool:
        try:
            return bool(self.fitting.escapes(node, fit, unfit, solve))
        except Undecided as limit:
            self.limit = limit
            return False

    def _may_obey(self, node: Fs, left: Value, right: Value) -> bool:
        fitting = self.fitting
        return not fitting.always(node, left) or fitting.escapes(node, right, NOTHING, solve=False) is not False

    def _may_lack(self, node: VariantNode) -> bool:
        return is_absent(node) or (isinstance(node, ChoiceNode) and any(map(self._may_lack, node.items)))

    def _holds_below(self, node: Fs, source: Feature | Constraint) -> bool:
        """Whether no subtype overrides this declaration."""
        return not self.schema.hierarchy.below(node.type) & ~self.schema.governed(source)

    def _surely_breaks(self, node: Fs, rule: Constraint, left: Value, right: Value) -> bool:
        fitting = self.fitting
        return (
            fitting.graph.sure
            and self._holds_below(node, rule)
            and lasts(self.schema, left)
            and fitting.excludes(node, right)
            and fitting.always(node, left)
        )

    def _broken(self, path: FeaturePath, node: Fs, rule: Constraint, left: Value, right: Value) -> Finding:
        fitting = self.fitting
        unmet = [part for part in self.words.demands(right) if fitting.escapes(node, left, part, solve=False)]
        return self.words.broken(path, node, rule, left, unmet, fitting.always(node, left))
