"""The names of the elements of TEI P5 and P4, and which version a document has."""

import re

SHARED_VALUES = frozenset({"fs", "vAlt"})
P5_VALUES = frozenset({"binary", "symbol", "numeric", "string", "default", "vNot", "vColl", "vMerge", "vLabel"})
P4_VALUES = frozenset(
    {"plus", "minus", "sym", "str", "nbr", "msr", "rate", "any", "none", "uncertain", "unknown", "dft", "null"}
)
VALUES = SHARED_VALUES | P5_VALUES | P4_VALUES
FEATURES = frozenset({"f", "fAlt"})
#: The elements that have a type name in a header. An `fsdDecl` is one only in its P4 form.
TYPE_DECLARATIONS = frozenset({"fsDecl", "fsdLink", "fsdDecl"})
DECLARATION_PARTS = frozenset({"fDecl", "vRange", "vDefault", "fsConstraints", "cond", "bicond"})
LIBRARIES = frozenset({"fLib", "fvLib", "fsLib"})
#: The elements whose header governs all that is in them.
SCOPES = frozenset({"TEI", "teiCorpus", "TEI.2", "teiCorpus.2"})

_IN_P5 = {
    "sym": "<symbol>",
    "str": "<string>",
    "nbr": "<numeric>",
    "plus": '<binary value="true"/>',
    "minus": '<binary value="false"/>',
    "dft": "<default/>",
    "null": "<vColl/>",
}
_ASIDE = re.compile(rb"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)", re.DOTALL)
_EVIDENCE = re.compile(
    rb"<(?:[\w.-]+:)?(?:(TEI\.2|teiCorpus\.2|teiFsd2|fsLib|fAlt|sym|str|nbr|msr|rate|plus|minus|any|none|dft|uncertain)"
    rb"|TEI|teiCorpus|binary|symbol|numeric|string|vNot|vColl|vMerge|vLabel|fsdLink)[\s/>]"
)


def detect_p4(xml: bytes) -> bool | None:
    """Whether the first element that only one version has is of P4, or None if there is no such element."""
    found = _EVIDENCE.search(_ASIDE.sub(b"", xml) if b"<!" in xml else xml)
    if found:
        return bool(found[1])
    return False if b"http://www.tei-c.org/ns/1.0" in xml else None


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def counterpart(tag: str, p4: bool) -> str | None:
    """A hint for an element that belongs to the other version."""
    if p4 and tag in P5_VALUES:
        return f"<{tag}> belongs to TEI P5, and this document is P4"
    if not p4 and tag in P4_VALUES | {"fAlt"}:
        instead = f": write {_IN_P5[tag]}" if tag in _IN_P5 else ""
        return f"<{tag}> belongs to TEI P4, and this document is P5{instead}"
    return None
