"""The values that the features of a type may have, feature by feature, without listing any combinations."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from fslogic.counting.formula.cells import Wanted
from fslogic.model import heads as h
from fslogic.model.values import ABSENT, ANY, Absent, Alt, And, Collection, Every, Not, Org, Structure, Value, any_of
from fslogic.queries.validate.fitting import tops
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.bounds import describe, written_order
from fslogic.schema.schema import Schema

#: Nested features are taken up, nearest first, until there are this many.
_MAX_FEATURES = 500
#: An interval with more integers than this is one class of values.
_MAX_INTEGERS = 200


@dataclass(eq=False)
class LegalFeature:
    """A feature at some path. For a collection of the organization `org`, `ranges` and `below` are of its members.

    It is a feature of the structures of the types in `owners`, where None stands for any.
    """

    path: tuple[str, ...]
    parent: "LegalFeature | None"
    ranges: list[Value] = field(default_factory=list)
    org: Org | None = None
    owners: set[str | None] = field(default_factory=set)
    below: dict[str, "LegalFeature"] = field(default_factory=dict)

    def all(self) -> Iterator["LegalFeature"]:
        """The features below this one, each before its own."""
        for feature in self.below.values():
            yield feature
            yield from feature.all()

    def holding(self, value: Value, alone: bool, whole: bool = False) -> Value:
        """A description of the outermost structure, with this value here: as the `whole`, or else as a member.

        With `alone`, each collection on the way has just that one member.
        """
        if self.org and not whole:
            among = And((Every(ANY, self.org), Not(Every(Not(value), self.org))))
            value = Collection((value,), self.org) if alone else among
        if self.parent is None:
            return value
        holder: Value = Structure(None, {self.path[-1]: value})
        if isinstance(value, Absent) and None not in self.owners:
            holder = And((holder, any_of(map(Structure, sorted(filter(None, self.owners))))))
        return self.parent.holding(holder, alone)


def feature_tree(schema: Schema, type_name: str, wanted: Wanted | None) -> LegalFeature:
    """The features of a type, and those of the structures inside it. A type is not entered again within itself."""
    root = LegalFeature((), None, [Structure(type_name)])
    waiting: list[tuple[LegalFeature, Wanted | None, frozenset[str | None]]] = [(root, wanted, frozenset())]
    made = 0
    for feature, chosen, entered in waiting:
        if made >= _MAX_FEATURES and chosen is None:
            continue
        parts = [part for part in tops(feature.ranges) if isinstance(part, Structure)]
        types = [name for part in parts if part.type for name in schema.subtypes(part.type)]
        types = [name for name in dict.fromkeys(types) if chosen or name not in entered]
        declared = [each for name in types for found in schema.info(name).features.values() for each in found]
        ranges = [(each.name, each.member, each.org) for each in dict.fromkeys(declared)]
        for name, value in (pair for part in parts for pair in part.features.items()):
            ranges.append((name, value.item, value.org) if isinstance(value, Every) else (name, value, None))
        for name, value, org in [*ranges, *[(name, ANY, None) for name in chosen or ()]]:
            if chosen is None or name in chosen:
                if name not in feature.below:
                    feature.below[name] = LegalFeature((*feature.path, name), feature, [value])
                    waiting.append((feature.below[name], chosen and chosen[name], entered.union(types)))
                    made += 1
                elif value is not ANY:
                    feature.below[name].ranges.append(value)
                feature.below[name].org = feature.below[name].org or org
        for name, below in feature.below.items():
            inline = any(name in part.features for part in parts)
            below.owners = {each for each in types if name in schema.info(each).features and not inline} or {None}
    return root


def is_legal(schema: Schema, type_name: str, feature: LegalFeature, value: Value) -> bool:
    """Whether some valid structure of the type has one of the `candidates` there."""
    whole = isinstance(value, Absent | Collection)
    if isinstance(value, Structure) and (subtypes := schema.hierarchy.children.get(value.type or "")):
        value = And((value, Not(Alt(tuple(map(Structure, subtypes))))))
    # The unifier can answer for a collection of one, and that nearly always serves.
    ways = dict.fromkeys(feature.holding(value, alone, whole) for alone in (True, False))
    return any(reasoner_for(schema).exists(And((Structure(type_name), way))) for way in ways)


def candidates(schema: Schema, feature: LegalFeature) -> list[Value]:
    """What the range of a feature allows: atoms, classes of too many to list, types, no members, and absence."""
    hierarchy, rank = schema.hierarchy, written_order(feature.ranges)
    heads = schema.bounds(any_of(feature.ranges)).upper & h.PRESENT
    values: list[Value] = []
    if heads == h.PRESENT:
        values.append(ANY)
    else:
        kinds = [heads & kind for kind in (h.BINARIES, h.SYMBOLS, h.STRINGS, h.NUMBERS)]
        for kind in filter(None, kinds):
            few = kind.atom_count() <= (_MAX_INTEGERS if kind.numbers else len(rank) + 2)
            values += kind.atoms(rank) if few else [describe(kind, hierarchy, rank)]
        values += [Every(ANY, org) for org, flag in h.ORG_FLAGS.items() if heads.flags & flag]
        values += [Structure()] if heads.types < 0 else []
    values += map(Structure, hierarchy.names(heads.types & hierarchy.instantiable) if heads.types > 0 else ())
    values += [Collection((), feature.org)] if feature.org else []
    return [*values, ABSENT]
