"""`fslogic subsumes`."""

import click

from fslogic.cli import frame, options


@frame.command(
    full=True,
    example="""
        fslogic subsumes '[case=nom|acc]' '[case=nom, number=sg]'
        fslogic subsumes 'category[+aux]' 'category[+inv]' --fsd gpsg.fsl
    """,
)
@click.argument("a", type=frame.PATH)
@click.argument("b", type=frame.PATH)
@options.fsd
@options.finite
def command(run: frame.Run, a: str, b: str, fsd: tuple[str, ...], finite: bool) -> int:
    """Say whether every structure that fits B fits A.

    A and B are each a file, FILE#ID, or text in the notation. With declarations, only valid structures count. If the
    answer is no, it shows a structure that tells the two apart, and the exit code is 1.
    """
    from fslogic.api import questions
    from fslogic.render.answers import subsumes as answer

    found = questions.subsumes(run.load(fsd, beside=[a, b]), a, b, example=True, finite=finite)
    if run.format == "json":
        run.json(answer.as_json(*found))
    else:
        answer.say(run, *found)
    return frame.outcome(no=not found.holds)
