"""`extend` on a loaded tagset, each time on an input that it has not seen."""

import random
import statistics
import tempfile
from pathlib import Path

import fslogic
from tests.bench import Figure, cpu_seconds

FEATURES, RULES, INPUTS = 100, 150, 100


def tagset(rng, defaults):
    """Declarations in which half the features are obligatory, and one structure that obeys them."""
    values = [[f"v{n}" for n in range(rng.randint(2, 8))] for _ in range(FEATURES)]
    planted = [rng.choice(each) for each in values]
    lines = ["type tag"]
    for n, each in enumerate(values):
        lines.append(f"  {'required' if n % 2 else 'optional'} f{n}: {'|'.join(each)}")
        lines += [f"    default {each[0]}"] if n % 5 == 0 and defaults else []
    rules = set()
    while len(rules) < RULES:
        left, right = rng.sample(range(FEATURES), 2)
        given, allowed = rng.choice(values[left]), rng.sample(values[right], rng.randint(1, len(values[right]) - 1))
        if given != planted[left] or planted[right] in allowed:
            rules.add(f"  rule [f{left}={given}] -> [f{right}={'|'.join(allowed)}]")
    return "\n".join([*lines, *sorted(rules)]), planted


def run():
    for defaults in (False, True):
        rng = random.Random(1)
        text, planted = tagset(rng, defaults)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "tagset.fsl").write_text(text)
            system = fslogic.load(Path(folder, "tagset.fsl"))
        system.extend("tag[]")
        inputs = [
            fslogic.parse(f"tag[{', '.join(f'f{n}={planted[n]}' for n in rng.sample(range(FEATURES), 8))}]")
            for _ in range(INPUTS)
        ]
        times = [cpu_seconds(lambda each=each, system=system: system.extend(each)) * 1000 for each in inputs]
        work = f"`extend`, {FEATURES} features, {RULES} constraints, {FEATURES // 5 if defaults else 'no'} defaults"
        yield Figure(work, f"median {statistics.median(times):.0f} ms, mean {statistics.mean(times):.0f} ms")
