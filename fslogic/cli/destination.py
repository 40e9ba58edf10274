"""The file of `-o`. It is written whole or not at all, and never in place of a file that the run reads."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import BinaryIO

from fslogic.api.files import guarded, whole_bytes, whole_file
from fslogic.cli.run import Run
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
        guard = guarded(self.path, self._named, self._run.options)
        with suppress(_NoResult), whole_file(self.path) as file, guard, self._run.redirected(file):
            code = work()
            if code and file.seekable() and not file.tell():
                raise _NoResult
            self._keep_after_failure(self.path, code)
        return code

    def document(self, source: str, work: Callable[[BinaryIO], int]) -> int:
        """Let the work write a new version of the document `source`, which may take the place of the old one."""
        assert self.path is not None
        guard = guarded(self.path, self._named, self._run.options, spared=source)
        with suppress(_NoResult), whole_bytes(self.path) as file, guard:
            code = work(file)
            self._keep_after_failure(self.path, code)
        return code

    def _keep_after_failure(self, path: str, code: int) -> None:
        if code == _FAILED and os.path.isfile(path):
            self._run.note("the run failed, so this file is left as it was", place=Place(path))
            raise _NoResult
