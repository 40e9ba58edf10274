"""Why a file is not well-formed, in words that name the cause."""

import re
from xml.parsers import expat
from xml.parsers.expat import errors

from fslogic.formats.sizes import LimitError
from fslogic.model.errors import InputError
from fslogic.model.places import Place

_SGML = "If this is SGML, convert it to XML first, for instance with osx from OpenSP"
_SGML_DOCTYPE = re.compile(rb"""<!doctype|<!DOCTYPE\s+\S+\s+PUBLIC\s+("[^"]*"|'[^']*')\s*[\[>]|<!ELEMENT \S+ +[-oO] """)
_CUT_SHORT = (
    errors.XML_ERROR_NO_ELEMENTS,
    errors.XML_ERROR_UNCLOSED_TOKEN,
    errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    errors.XML_ERROR_PARTIAL_CHAR,
)


def explain(error: expat.ExpatError, file: str, xml: bytes, index: int) -> InputError:
    """The error for a fault at this index of the bytes that were being parsed."""
    fault, index = expat.ErrorString(error.code), max(index, 0)
    place = Place(file, error.lineno, error.offset + 1)
    if fault == errors.XML_ERROR_AMPLIFICATION_LIMIT_BREACH:
        return LimitError("entities expand to more than 100 times the size of the file, which is the limit", place)
    if fault == errors.XML_ERROR_NO_ELEMENTS and (error.lineno, error.offset) == (1, 0):
        return InputError("the file is empty", Place(file))
    return InputError(f"not well-formed XML: {_cause(fault, xml[max(index - 200, 0) : index], xml[index:])}", place)


def _cause(fault: str, before: bytes, after: bytes) -> str:
    word = re.match(r"[^\s<>;]*", after[:80].decode(errors="ignore"))
    name = word[0] if word else ""
    if fault in _CUT_SHORT:
        return "the file ends before its root element does, so it may have been cut short"
    if _SGML_DOCTYPE.search(before + after[:20]):
        return f"the DTD is not written as XML needs it. {_SGML}"
    if fault == errors.XML_ERROR_TAG_MISMATCH:
        return f"the end tag </{name}> does not match the element that is open. {_SGML}"
    if fault == errors.XML_ERROR_UNDEFINED_ENTITY:
        return f"the entity {name}; is not declared" if name.startswith("&") else "an entity is not declared"
    if fault == errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT:
        return "something follows the root element. Several structures need one element around them, such as <fvLib>"
    if fault == errors.XML_ERROR_MISPLACED_XML_PI:
        return "the XML declaration must be the very first thing in the file"
    if re.search(rb"<[^<>]*=\s*$", before):
        return f"an attribute value is not in straight quotes. {_SGML}"
    if before.endswith(b"</") and after.startswith(b">"):
        return f"an end tag has no name. {_SGML}"
    if re.search(rb"&[^\s;<>]*$", before):
        return "an & that starts no entity must be written &amp;"
    if after and after[0] < 32 and after[:1] not in b"\t\r\n":
        return f"the control character U+{after[0]:04X} is not allowed, or the file is not text"
    return (
        "this character cannot stand here"
        if fault in (errors.XML_ERROR_INVALID_TOKEN, errors.XML_ERROR_SYNTAX)
        else fault
    )
