"""Running a command's work so that Ctrl-C and the deadline end it wherever it is."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import NoReturn

from fslogic.model import limits

#: Seconds past the deadline in which the work may still print what it has found.
_GRACE = 3.0
#: Seconds in which interrupted work may clean up after itself.
_UNWINDING = 0.3


def supervised(work: Callable[[], int], timeout: float | None, last_words: Callable[[bool], int]) -> int:
    """The result of `work`, run on a large stack under the time limit.

    If it has to be stopped, `last_words` is told whether time ran out, and the process ends with the code it gives.
    """
    workers: list[int] = []
    finished = threading.Event()

    def watched() -> int:
        workers.append(threading.get_ident())
        try:
            with limits.time_limit(timeout):
                return work()
        finally:
            finished.set()

    def stop(overdue: bool) -> NoReturn:
        if workers and not finished.is_set():
            _interrupt(workers[0])
            finished.wait(_UNWINDING)
        if multiprocessing := sys.modules.get("multiprocessing"):
            for child in multiprocessing.active_children():
                child.terminate()
        if files := sys.modules.get("fslogic.formats.files"):
            files.discard_drafts()
        code = last_words(overdue)
        if not overdue and os.name == "posix":
            # A shell leaves a loop only if its command died of the signal.
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.raise_signal(signal.SIGINT)
        os._exit(code)

    late = threading.Event()

    def overdue() -> None:
        late.set()
        stop(True)

    timer = threading.Timer(min((timeout or 0) * 1.1 + _GRACE, threading.TIMEOUT_MAX), overdue)
    timer.daemon = True
    if timeout is not None:
        timer.start()
    try:
        return limits.on_large_stack(watched)
    except KeyboardInterrupt:
        if late.is_set():
            timer.join()
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        stop(False)
    finally:
        timer.cancel()


def _interrupt(thread: int) -> None:
    """Raise KeyboardInterrupt in a thread as soon as it next runs Python code."""
    import ctypes

    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt))
