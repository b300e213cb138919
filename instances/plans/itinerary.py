"""A plan stop by stop, as a driver meets it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from vrpb.core.arrays import Floats
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.vehicles import VehicleType
from vrpb.core.schedule import Timetable, Visit, timetable

Load = tuple[float, ...]  # by unit


class Stop(NamedTuple):
    """One visit to a customer."""

    node: int
    load: Load  # on board when the vehicle leaves the stop
    collected: Load  # the part of it that was picked up
    distance: float  # driven from the depot up to the stop
    times: Visit | None  # None where the instance says nothing of time


@dataclass(frozen=True)
class Trip:
    """One route, from its depot and back."""

    number: int  # from 1
    type_number: int
    vehicle: VehicleType
    depot: int  # its node
    stops: tuple[Stop, ...]
    delivered: Load
    length: float  # inf over a closed road
    times: Timetable | None

    @property
    def nodes(self) -> list[int]:
        return [stop.node for stop in self.stops]

    @property
    def collected(self) -> Load:
        return self.stops[-1].collected if self.stops else self.delivered

    @property
    def peak(self) -> Load:
        """The most that is on board at once, in each unit."""
        loads = (self.delivered, *(stop.load for stop in self.stops))
        return tuple(map(max, zip(*loads, strict=True)))

    @property
    def cost(self) -> float:
        if not self.stops or math.isinf(self.length):
            return self.length
        return self.vehicle.fixed_cost + self.vehicle.distance_cost * self.length


def trips(instance: Instance, plan: Plan) -> list[Trip]:
    """Each route of a plan that names its types. Numbers that are no customer are left out."""
    routes = zip(plan.routes, plan.type_numbers, instance.types_of(plan), strict=True)
    return [
        _trip(instance, number, kind, vehicle, [n for n in route if 1 <= n <= instance.customers])
        for number, (route, kind, vehicle) in enumerate(routes, 1)
    ]


def kind_of(instance: Instance, node: int) -> str:
    """The word for what happens at the node: depot, delivery, pickup or both."""
    if not 1 <= node <= instance.customers:
        return "depot"
    if instance.is_pickup[node]:
        return "pickup"
    return "both" if instance.pickups[node].any() else "delivery"


def vehicle_names(instance: Instance) -> list[str]:
    """By type; one that shares its name and depot gets its number. "" where there is no name."""
    kinds = instance.vehicle_types
    uses = Counter((kind.name, kind.depot) for kind in kinds)
    return [
        kind.name if uses[kind.name, kind.depot] == 1 else f"{kind.name} ({number})".lstrip()
        for number, kind in enumerate(kinds, 1)
    ]


def depot_names(instance: Instance) -> list[str]:
    """By depot: their names, or their ids where the names do not tell them apart."""
    names = [instance.label(depot) for depot in instance.depots]
    return names if len(set(names)) == len(names) else [instance.ids[d] for d in instance.depots]


def _trip(
    instance: Instance, number: int, type_number: int, vehicle: VehicleType, nodes: list[int]
) -> Trip:
    depot = instance.depots[vehicle.depot]
    legs = instance.distances([depot, *nodes], [*nodes, depot])
    day = timetable(instance, vehicle, nodes) if instance.times and nodes else None
    dropped, taken = _totals(instance.deliveries[nodes]), _totals(instance.pickups[nodes])
    stops = tuple(
        Stop(
            node,
            _load([a - b + c for a, b, c in zip(dropped[-1], dropped[at], taken[at], strict=True)]),
            _load(taken[at]),
            distance,
            day.visits[at - 1] if day else None,
        )
        for at, (node, distance) in enumerate(zip(nodes, legs.cumsum().tolist(), strict=False), 1)
    )
    length = math.fsum(legs)
    return Trip(number, type_number, vehicle, depot, stops, _load(dropped[-1]), length, day)


def _totals(quantities: Floats) -> list[list[Decimal]]:
    """Running sums from 0, in decimals, so that an emptied vehicle shows 0 and not 5e-17."""
    totals = [[Decimal()] * quantities.shape[1]]
    for row in quantities.tolist():
        totals.append([a + Decimal(repr(b)) for a, b in zip(totals[-1], row, strict=True)])
    return totals


def _load(amounts: Sequence[Decimal]) -> Load:
    return tuple(map(float, amounts))
