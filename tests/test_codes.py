"""The table of finding codes agrees with the manual and with the source."""

import ast
import re
from pathlib import Path

import pytest

import fslogic
from fslogic.model.codes import CODES, SEVERITIES
from tests.cli.running import fslogic as command

ROOT = Path(__file__).parent.parent


def documented():
    """Each code of the manual's tables, with the severities that its rows and their headings give it."""
    found, heading = {}, None
    for line in (ROOT / "docs/findings.md").read_text(encoding="utf-8").splitlines():
        if line.startswith("#"):
            heading = line.strip("# ").lower().removesuffix("s")
        elif line.startswith("| `"):
            codes, second = line.split("|")[1:3]
            said = {re.match(r"\s*(\w*)", second)[1], heading} & set(SEVERITIES)
            for code in re.findall(r"`([a-z0-9-]+)`", codes):
                found.setdefault(code, []).append(said or set(SEVERITIES))
    return found


@pytest.fixture(scope="module")
def source():
    files = [path for path in (ROOT / "fslogic").rglob("*.py") if path.name != "codes.py"]
    return [node for path in files for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]


def test_the_manual_has_the_same_codes():
    rows = documented()
    assert rows.keys() == CODES.keys()
    assert [code for code, said in rows.items() if not any(CODES[code].severity in each for each in said)] == []


def test_each_code_that_the_source_gives_is_listed(source):
    given = set()
    for call in (node for node in source if isinstance(node, ast.Call) and node.args):
        first, second = (getattr(each, "value", None) for each in [*call.args, None][:2])
        makes_one = ast.unparse(call.func) in ("Finding", "Finding.of", "Malformed") or second in SEVERITIES
        if makes_one and isinstance(first, str) and re.fullmatch(r"[a-z0-9-]+", first):
            given.add(first)
    assert len(given) > 25
    assert given - CODES.keys() == set()


def test_each_listed_code_is_in_the_source(source):
    words = {node.value for node in source if isinstance(node, ast.Constant) and isinstance(node.value, str)}
    # A type that fails is reported under the name of its status.
    assert {code for code in CODES.keys() - words if code.removesuffix("-type") not in words} == set()


@pytest.fixture
def system(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.fsl").write_text("type t\n  required a: x|y\n  rule [] -> [a=x]\n")
    return "t.fsl"


@pytest.mark.parametrize("words", [["check"], ["validate", "t[a=x]", "--fsd"], ["report", "-o", "r.html"]])
def test_a_misspelt_code_is_warned_of(system, words):
    done = command(*words, system, "--ignore", "dead-vlaue,clash")
    assert done.exit_code == 0
    assert (
        "warning: no finding has the code 'dead-vlaue', so it cannot be ignored; did you mean 'dead-value'?"
        in done.stderr
    )
    assert "clash" not in done.stderr


def test_a_misspelt_code_in_the_settings(system):
    Path("fslogic.toml").write_text('ignore = ["dead-vlaue"]\n')
    assert re.match(r"fslogic.toml: warning: .*did you mean 'dead-value'", command("check", system).stderr)


def test_a_misspelt_code_in_python(system):
    with pytest.warns(UserWarning, match="did you mean 'dead-value'") as caught:
        result = fslogic.load(system).check(ignore="dead-vlaue")
    assert caught[0].filename == __file__
    assert [finding.code for finding in result.findings] == ["dead-value"]
