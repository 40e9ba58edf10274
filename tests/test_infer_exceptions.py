"""`infer` on generated corpora whose grammar and whose errors are known."""

import json
import random
import subprocess
import sys
from fractions import Fraction
from itertools import product
from math import comb, log

import pytest

import fslogic as api
from fslogic.corpus.infer.chance import Share, log_chance
from tests.cli.running import COMMAND, fslogic, on_terminal
from tests.p5 import assert_valid

CASES = ["Nom", "Acc", "Gen", "Dat", "Voc"]


def word(chance):
    """A word of a language with some rare forms, and a mark that any word may have. None of these is an error."""

    def pick(values, weights=None):
        return chance.choices(values, weights)[0]

    pos = pick(["NOUN", "VERB", "ADJ", "ADV"], [4, 3, 2, 1])
    features = {}
    form = pos == "VERB" and features.setdefault("VerbForm", pick(["Fin", "Inf", "Part"], [6, 2, 2]))
    if pos in ("NOUN", "ADJ") or form == "Part":
        features |= {"Case": pick(CASES, [40, 30, 20, 10, 0.5]), "Gender": pick(["Masc", "Fem"])}
    if pos != "ADV" and form != "Inf":
        features["Number"] = pick(["Sing", "Plur", "Dual"], [70, 30, 1])
    if form == "Fin":
        features |= {"Mood": pick(["Ind", "Imp"], [4, 1]), "Person": pick(["First", "Second", "Third"])}
        features |= {"Tense": pick(["Past", "Pres"])} if features["Mood"] == "Ind" else {"Person": "Second"}
    if pos in ("ADJ", "ADV"):
        features["Degree"] = pick(["Pos", "Cmp", "Sup"], [90, 9, 1])
    if chance.random() < 0.003:
        features["Typo"] = "Yes"
    return pos, features


def spoil(chance, pos, features):
    """The word with a feature lost, with one that it cannot have, or as an imperative of the wrong person."""
    if features.get("Mood") == "Imp":
        return pos, features | {"Person": "Third"}
    if chance.random() < 0.5:
        lost = chance.choice([name for name in features if name != "Typo"])
        return pos, {name: value for name, value in features.items() if name != lost}
    extra = [pair for pair in [("Case", "Acc"), ("Tense", "Past"), ("Degree", "Pos")] if pair[0] not in features]
    return pos, features | dict([chance.choice(extra)])


def corpus(seed, size=3000, errors=0):
    """The words, and the lines of those that are wrong."""
    chance = random.Random(seed)
    words = [word(chance) for _ in range(size)]
    planted = chance.sample(range(size), errors)
    for position in planted:
        words[position] = spoil(chance, *words[position])
    return words, {position + 2 for position in planted}


def write(folder, words, kind="conllu", name="corpus"):
    """Each word on a line, from the second on. Only a treebank has a type for each part of speech."""
    flat = [{"pos": pos, **features} for pos, features in words]
    if kind == "conllu":
        bundles = ["|".join(map("=".join, sorted(features.items()))) or "_" for _, features in words]
        lines = ["# sent_id = s"]
        lines += [f"{n + 1}\tw{n}\tw\t{words[n][0]}\t_\t{each}\t0\tdep\t_\t_" for n, each in enumerate(bundles)]
    elif kind == "csv":
        names = list(dict.fromkeys(name for row in flat for name in row))
        lines = [",".join(["id", "(type)", *names])]
        lines += [",".join([f"w{n}", "w", *[row.get(name, "") for name in names]]) for n, row in enumerate(flat)]
    elif kind == "xml":
        inner = ["".join(f'<f name="{name}">{value}</f>' for name, value in row.items()) for row in flat]
        lines = [
            '<TEI xmlns="http://www.tei-c.org/ns/1.0">',
            *[f'<fs type="w">{each}</fs>' for each in inner],
            "</TEI>",
        ]
    else:
        lines = ["", *[f"w[{', '.join(map('='.join, row.items()))}]" for row in flat]]
    path = folder / f"{name}.{kind}"
    path.write_text("\n".join(lines) + "\n")
    return path


def drafted(*inputs, **options):
    found = []
    system = api.infer(*inputs, on_finding=found.append, **options)
    return system, [finding for finding in found if finding.code == "exception"]


def rule_lines(text, lead="rule "):
    lines = [line.strip() for line in text.splitlines()]
    return [line.removeprefix(lead).split("  #")[0] for line in lines if line.startswith(lead)]


def text_file(folder, lines):
    path = folder / "corpus.txt"
    path.write_text("".join(f"{line}\n" for line in lines))
    return path


