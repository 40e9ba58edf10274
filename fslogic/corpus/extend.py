"""The extension of each structure of one input, by itself or in its place in a document."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple, Protocol

from fslogic.corpus.reading import Corpus, SchemasInForce
from fslogic.corpus.shapes import ShapeCache
from fslogic.formats.entries import Entry
from fslogic.formats.sources import Reader, is_notation
from fslogic.formats.table_reader import TableRow
from fslogic.formats.ud.governance import WordReading
from fslogic.model.declarations import NO_DECLARATIONS, Declarations
from fslogic.model.errors import InputError, Undecided
from fslogic.model.findings import Finding, Reason
from fslogic.model.labels import conjoin, top_structures
from fslogic.model.limits import check_time
from fslogic.model.places import Place
from fslogic.model.values import Atom, Collection, Default, Structure, Value, walk
from fslogic.queries.extend.extend import Extension, extend
from fslogic.queries.prepare import prepare_together
from fslogic.queries.subsumes import subsumes
from fslogic.queries.validate.verdicts import Validator, type_of
from fslogic.schema.schema import Schema

if TYPE_CHECKING:
    from fslogic.formats.tei.editing import Replacement

#: The room that an extension takes in a cache, in characters; and how many comparisons of values are kept.
_SIZE, _COMPARED = 5_000, 5_000


class Remarks(Protocol):
    """Whoever hears what there is to say beside the extensions."""

    def finding(self, finding: Finding, /) -> None:
        """A warning on reading, a default that gave way, or a reason why a structure has no extension."""

    def note(self, label: str, text: str, place: Place | None, because: tuple[Reason, ...] = (), /) -> None:
        """`label` is "added", "pending" or "note"; or "error" or "unknown" for a structure that is left as it is."""


class Extended(NamedTuple):
    """The extension of a structure, what the structure was taken to mean, and how the one came from the other."""

    value: Value
    given: Value
    extension: Extension
    id: str | None = None


class Extender:
    """Extends the structures of a corpus of one input, and counts how that went.

    `sound` gives back a schema, or refuses it. `progress` is told how many structures have been met. With `explain`,
    the remarks say where each added value comes from.
    """

    def __init__(
        self,
        corpus: Corpus,
        remarks: Remarks,
        sound: Callable[[Schema], Schema],
        *,
        defaults: bool = True,
        explain: bool = False,
        progress: Callable[[int], None] | None = None,
    ) -> None:
        [self._source] = corpus.inputs
        self._corpus, self._remarks, self._progress = corpus, remarks, progress
        self._defaults, self._explain = defaults, explain
        self._typed_in = is_notation(self._source)
        words = WordReading(corpus.declarations)
        self._reader = Reader(corpus.options, [self._source, *corpus.fsd], report=remarks.finding, words=words)
        self._schemas = SchemasInForce(corpus, lambda schema: (sound(schema), ShapeCache[Extended](schema, size=_SIZE)))
        self._compared: dict[Hashable, tuple[bool, Declarations]] = {}
        #: How many structures were met; and of those, were under declarations, had no extension, or met a limit.
        self.seen = self.declared = self.failed = self.unknown = 0
        #: Whether the input turned out to be a table with a column of names.
        self.has_row_names = False
        #: How many had no type, so that the declarations did not apply; and a type that the first could be given.
        self.untyped, self.likely_type = 0, ""

    def structures(self) -> tuple[Schema, bool, Iterator[Extended]]:
        """The schema of the first structure, whether others follow, and the extension of each that has one."""
        entries = iter([] if self._typed_in else self._reader.entries(self._source))
        first = list(islice(entries, 2)) or [self._reader.description(self._source)]
        several = len(first) > 1
        self.has_row_names = isinstance(first[0], TableRow) and first[0].may_have_name
        return self._schemas.of(first[0])[0], several, self._each(chain(first, entries), several)

    def document(self) -> Iterator[bytes]:
        """The input, which is an XML document, with what is new added in place."""
        return self._reader.replaced(self._source, self._replacement, self._remarks.finding, self._corpus.declarations)

    def _each(self, entries: Iterator[Entry], several: bool) -> Iterator[Extended]:
        for entry in entries:
            if found := self._extend(entry):
                yield found._replace(id=entry.id)
                self._remark(found.extension, entry.place if several else None)

    def _replacement(self, entry: Entry) -> "Replacement | None":
        """The extension, or None if there is none."""
        from fslogic.formats.tei.editing import Replacement

        found = self._extend(entry)
        if found is None:
            return None
        self._remark(found.extension, entry.place)
        written = _as_written(found.value, found.given, entry.value)
        return Replacement(written, partial(self._means, self._schemas.of(entry)[0], self._own(entry), found.value))

    def _own(self, entry: Entry) -> Declarations:
        """The declarations of a structure's own document, if they matter: to know them, all of it has to be read."""
        return entry.declarations if self._corpus.options.by_datcat else NO_DECLARATIONS

    def _means(self, schema: Schema, own: Declarations, extension: Value, written: Value) -> bool:
        """Whether a value that a document with its `own` declarations writes is proved to mean this extension."""
        key = schema, id(own), extension, written
        if key not in self._compared:
            if len(self._compared) >= _COMPARED:
                self._compared.clear()
            try:
                [value] = prepare_together(schema, [(written, own)], self._type_for(schema, written))
                same = value == extension or (subsumes(schema, value, extension) and subsumes(schema, extension, value))
            except (InputError, Undecided):
                check_time()
                same = False
            self._compared[key] = same, own  # so that no other object gets its id
        return self._compared[key][0]

    def _type_for(self, schema: Schema, value: Value) -> str | None:
        return schema.require(self._corpus.type) if self._corpus.type and type_of(value) is None else None

    def _extend(self, entry: Entry) -> Extended | None:
        """The extension of a structure, or None after saying why there is none."""
        check_time()
        schema, cache = self._schemas.of(entry)
        self.seen += 1
        self.declared += bool(schema.names)
        if schema.names and not (self._corpus.type or schema.conventions.any_conjunctive):
            self._mind_type(schema, entry.value)
        if self._progress:
            self._progress(self.seen)
        if known := cache.get(entry):
            return known
        try:
            found = self._work_out(schema, entry)
        except Undecided as limit:
            self.unknown += 1
            self._remarks.note("unknown", limit.message, entry.place)
            return None
        self.failed += found is None
        return found and cache.put(entry, found)

    def _mind_type(self, schema: Schema, value: Value) -> None:
        tops = list(top_structures(value))
        if tops and not any(each.type for each in tops):
            self.untyped += 1
            self.likely_type = self.likely_type or schema.likeliest_type(tops[0].features)

    def _work_out(self, schema: Schema, entry: Entry) -> Extended | None:
        name, notes = self._type_for(schema, entry.value), list[Finding]()
        try:
            [given] = prepare_together(schema, [(entry.value, self._own(entry))], name, notes)
        except InputError as error:
            if self._typed_in:
                raise
            self._remarks.note("error", error.message, error.place or entry.place)
            return None
        for note in notes:
            self._remarks.finding(note)
        extension = extend(schema, conjoin(Structure(name), given) if name else given, self._defaults)
        if extension.value is None:
            # `validate` names every fault at its own line, but it does not judge defaults.
            judged = () if self._corpus.options.by_datcat else Validator(schema, name).judge(entry.value).findings
            faults = [finding for finding in judged if finding.severity == "error"] or extension.failure
            for fault in faults:
                self._remarks.finding(replace(fault, place=fault.place or entry.place))
            return None
        return Extended(extension.value, given, extension)

    def _remark(self, extension: Extension, place: Place | None) -> None:
        """Say which defaults gave way, where values came from, and what is pending."""
        remarks = self._remarks
        try:
            for note in extension.notes:
                remarks.finding(note)
            for origin in extension.origins if self._explain else ():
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
