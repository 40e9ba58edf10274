"""--by-datcat joins the names that one feature system gives to the same data category."""

import pickle

import pytest

import fslogic
from fslogic.formats.convert import items
from fslogic.formats.fsl_writer import write_fsl
from fslogic.formats.sources import Reader
from fslogic.formats.tei_writer.declarations import write_declarations

SYSTEM = """
type word @datcat("c:word")
  required pos: NN @datcat("c:noun") | N @datcat("c:noun") | V
    default N
  optional num @datcat("c:number"): sg @datcat("c:one") | pl
  optional number @datcat("c:number"): singular @datcat("c:one") | pl | du
  rule [pos=N] -> [number]
type Wort @datcat("c:word")
  optional gender: N | M
type phrase
  required head: Wort[]
"""


def load(tmp_path, text=SYSTEM, name="t.fsl"):
    (tmp_path / name).write_text(text)
    return fslogic.load(tmp_path / name, by_datcat=True)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("word[pos=N]", "word[pos=NN]"),
        ("word[num=sg]", "word[number=singular]"),
        ("word[num=singular]", "word[number=sg]"),
        ("Wort[pos=N, gender=N]", "word[pos=NN, gender=N]"),
        ("phrase[head=[pos=N]]", "phrase[head=word[pos=NN, num]]"),
    ],
)
def test_values_features_and_types_are_joined(tmp_path, one, other):
    fsd = load(tmp_path)
    assert fsd.subsumes(one, other) and fsd.subsumes(other, one) and fsd.unify(one, other) is not None


def test_every_question_takes_either_name(tmp_path):
    fsd = pickle.loads(pickle.dumps(load(tmp_path)))
    assert fsd.count("word") == fsd.count("Wort") == (2 + 3) * 3
    assert fsd.count("word", where="[pos=N]") == 6
    assert fsd.count("word", only=["number"]) == 3
    assert fsd.prove("Wort", "[pos=N] -> [number=singular|pl]")
    assert not fsd.prove("word", "[pos=N] -> [pos=V]")
    assert fsd.validate("Wort[pos=N, number=singular]").verdict == "valid"
    assert fsd.validate("word[num=sg, number=pl]").verdict == "invalid"
    assert str(fsd.extend("word[]")) == "word[pos=NN, num=sg|pl]"
    assert fsd.diff(load(tmp_path)).same
    assert not [finding for finding in fsd.check().findings if finding.severity == "error"]


def test_a_spelling_that_means_something_else_is_not_taken(tmp_path):
    fsd = load(tmp_path, 'type t\n required f: a @datcat("1") | b\n required g: a @datcat("2") | b @datcat("1")')
    assert fsd.count("t") == 4
    assert fsd.count("t", where="[f=#1, g=#1]") == fsd.count("t", where="[f=a, g=b]") == 1
    assert fsd.subsumes("t[f=#1, g=#1]", "t[f=a, g=b]")


def test_converted_declarations_keep_every_name(tmp_path):
    schema = load(tmp_path)._schema
    for text, name in (write_fsl(schema), "a.fsl"), (write_declarations(schema), "a.xml"):
        assert load(tmp_path, text, name).validate("Wort[pos=N, number=singular]").verdict == "valid"


def test_a_converted_structure_is_read_under_the_joined_declarations(tmp_path):
    text = 'type t\n required a @datcat("c"): x\ntype u: t\n optional A @datcat("c"): "x"'
    schema = load(tmp_path, text)._schema
    (item,) = items([Reader(schema.options).description("t[A=x]")], lambda entry: schema, print)
    assert str(item.value) == "t[a=x]"
