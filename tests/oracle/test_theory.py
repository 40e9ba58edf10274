"""The findings of `check`, and `prove` and `diff`, against the oracle."""

from dataclasses import replace
from itertools import combinations

from hypothesis import assume, event, given
from hypothesis import strategies as st

from fslogic.formats.notation import parse
from fslogic.model import values as v
from fslogic.model.declarations import Declarations
from fslogic.model.labels import conjoin
from fslogic.queries.check.check import check
from fslogic.queries.diff.diff import diff
from fslogic.queries.prove import prove
from fslogic.schema.schema import Schema
from tests.oracle import World, complete
from tests.oracle.causes import assert_minimal_cause, dead_value
from tests.oracle.nodes import reachable
from tests.oracle.strategies import FINITE, decided, examples, rules, systems

LISTABLE = FINITE - {"collections", "merges"}


def without_rules(declarations, places):
    kept = [replace(t, rules=tuple(rule for rule in t.rules if rule.place not in places)) for t in declarations.types]
    return Declarations(tuple(kept))


def whole_world(declarations):
    world = World(declarations)
    assume(all(world.structures(name).whole for name in world.types))
    return world


def breaking(rule):
    ways = [conjoin(rule.left, v.Not(rule.right)), conjoin(rule.right, v.Not(rule.left))]
    return v.Alt(tuple(ways[: 1 + rule.both_ways]))


@examples(40)
@given(systems(LISTABLE))
def test_dead_features_and_values(declarations):
    world = whole_world(declarations)
    findings = check(Schema(declarations)).findings
    reported = {(f.code, f.type, f.path, dead_value(f)): f for f in findings}
    expected = {}
    for name in [name for name in world.types if world.structures(name)]:
        for feature, (nearest, *inherited) in world.features(name).items():
            values = {node.features.get(feature) for node in world.structures(name)}
            faults = {}
            if values == {None}:
                faults["dead-feature", name, feature, "present"] = v.ANY
            elif None not in values and all(each.optional for each in (nearest, *inherited)):
                faults["always-present", name, feature, ""] = v.ABSENT
            for item in nearest.range.items if values != {None} and isinstance(nearest.range, v.Alt) else ():
                if not any(world.fits(value, item) for value in values):
                    faults["dead-value", name, feature, str(item)] = item
            if not inherited and any(nearest is own for own in world.types[name].features):
                assert faults.keys() <= reported.keys()
                for key, case in faults.items():
                    event(key[0])
                    assert_minimal_cause(declarations, name, v.Structure(None, {feature: case}), reported[key].because)
            expected |= faults
    for key, finding in reported.items():
        if finding.code in ("dead-feature", "always-present", "dead-value") and key not in expected:
            # What is left are parts of intervals, and values that a type inherits from a wider declaration.
            case = parse(key[3])
            assert not any(world.fits(node.features.get(finding.path), case) for node in world.structures(finding.type))


@examples(40)
@given(systems(LISTABLE))
def test_idle_constraints(declarations):
    world = whole_world(declarations)
    found = [f for f in check(Schema(declarations)).findings if f.code.endswith("-constraint")]
    idle = {f.place for f in found if "only forbids" not in f.message}
    lean = without_rules(declarations, idle)
    for declared in declarations.types:
        allowed = set(world.structures(declared.name))
        assert set(World(lean).structures(declared.name)) == allowed, "deleting them all changes nothing"
        for rule in declared.rules if allowed else ():
            others = whole_world(without_rules(lean, {rule.place})).structures(declared.name)
            assert (rule.place in idle) == (set(others) == allowed), rule
            for finding in [f for f in found if f.place == rule.place and f.place in idle]:
                event(finding.code)
                never = v.Alt(tuple(map(conjoin, [rule.left, rule.right][: 1 + rule.both_ways])))
                claim = never if finding.code == "vacuous-constraint" else breaking(rule)
                assert rule.place not in [reason.place for reason in finding.because]
                assert_minimal_cause(declarations, declared.name, claim, finding.because)


@examples(40)
@given(systems({"defaults", "numbers", "negation", "alternation"}))
def test_defaults_that_cannot_apply(declarations):
    world = whole_world(declarations)
    structures, expected = world.structures("t"), []
    for feature in declarations.types[0].features:
        for position, case in enumerate(feature.defaults):
            meeting = [node for node in structures if world.fits(node, case.condition or v.ANY)]
            earlier = [other.condition for other in feature.defaults[:position]]
            if not any(world.fits(value, case.value) for value in world.values("t", feature.name)):
                expected.append(("default-out-of-range", feature.name))
            elif structures and (
                not any(world.fits(node.features.get(feature.name), case.value) for node in meeting)
                or any(all(world.fits(node, condition) for node in meeting) for condition in earlier)
            ):
                expected.append(("dead-default", feature.name))
    found = [(f.code, f.path) for f in check(Schema(declarations)).findings if "default" in f.code]
    assert sorted(found) == sorted(expected)


