"""The XPath regular expressions of `matchPattern`, matched in time that grows no faster than the text.

Python's own matcher can take exponential time, and cannot be stopped. So it is only asked about single characters.
elementpath says which characters an escape stands for. It is not given whole classes, since it misreads some, such as
`[^\\Wa]`.
"""

import re
from collections.abc import Callable
from functools import lru_cache

_ESCAPE = r"\\[pP]\{[\w-]+\}|\\."
_TOKEN = re.compile(
    r"(?P<repeat>(?:[*+?]|\{[0-9]{1,4}(?:,[0-9]{0,4})?\})\??)|(?P<mark>\(\?:|[()|^$])|" + _ESCAPE + r"|[^\\]", re.DOTALL
)
_MEMBER = re.compile(rf"{_ESCAPE}|[^\]\\]", re.DOTALL)
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}
_REPEATS = {"*": "0,", "+": "1,", "?": "0,1"}
_MOST_STEPS = 10_000
_MOST_TOKENS, _MOST_CLASSES = 1000, 100
_TOO_LARGE = "it is too large"

_Test = Callable[[str], object]
#: A test that takes a character; the slot to save the position in; relative jumps to try, in order; or `^` or `$`.
_Step = _Test | int | tuple[int, ...] | str


def _literal(token: str) -> str | None:
    """The one character that a token stands for, if it does. Any punctuation may be escaped."""
    if len(token) == 1:
        return token
    return _CONTROLS.get(token[1]) if token[1].isalnum() else token[1]


@lru_cache(256)
def _single(token: str) -> _Test:
    """The test for a character or an escape."""
    if literal := _literal(token):
        return literal.__eq__
    if token[1].isupper():
        opposite = _single(token[:2].lower() + token[2:])
        return lambda character: not opposite(character)
    if token[1] not in "sdicwp" or token == r"\p":
        raise ValueError(f"'{token}' is not supported")
    from elementpath.regex import RegexError, translate_pattern

    try:
        # Outside a class, it would leave \w and \s with Python's meaning.
        test = re.compile(translate_pattern(token if token[1] == "p" else f"[{token}]")).match
    except (RegexError, KeyError):
        raise ValueError(f"'{token}' names no Unicode category or block") from None
    if token[1] in "ic":
        return lambda character: test(character) or "\U00010000" <= character <= "\U000effff"
    return test


def _class(pattern: str, at: int) -> tuple[_Test, int]:
    """The test for the class whose content begins at this position, and the position after its end."""
    negated = pattern.startswith("^", at)
    at += negated
    tests: list[_Test] = []
    subtracted = None
    while member := _MEMBER.match(pattern, at):
        if tests and pattern.startswith("-[", at):
            subtracted, at = _class(pattern, at + 2)
            break
        at, low = member.end(), _literal(member[0])
        last = pattern.startswith("-", at) and not pattern.startswith("-[", at) and _MEMBER.match(pattern, at + 1)
        if low and last and (high := _literal(last[0])):
            tests.append(_range(low, high))
            at = last.end()
        else:
            tests.append(_single(member[0]))
    if not tests or not pattern.startswith("]", at):
        raise ValueError("a class in [ ] is empty or has no end")

    def test(character: str) -> bool:
        return any(each(character) for each in tests) != negated and not (subtracted and subtracted(character))

    return lru_cache(1024)(test), at + 1


def _range(low: str, high: str) -> _Test:
    if low > high:
        raise ValueError(f"the range {low}-{high} runs backwards")
    return lambda character: low <= character <= high


def _in_line(character: str) -> bool:
    return character not in "\r\n"


def _repeated(steps: list[_Step], token: str) -> list[_Step]:
    lazy = len(token) > 1 and token.endswith("?")
    token = token[:-1] if lazy else token
    least, comma, most = _REPEATS.get(token, token[1:-1]).partition(",")
    if len(steps) * int(most or least) > _MOST_STEPS:
        raise ValueError(_TOO_LARGE)
    if most and int(most) < int(least):
        raise ValueError(f"the numbers in {token} run backwards")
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
    """A compiled pattern. One that is wrong, or has thousands of parts, raises `ValueError` with the reason."""

    def __init__(self, pattern: str) -> None:
        self._groups = 0
        # For each open group: its number, and its alternatives, each a list of items.
        stack: list[tuple[int, list[list[list[_Step]]]]] = [(0, [[]])]
        if pattern.count("-[") > _MOST_CLASSES:
            raise ValueError(_TOO_LARGE)
        at = tokens = 0
        while token := _TOKEN.match(pattern, at):
            text, items, at, tokens = token[0], stack[-1][1][-1], token.end(), tokens + 1
            if tokens > _MOST_TOKENS:
                raise ValueError(_TOO_LARGE)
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
                raise ValueError(f"'{text}' is out of place")
            elif text == "[":
                test, at = _class(pattern, at)
                items.append([test])
            elif token["mark"]:
                items.append([text])
            else:
                items.append([_in_line if text == "." else _single(text)])
        self._steps = _either(stack[0][1])
        if len(stack) > 1 or at < len(pattern):
            raise ValueError("it breaks off")
        if len(self._steps) > _MOST_STEPS:
            raise ValueError(_TOO_LARGE)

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
                elif isinstance(step, str):
                    if position != (0 if step == "^" else len(text)):
                        break
                elif position < len(text) and step(text[position]):
                    position += 1
                else:
                    break
                index += 1
            else:
                if position == len(text):
                    return [text[start:end] for start, end in zip(saved[::2], saved[1::2], strict=True)]
        return None
