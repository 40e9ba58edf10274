"""Corpora of several files: tags in a library, and a root with its parts."""

import random
from pathlib import Path

import pytest

import fslogic
from fslogic.corpus.find import Match, find
from fslogic.corpus.reading import Corpus
from fslogic.corpus.spread import Spread
from fslogic.corpus.validate import validate
from fslogic.model.options import Options
from tests.cli.running import fslogic as command
from tests.corpus import document, noun
from tests.reading import XI, save

pytestmark = pytest.mark.usefixtures("folder")

PREFIX = '<prefixDef ident="tag" matchPattern="(.+)" replacementPattern="{}#$1"/>'


def judged(*inputs, jobs=1, fsd=("tagset.fsl",), **options):
    return validate(Corpus(inputs, Options(**options)).under(fsd), Spread(jobs))


def counts(result):
    return {verdict: number for verdict, number in result.counts.items() if number}


def codes(result):
    return [(finding.code, finding.place.line) for finding in result.findings]


def root(*parts, own=""):
    includes = "".join(f'<xi:include href="{part}"/>' for part in parts)
    return f"<teiCorpus {XI}>{own}{includes}</teiCorpus>"


@pytest.mark.parametrize("seed", range(12))
def test_each_target_is_judged_once_and_tied_to_its_tokens(seed):
    rng = random.Random(seed)
    wrong = {f"t{number}": rng.random() < 0.4 for number in range(6)}
    save(
        "tags.xml",
        "<fvLib>" + "".join(noun(f"x{id}" if bad else "nom", id=id) for id, bad in wrong.items()) + "</fvLib>",
    )
    forms, used = ['ana="tag:{}"', 'msd="tag:{}"', 'ana="tags.xml#{}"', 'msd="tags.xml#{}"'], []
    texts = [f"{name}.xml" for name in "abc"]
    for text in texts:
        used += (tags := rng.choices(list(wrong), k=3))
        save(
            text, document(*[f"<w {rng.choice(forms).format(tag)}/>" for tag in tags], header=PREFIX.format("tags.xml"))
        )
    save("root.xml", root(*texts[:2]))
    inputs = texts + ["tags.xml"] * (seed % 2) + ["root.xml"] * (seed % 3 == 0)
    rng.shuffle(inputs)
    result = judged(*inputs, jobs=2 if seed == 0 else 1)
    seen = set(wrong if seed % 2 else used)
    assert result.counts["invalid"] == sum(wrong[tag] for tag in seen)
    assert sum(result.counts.values()) == len(seen)
    assert result.pointers == (9, 0, True)
    ties = [each.text.split() for finding in result.findings for each in finding.because if "token" in each.text]
    assert {(words[3].strip("#,"), int(words[0])) for words in ties} == {(t, used.count(t)) for t in used if wrong[t]}


def test_pointers_that_are_not_followed_are_counted_across_files():
    for name in "ab":
        save(f"{name}.xml", document(f'<w ana="tag:{name}"/>', header=PREFIX.format("https://example.org/tags.xml")))
    note, nothing = judged("a.xml", "b.xml").findings
    assert note.message.startswith("2 pointers are not followed") and "--map" in note.hint
    assert nothing.code == "nothing-checked"
    assert list(find(fslogic.parse("[]"), Corpus(["a.xml", "b.xml"]))) == [note]


def test_a_report_says_what_it_could_not_follow():
    save("a.xml", document('<w ana="https://example.org/tags.xml#a"/>'))
    said = command("report", "tagset.fsl", "a.xml", "-o", "report.html").stderr
    assert "[unfollowed-pointer]" in said and "--map" in said and "[nothing-checked]" in said


def test_find_explains_the_bare_name_of_a_type():
    save("a.xml", document(noun("nom")))
    result = command("find", "noun", "a.xml", "--fsd", "tagset.fsl")
    assert result.exit_code == 1 and "noun[]" in result.stderr


