"""`check`: each kind of finding, their order, the arguments, and the command."""

import json

import pytest

from fslogic.formats.fsl import parse_fsl
from fslogic.model.limits import time_limit
from fslogic.model.options import Options
from fslogic.model.stages import questions_settled
from fslogic.queries.check.check import check
from fslogic.schema.schema import Schema
from tests.cli.running import fslogic

BASE = "type t\n  required a: x|y|z\n  optional b: p|q\n"


def checked(text, **options):
    return check(Schema(parse_fsl(text)), **options)


def found(text, **options):
    return [(each.code, each.place and each.place.line) for each in checked(text, **options).findings]


def only(text, code):
    (finding,) = [each for each in checked(text).findings if each.code == code]
    return finding


def test_a_conflict_is_argued_case_by_case():
    text = (
        "type t\n required a: x|y\n optional b: x|y\n rule [a=x] -> [b=x]\n rule [a=y] -> [b=x]\n rule [b=x] -> [b=y]"
    )
    assert [(step.place.line, step.text) for step in only(text, "inconsistent-type").steps] == [
        (2, "a must be x or y"),
        (4, "[a=x] -> [b=x]"),
        (5, "[a=y] -> [b=x]; either way b must be x"),
        (6, "[b=x] -> [b=y], so b must be y; but by step 3, b must be x, which is a contradiction"),
    ]


def test_an_argument_follows_a_path_into_another_type():
    text = "type t\n required k: i[]\n rule [] -> [k=[a=x, b=y]]\ntype i\n optional a: x|y\n optional b: x|y\n"
    steps = only(text + " rule [a=x] -> [b=x]", "inconsistent-type").steps
    assert steps[-1].text.startswith("in k, [a=x] -> [b=x], so k/b must be x; but by step 2, k/b must be y, which")


def test_an_argument_carries_a_value_to_the_path_that_shares_it():
    text = "type t\n required a: x|y\n required b: x|y\n rule [] -> [a=#1, b=#1]\n rule [] -> [a=x]\n rule [] -> [b=y]"
    assert only(text, "inconsistent-type").steps[-1].text.endswith("b must be x, which is a contradiction")


def test_an_argument_says_where_it_rests_on_leaf_types():
    schema = Schema(parse_fsl(BASE + "type u: t\n rule [] -> [~a]"), Options(leaf_types=True))
    assert check(schema).findings[0].steps[0].text == "with --leaf-types, each t must be of type u"


def test_nested_rules_along_a_chain_of_types_need_no_solver():
    link = "type t{}\n required a: x|y\n required n: t{}[]\n rule [a=x] -> [n=[a=x]]\n"
    with questions_settled() as settled:
        assert found("".join(link.format(n, n + 1) for n in range(30)) + "type t30\n required a: x|y") == []
    assert not settled["z3"]


def test_a_time_limit_that_ends_before_the_argument_leaves_the_finding():
    schema = Schema(parse_fsl(BASE + "  rule [] -> [~a]"))
    check(schema)
    with time_limit(0):
        assert check(schema).findings[0].code == "inconsistent-type"


def test_a_repair_covers_every_conflict():
    result = checked(BASE + "  rule [] -> [~a]\n  rule [] -> [b=p]\n  rule [] -> [b=q]")
    assert [reason.place.line for reason in result.repairs["t"]] == [4, 6]


def test_no_repair_is_offered_where_ranges_conflict():
    result = checked(BASE + "type u: t\n  required a: w")
    assert result.repairs == {"u": ()}
    assert "does not help" in result.findings[0].hint


def test_one_bad_base_type_sums_up_its_consequences():
    subtypes = "".join(f"type s{n}: t\n  rule [a=x] -> [b=p]\n" for n in range(40))
    result = checked(subtypes + "type holder\n  required part: s3[]\n" + BASE + "  rule [a] -> [~a]")
    (finding,) = result.findings
    assert finding.type == "t"
    assert "41 more types" in finding.message
    assert set(result.causes.values()) == {"t"}


def test_narrowing_a_range_is_no_finding_and_neither_is_what_follows_from_it():
    assert found(BASE + "  rule [a=x] -> [b=p]\ntype u: t\n  required a: x\ntype v: u") == []


def test_a_value_that_a_subtype_adds_to_a_range_is_dead():
    assert only(BASE + "type u: t\n  required a: x|w", "dead-value").message == "u/a can never be w"


