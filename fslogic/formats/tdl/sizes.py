"""The limits on one TDL definition, which are tried before PyDelphin parses it.

Each statement of a definition is kept with its whole path, so the cost of a deep one grows with the square of its size.
"""

import re

from fslogic.formats.sizes import MAX_ELEMENTS, MAX_TDL_PATH, past_limit
from fslogic.model.places import Place

#: The operator of a definition, in any encoding that is read a byte to a character.
DEFINITION_START = re.compile(r":\0?[=+<]")

_UNREAD = re.compile(
    r'''"""(?:[^"\\]++|\\.|"(?!""))*+(?:""")?|"(?:[^"\\]++|\\.)*+"?|;[^\n]*+|\#\|.*?(?:\|\#|\Z)''', re.S
)
_MARK = re.compile(r"\.\.\.|[][<>,.&]")


def code_of(text: str) -> str:
    """The text without its strings and comments, on the same lines."""
    return _UNREAD.sub(lambda unread: "\n" * unread[0].count("\n"), text)


def check_definitions(text: str, file: str) -> None:
    """Refuse a text in which a definition is too deep or too large."""
    line = 1
    for body in DEFINITION_START.split(code_of(text)):
        if len(body) > MAX_TDL_PATH:
            _check(body, Place(file, line))
        line += body.count("\n")


def _check(body: str, place: Place) -> None:
    #: The open brackets, each with the length of the path at which it stands.
    opened: list[tuple[str, int]] = []
    path = total = 0
    for match in _MARK.finditer(body):
        mark = match[0]
        if mark in "[<":
            opened.append((mark, path))
            path += 1
        elif not opened:
            total += mark == "&"
        elif mark in "]>":
            path = opened.pop()[1]
        elif mark == "," and opened[-1][0] == "[":
            path = opened[-1][1] + 1
        elif mark in ",.":
            path += 1
        total += path if mark in ",&" else 0
        if path > MAX_TDL_PATH:
            raise past_limit("a path in this definition has", MAX_TDL_PATH, "features or list items", place)
        if total > MAX_ELEMENTS:
            raise past_limit("the paths of this definition together have", MAX_ELEMENTS, "features", place)
