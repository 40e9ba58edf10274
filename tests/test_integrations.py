"""SARIF, the pre-commit hooks and notebooks."""

import json
import re
import shutil
from pathlib import Path

import pytest
from lxml import html

import fslogic
from tests.cli.running import fslogic as run

ROOT = Path(__file__).parent.parent


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def sarif(*arguments):
    log = json.loads(run(*arguments, "--format", "sarif").stdout)
    assert log["version"] == "2.1.0"
    [only] = log["runs"]
    assert {result["ruleId"] for result in only["results"]} == {rule["id"] for rule in only["tool"]["driver"]["rules"]}
    return only


def place(location):
    physical = location["physicalLocation"]
    return physical["artifactLocation"]["uri"], physical["region"]["startLine"]


def test_sarif_of_a_corpus():
    path = Path("corpus.xml").rename("my text é.xml").resolve()
    log = sarif("validate", path)
    first = log["results"][0]
    assert (first["ruleId"], first["level"]) == ("out-of-range", "error")
    assert "did you mean 'genitive'?" in first["message"]["text"]
    assert place(first["locations"][0]) == ("my%20text%20%C3%A9.xml", 100)
    assert place(first["relatedLocations"][0]) == ("tagset.xml", 6)
    assert log["invocations"][0]["executionSuccessful"]


def test_sarif_of_declarations():
    assert sarif("check", "contradiction.fsl")["results"][0]["ruleId"] == "inconsistent-type"
    assert sarif("check", "tagset.xml")["results"] == []


def test_sarif_tells_of_a_file_that_was_not_read():
    [invocation] = sarif("validate", "corpus.xml", "absent.xml")["invocations"]
    assert not invocation["executionSuccessful"]
    assert invocation["toolExecutionNotifications"][0]["message"]["text"] == "absent.xml: no such file"


def test_text_is_no_link_in_sarif():
    [result] = sarif("validate", 'noun[case="[x](y)"]', "--fsd", "tagset.xml", "--ignore", "missing-feature")["results"]
    assert "](" not in result["message"]["text"]
    assert "[x]" in result["message"]["text"]


@pytest.mark.parametrize(
    ("hook", "good", "bad"), [("check", "gpsg.fsl", "contradiction.fsl"), ("validate", "tagset.xml", "corpus.xml")]
)
def test_hooks(hook, good, bad):
    text = (ROOT / ".pre-commit-hooks.yaml").read_text().partition(f"id: fslogic-{hook}")[2]
    entry, files = (re.search(f"{key}: (.*)", text)[1] for key in ("entry", "files"))
    for file, code in (good, 0), (bad, 1):
        assert re.search(files, file)
        assert run(*entry.split()[1:], file).exit_code == code


def cell(shown):
    return html.fragment_fromstring(shown._repr_html_())


def texts(element, name):
    return [part.text_content() for part in element.find_class(name)]


def test_a_structure_in_a_notebook():
    shown = cell(fslogic.parse("noun[agr=#1:[num=sg], copy=#1]"))
    assert texts(shown, "attribute") == ["agr", "num", "copy"]
    assert texts(shown, "label") == ["1", "1"]


def test_a_system_and_its_check_in_a_notebook():
    system = fslogic.load("contradiction.fsl")
    assert "impersonal" in cell(system).find(".//svg").text_content()
    assert texts(cell(system), "rules")
    shown = cell(system.check())
    assert texts(shown, "badge")[0] == "inconsistent"
    assert "inconsistent-type" in texts(shown, "finding")[0]


def test_text_stays_text_in_a_notebook():
    markup = "<img src=x>$a$&lt;"
    Path("odd.fsl").write_text(f"type '{markup}'\n about \"{markup}\"\n required '{markup}': \"{markup}\"\n")
    system = fslogic.load("odd.fsl")
    for shown in map(cell, [system, system.check(), fslogic.parse(f"['{markup}'=\"{markup}\"]")]):
        assert shown.find(".//img") is None
        assert markup in shown.text_content()
        assert "mathjax_ignore" in shown.classes
