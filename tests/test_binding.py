"""How written text is read under declarations: by each structure's own type, and at each place of a label."""

import pytest

import fslogic
from fslogic.formats.convert import items
from fslogic.formats.entries import Entry
from fslogic.schema.schema import bind

TWO_ORGS = """
type word
type noun: word
  required case: nom | acc
type pronoun: word
  required case: set of nom | acc
"""
TWO_KINDS = """
type word
type a: word
  required n: 1 | 2
type b: word
  required n: '1' | '2'
"""
OVERRIDDEN = "type a\n required f: x | y\ntype c: a\n required f: set of x | y"
LABELLED = """
type t
  required g: a | b
  required s: set of a | b
  required r: set of a | b
"""
KINDS = """
type t
  required n: 1 | '1' | 2
  required m: '1' | 2
"""


@pytest.fixture
def system(tmp_path):
    def load(text, **options):
        path = tmp_path / "system.fsl"
        path.write_text(text, encoding="utf-8")
        return fslogic.load(path, **options)

    return load


@pytest.mark.parametrize(
    ("text", "where", "each"),
    [
        (TWO_ORGS, "[case=nom]", {"noun": 1, "pronoun": 1}),
        (TWO_ORGS, "[case=~nom]", {"noun": 1, "pronoun": 3}),
        (TWO_ORGS, "~[case=nom]", {"noun": 1, "pronoun": 3, "word": 5}),
        (TWO_ORGS, "[case=(nom, acc)]", {"pronoun": 1, "word": 1}),
        (TWO_ORGS, "[case=nom, case=acc]", {"noun": 0, "pronoun": 1}),
        (TWO_ORGS, "[case=nom|{}]", {"noun": 1, "pronoun": 2}),
        (TWO_KINDS, "[n=1]", {"a": 1, "b": 1}),
        (TWO_KINDS, "[n=~1]", {"a": 1, "b": 1}),
        (TWO_KINDS, "[n='1']", {"a": 0, "b": 1}),
    ],
)
def test_the_base_type_counts_what_its_subtypes_count(system, text, where, each):
    loaded = system(text)
    expected = {"word": sum(each.values()), **each}
    assert {name: loaded.count(name, where=where) for name in expected} == expected


def test_a_nested_structure_is_read_under_its_own_type(system):
    loaded = system(TWO_ORGS + "type phrase\n required head: word[]\n optional rest: list of word[]")
    assert loaded.count("phrase", where="[head=[case=~nom], ~rest]") == 4
    assert loaded.count("phrase", where="[head=noun[case=nom], rest=[case=nom]]") == 2
    assert loaded.unify("phrase[head=[case=nom]]", "phrase[head=[case=~nom]]") is None


def test_a_structure_in_a_range_is_read_under_its_own_type(system):
    assert system(TWO_ORGS + "type phrase\n required head: word[case=nom]").count("phrase") == 2
    assert system("type t\n required n: '1' | '2'\n optional next: t[n=1, ~next]").count("t") == 4


def test_an_untyped_question_is_read_under_each_type(system):
    loaded = system(TWO_ORGS)
    assert loaded.subsumes("[case=nom]", "noun[case=nom] | pronoun[case={nom}]")
    assert not loaded.subsumes("pronoun[]", "[case=nom & ~{nom}]")


def test_the_general_description_does_not_lend_its_type_to_the_specific_one(system):
    loaded = system("type u\n optional a: x | y\ntype v\n optional a: set of + | -\ntype w: u, v")
    assert not loaded.subsumes("v[a=y]", "u[a=y]")


def test_an_inherited_rule_takes_a_binary_for_presence_type_by_type(system):
    loaded = system("type w\n rule [] -> [-f]\ntype a: w\n optional f: x | y\ntype b: w\n optional f: + | -")
    assert [str(row) for name in "ab" for row in loaded.enumerate(name)] == ["a[]", "b[-f]"]


def test_a_rule_with_several_readings_is_cited_as_it_is_written(system):
    rule = "[case=~nom] -> [case=acc]"
    proof = system(TWO_ORGS.replace("type word", f"type word\n rule {rule}")).prove("word", rule)
    assert [reason.text for reason in proof.because] == [rule]


def test_a_type_without_the_feature_takes_presence_from_its_relatives(system):
    loaded = system("type w\n rule [] -> [-f]\ntype a: w\n optional f: x | y\ntype b: w")
    assert loaded.count("w") == 3
    assert loaded.prove("b", "[] -> [-f]")
    assert loaded.prove("a", "[] -> [f=~(+|x)]")


def test_each_type_has_its_own_default_and_reads_it_itself(system):
    loaded = system("type a\n required f: 1 | '1' | 2\n  default 1\ntype b: a\n required f: '1' | 2")
    assert str(loaded.extend("b[]")) == "b[f='1']"
    assert sorted(map(str, loaded.enumerate("a", where="[f=@default]"))) == ["a[f=1]", "b[f='1']"]
    loaded = system("type a\n required f: x | y\n  default x\ntype b: a\n required f: x | y\n  default y")
    assert loaded.prove("a", "[f=@default] <-> a[f=x] & ~b[] | b[f=y]")


def test_a_verdict_reads_the_written_type_and_an_extension_its_own(system):
    loaded = system(OVERRIDDEN, override_inherited=True)
    assert [loaded.validate(text).verdict for text in ("a[f=x]", "c[f=x]", "a[f=z]")] == ["valid", "valid", "invalid"]
    loaded = system("type a\n required f: {x} | y\ntype c: a\n required f: set of x")
    judgement = loaded.validate("a[f=x]")
    assert (judgement.verdict, {each.severity for each in judgement.findings}) == ("completable", {"warning"})


