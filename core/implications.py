"""What an instance's rules imply, in the forms that solvers need."""

import numpy as np

from vrpb.core.arrays import Bools
from vrpb.core.instance import Instance


def route_range(instance: Instance) -> tuple[int, int]:
    """The fewest and the most routes that a valid plan can have; empty where none exists.

    The fewest follows from the total loads and an exact fleet; the most from the fleet and from
    the customers that can open a route.
    """
    demands, capacity, _ = instance.loads
    heaviest = max(int(demands[instance.is_pickup].sum()), int(demands[~instance.is_pickup].sum()))
    fewest = max(1, -(-heaviest // max(capacity, 1)))
    most = instance.customers
    if not instance.allow_pickup_only:
        most -= int(instance.is_pickup.sum())
    if instance.vehicles is not None and instance.fleet != "free":
        most = min(most, instance.vehicles)
        if instance.fleet == "exact":
            fewest = max(fewest, instance.vehicles)
    return fewest, most


def usable_arcs(instance: Instance) -> Bools:
    """An (n + 1)² mask of the arcs that can be driven and keep deliveries before pickups."""
    pickup = instance.is_pickup
    usable = ~np.eye(len(pickup), dtype=np.bool_)
    usable[1:, 1:] &= ~(pickup[1:, None] & ~pickup[None, 1:])
    if not instance.allow_pickup_only:
        usable[0, pickup] = False
    if instance.matrix is not None:
        usable &= np.isfinite(instance.matrix)
    return usable


def arcs_that_fit(instance: Instance) -> Bools:
    """The usable arcs, less those between customers of one kind that no vehicle holds together."""
    demands, capacity, _ = instance.loads
    alike = instance.is_pickup[:, None] == instance.is_pickup[None, :]
    arcs: Bools = usable_arcs(instance) & ~(alike & (demands[:, None] + demands > capacity))
    return arcs
