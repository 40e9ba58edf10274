"""One run of a command: a caller of `api` that prints all that it hears."""

from collections.abc import Iterable, Sequence
from typing import NoReturn

from fslogic.api import writing
from fslogic.api.core import Caller, Core
from fslogic.cli.output import Output
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.options import Options
from fslogic.model.values import Value


class Run(Output, Caller):
    """The options that all commands share, and what depends on them."""

    def __init__(self, name: str, options: Options, format: str, full: bool, plain: bool) -> None:
        Output.__init__(self, name, plain)
        Caller.__init__(self, options, self.warn, full=full)
        self.format = format

    def caution(self, text: str) -> None:
        self.note(text)

    def refuse(self, faults: Sequence[Finding]) -> NoReturn:
        self.findings(faults, err=True)
        raise InputError("these errors leave the meaning of the declarations in doubt, so there is no answer")

    def structure(self, value: Value | None, core: Core) -> None:
        """The one structure that is the answer. Without one, standard output stays empty, but for `null` in JSON."""
        if value is not None:
            self.structures(value, core)
        elif self.format == "json":
            self.json(None)

    def structures(self, values: Iterable[Value] | Value, core: Core, columns: writing.Columns | None = None) -> None:
        self.write(writing.structures(core, values, self.format, self.look, columns))
