"""`describe` on a table of 6,000 segments and 24 features, as a whole command."""

import random
import tempfile
from pathlib import Path

from tests.bench import Figure
from tests.bench.infer import command

ROWS, FEATURES, BASES = 6000, 24, 150


def segments():
    """Base segments, and others that differ from one in up to three features, as those with diacritics do."""
    chance = random.Random(1)
    bases = [chance.choices("+-0", [3, 6, 1], k=FEATURES) for _ in range(BASES)]
    rows = {tuple(base): None for base in bases}
    while len(rows) < ROWS:
        row = list(chance.choice(bases))
        for at in chance.sample(range(FEATURES // 2), 3):
            row[at] = chance.choice("+-")
        rows[tuple(row)] = None
    return list(rows)


def run():
    rows = segments()
    members = [f"s{number}" for number, row in enumerate(rows) if row[:12:2] == rows[0][:12:2]]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "segments.csv")
        lines = [["id", *[f"f{at}" for at in range(FEATURES)]], *[[f"s{at}", *row] for at, row in enumerate(rows)]]
        path.write_text("".join(",".join(line) + "\n" for line in lines))
        for work, names in ("a class of one row", ["s0"]), (f"a class of {len(members)} rows", members):
            text, seconds = command("describe", path, *names)
            yield Figure(f"describe, {work}", f"{seconds:.2f} s; {text.count(',') + 1} features")
        text, seconds = command("describe", path)
        yield Figure("describe, the features that keep all rows apart", f"{seconds:.2f} s; {text.split()[0]} features")
