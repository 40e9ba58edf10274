"""Uniform draws, pairwise sets, and the graph that a report embeds."""

from collections import Counter
from itertools import combinations
from math import prod

import pytest

from fslogic.counting.picks import explorer
from fslogic.formats.fsl import parse_fsl
from fslogic.formats.notation import parse
from fslogic.model.errors import InputError
from fslogic.queries.count import count
from fslogic.queries.enumerate import structures
from fslogic.queries.sample.pairwise import pairwise
from fslogic.queries.sample.sample import sample
from fslogic.schema.schema import Schema, bind
from fslogic.unifier.evaluate import Evaluator

SCHEMA = Schema(
    parse_fsl("""
type agr
  required num: sg|pl
  optional per: first|third
type word
  required pos: noun|verb|particle
  optional agr: agr[]
  optional tags: set of x|y
  rule [pos=particle] -> [~agr, ~tags]
  rule [pos=verb] -> [agr, tags={_}]
type name: word
  required n: int(1..2)
  rule [] -> [pos=noun, ~tags]
type down
  required n: int(0..3)
  optional next: down[]
  optional note: @string
  optional other: down[]
  rule [n=3] -> [next=[n=2]]
  rule [n=2] -> [next=[n=1]]
  rule [n=1] -> [next=[n=0]]
""")
)


def test_draws_are_uniform():
    total = count(SCHEMA, "word")
    tally = Counter(row for seed in range(60) for row in sample(SCHEMA, "word", 12, seed))
    expected = tally.total() / total
    assert len(tally) == total == 62
    # 100.9 is the 99.9th percentile of chi-square with 61 degrees of freedom.
    assert sum((seen - expected) ** 2 / expected for seen in tally.values()) < 100.9


def test_a_seed_fixes_the_draws():
    assert sample(SCHEMA, "word", 5, seed=3) == sample(SCHEMA, "word", 9, seed=3)[:5] != sample(SCHEMA, "word", 5)


def test_an_infinite_type_has_no_uniform_draw():
    with pytest.raises(InputError, match="infinitely many"):
        sample(SCHEMA, "down")


def pairs(rows, names):
    return {(a, b, row.features.get(a), row.features.get(b)) for row in rows for a, b in combinations(names, 2)}


def test_a_pairwise_set_is_small():
    names = [f"f{n}" for n in range(12)]
    rules = "".join(f"  rule [f{n}=a] -> [f{n + 1}=~a]\n" for n in range(11))
    schema = Schema(parse_fsl("type t\n" + "".join(f"  required {name}: a|b|c\n" for name in names) + rules))
    rows = pairwise(schema, "t")
    assert len(pairs(rows, names)) == 66 * 9 - 11
    assert len(rows) <= 22
    assert all(map(Evaluator(schema).valid, rows))


def test_pairs_of_a_recursive_type_may_need_deep_structures():
    rows = pairwise(SCHEMA, "down", only=["n", "note"])
    assert len(pairs(rows, ["n", "note"])) == 8


def test_pairwise_takes_a_collection_as_one_value():
    assert pairs(pairwise(SCHEMA, "word"), ["pos", "tags"]) == pairs(structures(SCHEMA, "word"), ["pos", "tags"])


def explore(graph, picks):
    counts = []
    for variable, branches in graph["nodes"]:
        values = graph["variables"][variable]["values"]
        counts.append(
            sum(
                int(values[value]["weight"]) * prod(counts[child] for child in children)
                for allowed, children in branches
                for value in allowed
                if picks.get(variable, value) == value
            )
        )
    return prod(counts[node] for node in graph["root"])


def test_each_pick_in_the_explorer_counts_like_where():
    graph = explorer(SCHEMA, "word")
    assert [each["path"] for each in graph["variables"] if each["path"]] == [
        "pos",
        "agr",
        "agr/num",
        "agr/per",
        "tags",
        "n",
    ]
    assert explore(graph, {}) == count(SCHEMA, "word")
    for number, variable in enumerate(graph["variables"]):
        for value, entry in enumerate(variable["values"]) if variable["path"] is not None else ():
            where = bind(SCHEMA, parse(entry["where"]), "word")
            assert explore(graph, {number: value}) == count(SCHEMA, "word", where), entry


def test_an_infinite_type_has_no_explorer():
    assert explorer(SCHEMA, "down") is None
