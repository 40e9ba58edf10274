"""The same content, saved differently, gives the same result, or a message that names the cause."""

import gzip
import io
import os
import re

import pytest

from fslogic.formats.encoding import source_lines
from fslogic.formats.files import discard_drafts, expand_inputs, whole_bytes, whole_file
from fslogic.formats.notation import parse
from fslogic.formats.sources import Reader
from fslogic.model.errors import InputError
from tests.reading import TEI, details, entries, f, findings, fs, p5, ranges, save, sym, values

DOCUMENT = f"""<div {TEI}>
<fs type="mot"
    xml:id="m">
  <f name="genre">
    <symbol value="féminin"/>
  </f>
  <f name="forme"><string>été &lt; </string></f>
  <f name="nu"> texte </f>
</fs></div>"""


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>{DOCUMENT}'


SAVED = {
    "mark": DOCUMENT.encode("utf-8-sig"),
    "utf-16": declared("UTF-16").encode("utf-16"),
    "utf-16 under an old declaration": declared("UTF-8").encode("utf-16"),
    "utf-16 without a mark": declared("UTF-16").encode("utf-16-be"),
    "utf-32": DOCUMENT.encode("utf-32"),
    "code page": declared("windows-1252").encode("cp1252"),
    "multibyte": declared("GB18030").encode("gb18030"),
    "crlf": DOCUMENT.replace("\n", "\r\n"),
    "cr": DOCUMENT.replace("\n", "\r"),
    "prefix": re.sub("<(/?)", r"<\1t:", DOCUMENT).replace("xmlns", "xmlns:t"),
    "no namespace": DOCUMENT.replace(TEI, ""),
    "comments": DOCUMENT.replace(">", "><!-- <fs> --><?edit </fs>?>"),
    "cdata": DOCUMENT.replace("été &lt;", "<![CDATA[été <]]>"),
    "entities": f"<!DOCTYPE div [<!ENTITY e '&#233;'><!ENTITY s '{sym('féminin')}'>]>"
    + DOCUMENT.replace(sym("féminin"), "&s;").replace("é", "&e;"),
    "attribute default": '<!DOCTYPE div [<!ATTLIST fs type CDATA "mot">]>' + DOCUMENT.replace('type="mot"', ""),
    "spaces": re.sub('="([^"/]*)"', r" = ' \1 '", DOCUMENT).replace("</fs>", "</fs >"),
    "gzip": gzip.compress(DOCUMENT[:50].encode()) + gzip.compress(DOCUMENT[50:].encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_xml(way):
    (expected,), (entry,) = entries(save("plain.xml", DOCUMENT)), entries(save("à b/saved", SAVED[way]))
    assert expected.value == parse('mot[genre=féminin, forme="été < ", nu="texte"]')
    assert (entry.id, entry.value, details(entry.value)) == ("m", expected.value, details(expected.value))


@pytest.mark.parametrize(
    ("first", "encoding"), [("", "utf-8-sig"), ("", "utf-16"), ("# coding: latin-1", "latin-1"), ("", "utf-8")]
)
def test_the_notation(first, encoding):
    source = save("t.fsl", f"{first}\r\ntype t\r\n  optional a: é\r\n".encode(encoding))
    assert (ranges(Reader().declarations([source])), list(Reader().entries(source))) == ({"t": "é"}, [])
    source = save("t.txt", f'{first}\r\n[a=é] # one\r\n\r\n[b="[",\r\n c=0<..1]'.encode(encoding))
    assert [(entry.place.line, str(entry.value)) for entry in entries(source)] == [
        (2, "[a=é]"),
        (4, '[b="[", c=0<..1]'),
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (DOCUMENT.encode("cp1252"), r":5: .*0xE9.*declare its encoding"),
        (declared("UTF-8").encode("cp1252"), r":5: .*declares the encoding UTF-8"),
        (declared("ISO-8859-1"), r":5: .*look like UTF-8"),
        (declared("UTF-16"), "declares the encoding UTF-16"),
        (declared("klingon"), "unknown"),
        (declared("base64"), "encoding"),
        ("<fs type=noun></fs>", "SGML"),
        ("<fs><f name='a'><plus></f></fs>", "SGML"),
        ('<!DOCTYPE TEI.2 PUBLIC "-//TEI P3//EN" [ ]><TEI.2/>', "SGML"),
        ("<fs><f name='a'>R & D</f></fs>", "&amp;"),
        ("<fs/><fs/>", "fvLib"),
        ("", "empty"),
        (DOCUMENT[:-30], "cut short"),
        (gzip.compress(DOCUMENT.encode())[:-20], "cut short"),
    ],
)
def test_the_cause_is_named(content, words):
    with pytest.raises(InputError, match=words):
        values(save("bad.xml", content))


@pytest.mark.parametrize("aside", ["", "<!-- -->"])
def test_lines_are_exact_past_65535(aside):
    (entry,) = entries(p5("\n" * 70_000 + fs(aside, "\n", f("a", "\n" + sym("x")))))
    assert (entry.place.line, details(entry.value)) == (70_001, [(70_003, None, None), (70_001, None, [("a", 70_002)])])
    assert source_lines("doc.xml", [70_002, 99_999]) == {70_002: '<f name="a">'}


def test_odd_and_duplicate_ids_do_not_stop_a_file():
    source = p5(fs(f("a", sym("x")), more='xml:id="1 2"') + '\n<p xml:id="1 2"/>')
    assert [(each.code, each.place.line) for each in findings(source)] == [("duplicate-id", 2)]
    assert Reader().description("doc.xml#1 2").value == parse("[a=x]")


def test_the_content_tells_xml_from_the_notation():
    assert values(save("one", "<TEI>\n<text>\n<fs></fs></text></TEI>")) == [parse("[]")]
    assert values(save("two", "<a>\n<b, c>")) == [parse("<a>"), parse("<b, c>")]


def test_standard_input_with_a_forward_pointer(monkeypatch):
    document = f"""<d><fs copyOf="#a"/>{" " * 200_000}{fs(f("a", sym("x")), more='xml:id="a"')}</d>"""
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(document.encode()))))
    assert [(entry.place.file, str(entry.value)) for entry in Reader().entries("-")] == [("<stdin>", "[a=x]")] * 2


