"""Questions about many structures: `validate`, `find`, `coverage` and `infer`.

An input that cannot be read goes to the caller's `error`, and the others are still read.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from fslogic.api.core import Core, Described
from fslogic.corpus.reading import Corpus, structures
from fslogic.formats.files import expand_inputs
from fslogic.formats.ud.columns import with_columns
from fslogic.formats.ud.governance import for_treebanks
from fslogic.model.errors import Error, InputError
from fslogic.model.findings import Finding
from fslogic.model.values import Malformed, Structure, Symbol, Value, walk
from fslogic.render.text import counted
from fslogic.schema.schema import Schema

if TYPE_CHECKING:
    from fslogic.corpus.coverage.coverage import Coverage
    from fslogic.corpus.find import Match
    from fslogic.corpus.infer.infer import Inference
    from fslogic.corpus.spread import Spread
    from fslogic.corpus.validate import Validation
    from fslogic.formats.entries import Entry


class Inputs(NamedTuple):
    """What to read, the type to give untyped outermost structures, and the processes or the cluster to use."""

    sources: Sequence[str]
    type: str | None = None
    jobs: int | None = 1
    scheduler: str | None = None

    def corpus(self, core: Core) -> Corpus:
        declarations = core.schema.declarations if core.governs else None
        return Corpus(self.sources, core.caller.options, declarations, core.files, self.type)

    def settle(self, core: Core, asked: Sequence[str] = ()) -> None:
        """For treebanks, give the declarations their language, and the columns that rules name or are `asked`."""
        if core.governs and (treebanks := list(filter(core.caller.reader().is_treebank, expand_inputs(self.sources)))):
            declarations = with_columns(for_treebanks(core.schema.declarations, treebanks), asked)
            if declarations is not core.schema.declarations:
                core.schema = Schema(declarations, core.caller.options)

    def spread(self) -> Spread:
        from fslogic.corpus.spread import Spread

        return Spread(self.jobs, self.scheduler)


def validate(core: Core, inputs: Inputs, **options: Any) -> Validation:
    """The faults of the declarations are among the findings, and its `failures` are left for the caller to report."""
    from fslogic.corpus.validate import doubtful_additions, validate

    inputs.settle(core)
    if core.schema.declarations.languages and not core.schema.names:
        core.sound()
    core.mind_slips(options.get("ignore", ()), doubtful_additions(core.schema))
    progress = partial(core.caller.progress, "validating")
    return validate(inputs.corpus(core), inputs.spread(), progress=progress, **options)


def find(
    core: Core, pattern: Described, inputs: Inputs, show: Callable[[Value], object]
) -> Generator[Match[Any], None, None]:
    """The matches, each with what `show` makes of its structure. A bad pattern is refused at the call."""
    inputs.settle(core)
    core.sound()
    if isinstance(pattern, str):
        pattern = core.caller.reader(*inputs.sources, *core.files).description(pattern).value
    for part in walk(pattern):
        if isinstance(part, Malformed):
            raise InputError(part.message, part.place)
    return _matches(core, pattern, inputs, show)


def _matches(
    core: Core, pattern: Value, inputs: Inputs, show: Callable[[Value], object]
) -> Generator[Match[Any], None, None]:
    from fslogic.corpus.find import find

    caller, corpus, found, failed = core.caller, inputs.corpus(core), False, False
    with closing(find(pattern, corpus, inputs.spread(), partial(caller.progress, "searching"), show)) as items:
        for item in items:
            if isinstance(item, Error):
                failed = True
                caller.error(item)
            elif isinstance(item, Finding):
                caller.warn(item)
            else:
                found = True
                yield item
    if isinstance(pattern, Symbol) and not found:
        typed = Structure(pattern.value)
        caller.caution(f"{pattern} is a symbol, which no structure fits; the pattern for a type is {typed}")
    if not found and isinstance(pattern, Structure) and any("/" in name for name in pattern.features):
        caller.caution("a name with a slash is one feature, not a path: put one structure inside the other")
    if core.governs and not (found or failed):
        # A pattern may look for a type that is misspelled in the corpus, so it is refused only if nothing has it.
        schema = corpus.schema()
        try:
            for part in walk(pattern):
                if isinstance(part, Structure) and part.type is not None and not schema.knows(part.type):
                    schema.require(part.type)
        except InputError as error:
            caller.error(error)


def coverage(core: Core, type: str, inputs: Inputs, only: Sequence[str] | None, limit: int) -> Coverage:
    from fslogic.corpus.coverage.coverage import coverage

    inputs.settle(core, only or ())
    core.sound()
    progress = partial(core.caller.progress, "counting")
    result = coverage(inputs.corpus(core), type, only, inputs.spread(), limit=limit, progress=progress)
    for failure in result.failures:
        core.caller.error(failure)
    for remark in result.remarks:
        core.caller.warn(remark)
    return result


def infer(core: Core, inputs: Inputs, exact: bool, tolerate: float, ignore: frozenset[str]) -> tuple[Core, Inference]:
    """The draft, ready to be asked or written, and what bears it out."""
    from fslogic.corpus.infer.infer import infer
    from fslogic.formats.trail import Trail

    caller, trail = core.caller, Trail()

    def entries() -> Iterator[Entry]:
        for item in structures(inputs.corpus(core), trail, partial(caller.progress, "reading")):
            if isinstance(item, InputError):
                caller.error(item)
            elif not isinstance(item, Finding):
                yield item
            elif item.code not in ignore:
                caller.warn(item)
        if trail.outward:
            caller.note(f"{counted(trail.followed, 'pointer')} followed")
        caller.progress("drafting")

    result = infer(entries(), inputs.type, exact, caller.options.exclusive_alt, tolerate)
    draft = Core(Schema(result.declarations, caller.options), caller, comments=result.comments)
    return draft, replace(result, findings=tuple(each for each in result.findings if each.code not in ignore))
