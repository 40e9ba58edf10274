"""Chosen cases for the solver, binding and `extend`. The property tests in `oracle` cover their combinations."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fslogic
from fslogic.formats.fsl import parse_fsl
from fslogic.model.labels import conjoin
from fslogic.model.options import Options
from fslogic.model.values import Not, Structure
from fslogic.queries.extend.extend import extend
from fslogic.queries.prepare import prepare
from fslogic.reasoner.reasoner import Reasoner
from fslogic.reasoner.statuses import statuses
from fslogic.schema.bounds import describe
from fslogic.schema.schema import Schema, bind


def schema_of(text="", **options):
    return Schema(parse_fsl(text), Options(**options))


def extension(text, description, **options):
    schema = schema_of(text, **options)
    return extend(schema, prepare(schema, fslogic.parse(description)))


ATOMS = st.sampled_from(["+", "a", "b", '"a"', "0", "1/2", "0..2", "int(1..5)", "-INF..0", "0<..<1", "@string", "t[]"])
SETS = st.recursive(
    ATOMS,
    lambda inner: (
        st.builds("~({})".format, inner) | st.builds("({}){}({})".format, inner, st.sampled_from("|&"), inner)
    ),
)


@given(SETS)
def test_a_set_of_heads_is_described_exactly(text):
    schema = Schema()
    heads = schema.bounds(fslogic.parse(text)).upper
    assert schema.bounds(describe(heads, schema.hierarchy)) == (heads, heads)


@pytest.mark.parametrize(
    ("general", "specific", "answer"),
    [
        ("[a=#1:[c=[c=#1]]]", "[a=#1:[c=#1]]", True),
        ("[a=#1:[c=#1]]", "[a=#1:[c=[c=#1]]]", False),
        ("[a=#1, b=#1]", "[a=bag{x, y}, b=bag{y, x}]", True),
        ("[a=#1, b=#1]", "[a={x, y|z}, b={y|z, x}]", False),
        ("[v=set(a|b)]", "[v=set(a)]", True),
        ("[v=set(a)]", "[v=set(a|b)]", False),
        ("[all=<a, b>]", "[l=#1:<a>, r=#2:<b>, all=@merge <#1, #2>]", True),
        ("[all={a, b}]", "[l=#1:<a, b, a>, all=@merge {#1, b}]", True),
        ("[v=@merge <#1, #1>]", "[v=<a, b, a, b>]", True),
        ("[v=@merge <#1, #1>]", "[v=<a, b, c, d>]", False),
        ("[v={#1, _}, w=#1]", "[v={a, b}, w=a|b]", True),
        ("[never]", "[a=#1, b=#1&@merge bag{#1, x}]", True),
    ],
)
def test_the_solver_alone(general, specific, answer):
    schema = Schema()
    general, specific = (bind(schema, fslogic.parse(text)) for text in (general, specific))
    assert (Reasoner(schema, use_unifier=False).find(conjoin(specific, Not(general))) is None) == answer


@pytest.mark.parametrize(
    ("a", "b", "result"),
    [
        ("[r=[a=1]|[a=2]]", "[r=[c=1]]", "[r=[a=1|2, c=1]]"),
        ("[r=~[a=x, b=y]]", "[r=[a=x]]", "[r=[a=x, b=~y|@absent]]"),
        ("[v={a|b, c|d}]", "[v={b, d|e}]", "[v={b, d}]"),
        ("[v=@merge <{a|b, a}, c>]", "[v=<_, _>]", "[v=<a, c>]"),
    ],
)
def test_results_are_written_as_a_person_would(a, b, result):
    assert fslogic.unify(a, b) == fslogic.parse(result)


def test_long_collections_reach_the_solver_whole():
    system = fslogic.FeatureSystem(
        schema_of("type t\n required a: x|y\n optional s: set of @symbol\n rule [s={}] <-> [a=x]")
    )
    members = ", ".join(f"w{number}" for number in range(2000))
    assert system.extend(f"t[s={{{members}}}]") == fslogic.parse(f"t[a=y, s={{{members}}}]")


def test_a_witness_deeper_than_the_first_unfolding():
    steps = "\n".join(f" rule [n={n}] -> [next=[n={n + 1}]]" for n in range(20))
    text = f"type t\n required n: int(0..20)\n optional next: t[]\n{steps}\ntype start\n required t: t[n=0]"
    assert str(statuses(schema_of(text))["start"].witness).count("next") == 20
    assert statuses(schema_of(text.replace("0..20", "0..19")))["start"].status == "inconsistent"


def test_types_that_need_each_other_are_circular():
    found = statuses(schema_of("type a\n required f: b[]|a[]\ntype b\n required g: a[]\ntype c\n optional h: a[]"))
    assert [each.status for each in found.values()] == ["circular", "circular", "consistent"]


def test_a_cycle_of_two_is_found_where_one_is_forbidden():
    reasoner = Reasoner(schema_of("type t\n required next: t[]\n optional v: a\n rule [] -> [next=#1:[next=~#1]]"))
    assert reasoner.find(fslogic.parse("#1:t[next=#1]")) is None
    assert reasoner.find(Structure("t")).has_labels


def test_a_type_that_is_blocked_for_a_while_is_still_consistent():
    text = "type a\n required f: b[]|c[]\n rule [f=c[]] -> [f=[v=x]]\ntype b\n required g: a[]\ntype c\n optional v: x"
    reasoner = Reasoner(schema_of(text), use_unifier=False)
    assert [reasoner.inhabitants.status(name).status for name in "abc"] == ["consistent"] * 3


DEFAULTS = """type t
  optional late: p|q
    default p if [early=x]
  optional early: x|y
    default x
  optional gender: m|n
    default n
  optional male: +|-
  rule [+male] -> [gender=m]
