"""One run of a command: results go to standard output, and notes to standard error."""

import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import NoReturn, TextIO

from fslogic.api import writing
from fslogic.api.core import Caller, Core, Described
from fslogic.cli.progress import Meter
from fslogic.model.errors import Error, InputError, Undecided
from fslogic.model.findings import Finding, Reason
from fslogic.model.options import Options
from fslogic.model.places import Place
from fslogic.model.values import Value
from fslogic.render.answers.data import json_text, sarif_text
from fslogic.render.answers.page import Drawn
from fslogic.render.findings import Warned, finding_lines, read_source_lines, reason_line, remark
from fslogic.render.generated import NamedGlbs
from fslogic.render.matrix import matrix_lines
from fslogic.render.text import Look, Style, cells, visible, wrapped


def look_of(stream: TextIO, plain: bool) -> Look:
    """What this stream can show. A file or a pipe is set to UTF-8, whatever the locale."""
    terminal = stream.isatty()
    if terminal and sys.platform == "win32":
        from fslogic.cli.windows import is_terminal

        terminal = is_terminal(stream)
    if isinstance(stream, io.TextIOWrapper):
        if terminal:
            stream.reconfigure(errors="backslashreplace")
        else:
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    if not terminal:
        return Look(unicode=not plain)
    width = 0
    with suppress(OSError):
        width = os.get_terminal_size(stream.fileno()).columns
    plain = plain or os.environ.get("TERM") == "dumb"
    colour = not plain and not os.environ.get("NO_COLOR")
    return Look(True, colour, not plain and stream.encoding.lower().startswith("utf"), width or 80, stream.encoding)


class Run(Caller):
    """A caller of `api` that prints all that it hears. No control character in users' text reaches a terminal."""

    def __init__(self, name: str, options: Options, format: str, full: bool, plain: bool) -> None:
        super().__init__(options, self.warn, full=full)
        self.format = format
        self._stream: TextIO = sys.stdout
        self.look, self._note_look = look_of(sys.stdout, plain), look_of(sys.stderr, plain)
        self._meter = Meter(sys.stderr, self._note_look, name)
        self.failures: list[Error] = []
        #: Whether some input gave the command nothing to do, which may come of arguments in the wrong places.
        self.was_idle = False
        self._warned, self._glbs = Warned(), NamedGlbs()
        self._cores: list[Core] = []

    @contextmanager
    def redirected(self, file: TextIO) -> Iterator[None]:
        """Send results to this file."""
        before = self._stream, self.look
        self._stream, self.look = file, Look(unicode=self.look.unicode)
        try:
            yield
        finally:
            self._stream, self.look = before

    def load(self, files: Sequence[str], beside: Sequence[Described] = ()) -> Core:
        self._cores.append(core := super().load(files, beside))
        return core

    @property
    def failed(self) -> bool:
        """Whether an error was reported, other than that a limit was reached."""
        return not all(isinstance(error, Undecided) for error in self.failures)

    @property
    def has_terminal_for_notes(self) -> bool:
        return self._note_look.terminal

    def close(self) -> None:
        self._meter.close()

    def progress(self, label: str, done: float | None = None, total: float | None = None) -> None:
        """Say how far the work is. A terminal shows it when nothing else has been printed for a while."""
        self._meter.state = (label, done, total)

    def write(self, text: str | Iterable[str]) -> None:
        """Text that is ready to print, whole or in pieces."""
        pieces = [text] if isinstance(text, str) else text
        if self.look.terminal:
            for piece in pieces:
                self._put(piece if isinstance(piece, Drawn) else visible(piece))
        else:
            self._stream.writelines(pieces)

    def say(self, text: str = "", style: Style | None = None) -> None:
        self._lines([self.look.paint(self.look.show(line), style) for line in text.split("\n")])

    def example(self, label: str, value: Value) -> None:
        """A structure after a label, as part of an answer in words."""
        lead = f"  {self.look.show(label)}: "
        lines = matrix_lines(value, self.look, self.look.width - 4) if self.look.terminal else [str(value)]
        if not self.look.terminal or (len(lines) == 1 and cells(lead + str(value)) < self.look.width - 10):
            self._lines([lead + lines[0]])
        else:
            self._lines([lead.rstrip(), *(f"    {line}" for line in lines)])

    def json(self, data: object) -> None:
        self.write(json_text(data))

    def sarif(self, findings: Iterable[Finding], subject: str) -> None:
        """The findings as a SARIF log, together with the errors reported so far. `subject` is the first input."""
        self.write(sarif_text(findings, subject, self.failures))

    def findings(self, findings: Iterable[Finding], err: bool = False, each: bool = False) -> None:
        """With `err`, repeats are left for `sum_up`, unless `each` is to be shown."""
        look = self._note_look if err else self.look
        remaining = filter(self._warned.is_new, findings) if err and not each else iter(findings)
        while batch := list(islice(remaining, 10_000)):
            sources = read_source_lines(finding.place for finding in batch) if look.terminal else {}
            self._lines([line for finding in batch for line in finding_lines(finding, look, sources)], err)

    def warn(self, finding: Finding) -> None:
        """A finding beside the results, on standard error."""
        self.findings([finding], err=True)

    def sum_up(self) -> None:
        """Say how often, and where, the findings on standard error came again, and what each `glbtype` stands for."""
        for text in list(self._glbs.notes([core.schema for core in self._cores])):
            self.note(text)
        for text, place in self._warned.repeated():
            self.note(text, place=place)

    def reasons(self, reasons: Iterable[Reason], indent: int = 2, err: bool = False) -> None:
        look = self._note_look if err else self.look
        self._lines([" " * indent + reason_line(reason, look) for reason in reasons], err)

    def note(self, text: str, label: str | None = "note", place: Place | None = None) -> None:
        look = self._note_look
        self._lines([remark(label, text, place, look) if label else look.show(text)], err=True)

    def error(self, error: Error) -> None:
        self.failures.append(error)
        self.note(error.message, "unknown" if isinstance(error, Undecided) else "error", error.place)

    def _lines(self, lines: Iterable[str], err: bool = False) -> None:
        lines = wrapped(lines, self._note_look if err else self.look)
        self._put(self._glbs.seen("".join([line + "\n" for line in lines])), err)

    def _put(self, text: str, err: bool = False) -> None:
        if not err and not self.look.terminal:
            self._stream.write(text)
            return
        if err:
            # Where both streams go to one place, their lines keep their order.
            self._stream.flush()
        stream = sys.stderr if err else self._stream
        with self._meter.aside():
            stream.write(text)
            stream.flush()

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

    def structures(
        self,
        values: Iterable[Value] | Value,
        core: Core,
        columns: writing.Columns | None = None,
        names: Iterable[str | None] | None = None,
    ) -> None:
        pieces = writing.structures(core, values, self.format, self.look, columns, names)
        self.write(map(self._glbs.seen, pieces) if core.schema.conventions.any_conjunctive else pieces)
