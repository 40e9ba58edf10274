"""Other files: pointers, includes, linked declarations, and which headers are in force."""

import os
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fslogic.formats import files
from fslogic.formats.notation import parse
from fslogic.formats.sources import Reader
from fslogic.formats.tei.patterns import Pattern
from fslogic.model.errors import InputError
from tests.reading import TEI, XI, entries, f, faults, findings, fs, fs_decl, p5, ranges, save, sym, tokens, values

X, Y = sym("x"), sym("y")
LIBRARY = f"""<fvLib {TEI}>\n{fs(f("a", X), more='xml:id="one"')}\n{fs(f("a", Y), more='xml:id="two"')}</fvLib>"""


def declaring(*types, more=""):
    return f"<fsdDecl {more}>{''.join(types)}</fsdDecl>"


def test_pointers_go_through_base_prefix_and_map():
    save("lib é/my lib.xml", LIBRARY)
    header = '<prefixDef ident="l" matchPattern="\\p{Ll}+" replacementPattern="https://example.org/my%20lib.xml#$0"/>'
    body = '<fs copyOf="lib%20%C3%A9/my lib.xml#one"/>'.replace("my lib", "my%20lib")
    body += '<div xml:base="lib é/deeper/"><fs xml:base="../" copyOf="my%20lib.xml#one"/></div><fs copyOf="l:one"/>'
    assert values(p5(body, header), maps=(("https://example.org/", "lib é"),)) == [parse("[a=x]")] * 3
    assert "--map" in faults(values("doc.xml")[2])[0].hint


@pytest.mark.parametrize(
    "address", ["../secret.xml", "%2E%2E/secret.xml", "link.xml", "file://{}", "{}", "m:/../secret.xml"]
)
def test_a_document_reads_nothing_outside_its_folders(address):
    outside = os.path.abspath(save("../secret.xml", LIBRARY))
    os.symlink(outside, "link.xml")
    address, maps = address.format(outside), (("m:/", "."),)
    assert "outside" in faults(values(p5(f'<fs copyOf="{address}#one"/>'), maps=maps)[0])[0].message
    with pytest.raises(InputError, match="outside"):
        values(p5(f'<xi:include href="{address}"/>'), maps=maps)
    with pytest.raises(InputError, match="outside"):
        values(p5(fs(f("a", f'<xi:include href="{address}" parse="text"/>'))), maps=maps)


def test_the_folder_of_any_named_file_may_be_read():
    save("../elsewhere/lib.xml", LIBRARY)
    reader = Reader(named=[save("../elsewhere/tagset.xml", "<fsdDecl/>")])
    assert next(reader.entries(p5('<fs copyOf="../elsewhere/lib.xml#one"/>'))).value == parse("[a=x]")


def test_an_external_entity_is_reported_and_not_read():
    save("words.txt", "private")
    body = fs(f("a", "<string>&e;</string>")) + "&e;"
    source = save("doc.xml", f'<!DOCTYPE d [<!ENTITY e SYSTEM "words.txt">]><d>{body}</d>')
    assert "words.txt" in faults(values(source)[0])[0].message
    assert "private" not in str(values(source)[0])
    assert [finding.code for finding in findings(source)] == ["external-entity"]


def test_includes_keep_their_own_places_and_fall_back():
    save("sub/lib.xml", LIBRARY)
    save("sub/more.xml", f'<div {XI}><div xml:id="part"><xi:include href="lib.xml" xpointer="two"/></div><fs/></div>')
    spare = f"<xi:fallback>{fs(f('spare', X))}</xi:fallback>"
    body = f'<xi:include href="sub/lib.xml">{spare}</xi:include><xi:include href="gone.xml">{spare}</xi:include>'
    body += '<i:include xmlns:i="http://www.w3.org/2001/XInclude" href="sub/more.xml" xpointer="element(part)"/>'
    assert [(str(entry.place), str(entry.value)) for entry in entries(p5(body))] == [
        ("sub/lib.xml:2", "[a=x]"),
        ("sub/lib.xml:3", "[a=y]"),
        ("doc.xml:1", "[spare=x]"),
        ("sub/lib.xml:3", "[a=y]"),
    ]


def test_includes_inside_structures_and_declarations():
    save("lib.xml", LIBRARY), save("word.txt", "a<b")
    save("feature.xml", f'<fDecl name="a"><vRange>{X}</vRange></fDecl>')
    text = '<string><xi:include href="word.txt" parse="text"/></string>'
    body = fs(f("p", '<xi:include href="lib.xml" xpointer="two"/>'), f("q", text))
    (entry,) = entries(p5(body, declaring('<fsDecl type="t"><xi:include href="feature.xml"/></fsDecl>')))
    assert entry.value == parse('[p=[a=y], q="a<b"]')
    assert str(entry.declarations.types[0].features[0].place) == "feature.xml:1"


