"""What `--cross-check` adds to an answer. Only a success has the word "confirmed"."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from fslogic.render.answers.page import Page
from fslogic.render.text import counted

if TYPE_CHECKING:
    from fslogic.queries.cross_check import Confirmation


def say(page: Page, confirmation: Confirmation | None) -> None:
    if confirmation:
        page.say("cross-check: confirmed by the translation to sorts", "good")
    elif confirmation is not None:
        page.say(f"cross-check: could not confirm this: {confirmation.obstacle}", "warn")


def of_types(confirmations: Mapping[str, Confirmation]) -> list[str]:
    """The lines about the statuses of `check`."""
    from fslogic.queries.explain import listing

    if confirmations and all(confirmations.values()):
        return [f"cross-check: the translation to sorts confirmed the status of {counted(len(confirmations), 'type')}"]
    by_obstacle: dict[str | None, list[str]] = {}
    for name, each in confirmations.items():
        by_obstacle.setdefault(each.obstacle, []).append(name)
    agreed = len(by_obstacle.pop(None, []))
    lines = [
        f"cross-check: could not confirm the status of {listing(names)}: {why}" for why, names in by_obstacle.items()
    ]
    return lines + [f"cross-check: the two translations agree on {counted(agreed, 'other type')}"] * bool(agreed)


def as_json(confirmation: Confirmation | None) -> dict[str, object]:
    """Nothing, unless a cross-check was asked for."""
    if confirmation is None:
        return {}
    return {"cross_check": {"confirmed": confirmation.confirmed, "obstacle": confirmation.obstacle}}
