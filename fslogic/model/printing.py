"""Descriptions as text. What is printed here, `formats.notation` parses back to an equal description."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from fslogic.model.limits import deep
from fslogic.model.numerals import show_bound
from fslogic.model.values import (
    Absent,
    Alt,
    And,
    Anything,
    Binary,
    Collection,
    Datcat,
    Default,
    Every,
    Kind,
    Label,
    Malformed,
    Merge,
    Not,
    Number,
    Several,
    String,
    StringTest,
    Structure,
    Symbol,
    Value,
    walk,
)

#: Patterns for one character of a bare word, and for a finite number.
WORD_CHARACTER = r"""[^\s\x00-\x1f\x7f-\x9f\[\]<>{}(),=|&~#@'":;\\“”\ufeff]"""
NUMERAL = r"[+-]?(?:[0-9]+/[0-9]+|(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
ESCAPES = {"\\": "\\", "n": "\n", "r": "\r", "t": "\t", "'": "'", '"': '"'}

_is_word = re.compile(f"{WORD_CHARACTER}+").fullmatch
_is_numeral = re.compile(NUMERAL).fullmatch
_ESCAPED = {character: f"\\{letter}" for letter, character in ESCAPES.items() if letter not in "'\""}
_BRACKETS = {"list": ("<", ">"), "set": ("{", "}"), "bag": ("bag{", "}")}
_LOOSE, _CONJUNCT, _TIGHT = range(3)

#: How many parts may be spelled out a second time before shared subterms are abbreviated.
_REPEATS = 20_000


@deep
def show(value: Value, *, datcat: bool = False, exact: bool = False) -> str:
    """The description in the notation, on one line.

    With `datcat`, it has its data categories. With `exact`, no range can give its symbols and numbers another kind.
    """
    try:
        return _Printer(datcat, exact, set()).text(value)
    except _TooRepetitive:
        return _Printer(datcat, exact, shared_parts(value)).text(value)


def shared_parts(value: Value) -> set[int]:
    """The ids of the compound subterms that stand in more than one place."""
    uses = Counter(id(part) for whole in walk(value) for part in whole.parts if part.parts)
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
    bare = _is_word(name) and name.isprintable() and name[0] not in "+-" and ".." not in name
    return name if bare else quote(name, "'")


@lru_cache(maxsize=8192)
def _show_symbol(name: str) -> str:
    return quote(name, "'") if name == "_" or _is_numeral(name) else show_name(name)


def show_datcat(datcat: Datcat) -> str:
    """Data categories as they follow a name or a value."""
    return "".join([f" @{attribute}({quote(address)})" for attribute, address in datcat])


def _show_number(value: Number) -> str:
    low, high, low_open, high_open = value.low, value.high, value.low_open, value.high_open
    if value.integer and isinstance(low, Fraction) and low.denominator > 1:
        low, low_open = math.ceil(low), False
    if value.integer and isinstance(high, Fraction) and high.denominator > 1:
        high, high_open = math.floor(high), False
    if low > high:
        return "@nothing"
    if low == high and not (low_open or high_open or isinstance(low, float)):
        text = value.spelling if value.spelling and _is_numeral(value.spelling) else show_bound(low)
        text = f"{text}..{text}" if value.exact else text
    else:
        text = f"{show_bound(low)}{'<' * low_open}..{'<' * high_open}{show_bound(high)}"
        text = f"int({text})" if value.integer else text
    return text if value.unit is None else f"unit({text}, {show_name(value.unit)})"


def bare_spelling(atom: Value) -> str | None:
    """The bare word or number as which an atom is printed, if it is: a range may give that another kind."""
    if not isinstance(atom, Symbol | Number):
        return None
    text = _show_leaf(atom)
    return text if (text == atom.value if isinstance(atom, Symbol) else _is_numeral(text)) else None


def _show_leaf(value: Value) -> str:
    match value:
        case Symbol():
            return quote(value.value, "'") if value.exact else _show_symbol(value.value)
        case String():
            return quote(value.value)
        case Binary():
            return "+" if value.value else "-"
        case Number():
            return _show_number(value)
        case Label():
            return f"#{show_name(value.name)}"
        case Anything():
            return "_"
        case Absent():
            return "@absent"
        case Default():
            return "@default"
        case Kind():
            return f"@{value.kind}"
        case StringTest():
            return f"{'contains' if value.relation == 'sb' else value.relation}({quote(value.text)})"
        case Malformed():
            return f"@malformed({show_name(value.code)}, {quote(value.message)})"
    raise TypeError(f"cannot print {type(value).__name__}")


class _TooRepetitive(Exception):
    """Spelling out shared subterms each time takes too much room."""


class _Printer:
    def __init__(self, datcat: bool, exact: bool, abbreviated: set[int]) -> None:
        self.datcat = datcat
        self.exact = exact
        self.abbreviated = abbreviated
        self.numbers: dict[int, int] = {}
        self.seen: set[int] = set()
        self.repeats = 0
        self.out: list[str] = []

    def text(self, value: Value) -> str:
        self.value(value, _LOOSE)
        return "".join(self.out)

    def value(self, value: Value, level: int) -> None:
        out, key = self.out, id(value)
        if key in self.abbreviated:
            if key in self.numbers:
                out.append(f"@{self.numbers[key]}")
                return
            self.numbers[key] = len(self.numbers) + 1
            out.append(f"@{self.numbers[key]}:")
            level = _TIGHT
        elif key in self.seen and not self.abbreviated:
            self.repeats += len(value.parts)
            if self.repeats > _REPEATS:
                raise _TooRepetitive
        self.seen.add(key)
        annotated = self.datcat and value.datcat
        grouped = annotated and isinstance(value, Alt | And | Not)
        if grouped:
            out.append("(")
        if isinstance(value, Structure):
            self.structure(value)
        else:
            self.other(value, _LOOSE if grouped else level)
        if annotated:
            out.append((")" if grouped else "") + show_datcat(value.datcat))

    def structure(self, value: Structure) -> None:
        out = self.out
        out.append("[" if value.type is None else show_name(value.type) + "[")
        comma = ""
        for feature, item in value.features.items():
            name = show_name(feature)
            if self.datcat and value.sites and feature in value.sites:
                name += show_datcat(value.sites[feature].datcat)
            if isinstance(item, Several) and item.repeated and len(item.items) > 1 and id(item) not in self.abbreviated:
                for part in item.items:
                    out.append(f"{comma}{name}=")
                    self.value(part, _LOOSE)
                    comma = ", "
            elif type(item) is Symbol and not (self.datcat or self.exact or item.exact):
                out.append(f"{comma}{name}={_show_symbol(item.value)}")
            elif type(item) is Binary and not (self.datcat and item.datcat):
                out.append(f"{comma}{'+' if item.value else '-'}{name}")
            elif type(item) is Anything:
                out.append(comma + name)
            elif type(item) is Absent:
                out.append(f"{comma}~{name}")
            else:
                out.append(f"{comma}{name}=")
                self.value(item, _LOOSE)
            comma = ", "
        out.append("]")

    def other(self, value: Value, level: int) -> None:
        match value:
            case Alt(items=()):
                self.out.append("@nothing")
            case Alt() | And() if len(value.items) < 2:
                self.items("@alt(" if isinstance(value, Alt) else "@and(", value.items, ")")
            case Alt():
                self.operands(value.items, "|", _CONJUNCT, level > _LOOSE)
            case And(items=(Label() as label, content)):
                self.out.append(f"{_show_leaf(label)}:")
                self.value(content, _TIGHT)
            case And():
                self.operands(value.items, "&", _TIGHT, level > _CONJUNCT)
            case Not():
                self.out.append("~")
                self.value(value.item, _TIGHT)
            case Collection() | Merge():
                opening, closing = _BRACKETS[value.org]
                self.items(opening if isinstance(value, Collection) else f"@merge {opening}", value.items, closing)
            case Every():
                self.items(f"{value.org}(", value.parts, ")")
            case Several():
                opening = "@repeated(" if value.repeated else "(" if len(value.items) > 1 else "@several("
                self.items(opening, value.items, ")")
            case Symbol(spelling=None) if self.exact:
                self.out.append(quote(value.value, "'"))
            case Number(spelling=None) if self.exact and _is_numeral(text := _show_number(value)):
                self.out.append(f"{text}..{text}")
            case _:
                self.out.append(_show_leaf(value))

    def operands(self, items: Sequence[Value], operator: str, level: int, grouped: bool) -> None:
        self.items("(" if grouped else "", items, ")" if grouped else "", operator, level)

    def items(self, opening: str, items: Sequence[Value], closing: str, comma: str = ", ", level: int = _LOOSE) -> None:
        self.out.append(opening)
        for position, item in enumerate(items):
            if position:
                self.out.append(comma)
            self.value(item, level)
        self.out.append(closing)
