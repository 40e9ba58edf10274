"""`fslogic diff`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import click

from fslogic.cli import frame
from fslogic.formats.json_writer import reason_json

if TYPE_CHECKING:
    from fslogic.queries.theory.diff import Difference, TypeChange

_WORDS = {"more": "more structures", "fewer": "fewer structures", "different": "different structures"}
_THROUGH, _UNKNOWN, _SAME = "differ through their subtypes or through what they hold", "are unknown", "are the same"
#: With more types than this in one of those three groups, the group is summed up.
_LISTED = 20


@frame.command(example="fslogic diff tagset-1.xml tagset-2.xml")
@click.argument("old", type=frame.PATH)
@click.argument("new", type=frame.PATH)
@click.option("--full", "everything", is_flag=True, help="List every type, and print examples of TDL types whole.")
def command(run: frame.Run, old: str, new: str, everything: bool) -> int:
    """Say whether two FSDs allow the same structures.

    It compares meaning, type by type, and gives an example of each gain and loss. The exit code is 1 if any type
    differs. Changed defaults are listed, but they allow no other structures and leave the exit code at 0.
    """
    from fslogic.queries.theory.diff import diff

    before, after = run.schema([old]), run.schema([new])
    found = diff(before, after, abridge=after.conventions.any_conjunctive and not everything)
    changed = any(each.change not in ("same", "unknown") for each in found.types.values())
    unknown = any(each.change == "unknown" for each in found.types.values())
    if run.format == "json":
        defaults = [
            {
                "type": each.type,
                "feature": each.feature,
                "old": each.old and reason_json(each.old),
                "new": each.new and reason_json(each.new),
            }
            for each in found.defaults
        ]
        types = {name: _json(each) for name, each in found.types.items()}
        run.json({"same": None if unknown and not changed else not changed, "types": types, "defaults": defaults})
    else:
        _say_all(run, found, everything)
    return frame.outcome(no=changed, unknown=unknown)


def _say_all(run: frame.Run, found: Difference, everything: bool) -> None:
    from fslogic.queries.theory.explain import listing

    groups: dict[str, list[str]] = {"": [], _THROUGH: [], _UNKNOWN: [], _SAME: []}
    for name, each in found.types.items():
        groups[{"same": _SAME, "unknown": _UNKNOWN}.get(each.change, _THROUGH if each.cause else "")].append(name)
    for summary, names in groups.items():
        if summary and len(names) > _LISTED and not everything:
            limit = f" ({found.types[names[0]].limit})" if summary == _UNKNOWN else ""
            run.say(f"{len(names):,} types {summary}: {listing(names)}{limit}")
        else:
            for name in names:
                _say(run, name, found.types[name])
    for default in found.defaults:
        run.say(f"{default.type}/{default.feature}: the default changed", "warn")
        for label, side in ("old", default.old), ("new", default.new):
            run.say(
                f"  {label}: {side.text if side else 'no default'}"
                + (f" ({side.place})" if side and side.place else "")
            )


def _say(run: frame.Run, name: str, found: TypeChange) -> None:
    from fslogic.queries.counting.count import show_count

    counts = [found.new_count] if found.change == "same" else [found.old_count, found.new_count]
    sizes = " -> ".join(show_count(count) for count in counts if count is not None)
    line = f"{name}: {_WORDS.get(found.change, found.change)}" + (f" ({sizes})" if sizes else "")
    run.say(line + (f", through {found.cause}" if found.cause else ""), "good" if found.change == "same" else "bad")
    if found.gained:
        run.example("gained", found.gained)
        run.reasons([each._replace(text=f"in the old FSD, {each.text}") for each in found.gained_because], indent=4)
    if found.lost:
        run.example("lost", found.lost)
        run.reasons([each._replace(text=f"in the new FSD, {each.text}") for each in found.lost_because], indent=4)
    if found.limit:
        run.say(f"  limit: {found.limit}")


def _json(found: TypeChange) -> dict[str, object]:
    return {
        "change": found.change,
        "old_count": "infinite" if found.old_count == math.inf else found.old_count,
        "new_count": "infinite" if found.new_count == math.inf else found.new_count,
        "gained": found.gained and str(found.gained),
        "gained_because": [reason_json(reason) for reason in found.gained_because],
        "lost": found.lost and str(found.lost),
        "lost_because": [reason_json(reason) for reason in found.lost_because],
        "cause": found.cause,
        "limit": found.limit,
    }
