"""The tokens of the notation and of `.fsl` files, each with its line and column."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple, NoReturn

from fslogic.model.errors import InputError
from fslogic.model.places import Place
from fslogic.model.printing import ESCAPES, MINUS, NUMERAL, WORD_CHARACTER, quote

_END = rf"{NUMERAL}|[+-]?INF".replace("[+-]", f"[+{MINUS}-]")
INTERVAL = re.compile(rf"({_END})[ ]*(<?)\.\.(<?)[ ]*({_END})")
_TOKEN = re.compile(
    rf"""[^\S\n]*(?:
      (?P<mark>[\[\]<>{{}}(),=|&~:])
    | (?P<interval>(?:{_END})[ ]*<?\.\.<?[ ]*(?:{_END})(?!{WORD_CHARACTER}))
    | (?P<word>{WORD_CHARACTER}+)
    | (?P<string>"[^"\\\n]*+(?:\\.[^"\\\n]*+)*+")
    | (?P<quoted>'[^'\\\n]*+(?:\\.[^'\\\n]*+)*+')
    | (?P<newline>\n)
    | (?P<comment>\#(?!{WORD_CHARACTER}|').*+)
    | (?P<hash>\#)
    | (?P<keyword>@{WORD_CHARACTER}+)
    | (?P<stray>\S)
    | \Z)""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)")
_QUOTED = re.compile(r"""(?<!\\)"(?:[^"\\]|\\.)*+"|(?<![\w\\])'(?:[^'\\]|\\.)*+'(?!\w)""")
#: A label where no value is due.
_TIGHT_COMMENT = re.compile(rf"(?:^|[^=,(<>{{|&~:\s])\s*+(#{WORD_CHARACTER}+)")
_LABEL = re.compile(rf"(#{WORD_CHARACTER}+)")
#: How many tokens are held at once, and how far beyond the next a parser may look.
_BATCH, _AHEAD = 4096, 8


class Lexeme(NamedTuple):
    """`kind` is the mark itself for punctuation. The text of a string or a quoted name is unescaped."""

    kind: str
    text: str
    place: Place

    def __str__(self) -> str:
        if self.kind == "end":
            return "the end of the text"
        text = self.text if len(self.text) <= 40 else self.text[:40] + "…"
        return quote(text, '"' if self.kind == "string" else "'")


class Tokens:
    """A cursor over the tokens of a text."""

    def __init__(self, text: str, file: str, line: int = 1) -> None:
        self._rest = _scan(text, file, line)
        self._tokens = list(islice(self._rest, _BATCH))
        self._position = 0
        self.next = self.last = self._tokens[0]

    def take(self) -> Lexeme:
        self.last = self.next
        if self.next.kind != "end":
            self._position += 1
            if self._position == _BATCH - _AHEAD:
                self._tokens = [*self._tokens[self._position :], *islice(self._rest, self._position)]
                self._position = 0
            self.next = self._tokens[self._position]
        return self.last

    def take_start(self, length: int) -> None:
        """Take the first characters of the next word. What is left of it is a word of its own."""
        kind, text, place = self.next
        if len(text) == length:
            self.take()
            return
        self.last = Lexeme(kind, text[:length], place)
        self.next = Lexeme(kind, text[length:], place._replace(column=(place.column or 0) + length))
        self._tokens[self._position] = self.next

    def peek(self, ahead: int) -> Lexeme:
        return self._tokens[min(self._position + ahead, len(self._tokens) - 1)]

    def skip(self, kind: str) -> bool:
        """Take the next token if it is of this kind."""
        if self.next.kind != kind:
            return False
        self.take()
        return True

    def skip_word(self, word: str) -> bool:
        return self.next.text == word and self.skip("word")

    def expect(self, kind: str, wanted: str = "") -> Lexeme:
        if self.next.kind != kind:
            self.fail(wanted or f"'{kind}'")
        return self.take()

    def name(self, wanted: str) -> str:
        """Take a bare or quoted name."""
        if self.next.kind not in ("word", "quoted"):
            self.fail(wanted)
        return self.take().text

    def fail(self, wanted: str) -> NoReturn:
        raise InputError(f"expected {wanted}, but found {self.next}", self.next.place)


@contextmanager
def minding_comments(text: str, first_line: int = 1) -> Iterator[None]:
    """Where a syntax error in this text comes of a `#comment` that lacks its space, say so."""
    try:
        yield
    except InputError as error:
        place = error.place
        if not (place and place.line and place.column):
            raise
        line = "".join(text.split("\n", place.line - first_line + 1)[place.line - first_line :][:1])
        line = _QUOTED.sub(lambda quoted: "x" * len(quoted[0]), line[: place.column + 100])
        found = _TIGHT_COMMENT.search(line)
        if not found or found.start(1) >= place.column:
            found = _LABEL.match(line, place.column - 1)
        if not found:
            raise
        label, here = found[1][:40], place._replace(column=found.start(1) + 1)
        advice = f"a comment needs a space after its '#', as in '# {label[1:]}'"
        if label[1:].isdigit():
            raise InputError(f"{error.message}; {label} is a label, and {advice}", place) from None
        raise InputError(f"{label} is read as a label, which cannot stand here; {advice}", here) from None


def _scan(text: str, file: str, line: int) -> Iterator[Lexeme]:
    start = -1
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup
        if kind == "newline":
            line, start = line + 1, match.end() - 1
        elif kind and kind != "comment":
            found, place = match[kind], Place(file, line, match.start(kind) - start)
            if kind == "mark":
                kind = found
            elif kind == "word":
                found = sys.intern(found)
            elif kind == "interval":
                found = found.replace(MINUS, "-")
            elif kind in ("string", "quoted"):
                found = _unescape(found[1:-1], place)
            elif kind == "stray":
                raise InputError(_stray(found), place)
            yield Lexeme(kind, found, place)
    yield Lexeme("end", "", Place(file, line, len(text) - start))


def _stray(character: str) -> str:
    if character in "'\"":
        return f"this {character} is not closed on its line"
    if character in "“”":
        return f'unexpected {character}: a string stands between straight quotation marks, "like this"'
    return f"unexpected character {quote(character)}: a name that holds it needs single quotes"


def _unescape(text: str, place: Place) -> str:
    def character(match: re.Match[str]) -> str:
        code = match[1]
        if code in ESCAPES:
            return ESCAPES[code]
        if len(code) > 1 and int(code[1:], 16) <= 0x10FFFF:
            return chr(int(code[1:], 16))
        here = place._replace(column=(place.column or 0) + 1 + match.start())
        raise InputError(f"unknown escape \\{quote(code)[1:-1]}: a backslash itself is written \\\\", here)

    return _ESCAPE.sub(character, text) if "\\" in text else text
