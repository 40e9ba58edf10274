"""`fslogic validate`."""

from typing import Any

import click

from fslogic.cli import frame, options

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
@options.inputs
@options.fsd
@options.type
@click.option("--strict", is_flag=True, help="Fail on completable and unchecked structures too, or on none at all.")
@click.option(
    "--max-findings",
    type=click.IntRange(min=0),
    metavar="N",
    help=f"Show at most N findings, errors before warnings. The default is {_SHOWN} for text, and all otherwise.",
)
@options.ignore
@click.option("--each", is_flag=True, help="Read each file within the documents that include it, named or not.")
@options.spread
def command(
    run: frame.Run,
    fsd: tuple[str, ...],
    strict: bool,
    max_findings: int | None,
    ignore: frozenset[str],
    each: bool,
    **given: Any,
) -> int:
    """Give a verdict on each structure: valid, completable, invalid, unchecked or unknown.

    An INPUT is a file, also gzipped, a folder, FILE#ID, a structure in the notation, or - for standard input.
    Repeats of a finding are shown once, with their number and first places.
    """
    from fslogic.api import corpora, grammars
    from fslogic.render.answers import validate as answer

    if not fsd:
        grammar, given["sources"] = grammars.own_grammar(run, given["sources"])
        fsd = tuple(grammar)
    inputs, listed = corpora.Inputs(**given), run.format == "json"
    core = run.load(fsd, beside=inputs.sources)
    most = _SHOWN if max_findings is None and run.format == "text" else max_findings
    result = corpora.validate(core, inputs, ignore=ignore, max_findings=most, listed=listed, strict=strict, each=each)
    failed = not result.passed(strict)
    run.was_idle = sum(result.counts.values()) == result.counts["unchecked"]
    if run.format == "text":
        run.findings(result.findings)
    for failure in result.failures:
        run.error(failure)
    if run.format == "json":
        run.json(answer.as_json(result))
    elif run.format == "sarif":
        run.sarif(result.findings, inputs.sources[0])
    else:
        answer.summarize(run, result, failed)
    return frame.outcome(failed=bool(result.failures), no=failed, unknown=bool(result.counts["unknown"]))
