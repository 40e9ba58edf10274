"""What the declarations imply of a description, or of each structure of an input."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import tee
from typing import TYPE_CHECKING

from fslogic.api.core import Caller, Core, Described
from fslogic.formats.files import display_name
from fslogic.formats.registry import TABLES
from fslogic.model.errors import InputError, Undecided
from fslogic.model.findings import Finding, Reason
from fslogic.model.labels import conjoin
from fslogic.model.places import Place
from fslogic.model.values import Structure, Value

if TYPE_CHECKING:
    from fslogic.corpus.extend import Remarks
    from fslogic.queries.extend.extend import Extension


def extend(core: Core, structure: Described, type: str | None, defaults: bool) -> Extension:
    """The findings say why there is no valid extension, or which defaults gave way."""
    from fslogic.queries.extend.extend import extend
    from fslogic.queries.validate.verdicts import type_of

    name = type and core.sound().require(type)
    [given] = core.bind(structure, type=name)
    found = extend(core.schema, conjoin(Structure(name), given) if name and not type_of(given) else given, defaults)
    for finding in (*found.failure, *found.notes) if core.caller.on_finding else ():
        core.caller.warn(finding)
    return found


@dataclass(slots=True)
class _Faults:
    """Passes on to a program the findings, and the errors that left a structure as it was, but no notes."""

    caller: Caller

    def finding(self, finding: Finding) -> None:
        self.caller.warn(finding)

    def note(self, label: str, text: str, place: Place | None, because: tuple[Reason, ...] = ()) -> None:
        if label in ("error", "unknown"):
            self.caller.error((InputError if label == "error" else Undecided)(text, place))


class Extending:
    """The extension of each structure of one input. `job` counts how that went."""

    def __init__(
        self,
        core: Core,
        source: str,
        type: str | None,
        defaults: bool,
        explain: bool = False,
        remarks: Remarks | None = None,
    ) -> None:
        from fslogic.api.corpora import Inputs
        from fslogic.corpus.extend import Extender

        caller, self._core, self._source = core.caller, core, source
        (inputs := Inputs([source], type)).settle(core)
        core.mind_slips()
        corpus, progress = inputs.corpus(core), partial(caller.progress, "extending")
        remarks = remarks or _Faults(caller)
        self.job = Extender(corpus, remarks, caller.sound, defaults=defaults, explain=explain, progress=progress)

    def structures(self, format: str) -> tuple[Core, bool, Iterator[Value], Iterator[str | None] | None]:
        """What governs the first structure, whether others follow, and the extension of each that has one.

        Last come their ids, if the format is to show them: in CSV and TSV, only the rows of a table keep theirs.
        """
        schema, several, extensions = self.job.structures()
        core, names = Core(schema, self._core.caller), None
        if format == "table" or (format in TABLES and self.job.has_row_names):
            extensions, again = tee(extensions)
            names = (found.id for found in again)

        def values() -> Iterator[Value]:
            for found in extensions:
                core.asked = [found.given]
                yield found.value

        return core, several, values(), names

    def conclude(self) -> None:
        """Refuses an input that held nothing to extend."""
        job, caller = self.job, self._core.caller
        if not job.seen:
            raise InputError("there is no feature structure", Place(display_name(self._source)))
        if not job.declared:
            caller.caution("no declarations are in force (see --fsd)")
        if job.untyped:
            which = "the structure has" if job.seen == 1 else f"{job.untyped:,} of {job.seen:,} structures have"
            caller.note(f"{which} no type, so no rule or default of a type applies: add --type {job.likely_type}")
        if job.failed and job.seen > 1:
            caller.note(f"{job.failed:,} of {job.seen:,} structures could not be extended")


def in_place(source: str, format: str) -> bool:
    """Whether extensions in this format can be added to the input itself."""
    from fslogic.formats.sources import is_document

    return format in ("text", "tei") and is_document(source)


def document(core: Core, source: str, type: str | None, defaults: bool) -> bytes:
    extending = Extending(core, source, type, defaults)
    if not in_place(source, "tei"):
        raise InputError("to extend in place takes the path of an XML document", Place(display_name(source)))
    extended = b"".join(extending.job.document())
    extending.conclude()
    return extended
