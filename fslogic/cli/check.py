"""`fslogic check`."""

import os

import click

from fslogic.cli import frame, options
from fslogic.model.errors import InputError

Files = tuple[str, ...]


@frame.command(
    example="fslogic check tagset.xml\nfslogic check theory.fsl --strict --ignore always-present",
    formats=("text", "json", "sarif"),
)
@click.argument("fsd", nargs=-1, required=True, type=frame.PATH)
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@options.ignore
@click.option(
    "--full",
    "everything",
    is_flag=True,
    help="Seek and list every finding, list every type, and print TDL witnesses whole.",
)
@click.option(
    "--each",
    "project",
    is_flag=True,
    callback=lambda context, _option, given: tuple((context.default_map or {}).get("fsd", ())) if given else None,
    help="Check each file alone, or in the system that fslogic.toml puts it in.",
)
@click.option("--cross-check", is_flag=True, help="Ask the translation to z3 sorts too, and fail if it differs.")
def command(
    run: frame.Run,
    fsd: Files,
    strict: bool,
    ignore: frozenset[str],
    everything: bool,
    project: Files | None,
    cross_check: bool,
) -> int:
    """Say whether each type is consistent, and what is dead, redundant or mistyped.

    A consistent type gets a witness, and an inconsistent one the declarations that conflict. The instances of a TDL
    grammar are judged too. Files that are named together form one system, unless --each is given.
    """
    from fslogic.api import questions
    from fslogic.render.answers import check as answer
    from fslogic.render.answers import cross_check as second_opinion

    each = project is not None
    if each and run.format == "json":
        raise InputError("JSON holds one system, so --each needs the format text or sarif")
    run.full = everything
    results = []
    systems = [fsd] if project is None else _apart(fsd, project)
    for files in systems:
        if each and run.format == "text":
            run.say(f"{', '.join(files)}:", "strong")
        try:
            core = run.load(files)
        except InputError as error:
            if not each:
                raise
            run.error(error)
            continue
        declaring = {decl.place.file for decl in core.schema.declarations.types if decl.place}
        run.was_idle |= not each and len(files) > 1 and not declaring.issuperset(files)
        results.append(result := questions.check(core, ignore, everything, cross_check, strict))
        if run.format == "json":
            run.json(answer.as_json(result, core.schema, core.abridged))
        elif run.format == "text":
            answer.say(run, result, core.schema, core.abridged)
        else:
            for line in second_opinion.of_types(result.cross_check or {}):
                run.note(line)
    findings = [finding for result in results for finding in result.findings]
    if run.format == "sarif":
        run.sarif(findings, fsd[0])
    failing = ("error", "warning") if strict else ("error",)
    unknown = any(found.status == "unknown" for result in results for found in result.types.values())
    unknown |= any("unknown" in result.instances.values() for result in results)
    unread = any((finding.code, finding.severity) == ("missing-include", "error") for finding in findings)
    return frame.outcome(
        failed=unread or len(results) < len(systems),
        no=any(finding.severity in failing for finding in findings),
        unknown=unknown or (strict and not all(result.finished for result in results)),
    )


def _apart(files: Files, project: Files) -> list[Files]:
    """The system of each file, whichever others are named: the project's, if it is part of that, or else itself."""
    parts = {os.path.realpath(file) for file in project}
    return list(dict.fromkeys(project if os.path.realpath(file) in parts else (file,) for file in files))
