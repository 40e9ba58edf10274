"""What a newcomer is told: the command line that was meant, how a count divides, and in lines that fit."""

import shlex
import sys

import pytest

from fslogic.render.text import Look, wrapped
from tests.cli.running import fslogic, on_terminal

VOWELS = "type vowel\n required high, low: @binary\n rule ~[+high +low]\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "v.fsl").write_text(VOWELS)
    (tmp_path / "data.txt").write_text("vowel[+high -low]\nvowel[-high +low]\n")
    (tmp_path / "t.csv").write_text("name,high\ni,+\na,-\n")
    fslogic("convert", "v.fsl", "-o", "fsd.xml")
    fslogic("convert", "data.txt", "-o", "data.xml")


@pytest.mark.skipif(sys.platform == "win32", reason="quotes as a POSIX shell does")
@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("check v.fsl data.xml", "validate data.xml --fsd v.fsl"),
        ("check v.fsl vowel", "check v.fsl"),
        ("prove '[+low] -> [-high]' vowel v.fsl", "prove v.fsl vowel '[+low] -> [-high]'"),
        ("prove '[+low]' --fsd v.fsl --finite", "prove v.fsl vowel '[+low]' --finite"),
        ("rules v.fsl", "check v.fsl"),
        ("diff '[+a]' '[-a]'", "subsumes '[+a]' '[-a]'"),
        ("count vowel v.fsl", "count v.fsl vowel"),
        ("count v.fsl vowel [+high -low]", "count v.fsl vowel --where '[+high -low]'"),
        ("enumerate vowel --fsd fsd.xml", "enumerate fsd.xml vowel"),
        ("sample v.fsl vowel 3", "sample v.fsl vowel -n 3"),
        ("extend v.fsl 'vowel[+low]'", "extend 'vowel[+low]' --fsd v.fsl"),
        ("extend v.fsl --fsd data.xml", "extend data.xml --fsd v.fsl"),
        ("extend vowel --fsd v.fsl", "extend 'vowel[]' --fsd v.fsl"),
        ("unify v.fsl '[+high]' '[+low]'", "unify '[+high]' '[+low]' --fsd v.fsl"),
        ("subsumes '[+high]' '[-low]' fsd.xml", "subsumes '[+high]' '[-low]' --fsd fsd.xml"),
        ("complement v.fsl '[+high]'", "complement '[+high]' --fsd v.fsl"),
        ("validate v.fsl", "check v.fsl"),
        ("validate fsd.xml data.xml", "validate data.xml --fsd fsd.xml"),
        ("find data.txt '[+high]'", "find '[+high]' data.txt"),
        ("find '[+high]' v.fsl", "enumerate v.fsl vowel --where '[+high]'"),
        ("coverage data.txt vowel v.fsl", "coverage v.fsl vowel data.txt"),
        ("infer v.fsl", "check v.fsl"),
        ("infer t.csv draft.fsl", "infer t.csv -o draft.fsl"),
        ("describe i t.csv", "describe t.csv i"),
        ("convert v.fsl out.xml", "convert v.fsl -o out.xml"),
        ("convert v.fsl tei", "convert v.fsl --format tei"),
        ("report data.txt v.fsl -o r.html", "report v.fsl data.txt -o r.html"),
    ],
)
def test_the_command_that_was_meant_is_given_and_runs(typed, meant):
    assert f"try: fslogic {meant}\n" in fslogic(*shlex.split(typed)).stderr
    result = fslogic(*shlex.split(meant))
    assert result.exit_code in (0, 1) and "try:" not in result.stderr


@pytest.mark.parametrize(
    "typed",
    [
        "count v.fsl vowl",
        "count w.fsl vowel",
        "validate corpsu --fsd v.fsl",
        "validate data.txt",
        "prove v.fsl vowel '[+low'",
        "find '[+x]' data.txt --fsd v.fsl",
        "check v.fsl --strcit",
        "convert v.fsl fsd.xml",
    ],
)
def test_other_faults_get_no_such_advice(typed):
    assert "try:" not in fslogic(*shlex.split(typed)).stderr


def test_a_comment_without_its_space_is_pointed_out_among_structures(tmp_path):
    (tmp_path / "c.txt").write_text("#vowels\nvowel[+high -low]\n")
    assert "a comment needs a space" in fslogic("validate", "c.txt", "--fsd", "v.fsl").stdout
    (tmp_path / "c.fsl").write_text("#vowels\n" + VOWELS)
    assert fslogic("check", "c.fsl").stderr.endswith("as in '# vowels'\n")


def test_an_untyped_structure_is_pointed_out():
    assert "add --type vowel" in fslogic("extend", "[+low]", "--fsd", "v.fsl").stderr
    assert not fslogic("extend", "[+low]", "--fsd", "v.fsl", "--type", "vowel").stderr
    assert "write vowel[+high]" in fslogic("unify", "[+high]", "[+low]", "--fsd", "v.fsl").stderr


@pytest.mark.parametrize(
    "typed",
    [
        "count s.fsl t",
        "validate t[+a] --fsd s.fsl",
        "extend t[] --fsd s.fsl",
        "prove s.fsl t [+a]",
        "convert s.fsl -o s.xml",
    ],
)
def test_a_slip_is_told_beside_each_answer(typed, tmp_path):
    (tmp_path / "s.fsl").write_text("type t\n required a: boolean")
    assert fslogic(*typed.split()).stderr.count("[suspicious-range]") == 1


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_how_a_count_divides(tmp_path):
    (tmp_path / "more.fsl").write_text("type long: vowel\n required tense: @binary")
    assert fslogic("count", "v.fsl", "more.fsl", "vowel")[1:] == ("9\n", "")
    lines = on_terminal("count", "v.fsl", "more.fsl", "vowel", columns=50, NO_COLOR="1").splitlines()
    assert lines[:3] == ["9", "  3  vowel itself", "  6  long"]
    assert max(map(len, lines)) <= 50 and "'abstract type vowel'" in " ".join(" ".join(lines).split())


def test_lines_wrap_between_words_whatever_their_colours_and_widths():
    line = "  \x1b[1mnote:\x1b[0m 母音母音 must be [+a, -b] and more; try: fslogic count a-long-name.fsl vowel"
    assert list(wrapped([line], Look(terminal=True, width=30))) == [
        "  \x1b[1mnote:\x1b[0m 母音母音 must be",
        "      [+a, -b] and more; try:",
        "      fslogic count a-long-name.fsl vowel",
    ]
    assert list(wrapped([line], Look(width=30))) == [line]
