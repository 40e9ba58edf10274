"""What the user names as input: files in any format, `file#id`, standard input, or text in the notation."""

from __future__ import annotations

import itertools
import os
import re
import threading
from codecs import BOM_UTF8
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fslogic.formats import notation, registry
from fslogic.formats.encoding import Text, declared_encoding
from fslogic.formats.entries import Entry
from fslogic.formats.files import STDIN, display_name, expand_inputs
from fslogic.formats.held import Held, HeldValues
from fslogic.formats.joining import combined
from fslogic.formats.request import Progress, Request
from fslogic.formats.tei.assembly import Files
from fslogic.formats.tei.headers import Known
from fslogic.formats.tei.inclusion import Inclusions
from fslogic.formats.tei.markup import Marked
from fslogic.formats.tei.stream import Item, Source
from fslogic.formats.trail import Stretch, Target, Trail
from fslogic.formats.ud.governance import WordReading, of_language
from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.options import DEFAULT_OPTIONS, Options
from fslogic.model.places import Place
from fslogic.model.values import Atom, Value

if TYPE_CHECKING:
    from fslogic.formats.tei.editing import Replace

_FILE_NAME = re.compile(
    rf"""(?:[^"'\n]*(?i:{"|".join(map(re.escape, [*registry.INPUT_ENDINGS, ".gz"]))})(?:#\S*)?"""
    r"""|(?:[A-Za-z]:)?[\w .~-]*[/\\][^"'\n|&]*[^\d\]>})])"""
)


class Reader:
    """Reads any number of inputs, and each file that they include or point to once.

    Documents may point below the folders of the files in `named`, and of those that are read. With `tokens`, `read`
    also gives the elements of the text that point to structures. `report` gets the warnings on how a document is read,
    where `entries` or `description` come upon them. `elsewhere` has what `roots` found to be read within other inputs.
    """

    def __init__(
        self,
        options: Options = DEFAULT_OPTIONS,
        named: Iterable[str] = (),
        tokens: bool = False,
        report: Callable[[Finding], None] | None = None,
        elsewhere: Mapping[str, Collection[Stretch]] | None = None,
        words: WordReading | None = None,
    ) -> None:
        self._report, self._words = report, words
        self._files, self._known = Files(options, tokens), Known()
        self._files.elsewhere = elsewhere or {}
        for source in named:
            self._files.reach.allow(_split(source)[0])

    def format(self, source: str) -> registry.Format | None:
        """The format of an input's structures, as far as that can be told without using the input up."""
        return self._request(source).format("read") if isinstance(source, Held) else registry.of_file(source, "read")

    def is_treebank(self, source: str) -> bool:
        """Whether an input is CoNLL-U, as far as that can be told without using the input up."""
        path = _split(source)[0]
        found = registry.of_file(path, "read")
        with suppress(InputError):
            if isinstance(path, Held) or ((found is None or found.name == "text") and os.path.isfile(path)):
                found = self._request(source).format("read")
        return bool(found and found.name == "conllu")

    def declares_only(self, source: str) -> bool:
        """Whether an input is of a format that has no structures."""
        found = registry.of_file(display_name(_split(source)[0]), "read_declarations")
        return bool(found and not found.read)

    def stamps(self) -> list[object]:
        """What changes if one of the files does that were included or pointed to."""
        return self._files.stamps()

    def _request(self, source: str, **asked: Any) -> Request:
        path, identifier = _split(source)
        self._files.reach.allow(path)
        return Request(path, identifier, self._files, self._known, words=self._words, **asked)

    def declarations(self, paths: Sequence[str]) -> Declarations:
        """All that these files declare."""
        if any("\n" in path and not _is_file(_split(path)[0]) for path in paths):
            raise InputError("this is a text, not the name of a file: fslogic.loads reads declarations from a text")
        joint: dict[registry.Format, list[Request]] = {}
        found: list[Declarations] = []
        for request in [self._request(path) for path in dict.fromkeys(paths)]:
            if (format := request.format("read_declarations")).joint:
                joint.setdefault(format, []).append(request)
            else:
                found.append(format.function("read_declarations")([request]))
        declared = {decl.name for each in found for decl in each.types}
        for first, *_ in joint.values():
            first.additions = [added for each in found for added in each.additions if added.name not in declared]
        found = [*(format.function("read_declarations")(each) for format, each in joint.items()), *found]
        for tables in found:
            if tables.languages:
                beside = tuple(each for each in found if each is not tables)
                return of_language(replace(tables.languages, beside=beside), tables.languages.language)
        return combined(found)

    def roots(self, sources: Sequence[str]) -> tuple[list[str], Mapping[str, Collection[Stretch]]]:
        """The sources that no other one includes, and by real path, those of their elements that others do."""
        inclusions = Inclusions(self._files)
        return inclusions.roots(sources), inclusions.stretches

    def within(self, sources: Sequence[str]) -> list[str]:
        """The sources to read, so that this reader meets what one includes of another only once."""
        roots, self._files.elsewhere = self.roots(sources)
        return roots

    def around(self, sources: Sequence[str]) -> list[str]:
        """The other documents below the working directory that include one of the sources."""
        below = [os.path.normpath(file) for file in expand_inputs([os.curdir])]
        return Inclusions(self._files).around(expand_inputs(sources), below)

    def targets(self, top: str, targets: Iterable[Target]) -> Iterator[Item]:
        """What stands at the targets that tokens reach through the file `top`, as a trail names them."""
        return Source(self._files.linked(top), self._files, self._known).targets(targets)

    def read(self, source: str, progress: Progress | None = None, trail: Trail | None = None) -> Iterator[Item]:
        """The structures, each `textDesc`, the tokens and the findings of a document, in order.

        `progress` is given numbers of bytes that add up to the size of the file. `trail` learns where the tokens point.
        """
        return self._items(source, progress=progress, links=True, trail=trail)

    def entries(self, source: str, values: bool = False, declared: bool = True) -> Iterator[Entry]:
        """The outermost structures. With `values`, library entries and roots that are other values count too."""
        for item in self._items(source, values=values, declared=declared):
            if isinstance(item, Entry) and not item.is_text_desc:
                yield item

    def description(self, source: str, declared: bool = True) -> Entry:
        """The one description that an argument stands for."""
        path, identifier = _split(source)
        if not _is_file(path) and not _FILE_NAME.fullmatch(source):
            return _written(source)
        items = (item for item in self._items(source, values=True, declared=declared) if isinstance(item, Entry))
        found = list(itertools.islice((item for item in items if identifier or not item.is_text_desc), 2000))
        structures = [entry for entry in found if not entry.in_library]
        if not structures:
            structures = [entry for entry in found if not isinstance(entry.value, Atom)] or found
        if len(structures) == 1:
            return structures[0]
        place = Place(display_name(path))
        if not found:
            raise InputError("there is no feature structure" + (f" in '{identifier}'" if identifier else ""), place)
        if isinstance(path, Held):
            raise InputError("there are several structures, where one is needed", structures[1].place)
        example = next((entry.id for entry in structures if entry.id), "ID")
        raise InputError(f"there are several structures, where one is needed: name it, as in {path}#{example}", place)

    def replaced(
        self,
        source: str,
        replace: Replace,
        report: Callable[[Finding], None] | None = None,
        declarations: Declarations | None = None,
    ) -> Iterator[bytes]:
        """An XML document in which each structure is what `replace` gives for it, or as it was if that is None."""
        from fslogic.formats.tei.editing import replaced

        if isinstance(source, Marked):
            raise InputError("a tree has no text to edit: give its bytes, or extend each element", Place(source.name))
        if isinstance(source, Held) and source.decoded:
            declared = declared_encoding(next(source.blocks(), b"").removeprefix(BOM_UTF8)) or "utf-8"
            if declared.lower() not in ("utf-8", "utf8"):
                raise InputError(f"give this document as bytes, so that it stays in {declared}", Place(source.name, 1))
        self._files.reach.allow(source)
        return replaced(source, self._files, replace, report, declarations)

    def _items(self, source: str, **asked: Any) -> Iterator[Item]:
        if is_notation(source):
            yield _written(source)
            return
        if isinstance(source, HeldValues):
            for number, value in enumerate(source.values, 1):
                yield Entry(value, None, value.place or Place(source.name, number))
            return
        request = self._request(source, **asked)
        format = request.format("read")
        # The findings on a grammar come with its declarations.
        report = None if request.links or format.joint else self._report
        items = format.function("read")(request)
        if report is None:
            yield from items
            return
        for item in items:
            if isinstance(item, Finding):
                report(item)
            else:
                yield item


