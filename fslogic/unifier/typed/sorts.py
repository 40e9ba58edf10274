"""Sorts: the atoms, types and kinds that a value may still be. They are interned, so intersection is one look-up."""

from __future__ import annotations

from fslogic.model import heads as h
from fslogic.model.heads import Heads
from fslogic.model.lazy import cached_property
from fslogic.model.values import Structure, Value
from fslogic.schema.bounds import describe, written_order
from fslogic.schema.hierarchy import ANONYMOUS
from fslogic.schema.schema import Schema


class Sort:
    """The heads that a value may still have. Equal sorts are the same object."""

    def __init__(self, heads: Heads, table: Sorts) -> None:
        self.heads = heads
        self.is_empty = not heads
        self.may_be_absent = bool(heads.flags & h.ABSENT_FLAG)
        self.is_structure = heads == Heads(0, heads.types)
        self.meets: dict[Sort, Sort] = {self: self}
        self._table = table

    def __and__(self, other: Sort) -> Sort:
        both = self.meets.get(other)
        if both is None:
            both = self.meets[other] = self._table.of(self.heads & other.heads)
        return both

    @cached_property
    def tops(self) -> list[str | None]:
        """The most general of its types. If a structure without a type name will do, that alone."""
        if self.heads.types & ANONYMOUS:
            return [None]
        name = self._table.names.get(self.heads.types)
        return [name] if name else [*self._table.hierarchy.most_general(self.heads.types)]

    @cached_property
    def supertypes(self) -> list[str]:
        """The most specific declared types that all of its types are, or inherit from."""
        hierarchy, types = self._table.hierarchy, self.heads.types
        first = self.tops[0] if self.tops else None
        if first is None or first not in hierarchy.declared:
            return []
        least: list[str] = []
        for name in [first] if len(self.tops) == 1 else reversed(hierarchy.ancestors(first)):
            below = hierarchy.below(name)
            if name in hierarchy.declared and not types & ~below and not any(below & hierarchy.bit(n) for n in least):
                least.append(name)
        return least

    @cached_property
    def is_one_atom(self) -> bool:
        return self.heads.atom_count() == 1 and self.heads.within(h.ATOMS)

    def describe(self) -> Value:
        """The sort as a description. In TDL, the name of a type stands for the strings below it too."""
        table, heads = self._table, self.heads
        is_word = self.tops and table.conventions.is_word(self.tops[0])
        if is_word and heads - h.STRINGS == table.typed(self.tops[0]).heads and not heads.strings:
            return Structure(self.tops[0])
        # Types that cannot have instances are left out of a sort, but need no mention.
        types = heads.types
        for name in self.tops:
            types |= table.hierarchy.below(name) & ~table.hierarchy.instantiable
        rank = table.rank if heads.symbols or heads.strings else None
        return describe(heads._replace(types=types), table.hierarchy, rank)

    def outline(self) -> Value:
        """The sort in a message. Where features have ruled some types out, it names the declared ones that are left."""
        declared = self & self._table.of(Heads(0, self._table.hierarchy.closed))
        is_narrowed = self.tops == [None] and declared.heads.types not in (0, self._table.hierarchy.closed)
        return (declared if is_narrowed and self.is_structure else self).describe()


class Sorts:
    """The sorts of one schema. They hold no type that a valid structure cannot have."""

    def __init__(self, schema: Schema) -> None:
        self.hierarchy = schema.hierarchy
        self.conventions = schema.conventions
        self._schema = schema
        #: The type whose subtypes make up a set, for those that have been asked for.
        self.names: dict[int, str] = {}
        self._sorts: dict[Heads, Sort] = {}
        self._typed: dict[str | None, Sort] = {}
        self._allowing: dict[str, Sort] = {}
        self._bases: dict[str, tuple[str, ...]] = {}
        self.free = self.of(h.ALL_HEADS)
        self.absent = self.of(h.ABSENCE)
        self.present = self.of(h.PRESENT)

    def __len__(self) -> int:
        return max(len(self._sorts), len(self._typed), len(self._allowing))

    @cached_property
    def rank(self) -> dict[str, int]:
        """The order in which the ranges list their symbols and strings."""
        return written_order(feature.range for decl in self._schema.declarations.types for feature in decl.features)

    def informative_bases(self, name: str) -> tuple[str, ...]:
        """Supertypes that together say all that a type inherits. A generated one that says nothing is passed over."""
        if name not in self._bases:
            hierarchy = self.hierarchy
            self._bases[name] = bases = hierarchy.bases[name]
            if any(map(self._is_silent, bases)):
                found = [base for base in bases if not self._is_silent(base)]
                covered = sum(map(hierarchy.bit, found))
                further = {b: None for base in filter(self._is_silent, bases) for b in self.informative_bases(base)}
                for base in sorted(further, key=lambda base: hierarchy.below(base).bit_count()):
                    if not hierarchy.below(base) & covered:
                        found.append(base)
                        covered |= hierarchy.bit(base)
                self._bases[name] = tuple(found)
        return self._bases[name]

    def _is_silent(self, name: str) -> bool:
        decl = self.hierarchy.declared.get(name)
        return decl is not None and decl.generated and bool(decl.bases) and not (decl.features or decl.rules)

    def of(self, heads: Heads) -> Sort:
        if heads.types & ~self.hierarchy.instantiable:
            heads = heads._replace(types=heads.types & self.hierarchy.instantiable)
        found = self._sorts.get(heads)
        if found is None:
            found = self._sorts[heads] = Sort(heads, self)
        return found

    def typed(self, name: str | None) -> Sort:
        """The structures of this type and its subtypes."""
        found = self._typed.get(name)
        if found is None:
            found = self._typed[name] = self.of(Heads(0, self.hierarchy.below(name)))
            if name is not None and found.heads.types & self.hierarchy.bit(name):
                self.names.setdefault(found.heads.types, name)
        return found

    def allowing(self, feature: str) -> Sort:
        """The structures that may have this feature."""
        found = self._allowing.get(feature)
        if found is None:
            found = self._allowing[feature] = self.of(Heads(0, self._schema.allowing(feature)))
        return found
