"""Checks on the sets of declarations that answers cite."""

from contextlib import suppress
from dataclasses import replace

from fslogic.model import values as v
from fslogic.model.errors import Undecided
from fslogic.reasoner.reasoner import reasoner_for
from fslogic.schema.schema import Schema
from tests.oracle import World, complete
from tests.oracle.world import range_of


def keeping(declarations, places):
    """The system with only the rules and features at these places. Other features may have any value, or none."""

    def relaxed(feature):
        # The old range adds nothing to the meaning, but gives the oracle its values to try.
        return replace(feature, range=v.Alt((range_of(feature), v.ANY)), org=None, optional=True)

    types = [
        replace(
            declared,
            features=tuple(each if each.place in places else relaxed(each) for each in declared.features),
            rules=tuple(rule for rule in declared.rules if rule.place in places),
        )
        for declared in declarations.types
    ]
    return replace(declarations, types=tuple(types))


def assert_minimal_cause(declarations, name, description, cited):
    """With just the declarations cited, no structure of the type fits; with any one fewer, some structure does."""
    places = {each.place for each in cited}
    world = World(keeping(declarations, places), cap=200)
    assert not [node for node in world.structures(name, max_depth=2, loops=True) if world.fits(node, description)]
    schema = Schema(declarations)
    sources = {source for each in schema.names for source in schema.info(each).sources}
    for place in places:
        fewer = schema.only(source for source in sources if source.place in places - {place})
        with suppress(Undecided):
            found = reasoner_for(fewer).find(v.And((v.Structure(name), description)))
            assert found is not None, f"line {place.line} is not needed"
            world = World(keeping(declarations, places - {place}))
            assert world.valid(complete(found))
            assert world.fits(complete(found), description)


def dead_value(finding):
    """The value that a finding says never occurs, as its message spells it."""
    _, signed, rest = finding.message.partition(" can be [")
    if signed and finding.code == "dead-value":
        return rest[0] if rest[0] in "+-" else rest.rpartition("=")[2][0]
    return finding.message.partition(" can never be ")[2].split(",")[0]
