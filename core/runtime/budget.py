"""The clock that solvers run against."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Budget:
    """Wall-clock time that can be paused for compilation, or ended early, from any thread."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.seconds = seconds
        self._started = time.monotonic()
        self._paused_at = 0.0
        self._pauses = 0
        self._stopped = False
        self._lock = threading.Lock()
        self._thread = threading.local()

    @property
    def elapsed(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._started

    @property
    def remaining(self) -> float:
        """Seconds left: 0 once stopped, inf with no limit."""
        end: float = min(self.seconds, getattr(self._thread, "end", math.inf))
        return 0.0 if self._stopped else max(0.0, end - self.elapsed)

    @property
    def paused(self) -> bool:
        return self._pauses > 0

    @contextmanager
    def limited(self, seconds: float) -> Iterator[None]:
        """Let time run out after `seconds`, for the calling thread alone."""
        former = getattr(self._thread, "end", math.inf)
        self._thread.end = min(former, self.elapsed + seconds)
        try:
            yield
        finally:
            self._thread.end = former

    def stop(self) -> None:
        self._stopped = True

    def pause(self) -> None:
        """Hold the clock until a matching `resume`. Pauses nest."""
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._started += time.monotonic() - self._paused_at
