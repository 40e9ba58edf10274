"""`fslogic infer`."""

from typing import Any

import click

from fslogic.cli import frame, options


@frame.command(
    formats=("text", "fsl", "tei", "json"),
    example="""
        fslogic infer corpus/ -o draft.fsl
        fslogic infer tags.xml --type msd --exact --format tei
    """,
)
@options.inputs
@options.type
@click.option("--exact", is_flag=True, help="Allow the given structures and no others.")
@options.ignore
def command(run: frame.Run, exact: bool, ignore: frozenset[str], **given: Any) -> int:
    """Draft an FSD under which each of these structures is valid.

    The draft is in the .fsl form, with the co-occurrence rules that the data bears out and the support of each. Rare
    values that look like typos stay in it, and are pointed out on standard error.
    """
    from fslogic.api import corpora, writing
    from fslogic.render.answers import infer as answer

    draft, result = corpora.infer(run.load([]), corpora.Inputs(**given), exact, ignore)
    if run.format == "json":
        run.json(answer.as_json(result))
    else:
        run.write(writing.declarations(draft, run.format))
        run.findings(result.findings, err=True)
    return frame.outcome(failed=run.failed, no=any(finding.severity == "error" for finding in result.findings))
