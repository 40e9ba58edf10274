"""The elements and pointers of TEI P5."""

import pytest

from fslogic.formats.notation import parse
from fslogic.formats.sources import Reader
from fslogic.model.values import walk
from tests.reading import entries, f, faults, fs, fs_decl, p5, sym, values

X, Y = sym("x"), sym("y")


@pytest.mark.parametrize(
    ("content", "meaning"),
    [
        ("", "_"),
        ('<binary value=" 1 "/>', "+"),
        ('<numeric value="1/3" max="1e1"/>', "1/3..10"),
        ('<numeric value="42.45" max="50" trunc="true"/>', "int(42..50)"),
        ("<string> a &amp; b </string>", '" a & b "'),
        ("<string>a<![CDATA[<b>]]><!-- no -->c</string>", '"a<b>c"'),
        ('<string>caf<g ref="#e">é</g></string>', '"café"'),
        ('<string><g ref="#yogh"/>e<g ref="#other"/></string>', '"ȝe{#other}"'),
        ("\n bare text \n", '"bare text"'),
        ("<default/>", "@default"),
        (f"<vAlt>{X}<vNot>{Y}</vNot></vAlt>", "x|~y"),
        (f'<vColl>{X}<vColl org="bag">{Y}{Y}</vColl></vColl>', "<x, bag{y, y}>"),
        (f'<vMerge org="set"><vColl>{X}</vColl>{Y}</vMerge>', "@merge {<x>, y}"),
        (f'<vLabel name="L">{X}</vLabel>', "#1:x"),
        (X + Y, "(x, y)"),
    ],
)
def test_value(content, meaning):
    header = '<charDecl><char xml:id="yogh"><mapping>ȝ</mapping></char></charDecl>'
    assert values(p5(fs(f("a", content)), header)) == [parse(f"[a={meaning}]")]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('<symbl value="x"/>', "did you mean 'symbol'"),
        ('<sym value="x"/>', "belongs to TEI P4"),
        ("<symbol>x</symbol>", '<symbol value="x"/>'),
        ('<string value="x"/>', "<string>x</string>"),
        ('<binary value="True"/>', "letter case"),
        ('<numeric value="1,5"/>', "decimal comma"),
        ('<numeric value="NaN"/>', "not a number"),
        ('<numeric value="1/0"/>', "divides by zero"),
        ('<numeric value="2" max="1"/>', "is below"),
        ('<vColl org="heap"/>', "none of list, set, bag"),
        ("<vAlt/>", "no alternatives"),
        (f"<vNot>{X}{Y}</vNot>", "2 values"),
        (f"stray{X}", "'stray'"),
        ("<string>a<hi>b</hi></string>", "<hi>"),
        (f"<fs>{X}</fs>", "directly in <fs>"),
        ("<fs><note/></fs>", "<note>"),
        ('<fs feats="#nowhere"/>', "no element has the id 'nowhere'"),
        ('<fs feats="#x"/>', "not a feature"),
        ('<fs copyOf="#p"/>', "is a <p>"),
        ('<fs copyOf="gone.xml#x"/>', "no file 'gone.xml'"),
    ],
)
def test_a_fault_stands_in_place_of_its_element(content, words):
    first, second = values(p5("\n" + fs(f("a", content), f("b", X)) + '\n<fs/><p xml:id="p"/><default xml:id="x"/>'))
    (fault,) = faults(first)
    assert words in f"{fault.message} {fault.hint}"
    assert fault.place.line == 2
    assert first.features["b"] == parse("x")
    assert not faults(second)


LIBRARY = f"""<fLib>{f("a", X, 'xml:id="AX"')}{f("a", Y, 'xml:id="AY"')}<f xml:id="B" name="b" fVal="#y"/></fLib>
<fvLib><symbol xml:id="y" value="y"/><fs xml:id="t" type="t" feats="#AX"/>
{fs(f("a", '<vLabel name="L"/>'), f("b", '<vLabel name="L"/>'), more='xml:id="same"')}</fvLib>"""


