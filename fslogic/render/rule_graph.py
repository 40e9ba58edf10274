"""The lexical rules of a grammar as an SVG picture, with an arrow from each rule to those that it can feed."""

from collections.abc import Sequence
from itertools import accumulate
from statistics import fmean
from typing import NamedTuple

from fslogic.queries.rules.rules import FedRule, Feeding
from fslogic.render.answers.rules import entries, feeders
from fslogic.render.html_places import Places
from fslogic.render.markup import Html, joined, tag, unbroken
from fslogic.render.text import Look, cells, counted, shorten, visible

_LINE, _LETTER, _PADDING, _GAP, _SPACE, _MARGIN = 16, 7.3, 10, 72, 22, 18
_LONGEST_NAME, _MOST_NAMES = 32, 8
#: With more arrows than this, those that only skip a step show while one of their ends is pointed at.
_CLUTTER = 24
#: With more than this, all are pale.
_THICKET = 150
_DIP = 44


class _RuleBox(NamedTuple):
    """Rules that the same rules can feed, and that can feed the same, as the affixes of one position do."""

    names: list[str]
    tone: str
    lines: list[tuple[str, str]]


def rules_html(feeding: Feeding, places: Places) -> Html:
    """The picture with its key, and a table of all feeders."""
    dead = "dead, unless what was not read feeds it" if feeding.lacking else "dead"
    tones = {"valid": "an entry can reach it", "warning": "can feed itself, without an affix", "plain": dead}
    groups, arrows = _groups(feeding)
    key = [tag(f"span.{tone}", text) for tone, text in tones.items() if any(each.tone == tone for each in groups)]
    about = "An arrow says that one lexical rule can feed another, in a single step. Rules with the same arrows "
    about += "share a box. Point at a box for all its arrows: those that skip a step are faint or hidden."
    rows = [
        tag(
            "tr",
            tag("td", tag("code.word", name)),
            tag("td", [tag("div", unbroken(feeders(d, False))) for d in rule.daughters]),
        )
        for name, rule in feeding.rules.items()
    ]
    table = tag("table", tag("tr", tag("th", "Rule"), tag("th", "Its daughter can take")), rows)
    return joined(
        tag(
            "div.panel",
            tag("div.legend", key),
            tag("div.picture", _picture(groups, arrows), tabindex=0),
            tag("p.faint", about),
            [tag("p", "The grammar may not be whole: ", places.prose(reason.text), ".") for reason in feeding.lacking],
        ),
        tag(
            "details.panel",
            tag("summary", f"The feeders of {counted(len(rows), 'lexical rule')}"),
            tag("div.scroll", table),
        ),
    )


def _tone(rule: FedRule) -> str:
    return "plain" if rule.dead else "warning" if rule.feeds_itself or rule.ring else "valid"


def _groups(feeding: Feeding) -> tuple[list[_RuleBox], set[tuple[int, int]]]:
    rules = feeding.rules
    before = {name: {x for d in rule.daughters for x in d.rules if x in rules} for name, rule in rules.items()}
    alike: dict[object, list[str]] = {}
    for name, rule in rules.items():
        after = frozenset(other for other in rules if name in before[other])
        fed = tuple(each.entries for each in rule.daughters)
        alike.setdefault((frozenset(before[name]), after, _tone(rule), fed), []).append(name)
    groups = []
    for names in alike.values():
        shown = names if len(names) <= _MOST_NAMES + 1 else names[:_MOST_NAMES]
        lines = [("text", shorten(visible(name), _LONGEST_NAME, Look())) for name in shown]
        if more := len(names) - len(shown):
            lines.append(("text.aside", f"and {more:,} more"))
        if fed_by := {name for each in rules[names[0]].daughters for name in each.entries}:
            lines.append(("text.aside", f"takes {entries(len(fed_by))}"))
        groups.append(_RuleBox(names, _tone(rules[names[0]]), lines))
    numbers = {name: number for number, group in enumerate(groups) for name in group.names}
    return groups, {(numbers[feeder], numbers[name]) for name in rules for feeder in before[name]}


