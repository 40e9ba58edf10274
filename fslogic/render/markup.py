"""Building HTML so that users' text cannot become markup: whatever is not `Html` is escaped."""

import re
from collections.abc import Iterable
from html import escape
from importlib.resources import files

from fslogic.render.text import visible

_LONG_WORD = 24
#: After a slash, a bar, an equals sign or a comma, or after a dot in a path of TDL.
_STEP = re.compile(r"(?<=[^</][/|=,])(?=[\w[])|(?<=\w)(?=\[\w)|(?<=[A-Z]\.)(?=[A-Z])")
#: Where a browser would break a word of its own accord.
_BREAKS = re.compile(r"[-\u2010-\u2014?]\S")


class Html(str):
    """Text that is markup already."""

    __slots__ = ()


Content = str | int | Iterable["Content"] | None


def joined(*parts: Content) -> Html:
    pieces: list[str] = []
    for part in parts:
        if isinstance(part, Html):
            pieces.append(part)
        elif isinstance(part, str | int):
            pieces.append(escape(visible(str(part)), quote=False))
        elif part is not None:
            pieces.append(joined(*part))
    return Html("".join(pieces))


def tag(selector: str, /, *parts: Content, **attributes: str | float | None) -> Html:
    """An element. `selector` is `name.class.class`; an underscore in an attribute's name stands for a hyphen."""
    name, *classes = selector.split(".")
    opening = f'{name} class="{" ".join(classes)}"' if classes else name
    for key, value in attributes.items():
        if value is True:
            opening += f" {key}"
        elif value is not None and value is not False:
            opening += f' {key.replace("_", "-")}="{escape(visible(str(value)))}"'
    return Html(f"<{opening}>" if name in ("meta", "input") else f"<{opening}>{joined(*parts)}</{name}>")


def listed(parts: Iterable[Content], separator: Content = ", ") -> Html:
    return joined([piece for part in parts for piece in (separator, part)][1:])


def unbroken(text: str) -> Html:
    """Text whose lines break between words, and between the steps of a long path, but not at the hyphen in a name."""

    def word(part: str) -> Content:
        if len(part) > _LONG_WORD and len(steps := _STEP.split(part)) > 1:
            return listed(map(whole, steps), Html("<wbr>"))
        return whole(part)

    def whole(part: str) -> Content:
        return tag("span.word", part) if _BREAKS.search(part) else part

    return joined(map(word, re.split(r"(\s+)", text)))


def asset(name: str) -> Html:
    """A style sheet or a script that ships with the package."""
    return Html(files("fslogic.render").joinpath("assets", name).read_text(encoding="utf-8"))
