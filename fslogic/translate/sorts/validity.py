"""The declarations as formulas: what makes the structures in a term valid."""

from fslogic.model import values as v
from fslogic.model.values import Value
from fslogic.schema.schema import Feature, Source
from fslogic.translate.sorts.descriptions import Describer
from fslogic.translate.sorts.heads import Constructor
from fslogic.translate.sorts.logic import Truth, conj, implies, neg
from fslogic.translate.sorts.terms import AnyTerm, InSlots, Term

#: What each declaration demands. Under None is what holds whatever is declared, such as that a set has no repeats.
Demands = dict[Source | None, list[Truth]]


def demands(describer: Describer, term: Term, allowed: Value, levels: float = float("inf")) -> Demands:
    """What a term that fits `allowed` must obey, down to so many levels of structures and collections."""
    found: Demands = {None: []}
    _add(describer, term, allowed, levels, True, found)
    return found


def _add(describer: Describer, term: Term, allowed: Value, levels: float, reached: Truth, found: Demands) -> None:
    if term.present is False or not levels:
        return
    mentions, schema, comparer = describer.maker.mentions, describer.schema, describer.comparer
    relaxed, here, heads = isinstance(term, AnyTerm), conj([reached, term.present]), mentions.heads(allowed)
    kinds = {each.name: each for each in term.sort.constructors if each.kind == "type"}
    types = [name for name in mentions.types_among(heads) if name in kinds]
    describer.maker.step(1 + len(types))

    def is_of(constructors: list[Constructor]) -> Truth:
        describer.maker.step(len(constructors) // 20)
        return conj([here, term.among(constructors)])

    found[None].append(neg(is_of([each for name, each in kinds.items() if not schema.instantiable(name)])))
    governed: dict[Source, list[Constructor]] = {}
    for name in types:
        for source in schema.info(name).sources:
            governed.setdefault(source, []).append(kinds[name])
    for source, constructors in governed.items():
        found.setdefault(source, []).append(implies(is_of(constructors), _obeys(describer, term, source)))

    ranges = mentions.features_of(types, allowed)
    for feature in mentions.features if relaxed and types else term.features:
        having = [kinds[name] for name in types if schema.info(name).open or feature in schema.info(name).features]
        inner = term.feature(feature)
        # In a relaxation, what is no structure has features too, which nothing looks at.
        used = is_of([kinds[name] for name in types]) if relaxed else True
        found[None].append(implies(conj([used, inner.present]), is_of(having)))
        if feature in ranges:
            _add(describer, inner, ranges[feature], levels - 1, used, found)

    for org in term.orgs:
        members, member = term.members(org), mentions.member_of(allowed, org)
        if isinstance(members, InSlots):
            found[None].append(org != "set" or comparer.distinct(members.terms))
            for each in members.terms:
                _add(describer, each, member, levels - 1, True, found)
        elif relaxed and schema.names and levels > 1 and mentions.heads(member).types:

            def is_valid(each: Term, member: Value = member) -> Truth:
                inside = demands(describer, each, member, levels - 1)
                for source in inside:
                    found.setdefault(source, [])
                return conj([truth for truths in inside.values() for truth in truths])

            found[None].append(implies(conj([here, term.is_a(org)]), comparer.every(members, is_valid)))


def _obeys(describer: Describer, term: Term, source: Source) -> Truth:
    if isinstance(source, Feature):
        value = term.feature(source.name)
        if value.present is False:
            return source.optional
        in_range = (describer.scope if source.range.has_labels else describer.holds)(value, source.range, {})
        return implies(value.present, in_range) if source.optional else conj([value.present, in_range])
    left, right = (True if side == v.Structure() else describer.scope(term, side, {}) for side in source.directions[0])
    return conj([implies(left, right), not source.both_ways or implies(right, left)])
