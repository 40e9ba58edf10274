"""`validate` under a `feats.json` and 20 rules, and `infer`, on a million words, beside the `conllu` package's parse.

Each run is a process of its own, so start-up is counted and peak memory is known.
"""

import json
import os
import random
import tempfile
from pathlib import Path

from tests.bench import Figure
from tests.bench.corpus import measure

WORDS = int(os.environ.get("FSLOGIC_BENCH_WORDS", 1_000_000))
#: How many wrong words are added for `infer` to find.
EXCEPTIONS = WORDS // 10_000

VALUES = {
    "Case": ["Nom", "Gen", "Dat", "Acc", "Voc", "Loc", "Ins"],
    "Degree": ["Pos", "Cmp", "Sup"],
    "Gender": ["Masc", "Fem", "Neut"],
    "Mood": ["Ind", "Imp", "Cnd"],
    "Number": ["Sing", "Plur", "Dual"],
    "Person": ["1", "2", "3"],
    "Polarity": ["Pos", "Neg"],
    "Tense": ["Past", "Pres", "Fut"],
}
INFLECTIONS = {
    "NOUN": ["Case", "Gender", "Number"],
    "ADJ": ["Case", "Degree", "Gender", "Number", "Polarity"],
    "VERB": ["Mood", "Number", "Person", "Polarity", "Tense"],
    "PRON": ["Case", "Gender", "Number", "Person"],
    "ADP": ["Case"],
    "PUNCT": [],
}
#: Two of them name a column, so that the words of their types differ by more than their bundles.
RULES = [
    *[(upos, f"[] -> [{name}]") for upos, names in INFLECTIONS.items() for name in names],
    ("NOUN", '[lemma="lemma0"] -> [Gender=Fem]'),
    ("VERB", '[deprel="aux"] -> [Mood=Ind]'),
]
PARSE = "import conllu, sys; print(sum(map(len, conllu.parse_incr(open(sys.argv[1], encoding='utf-8')))))"


def write_table(path):
    """As many languages as UD has, all alike."""
    table = {
        name: {
            "permitted": 1,
            "uvalues": values,
            "byupos": {upos: dict.fromkeys(values, 1) for upos, names in INFLECTIONS.items() if name in names},
        }
        for name, values in VALUES.items()
    }
    path.write_text(json.dumps({"features": {"xx": table} | {f"l{number}": table for number in range(285)}}))


def write_treebank(path, words=WORDS):
    """Sentences of 20 words, with 50,000 lemmas. One gender in twenty is ambiguous."""
    chance = random.Random(1)
    with open(path, "w", encoding="utf-8") as file:
        for sentence in range(words // 20):
            file.write(f"# sent_id = s{sentence}\n")
            for number in range(1, 21):
                upos, lemma = chance.choice(list(INFLECTIONS)), f"lemma{chance.randrange(1, 50_000)}"
                bundle = {name: chance.choice(VALUES[name]) for name in INFLECTIONS[upos]}
                if "Gender" in bundle and chance.random() < 0.05:
                    bundle["Gender"] = "Fem,Neut"
                feats = "|".join(map("=".join, bundle.items())) or "_"
                file.write(f"{number}\t{lemma}s\t{lemma}\t{upos}\t_\t{feats}\t{number - 1}\tdep\t_\t_\n")
            file.write("\n")


def run():
    with tempfile.TemporaryDirectory() as scratch:
        table, rules, treebank = (Path(scratch, name) for name in ("feats.json", "rules.fsl", "xx_bench.conllu"))
        write_table(table)
        write_treebank(treebank)
        rules.write_text("".join(f"add {upos}\n  rule {rule}\n" for upos, rule in RULES))
        ours = measure("-m", "fslogic", "validate", treebank, "--fsd", table, "--fsd", rules, "--format", "json")
        peer = measure("-c", PARSE, treebank)
        assert json.loads(ours.output)["counts"]["valid"] == int(peer.output) == WORDS
        yield Figure(f"validate {WORDS:,} words under {len(RULES)} rules", str(ours), f"`conllu.parse_incr` {peer}")

        with open(treebank, "a", encoding="utf-8") as file:
            file.write("1\tlana\tlan\tVERB\t_\tCase=Nom\t0\troot\t_\t_\n\n" * EXCEPTIONS)
        ours = measure("-m", "fslogic", "infer", treebank, "--format", "json")
        assert len(json.loads(ours.output)["findings"]) == EXCEPTIONS
        yield Figure(f"infer from {WORDS:,} words", str(ours), f"`conllu.parse_incr` {peer}")
