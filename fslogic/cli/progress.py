"""The line at the foot of a terminal that shows that work goes on."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from fslogic.render.text import Look, shorten, visible

#: Seconds without output before the line appears.
_QUIET = 0.7
_BAR = 24


class Meter:
    """A spinner, or a bar where the total is known. It makes way for whatever else is printed."""

    def __init__(self, stream: TextIO, look: Look, label: str) -> None:
        self.state: tuple[str, float | None, float | None] = (label, None, None)
        self._stream, self._look = stream, look
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self._started = self._last_output = time.monotonic()
        self._shown = False
        if look.terminal and os.environ.get("TERM") != "dumb":
            threading.Thread(target=self._tick, daemon=True).start()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Keep the line off the screen while something is printed there."""
        with self._lock:
            self._erase()
            yield
            self._last_output = time.monotonic()

    def close(self) -> None:
        self._closed.set()
        if self._lock.acquire(timeout=0.1):
            self._erase()
            self._lock.release()

    def _erase(self) -> None:
        if self._shown:
            self._shown = False
            self._draw("")

    def _draw(self, line: str) -> None:
        with suppress(OSError):
            self._stream.write(f"\r{line}\x1b[K")
            self._stream.flush()

    def _tick(self) -> None:
        while not self._closed.wait(0.1):
            with self._lock:
                if not self._closed.is_set() and time.monotonic() - self._last_output > _QUIET:
                    self._shown = True
                    self._draw(self._look.paint(shorten(self._line(), self._look.width - 1, self._look), "faint"))

    def _line(self) -> str:
        label, done, total = self.state
        seconds = time.monotonic() - self._started
        frames, (filled, empty) = ("⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏", "━─") if self._look.unicode else ("|/-\\", "#.")
        parts = [frames[int(seconds * 10) % len(frames)], visible(label)]
        if done is not None and total:
            share = min(done / total, 1)
            parts += [(filled * int(share * _BAR)).ljust(_BAR, empty), f"{share:.0%}"]
        elif done is not None:
            parts.append(f"{done:,.0f}")
        return " ".join([*parts, f"{int(seconds // 60)}:{int(seconds % 60):02}"])
