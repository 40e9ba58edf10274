import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import assume, given, note
from hypothesis import strategies as st

import fslogic
from fslogic.formats.fsl import parse_fsl
from fslogic.formats.fsl_writer import write_fsl
from fslogic.formats.notation import parse
from fslogic.formats.sources import Reader
from fslogic.formats.tei_writer.declarations import write_declarations
from fslogic.formats.tei_writer.structures import write_library, write_structure, write_structures
from fslogic.model import values as v
from fslogic.schema.schema import Schema, bind
from fslogic.unifier.evaluate import Evaluator
from tests.descriptions import descriptions
from tests.oracle import World, describe
from tests.oracle.sampling import around
from tests.oracle.strategies import examples, free_descriptions, show, systems
from tests.p5 import assert_valid


def read(text, reader):
    assert_valid(text)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "written.xml")
        path.write_text(text, encoding="utf-8")
        return reader(str(path))


def values_of(text):
    return read(text, lambda path: [entry.value for entry in Reader().entries(path, values=True)])


def through_p5(declarations):
    findings = []
    text = write_declarations(Schema(declarations), findings.append)
    lost = [finding.message for finding in findings if finding.code == "not-in-p5"]
    return read(text, lambda path: Reader().declarations([path])), lost


PLAIN = [
    "n[a=x, +b, c, d=@default, e=[]]",
    '[s="", t=" <&>\\r\\n\\t ", n=1/3, r=0..INF, i=int(-2..5), q=\'"\']',
    "[a=#1:[b=#1], c=~#1, d=x|y, e=<a, {b}, bag{}>, m=@merge {#1, a}]",
    "[f=a, f=b]",
]


@pytest.mark.parametrize("text", PLAIN)
def test_what_p5_can_say_reads_back_equal(text):
    findings = []
    assert values_of(write_structure(parse(text), findings.append)) == [parse(text)]
    assert not findings


@pytest.mark.parametrize("write", [write_structures, write_library])
def test_libraries_read_back_equal(write):
    values = [parse(text) for text in [*PLAIN, "n[a=x, -b]", "n[a=x, +b]", "[]"]]
    assert values_of("".join(write(values))) == values
    assert values_of("".join(write([]))) == []


def test_a_library_has_each_feature_once():
    text = "".join(write_library([parse("n[a=x, +b]"), parse("n[a=x, -b]")]))
    assert text.count('name="a"') == 1
    assert 'feats="#a.x #b.false"' in text


def test_structures_are_written_as_they_come():
    def endless():
        while True:
            yield parse("[a=x]")

    chunks = write_structures(endless())
    assert "<fs>" in next(chunks) + next(chunks)


def test_terms_that_double_are_written_with_pointers():
    value = v.Symbol("x")
    for _ in range(100):
        value = v.Structure(None, {"l": value, "r": v.Collection((value, value))})
    text = write_structure(value)
    assert len(text) < 200_000
    assert values_of(text) == [value]


@pytest.mark.parametrize(
    ("text", "written", "words"),
    [
        ("'a b'['1 c'='d e', x=d_e]", "a_b[_1_c=d_e, x=d_e_]", "cannot spell"),
        ("[a=unit(3, kg)]", "[a=3]", "no units"),
        ('[a="\\u0001"]', '[a="\ufffd"]', "control characters"),
        ('[a=contains("x")]', "[a=[]|~[]]", "any value is allowed"),
    ],
)
def test_what_p5_cannot_say_is_reported(text, written, words):
    findings = []
    assert values_of(write_structure(parse(text), findings.append)) == [parse(written)]
    assert {finding.severity for finding in findings} == {"warning"}
    assert words in findings[0].message


@given(descriptions)
def test_any_description_is_written_validly(value):
    assume(not any(isinstance(part, v.Malformed) for part in v.walk(value)))
    assert len(values_of(write_structure(value))) == 1


def same_meaning(value):
    findings = []
    (again,) = values_of(write_structure(value, findings.append))
    if any(finding.code == "not-in-p5" for finding in findings):
        return False
    world = World()
    for node in around(value, again):
        assert world.fits(node, value) == world.fits(node, again), describe(node)
    return True


@pytest.mark.parametrize(
    "text",
    [
        "t[a=x|@absent, ~b]",
        "[a=(x|y)&~x, n=0<..<2]",
        "[x=[a=#1, ~c], y=[a=#1, ~d]]",
        "[a=#1&(x|y)&(y|z), b=#1]",
        "[a=<_, ~x>]",
        "[a=@nothing]|[b]",
    ],
)
def test_rewriting_keeps_the_meaning(text):
    assert same_meaning(parse(text))


@examples(50)
@given(free_descriptions(1))
def test_generated_descriptions_keep_their_meaning(values):
    assume(same_meaning(values[0]))


