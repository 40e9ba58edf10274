"""Files in the notation: a description on each line, or declarations."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from fslogic.formats import fsl, notation, sizes
from fslogic.formats.entries import Entry
from fslogic.formats.sizes import MAX_ELEMENT_BYTES, MAX_ELEMENTS
from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError
from fslogic.model.places import Place
from fslogic.model.values import Value

if TYPE_CHECKING:
    from fslogic.formats.request import Request

_IGNORED = re.compile(r""""(?:[^"\\]++|\\.)*+"?|'(?:[^'\\]++|\\.)*+'?|\#(?![\w']).*|\.\.<|<\.\.""")
_BLANK = re.compile(r"\s*(?:#(?![\w']).*)?")
_DECLARATION = re.compile(r"\s*(?:type|alias)\s+[^\s\[|&]")


def write(values: Iterable[Value]) -> Iterator[str]:
    return (f"{value}\n" for value in values)


def declarations(requests: Sequence[Request]) -> Declarations:
    (request,) = requests
    return fsl.parse_fsl(request.text.read(declarations=True), request.text.name)


def read(request: Request) -> Iterator[Entry]:
    """A description on each line, which goes on over the next ones while a bracket is open."""
    text, progress = request.text, request.progress
    if request.identifier is not None:
        message = f"a file in the notation has no ids, so '#{request.identifier}' names nothing"
        raise InputError(message, Place(text.name))
    pending: list[str] = []
    first = depth = reported = size = parts = 0
    lines = enumerate(text.lines(), 1)
    for number, line in lines:
        if not pending and _BLANK.fullmatch(line):
            continue
        if not first and _DECLARATION.match(line):
            rest: Iterator[str] = (f"{each}\n" for _, each in itertools.chain([(number, line)], lines))
            rest = sizes.bounded(rest, "this declaration", sizes.DECLARATION_START, Place(text.name, number))
            fsl.parse_fsl("\n" * (number - 1) + "".join(rest), text.name)
            break
        first = first if pending else number
        pending.append(line)
        marks = _IGNORED.sub("", line)
        closed = sum(map(marks.count, "]>})"))
        depth += sum(map(marks.count, "[<{(")) - closed
        if depth <= 0:
            yield Entry(notation.parse("\n".join(pending), text.name, first), None, Place(text.name, first))
            pending, depth, size, parts = [], 0, 0, 0
        else:
            # A line that neither brings a part nor ends one counts too, since it has to be held.
            size, parts = size + len(line) + 1, parts + (sizes.parts_in(marks) or not closed)
            if size > MAX_ELEMENT_BYTES or parts > MAX_ELEMENTS:
                refusal = sizes.too_long if size > MAX_ELEMENT_BYTES else sizes.too_many_parts
                raise refusal("this description", Place(text.name, first))
        if progress and text.blocks.consumed > reported:
            progress(text.blocks.consumed - reported)
            reported = text.blocks.consumed
    if pending:
        yield Entry(notation.parse("\n".join(pending), text.name, first), None, Place(text.name, first))
