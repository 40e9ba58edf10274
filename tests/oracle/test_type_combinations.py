"""The operations on Boolean combinations of types that have common subtypes, at the root and below it."""

from functools import cache

from hypothesis import given
from hypothesis import strategies as st

import fslogic
from fslogic.formats.fsl import parse_fsl
from fslogic.model.options import Options
from fslogic.model.schema import Schema
from tests.oracle import World
from tests.oracle.strategies import examples

DECLARATIONS = parse_fsl("""
type top
  required a: x | y
type left: top
  optional b: x | y
type right: top
  rule [a=x] -> [~b]
type other: top
type both: left, right
type also: left, right
  required b: x
type holder
  optional part: top[]
""")

TYPES = st.sampled_from(["", "top", "left", "right", "other", "both", "also"])
FEATURES = st.sampled_from(["", "a=x", "a=y", "b", "~b", "b=~x", "a=#1, b=#1", "a=x, b=y"])
COMBINATIONS = st.recursive(
    st.builds("{}[{}]".format, TYPES, FEATURES),
    lambda inner: (
        st.builds("~({})".format, inner) | st.builds("({}){}({})".format, inner, st.sampled_from("|&"), inner)
    ),
    max_leaves=4,
)


@cache
def universe(root, leaf_types):
    options = Options(leaf_types=leaf_types)
    world = World(DECLARATIONS, options)
    return fslogic.FeatureSystem(Schema(DECLARATIONS, options)), world, world.structures(root)


@examples(80)
@given(COMBINATIONS, COMBINATIONS, st.sampled_from(["top", "holder"]), st.booleans())
def test_operations(one, two, root, leaf_types):
    system, world, structures = universe(root, leaf_types)
    frame = "top[]&({})" if root == "top" else "holder[part=({})]"
    a, b = (fslogic.parse(frame.format(text)) for text in (one, two))

    def fitting(description):
        return {each for each in structures if description is not None and world.fits(each, description)}

    assert system.subsumes(a, b) == (fitting(b) <= fitting(a))
    assert fitting(system.unify(a, b)) == fitting(a) & fitting(b)
    assert fitting(system.extend(a)) == fitting(a)
    assert not fitting(system.complement(a)) & fitting(a)
