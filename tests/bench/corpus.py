"""Validating a corpus, beside bare parsing and beside Schematron with the same rules.

Each run is a process of its own, so start-up is counted and peak memory is known.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.bench import Figure

MB = 10**6
#: Set it to 0 to leave out the large file.
LARGE = int(os.environ.get("FSLOGIC_BENCH_MB", 500))

RANGES = {
    "pos": ["noun", "verb", "adjective", "pronoun", "article", "adverb"],
    "case": ["nom", "gen", "dat", "acc"],
    "number": ["sg", "pl"],
    "gender": ["m", "f", "n"],
    "person": ["first", "second", "third"],
    "tense": ["present", "past"],
    "mood": ["indicative", "subjunctive", "imperative"],
    "degree": ["positive", "comparative", "superlative"],
}
INFLECTIONS = {
    "noun": ["case", "number", "gender"],
    "verb": ["number", "person", "tense", "mood"],
    "adjective": ["case", "number", "gender", "degree"],
    "pronoun": ["case", "number", "gender", "person"],
    "article": ["case", "number", "gender"],
    "adverb": ["degree"],
}
#: Twenty rules: a part of speech needs a feature, or rules it out.
RULES = [(pos, name, True) for pos, names in INFLECTIONS.items() for name in names] + [("adverb", "case", False)]

ITERPARSE = """
import sys
from lxml import etree
for _, element in etree.iterparse(sys.argv[1], collect_ids=False):
    element.clear()
"""
SCHEMATRON = """
import sys
from lxml import etree, isoschematron
sys.exit(not isoschematron.Schematron(etree.parse(sys.argv[2])).validate(etree.parse(sys.argv[1])))
"""


def declarations():
    lines = ["type word", "  required lemma: @string"]
    lines += [f"  {'required' if name == 'pos' else 'optional'} {name}: {'|'.join(RANGES[name])}" for name in RANGES]
    lines += [f"  rule [pos={pos}] -> [{'' if needed else '~'}{name}]" for pos, name, needed in RULES]
    return "\n".join(lines) + "\n"


def schematron():
    tests = ["t:f[@name='lemma']/t:string", "t:f[@name='pos']"]
    for name, values in RANGES.items():
        tests.append(f"not(t:f[@name='{name}']/t:symbol[not({' or '.join(f'@value={v!r}' for v in values)})])")
    for pos, name, needed in RULES:
        tests.append(f"not(t:f[@name='pos']/t:symbol/@value='{pos}') or {'' if needed else 'not'}(t:f[@name='{name}'])")
    asserts = "".join(f'<assert test="{test}">broken</assert>' for test in tests)
    return (
        '<schema xmlns="http://purl.oclc.org/dsdl/schematron"><ns prefix="t" uri="http://www.tei-c.org/ns/1.0"/>'
        f'<pattern><rule context="t:fs">{asserts}</rule></pattern></schema>'
    )


def write_corpus(path, size, seed=0):
    """Words, each with an id and a structure that has a lemma of its own. Gives their number."""
    choose, written, number = random.Random(seed).choice, 0, 0
    with open(path, "w", encoding="utf-8") as file:
        file.write('<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader/><text><body><p>\n')
        while written < size:
            number += 1
            pos = choose(RANGES["pos"])
            values = {"pos": pos} | {name: choose(RANGES[name]) for name in INFLECTIONS[pos]}
            features = "".join(f'<f name="{name}"><symbol value="{value}"/></f>' for name, value in values.items())
            lemma = f'<f name="lemma"><string>lemma{seed}x{number}</string></f>'
            written += file.write(f'<w xml:id="w{number}">word{number}<fs type="word">{lemma}{features}</fs></w>\n')
        file.write("</p></body></text></TEI>\n")
    return number


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float
    output: str

    def __str__(self):
        return f"{self.cpu:.1f} s, {self.megabytes:.0f} MB"


def measure(*arguments):
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, output
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, peak / MB, output)


def validate(path, fsd, structures, jobs=1):
    cost = measure("-m", "fslogic", "validate", path, "--fsd", fsd, "--strict", "--jobs", jobs, "--format", "json")
    assert json.loads(cost.output)["counts"]["valid"] == structures
    return cost


def run():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        fsd, rules, corpus = folder / "tagset.fsl", folder / "rules.sch", folder / "corpus.xml"
        fsd.write_text(declarations())
        rules.write_text(schematron())

        number = write_corpus(corpus, 50 * MB)
        small, bare = validate(corpus, fsd, number), measure("-c", ITERPARSE, corpus)
        yield Figure(
            f"validate 50 MB: {number:,} structures, each with its own lemma",
            f"{small}; {small.cpu / bare.cpu:.1f} times `iterparse`",
            f"`iterparse` {bare}; Schematron {measure('-c', SCHEMATRON, corpus, rules)}",
        )
        if LARGE:
            large = validate(corpus, fsd, write_corpus(corpus, LARGE * MB))
            ours = f"{large}; {large.cpu / small.cpu:.1f} times as long"
            yield Figure(f"the same at {LARGE} MB", ours)
        corpus.unlink()

        (folder / "texts").mkdir()
        number = sum(write_corpus(folder / "texts" / f"{seed}.xml", MB, seed) for seed in range(200))
        one, two = (validate(folder / "texts", fsd, number, jobs) for jobs in (1, 2))
        ours = f"{two.wall:.1f} s by the clock; {one.wall / two.wall:.2f} times as fast"
        yield Figure("200 files of 1 MB in two processes", ours, f"one process {one.wall:.1f} s")
