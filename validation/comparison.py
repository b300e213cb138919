"""Whether several results for one instance can all be true."""

from collections.abc import Iterable
from dataclasses import dataclass

from vrpb.core import gap
from vrpb.core.errors import ContradictionError
from vrpb.core.instance import Instance
from vrpb.core.precision import Precision


@dataclass(frozen=True)
class Claim:
    """What a method, a plan file or a reference says of an instance."""

    label: str
    cost: float | None  # of a valid plan
    lower_bound: float | None
    status: str  # "optimal" and "infeasible" are claims in themselves
    tolerance: float = 0.0  # how far the numbers may be off, as when they were printed rounded


def require_below_plan(instance: Instance, bound: float, cost: float | None) -> None:
    """The last defence against a defect in the proof checker."""
    if cost is not None and Precision(instance).exceeds(bound, cost):
        raise ContradictionError(
            f"the proof checker derived the bound {bound!r}, above a valid plan of cost {cost!r}"
        )


def contradictions(claims: Iterable[Claim]) -> list[str]:
    """A sentence for each claim that the cheapest valid plan refutes."""
    claims = list(claims)
    plans = [(claim.cost + claim.tolerance, claim) for claim in claims if claim.cost is not None]
    if not plans:
        return []
    ceiling, cheapest = min(plans, key=lambda plan: plan[0])
    proven = cheapest.status == "optimal"
    witness = f"{cheapest.label} has a valid plan of cost {cheapest.cost:.12g}"

    def refuted(claim: Claim, bound: float | None) -> bool:
        return bound is not None and gap.exceeds(bound - claim.tolerance, ceiling)

    found = []
    for claim in claims:
        if claim.status == "infeasible":
            found.append(f"{claim.label} calls the instance infeasible, but {witness}")
        elif claim.status == "optimal" and refuted(claim, claim.cost):
            rival = f"{cheapest.label} calls {cheapest.cost:.12g} optimal" if proven else witness
            found.append(f"{claim.label} calls {claim.cost:.12g} optimal, but {rival}")
        elif refuted(claim, claim.lower_bound):
            found.append(
                f"{claim.label} gives the lower bound {claim.lower_bound:.12g}, but {witness}"
            )
    return found
