"""The answer of `prove --each`."""

from collections.abc import Sequence

from fslogic.formats.json_writer import place_json
from fslogic.model.declarations import Rule
from fslogic.queries.explain import listing
from fslogic.queries.prove_each import Breaker, Proofs
from fslogic.render.answers import cross_check, prove
from fslogic.render.answers.page import Page
from fslogic.render.answers.subsumes import say_unshared
from fslogic.render.text import counted

#: So many of the most general are listed, and so many of those get their counterexample.
_LISTED, _EXAMPLES = 10, 3


def say(page: Page, proofs: Proofs, type_name: str, claim: Rule) -> None:
    def named(names: Sequence[str]) -> str:
        return listing(names, most=len(names) if page.full else 5)

    totals = [(proofs.types, "type"), (proofs.instances, "instance")]
    if proofs:
        prove.say(page, proofs.whole, type_name, claim)
        page.say(f"it holds for {' and '.join(counted(total, noun) for total, noun in totals if total)}", "strong")
        return
    page.findings(proofs.whole.findings, err=True)
    if proofs.broken_by:
        broken = len(proofs.broken_by) - proofs.broken_instances, proofs.broken_instances
        shares = [f"{some:,} of {counted(*total)}" for some, total in zip(broken, totals, strict=True) if total[0]]
        page.say(f"not proved for {type_name}: it is broken by {' and '.join(shares)}", "bad")
        _say_breakers(page, proofs)
    if proofs.mixed:
        page.say(f"broken by {named(proofs.mixed)} too, but not by all that is below")
    vacuous = set(proofs.vacuous_for)
    if holding := [name for name in proofs.holds_for if name not in vacuous]:
        page.say(f"proved for {named(holding)}", "good")
    if vacuous:
        page.say(f"proved only vacuously for {named(proofs.vacuous_for)}: no valid one fits the left side", "warn")
    for limit in dict.fromkeys(proofs.unknown.values()):
        page.say(
            f"unknown for {named([name for name, why in proofs.unknown.items() if why == limit])}: {limit}", "warn"
        )


def _say_breakers(page: Page, proofs: Proofs) -> None:
    shown = proofs.most_general if page.full else proofs.most_general[:_LISTED]
    if not shown and proofs.whole.counterexample:
        page.example("counterexample", proofs.whole.counterexample)
        say_unshared(page, proofs.whole.unshared)
    for number, each in enumerate(shown):
        page.say(f"{each.name}{f' ({each.place})' if each.place else ''} breaks it{_below(each, page.full)}", "strong")
        if each.proof.counterexample and (page.full or number < _EXAMPLES):
            page.example(
                "counterexample" + ", which fits only the right side" * each.proof.converse, each.proof.counterexample
            )
            say_unshared(page, each.proof.unshared)
    if hidden := len(proofs.most_general) - len(shown):
        page.say(f"and {hidden:,} more that are not below these; --full lists all")


def _below(breaker: Breaker, full: bool) -> str:
    below = [
        f"{counted(len(names), noun)} ({listing(names, most=len(names) if full else 3)})"
        for names, noun in ((breaker.subtypes, "subtype"), (breaker.instances, "instance"))
        if names
    ]
    return f", with {' and '.join(below)}" if below else ""


def as_json(proofs: Proofs) -> dict[str, object]:
    most_general = [
        {
            "name": each.name,
            **place_json(each.place),
            "is_instance": each.is_instance,
            "subtypes": list(each.subtypes),
            "instances": list(each.instances),
            "counterexample": str(each.proof.counterexample),
            "converse": each.proof.converse,
        }
        for each in proofs.most_general
    ]
    return prove.as_json(proofs.whole) | {
        "proved": proofs.proved if proofs.broken_by or not proofs.unknown else None,
        "broken_by": list(proofs.broken_by),
        "holds_for": list(proofs.holds_for),
        "vacuous_for": list(proofs.vacuous_for),
        "unknown": proofs.unknown,
        "most_general": most_general,
        **cross_check.as_json(proofs.cross_check),
    }
