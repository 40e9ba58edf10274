"""`fslogic infer`."""

import click

from fslogic.cli import frame


@frame.command(
    formats=("text", "fsl", "tei", "json"),
    example="""
        fslogic infer corpus/ -o draft.fsl
        fslogic infer tags.xml --type msd --exact --format tei
    """,
)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=frame.PATH)
@frame.type_option
@click.option("--exact", is_flag=True, help="Allow the given structures and no others.")
@frame.ignore_option
def command(run: frame.Run, inputs: tuple[str, ...], type_name: str | None, exact: bool, ignore: frozenset[str]) -> int:
    """Draft an FSD under which each of these structures is valid.

    The draft is in the .fsl form, with the co-occurrence rules that the data bears out and the support of each. Rare
    values that look like typos stay in it, and are pointed out on standard error.
    """
    from fslogic.api import corpora, writing
    from fslogic.render.answers import infer as answer

    draft, result = corpora.infer(run.load([]), corpora.Inputs(inputs, type_name), exact, ignore)
    if run.format == "json":
        run.json(answer.as_json(result))
    else:
        run.write(writing.declarations(draft, run.format))
        run.findings(result.findings, err=True)
    return frame.outcome(failed=run.failed, no=any(finding.severity == "error" for finding in result.findings))
