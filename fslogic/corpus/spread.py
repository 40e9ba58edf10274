"""One task for each input, run in this process, in a pool of processes or on Dask.

Whichever way the tasks run, their results come in the order of the inputs.
"""

import os
import pickle
import signal
import sys
import tempfile
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, chdir, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from fslogic.formats.files import files_read, note_read
from fslogic.model import limits
from fslogic.model.errors import Error, InputError
from fslogic.model.places import Place
from fslogic.model.stages import Stage, questions_settled, settled_by

if TYPE_CHECKING:
    from fslogic.corpus.cluster import Cluster

T = TypeVar("T")

#: Takes an input and a function to tell of each further stretch of bytes read, and yields results.
Worker = Callable[[str, Callable[[int], None]], Iterator[T]]
#: Takes the bytes read so far and the bytes in all.
Progress = Callable[[int, int], None]

#: Starting processes pays once this many bytes lie outside the largest file.
_WORTHWHILE = 8 * 2**20
#: Tasks handed out beyond the one whose result is awaited, for each process.
_AHEAD = 32
_RETRIES = 2
#: The largest pool that Python starts on Windows.
_MOST_ON_WINDOWS = 61


@dataclass(frozen=True, slots=True)
class Spread:
    """Where tasks run: on the Dask `scheduler`, or else in `jobs` processes. By default, in as many as pay."""

    jobs: int | None = None
    scheduler: str | None = None


ONE_PROCESS = Spread(jobs=1)


def spread(
    start: Callable[[], Worker[T]], sources: Sequence[str], how: Spread, progress: Progress | None = None
) -> Generator[T | Error, None, None]:
    """All that a worker yields for each source, and the error that ended it, if any.

    `start` must be picklable. It is called once here, before any task, and once in each other process. Close
    the generator to end the tasks early.
    """
    worker = start()
    sizes = [_size(source) for source in sources]
    total, done = sum(size or 0 for size in sizes), 0

    def advance(more: int) -> None:
        nonlocal done
        done += more
        if progress:
            progress(done, total)

    files = [source for source, size in zip(sources, sizes, strict=True) if size is not None]
    jobs = min(how.jobs or _jobs_that_pay([size for size in sizes if size]), len(files))
    if not how.scheduler and jobs < 2:
        for source in sources:
            yield from _results(worker, source, advance)
        return

    used = limits.time_used()
    job = _Job(os.urandom(16), pickle.dumps(start), os.getcwd(), used and used[0], time.time() - (used or (0, 0))[1])
    with closing(_pool(job, jobs, how.scheduler)) as pool:
        answers = _in_order(pool, files)
        for source, size in zip(sources, sizes, strict=True):
            if size is None:
                yield from _results(worker, source, advance)
            else:
                answer = next(answers)
                for stage, questions in answer.settled.items():
                    settled_by(stage, questions)
                note_read(*answer.read)
                advance(size)
                yield from answer.results


def _size(source: str) -> int | None:
    """The size of a file that other processes can read too. Pipes and standard input stay with this one."""
    if source == "-" or not os.path.isfile(source) or os.path.abspath(source).startswith(("/dev/std", "/dev/fd/")):
        return None
    return os.path.getsize(source)


def _jobs_that_pay(sizes: Sequence[int]) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, 1 + (sum(sizes) - max(sizes, default=0)) // _WORTHWHILE)


def _results(worker: Worker[T], source: str, advance: Callable[[int], None]) -> Iterator[T | Error]:
    try:
        yield from worker(source, advance)
    except Error as error:
        yield error


class _Job(NamedTuple):
    """What all tasks of one run have in common. `began` is when the time limit began to run, by the wall clock."""

    token: bytes
    start: bytes
    folder: str
    seconds: float | None
    began: float


class _Answer(NamedTuple):
    results: list[Any]
    settled: Counter[Stage]
    read: frozenset[str] = frozenset()


_one_at_a_time = threading.Lock()
_started: dict[bytes, Worker[Any]] = {}


