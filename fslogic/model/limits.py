"""Time, stack depth, and a tally of which stage settled each question."""

import functools
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import ParamSpec, TypeVar

from fslogic.model.errors import InputError, Undecided

P = ParamSpec("P")
R = TypeVar("R")

_STACK_BYTES = 256 * 2**20
_FRAMES = 200_000

_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)
_thread = threading.local()

#: Questions settled so far in this process, by stage: "unifier", "z3", "graph" or "csp".
settled: Counter[str] = Counter()


@contextmanager
def time_limit(seconds: float | None, spent: float = 0) -> Iterator[None]:
    """Make searches in the block give up after this long, less what is `spent`. An earlier deadline stays in force."""
    current = _deadline.get()
    if seconds is not None and (current is None or time.monotonic() + seconds - spent < current[0]):
        current = (time.monotonic() + seconds - spent, seconds)
    token = _deadline.set(current)
    try:
        yield
    finally:
        _deadline.reset(token)


def time_used() -> tuple[float, float] | None:
    """The time limit in force and how much of it is spent, for another process to go on with."""
    current = _deadline.get()
    return current and (current[1], current[1] - current[0] + time.monotonic())


def check_time() -> float | None:
    """The seconds that are left, or None without a limit. Raises `Undecided` when none are."""
    current = _deadline.get()
    if current is None:
        return None
    left = current[0] - time.monotonic()
    if left <= 0:
        raise Undecided(f"the time limit of {current[1]:g} s was reached (--timeout)")
    return left


def on_large_stack(work: Callable[[], R]) -> R:
    """Run `work` where it may recurse through the deepest structure that the readers accept."""
    if getattr(_thread, "large", False):
        return work()
    results: list[R] = []
    failures: list[BaseException] = []

    def run() -> None:
        _thread.large = True
        try:
            results.append(work())
        except RecursionError:
            failures.append(InputError("the structure is nested too deeply"))
        except BaseException as failure:
            failures.append(failure)

    frames, stack = sys.getrecursionlimit(), threading.stack_size(_STACK_BYTES)
    sys.setrecursionlimit(max(frames, _FRAMES))
    try:
        thread = threading.Thread(target=copy_context().run, args=(run,), daemon=True)
        thread.start()
    finally:
        threading.stack_size(stack)
    thread.join()
    sys.setrecursionlimit(frames)
    if failures:
        raise failures[0]
    return results[0]


def deep(function: Callable[P, R]) -> Callable[P, R]:
    """Mark an entry point that recurses on nesting depth: if the stack runs out, it starts again on a large one.

    The function must be safe to restart. It should recurse through plain calls and comprehensions: from Python 3.12
    on, recursion through a generator expression or a built-in has a fixed limit that no stack size lifts.
    """

    @functools.wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return function(*args, **kwargs)
        except RecursionError:
            pass
        return on_large_stack(lambda: function(*args, **kwargs))

    return guarded
