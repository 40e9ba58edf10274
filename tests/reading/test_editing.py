"""Replacing the structures of a document."""

from pathlib import Path

import pytest
from hypothesis import given, settings

from fslogic.formats.notation import parse
from fslogic.formats.sources import Reader
from fslogic.formats.tei.editing import Replacement
from fslogic.model.values import Several, walk
from tests.reading import f, fs, p4, p5, save, sym, values
from tests.reading.test_fuzz import structures


def exactly(value):
    return Replacement(value, lambda other: other == value)


def replaced(source, *descriptions, report=None):
    new = iter(descriptions)
    return b"".join(Reader().replaced(source, lambda entry: (text := next(new)) and exactly(parse(text)), report))


BEFORE = """<?xml version="1.0" encoding="ISO-8859-1"?>
<t:div xmlns:t="http://www.tei-c.org/ns/1.0"><t:p  rend='é'>&#233;</t:p>
  <t:fs xml:id="a" n="1">
    <!-- kept -->
    <t:f name="same"><t:symbol xml:id="s" value='x' /></t:f>
    <t:f name="narrowed" xml:id="n"/>
    <t:f name="inner"><t:fs xml:id="i"/></t:f>
  </t:fs>
  <t:fs n="left alone"/>
</t:div>
"""
AFTER = """<?xml version="1.0" encoding="ISO-8859-1"?>
<t:div xmlns:t="http://www.tei-c.org/ns/1.0"><t:p  rend='é'>&#233;</t:p>
  <t:fs type="t" xml:id="a" n="1">
    <!-- kept -->
    <t:f name="same"><t:symbol xml:id="s" value='x' /></t:f>
    <t:f name="narrowed" xml:id="n"><t:symbol value="&#353;"/></t:f>
    <t:f name="inner"><t:fs xml:id="i"><t:f name="a"><t:binary value="true"/></t:f></t:fs></t:f>
    <t:f name="added">
      <t:vAlt>
        <t:symbol value="x"/>
        <t:symbol value="y"/>
      </t:vAlt>
    </t:f>
  </t:fs>
  <t:fs n="left alone"/>
</t:div>
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_everything_else_is_kept(newline):
    source = save("doc.xml", BEFORE.replace("\n", newline).encode("latin-1"))
    result = replaced(source, "t[same=x, narrowed=š, inner=[+a], added=x|y]", None)
    assert result.decode("latin-1") == AFTER.replace("\n", newline)


def test_a_structure_stays_if_one_that_points_to_it_would_change():
    source, warnings = p5('<fs xml:id="a"/>\n<fs copyOf="#a"/>'), []
    result = replaced(source, "[+default]", "[-default]", report=warnings.append)
    assert values(save("out.xml", result)) == [parse("[]"), parse("[-default]")]
    assert [(each.place.line, each.because[0].place.line) for each in warnings] == [(1, 2)]


def test_a_copy_gets_only_what_its_original_does_not():
    source = p5(
        '<fs xml:id="a"/><fs copyOf="#a"/><fs feats="#F"><f name="p" fVal="#a"/></fs>' + f("k", sym("x"), 'xml:id="F"')
    )
    meanings = ["[+d]", "[+d]", "[k=x, p=[+d], q=y]"]
    result = replaced(source, *meanings)
    assert values(save("out.xml", result)) == [parse(text) for text in meanings]
    assert b'<fs copyOf="#a"/><fs feats="#F"><f name="p" fVal="#a"/><f name="q">' in result


def test_what_a_declaration_points_to_stays():
    header = '<fsdDecl><fsDecl type="t"><fDecl name="a"><vRange><fs copyOf="#r"/></vRange></fDecl></fsDecl></fsdDecl>'
    result = replaced(p5('<fs xml:id="r"/><fs/>', header), "[+d]", "[+d]")
    assert values(save("out.xml", result)) == [parse("[]"), parse("[+d]")]


def test_a_comment_outlives_the_alternative_around_it():
    source = p5(fs(f("a", f"<vAlt><!--1-->{sym('x')}<fs><?two?></fs></vAlt>")))
    assert f("a", f"<!--1-->{sym('x')}<?two?>").encode() in replaced(source, "[a=x]")


def test_a_p4_document_stays_p4():
    meaning = 't[a=x, +b, c={x, y}, d=unit(1..2, kg), ~e, g=0<..INF, h=[i="s"|_]]'
    source = p4(fs(f("a", '<sym value="x"/>'), f("b", "")))
    assert values(save("out.xml", replaced(source, meaning))) == [parse(meaning)]
    warnings = []
    assert replaced(source, "[a=#1, b=#1]", report=warnings.append) == Path(source).read_bytes()
    assert "P4 cannot say" in warnings[0].message


def test_included_structures_are_left_with_a_warning():
    save("inner.xml", "<fs/>")
    warnings = []
    assert b"<xi:include" in replaced(p5('<xi:include href="inner.xml"/>'), report=warnings.append)
    assert [each.place.file for each in warnings] == ["inner.xml"]


@settings(max_examples=60)
@given(structures(), structures())
def test_what_replaces_a_structure_reads_back(old, new):
    value = next(Reader().entries(p5(new, name="new.xml"))).value
    if not any(isinstance(part, Several) for part in walk(value)):
        source, warnings = p5(f"\n  {old}\n"), []
        result = b"".join(Reader().replaced(source, lambda entry: exactly(value), warnings.append))
        if any(each.code == "not-replaced" for each in warnings):
            assert result == Path(source).read_bytes()
        else:
            assert values(save("out.xml", result)) == [value]


def test_a_repeated_feature_deep_inside_is_left_alone():
    inner = f("i", fs(f("r", f" {sym('x')} "), f("o", sym("o")), f("r", sym("y"))))
    result = replaced(p5(fs(inner)), "[i=[r=@repeated(x, y), o=o], +d]")
    assert fs(inner, f("d", '<binary value="true"/>')).encode() in result
