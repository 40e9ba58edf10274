"""Includes that name an element by its position, and text includes with an encoding."""

import pytest
from lxml import etree

from fslogic.formats.notation import parse
from fslogic.model.errors import InputError
from tests.reading import f, fs, p5, save, sym, values


def tag(word, more=""):
    return fs(f("a", sym(word)), more=more)


FOUR = tag("four", 'xml:id="four"')
LIBRARY = (
    f'<div><p>text<hi/></p>{tag("one")}<!-- <fs/> --><fvLib xml:id="lib"><desc/>{tag("two")}'
    f"{fs(f('b', tag('three')), f('c', FOUR))}</fvLib>"
    f"<ab><seg xml:id='s'>{fs(f('d', tag('five')))}</seg>{tag('six')}</ab></div>"
)


def include(xpointer, inside=""):
    return f'<xi:include href="lib.xml" xpointer="{xpointer}">{inside}</xi:include>'


@pytest.mark.parametrize(
    "steps",
    ["/1", "/1/1", "/1/2", "/1/3", "/1/3/2", "/1/3/3/1/1", "/1/3/3/2", "/1/4", "/1/4/1/1/1/1", "lib/3", "lib/3/2/1"],
)
@pytest.mark.parametrize("parts", ["element({})", "element(/1/9) element({})"])
def test_positions_agree_with_libxml2(steps, parts):
    save("lib.xml", LIBRARY)
    tree = etree.parse(p5(include(f"element({steps})"), name="peer.xml"))
    tree.xinclude()
    assert values(p5(include(parts.format(steps)))) == values(save("whole.xml", etree.tostring(tree)))


def test_a_position_inside_a_structure():
    save("lib.xml", LIBRARY)
    source = p5(fs(include("element(/1/2/1)"), f("b", include("element(four/1/1)"))))
    assert values(source) == [parse("[a=one, b=four]")]


@pytest.mark.parametrize("xpointer", ["element(/2)", "element(/1/9)", "element(none/1)", "element(/1/0)"])
def test_a_position_that_is_not_there(xpointer):
    save("lib.xml", LIBRARY)
    assert values(p5(include(xpointer, f"<xi:fallback>{tag('else')}</xi:fallback>"))) == [parse("[a=else]")]
    with pytest.raises(InputError, match="cannot include"):
        values(p5(include(xpointer)))


def test_a_position_that_includes_itself():
    with pytest.raises(InputError, match="loop"):
        values(p5('<xi:include xpointer="element(/1/2)"/>'))


def text_include(encoding):
    return p5(fs(f("a", f'<string><xi:include href="a.txt" parse="text" encoding="{encoding}"/></string>')))


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-16", "UTF-16BE", "UTF-8", "macintosh"])
def test_the_encoding_of_a_text(encoding):
    save("a.txt", "café".encode(encoding))
    assert values(text_include(encoding)) == [parse('[a="café"]')]


@pytest.mark.parametrize("encoding", ["none", "UTF-8", "hex", "idna"])
def test_a_wrong_encoding(encoding):
    save("a.txt", b"caf\xe9")
    with pytest.raises(InputError, match="encoding") as caught:
        values(text_include(encoding))
    assert caught.value.place.file == "doc.xml"
