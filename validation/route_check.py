"""The first check: walk each route, with no model."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.rules import MIXED
from vrpb.validation.findings import Violation, counted, listed, misstates_cost, type_name
from vrpb.validation.limits import Limits, Trip, trip_of


def route_violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    """All that a plan with its types breaks. Unknown numbers are reported, and then passed over."""
    n, limits = instance.customers, Limits(instance)
    routes = known_stops(instance, plan)
    for number, (written, route, kind) in enumerate(
        zip(plan.routes, routes, plan.type_numbers, strict=True), start=1
    ):
        for stop in written:
            if not 0 <= stop <= n:
                message = f"route {number} has customer number {stop}, but they run from 1 to {n}"
                yield Violation("unknown-customer", 11, number, (), 1, message)
        yield from _shape(number, route)
        yield from _order(instance, number, route)
        yield from limits.violations(trip_of(instance, number, kind, route))
    yield from _visits(instance, routes)
    yield from _fleet(instance, routes, plan.type_numbers)


def known_stops(instance: Instance, plan: Plan) -> list[list[int]]:
    n = instance.customers
    return [[stop for stop in route if 0 <= stop <= n] for route in plan.routes]


def type_violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    count = len(instance.vehicle_types)
    for number, kind in enumerate(plan.type_numbers, start=1):
        if not 1 <= kind <= count:
            message = (
                f"route {number} has vehicle type {kind}, "
                f"but the instance has {counted(count, 'type')}"
            )
            yield Violation("unknown-type", 11, number, (), 1, message)


def walked_cost(instance: Instance, plan: Plan) -> float | None:
    """None for a plan that cannot be driven."""
    visited = {stop for route in plan.routes for stop in route}
    if not all(0 <= stop <= instance.customers for stop in visited):
        return None
    optional = np.flatnonzero(instance.optional).tolist()
    terms = instance.skip_costs[[stop for stop in optional if stop not in visited]].tolist()
    routes = zip(plan.type_numbers, plan.routes, strict=True)
    terms += [trip_cost(trip_of(instance, 0, kind, route)) for kind, route in routes]
    cost = math.fsum(terms)
    return cost if math.isfinite(cost) else None


def trip_cost(trip: Trip) -> float:
    length, kind = math.fsum(trip.lengths), trip.kind
    if math.isinf(length):
        return length
    return kind.fixed_cost * _departures(trip.stops) + kind.distance_cost * length


def cost_violations(plan: Plan, cost: float | None) -> Iterator[Violation]:
    if cost is not None and plan.stated_cost is not None and misstates_cost(plan, cost):
        message = f"the plan states a cost of {plan.stated_cost:.12g}, but it costs {cost:.12g}"
        excess = abs(plan.stated_cost - cost)
        yield Violation("stated-cost", 1, None, (), excess if excess < math.inf else cost, message)


def _departures(route: Sequence[int]) -> int:
    return sum(not tail and head != 0 for tail, head in pairwise([0, *route]))


def _shape(number: int, route: list[int]) -> Iterator[Violation]:
    if not route:
        yield Violation("empty-route", 12, number, (), 1, f"route {number} serves no customer")
    if 0 in route:
        message = f"route {number} has the depot among its stops: a vehicle makes one trip"
        yield Violation("depot-in-route", 4, number, (), route.count(0), message)


def _order(instance: Instance, number: int, route: list[int]) -> Iterator[Violation]:
    if instance.order == MIXED:
        return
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


def _visits(instance: Instance, routes: list[list[int]]) -> Iterator[Violation]:
    visitors = defaultdict(list)
    for number, route in enumerate(routes, start=1):
        for stop in route:
            visitors[stop].append(number)
    for customer in range(1, instance.customers + 1):
        numbers = visitors[customer]
        if not numbers and not instance.optional[customer]:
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


def _fleet(
    instance: Instance, routes: list[list[int]], kinds: Sequence[int]
) -> Iterator[Violation]:
    if instance.fleet == "free":
        return
    departures: Counter[int] = Counter()
    for number, route in zip(kinds, routes, strict=True):
        departures[number] += _departures(route)
    for number, kind in enumerate(instance.vehicle_types, start=1):
        used, exact = departures[number], instance.fleet == "exact"
        if kind.count is not None and (used != kind.count if exact else used > kind.count):
            several = len(instance.vehicle_types) > 1
            which = f" of {type_name(instance, kind)}" if several else ""
            message = (
                f"the plan drives {counted(used, 'route')}{which}, but the fleet is "
                f"{'exactly' if exact else 'at most'} {counted(kind.count, 'vehicle')}{which}"
            )
            yield Violation("fleet-size", 13, None, (), abs(used - kind.count), message)
