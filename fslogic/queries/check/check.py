"""All that `check` says of a feature system: the status of each type, and the faults in its declarations."""

import sys
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, filterfalse

from fslogic.model.codes import SEVERITIES
from fslogic.model.errors import InputError, Undecided
from fslogic.model.findings import Finding, Reason
from fslogic.model.limits import deep
from fslogic.model.notebooks import as_html
from fslogic.model.pickles import restore
from fslogic.queries.check import failures
from fslogic.queries.check.asking import Asker, Budget
from fslogic.queries.check.common import common_causes, common_finding
from fslogic.queries.check.features import FeatureSurvey, Live
from fslogic.queries.check.grammar_types import grammar_statuses
from fslogic.queries.check.instances import InstanceSurvey
from fslogic.queries.check.leaves import leaf_statuses
from fslogic.queries.check.orphans import Orphans
from fslogic.queries.check.parents import redundant_parents
from fslogic.queries.check.rules import dead_defaults, defaults_out_of_range, idle_rules, restatements
from fslogic.queries.check.written import written_findings
from fslogic.queries.cross_check import Confirmation
from fslogic.queries.explain import cite, listing
from fslogic.queries.validate.verdicts import Verdict
from fslogic.reasoner.statuses import TypeStatus, statuses
from fslogic.schema.generated import with_glb_notes
from fslogic.schema.overriding import override_hint, replaced
from fslogic.schema.schema import Schema, Source

_OF_FEATURES = ("dead-feature", "dead-value", "always-present")
_OF_RULES = ("vacuous-constraint", "redundant-constraint")
#: The findings that take a search for each value, rule or default. Each kind may be a consequence of those before it.
COSTLY = (*_OF_FEATURES, *_OF_RULES, "dead-default")
#: The work that the costly findings may take: about a minute's worth.
BUDGET = 120_000_000
#: The work for the restated values of a TDL grammar, unless all are asked for: a few seconds' worth.
RESTATEMENT_BUDGET = 15_000_000
_NOT_ALL = "the budget of work for this search is spent (--full seeks all)"

#: Is told the stage of the work, how many types it has done, and how many it has.
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True, slots=True)
class CheckResult:
    """The status of each declared type, and the findings with causes before their consequences.

    `causes` maps each type that fails only through another to that other type. `repairs` has, for the types at fault,
    a smallest set of constraints whose removal makes them consistent; it is empty where no removal does.
    `finished` is false where a limit cut the search for some findings short. `instances` has the verdict on each
    instance of a TDL grammar.
    """

    types: dict[str, TypeStatus]
    findings: tuple[Finding, ...]
    causes: dict[str, str]
    repairs: dict[str, tuple[Reason, ...]]
    finished: bool
    instances: dict[str, Verdict] = field(default_factory=dict)
    #: What the second translation says of each status, if it was asked.
    cross_check: dict[str, Confirmation] | None = None

    __setstate__ = restore

    def _repr_html_(self) -> str:
        return as_html(self)


