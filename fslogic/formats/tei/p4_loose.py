"""The attributes of TEI P4 that are read as less than they may say. Each use gets a warning."""

import re
from collections.abc import Container, Iterator

from fslogic.formats.tei.nodes import XmlNode
from fslogic.model.findings import Finding

#: Finds something in any markup that `loose_readings` may speak of.
MAY_BE_LOOSE = re.compile(r"\s(?:rel|mutExcl)\s*=").search

_POINTS = frozenset({"plus", "minus", "sym", "str", "nbr", "msr", "rate", "none", "null"})
_OF_ANY_ORG = frozenset({"any", "none", "dft", "uncertain", "unknown"})


def loose_readings(root: XmlNode, declared: Container[str] = ()) -> Iterator[Finding]:
    """The warnings for an element and those inside it. The features in `declared` have a known organization."""
    if not root.setting.p4:
        return
    of_single = set()
    for node in root.walk():
        if node.tag == "fDecl" or (node.tag == "f" and node.get("org") == "single"):
            of_single.update([each.key for child in node.children for each in (child, *child.children)])
        if words := _relation(node, declared) or _exclusion(node, node.key in of_single):
            yield Finding.of("loose-reading", words[0], node.place, hint=words[1])


def _relation(node: XmlNode, declared: Container[str]) -> tuple[str, str] | None:
    relation, name = node.get("rel"), node.get("name")
    if node.tag == "fs" and relation in ("eq", "ne"):
        meant = "sb" if relation == "eq" else "ns"
        message = f"<fs rel='{relation}'> is read like rel='{meant}': a structure with further features counts as equal"
        return message, "give the value <none/> to each feature that it must not have"
    if node.tag != "f" or relation not in ("sb", "ns") or node.get("org") or name in declared:
        return None
    values = len(node.children) or len(node.get("fVal").split())
    if not values or (len(node.children) == 1 and node.children[0].tag in _OF_ANY_ORG):
        return None
    meant = "its values are read as part of a set" if values > 1 else "its value is read as the whole value"
    return (
        f"the feature '{name}' has rel='{relation}' but no org, so unless it is declared a collection, {meant}",
        "add org='set', 'bag', 'list' or 'single'",
    )


def _exclusion(node: XmlNode, single: bool) -> tuple[str, str] | None:
    written = node.get("mutExcl")
    if node.tag not in ("vAlt", "fAlt") or not written:
        return None
    exclusive = node.setting.part.assembly.files.options.exclusive_alt
    structures = node.tag == "fAlt" or all(child.tag == "fs" for child in node.children)
    if written == "Y":
        apart = all(child.tag in _POINTS and not (child.get("rel") or child.get("valueTo")) for child in node.children)
        if apart or (exclusive and structures):
            return None
        message = f"<{node.tag} mutExcl='Y'> is read as allowing what fits several of its alternatives too"
        return message, "--exclusive-alt reads every alternation of structures as 'exactly one of these'"
    if exclusive and structures:
        return f"<{node.tag} mutExcl='{written}'> is read as 'exactly one of these'", "leave out --exclusive-alt"
    if node.tag == "fAlt" or single:
        return None
    message = f"<vAlt mutExcl='{written}'> is read as one value, even where the feature could hold several of them"
    return message, "write each combination as an alternative in an <fAlt>, or org='single' on the <f>"
