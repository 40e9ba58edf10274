"""Finding, reading and writing files."""

import os
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import TextIOWrapper
from typing import BinaryIO, TextIO, cast

from fslogic.formats.held import Held
from fslogic.formats.registry import FOLDER_ENDINGS, is_table
from fslogic.model.errors import InputError
from fslogic.model.places import Place

STDIN = "-"

_BLOCK = 2**16
_drafts: set[str] = set()
_records: dict[object, set[str]] = {}


def display_name(path: str) -> str:
    """The file as places name it."""
    return path.name if isinstance(path, Held) else "<stdin>" if path == STDIN else path


def suffix(path: str) -> str:
    """The extension in lower case, apart from `.gz`."""
    return os.path.splitext(path.lower().removesuffix(".gz"))[1]


def expand_inputs(sources: Iterable[str]) -> list[str]:
    """The sources, with each folder replaced by the documents below it, in order. Hidden ones are left out.

    Tables count only where there is no other document, since those beside a corpus mostly hold something else.
    """
    expanded: list[str] = []

    def unlisted(error: OSError) -> None:
        # The folder stays among the inputs, so that reading it reports the fault.
        expanded.append(error.filename)

    for source in sources:
        if source == STDIN or not os.path.isdir(source):
            expanded.append(source)
            continue
        found: list[str] = []
        for folder, folders, names in os.walk(source, onerror=unlisted):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            found += [os.path.join(folder, name) for name in names if name[0] != "."]
        documents = [path for path in found if suffix(path) in FOLDER_ENDINGS]
        expanded += sorted(documents or filter(is_table, found)) or [source]
    return expanded


@contextmanager
def files_read() -> Iterator[set[str]]:
    """Gathers the paths of the files that this process reads during the block."""
    key = object()
    _records[key] = set()
    try:
        yield _records[key]
    finally:
        del _records[key]


def note_read(*paths: str) -> None:
    """Every reader tells of its files here, so that none of them is overwritten."""
    for record in list(_records.values()):
        record.update(["/dev/stdin" if path == STDIN else os.path.abspath(path) for path in paths])


def same_file(one: str, other: str) -> bool:
    """Whether two paths lead to one file, through whatever links."""
    try:
        return os.path.samefile(one, other)
    except (OSError, ValueError):
        return False


class Blocks:
    """The bytes of a file or of standard input, unpacked if they are gzip. `consumed` counts those on disk."""

    def __init__(self, path: str, name: str | None = None) -> None:
        self.path, self.name = path, name or display_name(path)
        self.consumed = 0

    def __iter__(self) -> Iterator[bytes]:
        note_read(self.path)
        try:
            with ExitStack() as stack:
                if isinstance(self.path, Held):
                    stream = self.path.blocks()
                else:
                    file = sys.stdin.buffer if self.path == STDIN else stack.enter_context(open(self.path, "rb"))
                    stream = iter(lambda: file.read(_BLOCK), b"")
                block = self._read(stream)
                if block.startswith(b"\x1f\x8b"):
                    yield from self._unpack(block, stream)
                    return
                while block:
                    yield block
                    block = self._read(stream)
        except (OSError, ValueError) as error:
            raise InputError(self._reason(error), Place(self.name)) from None
        except zlib.error:
            raise InputError("the gzip file is damaged", Place(self.name)) from None

    def _reason(self, error: Exception) -> str:
        if isinstance(error, FileNotFoundError):
            return "no such file"
        if os.path.isdir(self.path):  # Windows raises a PermissionError for it
            if expand_inputs([self.path]) == [self.path]:
                return f"this folder holds no file that ends in {', '.join(FOLDER_ENDINGS)}, .csv or .tsv"
            return "this is a folder, where a file is needed"
        return f"cannot be read: {_cause(error)}"

    def _read(self, stream: Iterator[bytes]) -> bytes:
        block = next(stream, b"")
        self.consumed += len(block)
        return block

    def _unpack(self, block: bytes, stream: Iterator[bytes]) -> Iterator[bytes]:
        while block:
            member = zlib.decompressobj(wbits=31)
            while not member.eof:
                block = block or self._read(stream)
                unpacked = member.decompress(block, _BLOCK)
                if unpacked:
                    yield unpacked
                elif not block and not member.eof:
                    raise InputError("the gzip file is cut short", Place(self.name))
                block = member.unconsumed_tail
            block = (member.unused_data or self._read(stream)).lstrip(b"\0")


def _cause(error: Exception) -> str:
    return (error.strerror if isinstance(error, OSError) and error.strerror else str(error)).lower()


@contextmanager
def _packed(stream: BinaryIO, path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    if not os.fspath(path).lower().endswith(".gz"):
        yield stream
        return
    from gzip import GzipFile

    # Without a name and a time, equal content gives equal bytes.
    with GzipFile("", "wb", 6, stream, mtime=0) as packing:
        yield cast(BinaryIO, packing)


@contextmanager
def whole_bytes(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file to write, which takes the place of `path` only if the block ends without an exception.

    A name that ends in `.gz` gets gzip.
    """
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.part")
    _drafts.add(draft)
    try:
        mode = os.stat(path).st_mode if os.path.exists(path) else None
        if mode is not None and not stat.S_ISREG(mode):
            with open(path, "wb") as stream, _packed(stream, path) as content:
                yield content
            return
        # To replace a file takes only the right to its folder, and a superuser has every right.
        if mode is not None and not (mode & 0o222 and os.access(path, os.W_OK)):
            raise InputError("this file is read-only: write to another file", Place(os.fspath(path)))
        with open(draft, "xb") as stream:
            with _packed(stream, path) as content:
                yield content
            stream.flush()
            os.fsync(stream.fileno())
        if mode is not None:
            os.chmod(draft, stat.S_IMODE(mode))
        os.replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot be written: {_cause(error)}", Place(os.fspath(path))) from None
    finally:
        with suppress(OSError):
            os.unlink(draft)
        _drafts.discard(draft)


def discard_drafts() -> None:
    """Remove the files that are still being written, before an exit that will not wait for their writers."""
    for draft in list(_drafts):
        with suppress(OSError):
            os.unlink(draft)


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """The same for text, in UTF-8."""
    with whole_bytes(path) as stream:
        text = TextIOWrapper(stream, "utf-8", "backslashreplace", newline="\n")
        try:
            yield text
        finally:
            text.detach()
