"""The instances of a TDL grammar: whether each unifies with its types, and which are the same as another."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from itertools import islice

from fslogic.model.errors import Undecided
from fslogic.model.findings import Finding, Reason, near_miss
from fslogic.model.instances import InstanceDecl
from fslogic.model.labels import top_structures
from fslogic.model.limits import check_time
from fslogic.model.values import String, Structure, Value, walk
from fslogic.queries.check.orphans import UNDEFINED_PARENT, Orphans
from fslogic.queries.explain import listing
from fslogic.queries.prepare import prepare
from fslogic.queries.validate.verdicts import Validator, Verdict
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.schema import Schema
from fslogic.unifier.typed.search import Clash

#: How many invalid instances get their faults spelled out, and how many undefined types a finding each.
_EXPLAINED, _UNDEFINED = 100, 10
#: With how many unlike instances of the same types and strings one is compared.
_COMPARED = 20
_ALSO = 3


class InstanceSurvey:
    """The verdict on each instance. `at_fault` gives each type that has no structure the type where its fault lies."""

    def __init__(
        self, schema: Schema, at_fault: Mapping[str, str], orphans: Orphans, progress: Callable[[str, int, int], None]
    ) -> None:
        self._orphans = orphans
        self._schema, self._declared = schema, {each.name: each for each in schema.declarations.instances}
        self.verdicts: dict[str, Verdict] = {}
        #: For a type at fault, the instances that are invalid because they name it or a type that fails through it.
        self.followers: dict[str, list[str]] = {}
        #: The other instances that clash, bound. Their faults are worked out only for `findings`.
        self.clashing: dict[str, Value] = {}
        self._valid: dict[str, Value] = {}
        self._undefined: dict[str, list[InstanceDecl]] = {}
        self._found: list[Finding] = []
        self._limits: dict[str, list[str]] = {}
        self._validator = Validator(schema)
        for name, instance in self._declared.items():
            progress("checking instances", len(self.verdicts), len(self._declared))
            try:
                self.verdicts[name] = self._verdict(instance, at_fault)
            except Undecided as limit:
                self.verdicts[name] = "unknown"
                self._limits.setdefault(limit.message, []).append(name)

    def _verdict(self, instance: InstanceDecl, at_fault: Mapping[str, str]) -> Verdict:
        check_time()
        schema, reasoner = self._schema, reasoner_for(self._schema)
        value = prepare(schema, instance.value)
        named = dict.fromkeys(part.type for part in walk(value) if isinstance(part, Structure) and part.type)
        if undefined := [name for name in named if name not in schema.hierarchy.declared]:
            for name in undefined:
                self._undefined.setdefault(name, []).append(instance)
            return "invalid"
        if cause := next((at_fault[name] for name in named if name in at_fault), None):
            self.followers.setdefault(cause, []).append(instance.name)
            return "invalid"
        if not reasoner.unifier.surely_fits(value):
            if self._orphans.in_value(value):
                raise Undecided(UNDEFINED_PARENT)
            if isinstance(reasoner.decide(value), Clash):
                if self._orphans and self._orphans.in_conflict(reasoner.conflict(value)):
                    raise Undecided(UNDEFINED_PARENT)
                self.clashing[instance.name] = value
                return "invalid"
            judged = self._validator.judge(instance.value)
            self._found += [_about(instance, finding) for finding in judged.findings]
            if judged.verdict in ("invalid", "unknown"):
                return judged.verdict
        self._valid[instance.name] = value
        return "valid"

    def findings(self, explained: Collection[str]) -> Iterator[Finding]:
        """The faults of all but the instances that are `explained` by a fault in the types."""
        yield from self._undefined_types()
        left = [self._declared[name] for name in self.clashing if name not in explained]
        for instance in left[:_EXPLAINED]:
            faults = [each for each in self._validator.judge(instance.value).findings if each.severity == "error"]
            faults = faults or [Finding.of("clash", "it does not unify with its types", instance.place)]
            yield from (_about(instance, fault) for fault in faults)
        if rest := left[_EXPLAINED:]:
            message = f"more instances are invalid: {listing([each.name for each in rest])}"
            yield Finding.of("clash", message, rest[0].place, hint="validate gives the faults of each")
        yield from self._found
        for limit, names in self._limits.items():
            message = f"it is unknown whether {listing(names)} {'are' if names[1:] else 'is'} valid: {limit}"
            yield Finding("unknown", "note", message, self._declared[names[0]].place)

    def _undefined_types(self) -> Iterator[Finding]:
        if len(self._undefined) > _UNDEFINED:
            names = list(self._undefined)
            message = f"instances name {len(names):,} types that are never defined: {listing(names)}"
            hint = "a file of types may be missing, or may be included in an :instance block"
            yield Finding.of("undeclared-type", message, self._undefined[names[0]][0].place, hint=hint)
            return
        for name, (first, *others) in self._undefined.items():
            message = f"{_called(first)} names the type {name}, which is never defined"
            also = tuple(each.place for each in others[:_ALSO] if each.place)
            near = near_miss(name, self._schema.names)
            yield Finding("undeclared-type", "error", message, first.place, hint=near, count=1 + len(others), also=also)

    def lone_tags(self) -> Iterator[Finding]:
        for instance in self._declared.values():
            for tag in instance.lone_tags:
                yield Finding.of("lone-label", f"#{tag} stands only once in {_called(instance)}", instance.place)

    def duplicates(self) -> Iterator[Finding]:
        """Each rule or entry that says what an earlier one does. Only those with the same types and strings can."""
        entails = reasoner_for(self._schema).unifier.entails
        alike: dict[object, dict[Value, InstanceDecl]] = {}
        for name, value in self._valid.items():
            check_time()
            if not ((instance := self._declared[name]).is_rule or instance.is_entry):
                continue
            types = frozenset(part.type for part in top_structures(value) if part.type)
            strings = frozenset(part for part in walk(value) if isinstance(part, String))
            spelling = instance.affix, instance.patterns, frozenset(instance.expressions)
            earlier = alike.setdefault((instance.status, spelling, types, strings), {})
            same = (each for each in islice(earlier, _COMPARED) if entails(value, each) and entails(each, value))
            first = earlier.get(value) or earlier.setdefault(next(same, value), instance)
            if first is not instance:
                message = f"{_called(instance)} is the same as {first.name}, but for its name"
                because = (Reason(first.place, f"{first.name} is defined here"),)
                yield Finding.of("duplicate-instance", message, instance.place, because=because)


def _called(instance: InstanceDecl) -> str:
    return f"the {'rule' if instance.is_rule else 'entry' if instance.is_entry else 'instance'} {instance.name}"


def _about(instance: InstanceDecl, finding: Finding) -> Finding:
    """A finding of `validate`, which names the instance. It is no finding about the type."""
    return replace(finding, message=f"in {_called(instance)}, {finding.message}", type=None)
