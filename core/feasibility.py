"""Whether a solver may post what it has found. The checks in `validation` do not use this."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from vrpb.core.implications import type_ranges
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.features import TIMED
from vrpb.core.problem.rules import MIXED
from vrpb.core.problem.times import ROUNDING
from vrpb.core.problem.vehicles import VehicleType

BITS = 256  # after the point, in a time as a whole number
NEVER = 1e200  # stands for no limit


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
    lengths = instance.distances([depot, *stops], [*stops, depot]).tolist()
    if math.inf in lengths or math.fsum([*lengths, -kind.max_distance * (1 + ROUNDING)]) > 0:
        return False
    return not instance.features & TIMED or _in_time(instance, kind, [depot, *stops, depot])


def _in_time(instance: Instance, kind: VehicleType, nodes: list[int]) -> bool:
    """In exact sums: the checks must accept what is posted, and refuse what a solver cuts off."""
    times, grace, heads = instance.times, instance.time_tolerance, nodes[1:]
    assert times is not None
    start, end = instance.shift(kind)
    visits = (
        instance.travel_times(nodes[:-1], heads),
        times.earliest[heads],
        np.append(times.latest[nodes[1:-1]], end) + grace,
        times.service[heads],
    )
    now, longest, last_departure = _whole([start, kind.max_duration + grace, NEVER])
    busy = 0  # driving and serving
    for drive, opens, closes, stay in zip(*map(_whole, visits), strict=True):
        now = max(now + drive, opens)
        if now > closes:
            return False
        last_departure = min(last_departure, closes - busy - drive)
        now, busy = now + stay, busy + drive + stay
    return max(busy, now - last_departure) <= longest


def _whole(times: ArrayLike) -> list[int]:
    return list(map(int, np.ldexp(np.minimum(times, NEVER), BITS).tolist()))
