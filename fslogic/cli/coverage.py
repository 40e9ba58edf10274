"""`fslogic coverage`."""

from typing import Any

import click

from fslogic.cli import frame, options


@frame.command(
    example="""
        fslogic coverage tagset.xml noun corpus.xml
        fslogic coverage tagset.xml noun texts/ --only case,number
    """
)
@click.argument("declarations", metavar="FSD...", type=frame.PATH)
@click.argument("covered", metavar="TYPE")
@options.inputs
@options.only
@options.type
@click.option(
    "--limit",
    type=click.IntRange(min=0),
    default=50,
    metavar="N",
    help="List at most N missing combinations, and in text N rows of any table. The default is 50.",
)
@options.spread
def command(
    run: frame.Run, declarations: str, covered: str, only: tuple[str, ...] | None, limit: int, **given: Any
) -> int:
    """Count how often each value of a type occurs in a corpus, and name the legal ones that never do.

    With --only, the same is done for the combinations of those features. Where tokens point to a structure, it counts
    once for each token. Invalid structures do not count.
    """
    from fslogic.api import corpora, grammars
    from fslogic.render.answers import coverage as answer

    files, rest = [declarations], [covered, *given["sources"]]
    while rest and grammars.is_fsd(rest[0]):
        files.append(rest.pop(0))
    if len(rest) < 2:
        raise click.UsageError("an argument is missing: give FSD, TYPE and INPUT")
    covered, given["sources"] = rest[0], rest[1:]
    inputs = corpora.Inputs(**given)
    result = corpora.coverage(run.load(files, beside=inputs.sources), covered, inputs, only, limit)
    run.was_idle = not (result.structures or result.invalid)
    if result.assumed:
        run.note(f"no structure has the type {result.type}, so the untyped ones are taken to")
    if run.format == "json":
        run.json(answer.as_json(result, only))
    else:
        answer.say(run, result, only, limit)
    return frame.outcome(failed=run.failed, unknown=bool(run.failures))
