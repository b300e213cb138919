"""Runs solvers side by side. Kernels and HiGHS release the GIL, so threads use several cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from vrpb.core.runtime.budget import Budget


def side_by_side(tasks: Sequence[Callable[[], None]], budget: Budget) -> None:
    """Wait for all tasks, the first of which runs on this thread. An error stops the others."""

    def guarded(task: Callable[[], None]) -> None:
        try:
            task()
        except BaseException:
            budget.stop()
            raise

    with ThreadPoolExecutor(len(tasks)) as pool:
        others = [pool.submit(guarded, task) for task in tasks[1:]]
        guarded(tasks[0])
        for other in others:
            other.result()
