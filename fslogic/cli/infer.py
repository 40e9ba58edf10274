from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import click

from fslogic.cli import frame
from fslogic.formats.json_writer import finding_json
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.render.text import counted

if TYPE_CHECKING:
    from fslogic.formats.entries import Entry


@frame.command(
    formats=("text", "fsl", "tei", "json"),
    example="""
        fslogic infer corpus/ -o draft.fsl
        fslogic infer tags.xml --type msd --exact --format tei
    """,
)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=frame.PATH)
@frame.type_option
@click.option("--exact", is_flag=True, help="Allow the given structures and no others.")
@frame.ignore_option
def command(run: frame.Run, inputs: tuple[str, ...], type_name: str | None, exact: bool, ignore: frozenset[str]) -> int:
    """Draft an FSD under which each of these structures is valid.

    The draft is in the .fsl form, with the co-occurrence rules that the data bears out and the support of each. Rare
    values that look like typos stay in it, and are pointed out on standard error.
    """
    from fslogic.corpus.inference.infer import infer
    from fslogic.corpus.reading import Corpus, structures
    from fslogic.formats.fsl_writer import write_fsl
    from fslogic.formats.tei_writer.declarations import write_declarations
    from fslogic.formats.trail import Trail
    from fslogic.model.schema import Schema
    from fslogic.queries.convert import declarations_json

    trail = Trail()
    unread: list[InputError] = []

    def entries() -> Iterator[Entry]:
        for item in structures(Corpus(inputs, run.options), trail, partial(run.progress, "reading")):
            if isinstance(item, InputError):
                unread.append(item)
                run.error(item)
            elif not isinstance(item, Finding):
                yield item
            elif item.code not in ignore:
                run.warn(item)
        if trail.outward:
            run.note(f"{counted(trail.followed, 'pointer')} followed")
        run.progress("drafting")

    result = infer(entries(), type_name, exact, run.options.exclusive_alt)
    findings = [finding for finding in result.findings if finding.code not in ignore]
    schema = Schema(result.declarations, run.options)
    if run.format == "json":
        data = declarations_json(result.declarations)["types"]
        for decl in result.declarations.types:
            data[decl.name]["structures"] = result.totals[decl.name]
            for rule, written in zip(decl.rules, data[decl.name]["rules"], strict=True):
                written["support"] = result.support[decl.name, rule]
        run.json({"types": data, "findings": [finding_json(finding) for finding in findings]})
    else:
        tei = run.format == "tei"
        run.write(write_declarations(schema, run.warn, result.comments) if tei else write_fsl(schema, result.comments))
        run.findings(findings, err=True)
    return frame.outcome(failed=bool(unread), no=any(finding.severity == "error" for finding in findings))
