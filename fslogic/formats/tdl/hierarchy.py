"""The type hierarchy of a TDL grammar, closed under greatest common subtypes."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from fslogic.model.errors import InputError
from fslogic.model.limits import check_time
from fslogic.schema.hierarchy import Hierarchy

#: A few dozen types can have exponentially many sets of common subtypes.
MAX_GENERATED = 50_000


def _overlapping(hierarchy: Hierarchy, names: list[str], joins: int) -> list[list[int]]:
    """For each of these types, the positions of those that share several joins with it, and are not above it.

    Only those that overlap a supertype have to be tried, and those that are above the supertype are above it too.
    """
    codes = [hierarchy.below(name) & joins for name in names]
    found: dict[str, list[int]] = {}
    for name in sorted(names, key=lambda name: -hierarchy.below(name).bit_count()):
        check_time()
        own, code = hierarchy.bit(name), hierarchy.below(name) & joins
        known = [found[base] for base in hierarchy.bases[name] if base in found]
        near = min(known, key=len) if known else range(len(names))
        found[name] = [
            at for at in near if (both := codes[at] & code) and both & both - 1 and not hierarchy.below(names[at]) & own
        ]
    return [found[name] for name in names]


def _missing_codes(codes: Sequence[int], overlapping: list[list[int]], known: set[int]) -> list[int]:
    """The intersections of these sets that are the set of no type."""
    #: Each set that is new, with the parts that the given sets cut out of the one in which it was found.
    found: list[tuple[int, set[int]]] = []

    def note(fresh: set[int], parts: set[int]) -> None:
        check_time()
        known.update(fresh)
        found.extend((code, parts) for code in sorted(fresh))
        if len(found) > MAX_GENERATED:
            raise InputError(f"the hierarchy needs more than {MAX_GENERATED:,} generated types")

    for position, (code, others) in enumerate(zip(codes, overlapping, strict=True)):
        if fresh := {code & codes[at] for at in others if at < position} - known:
            note(fresh, {code & codes[at] for at in others})
    for code, outer in found:
        parts = set(map(code.__and__, outer))
        note(parts - known, parts)
    return [code for code, _ in found]


def _least(names: Iterable[str], codes: Mapping[str, int], sizes: Mapping[str, int]) -> list[str]:
    """Those of these types that have no subtype among them."""
    kept, rest = [], sorted(names, key=sizes.__getitem__)
    while rest:
        kept.append(rest[0])
        least = codes[rest[0]]
        rest = [name for name in rest[1:] if codes[name] & least != least]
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
    overlapping = _overlapping(hierarchy, crossing, joins)
    missing = _missing_codes([codes[name] for name in crossing], overlapping, {0, *codes.values()})
    missing.sort(key=lambda code: -code.bit_count())
    fresh = (name for number in count(1) if (name := f"glbtype{number}") not in bases)
    generated = dict(zip(fresh, missing, strict=False))
    every = {**codes, **generated}
    sizes = {name: code.bit_count() for name, code in every.items()}
    closed = {name: tuple(names) for name, names in bases.items()}
    above: dict[str | None, list[str]] = {name: [] for name in bases}
    below = {name: hierarchy.names(every[name] & joins) for name in [*crossing, *generated]}
    for name, members in below.items():
        for join in members:
            above[join].append(name)
    for name, code in generated.items():
        near = min(map(above.__getitem__, below[name]), key=len)
        closed[name] = tuple(
            _least([other for other in near if other != name and every[other] & code == code], every, sizes)
        )
    for name in bases:
        if between := [other for other in above[name] if other in generated]:
            closed[name] += tuple(
                other for other in _least([*bases[name], *between], every, sizes) if other in generated
            )
    return closed
