"""Claims about trees of any depth."""

import os
import shlex
import subprocess
from pathlib import Path

import fslogic
from tests.bench import Figure, cpu_seconds
from tests.cli.running import COMMAND

CASES = Path(__file__).parent.parent / "conformance" / "induction.cases"


def head_features(number):
    """Each head feature `h` comes from the head daughter, and `a` is that of the word at the end of the head path."""
    names = [f"{letter}{at}" for at in range(number) for letter in "ha"]
    lines = ["abstract type sign", *[f"  required {name}: + | -" for name in names]]
    lines += ["type word: sign", *[f"  rule [] -> [h{at}=#1, a{at}=#1]" for at in range(number)]]
    lines += ["type phrase: sign", "  required hd: sign[]", "  required nh: sign[]"]
    lines += [f"  rule [] -> [{name}=#1, hd=[{name}=#1]]" for name in names]
    return "\n".join([*lines, "type clause", "  required s: sign[]"])


def theorem(type, claim, number):
    agree = "[" + ", ".join(f"h{at}=#{at}, a{at}=#{at}" for at in range(number)) + "]"
    system, proofs = fslogic.loads(head_features(number)), []
    seconds = cpu_seconds(lambda: proofs.append(system.prove(type, claim.format(agree), finite=True)))
    assert proofs[0].induction
    return f"{seconds:.1f} s, {len(proofs[0].lemmas)} lemmas"


def command_seconds(case):
    before = sum(os.times()[2:4])
    done = subprocess.run([*COMMAND, *shlex.split(case.split(" => ")[0])], cwd=CASES.parent, capture_output=True)
    assert done.returncode in (0, 1), case
    return sum(os.times()[2:4]) - before


def run():
    cases = [line for line in CASES.read_text(encoding="utf-8").splitlines() if line and not line.startswith("#")]
    times = sorted((command_seconds(case), case) for case in cases)
    told = f"median {times[len(times) // 2][0]:.1f} s, slowest {times[-1][0]:.1f} s ({times[-1][1].split(' => ')[0]})"
    yield Figure(f"each of the {len(cases)} commands in `induction.cases`", told)
    yield Figure("the head feature theorem, 20 features", theorem("sign", "[] -> {}", 20))
    yield Figure("the same of a type that holds a sign", theorem("clause", "[] -> [s={}]", 20))
