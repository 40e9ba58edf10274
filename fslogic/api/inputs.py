"""The public functions that read whole inputs, under a `system` or else under the documents' own declarations.

Without a system, they take the keywords of `load`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any, Unpack, overload

from fslogic.api import arguments, extension
from fslogic.api.arguments import (
    Given,
    Readable,
    ReadingKeywords,
    Stated,
    as_a,
    as_switch,
    described,
    is_tree,
    some_type,
)
from fslogic.api.core import OnError
from fslogic.api.smt import sorts_wanted
from fslogic.api.system import FeatureSystem
from fslogic.model.declarations import NO_DECLARATIONS
from fslogic.model.errors import InputError
from fslogic.model.findings import Finding
from fslogic.model.limits import deep, time_limit
from fslogic.model.values import Value
from fslogic.schema.schema import Schema

if TYPE_CHECKING:
    from fslogic.corpus.find import Match
    from fslogic.corpus.validate import Validation
    from fslogic.queries.describe.describe import Contrasts, NaturalClass


def in_force(system: FeatureSystem | None, **given: Any) -> FeatureSystem:
    """The system, or one without declarations that reads as the keywords of `load` say."""
    for name in given:
        if name not in ReadingKeywords.__annotations__:
            raise TypeError(f"unexpected keyword argument '{name}'")
        if system is not None:
            raise InputError(f"a system reads as it was loaded, so give {name} to load")
    if system is not None:
        return as_a(FeatureSystem, system, "a FeatureSystem, which load makes")
    seconds = arguments.as_seconds(given.pop("timeout", None))
    hook = arguments.hook(given.pop("on_finding", None), "on_finding")
    return FeatureSystem(Schema(NO_DECLARATIONS, arguments.reading_options(**given)), seconds, on_finding=hook)


def validate_files(
    *inputs: Readable | Value,
    type: str | None = None,
    strict: bool = False,
    ignore: Iterable[str] = (),
    max_findings: int | None = None,
    each: bool = False,
    jobs: int | None = 1,
    scheduler: str | None = None,
    on_error: OnError | None = None,
    **reading: Unpack[ReadingKeywords],
) -> Validation:
    """As `FeatureSystem.validate_files`, under the declarations of each document."""
    given: dict[str, Any] = {"type": type, "strict": strict, "ignore": ignore, "max_findings": max_findings}
    system = in_force(None, **reading)
    return system.validate_files(*inputs, **given, each=each, jobs=jobs, scheduler=scheduler, on_error=on_error)


def find(
    pattern: Stated,
    *inputs: Readable | Value,
    system: FeatureSystem | None = None,
    type: str | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    on_error: OnError | None = None,
    **reading: Unpack[ReadingKeywords],
) -> Iterator[Match[Value]]:
    """The structures that a pattern subsumes, each sought when it is asked for. The timeout is for each."""
    from fslogic.api import corpora

    asked, given = in_force(system, **reading), arguments.inputs(inputs, type, jobs, scheduler)
    with asked._loud_turn(on_error) as core:
        matches = corpora.find(core, described(core, pattern), given, _itself)

    def next_match() -> Match[Value] | None:
        with time_limit(asked._timeout):
            return next(matches, None)

    def each() -> Iterator[Match[Value]]:
        with closing(matches):
            yield from iter(next_match, None)

    return each()


def _itself(value: Value) -> Value:
    return value


def infer(
    *inputs: Readable | Value,
    type: str | None = None,
    exact: bool = False,
    tolerate: float = 0,
    ignore: Iterable[str] = (),
    on_error: OnError | None = None,
    **reading: Unpack[ReadingKeywords],
) -> FeatureSystem:
    """A draft of a system under which each of the structures is valid; with `exact`, these and no others.

    With `tolerate`, the draft has the rules that at most this share of their cases break.
    """
    from fslogic.api import corpora

    asked, given = in_force(None, **reading), arguments.inputs(inputs, type)
    with asked._loud_turn(on_error) as core:
        share = arguments.as_share(tolerate, "tolerate")
        draft, result = corpora.infer(core, given, as_switch(exact, "exact"), share, arguments.codes(ignore))
    for finding in result.findings:
        core.caller.warn(finding)
    return FeatureSystem(draft.schema, asked._timeout, (), draft.comments, asked._on_finding)


class _DescribingKeywords(ReadingKeywords, total=False):
    system: FeatureSystem | None
    type: str | None
    ignore: Iterable[str]


@overload
def describe(source: Readable, /, **keywords: Unpack[_DescribingKeywords]) -> Contrasts: ...
@overload
def describe(source: Readable, name: str, /, *names: str, **keywords: Unpack[_DescribingKeywords]) -> NaturalClass: ...
def describe(
    source: Readable,
    /,
    *names: str,
    system: FeatureSystem | None = None,
    type: str | None = None,
    ignore: Iterable[str] = (),
    **reading: Unpack[ReadingKeywords],
) -> NaturalClass | Contrasts:
    """A shortest natural class for the named rows; without names, a smallest set of features that keeps all apart."""
    from fslogic.api import classes

    asked, given = in_force(system, **reading), arguments.inputs([source], type)
    wanted = [as_a(str, name, "each name as an argument of its own, as in *names") for name in names]
    with asked._turn() as core:
        return classes.describe(core, given, wanted, arguments.codes(ignore))


def extend_document(
    source: Readable,
    *,
    system: FeatureSystem | None = None,
    type: str | None = None,
    defaults: bool = True,
    on_error: OnError | None = None,
    **reading: Unpack[ReadingKeywords],
) -> bytes:
    """An XML document with the extension of each structure added in place. One that has none stays, with a finding."""
    asked, given = in_force(system, **reading), arguments.inputs([source], type)
    with asked._loud_turn(on_error) as core:
        return extension.document(core, given.sources[0], given.type, as_switch(defaults, "defaults"))


def convert(
    source: Readable,
    format: str,
    *,
    system: FeatureSystem | None = None,
    type: str | None = None,
    sorts: bool = False,
    max_depth: int | None = None,
    max_size: int | None = None,
    **reading: Unpack[ReadingKeywords],
) -> str:
    """The structures of an input, or else its declarations, in another format. What is lost is a finding."""
    from fslogic.api import conversion

    asked, given = in_force(system, **reading), arguments.inputs([source], type)
    format = _format(format)
    bounds = sorts_wanted(format, sorts, max_depth, max_size)
    with asked._loud_turn() as core:
        return "".join(conversion.convert(core, given.sources[0], format, given.type, core.caller.warn, sorts=bounds))


def dumps(
    what: FeatureSystem | Given | Iterable[Given] | Sequence[Finding],
    format: str,
    *,
    type: str | None = None,
    library: bool = False,
    sorts: bool = False,
    max_depth: int | None = None,
    max_size: int | None = None,
) -> str:
    """A system, a description, many descriptions, or for `sarif` findings, as the commands write them."""
    from fslogic.api import writing
    from fslogic.render.answers.data import sarif_text

    format, asked = _format(format), in_force(None)
    if as_switch(library, "library") and (format != "tei" or isinstance(what, FeatureSystem)):
        raise InputError("library goes with descriptions in the format tei")
    bounds = sorts_wanted(format, sorts, max_depth, max_size)
    if isinstance(what, FeatureSystem):
        with what._loud_turn() as core:
            return "".join(writing.declarations(core, format, some_type(type), sorts=bounds))
    if type is not None:
        raise InputError("type goes with a system, in the format smtlib or schematron")
    many = isinstance(what, Iterable) and not (isinstance(what, Value | str | bytes | Mapping) or is_tree(what))
    items: list[Any] = list(what) if many else [what]  # type: ignore[arg-type]
    if format == "sarif":
        return sarif_text([as_a(Finding, each, "findings for sarif") for each in items], "")
    values = list(map(arguments.as_description, items))
    with asked._loud_turn() as core:
        if library:
            return "".join(writing.library(core.caller, values))
        return deep(lambda: "".join(writing.structures(core, values if many else values[0], format)))()


def _format(given: object) -> str:
    return as_a(str, given, "the name of a format")
