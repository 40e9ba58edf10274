"""From an address in a document to a file that the document may read. Nothing is ever fetched."""

import os
import posixpath
import re
import sys
from collections.abc import Iterable
from urllib.parse import unquote

from fslogic.formats.held import Held
from fslogic.model.errors import InputError

SCHEME = re.compile(r"([A-Za-z][A-Za-z0-9+.-]*):")
_FILE_URI = re.compile(r"file:(?://(?:localhost)?(?=/)|(?!//))", re.IGNORECASE)
#: A drive, after the slash that a `file:` address puts before it.
_DRIVE = re.compile(r"/?([A-Za-z])(?::|%3[Aa])(?=[/\\])")
_AUTHORITY = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*://[^/]*")


class PointerError(InputError):
    """An address or a pointer leads nowhere."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.hint = hint

    def sentence(self) -> str:
        return f"{self.message}: {self.hint}" if self.hint else self.message


class OutOfReach(PointerError):
    """An address may well be right, but it is not ours to follow. `hides_ids` tells that TEI is likely behind it."""

    def __init__(self, message: str, hint: str | None = None, hides_ids: bool = False) -> None:
        super().__init__(message, hint)
        self.hides_ids = hides_ids


def join(base: str, address: str) -> str:
    """The address, taken relative to `base`, which may be relative itself."""
    if not base or SCHEME.match(address):
        return address
    root = _AUTHORITY.match(base)
    host = root[0] if root else ""
    path, mark, fragment = address.partition("#")
    if not path:
        return base.partition("#")[0] + address
    joined = posixpath.join(posixpath.dirname(base[len(host) :]) or ("/" if host else ""), path)
    folder = joined.endswith(("/", "/..", "/."))
    return host + posixpath.normpath(joined).rstrip("/") + "/" * folder + mark + fragment


def local_path(url: str) -> str:
    """The path that a `file:` address stands for. Anything else stays as it is."""
    local = _FILE_URI.match(url)
    path = url[local.end() :] if local else url
    return path.removeprefix("/") if sys.platform == "win32" and _DRIVE.match(path) else path


def _below(path: str, folder: str) -> bool:
    path, folder = os.path.normcase(path), os.path.normcase(folder)
    return path == folder or path.startswith(folder.rstrip(os.sep) + os.sep)


class Reach:
    """The files that documents may read: below the working directory, beside what the user named, or mapped."""

    def __init__(self, maps: Iterable[tuple[str, str]]) -> None:
        self._maps = sorted(maps, key=lambda pair: -len(pair[0]))
        self._home = os.getcwd()
        self._roots = {os.path.realpath(path) for path in [self._home, *[path for _, path in self._maps]]}

    def allow(self, named: str) -> None:
        """Admit what is below this folder, or below the folder of this file."""
        if isinstance(named, Held):
            named = named.file or ""
        if os.path.isdir(named):
            self._roots.add(os.path.realpath(named))
        elif os.path.isfile(named):
            self._roots.add(os.path.realpath(os.path.dirname(named)))
            self._roots.add(os.path.dirname(os.path.realpath(named)))

    def name(self, path: str) -> str:
        """How places name a file that a document led to."""
        if isinstance(path, Held):
            return path.name
        return os.path.relpath(path, self._home) if _below(path, self._home) else path

    def file(self, address: str, folder: str) -> str:
        """The real path of the file at this address, which has no fragment."""
        path = self._local(address, folder)
        if "\0" in path:
            raise PointerError(f"there is no file '{address}'")
        path = os.path.realpath(path)
        folder, above = path, os.path.dirname(path)
        while folder not in self._roots:
            if folder == above:
                hint = f"run fslogic from a folder above it, or give --map {address}=PATH"
                raise OutOfReach(f"'{address}' is outside the folders that a document may read", hint)
            folder, above = above, os.path.dirname(above)
        if not os.path.isfile(path):
            raise PointerError(f"there is no file '{self.name(path)}'")
        return path

    def _local(self, address: str, folder: str) -> str:
        for prefix, path in self._maps:
            if address.startswith(prefix):
                rest = unquote(address[len(prefix) :])
                return os.path.join(path, rest.lstrip("/\\")) if rest and os.path.isdir(path) else path + rest
        local = _FILE_URI.match(address)
        path = address[local.end() :] if local else address
        drive = _DRIVE.match(path) if sys.platform == "win32" else None
        if drive:
            path = f"{drive[1]}:{path[drive.end() :]}"
        forms = [form.replace("\\", "/") for form in (path, unquote(path))]
        # Two slashes name another machine, however they are spelled. Windows would call it just to look at the path.
        if forms[1].startswith("//") or (SCHEME.match(path) and not local and not drive):
            hint = f"name a local copy with --map {address}=PATH"
            raise OutOfReach(f"'{address}' is a remote address, and nothing is ever fetched", hint)
        as_written, decoded = (os.path.join(folder, form) for form in forms)
        return as_written if as_written != decoded and os.path.isfile(as_written) else decoded
