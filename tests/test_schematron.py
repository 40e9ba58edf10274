"""The Schematron schema against `validate`, on generated systems and corpora."""

import json
import os
import random
import re
from collections import defaultdict
from xml.sax.saxutils import escape, quoteattr

import pytest
from lxml import etree, isoschematron

from tests.cli.running import fslogic

TEI = 'xmlns="http://www.tei-c.org/ns/1.0"'
SEEDS = range(8 * int(os.environ.get("FSLOGIC_EXAMPLES", "1")))
ATOMS = ["x", "y", "z", '"x"', '"it\'s {so}"', "+", "-", "1", "2.5", "'1'"]
RANGES = [
    "x | y",
    "x | y | z",
    "+ | -",
    "1..3",
    "int(0..2) | x",
    "@string",
    '"x" | "it\'s {so}"',
    "~x",
    "_",
    "1/3..<2.5",
]
ELEMENTS = [
    *[f'<symbol value="{name}"/>' for name in ("x", "y", "z", "x", "y", "1")],
    *[f"<string>{text}</string>" for text in ("x", "it's {so}")],
    *[f'<binary value="{truth}"/>' for truth in ("true", "false", "1", "0")],
    *[f'<numeric value="{number}"/>' for number in ("1", "2", "2.5", "2.50", "0.3", "-1")],
]
TEXTS = ["x", "y", " z ", "1", "2.5", "true", "it's {so}", "w"]
OPEN = [
    "",
    "<default/>",
    '<vAlt><symbol value="x"/><symbol value="w"/></vAlt>',
    '<vNot><symbol value="w"/></vNot>',
    '<vLabel name="1"/>',
    '<vLabel name="1"><symbol value="x"/></vLabel>',
    '<numeric value="1" max="9"/>',
    '<numeric value="1/2"/>',
    '<numeric value="2.5" trunc="true"/>',
    '<symbol value=" x\u00a0"/>',
    '<symbol copyOf="#x"/>',
    '<vColl><symbol value="x"/></vColl>',
    '<vColl org="set"><symbol value="x"/><symbol value="w"/></vColl>',
    '<vMerge org="set"><symbol value="x"/></vMerge>',
    '<symbol value="x"/><symbol value="y"/>',
]


def flagged(folder, fsd, corpus, *options):
    """The role and the code of each failed assertion, by line."""
    done = fslogic("convert", fsd, "--format", "schematron", "-o", folder / "fsd.sch", *options)
    assert done.exit_code == 0, done.stderr
    schema = isoschematron.Schematron(etree.parse(folder / "fsd.sch"), store_report=True)
    document, found = etree.parse(corpus), defaultdict(set)
    schema.validate(document)
    for failed in schema.validation_report.iterfind(".//{*}failed-assert"):
        (element,) = document.xpath(failed.get("location"))
        found[element.sourceline].add((failed.get("role"), failed.findtext("{*}text").rpartition("[")[2].strip("]\n ")))
    return found


def condition(rng, flat, depth=0):
    def value(name):
        kind = rng.random()
        if name == "n":
            return rng.choice(["_", "@absent", "u[]", "~u[]", *[condition(rng, True, 1)] * 3])
        if name == "s":
            return rng.choice(["_", "@absent", "set(x)", "{x}", "x"])
        if kind < 0.3:
            return rng.choice(["_", "@absent"])
        return rng.choice(["{0}", "{0}", "~{0}", "{0}|{1}", "{0}|@absent"]).format(*rng.sample(ATOMS, 2))

    if not depth and rng.random() < 0.15:
        return "[a=#1, b=#1]" if flat else rng.choice(["[a=#1, b=#1]", "[a=#1, n=[a=#1]]", "[a=#1, b=~#1]", "u[]"])
    own = (
        f"[{', '.join(f'{name}={value(name)}' for name in rng.sample('abc' if flat else 'abcns', rng.randint(1, 2)))}]"
    )
    return own if depth or rng.random() < 0.8 else rng.choice([f"~{own}", f"{own} | {condition(rng, flat, 1)}"])


def system(rng, flat):
    def feature(name):
        line = f"  {rng.choice(['required', 'optional', 'optional'])} {name}: {(allowed := rng.choice(RANGES))}\n"
        return line + "    default x\n" * (not flat and allowed.startswith("x") and rng.random() < 0.6)

    def rules():
        arrows = [rng.choice(["->", "->", "<->"]) for _ in range(rng.randint(0, 2))]
        return "".join(f"  rule {condition(rng, flat)} {arrow} {condition(rng, flat)}\n" for arrow in arrows)

    text = f"type t\n{feature('a')}{feature('b')}{feature('c')}"
    if flat:
        return text + rules() + rules()
    text += (
        f"  optional n: {rng.choice(['t[]', 'u[]', 'u[] | v[] | x', 't[a=x]'])}\n  optional s: set of x | y\n{rules()}"
    )
    return (
        f"{text}type u: t\n{feature('d')}{rules()}type v: t\n{rng.choice([feature('a'), '  optional b: set of x'])}\n"
    )


