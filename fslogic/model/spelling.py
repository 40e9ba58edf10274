"""The "did you mean" hints: which known word a misspelled one was meant to be."""

import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterable
from typing import Self

from fslogic.model.lazy import cached_property

#: The least likeness of a near miss, as `difflib` measures it, and the length of a word that is too long to have one.
_CUTOFF, _TOO_LONG = 0.6, 200


class Vocabulary:
    """Known words, indexed when the first slip is looked up. A set of words is an integer with a bit for each."""

    def __init__(self, known: Iterable[str]) -> None:
        self._words = list(known)
        self._asked = False

    def __reduce__(self) -> tuple[object, ...]:
        return Vocabulary, (self._words,)

    def meant(self, word: str) -> str | None:
        """The known word which `word` was probably meant to be."""
        composed = _composed(word)
        alike = [other for other in self._folded.get(composed.casefold(), ()) if other != word]
        if alike:
            return min(alike, key=lambda other: _composed(other) != composed)
        return self._closest(word) if len(word) < _TOO_LONG else None

    def hint(self, word: str) -> str | None:
        """A hint that names that word."""
        other = self.meant(word)
        if other is None:
            return None
        if _composed(other) == _composed(word):
            return f"did you mean '{other}'? The two look alike, but differ in Unicode normalization"
        if _composed(other).casefold() == _composed(word).casefold():
            return f"did you mean '{other}'? The two differ only in letter case"
        return f"did you mean '{other}'?"

    @cached_property
    def _folded(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for word in self._words:
            found.setdefault(_composed(word).casefold(), []).append(word)
        return found

    @cached_property
    def _index(self) -> tuple[dict[int, int], dict[tuple[str, int], int]]:
        """The words of each length, and those that have a letter more than so many times."""
        lengths: dict[int, list[int]] = {}
        letters: dict[tuple[str, int], list[int]] = {}
        for position, word in enumerate(self._words):
            lengths.setdefault(len(word), []).append(position)
            for letter in _letters(word):
                letters.setdefault(letter, []).append(position)
        return {key: _set_of(each) for key, each in lengths.items()}, {k: _set_of(each) for k, each in letters.items()}

    def _closest(self, word: str) -> str | None:
        """What `difflib.get_close_matches` gives, without a look at each word.

        Two words are no more alike than the letters that they share allow, so those that share most are tried first.
        """
        from difflib import SequenceMatcher, get_close_matches

        if not self._asked:  # an index pays only from the second slip on
            self._asked = True
            return next(iter(get_close_matches(word, [each for each in self._words if each != word], 1, _CUTOFF)), None)
        lengths, letters = self._index
        sharing = [-1]  # the words that share at least 0, 1, 2 ... letters
        for having in filter(None, map(letters.get, _letters(word))):
            sharing = [-1, *[more | fewer & having for fewer, more in zip(sharing, [*sharing[1:], 0], strict=True)]]
        sharing.append(0)
        shares = [(length, shared) for length in lengths for shared in range(1, min(length + 2, len(sharing)) - 1)]
        bounds = sorted([(2 * shared / (length + len(word)), length, shared) for length, shared in shares])
        matcher, best = SequenceMatcher(b=word), (_CUTOFF, "")
        for bound, length, shared in reversed(bounds):
            if bound < best[0]:
                break
            left = lengths[length] & sharing[shared] & ~sharing[shared + 1]
            while left:
                position = left.bit_length() - 1
                other, left = self._words[position], left ^ 1 << position
                if other != word and (bound, other) > best:
                    matcher.set_seq1(other)
                    best = max(best, (matcher.ratio(), other))
        return best[1] or None


class Slip(str):
    """A hint that is not yet worked out, since its finding may never be shown."""

    word: str
    known: Vocabulary

    @classmethod
    def of(cls, word: str, known: Vocabulary) -> Self:
        slip = cls(f"check the spelling of '{word}'")
        slip.word, slip.known = word, known
        return slip


def as_signs(name: str, known: Container[str]) -> str | None:
    """How to write an undeclared name that is made of declared ones and of the signs of other notations."""
    if (steps := re.split("[./]", name))[1:] and steps[0] in known:
        return f"a path is written with brackets: [{'=['.join(steps)}=...{']' * len(steps)}"
    if (unequal := re.fullmatch("(.+)(?:!|≠(.*))", name)) and unequal[1] in known:
        return f"for any other value, write {unequal[1]}=~{unequal[2] or '...'}"
    first, *rest = re.split("([-+\u2212])", name)
    if first in known and rest and all(each in known for each in rest[1::2]):
        return f"put a space before each sign: {' '.join([first, *map(str.__add__, rest[::2], rest[1::2])])}"
    if name[1:] not in known:
        return None
    if name[0] in "\u2010\u2011\u2012\u2013\u2014":
        return f"it begins with a dash, which is no minus: write -{name[1:]}"
    if "\u03b1" <= name[0] <= "\u03b4":
        return f"a variable is written as a label, at both places on one side of the rule: [{name[1:]}=#1, ...=#1]"
    return f"for either value, write {name[1:]} alone" if name[0] == "±" else None


def as_operators(word: str, known: Container[str]) -> str | None:
    """How to write an unknown symbol that is made of known ones and of the signs of other notations."""
    if word[:1] in ("¬", "!", "-", "\u2212") and word[1:] in known:
        return f"for any other value, write ~{word[1:]}"
    if (parts := word.split("/"))[1:] and all(each in known for each in parts):
        return f"for one of these, write {'|'.join(parts)}"
    if len(word) == 1 and "\u03b1" <= word <= "\u03b4":
        return "a variable is written as a label, #1, at both places on one side of the rule"
    return None


def _composed(word: str) -> str:
    return unicodedata.normalize("NFC", word)


def _letters(word: str) -> list[tuple[str, int]]:
    return [(letter, number) for letter, times in Counter(word).items() for number in range(times)]


def _set_of(positions: list[int]) -> int:
    found = bytearray(positions[-1] // 8 + 1)
    for position in positions:
        found[position // 8] |= 1 << position % 8
    return int.from_bytes(found, "little")
