"""A plan stop by stop, as a driver meets it."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan


class Stop(NamedTuple):
    """One visit to a customer."""

    route: int  # from 1
    order: int  # from 1
    node: int
    kind: str  # "delivery" or "pickup"
    quantity: float
    load: float  # on board when the vehicle leaves the stop
    distance: float  # driven from the depot up to the stop


def route_stops(instance: Instance, plan: Plan) -> list[Stop]:
    """The customers' visits in driving order. Numbers that are no customer are left out."""
    return [
        stop
        for number, route in enumerate(plan.routes, 1)
        for stop in _visits(instance, number, [n for n in route if 1 <= n <= instance.customers])
    ]


def kind_of(instance: Instance, node: int) -> str:
    """The word for what happens at the node."""
    if node == 0:
        return "depot"
    return "pickup" if instance.is_pickup[node] else "delivery"


def _visits(instance: Instance, route: int, nodes: list[int]) -> Iterator[Stop]:
    # Decimal sums, so that an emptied vehicle shows 0 and not 5e-17.
    quantities = {node: Decimal(repr(float(instance.demands[node]))) for node in nodes}
    load = sum((quantities[node] for node in nodes if not instance.is_pickup[node]), Decimal())
    driven = instance.distances([0, *nodes][:-1], nodes).cumsum().tolist()
    for order, (node, distance) in enumerate(zip(nodes, driven, strict=True), 1):
        quantity = quantities[node]
        load += quantity if instance.is_pickup[node] else -quantity
        kind = kind_of(instance, node)
        yield Stop(route, order, node, kind, float(quantity), float(load), distance)
