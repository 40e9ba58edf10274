"""The type hierarchy of a TDL grammar, closed under greatest common subtypes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from fslogic.model.errors import InputError
from fslogic.model.limits import check_time

#: A few dozen types can have exponentially many sets of common subtypes.
MAX_GENERATED = 50_000


def subtype_codes(bases: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """For each type, the set of itself and its subtypes, with a bit for each type in the order given."""
    codes = {name: 1 << number for number, name in enumerate(bases)}
    waiting = dict.fromkeys(bases, 0)
    for names in bases.values():
        for base in names:
            waiting[base] += 1
    ready = [name for name, children in waiting.items() if not children]
    for name in ready:
        for base in bases[name]:
            codes[base] |= codes[name]
            waiting[base] -= 1
            if not waiting[base]:
                ready.append(base)
    # What is left lies on or above an inheritance cycle, which the schema reports.
    looped = [name for name, children in waiting.items() if children]
    while looped:
        name = looped.pop()
        for base in bases[name]:
            if codes[name] & ~codes[base]:
                codes[base] |= codes[name]
                looped.append(base)
    return codes


def _fresh_names(taken: Mapping[str, object]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"glbtype{number}") not in taken)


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


def close_hierarchy(bases: Mapping[str, Sequence[str]], codes: Mapping[str, int]) -> dict[str, tuple[str, ...]]:
    """The supertypes of each type once any two types have at most one greatest common subtype.

    Generated types come last, and the written supertypes of a type stay first.
    """
    joins = sum(1 << number for number, names in enumerate(bases.values()) if len(names) > 1)
    # The greatest common subtypes of unrelated types each have several supertypes.
    crossing = [name for name, code in codes.items() if (code & joins).bit_count() > 1]
    missing = _missing_codes([codes[name] for name in crossing], {0, *codes.values()})
    missing.sort(key=lambda code: -code.bit_count())
    generated = dict(zip(_fresh_names(bases), missing, strict=False))
    every = {**codes, **generated}
    closed = {name: tuple(names) for name, names in bases.items()}
    names = list(bases)
    above: dict[str, list[str]] = {name: [] for name in [*bases, *generated]}
    for name in [*crossing, *generated]:
        rest = every[name] & joins
        while rest:
            above[names[rest.bit_length() - 1]].append(name)
            rest ^= 1 << rest.bit_length() - 1
    for name, code in generated.items():
        near = above[names[(code & joins).bit_length() - 1]]
        closed[name] = tuple(_least([other for other in near if other != name and every[other] & code == code], every))
    for name in bases:
        if between := [other for other in above[name] if other in generated]:
            closed[name] += tuple(other for other in _least([*bases[name], *between], every) if other in generated)
    return closed
