import math
import pickle
import subprocess
import sys

import pytest

import fslogic


@pytest.fixture
def latin(cases):
    return fslogic.load(cases / "fsd" / "latin.xml")


def test_every_public_name_exists():
    assert [name for name in fslogic.__all__ if not hasattr(fslogic, name)] == []
    assert not hasattr(fslogic, "Schema")


def test_the_main_job(latin):
    noun = fslogic.parse("noun[case=~gen]")
    assert latin.check().types["noun"].status == "consistent"
    assert latin.validate(noun).verdict == "completable"
    assert str(latin.extend(noun)) == "noun[case=nom|dat|acc|abl, gender=n, number=sg|pl]"
    assert str(latin.extend(noun, defaults=False).features["gender"]) == "m|f|n"
    assert latin.count("noun", where=noun) == len(set(latin.enumerate("noun", where=noun))) == 24
    assert len(list(latin.enumerate("noun", limit=4))) == 4
    assert latin.count("noun", only=["case"]) == 5
    assert latin.sample("noun", 3, seed=1) == latin.sample("noun", 3, seed=1)


def test_none_and_false_mean_no(latin):
    assert fslogic.unify("[a=x]", "[a=y]") is None
    assert fslogic.subsumes("[a=x]", "[]") is False
    assert fslogic.complement("[]") is None
    assert latin.extend("noun[case=voc]") is None
    assert not latin.prove("noun", "[case=nom] -> [number=sg]")


def test_options_reach_the_queries(cases):
    both = "[r=[bath=2]|[bed=2]]", "[r=[bath=2, bed=2]]"
    assert fslogic.unify(*both) is not None
    assert fslogic.unify(*both, exclusive_alt=True) is None
    assert fslogic.load(cases / "fsd" / "family.xml", leaf_types=True).count("basic") == 28


def test_an_untyped_argument_is_read_as_the_other_ones_type(cases):
    text = fslogic.load(cases / "fsd" / "text.xml")
    assert str(text.unify("t[]", "[per=1]")) == "t[per='1']"


def test_an_infinite_count(cases):
    assert fslogic.load(cases / "fsd" / "recursive.xml").count("node") == math.inf


def test_diff(latin, cases):
    change = latin.diff(fslogic.load(cases / "fsd" / "latin-voc.xml")).types["noun"]
    assert (change.change, change.old_count, change.new_count) == ("more", 30, 36)


def test_descriptions_and_systems_can_be_pickled(latin):
    cyclic = fslogic.parse("[a=#1:[c=#1], n=1/3..2]")
    assert pickle.loads(pickle.dumps(cyclic)) == cyclic
    latin.check()
    assert pickle.loads(pickle.dumps(latin)).count("noun") == 30


def test_what_is_written_as_tei_reads_back(tmp_path):
    noun = fslogic.parse('noun[case=nom|acc, agr=[num=#1], num=#1, form="<&>"]')
    (tmp_path / "noun.xml").write_text(fslogic.to_tei(noun), encoding="utf-8")
    assert list(fslogic.read(tmp_path / "noun.xml")) == [noun]


@pytest.mark.parametrize(
    "ask",
    [
        lambda latin: latin.count("nuon"),
        lambda latin: latin.enumerate("nuon"),
        lambda latin: latin.count("noun", engine="quantum"),
        lambda latin: latin.extend(3),
        lambda latin: fslogic.parse("[a="),
        lambda latin: fslogic.load("no-such-file.xml"),
        lambda latin: list(fslogic.read("no-such-file.xml")),
    ],
)
def test_bad_input_raises_an_input_error(latin, ask):
    with pytest.raises(fslogic.InputError):
        ask(latin)


def test_faulty_declarations_can_only_be_checked(cases):
    looped = fslogic.load(cases / "files" / "loop.xml")
    assert "inheritance-cycle" in [finding.code for finding in looped.check().findings]
    with pytest.raises(fslogic.InputError) as refusal:
        looped.count("a")
    assert refusal.value.place.line == 2


def test_unknown_is_never_no(cases):
    hurried = fslogic.load(cases / "fsd" / "pigeons.xml", timeout=1e-9)
    assert hurried.check().types["crowded"].status == "unknown"
    with pytest.raises(fslogic.Undecided):
        hurried.extend("crowded[]")


def test_the_solver_is_imported_only_when_it_is_needed(cases):
    program = f"""
import sys, fslogic
latin = fslogic.load({str(cases / "fsd" / "latin.xml")!r})
assert fslogic.unify("[a=#1, b=#1]", "[a=x|y]") and fslogic.subsumes("[a=~x]", "[a=y]")
assert latin.validate("noun[case=voc]").verdict == "invalid"
assert latin.extend("noun[case=~gen]") and latin.unify("noun[]", "[case=~gen]")
assert "z3" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
