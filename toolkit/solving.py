"""`solve`: from an instance and options to a certified result."""

import threading
from collections.abc import Callable
from functools import partial

import vrpb
from vrpb import certification
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.progress import Progress
from vrpb.core.result import Result, describe
from vrpb.core.run import Run
from vrpb.methods import Settings
from vrpb.solvers import load_solver
from vrpb.supervision import ProgressCallback, Supervisor

# A limit is kept to within 1 s + 5%. So much of that may go to imports, checking and writing.
FREE_OVERHEAD = 0.3
FREE_SHARE = 0.02
CHECK_SECONDS_PER_CUSTOMER = 7e-5
LEAST_SHARE = 0.2  # of the limit, which the solver gets whatever the overhead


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
    progress: ProgressCallback | None = None,
) -> Result:
    """Find a plan, and a lower bound where the method gives one. Every plan returned is checked.

    `progress` is called about ten times a second on the calling thread, and stops the solve by
    returning a true value. Ctrl-C gives the best result so far, with `interrupted` set.
    Raises InputError for an option that the method would ignore.
    """
    start = None if initial is None else certification.plan_in(initial)
    settings = Settings(
        method, time_limit, iterations, seed, workers, gap, start, solver, strengthen, scheduler
    )
    return solve_with(instance, settings, progress)


def solve_with(
    instance: Instance,
    settings: Settings,
    progress: ProgressCallback | None = None,
    overhead: float = 0.0,
) -> Result:
    """`solve`, for a caller that spends `overhead` seconds of the limit before and after it."""
    certification.require_instance(instance)
    overhead += CHECK_SECONDS_PER_CUSTOMER * instance.customers
    limit = settings.seconds
    reserved = min(max(0.0, overhead - FREE_OVERHEAD - FREE_SHARE * limit), limit)
    supervisor = Supervisor(
        instance,
        max(limit - reserved, LEAST_SHARE * limit),
        overtime=CHECK_SECONDS_PER_CUSTOMER * instance.customers,
        gap=settings.gap or 0.0,
    )
    run = supervisor.run
    supervisor.supervise(partial(_prepare, instance, run, settings), _Watcher(progress))
    try:
        result = _result(instance, run, settings, supervisor.interrupted)
        if progress is not None:
            progress(result.history[-1])
    except KeyboardInterrupt:  # the plan is worth the rest of its check
        result = _result(instance, run, settings, interrupted=True)
    return result


def _prepare(instance: Instance, run: Run, settings: Settings) -> Callable[[], None]:
    from vrpb.validation.diagnosis import diagnose

    reason = diagnose(instance)
    if reason is not None:
        return partial(run.declare_infeasible, reason)
    return load_solver(instance, run, settings)


class _Watcher:
    """Passes progress on, and has Pyomo imported while the kernels run, not after them."""

    def __init__(self, progress: ProgressCallback | None) -> None:
        self._progress = progress
        self._checker_loading = False

    def __call__(self, progress: Progress) -> object:
        # Until the first plan the solver needs the interpreter for its own imports.
        if progress.cost is not None and not self._checker_loading:
            self._checker_loading = True
            threading.Thread(target=certification.load_checker, daemon=True).start()
        return self._progress is not None and self._progress(progress)


def _result(instance: Instance, run: Run, settings: Settings, interrupted: bool) -> Result:
    outcome = certification.certify(instance, run, settings.method)
    message = outcome.infeasible
    if outcome.status == "unknown":
        message = _why_no_plan(settings, interrupted)
    last = Progress(run.budget.elapsed, outcome.cost, outcome.lower_bound)
    return Result(
        method=settings.method,
        status=outcome.status,
        plan=outcome.plan,
        cost=outcome.cost,
        lower_bound=outcome.lower_bound,
        seconds=round(last.seconds, 3),
        seed=settings.seed,
        instance=describe(instance),
        bound_source=outcome.bound_source,
        message=message,
        interrupted=interrupted,
        iterations=run.iterations or None,
        parameters=settings.parameters(),
        version=vrpb.__version__,
        history=(*outcome.history, last),
    )


def _why_no_plan(settings: Settings, interrupted: bool) -> str:
    if interrupted:
        return "Interrupted before a plan was found."
    remedy = "Raise --time-limit" if settings.iterations is None else "Raise --iterations"
    if settings.method == "paper":
        remedy = "Use --method hybrid"
    elif settings.method == "ils":
        remedy += ", use --method hybrid, which can also prove infeasibility"
    return (
        f"No plan was found in time, and infeasibility is not proven. {remedy}, "
        "or loosen the rules (--vehicles, --fleet free, --allow-pickup-only)."
    )
