"""What answers without a solver, against the oracle."""

from hypothesis import given, note
from hypothesis import strategies as st

from fslogic.model.options import Options
from fslogic.schema.schema import Schema, bind
from fslogic.unifier.evaluate import Evaluator
from fslogic.unifier.untyped import structural
from tests.oracle import World, describe
from tests.oracle.sampling import around
from tests.oracle.strategies import descriptions, examples, free_descriptions, systems


@examples(60)
@given(free_descriptions(1))
def test_the_evaluator_fits_as_the_oracle_does(drawn):
    schema, world, (description,) = Schema(), World(), drawn
    bound = bind(schema, description)
    for node in around(description, count=40):
        assert Evaluator(schema).fits(describe(node), bound) == world.fits(node, description), node


@examples(30)
@given(systems(), st.booleans(), st.data())
def test_the_evaluator_validates_as_the_oracle_does(declarations, leaf_types, data):
    options = Options(leaf_types=leaf_types)
    schema, world = Schema(declarations, options), World(declarations, options, cap=30)
    description = data.draw(descriptions(declarations))
    evaluator, bound = Evaluator(schema), bind(schema, description)
    unruly = World(declarations, cap=30)
    unruly.rules = lambda _name: ()
    for node in unruly.structures("t", loops=True):
        assert evaluator.valid(describe(node)) == world.valid(node), node
        assert evaluator.fits(describe(node), bound) == world.fits(node, description), node


@examples(100)
@given(free_descriptions())
def test_structural_unification_and_subsumption(pair):
    world, (first, second) = World(), pair
    bound = [bind(Schema(), each) for each in pair]
    unified, subsumed = structural.unify(*bound), structural.subsumes(*bound)
    note(f"unify gives {unified}, subsumes {subsumed}")
    known = [] if unified is None or unified is structural.CANNOT_TELL else [unified]
    for node in around(*pair, *known, count=60):
        fits_first, fits_second = world.fits(node, first), world.fits(node, second)
        if unified is not structural.CANNOT_TELL:
            assert (unified is not None and world.fits(node, unified)) == (fits_first and fits_second), node
        if subsumed is True:
            assert fits_first or not fits_second, node
