import json
from itertools import product

import pytest
from hypothesis import given, note
from hypothesis import strategies as st

from fslogic.corpus.infer.cover import cover
from fslogic.corpus.infer.infer import infer
from fslogic.formats.entries import Entry
from fslogic.formats.fsl import parse_fsl
from fslogic.formats.fsl_writer import write_fsl
from fslogic.formats.notation import parse
from fslogic.model import values as v
from fslogic.model.errors import InputError
from fslogic.model.places import Place
from fslogic.queries.validate.verdicts import Validator
from fslogic.schema.schema import Schema
from tests.cli.running import fslogic
from tests.oracle import World, complete
from tests.oracle.strategies import examples
from tests.p5 import assert_valid


def inferred(texts, **options):
    values = [parse(text) if isinstance(text, str) else text for text in texts]
    return infer([Entry(value, None, Place("corpus", line)) for line, value in enumerate(values, 1)], **options)


def ranges(result, name="t"):
    (decl,) = [decl for decl in result.declarations.types if decl.name == name]
    return {f.name: f"{'?' * f.optional}{f'{f.org} of ' if f.org else ''}{f.range}" for f in decl.features}


def support(result):
    return {str(each.rule): each.cases for proposals in result.proposals.values() for each in proposals}


def bare(**texts):
    return v.Structure("t", {name: v.String(text, spelling=text) for name, text in texts.items()})


def assert_all_valid(texts, result):
    text = write_fsl(Schema(result.declarations), result.comments)
    validator = Validator(Schema(parse_fsl(text)))
    assert [validator.judge(parse(each)).verdict for each in texts] == ["valid"] * len(texts), text


def test_ranges_nested_types_collections_and_obligatory_features():
    result = inferred(['t[a=x, n=1, agr=[num=sg], w="one", s={p}]', 't[a=y, n=7, r=0.5, +b, w="two", s={q, p}]'])
    assert ranges(result) == {
        "a": "x|y",
        "n": "int(1..7)",
        "agr": "?agr[]",
        "w": "@string",
        "s": "set of p|q",
        "r": "?0.5",
        "b": "?+",
    }
    assert ranges(result, "agr") == {"num": "sg"}


def test_bare_text_is_told_apart_by_its_distribution():
    rows = [bare(tag="NV"[n % 2], lemma=f"w{n}", p=f"0.{n:04}", ok="true", name="a b") for n in range(1, 3000)]
    expected = {"tag": "V|N", "lemma": "@string", "p": "0.0001..0.2999", "ok": "+", "name": '"a b"'}
    assert ranges(inferred(rows)) == expected


def test_rules_come_with_their_support():
    texts = ["t[pos=noun, case=nom]"] * 12 + ["t[pos=noun, case=acc]"] * 8 + ["t[pos=verb]"] * 20
    assert support(inferred(texts)) == {"[pos=noun] <-> [case]": 20}


def test_a_rule_with_two_conditions():
    texts = [f"t[{n}n, {w}v{', case=x' * (n + w == '+-')}]" for n, w in product("+-", repeat=2)] * 20
    assert "[case] <-> [+n, -v]" in support(inferred(texts))


def test_chance_and_exceptions_give_no_rule():
    assert not support(inferred(["t[a=x, b=p]", "t[a=y, b=q]"]))
    assert not support(inferred(["t[a=x, b=p]", "t[a=y, b=q]"] * 30 + ["t[a=x, b=q]", "t[a=y, b=p]"]))


def test_likely_typos():
    texts = [f"t[case=genitive, age={n}]" for n in range(20)] + ["t[case=genetive, age=2021]", "t[csae=rare]"]
    found = [(each.code, each.path, each.place.line, each.hint) for each in inferred(texts).findings]
    assert found == [
        ("likely-typo", "case", 1, "did you mean 'genitive'?"),
        ("likely-typo", "age", 1, None),
        ("likely-typo", "csae", 1, "did you mean 'case'?"),
    ]


@pytest.mark.parametrize(
    "texts",
    [
        ["t[a=#1:[n=sg], b=#1]", "t[a=[n=pl], b=[m=x]]"],
        ["t[a=#1, b=#1]"],
        ["t[a=~x]", "t[a=x]"],
        ["t[a=~x]", "t[a=y]", "t[a]", "t[a=@default]"],
        ["t[a=u[b=x]]", "t[a=[c=y]]"],
        ["t[a=u[]]", "t[a=w[]]", "t[a=[c=u[d=1]]]"],
        ["t[a=x, a=y]", "t[a=z]", "t[a=(x, z)]"],
        ["t[a={x}]", "t[a=<x>]", "t[b=<<x>, y>]"],
        ["t[a=@merge <<x>, y>]", "t[a=<>]"],
        ["t[next=#1:[next=#1]]"],
        ["t[t=[t=x]]", "t[]"],
        ["t[a=x|@absent, ~b, n=unit(1..2, kg)|5]"],
        ['t[a=""]'] * 9,
    ],
)
def test_awkward_structures_are_valid_under_their_draft(texts):
    assert_all_valid(texts, inferred(texts))


