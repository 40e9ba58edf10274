"""Supertypes that the definition of a type names needlessly."""

from collections.abc import Iterator
from dataclasses import replace

from fslogic.model.findings import Finding
from fslogic.schema.schema import Schema


def redundant_parents(schema: Schema) -> Iterator[Finding]:
    """Outside TDL they are notes, so that `--strict` goes on passing. There such a base may also choose a default."""
    declared, is_subtype = schema.hierarchy.declared, schema.is_subtype
    for name, decl in declared.items():
        if decl.generated or len(decl.bases) < 2:
            continue
        written = [base for base in decl.bases if base in declared and not declared[base].generated]
        for base in written:
            if lower := [other for other in written if is_subtype(other, base) and not is_subtype(base, other)]:
                message = f"{name} names {base} as a parent, but already inherits from it through {lower[0]}"
                finding = Finding.of("redundant-parent", message, decl.place, name)
                if not schema.conventions.is_conjunctive(name):
                    above = (declared[each] for each in schema.hierarchy.ancestors(base) if each in declared)
                    has_default = any(feature.defaults for each in above for feature in each.features)
                    hint = f"naming it puts the defaults of {base} nearer, so removing it may change which one applies"
                    finding = replace(finding, severity="note", hint=hint if has_default else None)
                yield finding
