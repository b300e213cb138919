"""The first check: walk each route, with no model."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.validation.findings import Violation, counted, listed, misstates_cost


def route_violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    """All that the plan breaks. Unknown numbers are reported, and then passed over."""
    n = instance.customers
    routes = [[stop for stop in route if 0 <= stop <= n] for route in plan.routes]
    for number, (written, route) in enumerate(zip(plan.routes, routes, strict=True), start=1):
        for stop in written:
            if not 0 <= stop <= n:
                message = f"route {number} has customer number {stop}, but they run from 1 to {n}"
                yield Violation("unknown-customer", 11, number, (), 1, message)
        yield from _shape(number, route)
        yield from _order(instance, number, route)
        yield from _loads(instance, number, route)
        yield from _closed_roads(instance, number, route)
    yield from _visits(instance, routes)
    yield from _fleet(instance, routes)


def walked_cost(instance: Instance, plan: Plan) -> float | None:
    """None for a plan that cannot be driven."""
    if not all(0 <= stop <= instance.customers for route in plan.routes for stop in route):
        return None
    distance = math.fsum(instance.distances(*plan.arcs()))
    cost = distance + instance.vehicle_cost * _departures(plan.routes)
    return cost if math.isfinite(cost) else None


def cost_violations(plan: Plan, cost: float | None) -> Iterator[Violation]:
    if cost is not None and plan.stated_cost is not None and misstates_cost(plan, cost):
        message = f"the plan states a cost of {plan.stated_cost:.12g}, but it costs {cost:.12g}"
        excess = abs(plan.stated_cost - cost)
        yield Violation("stated-cost", 1, None, (), excess if excess < math.inf else cost, message)


def _departures(routes: Sequence[Sequence[int]]) -> int:
    return sum(not tail and head != 0 for route in routes for tail, head in pairwise([0, *route]))


def _shape(number: int, route: list[int]) -> Iterator[Violation]:
    if not route:
        yield Violation("empty-route", 12, number, (), 1, f"route {number} serves no customer")
    if 0 in route:
        message = f"route {number} has the depot among its stops: a vehicle makes one trip"
        yield Violation("depot-in-route", 4, number, (), route.count(0), message)


def _order(instance: Instance, number: int, route: list[int]) -> Iterator[Violation]:
    pickup = instance.is_pickup
    for tail, head in pairwise([0, *route]):
        if not tail and pickup[head] and not instance.allow_pickup_only:
            fault = "has only pickups, from" if pickup[route].all() else "starts with the pickup"
            message = (
                f"route {number} {fault} {listed(instance, [head])}: it needs a delivery first"
            )
            yield Violation("pickup-only", 12, number, (head,), 1, message)
        elif pickup[tail] and head and not pickup[head]:
            message = (
                f"route {number} delivers to {listed(instance, [head])} "
                f"after the pickup at {listed(instance, [tail])}"
            )
            yield Violation("precedence", 10, number, (tail, head), 1, message)


def _loads(instance: Instance, number: int, route: list[int]) -> Iterator[Violation]:
    demands, capacity, _ = instance.loads
    for pickups, rule, equation, verb in (
        (False, "delivery-capacity", 6, "delivers"),
        (True, "pickup-capacity", 7, "picks up"),
    ):
        stops = [stop for stop in route if stop and instance.is_pickup[stop] == pickups]
        if sum(demands[stops].tolist()) > capacity:
            load = math.fsum(instance.demands[stops])
            excess = float(f"{load:.15g}") - instance.capacity
            excess = round(excess, 14 - math.floor(math.log10(load)))  # drops binary noise
            message = (
                f"route {number} {verb} {load:.15g}, which is {excess:.15g} over the capacity of "
                f"{instance.capacity:.15g} ({listed(instance, stops)})"
            )
            yield Violation(rule, equation, number, tuple(stops), excess, message)


def _closed_roads(instance: Instance, number: int, route: list[int]) -> Iterator[Violation]:
    if instance.matrix is None:
        return
    tails, heads = [0, *route], [*route, 0]
    for leg in np.flatnonzero(np.isinf(instance.distances(tails, heads))).tolist():
        tail, head = tails[leg], heads[leg]
        message = (
            f"route {number} goes from {listed(instance, [tail])} to {listed(instance, [head])}, "
            "which cannot be driven"
        )
        yield Violation("closed-road", 14, number, tuple(filter(None, (tail, head))), 1, message)


def _visits(instance: Instance, routes: list[list[int]]) -> Iterator[Violation]:
    visitors = defaultdict(list)
    for number, route in enumerate(routes, start=1):
        for stop in route:
            visitors[stop].append(number)
    for customer in range(1, instance.customers + 1):
        numbers = visitors[customer]
        if not numbers:
            message = f"customer {listed(instance, [customer])} is on no route"
            yield Violation("missing-customer", 2, None, (customer,), 1, message)
        elif len(numbers) > 1:
            distinct = sorted(set(numbers))
            message = (
                f"customer {listed(instance, [customer])} is visited {len(numbers)} times, "
                f"on route{'s' * (len(distinct) > 1)} {', '.join(map(str, distinct))}"
            )
            extra = len(numbers) - 1
            yield Violation("repeated-customer", 2, numbers[1], (customer,), extra, message)


def _fleet(instance: Instance, routes: list[list[int]]) -> Iterator[Violation]:
    if instance.vehicles is None or instance.fleet == "free":
        return
    used = _departures(routes)
    if used > instance.vehicles or (used < instance.vehicles and instance.fleet == "exact"):
        rule = "exactly" if instance.fleet == "exact" else "at most"
        message = (
            f"the plan drives {counted(used, 'route')}, "
            f"but the fleet is {rule} {counted(instance.vehicles, 'vehicle')}"
        )
        yield Violation("fleet-size", 13, None, (), abs(used - instance.vehicles), message)
