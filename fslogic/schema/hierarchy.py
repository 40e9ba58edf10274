"""The type hierarchy. A set of types is an integer with a bit for each; a negative one holds all but some."""

from collections.abc import Iterator

from fslogic.model.declarations import Declarations, TypeDecl
from fslogic.model.lazy import cached_property
from fslogic.model.places import Place
from fslogic.model.values import Structure, walk

#: The type of a complete structure that has no type name. It is always bit 0.
ANONYMOUS = 1


def bits(mask: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    if mask > 0 and mask.bit_count() > 16:  # Each step of the other loop goes through the whole number.
        digits = bin(mask)
        at = last = len(digits)
        while (at := digits.rfind("1", 0, at)) > 0:
            yield last - 1 - at
        return
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


class Hierarchy:
    """The declared types, and the open ones that their ranges and bases name. Of duplicates, the first counts."""

    def __init__(self, declarations: Declarations, leaf_types: bool = False) -> None:
        self.declared: dict[str, TypeDecl] = {}
        for decl in declarations.types:
            self.declared.setdefault(decl.name, decl)
        self._aliases = {alias: name for alias, name in declarations.aliases if alias not in self.declared}
        self._leaf_types = leaf_types
        #: Where each open type is first named.
        self.open: dict[str, Place | None] = {}
        self.bases = {name: tuple(dict.fromkeys(map(self.resolve, decl.bases))) for name, decl in self.declared.items()}
        self.children: dict[str, list[str]] = {}
        for name, decl in self.declared.items():
            for base in self.bases[name]:
                self.children.setdefault(base, []).append(name)
                self._mention(base, decl.place)
            for feature in decl.features:
                for part in walk(feature.range):
                    if isinstance(part, Structure) and part.type is not None:
                        self._mention(self.resolve(part.type), part.place or feature.place)
        self._names: list[str | None] = [None, *self.declared, *self.open]
        self._numbers = {name: position for position, name in enumerate(self._names)}
        #: The types that have a declaration.
        self.closed = (1 << len(self.declared) + 1) - 2
        #: The types that a valid structure may name: without declarations, all.
        self.known = (1 << len(self._names)) - 1 if self.declared else -1
        self._ancestors: dict[str, tuple[str, ...]] = {}

    def _mention(self, name: str, place: Place | None) -> None:
        if name not in self.declared:
            self.open.setdefault(name, place)

    def resolve(self, name: str) -> str:
        """The type that this name stands for."""
        return self._aliases.get(name, name)

    def bit(self, name: str | None) -> int:
        """The set of this type alone. A name that is new gets a bit of its own."""
        position = self._numbers.get(name)
        if position is None:
            position = self._numbers[name] = len(self._names)
            self._names.append(name)
        return 1 << position

    def strangers(self) -> int:
        """How many types have a bit although no declaration names them. A bit is never taken back."""
        return len(self._names) - len(self.declared) - len(self.open) - 1

    def below(self, name: str | None) -> int:
        """The set of this type and its subtypes; for no type, all."""
        return -1 if name is None else self._below.get(name) or self.bit(name)

    def names(self, types: int) -> list[str | None]:
        """The members of a set that have been named so far, in the order of declaration."""
        return [self._names[position] for position in bits(types & (1 << len(self._names)) - 1)]

    def ancestors(self, name: str) -> tuple[str, ...]:
        """The type and all that it inherits from, each after its own bases."""
        if name in self._ancestors:
            return self._ancestors[name]
        bases = self.bases.get(name, ())
        if len(bases) == 1 and (above := self._ancestors.get(bases[0])) and name not in above:
            self._ancestors[name] = (*above, name)
        else:
            order, seen, stack = [], {name}, [(name, iter(self.bases.get(name, ())))]
            while stack:
                base = next(stack[-1][1], None)
                if base is None:
                    order.append(stack.pop()[0])
                elif base not in seen:
                    seen.add(base)
                    stack.append((base, iter(self.bases.get(base, ()))))
            self._ancestors[name] = tuple(order)
        return self._ancestors[name]

    def most_general(self, types: int) -> list[str]:
        """The named members of a set that lie below no other member."""
        tops: list[str] = []
        members = [name for name in self.names(types) if name is not None]
        for name in sorted(members, key=lambda name: -self.below(name).bit_count()):
            if types & self.bit(name):
                tops.append(name)
                types &= ~self.below(name)
        return sorted(tops, key=self._numbers.__getitem__)

    @cached_property
    def without_instances(self) -> int:
        """The types that have no instances of their own: the abstract ones, and with leaf types all with subtypes."""
        abstract = {name for name, decl in self.declared.items() if decl.abstract}
        return sum(map(self.bit, abstract.union(self.children if self._leaf_types else ())))

    @cached_property
    def instantiable(self) -> int:
        """The types that a valid structure may have."""
        return self.known & ~self.without_instances

    @cached_property
    def _below(self) -> dict[str, int]:
        below = {name: self.bit(name) for name in (*self.declared, *self.open)}
        waiting = {name: len(self.children.get(name, ())) for name in below}
        ready = [name for name in below if not waiting[name]]
        for name in ready:
            for base in self.bases.get(name, ()):
                below[base] |= below[name]
                waiting[base] -= 1
                if not waiting[base]:
                    ready.append(base)
        for name in [name for name in below if waiting[name]]:  # in or above a cycle of inheritance
            for base in self.ancestors(name):
                below[base] |= below[name]
        return below

    def cycles(self) -> list[list[str]]:
        """Each largest group of types that all inherit from one another."""
        groups, seen = [], 0
        for name in self.declared:
            if not seen & self.bit(name) and any(self.below(name) & self.bit(base) for base in self.bases[name]):
                group = [other for other in self.ancestors(name) if self.below(name) & self.bit(other)]
                groups.append(sorted(group, key=self._numbers.__getitem__))
                seen |= sum(map(self.bit, group))
        return groups
