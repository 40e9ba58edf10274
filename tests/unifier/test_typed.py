import pytest
from hypothesis import given, note
from hypothesis import strategies as st

from fslogic.formats.fsl import parse_fsl
from fslogic.formats.notation import parse
from fslogic.model.options import Options
from fslogic.model.values import And, Not, Structure
from fslogic.schema.schema import Schema, bind
from fslogic.unifier.typed.search import Clash, Unifier, Witness
from tests.oracle import World, complete
from tests.oracle.strategies import EVERYTHING, descriptions, examples, show, systems

CLAUSES = """
type agr
  required num: sg | pl
  optional per: first | third
type word
  required agr: agr[]
  optional tags: list of a | b
type noun: word
  required case: nom | acc
type clause
  required subj: word[]
  required verb: word[]
  optional inv: + | -
  optional aux: + | -
  rule agree: [] -> [subj=[agr=#1], verb=[agr=#1]]
  rule invert: [+inv] -> [+aux]
type plural: clause
  rule many: [] -> [subj=[agr=[num=pl]]]
type odd: plural
  rule one: [] -> [verb=[agr=[num=sg]]]
type holder
  required inner: odd[]
type chain
  required next: chain[]
type knot
  required back: _
  rule tie: [] -> #1:[back=#1]
type pair
  required x: agr[]
  required y: agr[]
  rule [] -> [x=[num=#1], y=[num=#1]]
"""


@pytest.fixture(scope="module")
def schema():
    return Schema(parse_fsl(CLAUSES))


def decide(schema, text):
    return Unifier(schema).decide(bind(schema, parse(text)))


def cited(sources):
    return sorted(getattr(source, "name", None) or source.rule.id for source in sources)


@pytest.mark.parametrize(
    ("text", "witness"),
    [
        ("word[case]", "noun[agr=agr[num=sg], case=nom]"),
        ("word[tags=<b, _>]", "word[agr=agr[num=sg], tags=<b, a>]"),
        ("plural[+inv]", "plural[subj=word[agr=agr[num=pl]], verb=word[agr=agr[num=pl]], +inv, +aux]"),
        ("word[agr=[num=pl, per=first]|[per=third]]&~[agr=[num=pl]]", "word[agr=agr[num=sg, per=third]]"),
        ("word[]&~[agr=[num=~pl]]", "word[agr=agr[num=pl]]"),
        ("[x=#1:agr[], y=agr[]&~#1]", "[x=agr[num=sg], y=agr[num=pl]]"),
    ],
)
def test_witnesses_are_the_plainest(schema, text, witness):
    assert decide(schema, text) == Witness(parse(witness))


@pytest.mark.parametrize(
    ("text", "path", "sources"),
    [
        ("odd[]", "subj/agr/num", ["agree", "many", "one"]),
        ("holder[]", "inner/subj/agr/num", ["agree", "inner", "many", "one"]),
        ("clause[+inv, -aux]", "aux", ["invert"]),
        ("word[tags=<a, c>]", "tags/2", ["tags"]),
        ("agr[case=nom]", "", []),
        ("plural[]&~[verb=[agr=[num=pl]]]", "", ["agree", "many"]),
    ],
)
def test_a_clash_has_its_path_and_no_more_sources_than_it_needs(schema, text, path, sources):
    clash = decide(schema, text)
    assert ("/".join(clash.path), cited(clash.sources)) == (path, sources)


def test_declarations_that_are_switched_off_do_not_count(schema):
    sources = decide(schema, "odd[]").sources
    assert all(isinstance(decide(schema.without([source]), "odd[]"), Witness) for source in sources)


def test_loops(schema):
    unifier = Unifier(schema)
    assert unifier.decide(Structure("chain")) is None
    assert unifier.loop(Structure("chain")).steps == (("chain", "next"),)
    assert unifier.loop(Structure("knot")).steps == (("knot", "back"),)
    assert not unifier.decide(Structure("knot")).acyclic
    assert unifier.loop(Structure("plural")) is None


def test_expand_and_abridge_are_inverse(schema):
    unifier, written = Unifier(schema), parse("pair[x=[per=first]]")
    full = unifier.expand(written)
    assert full == parse("pair[x=agr[num=#1:(sg|pl), per=first], y=agr[num=#1]]")
    assert unifier.abridge(full) == written
    assert unifier.abridge(full, keep=[parse("[y=[num]]")]) == parse("pair[x=[per=first], y=[num=sg|pl]]")
    assert unifier.expand(parse("clause[inv, -aux]")) is None


def test_rules_that_never_stop_firing_leave_the_question_open():
    text = (
        "type t\n  required v: a | b\n  optional n: t[]\n  rule [v=a] -> [n=[v=a]]\ntype u: t\n  rule [] -> [n=u[v=a]]"
    )
    schema = Schema(parse_fsl(text))
    assert decide(schema, "t[v=a]") is None
    assert decide(schema, "u[]") is None
    assert isinstance(decide(schema, "t[v=b]"), Witness)


CONJUNCTIVE = {"inheritance", "nesting", "labels", "recursion", "numbers"}


@examples(150)
@given(st.data())
def test_answers_agree_with_brute_force(data):
    declarations = data.draw(systems(CONJUNCTIVE) | systems(EVERYTHING - {"defaults"}))
    options = Options(
        leaf_types=data.draw(st.integers(0, 5)) == 5, override_inherited=data.draw(st.integers(0, 5)) == 5
    )
    raw = data.draw(descriptions(declarations, "t"))
    if data.draw(st.booleans()):
        raw = And((Structure("t"), Not(raw)))
    note(f"{show(declarations)}\n{options}\n{raw}")
    schema, world = Schema(declarations, options), World(declarations, options, cap=150)
    unifier, bound = Unifier(schema), bind(schema, raw)
    outcome = unifier.decide(bound)
    if isinstance(outcome, Witness):
        assert world.valid(complete(outcome.value)) and world.fits(complete(outcome.value), raw)
    expanded, loop = unifier.expand(bound), unifier.loop(bound)
    shortened = unifier.abridge(bound if expanded is None else expanded)
    for node in world.structures("t"):
        fits = world.fits(node, raw)
        assert not (fits and (isinstance(outcome, Clash) or loop))
        assert expanded is None or world.fits(node, expanded) == fits
        assert expanded is None or world.fits(node, shortened) == fits