@deep
def check(
    schema: Schema,
    ignore: Collection[str] = (),
    budget: int = BUDGET,
    progress: Progress = lambda *_: None,
    full: bool = False,
    abridge: bool = False,
    strict: bool = False,
) -> CheckResult:
    """Check a feature system. Findings with a code in `ignore` are not sought. A limit raises no exception.

    With `full`, all restated values of a TDL grammar are sought. If `strict`, so they are until there is a warning,
    since the first decides the outcome. With `abridge`, the witness of a TDL type may leave out what its types say.
    """
    names = [name for name, decl in schema.hierarchy.declared.items() if not decl.generated]
    if not (names or schema.faults or schema.declarations.instances or schema.declarations.gaps):
        raise InputError("there are no declarations to check")
    orphans = Orphans(schema)
    types = orphans.settled(_statuses(schema, names, progress, abridge))
    causes = failures.causes(schema, types)
    failed = [name for name in names if types[name].status in ("inconsistent", "circular")]
    instances = InstanceSurvey(schema, {name: causes.get(name, name) for name in failed}, orphans, progress)
    errors, repairs, blamed = _errors(schema, types, failed, causes, instances)
    remarks = schema.findings[len(schema.faults) :]
    # A grammar that lacks a file does not compile, though a question about its types has an answer.
    missing = [each for each in remarks if (each.code, each.severity) == ("missing-include", "warning")]
    findings = [*[replace(each, severity="error") for each in missing], *schema.faults, *errors]
    findings += _undecided(schema, types)
    plain = [*filterfalse(missing.__contains__, remarks), *written_findings(schema), *redundant_parents(schema)]
    plain += instances.lone_tags()
    finished = True
    try:
        plain += () if "duplicate-instance" in ignore else instances.duplicates()
    except Undecided as limit:
        plain.append(Finding.of("skipped", f"duplicate-instance was not fully sought: {limit.message}"))
        finished = False
    costly = _CostlyFindings(schema, ignore, budget, full)
    errors = costly.defaults(names)
    # A default that is wholly outside its range needs no warning on its parts.
    reported = {(error.place, error.path) for error in errors}
    findings += errors + [
        each for each in plain if each.code != "out-of-range" or (each.place, each.path) not in reported
    ]
    is_open = strict and all(each.severity == "note" or each.code in ignore for each in findings)
    consistent = {name: found for name, found in types.items() if found.status == "consistent"}
    findings += costly.run(consistent, progress, is_open)
    # A right statement is not redundant for following from a wrong one.
    findings = [each for each in findings if each.code != "redundant-constraint" or blamed.isdisjoint(each.because)]
    findings.sort(key=lambda finding: SEVERITIES.index(finding.severity))
    kept = [_with_way_out(schema, finding) for finding in findings if finding.code not in ignore]
    return CheckResult(
        types,
        tuple(with_glb_notes(schema.hierarchy, finding) for finding in kept),
        causes,
        {name: cite(removed) for name, removed in repairs.items()},
        finished and not costly.unfinished,
        instances.verdicts,
    )


def _errors(
    schema: Schema, types: dict[str, TypeStatus], failed: list[str], causes: dict[str, str], instances: InstanceSurvey
) -> tuple[list[Finding], dict[str, list[Source]], set[Reason]]:
    """A finding for each cause of failed types and invalid instances, the repairs, and the common causes."""
    followers: dict[str, list[str]] = {name: [] for name in failed if name not in causes}
    for name, cause in causes.items():
        followers[cause].append(name)
    roots = sorted(followers, key=lambda name: -len(followers[name]))
    findings, repairs, mended = [], dict[str, list[Source]](), set[str]()
    blamed: set[Reason] = set()
    for common in common_causes(schema, types, roots, instances.clashing):
        lost = [*common.types, *(name for root in common.types for name in followers[root])]
        invalid = [*common.instances, *(name for root in common.types for name in instances.followers.get(root, ()))]
        findings.append(common_finding(schema, common, types, lost, invalid))
        repairs |= {name: [*common.statements] for name in common.types}
        mended.update(common.instances)
        blamed.update(cite(common.statements))
    roots = [name for name in roots if name not in repairs]
    explained = {name: followers[name] for name in roots[: failures.EXPLAINED]}
    repairs |= failures.repairs(schema, types, explained)
    for name in roots:
        lost, invalid = followers[name], instances.followers.get(name, [])
        argue = name in explained
        findings.append(failures.type_finding(schema, name, types[name], lost, invalid, repairs.get(name), argue))
    if rest := roots[len(explained) :]:
        findings.append(Finding.of("skipped", f"no argument and no repair was sought for {listing(rest)}"))
    return [*findings, *instances.findings(mended)], repairs, blamed


def _with_way_out(schema: Schema, finding: Finding) -> Finding:
    """Name `--override-inherited` if it would set aside a declaration that a fault rests on."""
    if finding.code not in (*_OF_FEATURES, "inconsistent-type") or schema.conventions.is_conjunctive(finding.type):
        return finding
    for feature in [finding.path] if finding.path else schema.info(finding.type).features:
        if not set(cite(replaced(schema, finding.type, feature))).isdisjoint(finding.because):
            return replace(finding, hint="; ".join(filter(None, [finding.hint, override_hint(feature)])))
    return finding


