"""The files that a run reads, and the one that it writes: whole or not at all, and never in place of those."""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from urllib.parse import quote

from fslogic.formats.encoding import read_text
from fslogic.formats.files import Blocks, expand_inputs, files_read, same_file, whole_bytes, whole_file
from fslogic.formats.registry import of_output
from fslogic.model.errors import InputError
from fslogic.model.options import Options
from fslogic.model.places import Place

__all__ = ["files_read", "guarded", "of_output", "read_text", "whole_bytes", "whole_file"]


@contextmanager
def guarded(path: str, named: Sequence[str], options: Options, spared: str = "") -> Iterator[None]:
    """Refuses to write `path` if it is a named input other than `spared`, or a file that the work turns out to read."""
    if not os.path.isfile(path) or same_file(path, "/dev/stdin" if spared == "-" else spared):
        yield
        return
    _refuse(path, [*expand_inputs(named), *(source.rpartition("#")[0] for source in named)])
    with files_read() as read:
        yield
        if _is_named_in(path, list(read)):
            _follow_tokens(named, options)
    _refuse(path, read)


def _follow_tokens(named: Sequence[str], options: Options) -> None:
    """Read what the tokens of the inputs point to, which not every command does."""
    from fslogic.formats.sources import Reader, is_document

    reader = Reader(options, named, tokens=True)
    for source in filter(os.path.isfile, expand_inputs(named)):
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
