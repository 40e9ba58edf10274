"""What a command prints: results on standard output, and notes on standard error."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import TextIO

from fslogic.cli.progress import Meter
from fslogic.corpus.tally import Tally
from fslogic.formats import json_writer
from fslogic.model.errors import Error, Undecided
from fslogic.model.findings import Finding, Reason
from fslogic.model.places import Place
from fslogic.render.findings import finding_lines, read_source_lines, reason_line, remark, repeats
from fslogic.render.text import Look, Style, visible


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


class Output:
    """The two streams of a command. No control character in users' text reaches a terminal through them."""

    def __init__(self, name: str, plain: bool) -> None:
        self._stream: TextIO = sys.stdout
        self._look, self._note_look = look_of(sys.stdout, plain), look_of(sys.stderr, plain)
        self._meter = Meter(sys.stderr, self._note_look, name)
        self._failures: list[Error] = []
        self._warned = Tally()

    @property
    def terminal(self) -> bool:
        """Whether results go to a terminal."""
        return self._look.terminal

    @contextmanager
    def redirected(self, file: TextIO) -> Iterator[None]:
        """Send results to this file."""
        before = self._stream, self._look
        self._stream, self._look = file, Look(unicode=self._look.unicode)
        try:
            yield
        finally:
            self._stream, self._look = before

    def close(self) -> None:
        self._meter.close()

    def progress(self, label: str, done: float | None = None, total: float | None = None) -> None:
        """Say how far the work is. A terminal shows it when nothing else has been printed for a while."""
        self._meter.state = (label, done, total)

    def write(self, text: str | Iterable[str]) -> None:
        """Text that is ready to print, whole or in pieces."""
        pieces = [text] if isinstance(text, str) else text
        if self.terminal:
            for piece in pieces:
                self._put(visible(piece))
        else:
            self._stream.writelines(pieces)

    def say(self, text: str = "", style: Style | None = None) -> None:
        self._lines([self._look.paint(self._look.show(line), style) for line in text.split("\n")])

    def json(self, data: object) -> None:
        # A count may have more digits than Python is willing to print.
        digits = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)
        try:
            self.write(json_writer.dumps(data, indent=2) + "\n")
        finally:
            sys.set_int_max_str_digits(digits)

    def sarif(self, findings: Iterable[Finding], subject: str) -> None:
        """The findings as a SARIF log, together with the errors reported so far. `subject` is the first input."""
        from fslogic.formats.sarif import sarif_log

        self.json(sarif_log(findings, subject, self._failures))

    def findings(self, findings: Iterable[Finding], err: bool = False) -> None:
        """With `err`, repeats are left for `sum_up`."""
        look = self._note_look if err else self._look
        remaining = filter(self._is_new, findings) if err else iter(findings)
        while batch := list(islice(remaining, 10_000)):
            sources = read_source_lines(finding.place for finding in batch) if look.terminal else {}
            self._lines([line for finding in batch for line in finding_lines(finding, look, sources)], err)

    def warn(self, finding: Finding) -> None:
        """A finding beside the results, on standard error."""
        self.findings([finding], err=True)

    def _is_new(self, finding: Finding) -> bool:
        if finding.count > 1:  # it counts its own repeats
            return True
        known = finding in self._warned
        self._warned.add(finding)
        return not known

    def sum_up(self) -> None:
        """Say how often, and where, the findings on standard error came again."""
        for finding in self._warned.findings():
            if often := repeats(finding):
                self.note(f"{finding.message} [{finding.code}]: {often}", place=finding.place)

    def reasons(self, reasons: Iterable[Reason], indent: int = 2, err: bool = False) -> None:
        look = self._note_look if err else self._look
        self._lines([" " * indent + reason_line(reason, look) for reason in reasons], err)

    def note(self, text: str, label: str | None = "note", place: Place | None = None) -> None:
        look = self._note_look
        self._lines([remark(label, text, place, look) if label else look.show(text)], err=True)

    def error(self, error: Error) -> None:
        self._failures.append(error)
        label = "unknown" if isinstance(error, Undecided) else "error"
        self._lines([remark(label, error.message, error.place, self._note_look)], err=True)

    def _lines(self, lines: Iterable[str], err: bool = False) -> None:
        self._put("".join([line + "\n" for line in lines]), err)

    def _put(self, text: str, err: bool = False) -> None:
        if not err and not self.terminal:
            self._stream.write(text)
            return
        if err:
            # Where both streams go to one place, their lines keep their order.
            self._stream.flush()
        stream = sys.stderr if err else self._stream
        with self._meter.aside():
            stream.write(text)
            stream.flush()
