"""Counts of the questions that the unifier and each engine have answered."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

Stage = Literal["unifier", "z3", "graph", "csp"]
STAGES: tuple[Stage, ...] = ("unifier", "z3", "graph", "csp")

_counts: ContextVar[Counter[Stage] | None] = ContextVar("counts", default=None)


@contextmanager
def questions_settled() -> Iterator[Counter[Stage]]:
    """Count the questions that are asked in the block. Other threads, and blocks within it, count for themselves."""
    counts = Counter[Stage]()
    token = _counts.set(counts)
    try:
        yield counts
    finally:
        _counts.reset(token)


def settled_by(stage: Stage, questions: int = 1) -> None:
    if (counts := _counts.get()) is not None:
        counts[stage] += questions
