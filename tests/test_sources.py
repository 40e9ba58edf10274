"""Texts, open files, folders, elements and trees as inputs."""

import gzip
import io
import pickle
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from lxml import etree, objectify

import fslogic
from fslogic.formats.tei import trees

EXAMPLES = Path(__file__).parent.parent / "examples"
FSL = "type noun\n  required case: dative | génitif\n"
TDL = "; types\nvalue := *top*.\ngénitif := value.\nnoun := *top* & [ CASE value ].\n"
TEI = """<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader>
<prefixDef ident="my" matchPattern="(.+)" replacementPattern="#$1"/>
<fsdDecl><fsDecl type="noun">
<fDecl name="case"><vRange><vAlt><symbol value="dative"/><symbol value="génitif"/></vAlt></vRange></fDecl>
</fsDecl></fsdDecl></teiHeader>
<fLib><f xml:id="d" name="case" fVal="my:v"/></fLib><fvLib><symbol xml:id="v" value="dative"/></fvLib>
<text><fs type="noun" feats="#d"/>
<!-- a comment --><div><fs type="noun" feats="my:d"/>
<fs type="noun">
<f name="case"><symbol value="dativ"/></f></fs></div></text></TEI>"""


def structures(tree):
    return tree.findall(".//{*}fs")


def shown(source):
    return [str(each) for each in fslogic.read(source)]


def said(element):
    return fslogic.to_json(element)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "a b.xml").write_text(TEI, "utf-8")
    return tmp_path / "a b.xml"


WAYS = {
    "lxml tree": etree.parse,
    "lxml root": lambda path: etree.parse(path).getroot(),
    "ElementTree": ElementTree.parse,
    "ElementTree root": lambda path: ElementTree.parse(path).getroot(),
    "bytes": lambda path: io.BytesIO(path.read_bytes()),
    "gzip": lambda path: io.BytesIO(gzip.compress(path.read_bytes())),
    "text": lambda path: io.StringIO(path.read_text("utf-8")),
}


@pytest.mark.parametrize("way", WAYS)
def test_each_way_gives_what_the_path_gives(way):
    corpus, tagset = EXAMPLES / "corpus.xml", EXAMPLES / "tagset.xml"
    assert shown(WAYS[way](corpus)) == shown(corpus) != []
    assert fslogic.load(WAYS[way](tagset)).diff(fslogic.load(tagset)).same


@pytest.mark.parametrize("way", WAYS)
def test_pointers_within_the_source(way, file):
    assert shown(WAYS[way](file)) == ["noun[case=dative]", "noun[case=dative]", "noun[case=dativ]"]


@pytest.mark.parametrize(
    "text", [FSL, TDL, TDL.replace("\n", "\r"), '<?xml version="1.0" encoding="ISO-8859-1"?>' + TEI]
)
def test_loads_tells_the_format_and_ignores_a_declared_encoding(text):
    for system in (fslogic.loads(text), fslogic.load(io.StringIO("\ufeff" + text))):
        assert system.validate(f"noun[{'CASE' if 'CASE' in text else 'case'}=génitif]").verdict == "valid"


def test_loads_takes_a_format_and_options():
    assert fslogic.loads(FSL.encode(), format="fsl", leaf_types=True).types == ("noun",)
    with pytest.raises(fslogic.InputError, match="<text>:2"):
        fslogic.loads("a := *top*.\nb := ].", format="tdl")
    with pytest.raises(fslogic.InputError, match="choose from"):
        fslogic.loads(FSL, format="latex")


def test_places_keep_their_lines_through_edits(file):
    tree = etree.parse(file)
    system, last = fslogic.load(tree), structures(tree)[-1]
    last.getparent().insert(0, last)
    made = etree.SubElement(last.getparent(), "fs", type="noun")
    etree.SubElement(made, "f", name="cas").text = "x"
    assert [each.place for each in system.validate(last).findings] == [(str(file), 10, None)]
    assert [each.place for each in system.validate(made).findings] == [(str(file), None, None)]
    assert [each.place.line for each in fslogic.read(tree)] == [7, 9, 8, None]
    assert [each.place.line for each in fslogic.read(last.getparent())] == [9, 8, None]


def test_an_element_sees_its_tree_as_it_is_now(file):
    tree = etree.parse(file)
    plain, prefixed, _ = structures(tree)
    system = fslogic.load(plain)
    assert said(plain) == said(prefixed) == said("noun[case=dative]")
    value = tree.find(".//{*}fvLib")[0]
    value.set("value", "génitif")
    assert said(prefixed) == said("noun[case=génitif]")
    library = value.getparent()
    library.remove(value)
    assert [each.code for each in system.validate(plain).findings] == ["bad-pointer"]
    library.append(etree.fromstring('<symbol xml:id="v" value="dative"/>'))
    assert system.validate(plain).verdict == "valid"
    plain.set("feats", "our:d")
    assert system.validate(plain).verdict != "valid"
    etree.SubElement(tree.getroot(), "prefixDef", ident="our", matchPattern="(.+)", replacementPattern="#$1")
    assert system.validate(plain).verdict == "valid"


