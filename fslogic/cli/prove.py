"""`fslogic prove`."""

import click

from fslogic.cli import frame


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
    from fslogic.api import questions
    from fslogic.render.answers import prove as answer

    if not fsd:
        raise click.UsageError("an argument is missing: give FSD, TYPE and RULE")
    claim, proof = questions.prove(run.load(fsd), type_name, rule)
    if run.format == "json":
        run.json(answer.as_json(proof))
    else:
        answer.say(run, proof, type_name, claim)
    return frame.outcome(no=not proof)