@pytest.mark.parametrize("text", ["word[n={}]", "word[n=~{}]", "word[n={}, m=#1:a, k=#1]", "word[]&[n={}]"])
def test_readings_that_agree_leave_no_trace(system, text):
    features = " optional n: '1' | '2'\n optional m: a | b\n optional k: a\n"
    schema = system(f"type word\ntype a: word\n{features}type b: word\n{features}type c: word")._schema
    assert str(bind(schema, fslogic.parse(text.format(1)))) == text.format("'1'")


@pytest.mark.parametrize(
    ("text", "ways", "count"),
    [
        (LABELLED, ["[s=#1:a, r=#1]", "[s=#1, r=#1:a]", "[s=#1&a, r=#1:{a}]"], 2),
        (LABELLED, ["[s=#1:a, g=#1]", "[s=#1, g=#1:a]"], 0),
        (LABELLED, ["[s={#1:a}, g=#1]", "[s={#1}, g=#1:a]"], 4),
        (KINDS, ["[n=#1:1, m=#1]", "[n=#1, m=#1:1]", "[n=#1, m=#2&#1&1]"], 0),
        (KINDS, ["[n=#1:~2, m=#1]", "[n=#1, m=#1:~2]"], 1),
        (KINDS, ["~[n=#1:1, m=#1]", "~[n=#1, m=#1:1]"], 6),
        (KINDS, ["[n=#1|2, m=#1:1]", "[n=#1:1, m=#1] | [n=2, m=1]"], 1),
        (KINDS, ["[n=#1|1, m=#1:1|2]", "[n=1] | [n=#1, m=2]"], 4),
        (KINDS, ["[n=~#1, m=#1:1]"], 2),
    ],
)
def test_the_value_of_a_label_is_read_at_each_of_its_places(system, text, ways, count):
    loaded = system(text)
    assert [loaded.count("t", where=way) for way in ways] == [count] * len(ways)


def test_a_labelled_value_may_be_cyclic_and_read_in_two_ways(system):
    loaded = system("type t\n optional next: t[]\n optional all: list of t[]")
    assert loaded.unify("#1:t[next=#1, all=<#1>]", "t[]") is not None
    assert loaded.unify("#1:t[next=#1, all=#1]", "t[]") is None


def test_a_label_outside_every_negation_may_take_any_value():
    assert fslogic.subsumes("[a=~#1|#1:x]", "[a]")
    assert fslogic.unify("[a=~#1]", "[]") is None


@pytest.mark.parametrize("value", ["a&<a>", "a&~b", "(a|b)&~<b>", "a&list(a|b)", "a&_"])
def test_conjuncts_on_a_collection_are_read_one_by_one(system, value):
    rows = system("type t\n required s: list of a | b").enumerate("t", where=f"[s={value}]")
    assert list(map(str, rows)) == ["t[s=<a>]"]


@pytest.mark.parametrize(
    ("text", "options", "description"),
    [
        (TWO_ORGS, {}, "word[case=~nom]"),
        (OVERRIDDEN, {"override_inherited": True}, "a[f=x] & ~c[]"),
        (OVERRIDDEN, {"override_inherited": True}, "a[f=~x]"),
        ("type a\n required f: 1 | '1' | 2\ntype c: a\n required f: '1' | 2", {}, "a[f=1..1]"),
        ('type a\n required f: x | "x" | y\ntype c: a\n required f: "x" | y', {}, "a[f='x']"),
    ],
)
def test_what_is_printed_reads_back(system, text, options, description):
    loaded = system(text, **options)
    root = description.partition("[")[0]
    wanted = set(loaded.enumerate(root, where=description))
    assert set(loaded.enumerate(root, where=str(loaded.unify(description, f"{root}[]")))) == wanted
    assert set(loaded.enumerate(root, where=str(loaded.extend(description)))) == wanted
    rest = str(loaded.complement(description))
    assert set(loaded.enumerate(root, where=rest)) == set(loaded.enumerate(root)) - wanted
    (item,) = items([Entry(fslogic.parse(description), None, None)], lambda _: loaded._schema, print)
    converted = str(item.for_notation())
    assert set(loaded.enumerate(root, where=converted)) == wanted


def test_several_values_are_a_list_where_only_a_rule_names_the_feature(system):
    judgement = system("type t\n optional g: a | b\n rule [per=<x, y>] -> [g=a]").validate("t[per=(x, y), g=a]")
    assert (judgement.verdict, [each.code for each in judgement.findings]) == ("valid", ["several-values"])


def test_a_bare_number_where_a_rule_tests_the_symbol_gets_a_warning(system):
    loaded = system("type t\n optional g: a | b\n rule [per='1'] -> [g=a]\n rule [agr=[per='2']] -> [g=a]")
    for text in "t[per=1, g=b]", "t[agr=[per=2], g=b]":
        judgement = loaded.validate(text)
        assert (judgement.verdict, [each.code for each in judgement.findings]) == ("valid", ["other-kind"])
    (finding,) = loaded.prove("t", "[per=1] -> [g=a]").findings
    assert finding.message == "per is not declared, so this is the number 1, and a rule tests the symbol '1'"
    assert not any(loaded.validate(f"t[per={value}, g=a]").findings for value in ("'1'", "1..1", "3"))