def run_task(job: _Job, source: str) -> _Answer:
    """One task, in another process. The threads of a Dask worker take turns, since they share a working folder."""

    def work() -> _Answer:
        if job.token not in _started:
            _started.clear()
            _started[job.token] = pickle.loads(job.start)()
        spent = time.time() - job.began
        with limits.time_limit(job.seconds, spent), files_read() as read, questions_settled() as settled:
            results = list(_results(_started[job.token], source, lambda _: None))
        return _Answer(results, settled, frozenset(read))

    try:
        with _one_at_a_time, chdir(job.folder):
            return limits.on_large_stack(work, whole_process=True)
    except Error as error:
        return _failure(error.message, source)
    except OSError as error:
        return _failure(f"a worker cannot read {error.filename or source}: {error.strerror}", source)
    except MemoryError:
        return _failure("there is not enough memory", source)


def _failure(message: str, source: str) -> _Answer:
    return _Answer([InputError(message, Place(source))], Counter())


def _pool(job: _Job, jobs: int, scheduler: str | None) -> "_Processes | Cluster[_Answer]":
    if not scheduler:
        return _Processes(job, min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs)
    from fslogic.corpus.cluster import Cluster

    return Cluster(scheduler, partial(run_task, job), partial(_failure, _LOST))


def _in_order(pool: "_Processes | Cluster[_Answer]", files: Sequence[str]) -> Iterator[_Answer]:
    for number, source in enumerate(files):
        if number >= pool.ahead:
            yield pool.take()
        pool.submit(source)
    for _ in range(min(pool.ahead, len(files))):
        yield pool.take()


_LOST = "each worker that took this file ended before it was done"


class _Processes:
    """A pool of processes that is started anew when one of them is lost.

    Answers wait in files. They take no memory there, and a process that ends as it writes one blocks no pipe.
    """

    def __init__(self, job: _Job, jobs: int) -> None:
        self.ahead = jobs * _AHEAD
        self._job, self._jobs = job, jobs
        self._waiting: deque[tuple[str, Any]] = deque()
        self._folder = tempfile.TemporaryDirectory(prefix="fslogic-", ignore_cleanup_errors=True)
        self._open()

    def _open(self) -> None:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        self._pool = ProcessPoolExecutor(self._jobs, get_context("spawn"), _follow_parent)

    def _start(self, source: str) -> Any:
        """The future of a new task, or None if the pool is broken."""
        from concurrent.futures import BrokenExecutor

        try:
            with _deaf():
                return self._pool.submit(_run_into, self._folder.name, self._job, source)
        except BrokenExecutor:
            return None

    def submit(self, source: str) -> None:
        self._waiting.append((source, self._start(source)))

    def take(self) -> _Answer:
        """Wait for the oldest task that was not yet taken."""
        source, future = self._waiting.popleft()
        if _lost(future):
            # Any task may have ended the process. This one runs alone, so that further losses are its own doing.
            for _ in range(_RETRIES):
                self._reopen()
                future = self._start(source)
                if not _lost(future):
                    break
            else:
                self._reopen()
                future = None
            self._waiting = deque((file, self._start(file) if _lost(old) else old) for file, old in self._waiting)
        if future is None:
            return _failure(_LOST, source)
        with open(future.result(), "rb") as file:
            answer: _Answer = pickle.load(file)
        os.remove(future.result())
        return answer

    def _reopen(self) -> None:
        self._pool.shutdown()
        self._open()

    def close(self) -> None:
        # Where the results are no longer wanted, a running task is not worth waiting for. Only from Python 3.14 on
        # has a pool a public way to end its processes, and `active_children` would end the caller's own too.
        for process in list(self._pool._processes.values()):
            process.terminate()
        self._pool.shutdown()
        self._folder.cleanup()


def _run_into(folder: str, job: _Job, source: str) -> str:
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        limits.on_large_stack(lambda: pickle.dump(run_task(job, source), file), whole_process=True)
    return file.name


def _lost(future: Any) -> bool:
    from concurrent.futures import BrokenExecutor, wait

    # Ctrl-C reaches this thread only between waits.
    while future is not None and not wait([future], timeout=0.05).done:
        pass
    return future is None or isinstance(future.exception(), BrokenExecutor)


@contextmanager
def _deaf() -> Iterator[None]:
    """Processes that start in the block do not hear Ctrl-C, even before they can choose to ignore it."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _follow_parent() -> None:
    """Leave Ctrl-C to the process that started this one, and end when it does."""
    from multiprocessing import parent_process

    def follow() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()
