"""`fslogic rules`."""

import click

from fslogic.cli import frame, options

Names = tuple[str, ...]


@frame.command(
    example="fslogic rules ace/config.tdl\nfslogic rules ace/config.tdl --rule head-comp --full",
    formats=("text", "json", "sarif"),
)
@click.argument("fsd", nargs=-1, required=True, metavar="GRAMMAR...", type=frame.PATH)
@click.option("--rule", "names", multiple=True, metavar="NAME", help="Answer for this rule alone. Repeatable.")
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@options.ignore
@click.option("--full", "everything", is_flag=True, help="Name every feeder, and list every finding.")
def command(run: frame.Run, fsd: Names, names: Names, strict: bool, ignore: frozenset[str], everything: bool) -> int:
    """List what can feed each daughter of each rule of a TDL grammar.

    It also finds dead rules, and rules that can feed themselves, alone or in a ring. Only single steps are tried: an
    entry, or the output of a rule, is unified with a daughter. Files that are named together form one grammar.
    """
    from fslogic.api import questions
    from fslogic.render.answers import rules as answer

    run.full = everything
    result = questions.rules(run.load(fsd), names, ignore)
    if run.format == "json":
        run.json(answer.as_json(result, everything))
    elif run.format == "sarif":
        run.sarif(result.findings, fsd[0])
    else:
        answer.say(run, result)
    failing = ("error", "warning") if strict else ("error",)
    judged = [finding for finding in result.findings if finding.code != "unknown"]
    in_doubt = strict and any(finding.code == "dead-rule" for finding in judged)
    return frame.outcome(no=any(each.severity in failing for each in judged), unknown=in_doubt or not result.finished)
