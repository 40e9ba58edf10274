"""The file of `-o`. It is written whole or not at all, and never in place of a file that the run reads."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import BinaryIO
from urllib.parse import quote

from fslogic.cli.run import Run
from fslogic.formats.files import Blocks, expand_inputs, files_read, same_file, whole_bytes, whole_file
from fslogic.model.errors import InputError
from fslogic.model.places import Place

_FAILED = 2


class _NoResult(Exception):
    """A command ended without a result that may replace the file it was to write."""


class Destination:
    """`path` is None for standard output. `named` are the arguments, of which any may be an input."""

    def __init__(self, path: str | None, run: Run, named: Sequence[str]) -> None:
        self.path = None if path == "-" else path
        self._run, self._named = run, named

    def results(self, work: Callable[[], int]) -> int:
        """Do the work with its results sent here, and give its exit code."""
        if self.path is None:
            return work()
        with suppress(_NoResult), whole_file(self.path) as file, self._guard(self.path), self._run.redirected(file):
            code = work()
            if code and file.seekable() and not file.tell():
                raise _NoResult
            self._keep_after_failure(self.path, code)
        return code

    def document(self, source: str, work: Callable[[BinaryIO], int]) -> int:
        """Let the work write a new version of the document `source`, which may take the place of the old one."""
        assert self.path is not None
        with suppress(_NoResult), whole_bytes(self.path) as file, self._guard(self.path, source):
            code = work(file)
            self._keep_after_failure(self.path, code)
        return code

    def _keep_after_failure(self, path: str, code: int) -> None:
        if code == _FAILED and os.path.isfile(path):
            self._run.note("the run failed, so this file is left as it was", place=Place(path))
            raise _NoResult

    @contextmanager
    def _guard(self, path: str, spared: str = "") -> Iterator[None]:
        """Refuses the named inputs before the work, and after it all that they led to."""
        if not os.path.isfile(path) or same_file(path, "/dev/stdin" if spared == "-" else spared):
            yield
            return
        _refuse(path, [*expand_inputs(self._named), *(source.rpartition("#")[0] for source in self._named)])
        with files_read() as read:
            yield
            if _is_named_in(path, list(read)):
                self._follow_tokens()
        _refuse(path, read)

    def _follow_tokens(self) -> None:
        """Read what the tokens of the inputs point to, which not every command does."""
        from fslogic.formats.sources import Reader, is_document

        reader = Reader(self._run.options, self._named, tokens=True)
        for source in filter(os.path.isfile, expand_inputs(self._named)):
            with suppress(InputError):
                deque(reader.read(source) if is_document(source) else (), 0)


def _is_named_in(path: str, files: Iterable[str]) -> bool:
    """Whether one of the files may point into this one, as a quick look at their bytes tells."""
    name = os.path.basename(os.path.realpath(path))
    marks = {os.fsencode(name), quote(os.fsencode(name)).encode()}
    for file in filter(os.path.isfile, files):
        rest = b""
        with suppress(InputError):
            for block in Blocks(file) if not file.startswith("/dev/") else ():
                # Without its zero bytes, ASCII in UTF-16 reads as ASCII.
                data = rest + block.replace(b"\0", b"")
                if any(mark in data for mark in marks):
                    return True
                rest = data[-1024:]
    return False


def _refuse(path: str, inputs: Iterable[str]) -> None:
    if any(same_file(each, path) for each in inputs):
        raise InputError("this run reads this file, which would be lost: write to another file", Place(path))
