"""`fslogic validate`."""

import click

from fslogic.cli import frame
from fslogic.cli.corpus import inputs_argument, spread_options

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
    from fslogic.api import corpora
    from fslogic.render.answers import validate as answer

    core, given = run.load(fsd, beside=inputs), corpora.Inputs(inputs, type_name, jobs, scheduler)
    most = _SHOWN if max_findings is None and run.format == "text" else max_findings
    result = corpora.validate(core, given, ignore, most, listed=run.format == "json", strict=strict, each=each)
    failed = not result.passed(strict)
    if run.format == "text":
        run.findings(result.findings)
    for failure in result.failures:
        run.error(failure)
    if run.format == "json":
        run.json(answer.as_json(result))
    elif run.format == "sarif":
        run.sarif(result.findings, inputs[0])
    else:
        answer.summarize(run, result, failed)
    return frame.outcome(failed=bool(result.failures), no=failed, unknown=bool(result.counts["unknown"]))
