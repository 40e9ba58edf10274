"""Reading and combining descriptions without declarations."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from fslogic.api.arguments import Readable, Stated, StrPath, as_a, as_seconds, as_source, hook, reading_options, wrong
from fslogic.api.core import OnFinding, python_warning
from fslogic.api.inputs import in_force
from fslogic.api.system import FeatureSystem, load
from fslogic.formats import notation, registry
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.values import Malformed, Value
from fslogic.unifier.untyped.structural import CANNOT_TELL
from fslogic.unifier.untyped.structural import subsumes as _quick_subsumes
from fslogic.unifier.untyped.structural import unify as _quick_unify


def parse(text: str) -> Value:
    """The description that a text in the notation stands for."""
    return notation.parse(as_a(str, text, "a text in the notation"))


def read(
    path: Readable,
    *,
    literal: bool = False,
    maps: Mapping[str, StrPath] | None = None,
    on_finding: OnFinding | None = None,
) -> Iterator[Value]:
    """The outermost structures of a file, folder, open file, element or tree, each read when it is asked for.

    `file.xml#id` gives the one with that id. Without `on_finding`, a doubt about a row of a table is a Python warning.
    """
    from fslogic.formats.files import expand_inputs
    from fslogic.formats.sources import Reader

    source = as_source(path)
    reader = Reader(
        reading_options(maps, literal=literal), [source], report=hook(on_finding, "on_finding") or _warn_of_rows
    )
    files = reader.within(expand_inputs([source]))
    return (entry.value for file in files for entry in reader.entries(file, declared=False))


def _warn_of_rows(finding: Finding) -> None:
    if finding.code in ("ragged-row", "table-title"):
        python_warning(replace(finding, severity="warning"))


def loads(text: str | bytes, *, format: str | None = None, **options: Any) -> FeatureSystem:
    """The feature system that a text declares, with the options of `load`. `format` is "fsl", "tei" or "tdl"."""
    from fslogic.formats.held import of_text

    if not isinstance(text, str | bytes):
        raise wrong("a text that holds declarations", text)
    if format is not None:
        registry.named(as_a(str, format, "the name of a format"), "read_declarations")
    system = load(of_text(text, format), **options)
    if not (system.types or system._schema.faults):
        raise InputError("this text declares no type")
    return system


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
    system = in_force(None, exclusive_alt=exclusive_alt, by_datcat=by_datcat, timeout=timeout, on_finding=on_finding)
    return system.unify(a, b)


def subsumes(
    a: Stated,
    b: Stated,
    *,
    exclusive_alt: bool = False,
    by_datcat: bool = False,
    finite: bool = False,
    timeout: float | None = None,
) -> bool:
    """Whether all that fits `b` fits `a`; with `finite`, all that has no cycle."""
    if finite is False and _is_plain(a, b, exclusive_alt, by_datcat, timeout):
        quick = _quick_subsumes(a, b)
        if quick is not CANNOT_TELL:
            return quick
    return in_force(None, exclusive_alt=exclusive_alt, by_datcat=by_datcat, timeout=timeout).subsumes(
        a, b, finite=finite
    )


def counterexample(
    a: Stated,
    b: Stated,
    *,
    exclusive_alt: bool = False,
    by_datcat: bool = False,
    finite: bool = False,
    timeout: float | None = None,
) -> Value | None:
    """A structure that fits `b` and not `a`, or None if `a` subsumes `b`."""
    return in_force(None, exclusive_alt=exclusive_alt, by_datcat=by_datcat, timeout=timeout).counterexample(
        a, b, finite=finite
    )


def complement(a: Stated, *, exclusive_alt: bool = False, timeout: float | None = None) -> Value | None:
    """A description of all structures that do not fit, or None if there are none."""
    return in_force(None, exclusive_alt=exclusive_alt, timeout=timeout).complement(a)
