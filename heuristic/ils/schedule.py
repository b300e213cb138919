"""How far a search has come: by the clock, or by iterations so that it can be repeated."""

import math

from vrpb.core.run import Run


class Schedule:
    def __init__(self, run: Run, seconds: float | None, iterations: int | None) -> None:
        self._run, self._iterations = run, iterations
        self._started = run.budget.elapsed
        self._seconds = math.inf if seconds is None else seconds
        self._planned = min(self._seconds, run.budget.remaining)
        self.done = 0

    @property
    def over(self) -> bool:
        timed_out = self._run.budget.elapsed - self._started >= self._seconds
        return self._run.finished or timed_out or self.done == self._iterations

    @property
    def iterations_left(self) -> float:
        """Exact under a limit on iterations, otherwise estimated from the pace so far."""
        if self._iterations is not None:
            return self._iterations - self.done
        spent = self._run.budget.elapsed - self._started
        if not self.done or spent <= 0:
            return math.inf
        return max(0.0, self._planned - spent) * self.done / spent

    def count(self, iterations: int) -> None:
        self.done += iterations
        self._run.count_iterations(iterations)
