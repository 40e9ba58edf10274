"""Descriptions to and from plain Python data, TEI, lxml and NLTK."""

import warnings
from collections.abc import Iterable
from typing import Any

from fslogic.api.arguments import Given, as_description, wrong
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.limits import deep
from fslogic.model.values import Value


def from_json(data: object) -> Value:
    """The description that `to_json` gave these data for. For JSON text, call `json.loads` first."""
    from fslogic.formats.json_reader import read_json

    return read_json(data)


def to_rows(structures: Iterable[Given]) -> list[dict[str, Any]]:
    """A flat dict for each structure, keyed by path, with its type under `(type)`. `pandas.DataFrame` takes them."""
    from fslogic.formats.tables import flat_row

    if isinstance(structures, str | bytes) or hasattr(structures, "keys") or not isinstance(structures, Iterable):
        raise wrong("a list or an iterator of structures", structures)
    return [flat_row(as_description(each)) for each in structures]


def to_json(description: Given) -> Any:
    """The description as plain dicts, lists and atoms, in the form that `--format json` prints."""
    from fslogic.formats.json_writer import value_json

    return deep(value_json)(as_description(description))


def to_tei(description: Given) -> str:
    """A TEI P5 document that holds the description. What P5 cannot say raises a Python warning."""
    from fslogic.formats.tei_writer.structures import write_structure

    def report(finding: Finding) -> None:
        if finding.severity != "note":
            warnings.warn(finding.message, stacklevel=2)

    return write_structure(as_description(description), report)


def to_element(description: Given) -> Any:
    """The description as an lxml element in the namespace of TEI P5. What P5 cannot say raises a Python warning."""
    from lxml import etree

    try:
        element: Any = etree.fromstring(to_tei(description).encode(), etree.XMLParser(huge_tree=True))
    except etree.XMLSyntaxError as error:
        raise InputError(f"lxml cannot hold this description: {error.msg}") from None
    for each in element.iter():
        # In the tree that it is put into, these would pass for lines of that file.
        each.sourceline = 0
    return element


def to_nltk(description: Given) -> Any:
    """The description as an `nltk.FeatStruct`. What NLTK cannot hold raises `InputError`."""
    from fslogic.formats import nltk_bridge

    return nltk_bridge.to_nltk(as_description(description))


def from_nltk(structure: Any) -> Value:
    """The description that an `nltk.FeatStruct` stands for."""
    from fslogic.formats import nltk_bridge

    return nltk_bridge.from_nltk(structure)
