"""What the report covers, and how it names files."""

import re
from html import unescape
from pathlib import Path

import pytest

import fslogic
from tests.cli.running import fslogic as command

DOCUMENT = """<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><encodingDesc><fsdDecl>
<fsDecl type="noun"><fDecl name="num"><vRange><vAlt><symbol value="sg"/><symbol value="pl"/></vAlt></vRange></fDecl>
</fsDecl></fsdDecl></encodingDesc></teiHeader><text><body>
{}
</body></text></TEI>"""
DUAL = '<fs type="noun" xml:id="d"><f name="num"><symbol value="du"/></f></fs>'
LIBRARY = f"<fvLib>{DUAL}</fvLib>"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def words(page):
    return unescape(re.sub(r"<[^>]*>", "", page[page.index("<body") :].rpartition("<script>")[0]))


@pytest.mark.parametrize(
    ("body", "inputs", "structures", "errors"),
    [
        (DUAL, [], 1, 1),
        (DUAL, ["./doc.xml"], 1, 1),
        (DUAL, ["."], 1, 1),
        (DUAL, ["noun[num=sg]"], 2, 1),
        (LIBRARY, [], 1, 1),
        (LIBRARY, ["noun[num=sg]"], 1, 0),
        (LIBRARY + '<p><w ana="#d">both</w></p>', ["noun[num=sg]"], 2, 1),
    ],
)
def test_a_document_is_reported_whole_and_once(body, inputs, structures, errors):
    Path("doc.xml").write_text(DOCUMENT.format(body))
    done = command("report", "doc.xml", *inputs)
    assert done.exit_code == errors
    assert re.search(r"<b>(\d+) structures?</b>", done.stdout)[1] == str(structures)
    assert ("1 error in the corpus" in words(done.stdout)) == ("doc.xml:4" in done.stdout) == bool(errors)
    assert fslogic.load("doc.xml").report(*inputs) == done.stdout


def test_declarations_alone_have_no_corpus():
    Path("doc.xml").write_text(DOCUMENT.format("<p/>"))
    done = command("report", "doc.xml")
    assert (done.exit_code, done.stderr) == (0, "")
    assert "No errors or warnings" in words(done.stdout)


def test_a_fault_of_the_declarations_counts_once():
    Path("t.fsl").write_text("type a\ntype b: b\n")
    done = command("report", "t.fsl", "a[]")
    assert "the report shows 1 error\n" in done.stderr
    assert done.stdout.count('<div class="finding error"') == 1


@pytest.mark.parametrize(
    ("more", "said"),
    [
        (["[a=x]"], "not all was judged"),
        (["t[a=z]", "--max-findings", "0"], "1 more finding in the corpus not shown"),
        (["t[a=x]", "missing.xml"], "1 error in the corpus"),
        (["t[a=z]", "--ignore", "out-of-range"], "Ignored: out-of-range"),
    ],
)
def test_the_page_says_what_it_leaves_out(more, said):
    Path("t.fsl").write_text("type t\n required a: x|y\n")
    assert said in words(command("report", "t.fsl", *more).stdout)


@pytest.mark.parametrize(("start", "lead"), [(".", "project/"), ("elsewhere", ""), ("project/text", "")])
def test_paths_are_relative(tmp_path, monkeypatch, start, lead):
    for name in ("elsewhere", "project/text"):
        Path(name).mkdir(parents=True)
    Path("project/t.fsl").write_text("type t\n required a: x|y\n rule [a=x] -> [a]\n")
    Path("project/text/c.txt").write_text("t[a=z]\nt[a=z]\n")
    monkeypatch.chdir(start)
    page = command("report", tmp_path / "project/t.fsl", tmp_path / "project/text/c.txt").stdout
    assert tmp_path.name not in page
    assert f'<span class="place faint">{lead}text/c.txt:1' in page.replace("<wbr>", "")
    assert f'"{lead}t.fsl"' in page
    assert ("Paths start in the folder project." in words(page)) == (not lead)


def test_a_missing_file_of_a_grammar_has_a_relative_path(tmp_path):
    Path("g.tdl").write_text('a := *top*.\n:include "more/lost".\n')
    page = command("report", tmp_path / "g.tdl").stdout
    assert "more/lost" in words(page)
    assert tmp_path.name not in page