def extension(declarations, name):
    """The valid structures among all flat ones over a few values, by the package's own evaluator."""
    schema = Schema(declarations)
    rows = [{}]
    for feature in "abc":
        rows += [{**row, feature: parse(text)} for row in rows for text in ("x", "y", "z", "+", "-", '"s"', '""', "1")]
    candidates = [v.Structure(each, row) for each in schema.subtypes(name) for row in rows]
    return {value for value in candidates if Evaluator(schema).valid(value)}


HEAD = "type t\n optional a: x|y\n optional b: +|-\n optional c: +|-\n"


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "rule [a=x] -> [~b]",
        HEAD + "rule [~b] <-> [a=y]",
        HEAD + "rule [+b] -> [~a]",
        HEAD + "rule [+b]|[+c] -> [a=x]|[-b]",
        HEAD + "rule [b, c] -> @nothing",
        HEAD + "rule ~[a=#1, b=#1] -> [c=+|@absent]",
        HEAD + "type u: t\ntype w: u, t\n rule [] -> [a]",
        HEAD + "rule [a=x] -> [~b]\ntype u overrides t\n required a: x|z\n rule [a=z] -> [+b]",
        "type t\n required a: x|y\ntype u overrides t\n optional a: z",
        'type t\n optional a: @string|x\n optional b: @symbol&~x\n optional c: 0<..5\n rule [a=@string&~""] -> [b]',
        "type t\n optional a: _\n optional b: ~1\n optional c: @nothing",
    ],
)
def test_declarations_keep_their_meaning(text):
    again, lost = through_p5(parse_fsl(text))
    assert not lost
    assert extension(again, "t") == extension(parse_fsl(text), "t")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "rule [] -> [b]|[c]", "is left out"),
        (HEAD + "default @absent", "this default of t/c is left out"),
        ('type t\n optional a: @string\n rule [a=lt("m")] -> [a="k"]', "is left out"),
        (HEAD + "type u overrides t optional a: z\ntype w overrides t optional a: z", "no longer a subtype"),
    ],
)
def test_declarations_that_p5_cannot_hold_are_reported(text, words):
    assert words in through_p5(parse_fsl(text))[1][0]


def test_a_type_that_loses_its_base_keeps_its_structures_and_its_place_in_ranges():
    text = HEAD + "type u overrides t optional a: z\ntype w overrides t optional a: z\ntype h required f: t[]"
    again, _ = through_p5(parse_fsl(text))
    assert extension(again, "u") == extension(parse_fsl(text), "u")
    assert Evaluator(Schema(again)).valid(parse("h[f=w[a=z]]"))


def test_descriptions_ids_defaults_categories_and_aliases_survive():
    text = """\
type t @datcat("urn:t")
  about "A <type> & more."
  id the-type
  optional a @targetDatcat("urn:a"): x @datcat("urn:x") | y
    about "A feature."
    default x if [+b]
    default y
  required b: + | -
  rule first: [a=x] -> [+b]

alias u = t
"""
    again, lost = through_p5(parse_fsl(text))
    assert not lost
    assert write_fsl(Schema(again)) == text.replace("default y", "default y if []")


def test_a_bare_number_in_a_rule_is_written_as_the_symbol_that_it_means():
    again, _ = through_p5(parse_fsl("type t\n optional per: '1'|'3'\n rule [] -> [per=3]"))
    assert again.types[0].rules[0].right == parse("[per='3']")


def test_fsl_keeps_a_symbol_from_becoming_the_string_that_its_range_has():
    declarations = parse_fsl("type t\n optional w: @string\n optional n: '3'\n rule [w='be'] -> [n=3..3]")
    schema = Schema(parse_fsl(write_fsl(Schema(declarations))))
    rule = schema.declarations.types[0].rules[0]
    assert (bind(schema, rule.left, "t"), bind(schema, rule.right, "t")) == (parse("[w=be]"), parse("[n=3]"))


@examples(40)
@given(st.data())
def test_generated_declarations_keep_their_meaning(data):
    declarations = data.draw(systems())
    note(show(declarations))
    again, lost = through_p5(declarations)
    note(show(again))
    assume(not lost)
    old, new = Evaluator(Schema(declarations)), Evaluator(Schema(again))
    world = World(declarations, cap=150)
    loose = World(without_rules(declarations), cap=150)
    for node in [*world.structures("t"), *loose.structures("t")]:
        assert old.valid(describe(node)) == new.valid(describe(node)), describe(node)


def without_rules(declarations):
    return replace(declarations, types=tuple(replace(decl, rules=()) for decl in declarations.types))


def test_a_rule_keeps_the_absence_that_only_an_overriding_subtype_allows(tmp_path):
    (tmp_path / "t.fsl").write_text(
        "type t\n required a: x | y\n required b: x | y\n rule [b=x|@absent] -> [a=x]\ntype u: t\n optional b: x | y"
    )
    fsd = fslogic.load(tmp_path / "t.fsl", override_inherited=True)
    (tmp_path / "t.xml").write_text(write_declarations(fsd._schema))
    assert fslogic.load(tmp_path / "t.xml", override_inherited=True).count("u") == fsd.count("u") == 4
