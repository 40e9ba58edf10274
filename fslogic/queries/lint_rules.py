"""Constraints and defaults that do no work."""

from collections.abc import Callable, Iterator

from fslogic.model import heads as h
from fslogic.model.bounds import describe
from fslogic.model.declarations import DefaultCase
from fslogic.model.findings import Finding, Reason
from fslogic.model.labels import conjoin
from fslogic.model.schema import Constraint, Feature, Schema, Source
from fslogic.model.values import And, Structure, Value
from fslogic.queries.explain import cite, default_text, either
from fslogic.queries.inquiry import Inquiry
from fslogic.queries.lint_written import meant
from fslogic.queries.reasoner import reasoner_for


def _governed(schema: Schema, source: Source) -> Value:
    """The structures for which a declaration holds: those of its type, but for subtypes that override it."""
    return describe(h.Heads(types=schema.governed(source)), schema.hierarchy)


def idle_rules(
    schema: Schema, name: str, inquiry: Inquiry, idle: list[Source], wanted: Callable[[str], bool]
) -> Iterator[Finding]:
    """The vacuous and the redundant constraints of a type.

    Each is judged without those in `idle`, and joins them. So all that are reported can be deleted together, and of two
    that say the same, only the later is reported.
    """
    rules = schema.compiler.own_constraints(name)[::-1]
    probes = {rule: inquiry.add(_governed(schema, rule), rule.left, rule.right) for rule in rules}

    def directions(rule: Constraint) -> list[tuple[list[int], list[int]]]:
        scope, left, right = probes[rule]
        return [([scope, left], [right]), ([scope, right], [left])][: 1 + rule.both_ways]

    def breakable(rule: Constraint) -> list[bool]:
        return [inquiry.exists(fit, unfit, [*idle, rule]) for fit, unfit in directions(rule)]

    redundant = []
    for rule in [rule for rule in rules if not all(breakable(rule))]:
        without = [*idle, rule]
        never = [not inquiry.exists(fit, (), without) for fit, _ in directions(rule)]
        if not any(never):
            redundant.append(rule)
            continue
        side = never.index(True)
        asked = directions(rule)[side][0]
        message = f"{rule} never applies: no {name} fits its {('left', 'right')[side]} side"
        if all(never):
            idle.append(rule)
            if rule.both_ways:
                message = f"{rule} never applies: no {name} fits either side"
                asked = [probes[rule][0], *inquiry.add(either(rule.left, rule.right))]
        else:
            message = f"{rule} only forbids its {('right', 'left')[side]} side: no {name} fits the other"
        if wanted("vacuous-constraint"):
            because = cite(inquiry.conflict(asked, (), without))
            yield Finding("vacuous-constraint", "warning", message, rule.place, name, because=because)
    for rule in redundant if wanted("redundant-constraint") else ():
        if not any(breakable(rule)):
            fit, unfit = directions(rule)[0]
            if rule.both_ways:
                fit, unfit = [fit[0], *inquiry.add(rule.violation)], []
            because = cite(inquiry.conflict(fit, unfit, [*idle, rule]))
            idle.append(rule)
            message = f"{rule} {'follows from other declarations' if because else 'holds of any structure'}"
            yield Finding("redundant-constraint", "warning", message, rule.place, name, because=because)


def _has_no_room(schema: Schema, feature: Feature, value: Value) -> bool:
    """Whether a default lies outside the range that is declared beside it. "Absent" never does."""
    bounds = schema.bounds(And((value, feature.range)))
    if schema.bounds(value).upper & h.ABSENCE or bounds.lower & h.ATOMS:
        return False
    inside = Structure(None, {feature.name: conjoin(value, feature.range)})
    return not bounds.upper or not reasoner_for(schema).exists(inside)


def defaults_out_of_range(schema: Schema, name: str) -> Iterator[Finding]:
    for feature in schema.compiler.own_features(name):
        for case in feature.defaults:
            if _has_no_room(schema, feature, case.value):
                message = f"the default of {name}/{feature.name} is {case.value}, which is outside its range"
                because = cite([feature])
                hint = meant(case.value, schema.bounds(feature.range).upper)
                yield Finding(
                    "default-out-of-range", "error", message, feature.place, name, feature.name, because, hint
                )


def dead_defaults(schema: Schema, name: str, inquiry: Inquiry) -> Iterator[Finding]:
    """The defaults of a type that can never apply."""
    for feature in schema.compiler.own_features(name):
        for position, case in enumerate(feature.defaults):
            if not _has_no_room(schema, feature, case.value):
                for why, because in _obstacle(inquiry, feature, case, feature.defaults[:position]):
                    message = f"the default {default_text(case)} of {name}/{feature.name} never applies: {why}"
                    yield Finding("dead-default", "warning", message, feature.place, name, feature.name, because)
                    break


def _obstacle(
    inquiry: Inquiry, feature: Feature, case: DefaultCase, earlier: tuple[DefaultCase, ...]
) -> Iterator[tuple[str, tuple[Reason, ...]]]:
    condition, taken = inquiry.add(case.condition or Structure(), Structure(None, {feature.name: case.value}))
    if not inquiry.exists([condition]):
        yield f"no {feature.owner} fits its condition", cite(inquiry.conflict([condition]))
    for other in earlier:
        shadow = inquiry.add(other.condition or Structure())
        if not inquiry.exists([condition], shadow):
            first = Reason(other.place, f"the earlier default is {default_text(other)}")
            yield "an earlier one always comes first", (first, *cite(inquiry.conflict([condition], shadow)))
    if not inquiry.exists([condition, taken]):
        yield "it always has to give way", cite(inquiry.conflict([condition, taken]))
