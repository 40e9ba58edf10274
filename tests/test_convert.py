import json
import subprocess
from pathlib import Path

import pytest

from fslogic.formats.notation import parse
from fslogic.formats.sources import Reader
from tests.cli.running import COMMAND, fslogic
from tests.p5 import assert_valid

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def converted(tmp_path, source, form, *more):
    target = tmp_path / f"{len(list(tmp_path.iterdir()))}.{'xml' if form == 'tei' else form}"
    result = fslogic("convert", source, "--format", form, "-o", target, *more)
    assert result.exit_code == 0, result.stderr
    if form == "tei":
        assert_valid(target.read_text(encoding="utf-8"))
    return target


def counts(*arguments):
    return json.loads(fslogic("validate", *arguments, "--format", "json").stdout)["counts"]


def test_tei_to_fsl_and_back_loses_nothing(tmp_path):
    again = converted(tmp_path, converted(tmp_path, EXAMPLES / "tagset.xml", "fsl"), "tei")
    assert Reader().declarations([str(again)]) == Reader().declarations([str(EXAMPLES / "tagset.xml")])


@pytest.mark.parametrize("name", ["phonemes.fsl", "gpsg.fsl", "contradiction.fsl"])
def test_fsl_to_tei_means_the_same(tmp_path, name):
    assert fslogic("diff", EXAMPLES / name, converted(tmp_path, EXAMPLES / name, "tei", "--strict")).exit_code == 0


def test_p4_declarations_migrate(tmp_path, cases):
    old = cases / "files" / "p4.fsd"
    new = converted(tmp_path, old, "tei")
    for name in ("plain", "fancy"):
        assert fslogic("count", new, name).stdout == fslogic("count", old, name).stdout != ""
    result = fslogic("convert", old, "--format", "tei", "--strict")
    assert result.exit_code == 1
    assert "p4.fsd:15: warning: P5 has no units" in result.stderr


@pytest.mark.parametrize("name", ["corpus.xml", "linked.xml", "tokens.xml"])
def test_a_document_keeps_its_ids_and_its_verdicts(tmp_path, cases, name):
    source = cases / "files" / name
    again = converted(tmp_path, source, "tei")
    assert [entry.id for entry in Reader().entries(str(again))] == [entry.id for entry in Reader().entries(str(source))]
    assert counts(again) == counts(source)


def test_a_malformed_structure_is_reported_and_the_others_are_written(cases):
    result = fslogic("convert", cases / "files" / "library.xml")
    assert result.exit_code == 1
    assert "library.xml:18: error" in result.stderr
    assert len([parse(line) for line in result.stdout.splitlines()]) == 7


def test_declarations_settle_the_kind_of_a_bare_number(cases):
    assert (
        'symbol value="1"' in fslogic("convert", "t[per=1]", "--fsd", cases / "fsd/text.xml", "--format", "tei").stdout
    )


def test_one_structure_takes_its_declared_categories_along(tmp_path):
    (tmp_path / "t.fsl").write_text('type t required a @targetDatcat("urn:a"): x @datcat("urn:x")')
    written = fslogic("convert", "t[a=x]", "--fsd", tmp_path / "t.fsl", "--format", "tei").stdout
    assert '<f name="a" datcat="urn:a"><symbol value="x" datcat="urn:x"/></f>' in written


def test_declarations_on_standard_input():
    text = (EXAMPLES / "tagset.xml").read_bytes()
    done = subprocess.run([*COMMAND, "convert", "-"], input=text, capture_output=True, check=True, timeout=60)
    assert done.stdout.startswith(b"type noun\n")


def test_declarations_as_json():
    data = json.loads(fslogic("convert", EXAMPLES / "phonemes.fsl", "--format", "json").stdout)
    assert data["types"]["vowel"]["features"][-1]["defaults"] == [{"value": "-", "if": None}]
    assert data["types"]["vowel"]["rules"][0] == {"id": "low-is-back", "rule": "[height=low] -> [+back]"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["[a=x]", "--format", "fsl"], "this is a structure"),
        ([EXAMPLES / "tagset.xml", "--format", "latex"], "only declarations"),
        ([EXAMPLES / "tagset.xml", "--format", "smtlib"], "needs --type"),
        (["missing.xml"], "no such file"),
    ],
)
def test_refusals(arguments, words):
    result = fslogic("convert", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
