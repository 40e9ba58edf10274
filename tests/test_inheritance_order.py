"""What a type inherits does not depend on which types were asked about before it."""

import random

import pytest

from fslogic.formats.fsl import parse_fsl
from fslogic.model.options import Options
from fslogic.schema.schema import Schema


def inherited(schema, name):
    features = [(key, [each.owner for each in found]) for key, found in schema.info(name).features.items()]
    return schema.hierarchy.ancestors(name), features


@pytest.mark.parametrize("override", [False, True])
def test_a_type_inherits_the_same_whatever_is_known_of_its_bases(override):
    rng, names = random.Random(0), [f"t{number}" for number in range(6)]
    for _ in range(60):
        text = ""
        for number, name in enumerate(names):
            # Now and then a base comes later, which may close a loop.
            pool = names if rng.random() < 0.1 else names[:number]
            bases = rng.sample(pool, min(len(pool), rng.choice([0, 1, 1, 1, 2])))
            text += f"type {name}{': ' * bool(bases)}{', '.join(bases)}\n  optional {rng.choice('fgh')}: a|b\n"
        declarations, options = parse_fsl(text, "t.fsl"), Options(override_inherited=override)
        warm = Schema(declarations, options)
        for name in names:
            assert inherited(warm, name) == inherited(Schema(declarations, options), name), text
