"""Where solvers post what they find, and learn when to stop."""

import math
import threading

from vrpb.core import gap
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.precision import Precision
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.notes import Note, Notes
from vrpb.core.runtime.progress import Progress

HISTORY_STEP = 0.02  # events closer than this share of the time so far are merged


class Run:
    """The best plan and the best bound of one solve, shared by all solvers that take part.

    A solver is a function of the instance and a run. It posts results as soon as it has them,
    since the run may end at any moment, and it returns soon after `finished` turns true.
    """

    def __init__(
        self, instance: Instance, budget: Budget | None = None, target_gap: float = 0.0
    ) -> None:
        self.budget = budget or Budget()
        self.precision = Precision(instance)
        self.plan: Plan | None = None
        self.cost = math.inf
        self.bound = -math.inf
        self.bound_source: str | None = None
        self.infeasible: str | None = None  # the reason, once it is proven
        self.notes: Notes | None = None  # where a proof is wanted; each bound then needs a note
        self.iterations = 0
        self.history: list[Progress] = []
        self._instance = instance
        self._target_gap = target_gap
        self._lock = threading.Lock()

    def offer_plan(self, plan: Plan) -> bool:
        """Post a valid plan; tells whether it is the best so far."""
        cost = self._instance.cost(plan)
        with self._lock:
            saving = self.cost - cost
            if self.plan is not None and self.precision.blurs(cost, self.cost):
                saving = self.precision.saving(self.plan, plan)
            if saving == 0 and self.plan is not None and _order(plan) < _order(self.plan):
                self.plan, self.cost = plan, cost  # whichever thread posts first
            if not saving > 0:
                return False
            self.plan, self.cost = plan, cost
            self._record()
        return True

    def offer_bound(self, bound: float, source: str) -> None:
        """Post a finite number that no valid plan undercuts, and what proves it."""
        if not math.isfinite(bound):
            raise ValueError(f"{source} gave the bound {bound}")
        bound = self.precision.sharpened(float(bound))
        with self._lock:
            if bound > self.bound:
                self.bound, self.bound_source = bound, source
                self._record()

    def note(self, note: Note) -> None:
        """Keep the hints behind a bound. This comes before the bound, which may end the run."""
        if self.notes is not None:
            self.notes.add(note)

    def declare_infeasible(self, reason: str) -> None:
        """Post a proof that no valid plan exists."""
        self.infeasible = reason

    def count_iterations(self, iterations: int) -> None:
        with self._lock:
            self.iterations += iterations

    @property
    def settled(self) -> bool:
        """Whether there is nothing left to find: a proof, or the gap that was asked for."""
        if self.infeasible is not None:
            return True
        cost, bound = self.cost, self.bound
        if math.isinf(cost) or math.isinf(bound):
            return False
        return (
            self.precision.proves(bound, cost) or gap.relative_gap(cost, bound) <= self._target_gap
        )

    @property
    def finished(self) -> bool:
        return self.settled or self.budget.remaining == 0

    def progress(self) -> Progress:
        return Progress(
            self.budget.elapsed,
            None if math.isinf(self.cost) else self.cost,
            None if math.isinf(self.bound) else self.bound,
        )

    def _record(self) -> None:
        now = self.progress()
        if (
            len(self.history) > 1
            and now.seconds - self.history[-2].seconds < HISTORY_STEP * now.seconds
        ):
            self.history.pop()
        self.history.append(now)


def _order(plan: Plan) -> tuple[tuple[tuple[int, ...], ...], tuple[int, ...]]:
    return plan.routes, plan.type_numbers
