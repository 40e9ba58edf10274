"""Structures as rows of a table: CSV with a value in the notation in each cell, or flat dicts keyed by path."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any

from fslogic.formats.sizes import MAX_ELEMENTS, past_limit
from fslogic.model.limits import deep
from fslogic.model.printing import quote, show_name
from fslogic.model.values import ABSENT, And, Binary, Structure, Symbol, Value, all_of, conjuncts, label_contents, plain

#: The column that holds the type, and whatever else a description says beside its features.
TYPE_COLUMN = "(type)"

_MOST_KNOWN = 10_000
_is_number = re.compile(r"-[0-9]+(\.[0-9]+)?").fullmatch
#: The columns for the label of a shared value, and for what is said of a structure beside its type and its features.
LABEL_COLUMN, REST_COLUMN = "(label)", "(rest)"


def csv_lines(values: Iterable[Value], columns: Sequence[str] | None = None) -> Iterator[str]:
    """The header, then a line for each value. Without `columns`, all values are read first to find them."""
    rows: Iterable[dict[str, str]] = map(_row, values, repeat({}))
    if columns is None:
        rows = list(rows)
        columns = list(dict.fromkeys(name for row in rows for name in row)) or [TYPE_COLUMN]
    header = [_inert(name) for name in columns]
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for cells in chain([header], ([row.get(name, "") for name in columns] for row in rows)):
        writer.writerow(cells)
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def _row(value: Value, known: dict[int, tuple[str, Value]]) -> dict[str, str]:
    """The cells of one row. `known` has those of values met before, which rows of one listing mostly share."""
    first, *rest = value.items if isinstance(value, And) and value.items else (value,)
    if not isinstance(first, Structure):
        return {TYPE_COLUMN: _cell(value)}
    row = {}
    if rest:
        row[TYPE_COLUMN] = _cell(all_of([Structure(first.type), *rest]))
    elif first.type is not None:
        row[TYPE_COLUMN] = show_name(first.type)
    if len(known) > _MOST_KNOWN:
        known.clear()
    for name, item in first.features.items():
        row[name] = (known.get(id(item)) or known.setdefault(id(item), (_cell(item), item)))[0]
    return row


def _cell(value: Value) -> str:
    if isinstance(value, Binary):
        return "true" if value.value else "false"
    if isinstance(value, Symbol) and value.value in ("true", "false"):
        return f"'{value.value}'"
    return "" if value == ABSENT else _inert(str(value))


def _inert(text: str) -> str:
    """The text, in parentheses if a spreadsheet would take it for a formula."""
    risky = text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n")) and not _is_number(text)
    return f"({text})" if risky else text


def _step(name: str) -> str:
    """A feature's name in a key, in single quotes if it could be taken for a path or for a column of ours."""
    return quote(name, "'") if "/" in name or name[:1] in ("", "'", "(") else name


@deep
def flat_row(root: Value) -> dict[str, Any]:
    """The cells of one description. A shared value is written out at each place, but not again inside itself."""
    contents = label_contents(root) if root.has_labels else {}
    row: dict[str, Any] = {}

    def fill(path: str, values: list[Value], around: frozenset[str]) -> None:
        if len(row) > MAX_ELEMENTS:
            raise past_limit("the row of this description has", MAX_ELEMENTS, "cells", root.place)
        labels, rest = conjuncts(values, contents)
        start = path and f"{path}/"
        if labels:
            name = "&".join(sorted(label.name for label in labels))
            row[start + LABEL_COLUMN] = name
            if name in around:
                return
            around |= {name}
        structures = [part for part in rest if isinstance(part, Structure)]
        if not structures:
            value = all_of(rest or labels[:1] or values)
            row[path or REST_COLUMN] = None if value == ABSENT else plain(value)
            return
        types = list(dict.fromkeys(part.type for part in structures if part.type is not None))
        features: dict[str, list[Value]] = {}
        for structure in structures:
            for name, part in structure.features.items():
                features.setdefault(name, []).append(part)
        if types:
            row[start + TYPE_COLUMN] = types[0]
        elif path and not features:
            row[path] = Structure()
        if others := [*map(Structure, types[1:]), *[part for part in rest if not isinstance(part, Structure)]]:
            row[start + REST_COLUMN] = all_of(others)
        for name, parts in features.items():
            if len(parts) == 1 and not (parts[0].parts or parts[0].has_labels or isinstance(parts[0], Structure)):
                row[start + _step(name)] = None if parts[0] == ABSENT else plain(parts[0])
            else:
                fill(start + _step(name), parts, around)

    fill("", [root], frozenset())
    return row
