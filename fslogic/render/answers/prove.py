"""The answer of `prove`."""

from fslogic.formats.json_writer import finding_json, reason_json
from fslogic.model.declarations import Rule
from fslogic.model.printing import show_name
from fslogic.model.values import Structure
from fslogic.queries.prove import Proof
from fslogic.render.answers import cross_check
from fslogic.render.answers.page import Page
from fslogic.render.answers.subsumes import say_cyclic, say_unshared
from fslogic.render.text import counted


def say(page: Page, proof: Proof, type_name: str, claim: Rule) -> None:
    page.findings(proof.findings, err=True)
    if proof.counterexample:
        fitted, missed = ("right", "left") if proof.converse else ("left", "right")
        bare = claim.left == Structure() and not claim.both_ways
        how = f"need not fit {claim.right}" if bare else f"can fit the {fitted} side and not the {missed}"
        page.say(f"not proved: a valid {type_name} {how}", "bad")
        page.example("counterexample", proof.counterexample)
        say_cyclic(page, proof.counterexample)
        say_unshared(page, proof.unshared)
        return
    proved = "proved by induction" if proof.induction else "proved"
    if proof.vacuous:
        sides = "both sides are" if claim.both_ways else "the left side is"
        page.say(f"{proved}, but only vacuously: {sides} impossible for a valid {type_name}", "warn")
    elif proof.because:
        page.say(f"{proved}, from {counted(len(proof.because), 'declaration')}", "good")
    else:
        page.say(f"{proved}: it needs no range and no constraint", "good")
    for_lemmas = {reason for lemma in proof.lemmas for reason in lemma.because}
    page.reasons([reason for reason in proof.because if reason not in for_lemmas])
    for lemma in proof.lemmas:
        page.say(f"  lemma for {show_name(lemma.type) if lemma.type else 'undeclared types'}: {lemma.rule}")
        page.reasons(lemma.because, indent=4)


def as_json(proof: Proof) -> dict[str, object]:
    return {
        "proved": proof.proved,
        "vacuous": proof.vacuous,
        "because": [reason_json(reason) for reason in proof.because],
        "induction": proof.induction,
        "lemmas": [
            {"type": lemma.type, "rule": lemma.rule, "because": [reason_json(reason) for reason in lemma.because]}
            for lemma in proof.lemmas
        ],
        "counterexample": proof.counterexample and str(proof.counterexample),
        **({"cyclic": True} if proof.cyclic else {}),
        "converse": proof.converse,
        **({"unshared": list(proof.unshared)} if proof.unshared else {}),
        **cross_check.as_json(proof.cross_check),
        "findings": [finding_json(finding) for finding in proof.findings],
    }
