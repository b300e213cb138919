"""What a path uses up, in whole numbers: one main resource, and pairs of further ones.

The main resource, a label's `load`, never falls along a path. It is the time where a route has
deadlines, and otherwise a load. With deliveries first, that load rises to a full vehicle's before
the first pickup, so it limits both by itself. A label's `pairs` hold everything else:

- for a unit of load, the peak on board so far and the sum picked up;
- for a longest distance, the same with each arc's length as both a delivery and a pickup;
- for a longest duration under windows, the time spent driving and serving, and how long before
  the horizon the vehicle must have left.

Their number is part of a label's type. With none, all work on them, on travel and on waiting is
compiled away.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.instance import Instance
from vrpb.core.problem.features import TIMED, Feature
from vrpb.core.problem.times import ROUNDING
from vrpb.core.problem.vehicles import VehicleType

ABSENT = -1
BITS = 52  # of a horizon or a longest distance, once it is a whole number
WIDENED = 1.01  # times a tolerance; with NOISE, all that a check accepts is admitted
NOISE = 1e-12
LEAST_WEIGHT, FULL_WEIGHT = 2, 8


class Resources(NamedTuple):
    """One side in one direction. A label's resources include those of its last node."""

    demand: Ints  # of the main resource, by node
    capacity: int
    travel: Ints  # of the main resource, by arc
    floor: Ints  # by node: a path that has used less waits until then
    ceiling: Ints
    unloaded: Ints  # [node, pair]
    loaded: Ints
    lengths: Ints  # by arc
    limits: Ints  # by pair
    distance_pair: int = ABSENT
    duration_pair: int = ABSENT
    ordered: bool = False  # whether nothing is unloaded once something has been loaded


def load_alone(demand: Ints, capacity: int) -> Resources:
    nothing, floor = np.zeros((0, 0), np.int64), np.zeros(len(demand), np.int64)
    return Resources(
        demand, capacity, nothing, floor, floor + capacity, nothing, nothing, nothing, floor[:0]
    )


def backwards(resources: Resources) -> Resources:
    """For paths that grow from the route's end, with the main resource counted from there."""
    if not resources.travel.size:
        return resources
    return resources._replace(
        travel=resources.travel.T.copy(),
        floor=resources.capacity - resources.ceiling + resources.demand,
        ceiling=resources.capacity - resources.floor + resources.demand,
        unloaded=resources.loaded,
        loaded=resources.unloaded,
        lengths=resources.lengths.T.copy(),
    )


def main_alone(resources: Resources) -> Resources:
    """The relaxation in which no pair binds."""
    nothing = np.zeros_like(resources.loaded)
    return resources._replace(
        unloaded=nothing, loaded=nothing, distance_pair=ABSENT, duration_pair=ABSENT
    )


def from_nearest_depot(
    measure: Callable[[Ints, Ints], Floats], depots: Ints, nodes: Ints
) -> Floats:
    """A matrix over the nodes, in which the first stands for the best of these depots."""
    matrix = measure(nodes[:, None], nodes)
    matrix[0] = measure(depots[:, None], nodes).min(axis=0)
    matrix[:, 0] = measure(nodes[:, None], depots).min(axis=1)
    return matrix


def whole_route(
    instance: Instance, index: int, depots: Ints, arcs: Bools
) -> tuple[Resources, Bools]:
    """For the vehicle type at `index`, from the best of these depots; and the arcs left.

    Times and lengths are rounded down and their limits up, so that every valid route is admitted.
    """
    kind, features = instance.vehicle_types[index], instance.features
    nodes = np.append(instance.depots[kind.depot], np.arange(1, instance.customers + 1))
    limits = instance.cargo.capacities[index].tolist()
    out, back = instance.cargo.deliveries[nodes], instance.cargo.pickups[nodes]
    directions = int(out.any()) + int(back.any())
    unit, *weights = main_load(instance, index)
    ways = np.array([out[:, unit], back[:, unit]])
    main = load_alone(weights @ ways, int(weights @ np.minimum(ways.sum(axis=1), limits[unit])))
    if len(limits) == 1 and directions < 2 and not features & {*TIMED, Feature.DISTANCE}:
        return main, arcs

    lengths = np.zeros(arcs.shape, np.int64)
    main = main._replace(travel=lengths, lengths=lengths, ordered=Feature.MIXED not in features)
    if main.ordered:
        late, turn = instance.is_pickup[nodes], weights[0] * min(ways[0].sum(), limits[unit])
        main.floor[late] = turn + main.demand[late]
        main.ceiling[1:][~late[1:]] = turn
    binds = [limit < total for limit, total in zip(limits, (out + back).sum(axis=0), strict=True)]
    if Feature.DISTANCE in features:
        limits.append(0)
        if kind.max_distance < math.inf:
            longest = kind.max_distance * (1 + WIDENED * ROUNDING)
            lengths = _whole(from_nearest_depot(instance.distances, depots, nodes), longest)
            limits[-1] = int(_whole(longest, longest))
            main = main._replace(lengths=lengths, distance_pair=len(limits) - 1)
    if features & TIMED:
        travel = np.where(arcs, from_nearest_depot(instance.travel_times, depots, nodes), np.inf)
        main, longest_day, arcs = _with_time(main, instance, kind, nodes, travel)
        if features >= TIMED:
            limits.append(longest_day)
            if longest_day < main.capacity:
                main = main._replace(duration_pair=len(limits) - 1)
    spare = (1 << (len(limits) - 1).bit_length()) - len(limits)  # few types of label to compile
    widths = (0, 0), (0, len(limits) + spare - len(binds))
    unloaded, loaded = (np.pad(part * binds, widths) for part in (out, back))
    padded = np.array(limits + [0] * spare, np.int64)
    return main._replace(unloaded=unloaded, loaded=loaded, limits=padded), arcs


