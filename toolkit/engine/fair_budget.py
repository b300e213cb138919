"""The clock of one solve, which no slow start can use up."""

import math
import threading
from collections.abc import Callable

from vrpb.core.runtime.budget import Budget

FAIR_SHARE = 0.25  # of the time, which the solver gets however long loading takes
FIRST_PLAN_SECONDS = 1.2  # in which a solver that has been imported gives a first plan
FIRST_PLAN_TO_IMPORTS = 2  # on a slow or busy machine, the imports tell how long that will take


class FairBudget(Budget):
    """A budget that loading takes only a share of, with overtime while there is no plan to show."""

    def __init__(self, seconds: float, overtime: float, has_plan: Callable[[], bool]) -> None:
        super().__init__(seconds)
        self._overtime = overtime
        self._has_plan = has_plan
        self._last_call = math.inf
        self._loads = 0  # under way
        self._loading_since = 0.0
        self._loaded = 0.0  # seconds, in the loads that have ended
        self._loading_lock = threading.Lock()

    def begin_loading(self) -> None:
        """Until a matching `end_loading`, the time goes to imports or kernels. Calls nest."""
        with self._loading_lock:
            if not self._loads:
                self._loading_since = super().elapsed
            self._loads += 1

    def end_loading(self) -> None:
        with self._loading_lock:
            self._loads -= 1
            if not self._loads:
                self._loaded += super().elapsed - self._loading_since

    def solver_imported(self) -> None:
        """Fix the end of overtime."""
        needed = max(FIRST_PLAN_SECONDS, FIRST_PLAN_TO_IMPORTS * self._loaded)
        self._last_call = max(self.seconds + self._overtime, self.elapsed + needed)

    @property
    def elapsed(self) -> float:
        with self._loading_lock:
            now = super().elapsed
            loading = self._loaded + (now - self._loading_since if self._loads else 0.0)
        return now - max(0.0, loading - (1 - FAIR_SHARE) * self.seconds)

    @property
    def remaining(self) -> float:
        regular = super().remaining
        if regular or self._stopped or self._has_plan() or self.elapsed < self.seconds:
            return regular
        return min(FIRST_PLAN_SECONDS, max(0.0, self._last_call - self.elapsed))