def structure(rng, flat, depth=0):
    def content(name):
        if name == "n" and depth < 2 and rng.random() < 0.9:
            return structure(rng, flat, depth + 1)
        kind = rng.random()
        return rng.choice(OPEN if kind < 0.2 and not flat else list(map(escape, TEXTS)) if kind > 0.8 else ELEMENTS)

    names = [name for name in ("abc" if flat else "abcnns") if rng.random() < 0.5] + ["d"] * (rng.random() < 0.1)
    name = "t" if flat else rng.choice(["t", "t", "t", "u", "u", "v", None, "w" if rng.random() < 0.1 else "t"])
    attributes = (f" type={quoteattr(name)}" if name else "") + ' feats="#a"' * (not flat and rng.random() < 0.05)
    return f"<fs{attributes}>" + "".join(f'<f name="{each}">{content(each)}</f>' for each in names) + "</fs>"


def compared(folder, seed, flat, options=()):
    """For each structure: its text, its verdict, the codes that `validate` gives it, and what the schema says."""
    rng = random.Random(seed)
    fsd, corpus = folder / "fsd.fsl", folder / "corpus.xml"
    fsd.write_text(declared := system(rng, flat), encoding="utf-8")
    lines = [structure(rng, flat) for _ in range(120 if flat else 50)]
    library = '<fLib><f xml:id="a" name="a"><symbol xml:id="x" value="x"/></f></fLib>'
    corpus.write_text("\n".join([f"<div {TEI}>{library}", *lines, "</div>"]), encoding="utf-8")
    report = json.loads(fslogic("validate", corpus, "--fsd", fsd, "--format", "json", *options).stdout)
    found = flagged(folder, fsd, corpus, *options)
    # The report lists only the structures that are not valid.
    verdicts = {each["line"]: each["verdict"] for each in report["structures"]}
    assert len(lines) - len(verdicts) == report["counts"]["valid"] + report["counts"]["unchecked"]
    return [(f"{declared}\n{text}", verdicts.get(line, "valid"), found[line]) for line, text in enumerate(lines, 2)]


@pytest.mark.parametrize("seed", SEEDS)
def test_both_find_the_same_faulty_structures_where_all_is_written_out(seed, tmp_path):
    for text, verdict, said in compared(tmp_path, seed, flat=True):
        compares_bare_text = "#1" in text and re.search(r'<f name="[ab]">[^<]', text)
        assert bool(said) == (verdict != "valid") or (compares_bare_text and not said), text
        assert verdict == "invalid" or all(role == "warning" for role, _ in said), text


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_flagged_that_validate_accepts(seed, tmp_path):
    options = [(), ("--override-inherited",), ("--literal",), ("--type", "t"), ("--leaf-types",), ("--exclusive-alt",)]
    judged = compared(tmp_path, seed, flat=False, options=options[seed % len(options)])
    assert any(said for _, _, said in judged)
    for text, verdict, said in judged:
        assert verdict not in ("valid", "unchecked") or not said, text
        assert verdict != "completable" or all(role == "warning" for role, _ in said), text


def test_the_same_faults_on_the_same_lines_of_the_example(tmp_path, cases):
    fsd, corpus = (cases.parent.parent / "examples" / name for name in ("tagset.xml", "corpus.xml"))
    findings = json.loads(fslogic("validate", corpus, "--format", "json").stdout)["findings"]
    assert flagged(tmp_path, fsd, corpus) == {each["line"]: {(each["severity"], each["code"])} for each in findings}


def test_the_age_of_2021(tmp_path, real):
    corpus = real / "methal" / "methal-personography.xml"
    assert flagged(tmp_path, corpus, corpus) == {56982: {("error", "out-of-range")}}


def test_it_says_what_it_leaves_out(tmp_path):
    (tmp_path / "t.fsl").write_text("type t\n  optional s: list of x | y\n  rule [] -> [s=<x, y>]\n")
    done = fslogic("convert", tmp_path / "t.fsl", "--format", "schematron", "--strict")
    assert done.exit_code == 1
    assert "t.fsl:3:3: warning: the rule [] -> [s=<x, y>] is tested only in part" in done.stderr
    assert "<p>The rule [] -&gt; [s=&lt;x, y&gt;] is tested only in part" in done.stdout
    assert fslogic("convert", tmp_path / "t.fsl", "--format", "schematron", "--by-datcat").exit_code == 2


def test_a_grammar_is_refused_since_its_valid_structures_leave_features_out(tmp_path):
    (tmp_path / "g.tdl").write_text("num := *top*.\nagr := *top* & [ NUM num ].\n")
    done = fslogic("convert", tmp_path / "g.tdl", "--format", "schematron")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "cannot follow a TDL grammar" in done.stderr
