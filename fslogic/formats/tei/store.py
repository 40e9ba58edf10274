"""Batches of records: the recent ones in memory, the others in a temporary file that has no name."""

import pickle
import weakref
import zlib
from collections import OrderedDict
from typing import IO

from fslogic.formats.tei.records import Record
from fslogic.model.errors import InputError

#: How many bytes of XML the batches in memory may stand for.
BYTES_IN_MEMORY = 6 * 2**20


def no_room(error: Exception) -> InputError:
    return InputError(f"a large document needs room for temporary files ({error}): set TMPDIR to a folder that has it")


class Store:
    def __init__(self) -> None:
        self._sizes: list[int] = []
        self._recent: OrderedDict[int, list[Record]] = OrderedDict()
        self._held = 0
        self._written: dict[int, tuple[int, int]] = {}
        self._file: IO[bytes] | None = None

    def add(self, batch: list[Record], size: int) -> int:
        """Keep the records of this many bytes of XML, and give the number to ask for them by."""
        self._sizes.append(size)
        self._hold(len(self._sizes) - 1, batch)
        return len(self._sizes) - 1

    def get(self, number: int) -> list[Record]:
        if number in self._recent:
            self._recent.move_to_end(number)
            return self._recent[number]
        assert self._file is not None
        start, length = self._written[number]
        self._file.seek(start)
        kinds, rows = pickle.loads(zlib.decompress(self._file.read(length)))
        batch: list[Record] = list(map(tuple.__new__, kinds, rows))
        self._hold(number, batch)
        return batch

    def _hold(self, number: int, batch: list[Record]) -> None:
        self._recent[number] = batch
        self._held += self._sizes[number]
        while self._held > BYTES_IN_MEMORY and len(self._recent) > 2:
            oldest, records = self._recent.popitem(last=False)
            self._held -= self._sizes[oldest]
            if oldest not in self._written:
                self._write(oldest, records)

    def _write(self, number: int, batch: list[Record]) -> None:
        # Plain tuples pickle several times faster than named ones.
        packed = zlib.compress(pickle.dumps((list(map(type, batch)), list(map(tuple, batch))), 5), 1)
        try:
            if self._file is None:
                import tempfile

                self._file = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            self._written[number] = self._file.seek(0, 2), len(packed)
            self._file.write(packed)
            self._file.flush()
        except OSError as error:
            raise no_room(error) from None
