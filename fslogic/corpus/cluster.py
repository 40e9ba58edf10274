"""Tasks on a Dask cluster. Its scheduler gives the tasks of a lost worker to the others."""

import logging
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import metadata
from typing import Any, Generic, TypeVar

from fslogic.model.errors import Error, InputError

T = TypeVar("T")

#: Seconds in which a scheduler must answer and have a worker.
_CONNECTING = 10
#: The same later in the run, when the scheduler may be busy, or lost workers may be starting again.
_RECOVERING = 60
_POLL = 0.5
_LOGGERS = ("distributed", "distributed.client", "tornado", "asyncio")


class Cluster(Generic[T]):
    """Runs the picklable `task` on each source. `lost` stands in where a task ends each worker that takes it."""

    ahead = 4096

    def __init__(self, address: str, task: Callable[[str], T], lost: Callable[[str], T]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'fslogic[cluster]'") from None
        self._address, self._lost = address, lost
        self._version = metadata.version("fslogic")
        self._waiting: deque[tuple[str, Any]] = deque()
        self._visit = _visitor(self._version)
        with ExitStack() as stack:
            # Dask logs a lost connection in pages of tracebacks.
            for logger in map(logging.getLogger, _LOGGERS):
                stack.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.CRITICAL + 1)
            try:
                self._client = Client(address, timeout=_CONNECTING, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
            stack.callback(self._disconnect)
            with self._explained():
                # As a result, the task travels once to each worker, and is made again if a worker is lost.
                self._task = self._client.submit(bytes, pickle.dumps(task), pure=False)
                self._await_workers(_CONNECTING)
                for answer in self._client.run(self._visit, on_error="ignore").values():
                    self._accept(*answer)
            self._opened = stack.pop_all()

    def submit(self, source: str) -> None:
        with self._explained():
            self._waiting.append((source, self._client.submit(self._visit, self._task, source, pure=False)))

    def take(self) -> T:
        from distributed import KilledWorker

        source, future = self._waiting.popleft()
        with self._explained():
            while not _ended(future):
                self._await_workers(_RECOVERING)
            try:
                # A worker may have joined since all were asked for their versions.
                return self._accept(*future.result())
            except KilledWorker:
                return self._lost(source)

    def close(self) -> None:
        self._opened.close()

    def _accept(self, worker: str, version: str | None, result: T) -> T:
        if version != self._version:
            has = f"has fslogic {version}" if version else "has no fslogic"
            raise InputError(f"the Dask worker at {worker} {has}: install version {self._version} there, as here")
        return result

    def _await_workers(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while not self._client.nthreads(callback_timeout=_RECOVERING):
            if time.monotonic() > end:
                hint = f"start one with 'dask worker {self._address}'"
                raise InputError(f"the Dask scheduler has no workers: {hint}")
            time.sleep(_POLL)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Whatever the cluster raises in the block becomes one line."""
        from concurrent.futures import CancelledError

        try:
            yield
        except Error:
            raise
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise InputError(f"the connection to the Dask scheduler at {self._address} was lost") from None
            raise InputError(f"the Dask cluster at {self._address} cannot run the tasks: {error!r}") from None

    def _disconnect(self) -> None:
        # With the scheduler gone there is nobody to take leave of, and the loss has been reported.
        with suppress(Exception):
            self._client.close(timeout=2)


def _ended(future: Any) -> bool:
    with suppress(TimeoutError):
        future.exception(timeout=_POLL)
    return bool(future.done())


def _visitor(wanted: str) -> Callable[..., tuple[str, str | None, Any]]:
    """What runs on a worker. Dask sends an inner function whole, so it works with any fslogic there, or none."""

    def visit(task: bytes = b"", source: str = "", dask_worker: Any = None) -> tuple[str, str | None, Any]:
        from distributed import get_worker

        version = next((found.version for found in metadata.distributions(name="fslogic")), None)
        result = pickle.loads(task)(source) if task and version == wanted else None
        return (dask_worker or get_worker()).address, version, result

    return visit
