"""Errors in declarations that can be seen without reasoning."""

from collections.abc import Iterator

from fslogic.model.declarations import Declarations, TypeDecl
from fslogic.model.findings import Finding, Reason
from fslogic.model.values import Malformed, Value, walk
from fslogic.schema.hierarchy import Hierarchy


def written_values(decl: TypeDecl) -> Iterator[Value]:
    """The ranges, defaults, conditions and sides of rules in a declaration."""
    for feature in decl.features:
        yield feature.range
        for case in feature.defaults:
            yield from [case.value] if case.condition is None else [case.condition, case.value]
    for rule in decl.rules:
        yield from (rule.left, rule.right)


def declaration_faults(declarations: Declarations, hierarchy: Hierarchy) -> list[Finding]:
    """Duplicate types, malformed values and cycles of inheritance."""
    faults = []
    for decl in declarations.types:
        first = hierarchy.declared[decl.name]
        if first is not decl:
            because: tuple[Reason, ...] = (Reason(first.place, f"{decl.name} is first declared here"),)
            message = f"the type {decl.name} is declared twice"
            hint = 'rename one, or choose between their fsdDecl elements with decls or default="true"'
            faults.append(Finding.of("duplicate-type", message, decl.place, decl.name, None, because, hint))
        faults += [
            Finding(part.code, "error", part.message, part.place or decl.place, decl.name, hint=part.hint)
            for value in (written_values(decl) if Malformed.ever_made else ())
            for part in walk(value)
            if isinstance(part, Malformed)
        ]
    for group in hierarchy.cycles():
        members = set(group)
        because = tuple(
            Reason(hierarchy.declared[name].place, f"{name} inherits from {base}")
            for name in group
            for base in hierarchy.bases[name]
            if base in members
        )
        place = hierarchy.declared[group[0]].place
        message = f"the type {group[0]} inherits from itself"
        faults.append(Finding.of("inheritance-cycle", message, place, group[0], because=because))
    return faults
