"""Where the words of an answer go."""

from collections.abc import Iterable
from typing import Protocol

from fslogic.model.findings import Finding, Reason
from fslogic.model.values import Value
from fslogic.render.text import Style


class Drawn(str):
    """Text that is made for the terminal, colours and all, and may reach it as it is."""


class Page(Protocol):
    """What prints an answer. Notes, and what is marked `err`, go to standard error. With `full`, no list is cut."""

    full: bool

    def say(self, text: str = "", style: Style | None = None) -> None: ...
    def note(self, text: str) -> None: ...
    def example(self, label: str, value: Value) -> None: ...
    def findings(self, findings: Iterable[Finding], err: bool = False) -> None: ...
    def reasons(self, reasons: Iterable[Reason], indent: int = 2) -> None: ...
