"""The answer of `subsumes`."""

from fslogic.model.values import Value
from fslogic.render.answers.page import Page
from fslogic.unifier.complete import has_cycle


def say(page: Page, holds: bool, vacuous: bool, example: Value | None, unshared: tuple[str, ...]) -> None:
    page.say("yes" if holds else "no", "warn" if vacuous else "good" if holds else "bad")
    if example:
        page.example("fits B but not A", example)
        say_cyclic(page, example)
        say_unshared(page, unshared)
    if vacuous:
        page.note("this holds only because no valid structure fits B")


def say_cyclic(page: Page, example: Value) -> None:
    if has_cycle(example):
        page.say("  this structure is cyclic; --finite leaves out those that are")


def say_unshared(page: Page, paths: tuple[str, ...]) -> None:
    if paths:
        page.say(f"  {' and '.join(paths)} are equal, but not shared: no tag makes them one node")


def as_json(holds: bool, vacuous: bool, example: Value | None, unshared: tuple[str, ...]) -> dict[str, object]:
    answer = {"subsumes": holds, "vacuous": vacuous, "counterexample": example and str(example)}
    answer |= {"cyclic": True} if example and has_cycle(example) else {}
    return {**answer, "unshared": list(unshared)} if unshared else {**answer}
