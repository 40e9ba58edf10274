"""CSV and TSV files, in which each row is a closed structure.

A table is read twice, since what a `0` means depends on its whole column.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import IO, TYPE_CHECKING

from fslogic.formats import notation, table_layout
from fslogic.formats.entries import Entry
from fslogic.formats.files import suffix
from fslogic.formats.table_layout import Record
from fslogic.formats.tables import DASHES, NAME_HEADINGS, SIGNS, TYPE_COLUMN, is_risky, looks_like_several
from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding, near_miss
from fslogic.model.labels import canonical
from fslogic.model.limits import check_time, deep
from fslogic.model.places import Place
from fslogic.model.printing import WORD_CHARACTER
from fslogic.model.values import Value

if TYPE_CHECKING:
    from fslogic.formats.request import Request

_IN_MEMORY = 2**24
_BINARY = {text: v.Binary(truth) for text, truth in (SIGNS | {"true": True, "false": False}).items()}
_QUOTED = re.compile(r"""(?<!\\)"(?:[^"\\]|\\.)*+"|(?<!\\)'(?:[^'\\]|\\.)*+'""")
_COMMENT = re.compile(rf"#(?!{WORD_CHARACTER}|')")
_NEGATIVE = re.compile(rf"^[{DASHES}](?=[0-9.]+$)")
_is_word = re.compile(f"{WORD_CHARACTER}+").fullmatch
#: What fslogic writes for a feature, and nobody for a name.
_is_no_name = re.compile(r'".*"|\(@.*\)|true|false|').fullmatch
_is_error = re.compile(r"#(?:N/A|(?:DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!|NAME\?|ERROR!)").fullmatch
#: Letters that keyboards give in place of those of the IPA.
_LOOKALIKES = str.maketrans({"g": "\u0261", ":": "\u02d0", "'": "\u02bc", "\u0361": None, "\u035c": None})


def read(request: Request) -> Iterator[Entry | Finding]:
    text = request.text
    with SpooledTemporaryFile(_IN_MEMORY, "w+", encoding="utf-8", errors="surrogatepass", newline="\n") as spool:
        for line in text.lines():
            spool.write(line + "\n")
        items: Iterable[TableRow | Finding] = _Sheet(spool, text.name).items()
        if request.identifier is not None:
            items = list(items)
            rows = [item for item in items if isinstance(item, TableRow)]
            places = {rows[at].place for at in named(request.identifier, [row.id for row in rows], Place(text.name))}
            items = [item for item in items if item.place in places]
        for item in items:
            if request.trail:
                for doubt in [item] if isinstance(item, Finding) else item.doubts():
                    request.trail.doubt(doubt)
            yield item
    if request.progress:
        request.progress(text.blocks.consumed)


def named(name: str, names: Sequence[str | None], place: Place) -> list[int]:
    """The positions that have this name, or else one that differs only in Unicode normalization."""
    found = [at for at, each in enumerate(names) if each == name]
    if found := found or [at for at, each in enumerate(names) if each and _composed(each) == _composed(name)]:
        return found
    known = list(filter(None, names))
    if not known:
        how = f"a table has them in a first column whose heading is empty, {', '.join(NAME_HEADINGS[1:])}"
        raise InputError(f"nothing here has a name or an id, so '{name}' names nothing: {how}", place)
    alike = next((each for each in known if each.translate(_LOOKALIKES) == name.translate(_LOOKALIKES)), None)
    hint = near_miss(name, known)
    if alike:
        hint = f"did you mean '{alike}', which is {' '.join(f'U+{ord(letter):04X}' for letter in alike)}?"
    raise InputError(f"nothing here is named '{name}'" + (f"; {hint}" if hint else ""), place)


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)


@lru_cache(maxsize=8192)
@deep
def _parsed(text: str) -> Value | None:
    """What the whole text spells in the notation, without places, since many cells share it."""

    def placeless(part: Value) -> Value:
        part = replace(part, place=None) if part.place else part
        return replace(part, sites=None) if isinstance(part, v.Structure) else part

    if not ("#" in text and _COMMENT.search(_QUOTED.sub("''", text))):
        with suppress(InputError):
            return v.rewrite(notation.parse(text, part=True), placeless)
    return None


def _value(text: str) -> Value:
    if not text:
        return v.ABSENT
    return _BINARY.get(text) or _parsed(_NEGATIVE.sub("-", text)) or v.Symbol(text, spelling=text)


def _name(text: str) -> str:
    """A heading or the name of a row, without the quotes or parentheses that protect it."""
    if text[:1] == "(" and text[-1] == ")" and is_risky(text[1:-1]):
        return text[1:-1]
    quoted = _parsed(text) if text[:1] == "'" == text[-1] else None
    return quoted.value if isinstance(quoted, v.Symbol) else text


