"""Counts and rows whose size or kind is out of the reach of brute force."""

import math
import tracemalloc
from collections import deque
from itertools import islice

import pytest

from fslogic.engines import choice, csp
from fslogic.formats.fsl import parse_fsl
from fslogic.formats.notation import parse
from fslogic.model.errors import Error, InputError, Undecided
from fslogic.queries.count import count, show_count
from fslogic.queries.enumerate import structures
from fslogic.queries.sample.sample import sample
from fslogic.schema.schema import Schema, bind
from fslogic.unifier.evaluate import Evaluator

N = 10**12
SCHEMA = Schema(
    parse_fsl(f"""
type agr
  required per: first|second|third
  required num: sg|pl
type numbers
  required a: int(1..{N})
  required b: int(1..{N})
  required c: int(1..{N})
  rule [] -> [a=#1, b=~#1]
  rule [a=int(1..5)] -> [b=#1, c=#1]
type twins
  required left: numbers[]
  required right: numbers[]
  rule [] -> [left=#1, right=~#1]
type names
  required a: @string
  optional b: @string
  required same: +|-
  rule [a=#1, b=#1] <-> [+same]
type append
  required left: list of a|b
  required right: list of a|b
  required all: list of a|b
  rule [] -> [left=#1, right=#2, all=@merge <#1, #2>]
type chain
  required next: chain[]
type holder
  optional chain: chain[]
  required v: a|b
type trap
  required v: a|b
  optional next: trap[]
  rule [v=a] -> [next=[v=a]]
  rule [v=b] -> [~next]
type zigzag
  required v: a|b
  optional next: zigzag[]
  rule [v=a, next] -> [next=[v=b]]
  rule [v=b, next] -> [next=[v=a]]
type mirror
  optional left: mirror[]
  optional right: mirror[]
  rule [left]|[right] -> [left=#1, right=#1]
type tree
  required cat: s|np
  optional daughters: list of tree[]
type stem
  required form: contains("ab")
  optional long: +|-
  rule [form=contains("abc")] <-> [+long]
type years
  required years: set of int(1..20000)
type clause
  required subj: agr[]
  optional obj: agr[]
type open
  optional f: []
  optional g: _
  rule [f=[h=x]] -> [g]
""")
)


def where(text, name):
    return bind(SCHEMA, parse(text), name)


def rows(name, **options):
    return sorted(map(str, structures(SCHEMA, name, **options)))


NUMBERS = 5 * (N - 1) + (N - 5) * (N - 1) * N


@pytest.mark.parametrize("engine", ["graph", "z3", "csp"])
@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("numbers", {}, NUMBERS),
        ("numbers", {"only": ["b", "c"]}, N * N),
        ("twins", {}, NUMBERS * (NUMBERS - 1)),
        ("names", {}, math.inf),
        ("names", {"only": ["same"]}, 2),
        ("append", {}, math.inf),
        ("append", {"max_size": 2}, 1 + 2 * 2 + 3 * 4),
        ("chain", {}, 0),
        ("holder", {}, 2),
        ("trap", {}, 1),
        ("zigzag", {}, math.inf),
        ("zigzag", {"max_depth": 20}, 40),
        ("zigzag", {"only": ["v", "next/v"]}, 4),
        ("mirror", {}, math.inf),
        ("mirror", {"max_depth": 30}, 30),
        ("tree", {}, math.inf),
        ("tree", {"max_depth": 2}, math.inf),
        ("tree", {"max_depth": 2, "max_size": 2}, 2 * (2 + 4 + 16)),
        ("stem", {"only": ["long"]}, 3),
        ("years", {"max_size": 2}, 1 + 20000 + math.comb(20000, 2)),
        ("clause", {"only": ["subj/num", "obj/per"]}, 8),
        ("open", {}, math.inf),
    ],
)
def test_counts(name, options, expected, engine):
    assert count(SCHEMA, name, engine=engine, **options) == expected


def test_where_can_make_an_infinite_type_finite():
    assert count(SCHEMA, "append", where("[all=<a, b, a>]", "append")) == 4
    assert count(SCHEMA, "zigzag", where("[next=[next=[~next]]]", "zigzag")) == 2
    assert count(SCHEMA, "years", where("[years={4, _}]", "years")) == 20000


def test_a_long_countdown_is_finite():
    steps = "\n".join(f"  rule [n={n}] -> [next=[n={n - 1}]]" for n in range(1, 11))
    text = f"type t\n  required n: int(0..10)\n  optional next: t[]\n  rule [n=0] -> [~next]\n{steps}"
    assert count(Schema(parse_fsl(text)), "t") == 11


def test_a_count_is_printed_with_all_its_digits():
    digits = show_count(count(SCHEMA, "years"))
    assert (len(digits), int(digits[-9:])) == (6021, pow(2, 20000, 10**9))