@pytest.mark.parametrize(("seed", "kind"), [*enumerate(["conllu", "csv", "xml", "txt"])])
def test_planted_errors_are_found_and_admitted_unless_tolerated(tmp_path, seed, kind):
    words, planted = corpus(seed, errors=12)
    path = write(tmp_path, words, kind)
    system, found = drafted(path)
    lines = [finding.place.line for finding in found]
    assert len(lines) == len(set(lines)) >= 11 and set(lines) <= planted
    assert api.loads(system.to_fsl()).validate_files(path).counts["valid"] == len(words)

    strict, again = drafted(path, tolerate=0.02)
    assert {finding.place.line for finding in again} == set(lines)
    assert "# rule" not in strict.to_fsl()
    judged = api.loads(strict.to_fsl()).validate_files(path, each=True).structures
    assert {each.place.line for each in judged if each.verdict != "valid"} == set(lines)


@pytest.mark.parametrize(("seed", "kind"), [*enumerate(["conllu", "csv", "xml"])])
def test_a_draft_from_half_accepts_nearly_all_of_the_other_half(tmp_path, seed, kind):
    words, _ = corpus(seed, 2000)
    system, found = drafted(write(tmp_path, words[:1000], kind))
    assert not found and len(rule_lines(system.to_fsl())) >= 4
    assert system.validate_files(write(tmp_path, words[1000:], kind, "rest")).counts["valid"] >= 990


@pytest.mark.parametrize("tolerate", [0, 0.02])
def test_no_rule_follows_from_the_others(tmp_path, tolerate):
    text = drafted(write(tmp_path, corpus(7, errors=8)[0], "txt"), tolerate=tolerate)[0].to_fsl()
    for line in text.splitlines(keepends=True):
        if rule := rule_lines(line) + rule_lines(line, "# rule "):
            others = text.replace(line, "")
            others = others.replace("# rule", "rule") if "# rule" in line else others
            assert api.loads(others).prove("w", rule[0]).counterexample is not None, rule


def test_features_drawn_independently_get_no_rule(tmp_path):
    for seed in range(4):
        chance = random.Random(seed)
        rows = [
            [f"f{n}={chance.choices('abcd', [20, 8, 3, 1])[0]}" for n in range(12) if chance.random() < 0.8]
            for _ in range(200)
        ]
        system, found = drafted(text_file(tmp_path, [f"t[{', '.join(row)}]" for row in rows]))
        assert not found and "rule" not in system.to_fsl()


@pytest.mark.parametrize(
    "label",
    [
        lambda n: f"v='{n // 40}'",
        lambda n: f"v=v{n // 12 * 7 % 40}",
        lambda n: f"at='{n // 100}:{n % 100 // 20}'",
        lambda n: f'text="word {n}"',
        lambda n: f"speakerName={'abcd'[n // 120]}",
    ],
)
def test_features_that_number_or_name_get_no_rule(tmp_path, label):
    lines = [f"t[pos=noun, case=nom, {label(n)}]" if n < 240 else f"t[pos=verb, {label(n)}]" for n in range(480)]
    system, found = drafted(text_file(tmp_path, [*lines, *["t[pos=adv]"] * 50]))
    assert (rule_lines(system.to_fsl()), found) == (["[pos=noun] <-> [case]"], [])


def test_numbered_categories_of_grammar_get_rules(tmp_path):
    lines = [f"t[class='{n}', number={'sg' if n % 2 else 'pl'}]" for n in [7, 2, 9, 1, 10, 5, 8, 3, 6, 4]] * 30
    assert len(rule_lines(drafted(text_file(tmp_path, lines))[0].to_fsl())) == 2


GOOD = ["t[pos=noun, case=nom]"] * 300 + ["t[pos=verb, mood=ind]"] * 99 + ["t[pos=adv]"] * 200


def test_the_strongest_evidence_comes_first_and_repeats_are_each_reported(tmp_path):
    path = text_file(tmp_path, ["t[pos=verb]", *GOOD, "t[pos=noun]", "t[pos=noun]"])
    result = fslogic("infer", path)
    noun = "warning: t has [~case], against the rule [pos=noun] -> [case], which 300 of 302 obey [exception]"
    assert result.exit_code == 0
    assert result.stderr.splitlines() == [
        f"{path}:601: {noun}",
        f"{path}:602: {noun}",
        f"{path}:1: warning: t has [~mood], against the rule [pos=verb] -> [mood], which 99 of 100 obey [exception]",
        "note: 3 exceptions. 2 rules are comments in the draft, which --tolerate 0.01 would put in force",
    ]
    assert "  # rule [pos=verb] -> [mood]  # support: 100 of 602, broken by 1\n" in result.stdout
    assert fslogic("infer", path, "--ignore", "exception").stderr == ""
    tei = fslogic("infer", path, "--format", "tei").stdout
    assert_valid(tei)
    assert "<!-- rule [pos=verb] -> [mood]; support: 100 of 602, broken by 1 -->" in tei
    assert rule_lines(fslogic("infer", path, "--tolerate", "0.7%").stdout, "# rule ") == ["[pos=verb] -> [mood]"]
    assert rule_lines(fslogic("infer", path, "--tolerate", "0.01").stdout, "# rule ") == []
    data = json.loads(fslogic("infer", path, "--tolerate", "0.007", "--format", "json").stdout)
    assert data["types"]["t"]["suggestions"] == [
        {"id": None, "rule": "[pos=verb] -> [mood]", "support": 100, "broken": 1}
    ]
    assert [each["line"] for each in data["findings"]] == [601, 602, 1]


