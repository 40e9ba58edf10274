"""What no witness can confirm, the unifier's noes and proofs, is held against the solver."""

import random
from contextlib import suppress

import pytest
from hypothesis import given, note
from hypothesis import strategies as st

from fslogic.formats.notation import parse
from fslogic.model.errors import Undecided
from fslogic.model.labels import conjoin
from fslogic.model.values import Not, Structure
from fslogic.reasoner.reasoner import Reasoner
from fslogic.schema.schema import Schema, bind
from fslogic.unifier.typed.search import Clash, Unifier
from fslogic.unifier.untyped.structural import subsumes
from tests.oracle.strategies import EVERYTHING, examples, free_descriptions

BASE = """
v := *top*. x := v. y := v. z := v. xy1 := x & y. xy2 := x & y. string := *top*.
box := *top*. full := box & [ A v, B v ]. deep := box & [ IN box ]. both := full & deep. empty := box.
t0 := *top* & [ L box, R box, S *top* ].
"""
BOXES = ["L", "R", "L.IN", "R.IN"]
ATOMS = [f"{box}.{name}" for box in BOXES for name in "AB"]


def statement(chance):
    """Pairs of a path and a value, which in TDL and in the notation alike may be a tag."""
    paths, values = chance.choice([(BOXES, "full deep empty"), (ATOMS, "x y z xy1"), (ATOMS, "x y")])
    if chance.random() < 0.55:
        return [(path, "#1") for path in chance.sample([*paths, "S"], 2)]
    return [(chance.choice(paths), chance.choice(values.split()))]


def claim(chance):
    parts = [f"[{path.replace('.', '=[')}={value}{']' * (path.count('.') + 1)}" for path, value in statement(chance)]
    return parse("&".join(parts))


@examples(25)
@given(st.integers(0, 10**9))
def test_proofs_about_a_conjunctive_grammar(tmp_path_factory, seed):
    pytest.importorskip("delphin")
    from fslogic.formats.tdl.reading import read_grammar

    chance, path = random.Random(seed), tmp_path_factory.getbasetemp() / "conjunctive.tdl"
    bodies = [", ".join(map(" ".join, statement(chance))) for _ in range(4)]
    path.write_text(BASE + "".join(f"t{at + 1} := t{at} & [ {body} ].\n" for at, body in enumerate(bodies)))
    schema = Schema(read_grammar([str(path)]))
    unifier = Unifier(schema)
    for _ in range(4):
        left, right = (bind(schema, claim(chance), "t4") for _ in range(2))
        question = conjoin(Structure("t4"), left, Not(right))
        note(f"{bodies}: {left} -> {right}")
        outcome = unifier.decide(question)
        assert outcome is not None
        if isinstance(outcome, Clash):
            assert not Reasoner(schema.only(outcome.sources), use_unifier=False).exists(question)


@examples(60)
@given(free_descriptions(2, EVERYTHING - {"negation", "alternation"}))
def test_what_does_not_subsume_has_a_counterexample(pair):
    schema = Schema()
    if subsumes(*pair) is False:
        general, specific = (bind(schema, each) for each in pair)
        with suppress(Undecided):
            assert Reasoner(schema, use_unifier=False).exists(conjoin(specific, Not(general)))
