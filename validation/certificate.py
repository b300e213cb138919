"""The certificate of a plan: two independent checks that must agree."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from vrpb.core.errors import ContradictionError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.result import plain
from vrpb.validation.assignment import with_types
from vrpb.validation.findings import Equation, Violation
from vrpb.validation.route_check import (
    cost_violations,
    route_violations,
    type_violations,
    walked_cost,
)

__all__ = ["Certificate", "Equation", "Violation", "check"]

COST_AGREEMENT = 1e-9  # relative; the two checks add the same numbers in different orders
PASSES_TWICE = ("repeated-customer", "depot-in-route")
BY_NODE_OR_ARC = {17, 21}  # the equations of leg capacity and of time windows


@dataclass(frozen=True)
class Certificate:
    """Whether a plan is valid, what it costs, and all that is wrong with it."""

    valid: bool
    cost: (
        float | None
    )  # None where the plan has an unknown customer or type, or takes a closed road
    violations: tuple[Violation, ...]
    equations: tuple[Equation, ...]
    plan: Plan  # as it was checked: with the cheapest valid types, if it named none

    def to_dict(self) -> dict[str, Any]:
        """The document that `check --json` prints."""
        return {
            "valid": self.valid,
            "cost": plain(self.cost),
            "types": list(self.plan.type_numbers),
            "violations": [
                {**asdict(found), "customers": list(found.customers), "amount": plain(found.amount)}
                for found in self.violations
            ],
            "equations": [asdict(equation) for equation in self.equations],
        }


def check(instance: Instance, plan: Plan) -> Certificate:
    """Certify any plan, by walking its routes and by evaluating the Pyomo model's rows on it.

    A stated cost that is not the true one is a violation too. A plan that names no vehicle types
    is checked under the cheapest valid assignment of types to its routes.
    """
    from vrpb.validation.model_check import evaluate  # imports Pyomo

    unknown_types = tuple(type_violations(instance, plan))
    plan = with_types(instance, plan)
    cost = None if unknown_types else walked_cost(instance, plan)
    violations = (*unknown_types, *route_violations(instance, plan), *cost_violations(plan, cost))
    objective, equations = evaluate(instance, plan, len(unknown_types))
    broken = {equation.number for equation in equations if equation.violated}
    named = {violation.equation for violation in violations}
    # A node has one time and an arc one load, which cannot follow a plan that passes them twice.
    twice = any(violation.rule in PASSES_TWICE for violation in violations)
    if bool(named) != bool(broken) or named - broken - (BY_NODE_OR_ARC if twice else set()):
        raise ContradictionError(
            f"the two checks disagree: the routes break equations {sorted(named)}, "
            f"and the model's rows {sorted(broken)}"
        )
    if cost is not None and not math.isclose(cost, objective, rel_tol=COST_AGREEMENT):
        raise ContradictionError(
            f"the two checks disagree: the routes cost {cost}, and the model gives {objective}"
        )
    return Certificate(not violations, cost, violations, equations, plan)
