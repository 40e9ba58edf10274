"""Counts, rows, compact descriptions, samples and pairs of generated systems, against brute force."""

import math
from itertools import combinations, islice
from unittest import mock

import pytest
from hypothesis import assume, given, note, reject
from hypothesis import strategies as st

from fslogic.model.errors import Undecided
from fslogic.model.options import Options
from fslogic.model.values import Structure
from fslogic.queries.count import count
from fslogic.queries.enumerate import structures
from fslogic.queries.sample.pairwise import pairwise
from fslogic.queries.sample.sample import sample
from fslogic.schema.schema import Schema, bind
from tests.oracle import World, complete, describe
from tests.oracle.strategies import EVERYTHING, FINITE, descriptions, examples, show, systems

BOUNDS = {"max_depth": 3, "max_size": 2}


def question(data, constructs):
    """A schema, its oracle, a bound description or None, and the structures within the bounds that fit it."""
    declarations = data.draw(systems(constructs))
    where = data.draw(st.none() | descriptions(declarations, "t", constructs))
    options = Options(leaf_types=data.draw(st.integers(0, 7)) == 7)
    note(f"{show(declarations)}\nwhere {where}\n{options}")
    schema, world = Schema(declarations, options), World(declarations, options)
    return schema, world, where and bind(schema, where, "t"), world.matching(where or Structure("t"), **BOUNDS)


def answer(query, *arguments, **options):
    """The answer, unless the description is a merge that the translator says it cannot take."""
    try:
        return query(*arguments, **options)
    except Undecided as limit:
        if "merged" in limit.message:
            reject()
        raise


def depth(value):
    return isinstance(value, Structure) + max(map(depth, value.parts), default=0)


def same_rows(rows, universe):
    nodes = [complete(row) for row in rows]
    return len(nodes) == len(universe) and set(nodes) == set(universe)


@pytest.mark.parametrize("engine", ["graph", "z3", "csp"])
@examples(40)
@given(st.data())
def test_engines_count_and_list_what_brute_force_finds(engine, data):
    schema, _, where, universe = question(data, FINITE | {"recursion"})
    assume(universe.exact)
    assert answer(count, schema, "t", where, engine=engine, **BOUNDS) == len(universe)
    assert same_rows(structures(schema, "t", where, engine=engine, **BOUNDS), universe)


@examples(60)
@given(st.data())
def test_unbounded_counts(data):
    schema, world, where, universe = question(data, EVERYTHING)
    try:
        total = count(schema, "t", where)
    except Undecided:
        assume(universe.whole)
        total = answer(count, schema, "t", where)
    assert total == len(universe) if universe.whole else total >= len(universe)
    if total < 500:
        nodes = [complete(row) for row in structures(schema, "t", where)]
        assert len(set(nodes)) == len(nodes) == total
        assert set(nodes) >= set(universe)
        assert all(world.valid(node) and (where is None or world.fits(node, where)) for node in nodes)
    elif total == math.inf and universe.exact:
        assert any(count(schema, "t", where, max_depth=n, max_size=n) > len(universe) for n in (3, 4, 5))


@examples(40)
@given(st.data())
def test_compact_rows_are_disjoint_and_exact(data):
    schema, world, where, universe = question(data, EVERYTHING)
    rows = answer(lambda: list(islice(structures(schema, "t", where, compact=True, **BOUNDS), 100)))
    assume(len(rows) < 100)
    note("\n".join(map(str, rows)))
    wanted = set(universe)
    for node in [*universe[:60], *world.structures("t", **BOUNDS)[::10]]:
        if depth(describe(node)) > BOUNDS["max_depth"]:  # the oracle's samples of open values ignore the bound
            continue
        fitting = sum(world.fits(node, row) for row in rows)
        assert fitting == (node in wanted) if universe.exact else fitting >= (node in wanted)


@examples(40)
@given(st.data())
def test_only_gives_the_distinct_combinations(data):
    schema, world, where, universe = question(data, FINITE | {"recursion"})
    assume(universe.exact)
    only = data.draw(st.lists(st.sampled_from(sorted(world.features("t"))), min_size=1, max_size=2, unique=True))
    expected = {tuple(node.features.get(name) for name in only) for node in universe}
    rows = answer(lambda: list(structures(schema, "t", where, only, **BOUNDS)))
    assert len(rows) == len(expected) == count(schema, "t", where, only, **BOUNDS)
    assert {tuple(complete(row).features.get(name) for name in only) for row in rows} == expected


@examples(40)
@given(st.data())
def test_drawing_without_end_gives_each_structure_once(data):
    schema, _, where, universe = question(data, FINITE | {"recursion"})
    assume(universe.exact)
    assert same_rows(answer(sample, schema, "t", 10**6, 1, where, **BOUNDS), universe)


@examples(60)
@given(st.data())
def test_ranks_stand_in_for_single_values(data):
    """Ranks are for families too large to try, so here all count as large."""
    schema, world, where, universe = question(data, {"labels", "negation", "nesting", "numbers", "collections"})
    assume(universe.exact)
    with mock.patch("fslogic.counting.formula.options._COMPARED", 1):
        assert same_rows(structures(schema, "t", where, **BOUNDS), universe)
        assert same_rows(sample(schema, "t", 10**6, 1, where, **BOUNDS), universe)
        assert count(schema, "t", where, ["a"] * ("a" in world.features("t")), **BOUNDS) == len(
            {node.features.get("a") for node in universe}
        )
        rows = list(structures(schema, "t", where, compact=True, **BOUNDS))
    assert all(sum(world.fits(node, row) for row in rows) == 1 for node in universe[::7])


def by_path(nodes):
    """The paths in these structures, and for each structure its type or value at each."""

    def values(node, path):
        yield path, node.tag if node.kind == "fs" else node
        for name, inner in node.features.items() if node.kind == "fs" else ():
            yield from values(inner, (*path, name))

    rows = [dict(values(node, ())) for node in nodes]
    paths = sorted({path for row in rows for path in row})
    return paths, rows


@examples(40)
@given(st.data())
def test_pairwise_holds_every_legal_pair(data):
    schema, _, where, universe = question(data, FINITE)
    assume(universe.exact)
    chosen = [complete(row) for row in answer(pairwise, schema, "t", 0, where, **BOUNDS)]
    assert len(set(chosen)) == len(chosen)
    assert set(chosen) <= set(universe)
    paths, rows = by_path([*chosen, *universe])
    for one, two in combinations(paths, 2):
        held = [(row.get(one), row.get(two)) for row in rows]
        assert set(held[: len(chosen)]) == set(held)
