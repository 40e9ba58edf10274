import json
import re
import subprocess
import sys

import pytest

from fslogic.formats.tdl.reading import read_grammar
from fslogic.queries.check.check import check
from fslogic.schema.schema import Schema
from tests.cli.running import fslogic
from tests.conftest import ROOT

pytest.importorskip("delphin")

GRAMMAR = ROOT / "examples" / "grammar.tdl"
HEAD = "SYNSEM=[LOCAL=[CAT=[HEAD=#1]]]"


def answer(*arguments):
    return json.loads(fslogic(*arguments, "--format", "json").stdout)


def lines_of(finding):
    return sorted(reason["line"] for reason in finding["because"])


def line_of(name, path=GRAMMAR):
    return next(at for at, line in enumerate(path.read_text().splitlines(), 1) if line.startswith(f"{name} :="))


@pytest.fixture(scope="module")
def matrix(real, tmp_path_factory):
    path = tmp_path_factory.mktemp("matrix") / "matrix.tdl"
    path.write_text("".join((real / "matrix" / name).read_text() for name in ("matrix.tdl", "head-types.tdl")))
    return path


@pytest.mark.parametrize(
    ("entry", "codes"),
    [
        ('NOUN-word & [ orth "it", HEAD.CASE nom ]', []),
        ("noun-word & [ HEAD verb, COMPS < sign > ]", ["clash", "clash"]),
        ("verb-word & [ HEAD.NUM sg, SUBJ < [ HEAD.NUM pl ] > ]", ["clash"]),
        ('word & [ ORTH "a" & "b" ]', ["clash"]),
        ("verb-word & [ COMPS #1 & < sign . #1 > ]", ["clash"]),
        ("word & [ HAED noun, SBUJ < > ]", ["undeclared-feature", "undeclared-feature"]),
        ("word & [ ARGS < > ]", ["undeclared-feature"]),
        ("wrod", ["undeclared-type"]),
    ],
)
def test_an_instance_is_valid_when_it_unifies_with_its_types(tmp_path, entry, codes):
    (tmp_path / "words.tdl").write_text(f"entry := {entry}.")
    result = answer("validate", tmp_path / "words.tdl", "--fsd", GRAMMAR)
    assert [finding["code"] for finding in result["findings"]] == codes
    assert result["counts"]["invalid" if codes else "valid"] == 1


def test_types_meet_in_a_generated_type_that_has_the_constraints_of_both(tmp_path):
    text = "v := *top*. x := v. a := *top* & [ F v ]. b := *top* & [ G v ]. c := a & b. d := a & b & [ F x ]."
    (tmp_path / "g.tdl").write_text(text)
    assert fslogic("unify", "a[]", "b[]", "--fsd", tmp_path / "g.tdl", "--full").stdout == "glbtype1[F=v[], G=v[]]\n"
    assert list(answer("check", tmp_path / "g.tdl")["types"]) == list("vxabcd")


@pytest.mark.parametrize(
    ("written", "extended"),
    [
        ("clause[HEAD-DTR=[HEAD=noun|verb]]", "clause[HEAD-DTR=[HEAD=verb[]]]"),
        ("word[HEAD=noun|verb]", "word[HEAD=noun[]|verb[]]"),
        ("word[HEAD=~verb]", "word[HEAD=head[]&~verb[]]"),
        ("clause[HEAD-DTR=verb-word|noun-word]", "clause[HEAD-DTR=verb-word[]]"),
    ],
)
def test_an_extension_keeps_the_possible_types_and_leaves_out_the_rest(written, extended):
    assert fslogic("extend", written, "--fsd", GRAMMAR).stdout == extended + "\n"


def test_an_inheritance_cycle_is_reported(tmp_path):
    (tmp_path / "g.tdl").write_text("a := b & c. b := a. c := *top*. d := a & c. e := b & c.")
    assert "inheritance-cycle" in [finding["code"] for finding in answer("check", tmp_path / "g.tdl")["findings"]]


