"""The notation's names, quotes and brackets. Each kind of value writes its own form with them, through a `Printer`.

What is printed, `formats.notation` parses back to an equal description.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar, Protocol

from fslogic.model.limits import deep

#: Pairs of an attribute (`datcat`, `valueDatcat` or `targetDatcat`) and one expanded address.
Datcat = tuple[tuple[str, str], ...]

#: Patterns for one character of a bare word, and for a finite number.
WORD_CHARACTER = r"""[^\s\x00-\x1f\x7f-\x9f\[\]<>{}(),=|&~#@'":;\\“”\ufeff]"""
NUMERAL = r"[+-]?(?:[0-9]+/[0-9]+|(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
#: The minus of typography. As a sign, it is read like a hyphen.
MINUS = "\u2212"
ESCAPES = {"\\": "\\", "n": "\n", "r": "\r", "t": "\t", "'": "'", '"': '"'}

_is_word = re.compile(f"{WORD_CHARACTER}+").fullmatch
is_numeral = re.compile(NUMERAL).fullmatch
_ESCAPED = {character: f"\\{letter}" for letter, character in ESCAPES.items() if letter not in "'\""}
BRACKETS = {"list": ("<", ">"), "set": ("{", "}"), "bag": ("bag{", "}")}
#: How tightly the text around a value binds: not at all, as `|` does, or as `&` and `~` do.
LOOSE, CONJUNCT, TIGHT = range(3)

#: How many parts may be spelled out a second time before shared subterms are abbreviated.
_REPEATS = 20_000


class Printable(Protocol):
    """What the printer needs of a description."""

    _is_operator: ClassVar[bool]

    @property
    def datcat(self) -> Datcat: ...
    @property
    def parts(self) -> Sequence[Printable]: ...
    def _write(self, printer: Printer, level: int) -> None: ...


@deep
def show(value: Printable, *, datcat: bool = False, exact: bool = False) -> str:
    """The description in the notation, on one line.

    With `datcat`, it has its data categories. With `exact`, no range can give its symbols and numbers another kind.
    """
    try:
        return Printer(datcat, exact, set()).text(value)
    except _TooRepetitive:
        return Printer(datcat, exact, shared_parts(value)).text(value)


def shared_parts(value: Printable) -> set[int]:
    """The ids of the compound subterms that stand in more than one place."""
    uses, stack = Counter[int](), [value]
    while stack:
        for part in stack.pop().parts:
            if part.parts:
                uses[id(part)] += 1
                stack += [part] * (uses[id(part)] == 1)
    return {key for key, count in uses.items() if count > 1}


def quote(text: str, mark: str = '"') -> str:
    """The text between quotation marks, with all that is invisible escaped."""
    if "\\" in text or not text.isprintable():
        text = "".join([_escape(character) for character in text])
    return mark + text.replace(mark, "\\" + mark) + mark


def _escape(character: str) -> str:
    if character in _ESCAPED:
        return _ESCAPED[character]
    if character.isprintable():
        return character
    return f"\\u{ord(character):04X}" if character <= "\uffff" else f"\\U{ord(character):08X}"


@lru_cache(maxsize=8192)
def show_name(name: str) -> str:
    """The name of a type, a feature or a label, quoted where it has to be."""
    bare = _is_word(name) and name.isprintable() and name[0] not in f"+-{MINUS}" and ".." not in name
    return name if bare else quote(name, "'")


@lru_cache(maxsize=8192)
def show_symbol(name: str) -> str:
    return quote(name, "'") if name == "_" or is_numeral(name.replace(MINUS, "-")) else show_name(name)


def show_datcat(datcat: Datcat) -> str:
    """Data categories as they follow a name or a value."""
    return "".join([f" @{attribute}({quote(address)})" for attribute, address in datcat])


class _TooRepetitive(Exception):
    """Spelling out shared subterms each time takes too much room."""


class Printer:
    def __init__(self, datcat: bool, exact: bool, abbreviated: set[int]) -> None:
        self.datcat = datcat
        self.exact = exact
        self.abbreviated = abbreviated
        self.numbers: dict[int, int] = {}
        self.seen: set[int] = set()
        self.repeats = 0
        self.out: list[str] = []

    def text(self, value: Printable) -> str:
        self.value(value, LOOSE)
        return "".join(self.out)

    def value(self, value: Printable, level: int) -> None:
        out, key = self.out, id(value)
        if key in self.abbreviated:
            if key in self.numbers:
                out.append(f"@{self.numbers[key]}")
                return
            self.numbers[key] = len(self.numbers) + 1
            out.append(f"@{self.numbers[key]}:")
            level = TIGHT
        elif key in self.seen and not self.abbreviated:
            self.repeats += len(value.parts)
            if self.repeats > _REPEATS:
                raise _TooRepetitive
        self.seen.add(key)
        annotated = self.datcat and value.datcat
        grouped = annotated and value._is_operator
        if grouped:
            out.append("(")
        value._write(self, LOOSE if grouped else level)
        if annotated:
            out.append((")" if grouped else "") + show_datcat(value.datcat))

    def operands(self, items: Sequence[Printable], operator: str, level: int, grouped: bool) -> None:
        self.items("(" if grouped else "", items, ")" if grouped else "", operator, level)

    def items(
        self, opening: str, items: Sequence[Printable], closing: str, comma: str = ", ", level: int = LOOSE
    ) -> None:
        self.out.append(opening)
        for position, item in enumerate(items):
            if position:
                self.out.append(comma)
            self.value(item, level)
        self.out.append(closing)
