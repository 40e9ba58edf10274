"""`fslogic prove`."""

import click

from fslogic.cli import frame
from fslogic.formats.json_writer import finding_json, reason_json
from fslogic.render.text import counted


@frame.command(example="fslogic prove gpsg.fsl category '[+inv] -> [past]'", full=True)
@click.argument("fsd", nargs=-1, metavar="FSD...", type=frame.PATH)
@click.argument("type_name", metavar="TYPE")
@click.argument("rule")
def command(run: frame.Run, fsd: tuple[str, ...], type_name: str, rule: str) -> int:
    """Say whether a rule follows from the declarations.

    RULE is 'LEFT -> RIGHT' or 'LEFT <-> RIGHT' in the notation, about TYPE and its subtypes. A proof lists the
    declarations that it needs. A rule that does not follow gets a small counterexample, and exit code 1.
    Files that are named together form one system.
    """
    from fslogic.formats.notation import parse_rule
    from fslogic.queries.theory.prove import prove

    if not fsd:
        raise click.UsageError("an argument is missing: give FSD, TYPE and RULE")
    schema, claim = run.schema(fsd), parse_rule(rule)
    proof = prove(schema, type_name, claim, abridge=schema.conventions.any_conjunctive and not run.full)
    shown = proof.counterexample
    if run.format == "json":
        run.json(
            {
                "proved": proof.proved,
                "vacuous": proof.vacuous,
                "because": [reason_json(reason) for reason in proof.because],
                "counterexample": shown and str(shown),
                "converse": proof.converse,
                "findings": [finding_json(finding) for finding in proof.findings],
            }
        )
        return frame.outcome(no=not proof)
    run.findings(proof.findings, err=True)
    if shown:
        fitted, missed = ("right", "left") if proof.converse else ("left", "right")
        run.say(f"not proved: a valid {type_name} can fit the {fitted} side and not the {missed}", "bad")
        run.example("counterexample", shown)
        return frame.NO
    if proof.vacuous:
        sides = "both sides are" if claim.both_ways else "the left side is"
        run.say(f"proved, but only vacuously: {sides} impossible for a valid {type_name}", "warn")
    elif proof.because:
        run.say(f"proved, from {counted(len(proof.because), 'declaration')}", "good")
    else:
        run.say("proved: it needs no range and no constraint", "good")
    run.reasons(proof.because)
    return frame.YES
