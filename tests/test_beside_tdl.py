"""Beside a TDL grammar, a type from another file keeps its own meaning, and so does each type of the grammar."""

from pathlib import Path

import pytest

import fslogic
from tests.cli.running import fslogic as command

pytest.importorskip("delphin")

ROOT = Path(__file__).parent.parent
GRAMMAR, LEXICON = ROOT / "examples/grammar.tdl", ROOT / "examples/lexicon.tdl"

ALONE = """
type Agr
  required num: sg | pl
  required per: 1 | 2 | 3
    default 3
type Tag
  required pos: noun | verb | sign
  optional head: + | -
  optional Form: ""
  optional agr: Agr[]
  optional args: list of nom | acc
  optional mood: real | unreal
    default real if [pos=verb]
  rule [] -> [pos=noun|verb]
  rule [pos=sign] -> [agr]
  rule [pos=noun] -> [agr, ~mood]
  rule [+head] -> [extra=x]
type Bad: Agr
  rule [] -> [num=sg]
  rule [] -> [num=pl]
"""
JOINED = """
type styled: verb-word
  required style: formal | casual
    default formal
  optional spare: x | y
  rule [] -> [spare=x]
type Entry
  required syn: sign[]
  required id: a | b
  optional others: list of sign[]
  optional lang: en | de
    default en
  rule [id=a] -> [syn=[head=verb]]
"""
TAGS = [
    "Tag[]",
    "tag[]",
    "Tag[pos=verb]",
    "Tag[POS=verb]",
    "Tag[pos=noun, agr=[num=sg]]",
    "Tag[pos=noun, mood=real]",
    "Tag[pos=verb, args=<nom, acc>, -head, Form=word]",
    "Tag[pos=verb, args=nom, mood=@default]",
    "Tag[pos=verb, +head]",
    "Agr[num=sg, per=4]",
    "Bad[]",
]


@pytest.fixture
def alone(tmp_path):
    (tmp_path / "alone.fsl").write_text(ALONE)
    return tmp_path / "alone.fsl"


@pytest.fixture(scope="module")
def joined_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("beside") / "joined.fsl"
    path.write_text(JOINED)
    return path


@pytest.fixture(scope="module")
def joined(joined_file):
    return fslogic.load(GRAMMAR, joined_file)


@pytest.mark.parametrize("text", TAGS)
@pytest.mark.parametrize(
    "words", [["validate"], ["extend"], ["extend", "--explain"], ["complement"], ["unify", "[pos=verb]"]]
)
def test_commands_answer_as_they_do_without_the_grammar(alone, words, text):
    assert command(*words, text, "--fsd", alone, "--fsd", GRAMMAR) == command(*words, text, "--fsd", alone)


def test_the_api_answers_as_it_does_without_the_grammar(alone):
    def answers(system):
        checked = system.check()
        return [
            checked.findings,
            [(checked.types[name].status, checked.types[name].witness) for name in ("Agr", "Tag", "Bad")],
            system.count("Tag", only=["pos", "head", "agr/num"]),
            list(system.enumerate("Agr", where="[per=1|2]")),
            [system.prove("Tag", rule).counterexample for rule in ("[pos=noun] -> [agr]", "[] -> [pos=noun]")],
            system.diff(fslogic.load(alone)).types["Agr"].new_count,
        ]

    expected = answers(fslogic.load(alone))
    assert {"dead-value", "vacuous-constraint", "any-string", "undeclared-feature"} <= {f.code for f in expected[0]}
    assert answers(fslogic.load(alone, GRAMMAR)) == expected


