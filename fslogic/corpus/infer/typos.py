"""Rare values and names that look like slips."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction

from fslogic.corpus.infer.ranges import DraftedFeature, DraftedType
from fslogic.model.findings import Finding, near_miss
from fslogic.model.numerals import parse_number, show_bound
from fslogic.model.places import Place
from fslogic.model.values import Number, String, Symbol

CODE = "likely-typo"

_WORDS = ("symbol", "string", "text")


def typos(drafts: list[DraftedType]) -> Iterator[Finding]:
    """A warning for each rare name or value that is spelled almost like a common one, and for stray numbers."""
    types = Counter({draft.name: draft.table.total for draft in drafts})
    features: Counter[str] = Counter()
    values: dict[str, Counter[str]] = {}
    for draft in drafts:
        for name, column in draft.columns.items():
            features[name] += column.profile.present
            values.setdefault(name, Counter()).update({word: count for word, count, _ in _closed_words(column)})
    for draft in drafts:
        if meant := _meant(draft.name, types):
            yield _finding(f"the type '{draft.name}'", draft.name, meant, types, draft.table.place, draft.name, None)
        for name, column in draft.columns.items():
            if meant := _meant(name, features):
                place = column.profile.place
                yield _finding(f"the feature '{name}' of {draft.name}", name, meant, features, place, draft.name, name)
            for word, _, place in _closed_words(column):
                if meant := _meant(word, values[name]):
                    what = f"the value '{word}' of {draft.name}/{name}"
                    yield _finding(what, word, meant, values[name], place, draft.name, name)
            yield from _stray_numbers(draft.name, name, column)


def _closed_words(column: DraftedFeature) -> Iterator[tuple[str, int, Place | None]]:
    allowed = column.declaration.range
    if any(isinstance(item, Symbol | String) for item in allowed.parts or [allowed]):
        for key, count in column.profile.counts.items():
            if key[0] in _WORDS and key[1] is not None:
                yield key[1], count, column.profile.places[key]


def _meant(word: str, counts: Mapping[str, int]) -> str | None:
    """The most common word that this rare one may be a slip for."""
    own = counts[word]
    needed = 4 * own if own <= 2 else 50 * own
    close = [other for other, count in counts.items() if count >= needed and _alike(word, other)]
    if own > 2:
        close = [other for other in close if other[:1].casefold() == word[:1].casefold()]
    return max(close, key=counts.__getitem__) if close else None


def _alike(word: str, other: str) -> bool:
    """Whether the two differ by one slip of the hand: a letter wrong, lost or doubled, or two letters swapped."""
    word, other = (unicodedata.normalize("NFC", text).casefold().strip() for text in (word, other))
    if word == other:
        return len(word) > 1
    short, long = sorted((word, other), key=len)
    if len(long) - len(short) > 1:
        return False
    start = next((i for i, (a, b) in enumerate(zip(short, long, strict=False)) if a != b), len(short))
    if long[start].isdigit():
        return False
    if len(short) < len(long):
        return len(long) > 2 and short[start:] == long[start + 1 :]
    swapped = short[start : start + 2] == long[start : start + 2][::-1] and short[start + 2 :] == long[start + 2 :]
    return swapped or (len(long) > 3 and short[start + 1 :] == long[start + 1 :])


def _finding(
    what: str, word: str, meant: str, counts: Counter[str], place: Place | None, type_name: str, path: str | None
) -> Finding:
    message = f"{what} occurs {_times(counts[word])}, and '{meant}' {_times(counts[meant])}"
    hint = near_miss(word, [meant]) or f"did you mean '{meant}'?"
    return Finding.of(CODE, message, place, type_name, path, hint=hint)


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def _stray_numbers(type_name: str, name: str, column: DraftedFeature) -> Iterator[Finding]:
    """The lowest and the highest number, if it is rare and lies many times further out than the others spread."""
    profile = column.profile
    allowed = column.declaration.range
    if len(profile.spans) != 1 or not any(isinstance(item, Number) for item in allowed.parts or [allowed]):
        return
    seen = []
    for key, count in profile.counts.items():
        if key[0] in ("number", "numeral"):
            if key[1] is None:
                return
            amount = key[1].low if key[0] == "number" else parse_number(key[1])
            if not isinstance(amount, float):
                seen.append((Fraction(amount), count, key))
    seen.sort(key=lambda item: item[0])
    if len(seen) < 5 or sum(count for _, count, _ in seen) < 10:
        return
    for (amount, count, key), others in ((seen[0], seen[1:]), (seen[-1], seen[:-1])):
        low, high = others[0][0], others[-1][0]
        if count <= 2 and max(low - amount, amount - high) > 5 * (high - low):
            message = (
                f"the value {show_bound(amount)} of {type_name}/{name} occurs {_times(count)}, "
                f"and all other numbers lie in {show_bound(low)}..{show_bound(high)}"
            )
            yield Finding.of(CODE, message, profile.places[key], type_name, name)
