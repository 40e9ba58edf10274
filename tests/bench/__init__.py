"""Benchmarks. Each module has a `run()` that yields figures; `python -m tests.bench [TOPIC...]` prints them."""

import time
from typing import NamedTuple


class Figure(NamedTuple):
    """One measurement, beside that of a peer from the same run."""

    work: str
    ours: str
    peer: str = ""


def cpu_seconds(work):
    """The processor time that a call takes."""
    start = time.process_time()
    work()
    return time.process_time() - start
