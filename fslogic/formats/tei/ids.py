"""Where each id of a document stands. Past a fixed number, the ids move to a temporary database."""

import weakref
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from fslogic.formats.tei.store import no_room

if TYPE_CHECKING:
    import sqlite3

IDS_IN_MEMORY = 100_000

_TABLE = "CREATE TABLE ids (doc, id, record, line, again, PRIMARY KEY (doc, id, record, line, again)) WITHOUT ROWID"
_REPEATED = """SELECT id, line FROM ids WHERE doc = ?1
    AND id IN (SELECT id FROM ids WHERE doc = ?1 GROUP BY id HAVING count(*) > 1) ORDER BY id, line"""


class IdIndex:
    """The ids of some documents, which share one allowance of memory."""

    def __init__(self) -> None:
        self._documents = 0
        self._in_memory: dict[Ids, int] = {}
        self._count = 0
        self._database: sqlite3.Connection | None = None

    def new_document(self) -> "Ids":
        self._documents += 1
        return Ids(self, self._documents)

    def settle(self, ids: "Ids") -> None:
        """Take note of what was added to these ids, and make room if it is needed."""
        size = len(ids.first) + len(ids.repeats)
        self._count += size - self._in_memory.get(ids, 0)
        self._in_memory[ids] = size
        if self._count > IDS_IN_MEMORY:
            for held in self._in_memory:
                held.move_to_disk()
            self._in_memory, self._count = {}, 0

    def run(self, statement: str, parameters: Any, many: bool = False) -> "sqlite3.Cursor":
        import sqlite3

        try:
            if self._database is None:
                self._database = sqlite3.connect("", check_same_thread=False)
                weakref.finalize(self, self._database.close)
                self._database.executescript(f"PRAGMA journal_mode = OFF; PRAGMA cache_size = -16000; {_TABLE}")
            return (self._database.executemany if many else self._database.execute)(statement, parameters)
        except sqlite3.OperationalError as error:
            raise no_room(error) from None


class Ids:
    """The ids of one document."""

    def __init__(self, index: IdIndex, number: int) -> None:
        self._index, self._number = index, number
        self._on_disk = False
        self.first: dict[str, tuple[int, int]] = {}
        self.repeats: dict[str, list[tuple[int, int]]] = {}

    def add(self, identifier: str, record: int, line: int) -> None:
        if identifier in self.first:
            self.repeats.setdefault(identifier, []).append((record, line))
        else:
            self.first[identifier] = record, line

    def move_to_disk(self) -> None:
        if self.first:
            rows = [(self._number, name, record, line, 0) for name, (record, line) in self.first.items()]
            rows += [(self._number, *repeat, again) for again, repeat in enumerate(self._repeated(), 1)]
            rows.sort()
            self._index.run("INSERT OR IGNORE INTO ids VALUES (?, ?, ?, ?, ?)", rows, many=True)
            self.first, self.repeats, self._on_disk = {}, {}, True

    def _repeated(self) -> list[tuple[str, int, int]]:
        return [(name, *use) for name, uses in self.repeats.items() for use in uses]

    def find(self, identifier: str, since: int = 0) -> int | None:
        """The number of the first record that holds this id, from the record `since` on."""
        if self._on_disk:
            query = "SELECT record FROM ids WHERE doc = ? AND id = ? AND record >= ? ORDER BY record LIMIT 1"
            if row := self._index.run(query, (self._number, identifier, since)).fetchone():
                return int(row[0])
        found = self.first.get(identifier)
        if found and found[0] < since:
            later = self.repeats.get(identifier, [])
            index = bisect_left(later, (since, 0))
            found = later[index] if index < len(later) else None
        return found[0] if found else None

    def duplicates(self) -> Iterator[tuple[str, int, int]]:
        """Each further use of an id, in the order of the ids: the id, its line, and the line of the first use."""
        if self._on_disk:
            self.move_to_disk()
            uses: Iterable[tuple[str, int]] = self._index.run(_REPEATED, (self._number,))
        else:
            firsts = {name: self.first[name][1] for name in self.repeats}
            uses = sorted([*firsts.items(), *[(name, line) for name, _, line in self._repeated()]])
        current, first_line = None, 0
        for identifier, line in uses:
            if identifier == current:
                yield identifier, line, first_line
            else:
                current, first_line = identifier, line