def test_what_cannot_be_counted_is_unknown():
    with pytest.raises(Undecided, match="more than 400 values"):
        count(SCHEMA, "years", where("[years={_, _}]", "years"))
    with pytest.raises(Undecided, match="binary digits"):
        count(Schema(parse_fsl(f"type t\n  required v: set of int(1..{N})")), "t")


def test_infinitely_many_values_are_described():
    assert rows("names") == [
        "names[a=#1:@string, b=#1, +same]",
        "names[a=#1:@string, b=@string&~#1, -same]",
        "names[a=@string, -same]",
    ]
    assert [row for row in rows("zigzag") if "v=a" in row[:10]] == [
        "zigzag[v=a, next=zigzag[v=b, next=zigzag[]]]",
        "zigzag[v=a, next=zigzag[v=b]]",
        "zigzag[v=a]",
    ]
    assert [row for row in rows("open") if "h=x" in row] == ["open[f=[h=x], g]"]


def test_compact_rows_keep_sharing_and_intervals():
    assert f"numbers[a=int(1..5), b=#1:int(6..{N}), c=#1]" in rows("numbers", compact=True)
    assert rows("clause", compact=True) == ["clause[subj=agr[], obj=agr[]|@absent]"]


@pytest.mark.parametrize("name", ["numbers", "twins", "years"])
def test_huge_types_are_listed_lazily_and_sampled(name):
    some = [*islice(structures(SCHEMA, name), 300), *sample(SCHEMA, name, 2)]
    assert len(set(some)) == 302
    assert all(map(Evaluator(SCHEMA).valid, some[::50] + some[-2:]))


def test_many_subtypes_are_taken_a_few_at_a_time():
    subtypes = "".join(f"type s{n}: t\n  optional f{n}: p|q\n  rule [f{n}=p] -> [a=x]\n" for n in range(45))
    schema = Schema(parse_fsl(f"type holder\n  optional t: t[]\ntype t\n  required a: x|y\n{subtypes}"))
    listed = set(structures(schema, "t"))
    assert count(schema, "t") == count(schema, "holder") - 1 == len(listed) == 2 + 45 * 5
    assert set(sample(schema, "t", 1000)) == listed


@pytest.mark.parametrize("rest", ["_", "set(_)"])
def test_membership_in_a_set_of_many_values(rest):
    values = "|".join(f"v{n}" for n in range(14))
    text = f"type t\n  required s: set of {values}\n  optional x: +|-\n  rule [s=@merge {{v1, v2|v3, {rest}}}] -> [+x]"
    holding = 3 * 2**11
    assert count(Schema(parse_fsl(text)), "t") == holding + 3 * (2**14 - holding)


def flat(features, rules):
    return Schema(parse_fsl("type t\n" + "".join(f"  required f{n}: a|b|c\n" for n in range(features)) + rules))


def test_listing_takes_constant_memory():
    listing = structures(flat(20, "".join(f"  rule [f{n}=a] -> [f{n + 1}=~a]\n" for n in range(19))), "t")
    deque(islice(listing, 2000), 0)
    tracemalloc.start()
    deque(islice(listing, 40_000), 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200_000


def test_past_the_budget_z3_lists_and_the_count_is_unknown(monkeypatch):
    schema = flat(6, "".join(f"  rule [f{n}=a] -> [f{n + 1}=~a]\n" for n in range(5)))
    expected = set(structures(schema, "t"))
    compile_graph = choice.compile_graph
    monkeypatch.setattr(choice, "compile_graph", lambda problem, budget: compile_graph(problem, 5))
    monkeypatch.setitem(choice._MOST_MASKS, "auto", 10)
    assert set(structures(schema, "t")) == expected
    with pytest.raises(Undecided, match="budget"):
        count(schema, "t")
    with pytest.raises(Undecided, match="budget"):
        structures(schema, "t", engine="graph")


def test_a_cross_check_catches_a_wrong_engine(monkeypatch):
    schema = flat(2, "  rule [f0=a] -> [f1=b]\n")
    assert count(schema, "t", cross_check=True) == len(list(structures(schema, "t", cross_check=True))) == 7
    cubes = csp.cubes
    monkeypatch.setattr(csp, "cubes", lambda problem: islice(cubes(problem), 2))
    for query in count, structures:
        with pytest.raises(Error, match="auto and csp disagree"):
            query(schema, "t", cross_check=True)


def test_bad_arguments_name_the_near_miss():
    with pytest.raises(InputError, match="clause/subj has no feature 'nun'; did you mean 'num'"):
        count(SCHEMA, "clause", only=["subj/nun"])
    with pytest.raises(InputError, match="no engine 'bdd'"):
        structures(SCHEMA, "clause", engine="bdd")
