"""A description laid out as an attribute-value matrix, for the terminal, HTML and LaTeX to draw alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, assert_never

from fslogic.formats.sizes import count_parts
from fslogic.model import values as v
from fslogic.model.labels import split_labels
from fslogic.model.printing import show, show_name
from fslogic.model.values import Value

#: How many parts shared subterms may add when they are drawn at each place. Past that, the notation is shown.
_REPEATS = 20_000
_SHORTEST_PATH = 3


@dataclass(frozen=True, slots=True)
class AtomText:
    """An atom in the notation, or with `gloss` a word of ours."""

    text: str
    gloss: bool = False


@dataclass(frozen=True, slots=True)
class Tag:
    """The box that marks a shared value."""

    name: str


@dataclass(frozen=True, slots=True)
class Sign:
    kind: Literal["or", "and", "not", "merge", "comma"]


@dataclass(frozen=True, slots=True)
class Row:
    """Things side by side, perhaps between brackets."""

    items: Sequence["Node"]
    fence: Literal["list", "set", "bag", "group"] | None = None


@dataclass(frozen=True, slots=True)
class Matrix:
    type: str | None
    rows: Sequence[tuple[str, "Node"]]


Node = AtomText | Tag | Sign | Row | Matrix


def lay_out(value: Value) -> Node:
    spelled_out, distinct = count_parts(value)
    return _node(value) if spelled_out < distinct + _REPEATS else AtomText(show(value))


def _node(value: Value) -> Node:
    match value := v.concrete(value):
        case v.Structure():
            rows = [_row(name, part) for name, part in value.features.items()]
            return Matrix(None if value.type is None else show_name(value.type), rows)
        case v.Label():
            return Tag(value.name)
        case v.Anything():
            return AtomText("(any)", gloss=True)
        case v.Absent():
            return AtomText("(absent)", gloss=True)
        case v.Alt() if value.items:
            return Row(_between("or", [_operand(item) for item in value.items]))
        case v.And() if value.items:
            labels, rest = split_labels(value)
            return Row([*map(_node, labels), *_between("and", [_operand(item) for item in rest])])
        case v.Not():
            return Row([Sign("not"), _operand(value.item)])
        case v.Collection():
            return Row(_between("comma", [_node(item) for item in value.items]), value.org)
        case v.Several():
            return Row(_between("comma", [_node(item) for item in value.items]), "group")
        case v.Merge():
            operands = Row(_between("merge", [_operand(item) for item in value.items]), "group")
            return Row([AtomText(f"{value.org} from", gloss=True), operands])
        case v.Every():
            return Row([AtomText(f"{value.org} of", gloss=True), _operand(value.item)])
        case v.Some():
            along = " or ".join(map(show_name, value.features))
            return Row(
                [AtomText(f"here or below {along}:" if along else "is or holds", gloss=True), _operand(value.item)]
            )
    return AtomText(show(value)) if isinstance(value, (v.Simple, v.Alt, v.And)) else assert_never(value)


def _row(name: str, value: Value) -> tuple[str, Node]:
    """A feature and its value. A long way down that does not branch is written as a path, as in HPSG."""
    path, end = [name], value
    while isinstance(end, v.Structure) and end.type is None and len(end.features) == 1:
        [(step, end)] = end.features.items()
        path.append(step)
    if len(path) < _SHORTEST_PATH:
        return show_name(name), _node(value)
    return "|".join(map(show_name, path)), _node(end)


def _operand(value: Value) -> Node:
    """The value, in parentheses where an operator beside it would be ambiguous."""
    node = _node(value)
    loose = isinstance(value, v.Alt | v.Every | v.Some) or (
        isinstance(value, v.And) and len(split_labels(value)[1]) > 1
    )
    return Row(node.items, "group") if loose and isinstance(node, Row) else node


def _between(kind: Literal["or", "and", "merge", "comma"], items: Sequence[Node]) -> list[Node]:
    return [node for item in items for node in (Sign(kind), item)][1:]
