"""The definitions in TDL files and in the files that they include, as PyDelphin parses them."""

import codecs
import os
import re
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from delphin import tdl
from delphin.exceptions import PyDelphinException, PyDelphinSyntaxError

from fslogic.formats.files import Blocks, display_name
from fslogic.formats.held import Held
from fslogic.formats.sizes import bounded
from fslogic.formats.tdl.sizes import DEFINITION_START, check_definitions
from fslogic.formats.tdl.terms import Statements, flatten
from fslogic.formats.tei.addresses import PointerError, Reach
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.places import Place

_CODING = re.compile(rb"\s*;.*?coding:\s*([-\w]+)", re.IGNORECASE)
#: Catching warnings changes settings of the whole process, which two threads would restore in the wrong order.
_catching = threading.Lock()


@dataclass(frozen=True, slots=True)
class Definition:
    """A `:=` or a `:+`. `block` is `type`, `instance`, or None outside any `:begin`."""

    name: str
    statements: Statements
    place: Place
    is_addendum: bool
    block: str | None
    documentation: str | None


class GrammarFiles:
    """Gathers definitions in the order in which a grammar compiler would meet them. Each file is read once."""

    def __init__(self, reach: Reach) -> None:
        self.definitions: list[Definition] = []
        self.findings: list[Finding] = []
        self.has_blocks = False
        self._reach = reach
        self._open: list[str] = []
        self._read: set[str] = set()

    def read(self, path: str, block: str | None = None, asked_at: Place | None = None) -> None:
        real = os.path.realpath(path)
        if real in self._open:
            loop = [os.path.basename(name) for name in [*self._open[self._open.index(real) :], real]]
            raise InputError(f"these files include each other: {' -> '.join(loop)}", asked_at)
        if real in self._read:
            return
        self._read.add(real)
        self._open.append(real)
        blocks = [block]
        for event, item, place in self._events(path, asked_at):
            if event == "BeginEnvironment":
                self.has_blocks = True
                blocks.append("instance" if isinstance(item, tdl.InstanceEnvironment) else "type")
                if not isinstance(item, tdl.InstanceEnvironment | tdl.TypeEnvironment):
                    self._unsupported("a :config block is ignored", place)
            elif event == "EndEnvironment":
                blocks.pop()
            elif event == "FileInclude":
                self.read(self._included(item.value, place), blocks[-1], place)
            elif event in ("LetterSet", "WildCard"):
                self._unsupported(f"the character class {item.var} is ignored: spelling is not checked", place)
            elif isinstance(item, tdl.TypeDefinition):
                self._define(item, place, blocks[-1])
        self._open.pop()

    def _included(self, name: str, place: Place) -> str:
        try:
            found = self._reach.file(name.removesuffix(".tdl") + ".tdl", os.path.dirname(place.file))
        except PointerError as error:
            raise InputError(error.sentence(), place) from None
        return self._reach.name(found)

    def _define(self, item: Any, place: Place, block: str | None) -> None:
        name, statements = item.identifier.lower(), flatten(item.conjunction)
        if isinstance(item, tdl.LexicalRuleDefinition):
            self._unsupported(f"the %{item.affix_type} of {name} is ignored: spelling is not checked", place)
            block = "instance"
        for pattern in statements.patterns:
            self._unsupported(f"the regular expression {pattern} in {name} is read as any string", place)
        text = " ".join((item.documentation() or "").split()) or None
        self.definitions.append(Definition(name, statements, place, isinstance(item, tdl.TypeAddendum), block, text))

    def _unsupported(self, message: str, place: Place) -> None:
        self.findings.append(Finding.of("unsupported", message, place))

    def _events(self, path: str, asked_at: Place | None) -> Iterator[tuple[str, Any, Place]]:
        events: list[tuple[str, Any, int]] = []
        try:
            with _plain(path) as (file, encoding), _catching, warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                events.extend(tdl.iterparse(file, encoding))
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}", asked_at) from None
        except PyDelphinSyntaxError as error:
            raise InputError(_complaint(error), Place(display_name(path), error.lineno or _last_line(events))) from None
        except (PyDelphinException, AssertionError, IndexError, KeyError, TypeError, ValueError) as error:
            # PyDelphin meets some malformed input with an assertion or a failed look-up, and with no line.
            reason = f": {error}" if isinstance(error, PyDelphinException) else ""
            place = Place(display_name(path), _last_line(events))
            raise InputError(f"the TDL at or after this line cannot be read{reason}", place) from None
        for warning in caught:
            if line := re.search(r"quoted symbol encountered at line (\d+)", str(warning.message)):
                self._unsupported(
                    "a 'quoted symbol is read as the name of a type", Place(display_name(path), int(line[1]))
                )
        return ((event, item, Place(display_name(path), line)) for event, item, line in events)


def _last_line(events: list[tuple[str, Any, int]]) -> int:
    return events[-1][2] if events else 1


def _complaint(error: Any) -> str:
    if error.text == "/":
        return "default values (/) are not supported"
    if error.message is None:
        return f"bad TDL: unexpected character {error.text[error.offset]!r}"
    return f"bad TDL: {error.message}" + (f" (found {error.text!r})" if error.text else "")


@contextmanager
def _plain(path: str) -> Iterator[tuple[Path, str]]:
    """A file that PyDelphin can open, and its encoding. What is gzipped, or can be read only once, is copied."""
    texts = (block.decode("latin-1") for block in Blocks(path))
    data = "".join(bounded(texts, "this definition", DEFINITION_START, Place(display_name(path), 1))).encode("latin-1")
    encoding = _encoding(data, path)
    if os.path.isfile(path) and not path.lower().endswith(".gz"):
        yield Path(path).absolute(), encoding
        return
    with tempfile.TemporaryDirectory(prefix="fslogic-") as folder:
        copy = Path(folder, "plain.tdl")
        copy.write_bytes(data)
        yield copy, encoding


def _encoding(data: bytes, path: str) -> str:
    """The encoding that a byte-order mark or a `coding:` comment on the first line names, else UTF-8.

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
    check_definitions(re.sub(r"\r\n?", "\n", text), display_name(path))
    return encoding
