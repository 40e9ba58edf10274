"""Rules under which each type has exactly the given complete structures.

The structures of a type are the rows of a table with a column for each path. A nested structure stands in its own
column by its type, and in further columns by its features. A collection is one value.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from fslogic.corpus.infer.cover import ABSENCE, Cube, cover
from fslogic.corpus.infer.rows import one_of
from fslogic.corpus.infer.rules import join_converses
from fslogic.model import heads as h
from fslogic.model.declarations import FeatureDecl, Rule
from fslogic.model.limits import deep
from fslogic.model.paths import FeaturePath
from fslogic.model.values import ABSENT, ANY, Absent, Alt, Anything, Binary, Not, Structure, Value, all_of, any_of
from fslogic.schema.schema import Schema

#: In a column, any value that the range allows and no structure has.
_OTHER = ANY


def cell(value: Value) -> Value:
    """What stands for a complete value in its column."""
    return Structure(value.type) if isinstance(value, Structure) else value


def _has_more(values: Value, seen: set[Value]) -> bool:
    """Whether a range has further values. It does if one is written only where a label or a conjunct rules it out."""
    unseen = [item for item in (values.items if isinstance(values, Alt) else [values]) if item not in seen]
    if not unseen:
        return False
    bounds = Schema().bounds
    return not bounds(any_of(unseen)).upper.within(h.union([bounds(value).lower for value in seen]))


@dataclass
class _ExactColumn:
    path: FeaturePath
    numbers: dict[Value, int] = field(default_factory=lambda: {ABSENT: 0})
    domain: int = 0
    #: The outermost column that is present just when this one is, if that is another.
    carrier: int | None = None

    def mask(self, values: Iterable[Value]) -> int:
        return sum({1 << self.numbers.setdefault(value, len(self.numbers)) for value in values})

    def values(self, mask: int) -> list[Value]:
        return [value for value, number in self.numbers.items() if mask >> number & 1]

    def describe(self, mask: int) -> Value:
        """A description of the present values in the mask."""
        chosen, others = self.values(mask & ~ABSENCE), self.values(self.domain & ~mask & ~ABSENCE)
        if not others:
            return ANY
        if _OTHER in chosen:
            return Not(any_of(others))
        return any_of(chosen) if _OTHER in others else one_of(chosen, others)


class ExactRules:
    """Takes the features of each type and its distinct complete structures, in which absent features are written."""

    def __init__(
        self, features: Mapping[str, Sequence[FeatureDecl]], structures: Mapping[str, Sequence[Structure]]
    ) -> None:
        self.structures = structures
        self.allowed: dict[str, dict[str, list[Value]]] = {}
        for name, declared in features.items():
            self.allowed[name] = {}
            for feature in declared:
                seen = dict.fromkeys(cell(structure.features[feature.name]) for structure in structures[name])
                seen.update(dict.fromkeys([ABSENT] * feature.optional))
                unbounded = feature.org or isinstance(feature.range, Anything) or _has_more(feature.range, set(seen))
                self.allowed[name][feature.name] = [*seen, _OTHER] if unbounded else list(seen)
        self._tables: dict[str, _ExactTable | None] = {}

    def table(self, name: str) -> "_ExactTable | None":
        """The finished table of a type; None while it is being made, as for a recursive type."""
        if name not in self._tables:
            self._tables[name] = None
            self._tables[name] = _ExactTable(self, name)
        return self._tables[name]

    @deep
    def rules(self, name: str) -> dict[Rule, int]:
        """The rules of a type, each with the number of its structures that fit the left side."""
        return (self.table(name) or _ExactTable(self, name)).rules()


class _ExactTable:
    def __init__(self, system: ExactRules, name: str) -> None:
        self.columns: list[_ExactColumn] = []
        self.index: dict[FeaturePath, int] = {}
        self.cells: list[dict[int, int]] = []
        self.nested: list[tuple[int, str]] = []
        self.given: list[Cube] = []
        self._add_columns(system, name)
        for parent, inner in self.nested:
            if table := system.table(inner):
                self.given += self._inherited_cubes(parent, inner, table)
        size = len(system.structures[name])
        self.rows = list(zip(*[[cells.get(row, 0) for row in range(size)] for cells in self.cells], strict=True))
        self.cubes = cover(self.rows, [column.domain for column in self.columns], self.given) if self.rows else []

    def _add_columns(self, system: ExactRules, name: str) -> None:
        pending: list[tuple[int | None, dict[int, Structure]]] = [(None, dict(enumerate(system.structures[name])))]
        for parent, holders in pending:
            types = list(dict.fromkeys(str(structure.type) for structure in holders.values()))
            above = None if parent is None else self.columns[parent]
            if parent is not None:
                self.nested += [(parent, inner) for inner in types]
            for feature in dict.fromkeys(feature for inner in types for feature in system.allowed[inner]):
                column = _ExactColumn((*above.path, feature) if above else (feature,))
                number = self.index[column.path] = len(self.columns)
                self.columns.append(column)
                masks = {inner: column.mask(system.allowed[inner].get(feature, [ABSENT])) for inner in types}
                for mask in masks.values():
                    column.domain |= mask
                if above and parent is not None:
                    self._tie(parent, number, masks)
                values = {row: structure.features.get(feature, ABSENT) for row, structure in holders.items()}
                values = {row: value for row, value in values.items() if not isinstance(value, Absent)}
                self.cells.append({row: column.numbers[cell(value)] for row, value in values.items()})
                inside = {row: value for row, value in values.items() if isinstance(value, Structure)}
                if inside:
                    pending.append((number, inside))

    def _tie(self, parent: int, number: int, masks: dict[str, int]) -> None:
        """Record what the ranges already say of a nested feature, given the value that holds it."""
        above, column = self.columns[parent], self.columns[number]
        holders = above.mask(Structure(inner) for inner in masks)
        if above.domain != holders:
            column.domain |= ABSENCE
        if not any(mask & ABSENCE for mask in masks.values()) and above.domain & ~ABSENCE == holders:
            column.carrier = parent if above.carrier is None else above.carrier
        flat = above.mask(v for v in above.values(above.domain) if not isinstance(v, Structure | Anything))
        ties = [(flat, ABSENCE), *[(above.mask([Structure(inner)]), mask) for inner, mask in masks.items()]]
        for holder, allowed in ties:
            if holder and column.domain & ~allowed:
                self.given.append({parent: holder, number: column.domain & ~allowed})

    def _inherited_cubes(self, parent: int, inner: str, table: "_ExactTable") -> Iterator[Cube]:
        """What the rules of a nested type forbid, in the columns of this table."""
        above = self.columns[parent]
        for cube in table.cubes:
            moved = {parent: above.mask([Structure(inner)])}
            for number, mask in cube.items():
                theirs = table.columns[number]
                position = self.index.get(above.path + theirs.path)
                if position is None:
                    break
                ours = self.columns[position]
                known = theirs.numbers.keys() <= ours.numbers.keys()
                values = [v for v in theirs.values(mask) if v in ours.numbers and (known or v is not _OTHER)]
                moved[position] = ours.mask(values) & ours.domain
            else:
                if all(moved.values()):
                    yield moved

    def rules(self) -> dict[Rule, int]:
        """Each cube read as an implication, in the way that lets most of them share a left side."""
        implications = [list(self._implications(cube)) for cube in self.cubes]
        popularity = Counter(left for options in implications for left, _, _ in options)
        claims: dict[tuple[tuple[int, int], ...], Cube] = {}
        for options in implications:
            left, number, mask = max(options, key=lambda option: (-len(option[0]), popularity[option[0]], option[1]))
            right = claims.setdefault(left, {})
            right[number] = right.get(number, mask) & mask
        rules = {}
        for left in sorted(claims, key=lambda left: (len(left), left)):
            rows = self.rows
            for number, mask in left:
                rows = [row for row in rows if mask >> row[number] & 1]
            rules[Rule(self._side(dict(left)), self._side(claims[left]))] = len(rows)
        return join_converses(rules)

    def _implications(self, cube: Cube) -> Iterator[tuple[tuple[tuple[int, int], ...], int, int]]:
        """Ways to say that the cube is empty: a condition, and a column with the values that it then has.

        A column in which the cube holds absence comes last if possible, as its claim needs no word for absence. That
        matters most for a binary feature, for whose absence P5 has none.
        """
        negative = [number for number, mask in cube.items() if mask & ABSENCE]
        binary = [n for n in negative if any(isinstance(value, Binary) for value in self.columns[n].numbers)]
        for number in binary or negative or cube:
            domain = self.columns[number].domain
            left = {other: mask for other, mask in cube.items() if other != number}
            claim = domain & ~cube[number]
            if claim & ABSENCE and claim != ABSENCE:
                carrier = self.columns[number].carrier
                present = number if carrier is None else carrier
                left[present] = left.get(present, self.columns[present].domain) & ~ABSENCE
                claim &= ~ABSENCE
            yield tuple(sorted(left.items())), number, claim

    def _side(self, cube: Cube) -> Value:
        said: list[tuple[FeaturePath, Value]] = []
        present = {self.columns[number].path[0] for number, mask in cube.items() if not mask & ABSENCE}
        for number, mask in sorted(cube.items()):
            column = self.columns[number]
            top, *below = column.path
            if not mask & ABSENCE:
                said.append((column.path, column.describe(mask)))
            elif not below:
                said.append(((top,), ABSENT if mask == ABSENCE else any_of([column.describe(mask), ABSENT])))
            else:
                denial = Not(_nest([(tuple(below), column.describe(column.domain & ~mask))]))
                optional = self.columns[self.index[top,]].domain & ABSENCE and top not in present
                said.append(((top,), Alt((denial, ABSENT)) if optional else denial))
        return _nest(said) if said else Structure()


def _nest(said: list[tuple[FeaturePath, Value]]) -> Value:
    """One description that has each value at its path."""
    here = [value for path, value in said if not path and not isinstance(value, Anything)]
    names = dict.fromkeys(path[0] for path, _ in said if path)
    if names:
        features = {name: _nest([(path[1:], value) for path, value in said if path[:1] == (name,)]) for name in names}
        typed = here.pop() if len(here) == 1 and isinstance(here[0], Structure) else None
        here.append(Structure(typed.type if isinstance(typed, Structure) else None, features))
    return all_of(here) if here else ANY
