"""The command `validate` on files."""

import gzip
import json
import re
import subprocess

import pytest

from fslogic.corpus.reading import Corpus
from fslogic.corpus.validate import validate
from fslogic.queries.validate.faults import Inspection
from tests.cli.running import COMMAND, fslogic
from tests.corpus import document, noun


def report(*arguments):
    result = fslogic("validate", *arguments, "--fsd", "tagset.fsl", "--format", "json")
    return result.exit_code, json.loads(result.stdout)


def test_repeats_are_one_entry_with_the_first_places(folder):
    (folder / "a.xml").write_text(document(*[noun("gne", lemma=f"w{n}") for n in range(10_000)], noun("x")))
    result = fslogic("validate", "a.xml", "--fsd", "tagset.fsl", "--stats")
    assert result.exit_code == 1
    assert result.stdout.splitlines() == [
        "a.xml:2: error: noun/case is 'gne', which is outside its range [out-of-range]",
        "  tagset.fsl:3:3: note: case is declared as nom|gen|dat, and is obligatory",
        "  note: 10,000 times in all; also at a.xml:3, a.xml:4, a.xml:5, ...",
        "  hint: did you mean 'gen'?",
        "a.xml:10002: error: noun/case is 'x', which is outside its range [out-of-range]",
        "  tagset.fsl:3:3: note: case is declared as nom|gen|dat, and is obligatory",
        "10,001 structures: 10,001 invalid",
    ]
    assert 0 < int(re.search(r"unifier ([\d,]+), z3 0", result.stderr)[1]) < 10


def test_a_limit_keeps_errors_before_warnings(folder):
    (folder / "a.xml").write_text(document(noun(None), noun("x"), noun("y"), noun("y")))
    _, found = report("a.xml", "--max-findings", "1")
    assert [(each["code"], each["line"]) for each in found["findings"]] == [("out-of-range", 3)]
    assert found["omitted"] == 3
    assert [(each["line"], each["verdict"]) for each in found["structures"][:2]] == [(2, "completable"), (3, "invalid")]


def test_ignoring_a_code_changes_no_verdict(folder):
    (folder / "a.xml").write_text(document(noun(None), noun("x"), '<w ana="#nowhere"/>'))
    code, found = report("a.xml", "--ignore", "out-of-range,bad-pointer")
    assert (code, [each["code"] for each in found["findings"]]) == (1, ["missing-feature"])
    assert found["counts"]["invalid"] == 1


def test_exit_codes(folder):
    (folder / "dangling.xml").write_text(document(noun("nom"), '<w ana="#nowhere"/>'))
    assert report("dangling.xml")[0] == 1
    assert report("dangling.xml", "--ignore", "bad-pointer")[0] == 0
    for text in "noun[]", "[case=nom]":
        assert (report(text)[0], report(text, "--strict")[0]) == (0, 1)
    assert fslogic("validate", "[]", "--fsd", "tagset.fsl", "--type", "nuon").exit_code == 2


def test_folders_gzip_and_unreadable_files(folder):
    (folder / "texts" / "more").mkdir(parents=True)
    (folder / "texts" / "a.xml").write_text(document(noun("nom"), noun("gen"))[:-12])
    (folder / "texts" / "more" / "b.xml.gz").write_bytes(gzip.compress(document(noun("x")).encode()))
    code, found = report("texts", "absent.xml")
    assert (code, found["counts"]["valid"], found["counts"]["invalid"]) == (2, 2, 1)
    assert [each["file"] for each in found["unreadable"]] == ["texts/a.xml", "absent.xml"]


def test_standard_input_with_a_forward_pointer(folder):
    text = document('<fs type="noun" feats="#G"/>', '<fLib><f xml:id="G" name="case"><symbol value="gen"/></f></fLib>')
    command = [*COMMAND, "validate", "-", "--fsd", "tagset.fsl"]
    result = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    assert (result.stdout, result.stderr) == ("1 structure: 1 valid\n", "")


def test_a_fault_in_the_declarations_counts_once(folder):
    (folder / "tagset.fsl").write_text("type noun: word\ntype word: noun\n")
    for name in "ab":
        (folder / f"{name}.xml").write_text(document('<fs type="noun"/>'))
    code, found = report("a.xml", "b.xml")
    assert (code, [(each["code"], each["count"]) for each in found["findings"]]) == (1, [("inheritance-cycle", 1)])


def test_a_text_description_is_judged_where_its_type_is_declared(folder):
    header = '<profileDesc><textDesc><channel mode="x"/></textDesc></profileDesc>'
    (folder / "a.xml").write_text(document(header=header))
    assert sum(report("a.xml")[1]["counts"].values()) == 0
    (folder / "tagset.fsl").write_text("type textDesc\n required channel: [mode=w|s]")
    assert [each["code"] for each in report("a.xml")[1]["findings"]] == ["out-of-range"]


@pytest.mark.parametrize(
    ("last", "codes"),
    [("", []), ('<f name="other"/>', ["undeclared-feature"]), ('<f name="next" fVal="#none"/>', ["bad-pointer"])],
)
def test_entries_that_share_a_long_tail_do_not_each_go_through_it(folder, monkeypatch, last, codes):
    (folder / "tagset.fsl").write_text("type link\n optional next: link[]\n rule [next=[~next]] -> [next]")
    links = [f'<fs xml:id="s{n}" type="link"><f name="next" fVal="#s{n + 1}"/></fs>' for n in range(400)]
    (folder / "a.xml").write_text(document(*links, f'<fs xml:id="s400" type="link">{last}</fs>'))

    visits, visit = [], Inspection._faults
    monkeypatch.setattr(Inspection, "_faults", lambda *arguments: visits.append(1) or visit(*arguments))
    found = report("a.xml")[1]
    assert found["counts"]["invalid" if codes else "valid"] == 401
    assert [each["code"] for each in found["findings"]] == codes * 401
    assert [each["path"].count("/") for each in found["findings"]] == list(range(400, -1, -1)) * len(codes)
    assert len(visits) < 2000


def test_real_corpora(real):
    methal = validate(Corpus([str(real / "methal" / "methal-personography.xml")]))
    assert (methal.counts["valid"], [each.place.line for each in methal.findings]) == (2385, [56982])
    korap = validate(Corpus([str(real / "korap" / "morpho.xml")]))
    assert (korap.counts["unchecked"], [each.count for each in korap.findings]) == (9487, [1061])


def ring(folder, *cases):
    link = '<fs xml:id="s{}" type="t"><f name="case">{}</f><f name="next" fVal="#s{}"/></fs>\n'
    entries = [link.format(n, case, (n + 1) % len(cases)) for n, case in enumerate(cases)]
    (folder / "ring.xml").write_text(f"<fvLib>{''.join(entries)}</fvLib>")
    (folder / "tagset.fsl").write_text("type t\n  required case: nom | gen\n  optional next: t[]")
    return report("ring.xml")[1]["counts"]


def test_a_ring_of_entries_is_judged_once(folder):
    assert ring(folder, *["nom", "gen"] * 500)["valid"] == 1000
    assert "unifier 1, z3 0," in fslogic("validate", "ring.xml", "--fsd", "tagset.fsl", "--stats").stderr


def test_a_fault_in_a_ring_is_one_of_each_entry(folder):
    assert ring(folder, "nom", "gen", "dat", "nom")["invalid"] == 4
