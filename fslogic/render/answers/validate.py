"""The answer of `validate`."""

from typing import Any

from fslogic.corpus.validate import Validation
from fslogic.formats.json_writer import finding_json, place_json
from fslogic.render.answers.page import Page
from fslogic.render.text import counted


def as_json(result: Validation) -> dict[str, Any]:
    return {
        "counts": dict(result.counts),
        "structures": [
            {"id": each.id, **place_json(each.place), "verdict": each.verdict} for each in result.structures
        ],
        "findings": [finding_json(finding) for finding in result.findings],
        "pointers": {"followed": result.pointers.followed, "unfollowed": result.pointers.unfollowed},
        "omitted": _omitted(result),
        "unreadable": [{**place_json(error.place), "message": error.message} for error in result.failures],
    }


def _omitted(result: Validation) -> int:
    return sum(result.totals.values()) - sum(finding.count for finding in result.findings)


def summarize(page: Page, result: Validation, failed: bool) -> None:
    counts, total = result.counts, sum(result.counts.values())
    if omitted := _omitted(result):
        page.note(f"{counted(omitted, 'more finding')} not shown; raise --max-findings to see more")
    if result.ignored:
        page.note(f"{counted(result.ignored, 'finding')} ignored")
    if place := result.first_unchecked:
        first = f"; the first is at {place}" if total > counts["unchecked"] else ""
        page.note(f"a structure is unchecked if it has no type (see --type) or no declarations (see --fsd){first}")
    if not total and len(result.failures) == result.inputs:
        return
    verdicts = ", ".join(f"{number:,} {verdict}" for verdict, number in counts.items() if number)
    summary = counted(total, "structure") + (f" in {result.inputs:,} inputs" if result.inputs > 1 else "")
    summary += f": {verdicts}" if verdicts else ""
    followed, unfollowed, outward = result.pointers
    summary += f"; {counted(followed, 'pointer')} followed" if outward or unfollowed else ""
    summary += f", {unfollowed:,} not" if unfollowed else ""
    clean = 0 < counts["valid"] == total and not unfollowed
    summary += f"; {counted(len(result.failures), 'input')} could not be read" if result.failures else ""
    page.say(summary, "bad" if failed or result.failures else "good" if clean else "warn")
