"""`count`, `enumerate` and `sample` on the command line."""

import csv
import json
import subprocess

from tests.cli.running import COMMAND, fslogic, on_terminal


def test_count_prints_the_number_alone(cases):
    latin = cases / "fsd" / "latin.xml"
    assert fslogic("count", latin, "noun", "--cross-check") == (0, "30\n", "")
    assert fslogic("count", latin, "noun", "--where", "[case=gen]", "--where", "[number=pl]").stdout == "3\n"
    assert json.loads(fslogic("count", latin, "noun", "--format", "json").stdout) == {"type": "noun", "count": 30}


def test_an_engine_that_cannot_answer_says_why(cases, monkeypatch):
    monkeypatch.setattr("fslogic.engines.choice._MOST_MASKS", {"csp": 1000})
    result = fslogic("count", cases / "fsd" / "wide.xml", "t", "--engine", "csp")
    assert (result.exit_code, result.stdout) == (3, "")
    assert "counts by listing" in result.stderr


def test_csv_has_a_type_column_only_where_there_are_subtypes(cases):
    def table(file, name):
        return list(csv.reader(fslogic("enumerate", cases / "fsd" / file, name, "--format", "csv").stdout.splitlines()))

    assert table("latin.xml", "noun")[:2] == [["case", "gender", "number"], ["nom", "m", "sg"]]
    family = table("family.xml", "basic")
    assert (family[0][0], len({tuple(row) for row in family[1:]})) == ("(type)", 54)


def test_a_library_reads_back_as_valid(cases, tmp_path):
    latin, library = cases / "fsd" / "latin.xml", tmp_path / "tags.xml"
    assert fslogic("enumerate", latin, "noun", "--format", "tei", "--library", "-o", library).exit_code == 0
    assert library.read_text(encoding="utf-8").count("feats=") == 30
    verdicts = fslogic("validate", library, "--fsd", latin, "--strict", "--format", "json")
    assert json.loads(verdicts.stdout)["counts"]["valid"] == 30


def test_a_terminal_is_not_flooded(cases):
    screen = on_terminal("enumerate", cases / "fsd" / "numbers.xml", "huge")
    assert "1000000000000 structures" in screen
    assert "--limit" in screen and "--compact" in screen
    assert len(screen.splitlines()) < 50


def test_a_closed_pipe_ends_the_listing_quietly(cases):
    command = [*COMMAND, "enumerate", str(cases / "fsd" / "wide.xml"), "t"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"t[f0=")
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)


def test_sample_says_when_there_are_too_few(cases):
    result = fslogic("sample", cases / "fsd" / "either.xml", "two", "-n", 5)
    assert len(set(result.stdout.splitlines())) == 3
    assert "all that there are" in result.stderr


def test_options_that_do_not_go_together_are_refused(cases):
    latin = cases / "fsd" / "latin.xml"
    assert fslogic("sample", latin, "noun", "--pairwise", "-n", 3).exit_code == 2
    assert fslogic("enumerate", latin, "noun", "--library", "--format", "csv").exit_code == 2
