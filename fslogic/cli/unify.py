"""`fslogic unify`."""

import click

from fslogic.cli import frame, options


@frame.command(
    formats=frame.STRUCTURE_FORMATS,
    example="""
        fslogic unify '[agr=#1, subj=[agr=#1]]' '[agr=[num=sg]]'
        fslogic unify 'noun[case=~gen]' 'corpus.xml#w1' --fsd tagset.xml
        fslogic unify head-comp sleeps --at ARGS/1 --fsd ace/config.tdl
    """,
)
@click.argument("a", type=frame.PATH)
@click.argument("b", type=frame.PATH)
@click.option("--at", metavar="PATH", help="Place B at this path of A, such as head/agr or ARGS/2.")
@options.fsd
def command(run: frame.Run, a: str, b: str, at: str | None, fsd: tuple[str, ...]) -> int:
    """Describe what fits both of two descriptions.

    A and B are each a file, FILE#ID, or text in the notation, or the name of an instance of a TDL grammar. With
    declarations, only valid structures count. If nothing fits both, it names the path and the values that clash, and
    the exit code is 1.
    """
    from fslogic.api import questions

    core = run.load(fsd, beside=[a, b])
    both = questions.unify(core, a, b, at)
    run.structure(both, core)
    return frame.outcome(no=both is None)
