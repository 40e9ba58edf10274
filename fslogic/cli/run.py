"""One run of a command: how it loads its arguments and prints structures."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from fslogic.cli.output import Output
from fslogic.formats import json_writer
from fslogic.model.declarations import NO_DECLARATIONS, Declarations
from fslogic.model.errors import InputError, Undecided
from fslogic.model.findings import Finding
from fslogic.model.options import Options
from fslogic.model.values import Value
from fslogic.render.matrix import matrix_lines
from fslogic.render.text import cells

if TYPE_CHECKING:
    from fslogic.formats.entries import Entry
    from fslogic.formats.sources import Reader
    from fslogic.model.schema import Schema


class Run(Output):
    """The options that all commands share, and what depends on them."""

    def __init__(self, name: str, options: Options, format: str, full: bool, plain: bool) -> None:
        super().__init__(name, plain)
        self.options = options
        self.format = format
        self.full = full
        self.has_abridged = False
        #: The descriptions that the user asked about, whose paths are shown even in an abridged structure.
        self._asked: Sequence[Value] = ()

    def reader(self, *named: str) -> Reader:
        """A reader for the files that the user has named."""
        from fslogic.formats.sources import Reader

        return Reader(self.options, named, report=self.warn)

    def schema(self, paths: Sequence[str], faulty: bool = False) -> Schema:
        """The declarations in these files. With `faulty`, the caller reports their faults itself."""
        return self.schema_of(self.reader().declarations(paths) if paths else NO_DECLARATIONS, faulty)

    def schema_of(self, declarations: Declarations, faulty: bool = False) -> Schema:
        from fslogic.model.schema import Schema

        schema = Schema(declarations, self.options)
        return schema if faulty else self.sound(schema)

    def sound(self, schema: Schema) -> Schema:
        """The schema, which is refused if it has faults."""
        if schema.faults:
            self.findings(schema.faults, err=True)
            raise InputError("these errors leave the meaning of the declarations in doubt, so there is no answer")
        return schema

    def description(self, source: str, schema: Schema, type_name: str | None = None) -> Value:
        """A STRUCTURE argument, read under these declarations, and as one of `type_name` if it is untyped."""
        return self.prepared(schema, [self.reader().description(source)], type_name)[0]

    def load(self, sources: Sequence[str], fsd: Sequence[str], joint: bool = False) -> tuple[Schema, list[Value]]:
        """STRUCTURE arguments, and the declarations in force: those of `fsd`, or else the first that they bring."""
        reader = self.reader(*sources, *fsd)
        entries = [reader.description(source) for source in sources]
        brought = (entry.declarations for entry in entries if entry.declarations.types or entry.declarations.findings)
        schema = self.schema_of(reader.declarations(fsd) if fsd else next(brought, NO_DECLARATIONS))
        return schema, self.prepared(schema, entries, joint=joint)

    def prepared(
        self,
        schema: Schema,
        entries: Sequence[Entry],
        type_name: str | None = None,
        warn: Callable[[Finding], None] | None = None,
        joint: bool = False,
    ) -> list[Value]:
        """Descriptions as they are meant. One that is malformed, or names an unknown type, is refused."""
        from fslogic.queries.prepare import prepare_together

        notes: list[Finding] = []
        # To know a document's declarations, all of it has to be read.
        written = [
            (entry.value, entry.declarations if self.options.by_datcat else NO_DECLARATIONS) for entry in entries
        ]
        values = self._asked = prepare_together(schema, written, type_name, notes, joint)
        for note in notes:
            (warn or self.warn)(note)
        return values

    def warn_if_empty(self, schema: Schema, value: Value) -> bool:
        """Whether no valid structure fits. That is mostly a slip of the pen, so a warning says why."""
        from fslogic.queries.extension.blame import why_nothing_fits
        from fslogic.queries.reasoner import reasoner_for

        with suppress(Undecided):
            if schema.names and not reasoner_for(schema).exists(value):
                self.warn(replace(why_nothing_fits(schema, [value]), severity="warning"))
                return True
        return False

    def notation(self, value: Value, schema: Schema | None = None) -> str:
        return str(self.abridged(value, schema))

    def example(self, label: str, value: Value, schema: Schema | None = None, indent: int = 2) -> None:
        """A structure after a label, as part of an answer in words."""
        lead = " " * indent + self._look.show(label) + ": "
        if not self.terminal:
            self._lines([lead + self.notation(value, schema)])
            return
        value = self.abridged(value, schema)
        margin = indent + 2
        lines = matrix_lines(value, self._look, self._look.width - margin)
        if len(lines) == 1 and cells(lead + str(value)) < self._look.width - 10:
            self._lines([lead + lines[0]])
        else:
            self._lines([lead.rstrip(), *(" " * margin + line for line in lines)])

    def structure(self, value: Value, schema: Schema | None = None) -> None:
        """The one structure that is the answer, in the chosen format."""
        if self.format == "json":
            self.json(json_writer.value_json(self.abridged(value, schema)))
        elif self.format == "tei":
            from fslogic.formats.tei_writer.structures import write_structure

            self.write(write_structure(next(_categorized([self.abridged(value, schema)], schema)), self.warn))
        else:
            self.structures([value], schema)

    def no_structure(self, reasons: Iterable[Finding]) -> None:
        """Say why there is no structure to print. Standard output stays empty, but for `null` in JSON."""
        self.findings(reasons, err=True)
        if self.format == "json":
            self.json(None)

    def structures(
        self, values: Iterable[Value], schema: Schema | None = None, columns: Sequence[str] | None = None
    ) -> None:
        """Any number of structures in the chosen format, each printed as it comes."""
        if self._abridges(schema):
            values = (self.abridged(value, schema) for value in values)
        if self.format == "matrix" or (self.format == "text" and self.terminal):
            self._matrices(values)
        elif self.format == "tei":
            from fslogic.formats.tei_writer.structures import write_structures

            self.write(write_structures(_categorized(values, schema), self.warn))
        elif self.format == "json":
            self.write(json_writer.json_array(values))
        elif self.format == "jsonl":
            self.write(json_writer.json_lines(values))
        elif self.format == "csv":
            from fslogic.formats.tables import csv_lines

            self.write(csv_lines(values, columns))
        elif self.format == "latex":
            from fslogic.formats.latex import latex

            self.write("\n" * bool(number) + latex(value) + "\n" for number, value in enumerate(values))
        else:
            self.write(f"{value}\n" for value in values)

    def _matrices(self, values: Iterable[Value]) -> None:
        room = self._look.width if self.terminal else 1_000_000
        for number, value in enumerate(values):
            lines = matrix_lines(value, self._look, room, or_notation=self.format == "text")
            self._lines(["", *lines] if number else lines)

    def _abridges(self, schema: Schema | None) -> bool:
        return schema is not None and schema.conventions.any_conjunctive and not self.full

    def abridged(self, value: Value, schema: Schema | None) -> Value:
        """The structure without what the types of a TDL grammar already say, unless all is asked for."""
        if schema is None or not self._abridges(schema) or not schema.conventions.any_implicit(value):
            return value
        from fslogic.queries.reasoner import reasoner_for

        self.has_abridged = True
        return reasoner_for(schema).unifier.abridge(value, self._asked)


def _categorized(values: Iterable[Value], schema: Schema | None) -> Iterator[Value]:
    """The descriptions, with the data categories that they inherit from the declarations."""
    from fslogic.model.datcat import has_categories, inherit

    if schema is None or not has_categories(schema.declarations):
        return iter(values)
    return (inherit(schema, value) for value in values)
