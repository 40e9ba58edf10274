"""CoNLL-U as an input, UD's feats.json as declarations, and `add`."""

import gzip
import io
import json
import pickle
import re
import subprocess
import sys

import pytest

import fslogic
from fslogic.queries.validate.verdicts import Validator
from tests.cli.running import fslogic as run
from tests.test_integrations import entry_of


def word(number, form, upos, feats="_", misc="_"):
    return f"{number}\t{form}\t{form}\t{upos}\t_\t{feats}\t0\troot\t_\t{misc}\n"


TEXT = "# sent_id = s1\n" + word(1, "cats", "NOUN", "Number=Plur") + word(2, "cat", "NOUN", "Number=Dual") + "\n"
TABLES = {
    "aa": {
        "Number": {"permitted": 1, "uvalues": ["Sing", "Plur"], "byupos": {"NOUN": {"Sing": 1, "Plur": 3, "Dual": 1}}},
        "Person": {"permitted": 1, "uvalues": ["1", "2", "3"], "byupos": {"VERB": {"1": 1, "2": 1, "3": 0}}},
        "Case": {"permitted": 0, "uvalues": ["Nom"], "byupos": {"NOUN": {"Nom": 1}}},
    },
    "bb": {"Number": {"permitted": 1, "uvalues": ["Dual"], "byupos": {"NOUN": {"Dual": 1}}}},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "feats.json").write_text(json.dumps({"features": TABLES}, indent=1))
    (tmp_path / "aa_x.conllu").write_text(TEXT)
    return tmp_path


def command(*arguments, text=None):
    return subprocess.run([sys.executable, "-m", "fslogic", *arguments], input=text, capture_output=True, text=True)


def adding(text):
    return fslogic.load("feats.json#aa", io.StringIO(text))


def test_a_finding_has_the_line_the_word_and_the_sentence():
    result = fslogic.load("feats.json#aa").validate_files("aa_x.conllu")
    (finding,) = result.findings
    assert (finding.code, finding.place.line) == ("out-of-range", 3)
    assert finding.because[-1].text == 'in word 2, "cat", of sentence s1'
    assert [each.id for each in result.structures] == ["s1/2"]


def test_each_file_of_a_folder_goes_by_its_own_language(folder):
    (folder / "bb_x.conllu.gz").write_bytes(gzip.compress(TEXT.encode()))
    result = pickle.loads(pickle.dumps(fslogic.load("feats.json"))).validate_files(".", jobs=2)
    assert [each.id for each in result.structures] == ["s1/2", "s1/1"]


def test_a_language_is_needed(folder):
    (folder / "mine.conllu").write_text(TEXT)
    system = fslogic.load("feats.json")
    assert system.validate_files("aa_x.conllu").counts["valid"] == 1
    for ask in (
        lambda: system.count("NOUN"),
        lambda: system.validate_files("mine.conllu"),
        lambda: system.validate_files("aa_x.conllu", "mine.conllu"),
    ):
        with pytest.raises(fslogic.InputError, match=r"feats\.json#en"):
            ask()
    with pytest.raises(fslogic.InputError, match="no table for the language 'zz'"):
        fslogic.load("feats.json#zz")


@pytest.mark.parametrize("text", ["[]", '{"features": {"aa": {"Case": 1}}}', '{"features": ', ""])
def test_other_json_is_refused(folder, text):
    (folder / "feats.json").write_text(text)
    with pytest.raises(fslogic.InputError, match="JSON"):
        fslogic.load("feats.json#aa")


def test_only_permitted_values_count():
    system = fslogic.load("feats.json#aa")
    assert [system.count(name) for name in ("NOUN", "VERB", "word")] == [3, 3, 21]


def test_standard_input_is_known_by_its_look():
    done = command("validate", "-", "--fsd", "feats.json#aa", text="# text = Video coding: basics\n" + TEXT)
    assert done.returncode == 1 and "1 valid, 1 invalid" in done.stdout + done.stderr


@pytest.mark.parametrize(
    "line",
    [
        "1 cats cat NOUN _ _ 0 root _ _\n",
        "1\tcats\n",
        word("x", "a", "NOUN"),
        word(1, "a", ""),
        *[word(1, "a", "NOUN", feats) for feats in ("Plur", "Number=", "Number=Sing,", "Number=Sing|Number=Plur")],
    ],
)
def test_a_malformed_line_is_a_finding_and_the_rest_is_judged(folder, line):
    (folder / "aa_x.conllu").write_text(line + TEXT)
    result = fslogic.load("feats.json").validate_files("aa_x.conllu")
    assert [(each.code, each.place.line) for each in result.findings] == [("malformed", 1), ("out-of-range", 4)]
    assert result.counts["valid"] == 1
    said = []
    assert len(list(fslogic.find("NOUN[]", "aa_x.conllu", on_finding=said.append))) == 2
    assert [each.code for each in said] == ["malformed"]


