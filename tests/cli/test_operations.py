"""The commands extend, unify, subsumes, complement and report."""

import json
import shutil
from pathlib import Path

import pytest

from fslogic.formats.notation import parse
from tests.cli.running import fslogic

SYSTEM = """type t
  required a: x | y
    default x
  optional b: p | q
  optional c: + | -
  rule [a=y] -> [b=q]
  rule [+c] -> [b]
"""


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("t.fsl").write_text(SYSTEM)


def extend(*arguments):
    return fslogic("extend", *arguments, "--fsd", "t.fsl")


def test_defaults():
    assert extend("t[]").stdout == "t[a=x]\n"
    assert extend("t[]", "--no-defaults").stdout == "t[a=x|y]\n"
    assert extend("[]", "--type", "t").stdout == "t[a=x]\n"


def test_pending_constraints_and_explanations_are_notes():
    assert "pending: [+c] -> [b] (t.fsl:7:3)" in extend("t[]").stderr
    assert "added: a=x, by default\n  t.fsl:3:5: note:" in extend("t[]", "--explain").stderr
    assert "added: b=q\n  t.fsl:6:3: note: [a=y] -> [b=q]" in extend("t[a=y]", "--explain").stderr


def test_without_an_extension():
    code, out, err = extend("t[a=y, b=p]")
    assert (code, out) == (1, "")
    assert "[a=y] -> [b=q]" in err
    assert json.loads(extend("t[a=y, b=p]", "--format", "json").stdout) is None
    assert extend("u[]").exit_code == 2


def test_each_structure_of_a_file_is_extended_whatever_befalls_the_others():
    Path("some.txt").write_text("t[a=y]\nt[a=z]\nu[]\nt[a=(x, y)]\nt[]\n")
    code, out, err = extend("some.txt")
    assert (code, out) == (1, "t[a=y, b=q]\nt[a=x]\n")
    assert [line.split(":")[1] for line in err.splitlines() if ": error: " in line] == ["2", "3", "4"]


def test_a_document_is_written_whole_with_all_else_kept():
    kept = '\n<p>text</p><fs type="t" ><f name="a">x</f></fs>\n'
    before = f'<doc><!-- é -->\n<fs type="t" xml:id="a"/>{kept}<fs type="t"/></doc>\n'
    Path("doc.xml").write_text(before, encoding="utf-8")
    assert extend("doc.xml", "-o", "doc.xml")[:2] == (0, "")
    after = Path("doc.xml").read_text(encoding="utf-8")
    assert after.startswith("<doc><!-- é -->\n<fs")
    assert kept in after
    assert fslogic("unify", "doc.xml#a", "[]").stdout == "t[a=x]\n"
    assert after.count('<symbol value="x"/>') == 2


def test_a_document_brings_its_declarations():
    assert "gender=masculine|feminine|neuter" in fslogic("extend", "corpus.xml#a18").stdout


def test_a_failed_unification_names_the_path_and_both_values():
    code, out, err = fslogic("unify", "[a=[b=x]]", "[a=[b=y]]")
    assert (code, out) == (1, "")
    assert "a/b cannot be both x and y" in err


@pytest.mark.parametrize("form", ["notation", "tei"])
def test_results_can_be_read_back(form):
    text = '[a=#1:[b="猫"|~c], d=<#1, 1/3>]'
    assert fslogic("unify", text, "[]", "--format", form, "-o", "saved").exit_code == 0
    assert fslogic("subsumes", "saved", text).stdout == fslogic("subsumes", text, "saved").stdout == "yes\n"


def test_subsumption():
    assert fslogic("subsumes", "[a=x]", "[a=x|y]") == (1, "no\n  fits B but not A: [a=y]\n", "")
    answer = json.loads(fslogic("subsumes", "t[b]", "t[a=y]", "--fsd", "t.fsl", "--format", "json").stdout)
    assert answer == {"subsumes": True, "vacuous": False, "counterexample": None}


def test_a_slip_of_the_pen_is_pointed_out():
    code, _, err = fslogic("subsumes", "noun[case=dative]", "noun[case=genetive]", "--fsd", "tagset.xml")
    assert code == 0
    assert "did you mean 'genitive'?" in err
    assert "only because no valid structure fits B" in err
    assert "did you mean" in fslogic("complement", "noun[case=genetive]", "--fsd", "tagset.xml").stderr


def test_complement():
    assert parse(fslogic("complement", "t[a=x]", "--fsd", "t.fsl").stdout) == parse("t[a=y]")
    assert fslogic("complement", "t[]", "--fsd", "t.fsl")[:2] == (0, "@nothing\n")


def test_a_grammar_is_abridged_but_for_what_was_asked():
    pytest.importorskip("delphin")
    arguments = ("extend", "phrase[HEAD-DTR=[HEAD=noun]]", "--fsd", "grammar.tdl")
    short, full = fslogic(*arguments), fslogic(*arguments, "--full")
    assert "HEAD-DTR" in short.stdout
    assert len(short.stdout) < len(full.stdout)
    assert ("--full" in short.stderr, full.stderr) == (True, "")


def test_a_lone_member_stays_as_it_is_written():
    Path("t.fsl").write_text(SYSTEM + "type all\n  required members: list of t[]\n  optional tags: set of m | n\n")
    before = '<fs type="all"><f name="tags">m</f><f name="members"><fs type="t"><f name="a">y</f>{}</fs></f></fs>'
    Path("doc.xml").write_text(before.format(""))
    assert extend("doc.xml", "-o", "out.xml").exit_code == 0
    assert Path("out.xml").read_text() == before.format('<f name="b"><symbol value="q"/></f>')


def test_a_report_is_written_although_time_ran_out_or_the_declarations_are_broken():
    code, page, _ = fslogic("report", "tagset.xml", "corpus.xml", "--timeout", "0.000001")
    assert code in (1, 3)
    assert "not counted" in page
    Path("loop.fsl").write_text("type a: b\ntype b: a\ntype c: c, undeclared\n")
    code, page, _ = fslogic("report", "loop.fsl", "a[]")
    assert code == 1
    assert "inheritance-cycle" in page


def test_compact_rows_in_tei_read_back_one_by_one(cases, tmp_path):
    family, rows = cases / "fsd" / "family.xml", tmp_path / "rows.xml"
    fslogic("enumerate", family, "derived", "--compact", "-o", rows)
    assert fslogic("validate", rows, "--fsd", family).stdout.splitlines()[-1].startswith("1 structure:")
    assert fslogic("count", family, "basic", "--where", rows).stdout == "12\n"


def test_a_selection_that_nothing_fits_is_explained(cases):
    result = fslogic("count", cases / "fsd" / "latin.xml", "noun", "--where", "[cas=nom]")
    assert (result.exit_code, result.stdout) == (0, "0\n")
    assert "did you mean 'case'?" in result.stderr