"""


def test_an_explicit_default_waits_for_the_others():
    assert str(extension(DEFAULTS, "t[late=~@default]").value) == "t[late=q, early=x, gender=n]"


def test_an_extension_explains_itself():
    found = extension(DEFAULTS, "t[+male]")
    assert [(origin.path, origin.how, origin.because[0].place.line) for origin in found.origins] == [
        ("late", "default", 3),
        ("early", "default", 5),
        ("gender", "declaration", 9),
    ]
    assert [note.path for note in found.notes] == ["gender"]
    assert found.pending == ()
    assert [pending.constraint.place.line for pending in extension(DEFAULTS, "t[gender=n]").pending] == [9]


def test_a_default_that_nests_for_ever_gives_way():
    found = extension("type t\n optional next: t[]\n  default t[]", "t[]")
    assert str(found.value) == "t[next=t[]]"
    assert "for ever" in found.notes[0].message


def test_a_failure_names_what_was_said_and_what_forbids_it():
    (finding,) = extension(DEFAULTS, "t[+male, early=y, gender=n]").failure
    assert finding.message == "there is no valid structure of type t in which [+male] holds and gender is n"
    assert [reason.place.line for reason in finding.because] == [9]


def test_a_subtype_narrows_the_members_of_an_inherited_collection():
    text = "type t\n optional tags: set of a|b|c\ntype u: t\n required tags: a|b"
    assert fslogic.FeatureSystem(schema_of(text)).count("u") == 4


def test_a_word_takes_its_kind_only_from_its_own_range():
    schema = schema_of("type t\n optional f: []\n optional a: @string")
    assert str(bind(schema, fslogic.parse("t[a=x, f=[a=x]]"))) == 't[a="x", f=[a=x]&~t[]|t[a="x"]]'


COLLECTIONS = """type e
  required v: p|q
    default q
