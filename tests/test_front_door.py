"""A command and its function give the same answer."""

import json
import pickle
import warnings
from pathlib import Path

import pytest
from lxml import etree

import fslogic
from tests.cli.running import fslogic as command

EXAMPLES = Path(__file__).parent.parent / "examples"
TAGSET, CORPUS, GPSG, GRAMMAR = (
    str(EXAMPLES / name) for name in ("tagset.xml", "corpus.xml", "gpsg.fsl", "grammar.tdl")
)
FSD = "--fsd", TAGSET

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def system():
    return fslogic.load(TAGSET)


def answer(*arguments):
    return json.loads(command(*arguments, "--format", "json").stdout)


def lines(values):
    return "".join(f"{value}\n" for value in values)


SAME_TEXT = [
    (["count", TAGSET, "noun", "--cross-check"], lambda s: lines([s.count("noun", cross_check=True)])),
    (
        ["enumerate", TAGSET, "noun", "--where", "[case=dative]", "--where", "[number=plural]"],
        lambda s: lines(s.enumerate("noun", where=["[case=dative]", {"number": "plural"}])),
    ),
    (
        ["enumerate", TAGSET, "noun", "--format", "tei", "--library"],
        lambda s: fslogic.dumps(s.enumerate("noun"), "tei", library=True),
    ),
    (["sample", TAGSET, "verb", "-n3", "--format", "latex"], lambda s: fslogic.dumps(s.sample("verb", 3), "latex")),
    (["sample", TAGSET, "verb", "--pairwise"], lambda s: lines(s.sample("verb", pairwise=True))),
    (["unify", "noun[]", "[case=dative]", *FSD], lambda s: lines([s.unify("noun[]", "[case=dative]")])),
    (["complement", "noun[case=dative]", *FSD], lambda s: lines([s.complement("noun[case=dative]")])),
    (
        ["extend", "[-definite]", "--type", "article", *FSD, "--format", "matrix"],
        lambda s: fslogic.dumps(s.extend("[-definite]", type="article"), "matrix"),
    ),
    (["convert", TAGSET, "--format", "fsl"], lambda s: s.to_fsl()),
    (["convert", TAGSET, "--format", "tei"], lambda s: s.to_tei()),
    (["convert", TAGSET, "--format", "json"], lambda s: fslogic.dumps(s, "json")),
    (["convert", TAGSET, "--format", "schematron"], lambda s: fslogic.dumps(s, "schematron")),
    (["convert", TAGSET, "--format", "smtlib", "--type", "noun"], lambda s: fslogic.dumps(s, "smtlib", type="noun")),
    (["convert", CORPUS, "--format", "csv"], lambda s: fslogic.convert(CORPUS, "csv")),
    (["convert", CORPUS, "--format", "csv"], lambda s: fslogic.convert(etree.parse(CORPUS), "csv")),
    (["convert", GRAMMAR, "--format", "fsl"], lambda s: fslogic.convert(GRAMMAR, "fsl")),
    (["infer", CORPUS], lambda s: fslogic.infer(CORPUS, on_finding=[].append).to_fsl()),
    (["infer", CORPUS, "--exact"], lambda s: fslogic.infer(CORPUS, exact=True, on_finding=[].append).to_fsl()),
    (["report", TAGSET, CORPUS], lambda s: s.report(CORPUS)),
    (["report", GRAMMAR], lambda s: fslogic.load(GRAMMAR).report()),
]


@pytest.mark.parametrize(("arguments", "function"), SAME_TEXT, ids=[arguments[0] for arguments, _ in SAME_TEXT])
def test_the_same_text(system, arguments, function):
    assert function(system) == command(*arguments).stdout != ""


@pytest.mark.parametrize("given", [CORPUS, etree.parse(CORPUS)], ids=["path", "tree"])
def test_the_same_verdicts(system, given):
    expected = answer("validate", CORPUS)
    for result in system.validate_files(given), fslogic.validate_files(given):
        assert result.counts == expected["counts"]
        assert [(each.code, each.place.line) for each in result.findings] == [
            (each["code"], each["line"]) for each in expected["findings"]
        ]


