"""`fslogic report`."""

from typing import Any

import click

from fslogic.cli import frame, options
from fslogic.render.text import counted

_FINDINGS = 1000


@frame.command(
    formats=("html",),
    full=True,
    example="""
        fslogic report gpsg.fsl -o gpsg.html
        fslogic report tagset.xml corpus.xml -o report.html
    """,
)
@click.argument("fsd", type=frame.PATH)
@click.argument("sources", metavar="[INPUT]...", nargs=-1, type=frame.PATH)
@options.type
@options.ignore
@click.option(
    "--max-findings",
    type=click.IntRange(min=0),
    default=_FINDINGS,
    metavar="N",
    help=f"Show at most N findings about the inputs. The default is {_FINDINGS}.",
)
@options.spread
def command(run: frame.Run, fsd: str, ignore: frozenset[str], max_findings: int, **given: Any) -> int:
    """Write one HTML page about a feature system, and about a corpus under it.

    The page needs no other file and no network. It leads with what is wrong. Then come the types, each with its
    neighbours, witness, count and explorer, and the coverage of the INPUTs. A document that has both declarations
    and structures is named once. The exit code is that of check and validate together, and the page is written even
    if they find errors. TDL files are one grammar, but for lists of instances, which are INPUTs.
    """
    from fslogic.api import corpora, grammars, reports

    if run.look.terminal:
        raise click.UsageError("name the page to write, as in -o report.html")
    files, given["sources"] = grammars.grammar_and_inputs(run, fsd, given["sources"])
    page = reports.report(run.load(files), corpora.Inputs(**given), ignore, max_findings)
    run.write(page.html)
    if page.errors:
        run.note(f"the report shows {counted(page.errors, 'error')}")
    if page.unknown:
        run.note("a limit was reached, so parts of the report are unknown or missing")
    failed = page.unread or bool(run.failures)
    return frame.outcome(failed=failed, no=bool(page.errors or page.invalid), unknown=page.unknown)
