"""`fslogic diff`."""

from contextlib import suppress

import click

from fslogic.cli import frame, options
from fslogic.model.errors import Undecided
from fslogic.render.text import counted


@frame.command(example="fslogic diff tagset-1.xml tagset-2.xml")
@click.argument("files", metavar="OLD... NEW...", nargs=-1, required=True, type=frame.PATH)
@click.option(
    "--full", "everything", is_flag=True, help="List every type and instance, and print examples of TDL types whole."
)
@options.finite
def command(run: frame.Run, files: tuple[str, ...], everything: bool, finite: bool) -> int:
    """Say whether two FSDs allow the same structures.

    It compares meaning, type by type, and gives an example of each gain and loss. The exit code is 1 if any type
    differs. Changed defaults are listed, but they allow no other structures and leave the exit code at 0.
    The instances of TDL grammars are compared too. Of more than two files, the new ones begin where the first is named
    again, or where the folder changes, as in old/*.tdl new/*.tdl.
    """
    from fslogic.api import grammars, questions
    from fslogic.render.answers import diff as answer

    run.full, same = everything, None
    old, new = grammars.old_and_new(files)
    if files[2:]:
        run.note(f"comparing {counted(len(old), 'old file')} with {counted(len(new), 'new file')}, from {new[0]} on")
    found = questions.diff(run.load(old), run.load(new), finite)
    with suppress(Undecided):
        same = found.same
    if run.format == "json":
        run.json(answer.as_json(found, same))
    else:
        answer.say(run, found)
    return frame.outcome(no=same is False, unknown=same is None)
