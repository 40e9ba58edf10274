"""Reading, writing and combining descriptions without declarations."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from fslogic.api.arguments import (
    Given,
    Readable,
    StrPath,
    as_a,
    as_description,
    as_seconds,
    as_source,
    reading_options,
    wrong,
)
from fslogic.api.core import OnFinding
from fslogic.api.inputs import in_force
from fslogic.api.keywords import Stated
from fslogic.api.system import FeatureSystem, load
from fslogic.formats import notation, registry
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.limits import deep
from fslogic.model.values import Malformed, Value
from fslogic.unifier.untyped.structural import CANNOT_TELL
from fslogic.unifier.untyped.structural import subsumes as _quick_subsumes
from fslogic.unifier.untyped.structural import unify as _quick_unify


def parse(text: str) -> Value:
    """The description that a text in the notation stands for."""
    return notation.parse(as_a(str, text, "a text in the notation"))


def read(path: Readable, *, literal: bool = False, maps: Mapping[str, StrPath] | None = None) -> Iterator[Value]:
    """The outermost structures of a file, folder, open file, element or tree, each read when it is asked for.

    `file.xml#id` gives the one with that id.
    """
    from fslogic.formats.files import expand_inputs
    from fslogic.formats.sources import Reader

    source = as_source(path)
    reader = Reader(reading_options(maps, literal=literal), [source])
    files = reader.within(expand_inputs([source]))
    return (entry.value for file in files for entry in reader.entries(file, declared=False))


def loads(text: str | bytes, *, format: str | None = None, **options: Any) -> FeatureSystem:
    """The feature system that a text declares, with the options of `load`. `format` is "fsl", "tei" or "tdl"."""
    from fslogic.formats.held import of_text

    if not isinstance(text, str | bytes):
        raise wrong("a text that holds declarations", text)
    if format is not None:
        registry.named(as_a(str, format, "the name of a format"), "read_declarations")
    return load(of_text(text, format), **options)


def _undeclared(
    exclusive_alt: bool, by_datcat: bool, timeout: float | None, on_finding: OnFinding | None = None
) -> FeatureSystem:
    return in_force(
        None, {"exclusive_alt": exclusive_alt, "by_datcat": by_datcat, "timeout": timeout, "on_finding": on_finding}
    )


def _is_plain(a: object, b: object, exclusive_alt: bool, by_datcat: bool, timeout: float | None) -> bool:
    """Whether the structural unifier may be tried at once. It stops at its answer, and would miss a malformed part."""
    if timeout is not None:
        as_seconds(timeout)
    if exclusive_alt is False and by_datcat is False and isinstance(a, Value) and isinstance(b, Value):
        return not (Malformed.ever_made and (a.has_malformed or b.has_malformed))
    return False


def unify(
    a: Stated,
    b: Stated,
    *,
    exclusive_alt: bool = False,
    by_datcat: bool = False,
    timeout: float | None = None,
    on_finding: OnFinding | None = None,
) -> Value | None:
    """A description of what fits both; or None if nothing does, and then `on_finding` is told why."""
    if on_finding is None and _is_plain(a, b, exclusive_alt, by_datcat, timeout):
        quick = _quick_unify(a, b)
        if quick is not CANNOT_TELL:
            return quick
    return _undeclared(exclusive_alt, by_datcat, timeout, on_finding).unify(a, b)


def subsumes(
    a: Stated,
    b: Stated,
    *,
    exclusive_alt: bool = False,
    by_datcat: bool = False,
    timeout: float | None = None,
) -> bool:
    """Whether all that fits `b` fits `a`."""
    if _is_plain(a, b, exclusive_alt, by_datcat, timeout):
        quick = _quick_subsumes(a, b)
        if quick is not CANNOT_TELL:
            return quick
    return _undeclared(exclusive_alt, by_datcat, timeout).subsumes(a, b)


def counterexample(
    a: Stated, b: Stated, *, exclusive_alt: bool = False, by_datcat: bool = False, timeout: float | None = None
) -> Value | None:
    """A structure that fits `b` and not `a`, or None if `a` subsumes `b`."""
    return _undeclared(exclusive_alt, by_datcat, timeout).counterexample(a, b)


def complement(a: Stated, *, exclusive_alt: bool = False, timeout: float | None = None) -> Value | None:
    """A description of all structures that do not fit, or None if there are none."""
    return _undeclared(exclusive_alt, False, timeout).complement(a)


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
