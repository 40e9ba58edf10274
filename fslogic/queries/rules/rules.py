"""What can feed each daughter of each rule, which rules are dead, and which can feed themselves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fslogic.model.errors import InputError, Undecided
from fslogic.model.findings import Finding, Reason, near_miss
from fslogic.model.lazy import cached_property
from fslogic.model.limits import deep
from fslogic.model.places import Place
from fslogic.queries.explain import listing
from fslogic.queries.rules.feeding import Opening, Progress, Steps
from fslogic.queries.validate.verdicts import Validator
from fslogic.schema.hierarchy import bits
from fslogic.schema.schema import Schema

#: How often a rule or a ring that can feed itself is applied to its own output.
_ROUNDS = 5


@dataclass(frozen=True, slots=True)
class Daughter:
    """The names of the `rules` and `entries` that can feed the daughter at `path`. A limit left open the `unknown`."""

    path: str
    rules: tuple[str, ...]
    entries: tuple[str, ...]
    unknown: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class FedRule:
    """A rule with its feeders. `ring` names the rules with which it can feed itself, itself among them, if any."""

    status: str
    place: Place | None
    affix: str | None
    daughters: tuple[Daughter, ...]
    dead: bool
    feeds_itself: bool
    ring: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Feeding:
    """The rules by name, and the number of entries that were tried in them.

    `lacking` has the signs that entries or rules of the grammar were not read. A dead rule may then be alive.
    It is not `finished` if a limit left an instance or a step unknown.
    """

    rules: dict[str, FedRule]
    entries: int
    lacking: tuple[Reason, ...]
    findings: tuple[Finding, ...]
    finished: bool


def chosen_rules(schema: Schema, names: Sequence[str]) -> list[str]:
    """The rules that a user means by these names; without any, all. Raises `InputError` if there are none."""
    rules = [each.name for each in schema.declarations.instances if each.is_rule]
    if not rules:
        raise InputError(
            "there is no rule: no instance stands in a block ':begin :instance :status rule.' or 'lex-rule'; "
            "name the top file of a TDL grammar, or its config.tdl"
        )
    for name in names:
        if name.lower() not in rules:
            hint = near_miss(name.lower(), rules) or f"the rules are {listing(rules)}"
            raise InputError(f"there is no rule '{name}'; {hint}")
    return [name.lower() for name in names] or rules


@deep
def feeding(schema: Schema, names: Sequence[str], progress: Progress) -> Feeding:
    """The answer for the rules with these names. Every rule and entry of the grammar counts as a feeder."""
    schema = _as_parsed(schema)
    survey, wanted = _RuleSurvey(Steps(schema, progress)), set(names)
    numbers = [number for number, rule in enumerate(survey.steps.rules) if rule.name in wanted]
    rules = {}
    for done, number in enumerate(numbers):
        progress("feeding rules", done, len(numbers))
        rules[survey.steps.rules[number].name] = survey.rule(number)
    lacking = tuple(_lacking(schema, survey.steps))
    findings = [
        *_left_out(schema, survey.steps),
        *_unknown(rules),
        *survey.loops(numbers),
        *survey.deaths(numbers, lacking),
    ]
    finished = all(finding.code != "unknown" for finding in findings)
    return Feeding(rules, len(survey.steps.entries), lacking, tuple(findings), finished)


def _as_parsed(schema: Schema) -> Schema:
    """The grammar as a parser has it: without types from other files, and with instances of every type."""
    if schema.conventions.all_conjunctive and not schema.options.leaf_types:
        return schema
    declared = schema.declarations
    types = tuple(each for each in declared.types if each.name in declared.grammar)
    return Schema(replace(declared, types=types), replace(schema.options, leaf_types=False))


class _RuleSurvey:
    """Asks for no more steps than the answer about a rule needs."""

    def __init__(self, steps: Steps) -> None:
        self.steps = steps
        #: The rules that use up no input, and so could apply again and again.
        self._silent = sum(
            1 << number
            for number, rule in enumerate(steps.rules)
            if len(steps.daughters[number]) == 1 and not rule.affix
        )

    def rule(self, number: int) -> FedRule:
        steps, rule, daughters = self.steps, self.steps.rules[number], []
        for position, each in enumerate(steps.daughters[number]):
            steps.feeders(each, steps.all_rules | steps.all_entries)
            path = "/".join(["ARGS", *["REST"] * position, "FIRST"])
            unknown = self._rules(each.unknown) + self._entries(each.unknown)
            daughters.append(Daughter(path, self._rules(each.fit), self._entries(each.fit), unknown))
        dead, itself = self._starved(number) is not None, bool(self._before(number) & 1 << number)
        ring = self._rules(self._ring(number))
        return FedRule(rule.status or "", rule.place, rule.affix, tuple(daughters), dead, itself, ring)

    def _rules(self, some: int) -> tuple[str, ...]:
        return tuple(self.steps.rules[number].name for number in bits(some & self.steps.all_rules))

    def _entries(self, some: int) -> tuple[str, ...]:
        numbers = set(bits(some & self.steps.all_entries))
        return tuple(entry.name for entry, number in self.steps.entries if number in numbers) if numbers else ()

    def _is_fed(self, daughter: Opening, among: int) -> bool:
        return bool(self.steps.feeders(daughter, among, enough=True))

    @cached_property
    def _alive(self) -> int:
        """The entries, and the rules that are not dead."""
        alive, before = self.steps.all_entries, -1
        while alive != before:
            before = alive
            for number in bits(self.steps.all_rules & ~alive):
                if all(self._is_fed(each, alive) for each in self.steps.daughters[number]):
                    alive |= 1 << number
        return alive

    def _starved(self, number: int) -> int | None:
        """The position of a daughter that makes the rule dead: if there is one, a daughter that nothing fits."""
        daughters = self.steps.daughters[number]
        starved = [
            position
            for position, each in enumerate(daughters)
            if not (self._is_fed(each, self.steps.all_entries) or self._is_fed(each, self._alive))
        ]
        return min(starved, key=lambda position: bool(daughters[position].fit), default=None)

    def _before(self, number: int) -> int:
        """For a rule that uses up no input, the rules of that kind that are known to feed it."""
        if not self._silent & 1 << number:
            return 0
        [daughter] = self.steps.daughters[number]
        return self.steps.feeders(daughter, self._silent) & daughter.fit

    def _ways_to(self, number: int) -> dict[int, int]:
        """Each rule that leads to this one by way of such rules, with the next on a shortest way. Nearest first."""
        ways: dict[int, int] = {}
        waiting, seen = [number], 1 << number
        for later in waiting:
            for earlier in bits(self._before(later) & ~seen):
                ways[earlier] = later
                waiting.append(earlier)
                seen |= 1 << earlier
        return ways

    def _ring(self, number: int) -> int:
        """All the rules that lead to this one and to which it leads, or none if it stands alone."""
        before = {each: self._before(each) for each in self._ways_to(number)}
        ring = 1 << number
        while more := [each for each, feeders in before.items() if feeders & ring and not ring & 1 << each]:
            ring |= sum(1 << each for each in more)
        return ring if ring.bit_count() > 1 else 0

    def loops(self, numbers: Sequence[int]) -> Iterator[Finding]:
        """One finding for each rule that can feed itself alone, and one for each group of rules that can in a ring."""
        rules, told = self.steps.rules, 0
        for number in numbers:
            rule = rules[number]
            if self._before(number) & 1 << number:
                message = f"{rule.name} can feed itself: it has no affix, and its output fits its one daughter"
                yield Finding.of("self-feeding", message, rule.place, rule.name, hint=self._how_far([number]))
            if told & 1 << number or not (ring := self._ring(number)):
                continue
            told |= ring
            ways = self._ways_to(number)
            way = [number, next(each for each in ways if self._before(each) & 1 << number)]
            while way[-1] != number:
                way.append(ways[way[-1]])
            message = f"{rule.name} can feed itself in a ring of rules without affixes: "
            message += " -> ".join(rules[each].name for each in way)
            if others := self._rules(ring & ~sum(1 << each for each in way[1:])):
                message += f"; further rings join it to {listing(others)}"
            because = tuple(Reason(rules[each].place, f"{rules[each].name} is defined here") for each in way[1:-1])
            hint = self._how_far(way[:-1])
            yield Finding.of("self-feeding", message, rule.place, rule.name, because=because, hint=hint)

    def _how_far(self, ring: list[int]) -> str | None:
        """Single steps forget what a rule passes up from its daughter, and that ends most rings."""
        row, subject = ring * _ROUNDS, "it" if len(ring) == 1 else "this ring"
        try:
            steps = self.steps.in_a_row(row)
        except Undecided:
            return None
        if steps < len(row):
            return f"applied in a row, {subject} stops after {steps} steps"
        return f"applied in a row, {subject} has not stopped after {steps} steps"

    def deaths(self, numbers: Sequence[int], lacking: tuple[Reason, ...]) -> Iterator[Finding]:
        """A finding for each dead rule, first for those with a daughter that nothing fits."""
        dead = [(number, at) for number in numbers if (at := self._starved(number)) is not None]
        for number, position in sorted(dead, key=lambda pair: bool(self.steps.daughters[pair[0]][pair[1]].fit)):
            rule, daughters = self.steps.rules[number], self.steps.daughters[number]
            which = "its daughter" if len(daughters) == 1 else f"daughter {position + 1}"
            feeders = self._rules(daughters[position].fit)
            if not feeders:
                why = f"no entry and no rule can feed {which}"
            elif feeders == (rule.name,):
                why = f"only its own output can feed {which}"
            else:
                why = f"only dead rules can feed {which}: {listing(feeders)}"
            if lacking:
                message = f"{rule.name} is dead unless what was not read feeds it: {why}"
                yield Finding("dead-rule", "note", message, rule.place, rule.name)
            else:
                hint = f"unify --at ARGS/{position + 1} says why an entry does not fit"
                yield Finding.of("dead-rule", f"{rule.name} is dead: {why}", rule.place, rule.name, hint=hint)


def _lacking(schema: Schema, steps: Steps) -> Iterator[Reason]:
    """An empty file of rules is usual in a small grammar. An empty lexicon is mostly one that a script should fill."""
    for gap in schema.declarations.gaps:
        of_entries = gap.status in ("lex-entry", "generic-lex-entry")
        if of_entries or (gap.is_missing and gap.status in ("rule", "lex-rule")):
            state = "is missing" if gap.is_missing else "is empty"
            yield Reason(gap.place, f'the file of {"entries" if of_entries else "rules"} "{gap.name}" {state}')
    if steps.left_out:
        names = [instance.name for instance, _ in steps.left_out]
        yield Reason(steps.left_out[0][0].place, f"{listing(names)} had to be left out")
    elif not steps.entries:
        yield Reason(None, "the grammar has no entry")


def _left_out(schema: Schema, steps: Steps) -> Iterator[Finding]:
    validator = Validator(schema, None)
    for instance, limit in steps.left_out:
        if limit:
            yield Finding.of("unknown", f"{instance.name} is left out: {limit.message}", instance.place)
            continue
        faults = [each for each in validator.judge(instance.value).findings if each.severity == "error"]
        fault = faults[0] if faults else Finding.of("clash", "no finite structure fits it")
        yield replace(fault, message=f"{instance.name} is left out: {fault.message}", place=instance.place)


def _unknown(rules: dict[str, FedRule]) -> Iterator[Finding]:
    for name, rule in rules.items():
        for daughter in rule.daughters:
            if daughter.unknown:
                message = f"whether {listing(daughter.unknown, 'or')} can feed {name} is unknown"
                message += ": the types go on adding structure"
                yield Finding.of("unknown", message, rule.place, name, daughter.path)
