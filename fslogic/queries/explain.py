"""Wording that several questions share: declarations as reasons, lists of names, and a common description."""

from collections.abc import Iterable, Sequence

from fslogic.model.declarations import DefaultCase
from fslogic.model.findings import Reason
from fslogic.model.labels import apart
from fslogic.model.values import Structure, Value, any_of
from fslogic.schema.schema import Constraint, Source


def either(*descriptions: Value) -> Value:
    """What fits any of these descriptions, each of which has a label scope of its own."""
    return any_of(apart(descriptions))


def listing(names: Sequence[str], joiner: str = "and", most: int = 5) -> str:
    """The first few names, and how many more there are."""
    if len(names) > most + 1:
        return f"{', '.join(names[:most])} {joiner} {len(names) - most:,} more"
    return f" {joiner} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def shortened(text: str, length: int = 400) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def stated(source: Source) -> str:
    """A declaration in the notation, cut short if it is long."""
    text = str(source)
    if isinstance(source, Constraint) and source.left == Structure() and not source.both_ways:
        text = f"each {source.owner} is {source.right}"
    return shortened(text)


def default_text(case: DefaultCase) -> str:
    return f"{case.value} if {case.condition}" if case.condition else str(case.value)


def cite(sources: Iterable[Source]) -> tuple[Reason, ...]:
    return tuple(Reason(source.place, stated(source)) for source in sources)
