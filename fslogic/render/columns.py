"""Structures as a table with aligned columns, for people to read."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat

from fslogic.formats.tables import TYPE_COLUMN, heading
from fslogic.model.errors import Error
from fslogic.model.printing import show_name
from fslogic.model.values import Absent, Structure, Value, walk
from fslogic.render.matrix import matrices
from fslogic.render.text import Look, cells

#: How many rows are aligned with one another. More would have to be held, and keep the reader waiting.
_PAGE = 10_000
_GAP = "  "

_Named = tuple[Value, str | None]


def table(
    values: Iterable[Value],
    columns: Sequence[str] | None = None,
    names: Iterable[str | None] | None = None,
    look: Look | None = None,
    or_matrices: bool = False,
) -> Iterator[str]:
    """A line for each description. With `or_matrices`, that is only for several flat ones whose values fit."""
    look = look or Look()
    for number, page in enumerate(_pages(zip(values, names or repeat(None), strict=False))):
        shown = [value for value, _ in page]
        if number:
            yield "\n"
        if or_matrices and not (len(page) > 1 and all(map(_is_flat, shown))):
            yield from matrices(shown, look, or_notation=True)
            continue
        lead, rest = _columns(page, columns, look)
        if or_matrices and any(_width([*lead, column]) > look.width for column in rest):
            yield from matrices(shown, look, or_notation=True)
            continue
        if look.terminal and len(rest) > 1 and _width([*lead, *rest]) > look.width:
            # What does not fit goes on below, where each row has to be found again.
            lead = lead or [_padded(["", *[str(number * _PAGE + row + 1) for row in range(len(page))]])]
        for block, part in enumerate(_blocks(lead, rest, look)):
            header, *lines = [_GAP.join(row).rstrip() for row in zip(*lead, *part, strict=True)]
            yield "\n" * bool(block) + "".join(f"{line}\n" for line in [look.paint(header, "strong"), *lines])


def _pages(rows: Iterable[_Named]) -> Iterator[list[_Named]]:
    """The rows before an error are still shown."""
    page: list[_Named] = []
    try:
        for row in rows:
            page.append(row)
            if len(page) == _PAGE:
                yield page
                page = []
    except Error:
        yield from [page] * bool(page)
        raise
    yield from [page] * bool(page)


def _is_flat(value: Value) -> bool:
    if not isinstance(value, Structure) or value.has_labels:
        return False
    return not any(
        isinstance(each, Structure) for part in value.parts for each in (walk(part) if part.parts else [part])
    )


def _row(value: Value, look: Look) -> dict[str, str]:
    """A feature that is not written has no cell, and one that is written as absent has a dot."""
    if not isinstance(value, Structure):
        return {TYPE_COLUMN: str(value)}
    row = {} if value.type is None else {TYPE_COLUMN: show_name(value.type)}
    for name, part in value.features.items():
        row[heading(name)] = ".·"[look.unicode] if isinstance(part, Absent) else str(part)
    return row


def _columns(page: list[_Named], wanted: Sequence[str] | None, look: Look) -> tuple[list[list[str]], list[list[str]]]:
    """The column of names if there are any, and the others. Each starts with its heading."""
    rows = [_row(value, look) for value, _ in page]
    headings = list(wanted or dict.fromkeys(chain.from_iterable(rows))) or [TYPE_COLUMN]
    headings.sort(key=lambda name: name != TYPE_COLUMN)
    for row in rows:
        if row.keys().isdisjoint(headings):
            row[headings[0]] = "[]"
    names = ["", *[name or "" for _, name in page]]
    found = [names, *[[name, *[row.get(name, "") for row in rows]] for name in headings]]
    lead, *rest = [_padded([*map(look.show, column)]) for column in found]
    return [lead] * any(names), rest


def _padded(column: list[str]) -> list[str]:
    widths = {text: cells(text) for text in set(column)}
    widest = max(widths.values())
    return [text + " " * (widest - widths[text]) for text in column]


def _width(columns: Sequence[list[str]]) -> int:
    return cells(_GAP.join(column[0] for column in columns))


def _blocks(lead: list[list[str]], rest: list[list[str]], look: Look) -> list[list[list[str]]]:
    """The columns in groups, each of which fits a terminal together with the `lead`."""
    blocks = [rest[:1]]
    for column in rest[1:]:
        if look.terminal and _width([*lead, *blocks[-1], column]) > look.width:
            blocks.append([])
        blocks[-1].append(column)
    return blocks
