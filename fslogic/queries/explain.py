"""Declarations as reasons, the repair of a conflict, and descriptions that several questions need."""

from collections.abc import Iterable, Sequence

from fslogic.model.declarations import DefaultCase
from fslogic.model.findings import Reason
from fslogic.model.labels import apart
from fslogic.model.limits import check_time
from fslogic.model.values import ANY, And, Every, Not, Org, Structure, Value, any_of
from fslogic.reasoner.statuses import statuses
from fslogic.schema.citations import in_written_order
from fslogic.schema.schema import Constraint, Schema, Source

_LONGEST = 400
#: The most sets of constraints that are tried as a repair, and the largest.
_REPAIRS, _LARGEST_REPAIR = 60, 8


def either(*descriptions: Value) -> Value:
    """What fits any of these descriptions, each of which has a label scope of its own."""
    return any_of(apart(descriptions))


def holding(member: Value, org: Org) -> Value:
    """A collection with a member that fits."""
    return And((Every(ANY, org), Not(Every(Not(member), org))))


def listing(names: Sequence[str], joiner: str = "and", most: int = 5) -> str:
    """The first few names, and how many more there are."""
    if len(names) > most + 1:
        return f"{', '.join(names[:most])} {joiner} {len(names) - most:,} more"
    return f" {joiner} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def stated(source: Source) -> str:
    """A declaration in the notation, cut short if it is long."""
    text = str(source)
    if isinstance(source, Constraint) and source.left == Structure() and not source.both_ways:
        text = f"each {source.owner} is {source.right}"
    return text if len(text) <= _LONGEST else text[: _LONGEST - 3] + "..."


def default_text(case: DefaultCase) -> str:
    return f"{case.value} if {case.condition}" if case.condition else str(case.value)


def cite(sources: Iterable[Source]) -> tuple[Reason, ...]:
    return tuple(Reason(source.place, stated(source)) for source in sources)


def repair(schema: Schema, name: str, conflict: Sequence[Source]) -> list[Source] | None:
    """A smallest set of constraints without which a type is consistent. Empty if none helps, and None at a limit.

    A repair must take a constraint from each conflict. The smallest set that does so for the conflicts known so far
    either works or brings up a new conflict. Constraints of specific types are tried first, and later before earlier.
    """
    conflicts = []
    for _ in range(_REPAIRS):
        rules = [source for source in reversed(conflict) if isinstance(source, Constraint)]
        conflicts.append(sorted(rules, key=lambda rule: schema.governed(rule).bit_count()))
        if not conflicts[-1]:
            return []
        attempts = (_hitting_set(conflicts, size) for size in range(1, _LARGEST_REPAIR + 1))
        removed = next(filter(None, attempts), None)
        if removed is None:
            break
        status = statuses(schema.without(removed), [name])[name]
        if status.status == "consistent":
            return in_written_order(removed)
        if status.status == "unknown":
            break
        conflict = status.conflict
    return None


def _hitting_set(groups: list[list[Constraint]], size: int) -> list[Constraint] | None:
    """At most so many constraints that include one of each group."""
    if not groups:
        return []
    check_time()
    disjoint: list[set[Constraint]] = []
    for group in sorted(groups, key=len):
        if all(other.isdisjoint(group) for other in disjoint):
            disjoint.append(set(group))
    for chosen in min(groups, key=len) if len(disjoint) <= size else ():
        rest = _hitting_set([group for group in groups if chosen not in group], size - 1)
        if rest is not None:
            return [chosen, *rest]
    return None
