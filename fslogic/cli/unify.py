"""`fslogic unify`."""

import click

from fslogic.cli import frame


@frame.command(
    formats=frame.STRUCTURE_FORMATS,
    example="""
        fslogic unify '[agr=#1, subj=[agr=#1]]' '[agr=[num=sg]]'
        fslogic unify 'noun[case=~gen]' 'corpus.xml#w1' --fsd tagset.xml
    """,
)
@click.argument("a", type=frame.PATH)
@click.argument("b", type=frame.PATH)
@frame.fsd_option
def command(run: frame.Run, a: str, b: str, fsd: tuple[str, ...]) -> int:
    """Describe what fits both of two descriptions.

    A and B are each a file, FILE#ID, or text in the notation. With declarations, only valid structures count. If
    nothing fits both, it names the path and the values that clash, and the exit code is 1.
    """
    from fslogic.queries.unify import unify, why_not_unify

    schema, (left, right) = run.load([a, b], fsd, joint=True)
    both = unify(schema, left, right)
    if both is None:
        run.no_structure([why_not_unify(schema, left, right)])
        return frame.NO
    run.structure(both, schema)
    return frame.YES
