"""How much search is left: by the clock, or by iterations so that it can be repeated."""

import math

from vrpb.core.runtime.run import Run


class Schedule:
    def __init__(self, run: Run, end: float, iterations: int | None) -> None:
        """`end` is a reading of the run's clock."""
        self._run, self._end, self._iterations = run, end, iterations
        self._started = run.budget.elapsed
        self.done = 0

    @property
    def over(self) -> bool:
        timed_out = self._run.budget.elapsed >= self._end
        return self._run.finished or timed_out or self.done == self._iterations

    @property
    def iterations_left(self) -> float:
        """Exact under a limit on iterations, otherwise estimated from the pace so far."""
        if self._iterations is not None:
            return self._iterations - self.done
        now = self._run.budget.elapsed
        if not self.done or now <= self._started:
            return math.inf
        return max(0.0, self._end - now) * self.done / (now - self._started)

    def count(self, iterations: int) -> None:
        self.done += iterations
        self._run.count_iterations(iterations)
