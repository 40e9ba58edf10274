"""SARIF, the pre-commit hooks and notebooks."""

import json
import re
import shutil
from itertools import chain, combinations, permutations
from pathlib import Path

import pytest
from lxml import html

import fslogic
from fslogic.formats.sarif import sarif_log
from fslogic.model.findings import Finding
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
    rules = only["tool"]["driver"]["rules"]
    assert {result["ruleId"] for result in only["results"]} == {rule["id"] for rule in rules}
    for result in only["results"]:
        rule = rules[result["ruleIndex"]]
        assert rule["id"] == result["ruleId"]
        assert all(rule[key]["text"] for key in ("shortDescription", "fullDescription", "help"))
        assert result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]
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


def test_braces_are_no_placeholders_in_sarif():
    [result] = sarif("validate", 'noun[case="{0}"]', "--fsd", "tagset.xml", "--ignore", "missing-feature")["results"]
    assert '"{0}"' in result["message"]["text"].format()
    assert place(result["locations"][0]) == ("%3Ctext%3E", 1)


def test_a_result_without_a_place_is_put_in_the_input():
    [result] = sarif_log([Finding("out-of-range", "error", "no place")], "corpus.xml#w1")["runs"][0]["results"]
    assert result["locations"] == [{"physicalLocation": {"artifactLocation": {"uri": "corpus.xml"}}}]


def entry_of(hook):
    text = (ROOT / ".pre-commit-hooks.yaml").read_text().partition(f"id: fslogic-{hook}")[2]
    entry, files = (re.search(f"{key}: (.*)", text)[1] for key in ("entry", "files"))
    return entry.split()[1:], files


@pytest.mark.parametrize(
    ("hook", "good", "bad"), [("check", "gpsg.fsl", "contradiction.fsl"), ("validate", "tagset.xml", "corpus.xml")]
)
def test_hooks(hook, good, bad):
    entry, files = entry_of(hook)
    for file, code in (good, 0), (bad, 1):
        assert re.search(files, file)
        assert run(*entry, file).exit_code == code


def test_the_verdict_of_the_hook_on_a_file_does_not_depend_on_what_else_is_staged():
    texts = {
        "base.fsl": ("type word\n  required n: 1|2\n", 0),
        "part.fsl": ("type noun: word\n", 0),
        "twin.fsl": ("type word\n  required n: 3\n", 0),
        "orphan.fsl": ("type verb: word\n", 1),
        "broken.fsl": ("type word\n  required n: [\n", 2),
    }
    for name, (text, _) in texts.items():
        Path(name).write_text(text)
    Path("fslogic.toml").write_text('fsd = ["base.fsl", "./part.fsl"]')
    entry = entry_of("check")[0]
    for staged in chain(combinations(texts, 1), permutations(texts, 2)):
        assert run(*entry, "--strict", *staged).exit_code == max(texts[name][1] for name in staged), staged
    assert run(*entry, "base.fsl", "part.fsl").stdout.count("2 types") == 1
    log = sarif(*entry, "broken.fsl", "orphan.fsl")
    assert place(log["results"][0]["locations"][0]) == ("orphan.fsl", 1)
    assert not log["invocations"][0]["executionSuccessful"]
    assert run(*entry, "base.fsl", "--format", "json").exit_code == 2


TEI = '<TEI xmlns="http://www.tei-c.org/ns/1.0" xmlns:xi="http://www.w3.org/2001/XInclude">{}</TEI>'
HEADER = """<teiHeader><fsdDecl><fsDecl type="w"><fDecl name="n"><vRange><symbol value="a"/></vRange></fDecl>
</fsDecl></fsdDecl></teiHeader>"""
WORD = '<fs xml:id="{0}" type="w"><f name="n"><symbol value="{0}"/></f></fs>'


@pytest.mark.parametrize("strict", [(), ("--strict",)])
def test_the_verdict_of_the_hook_on_a_document_does_not_depend_on_what_else_is_staged(strict):
    texts = {
        "root.xml": (HEADER + '<xi:include href="parts/middle.xml"/>', 1),
        "parts/middle.xml": ('<xi:include href="bad%20%C3%A9.xml"/>', 1),
        "parts/bad é.xml": (WORD.format("b"), 1),
        "sound.xml": (HEADER + '<xi:include xml:base="parts/" href="good.xml"/>', 0),
        "parts/good.xml": (WORD.format("a"), 0),
        "good.xml": (WORD.format("b"), len(strict)),
        "prose.xml": ("<p>No tags.</p>", 0),
        "far.xml": ('<w ana="https://example.org/tags.xml#a">word</w>', len(strict)),
        "library.xml": (f"<fvLib>{WORD.format('b')}</fvLib>", len(strict)),
        "tagged.xml": (HEADER + '<w ana="library.xml#b">word</w>', len(strict)),
    }
    Path("parts").mkdir()
    for name, (text, _) in texts.items():
        Path(name).write_text(TEI.format(text), "utf-8")
    entry = [*entry_of("validate")[0], *strict]
    alone = {name: run(*entry, name).exit_code for name in texts}
    assert alone == {name: code for name, (_, code) in texts.items()}
    for staged in combinations(texts, 2):
        assert run(*entry, *staged).exit_code == max(map(alone.get, staged)), staged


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
