"""The small element trees that values and declarations are built from, and how their attributes are read."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from xml.parsers import expat

from fslogic.formats.tei.assembly import Part, Setting
from fslogic.formats.tei.records import Captured, Packed, element_id
from fslogic.model.findings import near_miss
from fslogic.model.numerals import parse_number
from fslogic.model.places import Place
from fslogic.model.values import ORGS, Bound, Malformed, Org

#: The real path of a file, the number of a record, and the number of an element within it.
Key = tuple[str, int, int]
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


class XmlNode:
    """An element. `content` is its text and its children in order; `offset` counts the bytes of UTF-8 before it."""

    __slots__ = ("attributes", "children", "content", "key", "offset", "place", "setting", "tag")

    tag: str
    attributes: dict[str, str]
    children: list[XmlNode]
    content: list[XmlNode | str]
    key: Key
    place: Place
    offset: int
    setting: Setting

    @property
    def id(self) -> str | None:
        return element_id(self.attributes)

    def get(self, name: str) -> str:
        """An attribute without the spaces around it, or the empty string."""
        return self.attributes.get(name, "").strip()

    def own_text(self) -> str:
        return "".join([part for part in self.content if isinstance(part, str)])

    def text(self, links: bool = False) -> str:
        """All the text inside. With `links`, an empty `ref` or `ptr` stands for its target."""
        parts, stack = [], self.content[::-1]
        while stack:
            part = stack.pop()
            if isinstance(part, str):
                parts.append(part)
            elif links and part.tag in ("ref", "ptr") and not (part.children or part.own_text().strip()):
                parts.append(part.get("target") or part.own_text())
            else:
                stack += reversed(part.content)
        return "".join(parts)

    def walk(self, stop: Callable[[XmlNode], bool] | None = None) -> Iterator[XmlNode]:
        """This element and those inside in written order, without entering those that `stop` accepts."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            if not (stop and stop(node)):
                stack += reversed(node.children)


def tree(record: Packed | Captured, number: int, setting: Setting) -> list[XmlNode]:
    """The elements of a record in written order, so that the first is the root."""
    document = setting.part.document
    file, path = document.name, document.path
    nodes: list[XmlNode] = []
    stack: list[XmlNode] = []

    def start(tag: str, attributes: dict[str, str], line: int, offset: int) -> None:
        node = XmlNode()
        node.tag, node.attributes, node.offset = tag, attributes, offset
        node.children, node.content = [], []
        node.place, node.key = tuple.__new__(Place, (file, line, None)), (path, number, len(nodes))
        if stack:
            parent = stack[-1]
            parent.children.append(node)
            parent.content.append(node)
            node.setting = parent.setting
        else:
            node.setting = setting
        if "xml:base" in attributes:
            node.setting = setting.part.setting(node.setting.context.within(attributes))
        nodes.append(node)
        stack.append(node)

    if isinstance(record, Captured):
        for event in record.events:
            if event is None:
                stack.pop()
            elif isinstance(event, str):
                stack[-1].content.append(event)
            else:
                start(*event)
        return nodes

    before, offset = record.line - 1, record.offset
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler = lambda name, attributes: start(
        name.rpartition(":")[2], attributes, before + parser.CurrentLineNumber, offset + parser.CurrentByteIndex
    )
    parser.EndElementHandler = lambda name: stack.pop()
    parser.CharacterDataHandler = lambda text: stack[-1].content.append(text)
    parser.Parse(record.skeleton.xml(record.start_tag, record.texts), True)
    parser.StartElementHandler = None
    return nodes


def taken_by(part: Part, nodes: list[XmlNode]) -> XmlNode:
    """Of the elements of a record, the one that a part takes."""
    if part.index is not None:
        return nodes[part.index]
    named = part.xpointer if part.first == part.last else None
    return next((node for node in nodes if named and node.id == named), nodes[0])


class MarkupFault(Exception):
    """An element makes no sense. A `Malformed` value takes its place."""

    def __init__(self, node: XmlNode, message: str, hint: str | None = None, code: str = "malformed") -> None:
        super().__init__(message)
        self.value = Malformed(code, message, hint, place=node.place)


def required(node: XmlNode, name: str) -> str:
    if written := node.get(name):
        return written
    if name in node.attributes:
        raise MarkupFault(node, f"<{node.tag}> has an empty {name}")
    text = node.own_text().strip()
    if name == "value" and 0 < len(text) < 60:
        hint: str | None = f'write <{node.tag} value="{text}"/>'
    else:
        hint = (
            near_miss(name, node.attributes) and f"check the spelling of its attributes: {', '.join(node.attributes)}"
        )
    raise MarkupFault(node, f"<{node.tag}> has no {name}", hint)


def choice(node: XmlNode, name: str, allowed: tuple[str, ...], default: str = "") -> str:
    written = node.get(name)
    if written and written not in allowed:
        message = f"<{node.tag}> has {name}='{written}', which is none of {', '.join(allowed)}"
        raise MarkupFault(node, message, near_miss(written, allowed))
    return written or default


def truth(node: XmlNode, name: str, default: bool) -> bool:
    return _TRUTH.get(choice(node, name, tuple(_TRUTH)), default)


def organization(node: XmlNode, singles: tuple[str, ...] = ()) -> Org | None:
    """The `org`, or None if there is none or it is one of the words for a single value."""
    written = choice(node, "org", (*ORGS, *singles))
    return next((org for org in ORGS if org == written), None)


def interval(node: XmlNode, upper: str) -> tuple[Bound, Bound]:
    """The ends that `value` and the attribute for the upper end give."""
    try:
        low = parse_number(required(node, "value"), node.place)
        high = parse_number(node.get(upper), node.place) if node.get(upper) else low
    except ValueError as error:
        raise MarkupFault(node, str(error)) from None
    if high < low:
        raise MarkupFault(node, f"{upper}='{node.get(upper)}' is below value='{node.get('value')}'")
    return low, high
