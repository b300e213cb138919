"""The heuristic and the bound together: side by side, or in turn on one core."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.run import Run
from vrpb.heuristic.ils.driver import solve_ils

WARM_START_SHARE = 0.15


def warm_start(instance: Instance, run: Run, *, seed: int, initial: Plan | None = None) -> None:
    """A search that is short beside the proof that follows it."""
    seconds = min(WARM_START_SHARE * run.budget.remaining, (instance.customers / 70) ** 2)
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
    from vrpb.models.branch_price.driver import solve_branch_price

    warm_start(instance, run, seed=seed, initial=initial)
    solve_branch_price(instance, run)
