"""Every input of `infer` is valid under its draft, also where pointers give a structure two types."""

import json
import os
import random

import pytest

from tests.cli.running import fslogic


def document(rng):
    ids = []

    def structure(depth):
        attributes = f' type="{rng.choice("pqrs")}"' if not depth or rng.random() < 0.8 else ""
        points = ids and rng.random() < 0.4
        attributes += f' {rng.choice(["sameAs", "copyOf"])}="#{rng.choice(ids)}"' if points else ""
        features = "".join(
            f'<f name="{name}">{value(name, depth)}</f>'
            for name in ("abns" if depth < 2 else "ab")
            if rng.random() < (0.1 if points else 0.5)
        )
        ids.append(f"i{len(ids)}")
        return f'<fs xml:id="{ids[-1]}"{attributes}>{features}</fs>'

    def value(name, depth):
        if name == "s":
            return f'<vColl org="list">{structure(depth + 1)}</vColl>'
        return structure(depth + 1) if name == "n" else f'<symbol value="{rng.choice("xxxy")}"/>'

    return "\n".join(['<div xmlns="http://www.tei-c.org/ns/1.0">', *[structure(0) for _ in range(4)], "</div>"])


@pytest.mark.parametrize("seed", range(40 * int(os.environ.get("FSLOGIC_EXAMPLES", "1"))))
def test_each_structure_that_is_not_left_out_is_valid(seed, tmp_path):
    corpus, draft = tmp_path / "corpus.xml", tmp_path / ("draft.xml" if seed % 2 else "draft.fsl")
    corpus.write_text(text := document(random.Random(seed)))
    done = fslogic("infer", corpus, "-o", draft)
    if done.exit_code == 2:
        assert "no value is" in done.stderr
        return
    report = json.loads(fslogic("validate", corpus, "--fsd", draft, "--format", "json").stdout)
    faulty = [each for each in report["structures"] if each["verdict"] != "valid"]
    assert bool(faulty) == (done.exit_code == 1), f"{text}\n{draft.read_text()}\n{report['findings']}"
    assert len(faulty) <= done.stderr.count("left out")


def test_a_type_that_only_pointers_give_is_a_base(cases):
    assert "type np: phrase" in fslogic("infer", cases / "documents" / "same-as.xml").stdout


def test_with_exact_the_two_types_are_one(cases, tmp_path):
    corpus = cases / "documents" / "same-as.xml"
    fslogic("infer", corpus, "--exact", "-o", tmp_path / "draft.fsl")
    assert fslogic("validate", corpus, "--fsd", tmp_path / "draft.fsl", "--strict").exit_code == 0
    assert fslogic("count", tmp_path / "draft.fsl", "phrase").stdout == "1\n"
