"""The shortcuts for long chains and for many rules, against the ways that they cut short and against the oracle."""

import random
from itertools import product

import pytest
from hypothesis import given

from fslogic.counting.totals import Totals
from fslogic.formats.fsl import parse_fsl
from fslogic.model.options import Options
from fslogic.model.values import ABSENT, Structure, Symbol, number
from fslogic.queries.check.check import check
from fslogic.queries.check.guards import Guards
from fslogic.queries.check.nearby import Neighbours
from fslogic.queries.count import count
from fslogic.queries.diff.diff import diff
from fslogic.reasoner import inhabit
from fslogic.schema import ranges
from fslogic.schema.schema import Schema
from fslogic.unifier.evaluate import Evaluator
from tests.bench import growth
from tests.cli.running import fslogic
from tests.oracle import World
from tests.oracle.strategies import FINITE, decided, examples, systems


def chain(chance, size=6):
    """Types that inherit from and hold later ones, as lines of `.fsl`."""
    lines = []
    for n in range(size):
        later = [f"t{each}" for each in range(n + 1, size)]
        lines.append(f"type t{n}")
        lines.append(f"  {chance.choice(['optional', 'required'])} f: {chance.choice(['a|b', 'a', '1..3', 'a|b|c'])}")
        if later:
            held = chance.choice([f"{later[0]}[]"] * 3 + [f"{later[-1]}[]|none", f"{later[0]}[f=a]"])
            lines.append(f"  {chance.choice(['optional', 'required', 'required'])} next: {held}")
        if chance.random() < 0.3:
            rules = ["[f=a] -> [next=[f=b]]", "[next] -> [f=b]", f"s{n}[] -> [f=a]", "[] -> [f=#1, next=[f=#1]]"]
            lines.append(f"  rule {chance.choice(rules if later else rules[2:3])}")
        if chance.random() < 0.5:
            lines += [f"type s{n}: t{n}", f"  optional {chance.choice('fg')}: {chance.choice(['a|b', 'b', '@string'])}"]
    return lines


def schema_of(lines, **options):
    return Schema(parse_fsl("\n".join(lines)), Options(**options))


@examples(25)
@given(systems(FINITE - {"collections", "merges"}))
@decided
def test_totals_are_the_counts_of_the_oracle(declarations):
    world, totals = World(declarations), Totals(Schema(declarations))
    for name in [name for name in world.types if world.structures(name).whole]:
        assert totals.of(name) == len(world.structures(name))


@pytest.mark.parametrize("seed", range(9))
def test_totals_are_the_counts_of_each_type_alone(seed):
    options = [{}, {"leaf_types": True}, {"override_inherited": True}][seed % 3]
    schema = schema_of(chain(random.Random(seed)), **options)
    totals = Totals(schema)
    assert [totals.of(name) for name in schema.names] == [count(schema, name) for name in schema.names]


@pytest.mark.parametrize("seed", range(7))
def test_examples_from_parts_change_no_answer(seed, monkeypatch):
    chance = random.Random(seed)
    old = chain(chance)
    at = chance.choice([at for at, line in enumerate(old) if " f: " in line][-3:])
    new = [*old[:at], f"  {chance.choice(['optional', 'required'])} f: {chance.choice(['a', 'b|d'])}", *old[at + 1 :]]
    answers = []
    for deep in 0, 100:
        monkeypatch.setattr(ranges, "DEEP", deep)
        before, after = schema_of(old), schema_of(new)
        changes, statuses = diff(before, after).types, check(before).types
        answers.append(([each.change for each in changes.values()], [each.status for each in statuses.values()]))
        assert all(Evaluator(before).valid(each.witness) for each in statuses.values() if each.witness)
        for name, each in changes.items():
            for example, mine, theirs in (each.gained, after, before), (each.lost, before, after):
                if example:
                    assert Evaluator(mine).fits(example, Structure(name))
                    assert Evaluator(mine).valid(example)
                    assert not Evaluator(theirs).valid(example)
    assert answers[0] == answers[1]


def test_a_change_is_seen_through_more_levels_than_there_are_paths_to_try():
    old, new = (schema_of([growth.nesting(70, last)]) for last in ("a|b", "a"))
    assert {(each.change, each.old_count, each.new_count) for each in diff(old, new).types.values()} == {
        ("fewer", 2, 1)
    }


def test_a_report_on_a_long_chain_has_each_count_and_a_few_explorers(tmp_path):
    arguments = growth.report_of(growth.inheriting)(tmp_path, 40)
    assert fslogic(*arguments).exit_code == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "not counted" not in page
    assert f"{sum(3**n for n in range(1, 41)):,} structures" in page
    assert page.count('type="application/json"') == 10


def many_rules(chance):
    def side():
        tests = [f"{name}={chance.choice(['a', 'b|c', '~a', '1', '1..2', '~1'])}" for name in "xyz"]
        tests[2] = chance.choice([tests[2], "z", "~z"])
        return f"[{', '.join(chance.sample(tests, chance.choice([1, 1, 2])))}]"

    features = [f"  optional {name}: a|b|c|1..2" for name in "xyz"]
    return ["type t", *features, *[f"  rule {side()} {chance.choice(['->', '->', '<->'])} {side()}" for _ in range(5)]]


@pytest.mark.parametrize("seed", range(8))
def test_guards_pass_over_no_broken_rule(seed, monkeypatch):
    lines = many_rules(random.Random(seed))
    schema = schema_of(lines)
    rules, judge = schema.info("t").constraints, Evaluator(schema)
    values = [ABSENT, Symbol("a"), Symbol("b"), number(1)]
    cases = [dict(zip("xyz", each, strict=True)) for each in product(values, repeat=3)]
    broken = [{at for at, rule in enumerate(rules) if not judge.holds(Structure("t", case), rule)} for case in cases]
    for start in [case for case, found in zip(cases, broken, strict=True) if not found][:4]:
        guards = Guards(schema.bounds, [(rule, [*rule.left.features, *rule.right.features]) for rule in rules], start)
        for case, found in zip(cases, broken, strict=True):
            assert found <= set(guards.at_risk({name: value for name, value in case.items() if value != start[name]}))
    findings = check(schema).findings
    monkeypatch.setattr(Neighbours, "show", lambda *_: False)
    assert check(schema_of(lines)).findings == findings


@pytest.mark.parametrize("seed", range(8))
def test_a_witness_from_the_rules_changes_no_finding(seed, monkeypatch):
    lines = [line.replace("optional x", "required x") for line in many_rules(random.Random(seed))]
    findings = check(schema_of(lines)).findings
    monkeypatch.setattr(inhabit, "_MANY_RULES", 0)
    result = check(schema := schema_of(lines))
    assert result.findings == findings
    assert result.types["t"].witness is None or Evaluator(schema).valid(result.types["t"].witness)