def test_the_same_sarif(system):
    findings = system.validate_files(CORPUS).findings
    assert fslogic.dumps(findings, "sarif") == command("validate", CORPUS, *FSD, "--format", "sarif").stdout


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_same_matches(system, jobs, tmp_path):
    (other := tmp_path / "other.txt").write_text("noun[case=dative]\n")
    expected = [(each["structure"], each["line"]) for each in answer("find", "noun[]", CORPUS, other, *FSD)]
    found = list(fslogic.find("noun[]", CORPUS, other, system=system, jobs=jobs))
    assert [(str(match.structure), match.place.line) for match in found] == expected
    assert {match.structure.type for match in found} == {"noun"}


def test_the_same_coverage(system):
    expected, found = answer("coverage", TAGSET, "noun", CORPUS)["features"], system.coverage("noun", CORPUS).features
    assert [(str(value), count) for value, count in found["case"].attested] == [
        (each["value"], each["count"]) for each in expected["case"]["attested"]
    ]


def test_the_same_counterexample(system):
    a, b = "noun[case=dative]", "noun[number=plural]"
    assert str(system.counterexample(a, b)) == answer("subsumes", a, b, *FSD)["counterexample"]
    assert str(fslogic.counterexample(a, b)) == answer("subsumes", a, b)["counterexample"]
    assert system.counterexample("noun[]", b) is None


def test_the_same_document(system, tmp_path):
    source, target = tmp_path / "in.xml", tmp_path / "out.xml"
    source.write_text('<div><fs type="article"><f name="definite"><binary value="false"/></f></fs><fs type="x"/></div>')
    command("extend", source, *FSD, "-o", target)
    errors = []
    assert fslogic.extend_document(source, system=system, on_error=errors.append) == target.read_bytes()
    assert b"singular" in target.read_bytes()
    with pytest.raises(fslogic.InputError, match="no type 'x'"):
        fslogic.extend_document(source, system=system)
    assert len(errors) == 1


def test_an_explanation_has_what_the_command_prints():
    explained = fslogic.load(GPSG).explain("category[+inv]")
    printed = command("extend", "category[+inv]", "--fsd", GPSG, "--explain")
    assert printed.stdout == f"{explained.value}\n"
    assert printed.stderr.count("added: ") == len(explained.origins) > 0


@pytest.mark.parametrize(
    ("arguments", "function"),
    [
        (["count", TAGSET, "noun", "--where", "[case=x]"], lambda s: s.count("noun", where="[case=x]")),
        (["complement", "noun[case=x]", *FSD], lambda s: s.complement("noun[case=x]")),
        (["subsumes", "verb[]", "noun[case=x]", *FSD], lambda s: s.subsumes("verb[]", "noun[case=x]")),
        (["unify", "verb[]", "noun[]", *FSD], lambda s: s.unify("verb[]", "noun[]")),
    ],
)
def test_a_finding_beside_the_answer_goes_to_the_hook_alone(system, arguments, function):
    heard = []
    assert function(fslogic.load(TAGSET, on_finding=heard.append)) == function(system)
    assert heard and all(finding.message in command(*arguments).stderr for finding in heard)


def test_a_file_brings_its_declarations(tmp_path):
    declared = '<fsDecl type="t"><fDecl name="a"><vRange><symbol value="x"/></vRange></fDecl></fsDecl>'
    (path := tmp_path / "t.xml").write_text(
        f'<TEI><teiHeader><fsdDecl>{declared}</fsdDecl></teiHeader><fs type="t"/></TEI>'
    )
    assert command("unify", path, "[a=y]").exit_code == 1
    assert fslogic.unify(path, "[a=y]") is None
    with pytest.raises(fslogic.InputError, match="no such file"):
        fslogic.unify(Path("nowhere"), "[]")


