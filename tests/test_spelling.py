"""The index of near misses gives what a look at every word gives."""

import random
from difflib import get_close_matches

import pytest

from fslogic.model.spelling import Vocabulary


@pytest.mark.parametrize("letters", ["ab", "abcd1", "abcdefghijklmnop"])
def test_the_index_agrees_with_difflib(letters):
    chance = random.Random(letters)

    def word():
        return "".join(chance.choices(letters, k=chance.randrange(9)))

    for size in 0, 1, 5, 60:
        words = [word() for _ in range(size)]
        known = Vocabulary(words)
        for slip in [word() for _ in range(80)]:
            close = get_close_matches(slip, [each for each in words if each != slip], n=1)
            assert known.hint(slip) == (f"did you mean '{close[0]}'?" if close else None)


def test_case_and_normalization_come_first():
    known = Vocabulary(["cafe", "CAF\u00c9", "caf\u00e9"])
    assert "Unicode normalization" in known.hint("cafe\u0301")
    assert known.hint("Cafe") == "did you mean 'cafe'? The two differ only in letter case"
