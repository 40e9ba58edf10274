"""TEI P4, read into the same model."""

import pytest

from fslogic.formats.notation import parse
from fslogic.formats.sources import Reader
from fslogic.model.values import Several
from tests.cli.running import fslogic
from tests.reading import entries, f, faults, findings, fs, p4, save, values

X, Y = '<sym value="x"/>', '<sym value="y"/>'


@pytest.mark.parametrize(
    ("attributes", "content", "meaning"),
    [
        ("", "", "@default"),
        ("", "<dft/>", "@default"),
        ("", "<minus/>", "-"),
        ("", "<any/>", "_"),
        ("", "<none/>", "@absent"),
        ("", "<uncertain/>", "_|@absent"),
        ("", '<sym value="two words" rel="ne"/>', "@symbol&~'two words'"),
        ("", '<str rel="ne"/>', '@string&~""'),
        ("", '<str rel="ns">a</str>', '@string&~contains("a")'),
        ("", '<str rel="le">m</str>', 'le("m")'),
        ("", '<nbr value="1.5" valueTo="3.5" type="int"/>', "int(1..3)"),
        ("", '<nbr value="0" rel="gt"/>', "0<..INF"),
        ("", '<nbr value="0" rel="gt" type="int"/>', "int(1..INF)"),
        ("", '<nbr value="1" valueTo="2" rel="ne"/>', "-INF..<1 | 2<..INF"),
        ("", '<msr value="2" unit="kg" rel="le"/>', "unit(-INF..2, kg)"),
        ("", '<rate value="2" unit="km" per="h"/>', "unit(2, 'km/h')"),
        ("", '<fs type="t" rel="ns"/>', "~t[]"),
        ('org="set"', "<null/>", "{}"),
        ('org="bag"', X + X, "bag{x, x}"),
        ('org="list"', "<none/>", "@absent"),
        ('org="set"', f"<vAlt><null/>{X}</vAlt>", "{}|{x}"),
        ('org="single"', X + Y, "(x, y)"),
        ('rel="ne"', X, "~x"),
        ('rel="ne"', "<none/>", "_"),
        ('rel="sb"', X, "x"),
        ('org="set" rel="ns"', X, "~@merge {{x}, set(_)}"),
        ('org="list" rel="sb"', X + Y, "@merge <list(_), <x>, list(_), <y>, list(_)>"),
        ('org="list" fVal="x x"', "", "<x, x>"),
        ("", '<alt targets="x y"/><sym id="y" value="y"/>', "x|y"),
    ],
)
def test_feature(attributes, content, meaning):
    body = fs(f("a", content, attributes)) + '<fvLib><sym id="x" value="x"/></fvLib>'
    assert values(p4(body), literal=True) == [parse(f"[a={meaning}]")]


def test_null_without_an_organization_leaves_it_to_the_declaration():
    assert values(p4(fs(f("a", "<null/>"))))[0].features["a"] == Several(())


def test_alternation_between_features_and_groups():
    body = fs(f("a", X), f"<fAlt>{f('b', X)}{fs(f('c', X), f('d', Y))}</fAlt>")
    assert values(p4(body)) == [parse("[a=x]&([b=x]|[c=x, d=y])")]


@pytest.mark.parametrize(
    ("body", "loose"),
    [
        (fs(f("a", X), more='rel="eq"'), True),
        (fs(f("a", fs(more="rel = 'ne'")), more='id="s"'), True),
        (fs(f("a", X), more='rel="ns"'), False),
        (fs(f("a", X, 'rel="sb"')), True),
        ("<fLib>" + f("a", X + Y, 'rel="ns"') + "</fLib>", True),
        (fs(f("a", X, 'rel="sb" org="single"')), False),
        (fs(f("a", X, 'rel="ne"')), False),
        (fs(f'<fAlt mutExcl="Y">{f("a", X)}{f("b", X)}</fAlt>'), True),
        (fs(f'<fAlt mutExcl="N">{f("a", X)}{f("b", X)}</fAlt>'), False),
        (fs(f("a", f'<vAlt mutExcl="Y">{X}{Y}</vAlt>')), False),
        (fs(f("a", f'<vAlt mutExcl="N">{X}{Y}</vAlt>', 'org="set"')), True),
        (fs(f("a", f'<vAlt mutExcl="N">{X}{Y}</vAlt>', 'org="single"')), False),
    ],
)
def test_what_is_read_loosely_is_reported(body, loose):
    assert [finding.code for finding in findings(p4(body * 2)) if finding.code != "duplicate-id"] == [
        "loose-reading"
    ] * 2 * loose


