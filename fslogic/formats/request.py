"""What the reader of a format is asked to read."""

from collections.abc import Callable
from dataclasses import dataclass

from fslogic.formats import registry
from fslogic.formats.encoding import Text
from fslogic.formats.tei.assembly import Files
from fslogic.formats.tei.headers import Known
from fslogic.formats.trail import Trail
from fslogic.model.lazy import cached_property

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

    @cached_property
    def text(self) -> Text:
        return Text(self.path)

    def format(self, role: registry.Role) -> registry.Format:
        """The format that the name of the file points to. XML and the notation are told apart by their look."""
        found = registry.of_file(self.path, role)
        if found is None or found.name in ("text", "fsl"):
            return registry.named("tei" if self.text.is_xml else "notation", role)
        return found
