"""The network in which a path is a whole route, for rules that tie a route's halves together.

Each vehicle type has a side with all customers. Its routes start at a node of its own, numbered
after the customers, and end at node 0, so the arcs driven tell which type drives them. Leaving a
stop out is a route to that stop alone, on one more side, at its skip cost.
"""

import math
from collections import defaultdict

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.implications import arcs_that_fit, route_range, type_ranges
from vrpb.core.instance import Instance
from vrpb.models.network import Network, Side, near_cost
from vrpb.models.relaxations import by_one_load
from vrpb.models.resources import from_nearest_depot, load_alone, whole_route
from vrpb.models.twins import in_twin_order


def depot_pools(instance: Instance) -> list[list[int]]:
    """The vehicle types, by index, in groups that differ only in their depots and counts."""
    pools = defaultdict(list)
    for index, kind in enumerate(instance.vehicle_types):
        costs, limits = (
            (kind.fixed_cost, kind.distance_cost),
            (kind.max_duration, kind.max_distance),
        )
        pools[kind.capacity, costs, limits, instance.shift(kind)].append(index)
    return list(pools.values())


def build_route_network(instance: Instance, pooled: bool = False) -> Network:
    """If `pooled`, a relaxation: each of the `depot_pools` is one type, with its best depots."""
    customers, kinds = np.arange(1, instance.customers + 1), instance.vehicle_types
    ranges, ordered = np.array(type_ranges(instance)), in_twin_order(instance)
    pools = depot_pools(instance) if pooled else [[index] for index in range(len(kinds))]
    sides: list[Side] = []
    fleets = []
    for listed in pools:
        pool = [index for index in listed if ranges[index].any()]
        if not pool:
            continue
        kind, nodes = kinds[pool[0]], np.append(0, customers)
        depots = np.array([instance.depots[kinds[index].depot] for index in pool])
        lengths = from_nearest_depot(instance.distances, depots, nodes)
        fitting = arcs_that_fit(instance, instance.cargo.capacities[pool[0]]) & ordered
        fitting[0], fitting[:, 0] = fitting[depots].any(axis=0), fitting[:, depots].any(axis=1)
        resources, arcs = whole_route(instance, pool[0], depots, fitting[np.ix_(nodes, nodes)])
        costs = kind.distance_cost * np.where(arcs, lengths, 0.0)
        costs[0] += kind.fixed_cost
        nodes[0] = len(nodes) + len(sides)
        sides.append(Side(False, nodes, resources, np.where(arcs, costs, np.inf), pool[0] + 1))
        fewest, most = ranges[pool].sum(axis=0).tolist()
        fleets.append((fewest, most) if len(pools) > 1 else route_range(instance))
    if instance.optional.any():
        nodes = np.append(len(customers) + 1 + len(sides), customers)
        sides.append(
            Side(
                False, nodes, load_alone(np.minimum(np.arange(len(nodes)), 1), 1), _skips(instance)
            )
        )
        fleets.append((0, int(instance.optional.sum())))

    least = np.full((len(customers) + 1 + len(sides),) * 2, np.inf)
    dearest = np.zeros(len(customers) + 1)
    for side in sides:
        assert side.own_costs is not None
        arcs_of_side = np.ix_(side.nodes, np.append(0, customers))
        least[arcs_of_side] = np.minimum(least[arcs_of_side], side.own_costs)
        dearest = np.maximum(
            dearest, side.own_costs.max(0, where=side.own_costs < np.inf, initial=0)
        )
    ceiling = 1.01 * (math.fsum(dearest[1:]) + len(customers) * dearest[0]) + 1
    no_links = np.zeros(least.shape, np.bool_)
    return Network(
        instance,
        least,
        no_links,
        tuple(sides),
        tuple(fleets),
        near_cost(least),
        ceiling,
        by_one_load(instance),
        pooled,
    )


def _skips(instance: Instance) -> Floats:
    optional = np.flatnonzero(instance.optional)
    costs = np.full((instance.customers + 1,) * 2, np.inf)
    costs[0, optional], costs[optional, 0] = instance.skip_costs[optional], 0.0
    return costs
