"""Findings as a SARIF 2.1.0 log, which editors and code review sites show beside the source."""

import os
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fslogic.model.codes import CODES
from fslogic.model.errors import Error
from fslogic.model.findings import Finding, Reason
from fslogic.model.places import Place


def sarif_log(findings: Iterable[Finding], subject: str, failures: Sequence[Error] = ()) -> dict[str, Any]:
    """The log of one run. `failures` are what kept it from judging all of its input.

    Review sites refuse a result without a location, so one that has no place is put in the input `subject`.
    """
    files = (name for name in (subject, subject.rpartition("#")[0]) if os.path.exists(name))
    whole = Place(next(files, "<stdin>" if subject == "-" else "<text>"))
    results = []
    notifications: list[dict[str, Any]] = []
    for finding in findings:
        # A note about the run as a whole is no result.
        if finding.place is None and finding.severity == "note":
            notifications.append({"level": "note", "message": _message(finding.message), "locations": []})
        else:
            results.append(_result(finding, whole))
    codes = sorted({result["ruleId"] for result in results})
    results = [{**result, "ruleIndex": codes.index(result["ruleId"])} for result in results]
    notifications += [
        {"level": "error", "message": _message(str(error)), "locations": _locations(error.place)} for error in failures
    ]
    run = {
        "tool": {"driver": {"name": "fslogic", "version": version("fslogic"), "rules": [*map(_rule, codes)]}},
        "invocations": [{"executionSuccessful": not failures, "toolExecutionNotifications": notifications}],
        "columnKind": "unicodeCodePoints",
        "results": results,
    }
    return {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]}


def _rule(code: str) -> dict[str, Any]:
    severity, meaning, help = CODES[code]
    return {
        "id": code,
        "name": code.title().replace("-", ""),
        "shortDescription": _message(meaning),
        "fullDescription": _message(f"{meaning} {help}"),
        "help": _message(help),
        "defaultConfiguration": {"level": severity},
    }


def _result(finding: Finding, whole: Place) -> dict[str, Any]:
    reasons = [*finding.because, *finding.steps, *(Reason(place, "also here") for place in finding.also)]
    related = [{**location, "message": _message(text)} for place, text in reasons for location in _locations(place)]
    lines = [finding.message, *(f"{number}. {step.text}" for number, step in enumerate(finding.steps, 1))]
    place = finding.place or next((reason.place for reason in reasons if reason.place), whole)
    return {
        "ruleId": finding.code,
        "level": finding.severity,
        "message": _message("\n".join([*lines, f"hint: {finding.hint}"] if finding.hint else lines)),
        "locations": _locations(place),
        "relatedLocations": [{"id": number, **location} for number, location in enumerate(related)],
        "occurrenceCount": finding.count,
    }


def _message(text: str) -> dict[str, str]:
    # A viewer would take `[words](address)` for a link, and `{0}` for a placeholder.
    return {"text": text.replace("](", "]\u200b(").replace("{", "{{").replace("}", "}}")}


def _locations(place: Place | None) -> list[dict[str, Any]]:
    """The place as a list of one location, if there is one. `<text>` and `<stdin>` stand as if they were files."""
    if place is None:
        return []
    path = Path(os.path.abspath(place.file))
    below = path.is_relative_to(Path.cwd())
    uri = quote(os.fsencode(path.relative_to(Path.cwd()).as_posix())) if below else path.as_uri()
    physical: dict[str, Any] = {"artifactLocation": {"uri": uri}}
    if place.line:
        physical["region"] = {"startLine": place.line} | ({"startColumn": place.column} if place.column else {})
    return [{"physicalLocation": physical}]