def test_no_default_is_filled_in(folder):
    (folder / "aa_x.conllu").write_text(word(1, "a", "NOUN"))
    system = fslogic.loads("type NOUN required Number: Sing | Plur default Sing")
    (finding,) = system.validate_files("aa_x.conllu").findings
    assert (finding.code, finding.severity) == ("missing-feature", "error")


def test_a_column_is_a_string_wherever_a_rule_names_it():
    system = fslogic.loads("type w rule [lemma=cats] -> [Number=Sing]\ntype NOUN: w optional Number: @symbol")
    assert [each.id for each in system.validate_files("aa_x.conllu").structures] == ["s1/1"]


def test_a_sentence_or_a_word_is_selected():
    assert fslogic.convert("aa_x.conllu#s1", "text") == "NOUN[Number=Plur]\nNOUN[Number=Dual]\n"
    assert list(map(str, fslogic.read("aa_x.conllu#s1/2"))) == ["NOUN[Number=Dual]"]
    with pytest.raises(fslogic.InputError, match="sent_id"):
        list(fslogic.read("aa_x.conllu#s2"))


def test_coverage_and_report(folder):
    (folder / "aa_x.conllu").write_text(TEXT + word(1, "b", "NOUN", "Number=Dual", misc="Lang=bb"))
    found = fslogic.load("feats.json").coverage("NOUN", "aa_x.conllu", only=["Number", "lemma"])
    assert (found.structures, found.invalid) == (1, 1)
    assert found.features["lemma"].attested == [(fslogic.parse('"cats"'), 1)]
    assert command("report", "feats.json", "aa_x.conllu", "-o", "page.html").returncode == 1
    assert "of sentence s1" in (folder / "page.html").read_text()


def test_add_narrows_a_feature_and_brings_new_ones():
    assert adding("add VERB required Person: 1 | 3").count("VERB") == 1
    assert adding("add NOUN optional Case: Nom rule [Case] -> [Number=Sing]").count("NOUN") == 4
    assert adding("add word rule [Number] -> [Number=Sing]").count("NOUN") == 2


def test_add_goes_over_any_declarations_in_any_order():
    base = fslogic.dumps(fslogic.loads("type t optional a: x | y"), "tei")
    assert fslogic.load(io.StringIO("add t rule [] -> [a]"), io.StringIO(base)).count("t") == 2
    text = "add v rule [] -> [a]\ntype t optional a: x | y rule [a] -> [a=x]\ntype u overrides t\nalias v = u"
    assert fslogic.loads(text).count("u") == 1
    with pytest.raises(fslogic.InputError, match="no type NUON to add to"):
        adding("add NUON rule [] -> [Number]").count("NOUN")


@pytest.mark.parametrize(("name", "line"), [("aa_x.conllu", word(1, "a", "NOUN")), ("lines.txt", "NOUN[]\n")])
def test_repeats_are_judged_once(folder, monkeypatch, name, line):
    (folder / name).write_text(line * 50)
    judged, judge = [], Validator.judge
    monkeypatch.setattr(Validator, "judge", lambda *given: judged.append(given) or judge(*given))
    assert fslogic.load("feats.json#aa").validate_files(name).counts["valid"] == 50
    assert len(judged) == 1


def test_english_pud_has_the_words_that_the_table_does_not_permit(real):
    """UD's validator asks of each value whether `byupos` counts it."""
    treebank, feats = real / "ud" / "en_pud-ud-test.conllu", real / "ud" / "feats.json"
    table, lines = json.loads(feats.read_text("utf-8"))["features"]["en"], []
    for number, line in enumerate(treebank.read_text("utf-8").split("\n"), 1):
        cells = line.split("\t")
        pairs = [item.split("=") for item in cells[5].split("|")] if len(cells) == 10 and cells[5] != "_" else []
        if not all(table[f]["byupos"].get(cells[3], {}).get(v) for f, values in pairs for v in values.split(",")):
            lines.append(number)
    assert len(lines) == 18
    assert [each.place.line for each in fslogic.load(feats).validate_files(treebank).structures] == lines


def test_the_hooks_take_a_treebank_and_its_rules(folder):
    (folder / "fslogic.toml").write_text('fsd = ["feats.json#aa", "rules.fsl"]')
    (folder / "rules.fsl").write_text("add NOUN rule [lemma=cats] -> [Number=Sing]")
    for hook, file, code, said in ("validate", "aa_x.conllu", 1, "2 invalid"), ("check", "rules.fsl", 0, "0 warnings"):
        entry, files = entry_of(hook)
        done = command(*entry, file)
        assert re.search(files, file) and done.returncode == code and said in done.stdout + done.stderr


