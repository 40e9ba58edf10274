"""`fslogic convert`."""

import click

from fslogic.cli import frame, options
from fslogic.model.findings import Finding


@frame.command(
    formats=(*frame.STRUCTURE_FORMATS, *frame.DECLARATION_FORMATS),
    full=False,
    example="""
        fslogic convert tagset.xml --format fsl -o tagset.fsl
        fslogic convert 'noun[case=gen, agr=[num=sg]]' --format latex
        fslogic convert tagset.fsl --format smtlib --type noun
    """,
)
@click.argument("sources", metavar="INPUT...", nargs=-1, required=True, type=frame.PATH)
@options.fsd
@click.option(
    "--type",
    metavar="TYPE",
    help="Give untyped outermost structures this type; for smtlib, the type that the script asks about.",
)
@click.option("--strict", is_flag=True, help="Exit with 1 if TEI P5 or Schematron cannot say something.")
@click.option("--sorts", is_flag=True, help="Write smtlib over real sorts, with constants named after paths.")
@click.option("--max-depth", type=click.IntRange(min=1), metavar="N", help="With --sorts, nest at most N deep.")
@click.option("--max-size", type=click.IntRange(min=0), metavar="N", help="With --sorts, allow at most N members.")
def command(
    run: frame.Run,
    sources: tuple[str, ...],
    fsd: tuple[str, ...],
    type: str | None,
    strict: bool,
    sorts: bool,
    max_depth: int | None,
    max_size: int | None,
) -> int:
    """Write structures or declarations in another format.

    Declarations can be written as fsl, tei, json, smtlib or schematron. Of a document that holds structures too,
    tei writes both, but not the text around them. TEI is always P5, and what P5 cannot say is reported.
    Several INPUTs must be the TDL files of one grammar.
    """
    from fslogic.api import conversion, smt

    bounds = smt.sorts_wanted(run.format, sorts, max_depth, max_size)
    failed = False

    def report(finding: Finding) -> None:
        nonlocal failed
        failed = failed or finding.severity == "error" or (strict and conversion.is_loss(finding))
        run.warn(finding)

    core = run.load(fsd, beside=sources)
    if sources[1:]:
        run.write(conversion.convert_grammar(core, sources, run.format, type, report, run.look, bounds))
    else:
        run.write(conversion.convert(core, sources[0], run.format, type, report, run.look, bounds))
    return frame.outcome(no=failed)
