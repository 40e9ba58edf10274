"""Limits on time, and room on the stack."""

from __future__ import annotations

import functools
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import ParamSpec, TypeVar

from fslogic.model.errors import InputError, Undecided

P = ParamSpec("P")
R = TypeVar("R")

#: Python on Windows takes only sizes below 256 MiB.
_STACK_BYTES = 255 * 2**20
_FRAMES = 200_000
#: Seconds of one wait. Ctrl-C does not end a wait on Windows, or in any thread but the main one.
_WAIT = 0.05

_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)
_local = threading.local()
#: Guards the recursion limit and the size of new threads' stacks. The list has an entry for each raise of the limit.
_settings = threading.Lock()
_limits_before: list[int] = []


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


def acquire(lock: threading.Lock | threading.RLock) -> None:
    """Take a lock that another thread may hold for long. Raises `Undecided` if the time runs out first."""
    while not lock.acquire(timeout=_WAIT):
        check_time()


def interrupt(thread: int) -> None:
    """Raise KeyboardInterrupt in a thread as soon as it next runs Python code.

    Only the C API can do that. A flag for `check_time` would not end work that never looks at the clock.
    """
    import ctypes

    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt))


@contextmanager
def _more_frames_for_all() -> Iterator[None]:
    """Raise the recursion limit, which all threads share, until the last of them has left such a block."""
    with _settings:
        _limits_before.append(_limits_before[0] if _limits_before else sys.getrecursionlimit())
        sys.setrecursionlimit(max(_limits_before[0], _FRAMES))
    try:
        yield
    finally:
        with _settings:
            before = _limits_before.pop()
            if not _limits_before:
                sys.setrecursionlimit(before)


@contextmanager
def _more_frames_for_this_thread() -> Iterator[None]:
    """Python 3.11 guards the stack by the recursion limit alone, so a higher one would let other threads crash.

    This takes calls off the count of this thread instead, for as long as it lives. It costs some 30 ms. Only the C
    API reaches that count; from Python 3.12 on, this is not needed.
    """
    import ctypes

    leave = ctypes.PYFUNCTYPE(None)(("Py_LeaveRecursiveCall", ctypes.pythonapi))
    for _ in range(_FRAMES):
        leave()
    yield


def on_large_stack(work: Callable[[], R], whole_process: bool = False) -> R:
    """Run `work` where it may recurse through the deepest structure that the readers accept.

    `whole_process` tells that the other threads of the process only serve this work.
    """
    if getattr(_local, "large", False):
        return work()
    among_others = sys.version_info < (3, 12) and not whole_process and threading.active_count() > 1
    results: list[R] = []
    failures: list[BaseException] = []
    done = threading.Event()

    def run() -> None:
        try:
            _local.large = True
            with _more_frames_for_this_thread() if among_others else _more_frames_for_all():
                results.append(work())
        except RecursionError:
            failures.append(InputError("the structure is nested too deeply"))
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    thread = threading.Thread(target=copy_context().run, args=(run,), daemon=True)
    try:
        with _settings:
            stack = threading.stack_size(_STACK_BYTES)
            try:
                thread.start()
            finally:
                threading.stack_size(stack)
        while not done.wait(_WAIT):
            pass
    finally:
        # After Ctrl-C, the work must not go on behind the back of the next question.
        if thread.ident is not None:
            if not done.is_set():
                interrupt(thread.ident)
            thread.join()
    if failures:
        raise failures.pop()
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
