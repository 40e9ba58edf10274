"""Few and short prohibitions that leave exactly the rows of a table.

A *cube* gives some columns each a set of values, as a bit mask, and stands for all rows that have one of them in
each. The rows that the table lacks are covered as two-level logic minimizers do it: find a cube of lacking rows that
is not covered yet, grow it until it would touch the table, and at the end drop the cubes that the others cover.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from math import prod

from fslogic.corpus.infer.rows import bit_set, bits, rows_with
from fslogic.model.limits import check_time, deep

Cube = dict[int, int]

#: The bit of the value "absent" in each column.
ABSENCE = 1

#: How many splits may go into showing that one cube is covered by others.
_EFFORT = 300
#: How many looks at a cube may go into shortening a cover, which is right without that.
_BUDGET = 3_000_000
#: In a column with more values, such as lemmas, a condition names only those that it has to.
_WIDE = 100


@deep
def cover(rows: Sequence[Sequence[int]], domains: Sequence[int], given: Sequence[Cube] = ()) -> list[Cube]:
    """Cubes that, with the `given` ones, hold all rows but these. A row has the number of a value for each column."""
    return _Cover(rows, domains, given).cubes()


class _Cover:
    def __init__(self, rows: Sequence[Sequence[int]], domains: Sequence[int], given: Sequence[Cube]) -> None:
        self.table = rows
        self.domains = domains
        self.all_rows = (1 << len(rows)) - 1
        self.holders: list[dict[int, int]] = []
        for column, domain in enumerate(domains):
            positions: dict[int, list[int]] = {}
            for position, row in enumerate(rows):
                positions.setdefault(1 << row[column], []).append(position)
            self.holders.append({bit: bit_set(positions.get(bit, [])) for bit in bits(domain)})
        self.effort, self.budget = 0, _BUDGET
        self.given = len(given)
        self.found = list(given)
        self._rows = cache(lambda column, values: rows_with(self.holders[column], values))

    def cubes(self) -> list[Cube]:
        self._search({}, self.all_rows, list(range(len(self.domains))), list(self.found))
        kept = self.found[: self.given] + sorted(self.found[self.given :], key=self._complexity)
        for position in reversed(range(self.given, len(kept))):
            if self._spare(kept[position], kept[position], kept):
                del kept[position]
        for cube in reversed(kept[self.given :]):
            self._trim(cube, kept)
        return kept[self.given :]

    def _spare(self, part: Cube, cube: Cube, cubes: list[Cube]) -> bool:
        """Whether the other cubes cover this part of a cube."""
        check_time()
        self.effort, self.budget = _EFFORT, self.budget - len(cubes)
        if self.budget < 0:
            return False
        return self._covered(part, [other for other in cubes if other is not cube and _meets(other, part)])

    def _trim(self, cube: Cube, cubes: list[Cube]) -> None:
        """Take out the values that other cubes cover, where that leaves fewer to write."""
        for column, values in cube.items():
            written = min(values.bit_count(), (self.domains[column] & ~values & ~ABSENCE).bit_count())
            if not values & ABSENCE and written and 1 < values.bit_count() <= _WIDE:
                needed = sum(bit for bit in bits(values) if not self._spare({**cube, column: bit}, cube, cubes))
                if 0 < needed.bit_count() <= written + 2:
                    cube[column] = needed

    def _complexity(self, cube: Cube) -> tuple[int, float]:
        return len(cube), -prod(mask.bit_count() / self.domains[column].bit_count() for column, mask in cube.items())

    def _values(self, column: int, rows: int) -> int:
        """The values that these rows have in the column."""
        values = 0
        if rows.bit_count() * 4 < len(self.holders[column]):
            for bit in bits(rows):
                values |= 1 << self.table[bit.bit_length() - 1][column]
        else:
            for bit, holders in self.holders[column].items():
                if holders & rows:
                    values |= bit
        return values

    def _search(self, region: Cube, rows: int, columns: list[int], nearby: list[Cube]) -> None:
        """Cover what the table lacks in a region, which holds these rows. `nearby` has the cubes that meet it."""
        check_time()
        region = dict(region)
        seen = {column: self._values(column, rows) for column in columns}
        # Absence is narrowed to last, so that conditions speak of what is there wherever that is enough.
        for column in sorted(columns, key=lambda column: seen[column] == ABSENCE):
            lacking = self.domains[column] & ~seen[column]
            for cube in nearby:
                if cube.get(column, -1) & lacking and _holds(cube, region, column):
                    lacking &= ~cube.get(column, -1)
            if lacking:
                nearby.append(self._grow({**region, column: lacking}, column))
                self.found.append(nearby[-1])
            region[column] = seen[column]
        varying = [column for column in columns if seen[column].bit_count() > 1]
        if prod(seen[column].bit_count() for column in varying) == rows.bit_count():
            return
        nearby = [cube for cube in nearby if _meets(cube, region)]
        column = min(varying, key=lambda column: self._volume(column, rows, seen, varying))
        rest = [other for other in varying if other != column]
        for values in self._classes(column, rows, rest):
            known = len(self.found)
            inner = {other: mask for other, mask in region.items() if other not in rest}
            part = rows & self.holders[column][values & -values]
            near = [cube for cube in nearby if cube.get(column, -1) & values]
            self._search({**inner, column: values}, part, rest, near)
            nearby += self.found[known:]

    def _volume(self, column: int, rows: int, seen: dict[int, int], varying: list[int]) -> int:
        """How many combinations are left open after a split on this column: the fewer, the more it explains."""
        total = 0
        for bit in bits(seen[column]):
            part = rows & self.holders[column][bit]
            total += prod([self._values(other, part).bit_count() for other in varying]) if part & (part - 1) else 1
        return total * seen[column].bit_count()

    def _classes(self, column: int, rows: int, rest: list[int]) -> Iterator[int]:
        """The values of a column, in sets that go with the same combinations of the remaining columns."""
        tails: dict[int, set[tuple[int, ...]]] = {}
        for position, digit in enumerate(reversed(f"{rows:b}")):
            if digit == "1":
                row = self.table[position]
                tails.setdefault(1 << row[column], set()).add(tuple([row[other] for other in rest]))
        classes: dict[frozenset[tuple[int, ...]], int] = {}
        for bit, found in tails.items():
            classes[frozenset(found)] = classes.get(frozenset(found), 0) | bit
        return iter(sorted(classes.values(), key=lambda values: values & ABSENCE))

    def _grow(self, cube: Cube, last: int) -> Cube:
        """A cube with few columns and many values that holds this one, and no row of the table."""
        rows = {column: self._rows(column, values) for column, values in cube.items()}
        chosen, left = [last], rows[last]
        while left:
            best = min(cube, key=lambda c: ((left & rows[c]).bit_count(), bool(cube[c] & ABSENCE), c))
            chosen.append(best)
            left &= rows[best]
        grown = {column: cube[column] for column in chosen}
        for column in chosen[1:]:
            if not self._touched(grown, column):
                del grown[column]
        for column in reversed(list(grown)):
            if column != last and self.domains[column].bit_count() > _WIDE:
                continue
            room = self.domains[column] & ~self._values(column, self._touched(grown, column))
            negative = any(values & ABSENCE for values in grown.values())
            if room == self.domains[column]:
                del grown[column]
            else:
                grown[column] |= room & ~ABSENCE if negative else room
        return grown

    def _touched(self, cube: Cube, ignored: int) -> int:
        rows = self.all_rows
        for column, values in cube.items():
            if column != ignored:
                rows &= self._rows(column, values)
        return rows

    def _covered(self, region: Cube, cubes: list[Cube]) -> bool:
        """Whether the cubes, which all meet the region, cover it. False too when the effort is spent."""
        self.effort, self.budget = self.effort - 1, self.budget - len(cubes)
        if not cubes or self.effort < 0:
            return False
        shortest: list[int] | None = None
        for cube in cubes:
            wider = [column for column, values in cube.items() if region.get(column, self.domains[column]) & ~values]
            if not wider:
                return True
            if shortest is None or len(wider) < len(shortest):
                shortest, pivot = wider, cube
        column = (shortest or [])[0]
        whole = region.get(column, self.domains[column])
        for values in (whole & ~pivot[column], whole & pivot[column]):
            if not self._covered({**region, column: values}, [cube for cube in cubes if cube.get(column, -1) & values]):
                return False
        return True


def _meets(cube: Cube, other: Cube) -> bool:
    return all(other.get(column, -1) & values for column, values in cube.items())


def _holds(cube: Cube, region: Cube, ignored: int) -> bool:
    """Whether the cube holds all of the region, but for one column."""
    return all(column == ignored or not region.get(column, -1) & ~values for column, values in cube.items())
