"""The declarations as formulas: what makes the structures in a term valid."""

from fslogic.model import values as v
from fslogic.schema.schema import Feature, Source
from fslogic.translate.sorts.descriptions import Describer
from fslogic.translate.sorts.heads import Constructor
from fslogic.translate.sorts.logic import Truth, conj, implies
from fslogic.translate.sorts.terms import InSlots, Term

#: What each declaration demands. Under None is what holds whatever is declared, such as that a set has no repeats.
Demands = dict[Source | None, list[Truth]]


def demands(describer: Describer, root: Term) -> Demands:
    """What a term, and each term below it, must obey."""
    found: Demands = {None: []}
    for term in root.walk():
        if term.present is False:
            continue
        add_declared(describer, term, term.types, term.present, found)
        for name, inner in term.features.items():
            allowed = may_have(describer, term, term.types, name)
            found[None].append(implies(inner.present, conj([term.present, allowed])))
        if isinstance(members := term.collections.get("set"), InSlots):
            found[None].append(describer.comparer.distinct(members.terms))
    return found


def add_declared(describer: Describer, term: Term, types: list[Constructor], where: Truth, found: Demands) -> None:
    """Each declaration that one of these types has or inherits holds of a term of that type."""
    governed: dict[Source, list[Constructor]] = {}
    for each in types:
        for source in describer.schema.info(each.name).sources:
            governed.setdefault(source, []).append(each)
    describer.maker.step(1 + len(types))
    for source, own in governed.items():
        describer.maker.step(len(own) // 20)
        found.setdefault(source, []).append(implies(conj([where, term.among(own)]), _obeys(describer, term, source)))


def may_have(describer: Describer, term: Term, types: list[Constructor], feature: str) -> Truth:
    """Whether the term is of one of these types, and that allows the feature."""
    having = [each for each in types if (info := describer.schema.info(each.name)).open or feature in info.features]
    describer.maker.step(len(having) // 20)
    return term.among(having)


def _obeys(describer: Describer, term: Term, source: Source) -> Truth:
    if isinstance(source, Feature):
        value = term.feature(source.name)
        if value.present is False:
            return source.optional
        in_range = (describer.scope if source.range.has_labels else describer.holds)(value, source.range, {})
        return implies(value.present, in_range) if source.optional else conj([value.present, in_range])
    left, right = (True if side == v.Structure() else describer.scope(term, side, {}) for side in source.directions[0])
    return conj([implies(left, right), not source.both_ways or implies(right, left)])
