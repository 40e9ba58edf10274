"""Whether two feature systems allow the same structures, and how their defaults differ."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product

from fslogic.counting.totals import Totals
from fslogic.model.declarations import DefaultCase
from fslogic.model.errors import InputError, Undecided
from fslogic.model.findings import Reason
from fslogic.model.labels import conjoin
from fslogic.model.lazy import LateFields, on_demand
from fslogic.model.limits import deep
from fslogic.model.pickles import restore
from fslogic.model.values import Not, Structure, Value
from fslogic.queries.diff.changes import reworded
from fslogic.queries.diff.grammars import GrammarDifference
from fslogic.queries.diff.instances import Change, InstanceChange, instance_changes, other_expressions
from fslogic.queries.diff.structures import Example, OneWayDifference, translated
from fslogic.queries.explain import default_text
from fslogic.reasoner.later import LateWitnesses
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.reasoner.statuses import statuses
from fslogic.schema.hierarchy import Hierarchy
from fslogic.schema.respelling import respell_schema
from fslogic.schema.schema import Feature, Schema
from fslogic.unifier.typed.sorts import Sorts
from fslogic.unifier.typed.theory import Theory

_Search = OneWayDifference | GrammarDifference

#: How many types are counted, the changed ones first, and after how many counts that reach a limit no more are tried.
_COUNTED, _FAILED_COUNTS = 100, 3
_NO_EXAMPLE = None, "", (), False


@dataclass(frozen=True)
class TypeChange(LateFields):
    """How the structures of a type and its subtypes changed.

    `gained_because` says why the old system rejects `gained`, and `lost_because` why the new one rejects `lost`.
    Where the examples differ only through a subtype, or through a type that they hold, that type is the `cause`.
    In TDL, the cause is the type whose definition changed, which may be a supertype too.
    With a `limit`, a gain or a loss that is not shown may exist. A count is None where it was not worked out.
    """

    change: Change
    gained: Value | None = field(default_factory=lambda: None)
    lost: Value | None = field(default_factory=lambda: None)
    gained_because: tuple[Reason, ...] = ()
    lost_because: tuple[Reason, ...] = ()
    cause: str | None = None
    old_count: int | float | None = None
    new_count: int | float | None = None
    limit: str | None = None


@dataclass(frozen=True, slots=True)
class DefaultChange:
    """The default of a feature before and after, each with its place and in words, or None if there is none."""

    type: str
    feature: str
    old: Reason | None
    new: Reason | None


@dataclass(frozen=True, slots=True)
class Difference:
    """What `diff` found."""

    types: dict[str, TypeChange]
    defaults: tuple[DefaultChange, ...]
    #: The instances of two TDL grammars.
    instances: dict[str, InstanceChange] = field(default_factory=dict)

    __setstate__ = restore

    @property
    def same(self) -> bool:
        """Whether the two allow the same structures, and have the same instances. May raise `Undecided`.

        Defaults play no part in that.
        """
        changes: list[TypeChange | InstanceChange] = [*self.types.values(), *self.instances.values()]
        if any(each.change not in ("same", "unknown") for each in changes):
            return False
        if limit := next((each.limit for each in changes if each.limit), None):
            raise Undecided(limit)
        return True


@deep
def diff(old: Schema, new: Schema, abridge: bool = False, finite: bool = False) -> Difference:
    """Compare two feature systems by what they mean. With `abridge`, examples leave out what their types say anyway.

    If `finite`, only structures without a cycle count.
    """
    for which, schema in ("old", old), ("new", new):
        if all(decl.generated for decl in schema.declarations.types):
            raise InputError(f"the {which} FSD has no declarations to compare")
    new = _aligned(new, old)
    gains, losses = _both_ways(old, new, abridge, finite)
    late_gains, late_losses = LateWitnesses(new), LateWitnesses(old)
    written = [decl.name for each in (new, old) for decl in each.joined.types if not decl.generated]
    types, rematched = {}, other_expressions(old, new)
    for name in dict.fromkeys(written):
        (gained, gain_limit), (lost, loss_limit) = _attempt(gains, name), _attempt(losses, name)
        limit = gain_limit or loss_limit
        if name in rematched and not (gained or lost):
            limit = limit or "its regular expressions changed, and what they match is not compared"
        change: Change = "unknown" if limit else "same"
        if (gained and lost) or ((gained or lost) and limit):
            change = "different"
        elif gained:
            change = "more" if old.knows(name) else "added"
        elif lost:
            change = "fewer" if new.knows(name) else "removed"
        (gain, _, why_gained, _), (loss, _, why_lost, _) = gained or _NO_EXAMPLE, lost or _NO_EXAMPLE
        sides = () if abridge else (("gained", gained, late_gains), ("lost", lost, late_losses))
        whole = {side: partial(late.find, each.value) for side, each, late in sides if each and each.is_outline}
        at_fault = [example.type for example in (gained, lost) if example]
        cause = at_fault[0] if at_fault and name not in at_fault else None
        types[name] = on_demand(TypeChange(change, gain, loss, why_gained, why_lost, cause, limit=limit), **whole)
    defaults = tuple(_default_changes(old, new))
    countable = [name for name in types if not (new if new.knows(name) else old).conventions.is_conjunctive(name)]
    counted = sorted(countable, key=lambda name: types[name].change == "same")[:_COUNTED]
    failures, old_totals, new_totals = 0, Totals(old), Totals(new)
    for name in counted:
        try:
            after = _count(new, new_totals, name)
            before = after if types[name].change == "same" else _count(old, old_totals, name)
            types[name] = replace(types[name], old_count=before, new_count=after)
        except Undecided:
            failures += 1
            if failures == _FAILED_COUNTS:
                break
    return Difference(types, defaults, _instances(old, new, losses, gains))


def _instances(old: Schema, new: Schema, losses: _Search, gains: _Search) -> dict[str, InstanceChange]:
    """A compiler builds the most general structure of an instance, so `leaf_types` has no bearing on it."""

    def theory(schema: Schema, search: _Search) -> Theory:
        if isinstance(search, GrammarDifference):
            return search.theory
        plain = Schema(schema.declarations, replace(schema.options, leaf_types=False))
        return Theory(plain, Sorts(plain))

    if not (old.declarations.instances or new.declarations.instances):
        return {}
    return dict(instance_changes(theory(old, losses), theory(new, gains), reworded(old, new)))


def _both_ways(old: Schema, new: Schema, abridge: bool, finite: bool) -> tuple[_Search, _Search]:
    """The search for gains, and that for losses."""
    if all(s.conventions.all_conjunctive and not (s.options.leaf_types or s.options.by_datcat) for s in (old, new)):
        changed = reworded(old, new)
        return GrammarDifference(new, old, changed, abridge, finite), GrammarDifference(
            old, new, changed, abridge, finite
        )
    return OneWayDifference(new, old, abridge, finite), OneWayDifference(old, new, abridge, finite)


def _aligned(new: Schema, old: Schema) -> Schema:
    """The new system, with its names as the old one has them.

    The number of a generated type changes with any edit to the hierarchy. It is known by the written types above it,
    or, where a type has got another parent, by those below it.
    """
    if new.options.by_datcat:
        new = respell_schema(new, like=old)
    if new.hierarchy.bases == old.hierarchy.bases:
        return new
    known, made = ([name for name, decl in s.hierarchy.declared.items() if decl.generated] for s in (old, new))
    names = {name: name for name in made if not (known and new.hierarchy.bases[name])}
    for relatives in Hierarchy.ancestors, _subtypes:
        taken, generated = set(names.values()), {*known, *made}
        theirs = {frozenset(relatives(old.hierarchy, name)) - generated: name for name in known if name not in taken}
        for name in [name for name in made if name not in names]:
            if other := theirs.pop(frozenset(relatives(new.hierarchy, name)) - generated, None):
                names[name] = other
    names |= {name: f"new-{name}" for name in made if name not in names}
    if all(name == other for name, other in names.items()):
        return new
    types = tuple(
        replace(decl, name=names.get(decl.name, decl.name), bases=tuple(names.get(base, base) for base in decl.bases))
        for decl in new.declarations.types
    )
    grammar = frozenset(names.get(name, name) for name in new.declarations.grammar)
    return Schema(replace(new.declarations, types=types, grammar=grammar), new.options)


def _subtypes(hierarchy: Hierarchy, name: str) -> list[str | None]:
    return hierarchy.names(hierarchy.below(name))


def _attempt(difference: _Search, name: str) -> tuple[Example | None, str | None]:
    try:
        return difference.example(name), None
    except Undecided as limit:
        return None, limit.message


def _count(schema: Schema, totals: Totals, name: str) -> int | float:
    if not schema.knows(name) or statuses(schema, [name])[name].status in ("inconsistent", "circular"):
        return 0
    return totals.of(name)


def _default_changes(old: Schema, new: Schema) -> Iterator[DefaultChange]:
    """Each pair of declarations whose defaults differ, at the most general type for which they do."""
    reported = set()
    decls = [feature for schema in (old, new) for decl in schema.declarations.types for feature in decl.features]
    defaulted = {feature.name for feature in decls if feature.defaults}
    for name in sorted(new.names if defaulted else (), key=lambda name: len(new.hierarchy.ancestors(name))):
        for feature in [
            each for each in new.info(name).features if each in defaulted and each in old.info(name).features
        ]:
            before, after = old.default_of(name, feature), new.default_of(name, feature)
            if (before, after) in reported:
                continue
            cases = [
                DefaultCase(translated(case.value, old, new), case.condition and translated(case.condition, old, new))
                for case in (before.defaults if before else ())
            ]
            if not _same_default(new, name, feature, cases, list(after.defaults if after else ())):
                reported.add((before, after))
                yield DefaultChange(name, feature, _in_words(before), _in_words(after))


def _same_default(schema: Schema, name: str, feature: str, old: list[DefaultCase], new: list[DefaultCase]) -> bool:
    """Whether the same value pertains to every description of the type. In doubt, the default counts as changed.

    If it differs for some description, it also differs for the conjunction of the two conditions that pertain there.
    """
    find, root = reasoner_for(schema).find, Structure(name)

    def pertaining(cases: list[DefaultCase], given: Value) -> Value | None:
        return next((c.value for c in cases if not c.condition or not find(conjoin(given, Not(c.condition)))), None)

    def differ(one: Value | None, other: Value | None) -> bool:
        if one is None or other is None or one == other:
            return one != other
        first, second = Structure(None, {feature: one}), Structure(None, {feature: other})
        return bool(find(conjoin(first, Not(second))) or find(conjoin(second, Not(first))))

    if old == new:
        return True
    conditions = [[root, *(case.condition for case in cases if case.condition)] for cases in (old, new)]
    with suppress(Undecided):
        givens = (conjoin(root, *pair) for pair in product(*conditions))
        return not any(find(given) and differ(pertaining(old, given), pertaining(new, given)) for given in givens)
    return False


def _in_words(feature: Feature | None) -> Reason | None:
    return Reason(feature.place, ", else ".join(map(default_text, feature.defaults))) if feature else None
