"""One TDL file as the events of PyDelphin's parser, with its faults in words."""

import codecs
import os
import re
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from delphin import tdl
from delphin.exceptions import PyDelphinException, PyDelphinSyntaxError

from fslogic.formats.files import Blocks, display_name
from fslogic.formats.held import Held
from fslogic.formats.sizes import bounded
from fslogic.formats.tdl.sizes import DEFINITION_START, check_definitions, code_of
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.places import Place

_CODING = re.compile(rb"\s*;.*?coding:\s*([-\w]+)", re.IGNORECASE)
#: Catching warnings changes settings of the whole process, which two threads would restore in the wrong order.
_catching = threading.Lock()

Event = tuple[str, Any, Place]


def parsed(file: Path, encoding: str, text: str, name: str) -> tuple[list[Event], list[Finding]]:
    """The events of a file that `plain` has opened, and the warnings on it. Places give it this name."""
    events: list[tuple[str, Any, int]] = []
    try:
        with _catching, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            events.extend(tdl.iterparse(file, encoding))
    except PyDelphinSyntaxError as error:
        at = error.lineno or _last_line(events)
        if default := _default_near(text, at):
            raise InputError("default values (/ and /l) are not supported", Place(name, default)) from None
        raise InputError(_complaint(error), Place(name, at)) from None
    except (PyDelphinException, AssertionError, IndexError, KeyError, TypeError, ValueError) as error:
        # PyDelphin meets some malformed input with an assertion or a failed look-up, and with no line.
        reason = f": {error}" if isinstance(error, PyDelphinException) else ""
        place = Place(name, _last_line(events))
        raise InputError(f"the TDL at or after this line cannot be read{reason}", place) from None
    quoted = (re.search(r"quoted symbol encountered at line (\d+)", str(each.message)) for each in caught)
    message = "a 'quoted symbol is read as the name of a type"
    findings = [Finding.of("unsupported", message, Place(name, int(line[1]))) for line in quoted if line]
    return [(event, item, Place(name, line)) for event, item, line in events], findings


def _last_line(events: list[tuple[str, Any, int]]) -> int:
    return events[-1][2] if events else 1


def _default_near(text: str, line: int) -> int | None:
    """The line of a default at a syntax error. PyDelphin has no token for the slash, and may blame the one before."""
    lines = [
        (number, code) for number, code in enumerate(code_of(text).split("\n"), 1) if number >= line and code.strip()
    ]
    return next((number for number, code in lines[:2] if "/" in re.sub(r"\^.*\$", "", code)), None)


def _complaint(error: Any) -> str:
    if error.message is None:
        return f"bad TDL: unexpected character {error.text[error.offset]!r}"
    return f"bad TDL: {error.message}" + (f" (found {error.text!r})" if error.text else "")


@contextmanager
def plain(path: str) -> Iterator[tuple[Path, str, str]]:
    """A file that PyDelphin can open, its encoding and its text. What is gzipped, or read only once, is copied."""
    texts = (block.decode("latin-1") for block in Blocks(path))
    data = "".join(bounded(texts, "this definition", DEFINITION_START, Place(display_name(path), 1))).encode("latin-1")
    encoding, text = _decoded(data, path)
    if os.path.isfile(path) and not path.lower().endswith(".gz"):
        yield Path(path).absolute(), encoding, text
        return
    with tempfile.TemporaryDirectory(prefix="fslogic-") as folder:
        copy = Path(folder, "plain.tdl")
        copy.write_bytes(data)
        yield copy, encoding, text


def _decoded(data: bytes, path: str) -> tuple[str, str]:
    """The encoding that a byte-order mark or a `coding:` comment on the first line names, else UTF-8, and the text.

    A file that is not in that encoding, or is past a limit, is refused.
    """
    if isinstance(path, Held) and path.decoded:
        encoding = "utf-8-sig"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    else:
        declared = _CODING.match(data)
        encoding = declared[1].decode() if declared else "utf-8-sig"
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"the encoding '{encoding}' is not known", Place(display_name(path), 1)) from None
    except UnicodeDecodeError as error:
        place = Place(display_name(path), data.count(b"\n", 0, error.start) + 1)
        message = f"this is not {encoding.removesuffix('-sig')}; name the encoding on the first line: ; coding: NAME"
        raise InputError(message, place) from None
    text = re.sub(r"\r\n?", "\n", text)
    check_definitions(text, display_name(path))
    return encoding, text