@pytest.mark.parametrize(
    "function",
    [
        lambda s, *inputs, **rest: s.validate_files(*inputs, **rest),
        lambda s, *inputs, **rest: s.coverage("noun", *inputs, **rest),
        lambda s, *inputs, **rest: s.report(*inputs, **rest),
        lambda s, *inputs, **rest: list(fslogic.find("[]", *inputs, system=s, **rest)),
        lambda s, *inputs, **rest: fslogic.infer(*inputs, **rest),
    ],
)
def test_an_unreadable_input_never_passes_in_silence(system, function):
    with pytest.raises(fslogic.InputError, match=r"missing\.xml"):
        function(system, "noun[case=dative]", "missing.xml")
    errors = []
    assert function(system, "noun[case=dative]", "missing.xml", on_error=errors.append) is not None
    assert [error.place.file for error in errors] == ["missing.xml"]


def test_faulty_declarations_are_refused_or_listed_by_both(tmp_path):
    (path := tmp_path / "t.fsl").write_text("type t: u\ntype u: t\n")
    faulty = fslogic.load(path)
    assert command("find", "[]", "t[]", "--fsd", path).exit_code == command("coverage", path, "t", "t[]").exit_code == 2
    for ask in lambda: fslogic.find("[]", "t[]", system=faulty), lambda: faulty.coverage("t", "t[]"):
        with pytest.raises(fslogic.InputError, match="lists all such faults"):
            ask()
    assert command("validate", "t[]", "--fsd", path).exit_code == 1
    assert not faulty.validate_files("t[]")


def test_a_draft_is_a_system_like_any_other():
    with warnings.catch_warnings(action="ignore"):
        draft = fslogic.infer(CORPUS)
    assert draft.validate_files(CORPUS).counts["invalid"] == 0
    assert pickle.loads(pickle.dumps(draft)).to_fsl() == draft.to_fsl()
    assert draft.diff(fslogic.loads(draft.to_fsl())).same
    assert "<html" in draft.report()


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("text", ["preposition[governs=dative]", "noun[]", "noun[case=x]", "missing.xml"])
def test_a_validation_is_true_where_the_command_says_yes(system, text, strict):
    code = command("validate", text, *FSD, *["--strict"] * strict).exit_code
    assert bool(system.validate_files(text, strict=strict, on_error=[].append)) == (code == 0)


def test_a_question_that_could_find_nothing_is_a_warning(system):
    with pytest.warns(UserWarning, match="is a symbol"):
        assert not list(fslogic.find("noun", CORPUS))
    with pytest.warns(UserWarning, match="nothing-checked"):
        system.validate_files("<div/>")


def test_what_is_left_out_is_a_warning():
    with pytest.warns(UserWarning, match="left out"):
        fslogic.convert('<div><fs><f name="a"><binary value="perhaps"/></f></fs><fs/></div>', "json")


@pytest.mark.parametrize(
    "call",
    """s.validate_files(); s.validate_files(3); s.validate_files(CORPUS, jobs=0); s.validate_files(CORPUS, on_error=3)
    s.coverage("nuon", CORPUS); s.report("-"); find(3, CORPUS); find("[]"); find("[]", CORPUS, system=TAGSET)
    find("[]", CORPUS, system=s, literal=True); list(find("nuon[]", CORPUS, system=s)); infer(); dumps(s, "csv")
    dumps(s, "smtlib"); dumps(s, "pdf"); dumps("[]", "fsl"); dumps("[]", "pdf"); dumps(["[]"], "sarif")
    convert(CORPUS, "pdf"); convert("[a=b]", "fsl"); extend_document(GPSG); load(TAGSET, on_finding=3)""".replace(
        "\n", ";"
    ).split(";"),
)
def test_a_wrong_argument(system, call):
    with pytest.raises(fslogic.InputError):
        eval(call.strip(), {name: getattr(fslogic, name) for name in fslogic.__all__} | globals() | {"s": system})


def test_a_report_shows_a_corpus_that_fails(system):
    assert not system.validate_files(CORPUS)
    assert 'href="#corpus"' in system.report(CORPUS)
