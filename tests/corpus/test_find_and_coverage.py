"""The commands `find` and `coverage`."""

import json

import pytest

from fslogic.corpus.coverage.coverage import coverage_by_type
from fslogic.corpus.reading import Corpus
from fslogic.formats.fsl import parse_fsl
from fslogic.formats.notation import parse
from fslogic.queries.find import Matcher
from fslogic.schema.schema import Schema
from tests.cli.running import fslogic
from tests.corpus import TAGSET, document, noun

DESIGN = """
type textDesc
  required channel: [mode=w|s]
  required factuality: fact[]
  optional purpose: set of [type=inform|entertain]
  rule [channel=[mode=s]] -> [factuality=[type=fact]]
type fact
  required type: fact | fiction
"""


def text_desc(mode, factuality):
    parameters = f'<channel mode="{mode}"/><factuality type="{factuality}"/><purpose type="inform"/>'
    return document(header=f"<profileDesc><textDesc>{parameters}</textDesc></profileDesc>")


def covered(*arguments):
    result = fslogic("coverage", *arguments, "--format", "json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def counts(table):
    return {each["value"]: each["count"] for each in table["attested"]}


@pytest.fixture
def tagged(folder):
    tags = [noun("gen", id="G"), noun("gen", "pl", id="GP"), noun("dat", id="D")]
    (folder / "a-tags.xml").write_text(document("<fvLib>", *tags, "</fvLib>"))
    words = ['<w ana="a-tags.xml#G">rosae</w>', '<w xml:id="w2">puellae</w>', '<link target="#w2 a-tags.xml#G"/>']
    (folder / "b-text.xml").write_text(document(*words, noun("nom", None), noun("gen", "du"), noun(None)))


def test_tokens_stand_for_the_structure_that_they_point_to(tagged):
    assert fslogic("find", "[case=gen]", ".").stdout.splitlines() == [
        "./a-tags.xml:4: #GP noun[case=gen, number=pl]",
        './b-text.xml:2: "rosae" -> #G noun[case=gen, number=sg]',
        './b-text.xml:3: "puellae" -> #G noun[case=gen, number=sg]',
        "./b-text.xml:6: noun[case=gen, number=du]",
    ]
    first = json.loads(fslogic("find", "[case=gen]", "b-text.xml", "--format", "jsonl").stdout.splitlines()[0])
    assert (first["id"], first["line"], first["token"]["text"], first["token"]["line"]) == ("G", 3, "rosae", 2)


def test_no_match_is_no(tagged):
    assert fslogic("find", "[case=abl]", ".")[:2] == (1, "")


def test_a_lemma_is_found_among_its_like(folder):
    (folder / "a.xml").write_text(document(*[noun("nom", lemma=lemma) for lemma in ("a", "b", "c", "b")]))
    lines = fslogic("find", '[lemma="b"]', "a.xml").stdout.splitlines()
    assert [line.split(": ")[0] for line in lines] == ["a.xml:3", "a.xml:5"]


@pytest.mark.parametrize(
    ("pattern", "structure", "expected"),
    [
        ("[case=nom|gen]", "noun[case=gen]", True),
        ("[case=gen]", "noun[case=nom|gen]", False),
        ("noun[]", "name[case=gen]", True),
        ("name[]", "noun[case=gen]", False),
        ("[number=sg]", "noun[case=dat]", True),
        ("[number=sg]", "noun[case=gen]", False),
        ("[~lemma]", "noun[case=gen, number=sg]", False),
        ("[~tense]", "noun[case=gen, number=sg]", True),
        ("[lemma=rosa]", 'noun[lemma="rosa"]', True),
        ("noun[case=gen]", "name[case=gen, number=du]", True),
        ("[case=nom]", "noun[number=du]", False),
        ("[case=nom]", "noun[case=gen&dat]", False),
        ("[case=gen]|[number=pl]", "[case=gen]", True),
    ],
)
def test_what_a_pattern_subsumes(pattern, structure, expected):
    matcher = Matcher(Schema(parse_fsl(TAGSET + "type name: noun")), parse(pattern))
    assert matcher.matches(parse(structure)) == expected


def test_coverage_counts_tokens_and_not_the_tags_on_offer(tagged):
    found = covered("tagset.fsl", "noun", ".", "--only", "case,number")
    assert (found["occurrences"], found["invalid"]) == (4, 1)
    case, combinations = found["features"]["case"], found["combinations"]
    assert (counts(case), case["missing"], case["open"]) == ({"gen": 2, "nom": 1}, ["dat"], 1)
    assert counts(combinations) == {"noun[case=gen, number=sg]": 2, "noun[case=nom, number=sg]": 1}
    assert (combinations["legal"], combinations["all_missing_listed"]) == (5, True)
    assert sorted(combinations["missing"]) == [
        "noun[case=dat, number=sg]",
        "noun[case=gen, number=pl]",
        "noun[case=nom, number=pl]",
    ]
    assert covered("tagset.fsl", "noun", "a-tags.xml")["occurrences"] == 3


def test_open_classes_and_members(folder):
    (folder / "a.txt").write_text('noun[case=nom, number=sg, tags={old}]\nnoun[case=nom, number=sg, lemma="x"]\n')
    features = covered("tagset.fsl", "noun", "a.txt")["features"]
    assert (counts(features["tags"]), features["tags"]["missing"]) == ({"old": 1, None: 1}, ["rare", "{}"])
    assert (counts(features["lemma"]), features["lemma"]["missing"]) == ({'"x"': 1, None: 1}, [])
    combinations = covered("tagset.fsl", "noun", "a.txt", "--only", "lemma,number")["combinations"]
    assert (combinations["legal"], len(combinations["missing"])) == ("infinite", 2)


def test_each_lemma_of_one_shape_is_counted(folder):
    lemmas = ["a", "b", "a", "1", "2", "nom"]
    (folder / "a.xml").write_text(document(*[noun("nom", lemma=each, id=f"n{n}") for n, each in enumerate(lemmas)]))
    expected = {'"a"': 2, '"b"': 1, '"1"': 1, '"2"': 1, '"nom"': 1}
    assert counts(covered("tagset.fsl", "noun", "a.xml")["features"]["lemma"]) == expected
    combinations = covered("tagset.fsl", "noun", "a.xml", "--only", "lemma")["combinations"]
    assert counts(combinations) == {f"noun[lemma={lemma}]": times for lemma, times in expected.items()}


def test_untyped_structures_count_where_no_typed_ones_do(folder):
    assert covered("tagset.fsl", "noun", "[case=nom]", "[case=gen]")["occurrences"] == 2
    assert covered("tagset.fsl", "noun", "[case=nom]", "[head=noun[case=gen]]")["occurrences"] == 1


def test_a_legal_set_too_large_to_list(folder):
    names = [f"f{number}" for number in range(40)]
    rules = "rule [f0] -> [f0=~c]\n"
    (folder / "wide.fsl").write_text("type t\n" + "".join(f"required {name}: a | b | c\n" for name in names) + rules)
    structure = f"t[{', '.join(f'{name}=a' for name in names)}]"
    found = covered("wide.fsl", "t", structure, "--only", ",".join(names), "--limit", "3")
    combinations = found["combinations"]
    assert (combinations["legal"], len(combinations["missing"])) == (2 * 3**39, 3)
    assert not combinations["all_missing_listed"]
    assert (found["features"]["f0"]["missing"], found["features"]["f1"]["missing"]) == (["b"], ["b", "c"])


def test_the_empty_cells_of_a_corpus_design(folder):
    (folder / "design.fsl").write_text(DESIGN)
    for number, cell in enumerate([("w", "fiction"), ("w", "fiction"), ("s", "fact")]):
        (folder / f"{number}.xml").write_text(text_desc(*cell))
    found = covered("design.fsl", "textDesc", ".", "--only", "channel/mode,factuality")
    assert list(counts(found["combinations"]).values()) == [2, 1]
    assert found["combinations"]["missing"] == ["textDesc[channel=[mode=w], factuality=fact[type=fact]]"]
    assert covered("design.fsl", "textDesc", ".")["features"]["purpose/type"]["missing"][0] == "entertain"
    assert len(fslogic("find", "textDesc[channel=[mode=w]]", ".").stdout.splitlines()) == 2
    by_type = coverage_by_type(Corpus(["."]).under(["design.fsl"]))
    assert {name: each.structures for name, each in by_type.items()} == {"textDesc": 3, "fact": 3}


def test_an_unknown_type_in_a_pattern_is_an_error_unless_the_corpus_has_it(folder):
    (folder / "a.xml").write_text(document('<fs type="nuon"/>'))
    assert fslogic("find", "nuon[]", "a.xml", "--fsd", "tagset.fsl").exit_code == 0
    result = fslogic("find", "nounn[]", "a.xml", "--fsd", "tagset.fsl")
    assert (result.exit_code, "did you mean 'noun'" in result.stderr) == (2, True)


def test_a_token_that_repeats_a_pointer_is_found_once(folder):
    (folder / "a.xml").write_text(document('<w ana="#a #a">Haus</w><fs xml:id="a"/>'))
    assert fslogic("find", "[]", "a.xml").stdout.count("Haus") == 1


def test_a_file_in_an_input_folder_is_not_overwritten(folder):
    (folder / "a.xml").write_text(text := document("<fs/>"))
    assert fslogic("find", "[]", ".", "-o", "a.xml").exit_code == 2
    assert (folder / "a.xml").read_text() == text
