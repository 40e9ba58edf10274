"""An input in another format: its structures if it has any, and else its declarations."""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice, tee

from fslogic.api import grammars, writing
from fslogic.api.core import Core, Misuse, OnFinding
from fslogic.api.corpora import Inputs
from fslogic.api.smt import SortBounds
from fslogic.formats import convert as converting
from fslogic.formats import registry
from fslogic.formats.entries import Entry
from fslogic.formats.files import display_name
from fslogic.formats.held import Held
from fslogic.formats.sources import Reader, is_notation
from fslogic.formats.table_reader import TableRow
from fslogic.formats.tei_writer.values import LOST
from fslogic.formats.ud.conllu import TreebankWord
from fslogic.formats.ud.governance import WordReading
from fslogic.model.declarations import Declarations
from fslogic.model.findings import Finding
from fslogic.model.places import Place
from fslogic.model.values import Atom
from fslogic.render.text import Look
from fslogic.schema.schema import Schema


def is_loss(finding: Finding) -> bool:
    """Whether the finding is about something that TEI P5 or Schematron cannot say."""
    return finding.code in (LOST, "not-in-schematron") and finding.severity == "warning"


def convert(
    core: Core,
    source: str,
    format: str,
    type: str | None,
    report: OnFinding,
    look: Look | None = None,
    sorts: SortBounds | None = None,
) -> Iterator[str]:
    """The pieces of the text. `report` gets what is lost or left out."""
    caller = core.caller
    if format in writing.DECLARATION_FORMATS and is_notation(source):
        raise Misuse(f"--format {format} writes declarations, and this is a structure")
    Inputs([source]).settle(core)
    words = WordReading(core.schema.declarations)
    reader = Reader(caller.options, [source, *core.files], report=caller.warn, words=words)
    with _rereadable(source) as rewind:
        lone = not (isinstance(source, Held) or os.path.exists(source) or source == "-" or reader.is_treebank(source))
        if entries := _entries(core, reader, source, format, lone):
            first = list(islice(entries, 1))
            items, rows = _items(core, chain(first, entries), type, report), any(isinstance(e, TableRow) for e in first)
            yield from _structures(core, items, source, lone, format, report, look, rows)
        else:
            rewind()
            declared = reader.declarations([source])
            if core.files and any(finding.code == "undeclared-type" for finding in declared.findings):
                declared = reader.declarations([*core.files, source])  # It adds to their types.
            own = Core(Schema(declared, caller.options), caller, [source])
            yield from writing.declarations(own, format, type, report, sorts)


def convert_grammar(
    core: Core,
    sources: Sequence[str],
    format: str,
    type: str | None,
    report: OnFinding,
    look: Look,
    sorts: SortBounds | None,
) -> Iterable[str]:
    """TDL files as one grammar: its instances if it has any and the format can hold them, and else its types."""
    if other := next((each for each in sources if not grammars.is_tdl(each)), None):
        raise Misuse(f"several inputs must be the TDL files of one grammar, and {other} is no such file")
    caller = core.caller
    files, lists = grammars.grammar_and_lists(caller, sources)
    own = caller.load([*core.files, *files]) if files else core
    named = own.schema.declarations.instances if files else ()
    if format in writing.DECLARATION_FORMATS or not (named or lists):
        return writing.declarations(own, format, type, report, sorts)
    own.sound(whole=True)
    reader = caller.reader(*sources, *core.files)
    entries = chain(
        (Entry(each.value, each.name, each.place or Place(sources[0])) for each in named),
        *(reader.entries(each) for each in lists),
    )
    return _structures(own, _items(own, entries, type, report), sources[0], False, format, report, look)


def _entries(core: Core, reader: Reader, source: str, format: str, lone: bool) -> Iterator[Entry] | None:
    """The structures to write, or None if it is the declarations."""
    read_as = reader.format(source)
    if format in writing.DECLARATION_FORMATS or (read_as and read_as.name == "fsl"):
        return None
    if not (read_as or is_notation(source)) and reader.declares_only(source):
        return None
    if lone:
        return iter([reader.description(source)])
    if registry.is_table(display_name(source)):
        return reader.entries(source)
    entries = _unless_empty(reader.entries(source, values=True))
    if entries and read_as and read_as.joint and not core.governs and format in registry.names("write_declarations"):
        found = list(entries)
        return None if not found[0].declarations.types and _is_grammar(reader.declarations([source])) else iter(found)
    return entries


def _items(core: Core, entries: Iterator[Entry], type: str | None, report: OnFinding) -> Iterator[converting.Item]:
    schemas: dict[int, Schema] = {}

    def schema_of(entry: Entry) -> Schema:
        if core.governs and not isinstance(entry, TreebankWord):
            return core.schema
        if id(entry.declarations) not in schemas:
            schemas[id(entry.declarations)] = Schema(entry.declarations, core.caller.options)
        return schemas[id(entry.declarations)]

    return converting.items(entries, schema_of, report, type)


def _structures(
    core: Core,
    found: Iterator[converting.Item],
    source: str,
    lone: bool,
    format: str,
    report: OnFinding,
    look: Look | None,
    rows: bool = False,
) -> Iterable[str]:
    as_written = core.caller.load([])
    if not lone and format == "tei":
        return converting.tei_document(found, os.path.basename(display_name(source)), report)
    if not lone:
        found, names = _with_names(found, format, look, rows)
        return writing.structures(as_written, (item.for_notation() for item in found), format, look, names=names)
    item = next(found, None)
    if item and format == "tei":
        return [converting.tei_structure(item, report)]
    return writing.structures(as_written, item.for_notation(), format, look) if item else []


def _with_names(
    found: Iterator[converting.Item], format: str, look: Look | None, of_table: bool
) -> tuple[Iterator[converting.Item], Iterable[str | None] | None]:
    """The items, and their ids where the format shows them. In CSV and TSV, only the rows of a table keep theirs."""
    drawn = format == "table" or (format == "text" and look and look.terminal)
    if not (drawn or (format in registry.TABLES and of_table)):
        return found, None
    if not drawn:
        rows = list(found)
        return iter(rows), [item.id for item in rows] if any(item.id for item in rows) else None
    found, again = tee(found)
    return found, (item.id for item in again)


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
