"""Supertypes that the definition of a TDL type names needlessly."""

from collections.abc import Iterator

from fslogic.model.findings import Finding
from fslogic.schema.schema import Schema


def redundant_parents(schema: Schema) -> Iterator[Finding]:
    declared, is_subtype = schema.hierarchy.declared, schema.is_subtype
    for name, decl in declared.items():
        if decl.generated or len(decl.bases) < 2 or not schema.conventions.is_conjunctive(name):
            continue
        written = [base for base in decl.bases if base in declared and not declared[base].generated]
        for base in written:
            if lower := [other for other in written if is_subtype(other, base) and not is_subtype(base, other)]:
                message = f"{name} names {base} as a parent, but already inherits from it through {lower[0]}"
                yield Finding.of("redundant-parent", message, decl.place, name)
