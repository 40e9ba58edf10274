"""The regular expressions of `matchPattern`, matched in time that grows no faster than the text.

Python's own matcher can take exponential time, and cannot be stopped. So it is only asked about single characters.
"""

import re
import sys
import unicodedata
from collections.abc import Callable
from functools import cache
from itertools import groupby

_TOKEN = re.compile(
    r"(?P<repeat>(?:[*+?]|\{[0-9]{1,4}(?:,[0-9]{0,4})?\})\??)|(?P<mark>\(\?:|[()|^$])|"
    r"\[(?:\\.|[^\]\\])+\]|\\[pP]\{\w+\}|\\.|[^\[\\]",
    re.DOTALL,
)
_IN_CLASS = re.compile(r"\\[pP]\{\w+\}|\\.|.", re.DOTALL)
_NAME_CHARACTERS = {r"\i": r"\w:", r"\c": r"\w:.\-"}
_REPEATS = {"*": "0,", "+": "1,", "?": "0,1"}
_MOST_STEPS = 10_000

#: A test that takes a character; the slot to save the position in; or relative jumps to try, in order.
_Step = Callable[[str], object] | int | tuple[int, ...]


@cache
def _category(name: str, inside: bool) -> str:
    """The ranges of the characters that are, or are not, in a Unicode category."""
    ranges = []
    for chosen, run in groupby(
        range(sys.maxunicode + 1), lambda code: unicodedata.category(chr(code)).startswith(name)
    ):
        if chosen == inside:
            codes = list(run)
            ranges.append(f"\\U{codes[0]:08x}-\\U{codes[-1]:08x}")
    return "".join(ranges)


def _test(token: str) -> Callable[[str], object]:
    """A test for one character. XML Schema has classes that Python spells otherwise."""
    if len(token) == 1:
        return bool if token == "." else token.__eq__
    members = []
    for piece in _IN_CLASS.findall(token[1:-1] if token[0] == "[" else token):
        if len(piece) > 2:
            members.append(_category(piece[3:-1], piece[1] == "p"))
        else:
            members.append(_NAME_CHARACTERS.get(piece) or ("\\" + piece if piece in "[&~|" else piece))
    try:
        return re.compile("[" + "".join(members).replace("--", r"-\-") + "]").match
    except re.error:
        raise ValueError(token) from None


def _repeated(steps: list[_Step], token: str) -> list[_Step]:
    lazy = len(token) > 1 and token.endswith("?")
    token = token[:-1] if lazy else token
    least, comma, most = _REPEATS.get(token, token[1:-1]).partition(",")
    if len(steps) * int(most or least) > _MOST_STEPS:
        raise ValueError(token)
    if comma and not most:
        choice = (1, len(steps) + 2)
        return [*steps * int(least), choice[::-1] if lazy else choice, *steps, (-len(steps) - 1,)]
    choice = (1, len(steps) + 1)
    optional: list[_Step] = [choice[::-1] if lazy else choice, *steps]
    return steps * int(least) + optional * (int(most or least) - int(least))


def _either(alternatives: list[list[list[_Step]]]) -> list[_Step]:
    *others, steps = [[step for item in items for step in item] for items in alternatives]
    for first in reversed(others):
        steps = [(1, len(first) + 2), *first, (len(steps) + 1,), *steps]
    return steps


class Pattern:
    """Raises `ValueError` for a pattern that is wrong, or that has thousands of parts."""

    def __init__(self, pattern: str) -> None:
        self._groups = 0
        # For each open group: its number, and its alternatives, each a list of items.
        stack: list[tuple[int, list[list[list[_Step]]]]] = [(0, [[]])]
        tokens = list(_TOKEN.finditer(pattern))
        if sum(len(token[0]) for token in tokens) != len(pattern) or len(tokens) > 1000:
            raise ValueError(pattern)
        for token in tokens:
            text, items = token[0], stack[-1][1][-1]
            if token["repeat"] and items:
                items.append(_repeated(items.pop(), text))
            elif text in ("(", "(?:"):
                self._groups += text == "("
                stack.append((self._groups if text == "(" else 0, [[]]))
            elif text == ")" and len(stack) > 1:
                number, alternatives = stack.pop()
                steps = _either(alternatives)
                stack[-1][1][-1].append([2 * number, *steps, 2 * number + 1] if number else steps)
            elif text == "|":
                stack[-1][1].append([])
            elif token["repeat"] or text == ")":
                raise ValueError(pattern)
            elif not token["mark"]:
                items.append([_test(text)])
        self._steps = _either(stack[0][1])
        if len(stack) > 1 or len(self._steps) > _MOST_STEPS:
            raise ValueError(pattern)

    def match(self, text: str) -> list[str] | None:
        """The text and what each group takes of it, if the whole text fits."""
        steps, tried = self._steps, set()
        stack = [(0, 0, (0, len(text)) + (0, 0) * self._groups)]
        while stack:
            index, position, saved = stack.pop()
            while index < len(steps):
                step = steps[index]
                if isinstance(step, tuple):
                    if len(step) > 1:
                        if (index, position) in tried:
                            break
                        tried.add((index, position))
                        stack.append((index + step[1], position, saved))
                    index += step[0]
                    continue
                if isinstance(step, int):
                    saved = (*saved[:step], position, *saved[step + 1 :])
                elif position < len(text) and step(text[position]):
                    position += 1
                else:
                    break
                index += 1
            else:
                if position == len(text):
                    return [text[start:end] for start, end in zip(saved[::2], saved[1::2], strict=True)]
        return None
