"""Whether a solver may post what it has found. The checks in `validation` do not use this."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from vrpb.core.implications import type_ranges
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.features import TIMED
from vrpb.core.problem.rules import MIXED
from vrpb.core.problem.times import ROUNDING
from vrpb.core.schedule import timetable

ACCEPTED = 0.9  # of a tolerance: the checks round differently, and must accept the same plan


def is_valid(instance: Instance, plan: Plan) -> bool:
    """Whether the plan keeps every rule. With several vehicle types, it must name them."""
    served = [stop for route in plan.routes for stop in route] + instance.skipped(plan)
    used, ranges = Counter(plan.type_numbers), type_ranges(instance)
    return (
        sorted(served) == list(range(1, instance.customers + 1))
        and all(least <= used[kind] <= most for kind, (least, most) in enumerate(ranges, start=1))
        and all(map(route_fits, [instance] * len(plan.routes), plan.type_numbers, plan.routes))
    )


def route_fits(instance: Instance, type_number: int, route: Sequence[int]) -> bool:
    """Whether a vehicle of the type, from 1, can serve these customers in this order."""
    kind, stops = instance.vehicle_types[type_number - 1], list(route)
    depot, gives = instance.depots[kind.depot], instance.is_pickup[stops]
    if not stops or (gives[0] and not instance.may_start_with_pickup):
        return False
    if instance.order != MIXED and (gives[:-1] > gives[1:]).any():
        return False
    deliveries, pickups, capacities, _ = instance.cargo
    rise = np.cumsum(pickups[stops] - deliveries[stops], axis=0).max(axis=0, initial=0)
    if (deliveries[stops].sum(axis=0) + rise > capacities[type_number - 1]).any():
        return False
    length = math.fsum(instance.distances([depot, *stops], [*stops, depot]))
    if math.isinf(length) or length > kind.max_distance * (1 + ACCEPTED * ROUNDING):
        return False
    if instance.times is None or not instance.features & TIMED:
        return True
    grace = ACCEPTED * instance.time_tolerance
    day = timetable(instance, kind, stops, ACCEPTED * grace)
    return (
        all(visit.start <= instance.times.latest[visit.customer] + grace for visit in day.visits)
        and day.arrival <= instance.shift(kind)[1] + grace
        and day.arrival - day.departure <= kind.max_duration + grace
    )
