"""Findings as a SARIF 2.1.0 log, which editors and code review sites show beside the source."""

import os
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fslogic.model.errors import Error
from fslogic.model.findings import Finding, Reason
from fslogic.model.places import Place


def sarif_log(findings: Iterable[Finding], failures: Sequence[Error] = ()) -> dict[str, Any]:
    """The log of one run. `failures` are what kept it from judging all of its input."""
    results = []
    notifications: list[dict[str, Any]] = []
    for finding in findings:
        # A note about the run as a whole is no result: review sites refuse a result without a place.
        if finding.place is None and finding.severity == "note":
            notifications.append({"level": "note", "message": _message(finding.message), "locations": []})
        else:
            results.append(_result(finding))
    rules = [{"id": code} for code in sorted({result["ruleId"] for result in results})]
    notifications += [
        {"level": "error", "message": _message(str(error)), "locations": _locations(error.place)} for error in failures
    ]
    run = {
        "tool": {"driver": {"name": "fslogic", "version": version("fslogic"), "rules": rules}},
        "invocations": [{"executionSuccessful": not failures, "toolExecutionNotifications": notifications}],
        "columnKind": "unicodeCodePoints",
        "results": results,
    }
    return {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]}


def _result(finding: Finding) -> dict[str, Any]:
    reasons = [*finding.because, *finding.steps, *(Reason(place, "also here") for place in finding.also)]
    related = [{**location, "message": _message(text)} for place, text in reasons for location in _locations(place)]
    lines = [finding.message, *(f"{number}. {step.text}" for number, step in enumerate(finding.steps, 1))]
    return {
        "ruleId": finding.code,
        "level": finding.severity,
        "message": _message("\n".join([*lines, f"hint: {finding.hint}"] if finding.hint else lines)),
        "locations": _locations(finding.place),
        "relatedLocations": [{"id": number, **location} for number, location in enumerate(related)],
        "occurrenceCount": finding.count,
    }


def _message(text: str) -> dict[str, str]:
    # A viewer would take `[words](address)` for a link.
    return {"text": text.replace("](", "]\u200b(")}


def _locations(place: Place | None) -> list[dict[str, Any]]:
    """The place as a list of one location, or of none where it is not in a file."""
    if place is None or not os.path.isfile(place.file):
        return []
    path = Path(os.path.abspath(place.file))
    below = path.is_relative_to(Path.cwd())
    uri = quote(os.fsencode(path.relative_to(Path.cwd()).as_posix())) if below else path.as_uri()
    physical: dict[str, Any] = {"artifactLocation": {"uri": uri}}
    if place.line:
        physical["region"] = {"startLine": place.line} | ({"startColumn": place.column} if place.column else {})
    return [{"physicalLocation": physical}]
