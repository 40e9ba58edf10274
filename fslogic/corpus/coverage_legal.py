"""The values that the features of a type may have, feature by feature, without listing any combinations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from fslogic.model import heads as h
from fslogic.model.bounds import describe, written_order
from fslogic.model.schema import Schema
from fslogic.model.values import ABSENT, ANY, Alt, And, Collection, Every, Not, Org, Structure, Value, any_of
from fslogic.queries.reasoner import reasoner_for
from fslogic.queries.validate_fitting import tops
from fslogic.translate.counting_cells import Wanted

#: Nested features are taken up, nearest first, until there are this many.
_MAX_FEATURES = 500
#: An interval with more integers than this is one class of values.
_MAX_INTEGERS = 200


@dataclass(eq=False)
class Column:
    """A feature at some path. For a collection of the organization `org`, `ranges` and `below` are of its members."""

    path: tuple[str, ...]
    parent: "Column | None"
    ranges: list[Value] = field(default_factory=list)
    org: Org | None = None
    below: dict[str, "Column"] = field(default_factory=dict)

    def all(self) -> Iterator["Column"]:
        """The columns below this one, each before its own."""
        for column in self.below.values():
            yield column
            yield from column.all()

    def with_value(self, value: Value) -> Value:
        """A description of the outermost structure, in which this feature has the value as a whole."""
        if self.parent is None:
            return value
        return self.parent.with_member(Structure(None, {self.path[-1]: value}))

    def with_member(self, value: Value) -> Value:
        """The same for the value or, of a collection, for some member."""
        return self.with_value(And((Every(ANY, self.org), Not(Every(Not(value), self.org)))) if self.org else value)


def columns(schema: Schema, type_name: str, wanted: Wanted | None) -> Column:
    """The features of a type, and those of the structures inside it. A type is not entered again within itself."""
    root = Column((), None, [Structure(type_name)])
    waiting: list[tuple[Column, Wanted | None, frozenset[str | None]]] = [(root, wanted, frozenset())]
    made = 0
    for column, chosen, entered in waiting:
        if made >= _MAX_FEATURES and chosen is None:
            continue
        parts = [part for part in tops(column.ranges) if isinstance(part, Structure)]
        types = [name for part in parts if part.type for name in schema.subtypes(part.type)]
        types = [name for name in dict.fromkeys(types) if chosen or name not in entered]
        declared = [each for name in types for found in schema.info(name).features.values() for each in found]
        ranges = [(each.name, each.member, each.org) for each in dict.fromkeys(declared)]
        for name, value in (pair for part in parts for pair in part.features.items()):
            ranges.append((name, value.item, value.org) if isinstance(value, Every) else (name, value, None))
        for name, value, org in [*ranges, *[(name, ANY, None) for name in chosen or ()]]:
            if chosen is None or name in chosen:
                if name not in column.below:
                    column.below[name] = Column((*column.path, name), column, [value])
                    waiting.append((column.below[name], chosen and chosen[name], entered.union(types)))
                    made += 1
                elif value is not ANY:
                    column.below[name].ranges.append(value)
                column.below[name].org = column.below[name].org or org
    return root


def legal_values(schema: Schema, type_name: str, root: Column) -> Mapping[Column, Sequence[Value]]:
    """For each feature, what some valid structure has there: atoms, classes of too many to list, types, and absence."""
    candidates = [(column, *pair) for column in root.all() for pair in _candidates(schema, column)]
    possible = reasoner_for(schema).inquiry(Structure(type_name), [probe for _, _, probe in candidates]).possible()
    legal: dict[Column, list[Value]] = {column: [] for column in root.all()}
    for (column, value, _), can in zip(candidates, possible, strict=True):
        if can:
            legal[column].append(value)
    return legal


def _candidates(schema: Schema, column: Column) -> Iterator[tuple[Value, Value]]:
    """Values of a feature, each with a description of the structures that have it."""
    hierarchy, rank = schema.hierarchy, written_order(column.ranges)
    heads = schema.bounds(any_of(column.ranges)).upper & h.PRESENT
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
    yield from ((value, column.with_member(value)) for value in values)
    for name in hierarchy.names(heads.types & hierarchy.instantiable) if heads.types > 0 else ():
        subtypes = Alt(tuple(map(Structure, hierarchy.children.get(name or "", ()))))
        yield Structure(name), column.with_member(And((Structure(name), Not(subtypes))))
    for whole in [Collection((), column.org), ABSENT] if column.org else [ABSENT]:
        yield whole, column.with_value(whole)
