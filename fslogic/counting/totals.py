"""The count of a selection; and those of many types, without counting twice what they have in common."""

import math
from collections.abc import Hashable
from decimal import Decimal
from functools import cache

from fslogic.counting.formula.families import check_bits
from fslogic.counting.selection import Selection
from fslogic.counting.spaces import Nested
from fslogic.model import heads as h
from fslogic.model.errors import Undecided
from fslogic.model.labels import top_parts, top_structures
from fslogic.model.limits import check_time, deep
from fslogic.model.values import Some
from fslogic.schema.ranges import ranges_for
from fslogic.schema.schema import Constraint, Feature, Schema


def total_of(selection: Selection) -> int | float:
    """The number of structures that are selected, or `math.inf`."""
    if selection.schema.conventions.is_conjunctive(selection.type) and selection.evidently_infinite():
        return math.inf
    outcomes = []
    try:
        for part in selection.parts():
            outcomes.append(part.settle())
            if outcomes[-1].infinite:
                return math.inf
    except Undecided:
        check_time()
        if selection.evidently_infinite():
            return math.inf
        raise
    return sum([outcome.members.size for outcome in outcomes])


class Totals:
    """Gives what `count` gives, as a sum over exact types.

    A feature that has a few atoms as its values, and that no rule names, only multiplies the count. The other features
    and the rules are the *core* of a type, which is counted once for all types that have it.
    """

    def __init__(self, schema: Schema) -> None:
        self._schema, self._ranges = schema, ranges_for(schema)
        self._nested: Nested = {}
        self._exact = cache(self._of_exactly)
        self._cores: dict[Hashable, int | float] = {}
        self._factor, self._tested = cache(self._cases), cache(_features_in)
        #: The types that reached a limit on their own.
        self._hard = 0

    @deep
    def of(self, name: str) -> int | float:
        """The number of structures of a type and its subtypes, or `math.inf`. Raises `Undecided` at a limit."""
        schema = self._schema
        types = schema.hierarchy.below(name)
        if schema.conventions.holds_conjunctive(types) or types & self._hard or self._ranges.height(types) == math.inf:
            return total_of(Selection(schema, name))
        total: int | float = 0
        for each in filter(schema.instantiable, schema.subtypes(name)):
            try:
                exact = self._exact(each)
            except Undecided:
                check_time()
                self._hard |= schema.hierarchy.bit(each)
                return total_of(Selection(schema, name))
            if exact == math.inf:
                return math.inf
            total += exact
        return total

    def _of_exactly(self, name: str) -> int | float:
        info = self._schema.info(name)
        tested = [self._tested(rule) for rule in info.constraints]
        named = frozenset[str]().union(*[info.features if each is None else each for each in tested])
        factor, rest = 1, []
        for feature, found in info.features.items():
            if feature not in named and (values := self._factor(found)):
                factor *= values
            else:
                rest.append((feature, found))
        core = info.constraints, tuple(rest), name if None in tested else None
        if core not in self._cores:
            alone = Selection(self._schema, name, portion=self._schema.hierarchy.bit(name), nested=self._nested)
            outcome = alone.settle()
            self._cores[core] = math.inf if outcome.infinite else outcome.members.size // factor
        size = self._cores[core]
        if isinstance(size, float):
            return size
        check_bits((size * factor).bit_length())
        return size * factor

    def _cases(self, found: tuple[Feature, ...]) -> int:
        """The number of cases of a feature whose ranges only list atoms, or else 0."""
        heads = self._ranges.heads(tuple(each.range for each in found))
        listed = heads.within(h.ATOMS) and all(self._schema.bounds(each.range).exact for each in found)
        cases = heads.atom_count() + all(each.optional for each in found)
        return cases if listed and isinstance(cases, int) else 0


def _features_in(rule: Constraint) -> frozenset[str] | None:
    """The features on which alone it depends whether a rule holds, or None if it may depend on more."""
    sides = rule.left, rule.right
    tops = [part for side in sides for part in top_structures(side)]
    searches = any(isinstance(part, Some) for side in sides for part in top_parts(side))
    more = searches or any(side.has_labels for side in sides) or any(part.type for part in tops)
    return None if more else frozenset(name for part in tops for name in part.features)


def show_count(total: int | float) -> str:
    """All the digits of a count, or `infinite`."""
    return "infinite" if isinstance(total, float) else f"{Decimal(total):f}"  # `str` refuses very long integers
