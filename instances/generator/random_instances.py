"""Random instances that always have a plan."""

import random

from vrpb.core.instance import Instance
from vrpb.instances.generator import layouts
from vrpb.instances.generator.planted import planted
from vrpb.instances.generator.request import SHRINKAGE, TOO_MANY, Request, require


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
    windows: bool = False,
    window_width: float | None = None,
    order: str | None = None,
    both_share: float = 0,
    vehicle_types: int = 1,
    units: int = 1,
    depots: int = 1,
    skip_share: float = 0,
) -> Instance:
    """An instance with rounded distances that is feasible under every fleet rule.

    About `route_size` deliveries fill a vehicle. Without `vehicles`, the fleet is what a simple
    packing needs; with it, demands shrink until that packing fits. `windows` are on average
    `window_width` of the day wide. `both_share` of the stops take and give, in mixed order, and
    `skip_share` may be left out. `capacity` is that of the largest of the `vehicle_types`.
    """
    request = Request(**locals())
    return _classic(request) if request.is_classic else planted(request)[0]


def _classic(request: Request) -> Instance:
    rng, customers, capacity = random.Random(request.seed), request.customers, request.capacity
    # With no more loads of either kind than deliveries, a delivery can open every route.
    delivered, collected = (
        _demands(rng, count, request.largest_demand, capacity, request.vehicles or request.openers)
        for count in (request.openers, request.pickups)
    )
    stops = [(demand, False) for demand in delivered] + [(demand, True) for demand in collected]
    rng.shuffle(stops)
    demands, is_pickup = zip((0, False), *stops, strict=True)
    side = layouts.side(customers)
    points = [
        layouts.depot_place(rng, request.depot),
        *layouts.places(rng, request.layout, customers),
    ]
    return Instance.from_coordinates(
        [(round(x * side), round(y * side)) for x, y in points],
        demands,
        is_pickup,
        capacity=capacity,
        vehicles=request.vehicles or max(_loads(delivered, capacity), _loads(collected, capacity)),
        distance="round",
        name=request.name,
        ids=range(1, customers + 2),
    )


def _demands(rng: random.Random, count: int, largest: int, capacity: float, most: int) -> list[int]:
    """Whole demands that pack into `most` vehicles."""
    demands = [rng.randint(1, largest) for _ in range(count)]
    while _loads(demands, capacity) > most:
        require(max(demands) > 1, TOO_MANY)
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