def test_a_missing_include_costs_no_other_structure():
    stream = Reader().entries(p5('\n<xi:include href="gone.xml"/><fs/>'))
    assert next(stream).value == parse("[]")
    with pytest.raises(InputError, match=r"doc\.xml:2: .*gone\.xml"):
        next(stream)


def test_included_files_share_ids_and_prefixes():
    save("lib.xml", LIBRARY), save("text.xml", '<TEI><w ana="l:two">word</w><fs copyOf="#one"/></TEI>')
    header = '<prefixDef ident="l" matchPattern="(.+)" replacementPattern="#$1"/>'
    source = p5('<xi:include href="text.xml"/><xi:include href="lib.xml"/>', header)
    assert (values(source)[0], tokens(source), findings(source)) == (parse("[a=x]"), [("word", "two")], [])


def test_each_file_is_read_once(monkeypatch):
    opened = []
    monkeypatch.setattr(files, "open", lambda path, mode: opened.append(path) or open(path, mode), raising=False)  # noqa: SIM115
    save("lib.xml", LIBRARY), save("tagset.xml", declaring(fs_decl("t", "a", X)))
    body = '<fs copyOf="#last"/><xi:include href="lib.xml"/><fs xml:id="last" copyOf="./lib.xml#one"/>'
    reader = Reader()
    found = [
        (entry.value, entry.declarations)
        for name in ("a.xml", "b.xml")
        for entry in reader.entries(p5(body, '<xi:include href="tagset.xml"/>', name))
    ]
    assert sorted(map(os.path.basename, opened)) == ["a.xml", "b.xml", "lib.xml", "tagset.xml"]
    assert found[0][1] is found[-1][1]


def test_text_headers_override_type_by_type_for_their_text_alone():
    def text(header, tag="TEI", body="<fs/>"):
        return f"<{tag}><teiHeader>{header}</teiHeader>{body}</{tag}>"

    inner = text(declaring(fs_decl("u", "a", Y)), "teiCorpus", text(declaring(fs_decl("t", "a", Y))) + text(""))
    corpus = text(declaring(fs_decl("t", "a", X), fs_decl("u", "a", X)), "teiCorpus", inner + text(""))
    found = [ranges(entry.declarations) for entry in entries(save("corpus.xml", corpus))]
    assert found == [{"t": "y", "u": "y"}, {"t": "x", "u": "y"}, {"t": "x", "u": "x"}]
    declarations = Reader().declarations(["corpus.xml"])
    assert (ranges(declarations), len(declarations.findings)) == (found[-1], 2)


def test_decls_and_default_choose_among_declarations():
    def header(default):
        first = declaring(fs_decl("t", "a", X), fs_decl("u", "a", X), more='xml:id="A"')
        return first + declaring(fs_decl("t", "a", Y), more=f'xml:id="B" default="{default}"')

    body = '<fs/><div decls="#other #A"><fs/><p decls="#B"><fs/></p></div>'
    assert [ranges(entry.declarations) for entry in entries(p5(body, header("true")))] == [
        {"t": value, "u": "x"} for value in "yxy"
    ]
    assert ranges(Reader().declarations(["doc.xml#A"]))["t"] == "x"
    codes = [[each.code for each in entry.declarations.findings] for entry in entries(p5(body, header("false")))]
    assert codes == [["duplicate-type"], [], []]


def test_declarations_may_follow_the_structures():
    assert ranges(entries(p5("<fs/>" + " " * 200_000 + declaring(fs_decl("t", "a", X))))[0].declarations) == {"t": "x"}


def test_a_link_brings_all_that_its_type_needs_under_names_that_do_not_collide():
    noun = fs_decl("noun", "agr", '<fs type="agr"/>', 'xml:id="N" baseTypes="word"')
    others = [fs_decl("word", "next", '<fs type="noun"/>'), fs_decl("verb", "a", X), fs_decl("agr", "a", X)]
    save("tags.xml", declaring(noun, *others, fs_decl("dual", "b", X, 'baseTypes="agr"')))
    links = '<fsdLink type="nomen" target="tags.xml#N"/><fsdLink type="name" target="tags.xml#N"/>'
    declarations = Reader().declarations([p5("", declaring(links, fs_decl("agr", "a", Y)))])
    assert ranges(declarations) == {
        "agr": "y",
        "nomen": str(parse("'agr@tags.xml'[]")),
        "word": "nomen[]",
        "agr@tags.xml": "x",
        "dual": "x",
    }
    assert dict(declarations.aliases) == {"noun": "nomen", "name": "nomen"}


