"""From solutions back to values. A *cube* gives each variable a set of values, and each combination is a solution."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, product, repeat
from operator import or_
from typing import Any

from fslogic.counting.formula.cells import Cell
from fslogic.counting.formula.encoding import Encoding, Rank
from fslogic.counting.formula.families import Family, column, lazy_product
from fslogic.counting.formula.options import Option
from fslogic.model import values as v
from fslogic.model.heads import ABSENCE, ORG_FLAGS, Heads, union
from fslogic.model.labels import rename
from fslogic.model.values import Value
from fslogic.schema.bounds import describe
from fslogic.translate.formula import bits

#: A mask of values for each variable.
Masks = Sequence[int]
#: The cells whose value, or description, is settled apart from their options.
Fixed = Mapping[Cell, Value]
#: A feature with its value, or None if it is absent.
_Entry = tuple[str, Value] | None
_Columns = dict[int, Iterable[_Entry]]

_present = partial(filter, None)
_MOST_COLUMNS = 256
#: Copying the first features of a row pays once there are this many ways to end it.
_LEAST_ENDINGS = 16


class Decoder:
    """Turns cubes into values. Where only some features are wanted, the outermost structure gets the type `name`."""

    def __init__(self, encoding: Encoding, name: str | None = None) -> None:
        self.encoding, self.name = encoding, name
        self._hierarchy = encoding.draft.schema.hierarchy
        ranks = encoding.ranks
        self._ranked = [(cell, *ranks[cell]) for cell in encoding.root.walk() if cell.shown and cell in ranks]
        self._plans: dict[Cell, tuple[list[tuple[int, _Columns, Cell]], bool]] = {}

    def _options(self, cell: Cell, cube: Masks) -> list[Option]:
        options = self.encoding.groups[cell].options
        return [options[position] for position in bits(cube[self.encoding.variables[cell]])]

    def rows(self, cube: Masks) -> Iterator[Value]:
        """The values of a cube, with a description in place of each infinite family."""
        root = self.encoding.root
        if not self._ranked:
            return self._rows(root, cube, {})
        return chain.from_iterable(self._rows(root, cube, fixed) for fixed in self._fixings(cube, False))

    def descriptions(self, cube: Masks) -> Iterator[Value]:
        """Disjoint descriptions that the values of a cube fit, and no other valid ones."""
        for fixed in self._fixings(cube, True):
            whole = self.describe(self.encoding.root, cube, fixed)
            yield from whole.items if isinstance(whole, v.Alt) else (whole,)

    def located(self, solution: Mapping[int, tuple[int, int]]) -> Value:
        """The value of a solution that gives each variable a value and an index below its weight."""
        taken: dict[Option, list[int]] = {}

        def pick(cell: Cell, option: Option, family: Family, rank: Rank | None) -> Value:
            if rank is None:
                return family.at(solution[self.encoding.variables[cell]][1])
            indices = taken.setdefault(option, [])
            if rank.first:
                index = solution[self.encoding.ranks[cell][0]][1]
                for earlier in sorted(indices):
                    index += earlier <= index
                indices.append(index)
            return family.at(indices[rank.number])

        return self._one({variable: value for variable, (value, _) in solution.items()}, pick)

    def example(self, solution: Mapping[int, int], shift: int = 0) -> Value:
        """One value of a solution. Another `shift` gives other members of its infinite families."""

        def pick(cell: Cell, option: Option, family: Family, rank: Rank | None) -> Value:
            return family.example((rank.number if rank else 0) + (shift if family.infinite else 0))

        return self._one(solution, pick)

    def _one(self, solution: Mapping[int, int], pick: Callable[[Cell, Option, Family, Rank | None], Value]) -> Value:
        encoding = self.encoding
        cube = [1 << solution.get(variable, 0) for variable in range(len(encoding.circuit.sizes))]
        fixed = {}
        for cell in encoding.root.walk():
            option = self._options(cell, cube)[0] if cell.shown else None
            if option and option.family:
                variable, ranks = encoding.ranks.get(cell, (0, None))
                fixed[cell] = pick(cell, option, option.family, (ranks and ranks[solution[variable]]) or None)
        return self._build(encoding.root, cube, fixed)

    def _build(self, cell: Cell, cube: Masks, fixed: Fixed) -> Value:
        """The value of a cube with single values, in which each cell with a family is fixed."""
        if cell in fixed:
            return fixed[cell]
        inner = {name: self._build(child, cube, fixed) for name, child in _visible(cell)}
        features = v.Features({name: value for name, value in inner.items() if value is not v.ABSENT})
        if not cell.shown:
            return self._part(cell, features)
        heads = self._options(cell, cube)[0].heads
        if heads.types:
            return v.make_structure(self._hierarchy.names(heads.types)[0], features)
        members = [self._build(slot, cube, fixed) for slot in cell.slots]
        return v.ABSENT if heads == ABSENCE else _collect(_org(heads), members)

    def _part(self, cell: Cell, features: v.Features) -> Value:
        """A structure of which only these features are wanted."""
        if cell is self.encoding.root:
            return v.make_structure(self.name, features)
        return v.make_structure(None, features) if features else v.ABSENT

    def _fixings(self, cube: Masks, described: bool) -> Iterator[Fixed]:
        """Each way to give the ranked cells values; or labels, for a family that is described."""
        for values in product(*[bits(cube[variable]) for _, variable, _ in self._ranked]):
            users: dict[Option, list[tuple[Cell, Rank]]] = {}
            for (cell, _, ranks), value in zip(self._ranked, values, strict=True):
                if rank := ranks[value]:
                    users.setdefault(rank.option, []).append((cell, rank))
            choices = [column(partial(_share, option, each, described)) for option, each in users.items()]
            for parts in lazy_product(choices):
                yield {cell: value for part in parts for cell, value in part.items()}

    def _rows(self, cell: Cell, cube: Masks, fixed: Fixed) -> Iterator[Value]:
        if cell in fixed:
            return iter((fixed[cell],))
        if not cell.shown:
            parts = self._structures(None, cell, cube, fixed)
            return (self._part(cell, v.Features(each.features)) for each in parts)
        options = self._options(cell, cube)
        if len(options) == 1:
            return self._option_rows(cell, cube, fixed, options[0])
        return chain.from_iterable(map(partial(self._option_rows, cell, cube, fixed), options))

    def _option_rows(self, cell: Cell, cube: Masks, fixed: Fixed, option: Option) -> Iterator[Value]:
        heads, family = option.heads, option.family
        if family is not None:
            return map(partial(_own_labels, cell), family.rows()) if family.infinite else family.rows()
        if heads.types & cell.beyond:
            return iter((self.encoding.groups[cell].describe(heads),))
        if heads.types:
            name = self._hierarchy.names(heads.types)[0]
            structures = self._structures(name, cell, cube, fixed)
            if not heads.types & ~self._hierarchy.closed:
                return structures
            missing = {feature: v.ABSENT for feature, _ in _visible(cell)}
            return (self._typed(cell, heads, {**missing, **each.features}) for each in structures)
        if heads == ABSENCE:
            return iter((v.ABSENT,))
        members = [column(partial(self._rows, slot, cube, fixed)) for slot in cell.slots]
        return map(partial(_collect, _org(heads)), lazy_product(members))

    def _structures(self, name: str | None, cell: Cell, cube: Masks, fixed: Fixed) -> Iterator[v.Structure]:
        """Each structure in the cell. The first features are put together once for many ways to end it."""
        if cell not in self._plans:
            children = [child for _, child in _visible(cell)]
            plan = [(self.encoding.variables[child], _Columns(), child) for child in children]
            self._plans[cell] = plan, not set(cell.children) <= cell.always or not cell.shown
        plan, gaps = self._plans[cell]
        columns = [known.get(cube[number]) or self._column(child, cube, fixed, known) for number, known, child in plan]
        cut, size = len(columns), 1
        while cut and size < _LEAST_ENDINGS and type(last := columns[cut - 1]) is tuple and len(last) < _MOST_COLUMNS:
            cut, size = cut - 1, size * len(last)
        if size < _LEAST_ENDINGS or len(columns) - cut > cut:
            entries: Iterator[Any] = lazy_product(columns)
            return map(v.make_structure, repeat(name), map(v.Features, map(_present, entries) if gaps else entries))
        endings = list(map(dict, map(_present, product(*columns[cut:]))))
        # With the last features in it already, a start need not grow.
        starts = map(dict, map(_present, lazy_product(columns[:cut])))
        return v.make_structures(name, starts if gaps else map(or_, starts, repeat(endings[0])), endings)

    def _column(self, cell: Cell, cube: Masks, fixed: Fixed, known: _Columns) -> Iterable[_Entry]:
        name, cube = str(cell.path[-1]), list(cube)

        def entries() -> Iterator[_Entry]:
            return (None if value is v.ABSENT else (name, value) for value in self._rows(cell, cube, fixed))

        found = column(entries)
        if cell.shown and not (cell.children or cell.slots or cell in self.encoding.ranks):
            if len(known) >= _MOST_COLUMNS:
                known.clear()
            known[cube[self.encoding.variables[cell]]] = found
        return found

    def describe(self, cell: Cell, cube: Masks, fixed: Fixed) -> Value:
        """What the values of one cell in a cube fit."""
        if cell in fixed:
            return fixed[cell]
        features = {name: self.describe(child, cube, fixed) for name, child in _visible(cell)}
        if not cell.shown:
            part = self._part(cell, v.Features(features))
            unwritten = all(v.ABSENT in (each, *each.parts) for each in features.values())
            return v.any_of([part, v.ABSENT]) if unwritten and cell is not self.encoding.root else part
        group, options = self.encoding.groups[cell], self._options(cell, cube)
        plain = union([option.heads for option in options if option.atomic])
        types = sum([option.heads.types for option in options if option.family is None])
        choices = [group.describe(plain)] if plain else []
        for option in options:
            if option.family is not None and not option.atomic:
                choices.append(_own_labels(cell, option.family.describe()))
            elif option.family is None and not option.heads.types and option.heads != ABSENCE:
                choices += self._describe_slots(cell, _org(option.heads), cube, fixed)
        if types & cell.beyond:
            choices.append(self._types(cell, Heads(types=types & cell.beyond)))
        if types := types & ~cell.beyond:
            choices.append(self._typed(cell, Heads(types=types), features))
        return v.any_of([*choices, *[v.ABSENT for option in options if option.heads == ABSENCE]])

    def _describe_slots(self, cell: Cell, org: v.Org, cube: Masks, fixed: Fixed) -> list[Value]:
        members: list[Value] = []
        shorter: list[Value] = []
        for slot in cell.slots:
            whole = self.describe(slot, cube, fixed)
            choices = whole.items if isinstance(whole, v.Alt) else (whole,)
            if v.ABSENT in choices:
                if len(choices) == 1:
                    break
                shorter.append(v.Collection(tuple(members), org))
            members.append(v.any_of([choice for choice in choices if choice is not v.ABSENT]))
        return [*shorter, v.Collection(tuple(members), org)]

    def _typed(self, cell: Cell, heads: Heads, features: Mapping[str, Value]) -> Value:
        """The structures with these features that have exactly one of these types."""

        def fill(value: Value) -> Value:
            if isinstance(value, v.Structure):
                types, allowing = heads.types & self._hierarchy.below(value.type), self.encoding.draft.schema.allowing
                return v.Structure(
                    value.type, {name: each for name, each in features.items() if allowing(name) & types}
                )
            first, *rest = value.parts
            return v.any_of(map(fill, value.parts)) if isinstance(value, v.Alt) else v.And((fill(first), *rest))

        return fill(self._types(cell, heads))

    def _types(self, cell: Cell, heads: Heads) -> Value:
        """These types. At the root each alternative is a row, so a subtype that several share goes to the first."""
        group, hierarchy = self.encoding.groups[cell], self._hierarchy
        whole = group.describe(heads)
        if cell is not self.encoding.root or not isinstance(whole, v.Alt):
            return whole
        bounds, rows, left = self.encoding.draft.schema.bounds, [], heads.types
        for item in whole.items:
            own = bounds(item).upper.types
            if own & left:
                shared = own & heads.types & ~left
                rows.append(v.all_of([item, v.Not(describe(Heads(types=shared), hierarchy))]) if shared else item)
            left &= ~own
        return v.any_of(rows)


def _visible(cell: Cell) -> list[tuple[str, Cell]]:
    names = cell.children if cell.wanted is None else cell.wanted
    return [(name, child) for name in names if (child := cell.children[name]).shown or child.wanted]


def _org(heads: Heads) -> v.Org:
    return next(org for org in v.ORGS if heads.flags & ORG_FLAGS[org])


def _collect(org: v.Org, members: Iterable[Value]) -> Value:
    return v.Collection(tuple([member for member in members if member is not v.ABSENT]), org)


def _own_labels(cell: Cell, value: Value) -> Value:
    return rename(value, lambda name: f"{cell.path}{name}") if value.has_labels else value


def _share(option: Option, users: Sequence[tuple[Cell, Rank]], described: bool) -> Iterator[Fixed]:
    """Each way to give values to the cells that use a family: the same for the same rank, and else different."""
    family = option.family
    assert family is not None
    firsts = [cell for cell, rank in users if rank.first]
    if len(users) == 1 and family.infinite and not described:
        yield from ({firsts[0]: _own_labels(firsts[0], row)} for row in family.rows())
    elif len(users) == 1 and described:
        yield {firsts[0]: _own_labels(firsts[0], family.describe())}
    elif described or family.infinite:
        labels = [v.Label(str(cell.path)) for cell in firsts]
        fixed: dict[Cell, Value] = {cell: labels[rank.number] for cell, rank in users}
        for number, cell in enumerate(firsts):
            needed = number + 1 < len(firsts) or sum(rank.number == number for _, rank in users) > 1
            content = v.all_of([_own_labels(cell, family.describe()), *map(v.Not, labels[:number])])
            fixed[cell] = (
                content if not needed else labels[number] if content == v.ANY else v.And((labels[number], content))
            )
        yield fixed
    else:
        for chosen in lazy_product([column(lambda: enumerate(family.values()))] * len(firsts)):
            if len({index for index, _ in chosen}) == len(firsts):
                yield {cell: chosen[rank.number][1] for cell, rank in users}