def _letters(column: int) -> str:
    """A column as spreadsheets call it."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


class _Sheet:
    """The columns of a table, and what their cells mean."""

    def __init__(self, spool: IO[str], file: str) -> None:
        self._spool, self.file = spool, file
        spool.seek(0)
        tabbed = suffix(file) in (".tsv", ".tab") or (suffix(file) != ".csv" and "\t" in spool.readline())
        self._separator = "\t" if tabbed else ","
        self._titles: list[Record] = []
        self._header = self._own_header()
        #: Whether fslogic could have written this very text. Each 0 in it is then a number.
        self._own = self._header is not None
        if not self._own:
            spool.seek(0)
            self._separator = table_layout.separator_of(list(islice(spool, table_layout.SAMPLE)), self._separator)
            if first := list(
                islice((each for each in self._records() if "".join(each[1]).strip()), table_layout.SAMPLE)
            ):
                self._header, self._titles = table_layout.header_of(first)
        self._headings = [cell if self._own else cell.strip() for cell in self._header[1]] if self._header else []
        self.features: dict[int, str] = {}
        self.names: int | None = None
        self._types: int | None = None
        #: For each column, the cells that have a meaning of their own there.
        self._special: dict[int, dict[str, Value]] = {}
        spool.seek(0)
        self._quoted = {at for at, line in enumerate(spool, 1) if line.startswith('""') and not line.strip('",\t\n')}
        self._survey()
        self.key = repr((self.features, self._types, self._special))

    def _records(self) -> Iterator[Record]:
        self._spool.seek(0)
        return table_layout.records(self._spool, self._separator, self.file)

    def _own_header(self) -> Record | None:
        """The first line, if the table is as fslogic writes one without names: full rows of the notation."""
        with suppress(InputError):
            found = self._records()
            _, headings = header = next(found, (1, []))
            if not headings or not all(each and each == each.strip() for each in headings):
                return None
            if looks_like_several(headings):
                return None
            like_names = headings[0].lower() in NAME_HEADINGS
            for _, cells in found:
                if len(cells) != len(headings) or (like_names and not _is_no_name(cells[0])):
                    return None
                if not all(map(_is_own, cells)):
                    return None
            return header
        return None

    def _body(self) -> Iterator[Record]:
        """The rows below the header, with the spaces around their cells taken off."""
        for line, cells in self._records():
            if line % 1000 == 0:
                check_time()
            if self._header and line > self._header[0]:
                cells = [cell.strip() for cell in cells]
                if self._own or (any(cells) and (cells != self._headings or len(cells) == 1)):
                    yield line, cells

    def _survey(self) -> None:
        headings = self._headings
        #: For each column, its different cells, up to the first that is neither binary nor 0.
        seen: list[set[str]] = [set() for _ in headings]
        undecided = set(range(len(headings)))
        filled: set[int] | None = None
        for _, cells in self._body():
            if self._own and filled != set() and any(cells):
                filled = {at for at in (range(len(cells)) if filled is None else filled) if cells[at]}
            for at in [at for at in undecided if at < len(cells) and cells[at] not in seen[at]]:
                seen[at].add(cells[at])
                if cells[at].lower() not in (*_BINARY, "0", ""):
                    undecided.remove(at)
        self._always_filled = bool(filled)
        used = [at for at, heading in enumerate(headings) if heading or seen[at] - {""}]
        if used and not self._own and headings[used[0]].lower() in NAME_HEADINGS:
            self.names = used.pop(0)
        taken: dict[str | None, int] = {}
        for at in filter(headings.__getitem__, used):
            name = None if headings[at] == TYPE_COLUMN else _name(headings[at])
            if taken.setdefault(name, at) != at:
                columns = f"columns {_letters(taken[name])} and {_letters(at)}"
                message = f"the {columns} have the same heading, '{headings[at]}': rename or remove one"
                raise InputError(message, Place(self.file, self._header and self._header[0]))
            if name is None:
                self._types = at
                continue
            self.features[at] = name
            special = self._special[at] = {}
            if at in undecided:
                # Spreadsheets and pandas spell binary values their own way.
                for text in sorted(seen[at] - {*_BINARY, "0", ""}):
                    special[text] = v.Binary(text.lower() == "true", spelling=text)
                if not self._own:
                    special["0"] = v.ABSENT
        self._width = max([*taken.values(), self.names or 0]) + 1
        self._known = {*taken.values(), self.names}

    def items(self) -> Iterator[TableRow | Finding]:
        for line, cells in self._titles:
            if self.names is None or sum(map(bool, map(str.strip, cells))) > 1:
                message = f"this is taken for a title, and line {self._header and self._header[0]} for the header"
                yield Finding.of("table-title", message, Place(self.file, line))
        first_lines: dict[str, int] = {}
        for line, cells in self._body():
            place, name = Place(self.file, line), None
            if self._own and not any(cells) and not self._is_meant(line):
                yield Finding("ragged-row", "note", "this empty row is skipped", place, hint='"" in each cell keeps it')
                continue
            if self.names is not None and self.names < len(cells):
                name, cells[self.names] = _name(cells[self.names]) or None, ""
            if name and (first := first_lines.setdefault(_composed(name), line)) != line:
                yield Finding.of("duplicate-id", f"the row at line {first} is named '{name}' too", place)
            row = f"the row '{name}'" if name else "this row"
            if name and self.features and not any(cells):
                hint = "if it is a caption or a remark, remove it"
                yield Finding.of("ragged-row", f"{row} has no values, so it has no feature", place, hint=hint)
            elif len(cells) < self._width:
                message = f"{row} has {len(cells)} of {self._width} cells; the last features are read as absent"
                yield Finding.of("ragged-row", message, place, hint="a cell that is left out shifts those after it")
            yield TableRow(self, (*cells, *[""] * (self._width - len(cells))), name, place)

    def _is_meant(self, line: int) -> bool:
        """Whether an empty row stands for a structure. fslogic quotes its cells, but release 0.1 did not."""
        return line in self._quoted or not self._always_filled

    def structure(self, cells: Sequence[str], place: Place) -> Value:
        special = self._special
        features = {name: special[at].get(cells[at]) or _value(cells[at]) for at, name in self.features.items()}
        kind = "" if self._types is None else cells[self._types]
        said = (None if _is_word(kind) or _QUOTED.fullmatch(kind) else _parsed(kind)) if kind else None
        if said is None:
            parts: list[Value] = [v.Structure(_name(kind) if kind else None, v.Features(features), place=place)]
        else:
            parts = _beside(said, features, place)
        parts += self.faults(cells, place)
        value = parts[0] if len(parts) == 1 else v.And(tuple(parts), place=place)
        return canonical(value) if value.has_labels else value

    def faults(self, cells: Sequence[str], place: Place) -> Iterator[v.Malformed]:
        if len(cells) > len(self._known - {None}):
            for at in [at for at, cell in enumerate(cells) if cell and at not in self._known][:1]:
                message = f"column {_letters(at)} has no heading, so '{cells[at]}' belongs to no feature"
                hint = f"a cell that holds '{self._separator}' needs double quotes" if at >= self._width else None
                yield v.Malformed("malformed", message, hint, place=place)
        joined = "".join(cells)
        for cell in filter(_is_error, cells) if "#" in joined else ():
            yield v.Malformed("malformed", f"{cell} is the error of a spreadsheet's formula, and no value", place=place)
        if "\n" in joined and any("\n" in cell and self._separator in cell and not _parsed(cell) for cell in cells):
            message = "a cell runs over several lines, and takes in what look like rows"
            yield v.Malformed("malformed", message, 'a " may be missing at its end', place=place)


@lru_cache(maxsize=8192)
def _is_own(cell: str) -> bool:
    return not cell or (cell == cell.strip() and not is_risky(cell) and cell not in SIGNS and bool(_parsed(cell)))


def _beside(said: Value, features: dict[str, Value], place: Place) -> list[Value]:
    """The conjuncts of a row whose type column holds a description. That may give the type, or be the whole row."""
    first, *rest = said.items if isinstance(said, v.And) and said.items else (said,)
    if isinstance(first, v.Structure) and not first.features:
        return [v.Structure(first.type, v.Features(features), place=place), *rest]
    written = v.Features({name: value for name, value in features.items() if value is not v.ABSENT})
    return [replace(said, place=place), *[v.Structure(None, written, place=place)] * bool(written)]


class TableRow(Entry):
    """A row, whose structure is built when it is asked for. Rows with the same cells have one shape."""

    __slots__ = ("_cells", "_table")

    closure = "closed"

    def __init__(self, table: _Sheet, cells: tuple[str, ...], name: str | None, place: Place) -> None:
        super().__init__(v.ABSENT, name, place)
        self._table, self._cells = table, cells

    @property
    def value(self) -> Value:
        if self._value is v.ABSENT:
            self._value = self._table.structure(self._cells, self._place)
        return self._value

    @property
    def caption(self) -> str | None:
        return self.id and f"the row {self.id}"

    @property
    def may_have_name(self) -> bool:
        """Whether its table has a column of names."""
        return self._table.names is not None

    def doubts(self) -> list[Finding]:
        """Its faults as warnings, for the commands that give no verdict."""
        faults = self._table.faults(self._cells, self._place)
        return [Finding(fault.code, "warning", fault.message, self._place, hint=fault.hint) for fault in faults]

    def shape(self) -> tuple[Hashable, Sequence[str]]:
        return (self._table.key, self._cells), ()
