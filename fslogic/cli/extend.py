"""`fslogic extend`."""

from contextlib import closing
from typing import BinaryIO

import click

from fslogic.cli import frame, options
from fslogic.cli.destination import Destination
from fslogic.cli.repeats import Repeats


@frame.command(
    formats=frame.STRUCTURE_FORMATS,
    example="""
        fslogic extend 'category[+inv]' --fsd gpsg.fsl --explain
        fslogic extend corpus.xml -o extended.xml
    """,
)
@click.argument("structure", type=frame.PATH)
@options.fsd
@options.type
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
    type: str | None,
    no_defaults: bool,
    explain: bool,
    destination: Destination,
) -> int:
    """Spell out what the declarations imply, and fill in defaults.

    STRUCTURE is a file, FILE#ID, or text in the notation. In a file, each structure is extended. Constraints that are
    still undecided are listed as pending. If a structure has no valid extension, the exit code is 1.
    """
    from fslogic.api.extension import Extending, in_place

    def work(file: BinaryIO | None = None) -> int:
        with closing(Repeats(run)) as remarks:
            core = run.load(fsd, beside=[structure])
            extending = Extending(core, structure, type, not no_defaults, explain, remarks)
            if file is not None:
                file.writelines(extending.job.document())
            else:
                drawn = run.format == "text" and run.look.terminal
                core, several, values, names = extending.structures("table" if drawn else run.format)
                if several or (names and extending.job.has_row_names):
                    run.structures(values, core, names=names)
                else:
                    run.structure(next(iter(list(values)), None), core)
        extending.conclude()
        return frame.outcome(no=bool(extending.job.failed), unknown=bool(extending.job.unknown))

    if destination.path is not None and in_place(structure, run.format):
        return destination.document(structure, work)
    return destination.results(work)
