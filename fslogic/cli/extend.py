"""`fslogic extend`."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import click

from fslogic.cli import frame
from fslogic.cli.destination import Destination
from fslogic.cli.repeats import Repeats
from fslogic.model.declarations import NO_DECLARATIONS, Declarations
from fslogic.model.errors import InputError, Undecided
from fslogic.model.limits import check_time
from fslogic.model.places import Place
from fslogic.model.values import Atom, Collection, Default, Structure, Value, walk

if TYPE_CHECKING:
    from fslogic.formats.entries import Entry
    from fslogic.formats.tei.editing import Replacement
    from fslogic.model.schema import Schema
    from fslogic.queries.extension.extend import Extension

#: How many extensions are kept for structures that are written again.
_REMEMBERED = 5_000


@frame.command(
    formats=frame.STRUCTURE_FORMATS,
    example="""
        fslogic extend 'category[+inv]' --fsd gpsg.fsl --explain
        fslogic extend corpus.xml -o extended.xml
    """,
)
@click.argument("structure", type=frame.PATH)
@frame.fsd_option
@frame.type_option
@click.option("--no-defaults", is_flag=True, help="Add only what must hold, and no defaults.")
@click.option("--explain", is_flag=True, help="Say which declaration or default put each added value there.")
@click.option(
    "-o",
    "--output",
    type=frame.PATH,
    metavar="FILE",
    help="Write to this file. An XML document is written whole, with what is new added in place.",
)
def command(
    run: frame.Run,
    structure: str,
    fsd: tuple[str, ...],
    type_name: str | None,
    no_defaults: bool,
    explain: bool,
    destination: Destination,
) -> int:
    """Spell out what the declarations imply, and fill in defaults.

    STRUCTURE is a file, FILE#ID, or text in the notation. In a file, each structure is extended. Constraints that are
    still undecided are listed as pending. If a structure has no valid extension, the exit code is 1.
    """
    from fslogic.formats.sources import is_document

    def work(file: BinaryIO | None = None) -> int:
        with closing(Repeats(run)) as remarks:
            job = _Job(run, remarks, structure, fsd, type_name, not no_defaults, explain)
            if file is None:
                job.print()
            else:
                file.writelines(job.reader.replaced(structure, job.replacement, remarks.finding, job.declarations))
        return job.outcome()

    if destination.path is None or run.format not in ("text", "tei") or not is_document(structure):
        return destination.results(work)
    return destination.document(structure, work)


class _Extended(NamedTuple):
    value: Value
    given: Value
    extension: Extension


class _Job:
    """Extends the structures of one input, and remembers how that went."""

    def __init__(
        self,
        run: frame.Run,
        remarks: Repeats,
        source: str,
        fsd: tuple[str, ...],
        type_name: str | None,
        defaults: bool,
        explain: bool,
    ) -> None:
        from fslogic.corpus.reading import Corpus, Governors
        from fslogic.formats.sources import Reader, is_notation

        self.run, self.source, self.type, self.defaults, self.explain = run, source, type_name, defaults, explain
        self.typed_in = is_notation(source)
        corpus = Corpus([source], run.options).under(fsd)
        self.remarks, self.declarations = remarks, corpus.declarations
        self.reader = Reader(run.options, [source, *fsd], report=remarks.finding)
        self.schemas = Governors(corpus, run.sound)
        self.known: dict[Hashable, _Extended] = {}
        self.compared: dict[Hashable, bool] = {}
        self.seen = self.declared = self.failed = self.unknown = 0

    def outcome(self) -> int:
        if not self.seen:
            raise InputError("there is no feature structure", Place(self.source))
        if not self.declared:
            self.run.note("no declarations are in force (see --fsd)")
        if self.failed and self.seen > 1:
            self.run.note(f"{self.failed:,} of {self.seen:,} structures could not be extended")
        return frame.outcome(no=bool(self.failed), unknown=bool(self.unknown))

    def print(self) -> None:
        entries = iter([] if self.typed_in else self.reader.entries(self.source))
        first = list(islice(entries, 2)) or [self.reader.description(self.source)]
        schema = self.schemas.of(first[0])
        if len(first) > 1:
            self.run.structures(self._each(chain(first, entries)), schema)
        elif found := self._extend(first[0]):
            self.run.structure(found.value, schema)
            self._remark(found.extension, None)
        else:
            self.run.no_structure([])

    def _each(self, entries: Iterator[Entry]) -> Iterator[Value]:
        for entry in entries:
            if found := self._extend(entry):
                yield found.value
                self._remark(found.extension, entry.place)

    def replacement(self, entry: Entry) -> Replacement | None:
        """The extension, or None if there is none."""
        from fslogic.formats.tei.editing import Replacement

        found = self._extend(entry)
        if found is None:
            return None
        self._remark(found.extension, entry.place)
        written = _as_written(found.value, found.given, entry.value)
        return Replacement(
            written,
            partial(
                self._means,
                self.schemas.of(entry),
                entry.declarations if self.run.options.by_datcat else NO_DECLARATIONS,
                found.value,
            ),
        )

    def _means(self, schema: Schema, own: Declarations, extension: Value, written: Value) -> bool:
        """Whether a value that a document with its `own` declarations writes is proved to mean this extension."""
        from fslogic.queries.prepare import prepare_together
        from fslogic.queries.subsumes import subsumes

        key = schema, extension, written
        if key not in self.compared:
            if len(self.compared) >= _REMEMBERED:
                self.compared.clear()
            try:
                [value] = prepare_together(schema, [(written, own)], self._type_for(schema, written))
                same = value == extension or (subsumes(schema, value, extension) and subsumes(schema, extension, value))
            except (InputError, Undecided):
                check_time()
                same = False
            self.compared[key] = same
        return self.compared[key]

    def _type_for(self, schema: Schema, value: Value) -> str | None:
        from fslogic.queries.validation.verdicts import type_of

        return schema.require(self.type) if self.type and type_of(value) is None else None

    def _extend(self, entry: Entry) -> _Extended | None:
        """The extension of a structure, or None after saying why there is none."""
        check_time()
        schema, shape = self.schemas.of(entry), entry.shape()
        self.seen += 1
        self.declared += bool(schema.names)
        self.run.progress("extending", self.seen)
        key = shape and (schema, shape[0], tuple(shape[1]))
        if key in self.known:
            return self.known[key]
        try:
            found = self._work_out(schema, entry)
        except Undecided as limit:
            self.unknown += 1
            self.remarks.note("unknown", limit.message, entry.place)
            return None
        self.failed += found is None
        if found and key and len(self.known) < _REMEMBERED:
            self.known[key] = found
        return found

    def _work_out(self, schema: Schema, entry: Entry) -> _Extended | None:
        from fslogic.model.labels import conjoin
        from fslogic.queries.extension.extend import extend
        from fslogic.queries.validation.verdicts import Validator

        name = self._type_for(schema, entry.value)
        try:
            [given] = self.run.prepared(schema, [entry], name, self.remarks.finding)
        except InputError as error:
            if self.typed_in:
                raise
            self.remarks.note("error", error.message, error.place or entry.place)
            return None
        extension = extend(schema, conjoin(Structure(name), given) if name else given, self.defaults)
        if extension.value is None:
            # `validate` names every fault at its own line, but it does not judge defaults.
            judged = () if self.run.options.by_datcat else Validator(schema, name).judge(entry.value).findings
            faults = [finding for finding in judged if finding.severity == "error"] or extension.failure
            for fault in faults:
                self.remarks.finding(replace(fault, place=fault.place or entry.place))
            return None
        return _Extended(extension.value, given, extension)

    def _remark(self, extension: Extension, place: Place | None) -> None:
        """Say on standard error which defaults gave way, where values came from, and what is pending."""
        remarks = self.remarks
        try:
            for note in extension.notes:
                remarks.finding(note)
            for origin in extension.origins if self.explain else ():
                what = f"{origin.path}={origin.value}" if origin.path else str(origin.value)
                remarks.note("added", what + (", by default" if origin.how == "default" else ""), place, origin.because)
            for path, rule in extension.pending:
                text = f"at {path}, {rule}" if path else str(rule)
                remarks.note("pending", f"{text} ({rule.place})" if rule.place else text, place)
        except Undecided as limit:
            message = f"the list of what was added and what is pending is not complete: {limit.message}"
            remarks.note("note", message, place)


def _as_written(extended: Value, given: Value, written: Value) -> Value:
    """The extension, in the document's own words wherever it adds nothing to what they were taken to mean."""
    if extended == given and not any(isinstance(part, Default) for part in walk(written)):
        return written
    if extended.has_labels or written.has_labels:
        return extended
    match extended, given, written:
        case Collection(items=[member]), Collection(items=[before]), Atom() | Structure():
            return _as_written(member, before, written)
        case Structure(), Structure(), Structure():
            both = extended.features.keys() & given.features.keys() & written.features.keys()
            parts = [
                _as_written(part, given.features[name], written.features[name]) if name in both else part
                for name, part in extended.features.items()
            ]
            return extended.with_parts(parts)
    return extended
