"""A bounded cache of answers by the shape of a structure, which sees through texts that no test tells apart."""

import pickle
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from io import BytesIO
from typing import Generic, NamedTuple, TypeVar

from fslogic.model.declarations import Declarations
from fslogic.model.errors import InputError
from fslogic.model.numerals import parse_number
from fslogic.model.places import Place
from fslogic.model.values import Atom, Binary, Bound, Number, String, StringTest, Symbol, Value, walk

T = TypeVar("T")

#: The key and the texts of a structure, as `Entry.shape` gives them.
Shape = tuple[Hashable, Sequence[str]]

#: The room for answers, in characters of their keys. Each answer also counts as `_OVERHEAD` characters.
_ROOM = 24_000_000
_OVERHEAD = 600
_BINARY_SPELLINGS = ("true", "false", "+", "-", "1", "0", "")
_NUMBER_STARTS = frozenset("0123456789+-.I")


class _Landmarks(NamedTuple):
    """What a text may be compared with: words, the ends of intervals in order, and tests on strings."""

    words: frozenset[str]
    ends: list[Bound]
    tests: list[StringTest]


def _landmarks(parts: Iterable[Value], start: _Landmarks) -> _Landmarks:
    words, ends, tests = set(), set(), []
    for part in parts:
        if isinstance(part, Atom) and part.spelling is not None:
            words.add(part.spelling)
        if isinstance(part, Symbol | String):
            words.add(part.value)
            if (number := spelled_number(part.value)) is not None and part.spelling is not None:
                ends.add(number)
        elif isinstance(part, Number):
            ends.update((part.low, part.high))
        elif isinstance(part, StringTest):
            tests.append(part)
    return _Landmarks(frozenset(words), sorted(ends.union(start.ends)) if ends else start.ends, start.tests + tests)


def spelled_number(text: str) -> Bound | None:
    """The number that a text may be read as."""
    try:
        return parse_number(text.strip())
    except (ValueError, InputError):
        return None


def fingerprint(declarations: Declarations) -> bytes:
    """Equal only for declarations that differ in nothing but their places. `==` also overlooks spellings and more."""
    written = BytesIO()
    pickler = pickle.Pickler(written)
    pickler.dispatch_table = {Place: lambda _: (tuple, ())}
    pickler.dump(declarations)
    return written.getvalue()


class ShapeCache(Generic[T]):
    """Answers that depend on a structure and on these descriptions alone.

    Two structures share an answer if they differ only in texts that equal the same others, and that lie alike among
    the words, numbers and tests of the descriptions.
    """

    def __init__(self, descriptions: Iterable[Value]) -> None:
        parts = (part for value in descriptions for part in walk(value))
        self._common = _landmarks(parts, _Landmarks(frozenset(), [], []))
        self._words = self._common.words.union(_BINARY_SPELLINGS)
        self._shapes: dict[Hashable, tuple[_Landmarks, dict[Hashable, T]]] = {}
        self._used = 0

    def get(self, shape: Shape) -> T | None:
        key, texts = shape
        known = self._shapes.get(key)
        if known is None:
            return None
        landmarks, answers = known
        if not texts:
            return answers[()]
        answer = answers.get(self._classes(texts, landmarks))
        return answers.get(tuple(texts)) if answer is None else answer

    def put(self, shape: Shape, value: Value, answer: T, quotes: bool = False) -> None:
        """Remember the answer for a structure. One that `quotes` a text serves only for the very same texts."""
        key, texts = shape
        if value.has_labels:
            return
        if self._used > _ROOM:
            self._shapes, self._used = {}, 0
        if key not in self._shapes:
            self._shapes[key] = self._own_landmarks(value, texts) if texts else self._common, {}
            self._used += len(str(key))
        landmarks, answers = self._shapes[key]
        answers[tuple(texts) if quotes else self._classes(texts, landmarks)] = answer
        self._used += _OVERHEAD + sum(map(len, texts))

    def _own_landmarks(self, value: Value, texts: Sequence[str]) -> _Landmarks:
        """Those that are written in all structures of a shape."""
        varying, fixed = Counter(texts), []
        for part in walk(value):
            if isinstance(part, String) and varying[part.value] > 0:
                varying[part.value] -= 1
            elif not isinstance(part, Binary):
                fixed.append(part)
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
            if word[:1] in _NUMBER_STARTS and (number := spelled_number(word)) is not None:
                place = bisect_left(ends, number), bisect_right(ends, number), isinstance(number, int)
                found = found, first.setdefault(number, position), place
            classes.append(found)
        return tuple(classes)
