"""The time until `fslogic --help` has printed, beside that of importing click."""

import subprocess
import sys
import time

from tests.bench import Figure

PROGRAMS = {"help": "from fslogic.cli import main; main(['--help'])", "click": "import click"}


def run():
    best = dict.fromkeys(PROGRAMS, float("inf"))
    for _ in range(20):
        for name, program in PROGRAMS.items():
            start = time.perf_counter()
            subprocess.run([sys.executable, "-c", program], stdout=subprocess.DEVNULL, check=True)
            best[name] = min(best[name], time.perf_counter() - start)
    yield Figure(
        "`fslogic --help`, best of 20",
        f"{best['help'] * 1000:.0f} ms ({best['help'] / best['click']:.2f} times the peer)",
        f"`import click` {best['click'] * 1000:.0f} ms",
    )
