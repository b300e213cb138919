"""What a check reports."""

from collections.abc import Sequence
from dataclasses import dataclass

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.vehicles import VehicleType

NAMES_SHOWN = 5
COST_NOISE = 1e-9  # relative; another program may add the same distances in another order


@dataclass(frozen=True)
class Violation:
    """One way in which a plan breaks one rule."""

    rule: str
    equation: int  # as numbered in docs/formulation.md
    route: int | None  # from 1; None where no single route is at fault
    customers: tuple[int, ...]  # the numbers of the customers involved
    amount: float  # by how much: load, time, distance, visits, routes or cost
    message: str


@dataclass(frozen=True)
class Equation:
    """How one equation of the three-index model fares on a plan."""

    number: int
    name: str  # of its Pyomo component
    rows: int  # evaluated; rows over arcs that the plan does not drive hold trivially
    violated: int


def misstates_cost(plan: Plan, cost: float) -> bool:
    if plan.stated_cost is None:
        return False
    return not abs(plan.stated_cost - cost) <= plan.stated_tolerance + COST_NOISE * cost


def listed(instance: Instance, nodes: Sequence[int]) -> str:
    """The input's own labels of the first few nodes, quoted so that control characters are idle."""
    shown = ", ".join(repr(instance.label(node)) for node in nodes[:NAMES_SHOWN])
    return shown if len(nodes) <= NAMES_SHOWN else f"{shown} and {len(nodes) - NAMES_SHOWN:,} more"


def type_name(instance: Instance, kind: VehicleType) -> str:
    """A type as the input names it, or by its depot where only the rule options describe it."""
    if kind.name:
        return f"type {kind.name!r}"
    return f"the depot {listed(instance, [instance.depots[kind.depot]])}"


def in_unit(instance: Instance, unit: int) -> str:
    """The words that follow a quantity; none where there is one unit with no name."""
    name = instance.units[unit]
    if not name:
        return ""
    return f" {name}" if name.isalnum() and not name.isdigit() else f" (unit {name!r})"


def too_far(instance: Instance, length: float, longest: float) -> str:
    """A length against its limit. An excess never reads as 0."""
    unit = " km" if instance.distance == "haversine" else ""
    shown, excess = (
        f"{round(value, 2):.15g}" if value >= 1 else f"{value:.3g}"
        for value in (length, length - longest)
    )
    limit = f"the longest distance of {longest:.10g}{unit}"
    return f"{shown}{unit} long, which is {excess}{unit} over {limit}"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