def _columns(count: int, arrows: set[tuple[int, int]]) -> tuple[list[int], set[tuple[int, int]]]:
    """The column of each box, so that arrows point right but for those that close a ring; and the arrows that skip."""
    sources: list[set[int]] = [set() for _ in range(count)]
    for start, end in arrows:
        sources[end] |= {start} - {end}
    reach = [set(own) for own in sources]
    for middle in range(count):
        for own in reach:
            own |= reach[middle] if middle in own else set()
    order = sorted(range(count), key=lambda number: (len(reach[number] | {number}), len(sources[number])))
    columns, above, skipping = [0] * count, dict[int, set[int]](), set[tuple[int, int]]()
    for number in order:
        earlier = sources[number] & above.keys()
        further = set[int]().union(*[above[each] for each in earlier])
        skipping |= {(each, number) for each in earlier & further}
        columns[number] = max((columns[each] + 1 for each in earlier), default=0)
        above[number] = earlier | further
    return columns, skipping


def _picture(groups: Sequence[_RuleBox], arrows: set[tuple[int, int]]) -> Html:
    columns, skipping = _columns(len(groups), arrows)
    heights = [len(group.lines) * _LINE + _PADDING for group in groups]
    members = [[number for number, at in enumerate(columns) if at == column] for column in range(max(columns) + 1)]
    letters = [max(cells(line) for number in some for _, line in groups[number].lines) for some in members]
    widths = [round(each * _LETTER) + 2 * _PADDING for each in letters]
    lefts = list(accumulate((width + _GAP for width in widths), initial=_MARGIN))
    tops: dict[int, int] = {}
    for some in members:
        # Each box stands as nearly level with its feeders as the boxes above it allow.
        levels = {
            n: [tops[s] + heights[s] / 2 for s in tops if (s, n) in arrows and (s, n) not in skipping] for n in some
        }
        wanted = {n: round(fmean(levels[n]) - heights[n] / 2) if levels[n] else 0 for n in some}
        free = _MARGIN
        for number in sorted(some, key=lambda n: (wanted[n], not any(start == n for start, _ in arrows))):
            tops[number] = max(free, wanted[number])
            free = tops[number] + heights[number] + _SPACE

    paths = []
    for start, end in sorted(arrows):
        x1, x2 = lefts[columns[start]] + widths[columns[start]], lefts[columns[end]]
        y1, y2 = tops[start] + heights[start] // 2, tops[end] + heights[end] // 2
        if start == end:
            way = f"M{x1 - 36} {tops[start]}c-4 -20 28 -20 24 0"
        elif columns[start] == columns[end]:
            way = f"M{x1} {y1}C{x1 + _GAP // 2} {y1} {x1 + _GAP // 2} {y2 + 8} {x1} {y2 + 8}"
        elif columns[end] > columns[start] + 1 and abs(y1 - y2) < _GAP:
            # A straight way would lie behind the boxes between.
            way = f"M{x1} {y1}C{x1 + _GAP} {y1 + _DIP} {x2 - _GAP} {y2 + _DIP} {x2} {y2 + 6}"
        elif x1 < x2:
            way = f"M{x1} {y1}C{x1 + _GAP * 2 // 3} {y1} {x2 - _GAP * 2 // 3} {y2} {x2} {y2}"
        else:
            x1, x2, y1, y2 = lefts[columns[start]], x2 + widths[columns[end]], y1 + 8, y2 + 8
            way = f"M{x1} {y1}C{x1 - _GAP // 2} {y1 + 10} {x2 + _GAP // 2} {y2 + 10} {x2} {y2}"
        skips = (start, end) in skipping or columns[start] > columns[end] + 1
        kind = "path.arrow" + (".quiet" if len(arrows) > _CLUTTER else ".further") * skips
        paths.append(tag(kind, d=way, data_from=start, data_to=end))
    boxes = []
    for number, group in enumerate(groups):
        x, y = lefts[columns[number]], tops[number]
        texts = [
            tag(kind, line, x=x + _PADDING, y=y + (row + 1) * _LINE + 1) for row, (kind, line) in enumerate(group.lines)
        ]
        frame = tag("rect", x=x, y=y, width=widths[columns[number]], height=heights[number], rx=6)
        boxes.append(tag(f"g.node.{group.tone}", tag("title", ", ".join(group.names)), frame, texts, tabindex=0))
    tip = tag("path", d="M0 0L8 4L0 8z")
    marker = tag(
        "marker",
        tip,
        id="tip",
        refX=8,
        refY=4,
        markerWidth=8,
        markerHeight=8,
        markerUnits="userSpaceOnUse",
        orient="auto",
    )
    right, bottom = lefts[-1] - _GAP + _MARGIN, max(tops[n] + heights[n] for n in tops) + _DIP // 2
    return tag(
        "svg.feeding" + ".dense" * (len(arrows) > _THICKET),
        marker,
        paths,
        boxes,
        aria_label="What can feed each lexical rule",
        width=right,
        height=bottom,
    )
