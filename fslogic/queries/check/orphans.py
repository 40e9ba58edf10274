"""A TDL type whose parent is never defined stands in the wrong place, so it clashes with much that is right."""

from collections.abc import Iterable, Mapping

from fslogic.model.values import Structure, Value, walk
from fslogic.reasoner.statuses import TypeStatus
from fslogic.schema.schema import Feature, Schema, Source

UNDEFINED_PARENT = "that depends on a supertype that is never defined"


class Orphans:
    """Tells the failures that the missing definitions might mend. It is false where every parent is defined."""

    def __init__(self, schema: Schema) -> None:
        self._schema, self._types = schema, 0
        for name in schema.declarations.orphans:
            self._types |= schema.hierarchy.below(name)

    def __bool__(self) -> bool:
        return bool(self._types)

    def settled(self, types: Mapping[str, TypeStatus]) -> dict[str, TypeStatus]:
        """These statuses, where a type is unknown if its conflict involves an orphan. It then counts as one."""
        failed = {name: found.conflict for name, found in types.items() if found.status == "inconsistent"}
        doubted = {name for name, conflict in failed.items() if self.in_conflict(conflict)}
        self._types |= sum(map(self._schema.hierarchy.bit, doubted))
        unknown = TypeStatus("unknown", limit=UNDEFINED_PARENT)
        return {name: unknown if name in doubted else found for name, found in types.items()}

    def in_conflict(self, conflict: Iterable[Source]) -> bool:
        return any(self.in_value(each.range if isinstance(each, Feature) else each.right) for each in conflict)

    def in_value(self, value: Value) -> bool:
        """Whether a description names an orphan, or implies one by a feature."""
        hierarchy, declarers = self._schema.hierarchy, self._schema.compiler.declarers
        for part in walk(value) if self else ():
            if isinstance(part, Structure):
                names = [part.type, *(name for feature in part.features for name in declarers(feature))]
                if any(name in hierarchy.declared and hierarchy.bit(name) & self._types for name in names):
                    return True
        return False
