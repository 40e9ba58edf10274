"""Findings for the types that are not consistent: one for each cause, which sums up its consequences."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from fslogic.model.errors import Undecided
from fslogic.model.findings import Finding, Reason
from fslogic.model.limits import check_time
from fslogic.model.values import Structure, walk
from fslogic.queries.check.steps import argument
from fslogic.queries.explain import cite, listing, stated
from fslogic.reasoner.statuses import TypeStatus, statuses
from fslogic.schema.citations import in_written_order
from fslogic.schema.schema import Constraint, Feature, Schema, Source

#: How many causes get an argument and a repair.
EXPLAINED = 25
#: The most sets of constraints that are tried as a repair, and the largest.
_REPAIRS, _LARGEST_REPAIR = 60, 8


def causes(schema: Schema, types: Mapping[str, TypeStatus]) -> dict[str, str]:
    """For each inconsistent or circular type that only follows from another, the type where the fault lies."""
    hierarchy = schema.hierarchy
    failed = [name for name, found in types.items() if found.status in ("inconsistent", "circular")]
    failed.sort(key=lambda name: (len(types[name].conflict), len(hierarchy.ancestors(name))))
    origin: dict[str, str] = {}
    roots: dict[str, frozenset[Source]] = {}
    parts = {name: _failed_parts(schema, types, name) for name in failed}
    for name in _parts_first(parts):
        conflict = frozenset(types[name].conflict)
        ranges = [source.range for source in types[name].conflict if isinstance(source, Feature)]
        held = [part.type for each in ranges for part in walk(each) if isinstance(part, Structure) and part.type]
        # In TDL, the types with one conflict have a common supertype, though it may be a generated one.
        joined = schema.conventions.is_conjunctive(name)
        within = [root for root, its in roots.items() if its < conflict or (its == conflict and joined)]
        near = (
            origin[other] for other in (*hierarchy.ancestors(name), *within, *held, *parts[name]) if other in origin
        )
        origin[name] = next((root for root in near if types[root].status == types[name].status), name)
        if origin[name] == name:
            roots[name] = conflict
    return {name: origin[name] for name in types if origin.get(name, name) != name}


def _failed_parts(schema: Schema, types: Mapping[str, TypeStatus], name: str) -> list[str]:
    """The inconsistent types that a TDL type must be or hold, but for those that fail through it."""
    if types[name].status != "inconsistent" or not schema.conventions.is_conjunctive(name):
        return []
    said = [rule.right for rule in schema.compiler.own_constraints(name)]
    said += [feature.range for feature in schema.compiler.own_features(name)]
    others = [*schema.hierarchy.ancestors(name), *(source.owner for source in types[name].conflict)]
    others += [part.type for each in said for part in walk(each) if isinstance(part, Structure) and part.type]
    return [
        other
        for other in dict.fromkeys(others)
        if other in types and types[other].status == "inconsistent" and not schema.is_subtype(other, name)
        if all(source.owner != name for source in types[other].conflict)
    ]


def _parts_first(parts: Mapping[str, list[str]]) -> Iterator[str]:
    seen: set[str] = set()
    stack = [(name, False) for name in reversed(list(parts))]
    while stack:
        name, is_ready = stack.pop()
        if is_ready:
            yield name
        elif name not in seen:
            seen.add(name)
            stack += [(name, True), *((other, False) for other in parts[name])]


def constraints(sources: Sequence[Source]) -> list[Constraint]:
    return [source for source in sources if isinstance(source, Constraint)]


def is_added(schema: Schema, rule: Constraint) -> bool:
    """Whether a statement of TDL stands in an addendum."""
    return rule.place != schema.hierarchy.declared[rule.owner].place


def specificity(schema: Schema, rule: Constraint) -> tuple[int, int]:
    """Lower for the constraint of a more specific type, and within a type of TDL for one in an addendum."""
    added = schema.conventions.is_conjunctive(rule.owner) and is_added(schema, rule)
    return schema.governed(rule).bit_count(), -added


def repairs(
    schema: Schema, types: Mapping[str, TypeStatus], followers: Mapping[str, Sequence[str]]
) -> dict[str, list[Source]]:
    """The smallest repair of each of these types, where the search for it ends.

    In TDL, the statements come first that the most conflicts of the type and its followers have in common.
    """
    found = {}
    for name in followers:
        alike = [name, *followers[name]] if schema.conventions.is_conjunctive(name) else []
        blame = Counter(source for each in {frozenset(types[other].conflict) for other in alike} for source in each)
        with suppress(Undecided):
            if (removed := _repair(schema, name, types[name].conflict, blame)) is not None:
                found[name] = removed
    return found


def _repair(schema: Schema, name: str, conflict: Sequence[Source], blame: Counter[Source]) -> list[Source] | None:
    """A smallest set of constraints without which a type is consistent. Empty if none helps, and None at a limit.

    A repair must take a constraint from each conflict. The smallest set that does so for the conflicts known so far
    either works or brings up a new conflict. Constraints of specific types are tried first, and later before earlier.
    """
    conflicts = []
    for _ in range(_REPAIRS):
        rules = constraints(conflict)[::-1]
        if schema.conventions.is_conjunctive(name):
            rules.sort(key=lambda rule: rule.owner != name)
        conflicts.append(sorted(rules, key=lambda rule: (-blame[rule], specificity(schema, rule))))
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


def type_finding(
    schema: Schema,
    name: str,
    status: TypeStatus,
    followers: Sequence[str],
    instances: Sequence[str],
    removed: Sequence[Source] | None,
    argue: bool,
) -> Finding:
    """The finding for a type that is inconsistent or circular through a fault of its own."""
    if status.status == "inconsistent":
        message = f"the type {name} is inconsistent: no structure of it is valid"
        steps = why(schema, name, status) if argue else ()
        leaves = [each for each in schema.subtypes(name) if schema.instantiable(each)]
        if not leaves:
            message = f"the type {name} is inconsistent: it is abstract, and has no subtype that can have instances"
            steps, removed = (), None
        elif steps and not schema.instantiable(name):
            since = f"as {name} is abstract" if schema.is_abstract(name) else "with --leaf-types"
            steps = (Reason(None, f"{since}, each {name} must be of type {listing(leaves, 'or')}"), *steps)
    else:
        message = f"the type {name} is circular: each structure of it would go on for ever"
        steps = why(schema, name, status)
    if len(followers) == 1:
        message += f"; for the same reason, {followers[0]} is {status.status} too"
    elif followers:
        message += f"; for the same reason, {len(followers):,} more types are {status.status}: {listing(followers)}"
    if instances:
        message += f"; it makes {named(instances, 'instance')} invalid"
    path = "/".join(feature for _, feature in status.loop) or None
    place, because = schema.info(name).place, cite(status.conflict)
    hint = _advice(schema, name, removed)
    return Finding(f"{status.status}-type", "error", message, place, name, path, because, hint, steps)


def named(names: Sequence[str], noun: str) -> str:
    return f"{len(names):,} {noun}s ({listing(names)})" if names[1:] else f"the {noun} {names[0]}"


def why(schema: Schema, name: str, status: TypeStatus) -> tuple[Reason, ...]:
    """The steps that show a type to be inconsistent or circular. None at a limit."""
    if status.status == "circular":
        return tuple(_loop(schema, status.loop))
    with suppress(Undecided):
        return argument(schema, name, status.conflict)
    return ()


def _loop(schema: Schema, loop: Sequence[tuple[str, str]]) -> Iterator[Reason]:
    for position, (holder, feature) in enumerate(loop, 1):
        declared = schema.info(holder).features.get(feature) if holder else None
        text = f"{holder or 'that value'} must have {f'a member {feature}' if feature.isdigit() else feature}"
        yield Reason(
            declared[-1].place if declared else None, text + ", and there the loop closes" * (position == len(loop))
        )


def _advice(schema: Schema, name: str, removed: Sequence[Source] | None) -> str | None:
    if removed is None:
        return None
    if not removed and schema.conventions.is_conjunctive(name):
        return "removing constraints does not help: a feature must be introduced with another type as its value"
    if not removed:
        return "removing constraints does not help: a range must change, or a feature become optional"
    named = [
        f"{source.rule.id or stated(source)}{f' ({source.place})' if source.place else ''}"
        for source in removed
        if isinstance(source, Constraint)
    ]
    return (
        f"a smallest repair is to remove {'these constraints' if named[1:] else 'this constraint'}: {'; '.join(named)}"
    )
