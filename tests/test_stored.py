"""What each release wrote still opens. The files in `stored` are never changed; a new format gets a new folder."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import fslogic

RELEASES = sorted((Path(__file__).parent / "stored").iterdir())


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_structures(release):
    in_notation, in_tei = (list(fslogic.read(release / name)) for name in ("structures.txt", "structures.xml"))
    assert len(in_notation) == len(in_tei) == 3
    assert str(in_notation[0].features["case"]) == "nom|acc"
    for one, other in zip(in_notation, in_tei, strict=True):
        assert fslogic.subsumes(one, other)
        assert fslogic.subsumes(other, one)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_declarations(release):
    in_notation, in_tei = (fslogic.load(release / name) for name in ("system.fsl", "system.xml"))
    assert in_notation.types == ("agreement", "category", "tree", "clause")
    difference = in_notation.diff(in_tei)
    assert difference.same
    assert not difference.defaults


def unpickled(path):
    return pickle.loads(path.with_name(path.name + ".pickle").read_bytes())


@pytest.mark.parametrize("name", ["structures.txt", "structures.xml"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_pickled_descriptions(release, name):
    for old, new in zip(unpickled(release / name), fslogic.read(release / name), strict=True):
        assert str(old) == str(new)
        assert fslogic.subsumes(old, new)
        assert fslogic.subsumes(new, old)
        assert pickle.loads(pickle.dumps(old)) == old


@pytest.mark.parametrize("name", ["system.fsl", "system.xml"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_pickled_systems(release, name):
    system = pickle.loads(pickle.dumps(unpickled(release / name)))
    assert system.count("agreement") == 6
    assert str(system.extend("category[+n, -v, bar=2]").features["case"]) == "acc"
    assert system.prove("category", "[+inv] -> [past]").proved
    assert not [finding for finding in system.check().findings if finding.severity == "error"]
    assert system.diff(fslogic.load(release / name)).same


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_pickled_grammar(release):
    grammar = pickle.loads(pickle.dumps(unpickled(release / "grammar.tdl")))
    assert grammar.validate("Phrase[num=sg]").verdict == "valid"
    assert grammar.validate("phrase[num=sg, args=<[num=pl]>]").verdict == "invalid"
    assert grammar.prove("phrase", "[num=pl] -> [args=<[num=pl]>]").proved
    assert not grammar.check().findings


@pytest.mark.parametrize("again", [False, True])
@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_pickled_answers(release, again):
    answers = unpickled(release / "answers")
    if again:
        answers = pickle.loads(pickle.dumps(answers))
    assert {found.status for found in answers["check"].types.values()} == {"consistent"}
    assert answers["grammar"].types["phrase"].witness.type == "phrase"
    faulty = answers["faulty"]
    assert [found.status for found in faulty.types.values()] == ["inconsistent", "circular", "consistent"]
    assert faulty.findings[0].code == "inconsistent-type"
    assert "agreement" in faulty._repr_html_()
    assert (answers["judgement"].verdict, answers["judgement"].findings[0].path) == ("invalid", "n")
    assert answers["proof"].because
    assert answers["refutation"].counterexample.type == "category"
    assert answers["difference"].types["tag"].change == "added"
    assert "nuon" in answers["error"].message


@pytest.mark.parametrize("name", ["answers", "system.fsl"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_pickle_opens_before_anything_is_imported(release, name):
    program = "import pickle, sys; print(len(str(pickle.load(sys.stdin.buffer))) > 20)"
    pickled = (release / f"{name}.pickle").read_bytes()
    assert subprocess.check_output([sys.executable, "-c", program], input=pickled).strip() == b"True"


def test_a_pickled_result_holds_no_caches():
    assert b"Binder" not in pickle.dumps(fslogic.load(RELEASES[0] / "faulty.fsl").check())


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_json(release):
    data = json.loads((release / "structures.json").read_bytes())
    assert list(map(fslogic.from_json, data)) == list(fslogic.read(release / "structures.txt"))


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)
def test_tables_and_theories_of_trees(release):
    for row, written in zip(*(fslogic.read(release / f"structures.{end}") for end in ("csv", "txt")), strict=True):
        assert fslogic.subsumes(written, row)
    for trees in fslogic.load(release / "trees.fsl"), unpickled(release / "trees.fsl"):
        assert trees.validate("tree[+marked, -inner]").verdict != "valid"
        assert trees.prove("tree", "[+marked] -> @some(left|right, leaf[+marked])")
    assert unpickled(release / "grammar.tdl").check().instances.keys() == {"cat"}


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)
def test_pickled_answers_about_trees_and_corpora(release):
    answers = unpickled(release / "answers")
    assert answers["induction"].proved
    assert answers["validation"].counts["invalid"] == 1
    assert [match.structure.type for match in answers["matches"]] == ["noun"]
    assert not answers["each"].broken_by
