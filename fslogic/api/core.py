"""What commands and public functions share: who asks (`Caller`), and under which declarations (`Core`)."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NoReturn

from fslogic.model.declarations import NO_DECLARATIONS, Rule
from fslogic.model.errors import Error, InputError, Undecided
from fslogic.model.findings import Finding
from fslogic.model.options import Options
from fslogic.model.values import Structure, Value, walk
from fslogic.schema.schema import Schema

if TYPE_CHECKING:
    from fslogic.formats.entries import Entry
    from fslogic.formats.sources import Reader

Comments = Mapping[tuple[str, Rule], str]
OnFinding = Callable[[Finding], None]
OnError = Callable[[Error], None]
#: A description, or a STRUCTURE as the command takes it: a file, FILE#ID, or text in the notation.
Described = Value | str


class Misuse(InputError):
    """The arguments do not go together."""


def python_warning(finding: Finding) -> None:
    if finding.severity != "note":
        place = f"{finding.place}: " if finding.place else ""
        warnings.warn(f"{place}{finding.message} [{finding.code}]", stacklevel=2)


class Caller:
    """Who asks: their reading options, and where findings and errors go. The command's `Run` prints them."""

    def __init__(
        self, options: Options, on_finding: OnFinding | None = None, on_error: OnError | None = None, full: bool = True
    ) -> None:
        self.options, self.on_finding, self.on_error = options, on_finding, on_error
        #: Whether structures keep what the types of a TDL grammar already say, and whether one has lost it.
        self.full, self.has_abridged = full, False

    def warn(self, finding: Finding) -> None:
        if self.on_finding:
            self.on_finding(finding)

    def error(self, error: Error) -> None:
        """An input cannot be read, or a part of the answer is unknown. The work goes on if this returns."""
        if self.on_error is None:
            raise error
        self.on_error(error)

    def refuse(self, faults: Sequence[Finding]) -> NoReturn:
        raise InputError(f"{faults[0].message}; check() lists all such faults", faults[0].place)

    def note(self, text: str) -> None:
        """A remark for people, which is no finding."""

    def caution(self, text: str) -> None:
        """A remark that the question was likely not the one that was meant."""
        warnings.warn(text, stacklevel=2)

    def progress(self, label: str, done: float | None = None, total: float | None = None) -> None:
        """How far the work is."""

    def reader(self, *named: str) -> Reader:
        """A reader for the files that the caller has named."""
        from fslogic.formats.sources import Reader

        return Reader(self.options, named, report=self.warn)

    def load(self, files: Sequence[str], beside: Sequence[Described] = ()) -> Core:
        """The declarations in these files, if there are any. They may point into the folders of the inputs `beside`."""
        named = [each for each in beside if isinstance(each, str)]
        declarations = self.reader(*named).declarations(files) if files else NO_DECLARATIONS
        return Core(Schema(declarations, self.options), self, tuple(files))

    def sound(self, schema: Schema) -> Schema:
        """The schema, which is refused if its declarations have errors."""
        if schema.faults:
            self.refuse(schema.faults)
        return schema


