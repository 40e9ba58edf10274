"""`fslogic diff`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import click

from fslogic.cli import frame
from fslogic.formats.json_writer import reason_json

if TYPE_CHECKING:
    from fslogic.model.schema import Schema
    from fslogic.queries.diff import TypeChange

_WORDS = {"more": "more structures", "fewer": "fewer structures", "different": "different structures"}
#: With more unchanged types than this, they are summed up.
_LISTED = 20


@frame.command(example="fslogic diff tagset-1.xml tagset-2.xml", full=True)
@click.argument("old", type=frame.PATH)
@click.argument("new", type=frame.PATH)
@frame.output_option
def command(run: frame.Run, old: str, new: str) -> int:
    """Say whether two FSDs allow the same structures.

    It compares meaning, type by type, and gives an example of each gain and loss. The exit code is 1 if any type
    differs. Changed defaults are listed, but they allow no other structures and leave the exit code at 0.
    """
    from fslogic.model.datcat import respell_schema
    from fslogic.queries.diff import diff

    before, after = run.schema([old]), run.schema([new])
    if run.options.by_datcat:
        after = respell_schema(after, like=before)
    found = diff(before, after)
    changed = any(each.change not in ("same", "unknown") for each in found.types.values())
    unknown = any(each.change == "unknown" for each in found.types.values())
    if run.format == "json":
        defaults = [
            {"type": each.type, "feature": each.feature, "old": reason_json(each.old), "new": reason_json(each.new)}
            for each in found.defaults
        ]
        types = {name: _json(run, each, before, after) for name, each in found.types.items()}
        run.json({"same": None if unknown and not changed else not changed, "types": types, "defaults": defaults})
        return frame.outcome(no=changed, unknown=unknown)
    same = sum(each.change == "same" for each in found.types.values())
    for name, each in found.types.items():
        if each.change != "same" or same <= _LISTED:
            _say(run, name, each, before, after)
    if same > _LISTED:
        run.say(f"{same:,} types are the same", "good")
    for default in found.defaults:
        run.say(f"{default.type}/{default.feature}: another default", "warn")
        for label, side in ("old", default.old), ("new", default.new):
            run.say(f"  {label}: {side.text}" + (f" ({side.place})" if side.place else ""))
    return frame.outcome(no=changed, unknown=unknown)


def _number(count: int | float | None) -> str:
    from fslogic.queries.count import show_count

    return "not counted" if count is None else show_count(count)


def _say(run: frame.Run, name: str, found: TypeChange, before: Schema, after: Schema) -> None:
    counts = [found.new_count] if found.change == "same" else [found.old_count, found.new_count]
    sizes = f" ({' -> '.join(map(_number, counts))})" if any(count is not None for count in counts) else ""
    run.say(f"{name}: {_WORDS.get(found.change, found.change)}{sizes}", "good" if found.change == "same" else "bad")
    if found.gained:
        run.example("gained", found.gained, after)
        run.reasons([each._replace(text=f"in the old FSD, {each.text}") for each in found.gained_because], indent=4)
    if found.lost:
        run.example("lost", found.lost, before)
        run.reasons([each._replace(text=f"in the new FSD, {each.text}") for each in found.lost_because], indent=4)
    if found.limit:
        run.say(f"  limit: {found.limit}")


def _json(run: frame.Run, found: TypeChange, before: Schema, after: Schema) -> dict[str, object]:
    return {
        "change": found.change,
        "old_count": "infinite" if found.old_count == math.inf else found.old_count,
        "new_count": "infinite" if found.new_count == math.inf else found.new_count,
        "gained": found.gained and run.notation(found.gained, after),
        "gained_because": [reason_json(reason) for reason in found.gained_because],
        "lost": found.lost and run.notation(found.lost, before),
        "lost_because": [reason_json(reason) for reason in found.lost_because],
        "limit": found.limit,
    }