@pytest.mark.parametrize(
    ("libraries", "verdicts"),
    [({"tags.xml": "x"}, {"invalid": 1}), ({"tags.xml": "x", "2020/tags.xml": "nom"}, {"valid": 1}), ({}, {})],
)
def test_a_prefix_in_a_root_may_name_a_file_beside_the_root(libraries, verdicts):
    Path("2020").mkdir()
    for name, case in libraries.items():
        save(name, f"<fvLib>{noun(case, id='t')}</fvLib>")
    save("2020/part.xml", document('<w ana="tag:t"/>'))
    result = judged(save("root.xml", root("2020/part.xml", own=f"<teiHeader>{PREFIX.format('tags.xml')}</teiHeader>")))
    assert counts(result) == verdicts
    assert (("bad-pointer", 2) in codes(result)) == (not libraries)


def test_a_prefix_can_be_mapped_to_a_file():
    save("tags.xml", noun("nom", id="n"))
    save("a.xml", document('<w msd="mte:n"/>'))
    assert counts(judged("a.xml", maps=(("mte:", "tags.xml"),))) == {"valid": 1}


@pytest.mark.parametrize("tag", ["UPosTag=NOUN|Case=Nom", "subst:sg:nom", "Z#-------", "#", "Ncmsn"])
def test_a_tag_in_msd_is_no_pointer(tag):
    result = judged(save("a.xml", document(f'<w msd="{tag}"/>', noun("nom"))))
    assert not result.findings and result.pointers == (0, 0, False)


def test_a_fault_in_a_library_counts_once_whether_used_or_not():
    library = [
        '<fLib><f xml:id="a" name="case" fVal="#x"/>',
        '<f name="n"><numeric value="y"/></f>',
        '<symbl xml:id="s"/></fLib>',
    ]
    result = judged(save("a.xml", document(*library, '<fs feats="#a"/><math><plus/></math>')))
    assert sorted(codes(result)) == [("bad-pointer", 2), ("malformed", 3), ("malformed", 4)]
    assert result.totals["error"] == 3


@pytest.mark.parametrize("inline", [False, True])
def test_the_nearer_id_wins(inline):
    for name, case in [("a", "nom"), ("b", "gen")]:
        save(f"{name}/text.xml", document(f'<w ana="#n">{name}</w>'))
        save(f"{name}/tags.xml", f"<fvLib>{noun(case, id='n')}</fvLib>")
        save(f"{name}/root.xml", root("text.xml", "tags.xml"))
    if inline:
        parts = [root(own=Path(name, "text.xml").read_text() + Path(name, "tags.xml").read_text()) for name in "ab"]
    save("all.xml", root(own="".join(parts)) if inline else root("a/root.xml", "b/root.xml"))
    found = find(fslogic.parse("[case=gen]"), Corpus(["all.xml" if inline else "."]))
    assert [match.token.text for match in found if isinstance(match, Match)] == ["b"]


def test_an_element_that_is_included_is_not_read_again():
    save("part.xml", document(noun("nom", id="a"), noun("wrong")))
    save("root.xml", root(own='<xi:include href="part.xml" xpointer="a"/>'))
    assert counts(judged(".")) == {"valid": 1, "invalid": 1}


def test_a_loop_of_includes_is_still_reported():
    save("a.xml", root("b.xml"))
    save("b.xml", root("a.xml"))
    assert "loop" in judged(".").failures[0].message


def test_an_example_declares_for_itself_alone():
    example = '<egXML><fsdDecl><fsDecl type="demo"/></fsdDecl><w ana="#x"/><fs type="demo"/></egXML>'
    assert counts(judged(save("a.xml", document(example, noun("nom"))), fsd=())) == {"valid": 1, "unchecked": 1}
    assert not Corpus([]).under(["a.xml"]).declarations.types


def test_the_empty_symbol_reads_back():
    (value,) = fslogic.read(save("a.xml", '<fs><f name="a"><symbol value=""/></f></fs>'))
    assert fslogic.parse(str(value)) == value == fslogic.parse("[a='']")
    assert list(fslogic.read(save("b.xml", fslogic.to_tei(value)))) == [value]


def test_an_empty_alternative_is_a_warning():
    result = judged("noun[case=(nom&gen)|dat, number=sg]")
    assert counts(result) == {"valid": 1} and codes(result) == [("empty-alternative", 1)]
