"""`@some` in recursive systems, cyclic structures among them, against the oracle. `texts` has it without recursion."""

import random
from itertools import product

import pytest

import fslogic
from tests.oracle.nodes import Node, complete, describe, make, minimal
from tests.oracle.reader import Reader
from tests.oracle.world import World

SYSTEM = "type t\n  required a: x | y\n  optional l: t[]\n  optional r: {}t[]\n"
TESTS = ["[a=x]", "[a=y]", "[l]", "[~l]", "[~r]", "[l=[a=x]]", "[a=#1, l=[a=#1]]", "x"]


def description(chance, depth):
    form = chance.randrange(6) if depth else 0
    if form == 0:
        return chance.choice(TESTS[:-1])
    if form == 1:
        return f"~{description(chance, depth - 1)}"
    if form == 2:
        return f"({description(chance, 0)} {chance.choice('&|')} {description(chance, depth - 1)})"
    if form == 3:
        return f"[l={search(chance, depth)}]"
    return search(chance, depth)


def search(chance, depth):
    if chance.randrange(8) == 0:
        return "@some(l|a, x)"
    return f"@some({chance.choice(['l', 'r', 'l|r'])}, {description(chance, depth - 1)})"


def graphs(listed):
    """Each structure of one or two nodes that point to one another in any way."""
    for rows in product(product("xy", (None, 0, 1), (None, 0, 1)), repeat=2):
        nodes = [Node("fs", "t"), Node("fs", "t")]
        for node, (atom, left, right) in zip(nodes, rows, strict=True):
            node.features = {"a": make("symbol", atom)} | ({} if left is None else {"l": nodes[left]})
            if right is not None:
                node.features["r"] = Node("list") if listed else nodes[right]
                if listed:
                    node.features["r"].members = (nodes[right],)
        yield minimal(nodes[0])


@pytest.mark.parametrize("seed", range(12))
def test_answers_agree(seed):
    chance, listed = random.Random(seed), seed % 3 == 2
    text = SYSTEM.format("list of " * listed)
    text += f"  rule {chance.choice(TESTS[:3])} -> {chance.choice(['', '~'])}{search(chance, 1)}\n" * (seed % 2)
    system, world = fslogic.loads(text, format="fsl"), World(Reader(text).all(Reader.declarations), cap=10_000)
    shapes = list(graphs(listed))
    for node in chance.sample(shapes, 6):
        assert (system.validate(describe(node)).verdict == "valid") == world.valid(node), describe(node)
    trees = world.structures("t", max_depth=2 if listed else 3, max_size=2)
    assert trees.exact
    valid = [*trees, *filter(world.valid, shapes)]
    for _ in range(3):
        asked = f"{chance.choice(['', '~'])}{search(chance, 2)} & {description(chance, 2)}"
        written = Reader(asked).all(Reader.value)
        fitting = sum(world.fits(node, written) for node in trees)
        assert system.count("t", where=asked, max_depth=2 if listed else 3, max_size=2) == fitting, asked
        if found := system.counterexample("@nothing", f"t[] & {asked}"):
            assert world.valid(node := complete(found)) and world.fits(node, written), asked
        else:
            assert not any(world.fits(node, written) for node in valid), asked
