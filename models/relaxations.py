"""Classic instances that no plan of a richer one undercuts: ignoring a rule is a relaxation."""

from dataclasses import replace
from typing import Any

import numpy as np

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.implications import largest_capacities, route_range
from vrpb.core.instance import Instance
from vrpb.core.problem.features import Feature
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.models.network import Network, build_network
from vrpb.models.resources import from_nearest_depot, load_alone

SHORTCUT_NOISE = 1e-7  # relative; computed great circles keep the triangle inequality to this


def by_one_load(instance: Instance) -> tuple[Instance, ...]:
    """The customers with one load each, against the largest vehicle; the tightest first.

    There is one for each unit, and in mixed order for its deliveries and for its pickups.
    """
    nowhere = np.zeros((instance.customers + 1, 2))
    return tuple(
        Instance.from_coordinates(nowhere, **_loads(instance, load, largest_capacities(instance)))
        for load in _single_loads(instance)
    )


def as_classic(instance: Instance, max_matrix: int) -> tuple[Instance, float] | None:
    """The classic relaxation, with all vehicles as good as the best, and a factor for its costs.

    None where there is no such thing, or where it would take too large a matrix.
    """
    kinds, depots = instance.vehicle_types, np.array(instance.depots)
    factor, fixed = min(k.distance_cost for k in kinds), min(k.fixed_cost for k in kinds)
    nodes = np.flatnonzero(~instance.optional[: instance.customers + 1])
    skips = Feature.SKIPS in instance.features
    # Optional stops are left out, which shortens a route only under the triangle inequality.
    if not factor or len(nodes) == 1 or (skips and instance.distance not in ("exact", "haversine")):
        return None
    given = _loads(instance, _single_loads(instance)[0], largest_capacities(instance))
    given |= {key: given[key][nodes] for key in ("demands", "is_pickup")}
    given |= {"vehicle_cost": min(fixed / factor, MAX_NUMBER), "vehicles": route_range(instance)[1]}
    if skips:
        given["allow_pickup_only"], factor = True, factor * (1 - SHORTCUT_NOISE)
    elif instance.fleet == "exact":
        given["fleet"] = "exact"
    if len(depots) == 1 and instance.matrix is None:
        assert instance.coordinates is not None
        points = instance.coordinates[nodes]
        return Instance.from_coordinates(points, distance=instance.distance, **given), factor
    if len(depots) > 1 and len(nodes) > max_matrix:
        return None
    matrix = from_nearest_depot(instance.distances, depots, nodes)
    return Instance.from_matrix(_capped(matrix), **given), factor


def halves_by_type(network: Network) -> list[Network]:
    """For each vehicle type of a route network, a classic one that holds all its routes.

    It keeps the type's costs and arcs, and the tightest load.
    """
    instance, found = network.instance, []
    load = _single_loads(instance)[0]
    given = _loads(instance, load, largest_capacities(instance))
    step = int(np.gcd.reduce(given["demands"])) or 1  # the classic instance counts in these
    for side in network.sides:
        if side.vehicle_type is not None and side.own_costs is not None:
            index, costs = side.vehicle_type - 1, side.own_costs.copy()
            half = instance.vehicle_types[index].fixed_cost / 2  # as much out as back
            costs[0] -= half
            costs[:, 0] += half
            halves = build_network(Instance.from_matrix(_capped(costs), **given))
            room = int(instance.cargo.capacities[index, load[0]]) // step
            sides = [
                replace(s, resources=load_alone(s.demand, min(room, s.capacity)))
                for s in halves.sides
            ]
            found.append(replace(halves, sides=tuple(sides)))
    return found


def _single_loads(instance: Instance) -> list[tuple[int, Ints, Bools]]:
    """Each has its unit, the quantities and who is a pickup."""
    nodes, cargo = slice(instance.customers + 1), instance.cargo
    if Feature.MIXED in instance.features:
        parts = [cargo.deliveries[nodes], cargo.pickups[nodes]]
        kinds = np.zeros(instance.customers + 1, np.bool_)
    else:
        parts, kinds = [cargo.deliveries[nodes] + cargo.pickups[nodes]], instance.is_pickup[nodes]
    room = np.maximum(1, largest_capacities(instance))
    loads = [(unit, part[:, unit], kinds) for unit in range(len(room)) for part in parts]
    return sorted(loads, key=lambda o: -max(o[1][kinds].sum(), o[1][~kinds].sum()) / room[o[0]])


def _loads(instance: Instance, load: tuple[int, Ints, Bools], capacities: Ints) -> dict[str, Any]:
    unit, quantities, kinds = load
    capacity = int(capacities[unit])
    if not 0 < capacity <= MAX_NUMBER:
        quantities, capacity = 0 * quantities, 1
    return {
        "demands": np.minimum(quantities, capacity),  # what is heavier can only be left out
        "is_pickup": kinds,
        "capacity": capacity,
        "allow_pickup_only": instance.may_start_with_pickup,
    }


def _capped(matrix: Floats) -> Floats:
    return np.where(np.isfinite(matrix), np.minimum(matrix, MAX_NUMBER), np.inf)