@pytest.mark.parametrize(
    ("written", "meaning"),
    [
        ('<fs feats=" #AX\n #B "/>', "[a=x, b=y]"),
        ('<fs feats="AX"/>', "[a=x]"),
        ('<fs feats="#AX #AY"/>', "[a=x&y]"),
        (fs(f("a", X), f("a", Y)), "[a=x, a=y]"),
        (fs(f("b", Y), more='copyOf="#t"'), "t[a=x, b=y]"),
        ('<fs sameAs="#t" type="u"/>', "t[a=x]&u[]"),
        (fs('<f copyOf="#B"/>'), "[b=y]"),
        (fs(f("c", fs(f("b", Y)), 'fVal="#t"')), "[c=t[a=x, b=y]]"),
        (
            fs('<f name="p" fVal="#same"/><f name="q" fVal="#same"/>', f("r", '<vLabel name="L"/>')),
            "[p=[a=#1, b=#1], q=[a=#2, b=#2], r=#3]",
        ),
        (fs('<f name="me" fVal="#me"/>', more='xml:id="me"'), "#1:[me=#1]"),
        (fs(f("a", fs('<f name="b" fVal="#in"/>', more='xml:id="in"'))), "[a=#1:[b=#1]]"),
    ],
)
def test_pointers_resolve_forward_and_backward(written, meaning):
    assert values(p5(written + LIBRARY))[0] == parse(meaning)
    assert values(p5(LIBRARY + written))[-1] == parse(meaning)


def test_literal_reading_refuses_a_bare_pointer():
    (fault,) = faults(values(p5('<fs feats="AX"/>' + LIBRARY), literal=True)[0])
    assert (fault.code, "#AX" in fault.hint) == ("bad-pointer", True)


def test_a_bare_pointer_in_declarations_is_noted():
    source = p5(LIBRARY, f"""<fsdDecl>{fs_decl("t", "a", '<fs feats="AX"/>')}</fsdDecl>""")
    assert [finding.code for finding in Reader().declarations([source]).findings] == ["bare-pointer"]


def test_structures_that_all_point_to_each_other_are_built_once():
    people = [fs(*[f'<f name="f{j}" fVal="#p{j}"/>' for j in range(20)], more=f'xml:id="p{i}"') for i in range(20)]
    assert len(list(walk(values(p5("".join(people)))[0]))) < 500


def test_a_loop_in_one_alternative_does_not_define_a_label_for_another():
    either = f'<vAlt><fs copyOf="#b"/>{X}</vAlt>'
    body = fs(f("p", either), '<f name="q" fVal="#b"/>', more='xml:id="a"')
    body += fs('<f name="back" fVal="#a"/>', more='xml:id="b"')
    assert values(p5(body))[0] == parse("#1:[p=[back=#1]|x, q=[back=#1]]")


def test_categories_are_expanded_and_come_along_with_library_entries():
    header = '<prefixDef ident="c" matchPattern="(\\w+)" replacementPattern="http://example.org/$1"/>'
    library = '<f xml:id="P" name="pos" datcat="c:pos" fVal="#n"/><symbol xml:id="n" value="N" d:valueDatcat="c:noun"/>'
    (value,) = values(p5(f'<fs feats="#P"/><fLib xmlns:d="http://www.isocat.org/ns/dcr">{library}</fLib>', header))
    assert value.sites["pos"].datcat == (("datcat", "http://example.org/pos"),)
    assert value.features["pos"].datcat == (("valueDatcat", "http://example.org/noun"),)


def test_entries_are_the_outermost_structures_outside_declarations():
    header = f"<fsdDecl>{fs_decl('t', 'a', '<fs/>')}</fsdDecl>"
    body = fs(f("a", "<fs/>"), more='xml:id="text"') + f"""<fLib>{f("a", '<fs xml:id="kept"/>')}</fLib>"""
    assert [(entry.id, entry.in_library) for entry in entries(p5(body, header))] == [("text", False), ("kept", True)]


def test_any_value_or_feature_can_be_named_by_its_id():
    source = p5(LIBRARY)
    assert [str(Reader().description(f"{source}#{name}").value) for name in ("y", "B", "t")] == ["y", "[b=y]", "t[a=x]"]
