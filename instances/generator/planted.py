"""Instances of the whole family, built round a plan so that they are sure to have one.

The plan is careless: routes share a sector of the map, and visit their stops in random order.
Loads shrink until it fits, windows open round its visits, and the fleet is the one that it uses.
"""

import math
import random
from collections import Counter
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem import distances
from vrpb.core.problem.construction import Details
from vrpb.core.problem.rules import MIXED
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.generator import layouts
from vrpb.instances.generator.request import SHRINKAGE, TOO_MANY, Request, require

FILL = 0.8  # of the fleet's capacity, on average
OVERLAP = 1.5  # how many routes away in the sweep a customer may land
SMALLEST = 0.4  # vehicle, as a share of the largest
LARGEST_COSTS = (3000, 10)  # fixed, and for each unit of distance
ECONOMIES = (0.8, 0.4)  # those costs grow with these powers of the size
BULK = (0.5, 1.5)  # a stop's load in a further unit, against that in the first
SERVICE = (10, 40)
SLOTS = 48  # windows open and close on this grid of the day, as on quarters of twelve hours
WINDOW_WIDTH = 0.2
SKIP_COSTS = (0.5, 3.0)  # against a stop's share of a route's cost


class Route(NamedTuple):
    depot: int
    size: float  # of its vehicle, as a share of the largest
    stops: list[int]  # rows, which have the depots first


def planted(request: Request) -> tuple[Instance, Plan]:
    """The instance, and a plan that is valid under every fleet rule."""
    rng, depots = random.Random(request.seed), request.depots
    takes = [True] * (request.customers - request.pickups) + [False] * request.pickups
    gives = [stop < request.both or not taker for stop, taker in enumerate(takes)]
    roles = np.array(
        [(False, False)] * depots + rng.sample([*zip(takes, gives, strict=True)], len(takes))
    )
    points = np.array(
        [layouts.depot_place(rng, request.depot) for _ in range(depots)]
        + layouts.places(rng, request.layout, request.customers)
    )
    routes = _routes(rng, request, points, roles[:, 0].tolist())
    if depots > 1:
        _spread_depots(request, points, routes)
    points = np.round(points * layouts.side(request.customers))
    loads = _loads(rng, request, roles, routes)
    counts = Counter((route.depot, route.size) for route in routes)
    kinds = {key: _vehicle_type(request, *key, counts[key]) for key in sorted(counts)}
    details = Details(
        name=request.name,
        ids=range(1, len(points) + 1),
        depots=range(depots),
        distance="round",
        order=MIXED if request.is_mixed else None,
        pickups=loads[:, 1],
    )
    if len(kinds) > 1:
        details["vehicle_types"] = list(kinds.values())
    else:
        details.update({"capacity": [request.capacity] * request.units, "vehicles": len(routes)})
    if request.has_windows:
        details["windows"], details["service_times"] = _times(rng, request, points, routes)
    if request.skip_share:
        details["allow_skips"] = True
        details["skip_costs"] = _skip_costs(rng, request, points, routes)
    numbers = {key: number for number, key in enumerate(kinds, start=1)}
    return Instance.from_coordinates(points, loads[:, 0], [False] * len(points), **details), Plan(
        ([stop - depots + 1 for stop in route.stops] for route in routes),
        types=(numbers[route.depot, route.size] for route in routes),
    )


