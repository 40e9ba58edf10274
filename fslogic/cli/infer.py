"""`fslogic infer`."""

from typing import Any

import click

from fslogic.cli import frame, options


def _share(_context: click.Context, _option: click.Parameter, text: str | float) -> float:
    try:
        return float(f"{text[:-1]}e-2" if isinstance(text, str) and text.endswith("%") else text)
    except ValueError:
        raise click.BadParameter(f"'{text}' is no share: write 0.01 or 1%") from None


@frame.command(
    formats=("text", "fsl", "tei", "json"),
    example="""
        fslogic infer corpus/ -o draft.fsl
        fslogic infer treebank.conllu --tolerate 1% -o strict.fsl
        fslogic infer tags.xml --type msd --exact --format tei
    """,
)
@options.inputs
@options.type
@click.option("--exact", is_flag=True, help="Allow the given structures and no others.")
@click.option(
    "--tolerate",
    default="0",
    metavar="SHARE",
    callback=_share,
    help="Take the rules that at most this share of their cases break, such as 0.01 or 1%.",
)
@click.option("--full", "everything", is_flag=True, help="List all the exceptions on a terminal too.")
@options.ignore
def command(
    run: frame.Run, exact: bool, tolerate: float, everything: bool, ignore: frozenset[str], **given: Any
) -> int:
    """Draft an FSD under which each of these structures is valid.

    The draft is in the .fsl form, with the co-occurrence rules that the data bears out and the support of each. A rule
    that nearly all structures obey is a comment there. The exceptions to it, and rare values that look like typos, are
    pointed out on standard error.
    """
    from fslogic.api import corpora, writing
    from fslogic.render.answers import infer as answer

    draft, result = corpora.infer(run.load([]), corpora.Inputs(**given), exact, tolerate, ignore)
    if run.format == "json":
        run.json(answer.as_json(result))
    else:
        run.write(writing.declarations(draft, run.format))
        others, exceptions = answer.parted(result.findings)
        shown = answer.strongest(exceptions) if run.has_terminal_for_notes and not everything else exceptions
        run.findings(others, err=True)
        run.findings(shown, err=True, each=True)
        if exceptions:
            run.note(answer.summary(len(exceptions), len(shown), result))
    return frame.outcome(failed=run.failed, no=any(finding.severity == "error" for finding in result.findings))
