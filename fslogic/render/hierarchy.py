"""The type hierarchy as an SVG picture, with the most general types at the left."""

from collections import deque
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from fslogic.render.markup import Html, tag
from fslogic.render.text import Look, cells, shorten, visible

_ROW, _HEIGHT, _LETTER, _PADDING, _GAP, _MARGIN = 32, 24, 7.3, 32, 44, 8
_LONGEST_NAME = 36
#: The width in which types without relatives are set in rows.
_SHELF = 760
#: With more links to second supertypes than this, each shows only while one of its ends is pointed at.
_CLUTTER = 60


class Box(NamedTuple):
    """A type in the picture. `link` is the id of the element that tells more."""

    name: str
    bases: Sequence[str]
    status: str | None = None
    link: str | None = None


def hierarchy_svg(boxes: Sequence[Box]) -> Html:
    numbers = {box.name: number for number, box in enumerate(boxes)}
    bases = [[numbers[base] for base in dict.fromkeys(box.bases) if base in numbers] for box in boxes]
    labels = [shorten(visible(box.name), _LONGEST_NAME, Look()) for box in boxes]
    widths = [round(cells(label) * _LETTER) + _PADDING for label in labels]
    parents, depths = _spanning_tree(bases)
    corners = _corners(parents, depths, widths)

    links = [(base, number) for number, own in enumerate(bases) for base in own]
    further = "path.further" + ".quiet" * (sum(parents[end] != start for start, end in links) > _CLUTTER)
    paths = []
    for start, end in links:
        (x1, y1), (x2, y2) = corners[start], corners[end]
        x1, y1, y2 = x1 + widths[start], y1 + _HEIGHT // 2, y2 + _HEIGHT // 2
        if parents[end] == start:
            kind, way = "path", f"M{x1} {y1}H{x2 - _GAP // 2}V{y2}H{x2}"
        else:
            kind, way = further, f"M{x1} {y1}C{x1 + _GAP} {y1} {x2 - _GAP} {y2} {x2} {y2}"
        paths.append(tag(kind, d=way, data_from=start, data_to=end))
    nodes = [
        tag(
            f"a.node.{box.status or 'plain'}",
            tag("title", f"{box.name}: {box.status}" if box.status else box.name),
            tag("rect", x=x, y=y, width=width, height=_HEIGHT, rx=6),
            tag("circle", cx=x + 12, cy=y + _HEIGHT // 2, r=3.5),
            tag("text", label, x=x + 22, y=y + 16),
            href=box.link and f"#{box.link}",
        )
        for box, label, width, (x, y) in zip(boxes, labels, widths, corners, strict=True)
    ]
    right = max((x + width for (x, _), width in zip(corners, widths, strict=True)), default=0) + _MARGIN
    bottom = max((y for _, y in corners), default=0) + _HEIGHT + _MARGIN
    return tag("svg.hierarchy", paths, nodes, aria_label="The type hierarchy", width=right, height=bottom)


def _spanning_tree(bases: Sequence[Sequence[int]]) -> tuple[list[int | None], list[int]]:
    """For each type its deepest supertype, and its own depth. A cycle is cut at the type that is declared first."""
    subtypes: list[list[int]] = [[] for _ in bases]
    for number, own in enumerate(bases):
        for base in own:
            subtypes[base].append(number)
    waiting = [len(own) for own in bases]
    parents: list[int | None] = [None] * len(bases)
    depths = [-1] * len(bases)
    for start in sorted(range(len(bases)), key=lambda number: bool(bases[number])):
        ready = deque([start])
        while ready:
            number = ready.popleft()
            if depths[number] >= 0:
                continue
            placed = [base for base in bases[number] if depths[base] >= 0]
            parent = parents[number] = max(placed, key=depths.__getitem__, default=None)
            depths[number] = 0 if parent is None else depths[parent] + 1
            for subtype in subtypes[number]:
                waiting[subtype] -= 1
                if not waiting[subtype]:
                    ready.append(subtype)
    return parents, depths


def _corners(parents: Sequence[int | None], depths: Sequence[int], widths: Sequence[int]) -> list[tuple[int, int]]:
    """The top left corner of each box: a row for each leaf, and a supertype level with its first subtypes."""
    children: dict[int | None, list[int]] = {}
    for number, parent in enumerate(parents):
        children.setdefault(parent, []).append(number)
    # A column is as wide as its widest type that has subtypes, which comes last here.
    inner = sorted((number for number in children if number is not None), key=widths.__getitem__)
    widest = {depths[number]: widths[number] for number in inner}
    lefts = list(accumulate((widest[depth] + _GAP for depth in range(len(widest))), initial=_MARGIN))
    corners = [(0, 0)] * len(parents)
    y = _MARGIN
    roots = children.get(None, [])
    stack = [(root, False) for root in reversed(roots) if root in children]
    while stack:
        number, ready = stack.pop()
        if ready:
            first, last = (corners[children[number][end]][1] for end in (0, -1))
            corners[number] = (lefts[depths[number]], min((first + last) // 2, first + 4 * _ROW))
        elif number in children:
            stack += [(number, True), *((child, False) for child in reversed(children[number]))]
        else:
            corners[number] = (lefts[depths[number]], y)
            y += _ROW
    x = _MARGIN
    for number in roots:
        if number not in children:
            if x > _MARGIN and x + widths[number] > _SHELF:
                x, y = _MARGIN, y + _ROW
            corners[number] = (x, y)
            x += widths[number] + _MARGIN
    return corners
