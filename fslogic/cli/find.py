"""`fslogic find`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from fslogic.cli import frame
from fslogic.cli.corpus import inputs_argument, spread_options
from fslogic.formats.json_writer import dumps, place_json
from fslogic.model.errors import Error, InputError, Undecided
from fslogic.model.findings import Finding
from fslogic.model.values import Malformed, Structure, Symbol, walk

if TYPE_CHECKING:
    from fslogic.corpus.find import Match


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
    from fslogic.corpus.find import find
    from fslogic.corpus.reading import Corpus
    from fslogic.corpus.spread import Spread

    corpus = Corpus(inputs, run.options, type=type_name).under(fsd)
    if corpus.declarations is not None:
        run.schema_of(corpus.declarations)
    wanted = corpus.reader().description(pattern).value
    for part in walk(wanted):
        if isinstance(part, Malformed):
            raise InputError(part.message, part.place)
    errors: list[Error] = []
    found = 0
    items = find(wanted, corpus, Spread(jobs, scheduler), partial(run.progress, "searching"))

    def matches() -> Iterator[Match]:
        nonlocal found
        for item in items:
            if isinstance(item, Error):
                errors.append(item)
                run.error(item)
            elif isinstance(item, Finding):
                run.warn(item)
            else:
                found += 1
                yield item

    with closing(items):
        if run.format == "json":
            run.json([_as_json(match) for match in matches()])
        else:
            run.write((dumps(_as_json(match)) if run.format == "jsonl" else _line(match)) + "\n" for match in matches())
    if isinstance(wanted, Symbol) and not found:
        run.note(f"{wanted} is a symbol, which no structure fits; the pattern for a type is {Structure(wanted.value)}")
    if fsd and not (found or errors):
        # A pattern may look for a type that is misspelled in the corpus, so it is refused only if nothing has it.
        schema = corpus.schema()
        for part in walk(wanted):
            if isinstance(part, Structure) and part.type is not None and not schema.knows(part.type):
                schema.require(part.type)
    unknown = [error for error in errors if isinstance(error, Undecided)]
    return frame.outcome(failed=len(errors) > len(unknown), no=not found and not unknown, unknown=bool(unknown))


def _line(match: Match) -> str:
    from fslogic.model.printing import quote

    structure = f"#{match.id} {match.structure}" if match.id else match.structure
    if match.token is None:
        return f"{match.place}: {structure}"
    return f"{match.token.place}: {quote(match.token.text)} -> {structure}"


def _as_json(match: Match) -> dict[str, Any]:
    token = match.token and {"text": match.token.text, "id": match.token.id, **place_json(match.token.place)}
    return {"id": match.id, **place_json(match.place), "structure": match.structure, "token": token}
