"""`solve`: from an instance and options to a certified result."""

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.result import Result
from vrpb.engine import certification
from vrpb.engine.runner import solve_with
from vrpb.engine.settings import Settings
from vrpb.engine.supervision import ProgressCallback


def solve(
    instance: Instance,
    method: str = "hybrid",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    gap: float | None = None,
    initial: Plan | Result | None = None,
    solver: str | None = None,
    strengthen: bool = True,
    scheduler: str | None = None,
    proof: bool = False,
    progress: ProgressCallback | None = None,
) -> Result:
    """Find a plan, and a lower bound where the method gives one. Every plan returned is checked.

    `progress` is called about ten times a second on the calling thread, and stops the solve by
    returning a true value. Ctrl-C gives the best result so far, with `interrupted` set.
    With `proof`, the result holds a proof of its bound, which has been verified.
    Raises InputError for an option that the method would ignore.
    """
    start = None if initial is None else certification.plan_in(initial)
    options = (time_limit, iterations, seed, workers, gap, start, solver, strengthen, scheduler)
    return solve_anywhere(instance, Settings(method, *options, proof), progress)


def solve_anywhere(
    instance: Instance, settings: Settings, progress: ProgressCallback | None, overhead: float = 0.0
) -> Result:
    """Solve on this machine, or with the help of the cluster that the settings name."""
    if settings.scheduler is None:
        return solve_with(instance, settings, progress, overhead)
    from vrpb.cluster.searches import load_with_cluster

    return solve_with(instance, settings, progress, overhead, load_with_cluster)
