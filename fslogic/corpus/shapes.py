"""A bounded cache of answers by *shape*: the markup of a structure without its texts, such as lemmas."""

import pickle
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Iterable, Sequence
from io import BytesIO
from typing import Generic, NamedTuple, TypeVar

from fslogic.formats.entries import Entry
from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError
from fslogic.model.numerals import parse_number
from fslogic.model.places import Place
from fslogic.model.values import Atom, Bound, Number, String, StringTest, Symbol, Value, walk
from fslogic.schema.faults import written_values
from fslogic.schema.schema import Schema

T = TypeVar("T")

#: The room for answers, in characters of their keys.
_ROOM = 24_000_000
_NUMBER_STARTS = frozenset("0123456789+-.I")


class _Landmarks(NamedTuple):
    """What a text may be compared with: words, the ends of intervals in order, and tests on strings."""

    words: frozenset[str]
    ends: list[Bound]
    tests: list[StringTest]


#: Any bare text may be read as a binary.
_ALWAYS = _Landmarks(frozenset({"true", "false", "+", "-", "1", "0", ""}), [0, 1], [])


def _landmarks(parts: Iterable[Value], start: _Landmarks) -> _Landmarks:
    """The words of these parts, and their numbers and tests together with those of `start`."""
    words, ends, tests = set[str](), set[Bound](), []
    for part in parts:
        if isinstance(part, Atom) and part.spelling is not None:
            words.add(part.spelling)
        if isinstance(part, Symbol | String):
            words.add(part.value)
        elif isinstance(part, Number):
            ends.update((part.low, part.high))
        elif isinstance(part, StringTest):
            tests.append(part)
    ends.update(number for number in map(_number, words) if number is not None)
    return _Landmarks(frozenset(words), sorted(ends.union(start.ends)) if ends else start.ends, start.tests + tests)


def _number(text: str) -> Bound | None:
    """The number that a text may be read as."""
    word = text.strip()
    try:
        return parse_number(word) if word[:1] in _NUMBER_STARTS else None
    except (ValueError, InputError):
        return None


def fingerprint(declarations: Declarations) -> bytes:
    """Equal only for declarations that differ in nothing but their places. `==` also overlooks spellings and more."""
    written = BytesIO()
    pickler = pickle.Pickler(written)
    pickler.dispatch_table = {Place: lambda _: (tuple, ())}
    pickler.dump(declarations)
    return written.getvalue()


def _may_stand_in(values: Iterable[Value], texts: Sequence[str]) -> bool:
    """Whether one of these texts may be in one of the values, as whatever kind of atom."""
    words, numbers = {text.strip() for text in texts}, {*map(_number, texts)}
    return any(
        part.value.strip() in words if isinstance(part, Symbol | String) else part.low in numbers
        for value in values
        for part in walk(value)
        if isinstance(part, Symbol | String | Number)
    )


class ShapeCache(Generic[T]):
    """Answers that depend on nothing but a structure, a schema and some `patterns`. None is not an answer.

    Entries with the same shape and texts share an answer. If `quoted` gives all the values that an answer repeats, one
    that repeats no text serves for other texts too: for those that equal the same others, and that lie alike among the
    words, numbers and tests of the declarations and patterns. An answer takes about as much room as `size` characters.
    """

    def __init__(
        self, schema: Schema, *patterns: Value, quoted: Callable[[T], Iterable[Value]] | None = None, size: int = 600
    ) -> None:
        declared = [value for decl in schema.declarations.types for value in written_values(decl)] if quoted else []
        self._common = _landmarks((part for value in (*patterns, *declared) for part in walk(value)), _ALWAYS)
        self._words = self._common.words | _ALWAYS.words
        self._quoted, self._size = quoted, size
        #: The answers for each key, by texts or by classes of texts. Without landmarks, texts have no classes.
        self._shapes: dict[Hashable, tuple[_Landmarks | None, dict[Hashable, T]]] = {}
        self._used = 0

    def get(self, entry: Entry) -> T | None:
        shape = entry.shape()
        known = shape and self._shapes.get(shape[0])
        if not (shape and known):
            return None
        landmarks, answers = known
        answer = answers.get(self._classes(shape[1], landmarks)) if landmarks else None
        return answers.get(tuple(shape[1])) if answer is None else answer

    def put(self, entry: Entry, answer: T) -> T:
        """Remember the answer for an entry, if it has a shape, and give it back."""
        shape = entry.shape()
        # The same pointers make a loop of the structure that they lead back to, and not of any other.
        if shape is None or (entry.has_pointers and entry.value.has_labels):
            return answer
        key, texts = shape
        if self._used > _ROOM:
            self._shapes, self._used = {}, 0
        if key not in self._shapes:
            self._shapes[key] = self._own_landmarks(entry, texts) if texts and self._quoted else None, {}
            self._used += len(str(key))
        landmarks, answers = self._shapes[key]
        if landmarks and self._quoted and not _may_stand_in(self._quoted(answer), texts):
            answers[self._classes(texts, landmarks)] = answer
        else:
            answers[tuple(texts)] = answer
        self._used += self._size + sum(map(len, texts))
        return answer

    def _own_landmarks(self, entry: Entry, texts: Sequence[str]) -> _Landmarks | None:
        """Those that are written in all structures of a shape, or None if a text is itself a test of others."""
        parts = list(walk(entry.value))
        if any(isinstance(part, StringTest) and part.text in texts for part in parts):
            return None
        # What a pointer brings may have become one with an equal text, so there no string is known to vary.
        varying = set(() if entry.has_pointers else texts)
        fixed = [part for part in parts if not (isinstance(part, String) and part.value in varying)]
        return _landmarks(fixed, self._common)

    def _classes(self, texts: Sequence[str], landmarks: _Landmarks) -> tuple[Hashable, ...]:
        """For each text, itself if it is a landmark; else the first that equals it, and how it lies among the rest."""
        own, ends, tests = landmarks
        words = self._words
        first: dict[Hashable, int] = {}
        classes: list[Hashable] = []
        for position, text in enumerate(texts):
            if text in words or text in own:
                classes.append(text)
                continue
            # Bare text may be read as the word that it is without its spaces.
            word = text.strip()
            found: Hashable = first.setdefault(word, position)
            if word != text:
                found = found, text
            if tests:
                found = found, *[test.accepts(text) for test in tests]
            if word[:1] in _NUMBER_STARTS and (number := _number(word)) is not None:
                place = bisect_left(ends, number), bisect_right(ends, number), isinstance(number, int)
                found = found, first.setdefault(number, position), place
            classes.append(found)
        return tuple(classes)
