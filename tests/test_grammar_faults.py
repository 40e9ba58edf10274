"""Slips in a TDL grammar that its structures do not show, or that would show everywhere."""

import pytest

import fslogic
from tests.cli.running import fslogic as run

pytest.importorskip("delphin")

BASE = """
string := *top*. one := *top*. head := *top*. noun := head. bool := *top*. + := bool. - := bool.
sign := *top* & [ HEAD head, A one, B one, X *top* ].
"""


def text(types="", instances="", before=""):
    blocks = f":begin :type.\n{BASE}{types}\n:end :type.\n:begin :instance :status lex-rule.\n{instances}\n"
    return f"{before}\n{blocks}:end :instance.\n"


def grammar(*parts):
    return fslogic.loads(text(*parts), format="tdl")


def test_an_undefined_parent_is_the_one_error_and_what_rests_on_it_is_unknown():
    types = """verb := haed & [ AUX bool ]. v := sign & [ HEAD verb ]. v2 := v. aux := sign & [ HEAD.AUX + ].
    holder := sign & [ X v ]. bad := sign & [ X + & - ]."""
    result = grammar(types, "i := v2. j := sign & [ HEAD verb ]. k := sign & [ A + ]. m := sign.").check()
    assert [name for name, found in result.types.items() if found.status == "unknown"] == ["v", "v2", "aux", "holder"]
    assert result.instances == {"i": "unknown", "j": "unknown", "k": "invalid", "m": "valid"}
    errors = [(each.code, each.type) for each in result.findings if each.severity == "error"]
    assert errors == [("undeclared-type", "verb"), ("inconsistent-type", "bad"), ("clash", None)]


def test_the_repair_is_in_the_type_that_fails():
    result = grammar(
        "p := *top* & [ P bool ]. q := *top*. pq := p & q & [ P + ].\nr := sign & [ X q & [ P - ] ]."
    ).check()
    assert [each.text.split()[1] for each in result.repairs["r"]] == ["r"]


def test_a_lone_tag_in_an_instance():
    [finding] = grammar("", "r := sign & [ A #one, B #onw, X #one ].").check().findings
    assert (finding.code, finding.message) == ("lone-label", "#onw stands only once in the rule r")


def test_a_changed_regular_expression_of_a_type_is_not_the_same():
    old, new = (grammar(f"t := sign & [ X ^{each}$ ]. u := t.", "i := u. j := sign.") for each in "ab")
    found = old.diff(new)
    assert {name for name, each in found.types.items() if each.change != "same"} == {"t", "u"}
    assert [each.change for each in found.instances.values()] == ["different", "same"] and not found.same
    assert old.diff(old).same


def test_a_changed_letter_set_changes_the_rules_that_use_it():
    rules = "i := %suffix (!v !vs) sign. j := %suffix (* s) sign."
    old, new, alike = (grammar("", rules, f"%(letter-set (!v {each}))") for each in ("ae", "aei", "ea"))
    assert [each.change for each in old.diff(new).instances.values()] == ["different", "same"]
    assert old.diff(alike).same


def test_a_value_that_can_now_be_a_string():
    old, new = (grammar(f"p := *top*. {more}", "i := sign & [ X p ].") for more in ("", "string :+ p."))
    assert old.diff(new).instances["i"].details == ("X, of type p[], can now be a string",)


def test_equal_places_that_are_not_shared_are_no_empty_description(tmp_path):
    (path := tmp_path / "g.tdl").write_text(text())
    assert run("subsumes", "sign[A=one]", "sign[A=#1, B=~#1]", "--fsd", path) == (0, "yes\n", "")


def test_strict_seeks_restatements_until_the_outcome_is_known(tmp_path, monkeypatch):
    monkeypatch.setattr("fslogic.queries.check.check.RESTATEMENT_BUDGET", 400)
    sound = " ".join(f"s{number} := sign & [ HEAD noun ]." for number in range(30))
    (path := tmp_path / "g.tdl").write_text(text(sound))
    assert "[skipped]" in run("check", path).stdout
    assert run("check", path, "--strict").exit_code == 0
    path.write_text(text(sound + " late := s1 & [ HEAD noun ]."))
    assert run("check", path, "--strict").exit_code == 1


def test_a_redundant_parent_outside_tdl_is_a_note():
    plain = "type a\n optional f: x | y\n{}type b : a\ntype c : b, a\n"
    for default in "", "  default x\n":
        [finding] = fslogic.loads(plain.format(default)).check().findings
        assert (finding.code, finding.severity, bool(finding.hint)) == ("redundant-parent", "note", bool(default))


def test_a_name_that_many_definitions_miss_is_one_error():
    types = "\n".join(f"t{number} := sign & [ HEAD verb, X [ AUX + ] ]." for number in range(30))
    found = [(each.code, each.count, len(each.also)) for each in grammar(types).check().findings]
    assert found == [("undeclared-type", 30, 3), ("undeclared-feature", 30, 3)]


def test_each_tells_a_vacuous_proof_from_a_real_one(tmp_path):
    (path := tmp_path / "g.tdl").write_text(text("t := sign & [ X + ].", "good := t. invalid := sign & [ A + ]."))
    said = run("prove", path, "sign", "[] -> [X=bool]", "--each").stdout
    assert "proved for t and good\nproved only vacuously for invalid" in said


def test_diff_says_that_equal_places_are_not_shared_with_leaf_types_too():
    texts = text("t := sign."), text("t := sign & [ A #1, B #1 ].")
    old, new = (fslogic.loads(each, format="tdl", leaf_types=True) for each in texts)
    assert old.diff(new).types["t"].lost_because[0].text.endswith("are not shared")


@pytest.mark.parametrize(("subject", "proved"), [("sign", False), ("equal", False), ("shared", True), ("i", True)])
def test_the_second_opinion_takes_a_tag_for_one_node_too(subject, proved):
    system = grammar(
        'equal := sign & [ X "a", Y "a" ]. shared := sign & [ X #1, Y #1 ]. sign :+ [ Y *top* ].', "i := shared."
    )
    proof = system.prove(subject, "[] -> [X=#1, Y=#1]", cross_check=True)
    assert (proof.proved, proof.cross_check.confirmed) == (proved, True)


def test_diff_names_a_feature_that_is_introduced_twice_as_its_limit():
    old, new = (grammar(f"p := *top* & [ F + ]. q := *top* & [ F {each} ].", "i := sign & [ X.F + ].") for each in "+-")
    assert "introduced twice" in old.diff(new).instances["i"].limit
