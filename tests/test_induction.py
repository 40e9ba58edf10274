"""Questions about trees of any depth. Generated ones are in `tests/oracle/test_trees.py`."""

import json
import math
from pathlib import Path

import pytest

import fslogic
from fslogic.reasoner.induction import fixpoint
from tests.cli.running import fslogic as run

FOLDER = Path(__file__).parent / "conformance" / "induction"
HEADS = (FOLDER / "head.fsl").read_text(encoding="utf-8").replace("type sign", "abstract type sign")
CLAUSES = HEADS + "type clause\n required s: sign[head=v]\n"
MUTUAL = """
type p
  required e: + | -
  optional l: p[]
  optional r: q[]
  rule [+e] -> [l=[+e]] | [r=[+e]]
type q
  required e: + | -
  required ps: list of p[]
  rule [+e] <-> [ps=~list([-e])]
type root
  required p: p[+e]
"""


def ladder(top, below="[l=[n={0}], r=[n={0}]]", more=""):
    """A structure with `n` above 0 has children whose `n` is one less."""
    rules = "".join(f" rule [n={n}] -> {below.format(n - 1)}\n" for n in range(1, top + 1))
    features = f" required n: int(0..{top})\n optional l: x[]\n optional r: x[]\n{more}"
    return f"type x\n{features} rule [n=0] -> [~l, ~r]\n{rules}"


def counter(bits):
    """Each level adds one to a binary number."""
    lines = ["type c", *[f" required b{at}: + | -" for at in range(bits)], " optional d: c[]"]
    lines.append(f" rule [~d] -> [{', '.join(f'-b{at}' for at in range(bits))}]")
    for at in range(bits):
        carry = f"[d=[{', '.join(f'+b{lower}' for lower in range(at))}]]"
        lines += [f" rule {carry} -> [b{at}=#1, d=[b{at}=~#1]]", f" rule [d] & ~{carry} -> [b{at}=#1, d=[b{at}=#1]]"]
    return "\n".join(lines)


def test_a_lemma_is_a_rule_that_can_be_proved_and_cites_what_it_needs():
    system = fslogic.loads(CLAUSES)
    proof = system.prove("clause", "[] -> [s=[anchor=v]]", finite=True)
    assert proof.induction
    assert proof.lemmas
    for lemma in proof.lemmas:
        assert system.prove(lemma.type, lemma.rule, finite=True)
        assert set(lemma.because) < set(proof.because)
    assert system.prove("clause", "[] -> [s=[anchor=v]]").cyclic


def test_lemmas_that_do_not_carry_over_prove_nothing(monkeypatch):
    monkeypatch.setattr(fixpoint.FixedPoint, "run", lambda self: [fixpoint.THE_GOAL])
    system = fslogic.loads(ladder(12, "[l=[n={0}], ~r]") + " rule [] -> [n=#1] | [l=[n=#1]]\n")
    proof = system.prove("x", "[] -> [n=~12]", finite=True)
    assert not proof
    assert proof.counterexample["/".join("l" * 12) + "/n"] == 0


def test_a_counterexample_lies_as_deep_as_it_must():
    found = fslogic.loads(counter(6)).prove("c", "[] -> ~[+b0, +b1, +b2, +b3, +b4, +b5]", finite=True).counterexample
    assert str(found).count("c[") % 64 == 0


def test_a_tree_is_preferred_to_a_cycle():
    proof = fslogic.loads(ladder(6, "([l=[n={0}], ~r] | #1:[l=#1])")).prove("x", "[] -> [n=~6]")
    assert not proof
    assert not proof.cyclic


def test_mutual_recursion_through_members():
    system = fslogic.loads(MUTUAL)
    assert system.prove("q", "[] -> [-e]", finite=True).lemmas[0].type == "p"
    assert system.count("q", where="[+e]") == 0
    result = system.check(ignore=["redundant-constraint", "vacuous-constraint"])
    assert result.types["root"].status == "circular"
    assert "no p can be [+e] in a structure without a cycle" in [finding.message for finding in result.findings]


def test_an_equality_between_strings_is_found_as_a_lemma():
    system = fslogic.loads(CLAUSES.replace("n | v | p", "@string").replace("n | v", "@string").replace("=v", '="v"'))
    assert system.prove("clause", '[] -> [s=[anchor="v"]]', finite=True)
    assert not system.prove("clause", '[] -> [s=[anchor="n"]]', finite=True)


def test_finitely_many_branching_trees_are_counted_listed_and_drawn():
    system = fslogic.loads(ladder(7, more=" required b: + | -\n"))
    assert system.count("x", where="[n=7]") == 2 ** (2**8 - 1)
    assert all(system.validate(tree).verdict == "valid" for tree in system.sample("x", 2, where="[n=5]"))
    assert len(set(fslogic.loads(ladder(7)).enumerate("x"))) == 8


