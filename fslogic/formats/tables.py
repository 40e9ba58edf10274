"""Structures as rows of a table: CSV with a value in the notation in each cell, or flat dicts keyed by path."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, repeat
from typing import Any

from fslogic.formats.sizes import MAX_ELEMENTS, past_limit
from fslogic.model.limits import deep
from fslogic.model.printing import quote, show_name
from fslogic.model.values import ABSENT, And, Binary, Structure, Symbol, Value, all_of, conjuncts, label_contents, plain

#: The column that holds the type, and whatever else a description says beside its features.
TYPE_COLUMN = "(type)"
#: The columns for the label of a shared value, and for what is said of a structure beside its type and its features.
LABEL_COLUMN, REST_COLUMN = "(label)", "(rest)"
#: A first column with one of these headings, in any case, holds the names of the rows.
NAME_HEADINGS = ("", "id", "name", "ipa", "segment", "phoneme", "symbol")
DASHES = "-\u2010\u2011\u2012\u2013\u2014\u2015\u2212\ufe58\ufe63\uff0d"
SIGNS = {"+": True, "\uff0b": True} | dict.fromkeys(DASHES, False)

#: Where a cell lies in a structure: a path of features, and one of our columns there, or "" for the value itself.
CellKey = tuple[tuple[str, ...], str]

_MOST_KNOWN = 10_000
_is_number = re.compile(r"-[0-9]+(\.[0-9]+)?").fullmatch
_is_word_for_value = re.compile(rf"(?i:true|false)|[{DASHES}\uff0b]|[{DASHES}][0-9.]+").fullmatch


def csv_lines(
    values: Iterable[Value], columns: Sequence[str] | None = None, names: Iterable[str | None] | None = None
) -> Iterator[str]:
    """The header, then a line for each value. Without `columns`, all values are read first to find them."""
    return _lines(values, columns, names, ",")


def tsv_lines(
    values: Iterable[Value], columns: Sequence[str] | None = None, names: Iterable[str | None] | None = None
) -> Iterator[str]:
    return _lines(values, columns, names, "\t")


def _lines(
    values: Iterable[Value], columns: Sequence[str] | None, names: Iterable[str | None] | None, separator: str
) -> Iterator[str]:
    rows: Iterable[dict[str, str]] = map(_row, values, repeat({}))
    if columns is None:
        rows = list(rows)
        columns = list(dict.fromkeys(name for row in rows for name in row)) or [TYPE_COLUMN]
    if names is None and (columns[0].lower() in NAME_HEADINGS or looks_like_several(columns)):
        # In the first column, this feature would be read as the names of the rows, or as several features.
        columns = [TYPE_COLUMN, *[name for name in columns if name != TYPE_COLUMN]]
    header = [_inert(name) for name in columns]
    lines: Iterable[list[str]] = ([row.get(name, "") for name in columns] for row in rows)
    if names is not None:
        # In a table with names, a bare 0 may stand for absence.
        header = ["name", *header]
        lines = (
            [_name_cell(name or ""), *["(0)" if cell == "0" else cell for cell in cells]]
            for cells, name in zip(lines, names, strict=False)
        )
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=separator, lineterminator="\n")
    quoting = csv.writer(buffer, delimiter=separator, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for cells in chain([header], lines):
        # Spreadsheets leave empty rows between others, but without quotation marks.
        (writer if any(cells) else quoting).writerow(cells)
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def looks_like_several(headings: Sequence[str]) -> bool:
    """Whether there is just one heading, which holds what may be a separator."""
    return len(headings) == 1 and not {*headings[0]}.isdisjoint(",;|\t")


@lru_cache(maxsize=8192)
def heading(feature: str) -> str:
    """The heading of a feature's column: its name, in single quotes if it would be read as another."""
    bare = feature and feature == feature.strip() and feature.isprintable() and feature[0] not in "'("
    return feature if bare else quote(feature, "'")