atoms = st.sampled_from(["x", "y", "z", "+", "-", "1", '"s"'])


def structures(values, type_name):
    rows = st.dictionaries(st.sampled_from("abc"), values, max_size=3)
    return rows.map(lambda row: f"{type_name}[{', '.join(f'{name}={value}' for name, value in row.items())}]")


@examples(40)
@given(st.lists(structures(atoms | st.just("x|y") | structures(atoms, "") | st.just("{x, y}"), "t"), min_size=1))
def test_every_structure_is_valid_under_the_draft(texts):
    assert_all_valid(texts, inferred(texts * 6))


def assert_exactly(texts, expected=None):
    result = inferred(texts, exact=True)
    text = write_fsl(Schema(result.declarations))
    found = World(parse_fsl(text), cap=5000).structures("t")
    assert found.exact
    assert set(found) == {complete(parse(each)) for each in expected or texts}, text
    return result


small = st.sampled_from(["x", "y", "+"])


@examples(60)
@given(st.lists(structures(small | structures(small, "u") | st.just("w[a=x]"), "t"), min_size=1, max_size=6))
def test_exact_allows_the_structures_and_no_others(texts):
    note(texts)
    assert_exactly(texts)


def test_exact_with_collections_and_untyped_parts():
    assert_exactly(
        ["t[a=x, s={p, q}]", "t[a=y, s={}]", "t[a=y, s=p]"], ["t[a=x, s={p, q}]", "t[a=y, s={}]", "t[a=y, s={p}]"]
    )
    assert_exactly(["t[s=<[a=x]>]", "t[s=<[b=x], [a=x]>]"], ["t[s=<s[a=x]>]", "t[s=<s[b=x], s[a=x]>]"])


def test_exact_with_a_part_that_is_present_and_empty():
    assert_exactly(["t[]", "t[a=u[], b=w[a=x]]", "t[a=u[a=x]]"])


def test_exact_takes_every_reading():
    texts = ["t[a=x|y, n=1]", "t[a=z, n=int(1..2)]", "t[a=#1:(x|y), b=#1, n=3]"]
    expected = ["t[a=x, n=1]", "t[a=y, n=1]", "t[a=z, n=1]", "t[a=z, n=2]", "t[a=x, b=x, n=3]", "t[a=y, b=y, n=3]"]
    assert_exactly(texts, expected)


def test_exact_rules_are_few():
    rows = [row for row in product("xyz", repeat=5) if row[0] != "x" or row[1] == "y"]
    result = assert_exactly([f"t[{', '.join(map('{}={}'.format, 'abcde', row))}]" for row in rows])
    assert list(support(result)) in (["[a=x] -> [b=y]"], ["[b=x|z] -> [a=y|z]"])


@pytest.mark.parametrize("text", ["t[n=0..1]", "t[a=#1:[b=#1]]"])
def test_exact_refuses_what_cannot_be_listed(text):
    with pytest.raises(InputError, match="--exact"):
        inferred([text], exact=True)


@examples(100)
@given(st.sets(st.tuples(*[st.integers(0, 2)] * 4), min_size=1))
def test_the_cover_holds_exactly_the_missing_rows(rows):
    cubes = cover(sorted(rows), [0b111] * 4)
    for row in product(range(3), repeat=4):
        assert (row in rows) != any(all(mask >> row[column] & 1 for column, mask in cube.items()) for cube in cubes)


def test_the_command(tmp_path):
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("[pos=noun, case=nom]\n" * 9 + "[pos=verb]\n" * 9)
    result = fslogic("infer", corpus)
    assert "rule [pos=noun] <-> [case]  # support: 9 of 18" in result.stdout
    assert "--type structure" in result.stderr
    assert_valid(fslogic("infer", corpus, "--format", "tei").stdout)
    data = json.loads(fslogic("infer", corpus, "--type", "w", "--format", "json").stdout)
    assert (data["types"]["w"]["rules"][0]["support"], data["findings"]) == (9, [])
    result = fslogic("infer", corpus, tmp_path / "missing.xml")
    assert result.exit_code == 2 and "type structure" in result.stdout


def test_malformed_structures_are_left_out(cases):
    result = fslogic("infer", cases / "files" / "library.xml")
    assert result.exit_code == 1 and result.stdout.startswith("type ")
    assert "[bad-pointer]" in result.stderr and "[clash]" in result.stderr
