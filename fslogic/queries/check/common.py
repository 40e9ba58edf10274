"""One wrong statement of a TDL grammar clashes with many right ones. It is what their conflicts have in common."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from fslogic.model.errors import Undecided
from fslogic.model.findings import Finding, Reason
from fslogic.model.labels import top_structures
from fslogic.model.values import Structure, Value
from fslogic.queries.check import failures
from fslogic.queries.explain import cite, stated
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.reasoner.statuses import TypeStatus
from fslogic.schema.schema import Constraint, Schema

#: How many instances have their conflict worked out, how many repairs are tried, and how many victims are cited.
_SAMPLED, _TRIED, _CITED = 12, 12, 5
CLASH_WORDS = "it clashes with"


class _Victim(NamedTuple):
    name: str
    is_type: bool


class CommonCause(NamedTuple):
    """A statement, or some of one addendum, without which these types are consistent and these instances valid.

    `opposed` has, for the first few of them, the most specific statement on the other side.
    """

    statements: tuple[Constraint, ...]
    types: list[str]
    instances: list[str]
    opposed: tuple[Reason, ...]


def common_causes(
    schema: Schema, types: Mapping[str, TypeStatus], roots: Sequence[str], clashing: Mapping[str, Value]
) -> list[CommonCause]:
    """The causes that several of these types at fault, and of these instances, have in common."""
    values: dict[_Victim, Value] = {
        _Victim(name, True): Structure(name) for name in roots if schema.conventions.is_conjunctive(name)
    }
    values |= {_Victim(name, False): value for name, value in clashing.items()}
    found: list[CommonCause] = []
    conflicts = {each: failures.constraints(types[each.name].conflict) for each in values if each.is_type}
    tried: set[tuple[Constraint, ...]] = set()
    with suppress(Undecided):
        while len(values) > 1 and len(tried) < _TRIED:
            for each in islice((each for each in values if not each.is_type), _SAMPLED):
                if each not in conflicts:
                    conflicts[each] = failures.constraints(reasoner_for(schema).conflict(values[each]))
            suspects = _suspects(schema, {each: conflicts[each] for each in values if each in conflicts})
            statements = next((each for each in suspects if each not in tried), None)
            if statements is None:
                break
            tried.add(statements)
            fits = reasoner_for(schema.without(statements)).unifier.surely_fits
            touched = [each for each in values if each not in conflicts or set(conflicts[each]) & set(statements)]
            mended = [each for each in touched if fits(values[each])]
            if _is_likely(schema, statements[0], mended):
                found.append(_cause(schema, statements, mended, conflicts))
                for each in mended:
                    del values[each]
    return found


def _suspects(schema: Schema, conflicts: Mapping[_Victim, list[Constraint]]) -> list[tuple[Constraint, ...]]:
    """The likely causes: those in the most conflicts first, and of those an addendum, or else the most specific."""
    victims: dict[tuple[Constraint, ...], list[_Victim]] = {}
    involved = {rule for rules in conflicts.values() for rule in rules}
    for victim, rules in conflicts.items():
        groups: list[tuple[Constraint, ...]] = [(rule,) for rule in rules]
        for rule in (rule for rule in rules if failures.is_added(schema, rule)):
            whole = tuple(each for each in schema.compiler.own_constraints(rule.owner) if each.place == rule.place)
            groups += [tuple(each for each in whole if each in involved), whole]
        for group in dict.fromkeys(groups):
            victims.setdefault(group, []).append(victim)

    def rank(group: tuple[Constraint, ...]) -> tuple[int, ...]:
        is_added = failures.is_added(schema, group[0])
        return -len(victims[group]), not is_added, len(group), *failures.specificity(schema, group[0])

    return sorted((group for group, hit in victims.items() if _is_likely(schema, group[0], hit, True)), key=rank)


def _is_likely(schema: Schema, rule: Constraint, victims: Sequence[_Victim], sampled: bool = False) -> bool:
    """Whether the statement is more likely wrong than each of its victims.

    Two slips may well meet in one principle that shares values, and a few entries may well all contradict their type.
    """
    types = sum(each.is_type for each in victims)
    if len(victims) < 2 or failures.is_added(schema, rule):
        return len(victims) > 1
    if types:
        return len(victims) > 2 or (types == 2 and not rule.right.has_labels)
    named = {each.name for each in victims}
    spared = (
        any(part.type and schema.is_subtype(part.type, rule.owner) for part in top_structures(each.value))
        for each in schema.declarations.instances
        if each.name not in named
    )
    return len(victims) > 4 and (sampled or len(victims) > sum(spared))


def _cause(
    schema: Schema,
    statements: tuple[Constraint, ...],
    mended: list[_Victim],
    conflicts: Mapping[_Victim, list[Constraint]],
) -> CommonCause:
    places = {each.name: each.place for each in schema.declarations.instances}
    opposed: list[Reason] = []
    for victim in mended[:_CITED]:
        others = [rule for rule in conflicts.get(victim, ()) if rule not in statements]
        if not victim.is_type:
            opposed.append(Reason(places[victim.name], f"{CLASH_WORDS} the instance {victim.name}"))
        elif others:
            rule = min(others, key=lambda rule: failures.specificity(schema, rule))
            opposed.append(Reason(rule.place, f"in {victim.name}, {CLASH_WORDS} this: {stated(rule)}"))
    types, instances = ([each.name for each in mended if each.is_type is kind] for kind in (True, False))
    return CommonCause(statements, types, instances, tuple(opposed))


def common_finding(
    schema: Schema, cause: CommonCause, statuses: Mapping[str, TypeStatus], types: list[str], instances: list[str]
) -> Finding:
    """The one error for a cause. `types` and `instances` are all that fail through it, at first or second hand."""
    first = cause.statements[0]
    kinds = sorted({statuses[name].status for name in types}, reverse=True)
    effects = [f"{failures.named(types, 'type')} {' or '.join(kinds)}"] if types else []
    effects += [f"{failures.named(instances, 'instance')} invalid"] if instances else []
    what = f"this {'addendum to' if failures.is_added(schema, first) else 'definition of'} {first.owner}"
    message = f"{what} makes {', and '.join(effects)}"
    steps = failures.why(schema, cause.types[0], statuses[cause.types[0]]) if cause.types else ()
    said = "; ".join(f"{stated(each)} ({each.place})" for each in cause.statements)
    hint = f"the conflicts have this in common, and a smallest repair is to remove it: {said}"
    code = f"{kinds[0]}-type" if types else "clash"
    because = (*cite(cause.statements), *cause.opposed)
    return Finding(code, "error", message, first.place, next(iter(cause.types), None), None, because, hint, steps)
