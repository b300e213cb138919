"""The heuristic and the bound together: side by side, or in turn on one core.

Both are imported up front: threads that import parts of SciPy at once can see them half made.
"""

import itertools
import math
from functools import partial

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.run import Run
from vrpb.core.runtime.threads import side_by_side
from vrpb.heuristic.ils.driver import solve_ils
from vrpb.models.branch_price.driver import solve_branch_price

PROVABLE_CUSTOMERS = 250  # up to here a proof is likely enough to deserve most of one core
CUSTOMERS_IN_A_SECOND = 55  # a warm start takes the square of the size in these, in seconds
WARM_START_SHARE = 0.15

# On one core
FIRST_TURN = 0.3  # of a warm start
PATIENCE = 2, 8  # the bound's turn, in searches: after one that found a better plan, and after none
FIRST_SHARE = 0.03  # of the time, for the first search on a larger instance
BOUND_SHARES = 0.55, 0.9  # of the rest: where the plan matters too, and where it hardly does


def warm_start(instance: Instance, run: Run, *, seed: int, initial: Plan | None = None) -> None:
    """A search that is short beside the proof that follows it."""
    solve_ils(instance, run, seed=seed, initial=initial, seconds=_warm_seconds(instance, run))


def _warm_seconds(instance: Instance, run: Run) -> float:
    enough = (instance.customers / CUSTOMERS_IN_A_SECOND) ** 2
    return min(WARM_START_SHARE * run.budget.remaining, enough)


def solve_hybrid(
    instance: Instance,
    run: Run,
    *,
    seed: int,
    iterations: int | None = None,
    initial: Plan | None = None,
    workers: int = 1,
    for_bound: bool = False,
) -> None:
    """`for_bound` says that the user has asked for the bound, and not for a plan."""
    if iterations is not None:
        solve_ils(instance, run, seed=seed, iterations=iterations, initial=initial)
        solve_branch_price(instance, run if run.plan is None else _BoundOnly(instance, run))
    elif workers > 1:
        search = partial(solve_ils, instance, run, seed=seed, initial=initial, workers=workers - 1)
        side_by_side([search, partial(solve_branch_price, instance, run)], run.budget)
    elif instance.customers <= PROVABLE_CUSTOMERS:
        _take_turns(instance, run, seed, initial)
    else:
        seconds = min(FIRST_SHARE * run.budget.remaining, _warm_seconds(instance, run))
        solve_ils(instance, run, seed=seed, initial=initial, seconds=seconds)
        with run.budget.limited(BOUND_SHARES[for_bound] * run.budget.remaining):
            solve_branch_price(instance, run)
        if not run.finished:
            # A plan from so short a search would hold the next one back; the user's is kept.
            solve_ils(instance, run, seed=seed + 1, initial=initial)


def _take_turns(instance: Instance, run: Run, seed: int, initial: Plan | None) -> None:
    """Ever longer searches interrupt the bound, the more often while they find better plans."""
    budget, seeds = run.budget, itertools.count(seed)
    seconds, due = FIRST_TURN * _warm_seconds(instance, run), 0.0

    def search_if_due() -> None:
        nonlocal seconds, due
        if budget.elapsed >= due and budget.remaining > seconds and not run.finished:
            before = run.cost
            solve_ils(instance, run, seed=next(seeds), initial=initial, seconds=seconds)
            due = budget.elapsed + seconds * PATIENCE[run.cost == before < math.inf]
            seconds *= 2

    search_if_due()
    solve_branch_price(instance, run, between_pricings=search_if_due)
    if not run.finished:
        solve_ils(instance, run, seed=next(seeds), initial=initial)


class _BoundOnly(Run):
    """Passes bounds on and keeps plans to itself: which of them come in time is up to the clock."""

    def __init__(self, instance: Instance, shown: Run) -> None:
        super().__init__(instance, shown.budget)
        self._shown, self.notes = shown, shown.notes
        if shown.plan is not None:
            self.offer_plan(shown.plan)

    def offer_bound(self, bound: float, source: str) -> None:
        super().offer_bound(bound, source)
        self._shown.offer_bound(bound, source)

    def declare_infeasible(self, reason: str) -> None:
        super().declare_infeasible(reason)
        self._shown.declare_infeasible(reason)

    @property
    def settled(self) -> bool:
        return super().settled or self._shown.settled