@pytest.mark.parametrize(
    "words",
    [
        ["validate", LEXICON],
        ["extend", "Clause[head-dtr=transitive]", "--explain"],
        ["extend", "[head-dtr=transitive]"],
        ["unify", "word[subj=<[head=noun]>]", 'word[orth="x"]'],
        ["subsumes", "sign", "clause"],
        ["subsumes", "clause", "sign"],
    ],
)
def test_the_grammar_answers_as_it_does_alone(alone, words):
    beside, apart = command(*words, "--fsd", alone, "--fsd", GRAMMAR), command(*words, "--fsd", GRAMMAR)
    slip, _, rest = beside.stderr.partition("\n")
    assert "Tag/extra is not declared" in slip
    assert (beside.exit_code, beside.stdout, rest) == (apart.exit_code, apart.stdout, apart.stderr)


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("styled[spare=x]", "valid"),
        ("styled[]", "completable"),
        ("styled[spare=x, HEAD=noun]", "invalid"),
        ("Entry[id=b]", "completable"),
        ("Entry[id=b, syn=clause]", "valid"),
        ("Entry[id=b, syn=[head=noun], others=<clause, word[subj=<sign>]>]", "valid"),
        ("Entry[id=a, syn=[head=noun]]", "invalid"),
        ("Entry[id=b, syn=clause[head-dtr=[head=noun]]]", "invalid"),
        ("clause[head-dtr=styled[spare=x]]", "valid"),
        ("clause[head-dtr=styled]", "completable"),
        ("clause[head-dtr=styled[style=rude]]", "invalid"),
    ],
)
def test_each_part_of_a_structure_is_judged_by_its_own_type(joined, text, verdict):
    assert joined.validate(text).verdict == verdict
    assert joined.validate(text).verdict == verdict


def test_defaults_are_filled_in_within_and_around_the_grammar(joined, joined_file):
    assert joined.subsumes(
        "[lang=en, syn=[head-dtr=[style=formal]]]", joined.extend("Entry[syn=clause[head-dtr=styled]]")
    )
    done = command("extend", "clause[head-dtr=styled]", "--fsd", GRAMMAR, "--fsd", joined_file)
    assert done.stdout == "clause[HEAD-DTR=styled[style=formal, spare=x]]\n"


def test_a_subtype_of_a_grammar_type_gets_its_warnings(joined):
    assert {(f.code, f.type, f.path) for f in joined.check().findings} == {
        ("dead-value", "styled", "spare"),
        ("always-present", "styled", "spare"),
    }


@pytest.mark.parametrize("text", ["sign[head=noun, HEAD=verb]", "sign[HEAD=noun, HEAD=verb]"])
def test_a_feature_that_is_written_twice_has_both_values(text):
    grammar = fslogic.load(GRAMMAR)
    assert grammar.extend(text) is None
    assert grammar.extend(text.replace("verb", "head")) == grammar.extend("sign[head=noun]")


@pytest.mark.parametrize(
    ("text", "path"),
    [
        ("#1:cons[FIRST=sg[], REST=#1]", "REST"),
        ("styled[spare=x, COMPS=#1:cons[REST=#1]]", "COMPS/REST"),
        ("Entry[id=b, syn=word[SUBJ=#1:cons[REST=cons[FIRST=#1]]]]", "syn/SUBJ/REST/FIRST"),
    ],
)
def test_a_cycle_through_the_grammar_is_invalid(joined, text, path):
    judgement = joined.validate(text)
    assert (judgement.verdict, [finding.path for finding in judgement.findings]) == ("invalid", [path])


def test_a_cycle_through_another_feature_is_valid(tmp_path):
    (tmp_path / "ring.fsl").write_text("type ring: word\n  optional next: ring[]\n")
    assert fslogic.load(GRAMMAR, tmp_path / "ring.fsl").validate("#1:ring[next=#1]").verdict == "valid"


def test_a_subtype_is_not_blamed_for_a_value_that_the_grammar_rules_out(tmp_path):
    grammar, own = tmp_path / "g.tdl", tmp_path / "own.fsl"
    grammar.write_text('string := *top*. sign := *top* & [ ORTH string ]. it := sign & [ ORTH "it" ].')
    own.write_text('type plain: it\ntype below: plain\ntype fixed: sign\n  rule [] -> [ORTH="so"]\n')
    assert [(each.code, each.type) for each in fslogic.load(grammar, own).check().findings] == [("dead-value", "fixed")]
