"""Loops through collections, synonyms in converted rules, and how answers look where types read a value apart."""

import subprocess
import sys

import pytest

import fslogic

LOOPS = """<fvLib xmlns="http://www.tei-c.org/ns/1.0">
<fs xml:id="a" type="t"><f name="s" fVal="#a"/></fs>
<fs xml:id="b" type="t"><f name="l"><fs copyOf="#b"/></f></fs>
<fs xml:id="c" type="t"><f name="s" fVal="#d"/></fs>
<fs xml:id="d" type="t"><f name="l" fVal="#c"/></fs>
</fvLib>"""
HOLDER = "type t\n optional s: set of t[]\n optional l: list of t[]\n optional w: list of x | y"
WORDS = "type word\ntype noun: word\n required case: nom | acc\ntype pron: word\n required case: set of nom | acc"
SYNONYMS = """
type n
  optional per @datcat("urn:x:per"): '1' | '2'
  optional z: a | b
    default a if [person=1]
  rule [person=1] -> [z=a]
type k
  optional person @datcat("urn:x:per"): 1 | 2
"""


@pytest.fixture
def run(tmp_path):
    def command(fsd, *arguments):
        (tmp_path / "t.fsl").write_text(fsd)
        done = subprocess.run(
            [sys.executable, "-m", "fslogic", *arguments], cwd=tmp_path, capture_output=True, text=True, timeout=60
        )
        return done.stdout + done.stderr

    return command


def test_a_pointer_loop_through_a_collection_gives_one_member(run, tmp_path):
    (tmp_path / "loops.xml").write_text(LOOPS)
    assert "4 structures: 4 valid" in run(HOLDER, "validate", "loops.xml", "--fsd", "t.fsl")
    assert run(HOLDER, "convert", "loops.xml", "--fsd", "t.fsl").splitlines()[:2] == ["#1:t[s={#1}]", "#1:t[l=<#1>]"]


def test_a_label_on_the_whole_collection_is_not_taken_for_a_pointer(run, tmp_path):
    labelled = '<fs type="t"><f name="s"><vLabel name="1"><fs type="t"><f name="s"><vLabel name="1"/></f></fs></vLabel>'
    (tmp_path / "label.xml").write_text(f'<fvLib xmlns="http://www.tei-c.org/ns/1.0">{labelled}</f></fs></fvLib>')
    assert run(HOLDER, "extend", "label.xml", "--fsd", "t.fsl").splitlines()[0] == "t[s=#1:{t[s=#1]}]"


def test_a_label_inside_its_own_merge_gets_a_verdict(run):
    assert "1 invalid" in run(HOLDER, "validate", "t[w=#1:@merge<#1, x>]", "--fsd", "t.fsl")


def test_a_converted_rule_keeps_the_kind_that_a_synonym_gives(run, tmp_path):
    run(SYNONYMS, "convert", "t.fsl", "--by-datcat", "--format", "tei", "-o", "t.xml")
    converted = fslogic.load(tmp_path / "t.xml", by_datcat=True)
    assert converted.count("n") == 7
    assert str(converted.extend("n[per=1]")) == "n[per='1', z=a]"


def test_a_clash_names_the_feature_and_not_the_guards(run):
    said = run(WORDS, "unify", "word[case=nom]", "word[case=acc]", "--fsd", "t.fsl")
    assert "case cannot be both nom|{nom} and acc|{acc}" in said
    assert "did you mean 'nom'?" in run(WORDS, "unify", "word[case=nomm]", "word[]", "--fsd", "t.fsl")


def test_a_type_with_exceptions_is_written_on_its_structure(run):
    fsd = "type t\n optional g: n | m\n  default n\ntype u: t\n optional g: n | m\n  default m"
    assert run(fsd, "unify", "t[g=@default]", "t[]", "--fsd", "t.fsl").strip() == "t[g=n]&~u[]|u[g=m]"


@pytest.mark.parametrize("further", ["", "type b\n required per: 1 | 2"])
def test_an_untyped_structure_takes_no_kind_from_declared_types(run, further):
    fsd = f"type a\n required per: '1' | '2'\n{further}"
    assert run(fsd, "subsumes", "[per=1]", "[per='1']", "--fsd", "t.fsl").startswith("no")
    assert run(fsd, "subsumes", "[per=1]", "a[per='1']", "--fsd", "t.fsl").startswith("yes")


def test_a_type_outside_a_rule_has_no_say_in_presence(run):
    fsd = "type top\ntype w: top\n rule [] -> [-f]\ntype a: w\n optional f: x | y\ntype b: w"
    assert run(f"{fsd}\ntype cousin: top\n optional f: + | -", "count", "t.fsl", "w").strip() == "3"


def test_a_draft_reads_back_with_exclusive_alternatives(run):
    shared = "t[f=#1:p[], g=#1:q[]] | t[f=q[]]"
    run("", "infer", shared, "--exclusive-alt", "-o", "draft.fsl")
    assert "1 valid" in run("", "validate", "t[f=p[]]", "--fsd", "draft.fsl", "--exclusive-alt")
    run("", "infer", "t[f=p[a=x]|p[a=x|y]]", "--exact", "--exclusive-alt", "-o", "draft.fsl")
    assert run("", "enumerate", "draft.fsl", "t", "--exclusive-alt").split() == ["t[f=p[a=y]]"]


@pytest.mark.parametrize(("text", "only"), [("t[f=#1:(a|b), g=#1:a]", "t[f=a, g=a]"), ("t[f=(a|b)&(b|c)]", "t[f=b]")])
def test_an_exact_draft_leaves_out_a_value_that_is_written_but_ruled_out(run, text, only):
    run("", "infer", text, "--exact", "-o", "draft.fsl")
    assert run("", "enumerate", "draft.fsl", "t").splitlines() == [only]


def test_convert_reads_an_untyped_structure_under_the_given_type(run):
    fsd = "type a\n required per: '1' | '2'"
    assert run(fsd, "convert", "[per=1]", "--fsd", "t.fsl", "--type", "a").strip() == "a[per='1']"


@pytest.mark.parametrize("form", ["fsl", "tei"])
@pytest.mark.parametrize("line", ["optional sub: n[person=2]", "rule [person=2..2] -> [z=b]"])
def test_converted_declarations_keep_kinds_under_a_synonym(run, tmp_path, form, line):
    out = "out.fsl" if form == "fsl" else "out.xml"
    run(SYNONYMS.replace("type k", f"  {line}\ntype k"), "convert", "t.fsl", "--by-datcat", "--format", form, "-o", out)
    before, after = (fslogic.load(tmp_path / name, by_datcat=True) for name in ("t.fsl", out))
    assert after.count("n", max_depth=2) == before.count("n", max_depth=2)


def test_a_converted_rule_keeps_a_pointer_loop_through_a_collection(run, tmp_path):
    feature = '<fDecl name="s" org="set"><vRange><fs type="t"/></vRange></fDecl>'
    rule = '<fsConstraints><cond><fs/><then/><fs xml:id="r"><f name="s" fVal="#r"/></fs></cond></fsConstraints>'
    text = f'<fsdDecl xmlns="http://www.tei-c.org/ns/1.0"><fsDecl type="t">{feature}{rule}</fsDecl></fsdDecl>'
    (tmp_path / "loop.xml").write_text(text)
    assert "rule [] -> #1:[s={#1}]" in run("", "convert", "loop.xml", "--format", "fsl")