@pytest.mark.parametrize(("pair", "expected"), [("<{0}, {0}>", 4), ("bag{{{0}, {0}}}", 3), ("{{{0}, {0}}}", 3)])
def test_members_are_counted_by_their_organization(pair, expected):
    org = {"<": "list", "b": "bag", "{": "set"}[pair[0]]
    text = ladder(6, "[l=[n={0}], ~r]", f" optional m: {org} of y[]\n") + "type y\n required b: + | -\n"
    text = text.replace(" rule", f" rule [n=~1] -> [~m]\n rule [n=1] -> [m={pair.format('_')}]\n rule", 1)
    assert fslogic.loads(text).count("x", where="[n=6]") == expected


@pytest.mark.parametrize(("other", "ways"), [("#1", 4), ("~#1", 12)])
def test_values_that_are_compared_within_one_level_are_counted_together(other, ways):
    more = f" required a: w | x | y | z\n required b: w | x | y | z\n rule [] -> [a=#1, b={other}]\n"
    assert fslogic.loads(ladder(5, "[l=[n={0}], ~r]", more)).count("x", where="[n=5]") == ways**6


def test_a_stretch_that_repeats_only_after_many_levels_makes_infinitely_many():
    text = ladder(11, "[l=[n={0}], ~r]").replace("[~l, ~r]", "[~r] & ([~l] | [l=[n=11]])")
    assert fslogic.loads(text).count("x", where="[n=11]") == math.inf


def test_finite_subsumption_and_difference():
    system = fslogic.loads(HEADS)
    assert not system.subsumes("sign[anchor=v]", "sign[head=v]")
    assert system.subsumes("sign[anchor=v]", "sign[head=v]", finite=True)
    assert system.counterexample("sign[anchor=v]", "sign[head=v]", finite=True) is None
    assert fslogic.subsumes("[b]", "#1:[a=#1]", finite=True)
    assert not fslogic.subsumes("[b]", "#1:[a=#1]")
    text = ladder(14, "[l=[n={0}], ~r]", " optional b: + | -\n") + "type top\n required x: x[n=14]\n"
    changed = fslogic.loads(text.replace("[~l, ~r]", "[~l, ~r, ~b]"))
    assert fslogic.loads(text).diff(changed, finite=True).types["top"].change == "fewer"


def test_json_has_the_lemmas_and_marks_a_cycle(tmp_path):
    (path := tmp_path / "clauses.fsl").write_text(CLAUSES, encoding="utf-8")
    asked = ["prove", path, "clause", "[] -> [s=[anchor=v]]", "--format", "json"]
    assert json.loads(run(*asked).stdout)["cyclic"] is True
    answer = json.loads(run(*asked, "--finite").stdout)
    assert answer["induction"] is True
    assert [list(lemma) for lemma in answer["lemmas"]] == [["type", "rule", "because"]]


def test_a_label_that_stands_once_tests_that_a_child_has_the_feature():
    more = " optional k: a | b\n required z: a | b\n rule [l=[k=#1]] -> [z=a]\n"
    system = fslogic.loads(ladder(5, "[l=[n={0}], ~r]", more))
    assert system.count("x") == system.count("x", max_depth=7) == 8190


def test_a_bag_is_counted_once_where_a_test_reaches_only_its_first_slot():
    more = " optional k: bag of a | b | c\n rule [k] -> [n=0, k=bag{a} | bag{_, _}]\n"
    assert fslogic.loads(ladder(5, "[l=[n={0}], ~r]", more)).count("x", where="[n=5]") == 1 + 1 + 6


QUESTIONS = """
abstract type sign
  required wh: + | -
type word: sign
type phrase: sign
  required hd: sign[]
  required deps: list of sign[]
  rule [+wh] <-> [hd=[+wh]] | [deps=~list([-wh])]
type coordination: sign
  required cs: set of sign[]
  rule [] -> [wh=#1, cs=~{} & set([wh=#1])]
"""


def test_a_list_of_any_values_may_hold_structures_that_are_no_children():
    text = QUESTIONS.replace("type word", "  required agr: agr[]\ntype word") + "type agr\n required num: sg | pl\n"
    system = fslogic.loads(text + "type box\n optional any: _\n optional s: sign[]\n")
    assert system.prove("box", "[any=sign[+wh]] -> @some(any|hd|deps|cs, word[+wh])", finite=True).induction


def test_a_structure_that_is_its_own_child_is_tried_before_a_long_search():
    proof = fslogic.loads(QUESTIONS).prove("sign", "[+wh] -> @some(hd|deps|cs, word[+wh])")
    assert proof.cyclic
