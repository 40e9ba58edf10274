"""`check` with all its findings, on generated feature systems."""

import random

from fslogic.formats.fsl import parse_fsl
from fslogic.queries.check.check import check
from fslogic.schema.schema import Schema
from tests.bench import Figure, cpu_seconds


def system(types, at_root):
    """A hierarchy with two features and five constraints for each type, written in `.fsl`.

    The first type declares `at_root` of the features, which all others inherit. The rest are dealt out in turn.
    """
    chance = random.Random(1)
    own = [[] for _ in range(types)]
    for feature in range(2 * types):
        own[0 if feature < at_root else feature % types].append(f"f{feature}")
    lines, features = [], []
    for number in range(types):
        base = (number - 1) // 4
        features.append(own[number] + (features[base] if number else []))
        lines.append(f"type t{number}" + (f": t{base}" if number else ""))
        lines += [f"  {'required' if chance.random() < 0.3 else 'optional'} {name}: a|b|c|d" for name in own[number]]
        for _ in range(5):
            one, two, three = (f"{name}={chance.choice('abcd')}" for name in chance.sample(features[number], 3))
            left = one if chance.random() < 0.5 else f"{one}, {two}"
            lines.append(f"  rule [{left}] -> [{three}|{chance.choice('abcd')}]")
    return "\n".join(lines)


def measure(types, at_root):
    schema, results = Schema(parse_fsl(system(types, at_root))), []
    seconds = cpu_seconds(lambda: results.append(check(schema)))
    codes = [finding.code for finding in results[0].findings]
    assert "skipped" not in codes, "a figure must cover all the findings"
    return seconds, f"{seconds:.1f} s, {len(codes):,} findings"


def run():
    measure(5, 5)
    small, told = measure(100, 10)
    yield Figure("`check`: 100 types, 200 features, 500 constraints", told)
    yield Figure("the same, with all features in the top type", measure(100, 200)[1])
    large, told = measure(1000, 10)
    yield Figure("ten times as many of each", f"{told}; {large / small:.1f} times as long")
