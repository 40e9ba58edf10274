"""Inherited declarations that `--override-inherited` would set aside."""

from fslogic.schema.schema import Feature, Schema


def replaced(schema: Schema, name: str | None, feature: str) -> list[Feature]:
    """The declarations of a feature that hold for a type beside a redeclaration in a type further down."""
    found, hierarchy = schema.info(name).features.get(feature, ()), schema.hierarchy
    owners = {each.owner for each in found if each.decl}
    declaring = sum(map(hierarchy.bit, owners))
    return [each for each in found if hierarchy.below(each.owner) & declaring & ~hierarchy.bit(each.owner)]


def override_hint(feature: str) -> str:
    return f"{feature} is declared again, and both declarations hold; with --override-inherited only the nearer does"
