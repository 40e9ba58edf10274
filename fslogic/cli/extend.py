"""`fslogic extend`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, BinaryIO

import click

from fslogic.cli import frame
from fslogic.cli.destination import Destination
from fslogic.cli.repeats import Repeats
from fslogic.model.errors import InputError
from fslogic.model.places import Place
from fslogic.model.values import Value

if TYPE_CHECKING:
    from fslogic.corpus.extend import Extender


@frame.command(
    formats=frame.STRUCTURE_FORMATS,
    example="""
        fslogic extend 'category[+inv]' --fsd gpsg.fsl --explain
        fslogic extend corpus.xml -o extended.xml
    """,
)
@click.argument("structure", type=frame.PATH)
@frame.fsd_option
@frame.type_option
@click.option("--no-defaults", is_flag=True, help="Add only what must hold, and no defaults.")
@click.option("--explain", is_flag=True, help="Say which declaration or default put each added value there.")
@click.option(
    "-o",
    "--output",
    type=frame.PATH,
    metavar="FILE",
    help="Write to this file. An XML document is written whole, with what is new added in place.",
)
def command(
    run: frame.Run,
    structure: str,
    fsd: tuple[str, ...],
    type_name: str | None,
    no_defaults: bool,
    explain: bool,
    destination: Destination,
) -> int:
    """Spell out what the declarations imply, and fill in defaults.

    STRUCTURE is a file, FILE#ID, or text in the notation. In a file, each structure is extended. Constraints that are
    still undecided are listed as pending. If a structure has no valid extension, the exit code is 1.
    """
    from fslogic.corpus.extend import Extender
    from fslogic.corpus.reading import Corpus
    from fslogic.formats.sources import is_document

    def work(file: BinaryIO | None = None) -> int:
        with closing(Repeats(run)) as remarks:
            corpus = Corpus([structure], run.options, type=type_name).under(fsd)
            progress = partial(run.progress, "extending")
            job = Extender(corpus, remarks, run.sound, defaults=not no_defaults, explain=explain, progress=progress)
            if file is None:
                _print(run, job)
            else:
                file.writelines(job.document())
        if not job.seen:
            raise InputError("there is no feature structure", Place(structure))
        if not job.declared:
            run.note("no declarations are in force (see --fsd)")
        if job.failed and job.seen > 1:
            run.note(f"{job.failed:,} of {job.seen:,} structures could not be extended")
        return frame.outcome(no=bool(job.failed), unknown=bool(job.unknown))

    if destination.path is None or run.format not in ("text", "tei") or not is_document(structure):
        return destination.results(work)
    return destination.document(structure, work)


def _print(run: frame.Run, job: Extender) -> None:
    schema, several, extensions = job.structures()

    def values() -> Iterator[Value]:
        for found in extensions:
            run._asked = [found.given]
            yield found.value

    if several:
        run.structures(values(), schema)
        return
    for value in values():
        run.structure(value, schema)
    if job.failed or job.unknown:
        run.no_structure([])
