"""`rules`, `prove --each`, `unify --at`, and the picture of lexical rules."""

import json
import re
from pathlib import Path

import pytest

import fslogic
from fslogic.queries import prove
from tests.cli.running import fslogic as run

ABUI = Path(__file__).resolve().parents[2] / "shared" / "real" / "abui" / "ace" / "config.tdl"
TYPES = """:begin :type.
list := *top*. null := list. cons := list & [ FIRST *top*, REST list ]. string := *top*.
pos := *top*. n := pos. v := pos. adj := pos.
sign := *top* & [ POS pos, ORTH string, A list, B list ].
word := sign. phrase := sign & [ ARGS list ]. unary := phrase & [ DTR sign & #d, ARGS < #d > ].
%s
:end :type.
"""
CAT = 'cat := word & [ POS n, ORTH "cat" ].'


def text(rules, entries=CAT, types=""):
    blocks = [("lex-rule", rules), ("lex-entry", entries)]
    return TYPES % types + "".join(f":begin :instance :status {s}.\n{each}\n:end :instance.\n" for s, each in blocks)


def grammar(*parts, **options):
    return fslogic.loads(text(*parts), format="tdl", **options)


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(*parts):
        Path("g.tdl").write_text(text(*parts))
        return "g.tdl"

    return save


RING = "nv := unary & [ POS v, DTR.POS n ].\nvn := %s unary & [ POS n, DTR.POS v ]."
DEAD = "late := unary & [ POS n, DTR.POS v ].\nearly := unary & [ POS v, DTR.POS adj ]."


def test_a_ring_is_one_finding_and_an_affix_ends_it():
    [finding] = grammar(RING % "").rules().findings
    assert finding.code == "self-feeding" and "nv -> vn -> nv" in finding.message
    assert "has not stopped after 10 steps" in finding.hint
    assert not grammar(RING % "%suffix (* s)").rules().findings


def test_a_ring_is_told_in_the_order_of_application():
    rules = (
        "a := unary & [ POS v, DTR.POS n ]. b := unary & [ POS n, DTR.POS adj ]. c := unary & [ POS adj, DTR.POS v ]."
    )
    [finding] = grammar(rules).rules("b").findings
    assert "b -> a -> c -> b" in finding.message


def test_what_a_rule_passes_up_may_stop_it():
    [finding] = grammar("shift := unary & [ A #b, B < >, DTR [ A cons, B #b ] ].").rules().findings
    assert finding.hint == "applied in a row, it stops after 2 steps"


def test_the_cause_of_death_comes_first():
    assert [each.message for each in grammar(DEAD).rules().findings] == [
        "early is dead: no entry and no rule can feed its daughter",
        "late is dead: only dead rules can feed its daughter: early",
    ]


@pytest.mark.parametrize("state", ["empty", "missing"])
def test_no_rule_is_dead_for_certain_without_the_lexicon(saved, state):
    if state == "empty":
        Path("lexicon.tdl").write_text("; made by a script\n")
    path = saved(DEAD, f'{CAT}\n:include "lexicon".')
    done = run("rules", path)
    assert f'"lexicon" is {state}' in done.stdout and "2 may be dead" in done.stdout
    assert (done.exit_code, run("rules", path, "--strict").exit_code) == (0, 3)
    assert {each.severity for each in fslogic.load(path).rules().findings if each.code == "dead-rule"} == {"note"}


def test_exit_codes(saved):
    path = saved(DEAD)
    assert [run("rules", path, *more).exit_code for more in ([], ["--strict"])] == [0, 1]
    assert run("rules", path, "--strict", "--ignore", "dead-rule").exit_code == 0
    assert "did you mean 'early'" in run("rules", path, "--rule", "erly").stderr
    assert run("rules", saved("")).exit_code == 2
    done = run("rules", saved(DEAD, "big := word & [ POS adj & n ]."))
    assert done.exit_code == 1 and "big is left out" in done.stdout and "2 may be dead" in done.stdout


def test_the_output_lacks_the_deleted_daughters(saved):
    path = saved("low := unary & [ POS v, DTR.POS n ].\nhigh := unary & [ POS adj, DTR [ POS v, DTR.POS adj ] ].")
    assert fslogic.load(path).rules().rules["high"].daughters[0].rules == ("low",)
    Path("config.tdl").write_text('grammar-top := "g.tdl".\ndeleted-daughters := ARGS.\n')
    assert fslogic.load("config.tdl").rules().rules["high"].daughters[0].rules == ()


def test_a_cycle_does_not_feed():
    told = []
    system = grammar("r := unary & [ DTR [ A #x, B #x ] ].", "e := word & [ A.REST #x, B #x ].", on_finding=told.append)
    assert system.rules().rules["r"].daughters[0].entries == ()
    assert system.unify("r", "e", at="DTR") is None and "cyclic" in told[0].message


def test_entries_are_alike_only_in_strings_that_nothing_else_writes():
    entries = "".join(f'{name} := word & [ ORTH "{name}" ].' for name in ("cat", "dog", "ox"))
    found = grammar('r := unary & [ DTR.ORTH "dog" ]. s := unary & [ DTR word ].', entries).rules().rules
    assert [found[name].daughters[0].entries for name in "rs"] == [("dog",), ("cat", "dog", "ox")]


