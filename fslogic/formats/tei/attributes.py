"""The attribute values of TEI: truth values, numbers, organizations."""

from fslogic.formats.tei.nodes import XmlNode
from fslogic.model.findings import near_miss
from fslogic.model.numerals import parse_number
from fslogic.model.values import ORGS, Bound, Malformed, Org

_TRUTH = {"true": True, "1": True, "false": False, "0": False}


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
