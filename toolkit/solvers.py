"""Which solver stands behind each method. Only the one asked for is imported."""

from collections.abc import Callable
from functools import partial
from typing import Any

from vrpb.certification import load_checker
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.run import Run
from vrpb.methods import PYOMO_METHODS, Settings
from vrpb.supervision import clock_held
from vrpb.validation.route_check import route_violations

Step = Callable[[], None]


def load_solver(instance: Instance, run: Run, settings: Settings) -> Step:
    """Import the method's solver, and bind it to the run."""
    require_solvable(instance, settings)
    steps = _search(instance, run, settings) or _exact(instance, run, settings)

    def solve() -> None:
        if settings.initial is not None:
            _offer_if_valid(instance, run, settings.initial)
        for step in steps:
            step()
        if run.infeasible is not None and run.plan is None:
            from vrpb.remedies import add_remedy

            add_remedy(instance, run, settings.seed)

    return solve


def require_solvable(instance: Instance, settings: Settings) -> None:
    """Raise InputError for a model too large to build, or a solver that is not installed."""
    if settings.method in PYOMO_METHODS:
        from vrpb.models.solving import require_buildable

        require_buildable(instance, settings.method, settings.solver)


def _search(instance: Instance, run: Run, settings: Settings) -> list[Step]:
    options: dict[str, Any] = {
        "seed": settings.seed,
        "iterations": settings.iterations,
        "initial": settings.initial,
    }
    local: Step | None = None
    if settings.method == "paper":
        from vrpb.heuristic.paper.driver import solve_paper

        local = partial(solve_paper, instance, run, **options)
    elif settings.method == "hybrid":
        from vrpb.hybrid import solve_hybrid

        local = partial(solve_hybrid, instance, run, workers=settings.cores, **options)
    elif settings.method == "ils" and settings.scheduler is None:
        from vrpb.heuristic.ils.driver import solve_ils

        local = partial(solve_ils, instance, run, workers=settings.cores, **options)
    if settings.scheduler is not None:
        with clock_held(run):  # importing Dask is part of connecting
            from vrpb.batch.searches import search_on_cluster

        return [partial(search_on_cluster, instance, run, settings, local)]
    return [] if local is None else [local]


def _exact(instance: Instance, run: Run, settings: Settings) -> list[Step]:
    steps: list[Step] = []
    if settings.strengthen:
        from vrpb.hybrid import warm_start

        steps = [partial(warm_start, instance, run, seed=settings.seed, initial=settings.initial)]
    if settings.method == "branch-price":
        from vrpb.models.branch_price.driver import solve_branch_price

        return [*steps, partial(solve_branch_price, instance, run)]
    from vrpb.models.solving import solve_flow, solve_three_index

    model = solve_flow if settings.method == "flow" else solve_three_index
    options: dict[str, Any] = {"solver": settings.solver, "strengthen": settings.strengthen}
    # load_checker is the one place that imports Pyomo while another thread may.
    return [*steps, load_checker, partial(model, instance, run, **options)]


def _offer_if_valid(instance: Instance, run: Run, plan: Plan) -> None:
    """A valid start is the plan to beat, whatever the method makes of it."""
    if not any(route_violations(instance, plan)):
        run.offer_plan(Plan(plan.routes))
