"""The command `count`."""

from typing import Any

from fslogic.cli import frame, selecting
from fslogic.formats.json_writer import dumps


@frame.command(
    example="""
    fslogic count tagset.xml noun
    fslogic count tagset.xml noun --where '[case=~gen]' --only case,number
    """
)
@selecting.options(engines=True)
def command(run: frame.Run, engine: str, cross_check: bool, **selection: Any) -> int:
    """Count the valid structures of a type.

    The count covers the subtypes too, and takes an absent optional feature as a case of its own. It is an exact
    integer or 'infinite'.
    """
    from fslogic.queries.counting.count import count, show_count

    chosen = selecting.choose(run, **selection)
    total = count(*chosen, engine, cross_check)
    if run.format == "json":
        digits = '"infinite"' if isinstance(total, float) else show_count(total)
        run.write(f'{{"type": {dumps(chosen.type)}, "count": {digits}}}\n')
    else:
        run.say(show_count(total))
    return frame.YES
