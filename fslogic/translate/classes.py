"""Groups heads into *classes* that no test tells apart. The variable of a cell has one value for each class."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import inf

from fslogic.model import heads as h
from fslogic.model.heads import Heads, union
from fslogic.model.numbers import EVERY_NUMBER, Cut, NumberSet
from fslogic.schema.hierarchy import bits

_FLAGS = (h.ABSENT_FLAG, h.TRUE_FLAG, h.FALSE_FLAG, h.LIST_FLAG, h.SET_FLAG, h.BAG_FLAG)

#: Heads that all pass the same tests, and those tests as bits.
_Piece = tuple[Heads, int]


def partition(
    tests: Sequence[Heads], universe: Heads = h.ALL_HEADS, rank: Mapping[str, int] | None = None
) -> tuple[list[Heads], list[int]]:
    """The coarsest classes of the universe such that each test is a union of them, and each test as a mask of classes.

    Absence comes first, then atoms (symbols and strings by `rank`), collections and structures.
    """
    tests = [*tests, universe]
    simple = [(Heads(flag), _flagged(tests, flag)) for flag in _FLAGS]
    symbols, other_symbols = _names(tests, h.OTHER_SYMBOLS, rank)
    strings, other_strings = _names(tests, h.OTHER_STRINGS, rank)
    pieces = [*simple[:3], *symbols, *strings, *_numbers(tests), other_symbols, other_strings, *simple[3:]]
    groups: dict[int, list[Heads]] = {}
    for heads, passed in [*pieces, *_types(tests)]:
        if passed >> len(tests) - 1:
            groups.setdefault(passed, []).append(heads)
    masks = [0] * len(tests)
    for position, passed in enumerate(groups):
        for test in bits(passed):
            masks[test] |= 1 << position
    return [union(group) for group in groups.values()], masks[:-1]


def _flagged(tests: Sequence[Heads], flag: int) -> int:
    return sum([1 << position for position, test in enumerate(tests) if test.flags & flag])


def _names(tests: Sequence[Heads], flag: int, rank: Mapping[str, int] | None) -> tuple[list[_Piece], _Piece]:
    def heads(flags: int, names: frozenset[str]) -> Heads:
        return Heads(flags, symbols=names) if flag == h.OTHER_SYMBOLS else Heads(flags, strings=names)

    others = _flagged(tests, flag)
    passed: dict[str, int] = {}
    for position, test in enumerate(tests):
        for name in test.symbols if flag == h.OTHER_SYMBOLS else test.strings:
            passed[name] = passed.get(name, others) ^ 1 << position
    groups: dict[int, list[str]] = {}
    for name in h.ranked(passed, rank):
        groups.setdefault(passed[name], []).append(name)
    listed = [(heads(0, frozenset(names)), key) for key, names in groups.items()]
    return listed, (heads(flag, frozenset(passed)), others)


def _numbers(tests: Sequence[Heads]) -> list[_Piece]:
    units = Heads(numbers=frozenset(pair for test in tests for pair in test.numbers)).units()
    pieces = []
    for unit in dict.fromkeys(units):
        held = [test.numbers_in(unit) for test in tests]
        for integers in (True, False):
            for cuts, passed in _spans([each.integers if integers else each.others for each in held]):
                pieces.append((Heads.of_numbers(NumberSet(cuts) if integers else NumberSet((), cuts), unit), passed))
    listed = Heads(numbers=frozenset((unit, EVERY_NUMBER) for unit in units))
    return [*pieces, (h.NUMBERS - listed, _flagged(tests, h.OTHER_UNITS))]


def _spans(switches: list[tuple[Cut, ...]]) -> list[tuple[tuple[Cut, Cut], int]]:
    cuts = sorted({(-inf, 0), (inf, 1), *[cut for each in switches for cut in each]})
    flips = [0] * len(cuts)
    for position, each in enumerate(switches):
        for cut in each:
            flips[bisect_left(cuts, cut)] ^= 1 << position
    spans, passed = [], 0
    for span, flip in zip(pairwise(cuts), flips, strict=False):
        passed ^= flip
        spans.append((span, passed))
    return spans


def _types(tests: Sequence[Heads]) -> list[_Piece]:
    positions: dict[int, int] = {}
    for position, test in enumerate(tests):
        positions[test.types] = positions.get(test.types, 0) | 1 << position
    groups = [(-1, 0)]
    for types, passing in positions.items():
        split = [
            part for held, passed in groups for part in ((held & types, passed | passing), (held & ~types, passed))
        ]
        groups = [part for part in split if part[0]]
    return [(Heads(types=held), passed) for held, passed in sorted(groups, key=lambda group: group[0] & -group[0])]
