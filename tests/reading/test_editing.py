"""Replacing the structures of a document."""

import pytest
from hypothesis import given, settings

from fslogic.formats.notation import parse
from fslogic.formats.sources import Reader, read_entries
from fslogic.model.errors import InputError
from fslogic.model.values import Several, walk
from tests.reading import f, fs, p4, p5, save, sym, values
from tests.reading.test_fuzz import structures


def replaced(source, *descriptions, report=None):
    new = iter(descriptions)
    return b"".join(Reader().replaced(source, lambda entry: (text := next(new)) and parse(text), report))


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
    <t:f xml:id="n" name="narrowed"><t:symbol value="&#353;"/></t:f>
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


def test_a_structure_does_not_follow_the_change_of_one_that_it_pointed_to():
    body = '<fs xml:id="a"/><fs copyOf="#a"/><fs feats="#F"><f name="p" fVal="#a"/></fs>'
    source = p5(body + f("k", sym("x"), 'xml:id="F"'))
    meanings = ["[+default]", "[-default]", "[k=x, p=[]]"]
    result = replaced(source, *meanings)
    assert values(save("out.xml", result)) == [parse(text) for text in meanings]
    assert b'feats="#F"' in result


def test_a_p4_document_stays_p4():
    meaning = 't[a=x, +b, c={x, y}, d=unit(1..2, kg), ~e, g=0<..INF, h=[i="s"|_]]'
    source = p4(fs(f("a", '<sym value="x"/>'), f("b", "")))
    assert values(save("out.xml", replaced(source, meaning))) == [parse(meaning)]
    with pytest.raises(InputError, match="P4 cannot say"):
        replaced(source, "[a=#1, b=#1]")


def test_included_structures_are_left_with_a_warning():
    save("inner.xml", "<fs/>")
    warnings = []
    assert b"<xi:include" in replaced(p5('<xi:include href="inner.xml"/>'), report=warnings.append)
    assert [each.place.file for each in warnings] == ["inner.xml"]


@settings(max_examples=60)
@given(structures(), structures())
def test_what_replaces_a_structure_reads_back(old, new):
    value = next(read_entries(p5(new, name="new.xml"))).value
    if not any(isinstance(part, Several) for part in walk(value)):
        result = b"".join(Reader().replaced(p5(f"\n  {old}\n"), lambda entry: value))
        assert values(save("out.xml", result)) == [value]
