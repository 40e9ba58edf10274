"""Generated tables, rules and treebanks, beside a judge that tries every reading of every word."""

import itertools
import json
import os
import random

import pytest

import fslogic

VALUES = {"Case": ["Nom", "Acc", "Dat"], "Person": ["1", "2"], "Number[psor]": ["Sing", "Plur"], "Foreign": ["Yes"]}
COLUMNS = {"lemma": ["be", "go", "7", "_"], "deprel": ["obj", "root"]}
TAGS = ["NOUN", "VERB"]
SEEDS = range(12 * int(os.environ.get("FSLOGIC_EXAMPLES", 1)))


def some(chance, items, least=1):
    return chance.sample(items, chance.randint(least, len(items)))


def table(chance):
    return {tag: {name: some(chance, VALUES[name]) for name in some(chance, list(VALUES), 3)} for tag in TAGS}


def condition(chance, ranges):
    """By feature, the values that fit, with None for absence; and the text that says so."""
    fitting, parts = {}, []
    for name in chance.sample(list(ranges), chance.randint(1, 2)):
        values = [each for each in ranges[name] if each != "_"]
        value, kind = chance.choice(values), chance.randrange(4)
        word = f'"{value}"' if name in COLUMNS and chance.random() < 0.5 else value
        fitting[name] = [{None}, set(values), {value}, set(values) - {value}][kind]
        parts.append([f"~'{name}'", f"'{name}'", f"'{name}'={word}", f"'{name}'=~{word}"][kind])
    return fitting, f"[{', '.join(parts)}]"


def readings(word):
    names = list(word["features"])
    columns = {name: word[name] for name in COLUMNS if word[name] != "_"}
    return [dict(zip(names, row, strict=True)) | columns for row in itertools.product(*word["features"].values())]


def fits(reading, fitting):
    return all(reading.get(name) in values for name, values in fitting.items())


def is_valid(word, tables, rules):
    own, permitted = tables["aa"][word["tag"]], dict(tables[word["language"]][word["tag"]])
    permitted["Foreign"] = own.get("Foreign", [])
    if not all(set(values) <= set(permitted.get(name, ())) for name, values in word["features"].items()):
        return False
    mine = [(left, right) for tag, (left, _), (right, _) in rules if tag == word["tag"]]
    return any(all(fits(each, right) or not fits(each, left) for left, right in mine) for each in readings(word))


def write(folder, chance):
    tables = {"aa": table(chance), "bb": table(chance)}
    features = {
        language: {
            name: {"permitted": 1, "byupos": {tag: dict.fromkeys(own[tag].get(name, ()), 1) for tag in TAGS}}
            for name in VALUES
        }
        for language, own in tables.items()
    }
    (folder / "feats.json").write_text(json.dumps({"features": features}))
    rules = []
    for tag in chance.choices(TAGS, k=4):
        ranges = tables["aa"][tag] | COLUMNS
        rules.append((tag, condition(chance, ranges), condition(chance, ranges)))
    (folder / "rules.fsl").write_text("".join(f"add {tag}\n rule {a[1]} -> {b[1]}\n" for tag, a, b in rules))
    kinds = []
    for _ in range(30):
        tag = chance.choice(TAGS)
        pool = tables["aa"][tag] if chance.random() < 0.8 else VALUES
        bundle = {name: some(chance, pool[name]) for name in some(chance, list(pool), 0)}
        kinds.append({"tag": tag, "features": bundle, "language": chance.choice(["aa"] * 5 + ["bb"])})
    words = [each | {name: chance.choice(COLUMNS[name]) for name in COLUMNS} for each in chance.choices(kinds, k=150)]
    with open(folder / "aa_test.conllu", "w") as file:
        for word in words:
            feats = "|".join(f"{name}={','.join(values)}" for name, values in word["features"].items()) or "_"
            cells = [word["lemma"], word["tag"], "_", feats, "0", word["deprel"], "_", f"Lang={word['language']}"]
            print("1", "w", *cells, sep="\t", file=file)
    return tables, rules, dict(enumerate(words, 1))


@pytest.mark.parametrize("seed", SEEDS)
def test_verdicts_and_matches(seed, tmp_path):
    chance = random.Random(seed)
    tables, rules, words = write(tmp_path, chance)
    treebank = tmp_path / "aa_test.conllu"
    result = fslogic.load(tmp_path / "feats.json", tmp_path / "rules.fsl").validate_files(treebank)
    invalid = [line for line, word in words.items() if not is_valid(word, tables, rules)]
    assert [each.place.line for each in result.structures] == invalid
    assert result.counts["valid"] == len(words) - result.counts["invalid"] == len(words) - len(invalid)

    fitting, pattern = condition(chance, VALUES | COLUMNS)
    matching = [line for line, word in words.items() if all(fits(each, fitting) for each in readings(word))]
    assert [match.place.line for match in fslogic.find(pattern, treebank)] == matching

    if seed % 3 == 0:
        assert fslogic.infer(treebank).validate_files(treebank).counts["valid"] == len(words)
