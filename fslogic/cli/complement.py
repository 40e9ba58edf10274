"""`fslogic complement`."""

import click

from fslogic.cli import frame, options
from fslogic.model.values import NOTHING


@frame.command(
    formats=frame.STRUCTURE_FORMATS,
    example="""
        fslogic complement '[case=gen]'
        fslogic complement 'noun[case=gen, number=sg]' --fsd tagset.xml
    """,
)
@click.argument("a", type=frame.PATH)
@options.fsd
def command(run: frame.Run, a: str, fsd: tuple[str, ...]) -> int:
    """Describe what does not fit a description.

    A is a file, FILE#ID, or text in the notation. With declarations, the answer is the other valid structures of its
    type. If there are none, it is @nothing.
    """
    from fslogic.api import questions

    core = run.load(fsd, beside=[a])
    rest = questions.complement(core, a)
    if rest is None:
        run.note("the complement is empty")
    run.structure(NOTHING if rest is None else rest, core)
    return frame.YES
