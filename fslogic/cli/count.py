"""`fslogic count`."""

from typing import Any

from fslogic.cli import frame, options


@frame.command(
    example="""
    fslogic count tagset.xml noun
    fslogic count tagset.xml noun --where '[case=~gen]' --only case,number
    """
)
@options.selection
@options.engine
def command(run: frame.Run, fsd: tuple[str, ...], engine: str, cross_check: bool, **selection: Any) -> int:
    """Count the valid structures of a type.

    The count covers the subtypes too, and takes an absent optional feature as a case of its own. It is an exact
    integer or 'infinite'. A terminal also shows how it divides among the subtypes.
    """
    from fslogic.api.counting import Chosen
    from fslogic.render.answers import count as answer

    chosen = Chosen(run.load(fsd), **selection)
    total = chosen.count(engine, cross_check)
    run.write(answer.line(chosen.type, total, run.format == "json"))
    if run.look.terminal and run.format == "text" and total:
        answer.say_shares(run, chosen.type, total, chosen.shares())
    return frame.YES
