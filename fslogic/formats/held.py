"""Inputs that are not paths: a text, an open file, a tree, or descriptions."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any, Self

from fslogic.model.errors import InputError
from fslogic.model.places import Place
from fslogic.model.values import Value

_BLOCK = 2**16
_IN_MEMORY = 2**23
_TDL = re.compile(rb"(?:\s|;[^\r\n]*+|#\|(?s:.*?)\|#)*+(?::begin|:include|%\(|[^\s:#]++\s*+:[=+<])")


class Held(str):
    """An input kept in memory or in a temporary file. As a `str` that names no file, it goes wherever a path does."""

    #: How places name it.
    name: str
    #: The file that it came from. Without one, it has no folder of its own: addresses start from the working one.
    file: str | None
    #: The name of its format, where its own name and its look do not have to tell.
    format_name: str | None = None
    #: Whether it came as text. Its bytes are then UTF-8, whatever encoding it declares.
    decoded = True
    content: IO[bytes]

    def __new__(cls, name: str, file: str | None = None) -> Self:
        self = super().__new__(cls, f"<input {os.urandom(8).hex()}>")
        self.name, self.file = name, file
        return self

    def __str__(self) -> str:
        """Its file, or else its name in a form that no file is taken for."""
        return self.file or f"<{self.name.strip('<>')}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """It is pickled as a part of keys, which have to stay equal. Its content never leaves this process."""
        return str, (self[:],)

    def blocks(self) -> Iterator[bytes]:
        done = 0
        while block := (self.content.seek(done), self.content.read(_BLOCK))[1]:
            done += len(block)
            yield block

    def looks_like_tdl(self) -> bool:
        return bool(_TDL.match(next(self.blocks(), b"").removeprefix(codecs.BOM_UTF8)))


class HeldValues(Held):
    """Descriptions that a program gives in place of a file."""

    format_name = "notation"
    values: list[Value]


def of_values(values: list[Value]) -> HeldValues:
    held = HeldValues("<structures>")
    held.content, held.values = io.BytesIO(), values
    return held


def _encoded(text: str | bytes) -> bytes:
    return text.encode(errors="surrogatepass") if isinstance(text, str) else text


def of_text(text: str | bytes, format: str | None = None) -> Held:
    held = Held("<text>")
    held.content, held.decoded, held.format_name = io.BytesIO(_encoded(text)), isinstance(text, str), format
    return held


def of_open_file(stream: Any) -> Held:
    """What is left to read in a file, which stays open. It is copied at once, so the caller may close it."""
    import tempfile
    import weakref

    name = getattr(stream, "name", None)
    name = os.fsdecode(name) if name and isinstance(name, str | bytes | os.PathLike) else "<file>"
    held = Held(name)
    with suppress(AttributeError, OSError, ValueError):
        # A member of an archive has a name too, which says nothing about the disk.
        held.file = name if os.path.samestat(os.fstat(stream.fileno()), os.stat(name)) else None
    held.content = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
    weakref.finalize(held, held.content.close)
    read, line = stream.readline if isinstance(stream, io.TextIOBase) else stream.read, 1
    try:
        while piece := read(_BLOCK):
            held.decoded, data = isinstance(piece, str), _encoded(piece)
            held.content.write(data)
            line += data.count(b"\n")
    except UnicodeDecodeError as error:
        message = f"this is not in the encoding {error.encoding}, which the file was opened with: open it with 'rb'"
        raise InputError(message, Place(name, line + error.object.count(b"\n", 0, error.start))) from None
    except Exception as error:  # Each kind of archive and stream has errors of its own.
        raise InputError(f"cannot be read: {error}", Place(name)) from error
    return held
