"""Features and values that stand outside any structure, as in a library. They get no verdict, but may be faulty."""

from collections.abc import Iterator
from functools import lru_cache

from fslogic.formats.tei.nodes import XmlNode
from fslogic.formats.tei.records import Element
from fslogic.formats.tei.vocabulary import FEATURES, LIBRARIES, P4_VALUES, P5_VALUES, SHARED_VALUES, VALUES
from fslogic.model.findings import Finding, near_miss
from fslogic.model.places import Place

_PROSE = frozenset({"note", "label", "desc", "head"})


def is_structure(node: XmlNode) -> bool:
    """Whether this is an `fs`, the label on one that refers to itself, or a negation that holds one."""
    if node.tag == "vNot":
        return any(inner.tag == "fs" for inner in node.walk(lambda inner: inner.tag == "fs"))
    return node.tag == "fs" or (node.tag == "vLabel" and [child.tag for child in node.children] == ["fs"])


def is_loose(root: XmlNode) -> bool:
    """Whether an outermost element is a feature or a value with more to check than the structures in it."""
    setting = root.setting
    if root.tag not in VALUES | FEATURES or is_structure(root) or setting.in_example:
        return False
    # Other vocabularies have these names too, as MathML has `plus` and `none`.
    if root.tag in P4_VALUES and not (setting.p4 or setting.in_library):
        return False
    if not (root.get("xmlns") or "tei-c.org").count("tei-c.org") and not setting.in_library:
        return False
    bare = root.tag == "vAlt" and root.attributes.keys() <= {"xml:id", "n"} and not root.own_text().strip()
    return not (bare and root.children and all(map(is_structure, root.children)))


@lru_cache(256)
def _meant(tag: str) -> str | None:
    return None if tag in LIBRARIES | _PROSE else near_miss(tag, sorted({"f", *SHARED_VALUES, *P5_VALUES}))


def misspelled(element: Element, place: Place) -> Iterator[Finding]:
    """The fault of an element in a library whose name is nearly that of a feature or a value."""
    if hint := _meant(element.tag):
        yield Finding.of("malformed", f"<{element.tag}> is not a feature or a value", place, hint=hint)
