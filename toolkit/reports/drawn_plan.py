"""A checked plan, in the terms in which it is drawn."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vrpb.core.errors import InputError
from vrpb.core.gap import exceeds, proves, relative_gap
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.result import Result
from vrpb.instances.plans.itinerary import Stop, route_stops
from vrpb.reports.layout import Layout
from vrpb.reports.style import ROUTE_COLOURS, number, percent
from vrpb.text import counted
from vrpb.validation.certificate import Certificate, Violation, check

LOAD_RULES = ("delivery-capacity", "pickup-capacity")


class Leg(NamedTuple):
    tail: int
    head: int
    kind: str  # "delivery", "pickup", or "empty" for the way home from a delivery
    length: float  # inf on a closed road
    reached: float  # the distance from the start of the route to the head
    load: float  # on board while it is driven
    overloaded: bool
    faulty: bool  # overloaded, closed or in the wrong order


@dataclass(frozen=True)
class RouteView:
    number: int  # from 1, as in the violations
    legs: list[Leg]  # none for an empty route
    delivered: float
    collected: float
    faulty: bool

    @property
    def stops(self) -> list[int]:
        return [leg.head for leg in self.legs[:-1]]

    @property
    def length(self) -> float:
        return sum(leg.length for leg in self.legs)

    def milestones(self) -> list[float]:
        """The distance at the start and after each leg. A closed road counts as a mean leg."""
        lengths = np.array([0.0, *(leg.length for leg in self.legs)])
        closed = np.isinf(lengths)
        lengths[closed] = lengths[~closed].mean()
        return list(np.cumsum(lengths))


@dataclass(frozen=True)
class PlanView:
    label: str  # "" for a plan shown alone
    routes: list[RouteView]
    certificate: Certificate | None  # None where a result has no plan
    result: Result | None

    @property
    def violations(self) -> tuple[Violation, ...]:
        return self.certificate.violations if self.certificate else ()

    @property
    def cost(self) -> float | None:
        return self.certificate.cost if self.certificate else None

    @property
    def lower_bound(self) -> float | None:
        return self.result.lower_bound if self.result else None

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None or self.violations:
            return None
        return relative_gap(self.cost, self.lower_bound)

    @property
    def status(self) -> str:
        """One of invalid, valid, optimal, infeasible and no plan."""
        claimed = self.result.status if self.result else None
        if self.certificate is None:
            return "infeasible" if claimed == "infeasible" else "no plan"
        if self.violations:
            return "invalid"
        # A result read from a file may have been edited since it was proven.
        cost, bound = self.cost, self.lower_bound
        if claimed != "optimal" or cost is None or bound is None:
            return "valid"
        return "optimal" if proves(bound, cost) and not exceeds(bound, cost) else "valid"

    @cached_property
    def faulty_stops(self) -> set[int]:
        """The customers to mark. An overload is shown on its legs instead."""
        faults = (found for found in self.violations if found.rule not in LOAD_RULES)
        return {customer for found in faults for customer in found.customers}

    def summary(self) -> str:
        parts = [self.status]
        if self.cost is not None:
            parts.append(f"cost {number(self.cost)}")
        if self.certificate:
            parts.append(counted(len(self.routes), "route"))
        if self.lower_bound is not None:
            parts.append(f"bound {number(self.lower_bound)}")
        if self.gap is not None:
            parts.append(f"gap {percent(self.gap)}")
        return " · ".join(parts)

    def colours(self, layout: Layout) -> dict[int, str]:
        """By route number. They are dealt around the depot, so that neighbours differ."""

        def bearing(route: RouteView) -> float:
            east, north = (layout.points[route.stops] - layout.points[0]).sum(axis=0)
            return float(np.arctan2(north, east))

        around = enumerate(sorted(self.routes, key=bearing))
        return {route.number: ROUTE_COLOURS[rank % len(ROUTE_COLOURS)] for rank, route in around}


def plan_views(
    instance: Instance, plans: Result | Plan | Mapping[str, Result | Plan]
) -> list[PlanView]:
    if not isinstance(instance, Instance):
        raise InputError("a report needs the Instance first, and then what to draw")
    labelled = plans if isinstance(plans, Mapping) else {"": plans}
    if not labelled:
        raise InputError("there is no plan to draw: give at least one")
    return [_plan_view(instance, str(label), shown) for label, shown in labelled.items()]


def _plan_view(instance: Instance, label: str, shown: Result | Plan) -> PlanView:
    if not isinstance(shown, Result | Plan):
        raise InputError(f"a report shows a Result or a Plan, not a {type(shown).__name__}")
    result, plan = (shown, shown.plan) if isinstance(shown, Result) else (None, shown)
    if result and result.instance.get("fingerprint") != instance.fingerprint:
        raise InputError(
            "the result is of an instance with other data or rules, so its bound does not apply: "
            "draw it with the instance that was solved, or draw result.plan"
        )
    if plan is None:
        return PlanView(label, [], None, result)
    certificate = check(instance, plan)
    faulty = {found.route for found in certificate.violations}
    routes = [
        _route_view(instance, at, route_stops(instance, Plan([route])), at in faulty)
        for at, route in enumerate(plan.routes, start=1)
    ]
    return PlanView(label, routes, certificate, result)


def _route_view(instance: Instance, at: int, stops: list[Stop], faulty: bool) -> RouteView:
    if not stops:
        return RouteView(at, [], 0.0, 0.0, faulty)
    delivered = math.fsum(stop.quantity for stop in stops if stop.kind == "delivery")
    walk = [0, *(stop.node for stop in stops), 0]
    lengths = instance.distances(walk[:-1], walk[1:])
    loads = [delivered, *(stop.load for stop in stops)]
    pickup, legs = instance.is_pickup, []
    for (tail, head), length, reached, load, overloaded in zip(
        pairwise(walk), lengths, lengths.cumsum(), loads, _overloads(instance, walk), strict=True
    ):
        kind = "pickup" if pickup[head or tail] else "delivery" if head else "empty"
        if tail:
            misordered = pickup[tail] and kind == "delivery"
        else:
            misordered = pickup[head] and not instance.allow_pickup_only
        wrong = bool(overloaded or misordered or length == math.inf)
        legs.append(Leg(tail, head, kind, length, reached, load, overloaded, wrong))
    return RouteView(at, legs, delivered, loads[-1], faulty)


def _overloads(instance: Instance, walk: list[int]) -> list[bool]:
    """For each leg; in whole loads, so that the picture agrees with the check on what fits."""
    demands, capacity, _ = instance.loads
    changes = np.where(instance.is_pickup[walk], demands[walk], -demands[walk])
    on_board = changes.cumsum() - changes[changes < 0].sum()
    return [load > capacity for load in on_board[:-1].tolist()]