def test_a_loop_reads_no_more_of_a_larger_tree(monkeypatch):
    root = etree.fromstring(TEI.replace("<div>", "<div>" + '<fs type="noun" feats="my:d"/>' * 200))
    sizes, write = [], trees.write
    monkeypatch.setattr(trees, "write", lambda *given: (each := write(*given), sizes.append(len(each.lines)))[0])
    monkeypatch.setattr(trees._Index, "renew", None)
    assert {str(said(each)) for each in structures(root)[:-1]} == {str(said("noun[case=dative]"))}
    assert max(sizes) < 15


def test_the_nearest_of_repeated_ids_counts():
    text = '<TEI><f id="a" name="n">{}</f><fs feats="#a"/></TEI>'
    root = etree.fromstring(f'<teiCorpus><fs feats="#a"/>{text.format(1)}{text.format(2)}</teiCorpus>')
    assert [said(each) for each in structures(root)] == [said(each) for each in fslogic.read(root)]
    assert said(structures(root)[1]) != said(structures(root)[2])


def test_a_pointer_to_an_ancestor_finds_all_of_it():
    root = etree.fromstring('<fs xml:id="o"><f name="a">x</f><f name="b"><fs><f name="c" fVal="#o"/></fs></f></fs>')
    assert "a=" in shown(structures(root)[0])[0]


def test_an_element_of_p4_stays_p4():
    root = etree.fromstring(
        '<TEI.2><f id="a" name="n"><plus/></f><fs feats="a"><f name="m"><sym value="x"/></f></fs></TEI.2>'
    )
    assert said(root[1]) == said("[+n, m=x]")
    mixed = etree.fromstring('<TEI><fs><f name="m"><sym value="x"/></f></fs></TEI>')
    with pytest.raises(fslogic.InputError, match="belongs to TEI P4"):
        fslogic.unify(mixed[0], "[]")


def test_addresses_start_from_the_file_and_a_changed_file_is_read_again(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "a.xml").write_text(
        '<div xml:base="sub/"><fs feats="lib.xml#a ../a.xml#b"/><f xml:id="b" name="b"/></div>'
    )
    root = etree.parse(tmp_path / "a.xml").getroot()
    root[1].text = "edited"
    for word in ("one", "three"):
        (tmp_path / "sub/lib.xml").write_text(f'<fLib><f xml:id="a" name="a">{word}</f></fLib>')
        assert said(root[0])["features"].keys() == {"a", "b"}
        assert word in str(said(root[0])) and "edited" in str(said(root[0]))


def test_a_source_without_a_folder_reaches_no_further(file):
    xml = f'<fs feats="{file.as_uri()}#d"/>'
    pretender = io.StringIO(xml)
    pretender.name = str(file)
    for source in (xml, etree.fromstring(xml), ElementTree.fromstring(xml), next(fslogic.read(pretender))):
        with pytest.raises(fslogic.InputError, match="outside the folders"):
            fslogic.unify(source, "[]")
    with (file.parent / "b.xml").open("w+") as beside:
        beside.write(xml)
        beside.seek(0)
        assert shown(beside) == ["[case=dative]"]


def test_one_fsd_decl_among_several():
    declared = (
        '<fsdDecl><fsDecl type="t"><fDecl name="{}"><vRange><binary value="true"/></vRange></fDecl></fsDecl></fsdDecl>'
    )
    root = etree.fromstring(f"<TEI><teiHeader>{declared.format('a')}{declared.format('b')}</teiHeader></TEI>")
    assert [fslogic.load(each).validate("t[+b]").verdict for each in root[0]] == ["invalid", "valid"]


def test_entities_that_the_parser_left():
    xml = '<!DOCTYPE fs [<!ENTITY e "a &amp; b">]><fs><f name="s"><string>&e;\n!</string></f></fs>'
    assert said(etree.fromstring(xml, etree.XMLParser(resolve_entities=False))) == said(xml)


def test_xml_is_a_description_and_a_list_is_still_one():
    system = fslogic.loads(TEI)
    xml = '<fs type="noun"><f name="case"><symbol value="dative"/></f></fs>'
    for given in (xml, xml.encode(), etree.fromstring(xml), ElementTree.fromstring(xml)):
        assert system.count("noun", where=given) == 1
        assert fslogic.subsumes("noun[]", given)
    assert said('<a> | "</"') == said(fslogic.parse('<a> | "</"'))


