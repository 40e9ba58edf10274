"""What fslogic has to say about a place in a file."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from fslogic.model.codes import CODES, Severity
from fslogic.model.places import Place
from fslogic.model.spelling import Slip, Vocabulary
from fslogic.model.terms import Value


class Reason(NamedTuple):
    """A declaration that a finding rests on, in words or in the notation."""

    place: Place | None
    text: str


@dataclass(frozen=True, slots=True)
class Finding:
    """One fault or remark. `path` is written `agr/num`; `steps` is an argument that leads to the finding.

    A finding that is repeated says in `count` how often, and gives the next few places in `also`. In one about a
    structure, `quotes` has the atoms of that structure that the message and the reasons repeat.
    """

    code: str
    severity: Severity
    message: str
    place: Place | None = None
    type: str | None = None
    path: str | None = None
    because: tuple[Reason, ...] = ()
    hint: str | None = None
    steps: tuple[Reason, ...] = ()
    count: int = 1
    also: tuple[Place, ...] = ()
    quotes: tuple[Value, ...] = field(default=(), compare=False, repr=False)

    def __setstate__(self, state: list[Any]) -> None:
        # Release 0.1 pickled no quotes.
        for each, value in zip(fields(self), [*state, ()], strict=False):
            object.__setattr__(self, each.name, value)

    @staticmethod
    def of(
        code: str,
        message: str,
        place: Place | None = None,
        type: str | None = None,
        path: str | None = None,
        because: tuple[Reason, ...] = (),
        hint: str | None = None,
        quotes: tuple[Value, ...] = (),
    ) -> "Finding":
        """A finding with the usual severity of its code."""
        return Finding(code, CODES[code].severity, message, place, type, path, because, hint, quotes=quotes)


def near_miss(word: str, known: Iterable[str]) -> str | None:
    """A hint that names the known word which `word` was probably meant to be."""
    return Vocabulary(known).hint(word)


def with_hint(finding: Finding) -> Finding:
    """The finding as it is shown, with its near miss worked out."""
    hint = finding.hint
    return replace(finding, hint=hint.known.hint(hint.word)) if isinstance(hint, Slip) else finding
