"""One run of a benchmark, wherever it is made."""

from vrpb.batch.records import Ending, Job
from vrpb.core import gap
from vrpb.core.errors import ContradictionError, VrpbError
from vrpb.core.instance import Instance
from vrpb.core.result import Result
from vrpb.engine import certification
from vrpb.engine.runner import solve_with
from vrpb.engine.settings import Settings
from vrpb.engine.supervision import ProgressCallback
from vrpb.engine.warming import warm_up


def run_job(
    instance: Instance, settings: Settings, progress: ProgressCallback | None = None
) -> Ending:
    """Solve. Whatever goes wrong is returned, so that the other runs go on."""
    try:
        warm_up(settings.method, instance)
        return Ending(solve_with(instance, settings, progress))
    except VrpbError as error:
        return Ending(None, str(error), isinstance(error, ContradictionError))
    except Exception as error:
        return Ending(None, f"{type(error).__name__}: {error}")


def recertified(job: Job, ending: Ending) -> Ending:
    """The ending, or a failure where a result from a file or another machine does not hold here."""
    assert job.subject.instance is not None
    flaw = None if ending.result is None else _flaw(job.subject.instance, ending.result)
    return ending if flaw is None else Ending(None, flaw, contradiction=True)


def _flaw(instance: Instance, result: Result) -> str | None:
    if result.instance.get("fingerprint") != instance.fingerprint:
        return "the result is of another instance"
    if result.plan is None:
        claims_plan = result.cost is not None or result.status not in ("infeasible", "unknown")
        return "the result claims a plan and holds none" if claims_plan else None
    try:
        cost = certification.checked_cost(instance, result.plan, result.method)
    except ContradictionError as error:
        return str(error)
    if result.lower_bound is not None and gap.exceeds(result.lower_bound, cost):
        return f"the lower bound {result.lower_bound!r} lies above a valid plan of cost {cost!r}"
    statuses = certification.stored_statuses(cost, result.lower_bound)
    if result.cost is None or result.status not in statuses:
        return f"the result's status is {result.status}, and its figures make it {statuses[0]}"
    if gap.exceeds(cost, result.cost) or gap.exceeds(result.cost, cost):
        return f"the result states the cost {result.cost!r}, and its plan costs {cost!r}"
    return None
