"""`fslogic find`."""

from contextlib import closing
from itertools import chain, islice
from typing import Any

import click

from fslogic.cli import frame, options


@frame.command(
    formats=("text", "json", "jsonl"),
    example="""
        fslogic find '[case=genitive]' corpus.xml
        fslogic find 'textDesc[factuality=[type=fiction]]' texts/
    """,
)
@click.argument("pattern")
@options.inputs
@options.fsd
@options.type
@options.spread
def command(run: frame.Run, pattern: str, fsd: tuple[str, ...], **given: Any) -> int:
    """List the structures that a pattern subsumes, and the text that points to them.

    Each outermost structure and each textDesc is tried. Where tokens point to a structure, there is a line for each
    token. The exit code is 1 if nothing matches.
    """
    from fslogic.api import corpora, grammars
    from fslogic.render.answers import find as answer

    if not fsd:
        grammar, given["sources"] = grammars.own_grammar(run, given["sources"])
        fsd = tuple(grammar)
    inputs = corpora.Inputs(**given)
    with closing(corpora.find(run.load(fsd, beside=inputs.sources), pattern, inputs, str)) as matches:
        first = list(islice(matches, 1))
        run.was_idle = not first
        run.write(answer.lines(chain(first, matches), run.format))
    return frame.outcome(failed=run.failed, no=not (first or run.failures), unknown=bool(run.failures))
