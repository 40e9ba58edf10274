"""Features that only number or name things, such as a verse or a lemma. What goes with them is an accident."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from fslogic.corpus.infer.ranges import DraftedFeature, DraftedType
from fslogic.corpus.infer.rows import MOST_VALUES
from fslogic.model.values import Kind

#: The last words of feature names that say so themselves, where there are at least three values.
_NAMES = frozenset(
    {"id", "name", "lemma", "orth", "gloss", "title", "author", "speaker", "ref", "book", "chapter", "verse"}
    | {"page", "line", "paragraph", "sentence"}
)
#: Grammar numbers persons, tones and noun classes too, but has no more of them than this.
_MOST_NUMBERED = 24
#: From this many values on, numbers that rise through the corpus count something, and one-offs name something.
_LEAST_RISING, _LEAST_ONE_OFFS = 6, 12
_DIGITS = re.compile(r"[0-9]{1,30}")


def naming_features(drafts: Sequence[DraftedType]) -> dict[str, set[str]]:
    """By type. A feature that numbers the structures of one type does so wherever it has numbers."""
    columns = [(draft.name, name, column) for draft in drafts for name, column in draft.columns.items()]
    numbers = {(owner, name): _numbers(_texts(column)) for owner, name, column in columns}
    counters = {name for (_, name), each in numbers.items() if _counts_things(each)}
    found: dict[str, set[str]] = {draft.name: set() for draft in drafts}
    for owner, name, column in columns:
        if (name in counters and numbers[owner, name]) or _names_things(name, column):
            found[owner].add(name)
    return found


def _texts(column: DraftedFeature) -> Counter[str]:
    """The words and numbers of a feature that has single values, in the order in which they first occur."""
    texts: Counter[str] = Counter()
    for (kind, value), count in column.profile.counts.items():
        if kind not in ("binary", "type", "untyped") and value is not None and not column.declaration.org:
            texts[str(value)] += count
    return texts


def _numbers(texts: Counter[str]) -> list[list[int]]:
    """The numbers in each text, if nearly all differ in nothing else: `7`, `v7` or `3:16`, but not `3sg`."""
    numbered = [text for text in texts if _DIGITS.search(text)]
    frames = {_DIGITS.sub("0", text) for text in numbered}
    alike = len(numbered) >= 0.9 * len(texts) and len(frames) <= max(1, len(numbered) // 5)
    return [list(map(int, _DIGITS.findall(text))) for text in numbered] if alike else []


def _counts_things(numbers: list[list[int]]) -> bool:
    rises = sum(earlier < later for earlier, later in pairwise(numbers))
    return len(numbers) > _MOST_NUMBERED or (len(numbers) >= _LEAST_RISING and rises >= 0.8 * (len(numbers) - 1))


def _names_things(name: str, column: DraftedFeature) -> bool:
    texts = _texts(column)
    last_word = re.split(r"[\W_]|(?<=[a-z])(?=[A-Z])", name)[-1].casefold()
    one_offs = sum(count == 1 for count in texts.values())
    return (
        any(isinstance(value, Kind) for value in column.values.values())
        or len(texts) > MOST_VALUES
        or (len(texts) >= _LEAST_ONE_OFFS and 2 * one_offs > len(texts))
        or (len(texts) >= 3 and last_word in _NAMES)
    )