def test_one_variant_has_to_obey_all_the_rules(folder):
    (folder / "aa_x.conllu").write_text(word(1, "a", "NOUN", "Number=Plur,Sing"))
    rules = "add NOUN optional Case: Nom rule [Number=Sing] -> [Case]"
    assert adding(rules).validate_files("aa_x.conllu")
    (finding,) = adding(rules + " rule [Number=Plur] -> [Case]").validate_files("aa_x.conllu").findings
    assert finding.message == "NOUN breaks one of these rules, whichever values are chosen for it"


def test_extend_reads_a_word_under_the_declarations(folder):
    (folder / "own.fsl").write_text("type NOUN optional Number: Plur required Case: Nom")
    assert "Case=Nom" in command("extend", "aa_x.conllu#s1/1", "--fsd", "own.fsl").stdout


def test_a_word_of_another_language_obeys_the_rules_and_they_do_not_widen_its_table(folder):
    words = [("NOUN", "Number=Dual"), ("NOUN", "_"), ("VERB", "Person=1"), ("VERB", "_")]
    (folder / "aa_x.conllu").write_text("".join(word(1, "a", *each, misc="Lang=bb") for each in words))
    result = adding("add NOUN rule [] -> [Number] add VERB rule [Person] -> [Person=1]").validate_files("aa_x.conllu")
    assert [each.place.line for each in result.structures] == [2, 3]


@pytest.mark.parametrize("above", ["", "add word required lemma: @string", "add NOUN optional lemma: @string"])
def test_bare_words_in_the_range_of_a_column_are_strings(folder, above):
    (folder / "aa_x.conllu").write_text("".join(word(1, form, "NOUN") for form in ("cat", "dog", "7")))
    result = adding(f"{above}\nadd NOUN optional lemma: cat | 7").validate_files("aa_x.conllu")
    assert [each.place.line for each in result.structures] == [2]


def test_validate_warns_of_slips_in_added_rules():
    system = adding("add VERB\nrule [Persn] -> [Person]\nrule [Person=4] -> [Person=1]")
    with pytest.warns(UserWarning, match="VERB/Persn is not declared"):
        found = system.validate_files("aa_x.conllu").findings
    warned = [(each.code, each.place.line) for each in found if each.severity == "warning"]
    assert warned == [("out-of-range", 3)]


@pytest.mark.parametrize("files", [("feats.json", "rules.fsl"), ("rules.fsl", "feats.json#aa")])
def test_commands_take_rules_beside_the_table(folder, files):
    (folder / "rules.fsl").write_text("add NOUN rule [] -> [Number=Sing]")
    assert "0 occurrences, and 2 in invalid" in run("coverage", *files, "NOUN", "aa_x.conllu").stdout
    assert "shows 2 errors" in run("report", *files, "aa_x.conllu", "-o", "page.html").stderr


def test_a_question_may_name_a_column():
    system = adding("add NOUN rule [lemma=cats] -> [Number=Plur]")
    assert not system.prove("VERB", "[lemma=be] -> [Person=1]")
    assert not system.prove("NOUN", "[form=cats] -> [Number=Plur]")
    assert system.prove("NOUN", "[form=cats, lemma=cats] -> [Number=Plur]")
    assert system.count("VERB", where="[lemma=be]") == system.count("VERB") == 3


def test_extend_and_describe_take_the_language_from_the_name_of_the_file():
    assert run("extend", "aa_x.conllu#s1/1", "--fsd", "feats.json").stdout.startswith("NOUN[Number=Plur")
    assert run("describe", "aa_x.conllu", "s1/1", "--fsd", "feats.json").stdout == "[Number=Plur]\n"


def test_the_functions_for_corpora_take_structures():
    cats, cat = fslogic.read("aa_x.conllu")
    assert fslogic.infer(cats, cat, exact=True).count("NOUN") == 2
    result = fslogic.load("feats.json#aa").validate_files(cats, cats, "aa_x.conllu", cat, jobs=2)
    assert (result.counts["valid"], result.counts["invalid"]) == (3, 2)
    (match,) = fslogic.find("[Number=Dual]", cats, cat)
    assert (match.structure, match.place.line) == (cat, 3)
    assert [
        each.place.line for each in fslogic.find("[a]", fslogic.Structure(), fslogic.Structure(None, {"a": 1}))
    ] == [2]


def test_what_a_word_lacks_may_describe_it(folder):
    (folder / "aa_x.conllu").write_text(TEXT.rstrip("\n") + "\n" + word(3, "fish", "NOUN"))
    assert str(fslogic.describe("aa_x.conllu", "s1/3").description) == "[~Number]"


def test_rules_among_the_inputs_are_not_ignored_in_silence(folder):
    (folder / "rules.fsl").write_text("add NOUN rule [] -> [Number]")
    assert "its rules test nothing" in run("validate", "aa_x.conllu", "rules.fsl", "--fsd", "feats.json").stdout
