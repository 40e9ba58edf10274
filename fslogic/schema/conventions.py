"""What sets the types of a TDL grammar apart. A type from another file keeps its own meaning beside them.

Nothing outside `formats` asks where a type came from: it asks for one of these properties.
"""

from collections.abc import Iterable

from fslogic.model.declarations import Declarations
from fslogic.model.labels import top_structures
from fslogic.model.lazy import cached_property
from fslogic.model.values import Structure, Value, walk
from fslogic.schema.hierarchy import Hierarchy


class Conventions:
    """The conventions of each type. Where a grammar stands alone, they hold for any name, and for none."""

    def __init__(self, declarations: Declarations, hierarchy: Hierarchy) -> None:
        self._hierarchy = hierarchy
        self._grammar = declarations.grammar
        self.any_conjunctive = bool(self._grammar)
        self.all_conjunctive = self.any_conjunctive and self._grammar.issuperset(hierarchy.declared)

    def is_conjunctive(self, name: str | None) -> bool:
        """Whether all that the type says holds outright: it has no optional feature, alternation, condition or default.

        Typed unification decides such a type, which has many subtypes and may hold nearly any other.
        """
        return self.all_conjunctive or name in self._grammar

    def are_conjunctive(self, names: Iterable[str | None]) -> bool:
        """Whether there are such types, and no others, among these."""
        return self.all_conjunctive or (self.any_conjunctive and {name in self._grammar for name in names} == {True})

    def holds_conjunctive(self, types: int) -> bool:
        """Whether a set of types has one that is conjunctive."""
        return self.all_conjunctive or bool(types & self._types)

    def folds_case(self, name: str | None) -> bool:
        """Whether the names of the type and of its features ignore case."""
        return self.is_conjunctive(name)

    def is_word(self, name: str | None) -> bool:
        """Whether a bare word stands for the type, and its name for the strings below it too."""
        return self.is_conjunctive(name)

    def is_implicit(self, name: str | None) -> bool:
        """Whether what the type says goes without saying: a valid structure need not write it, nor output show it."""
        return self.is_conjunctive(name)

    def is_implicit_feature(self, feature: str, holder: str | None) -> bool:
        """Whether a structure of this type, or of none that is known, has the feature from implicit types alone."""
        if self.all_conjunctive or not self._grammar or feature not in self._features[True]:
            return self.all_conjunctive
        if feature not in self._features[False] or holder is None:
            return feature not in self._features[False]
        above = (self._hierarchy.declared.get(name) for name in self._hierarchy.ancestors(holder))
        return self.are_conjunctive(decl.name for decl in above if decl and feature in (f.name for f in decl.features))

    def is_read_strictly(self, name: str) -> bool:
        """Whether the reader of the type reports its unknown names and lone labels, so that no reading applies."""
        return self.is_conjunctive(name)

    def type_name(self, written: str) -> str:
        """The type that a name stands for. One that is declared as it is written comes first."""
        resolve = self._hierarchy.resolve
        if self.all_conjunctive:
            return resolve(written.lower())
        name = resolve(written)
        if self._grammar and name not in self._hierarchy.declared and resolve(written.lower()) in self._grammar:
            return resolve(written.lower())
        return name

    def feature_name(self, written: str, holder: str | None) -> str:
        """The feature that a name stands for in a structure of this type, or of none that is known."""
        if self.all_conjunctive:
            return written.upper()
        if not self._grammar or not (holder is None or holder in self._grammar):
            return written
        if written in self._features[False] and (holder is None or written.upper() not in self._features[True]):
            return written
        return written.upper() if holder or written.upper() in self._features[True] else written

    def all_implicit(self, value: Value) -> bool:
        """Whether a bound description is of implicit types, and names no type or feature of the others."""
        if self.all_conjunctive or not self._grammar:
            return self.all_conjunctive
        ours, others = self._features[True], self._features[False]
        tops = list(top_structures(value))
        if not any(part.type in self._grammar for part in tops):
            features = {name for part in tops for name in part.features}
            if not features & ours or features & others:
                return False
        return not any(
            (part.type in self._hierarchy.declared and part.type not in self._grammar)
            or any(name in others and name not in ours for name in part.features)
            for part in walk(value)
            if isinstance(part, Structure)
        )

    def any_implicit(self, value: Value) -> bool:
        """Whether a bound description names an implicit type."""
        if self.all_conjunctive or not self._grammar:
            return self.all_conjunctive
        return any(isinstance(part, Structure) and part.type in self._grammar for part in walk(value))

    @cached_property
    def _types(self) -> int:
        return sum(map(self._hierarchy.bit, self._grammar))

    @cached_property
    def _features(self) -> dict[bool, set[str]]:
        """The features that the grammar declares, and those that the other types do."""
        found: dict[bool, set[str]] = {True: set(), False: set()}
        for name, decl in self._hierarchy.declared.items():
            found[name in self._grammar].update(feature.name for feature in decl.features)
        return found
