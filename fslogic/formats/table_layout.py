"""How a table lies in its file: the separator, and the header below any title."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from statistics import median_low

from fslogic.formats.sizes import MAX_ELEMENT_BYTES
from fslogic.formats.tables import NAME_HEADINGS, SIGNS, TYPE_COLUMN
from fslogic.model.errors import InputError
from fslogic.model.places import Place

#: The line at which a record starts, and its cells.
Record = tuple[int, list[str]]

#: How many lines or records tell the layout.
SAMPLE = 60
#: The first line by which Excel is told the separator.
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)


def records(lines: Iterable[str], separator: str, file: str) -> Iterator[Record]:
    """Each record. A quotation mark that is out of place ends the reading, since it hides where the next one starts."""
    padding = re.compile(rf'(?<=")[ ]+(?={re.escape(separator)}|$)')

    def tidied() -> Iterator[str]:
        for line in lines:
            if len(line) > csv.field_size_limit():
                csv.field_size_limit(MAX_ELEMENT_BYTES)
            # Spaces after a closing quotation mark, which has an odd number of them before it.
            yield padding.sub(lambda m: m[0] * (m.string.count('"', 0, m.start()) % 2), line) if '" ' in line else line

    reader, start = csv.reader(tidied(), delimiter=separator, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        message = 'a cell that starts with " has to end with one, and a " inside it is written twice'
        raise InputError(message, Place(file, start)) from None


def separator_of(lines: Sequence[str], usual: str) -> str:
    """The separator that parts most of these lines into equally many cells. `usual` is that of the file's ending."""
    if told := lines and _SEPARATOR_LINE.fullmatch(lines[0].rstrip("\n")):
        return told[1]

    def fit(separator: str) -> tuple[int, int]:
        widths = Counter[int]()
        with suppress(InputError):
            for _, cells in records(lines, separator, ""):
                widths[len(cells)] += len(cells) > 1
        return max([(rows, width) for width, rows in widths.items() if rows], default=(0, 0))

    best = max([usual, "\t", ";", ","], key=fit)
    # A bar also stands in cells, between alternatives.
    return "|" if fit("|")[0] > 2 * fit(best)[0] and "|" in lines[0] + lines[min(2, len(lines) - 1)] else best


def header_of(found: Sequence[Record]) -> tuple[Record, list[Record]]:
    """Of the first records that are not empty, the header and the titles above it.

    A title has one cell, or fewer than a header that starts with the heading of names, or half as many as the rows.
    """
    if found[0][1][0].lower() == "sep=" or _SEPARATOR_LINE.fullmatch(found[0][1][0]):
        found = found[1:] or found
    filled = [[at for at, cell in enumerate(cells) if cell.strip()] for _, cells in found]
    left = min(each[0] for each in filled)
    # The corner above the names may be empty.
    sizes = [len({left, *each}) for each in filled]
    chosen = None
    for at, (_, cells) in enumerate(found[:10]):
        if any(cell.strip() in SIGNS for cell in cells[filled[at][0] + 1 :]):
            break
        first = cells[filled[at][0]].strip().lower()
        if sizes[at] > max(sizes[:at], default=1):
            if first in (*NAME_HEADINGS, TYPE_COLUMN):
                chosen = at
                break
            if chosen is None or 2 * sizes[chosen] <= min(sizes[at], median_low(sizes[at:])):
                chosen = at
    return found[chosen or 0], list(found[: chosen or 0])