@examples(25)
@given(systems(LISTABLE), st.data())
def test_arguments_and_repairs(declarations, data):
    first, *others = declarations.types
    added = [data.draw(rules(declarations, constructs={"negation", "alternation"})) for _ in range(5)]
    added = [replace(rule, place=first.place._replace(line=100 + at)) for at, rule in enumerate(added)]
    added[0] = replace(added[0], left=v.Structure())
    declarations = Declarations((replace(first, rules=(*first.rules[:2], *added)), *others))
    result = check(Schema(declarations), budget=0)
    for finding in [finding for finding in result.findings if finding.code == "inconsistent-type"]:
        assert_minimal_cause(declarations, finding.type, v.Structure(), finding.because)
        assert {step.place for step in finding.steps} - {None} == {reason.place for reason in finding.because}
        removed = {reason.place for reason in result.repairs[finding.type]}
        event(f"a repair of {len(removed)}")
        places = [rule.place for declared in declarations.types for rule in declared.rules]
        assert bool(whole_world(without_rules(declarations, removed or places)).structures(finding.type)) == bool(
            removed
        )
        for fewer in combinations(places, len(removed) - 1) if removed else ():
            assert not World(without_rules(declarations, fewer)).structures(finding.type)


@examples(40)
@given(systems(FINITE | {"infinite"}), st.data())
@decided
def test_prove(declarations, data):
    world, claim = World(declarations), data.draw(rules(declarations))
    if declarations.types[0].rules and data.draw(st.booleans()):
        claim = replace(data.draw(st.sampled_from(declarations.types[0].rules)), left=claim.left)
    proof = prove(Schema(declarations), "t", claim)
    event(f"proved: {proof.proved}, vacuous: {proof.vacuous}")
    if not proof:
        found = complete(proof.counterexample)
        assert world.valid(found)
        assert world.is_subtype(found.tag, "t")
        assert (world.fits(found, claim.left), world.fits(found, claim.right)) == (not proof.converse, proof.converse)
        return
    structures = world.structures("t")
    assert all(world.obeys(node, claim) for node in structures)
    if proof.vacuous or structures.whole:
        assert proof.vacuous == (not any(world.fits(node, claim.left) for node in structures))
    if not proof.vacuous:
        assert_minimal_cause(declarations, "t", breaking(claim), proof.because)


@st.composite
def revisions(draw, declarations):
    """The system reordered, with one type changed in some way or in none."""
    types = list(declarations.types)
    at = draw(st.integers(0, len(types) - 1))
    old, way = types[at], draw(st.integers(0, 5))
    if way == 0:
        types[at] = replace(old, rules=old.rules[1:])
    elif way == 1 and old.features:
        types[at] = replace(old, rules=(*old.rules[1:], draw(rules(declarations, old.name))))
    elif way == 2 and old.features:
        types[at] = replace(
            old, features=(replace(old.features[0], optional=not old.features[0].optional), *old.features[1:])
        )
    elif way == 3:
        types.append(replace(old, name="new", bases=(old.name,), features=(), rules=()))
    elif way == 4:
        contraposed = [replace(rule, left=v.Not(rule.right), right=v.Not(rule.left)) for rule in old.rules]
        types[at] = replace(old, rules=tuple(contraposed))
    return Declarations(tuple(replace(t, features=t.features[::-1], rules=t.rules[::-1]) for t in reversed(types)))


@examples(40)
@given(systems(FINITE), st.data())
@decided
def test_diff(old, data):
    new = data.draw(revisions(old))
    before, after = World(old), World(new)

    def allows(world, name, node):
        known = all(each.tag in world.types for each in reachable(node) if each.kind == "fs")
        return known and world.is_subtype(node.tag, name) and world.valid(node)

    for name, found in diff(Schema(old), Schema(new)).types.items():
        event(f"{found.change} {found.limit}")
        assert (found.change in ("same", "unknown")) == (found.gained is None and found.lost is None)
        for example, size, mine, theirs in [
            (found.gained, found.new_count, after, before),
            (found.lost, found.old_count, before, after),
        ]:
            if example is not None:
                assert allows(mine, name, complete(example))
                assert not allows(theirs, name, complete(example))
            elif not found.limit:
                assert all(allows(theirs, name, node) for node in mine.structures(name))
            if mine.structures(name).whole and size is not None:
                assert size == len(mine.structures(name))
