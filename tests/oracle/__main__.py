"""Put generated questions to fslogic, on fresh seeds, and print the tally. The exit code is 1 after a disagreement."""

import argparse
import gc
import itertools
import random
import sys
import time
from collections import Counter
from tempfile import TemporaryDirectory

from tests.oracle.trials import Tally

parser = argparse.ArgumentParser(prog="python -m tests.oracle", description=__doc__)
parser.add_argument("questions", type=int, help="stop once so many answers have been judged")
parser.add_argument("--seed", type=int, default=random.randrange(10**9), help="that of the first system")
parser.add_argument("--only", nargs="+", default=(), metavar="QUESTION", help="ask these kinds alone")
parser.add_argument("--show", type=int, default=3, metavar="N", help="shrink and print N disagreements of each kind")
given = parser.parse_args()

gc.set_threshold(50_000)  # the default costs a twentieth of the time
tally, shown = Tally(), Counter()
print(f"first seed: {given.seed}", flush=True)
with TemporaryDirectory() as folder:
    try:
        for seed in itertools.count(given.seed):
            known = len(tally.failures)
            tally.run(seed, folder, given.only)
            for failure in tally.failures[known : known + 1]:
                shown[failure.ask] += 1
                if shown[failure.ask] <= given.show:
                    print(failure.shrunk(folder), flush=True)
                else:
                    print(f"seed {seed}: {failure.ask.__name__} disagrees", flush=True)
            if tally.total("agreed", "disagreed") >= given.questions:
                break
    except KeyboardInterrupt:
        print("interrupted")
print(tally, f"last seed: {seed}; {time.process_time():.0f} s of processor time", sep="\n")
sys.exit(bool(tally.failures))
