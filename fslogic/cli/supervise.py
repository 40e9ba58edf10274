"""Running a command's work so that Ctrl-C, `kill` and the deadline end it wherever it is."""

import os
import signal
import sys
import threading
from collections.abc import Callable

from fslogic.model import limits

#: Seconds past the deadline in which the work may still print what it has found.
_GRACE = 3.0
#: Seconds in which interrupted work may clean up after itself.
_UNWINDING = 0.3
#: SIGBREAK is Ctrl-Break, on Windows alone.
_SIGNALS = tuple(getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name))


def supervised(work: Callable[[], int], timeout: float | None, last_words: Callable[[bool], int]) -> int:
    """The result of `work`, run on a large stack under the time limit.

    If it has to be stopped, `last_words` is told whether time ran out, and the process ends with the code it gives.
    """
    workers: list[int] = []
    finished, stopping = threading.Event(), threading.Lock()

    def watched() -> int:
        workers.append(threading.get_ident())
        try:
            with limits.time_limit(timeout):
                return work()
        finally:
            finished.set()

    def stop(signal_number: int | None = None, _frame: object = None) -> None:
        if not stopping.acquire(blocking=False):
            return
        if workers and not finished.is_set():
            # The interrupt may strike a finalizer, such as z3's, and Python would print that. The process ends anyway.
            sys.unraisablehook = lambda _: None
            limits.interrupt(workers[0])
            finished.wait(_UNWINDING)
        _clean_up()
        code = last_words(signal_number is None)
        if signal_number and os.name == "posix":
            # A shell leaves a loop only if its command died of the signal.
            signal.signal(signal_number, signal.SIG_DFL)
            signal.raise_signal(signal_number)
        os._exit(code)

    timer = threading.Timer((timeout or 0) * 1.1 + _GRACE, stop)
    timer.daemon = True
    if timeout is not None:
        timer.start()
    heeded = _SIGNALS if threading.current_thread() is threading.main_thread() else ()
    before = {each: signal.signal(each, stop) for each in heeded if signal.getsignal(each) != signal.SIG_IGN}
    try:
        return limits.on_large_stack(watched, whole_process=True)
    finally:
        timer.cancel()
        if stopping.locked():
            timer.join()
        for each, handler in before.items():
            signal.signal(each, handler)


def _clean_up() -> None:
    if multiprocessing := sys.modules.get("multiprocessing"):
        for child in multiprocessing.active_children():
            child.terminate()
    # Semaphores are freed at a normal exit alone, and Python warns of each that is left. No public function
    # frees them, and a normal exit would wait for the work that is stuck.
    if free := getattr(sys.modules.get("multiprocessing.util"), "_run_finalizers", None):
        free(0)
    if files := sys.modules.get("fslogic.formats.files"):
        files.discard_drafts()
