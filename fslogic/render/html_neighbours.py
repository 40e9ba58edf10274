"""A type among its neighbours in the hierarchy, as links that need no script."""

from collections.abc import Iterable, Mapping
from itertools import islice

from fslogic.render.html_types import WrittenTypes
from fslogic.render.markup import Content, Html, joined, listed, tag
from fslogic.render.text import counted

#: The most types that are named above the supertypes, and beside the type. These keep the page linear in size.
_ABOVE, _BESIDE = 6, 6


def chip(types: WrittenTypes, name: str, statuses: Mapping[str, str]) -> Html:
    """A link to a type, in the colour of its status if that is in doubt."""
    if name not in types.ids:
        return tag("i", name)
    return tag("a" if statuses[name] == "consistent" else f"a.{statuses[name]}", name, href=f"#{types.ids[name]}")


def neighbours_html(types: WrittenTypes, name: str, statuses: Mapping[str, str]) -> Html | None:
    """The way down from the top, the supertypes, the type with its siblings, and the subtypes."""
    bases, subtypes = types.bases[name], types.subtypes.get(name, [])
    if not (bases or subtypes):
        return None

    def chips(names: Iterable[str]) -> Html:
        return tag("div.chips", [chip(types, each, statuses) for each in names])

    def column(kind: str, heading: str, *parts: Content) -> Html:
        return tag(f"div.{kind}", tag("h3", heading), parts)

    beside: Content = None
    if shared := next((base for base in bases if len(types.subtypes[base]) > 1), None):
        others = len(types.subtypes[shared]) - 1
        siblings = islice((each for each in types.subtypes[shared] if each != name), _BESIDE)
        more = f"and {others - _BESIDE:,} more" if others > _BESIDE else None
        beside = tag("p.faint", "Also under ", types.link(shared)), chips(siblings), more and tag("p.faint", more)
    line = _line(types, name)
    way = listed(
        [*(["…"] if line[_ABOVE:] else []), *map(types.link, line[:_ABOVE][::-1]), tag("bdi.word", name)], " › "
    )
    return joined(
        tag("p.line.faint", way) if line[1:] else None,
        tag(
            "div.neighbours",
            column("above", counted(len(bases), "supertype"), chips(bases)) if bases else None,
            column("level", "This type", tag("div.chips", tag("b", name)), beside),
            column("below", counted(len(subtypes), "subtype"), chips(subtypes)) if subtypes else None,
        ),
    )


def _line(types: WrittenTypes, name: str) -> list[str]:
    """The first supertype, its first supertype and so on, up to one more than are shown."""
    line = [name]
    while len(line) <= _ABOVE + 1 and (bases := types.bases.get(line[-1])) and bases[0] not in line:
        line.append(bases[0])
    return line[1:]