def test_a_step_past_the_limit_is_unknown_and_kills_no_rule(saved, monkeypatch):
    monkeypatch.setattr("fslogic.unifier.typed.trials._MAX_GROWTH", -1)
    types = "hot := sign. wet := sign. steam := hot & wet."
    done = run("rules", saved("r := unary & [ DTR hot & [ POS n ] ].", "e := wet.", types), "--format", "json")
    rule = json.loads(done.stdout)["rules"]["r"]
    assert (done.exit_code, rule["dead"], rule["daughters"][0]["unknown"]) == (3, False, ["e"])


def test_the_report_draws_lexical_rules(saved):
    page = fslogic.load(saved(DEAD + "\nlater := unary & [ POS n, DTR.POS v ].")).report()
    picture = re.search('<svg class="feeding".*?</svg>', page)[0]
    assert re.findall("<title>(.*?)</title>", picture) == ["late, later", "early"]
    assert re.findall(r'data-from="(\d)" data-to="(\d)"', picture) == [("1", "0")]


@pytest.mark.skipif(not ABUI.exists(), reason="needs ../shared/real")
def test_abui_has_no_dead_rule():
    found = fslogic.load(ABUI).rules()
    assert len(found.rules) == 62 and not any(rule.dead for rule in found.rules.values())


def test_a_clash_names_its_path_and_its_definitions(saved):
    path = saved("r := phrase & [ ARGS < sign, verb > ].", CAT, "verb := word & [ POS v ].")
    assert run("unify", "r", "cat", "--at", "args.1", "--fsd", path).exit_code == 0
    done = run("unify", f"{path}#r", f"{path}#cat", "--at", "ARGS/2")
    assert done.exit_code == 1 and "ARGS/REST/FIRST/POS cannot be both" in done.stderr
    assert "g.tdl:6: note: each verb is [POS=v[]]" in done.stderr
    assert "g.tdl:12: note: ARGS/REST/FIRST/POS is of type n" in done.stderr


@pytest.mark.parametrize(("at", "said"), [("DTRR", "did you mean 'DTR'"), ("", "not a path"), ("ARGS/0", "from 1")])
def test_a_bad_path_is_no_clash(saved, at, said):
    done = run("unify", "nv", "cat", "--at", at, "--fsd", saved(RING % ""))
    assert done.exit_code == 2 and said in done.stderr


def test_placing_without_a_grammar():
    assert run("unify", "[a=#1, b=#1]", "[x=#1, y=#1]", "--at", "a").stdout == "[a=#1:[x=#2, y=#2], b=#1]\n"
    assert run("unify", "[a=<[], []>]", "[x=y]", "--at", "a/2").stdout == "[a=<[], [x=y]>]\n"
    assert run("unify", "[a=<[], []>]", "[x=y]", "--at", "a/3").exit_code == 2
    system = fslogic.loads("type t\n  required n: int(1..3)")
    assert system.unify("t[]", "2", at="n")["n"] == 2 and system.unify("t[]", "4", at="n") is None


WORDS = """
type word
  required num: sg | pl
type noun: word
type mass: noun
  rule [] -> [num=sg]
type verb: word
type modal: verb
"""


def test_each_leads_with_the_most_general():
    found = fslogic.loads(WORDS).prove_each("word", "[] -> [num=sg]")
    assert (found.broken_by, found.holds_for) == (("word", "noun", "verb", "modal"), ("mass",))
    assert [(each.name, each.subtypes) for each in found.most_general] == [("verb", ("modal",))]
    assert not found and fslogic.loads(fslogic.loads(WORDS).to_tei()).prove_each("mass", "[] -> [num=sg]")


@pytest.mark.parametrize(("asked", "code", "broken"), [("mass", 3, []), ("word", 1, ["word", "verb", "modal"])])
def test_an_unknown_is_not_proved(tmp_path, monkeypatch, asked, code, broken):
    def limited(schema, subject, *rest, plain=prove.prove, **more):
        if subject in ("word", "noun", "mass"):
            raise fslogic.Undecided("a limit")
        return plain(schema, subject, *rest, **more)

    monkeypatch.setattr(prove, "prove", limited)
    (tmp_path / "w.fsl").write_text(WORDS)
    done = run("prove", tmp_path / "w.fsl", asked, "[] -> [num=sg]", "--each", "--format", "json")
    found = json.loads(done.stdout)
    assert (done.exit_code, found["broken_by"], found["holds_for"]) == (code, broken, [])
    assert "mass" in found["unknown"] and not found["proved"]


def test_an_instance_with_the_name_of_a_type():
    system = grammar("unary := unary & [ POS n ].")
    assert not system.prove("unary", "[] -> [POS=n]") and system.prove("#unary", "[] -> [POS=n]")
    with pytest.raises(fslogic.InputError, match="did you mean 'cat'"):
        system.prove("catt", "[] -> [POS=n]")
    with pytest.raises(fslogic.InputError, match="did you mean 'cat'"):
        system.unify("unary", "catt", at="DTR")


def test_each_says_when_a_counterexample_only_lacks_the_path(saved):
    path = saved("r := unary & [ A #a, DTR.A #a ].")
    shared = "[A=[FIRST=#1], DTR=[A=[FIRST=#1]]]"
    assert "r has no A/FIRST" in run("prove", path, "r", f"[] -> {shared}", "--each").stderr
    done = run("prove", path, "r", f"[A=[FIRST]] -> {shared}", "--each")
    assert (done.exit_code, done.stderr) == (0, "")