def _is_file(path: str) -> bool:
    return path == STDIN or isinstance(path, Held) or os.path.exists(path)


def _split(source: str) -> tuple[str, str | None]:
    """The file, and the id that follows it."""
    path, _, identifier = source.rpartition("#")
    if path and not _is_file(source) and (_is_file(path) or _FILE_NAME.fullmatch(source)):
        return path, identifier
    return source, None


def is_notation(source: str) -> bool:
    """Whether an input is itself a structure, and not the name of a file."""
    return "[" in source and not _is_file(_split(source)[0]) and not _FILE_NAME.fullmatch(source)


def is_document(source: str) -> bool:
    """Whether an input is a whole XML file. Standard input is taken for one."""
    if source == STDIN or isinstance(source, Marked):
        return True
    return (isinstance(source, Held) or os.path.isfile(source)) and Text(source).is_xml


def _written(text: str) -> Entry:
    value = notation.parse(text)
    return Entry(value, None, value.place or Place("<text>", 1))


class _LastReader(threading.local):
    """The reader of the last description, so that a loop over many reads the files that they point to once."""

    key: object = None
    reader: Reader


_kept = _LastReader()


def read_description(source: Held, options: Options) -> Value:
    key = source.file, options, os.getcwd()
    if _kept.key is None or _kept.key != (key, _kept.reader.stamps()):
        _kept.reader = Reader(options)
    _kept.key = None
    value = _kept.reader.description(source, declared=False).value
    _kept.key = key, _kept.reader.stamps()
    return value
