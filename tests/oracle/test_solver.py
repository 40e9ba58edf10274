"""The search for a structure, and the statuses of types, against the oracle."""

from hypothesis import event, given
from hypothesis import strategies as st

from fslogic.model.errors import Undecided
from fslogic.model.labels import conjoin
from fslogic.model.options import Options
from fslogic.model.values import Not, Structure
from fslogic.reasoner.reasoner import Reasoner
from fslogic.reasoner.statuses import statuses
from fslogic.schema.schema import Schema, bind
from tests.oracle import World, complete
from tests.oracle.causes import assert_minimal_cause
from tests.oracle.sampling import around
from tests.oracle.strategies import decided, descriptions, examples, free_descriptions, systems


def assert_finds(schema, world, wanted, unwanted, candidates):
    """With the unifier and without it, `find` gives a structure that answers the question if any does."""

    def answers(node):
        return all(world.fits(node, each) for each in wanted) and not any(world.fits(node, each) for each in unwanted)

    question = conjoin(*[bind(schema, each) for each in wanted], *[Not(bind(schema, each)) for each in unwanted])
    exists = set()
    for use_unifier in (True, False):
        try:
            found = Reasoner(schema, use_unifier).find(question)
        except Undecided as limit:
            event(f"undecided: {limit}")
            continue
        exists.add(found is not None)
        if found is not None:
            assert world.valid(complete(found)), found
            assert answers(complete(found)), found
    assert len(exists) < 2, "the unifier and the solver disagree"
    if False in exists:
        assert not list(filter(answers, candidates()))[:1]


@examples(60)
@given(free_descriptions(), st.booleans())
@decided
def test_find_without_declarations(pair, negated):
    wanted, unwanted = (pair[:1], pair[1:]) if negated else (pair, ())
    assert_finds(Schema(), World(), wanted, unwanted, lambda: around(*pair))


@examples(20)
@given(free_descriptions(constructs={"nesting", "alternation", "negation", "inheritance"}))
@decided
def test_find_with_exclusive_alternation(pair):
    options = Options(exclusive_alt=True)
    assert_finds(Schema(options=options), World(options=options), pair, (), lambda: around(*pair))


@examples(40)
@given(systems(), st.booleans(), st.booleans(), st.data())
@decided
def test_find_under_declarations(declarations, negated, leaf_types, data):
    options = Options(leaf_types=leaf_types)
    world = World(declarations, options)
    pair = data.draw(descriptions(declarations)), data.draw(descriptions(declarations))
    wanted, unwanted = (pair[:1], pair[1:]) if negated else (pair, ())
    assert_finds(Schema(declarations, options), world, wanted, unwanted, lambda: world.structures("t", loops=True))


@examples(40)
@given(systems())
@decided
def test_statuses(declarations):
    world = World(declarations)
    for name, found in statuses(Schema(declarations)).items():
        event(found.status)
        if found.status == "consistent":
            witness = complete(found.witness)
            assert world.valid(witness), found
            assert world.is_subtype(witness.tag, name)
            assert not witness.cyclic
        elif found.status == "circular":
            assert not world.structures(name)
            assert found.loop
        elif found.status == "inconsistent":
            assert not world.structures(name, loops=True)
            assert_minimal_cause(declarations, name, Structure(), found.conflict)
        elif "time limit" not in found.limit:
            assert not world.structures(name).whole, found
