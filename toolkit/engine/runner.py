"""From an instance and settings to a certified result."""

import math
import threading
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pkgutil import resolve_name
from typing import Any

from vrpb.core.instance import Instance
from vrpb.core.problem.features import TIMED, Feature
from vrpb.core.result import Result, outcome_of
from vrpb.core.runtime.compile_processes import CompileProcesses
from vrpb.core.runtime.notes import Notes
from vrpb.core.runtime.progress import Progress
from vrpb.core.runtime.run import Run
from vrpb.engine import certification
from vrpb.engine.compression import compressed
from vrpb.engine.methods import METHODS
from vrpb.engine.proving import prove_infeasible, with_proof
from vrpb.engine.remedies import add_remedy
from vrpb.engine.settings import Settings
from vrpb.engine.supervision import ProgressCallback, Supervisor
from vrpb.validation.assignment import with_types
from vrpb.validation.diagnosis import diagnose
from vrpb.validation.route_check import route_violations
from vrpb.version import __version__

# A limit is kept to within 1 s + 5%. So much of that may go to imports, checking and writing.
FREE_OVERHEAD = 0.3
FREE_SHARE = 0.02
CHECK_SECONDS_PER_CUSTOMER = 7e-5
LEAST_SHARE = 0.2  # of the limit, which the solver gets whatever the overhead

Step = Callable[[], None]
Loader = Callable[[Instance, Run, Settings], list[Step]]


def require_solvable(instance: Instance, settings: Settings) -> None:
    """Refuse a rule that the method would ignore, too large a model, or a missing solver."""
    _require_honoured(instance, settings.method)
    if METHODS[settings.method].kind == "model":
        from vrpb.models.mip.driver import require_buildable

        require_buildable(instance, settings.method, settings.solver)


def _require_honoured(instance: Instance, name: str) -> None:
    able = [other for other, method in METHODS.items() if instance.features <= method.honours]
    remedy = f"use --method {' or '.join(able)}"
    instance.require_only(METHODS[name].honours, f"the method {name}", remedy)


def load_steps(instance: Instance, run: Run, settings: Settings) -> list[Step]:
    """Import the method's solver, and bind it to the run."""
    method = METHODS[settings.method]
    solver = partial(resolve_name(method.solver), instance, run)
    start: dict[str, Any] = {"seed": settings.seed, "initial": settings.initial}
    if method.kind == "search":
        cores = {"workers": settings.cores} if "workers" in method.options else {}
        aim = {"for_bound": True} if settings.for_bound else {}
        return [partial(solver, iterations=settings.iterations, **start, **cores, **aim)]
    steps: list[Step] = []
    if settings.strengthen:
        from vrpb.engine.hybrid import warm_start

        steps.append(partial(warm_start, instance, run, **start))
    if method.kind == "model":
        steps.append(certification.load_checker)  # imports Pyomo safely while another thread may
        solver = partial(solver, solver=settings.solver, strengthen=settings.strengthen)
    return [*steps, solver]


def solve_with(
    instance: Instance,
    settings: Settings,
    progress: ProgressCallback | None = None,
    overhead: float = 0.0,
    load: Loader = load_steps,
) -> Result:
    """`solve`, for a caller that spends `overhead` seconds of the limit before and after it."""
    certification.require_instance(instance)
    checking = _check_seconds(instance)
    overhead += checking
    limit = settings.seconds
    reserved = min(max(0.0, overhead - FREE_OVERHEAD - FREE_SHARE * limit), limit)
    supervisor = Supervisor(
        instance,
        max(limit - reserved, LEAST_SHARE * limit),
        overtime=checking,
        gap=settings.gap or 0.0,
    )
    run = supervisor.run
    run.notes = Notes() if settings.proof else None
    with CompileProcesses() if settings.side_by_side else nullcontext():
        supervisor.supervise(partial(_prepare, instance, run, settings, load), _Watcher(progress))
    try:
        result = _result(instance, run, settings, supervisor.interrupted)
        if progress is not None:
            progress(result.history[-1])
    except KeyboardInterrupt:  # the plan is worth the rest of its check
        result = _result(instance, run, settings, interrupted=True)
    if run.notes is None:
        return result
    try:
        return with_proof(instance, result, run.notes)
    except KeyboardInterrupt:
        return replace(result, interrupted=True)


def _check_seconds(instance: Instance) -> float:
    """Time, and each unit under mixed order, add about half as many rows again to the model."""
    features = instance.features
    more = bool(features & TIMED) + (Feature.MIXED in features) * len(instance.units)
    return CHECK_SECONDS_PER_CUSTOMER * instance.customers * (1 + more / 2)


def _prepare(instance: Instance, run: Run, settings: Settings, load: Loader) -> Step:
    _require_honoured(instance, settings.method)
    reason = diagnose(instance)
    if reason is not None:
        return partial(_declare_infeasible, instance, run, reason)
    require_solvable(instance, settings)
    if settings.initial is not None:
        settings = replace(settings, initial=with_types(instance, settings.initial))
    solved, posts = (instance, run) if settings.proof else compressed(instance, run)
    steps, start = load(solved, posts, settings), settings.initial

    def solve() -> None:
        # A valid start is the plan to beat, whatever the method makes of it.
        if start is not None and not any(route_violations(instance, start)):
            posts.offer_plan(start.unstated())
        for step in steps:
            step()
        if run.infeasible is not None and run.plan is None:
            add_remedy(instance, run, settings.seed)

    return solve


def _declare_infeasible(instance: Instance, run: Run, reason: str) -> None:
    run.declare_infeasible(reason)
    if run.notes is not None:
        prove_infeasible(instance, run)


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
    """What the run has reached, once its plan has passed both checks."""
    # Read once: a solver that was left behind may still post.
    history, plan, message = tuple(run.history), run.plan, run.infeasible
    bound, source = (run.bound, run.bound_source) if math.isfinite(run.bound) else (None, None)
    cost = None if plan is None else certification.checked_cost(instance, plan, settings.method)
    if cost is not None:
        if message is not None:
            raise certification.infeasible_beside_plan(settings.method, message)
        status, bound = certification.judge(run.precision, cost, bound, source)
    elif message is not None:
        status, bound, source, history = "infeasible", None, None, ()
    else:
        status, message = "unknown", _why_no_plan(settings, interrupted)
    last = Progress(run.budget.elapsed, cost, bound)
    return Result(
        method=settings.method,
        status=status,
        **outcome_of(instance, plan),
        lower_bound=bound,
        seconds=round(last.seconds, 3),
        seed=settings.seed,
        bound_source=source,
        message=message,
        interrupted=interrupted,
        iterations=run.iterations or None,
        parameters=settings.parameters(),
        version=__version__,
        history=(*history, last),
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
        "or loosen the rules (--vehicles, --fleet free, --allow-pickup-only, --allow-skips)."
    )
