"""The answer of `diff`."""

import math

from fslogic.formats.json_writer import reason_json
from fslogic.queries.count import show_count
from fslogic.queries.diff.diff import Difference, TypeChange
from fslogic.queries.diff.instances import InstanceChange
from fslogic.queries.explain import listing
from fslogic.render.answers.page import Page
from fslogic.render.answers.subsumes import say_cyclic
from fslogic.render.text import counted

_WORDS = {"more": "more structures", "fewer": "fewer structures", "different": "different structures"}
_THROUGH, _UNKNOWN, _SAME = "differ through", "are unknown", "are the same"
#: With more types than this in one of those three groups, the group is summed up.
_LISTED = 20
_FEW = 5
_SAYS = {"more": "more general", "fewer": "more specific"}
_OF_INSTANCES = {
    "edited": "edited",
    "added": "added",
    "removed": "removed",
    "through": "changed through types",
    "unknown": "unknown",
    "same": "unchanged",
}


def say(page: Page, found: Difference) -> None:
    groups: dict[str, list[str]] = {"": [], _THROUGH: [], _UNKNOWN: [], _SAME: []}
    for name, each in found.types.items():
        groups[{"same": _SAME, "unknown": _UNKNOWN}.get(each.change, _THROUGH if each.cause else "")].append(name)
    for summary, names in groups.items():
        if summary == _THROUGH and len(names) > _LISTED and not page.full:
            _sum_up(page, found, names, set(groups[""]))
        elif summary and len(names) > _LISTED and not page.full:
            limit = f" ({found.types[names[0]].limit})" if summary == _UNKNOWN else ""
            page.say(f"{len(names):,} types {summary}: {listing(names)}{limit}")
        else:
            for name in names:
                _say(page, name, found.types[name])
    _say_instances(page, found.instances)
    for default in found.defaults:
        page.say(f"{default.type}/{default.feature}: the default changed", "warn")
        for label, side in ("old", default.old), ("new", default.new):
            page.say(
                f"  {label}: {side.text if side else 'no default'}"
                + (f" ({side.place})" if side and side.place else "")
            )


def _sum_up(page: Page, found: Difference, names: list[str], shown: set[str]) -> None:
    """The types that differ through others. For a cause that has no example of its own, the first of them is shown."""
    first: dict[str, str] = {}
    for name in names:
        first.setdefault(found.types[name].cause or name, name)
    examples = [name for cause, name in first.items() if cause not in shown]
    for name in examples:
        _say(page, name, found.types[name])
    if rest := [name for name in names if name not in examples]:
        verb = "differ" if rest[1:] else "differs"
        page.say(f"{counted(len(rest), 'more type')} {verb} through {listing(list(first), 'or')}: {listing(rest)}")


def _say_instances(page: Page, instances: dict[str, InstanceChange]) -> None:
    """Those that were edited come first. Many of one kind are summed up."""
    groups: dict[str, list[str]] = {kind: [] for kind in _OF_INSTANCES}
    for name, each in instances.items():
        kind: str = each.change if each.change in groups else "edited" if each.edited else "through"
        groups[kind].append(name)
    for kind, names in groups.items():
        listed = names if page.full else [] if kind == "same" else names[: _LISTED if kind == "edited" else _FEW]
        for name in listed:
            each = instances[name]
            line = (
                f"instance {name}: {_SAYS.get(each.change, each.change)}{', through its types' * (kind == 'through')}"
            )
            page.say(f"{line} ({each.place})" if each.place else line, "good" if kind == "same" else "bad")
            for detail in (*each.details, *([f"limit: {each.limit}"] if each.limit else [])):
                page.say(f"  {detail}")
        if rest := names[len(listed) :]:
            many = counted(len(rest), "more instance" if listed else "instance")
            page.say(f"{many} {_OF_INSTANCES[kind]}" + ("" if kind == "same" else f": {listing(rest)}"))


def _say(page: Page, name: str, found: TypeChange) -> None:
    counts = [found.new_count] if found.change == "same" else [found.old_count, found.new_count]
    sizes = " -> ".join(show_count(count) for count in counts if count is not None)
    line = f"{name}: {_WORDS.get(found.change, found.change)}" + (f" ({sizes})" if sizes else "")
    page.say(line + (f", through {found.cause}" if found.cause else ""), "good" if found.change == "same" else "bad")
    if found.gained:
        page.example("gained", found.gained)
        say_cyclic(page, found.gained)
        page.reasons([each._replace(text=f"in the old FSD, {each.text}") for each in found.gained_because], indent=4)
    if found.lost:
        page.example("lost", found.lost)
        say_cyclic(page, found.lost)
        page.reasons([each._replace(text=f"in the new FSD, {each.text}") for each in found.lost_because], indent=4)
    if found.limit:
        page.say(f"  limit: {found.limit}")


def as_json(found: Difference, same: bool | None) -> dict[str, object]:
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
    instances = {
        name: {"change": each.change, "edited": each.edited, "details": list(each.details), "limit": each.limit}
        for name, each in found.instances.items()
    }
    return {"same": same, "types": types, "defaults": defaults, **({"instances": instances} if instances else {})}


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