def test_a_conjunctive_grammar_needs_no_solver():
    script = """if True:
        import sys
        from tests.cli.running import fslogic
        assert fslogic("check", sys.argv[1]).exit_code == 0
        assert fslogic("prove", sys.argv[1], "clause", "[] -> [NON-HEAD-DTR=[HEAD=#1], HEAD=#1]").exit_code == 1
        assert fslogic("prove", sys.argv[1], "clause", "[] -> [HEAD-DTR=[HEAD=verb]]").exit_code == 0
        assert fslogic("extend", "clause[HEAD=[NUM=sg]]", "--fsd", sys.argv[1]).exit_code == 0
        assert "z3" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script, GRAMMAR], check=True, cwd=ROOT)


@pytest.mark.parametrize(
    ("claim", "proved"),
    [
        ("[HEAD-DTR=verb-word] -> [NON-HEAD-DTR=[HEAD=[NUM=#1]], HEAD=[NUM=#1]]", True),
        ("[] -> [NON-HEAD-DTR=[HEAD=[NUM=#1]], HEAD=[NUM=#1]]", False),
        ("[] -> [NON-HEAD-DTR=[HEAD=~verb]]", False),
        ("[HEAD-DTR=verb-word]|[ARGS=<noun-word, _>] -> [NON-HEAD-DTR=[HEAD=noun]]", True),
        ("[HEAD-DTR=verb-word]|[ARGS=<word, _>] -> [NON-HEAD-DTR=[HEAD=noun]]", False),
        ('[HEAD-DTR=[ORTH="sleeps"]] -> [HEAD-DTR=word[ORTH=string]]', True),
    ],
)
def test_claims(claim, proved):
    assert answer("prove", GRAMMAR, "clause", claim)["proved"] is proved


def test_the_grammar_matrix_is_consistent_and_a_planted_contradiction_is_traced(matrix, tmp_path):
    planted = tmp_path / "planted.tdl"
    planted.write_text(
        "nominal := basic-head-comp-phrase & [ SYNSEM.LOCAL.CAT.HEAD noun ].\n"
        "odd := nominal & [ HEAD-DTR.SYNSEM.LOCAL.CAT.HEAD verb ].\n"
    )
    result = answer("check", matrix, planted)
    assert len(result["types"]) == 1018
    assert [name for name, found in result["types"].items() if found["status"] != "consistent"] == ["odd"]
    (error,) = [finding for finding in result["findings"] if finding["severity"] == "error"]
    assert lines_of(error) == [1, 2, line_of("headed-phrase", matrix)]


def test_a_matrix_phrase_shares_its_head_with_one_daughter(matrix):
    proof = answer("prove", matrix, "basic-head-comp-phrase", f"[] -> [{HEAD}, HEAD-DTR=[{HEAD}]]")
    assert proof["proved"] and lines_of(proof) == [line_of("headed-phrase", matrix)]
    refuted = answer("prove", matrix, "basic-head-comp-phrase", f"[] -> [{HEAD}, NON-HEAD-DTR=[{HEAD}]]")
    assert not refuted["proved"]
    mother, daughter = re.findall(r"\[HEAD=([^[]+)\[\]", refuted["counterexample"])
    assert fslogic("unify", mother, daughter, "--fsd", matrix).exit_code == 1


def test_a_statement_that_the_supertypes_make_is_redundant(tmp_path):
    (tmp_path / "more.tdl").write_text(
        "derived := clause & [ HEAD-DTR.HEAD verb ].\n"
        "copied := clause & [ HEAD verb ].\n"
        "new := clause & [ HEAD.NUM sg, ARGS < [ HEAD noun ], [ ] > ].\n"
    )
    findings = answer("check", GRAMMAR, tmp_path / "more.tdl")["findings"]
    assert [(each["code"], each["type"], lines_of(each)) for each in findings] == [
        ("redundant-constraint", "derived", [line_of("headed-phrase"), line_of("clause")]),
        ("redundant-constraint", "copied", [line_of("clause")]),
    ]


def test_redundant_statements_are_sought_within_the_budget_and_few_are_printed(tmp_path):
    path = tmp_path / "more.tdl"
    path.write_text("".join(f"c{n} := clause & [ HEAD verb ].\n" for n in range(8)))
    assert fslogic("check", GRAMMAR, path).stdout.count("[redundant-constraint]") == 5
    assert fslogic("check", GRAMMAR, path, "--full").stdout.count("[redundant-constraint]") == 8
    result = check(Schema(read_grammar([str(GRAMMAR), str(path)])), budget=0)
    assert not result.finished and [finding.code for finding in result.findings] == ["skipped"]


def test_a_missing_file_is_one_error_and_prove_takes_several_files(tmp_path):
    one, two = tmp_path / "one.tdl", tmp_path / "two.tdl"
    one.write_text("".join(f"a{n} := b{n} & [ F b0 ].\n" for n in range(12)))
    two.write_text("f := *top* & [ F *top* ].\n" + "".join(f"b{n} := {'f' if n else '*top*'}.\n" for n in range(12)))
    alone = fslogic("prove", one, "a1", "[] -> [F=b0]")
    assert alone.exit_code == 2
    assert alone.stderr.count("[undeclared-type]") == 1 and "name that file too" in alone.stderr
    assert fslogic("prove", one, two, "a1", "[] -> [F=b0]").exit_code == 0
    assert "give FSD, TYPE and RULE" in fslogic("prove", one, "[] -> [F=b0]").stderr


def test_convert_tells_a_grammar_from_a_lexicon():
    assert "<fsDecl " in fslogic("convert", GRAMMAR, "--format", "tei").stdout
    assert "<fsDecl " not in fslogic("convert", GRAMMAR.with_name("lexicon.tdl"), "--format", "tei").stdout


def test_with_leaf_types_what_holds_a_circular_type_follows_it(tmp_path):
    text = "s := *top*. w := s & [ A flag ]. p := s & [ D w ]. flag := *top*. on := flag & [ NEXT flag ]. x := *top*."
    (tmp_path / "g.tdl").write_text(text)
    result = answer("check", tmp_path / "g.tdl", "--leaf-types")
    assert [name for name, found in result["types"].items() if found["status"] != "circular"] == ["x"]
    (finding,) = result["findings"]
    assert {result["types"][name]["cause"] for name in "swp"} == {finding["type"]} <= {"flag", "on"}


def test_declarations_beside_a_grammar_are_checked_for_unknown_names(tmp_path):
    (tmp_path / "more.fsl").write_text("type z\n  optional num: sg[]|dual[]")
    (finding,) = answer("check", GRAMMAR, tmp_path / "more.fsl")["findings"]
    assert finding["code"] == "undeclared-type" and "dual" in finding["message"]
