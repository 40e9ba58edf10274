"""Which inputs are parts of others, so that each is read once, within its root."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from html import unescape
from urllib.parse import unquote

from fslogic.formats.encoding import Text
from fslogic.formats.files import STDIN, Blocks
from fslogic.formats.tei.addresses import join
from fslogic.formats.tei.assembly import Assembly, Files, Part
from fslogic.formats.tei.records import INCLUDE, Captured, Include
from fslogic.formats.trail import Stretch
from fslogic.model.errors import InputError

_TAG = re.compile(rb"""include(?<=[<:]include)\s(?:[^<>"']++|"[^<"]*+"|'[^<']*+')*+""")
_LONGEST_TAG = 4096
_HREF = re.compile(rb"""\shref\s*=\s*["']([^"']+)""")


class Inclusions:
    """Finds what inputs include. A file is parsed only if its bytes seem to include a file not yet known."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self._whole: set[str] = set()
        #: By real path, the elements that are included without the rest of their file.
        self.stretches: dict[str, set[Stretch]] = {}

    def roots(self, sources: Sequence[str]) -> list[str]:
        """The sources that no other one includes. Of a loop one stays, and reading it reports the loop."""
        paths = {source: os.path.realpath(source) for source in sources if _can_be_read_twice(source)}
        for source, path in paths.items() if len(paths) > 1 else ():
            if path not in self._whole:
                self._explore(source, path)
        return [source for source in sources if paths.get(source) not in self._whole]

    def around(self, sources: Sequence[str], candidates: Sequence[str]) -> list[str]:
        """The candidates that include one of the sources or a part of it, directly or through others."""
        names: dict[str, set[str]] = {}
        for file in filter(_can_be_read_twice, candidates):
            with suppress(InputError):
                names[file] = {_file_name(form) for href in _hrefs(file) for form in (href, unquote(unescape(href)))}
        inner, found = list(filter(_can_be_read_twice, sources)), []
        known = set(map(os.path.realpath, inner))
        while inner:
            paths = set(map(os.path.realpath, inner))
            wanted, inner = set(map(_file_name, [*inner, *paths])), []
            for file in [file for file in names if names[file] & wanted and os.path.realpath(file) not in known]:
                with suppress(InputError):
                    if any(path in paths for path, _ in self._included_by(file)):
                        known.add(os.path.realpath(file))
                        inner.append(file)
            found += inner
        return found

    def _included_by(self, file: str) -> Iterator[tuple[str, Stretch | None]]:
        return _included(Assembly(self._files, self._files.input(Text(file))).root)

    def _explore(self, source: str, origin: str) -> None:
        waiting = [source]
        while waiting:
            # Whatever is wrong with a file is reported when it is read.
            with suppress(InputError):
                folder = os.path.dirname(file := waiting.pop())
                if any(os.path.realpath(os.path.join(folder, href)) not in self._whole for href in _hrefs(file)):
                    for path, stretch in self._included_by(file):
                        if path == origin or path in self._whole:
                            continue
                        if stretch:
                            self.stretches.setdefault(path, set()).add(stretch)
                        else:
                            self._whole.add(path)
                            waiting.append(path)


def _hrefs(file: str) -> Iterator[str]:
    """The addresses that the bytes of a file seem to include."""
    rest = b""
    for block in Blocks(file):
        # Without its zero bytes, markup in UTF-16 reads as ASCII.
        data = rest + (block.replace(b"\0", b"") if b"\0" in block[:64] else block)
        for tag in _TAG.findall(data) if b"include" in data else ():
            if href := _HREF.search(tag):
                yield href[1].decode(errors="replace").replace("\0", "")
        rest = data[-_LONGEST_TAG:]


def _file_name(address: str) -> str:
    """What the spellings of a file's name have in common, in whichever encoding its bytes were."""
    return re.sub(r"[^a-z0-9.]", "", re.split(r"[/\\]", address)[-1].lower())


def _can_be_read_twice(source: str) -> bool:
    return source != STDIN and os.path.isfile(source) and not os.path.abspath(source).startswith("/dev/")


def _included(part: Part) -> Iterator[tuple[str, Stretch | None]]:
    """The files that a document includes, each with the records that it takes, unless it takes them all."""
    for include in _includes(part):
        with suppress(InputError):
            if include.as_text or not include.href or not part.counts(include.context):
                continue
            if not include.xpointer:
                address = join(include.context.base, include.href)
                yield part.assembly.files.reach.file(address, part.document.folder), None
            elif inner := part.include(include):
                whole = inner.first == 0 and inner.last in (None, len(inner.document) - 1)
                yield inner.document.path, None if whole else (inner.first, inner.last)


def _includes(part: Part) -> Iterator[Include]:
    for _, batch, _ in part.document.batches():
        for record in batch:
            if isinstance(record, Include):
                yield record
            elif isinstance(record, Captured):
                for event in record.events:
                    if isinstance(event, tuple) and event[0] == INCLUDE:
                        yield Include.of(record.context.within(event[1]), event[2], event[1])
