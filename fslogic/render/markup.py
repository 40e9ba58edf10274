"""Building HTML so that users' text cannot become markup: whatever is not `Html` is escaped."""

from collections.abc import Iterable
from html import escape
from importlib.resources import files

from fslogic.render.text import visible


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


def asset(name: str) -> Html:
    """A style sheet or a script that ships with the package."""
    return Html(files("fslogic.render").joinpath("assets", name).read_text(encoding="utf-8"))
