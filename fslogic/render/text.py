"""Text for a terminal: its width, its colour, and control characters made harmless."""

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

Style = Literal["good", "bad", "warn", "note", "strong", "faint", "type", "tag"]

_CODES: dict[Style, str] = {
    "good": "32",
    "bad": "1;31",
    "warn": "1;33",
    "note": "1;36",
    "strong": "1",
    "faint": "2",
    "type": "1;3",
    "tag": "35",
}

# C0 and C1 controls but for tab and newline, what reorders or breaks a line, surrogates and non-characters.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_COLOUR = re.compile("\x1b\\[[0-9;]*m")
#: What is best kept on one line, with the spaces before it: a word, or a description without an inner one.
_PIECE = re.compile(r" *(?:\x1b\[[0-9;]*m|\[[^][\x1b]*\]|[^ ])+")
#: A command line to copy, which a line break would cut in two.
_TO_TYPE = re.compile(r"(?<=try:) fslogic .*")


class Look(NamedTuple):
    """What a stream can show. Without `unicode`, brackets and signs are drawn in ASCII."""

    terminal: bool = False
    colour: bool = False
    unicode: bool = True
    width: int = 80
    encoding: str = "utf-8"

    def paint(self, text: str, style: Style | None) -> str:
        return f"\x1b[{_CODES[style]}m{text}\x1b[0m" if self.colour and style and text else text

    def show(self, text: str) -> str:
        """Users' text as one line that this stream can show."""
        line = visible(text).replace("\n", "\\n").replace("\t", "\\t")
        return line.encode(self.encoding, "backslashreplace").decode(self.encoding)


def visible(text: str) -> str:
    """The text with each control character, other than tab and newline, spelled as an escape."""
    return _CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def cells(text: str) -> int:
    """The columns that the text takes in a terminal."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def wrapped(lines: Iterable[str], look: Look) -> Iterator[str]:
    """On a terminal, each line that is too long is broken between words, and goes on indented."""

    def width(text: str) -> int:
        return cells(_COLOUR.sub("", text))

    for line in lines:
        if not look.terminal or (line.isascii() and len(line) <= look.width) or width(line) <= look.width:
            yield line
            continue
        indent = " " * min(len(line) - len(line.lstrip(" ")) + 4, look.width // 2)
        command = _TO_TYPE.search(line)
        pieces = []
        for piece in _PIECE.findall(line[: command.start()] if command else line):
            pieces += [piece] if width(piece) <= look.width // 2 else re.findall(" *[^ ]+", piece)
        current, used = "", 0
        for piece in [*pieces, *([command[0]] if command else [])]:
            if current and used + width(piece) > look.width:
                yield current
                current, used, piece = indent, len(indent), piece.lstrip(" ")
            current, used = current + piece, used + width(piece)
        yield current


def shorten(text: str, width: int, look: Look) -> str:
    """The text, cut to this many columns."""
    if cells(text) <= width:
        return text
    dots = "…" if look.unicode else "..."
    text = text[: 2 * width]
    while text and cells(text) + len(dots) > width:
        text = text[:-1]
    return text + dots
