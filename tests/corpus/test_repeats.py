"""Repeats across files, verdicts that files with one header share, and the hints that lead out of a fault."""

import json
import random
from collections import Counter

import pytest

from fslogic.model.spelling import Vocabulary
from tests.bench.growth import TEI, wrong_values
from tests.cli.running import fslogic


def validated(*arguments):
    return json.loads(fslogic("validate", *arguments, "--format", "json").stdout)


def declared(name, values, more=""):
    return f'<fsDecl type="{name}" {more}><fDecl name="c"><vRange>{values}</vRange></fDecl></fsDecl>\n'


def document(path, types, structures):
    path.write_text(TEI.format(f"<fsdDecl>{types}</fsdDecl>", "\n".join(structures)))
    return path


def fs(name, value):
    return f'<fs type="{name}"><f name="c">{value}</f></fs>'


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_fault_under_many_headers_is_one_finding(tmp_path, jobs):
    for number in range(7):
        types = "\n" * number + declared("t", '<symbol value="noun"/>') * 2
        document(tmp_path / f"{number}.xml", types, [fs("t", '<symbol value="nuon"/>')])
    header, value = validated(tmp_path, "--jobs", jobs)["findings"]
    assert (header["count"], value["count"], value["hint"]) == (7, 7, "did you mean 'noun'?")
    assert [place["file"] for place in [value, *value["also"]]] == [str(tmp_path / f"{n}.xml") for n in range(4)]
    assert value["because"][0]["file"] == value["file"]


@pytest.mark.parametrize("seed", range(6))
def test_files_together_get_the_findings_that_they_get_alone(tmp_path, seed):
    chance = random.Random(seed)
    values = ["<string>a</string>", "<string>b</string>", '<symbol value="a"/>', "<string>1</string>"]
    ranges = [*values, "<string/>", f"<vColl>{values[0]}</vColl>", '<numeric value="1"/>']
    headers = [
        declared("t", chance.choice(ranges)) + declared("u", chance.choice(ranges), 'baseTypes="t"') for _ in range(3)
    ]
    files = [
        document(
            tmp_path / f"{number:02}.xml",
            "\n" * chance.randrange(3) + chance.choice(headers),
            [fs(chance.choice("tu"), chance.choice([*values, "a", "1", "z"])) for _ in range(8)],
        )
        for number in range(12)
    ]
    counts, places, structures = Counter(), {}, []
    for alone in map(validated, files):
        structures += alone["structures"]
        for finding in alone["findings"]:
            key = finding["message"], *[reason["text"] for reason in finding["because"]]
            counts[key] += finding["count"]
            places.setdefault(key, []).extend((each["file"], each["line"]) for each in [finding, *finding["also"]])
    together = validated(tmp_path, "--jobs", 1)
    assert together["structures"] == structures
    assert len(together["findings"]) == len(counts)
    for finding in together["findings"]:
        key = finding["message"], *[reason["text"] for reason in finding["because"]]
        assert finding["count"] == counts[key]
        assert [(each["file"], each["line"]) for each in [finding, *finding["also"]]] == places[key][:4]


def test_a_near_miss_is_worked_out_only_if_it_is_shown(tmp_path, monkeypatch):
    asked, hint = [], Vocabulary.hint
    monkeypatch.setattr(Vocabulary, "hint", lambda known, word: asked.append(word) or hint(known, word))
    findings = validated(*wrong_values(tmp_path, 30)[1:], "--max-findings", 2)["findings"]
    assert [finding["hint"] for finding in findings] == ["did you mean 'lemma0'?", "did you mean 'lemma1'?"]
    assert asked == ["lemme0", "lemme1"]


@pytest.mark.parametrize(
    ("subtype", "value", "inherited", "helps"),
    [
        ("optional c: red", "[c=red]", True, True),
        ("optional c: red", "[c=green]", True, False),
        ("optional c: red", "[c=blue]", False, False),
        ("optional d: red", "[c=red]", True, False),
        ("optional c: red|black", "[]", True, True),
        ("required c: blue", "[]", True, False),
    ],
)
def test_an_inherited_declaration_says_so(tmp_path, subtype, value, inherited, helps):
    fsd = tmp_path / "types.fsl"
    fsd.write_text(f"type t\n  required c: blue|black\ntype u: t\n  {subtype}\n")
    (finding,) = validated(f"u{value}", "--fsd", fsd)["findings"]
    assert finding["because"][0]["text"].startswith("inherited from t: ") == inherited
    assert ("--override-inherited" in (finding["hint"] or "")) == helps
    assert validated(f"u{value}", "--fsd", fsd, "--override-inherited")["counts"]["valid"] == helps


@pytest.mark.parametrize(
    ("written", "findings", "literal"), [("two words", 1, True), ("word", 1, True), ("#a #b", 2, False)]
)
def test_a_literal_in_fval(tmp_path, written, findings, literal):
    path = document(tmp_path / "a.xml", "", [f'<fs><f name="c" fVal="{written}"/></fs>'])
    found = [finding for finding in validated(path)["findings"] if finding["code"] == "bad-pointer"]
    assert len(found) == findings
    assert (f"<string>{written}</string>" in (found[0]["hint"] or "")) == literal


def test_a_warning_beside_the_results_is_shown_once_and_then_counted(tmp_path):
    for number in range(6):
        document(tmp_path / f"{number}.xml", "", ['<fs type="t" feats="#lost"/>', fs("t", "a")])
    lines = [line for line in fslogic("infer", tmp_path).stderr.splitlines() if "[bad-pointer]" in line]
    assert len(lines) == 2
    assert f"6 times in all; also at {tmp_path / '1.xml'}" in lines[1]


def test_check_groups_the_notes_on_a_reading_in_text_alone(tmp_path):
    path = document(tmp_path / "a.xml", "".join(declared(f"t{n}", "<string/>") for n in range(9)), [])
    text = fslogic("check", path).stdout
    assert text.count("[any-string]") == 4
    assert "and 6 more of this kind" in text
    assert fslogic("check", path, "--full").stdout.count("[any-string]") == 9
    assert len(json.loads(fslogic("check", path, "--format", "json").stdout)["findings"]) == 9


@pytest.mark.parametrize("need", ["optional", "required"])
def test_check_names_the_option_that_would_help(tmp_path, need):
    fsd = tmp_path / "types.fsl"
    fsd.write_text(f"type t\n  {need} c: blue\ntype u: t\n  optional c: red\n")
    assert "--override-inherited" in fslogic("check", fsd).stdout
    assert fslogic("check", fsd, "--override-inherited", "--strict").exit_code == 0
