"""Counting and enumerating, beside z3 with blocking clauses and python-constraint used directly."""

import random
import subprocess
import sys
import tempfile
from collections import deque
from itertools import islice
from pathlib import Path

import fslogic
from tests.bench import Figure, cpu_seconds

MILLION = 1_000_000

# The peak that `getrusage` reports would include that of the parent process.
MEMORY = """
import collections, itertools, sys, fslogic
collections.deque(itertools.islice(fslogic.load(sys.argv[1]).enumerate("t"), int(sys.argv[2])), 0)
print(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])
"""


def tagset(features, rules, reach, seed=1):
    """The number of values of each feature, and rules (f, x, g, y): if f is x, then g is not y.

    The two features of a rule are at most `reach` apart.
    """
    rng = random.Random(seed)
    sizes = [rng.randint(3, 6) for _ in range(features)]
    made = []
    for _ in range(rules):
        start = rng.randrange(features - reach)
        one, two = rng.sample(range(start, start + reach + 1), 2)
        made.append((one, rng.randrange(sizes[one]), two, rng.randrange(sizes[two])))
    return sizes, made


def save(folder, sizes, rules):
    lines = ["type t"]
    lines += [f"  required f{n}: {'|'.join(f'v{x}' for x in range(size))}" for n, size in enumerate(sizes)]
    lines += [f"  rule [f{f}=v{x}] -> [f{g}=~v{y}]" for f, x, g, y in rules]
    path = Path(folder, f"{len(sizes)}-{len(rules)}.fsl")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return str(path)


def z3_models(sizes, rules):
    import z3

    variables = [z3.BitVec(f"f{n}", 3) for n in range(len(sizes))]
    solver = z3.Solver()
    solver.add([z3.ULT(variable, size) for variable, size in zip(variables, sizes, strict=True)])
    solver.add([z3.Implies(variables[f] == x, variables[g] != y) for f, x, g, y in rules])
    while solver.check() == z3.sat:
        model = solver.model()
        values = [model.eval(variable, model_completion=True) for variable in variables]
        yield values
        solver.add(z3.Or([variable != value for variable, value in zip(variables, values, strict=True)]))


def constraint_solutions(sizes, rules):
    import constraint

    problem = constraint.Problem()
    for number, size in enumerate(sizes):
        problem.addVariable(number, list(range(size)))
    for f, x, g, y in rules:
        problem.addConstraint(lambda one, two, x=x, y=y: one != x or two != y, (f, g))
    return problem.getSolutionIter()


def rate(make, number):
    """Rows a second, with all that comes before the first."""
    last = deque(maxlen=1)
    seconds = cpu_seconds(lambda: last.extend(enumerate(islice(make(), number), 1)))
    assert last[0][0] == number
    return number / seconds


def listing(folder, label, system):
    path = save(folder, *system)
    ours = rate(lambda: fslogic.load(path).enumerate("t"), MILLION)
    work = f"a million structures, {label}: {len(system[0])} features, {len(system[1])} rules"
    for peer, speed in [
        ("z3 with blocking clauses", rate(lambda: z3_models(*system), 1000)),
        ("python-constraint", rate(lambda: constraint_solutions(*system), 200_000)),
    ]:
        yield Figure(work, f"{ours:,.0f} a second: {ours / speed:,.1f} times", f"{peer}: {speed:,.0f} a second")


def peak_memory(path, rows):
    done = subprocess.run([sys.executable, "-c", MEMORY, path, str(rows)], capture_output=True, text=True, check=True)
    return int(done.stdout) / 1024


def counting(path):
    system = fslogic.load(path)
    return cpu_seconds(lambda: system.count("t"))


def run():
    with tempfile.TemporaryDirectory() as folder:
        yield from listing(folder, "sparse", tagset(12, 8, 3))
        yield from listing(folder, "dense", tagset(14, 130, 13))

        path = save(folder, *tagset(16, 20, 3))
        few, many = peak_memory(path, 10**5), peak_memory(path, 10**7)
        yield Figure("memory for 10^7 structures", f"{many:.0f} MB: {many / few:.2f} times", f"for 10^5: {few:.0f} MB")

        small, large = (counting(save(folder, *tagset(size, size * 3 // 2, 5))) for size in (200, 2000))
        yield Figure("`count`, 200 features and 300 rules", f"{small:.2f} s")
        yield Figure("`count`, 2,000 features and 3,000 rules", f"{large:.2f} s: {large / small:.1f} times as long")