def test_to_element():
    value = fslogic.parse('noun[a=#1 & (x|y), b=#1, c=<"p\\nq", 3>]')
    element = fslogic.to_element(value)
    assert (element.tag, element.sourceline) == ("{http://www.tei-c.org/ns/1.0}fs", None)
    assert list(fslogic.read(element)) == list(fslogic.read(io.StringIO(fslogic.to_tei(value))))


def test_a_folder_gives_an_included_file_once(tmp_path):
    (tmp_path / "a.xml").write_text('<div xmlns:xi="http://www.w3.org/2001/XInclude"><xi:include href="b.xml"/></div>')
    (tmp_path / "b.xml").write_text('<fs type="b"/>')
    (tmp_path / "c.xml").write_text('<fs type="c"/>')
    assert shown(tmp_path) == [*shown(etree.parse(tmp_path / "a.xml")), "c[]"] == ["b[]", "c[]"]


@pytest.mark.parametrize("way", WAYS)
def test_the_functions_for_corpora_take_each_way(way):
    corpus = EXAMPLES / "corpus.xml"
    if way.startswith("lxml"):
        assert fslogic.validate_files(WAYS[way](corpus)).counts == fslogic.validate_files(corpus).counts
    found = [[each.structure for each in fslogic.find("noun[]", source)] for source in (WAYS[way](corpus), corpus)]
    assert found[0] == found[1] != []
    assert fslogic.convert(WAYS[way](corpus), "notation") == fslogic.convert(corpus, "notation")


def test_elements_as_a_corpus_have_the_declarations_of_their_tree():
    root = etree.fromstring(TEI)
    counts = fslogic.validate_files(*structures(root), jobs=2).counts
    assert (counts["valid"], counts["invalid"]) == (2, 1)
    structures(root)[-1].set("id", "bad")
    word = etree.SubElement(root[-1], "w", ana="my:bad")
    assert [each.structure["case"] for each in fslogic.find("noun[]", word)] == ["dativ"]


def test_only_bytes_keep_their_encoding_when_extended():
    xml = '<?xml version="1.0" encoding="ISO-8859-1"?>' + TEI.replace('"dativ"', '"dative"')
    assert fslogic.extend_document(io.BytesIO(xml.encode("latin-1"))) == xml.encode("latin-1")
    for source, message in ((io.StringIO(xml), "as bytes"), (etree.fromstring(TEI), "no text to edit")):
        with pytest.raises(fslogic.InputError, match=message):
            fslogic.extend_document(source)


def test_a_system_from_a_tree_pickles_and_a_text_is_no_path():
    assert pickle.loads(pickle.dumps(fslogic.load(etree.fromstring(TEI)))).types == ("noun",)
    with pytest.raises(fslogic.InputError, match="loads"):
        fslogic.load(FSL)


def test_an_element_of_element_tree_says_why_its_pointer_fails():
    [finding] = fslogic.loads(TEI).validate(structures(ElementTree.fromstring(TEI))[0]).findings
    assert "use lxml" in finding.hint


def test_a_system_reads_elements_with_its_own_options():
    root = etree.fromstring(TEI.replace('"#d"', '"d"'))
    systems = [fslogic.load(root, literal=literal) for literal in (False, True)]
    assert [each.validate(structures(root)[0]).verdict for each in systems] == ["valid", "invalid"]
    with pytest.raises(fslogic.InputError, match="no '#'"):
        systems[1].count("noun", where=structures(root)[0])


def closed():
    with io.StringIO(FSL) as stream:
        return stream


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (lambda: "a\0.tdl", "no file can have this name"),
        (closed, "<file>: cannot be read: I/O operation on closed file"),
        (lambda: io.TextIOWrapper(io.BytesIO(b"\n\n\xff"), "utf-8"), "<file>:3: this is not in the encoding"),
        (lambda: etree.fromstring("<a>\n<!-- b --></a>")[0], "<tree>:2: expected an element"),
        (lambda: ElementTree.Comment("b"), "expected an element"),
        (lambda: objectify.fromstring("<fs/>"), "lxml.etree"),
        (ElementTree.ElementTree, "no root element"),
        (lambda: ElementTree.Element("fs", type=3), "expected a text"),
        (lambda: ElementTree.Element("f s"), "cannot be a name"),
        (lambda: ElementTree.Element("fs", type="\1"), "<tree>: not well-formed"),
        (lambda: io.StringIO("<fs>\n<f></fs>"), "<file>:2"),
        (lambda: 3, "not int"),
    ],
)
@pytest.mark.parametrize("use", [fslogic.load, shown])
def test_bad_sources(source, message, use):
    with pytest.raises(fslogic.InputError, match=re.escape(message)):
        use(source())
