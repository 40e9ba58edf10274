"""The structures of a corpus that a pattern subsumes, and the text that points to them."""

import pickle
import tempfile
from collections.abc import Callable, Generator, Hashable, Iterator
from contextlib import closing
from functools import partial
from typing import NamedTuple

from fslogic.corpus.reading import Corpus, Governors, by_target, declared_values
from fslogic.corpus.shapes import ShapeCache
from fslogic.corpus.spread import ONE_PROCESS, Progress, Spread, spread
from fslogic.formats.entries import Entry, Token
from fslogic.formats.trail import Trail
from fslogic.model.errors import Error, Undecided
from fslogic.model.findings import Finding
from fslogic.model.places import Place
from fslogic.model.schema import Schema
from fslogic.model.values import Value
from fslogic.queries.validation.matching import Matcher

#: Bytes of matches that wait in memory, before they wait in a temporary file.
_IN_MEMORY = 2**24


class Pointer(NamedTuple):
    """An element of the text that points to a structure."""

    text: str
    id: str | None
    place: Place


class Match(NamedTuple):
    """A structure in the notation, with its id and place, and the token through which it was found, if any."""

    structure: str
    id: str | None
    place: Place
    token: Pointer | None


def find(
    pattern: Value, corpus: Corpus, how: Spread = ONE_PROCESS, progress: Progress | None = None
) -> Generator[Match | Error | Finding, None, None]:
    """A match for each token that points to a structure which the pattern subsumes, and for each other such structure.

    An error stands for an input that cannot be read, or for a structure about which the answer is unknown. The
    findings, which come last, are about the pointers that could not be followed.
    """
    pointed: set[Hashable] = set()
    waiting, trail = 0, Trail()
    corpus, sources = corpus.planned()
    # A token may still turn up for a structure that has an id, so from the first of those on, the matches wait.
    items = spread(partial(_Worker, pattern, corpus), sources, how, progress)
    with closing(items), tempfile.SpooledTemporaryFile(_IN_MEMORY) as spool:
        for item in items:
            if isinstance(item, Trail):
                trail.absorb(item)
                continue
            key, match = (None, item) if isinstance(item, Error) else item
            if isinstance(match, Match) and match.token:
                pointed.add(key)
                key = None
            if waiting or key is not None:
                pickle.dump((key, match), spool)
                waiting += 1
            else:
                yield match
        spool.seek(0)
        for _ in range(waiting):
            key, match = pickle.load(spool)
            if key is None or key not in pointed:
                yield match
    yield from trail.remarks()


class _Tester:
    """Tests the structures under one set of declarations, and remembers the answers for their shapes."""

    def __init__(self, pattern: Value, type_name: str | None, schema: Schema) -> None:
        self._matcher = Matcher(schema, pattern, type_name)
        self._cache: ShapeCache[bool] = ShapeCache([pattern, *declared_values(schema)])

    def __call__(self, entry: Entry) -> str | None:
        """The structure in the notation, if it matches."""
        shape = entry.shape()
        matches = self._cache.get(shape) if shape else None
        if matches is None:
            matches = self._matcher.matches(entry.value)
            if shape:
                self._cache.put(shape, entry.value, matches)
        return str(self._matcher.validator.meant(entry.value)) if matches else None


class _Worker:
    def __init__(self, pattern: Value, corpus: Corpus) -> None:
        self._reader = corpus.reader(tokens=True)
        self._testers = Governors(corpus, partial(_Tester, pattern, corpus.type))

    def __call__(self, source: str, advance: Callable[[int], None]) -> Iterator[tuple[Hashable, Match] | Error | Trail]:
        test = by_target(lambda entry: self._testers.of(entry)(entry))
        trail = Trail()
        for item in self._reader.read(source, advance, trail):
            if not isinstance(item, Entry | Token):
                continue
            entry = item if isinstance(item, Entry) else item.entry
            try:
                shown = test(item)
            except Undecided as limit:
                yield Undecided(limit.message, item.place)
                continue
            if shown is not None:
                token = Pointer(item.text, item.id, item.place) if isinstance(item, Token) else None
                yield entry.key if entry.id else None, Match(shown, entry.id, entry.place, token)
        yield trail