def _name_cell(name: str) -> str:
    return name and (quote(name, "'") if _is_word_for_value(name) else _inert(heading(name)))


def _row(value: Value, known: dict[int, tuple[str, Value]]) -> dict[str, str]:
    """The cells of one row. `known` has those of values met before, which rows of one listing mostly share."""
    first, *rest = value.items if isinstance(value, And) and value.items else (value,)
    if not isinstance(first, Structure):
        # A word that stood alone would be the name of a type.
        return {TYPE_COLUMN: _inert(str(value)) if value.parts else f"({value})"}
    row = {}
    if rest:
        row[TYPE_COLUMN] = _cell(all_of([Structure(first.type), *rest]))
    elif first.type is not None:
        row[TYPE_COLUMN] = show_name(first.type)
    if len(known) > _MOST_KNOWN:
        known.clear()
    for name, item in first.features.items():
        row[heading(name)] = (known.get(id(item)) or known.setdefault(id(item), (_cell(item), item)))[0]
    return row


def _cell(value: Value) -> str:
    if isinstance(value, Binary):
        return "true" if value.value else "false"
    if isinstance(value, Symbol) and _is_word_for_value(value.value):
        return f"'{value.value}'"
    return "" if value == ABSENT else _inert(str(value))


def is_risky(text: str) -> bool:
    """Whether a spreadsheet would take the text for a formula."""
    return text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n")) and not _is_number(text)


def _inert(text: str) -> str:
    return f"({text})" if is_risky(text) else text


@lru_cache(maxsize=8192)
def _step(name: str) -> str:
    """A feature's name in a key, in single quotes if it could be taken for a path or for a column of ours."""
    return quote(name, "'") if "/" in name or name[:1] in ("", "'", "(") else name


def column_name(key: CellKey) -> str:
    path, column = key
    return "/".join([*map(_step, path), *[column] * bool(column)])


def flat_row(root: Value) -> dict[str, Any]:
    """The cells of one description, as plain Python values under the names of their columns."""
    return {column_name(key): None if value == ABSENT else plain(value) for key, value in flat_cells(root).items()}


@deep
def flat_cells(root: Value) -> dict[CellKey, Value]:
    """The cells of one description. A shared value is written out at each place, but not again inside itself.

    The names of types and labels are given as symbols.
    """
    contents = label_contents(root) if root.has_labels else {}
    row: dict[CellKey, Value] = {}

    def fill(path: tuple[str, ...], values: list[Value], around: frozenset[str]) -> None:
        if len(row) > MAX_ELEMENTS:
            raise past_limit("the row of this description has", MAX_ELEMENTS, "cells", root.place)
        labels, rest = conjuncts(values, contents)
        if labels:
            name = "&".join(sorted(label.name for label in labels))
            row[path, LABEL_COLUMN] = Symbol(name)
            if name in around:
                return
            around |= {name}
        structures = [part for part in rest if isinstance(part, Structure)]
        if not structures:
            row[path, "" if path else REST_COLUMN] = all_of(rest or labels[:1] or values)
            return
        types = list(dict.fromkeys(part.type for part in structures if part.type is not None))
        features: dict[str, list[Value]] = {}
        for structure in structures:
            for name, part in structure.features.items():
                features.setdefault(name, []).append(part)
        if types:
            row[path, TYPE_COLUMN] = Symbol(types[0])
        elif path and not features:
            row[path, ""] = Structure()
        if others := [*map(Structure, types[1:]), *[part for part in rest if not isinstance(part, Structure)]]:
            row[path, REST_COLUMN] = all_of(others)
        for name, parts in features.items():
            if len(parts) == 1 and not (parts[0].parts or parts[0].has_labels or isinstance(parts[0], Structure)):
                row[(*path, name), ""] = parts[0]
            else:
                fill((*path, name), parts, around)

    fill((), [root], frozenset())
    return row