type joined
  required l: list of x|e[]
  required r: list of x|e[]
  required all: list of x|e[]
  rule [] -> [l=#1, r=#2, all=@merge <#1, #2>]
type held
  required s: set of a|b|e[]
  optional k: +|-
  rule [+k] -> [s={a}|{a, b}]
"""


@pytest.mark.parametrize(
    ("written", "extended"),
    [
        ("joined[l=<[v=p]>, r=<e[]>]", "joined[l=<#1:e[v=p]>, r=<#2:e[v=q]>, all=<#1, #2>]"),
        ("held[+k]", "held[s={a}|{a, b}, +k]"),
        ("held[s={a, []}]", "held[s={a, e[v=q]}]"),
    ],
)
def test_collections_are_spelled_out(written, extended):
    assert str(extension(COLLECTIONS, written).value) == str(fslogic.parse(extended))


def test_a_circular_type_is_followed_once_around():
    text = "type t\n required next: t[]\n required v: a"
    assert str(extension(text, "t[]").value) == "t[next=t[v=a], v=a]"
    assert str(extension(text, "t[next=t[v=a], v=a]").value) == "t[next=t[v=a], v=a]"


CHOICES = """type a
  required f: x|y
    default x
type b
  required f: y|z
    default z
type either
  required v: a[]|b[]
type mixed
  required v: none|b[f=y]|<x>|<x, y>
type nil
type cons
  required rest: nil[]|cons[]
type narrow
  required v: none|c[f=x]
type c
  required f: x|y
    default y
  optional g: x|y
    default x if [f=x]
    default y
type nested
  required v: none|<nested[]>|{nested[], none}
"""


@pytest.mark.parametrize(
    ("written", "extended"),
    [
        ("either[v=a[f=y]|a[f=x]]", "either[v=a[f=x|y]]"),
        ("either[v=a[f=y]|a[]]", "either[v=a[f=x|y]]"),
        ("a[]&([f=x]|[f=y])", "a[f=x|y]"),
        ("either[]", "either[v=a[f=x]|b[f=z]]"),
        ("[v=none|b[]]", "[v=none|b[f=z]]"),
        ("mixed[]", "mixed[v=none|<x>|<x, y>|b[f=y]]"),
        ("cons[]", "cons[rest=nil[]|cons[]]"),
        ("narrow[]", "narrow[v=none|c[f=x, g=x]]"),
    ],
)
def test_inner_alternatives_are_each_extended(written, extended):
    assert str(extension(CHOICES, written).value) == extended
    assert str(extension(CHOICES, extended).value) == extended


@pytest.mark.parametrize(
    ("written", "added"),
    [("a[f=y]|a[]", [("f", "x", "default")]), ("either[]", [("v", "a[f=x]|b[f=z]", "default")])],
)
def test_a_default_is_explained_in_the_alternative_that_took_it(written, added):
    assert [(each.path, str(each.value), each.how) for each in extension(CHOICES, written).origins] == added


def test_a_type_that_recurs_through_collections_is_not_unrolled():
    assert str(extension(CHOICES, "nested[]").value).count("nested") < 12


def test_each_member_of_a_long_list_takes_its_defaults():
    written, extended = (f"[all=<{', '.join([member] * 70)}>]" for member in ("a[]", "a[f=x]"))
    assert str(extension(CHOICES, written).value) == extended


def test_no_shortcut_forgets_the_hierarchy(cases):
    family = fslogic.load(cases / "fsd" / "family.xml")
    assert not family.subsumes("derived[]", "left[]&right[]")
    written = "derived[]&~basic[one=a, two=x]"
    assert family.count("basic", where=family.extend(written)) == family.count("basic", where=written) == 10


def test_a_type_whose_sharing_forces_a_cycle_counts_nothing():
    text = "type l\n optional rest: l[]\ntype t\n required a: l[]\n required b: l[]\n rule [] -> [a=[rest=#1], b=#1]"
    assert fslogic.FeatureSystem(schema_of(text + "\n rule [] -> [a=#1, b=#1]")).count("t") == 0
