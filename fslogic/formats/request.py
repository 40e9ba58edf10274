"""What the reader of a format is asked to read."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from fslogic.formats import registry
from fslogic.formats.encoding import Text
from fslogic.formats.files import display_name
from fslogic.formats.held import Held
from fslogic.formats.tei.assembly import Files
from fslogic.formats.tei.headers import Known
from fslogic.formats.trail import Trail
from fslogic.formats.ud.governance import WordReading
from fslogic.model.declarations import TypeDecl
from fslogic.model.errors import InputError
from fslogic.model.lazy import cached_property
from fslogic.model.places import Place

Progress = Callable[[int], None]


@dataclass
class Request:
    """One input. `files` has the options, and with `known` it is shared by all inputs of a run."""

    path: str
    #: What follows the `#`. A format that has no ids refuses one.
    identifier: str | None
    files: Files
    known: Known
    #: Is given numbers of bytes that add up to the size of the file.
    progress: Progress | None = None
    #: Whether library entries and roots that are other values than structures count too.
    values: bool = False
    #: Whether the pointers from the text are followed. `trail` then learns of them.
    links: bool = False
    trail: Trail | None = None
    #: Whether anybody will ask for the declarations of the entries.
    declared: bool = True
    #: What decides the columns and the declarations of the words of a treebank.
    words: WordReading | None = None
    #: What the other files of the system add to types that none of them declares.
    additions: Sequence[TypeDecl] = ()

    def __post_init__(self) -> None:
        with suppress(UnicodeError):
            if b"\0" not in os.fsencode(self.path):
                return
        raise InputError("cannot be read: no file can have this name", Place(self.path))

    @cached_property
    def text(self) -> Text:
        return Text(self.path)

    def format(self, role: registry.Role) -> registry.Format:
        """The format that the name of the file points to. Where it points to none, the look decides."""
        held = self.path if isinstance(self.path, Held) else None
        if held and held.format_name:
            return registry.named(held.format_name, role)
        found = registry.of_file(display_name(self.path), role)
        if found is None and registry.is_table(display_name(self.path)):
            message = "a table holds structures, not declarations: `fslogic infer` drafts those from it"
            raise InputError(message, Place(display_name(self.path)))
        if (found is None or found.name == "text") and self.text.is_conllu:
            return registry.named("conllu", role)
        if found is None and held and not self.text.is_xml and held.looks_like_tdl():
            return registry.named("tdl", role)
        if role == "read" and (found is None or found.name == "text") and self.text.is_table:
            return registry.named("csv", role)
        if found is None or found.name in ("text", "fsl"):
            return registry.named("tei" if self.text.is_xml else "notation", role)
        return found
