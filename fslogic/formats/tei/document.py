"""One XML file. It is parsed once, as far as anybody has asked, and its records can be had in any order."""

import os
from bisect import bisect_right
from collections.abc import Callable, Iterator

from fslogic.formats.encoding import Text
from fslogic.formats.files import STDIN
from fslogic.formats.held import Held
from fslogic.formats.tei.ids import IdIndex
from fslogic.formats.tei.markup import Marked, TreeScanner
from fslogic.formats.tei.records import Record
from fslogic.formats.tei.scanner import Scanner
from fslogic.formats.tei.shapes import Skeletons
from fslogic.formats.tei.store import Store
from fslogic.model.errors import InputError


class Document:
    """The records of one file. A fault in it is kept in `failure`, and the records before the fault stay good."""

    def __init__(self, text: Text, store: Store, index: IdIndex, skeletons: Skeletons, tokens: bool) -> None:
        self.name, self.blocks = text.name, text.blocks
        #: The real path, and the folder that relative addresses start from.
        path = text.blocks.path
        self.path = path if path == STDIN or isinstance(path, Held) else os.path.realpath(path)
        self.folder = os.path.dirname(os.path.abspath(path.file or path if isinstance(path, Held) else path))
        #: If it is a set, it gathers the ids that may have been sought in vain.
        self.missed: set[str] | None = None
        self.failure: InputError | None = None
        #: Called after each piece that was parsed.
        self.on_advance: Callable[[], None] | None = None
        self.ids = index.new_document()
        self._store, self._index = store, index
        scanning = self.name, self.ids, skeletons, tokens
        self.tree = TreeScanner(*scanning, path.markup) if isinstance(path, Marked) else None
        scanner = self.tree or Scanner(*scanning)
        self._scanner: Scanner | None = scanner
        self.headers, self.entity_files, self.outline = scanner.headers, scanner.entities.files, scanner.outline
        self._chunks = iter(text)
        self._p4: bool | None = None
        #: For each batch: the number of its first record, its number in the store, and the bytes read by its end.
        self._starts: list[int] = []
        self._batches: list[tuple[int, int]] = []
        self._count = self._unbatched = 0

    def _advance(self) -> bool:
        """Parse some more, unless the end was reached before."""
        scanner = self._scanner
        if scanner is None:
            return False
        try:
            chunk = next(self._chunks, None)
            self._unbatched += len(chunk or "")
            self._scanner = None
            scanner.feed((chunk or "").encode(errors="replace"), chunk is None)
            self._scanner = None if chunk is None else scanner
        except InputError as failure:
            self.failure, self._scanner = failure, None
        self._p4 = scanner.p4
        if self._scanner is None:
            self._chunks = iter(())
        if batch := scanner.take():
            self._starts.append(self._count)
            self._batches.append((self._store.add(batch, min(self._unbatched, 2**20)), self.blocks.consumed))
            self._count += len(batch)
            self._unbatched = 0
            self._index.settle(self.ids)
        if self.on_advance:
            self.on_advance()
        return True

    def __len__(self) -> int:
        """The number of records so far."""
        return self._count

    def finish(self) -> None:
        while self._advance():
            pass

    def require_whole(self) -> None:
        """Parse to the end, and raise the fault if there is one."""
        self.finish()
        if self.failure:
            raise self.failure

    @property
    def p4(self) -> bool:
        while self._p4 is None and self._advance():
            pass
        return bool(self._p4)

    def find(self, identifier: str) -> int | None:
        """The number of the first record that holds this id. Raises the fault that may have kept it from us."""
        found = self.ids.find(identifier)
        while (found is None or found >= self._count) and self._advance():
            found = self.ids.find(identifier)
        if (found is None or found >= self._count) and self.failure:
            raise self.failure
        if found is None and self.missed is not None:
            self.missed.add(identifier)
        return found

    def find_within(self, identifier: str, scope: int) -> int | None:
        """The number of the first record that holds this id within a scope that has begun."""
        if self.missed is not None:
            self.missed.add(identifier)
        start, ends = self.outline.starts[scope], self.outline.ends
        found = self.ids.find(identifier, start)
        while (found is None or found >= self._count) and scope not in ends and self._advance():
            found = self.ids.find(identifier, start)
        return found if found is not None and found < ends.get(scope, self._count) else None

    def record(self, number: int) -> Record:
        index = bisect_right(self._starts, number) - 1
        return self._store.get(self._batches[index][0])[number - self._starts[index]]

    def batches(self, first: int = 0, last: int | None = None) -> Iterator[tuple[int, list[Record], int]]:
        """The records from `first` to `last` in runs, each with its first number and the bytes read by its end."""
        index = max(bisect_right(self._starts, first) - 1, 0)
        while True:
            while index >= len(self._starts):
                if not self._advance():
                    return
            start, (number, consumed) = self._starts[index], self._batches[index]
            if last is not None and start > last:
                return
            skipped = max(first - start, 0)
            yield (
                start + skipped,
                self._store.get(number)[skipped : None if last is None else last + 1 - start],
                consumed,
            )
            index += 1
