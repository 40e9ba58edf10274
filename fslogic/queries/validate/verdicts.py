"""The verdict on a written structure, with a finding for each independent fault."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Literal, NamedTuple

from fslogic.model import limits
from fslogic.model.closure import Closure
from fslogic.model.errors import Undecided
from fslogic.model.findings import Finding, with_hint
from fslogic.model.ground import is_single_or_absent
from fslogic.model.labels import split_labels
from fslogic.model.stages import settled_by
from fslogic.model.values import Absent, And, Atom, Collection, Structure, Value, any_of, walk
from fslogic.queries.prepare import prepare
from fslogic.queries.validate.conflicts import conflicts, minimal_conflict
from fslogic.queries.validate.defaults import Defaults
from fslogic.queries.validate.faults import Faults, Inspection, gather, has_void, of_alternatives
from fslogic.queries.validate.fitting import Fitting, Sketch, Tests, tops
from fslogic.queries.validate.flaws import Flaws
from fslogic.queries.validate.graph import KnownParts, VariantGraph, graphs
from fslogic.queries.validate.nodes import LARGE, VariantNode
from fslogic.queries.validate.tdl import cycle_faults, instance_faults
from fslogic.queries.validate.wording import Wording
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema import datcat
from fslogic.schema.respelling import respell_descriptions
from fslogic.schema.schema import Schema
from fslogic.unifier.evaluate import Evaluator

Verdict = Literal["valid", "completable", "invalid", "unchecked", "unknown"]
VERDICTS: tuple[Verdict, ...] = ("valid", "completable", "invalid", "unchecked", "unknown")


@dataclass(frozen=True, slots=True)
class Judgement:
    """A verdict and the findings behind it. What makes a structure completable is a warning."""

    verdict: Verdict
    findings: tuple[Finding, ...] = ()


class JudgedValue(NamedTuple):
    """A structure with the types that its ranges give, and with its defaults if it is valid only with them.

    If it is `closed`, it is valid as it stands, with its unwritten features absent.
    """

    judgement: Judgement
    value: Value
    closed: bool


class Validator:
    """Judges structures as they are written. With `type`, an untyped outermost structure is taken to have it.

    With `defer_hints`, the caller passes each finding that it shows through `with_hint`.
    """

    def __init__(self, schema: Schema, type: str | None = None, defer_hints: bool = False) -> None:
        self.schema, self._defer_hints = schema, defer_hints
        self._type = None if type is None else schema.require(type)
        self._known, self._flaws = KnownParts(), Flaws(schema)
        self._has_categories = datcat.has_categories(schema.declarations)

    def judge(self, raw: Value, closure: Closure = "open") -> Judgement:
        return self._examine(raw, closure, quick=True)[0]

    @limits.deep
    def read(self, raw: Value, tests: Tests = None, closure: Closure = "open") -> JudgedValue:
        """The judgement and what it rests on. With `tests`, only as much of the structure as they look at."""
        judgement, trial = self._examine(raw, closure, quick=False)
        value, closed = trial.variant(tests) if trial else (raw, False)
        return JudgedValue(judgement, value, closed and judgement.verdict in ("valid", "unchecked"))

    def meant(self, raw: Value, notes: list[Finding] | None = None, closed: bool = True) -> Value:
        """The bound description that a written structure stands for.

        Unless it is `closed`, it is that of its extensions, whose types may read its values in other ways.
        """
        schema = self.schema
        if schema.options.by_datcat:
            (raw,) = respell_descriptions(schema, [(raw, schema.declarations)])
        given = None if type_of(raw) else self._type
        if self._has_categories and notes is not None:
            notes += datcat.mismatches(schema, raw, given)
        if given and isinstance(raw, Structure):
            raw = replace(raw, type=given)
        elif given:
            raw = And((Structure(given, place=raw.place), raw), place=raw.place)
        return prepare(schema, raw, given, notes, closed)

    @limits.deep
    def _examine(self, raw: Value, closure: Closure, quick: bool) -> tuple[Judgement, "_Trial | None"]:
        found: list[Finding] = []
        # An evaluator holds on to what it has seen, so each structure gets a new one.
        evaluator, trial = Evaluator(self.schema), None
        verdict: Verdict
        try:
            value = self.meant(raw, found)
            # A cycle may obey every declaration, and still be one that a grammar forbids.
            quick = quick and not (self.schema.conventions.any_conjunctive and value.has_labels)
            if quick and is_complete(value, most=None if value.has_labels else LARGE) and evaluator.valid(value):
                settled_by("unifier")
                verdict = "valid"
            else:
                trial = _Trial(evaluator, self._known, value, partial(self.meant, raw, closed=False), found, closure)
                verdict = trial.verdict(self._flaws)
        except Undecided as limit:
            verdict = "invalid" if any(finding.severity == "error" for finding in found) else "unknown"
            if verdict == "unknown":
                found.append(Wording(self.schema, type_of(raw) or self._type, raw.place).undecided(limit.message))
        if verdict == "valid" and not (self.schema.hierarchy.declared and (self._type or type_of(raw))):
            verdict = "unchecked"
        found.sort(key=lambda finding: finding.place[1:2] if finding.place and finding.place.line else (0,))
        return Judgement(verdict, tuple(dict.fromkeys(found if self._defer_hints else map(with_hint, found)))), trial


def type_of(value: Value) -> str | None:
    """The first type that is written for the outermost structure."""
    if isinstance(value, Structure):
        return value.type
    return next((part.type for part in tops([value]) if isinstance(part, Structure) and part.type), None)


def is_complete(value: Value, typed: bool = True, most: int | None = None) -> bool:
    """Whether this is written as one value, without a choice, and has at `most` so many compound parts.

    With `typed`, no inner structure may lack a type, which it would take from its range.
    """
    waiting, seen, named, given = [value], set[int](), set[str](), set[str]()
    for part in waiting:
        if isinstance(part, Atom | Absent):
            if not is_single_or_absent(part):
                return False
        elif id(part) not in seen:
            seen.add(id(part))
            if len(seen) == most:
                return False
            if isinstance(part, Structure | Collection):
                waiting += part.parts
                if typed and part is not value and isinstance(part, Structure) and part.type is None:
                    return False
                continue
            labels, rest = split_labels(part)
            if len(labels) != 1 or len(rest) > 1 or (rest and (labels[0].name in given or isinstance(rest[0], Absent))):
                return False
            (given if rest else named).add(labels[0].name)
            waiting += rest
    return named <= given


class _Trial:
    """The judging of one bound value that is not plainly valid. It adds its findings to `found`.

    `extensions` gives the description that its extensions fit.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        known: KnownParts,
        value: Value,
        extensions: Callable[[], Value],
        found: list[Finding],
        closure: Closure,
    ) -> None:
        self._known, self._extensions, self._closure = known, cache(extensions), closure
        self._evaluator, self._schema, self._value, self._found = evaluator, evaluator.schema, value, found
        self._words = Wording(self._schema, type_of(value), value.place)
        self._read: tuple[VariantGraph, VariantNode, bool] | None = None

    def verdict(self, finder: Flaws) -> Verdict:
        found = list(finder.findings(self._value, self._words))
        flaws = [finding for finding in found if finding.severity == "error"]
        self._found += flaws
        verdict = self._verdict(flaws)
        # Where no alternative is left, errors say so.
        self._found += [finding for finding in found if finding.severity != "error" and verdict != "invalid"]
        return verdict

    def _verdict(self, flaws: list[Finding]) -> Verdict:
        if self._schema.conventions.all_implicit(self._value):
            self._found += [] if flaws else instance_faults(self._schema, self._value, self._words)
            return "invalid" if any(finding.severity == "error" for finding in self._found) else "valid"
        if not flaws and (cycles := cycle_faults(self._schema, self._value, self._words)):
            self._found += cycles
            return "invalid"
        try:
            return self._weigh(bool(flaws))
        except Undecided:
            # Whatever its variants are, a structure is invalid if it has no valid extension.
            if flaws:
                raise
            if self._extends():
                # Where no declaration governs any part, no variant can be at fault.
                if any(isinstance(part, Structure) and self._schema.info(part.type).decl for part in walk(self._value)):
                    raise
                return "valid"
            self._found.append(self._conflict())
            return "invalid"

    def _weigh(self, flawed: bool) -> Verdict:
        cases = [self._inspect(graph, graph.root) for graph in graphs(self._schema, self._value, self._known)]
        own = [case.faults(case.fitting.graph.root) for case in cases]
        faults, limit = of_alternatives(own), next((case.limit for case in cases if case.limit), None)
        only = cases[0] if len(cases) == 1 else None
        if only:
            graph = only.fitting.graph
            self._read = graph, graph.root, not (faults or only.implied)
            if not limit and self._known.wants(graph):
                only.remember()
                self._known.learn(graph)
        if self._closure != "open" and (flawed or faults):
            settled_by("unifier")
            self._found += [replace(finding, severity="error") for finding in faults]
            return "invalid"
        if flawed or any(fault.certain for fault in faults.values()):
            if not flawed and self._extensions() != self._value and self._extends():
                self._found += gather(fault.doubtful() for fault in faults.values())
                return "completable"
            settled_by("unifier")
            self._found += self._unmended(faults, conflicts(only, faults, settled=True) if only else list(faults))
            return "invalid"
        if limit:
            raise limit
        if any(case.excused for case in cases):
            return self._some_variant([case.fitting.graph for case in cases])
        real = [(case, mine) for case, mine in zip(cases, own, strict=True) if not has_void(mine)]
        mended = bool(real) and all(self._mended(case.fitting.graph, mine) for case, mine in real if mine)
        # That no variant is at fault makes a structure valid only if it has a variant.
        if mended and only and only.fitting.graph.plain and not only.implied:
            settled_by("unifier")
            return "valid"
        if not self._extends():
            findings = conflicts(only, faults, settled=False) if only else [self._conflict()]
            self._found += self._unmended(faults, findings)
            return "invalid"
        if mended:
            return "valid"
        self._found += self._unmended(faults, list(faults))
        return "completable"

    def _some_variant(self, graphs: list[VariantGraph]) -> Verdict:
        """Each rule may hold for some variant, but one variant has to obey them all."""
        variants = any_of(Sketch(graph, "closed").value(graph.root) for graph in graphs)
        if reasoner_for(self._schema).exists(variants):
            return "valid"
        self._found.append(self._words.conflict((), self._value, minimal_conflict(self._schema, variants), closed=True))
        return "invalid"

    def variant(self, tests: Tests) -> tuple[Value, bool]:
        if self._read is None:
            return self._value, False
        graph, root, closed = self._read
        return Sketch(graph, "complete").value(root, tests), closed

    def _extends(self) -> bool:
        return reasoner_for(self._schema).exists(self._extensions())

    def _conflict(self) -> Finding:
        return self._words.conflict((), self._value, minimal_conflict(self._schema, self._value))

    def _inspect(self, graph: VariantGraph, root: VariantNode) -> Inspection:
        inspection = Inspection(Fitting(self._evaluator, graph), self._words, lenient=self._closure == "ambiguous")
        inspection.faults(root)
        return inspection

    def _mended(self, graph: VariantGraph, faults: Faults) -> bool:
        def faults_of(root: VariantNode) -> Faults:
            inspection = self._inspect(graph, root)
            if inspection.limit:
                raise inspection.limit
            return inspection.faults(root)

        defaults = Defaults(graph, partial(Fitting, self._evaluator, graph), faults_of)
        mended = defaults.mend(graph.root, faults)
        if mended and self._read and defaults.filled:
            self._read = graph, defaults.filled, True
        return mended

    def _unmended(self, faults: Faults, findings: list[Finding]) -> list[Finding]:
        """The findings, without those about a missing feature that has a default in any case."""

        def has_default(finding: Finding) -> bool:
            if finding.code != "missing-feature" or finding not in faults:
                return False
            _, holder, features, _ = faults[finding]
            if holder is None or features[0] in holder.features:
                return False
            feature = self._schema.default_of(holder.type, features[0])
            return feature is not None and feature.defaults[-1].condition is None

        return [finding for finding in findings if not has_default(finding)] or findings
