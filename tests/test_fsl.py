import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fslogic
from fslogic.formats import fsl_writer
from fslogic.formats.fsl import parse_fsl
from fslogic.formats.notation import parse, parse_rule
from fslogic.model.declarations import Declarations, DefaultCase, FeatureDecl, TypeDecl
from fslogic.model.errors import InputError
from fslogic.schema.schema import Schema
from tests.descriptions import descriptions, names, orgs

TEXT = """\
type word @datcat("urn:word")
  about "Any word."
  id w
  required form: @string
  optional tags @datcat("urn:tags"): set of old @datcat("urn:old") | rare

type noun: word, nominal
  required gender: m | f | n
    about "Grammatical gender."
    default m if [sex=male]
    default n
  rule neuter: [gender=n] -> [~sex]
  rule [+a] <-> [-b]

type name overrides noun

alias n = noun
"""


def write_fsl(declarations):
    return fsl_writer.write_fsl(Schema(declarations))


def test_every_statement():
    word, noun, name = parse_fsl(TEXT).types
    assert word.features == (
        FeatureDecl("form", parse("@string"), False),
        FeatureDecl("tags", parse("old|rare"), org="set"),
    )
    assert (word.description, word.id, word.datcat) == ("Any word.", "w", (("datcat", "urn:word"),))
    assert noun.bases == ("word", "nominal")
    assert noun.features[0].defaults == (DefaultCase(parse("m"), parse("[sex=male]")), DefaultCase(parse("n")))
    assert noun.rules == (parse_rule("[gender=n] -> [~sex]"), parse_rule("[+a] <-> [-b]"))
    assert [(rule.id, rule.place.line) for rule in noun.rules] == [("neuter", 12), (None, 13)]
    assert name == TypeDecl("name", ("noun",), overriding=True)
    assert write_fsl(parse_fsl(TEXT)) == TEXT


def test_long_ranges_and_descriptions_wrap():
    values = parse("|".join(f"value{number}" for number in range(60)))
    declarations = Declarations((TypeDecl("t", features=(FeatureDecl("f", values, description="word " * 60),)),))
    text = write_fsl(declarations)
    assert max(map(len, text.splitlines())) <= 100
    assert parse_fsl(text) == declarations


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("required a: x", (1, 1), "must follow a 'type' line"),
        ("type t\n  a: x", (2, 3), "starts with 'required' or 'optional'"),
        ("type t\n  optional a: x\n  [a] -> [b]", (3, 3), "starts with 'rule'"),
        ("type t\n  optinal a: x", (2, 3), "'optional'?"),
        ("type t\n  optional a: x y", (2, 17), "expected '|'"),
        ("type t\n  optional a:\n  optional b: x", (2, 13), "the range"),
        ("type t\n  rule [a] ~> [b]", (2, 12), "'->', '<->' or"),
        ("type t\n  default x", (2, 3), "follow the feature"),
    ],
)
def test_errors_point_at_line_and_column(text, place, words):
    with pytest.raises(InputError) as caught:
        parse_fsl(text, "x.fsl")
    assert caught.value.place == ("x.fsl", *place)
    assert words in caught.value.message


def few(elements):
    return st.lists(elements, max_size=2).map(tuple)


about = st.none() | names
cases = st.builds(DefaultCase, descriptions, st.none() | descriptions)
features = st.builds(FeatureDecl, names, descriptions, st.booleans(), st.none() | orgs, few(cases), about)
rules = st.builds(lambda left, right: parse_rule(f"{left} -> {right}"), descriptions, descriptions)
types = st.builds(TypeDecl, names, few(names), few(features), few(rules), about)


@given(st.builds(Declarations, few(types), few(st.tuples(names, names))))
def test_what_is_written_reads_back(declarations):
    assert parse_fsl(write_fsl(declarations)) == declarations


@settings(max_examples=300)
@given(st.integers(0, len(TEXT)), st.integers(0, 12), st.text("[]:|,@#'\"\n ax", max_size=2))
def test_damaged_text_gives_declarations_or_an_error(start, length, filler):
    try:
        declarations = parse_fsl(TEXT[:start] + filler + TEXT[start + length :])
    except InputError as error:
        assert error.place.line and error.place.column
    else:
        assert parse_fsl(write_fsl(declarations)) == declarations


def test_text_in_a_structure_within_a_range_keeps_its_kind(tmp_path):
    (tmp_path / "t.xml").write_text("""<fsdDecl xmlns="http://www.tei-c.org/ns/1.0">
<fsDecl type="h"><fDecl name="b"><vRange><symbol value="y"/></vRange></fDecl></fsDecl>
<fsDecl type="u"><fDecl name="k" optional="false"><vRange><fs type="h"><f name="b">y</f></fs></vRange></fDecl></fsDecl>
</fsdDecl>""")
    (tmp_path / "t.fsl").write_text(fsl_writer.write_fsl(fslogic.load(tmp_path / "t.xml")._schema))
    assert fslogic.load(tmp_path / "t.fsl").count("u") == fslogic.load(tmp_path / "t.xml").count("u") == 1
