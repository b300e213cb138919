"""The heuristic and the bound together: side by side, or in turn on one core.

Both are imported up front: threads that import parts of SciPy at once can see them half made.
"""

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
# On one core: the share of the first search, and of the rest, the share of the bound.
SHARES_FOR_A_PROOF = WARM_START_SHARE, 0.95
SHARES_FOR_A_GAP = 0.03, 0.55


def warm_start(
    instance: Instance,
    run: Run,
    *,
    seed: int,
    initial: Plan | None = None,
    share: float = WARM_START_SHARE,
) -> None:
    """A search that is short beside the proof that follows it."""
    seconds = min(share * run.budget.remaining, (instance.customers / CUSTOMERS_IN_A_SECOND) ** 2)
    solve_ils(instance, run, seed=seed, initial=initial, seconds=seconds)


def solve_hybrid(
    instance: Instance,
    run: Run,
    *,
    seed: int,
    iterations: int | None = None,
    initial: Plan | None = None,
    workers: int = 1,
) -> None:
    if iterations is not None:
        solve_ils(instance, run, seed=seed, iterations=iterations, initial=initial)
        solve_branch_price(instance, run if run.plan is None else _BoundOnly(instance, run))
    elif workers > 1:
        search = partial(solve_ils, instance, run, seed=seed, initial=initial, workers=workers - 1)
        side_by_side([search, partial(solve_branch_price, instance, run)], run.budget)
    else:
        small = instance.customers <= PROVABLE_CUSTOMERS
        first, bounding = SHARES_FOR_A_PROOF if small else SHARES_FOR_A_GAP
        warm_start(instance, run, seed=seed, initial=initial, share=first)
        with run.budget.limited(bounding * run.budget.remaining):
            solve_branch_price(instance, run)
        if not run.finished:
            # A plan from so short a search would hold the next one back; the user's is kept.
            solve_ils(instance, run, seed=seed + 1, initial=initial)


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
