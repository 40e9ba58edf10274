from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING

import click

from fslogic.cli import frame
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.places import Place
from fslogic.model.values import Atom

if TYPE_CHECKING:
    from fslogic.formats.entries import Entry
    from fslogic.model.declarations import Declarations
    from fslogic.model.schema import Schema

_OF_DECLARATIONS = ("fsl", "smtlib", "schematron")
_OF_EITHER = ("text", "notation", "tei", "json")


@frame.command(
    formats=(*frame.STRUCTURE_FORMATS, *_OF_DECLARATIONS),
    full=False,
    example="""
        fslogic convert tagset.xml --format fsl -o tagset.fsl
        fslogic convert 'noun[case=gen, agr=[num=sg]]' --format latex
        fslogic convert tagset.fsl --format smtlib --type noun
    """,
)
@click.argument("source", metavar="INPUT", type=frame.PATH)
@frame.fsd_option
@click.option(
    "--type",
    "type_name",
    metavar="TYPE",
    help="Give untyped outermost structures this type; for smtlib, the type that the script asks about.",
)
@click.option("--strict", is_flag=True, help="Exit with 1 if TEI P5 or Schematron cannot say something.")
def command(run: frame.Run, source: str, fsd: tuple[str, ...], type_name: str | None, strict: bool) -> int:
    """Write structures or declarations in another format.

    Declarations can be written as fsl, tei, json, smtlib or schematron. Of a document that holds structures too,
    tei writes both, but not the text around them. TEI is always P5, and what P5 cannot say is reported.
    """
    from fslogic.formats.files import suffix
    from fslogic.formats.sources import is_notation
    from fslogic.formats.tei_writer.values import LOST
    from fslogic.model.schema import Schema

    reader = run.reader(source, *fsd)
    failed = False

    def report(finding: Finding) -> None:
        nonlocal failed
        lost = finding.code in (LOST, "not-in-schematron") and finding.severity == "warning"
        failed = failed or finding.severity == "error" or (strict and lost)
        run.warn(finding)

    if run.format in _OF_DECLARATIONS and is_notation(source):
        raise click.UsageError(f"--format {run.format} writes declarations, and this is a structure")
    with _rereadable(source) as rewind:
        lone = not os.path.exists(source) and source != "-"
        if run.format in _OF_DECLARATIONS or suffix(source) == ".fsl":
            entries = None
        else:
            entries = iter([reader.description(source)]) if lone else _unless_empty(reader.entries(source, values=True))
        if entries and suffix(source) == ".tdl" and not lone and not fsd and run.format in _OF_EITHER:
            found = list(entries)
            is_grammar = not found[0].declarations.types and _is_grammar(reader.declarations([source]))
            entries = None if is_grammar else iter(found)
        if entries:
            given = Schema(reader.declarations(fsd), run.options) if fsd else None
            _structures(run, entries, source, lone, given, type_name, report)
        else:
            rewind()
            _declarations(run, Schema(reader.declarations([source]), run.options), source, type_name, report)
    return frame.outcome(no=failed)


def _is_grammar(read: Declarations) -> bool:
    """Whether TDL without `:begin` blocks defines types. Instances name types from elsewhere, and never each other."""
    written = {decl.name for decl in read.types if not decl.generated}
    inherits = any(base in written for decl in read.types for base in decl.bases)
    return inherits or not any(finding.code == "undeclared-type" for finding in read.findings)


@contextmanager
def _rereadable(source: str) -> Iterator[Callable[[], object]]:
    """Standard input is kept in a file, since only its end may show that it holds no structures."""
    if source != "-":
        yield lambda: None
        return
    original = sys.stdin
    with tempfile.TemporaryFile("w+") as copy:
        shutil.copyfileobj(original.buffer, copy.buffer)
        copy.seek(0)
        sys.stdin = copy
        try:
            yield lambda: copy.seek(0)
        finally:
            sys.stdin = original


def _unless_empty(entries: Iterator[Entry]) -> Iterator[Entry] | None:
    """The entries; or None if there are none but atoms that declarations may point to."""
    atoms: list[Entry] = []
    for entry in entries:
        if not (isinstance(entry.value, Atom) and entry.in_library and entry.declarations.types):
            return chain(atoms, [entry], entries)
        atoms.append(entry)
    return None


def _structures(
    run: frame.Run,
    entries: Iterator[Entry],
    source: str,
    lone: bool,
    given: Schema | None,
    type_name: str | None,
    report: Callable[[Finding], None],
) -> None:
    from fslogic.model.schema import Schema
    from fslogic.queries import convert

    schemas: dict[int, Schema] = {}

    def schema_of(entry: Entry) -> Schema:
        if given:
            return given
        if id(entry.declarations) not in schemas:
            schemas[id(entry.declarations)] = Schema(entry.declarations, run.options)
        return schemas[id(entry.declarations)]

    found = convert.items(entries, schema_of, report, type_name)
    if run.format == "tei" and not lone:
        run.write(convert.tei_document(found, os.path.basename(source), report))
    elif not lone:
        run.structures(item.for_notation() for item in found)
    elif (item := next(found, None)) and run.format == "tei":
        run.write(convert.tei_structure(item, report))
    elif item:
        run.structure(item.for_notation())


def _declarations(
    run: frame.Run, schema: Schema, source: str, type_name: str | None, report: Callable[[Finding], None]
) -> None:
    from fslogic.formats.files import display_name
    from fslogic.formats.fsl_writer import write_fsl
    from fslogic.formats.tei_writer.declarations import write_declarations
    from fslogic.queries import convert

    if not convert.require_whole(schema).names:
        raise InputError("there are no declarations to convert", Place(display_name(source)))
    if run.format == "smtlib":
        from fslogic.queries.theory.smtlib import script

        if type_name is None and len(schema.names) > 1:
            raise click.UsageError("--format smtlib needs --type, to say which type the script asks about")
        run.write(script(schema, schema.require(type_name or schema.names[0])))
    elif run.format == "schematron":
        from fslogic.formats.schematron.writer import write_schematron

        run.write(write_schematron(run.sound(schema), report, type_name and schema.require(type_name)))
    elif run.format == "tei":
        run.write(write_declarations(schema, report))
    elif run.format == "json":
        run.json(convert.declarations_json(schema.declarations))
    elif run.format in ("text", "notation", "fsl"):
        run.write(write_fsl(schema))
    else:
        raise click.UsageError(f"{source} holds only declarations, which can be written as fsl, tei or json")
