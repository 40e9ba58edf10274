"""`fslogic report`."""

from dataclasses import asdict
from functools import partial

import click

from fslogic.cli import frame
from fslogic.cli.corpus import spread_options
from fslogic.model.errors import Undecided
from fslogic.model.options import Options
from fslogic.render.text import counted

_FINDINGS = 1000
#: The findings that say that the page covers less than the inputs hold.
_UNREAD = ("unfollowed-pointer", "nothing-checked")


@frame.command(
    formats=("html",),
    full=True,
    example="""
        fslogic report gpsg.fsl -o gpsg.html
        fslogic report tagset.xml corpus.xml -o report.html
    """,
)
@click.argument("fsd", type=frame.PATH)
@click.argument("inputs", metavar="[INPUT]...", nargs=-1, type=frame.PATH)
@frame.type_option
@frame.ignore_option
@click.option(
    "--max-findings",
    type=click.IntRange(min=0),
    default=_FINDINGS,
    metavar="N",
    help=f"Show at most N findings about the inputs. The default is {_FINDINGS}.",
)
@spread_options
def command(
    run: frame.Run,
    fsd: str,
    inputs: tuple[str, ...],
    type_name: str | None,
    ignore: frozenset[str],
    max_findings: int,
    jobs: int | None,
    scheduler: str | None,
) -> int:
    """Write one HTML page about a feature system, and about a corpus under it.

    The page needs no other file and no network. It has the hierarchy, each type with its status, witness, count and
    explorer, and the findings; with INPUTs, their verdicts and coverage too. The exit code is that of check and
    validate together, and the page is written even if they find errors.
    """
    from fslogic.corpus.coverage import coverage_by_type
    from fslogic.corpus.reading import Corpus
    from fslogic.corpus.spread import Spread
    from fslogic.corpus.validation import validate
    from fslogic.queries.counting.sizes import sizes
    from fslogic.queries.theory.lint import check
    from fslogic.render.report import Report, report_html

    if run.terminal:
        raise click.UsageError("name the page to write, as in -o report.html")
    if "-" in inputs:
        raise click.UsageError("a report reads its inputs twice, so standard input cannot be one of them")
    schema = run.schema([fsd], faulty=True)
    checked = check(schema, ignore, progress=run.progress)
    unknown = any(found.status == "unknown" for found in checked.types.values())
    validation, coverage = None, {}
    if inputs:
        corpus, how = Corpus(inputs, run.options, schema.declarations, [fsd], type_name), Spread(jobs, scheduler)
        progress = partial(run.progress, "validating")
        validation = validate(corpus, how, ignore=ignore, max_findings=max_findings, progress=progress)
        for failure in validation.failures:
            run.error(failure)
        for finding in validation.findings:
            if finding.code in _UNREAD:
                run.warn(finding)
        unknown |= validation.counts["unknown"] > 0
        try:
            coverage = {} if schema.faults else coverage_by_type(corpus, how, partial(run.progress, "taking coverage"))
        except Undecided:
            unknown = True
    consistent = [name for name, found in checked.types.items() if found.status == "consistent"]
    counts = {} if schema.faults else sizes(schema, consistent, partial(run.progress, "counting"))
    abridge = partial(run.abridged, schema=schema)
    report = Report(fsd, _words(run.options), schema, checked, counts, abridge, inputs, validation, coverage)
    run.write(report_html(report))

    errors = sum(finding.severity == "error" for finding in checked.findings)
    errors += validation.totals.get("error", 0) if validation else 0
    if errors:
        run.note(f"the report shows {counted(errors, 'error')}")
    if unknown:
        run.note("a limit was reached, so parts of the report are unknown or missing")
    failed, invalid = (validation.failures, validation.counts["invalid"]) if validation else ((), 0)
    return frame.outcome(failed=bool(failed), no=bool(errors or invalid), unknown=unknown)


def _words(options: Options) -> list[str]:
    """The reading options as they are typed."""
    flags = [f"--{name.replace('_', '-')}" for name, value in asdict(options).items() if value is True]
    return flags + [f"--map={address}={path}" for address, path in options.maps]
