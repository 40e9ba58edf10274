"""`prove`, `diff` and the SMT-LIB export, on systems that the generators do not make."""

import json

import pytest
import z3
from hypothesis import given

from fslogic.formats.fsl import parse_fsl
from fslogic.formats.notation import parse_rule
from fslogic.model.errors import InputError
from fslogic.queries.convert import script
from fslogic.queries.diff.diff import diff
from fslogic.queries.prove import prove
from fslogic.reasoner.statuses import statuses
from fslogic.schema.schema import Schema
from tests.cli.running import fslogic
from tests.oracle.strategies import FINITE, decided, examples, systems

BASE = "type t\n  required a: x|y|z\n  optional b: p|q\n"


def schema(text):
    return Schema(parse_fsl(text))


def changes(old, new):
    return {name: found.change for name, found in diff(schema(old), schema(new)).types.items()}


def test_a_claim_with_a_typo_is_vacuous_and_says_why():
    proof = prove(schema(BASE + "  optional case: dative"), "t", parse_rule("[case=dativ] -> [b=p]"))
    assert proof.vacuous
    assert proof.findings[0].hint == "did you mean 'dative'?"


def test_a_claim_must_be_about_structures():
    with pytest.raises(InputError, match="describes a structure"):
        prove(schema(BASE), "t", parse_rule("x -> y"))


def test_prove_as_json(cases):
    result = fslogic("prove", cases / "fsd" / "clause.xml", "cat", "[+inv] <-> [+aux, vform=fin]", "--format", "json")
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["proved"], answer["converse"]) == (1, False, True)
    assert "+aux" in answer["counterexample"]


def test_a_change_reaches_the_types_that_hold_the_changed_one():
    holders = "type one\n required k: t[]\ntype many\n optional s: set of one[]\ntype open\n optional any: []\n"
    holders += "type chain\n optional next: chain[]\n optional last: many[]\n rule [next] -> [~last]\n"
    holders += "type guarded\n required k: t[a=x]\n"
    found = diff(schema(BASE + holders), schema(BASE + "  rule [a=z] -> [b]\n" + holders)).types
    assert {name: (each.change, each.cause) for name, each in found.items()} == {
        "t": ("fewer", None),
        **dict.fromkeys(["one", "many", "open", "chain"], ("fewer", "t")),
        "guarded": ("same", None),
    }


def test_a_bounded_search_is_not_given_as_sameness():
    chain = "type chain\n optional next: chain[]\n optional k: t[]\n rule [k] -> [k=[a=x]]\n"
    assert changes(BASE + chain, BASE + "  rule [a=z] -> [b]\n" + chain)["chain"] in ("same", "unknown")
    late = "type chain\n optional next: chain[]\n optional k: t[]\n"
    late += "type start\n required first: [next=[next], ~k]&chain[]\n"
    assert changes(BASE + late, BASE + "  rule [a=z] -> [b]\n" + late)["start"] == "fewer"


def test_a_type_that_leaves_its_base_is_a_loss_to_the_base():
    moved = BASE + BASE.replace("type t", "type u")
    assert changes(BASE + "type u: t", moved) == {"t": "fewer", "u": "same"}


def test_declaring_an_open_type_loses_structures():
    holder = "type h\n required k: t[]\n"
    assert changes(holder, holder + BASE) == {"h": "fewer", "t": "fewer"}


@pytest.mark.parametrize(
    ("old", "new", "changed"),
    [
        ("default p if [a=x]\n default q if [a=y]", "default q if [a=y]\n default p if [a=x]", False),
        ("default p if [a=x|y]", "default p if [a=~z]", False),
        ("default p if [a=x]\n default p", "default p", False),
        ("default p if [a=x|y]\n default q if [a=x]", "default q if [a=x]\n default p if [a=x|y]", True),
        ("default p", "default q", True),
        ("default p", "", True),
    ],
)
def test_defaults_are_compared_by_meaning_and_listed_once(old, new, changed):
    found = diff(schema(f"{BASE} {old}\ntype u: t"), schema(f"{BASE} {new}\ntype u: t"))
    assert found.same
    assert [(each.type, each.feature) for each in found.defaults] == [("t", "b")] * changed


def test_diff_of_tdl_sees_held_types_and_no_generated_ones(tmp_path):
    grammar = "a := *top*. b := *top*. c := a & b. d := a & b.\nholder := *top* & [K s].\n"
    (tmp_path / "old.tdl").write_text(grammar + "s := *top* & [F a].\nfree := *top* & [G b].")
    earlier = "e := *top*. f := *top*. g := e & f. h := e & f.\n"
    (tmp_path / "new.tdl").write_text(earlier + grammar + "s := *top* & [F c].\nfree := *top* & [G b].")
    result = fslogic("diff", tmp_path / "old.tdl", tmp_path / "new.tdl", "--format", "json")
    found = {name: each["change"] for name, each in json.loads(result.stdout)["types"].items()}
    assert result.exit_code == 1
    assert found == {
        **dict.fromkeys("efgh", "added"),
        **dict.fromkeys([*"abcd", "free"], "same"),
        **dict.fromkeys(["holder", "s"], "fewer"),
    }


def answers(text):
    """What z3 and cvc5 say of a script."""
    cvc5 = pytest.importorskip("cvc5")
    first = z3.Solver()
    first.from_string(text)
    second = cvc5.Solver(cvc5.TermManager())
    parser = cvc5.InputParser(second)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "script")
    said = ""
    while not (command := parser.nextCommand()).isNull():
        said += command.invoke(second, parser.getSymbolManager())
    return {str(first.check()), said.strip()}


@pytest.mark.parametrize(
    ("file", "name", "expected"),
    [
        ("clause", "cat", "sat"),
        ("conflict", "holder", "unsat"),
        ("gap", "whole", "unsat"),
        ("pigeons", "crowded", "unsat"),
        ("text", "t", "sat"),
        ("circular", "flip", "unsat"),
        ("towers", "bad0", "unsat"),
    ],
)
def test_cvc5_confirms_the_exported_script(cases, file, name, expected):
    result = fslogic("convert", cases / "fsd" / f"{file}.xml", "--format", "smtlib", "--type", name)
    assert answers(result.stdout) == {expected}


@examples(15)
@given(systems(FINITE))
@decided
def test_cvc5_confirms_the_scripts_of_generated_systems(declarations):
    system = Schema(declarations)
    for name, found in statuses(system).items():
        assert answers(script(system, name)) == {"sat" if found.status == "consistent" else "unsat"}


def test_no_text_of_a_user_leaves_a_comment():
    assert answers(script(schema('type t\n required a: "x\\n(assert false)"'), "t")) == {"sat"}


@pytest.mark.parametrize(("old", "new", "which"), [("", "", "old"), (BASE, "", "new")])
def test_a_file_without_declarations_is_not_compared(old, new, which):
    with pytest.raises(InputError, match=f"the {which} FSD has no declarations"):
        changes(old, new)


def test_a_circular_type_has_no_structures_to_count():
    text = (
        "type l\ntype c: l\n required r: l[]\ntype d\n required a: l[]\n required b: l[]\n"
        "type t: d\n rule [] -> [a=[r=#1], b=#1]\n rule [] -> [a=#1, b=#1]"
    )
    assert diff(schema(text), schema(text)).types["t"].new_count == 0


def test_a_dotted_path_in_a_claim_gets_a_hint():
    (finding,) = prove(schema(BASE + "  optional n: t[]"), "t", parse_rule("[] -> [n.n.a=x]")).findings
    assert finding.hint.endswith("[n=[n=[a=...]]]")
