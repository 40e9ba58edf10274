"""Bar charts in plain HTML."""

from collections.abc import Mapping, Sequence

from fslogic.render.markup import Content, Html, joined, tag


def stacked_bar(counts: Mapping[str, int]) -> Html:
    """The shares of statuses or verdicts, with a legend. Each is coloured by its name."""
    shown = {name: count for name, count in counts.items() if count}
    words = {name: f"{count:,} {name}" for name, count in shown.items()}
    parts = [tag(f"span.{name}", style=f"flex:{count}", title=words[name]) for name, count in shown.items()]
    legend = [tag(f"span.{name}", words[name]) for name in shown]
    return joined(tag("div.stack", parts), tag("div.legend", legend))


def bar_chart(title: Content, rows: Sequence[tuple[Content, int]]) -> Html:
    """A bar for each row, in proportion to the longest. Rows with a count of 0 stand out."""
    most = max((count for _, count in rows), default=0)
    cells = []
    for label, count in rows:
        bar = tag("span.track", tag("span", style=f"width:{count / most:.1%}")) if count else None
        cells += [tag("span", label), bar or tag("span.never", "not attested"), tag("span.figure", f"{count:,}")]
    return tag("figure", tag("figcaption", title), tag("div.bars", cells))
