"""The answer of `subsumes`."""

from fslogic.model.values import Value
from fslogic.render.answers.page import Page


def say(page: Page, holds: bool, vacuous: bool, example: Value | None) -> None:
    page.say("yes" if holds else "no", "warn" if vacuous else "good" if holds else "bad")
    if example:
        page.example("fits B but not A", example)
    if vacuous:
        page.note("this holds only because no valid structure fits B")


def as_json(holds: bool, vacuous: bool, example: Value | None) -> dict[str, object]:
    return {"subsumes": holds, "vacuous": vacuous, "counterexample": example and str(example)}
