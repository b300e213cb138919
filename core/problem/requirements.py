"""What the values of an instance must meet."""

import math

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.errors import InputError
from vrpb.core.problem.data import Data
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.core.problem.rules import MIXED
from vrpb.core.problem.times import Times


def require_sound(data: Data) -> None:
    """Raise InputError, with the cause, for data that describes no problem."""
    _check_stops(data)
    _check_fleet(data)
    _check_geometry(data)
    if data.times is not None:
        _check_times(data, data.times)


def _check_stops(data: Data) -> None:
    seen: set[str] = set()
    for node_id in data.ids:
        if node_id in seen:
            raise InputError(f"the id {node_id!r} is used twice: give each stop its own")
        seen.add(node_id)
    _check_range(data, "demand", data.deliveries)
    _check_range(data, "demand", data.pickups)
    _check_range(data, "skip cost", data.skip_costs, unlimited=True)
    delivers = data.deliveries.max(axis=1) > 0
    for depot in data.depots:
        if delivers[depot] or data.is_pickup[depot]:
            raise InputError(f"{data.label(depot)!r} is a depot: it has no demand and is no pickup")
    if data.order != MIXED:
        for node in np.flatnonzero(delivers & data.pickups.any(axis=1)).tolist():
            raise InputError(
                f"{data.label(node)!r} has both a delivery and a pickup: use --order mixed to "
                "serve it in one visit, or --split-stops to deliver first and come back"
            )


def _check_fleet(data: Data) -> None:
    units = data.deliveries.shape[1]
    if len(data.units) != units:
        raise InputError(f"units needs {units} names, one for each column of the demands")
    for kind in data.vehicle_types:
        if len(kind.capacity) != units:
            raise InputError(f"capacity needs a number for each of the {units} units of load")
        if kind.depot >= data.depot_count:
            raise InputError(
                f"vehicle type {kind.name!r} has depot {kind.depot}, and the depots run from 0 "
                f"to {data.depot_count - 1}"
            )
    counts = [kind.count for kind in data.vehicle_types]
    if data.fleet != "free" and (any if data.fleet == "exact" else all)(c is None for c in counts):
        named = data.vehicle_types[0].name
        raise InputError(
            f"fleet '{data.fleet}' needs a number of vehicles: "
            f"give {'each type a count' if named else '--vehicles K'}, or use --fleet free"
        )
    if data.fleet != "free" and all(count == 0 for count in counts):
        raise InputError("every vehicle type has a count of 0: give at least one vehicle")


def _check_geometry(data: Data) -> None:
    if data.matrix is not None:
        _check_arcs(data, "distance", data.matrix)
    if data.coordinates is None:
        return
    limits = (90, 180) if data.geographic else (MAX_NUMBER, MAX_NUMBER)
    axes = ("latitude", "longitude") if data.geographic else ("x", "y")
    for node, axis in np.argwhere(~(np.abs(data.coordinates) <= limits)):
        raise InputError(
            f"the {axes[axis]} of {data.label(node)!r} is {data.coordinates[node, axis]:g}: "
            f"it must be from {-limits[axis]:g} to {limits[axis]:g}"
        )


def _check_times(data: Data, times: Times) -> None:
    _check_range(data, "earliest time", times.earliest)
    _check_range(data, "latest time", times.latest, unlimited=True)
    _check_range(data, "service time", times.service)
    for node in np.flatnonzero(times.earliest > times.latest).tolist():
        raise InputError(f"the window of {data.label(node)!r} ends before it starts")
    for depot in (depot for depot in data.depots if times.service[depot]):
        raise InputError(
            f"the depot {data.label(depot)!r} has a service time: open its window later instead"
        )
    if times.durations is not None:
        _check_arcs(data, "travel time", times.durations)
        missing = np.isinf(times.durations) & (data.matrix is None or np.isfinite(data.matrix))
        for tail, head in np.argwhere(missing)[:1].tolist():
            raise InputError(
                f"the road from {data.label(tail)!r} to {data.label(head)!r} has a distance and "
                "no travel time: give one, or close the road in the distance matrix too"
            )
    elif times.speed is None and times.clock.style != "plain":
        raise InputError(
            "the instance has times, and nothing says how long driving takes: give --speed "
            f"({'km/h' if data.distance == 'haversine' else 'distance an hour'}) or --durations"
        )


def _check_range(data: Data, what: str, values: Floats, *, unlimited: bool = False) -> None:
    sound = (values >= 0) & ((values <= MAX_NUMBER) | (unlimited & (values == math.inf)))
    for place in np.argwhere(~sound)[:1].tolist():
        raise InputError(
            f"the {what} of {data.label(place[0])!r} is {values[*place]:g}: "
            f"it must be a number from 0 to {MAX_NUMBER:g}"
        )


def _check_arcs(data: Data, what: str, matrix: Floats) -> None:
    usable = (matrix >= 0) & ((matrix <= MAX_NUMBER) | (matrix == math.inf))
    if not usable.all():
        tail, head = divmod(int(usable.argmin()), len(matrix))
        raise InputError(
            f"the {what} from {data.label(tail)!r} to {data.label(head)!r} is "
            f"{matrix[tail, head]:g}: it must be from 0 to {MAX_NUMBER:g}, "
            "or inf for an arc that cannot be driven"
        )
