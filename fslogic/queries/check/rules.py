"""Constraints and defaults that do no work."""

from collections.abc import Callable, Iterator

from fslogic.model import heads as h
from fslogic.model.declarations import DefaultCase
from fslogic.model.errors import Undecided
from fslogic.model.findings import Finding, Reason
from fslogic.model.labels import conjoin
from fslogic.model.values import ANY, And, Malformed, Structure, Value, walk
from fslogic.queries.check.asking import Asker, Budget, Question
from fslogic.queries.check.written import meant
from fslogic.queries.explain import cite, default_text, either, stated
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.bounds import describe
from fslogic.schema.citations import in_written_order
from fslogic.schema.schema import Constraint, Feature, Schema, Source
from fslogic.unifier.outcomes import NeedsSolver

#: The price of one cell of the unifier, in the units of the budget.
_CELL = 20


def _governed(schema: Schema, source: Source) -> Value:
    """The structures for which a declaration holds: those of its type, but for subtypes that override it."""
    types = schema.governed(source)
    return ANY if types == schema.hierarchy.below(source.owner) else describe(h.Heads(types=types), schema.hierarchy)


def idle_rules(
    schema: Schema, name: str, asker: Asker, idle: set[Source], wanted: Callable[[str], bool]
) -> Iterator[Finding]:
    """The vacuous and the redundant constraints of a type.

    Each is judged without those in `idle`, and joins them. So all that are reported can be deleted together, and of two
    that say the same, only the later is reported.
    """
    rules = schema.compiler.own_constraints(name)[::-1]

    def asking(rule: Constraint, fit: Value, *unfit: Value) -> Question:
        return Question([_governed(schema, rule), fit], unfit, {rule, *idle})

    def sides(rule: Constraint) -> list[Value]:
        return [condition for condition, _ in rule.directions]

    def breaches(rule: Constraint) -> list[Question]:
        return [asking(rule, *direction) for direction in rule.directions]

    questions = [(rule, question) for rule in rules for question in breaches(rule)]
    breakable = asker.answers([question for _, question in questions])
    suspects = dict.fromkeys(rule for (rule, _), found in zip(questions, breakable, strict=True) if not found)
    for rule in suspects:
        possible = asker.answers([asking(rule, side) for side in sides(rule)])
        if all(possible):
            continue
        never = [side for side, found in zip(sides(rule), possible, strict=True) if not found]
        if any(possible):
            message = f"{rule} only forbids its {'left' if possible[0] else 'right'} side: no {name} fits the other"
        else:
            message = f"{rule} never applies: no {name} fits {'either side' if rule.both_ways else 'its left side'}"
            idle.add(rule)
        if wanted("vacuous-constraint"):
            because = asker.cause(asking(rule, either(*never) if never[1:] else never[0]))
            yield Finding.of("vacuous-constraint", message, rule.place, name, because=because)
    for rule in suspects if wanted("redundant-constraint") else ():
        if rule not in idle and not any(asker.answers(breaches(rule))):
            because = asker.cause(asking(rule, rule.violation) if rule.both_ways else breaches(rule)[0])
            idle.add(rule)
            message = f"{rule} {'follows from other declarations' if because else 'holds of any structure'}"
            yield Finding.of("redundant-constraint", message, rule.place, name, because=because)


def _is_punctuation(statement: Value) -> bool:
    """Whether a statement of TDL only names a path or ends a list, as one must in order to write something else."""
    last = None
    while isinstance(statement, Structure) and len(statement.features) == 1:
        ((last, statement),) = statement.features.items()
    ends = isinstance(statement, Structure) and (statement.type or "").strip("*") in ("null", "list")
    return statement is ANY or (last == "REST" and ends)


def restatements(schema: Schema, name: str, budget: Budget) -> Iterator[Finding]:
    """The statements in the TDL definition of a type that follow from its supertypes."""
    rules = [rule for rule in schema.compiler.own_constraints(name) if rule.left == Structure() and not rule.both_ways]
    rules = [rule for rule in rules if not _is_punctuation(rule.right)]
    found = reasoner_for(schema).unifier.restatements(name, rules, lambda cells: budget.spend(cells * _CELL))
    try:
        for rule, sources in found if rules else ():
            message = f"{stated(rule)}, but that follows from its supertypes"
            because = cite(in_written_order(sources))
            yield Finding.of("redundant-constraint", message, rule.place, name, because=because)
    except NeedsSolver:
        raise Undecided("the type is too large for the unifier") from None


def _has_no_room(schema: Schema, feature: Feature, value: Value) -> bool:
    """Whether a default lies outside the range that is declared beside it. "Absent" never does."""
    if any(isinstance(part, Malformed) for each in (value, feature.range) for part in walk(each)):
        return False  # that has a finding of its own
    bounds = schema.bounds(And((value, feature.range)))
    if schema.bounds(value).upper & h.ABSENCE or bounds.lower & h.ATOMS:
        return False
    inside = Structure(None, {feature.name: conjoin(value, feature.range)})
    return not bounds.upper or not reasoner_for(schema).exists(inside)


def defaults_out_of_range(schema: Schema, name: str) -> Iterator[Finding]:
    as_declared = schema.compiler.binder.as_declared
    for feature in schema.compiler.own_features(name):
        for case in feature.defaults:
            if _has_no_room(schema, feature, case.value) and _has_no_room(schema, feature, as_declared(feature, case)):
                message = f"the default of {name}/{feature.name} is {case.value}, which is outside its range"
                because = cite([feature])
                hint = meant(case.value, schema.bounds(feature.range).upper)
                yield Finding.of("default-out-of-range", message, feature.place, name, feature.name, because, hint)


def dead_defaults(schema: Schema, name: str, asker: Asker) -> Iterator[Finding]:
    """The defaults of a type that can never apply."""
    for feature in schema.compiler.own_features(name):
        for position, case in enumerate(feature.defaults):
            if _has_no_room(schema, feature, case.value):
                continue
            for question, why, shown in _requirements(feature, case, feature.defaults[:position]):
                if not asker.exists(question):
                    message = f"the default {default_text(case)} of {name}/{feature.name} never applies: {why}"
                    because = (*shown, *asker.cause(question))
                    yield Finding.of("dead-default", message, feature.place, name, feature.name, because)
                    break


def _requirements(
    feature: Feature, case: DefaultCase, earlier: tuple[DefaultCase, ...]
) -> Iterator[tuple[Question, str, tuple[Reason, ...]]]:
    """What must be possible for a default to apply, each with what to say if it is not."""
    condition = case.condition or Structure()
    yield Question([condition]), f"no {feature.owner} fits its condition", ()
    for other in earlier:
        first = Reason(other.place, f"the earlier default is {default_text(other)}")
        yield Question([condition], [other.condition or Structure()]), "an earlier one always comes first", (first,)
    yield Question([condition, Structure(None, {feature.name: case.value})]), "it always has to give way", ()
