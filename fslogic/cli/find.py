"""`fslogic find`."""

from contextlib import closing
from itertools import chain, islice

import click

from fslogic.cli import frame
from fslogic.cli.corpus import inputs_argument, spread_options


@frame.command(
    formats=("text", "json", "jsonl"),
    example="""
        fslogic find '[case=genitive]' corpus.xml
        fslogic find 'textDesc[factuality=[type=fiction]]' texts/
    """,
)
@click.argument("pattern")
@inputs_argument
@frame.fsd_option
@frame.type_option
@spread_options
def command(
    run: frame.Run,
    pattern: str,
    inputs: tuple[str, ...],
    fsd: tuple[str, ...],
    type_name: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> int:
    """List the structures that a pattern subsumes, and the text that points to them.

    Each outermost structure and each textDesc is tried. Where tokens point to a structure, there is a line for each
    token. The exit code is 1 if nothing matches.
    """
    from fslogic.api import corpora
    from fslogic.render.answers import find as answer

    core, given = run.load(fsd, beside=inputs), corpora.Inputs(inputs, type_name, jobs, scheduler)
    with closing(corpora.find(core, pattern, given, str)) as matches:
        first = list(islice(matches, 1))
        run.write(answer.lines(chain(first, matches), run.format))
    return frame.outcome(failed=run.failed, no=not (first or run.failures), unknown=bool(run.failures))
