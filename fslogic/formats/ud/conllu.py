"""The words of a CoNLL-U file, each a closed structure whose type is its part of speech."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NoReturn

from fslogic.formats.entries import Entry
from fslogic.formats.ud.columns import COLUMNS
from fslogic.formats.ud.governance import Governance, WordReading
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding, Reason
from fslogic.model.places import Place
from fslogic.model.printing import quote
from fslogic.model.values import Features, Malformed, String, Structure, Symbol, Value, any_of

if TYPE_CHECKING:
    from fslogic.formats.request import Request

_HEADINGS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
_ID = re.compile(r"[0-9]+(?:[-.][0-9]+)?")
_SENT_ID = re.compile(r"#\s*sent_id\s*=\s*(.*\S)")
_LANGUAGE = re.compile(r"(?:^|\|)Lang=([^|\s]+)")


class TreebankWord(Entry):
    """A word or an empty node. Its value is built when it is asked for, which for a known bundle it seldom is."""

    __slots__ = ("_cells", "_file", "_governance", "_line", "_sentence")

    closure = "ambiguous"

    def __init__(self, cells: list[str], file: str, line: int, sentence: str | None, governance: Governance) -> None:
        self._cells, self._file, self._line, self._sentence = cells, file, line, sentence
        self._governance, self._declarations, self.id = governance, governance.declarations, None

    @property
    def form(self) -> str:
        return self._cells[1]

    @property
    def address(self) -> str | None:
        """The `sent_id` and the ID, as they select the word after a `#`."""
        return f"{self._sentence}/{self._cells[0]}" if self._sentence else None

    @property
    def place(self) -> Place:
        return Place(self._file, self._line)

    @property
    def caption(self) -> str:
        language = _LANGUAGE.search(self._cells[9])
        return _caption(self._cells, self._sentence) + (f", with Lang={language[1]}" if language else "")

    def _texts(self) -> dict[str, str]:
        """An underscore stands for no value, but in the form and lemma of a word that is one."""
        cells, texts = self._cells, {}
        for name in self._governance[cells[3]]:
            text = cells[COLUMNS[name]]
            if text != "_" or name == "form" or (name == "lemma" and cells[1] == "_"):
                texts[name] = text
        return texts

    @property
    def value(self) -> Value:
        upos, features = self._cells[3], _bundle(self._cells[5])
        if texts := self._texts():
            features = Features({**features, **{name: String(text) for name, text in texts.items()}})
        return Structure(None if upos == "_" else upos, features, place=self.place)

    def shape(self) -> tuple[Hashable, Sequence[str]]:
        cells = self._cells
        if not self._governance[cells[3]]:
            return ("word", cells[3], cells[5]), ()
        texts = self._texts()
        return ("word", cells[3], cells[5], *texts), list(texts.values())


def _caption(cells: Sequence[str], sentence: str | None) -> str:
    return f"word {cells[0]}, {quote(cells[1])}" + (f", of sentence {sentence}" if sentence else "")


@lru_cache(maxsize=20_000)
def _bundle(text: str) -> Features:
    """The features in a FEATS column. Raises `ValueError` if it is malformed."""
    features: dict[str, Value] = {}
    for item in text.split("|") if text != "_" else ():
        name, _, written = item.partition("=")
        values = written.split(",")
        if not (name and all(values)) or "=" in written or len(item.split()) > 1 or item != item.strip():
            raise ValueError(f"FEATS has {quote(item[:80])}, where Name=Value is needed")
        if name in features:
            raise ValueError(f"FEATS has {name} twice; several values are written {name}=One,Other")
        features[name] = any_of([Symbol(value, spelling=value) for value in values])
    return Features(features)


def _check(cells: list[str]) -> None:
    """Raises `ValueError` unless these are the columns of a word, an empty node or a range."""
    if len(cells) == 1:
        raise ValueError("this line has no tab, and is no comment: the 10 columns of a word are separated by tabs")
    if len(cells) != len(_HEADINGS):
        raise ValueError(f"this line has {len(cells)} columns, where a word has 10")
    if not _ID.fullmatch(cells[0]):
        raise ValueError(f"the ID is {quote(cells[0][:80])}, where one such as 3, 3-4 or 3.1 is needed")
    if "" in cells:
        raise ValueError(f"the column {_HEADINGS[cells.index('')]} is empty; _ stands for no value")
    _bundle(cells[5])


def _malformed(request: Request, fault: str, line: int, cells: list[str], sentence: str | None) -> Entry | Finding:
    """A finding for those who read a whole corpus, and for the others a structure that nothing fits."""
    place = Place(request.text.name, line)
    if not request.links:
        return Entry(Malformed("malformed", fault, place=place), None, place)
    is_word = len(cells) > 1 and _ID.fullmatch(cells[0])
    where = _caption(cells, sentence) if is_word else sentence and f"sentence {sentence}"
    finding = Finding.of("malformed", fault, place, because=(Reason(place, f"in {where}"),) if where else ())
    if request.trail:
        request.trail.skip(finding)
    return finding


def read(request: Request) -> Iterator[Entry | Finding]:
    """The words; after a `#`, those of the sentence with that `sent_id`, or the one with that address."""
    text, progress, wanted = request.text, request.progress, request.identifier
    reading, file = request.words or WordReading(), text.name
    host = reading.language(request.path, file)
    usual = reading.governance(host, host)
    sentence, reported, found = None, 0, False
    for number, line in enumerate(text.lines(), 1):
        if not line or line.isspace():
            sentence = None
            if progress and text.blocks.consumed > reported:
                progress(text.blocks.consumed - reported)
                reported = text.blocks.consumed
            continue
        # Files that were joined keep their byte-order marks.
        if (line := line.removeprefix("\ufeff")).startswith("#"):
            if named := _SENT_ID.match(line):
                sentence = named[1]
            continue
        cells = line.split("\t")
        if wanted is not None and wanted not in (sentence, f"{sentence}/{cells[0]}"):
            continue
        found = True
        try:
            _check(cells)
        except ValueError as fault:
            yield _malformed(request, str(fault), number, cells, sentence)
            continue
        if "-" not in cells[0]:
            other = host and "Lang=" in cells[9] and _LANGUAGE.search(cells[9])
            yield TreebankWord(cells, file, number, sentence, reading.governance(host, other[1]) if other else usual)
    if progress:
        progress(text.blocks.consumed - reported)
    if wanted is not None and not found:
        raise InputError(f"'#{wanted}' is neither a sent_id here, nor one with the ID of a word after a /", Place(file))


def declarations(requests: Sequence[Request]) -> NoReturn:
    raise InputError("a treebank holds no declarations; infer drafts some from it", Place(requests[0].text.name))