@pytest.mark.parametrize("command", [["validate"], ["extend"], ["extend", "-o", "new.xml"], ["complement"], ["infer"]])
def test_commands_tell_of_a_loose_reading(command):
    result = fslogic(*command, p4(fs(f("a", X), more='rel="eq"')))
    assert (result.exit_code, (result.stdout + result.stderr).count("[loose-reading]")) == (0, 1)


def test_a_declared_organization_settles_what_part_of_a_value_is():
    rule = "<cond>" + f("a", X, 'rel="sb"') + "<then/>\n" + f("b", X, 'rel="sb"') + "</cond>"
    declared = f'<fDecl name="a" org="bag"><vRange>{X}</vRange></fDecl><fsConstraints>{rule}</fsConstraints>'
    found = Reader().declarations([save("a.fsd", f'<teiFsd2><fsDecl type="t">{declared}</fsDecl></teiFsd2>')]).findings
    assert [(finding.code, finding.place.line) for finding in found] == [("loose-reading", 2)]


def test_the_version_of_a_fragment_is_told_by_its_elements():
    assert values(save("old.xml", f"<div>{fs(f('a', ''))}{' ' * 100_000}<plus/></div>")) == [parse("[a=@default]")]
    assert values(save("new.xml", f"<div><!-- <plus/> -->{fs(f('a', ''))}</div>")) == [parse("[a]")]
    assert "P5" in faults(values(p4(fs(f("a", '<symbol value="x"/>'))))[0])[0].hint


def test_declarations_override_and_are_linked_through_an_entity(cases):
    types = {each.name: each for each in Reader().declarations([str(cases / "files/p4.fsd")]).types}
    assert (types["fancy"].bases, types["fancy"].overriding, types["plain"].overriding) == (("plain",), True, False)
    assert types["house sale"].features[3].org == "set"
    assert entries(str(cases / "files/p4-text.xml"))[0].declarations.types == (types["house sale"],)


def test_a_missing_dtd_is_no_obstacle_even_for_its_character_entities():
    body = fs(f("a", '<sym value="caf&eacute;"/>'), f("b", "<str>&mdash;</str>")) + "&ours;"
    body += fs(f("a", '<sym value="x&ours;"/>')) + fs(f("a", "<str>&ours;</str>"))
    good, *bad = values(save("doc.xml", f'<!DOCTYPE TEI.2 SYSTEM "tei2.dtd"><TEI.2>{body}</TEI.2>'))
    assert good == parse('[a=café, b="—"]')
    assert ["&ours;" in faults(value)[0].message for value in bad] == [True, True]


def test_alternative_features_are_read_under_the_type_of_their_structure():
    tagset = save("t.fsl", "type t\n  optional a: set of x | y\n  optional b: list of x | y")
    body = fs(f"<fAlt>{f('a', X)}{f('b', X + Y)}</fAlt>", more='type="t"')
    assert fslogic("validate", p4(body), "--fsd", tagset).stdout == "1 structure: 1 valid\n"


@pytest.mark.parametrize(("relation", "verdict"), [("sb", "completable"), ("ns", "invalid")])
def test_part_of_a_value_takes_the_declared_organization(relation, verdict):
    tagset = save("t.fsl", "type t\n  required a: list of x | y\n  rule [] -> [a=<y, x>]")
    body = fs(f("a", X, f'rel="{relation}"'), more='type="t"')
    assert fslogic("validate", p4(body), "--fsd", tagset).stdout.endswith(f"1 structure: 1 {verdict}\n")
