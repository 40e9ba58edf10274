"""Files in the notation: a description on each line, or declarations."""

from __future__ import annotations

import itertools
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from fslogic.formats import fsl, notation, sizes
from fslogic.formats.entries import Entry
from fslogic.formats.sizes import MAX_ELEMENT_BYTES, MAX_ELEMENTS
from fslogic.model.declarations import NO_DECLARATIONS, Declarations
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.places import Place
from fslogic.model.values import Label, Value

if TYPE_CHECKING:
    from fslogic.formats.request import Request

_IGNORED = re.compile(r""""(?:[^"\\]++|\\.)*+"?|'(?:[^'\\]++|\\.)*+'?|\#(?![\w']).*|\.\.<|<\.\.""")
_BLANK = re.compile(r"\s*(?:#(?![\w']).*)?")
_DECLARATION = re.compile(r"\s*(?:type|add|alias|abstract)\s+[^\s\[|&]")
#: For how many characters of lines it is remembered that they parse.
_REMEMBERED = 4_000_000


class _Line(Entry):
    """A description on one line. One that repeats an earlier line is parsed only if its value is asked for."""

    __slots__ = ("_parsed", "_text")

    def __init__(self, text: str, place: Place, parsed: Value | None = None) -> None:
        self._text, self._place, self._parsed = text, place, parsed
        self.id, self._declarations = None, NO_DECLARATIONS

    @property
    def value(self) -> Value:
        if self._parsed is None:
            self._parsed = notation.parse(self._text, self._place.file, self._place.line or 1)
        return self._parsed

    def shape(self) -> tuple[Hashable, Sequence[str]]:
        return ("line", self._text), ()


def write(values: Iterable[Value]) -> Iterator[str]:
    return (f"{value}\n" for value in values)


def declarations(requests: Sequence[Request]) -> Declarations:
    (request,) = requests
    return fsl.parse_fsl(request.text.read(declarations=True), request.text.name)


def read(request: Request) -> Iterator[Entry | Finding]:
    """A description on each line, which goes on over the next ones while a bracket is open."""
    text, progress = request.text, request.progress
    if request.identifier is not None:
        message = f"a file in the notation has no ids, so '#{request.identifier}' names nothing"
        raise InputError(message, Place(text.name))
    pending: list[str] = []
    first = depth = reported = size = parts = room = 0
    known: set[str] = set()
    lines = enumerate(text.lines(), 1)
    for number, line in lines:
        if progress and text.blocks.consumed > reported:
            progress(text.blocks.consumed - reported)
            reported = text.blocks.consumed
        if not pending and line in known:
            yield _Line(line, Place(text.name, number))
            continue
        if not pending and _BLANK.fullmatch(line):
            continue
        if not first and _DECLARATION.match(line):
            rest: Iterator[str] = (f"{each}\n" for _, each in itertools.chain([(number, line)], lines))
            rest = sizes.bounded(rest, "this declaration", sizes.DECLARATION_START, Place(text.name, number))
            added = fsl.parse_fsl("\n" * (number - 1) + "".join(rest), text.name).additions
            if added and request.links:
                message, hint = "this holds no structures, and as an input its rules test nothing", "name it with --fsd"
                yield Finding("nothing-checked", "warning", message, added[0].place, hint=hint)
            break
        first = first if pending else number
        pending.append(line)
        marks = _IGNORED.sub("", line)
        closed = sum(map(marks.count, "]>})"))
        depth += sum(map(marks.count, "[<{(")) - closed
        if depth <= 0:
            value, place = notation.parse("\n".join(pending), text.name, first), Place(text.name, first)
            if isinstance(value, Label):
                message = f"{line.strip()[:40]} is read as a label, which anything fits"
                yield Finding.of("lone-label", message, place, hint="a comment needs a space after its '#'")
            yield _Line(line, place, value) if number == first else Entry(value, None, place)
            if number == first:
                known, room = (known, room - len(line) - 80) if room > 0 else (set(), _REMEMBERED)
                known.add(line)
            pending, depth, size, parts = [], 0, 0, 0
        else:
            # A line that neither brings a part nor ends one counts too, since it has to be held.
            size, parts = size + len(line) + 1, parts + (sizes.parts_in(marks) or not closed)
            if size > MAX_ELEMENT_BYTES or parts > MAX_ELEMENTS:
                refusal = sizes.too_long if size > MAX_ELEMENT_BYTES else sizes.too_many_parts
                raise refusal("this description", Place(text.name, first))
    if pending:
        yield Entry(notation.parse("\n".join(pending), text.name, first), None, Place(text.name, first))