def test_a_dead_value_is_reported_at_the_most_general_type():
    assert only(BASE + "type u: t\n  rule [a=x] -> [a=y]\ntype v: u\ntype w: v, u", "dead-value").type == "u"


def test_a_value_that_only_a_subtype_uses_is_live():
    assert found(BASE + "  rule [a=x] -> [c]\ntype u: t\n  optional c: p|q") == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("required n: int(0..9)\n rule [n=3..5] -> [~n]", "t/n can never be int(3..5)"),
        ("required s: set of x|y\n rule [] -> [s={}|{x}]", "t/s can never hold y"),
    ],
)
def test_parts_of_intervals_and_members_can_be_dead(text, message):
    assert only(f"type t\n {text}", "dead-value").message == message


def test_a_member_that_never_stands_alone_is_live():
    assert found("type t\n required s: set of x|y\n rule [] -> [s={x}|{x, y}]") == []


def test_of_two_rules_that_say_the_same_only_the_later_is_redundant():
    assert found(BASE + "  rule [a=x] -> [b=p]\n  rule [b=q|@absent] -> [a=y|z]") == [("redundant-constraint", 5)]


@pytest.mark.parametrize(
    ("line", "code", "hint"),
    [
        ("rule [case=genetive] -> [agr]", "out-of-range", "did you mean 'genitive'?"),
        ('rule [case="genitive"] -> [agr]', "out-of-range", "did you mean the symbol genitive?"),
        ("rule [agr=[number=plurl]] -> [case]", "out-of-range", "did you mean 'plural'?"),
        ("rule [agr=[numbr]] -> [case]", "undeclared-feature", "did you mean 'number'?"),
        ("rule [agr=agrement[]] -> [case]", "undeclared-type", "did you mean 'agreement'?"),
        ("optional other: agrement[]", "undeclared-type", "did you mean 'agreement'?"),
        ("optional other: dual|trial\n default trail", "default-out-of-range", "did you mean 'trial'?"),
    ],
)
def test_mistyped_names_come_with_the_near_miss(line, code, hint):
    text = "type agreement\n optional number: singular|plural\n"
    finding = only(f"{text}type t\n optional case: genitive|dative\n optional agr: agreement[]\n {line}", code)
    assert (finding.place.line, finding.hint) == (6, hint)


def test_the_sides_of_a_rule_do_not_share_labels():
    assert found(BASE + "  rule [a=#1:x] -> [b=#1]") == [("lone-label", 4)]
    assert found(BASE + "  optional c: p|q\n  rule [a=x] -> [b=#1, c=~#1]") == []


def test_a_default_behind_a_wider_one_is_dead():
    finding = only(BASE + "    default p if [a=x|y]\n    default q if [a=x]", "dead-default")
    assert "an earlier one always comes first" in finding.message


def test_a_spent_budget_is_reported_and_leaves_the_statuses_alone():
    result = checked(BASE + "  rule [a=z] -> [a=x]", budget=0)
    assert result.types["t"].status == "consistent"
    assert not result.finished
    assert {finding.code for finding in result.findings} == {"skipped"}
    assert "dead-value" in result.findings[0].message


def test_strict_fails_on_the_warnings_that_are_not_ignored(tmp_path):
    path = tmp_path / "t.fsl"
    path.write_text(BASE + "  rule [a=z] -> [a=x]")
    assert fslogic("check", path).exit_code == 0
    assert fslogic("check", path, "--strict").exit_code == 1
    assert fslogic("check", path, "--strict", "--ignore", "dead-value").exit_code == 0


def test_json_has_witnesses_causes_and_repairs(cases):
    result = fslogic("check", cases / "fsd" / "conflict.xml", "--format", "json")
    types = json.loads(result.stdout)["types"]
    assert result.exit_code == 1
    assert (types["hopeful"]["witness"], types["hopeful"]["cause"]) == ("hopeful[]", None)
    assert types["holder"] == {"status": "inconsistent", "witness": None, "cause": "t", "repair": None, "limit": None}
    assert [reason["line"] for reason in types["t"]["repair"]] == [14]


def test_a_clash_in_tdl_names_the_path_and_both_types(tmp_path):
    path = tmp_path / "g.tdl"
    path.write_text("a := *top*. b := *top*.\ns := *top* & [F #1, G #1].\nt := s & [F a].\nu := t & [G b].\nv := u.")
    result = fslogic("check", path)
    assert result.exit_code == 1
    assert "must be both" in result.stdout
    assert "6 types: 4 consistent, 2 inconsistent; 1 error" in result.stdout
