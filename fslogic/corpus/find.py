"""The structures of a corpus that a pattern subsumes, and the text that points to them."""

import pickle
import tempfile
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from fslogic.corpus.reading import Corpus, SchemasInForce, by_target
from fslogic.corpus.shapes import ShapeCache
from fslogic.corpus.spread import ONE_PROCESS, Progress, Spread, spread
from fslogic.formats.entries import Around, Entry, Token
from fslogic.formats.trail import Trail
from fslogic.formats.ud.columns import about_words, named_in
from fslogic.formats.ud.conllu import TreebankWord
from fslogic.model.errors import Error, Undecided
from fslogic.model.findings import Finding
from fslogic.model.places import Place
from fslogic.model.values import Value, walk
from fslogic.queries.find import Matcher, other_kinds
from fslogic.schema.schema import Schema

S = TypeVar("S")
Show = Callable[[Value], object]

#: Bytes of matches that wait in memory, before they wait in a temporary file.
_IN_MEMORY = 2**24
#: How many matches wait for the end of an element around them.
_HELD = 200


class Pointer(NamedTuple):
    """An element of the text that points to a structure."""

    text: str
    id: str | None
    place: Place


class Match(NamedTuple, Generic[S]):
    """A structure with its id and place, and the token that points to it or stands around it."""

    structure: S
    id: str | None
    place: Place
    token: Pointer | None


def find(
    pattern: Value, corpus: Corpus, how: Spread = ONE_PROCESS, progress: Progress | None = None, show: Show = str
) -> Generator[Match[Any] | Error | Finding, None, None]:
    """A match for each token that points to a structure which the pattern subsumes, and for each other such structure.

    An error stands for an input that cannot be read, or for a structure about which the answer is unknown. The
    findings, which come last, are about the pointers that could not be followed, and about the first structure that
    misses only by the kind of a value. A match holds what `show` makes of its structure.
    """
    pointed: set[Hashable] = set()
    waiting, trail, missed = 0, Trail(), list[Finding]()
    corpus, sources = replace(corpus, columns={*named_in([pattern])}).planned()
    # A token may still turn up for a structure that has an id, so from the first of those on, the matches wait.
    items = spread(partial(_FindWorker, pattern, corpus, show), sources, how, progress)
    with closing(items), tempfile.SpooledTemporaryFile(_IN_MEMORY) as spool:
        for item in items:
            if isinstance(item, Trail):
                trail.absorb(item)
                continue
            if isinstance(item, Finding):
                missed.append(item)
                continue
            key, match, points = (None, item, False) if isinstance(item, Error) else item
            if points:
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
    yield from (*trail.remarks(), *missed[:1])


class _Tester:
    """Tests the structures under one set of declarations, and remembers the answers for their shapes.

    A finding about the first that misses only by the kind of a value is added to `missed`.
    """

    def __init__(
        self, pattern: Value, type_name: str | None, missed: list[Finding], show: Show, schema: Schema
    ) -> None:
        self._matcher = Matcher(schema, pattern, type_name)
        loose, self._twins = other_kinds(pattern)
        self._loose = Matcher(schema, loose, type_name)
        self._cache = ShapeCache[bool](schema, loose, quoted=lambda _: ())
        self._missed, self._show = missed, show

    def __call__(self, entry: Entry) -> object:
        """The structure as it is shown, if it matches."""
        matches = self._cache.get(entry)
        if matches is None:
            matches = self._cache.put(entry, self._matcher.matches(entry.value, entry.closure))
            if not matches and not self._missed:
                self._missed += self._near_miss(entry)
        return self._show(self._matcher.validator.meant(entry.value)) if matches else None

    def _near_miss(self, entry: Entry) -> list[Finding]:
        twin = next((part for part in walk(entry.value) if not part.parts and part in self._twins), None)
        with suppress(Undecided):
            if twin is not None and self._loose.matches(entry.value, entry.closure):
                own = self._twins[twin]
                found, wanted = (f"the {type(each).__name__.lower()} {each}" for each in (twin, own))
                message = f"this would match, but it has {found} where the pattern has {wanted}"
                return [Finding("other-kind", "note", message, entry.place, hint=f"{own}|{twin} finds both")]
        return []


class _Hit(NamedTuple):
    """A match, the key of its structure if that has an id, and whether the token points to it."""

    key: Hashable
    match: Match[Any]
    points: bool


class _FindWorker:
    def __init__(self, pattern: Value, corpus: Corpus, show: Show) -> None:
        self._reader = corpus.reader(tokens=True)
        self._missed: list[Finding] = []
        self._testers = SchemasInForce(corpus, partial(_Tester, pattern, corpus.type, self._missed, show))
        self._of_words = SchemasInForce(corpus, partial(_Tester, about_words(pattern), corpus.type, self._missed, show))

    def __call__(self, source: str, advance: Callable[[int], None]) -> Iterator[_Hit | Error | Trail | Finding]:
        trail, held = Trail(), deque[tuple[Hashable, _Hit]]()
        try:
            yield from self._hits(self._reader.read(source, advance, trail), held)
        except Error:
            yield from [hit for _, hit in held]
            raise
        yield from [hit for _, hit in held]
        yield trail
        yield from self._missed

    def _hits(self, items: Iterable[object], held: deque[tuple[Hashable, _Hit]]) -> Iterator[_Hit | Error]:
        """The last ones stay in `held`, each with the key of its structure, as words around them may still come."""
        test = by_target(
            lambda entry: (self._of_words if type(entry) is TreebankWord else self._testers).of(entry)(entry)
        )
        for item in items:
            if isinstance(item, Around):
                for back in range(-1, -len(held) - 1, -1):
                    key, hit = held[back]
                    if not hit.points and not item.holds(key):
                        break
                    if hit.match.token is None:
                        held[back] = key, hit._replace(match=hit.match._replace(token=Pointer(*item[:3])))
            if not isinstance(item, Entry | Token):
                continue
            entry = item if isinstance(item, Entry) else item.entry
            try:
                shown = test(item)
            except Undecided as limit:
                yield Undecided(limit.message, item.place)
                continue
            if shown is not None and isinstance(item, TreebankWord):
                word = Pointer(item.form, item.address, item.place)
                yield _Hit(None, Match(shown, word.id, word.place, word), False)
            elif shown is not None:
                token = Pointer(item.text, item.id, item.place) if isinstance(item, Token) else None
                match = Match(shown, entry.id, entry.place, token)
                held.append((entry.key, _Hit(entry.key if entry.id else None, match, token is not None)))
                if len(held) > _HELD:
                    yield held.popleft()[1]
