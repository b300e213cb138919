"""`bound`: how far any plan can be from the optimum."""

from dataclasses import replace

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.precision import Precision
from vrpb.core.result import Result, outcome_of
from vrpb.core.runtime.progress import Progress
from vrpb.engine import certification
from vrpb.engine.proving import for_its_plan
from vrpb.engine.runner import solve_with
from vrpb.engine.settings import Settings
from vrpb.engine.supervision import ProgressCallback
from vrpb.validation.assignment import with_types


def bound(
    instance: Instance,
    plan: Plan | Result | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 1,
    workers: int | None = None,
    proof: bool = False,
    progress: ProgressCallback | None = None,
) -> Result:
    """The best lower bound that the hybrid reaches in time.

    With a plan, the result's routes, cost, gap and status are those of that plan, even where the
    search finds a better one. Raises InputError if the plan is invalid.
    """
    certification.require_instance(instance)
    given = None if plan is None else certification.plan_in(plan)
    settings = Settings(
        time_limit=time_limit, seed=seed, workers=workers, initial=given, proof=proof
    )
    if given is not None:
        certification.require_valid(instance, given)
    return bound_with(instance, settings, progress)


def bound_with(
    instance: Instance,
    settings: Settings,
    progress: ProgressCallback | None = None,
    overhead: float = 0.0,
) -> Result:
    """`bound`, where `settings.initial` is None or a plan known to be valid."""
    if settings.initial is not None:
        settings = replace(settings, initial=with_types(instance, settings.initial))
    found = solve_with(instance, replace(settings, for_bound=True), progress, overhead)
    if settings.initial is None:
        return found
    if found.status == "infeasible":
        raise certification.infeasible_beside_plan(found.method, found.message)
    cost, precision = instance.cost(settings.initial), Precision(instance)
    status, lower_bound = certification.judge(
        precision, cost, found.lower_bound, found.bound_source
    )
    message = None
    if found.cost is not None and precision.exceeds(cost, found.cost):
        message = f"A better plan exists: the search found one of cost {found.cost:.10g}."
    result = replace(
        found,
        status=status,
        **outcome_of(instance, settings.initial.unstated()),
        lower_bound=lower_bound,
        message=message,
        history=tuple(Progress(event.seconds, cost, event.lower_bound) for event in found.history),
    )
    return for_its_plan(instance, result)