def test_what_an_argument_stands_for():
    p5('<div xml:id="d"><fs xml:id="one" type="a"/></div><fs type="b"/>')
    assert [str(Reader().description(each).value) for each in ("doc.xml#d", "[a=#1]", "1/3", "gen")] == [
        "a[]",
        "[a=#1]",
        "1/3",
        "gen",
    ]
    refusals = {"doc.xml": "doc.xml#one", "doc.xml#onee": "did you mean", "no.xml#a": "no such file", ".": "folder"}
    for source, words in refusals.items():
        with pytest.raises(InputError, match=words):
            Reader().description(source)


def test_folders_give_their_xml_files_in_order():
    for name in ("c/b.xml", "c/a/z.TEI", "c/a.xml.gz", "c/notes.txt", "c/.git/x.xml", "c/._b.xml", "empty/x.txt"):
        save(name, "<fs/>")
    assert expand_inputs(["c", "-", "empty"]) == ["c/a.xml.gz", "c/a/z.TEI", "c/b.xml", "-", "empty"]
    with pytest.raises(InputError, match="holds no file"):
        values("empty")


def test_progress_adds_up_to_the_size_of_the_file():
    steps = []
    list(Reader().read(p5(("<fs/>" + " " * 1000) * 300), steps.append))
    assert (sum(steps), len(steps) > 3) == (os.path.getsize("doc.xml"), True)


def test_a_file_is_written_whole_or_not_at_all():
    with whole_bytes("out.txt") as stream:
        stream.write("é!".encode())
    os.chmod("out.txt", 0o640)
    with pytest.raises(KeyboardInterrupt), whole_file("out.txt") as file:
        file.write("half")
        raise KeyboardInterrupt
    assert (os.listdir("."), source_lines("out.txt", [1])) == (["out.txt"], {1: "é!"})
    with whole_file("out.txt") as file:
        file.write("new")
    assert (source_lines("out.txt", [1]), os.stat("out.txt").st_mode & 0o777) == ({1: "new"}, 0o640)
    with pytest.raises(InputError, match="cannot be written"), whole_file("missing/out.txt"):
        pass


def test_a_lexicon_in_tdl_gives_its_findings():
    pytest.importorskip("delphin")
    source = save("lexicon.tdl", "dog := noun.\ndog := verb.\n")
    assert ([entry.id for entry in entries(source)], len(findings(source))) == (["dog"], 1)


def test_drafts_can_be_discarded_from_outside():
    with pytest.raises(InputError), whole_file("out.txt"):
        assert len(os.listdir(".")) == 1
        discard_drafts()
        assert os.listdir(".") == []
