"""Random instances that always have a plan."""

import math
import random

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.problem.numbers import MAX_CUSTOMERS, MAX_NUMBER

LAYOUTS = ("uniform", "clustered", "mixed", "ring")
DEPOT_PLACES = ("centre", "corner", "random")
SIDE = 1000  # of the square, up to 1,000 customers; beyond that the density is kept
CLUSTER_SPREAD = 0.05  # standard deviation, as a share of the side
RING_RADII = (0.35, 0.5)  # as shares of the side
SHRINKAGE = 0.9  # of the demands, each time that they do not fit the fleet

Point = tuple[float, float]


def generate(
    customers: int,
    *,
    seed: int = 1,
    layout: str = "uniform",
    depot: str = "centre",
    pickup_share: float = 0.34,
    route_size: float = 8,
    capacity: float = 1000,
    vehicles: int | None = None,
) -> Instance:
    """An instance with rounded distances that is feasible under every fleet rule.

    About `route_size` deliveries fill a vehicle. Without `vehicles`, the fleet is what a simple
    packing needs; with it, demands shrink until that packing fits.
    """
    _require(1 <= customers <= MAX_CUSTOMERS, f"customers must be from 1 to {MAX_CUSTOMERS:,}")
    _require(layout in LAYOUTS, f"layout must be one of {', '.join(LAYOUTS)}")
    _require(depot in DEPOT_PLACES, f"depot must be one of {', '.join(DEPOT_PLACES)}")
    _require(0 <= pickup_share < 1, "the pickup share must be at least 0 and below 1")
    _require(route_size >= 1, "the route size must be at least 1")
    _require(1 <= capacity <= MAX_NUMBER, f"capacity must be from 1 to {MAX_NUMBER:g}")
    pickups = min(round(customers * pickup_share), customers - 1)
    deliveries = customers - pickups
    _require(
        vehicles is None or 1 <= vehicles <= deliveries,
        f"vehicles must be from 1 to {deliveries}, since each needs a delivery",
    )

    rng = random.Random(seed)
    largest = max(1, int(min(capacity, 2 * capacity / route_size)))
    # With no more loads of either kind than deliveries, a delivery can open every route.
    delivered, collected = (
        _demands(rng, count, largest, capacity, vehicles or deliveries)
        for count in (deliveries, pickups)
    )
    stops = [(demand, False) for demand in delivered] + [(demand, True) for demand in collected]
    rng.shuffle(stops)
    demands, is_pickup = zip((0, False), *stops, strict=True)
    side = SIDE * math.sqrt(max(1, customers / 1000))
    points = [_depot(rng, depot), *_points(rng, layout, customers)]
    return Instance.from_coordinates(
        [(round(x * side), round(y * side)) for x, y in points],
        demands,
        is_pickup,
        capacity=capacity,
        vehicles=vehicles or max(_loads(delivered, capacity), _loads(collected, capacity)),
        distance="round",
        name=f"{layout}-n{customers}-s{seed}",
        ids=range(1, customers + 2),
    )


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)


def _demands(rng: random.Random, count: int, largest: int, capacity: float, most: int) -> list[int]:
    """Whole demands that pack into `most` vehicles."""
    demands = [rng.randint(1, largest) for _ in range(count)]
    while _loads(demands, capacity) > most:
        _require(max(demands) > 1, "so many customers do not fit the fleet: raise the capacity")
        demands = [max(1, int(demand * SHRINKAGE)) for demand in demands]
    return demands


def _loads(demands: list[int], capacity: float) -> int:
    """The vehicles that next fit needs; its waste leaves solvers some room."""
    loads, room = 0, 0.0
    for demand in demands:
        if demand > room:
            loads, room = loads + 1, capacity
        room -= demand
    return loads


def _depot(rng: random.Random, place: str) -> Point:
    return {"centre": (0.5, 0.5), "corner": (0.0, 0.0), "random": _uniform(rng)}[place]


def _points(rng: random.Random, layout: str, count: int) -> list[Point]:
    """Points in the unit square."""
    if layout == "ring":
        return [_on_ring(rng) for _ in range(count)]
    clustered = {"uniform": 0, "mixed": count // 2, "clustered": count}[layout]
    centres = [_uniform(rng) for _ in range(2 + math.isqrt(count) // 4)]
    points = [_near(rng, rng.choice(centres)) for _ in range(clustered)]
    return points + [_uniform(rng) for _ in range(count - clustered)]


def _uniform(rng: random.Random) -> Point:
    return rng.random(), rng.random()


def _near(rng: random.Random, centre: Point) -> Point:
    while True:
        x, y = (rng.gauss(middle, CLUSTER_SPREAD) for middle in centre)
        if 0 <= x <= 1 and 0 <= y <= 1:
            return x, y


def _on_ring(rng: random.Random) -> Point:
    radius, angle = rng.uniform(*RING_RADII), rng.uniform(0, math.tau)
    return 0.5 + radius * math.cos(angle), 0.5 + radius * math.sin(angle)
