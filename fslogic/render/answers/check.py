"""The answer of `check`. `abridge` gives a witness as it is to be shown."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from fslogic.formats.json_writer import finding_json, reason_json
from fslogic.model.findings import Finding
from fslogic.model.values import Value
from fslogic.queries.check.common import CLASH_WORDS
from fslogic.render.answers import cross_check
from fslogic.render.answers.page import Page
from fslogic.render.text import counted
from fslogic.schema.generated import GLB_WORDS

if TYPE_CHECKING:
    from fslogic.queries.check.check import CheckResult
    from fslogic.schema.schema import Schema

Abridge = Callable[[Value], Value]

#: With more types than this, and in TDL, only those at fault are listed.
_LISTED = 50
#: Real TDL grammars restate hundreds of values. So many are shown.
_RESTATED = 5
#: A header may use one reading in each declaration, and files that repeat a header repeat each type. So many are shown.
_ALIKE = 3
_GROUPED = {
    "any-string",
    "collection-range",
    "binary-as-presence",
    "bare-text",
    "bare-pointer",
    "empty-symbol",
    "duplicate-type",
    "redundant-parent",
    "duplicate-instance",
}
#: What marks a note on an inconsistent type that is no declaration of its conflict.
_REMARKS = (GLB_WORDS, CLASH_WORDS)


def say(page: Page, result: CheckResult, schema: Schema, abridge: Abridge) -> None:
    is_implicit = schema.conventions.is_implicit
    few = sum(not is_implicit(name) for name in result.types) <= _LISTED
    led = {finding.type for finding in result.findings if finding.severity == "error"}
    for name, found in result.types.items():
        every = page.full or (few and not is_implicit(name))
        if every and found.witness:
            page.say(f"{name}: consistent", "good")
            page.example("witness", abridge(found.witness))
        elif name in result.causes and every:
            page.say(f"{name}: {found.status}, because {result.causes[name]} is", "bad")
        elif every or (
            found.status in ("inconsistent", "circular")
            and name not in result.causes
            and (name in led or not is_implicit(name))
        ):
            page.say(f"{name}: {found.status}", "warn" if found.status == "unknown" else "bad")
    restated = [each for each in result.findings if each.code == "redundant-constraint" and is_implicit(each.type)]
    hidden = set(() if page.full else restated[_RESTATED:])
    shown = [_without_repeats(finding) for finding in result.findings if finding not in hidden]
    page.findings(shown if page.full else _grouped(shown))
    if hidden:
        page.say(f"{counted(len(hidden), 'more redundant statement')} not shown; --full lists all")
    statuses = Counter(found.status for found in result.types.values())
    tally = [f"{statuses[s]:,} {s}" for s in ("consistent", "inconsistent", "circular", "unknown") if statuses[s]]
    severities = Counter(finding.severity for finding in result.findings)
    found_in_all = ", ".join(counted(severities[severity], severity) for severity in ("error", "warning"))
    parts = [f"{counted(len(result.types), 'type')}: {', '.join(tally) or 'none checked'}"]
    if result.instances:
        verdicts = [f"{number:,} {verdict}" for verdict, number in instance_counts(result).items() if number]
        parts.append(f"{counted(len(result.instances), 'instance')}: {', '.join(verdicts)}")
    page.say("; ".join([*parts, found_in_all]), "strong")
    for line in cross_check.of_types(result.cross_check or {}):
        page.say(line, "good" if result.cross_check and all(result.cross_check.values()) else "warn")


def instance_counts(result: CheckResult) -> dict[str, int]:
    verdicts = Counter[str](result.instances.values())
    return {verdict: verdicts[verdict] for verdict in ("valid", "invalid", "unknown")}


def _grouped(findings: list[Finding]) -> Iterator[Finding]:
    """The findings, with one line in place of the many that only repeat the first few for other declarations."""
    totals, seen = Counter(finding.code for finding in findings), Counter[str]()
    for finding in findings:
        code = finding.code
        seen[code] += 1
        if code not in _GROUPED or seen[code] <= _ALIKE or totals[code] == _ALIKE + 1:
            yield finding
        elif seen[code] == _ALIKE + 1:
            message = f"and {totals[code] - _ALIKE:,} more of this kind, from here on; --full lists all"
            yield Finding(code, finding.severity, message, finding.place)


def _without_repeats(finding: Finding) -> Finding:
    """The argument for an inconsistent type already cites each declaration."""
    if finding.code != "inconsistent-type" or not finding.steps:
        return finding
    return replace(finding, because=tuple(each for each in finding.because if any(w in each.text for w in _REMARKS)))


def as_json(result: CheckResult, schema: Schema, abridge: Abridge) -> dict[str, object]:
    types = {name: _json(result, name, abridge) for name in result.types}
    instances = {"instances": instance_counts(result)} if schema.conventions.any_conjunctive else {}
    return {"types": types, **instances, "findings": [finding_json(finding) for finding in result.findings]}


def _json(result: CheckResult, name: str, abridge: Abridge) -> dict[str, object]:
    found, repair = result.types[name], result.repairs.get(name)
    return {
        "status": found.status,
        "witness": found.witness and str(abridge(found.witness)),
        "cause": result.causes.get(name),
        "repair": None if repair is None else [reason_json(reason) for reason in repair],
        "limit": found.limit,
        **cross_check.as_json((result.cross_check or {}).get(name)),
    }
