"""`check`, `diff` and `prove` on the instances of generated grammars, against a compiler of their own."""

import os
import random

import pytest

import fslogic
from tests.oracle import grammars
from tests.oracle.compiler import Compiler

pytest.importorskip("delphin")

SEEDS = range(round(25 * float(os.environ.get("FSLOGIC_EXAMPLES", 1))))
PATHS = [["C", "L.A", "L.B", "R.A", "R.B"], ["L.T", "R.T"], ["L", "R"]]


def rooted(types):
    """The grammar with each feature introduced at the top of its family, so that none is introduced twice."""
    for name, (_, features, _) in types.items():
        for feature in [each for each in features if each in grammars.FEATURES and name not in "bs"]:
            types[grammars.FEATURES[feature][0]][1][feature] = features.pop(feature)
    return types


def statement(chance):
    paths = chance.choice([PATHS[0], *PATHS])
    if chance.random() < 0.4:
        tag = f"#i{chance.randrange(10**6)}"
        return [(path, tag) for path in chance.sample(paths, 2)]
    path = chance.choice(paths)
    return [(path, grammars._value(chance, path))]


def instance(chance):
    return chance.choice(["s", "s1", "s3"]), [statement(chance) for _ in range(chance.randrange(4))]


def loaded(types, instances):
    written = grammars.text({name: ([head], {}, said) for name, (head, said) in instances.items()})
    text = f":begin :type.\n{grammars.text(types)}:end :type.\n:begin :instance :status rule.\n{written}:end :instance."
    print(text)
    compiler = Compiler(types)
    roots = {name: compiler.compiled(*each) for name, each in instances.items()}
    return fslogic.loads(text, format="tdl"), {name: root and compiler.facts(root) for name, root in roots.items()}


def drawn(seed):
    chance = random.Random(seed)
    return chance, rooted(grammars.grammar(chance)), {f"i{number}": instance(chance) for number in range(8)}


@pytest.mark.parametrize("seed", SEEDS)
def test_verdicts_duplicates_and_repairs(seed):
    _, types, instances = drawn(seed)
    system, facts = loaded(types, instances)
    result = system.check(ignore=["redundant-constraint"])
    assert result.instances == {name: "valid" if each else "invalid" for name, each in facts.items()}
    assert any(each.severity == "error" for each in result.findings) or all(facts.values())
    twins = [each.message.split() for each in result.findings if each.code == "duplicate-instance"]
    assert all(facts[words[2]] == facts[words[7].strip(",")] for words in twins)
    repeated = [name for at, name in enumerate(instances) if instances[name] in list(instances.values())[:at]]
    assert {name for name in repeated if facts[name]} <= {words[2] for words in twins}


@pytest.mark.parametrize("seed", SEEDS)
def test_changes(seed):
    chance, types, instances = drawn(seed)
    edited = {name: (head, [*said[1:], statement(chance)]) for name, (head, said) in list(instances.items())[:3]}
    old, before = loaded(types, instances)
    new, after = loaded(rooted(grammars.edited(chance, types)), instances | edited)
    for name, found in old.diff(new).instances.items():
        was, now = before[name], after[name]
        if was and now:
            change = "same" if was == now else "more" if was > now else "fewer" if was < now else "different"
            assert found.change == change, name
        elif was or now:
            assert found.change == ("fewer" if was else "more"), name
        else:
            assert found.change == ("different" if found.edited else "same"), name


@pytest.mark.parametrize("seed", SEEDS)
def test_a_coreference_is_proved_only_of_one_node(seed):
    chance, types, instances = drawn(seed)
    system, facts = loaded(types, instances)
    for name in filter(facts.get, facts):
        one, other = (tuple(path.split(".")) for path in chance.sample(chance.choice(PATHS), 2))
        sides = ["".join(f"[{step}=" for step in path) + "#1" + "]" * len(path) for path in (one, other)]
        assert system.prove(name, f"[] -> {' & '.join(sides)}").proved == ((one, other) in facts[name]), (name, sides)