@dataclass(slots=True)
class Core:
    """The declarations in force for one question, the files that they come from, and who asks."""

    schema: Schema
    caller: Caller
    files: Sequence[str] = ()
    #: What is written beside each rule of a draft.
    comments: Comments | None = None
    #: The descriptions that were asked about, whose paths are shown even in an abridged structure.
    asked: Sequence[Value] = ()
    _has_warned: bool = False

    @property
    def governs(self) -> bool:
        """Whether declarations were given. They then stand in place of those of any document."""
        return self.schema.declarations is not NO_DECLARATIONS

    def sound(self, whole: bool = False) -> Schema:
        """The schema. A missing file of instances is warned of once, or refused where the grammar must be `whole`."""
        declared = self.schema.declarations
        if declared.gaps and (whole or not self._has_warned):
            self._has_warned = True
            missing = [
                each for each in declared.findings if (each.code, each.severity) == ("missing-include", "warning")
            ]
            if missing and whole:
                raise InputError(missing[0].message, missing[0].place)
            for finding in missing:
                self.caller.warn(finding)
        self.mind_slips()
        return self.caller.sound(self.schema)

    def mind_slips(self, ignore: Collection[str] = (), told: Collection[Finding] = ()) -> None:
        """Warn of the slips in the declarations, which would change an answer in silence; once for each system.

        Those that are `told` are part of the answer.
        """
        if self.caller.on_finding and self.governs and Core not in self.schema.attached:
            from fslogic.queries.check.written import silent_slips

            self.schema.attached[Core] = True
            for finding in silent_slips(self.schema):
                if finding.code not in ignore and finding not in told:
                    self.caller.warn(finding)

    def name_columns(self, *asked: Value) -> None:
        """Under `feats.json`, give the words each column, such as `lemma`, that a question names."""
        if self.schema.declarations.languages:
            from fslogic.formats.ud.columns import named_in, with_columns

            declarations = with_columns(self.schema.declarations, set(named_in(asked)))
            if declarations is not self.schema.declarations:
                self.schema = Schema(declarations, self.caller.options)

    def mind_untyped(self, *values: Value) -> None:
        """Say so if the declarations have no bearing on a question, since nothing in it has a type."""
        if not self.schema.names or self.schema.conventions.any_conjunctive:
            return
        parts = [part for value in values for part in walk(value) if isinstance(part, Structure)]
        if parts and not any(part.type for part in parts):
            name = self.schema.likeliest_type(parts[0].features)
            typed = replace(parts[0], type=name) if parts[0] is values[0] else f"{name}[...]"
            self.caller.note(f"no declaration applies to a structure without a type: write {typed} to use them")

    def bind(
        self, *given: Described, type: str | None = None, joint: bool = False, at: str | None = None
    ) -> list[Value]:
        """The descriptions, with each bare word made the symbol, string or number that its range calls for.

        One that is malformed, or names an unknown type, is refused. With `at`, the last is placed at that path.
        If no declarations were given, the first that a description brings are in force from now on.
        """
        from fslogic.queries.placing import or_instance, placed
        from fslogic.queries.prepare import prepare_together

        caller, sources = self.caller, [each for each in given if isinstance(each, str)]
        entries: dict[object, Entry] = {}
        if sources:
            reader = caller.reader(*sources, *self.files)
            entries = {source: reader.description(source) for source in sources}
        for own in () if self.governs else (entry.declarations for entry in entries.values()):
            if own.types or own.findings:
                self.schema = Schema(own, caller.options)
                break
        # To know a document's declarations, all of it has to be read.
        by_datcat, notes = caller.options.by_datcat, list[Finding]()
        written = [
            (entries[each].value, entries[each].declarations if by_datcat else NO_DECLARATIONS)
            if isinstance(each, str)
            else (each, NO_DECLARATIONS)
            for each in given
        ]
        written = [(or_instance(self.schema, raw), own) for raw, own in written]
        self.name_columns(*[raw for raw, _ in written])
        if at is not None:
            written[-1] = placed(self.sound(), written[-1][0], at, written[0][0]), written[-1][1]
        values = self.asked = prepare_together(self.sound(), written, type, notes, joint)
        for note in notes:
            caller.warn(note)
        return values

    def warn_if_empty(self, value: Value, finite: bool = False) -> bool:
        """Whether the caller was told that no valid structure fits, and why. That is mostly a slip of the pen.

        If the question is about `finite` structures, no long search for a cyclic one is made.
        """
        if not (self.caller.on_finding and self.schema.names):
            return False
        from fslogic.queries.extend.blame import why_nothing_fits
        from fslogic.reasoner.induction.proofs import Induction, NoTree
        from fslogic.reasoner.reasoner import reasoner_for

        reasoner = reasoner_for(self.schema)
        with suppress(Undecided):
            if finite and (induction := Induction(reasoner)).may_nest(value):
                found = induction.decide(value, thorough=False)
                if not isinstance(found, NoTree) or found.inductive:
                    return False
            if not reasoner.exists(value):
                self.caller.warn(replace(why_nothing_fits(self.schema, [value]), severity="warning"))
                return True
        return False

    @property
    def abridges(self) -> bool:
        return not self.caller.full and self.schema.conventions.any_conjunctive

    def abridged(self, value: Value) -> Value:
        """The structure without what the types of a TDL grammar already say, unless all is asked for."""
        if not self.abridges or not self.schema.conventions.any_implicit(value):
            return value
        from fslogic.reasoner.reasoner import reasoner_for

        self.caller.has_abridged = True
        return reasoner_for(self.schema).unifier.abridge(value, self.asked)
