"""What a run may claim: nothing leaves the toolkit unchecked or at odds with itself."""

import threading

from vrpb.core import gap
from vrpb.core.errors import ContradictionError, InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.precision import Precision
from vrpb.core.result import Result
from vrpb.validation.certificate import check

_loading = threading.Lock()  # two threads that import Pyomo at once can see it half made


def checked_cost(instance: Instance, plan: Plan, method: str) -> float:
    """The cost of a plan that one of our methods holds to be valid."""
    with _loading:
        certificate = check(instance, plan)
    if not certificate.valid:
        raise ContradictionError(
            f"{method} gave a plan that fails the check: {certificate.violations[0].message}"
        )
    return instance.cost(certificate.plan)


def judge(
    precision: Precision, cost: float, bound: float | None, source: str | None
) -> tuple[str, float | None]:
    """The status of a valid plan, and the bound without any floating-point noise above the cost."""
    if bound is None:
        return "feasible", None
    if precision.exceeds(bound, cost):
        raise ContradictionError(
            f"the lower bound {bound!r} ({source}) lies above a valid plan of cost {cost!r}"
        )
    return "optimal" if precision.proves(bound, cost) else "feasible", min(bound, cost)


def stored_statuses(cost: float, bound: float | None) -> list[str]:
    """What the figures of a stored result allow, under the tolerance of any release."""
    if bound is None or not gap.proves(bound, cost):
        return ["feasible"]
    return ["optimal", "feasible"] if bound < cost else ["optimal"]


def infeasible_beside_plan(method: str, reason: str | None) -> ContradictionError:
    return ContradictionError(
        f"{method} declared the instance infeasible, and yet it has a valid plan: {reason}"
    )


def load_checker() -> None:
    """Import all that a check needs, by checking the smallest plan there is."""
    with _loading:
        check(Instance.from_matrix([[0, 1], [1, 0]], [0, 1], [0, 0], capacity=1), Plan([[1]]))


def plan_in(given: Plan | Result) -> Plan:
    plan = given.plan if isinstance(given, Result) else given
    if not isinstance(plan, Plan):
        raise InputError(
            "expected a Plan, or a Result that has one: use vrpb.read_plan(path, instance) "
            "or vrpb.Plan(routes)"
        )
    return plan


def require_instance(given: object) -> None:
    if not isinstance(given, Instance):
        raise InputError(f"expected an Instance, not {type(given).__name__}: use vrpb.read(path)")


def require_valid(instance: Instance, plan: Plan) -> Plan:
    """The plan, with the vehicle types under which it is valid."""
    certificate = check(instance, plan)
    if violations := certificate.violations:
        raise InputError(
            f"the plan is invalid: {violations[0].message.rstrip('.')}. "
            "vrpb.check lists every violation, and vrpb.solve(initial=plan) repairs it"
        )
    return certificate.plan
