"""Questions that slots and classes of strings cannot settle, put to the translation to sorts.

There a list is a sequence of any length, and a string is a string. That translation says "none" only where it is exact
or allows more than is valid, and a witness from it counts only if the evaluator accepts it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import NamedTuple

from fslogic.model.errors import Undecided
from fslogic.model.limits import check_time
from fslogic.model.values import Merge, StringTest, Value, walk
from fslogic.schema.schema import Schema, Source

#: The work that z3 may spend on each formula, in its own units, while more slots may yet help.
_BRIEF_WORK = 300_000

_barred = ContextVar("barred", default=False)


class SortedAnswer(NamedTuple):
    """A witness, or None with declarations that suffice to rule all out."""

    witness: Value | None
    sources: tuple[Source, ...]


@contextmanager
def without_sorts() -> Iterator[None]:
    """Leave the first translation to itself in the block."""
    token = _barred.set(True)
    try:
        yield
    finally:
        _barred.reset(token)


def calls_for_sorts(schema: Schema, description: Value) -> bool:
    """Whether a merge or a test on strings is in the description or in the declarations."""
    if _barred.get():
        return False
    if SortedAnswer not in schema.attached:
        types = [decl for decl in schema.joined.types if not schema.conventions.is_conjunctive(decl.name)]
        written = [side for decl in types for rule in decl.rules for side in (rule.left, rule.right)]
        written += [feature.range for decl in types for feature in decl.features]
        schema.attached[SortedAnswer] = any(map(_has_sequences, written))
    return bool(schema.attached[SortedAnswer]) or _has_sequences(description)


def _has_sequences(description: Value) -> bool:
    return any(isinstance(part, Merge | StringTest) for part in walk(description))


def ask_sorts(schema: Schema, description: Value, accept: Callable[[Value], bool], brief: bool) -> SortedAnswer | None:
    """Whether a valid structure fits, or None if this translation cannot tell either."""
    from fslogic.translate.sorts.uses.deciding import WORK, decide

    with suppress(Undecided):
        witness, sources = decide(schema, description, _BRIEF_WORK if brief else WORK, brief=brief)
        if witness is None or accept(witness):
            return SortedAnswer(witness, sources)
    check_time()
    return None
