"""A check of documents against the content models of TEI P5's feature structure elements."""

import re
import unicodedata

from lxml import etree

TEI = "{http://www.tei-c.org/ns/1.0}"
ID = "{http://www.w3.org/XML/1998/namespace}id"

SINGLE = "binary|symbol|numeric|string|default|vAlt|vLabel"
VALUE = f"(({SINGLE}|fs|vColl|vNot|vMerge),)"
SIDE = "(fs|f),"
DATCAT = "datcat valueDatcat targetDatcat"

#: For each element: its children, its required attributes and its other ones.
MODELS = {
    "fs": ("(f,)*", "", f"type feats {DATCAT}"),
    "f": (f"{VALUE}?", "name", f"fVal {DATCAT}"),
    "binary": ("", "value", DATCAT),
    "symbol": ("", "value", DATCAT),
    "numeric": ("", "value", f"max trunc {DATCAT}"),
    "string": ("", "", DATCAT),
    **dict.fromkeys(["default", "then", "iff", "fsDescr", "fDescr"], ("", "", "")),
    "vAlt": (f"{VALUE}{{2,}}", "", ""),
    "vNot": (VALUE, "", ""),
    "vColl": (f"(({SINGLE}|fs|vColl),)*", "", "org"),
    "vMerge": (f"{VALUE}+", "", "org"),
    "vLabel": (f"{VALUE}?", "name", ""),
    "fLib": ("(f,)+", "", ""),
    "fvLib": (f"{VALUE}*", "", ""),
    "fsdDecl": ("((fsDecl|fsdLink|fLib|fvLib),)+", "", ""),
    "fsdLink": ("", "type target", ""),
    "fsDecl": ("(fsDescr,)?(fDecl,)+(fsConstraints,)?", "type", f"baseTypes {DATCAT}"),
    "fDecl": ("(fDescr,)?vRange,(vDefault,)?", "name", f"optional {DATCAT}"),
    "vRange": (VALUE, "", ""),
    "vDefault": (f"{VALUE}+|(if,)+", "", ""),
    "if": (f"{SIDE}then,{VALUE}", "", ""),
    "fsConstraints": ("((cond|bicond),)*", "", ""),
    "cond": (f"{SIDE}then,{SIDE}", "", ""),
    "bicond": (f"{SIDE}iff,{SIDE}", "", ""),
}
AROUND = "teiCorpus TEI teiHeader fileDesc titleStmt title publicationStmt sourceDesc p encodingDesc standOff div"


def _is_word(text):
    return bool(text) and not any(unicodedata.category(character)[0] in "CZ" for character in text)


def assert_valid(text):
    root = etree.fromstring(text.encode(), etree.XMLParser(huge_tree=True, remove_comments=True))
    ids = {element.get(ID) for element in root.iter()}
    for element in root.iter():
        assert element.tag.startswith(TEI)
        tag = element.tag.removeprefix(TEI)
        if tag in AROUND.split():
            continue
        children, required, others = MODELS[tag]
        assert re.fullmatch(children, "".join(f"{child.tag.removeprefix(TEI)}," for child in element)), tag
        assert {*required.split()} <= {*element.attrib} <= {*required.split(), *others.split(), ID, "copyOf"}, tag
        if (element.text or "").strip():
            assert tag in ("f", "string", "fsDescr", "fDescr") and not len(element)
        for name, value in element.attrib.items():
            if name == "type" or (tag, name) in (("symbol", "value"), ("vLabel", "name")):
                assert _is_word(value)
            elif name in ("name", "baseTypes"):
                for word in [value] if name == "name" else value.split(" "):
                    etree.QName(word.replace(":", "_"))
            elif name in ("feats", "fVal", "copyOf", "target"):
                assert all(pointer[0] == "#" and pointer[1:] in ids for pointer in value.split())
            elif tag == "numeric" and name in ("value", "max"):
                assert re.fullmatch(r"-?(INF|\d+(\.\d+|/\d+)?)", value)