def main_load(instance: Instance, index: int) -> tuple[int, int, int]:
    """The type's tightest unit, and the weights that make one load of its deliveries and pickups.

    The lesser of the two counts for less.
    """
    out, back = instance.cargo.deliveries.sum(axis=0), instance.cargo.pickups.sum(axis=0)
    unit = int(np.argmax((out + back) / np.maximum(instance.cargo.capacities[index], 1)))
    less, more = sorted((out[unit], back[unit]))
    if not less:
        return unit, 1, 1
    weight = max(LEAST_WEIGHT, round(FULL_WEIGHT * (less / more) ** 2))
    return (unit, FULL_WEIGHT, weight) if out[unit] > back[unit] else (unit, weight, FULL_WEIGHT)


def _with_time(
    resources: Resources, instance: Instance, kind: VehicleType, nodes: Ints, travel: Floats
) -> tuple[Resources, int, Bools]:
    """Time, from the start of the shift, as the main resource; the longest duration; the arcs."""
    times = instance.times
    assert times is not None
    (start, end), grace = instance.shift(kind), WIDENED * instance.time_tolerance
    service, longest_day = times.service[nodes], kind.max_duration * (1 + NOISE) + grace
    latest = times.latest[nodes] * (1 + NOISE) + grace - start
    earliest = np.maximum(0.0, times.earliest[nodes] * (1 - NOISE) - start)
    if Feature.WINDOWS not in instance.features:
        earliest[:] = 0.0  # with no deadline, a vehicle can leave so late that it never waits
    # No route need end later than the least of these.
    longest_legs = travel.max(axis=1, where=np.isfinite(travel), initial=0.0)
    horizon = min(
        end * (1 + NOISE) + grace - start,
        (earliest.max() + min(longest_day, (service + longest_legs).sum())) * (1 + NOISE),
        (latest + service + travel[:, 0]).max(where=np.isfinite(travel[:, 0]), initial=0.0)
        * (1 + NOISE),
    )
    arcs, horizon = np.isfinite(travel) & (horizon >= 0), max(0.0, horizon)
    demand, capacity = _whole(service, horizon), int(_whole(horizon, horizon))
    timed = resources._replace(
        demand=demand,
        capacity=capacity,
        travel=_whole(travel, horizon),
        floor=_whole(earliest, horizon) + demand,
        ceiling=np.minimum(_whole(latest, horizon) + demand, capacity),
    )
    timed.floor[0], timed.ceiling[0] = 0, capacity
    timed = backwards(_tightened(backwards(_tightened(timed, arcs)), arcs.T))
    served = timed.floor <= timed.ceiling
    arcs &= served[:, None] & served
    arcs &= timed.floor[:, None] + timed.travel + demand <= timed.ceiling
    return timed, min(capacity, 1 + int(_whole(longest_day, horizon))), arcs


def _tightened(resources: Resources, arcs: Bools) -> Resources:
    """Floors at the earliest arrivals, by Dijkstra's algorithm: a detour may be the fastest way."""
    never = resources.capacity + 1
    floor, waiting = np.full(len(arcs), never), np.ones(len(arcs), np.bool_)
    floor[0] = 0
    for _ in range(len(arcs)):
        node = np.flatnonzero(waiting)[floor[waiting].argmin()]
        waiting[node] = False
        after = np.maximum(floor[node] + resources.travel[node] + resources.demand, resources.floor)
        np.minimum(floor, after, out=floor, where=arcs[node] & (after <= resources.ceiling))
    return resources._replace(floor=floor)


def _whole(amounts: Floats | float, limit: float) -> Ints:
    """Rounded down, on a scale on which the limit has BITS bits; what lies outside is cut back."""
    scaled = np.floor(np.ldexp(np.clip(amounts, 0.0, limit), BITS - math.frexp(limit)[1]))
    beyond = [np.less(amounts, 0.0), np.greater(amounts, limit)]
    return np.select(beyond, [-1.0, 2.0**BITS], scaled).astype(np.int64)
