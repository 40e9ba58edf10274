"""The verdicts of `validate` against the oracle."""

from contextlib import suppress

from hypothesis import assume, event, given
from hypothesis import strategies as st

from fslogic.model.schema import Schema
from fslogic.queries.reasoner import reasoner_for
from fslogic.queries.validation.verdicts import Validator
from tests.oracle import World, complete, describe
from tests.oracle.nodes import make
from tests.oracle.strategies import FINITE, decided, descriptions, examples, systems
from tests.oracle.verdicts import Unclear, readings


def assert_verdict(declarations, world, written):
    schema = Schema(declarations)
    validator = Validator(schema)
    judgement = validator.judge(written)
    event(judgement.verdict)
    assert any(finding.severity == "error" for finding in judgement.findings) == (judgement.verdict == "invalid")
    if judgement.verdict == "invalid":
        assert not world.matching(written)
        return
    witness = complete(reasoner_for(schema).find(validator.meant(written)))
    assert world.valid(witness)
    assert world.fits(witness, written)
    with suppress(Unclear):
        assert (judgement.verdict == "valid") == all(map(world.valid, readings(world, written))), judgement


@examples(60)
@given(systems(FINITE | {"infinite"}), st.data())
@decided
def test_verdicts_on_descriptions(declarations, data):
    assert_verdict(declarations, World(declarations), data.draw(descriptions(declarations)))


@examples(30)
@given(systems(FINITE), st.data())
@decided
def test_verdicts_on_complete_structures(declarations, data):
    world, unruly = World(declarations), World(declarations, cap=30)
    unruly.rules = lambda _name: ()
    assume(nodes := unruly.structures("t"))
    for node in data.draw(st.lists(st.sampled_from(nodes), min_size=1, max_size=4)):
        assert (Validator(Schema(declarations)).judge(describe(node)).verdict == "valid") == world.valid(node)
        assert_verdict(declarations, world, describe(node))


@examples(25)
@given(systems({"defaults", "numbers"}), st.data())
def test_a_structure_is_valid_once_its_defaults_are_filled_in(declarations, data):
    world = World(declarations)
    assume(nodes := world.structures("t"))
    node = data.draw(st.sampled_from(nodes))
    declared = declarations.types[0].features
    left_out = data.draw(st.sampled_from(declared)).name
    written = make("fs", "t", {name: value for name, value in node.features.items() if name != left_out})
    cases = {each.name: each.defaults for each in declared if each.defaults and each.name not in written.features}
    verdict = Validator(Schema(declarations)).judge(describe(written)).verdict
    assert verdict in ("valid", "completable")
    if world.valid(written) or not cases:
        assert (verdict == "valid") == world.valid(written)
    elif list(cases) == [left_out] and not cases[left_out][0].condition:
        default = cases[left_out][0].value
        filled = [written.features | {left_out: value} for value in world.candidates(default, (0, 0))]
        filled = [make("fs", "t", features) for features in filled if world.fits(features[left_out], default)]
        event("filled in")
        assert verdict == "valid" or not all(map(world.valid, filled))
