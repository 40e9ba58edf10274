"""Unification, subsumption, complement and extension against the oracle, and the laws that they obey."""

from hypothesis import given
from hypothesis import strategies as st

from fslogic.model.values import Absent, Structure
from fslogic.queries.complement import complement
from fslogic.queries.extend.extend import extend
from fslogic.queries.subsumes import counterexample, subsumes
from fslogic.queries.unify import unify
from fslogic.schema.schema import Schema, bind
from tests.oracle import World, complete
from tests.oracle.sampling import around
from tests.oracle.strategies import FINITE, decided, descriptions, examples, free_descriptions, systems


def fitting(world, nodes, description):
    return {node for node in nodes if description is not None and world.fits(node, description)}


def equivalent(schema, one, other):
    if one is None or other is None:
        return one is other
    return subsumes(schema, one, other) and subsumes(schema, other, one)


def assert_operations(schema, world, pair, universe):
    """`universe` gives the valid structures to try, near the descriptions that it is given."""
    first, second = [bind(schema, each) for each in pair]
    unified, rest = unify(schema, first, second), complement(schema, first)
    nodes = universe(*pair, *filter(None, (unified, rest)))
    in_first, in_second = [fitting(world, nodes, each) for each in pair]
    assert fitting(world, nodes, unified) == in_first & in_second, unified
    within = fitting(world, nodes, Structure(first.type if world.types else None))
    assert fitting(world, within, rest) == within - in_first, rest
    if subsumes(schema, first, second):
        assert in_second <= in_first
    else:
        found = complete(counterexample(schema, first, second))
        assert world.valid(found)
        assert world.fits(found, pair[1])
        assert not world.fits(found, pair[0])


@examples(40)
@given(free_descriptions())
@decided
def test_operations_without_declarations(pair):
    assert_operations(Schema(), World(), pair, lambda *near: around(*near, count=80))


@examples(30)
@given(systems(FINITE | {"infinite"}), st.data())
@decided
def test_operations_under_declarations(declarations, data):
    world, pair = World(declarations), [data.draw(descriptions(declarations)) for _ in range(2)]
    assert_operations(Schema(declarations), world, pair, lambda *_: world.structures("t"))


@examples(30)
@given(free_descriptions(3))
@decided
def test_the_laws_of_unification(drawn):
    schema = Schema()
    a, b, c = [bind(schema, each) for each in drawn]

    def meet(one, other):
        return one and other and unify(schema, one, other)

    assert equivalent(schema, meet(a, b), meet(b, a))
    assert equivalent(schema, meet(meet(a, b), c), meet(a, meet(b, c)))
    assert subsumes(schema, a, b) == (meet(b, complement(schema, a)) is None)
    assert equivalent(schema, meet(a, a), a) or complement(schema, a) == Structure()


@examples(40)
@given(systems(FINITE | {"infinite"}), st.data())
@decided
def test_extension_spells_out_what_the_valid_extensions_agree_on(declarations, data):
    schema, world, written = Schema(declarations), World(declarations), data.draw(descriptions(declarations))
    result = extend(schema, bind(schema, written), defaults=False).value
    universe = world.structures("t")
    extensions = fitting(world, universe, written)
    assert fitting(world, universe, result) == extensions, result
    if result is not None:
        assert equivalent(Schema(), extend(schema, result, defaults=False).value, result), result
    if universe.whole and isinstance(result, Structure):
        covering = [name for name in world.types if all(world.is_subtype(node.tag, name) for node in extensions)]
        assert not [name for name in covering if name != result.type and world.is_subtype(name, result.type)], result
        present = {name for node in extensions for name in node.features if all(name in n.features for n in extensions)}
        assert present <= result.features.keys(), result
        for name, value in result.features.items():
            given_values = {node.features.get(name) for node in extensions}
            assert name in present or name in written.features or not isinstance(value, Absent), result
            if not value.has_labels and all(each is None or not each.children for each in given_values):
                atoms = (
                    [node for node in world.values("t", name) if not node.children] if world.ranges("t", name) else []
                )
                assert fitting(world, [None, *atoms], value) <= given_values, result