def test_a_large_share_can_be_tolerated(tmp_path):
    path = text_file(tmp_path, [*GOOD, *["t[pos=noun]"] * 50])
    assert not drafted(path)[1]
    system, found = drafted(path, tolerate=0.15)
    assert len(found) == system.validate_files(path).counts["completable"] == 50


def test_one_bad_structure_does_not_widen_a_rule(tmp_path):
    lines = ["t[mood=imp, person=second]"] * 200 + [
        f"t[mood=ind, person={p}]" for p in ("first", "second", "third")
    ] * 99
    text = drafted(text_file(tmp_path, [*lines, "t[mood=imp, person=third]"]))[0].to_fsl()
    assert rule_lines(text, "# rule ") == ["[mood=imp] -> [person=second]"]
    assert not [rule for rule in rule_lines(text) if rule.startswith("[mood=imp]")]


def test_a_small_class_is_no_exception(tmp_path):
    lines = ["t[pos=noun, number=sg]", "t[pos=verb, number=pl]"] * 500 + ["t[pos=interjection]"] * 10
    system, found = drafted(text_file(tmp_path, [*lines, "t[pos=noun]"]))
    assert [finding.place.line for finding in found] == [1011]
    assert system.validate("t[pos=interjection, number=sg]").verdict == "invalid"


def test_a_structure_with_a_reading_that_obeys_is_no_exception(tmp_path):
    path = text_file(tmp_path, [*GOOD, "t[pos=noun|adv]", "t[pos=noun]"])
    system, found = drafted(path)
    assert [finding.place.line for finding in found] == [601]
    assert system.validate_files(path).counts["valid"] == 601


def test_nested_structures_give_one_finding_at_the_part(tmp_path):
    lines = [f"s[a={each}, b={each}]" for each in GOOD] + ["s[a=t[pos=verb],\n  b=t[pos=noun]]"]
    [finding] = drafted(text_file(tmp_path, lines))[1]
    assert (finding.place.line, finding.type, finding.path) == (601, "t", "case")
    assert [(each.place.line, each.text[:20]) for each in finding.because] == [(600, "also, t has [~mood],")]


def test_words_and_rows_are_named_even_from_standard_input(tmp_path):
    words = [("NOUN", {"Case": "Nom"})] * 10_500 + [("VERB", {})] * 100
    words[3] = words[10_400] = ("NOUN", {})
    assert [each.because[0].text for each in drafted(write(tmp_path, words[:200] + words[-100:], "csv"))[1]] == [
        "in the row w3"
    ]
    text = write(tmp_path, words).read_text()
    done = subprocess.run([*COMMAND, "infer", "-"], input=text, capture_output=True, text=True, check=True)
    assert 'in word 4, "w3", of sentence s' in done.stderr and 'in word 10401, "w10400"' in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a terminal")
def test_a_terminal_gets_no_flood(tmp_path):
    path = text_file(tmp_path, [*GOOD * 10, *["t[pos=noun]"] * 30, "t[pos=verb]"])
    shown = on_terminal("infer", path)
    assert shown.count("[exception]") == 3 and "31 exceptions, of which 3 are shown; --full" in shown
    assert on_terminal("infer", path, "--full").count("[exception]") == 31


@pytest.mark.parametrize("options", [["2"], ["-0.1"], ["nan"], ["many"], ["%"], ["0.01", "--exact"]])
def test_what_cannot_be_tolerated(options):
    result = fslogic("infer", "t[a=x]", "--tolerate", *options)
    assert (result.exit_code, result.stdout) == (2, "") and "tolerate" in result.stderr


def test_the_chance_is_a_close_bound_on_fishers():
    for total, marked, drawn, few in product([40, 400], [10, 25], [12, 30], [0, 1, 2]):
        if few * total < marked * drawn / 2 and drawn - few <= total - marked:
            ways = sum(comb(marked, k) * comb(total - marked, drawn - k) for k in range(few + 1))
            exact = log(Fraction(ways, comb(total, drawn)))
            assert exact - 1e-9 <= log_chance(Share(few, drawn), Share(marked, total)) <= exact + 0.2
