"""`fslogic prove`."""

import click

from fslogic.cli import frame, options


@frame.command(
    example="""
        fslogic prove gpsg.fsl category '[+inv] -> [past]'
        fslogic prove grammar.tdl phrase '[] -> [GAP=#1, DTR=[GAP=#1]]' --each
    """,
    full=True,
)
@click.argument("fsd", nargs=-1, metavar="FSD...", type=frame.PATH)
@click.argument("type_name", metavar="TYPE")
@click.argument("rule")
@click.option("--each", is_flag=True, help="Ask it of each subtype and TDL instance, and name those that break it.")
@options.finite
@click.option("--cross-check", is_flag=True, help="Ask the translation to z3 sorts too, and fail if it differs.")
def command(
    run: frame.Run, fsd: tuple[str, ...], type_name: str, rule: str, each: bool, finite: bool, cross_check: bool
) -> int:
    """Say whether a rule follows from the declarations.

    RULE is 'LEFT -> RIGHT' or 'LEFT <-> RIGHT' in the notation, about TYPE and its subtypes. A proof lists the
    declarations that it needs. A rule that does not follow gets a small counterexample, and exit code 1.
    TYPE may be an instance of a TDL grammar. Files that are named together form one system.
    """
    from fslogic.api import questions
    from fslogic.render.answers import cross_check as second_opinion
    from fslogic.render.answers import prove as answer
    from fslogic.render.answers import prove_each

    if not fsd:
        raise click.UsageError("an argument is missing: give FSD, TYPE and RULE")
    if each:
        claim, proofs = questions.prove_each(run.load(fsd), type_name, rule, finite, cross_check)
        if run.format == "json":
            run.json(prove_each.as_json(proofs))
        else:
            prove_each.say(run, proofs, type_name, claim)
            second_opinion.say(run, proofs.cross_check)
        return frame.outcome(no=bool(proofs.broken_by), unknown=bool(proofs.unknown))
    claim, proof = questions.prove(run.load(fsd), type_name, rule, finite, cross_check)
    if run.format == "json":
        run.json(answer.as_json(proof))
    else:
        answer.say(run, proof, type_name, claim)
        second_opinion.say(run, proof.cross_check)
    return frame.outcome(no=not proof)
