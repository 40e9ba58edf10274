"""The type hierarchy of a TDL grammar, closed under greatest common subtypes."""

from collections.abc import Mapping, Sequence
from itertools import count

from fslogic.model.errors import InputError
from fslogic.model.limits import check_time
from fslogic.schema.hierarchy import Hierarchy

#: A few dozen types can have exponentially many sets of common subtypes.
MAX_GENERATED = 50_000


def _missing_codes(codes: Sequence[int], known: set[int]) -> list[int]:
    """The intersections of these sets that are the set of no type."""
    found = list(codes)
    for position, code in enumerate(found):
        check_time()
        fresh = set(map(code.__and__, codes[:position])) - known
        known |= fresh
        found.extend(sorted(fresh))
        if len(found) - len(codes) > MAX_GENERATED:
            raise InputError(f"the hierarchy needs more than {MAX_GENERATED:,} generated types")
    return found[len(codes) :]


def _least(names: list[str], codes: Mapping[str, int]) -> list[str]:
    """Those of these types that have no subtype among them."""
    kept: list[str] = []
    for name in sorted(names, key=lambda name: codes[name].bit_count()):
        if all(codes[other] & codes[name] != codes[other] for other in kept):
            kept.append(name)
    return kept


def close_hierarchy(hierarchy: Hierarchy) -> dict[str, tuple[str, ...]]:
    """The supertypes of each type once any two types have at most one greatest common subtype.

    Generated types come last, and the written supertypes of a type stay first.
    """
    bases = hierarchy.bases
    codes = {name: hierarchy.below(name) for name in bases}
    joins = sum(hierarchy.bit(name) for name in bases if len(bases[name]) > 1)
    # The greatest common subtypes of unrelated types each have several supertypes.
    crossing = [name for name, code in codes.items() if (code & joins).bit_count() > 1]
    missing = _missing_codes([codes[name] for name in crossing], {0, *codes.values()})
    missing.sort(key=lambda code: -code.bit_count())
    fresh = (name for number in count(1) if (name := f"glbtype{number}") not in bases)
    generated = dict(zip(fresh, missing, strict=False))
    every = {**codes, **generated}
    closed = {name: tuple(names) for name, names in bases.items()}
    above: dict[str | None, list[str]] = {name: [] for name in bases}
    for name in [*crossing, *generated]:
        for join in hierarchy.names(every[name] & joins):
            above[join].append(name)
    for name, code in generated.items():
        near = above[hierarchy.names(code & joins)[-1]]
        closed[name] = tuple(_least([other for other in near if other != name and every[other] & code == code], every))
    for name in bases:
        if between := [other for other in above[name] if other in generated]:
            closed[name] += tuple(other for other in _least([*bases[name], *between], every) if other in generated)
    return closed
