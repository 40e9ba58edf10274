"""Attribute-value matrices for a terminal."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fslogic.formats.avm import AtomText, Matrix, Node, Row, Sign, Tag, lay_out
from fslogic.model.limits import deep
from fslogic.model.values import Value
from fslogic.render.text import Look, Style, cells

# Each as a pair: the plain form, and the one in Unicode.
_SIGNS = {"or": "|∨", "and": "&∧", "not": "~¬", "merge": "+⊕", "comma": ",,"}
_FENCES = {"list": ("<>", "⟨⟩"), "set": ("{}", "{}"), "bag": ("{}", "{}"), "group": ("()", "()")}


class _Block(NamedTuple):
    """Lines that all take `width` columns."""

    lines: list[str]
    width: int


def matrices(values: Iterable[Value], look: Look | None = None, or_notation: bool = False) -> Iterator[str]:
    """Each description drawn, with a blank line between two. Only a terminal limits the width."""
    look = look or Look()
    for number, value in enumerate(values):
        lines = matrix_lines(value, look, look.width if look.terminal else 1_000_000, or_notation=or_notation)
        yield "\n" * bool(number) + "".join(f"{line}\n" for line in lines)


@deep
def matrix_lines(value: Value, look: Look, room: int, *, or_notation: bool = True) -> list[str]:
    """The description drawn in `room` columns. Wrapped brackets are unreadable, so the last resort is the notation."""
    node = lay_out(value)
    for hanging in (False, True):
        block = _Drawing(look, hanging).draw(node, room)
        if block.width <= room:
            break
    else:
        if or_notation:
            return [look.show(str(value))]
    return [line.rstrip() for line in block.lines]


def _beside(blocks: Sequence[_Block]) -> _Block:
    height = max(len(block.lines) for block in blocks)
    columns = [block.lines + [" " * block.width] * (height - len(block.lines)) for block in blocks]
    return _Block(["".join(parts) for parts in zip(*columns, strict=True)], sum(block.width for block in blocks))


def _above(blocks: Sequence[_Block]) -> _Block:
    width = max(block.width for block in blocks)
    return _Block([line + " " * (width - block.width) for block in blocks for line in block.lines], width)


def _gap(width: int) -> _Block:
    return _Block([" " * width], width)


class _Drawing:
    """With `hanging`, a nested matrix stands below the name of its feature, which takes fewer columns."""

    def __init__(self, look: Look, hanging: bool) -> None:
        self.look = look
        self.hanging = hanging

    def word(self, text: str, style: Style | None = None) -> _Block:
        shown = self.look.show(text)
        return _Block([self.look.paint(shown, style)], cells(shown))

    def draw(self, node: Node, room: int) -> _Block:
        match node:
            case AtomText():
                return self.word(node.text, "faint" if node.gloss else None)
            case Tag():
                return self.word(f"#{node.name}", "tag")
            case Sign():
                return self.word(_SIGNS[node.kind][self.look.unicode])
            case Row():
                return self.row(node, room)
            case Matrix():
                return self.matrix(node, room)

    def row(self, node: Row, room: int) -> _Block:
        """The items side by side, continued below where they do not fit."""
        opening, closing = tuple(_FENCES[node.fence][self.look.unicode]) if node.fence else ("", "")
        opening = "bag" * (node.fence == "bag") + opening
        room -= len(opening) + len(closing)
        lines: list[list[_Block]] = [[]]
        used = 0
        for position, item in enumerate(node.items):
            before = node.items[position - 1] if position else None
            gap = 0 if before in (None, Sign("not")) or item == Sign("comma") else 1
            stays = isinstance(item, Sign) and item.kind != "not"
            prefixed = isinstance(before, Tag | AtomText) or before == Sign("not")
            margin = 2 if position + 1 < len(node.items) else 0
            block = self.draw(item, room - margin - (used + gap if prefixed else 0))
            if used and not (stays or prefixed) and used + gap + block.width + margin > room:
                lines.append([])
                used = gap = 0
            lines[-1] += [_gap(gap), block]
            used += gap + block.width
        lines[-1].append(self.word(closing))
        return _beside([self.word(opening), _above([_beside(line) for line in lines])])

    def matrix(self, node: Matrix, room: int) -> _Block:
        names = [self.word(name) for name, _ in node.rows]
        column = max((name.width for name in names), default=0) + 2
        rows = [self.word(node.type, "type")] if node.type else []
        for name, (_, part) in zip(names, node.rows, strict=True):
            if self.hanging and _nests(part):
                rows += [name, _beside([_gap(1), self.draw(part, room - 5)])]
            else:
                rows.append(_beside([name, _gap(column - name.width), self.draw(part, room - column - 4)]))
        if not rows:
            return self.word("[ ]")
        body = _above(rows)
        height = len(body.lines)
        sides = ["⎡⎤", *["⎢⎥"] * (height - 2), "⎣⎦"] if self.look.unicode and height > 1 else ["[]"] * height
        return _Block(
            [f"{side[0]} {line} {side[1]}" for side, line in zip(sides, body.lines, strict=True)], body.width + 4
        )


def _nests(node: Node) -> bool:
    if isinstance(node, Row):
        return any([_nests(item) for item in node.items])  # noqa: C419 (a generator would cap the depth)
    return isinstance(node, Matrix) and bool(node.rows)
