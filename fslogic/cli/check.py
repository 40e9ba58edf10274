"""`fslogic check`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from fslogic.cli import frame
from fslogic.formats.json_writer import finding_json, reason_json
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.render.text import counted

if TYPE_CHECKING:
    from fslogic.model.schema import Schema
    from fslogic.queries.theory.lint import CheckResult

Files = tuple[str, ...]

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
}


@frame.command(
    example="fslogic check tagset.xml\nfslogic check theory.fsl --strict --ignore always-present",
    formats=("text", "json", "sarif"),
)
@click.argument("fsd", nargs=-1, required=True, type=frame.PATH)
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@frame.ignore_option
@click.option("--full", "everything", is_flag=True, help="List every type and finding, and print TDL witnesses whole.")
@click.option(
    "--each",
    "project",
    is_flag=True,
    callback=lambda context, _option, given: tuple((context.default_map or {}).get("fsd", ())) if given else None,
    help="Check each file alone, or in the system that fslogic.toml puts it in.",
)
def command(
    run: frame.Run, fsd: Files, strict: bool, ignore: frozenset[str], everything: bool, project: Files | None
) -> int:
    """Say whether each type is consistent, and what is dead, redundant or mistyped.

    A consistent type gets a witness, and an inconsistent one the declarations that conflict. Files that are named
    together form one system, unless --each is given.
    """
    from fslogic.queries.theory.lint import check

    each = project is not None
    if each and run.format == "json":
        raise InputError("JSON holds one system, so --each needs the format text or sarif")
    run.full = everything
    results: list[CheckResult] = []
    systems = [fsd] if project is None else _apart(fsd, project)
    for files in systems:
        if each and run.format == "text":
            run.say(f"{', '.join(files)}:", "strong")
        try:
            schema = run.schema(files, faulty=True)
        except InputError as error:
            if not each:
                raise
            run.error(error)
            continue
        results.append(result := check(schema, ignore, progress=run.progress))
        if run.format == "json":
            types = {name: _json(run, schema, result, name) for name in result.types}
            run.json({"types": types, "findings": [finding_json(finding) for finding in result.findings]})
        elif run.format == "text":
            _say(run, schema, result)
    findings = [finding for result in results for finding in result.findings]
    if run.format == "sarif":
        run.sarif(findings, fsd[0])
    failing = ("error", "warning") if strict else ("error",)
    unknown = any(found.status == "unknown" for result in results for found in result.types.values())
    return frame.outcome(
        failed=len(results) < len(systems),
        no=any(finding.severity in failing for finding in findings),
        unknown=unknown or (strict and not all(result.finished for result in results)),
    )


def _apart(files: Files, project: Files) -> list[Files]:
    """The system of each file, whichever others are named: the project's, if it is part of that, or else itself."""
    parts = {os.path.realpath(file) for file in project}
    return list(dict.fromkeys(project if os.path.realpath(file) in parts else (file,) for file in files))


def _say(run: frame.Run, schema: Schema, result: CheckResult) -> None:
    is_implicit = schema.conventions.is_implicit
    few = sum(not is_implicit(name) for name in result.types) <= _LISTED
    for name, found in result.types.items():
        every = run.full or (few and not is_implicit(name))
        if found.witness and every:
            run.say(f"{name}: consistent", "good")
            run.example("witness", found.witness, schema)
        elif name in result.causes and every:
            run.say(f"{name}: {found.status}, because {result.causes[name]} is", "bad")
        elif every or (found.status in ("inconsistent", "circular") and name not in result.causes):
            run.say(f"{name}: {found.status}", "warn" if found.status == "unknown" else "bad")
    restated = [each for each in result.findings if each.code == "redundant-constraint" and is_implicit(each.type)]
    hidden = set(() if run.full else restated[_RESTATED:])
    shown = [_without_repeats(finding) for finding in result.findings if finding not in hidden]
    run.findings(shown if run.full else _grouped(shown))
    if hidden:
        run.say(f"{counted(len(hidden), 'more redundant statement')} not shown; --full lists all")
    statuses = Counter(found.status for found in result.types.values())
    tally = [f"{statuses[s]:,} {s}" for s in ("consistent", "inconsistent", "circular", "unknown") if statuses[s]]
    severities = Counter(finding.severity for finding in result.findings)
    found_in_all = ", ".join(counted(severities[severity], severity) for severity in ("error", "warning"))
    run.say(f"{counted(len(result.types), 'type')}: {', '.join(tally) or 'none checked'}; {found_in_all}", "strong")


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
    return replace(finding, because=()) if finding.code == "inconsistent-type" and finding.steps else finding


def _json(run: frame.Run, schema: Schema, result: CheckResult, name: str) -> dict[str, object]:
    found, repair = result.types[name], result.repairs.get(name)
    return {
        "status": found.status,
        "witness": found.witness and run.notation(found.witness, schema),
        "cause": result.causes.get(name),
        "repair": None if repair is None else [reason_json(reason) for reason in repair],
        "limit": found.limit,
    }
