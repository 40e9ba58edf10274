"""`extend -o` leaves a structure alone if declarations in another file, or an include, take their value from it."""

import pytest

from tests.cli.running import fslogic

TEI = '<TEI xmlns="http://www.tei-c.org/ns/1.0" xmlns:xi="http://www.w3.org/2001/XInclude">{}</TEI>'
FSD = """<fsdDecl>
<fsDecl type="w" xml:id="w"><fDecl name="agr"><vRange>{}</vRange></fDecl></fsDecl>
<fsDecl type="b" xml:id="b"><fDecl name="in"><vRange><fs type="a"/></vRange></fDecl></fsDecl>
<fsDecl type="a" xml:id="a"><fDecl name="num">
  <vRange><vAlt><symbol value="sg"/><symbol value="pl"/></vAlt></vRange><vDefault><symbol value="sg"/></vDefault>
</fDecl></fsDecl>
</fsdDecl>"""
LINKS = "".join(f'<fsdLink type="{name}" target="fsd.xml#{name}"/>' for name in "wba")
HEADER = f"<teiHeader><encodingDesc><fsdDecl>{LINKS}</fsdDecl></encodingDesc></teiHeader>"
OUTER = '<fs type="a" xml:id="r"/>'
INNER = '<fs type="b" xml:id="o"><f name="in"><fs type="a" xml:id="r"/></f></fs>'
OTHER = '<fs type="a" n="other"/>'


def extended(folder, allowed, body, linked):
    fsd, document = folder / "fsd.xml", folder / "doc.xml"
    fsd.write_text(TEI.format(FSD.format(allowed)))
    document.write_text(TEI.format(f"{HEADER * linked}<text>{body}\n{OTHER}</text>"))
    done = fslogic("extend", document, *([] if linked else ["--fsd", fsd]), "-o", document)
    assert done.exit_code == 0, done.stderr
    assert "points into it" in done.stderr
    assert OTHER not in document.read_text()
    return document.read_text()


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize("body", [OUTER, INNER])
def test_a_range_in_another_file_keeps_its_meaning(tmp_path, body, linked):
    assert body in extended(tmp_path, '<fs copyOf="doc.xml#r"/>', body, linked)


@pytest.mark.parametrize("xpointer", ["r", "element(o/1/1)"])
def test_an_include_keeps_the_part_that_it_takes(tmp_path, xpointer):
    body = f'{INNER}\n<fs><f name="x"><xi:include xpointer="{xpointer}"/></f></fs>'
    assert body in extended(tmp_path, '<fs type="a"/>', body, False)


@pytest.mark.parametrize("command", ["extend", "convert"])
def test_a_library_that_only_tokens_point_to_is_not_overwritten(tmp_path, command):
    library, document, other = (tmp_path / name for name in ("tags.xml", "doc.xml", "old.xml"))
    library.write_text(tags := TEI.format(f"<fvLib>{OUTER}</fvLib>"))
    document.write_text(TEI.format(f'<text><w ana="tags.xml#r">old.xml</w>{OTHER}</text>'))
    done = fslogic(command, document, "-o", library)
    assert (done.exit_code, library.read_text()) == (2, tags)
    other.write_text(tags)
    assert fslogic(command, document, "-o", other).exit_code == 0