def test_parts_of_declarations_can_be_copies():
    first = f'<fsDecl xml:id="T" type="t"><fDecl xml:id="A" name="a"><vRange>{X}</vRange></fDecl></fsDecl>'
    second = '<fsDecl type="u" copyOf="#T"><fDecl name="b" optional="false" copyOf="#A"/></fsDecl>'
    copied = Reader().declarations([p5("", declaring(first, second))]).types[1]
    assert [(each.name, str(each.range), each.optional) for each in copied.features] == [
        ("a", "x", True),
        ("b", "x", False),
    ]


def test_files_may_link_to_each_other_but_links_may_not_loop():
    save("a.xml", declaring(fs_decl("a", "f", '<fs type="b"/>', 'xml:id="A"'), '<fsdLink type="b" target="b.xml#B"/>'))
    save("b.xml", declaring(fs_decl("b", "f", '<fs type="a"/>', 'xml:id="B"'), '<fsdLink type="a" target="a.xml"/>'))
    both = Reader().declarations(["a.xml", "b.xml"])
    assert (ranges(both), both.findings) == ({"a": "b[]", "b": "a[]"}, ())
    save("a.xml", declaring('<fsdLink xml:id="A" type="a" target="b.xml#B"/>'))
    save("b.xml", declaring('<fsdLink xml:id="B" type="b" target="a.xml#A"/>'))
    with pytest.raises(InputError, match=r"loop: a \(a.xml:1\) -> b \(b.xml:1\) -> a"):
        Reader().declarations(["a.xml"])


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        ('<fsdLink type="t" target="https://example.org/t.xml#T"/>', "bad-pointer", "--map"),
        ('<fsdLink type="t" target="#nowhere"/>', "bad-pointer", "nowhere"),
        ("<fsDecl/>", "malformed", "no type"),
        ('<fsDecl type="t"><fDecl name="a"/></fsDecl>', "malformed", "no <vRange>"),
        ('<fsDecl type="t"><fdecl name="a"/></fsDecl>', "malformed", "letter case"),
        (fs_decl("t", "a", X + Y), "malformed", "<vAlt>"),
        ('<fsDecl type="t"><fsConstraints><cond><fs/><fs/></cond></fsConstraints></fsDecl>', "malformed", "<then/>"),
    ],
)
def test_faults_in_declarations_are_errors(content, code, words):
    (finding,) = Reader().declarations([p5("", declaring(content))]).findings
    assert (finding.code, finding.severity) == (code, "error")
    assert words in f"{finding.message} {finding.hint}"


def test_tokens_and_pointers_that_lead_nowhere():
    save("lib.xml", LIBRARY)
    body = """<w ana="#near #kind">ro<hi>sae</hi></w> <w xml:id="w2">a\n b</w> <w xml:id="w3">c</w>
    <link target="#w2 lib.xml#two"/><span target="#w2 #w3" ana="#near"/><w ana="#gone"/><link target="#w2 #lost"/>
    <w ana="http://example.org/ontology#Noun"/><link target="#xpath(//w) #w2"/><fs xml:id="near"/>"""
    source = p5(body, '<category xml:id="kind"/>')
    assert tokens(source) == [("rosae", "near"), ("a b", "two"), ("a b c", "near")]
    assert [(each.code, each.severity, each.place.line) for each in findings(source)] == [
        ("bad-pointer", "error", 3)
    ] * 2


def test_text_desc_is_a_structure():
    header = '<textDesc><channel mode="w">print</channel><purpose type="a"/><purpose type="b" degree="low"/></textDesc>'
    assert values(p5("", header)) == [parse("textDesc[channel=[mode=w], purpose={[type=a], [type=b, degree=low]}]")]
    assert list(Reader().entries("doc.xml")) == []


_PIECES = st.sampled_from(["a", "b", ".", "[ab]", "[^a]", r"\w"])
_PATTERNS = st.recursive(
    _PIECES,
    lambda inner: st.one_of(
        st.builds("{}{}".format, inner, inner),
        st.builds("({}|{})".format, inner, inner),
        st.builds("({}{}){}".format, _PIECES, inner, st.sampled_from(["*", "+", "?", "*?", "{2}", "{1,2}", "{1,}"])),
    ),
    max_leaves=5,
)


@given(_PATTERNS, st.lists(st.text("ab", max_size=6), min_size=10, max_size=10))
def test_match_patterns_agree_with_re(pattern, texts):
    for text in texts:
        expected = re.fullmatch(pattern, text)
        assert Pattern(pattern).match(text) == (expected and [text, *expected.groups("")])
