"""`fslogic describe`."""

import click

from fslogic.cli import frame, options


@frame.command(
    example="""
        fslogic describe segments.csv p b m
        fslogic describe segments.csv
    """,
)
@click.argument("source", metavar="TABLE", type=frame.PATH)
@click.argument("names", metavar="[NAME]...", nargs=-1)
@options.fsd
@options.type
@options.ignore
def command(
    run: frame.Run, source: str, names: tuple[str, ...], fsd: tuple[str, ...], type: str | None, ignore: frozenset[str]
) -> int:
    """Give a shortest natural class for the named rows, or the features that keep all rows apart.

    TABLE is a CSV or TSV file, or any input whose structures have ids. With names, the answer fits these rows and no
    others; if nothing does, it names the intruders, and the exit code is 1. Without names, it is a smallest set of
    features in which all different rows differ, and a warning for the rows that are the same. An answer that
    is not proved shortest or smallest says so, and the exit code is 3.
    """
    from fslogic.api import classes, corpora
    from fslogic.render.answers import describe as answer

    found = classes.describe(run.load(fsd, beside=[source]), corpora.Inputs([source], type), names, ignore)
    if run.format == "json":
        run.json(answer.as_json(found))
    else:
        answer.say(run, found)
    return frame.outcome(no=not found, unknown=found.at_least is not None)