def _statuses(schema: Schema, names: list[str], progress: Progress, abridge: bool) -> dict[str, TypeStatus]:
    """Types that hold no others come first, so that a hard type does not use up their time."""

    def holds_others(name: str) -> bool:
        return any(schema.bounds(each[-1].member).upper.types for each in schema.info(name).features.values() if each)

    found: dict[str, TypeStatus] = {}
    conjunctive = list(filter(schema.conventions.is_conjunctive, names))
    others = sorted(filterfalse(schema.conventions.is_conjunctive, names), key=holds_others)
    settling = (
        leaf_statuses if conjunctive and schema.options.leaf_types else partial(grammar_statuses, abridge=abridge)
    )
    for name, status in chain(settling(schema, conjunctive), _one_by_one(schema, others)):
        progress("checking types", len(found), len(names))
        found[name] = status
    return {name: found[name] for name in names}


def _one_by_one(schema: Schema, names: list[str]) -> Iterator[tuple[str, TypeStatus]]:
    return ((name, statuses(schema, [name])[name]) for name in names)


def _undecided(schema: Schema, types: dict[str, TypeStatus]) -> Iterator[Finding]:
    by_limit: dict[str | None, list[str]] = {}
    for name in [name for name, found in types.items() if found.status == "unknown"]:
        by_limit.setdefault(types[name].limit, []).append(name)
    for limit, names in by_limit.items():
        message = f"it is unknown whether {listing(names)} {'are' if names[1:] else 'is'} consistent: {limit}"
        yield Finding("unknown", "note", message, schema.info(names[0]).place, names[0])


class _CostlyFindings:
    """Seeks the costly findings, type by type, for as long as the budget lasts."""

    def __init__(self, schema: Schema, ignore: Collection[str], budget: int, full: bool) -> None:
        self._schema, self._ignore, self._budget = schema, ignore, Budget(budget)
        self._restating = Budget(sys.maxsize if full else min(budget, RESTATEMENT_BUDGET), _NOT_ALL)
        self._found: list[Finding] = []
        #: For each limit and the kinds of finding that it cut short, the types.
        self.unfinished: dict[tuple[str, tuple[str, ...]], list[str]] = {}

    def _wanted(self, code: str) -> bool:
        return code not in self._ignore

    def _attempt(self, name: str, codes: tuple[str, ...], search: Iterator[Finding]) -> bool:
        """Take the findings of a search that has not begun. False if it is not wanted or does not finish."""
        codes = tuple(filter(self._wanted, codes))
        self._budget.begin()
        try:
            for finding in search if codes else ():
                self._found.append(finding)
        except Undecided as limit:
            self.unfinished.setdefault((limit.message, codes), []).append(name)
            return False
        return bool(codes)

    def defaults(self, names: list[str]) -> list[Finding]:
        for name in names:
            self._attempt(name, ("default-out-of-range",), defaults_out_of_range(self._schema, name))
        errors, self._found = self._found, []
        return errors

    def run(self, consistent: dict[str, TypeStatus], progress: Progress, until_first: bool) -> list[Finding]:
        """With `until_first`, the search for restated values has no budget as long as nothing is found."""
        schema, hierarchy = self._schema, self._schema.hierarchy
        live: dict[str, Live] = {}
        idle: set[Source] = set()
        is_conjunctive = schema.conventions.is_conjunctive
        order = sorted(consistent, key=lambda name: 0 if is_conjunctive(name) else len(hierarchy.ancestors(name)))
        for done, name in enumerate(order):
            progress("seeking dead and redundant declarations", done, len(order))
            if is_conjunctive(name):
                # The other kinds cannot arise.
                budget = Budget(sys.maxsize) if until_first and not self._found else self._restating
                budget.begin()
                self._attempt(name, ("redundant-constraint",), restatements(schema, name, budget))
                continue
            witness = consistent[name].witness
            assert witness is not None
            asker = Asker(schema, name, witness, self._budget)
            features = FeatureSurvey(schema, name, [live[base] for base in hierarchy.bases[name] if base in live])
            if self._attempt(name, _OF_FEATURES, features.findings(asker, self._wanted)):
                live[name] = features.live
            self._attempt(name, _OF_RULES, idle_rules(schema, name, asker, idle, self._wanted))
            self._attempt(name, ("dead-default",), dead_defaults(schema, name, asker))
        self._found.sort(key=lambda each: (COSTLY.index(each.code), each.place[:2] if each.place else ()))
        for (limit, codes), types in self.unfinished.items():
            kinds = f"{listing(codes)} {'were' if codes[1:] else 'was'}"
            self._found.append(Finding.of("skipped", f"{kinds} not fully sought in {listing(types)}: {limit}"))
        return self._found
