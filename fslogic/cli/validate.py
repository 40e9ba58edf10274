"""`fslogic validate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from fslogic.cli import frame
from fslogic.cli.corpus import inputs_argument, spread_options
from fslogic.formats.json_writer import finding_json, place_json
from fslogic.render.text import counted

if TYPE_CHECKING:
    from fslogic.corpus.validation import Validation

#: How many findings people are shown, unless they ask for another number.
_SHOWN = 100


@frame.command(
    formats=("text", "json", "sarif"),
    example="""
        fslogic validate corpus.xml
        fslogic validate texts/ --fsd tagset.xml --strict
        fslogic validate 'noun[case=dative]' --fsd tagset.xml
    """,
)
@inputs_argument
@frame.fsd_option
@frame.type_option
@click.option("--strict", is_flag=True, help="Fail on completable and unchecked structures too, or on none at all.")
@click.option(
    "--max-findings",
    type=click.IntRange(min=0),
    metavar="N",
    help=f"Show at most N findings, errors before warnings. The default is {_SHOWN} for text, and all otherwise.",
)
@frame.ignore_option
@click.option("--each", is_flag=True, help="Read each file within the documents that include it, named or not.")
@spread_options
def command(
    run: frame.Run,
    inputs: tuple[str, ...],
    fsd: tuple[str, ...],
    type_name: str | None,
    strict: bool,
    max_findings: int | None,
    ignore: frozenset[str],
    each: bool,
    jobs: int | None,
    scheduler: str | None,
) -> int:
    """Give a verdict on each structure: valid, completable, invalid, unchecked or unknown.

    An INPUT is a file, also gzipped, a folder, FILE#ID, a structure in the notation, or - for standard input.
    Repeats of a finding are shown once, with their number and first places.
    """
    from fslogic.corpus.reading import Corpus
    from fslogic.corpus.spread import Spread
    from fslogic.corpus.validation import validate

    result = validate(
        Corpus(inputs, run.options, type=type_name).under(fsd),
        Spread(jobs, scheduler),
        ignore=ignore,
        max_findings=_SHOWN if max_findings is None and run.format == "text" else max_findings,
        listed=run.format == "json",
        strict=strict,
        each=each,
        progress=lambda done, total: run.progress("validating", done, total),
    )
    counts, failed = result.counts, not result.passed(strict)
    if run.format == "text":
        run.findings(result.findings)
    for failure in result.failures:
        run.error(failure)
    if run.format == "json":
        run.json(_as_json(result))
    elif run.format == "sarif":
        run.sarif(result.findings, inputs[0])
    else:
        _summarize(run, result, failed)
    return frame.outcome(failed=bool(result.failures), no=failed, unknown=bool(counts["unknown"]))


def _as_json(result: Validation) -> dict[str, Any]:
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


def _summarize(run: frame.Run, result: Validation, failed: bool) -> None:
    counts, total = result.counts, sum(result.counts.values())
    if omitted := _omitted(result):
        run.note(f"{counted(omitted, 'more finding')} not shown; raise --max-findings to see more")
    if result.ignored:
        run.note(f"{counted(result.ignored, 'finding')} ignored")
    if place := result.first_unchecked:
        first = f"; the first is at {place}" if total > counts["unchecked"] else ""
        run.note(f"a structure is unchecked if it has no type (see --type) or no declarations (see --fsd){first}")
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
    run.say(summary, "bad" if failed or result.failures else "good" if clean else "warn")
