"""What an instance's rules imply, in the forms that solvers need."""

import numpy as np

from vrpb.core.arrays import Bools, Ints
from vrpb.core.instance import Instance
from vrpb.core.problem.rules import MIXED


def openers(instance: Instance) -> int:
    """How many customers can be first on a route."""
    barred = 0 if instance.may_start_with_pickup else int(instance.is_pickup.sum())
    return instance.customers - barred


def type_ranges(instance: Instance) -> list[tuple[int, int]]:
    """For each vehicle type, the fewest and the most routes that the fleet rule allows."""
    most = openers(instance)
    return [
        (0, most)
        if kind.count is None or instance.fleet == "free"
        else (kind.count * (instance.fleet == "exact"), min(most, kind.count))
        for kind in instance.vehicle_types
    ]


def largest_capacities(instance: Instance) -> Ints:
    """By unit, in whole loads: the most that any vehicle of the fleet holds."""
    usable = [kind.count != 0 or instance.fleet == "free" for kind in instance.vehicle_types]
    largest: Ints = instance.cargo.capacities[usable].max(axis=0)
    return largest


def route_range(instance: Instance) -> tuple[int, int]:
    """The fewest and the most routes that a valid plan can have; empty where none exists.

    The fewest follows from the total loads and an exact fleet; the most from the fleet and from
    the customers that can open a route.
    """
    deliveries, pickups, _, _ = instance.cargo
    due = ~instance.optional
    heaviest = np.maximum(deliveries[due].sum(axis=0), pickups[due].sum(axis=0))
    by_load = int((-(-heaviest // np.maximum(largest_capacities(instance), 1))).max())
    least, most = map(sum, zip(*type_ranges(instance), strict=True))
    anyone = int(due.sum()) > instance.depot_count
    return max(int(anyone), by_load, least), min(openers(instance), most)


def usable_arcs(instance: Instance) -> Bools:
    """A mask, over all nodes, of the arcs that can be driven and keep the order."""
    pickup, depots = instance.is_pickup, list(instance.depots)
    customers = slice(1, instance.customers + 1)
    usable = ~np.eye(len(pickup), dtype=np.bool_)
    usable[np.ix_(depots, depots)] = False
    if instance.order != MIXED:
        usable[customers, customers] &= ~(pickup[customers, None] & ~pickup[None, customers])
    if not instance.may_start_with_pickup:
        usable[depots] &= ~pickup
    if instance.matrix is not None:
        usable &= np.isfinite(instance.matrix)
    return usable


def arcs_that_fit(instance: Instance, capacities: Ints | None = None) -> Bools:
    """The usable arcs, less those between customers that no vehicle holds together."""
    deliveries, pickups, _, _ = instance.cargo
    arcs = usable_arcs(instance)
    for unit, capacity in enumerate(
        largest_capacities(instance) if capacities is None else capacities
    ):
        out, back = deliveries[:, unit], pickups[:, unit]
        for at_tail, at_head in ((out, out), (back, back), (back, out)):
            arcs &= at_tail[:, None] <= capacity - at_head
    return arcs
