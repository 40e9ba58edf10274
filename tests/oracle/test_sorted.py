"""The translation to sorts against the oracle, on what written texts lack: recursive types, and no declarations."""

from contextlib import suppress

from hypothesis import event, given
from hypothesis import strategies as st

from fslogic.model.labels import conjoin
from fslogic.model.values import Not
from fslogic.schema.schema import Schema, bind
from fslogic.translate.sorts.logic import Inexact
from fslogic.translate.sorts.uses.deciding import _SortedQuestion
from tests.oracle import World, complete
from tests.oracle.sampling import around
from tests.oracle.strategies import decided, descriptions, examples, free_descriptions, systems


def assert_decides(schema, world, pair, negated, candidates):
    """Each kind of formula, whatever the others say: a witness is one, and none means none."""
    first, second = (bind(schema, each) for each in pair)
    question = _SortedQuestion(schema, conjoin(first, Not(second) if negated else second), 100_000)

    def answers(node):
        return world.fits(node, pair[0]) and world.fits(node, pair[1]) != negated

    found = []
    for attempt, bounds in (question.within, (None, None)), (question.within, (2, 1)), (question.relaxed, (2,)):
        with suppress(Inexact):
            found += filter(None, [attempt(*bounds)])
    witnesses = [complete(each.witness) for each in found if each.witness is not None]
    event("witness" if witnesses else "none" if found else "cannot tell")
    assert all(world.valid(node) and answers(node) for node in witnesses), found
    if len(witnesses) < len(found):
        assert not witnesses and not list(filter(answers, candidates()))[:1]


@examples(15)
@given(free_descriptions(), st.booleans())
@decided
def test_without_declarations(pair, negated):
    assert_decides(Schema(), World(), pair, negated, lambda: around(*pair))


@examples(15)
@given(systems(), st.booleans(), st.data())
@decided
def test_under_declarations(declarations, negated, data):
    world, pair = World(declarations), (data.draw(descriptions(declarations)), data.draw(descriptions(declarations)))
    assert_decides(Schema(declarations), world, pair, negated, lambda: world.structures("t", loops=True))
