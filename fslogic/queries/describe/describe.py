"""A shortest natural class for some rows, and a smallest set of features that keeps all rows apart."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from fslogic.formats.tables import LABEL_COLUMN, TYPE_COLUMN, CellKey, column_name, flat_cells
from fslogic.model.closure import Closure
from fslogic.model.findings import Finding
from fslogic.model.ground import is_single_or_absent
from fslogic.model.limits import check_time
from fslogic.model.places import Place
from fslogic.model.values import ABSENT, ANY, Absent, Alt, Not, Structure, Symbol, Value, all_of
from fslogic.queries.describe.hitting import smallest_hitting
from fslogic.queries.find import Matcher
from fslogic.schema.schema import Schema
from fslogic.translate.formula import bits


class NamedStructure(NamedTuple):
    """A structure with the kinds of its atoms settled, and its id, or else its place, as a name."""

    name: str
    value: Value
    place: Place
    closure: Closure


@dataclass(frozen=True, slots=True)
class NaturalClass:
    """A shortest `description` of just the named rows; or None, and the `intruders` that have all that those share.

    `closest` is a shortest description of the named rows together with the intruders.
    """

    description: Value | None
    intruders: tuple[str, ...]
    closest: Value
    findings: tuple[Finding, ...] = ()
    #: None if the description is proved shortest. After a limit of work, how many parts any needs at least.
    at_least: int | None = None

    def __bool__(self) -> bool:
        return self.description is not None


@dataclass(frozen=True, slots=True)
class Contrasts:
    """A smallest set of `features` that keeps all different rows apart, and the groups of rows that are the same."""

    features: tuple[str, ...]
    #: The features that are not needed beside those.
    others: tuple[str, ...]
    indistinguishable: tuple[tuple[str, ...], ...]
    #: How many different rows there are.
    distinct: int
    findings: tuple[Finding, ...] = ()
    #: None if the set is proved smallest. After a limit of work, how many features any needs at least.
    at_least: int | None = None


#: How many pairs of rows are compared feature by feature in one round.
_PAIRS = 200
#: A part of a description: a value or a type at a path.
_Test = tuple[CellKey, Value]


def with_absences(part: Value) -> Value:
    """`[+a, ~b]` for `~(~[+a] | [b])`, which is how TEI P5 has to say it. Any other part stays as it is."""
    match part:
        case Not(item=Alt(items=(Not(item=Structure() as rest), *lacking))) if not part.has_labels:
            names = [name for each in lacking if isinstance(each, Structure) for name in each.features]
            if lacking == [Structure(None, {name: ANY}) for name in names] and rest.features.keys().isdisjoint(names):
                return Structure(rest.type, {**rest.features, **dict.fromkeys(names, ABSENT)})
    return part


def natural_class(schema: Schema, rows: Sequence[NamedStructure], members: Collection[int]) -> NaturalClass:
    """A description fits a row if `find` would find it. Its parts are values, absences and types that members have."""
    flat = [flat_cells(row.value) for row in rows]

    @cache
    def matcher(test: _Test) -> Matcher:
        return Matcher(schema, _description([test]))

    def fitting(test: _Test, among: Iterable[int]) -> Iterator[bool]:
        check_time()
        (key, wanted), known = test, dict[Value | None, bool]()
        single = is_single_or_absent(wanted) and not (key[1] and schema.names)
        for at in among:
            found = flat[at].get(key)
            if found is wanted or found == wanted:
                yield True
            elif single and found is not None and is_single_or_absent(found):
                yield False
            else:
                _, value, _, closure = rows[at]
                # Without declarations or sharing, only the row's value for that feature matters.
                alone = key[0] and not (schema.names or value.has_labels)
                part = value.features.get(key[0][0]) if alone and isinstance(value, Structure) else value
                if part not in known:
                    known[part] = matcher(test).matches(value, closure)
                yield known[part]

    order = {key: None for cells in flat for key in cells}
    position = {key: at for at, key in enumerate(order)}
    offered = dict.fromkeys(test for at in sorted(members) for test in _tests(schema, flat[at]))
    tests = [test for test in sorted(offered, key=lambda test: position[test[0]]) if all(fitting(test, members))]
    outside = [at for at in range(len(rows)) if at not in members]
    # For each other row, the tests that keep it out.
    failed = [0] * len(outside)
    for bit, test in enumerate(tests):
        failed = [mask if fits else mask | 1 << bit for mask, fits in zip(failed, fitting(test, outside), strict=True)]
    sets = set(failed) - {0}
    absences = sum(1 << bit for bit, (_, wanted) in enumerate(tests) if wanted == ABSENT)
    chosen, least = smallest_hitting(len(tests), lambda taken: [each for each in sets if not each & taken], absences)
    closest = _description([tests[bit] for bit in bits(chosen)])
    intruders = tuple(rows[at].name for at, mask in zip(outside, failed, strict=True) if not mask)
    return NaturalClass(None if intruders else closest, intruders, closest, at_least=_unproved(chosen, least))


def _unproved(chosen: int, at_least: int) -> int | None:
    return at_least if at_least < chosen.bit_count() else None


def _tests(schema: Schema, cells: dict[CellKey, Value]) -> Iterator[_Test]:
    for key, value in cells.items():
        if key[1] == TYPE_COLUMN and isinstance(value, Symbol):
            above = schema.hierarchy.ancestors(value.value) if schema.knows(value.value) else ()
            yield from [(key, value), *[(key, Symbol(name)) for name in sorted(above)]]
        elif key[1] != LABEL_COLUMN and not value.has_labels:
            yield key, value


def _description(tests: Sequence[_Test]) -> Value:
    """What passes all the tests, with those under one feature in one structure."""
    types, own, below = list[str](), list[Value](), dict[str, list[_Test]]()
    for (path, column), value in tests:
        if path:
            below.setdefault(path[0], []).append(((path[1:], column), value))
        elif column == TYPE_COLUMN and isinstance(value, Symbol):
            types.append(value.value)
        else:
            own.append(value)
    if own and not (types or below):
        return all_of(own)
    features = {name: _description(each) for name, each in below.items()}
    return all_of([Structure(types[0] if types else None, features), *map(Structure, types[1:]), *own])


def contrasts(rows: Sequence[NamedStructure]) -> Contrasts:
    """Two rows differ in a feature if they write different values for it, or only one has it."""
    # A row is an integer with a bit for each of its values, and a feature one with the bits of all its values.
    codes: dict[CellKey, dict[Value, int]] = {}
    owners: list[CellKey] = []
    groups: dict[int, list[NamedStructure]] = {}
    for row in rows:
        check_time()
        code = 0
        for key, value in _written(row.value):
            known = codes.setdefault(key, {})
            if value.__class__ is not Absent:
                if (bit := known.get(value)) is None:
                    bit = known[value] = len(owners)
                    owners.append(key)
                code |= 1 << bit
        groups.setdefault(code, []).append(row)
    spans = [sum(1 << bit for bit in known.values()) for known in codes.values()]

    def missed(chosen: int) -> Iterator[int]:
        """The features in which two rows differ, for some pairs that the chosen ones do not tell apart."""
        seen, span, differences = dict[int, int](), sum(spans[at] for at in bits(chosen)), set[int]()
        for code in ordered:
            if (part := code & span) in seen:
                differences.add(seen[part] ^ code)
            seen[part] = code
        for difference in sorted(differences, key=int.bit_count)[:_PAIRS]:
            yield sum(1 << at for at, each in enumerate(spans) if each & difference)

    ordered = sorted(groups)
    chosen, least = smallest_hitting(len(spans), missed)
    names = [[column_name(key) for at, key in enumerate(codes) if chosen >> at & 1 == taken] for taken in (1, 0)]
    same = [group for group in groups.values() if len({row.name for row in group}) > 1]
    alike = tuple(tuple(dict.fromkeys(row.name for row in group)) for group in same)
    findings = [
        Finding.of("indistinguishable", f"no feature tells apart {_listed(each)}", group[0].place)
        for each, group in zip(alike, same, strict=True)
    ]
    return Contrasts(tuple(names[0]), tuple(names[1]), alike, len(groups), tuple(findings), _unproved(chosen, least))


def _written(value: Value) -> Iterator[_Test]:
    """The cells of a row. A structure in which all is absent is still there, and a label counts by its first place."""
    cells = flat_cells(value)
    shared: dict[Value, str] = {}
    for key in sorted(key for key in cells if key[1] == LABEL_COLUMN) if value.has_labels else ():
        cells[key] = Symbol(shared.setdefault(cells[key], column_name(key)))
    yield from cells.items()
    if nested := [path for path, _ in cells if len(path) > 1]:
        filled = {key[0][:end] for key, part in cells.items() if part != ABSENT for end in range(len(key[0]) + 1)}
        yield from [((path[:-1], ""), Structure()) for path in nested if path[:-1] not in filled]


def _listed(names: Sequence[str]) -> str:
    quoted = [f"'{name}'" for name in names]
    return f"{', '.join(quoted[:-1])} and {quoted[-1]}"
