"""Structures as CSV: a column for each feature, and in each cell a value in the notation."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat

from fslogic.model.printing import show_name
from fslogic.model.values import ABSENT, And, Binary, Structure, Symbol, Value, all_of

#: The column that holds the type, and whatever else a description says beside its features.
TYPE_COLUMN = "(type)"

_MOST_KNOWN = 10_000
_is_number = re.compile(r"-[0-9]+(\.[0-9]+)?").fullmatch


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
