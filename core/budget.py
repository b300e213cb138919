"""The clock that solvers run against."""

import math
import threading
import time


class Budget:
    """Wall-clock time that can be paused for compilation, or ended early, from any thread."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.seconds = seconds
        self._started = time.monotonic()
        self._paused_at = 0.0
        self._pauses = 0
        self._stopped = False
        self._lock = threading.Lock()

    @property
    def elapsed(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._started

    @property
    def remaining(self) -> float:
        """Seconds left: 0 once stopped, inf with no limit."""
        return 0.0 if self._stopped else max(0.0, self.seconds - self.elapsed)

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