def _routes(rng: random.Random, request: Request, points: Floats, takes: list[bool]) -> list[Route]:
    """Runs of a sweep round the depot, or round the middle where there are several."""
    types, depots = request.vehicle_types, request.depots
    sizes = [SMALLEST ** (step / max(1, types - 1)) for step in reversed(range(types))]
    busier = max(request.customers - request.pickups, request.pickups + request.both)
    # Whole demands of at least 1 are larger than the route size asks for, where capacity is small.
    stops_to_a_load = 2 * request.capacity / (1 + request.largest_demand)
    needed = math.ceil(busier / (FILL * stops_to_a_load * sum(sizes) / types))
    count = request.vehicles or min(max(needed, types * depots), request.openers)
    routes = [Route(k * depots // count, sizes[k % types], []) for k in range(count)]
    east, north = (points - (points[0] if depots == 1 else 0.5)).T
    sweep = (depots + np.argsort(np.arctan2(north, east)[depots:], kind="stable")).tolist()
    groups = (
        [sweep]
        if request.is_mixed
        else [[s for s in sweep if takes[s] == first] for first in (True, False)]
    )
    ends = np.cumsum([0, *(route.size for route in routes)])
    for group in groups:
        reach = OVERLAP * len(group) / count
        places = {stop: rank + rng.uniform(-reach, reach) for rank, stop in enumerate(group)}
        group.sort(key=places.__getitem__)
        least = int(group is groups[0])  # every route has a stop that can open it
        cuts = np.round(ends / ends[-1] * (len(group) - least * count)).astype(int)
        cuts += least * np.arange(count + 1)
        for route, start, end in zip(routes, cuts, cuts[1:], strict=False):
            route.stops.extend(rng.sample(group[start:end], int(end - start)))
    return routes


def _spread_depots(request: Request, points: Floats, routes: list[Route]) -> None:
    """Each moves to the centre of its own customers, or to the corner that is nearest to that."""
    if request.depot != "random":
        for depot in range(request.depots):
            own = [stop for route in routes if route.depot == depot for stop in route.stops]
            centre = points[own].mean(axis=0)
            points[depot] = centre if request.depot == "centre" else np.round(centre)


def _capacity(request: Request, size: float) -> float:
    return request.capacity if size == 1 else math.ceil(size * math.floor(request.capacity))


def _costs(request: Request, size: float) -> tuple[int, int]:
    """Fixed, and for each unit of distance. They are whole, as PyVRP needs them."""
    if request.vehicle_types == 1:
        return 0, 1
    fixed, driving = (
        round(c * size**power) for c, power in zip(LARGEST_COSTS, ECONOMIES, strict=True)
    )
    return fixed, driving


def _vehicle_type(request: Request, depot: int, size: float, count: int) -> VehicleType:
    fixed, driving = _costs(request, size)
    capacity = [_capacity(request, size)] * request.units
    return VehicleType(
        capacity=capacity, count=count, fixed_cost=fixed, distance_cost=driving, depot=depot
    )


def _loads(rng: random.Random, request: Request, roles: Floats, routes: list[Route]) -> Floats:
    """Whole quantities by row, then delivery or pickup, then unit."""
    loads = np.zeros((len(roles), 2, request.units))
    for row, direction in np.argwhere(roles).tolist():
        first = rng.randint(1, request.largest_demand)
        others = (max(1, round(first * rng.uniform(*BULK))) for _ in range(request.units - 1))
        loads[row, direction] = first, *others
    for route in routes:
        own = loads[route.stops]
        while (over := _peak(own) > _capacity(request, route.size)).any():
            require(own[..., over].max() > 1, TOO_MANY)
            own = np.where(over & (own > 1), np.floor(own * SHRINKAGE), own)
        loads[route.stops] = own
    return loads


def _peak(loads: Floats) -> Floats:
    rise = np.cumsum(loads[:, 1] - loads[:, 0], axis=0).max(axis=0, initial=0)
    peak: Floats = loads[:, 0].sum(axis=0) + rise
    return peak


def _legs(points: Floats, route: Route) -> Floats:
    path = points[[route.depot, *route.stops, route.depot]]
    return distances.between(path[:-1], path[1:], "round")


def _times(
    rng: random.Random, request: Request, points: Floats, routes: list[Route]
) -> tuple[Floats, Floats]:
    """Windows and service times. The day holds the longest route, and the others dawdle."""
    service = np.array(
        [0.0] * request.depots + [rng.randint(*SERVICE) for _ in range(request.customers)]
    )
    arrivals = [np.cumsum(_legs(points, r) + service[[r.depot, *r.stops]]) for r in routes]
    slot = math.ceil(max(times[-1] for times in arrivals) / SLOTS)
    windows = np.tile([0.0, SLOTS], (len(points), 1))
    for route, times in zip(routes, arrivals, strict=True):
        idle = sorted(rng.uniform(0, slot * SLOTS - times[-1]) for _ in route.stops)
        for stop, start in zip(route.stops, (times[:-1] + idle) // slot, strict=True):
            slots = SLOTS * (request.window_width or WINDOW_WIDTH) * rng.uniform(0.5, 1.5)
            width = min(SLOTS, max(1, round(slots)))
            opens = min(max(0, start - rng.randrange(width)), SLOTS - width)
            windows[stop] = opens, opens + width
    return windows * slot, service


def _skip_costs(
    rng: random.Random, request: Request, points: Floats, routes: list[Route]
) -> Floats:
    """Near what a stop costs to serve, so that some are worth leaving out."""
    spacing = layouts.side(request.customers) / math.sqrt(request.customers)
    optional = set(
        rng.sample(range(request.depots, len(points)), request.share(request.skip_share))
    )
    costs = np.full(len(points), math.inf)
    for route in routes:
        fixed, driving = _costs(request, route.size)
        for stop in sorted(optional.intersection(route.stops)):
            trip = fixed + driving * 2 * math.dist(points[stop], points[route.depot])
            share = trip / len(route.stops) + driving * spacing / 2
            costs[stop] = math.ceil(share * rng.uniform(*SKIP_COSTS))
    return costs
