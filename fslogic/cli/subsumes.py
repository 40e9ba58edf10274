"""`fslogic subsumes`."""

from contextlib import suppress

import click

from fslogic.cli import frame
from fslogic.model.errors import Undecided


@frame.command(
    full=True,
    example="""
        fslogic subsumes '[case=nom|acc]' '[case=nom, number=sg]'
        fslogic subsumes 'category[+aux]' 'category[+inv]' --fsd gpsg.fsl
    """,
)
@click.argument("a", type=frame.PATH)
@click.argument("b", type=frame.PATH)
@frame.fsd_option
def command(run: frame.Run, a: str, b: str, fsd: tuple[str, ...]) -> int:
    """Say whether every structure that fits B fits A.

    A and B are each a file, FILE#ID, or text in the notation. With declarations, only valid structures count. If the
    answer is no, it shows a structure that tells the two apart, and the exit code is 1.
    """
    from fslogic.queries.subsumes import counterexample, subsumes

    schema, (general, specific) = run.load([a, b], fsd)
    holds, example = subsumes(schema, general, specific), None
    vacuous = run.warn_if_empty(schema, specific if holds else general) and holds
    if not holds:
        # The answer stands even if a limit keeps us from showing why.
        with suppress(Undecided):
            example = counterexample(schema, general, specific)
    if run.format == "json":
        run.json({"subsumes": holds, "vacuous": vacuous, "counterexample": example and run.notation(example, schema)})
    else:
        run.say("yes" if holds else "no", "warn" if vacuous else "good" if holds else "bad")
        if example:
            run.example("fits B but not A", example, schema)
        if vacuous:
            run.note("this holds only because no valid structure fits B")
    return frame.outcome(no=not holds)
