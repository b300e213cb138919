"""An instance of the family in the form that the kernels read."""

import math
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.implications import route_range, type_ranges
from vrpb.core.instance import Instance
from vrpb.core.problem.features import TIMED, Feature
from vrpb.core.problem.times import ROUNDING
from vrpb.core.runtime.compiled import inlined
from vrpb.heuristic.ils.family.summaries import LOAD, STRETCH
from vrpb.heuristic.problem import MATRIX, Records, geometry_of
from vrpb.heuristic.problem import distance as any_distance

GRACE = 0.73  # of a tolerance, added to each limit: well within what may be posted

STOP = np.dtype(
    [
        ("visit", STRETCH),
        ("skip_cost", np.float64),  # inf where it must be served
        ("phase", np.int64),  # it never falls along a route: 1 for a pickup under deliveries-first
        ("bulk", np.float64),  # its quantities, in mean quantities
        ("remoteness", np.float64),  # the distance from the nearest depot
    ],
    align=True,
)
VEHICLE = np.dtype(
    [
        ("shift", STRETCH),  # the visit to the depot, at either end of a route
        ("depot", np.int64),
        ("base", np.int64),  # the same for types with the same depot and shift
        ("count", np.int64),
        ("fixed_cost", np.float64),
        ("distance_cost", np.float64),
        ("max_duration", np.float64),
        ("max_distance", np.float64),  # always less than a closed road
    ],
    align=True,
)


class Build(NamedTuple):
    """What a kernel is compiled for. Each is a tuple that is empty for "no".

    A tuple's length is part of its type, so the compiler drops the code that is not needed.
    """

    timed: tuple[bool, ...]
    several_units: tuple[bool, ...]
    computed_distances: tuple[bool, ...]


class Steps(NamedTuple):
    """Added to any excess above 0, so that the slightest one is worth mending."""

    load: float = 0.0
    time: float = 0.0
    length: float = 0.0


class Problem(NamedTuple):
    """A *place* is a node of the instance, and a *kind* is a vehicle type, from 0."""

    metric: int  # these three as in `Geometry`
    matrix: Floats
    points: Floats
    durations: Floats  # empty where travel takes `pace` for each unit of distance
    pace: float
    build: Build
    steps: Steps
    customers: int
    stops: Records  # by place
    quantities: Records  # [place, unit]
    weights: Floats  # by unit: 1 / the mean quantity
    vehicles: Records  # by kind
    capacities: Ints  # [kind, unit]
    max_routes: int
    exact_fleet: bool
    mixed: bool
    allow_pickup_only: bool
    shared_bases: bool  # whether a route can change its type and keep its depot and shift


@inlined
def is_timed(problem: Problem) -> bool:
    return len(problem.build.timed) > 0


@inlined
def units(problem: Problem) -> int:
    return len(problem.weights) if len(problem.build.several_units) else 1


@inlined
def distance(problem: Problem, tail: int, head: int) -> float:
    if len(problem.build.computed_distances):
        return any_distance(problem, tail, head)
    length: float = problem.matrix[np.uint64(tail), np.uint64(head)]
    return length


@inlined
def travel_time(problem: Problem, tail: int, head: int, leg: float) -> float:
    if is_timed(problem) and len(problem.durations):
        trip: float = problem.durations[np.uint64(tail), np.uint64(head)]
        return trip
    return leg * problem.pace


def build_problem(instance: Instance) -> Problem:
    metric, matrix, points = geometry_of(instance)
    closed, longest_route = np.isinf(matrix), math.inf
    if closed.any():
        matrix[closed] = 0.0
        longest_route = 2 * float(matrix.max(axis=1).sum()) or 1.0
        matrix[closed] = 2 * longest_route
    timed, durations = bool(instance.features & TIMED), np.zeros((0, 0))
    if timed and instance.times is not None and instance.times.durations is not None:
        durations = np.nan_to_num(instance.times.durations, posinf=0.0)

    deliveries, pickups, capacities, _ = instance.cargo
    quantities = np.zeros(deliveries.shape, LOAD)
    quantities["delivery"], quantities["pickup"] = deliveries, pickups
    quantities["peak"] = np.maximum(deliveries, pickups)
    weights = 1 / np.maximum(1.0, quantities["peak"].sum(axis=0) / instance.customers)
    vehicles = _vehicles(instance, longest_route)
    return Problem(
        metric=metric,
        matrix=matrix,
        points=points,
        durations=durations,
        pace=float(instance.pace),
        build=Build(*((True,) * bool(on) for on in (timed, len(weights) > 1, metric != MATRIX))),
        steps=Steps(),
        customers=instance.customers,
        stops=_stops(instance, quantities["peak"] @ weights),
        quantities=quantities,
        weights=weights,
        vehicles=vehicles,
        capacities=capacities.copy(),
        max_routes=route_range(instance)[1],
        exact_fleet=instance.fleet == "exact",
        mixed=Feature.MIXED in instance.features,
        allow_pickup_only=bool(instance.may_start_with_pickup),
        shared_bases=len(set(vehicles["base"])) < len(vehicles),
    )


def _stops(instance: Instance, bulk: Floats) -> Records:
    stops, places = np.zeros(len(bulk), STOP), np.arange(len(bulk))
    visits = stops["visit"]
    if (times := instance.times) is not None:
        visits["duration"], visits["earliest"] = times.service, times.earliest
        visits["latest"] = times.latest + GRACE * instance.time_tolerance
    stops["skip_cost"] = np.where(instance.optional, instance.skip_costs, math.inf)
    stops["phase"] = instance.is_pickup & (Feature.MIXED not in instance.features)
    stops["bulk"] = bulk
    stops["remoteness"] = instance.distances(np.array(instance.depots)[:, None], places).min(axis=0)
    return stops


def _vehicles(instance: Instance, longest_route: float) -> Records:
    grace = GRACE * instance.time_tolerance
    bases: dict[tuple[float, ...], int] = {}
    rows = []
    for kind, (_, most) in zip(instance.vehicle_types, type_ranges(instance), strict=True):
        start, end = instance.shift(kind)
        rows.append(
            (
                (0.0, 0.0, 0.0, start, end + grace),
                instance.depots[kind.depot],
                bases.setdefault((kind.depot, start, end), len(bases)),
                most if start <= end + grace else 0,
                kind.fixed_cost,
                kind.distance_cost,
                kind.max_duration + grace,
                min(longest_route, kind.max_distance * (1 + GRACE * ROUNDING)),
            )
        )
    return np.array(rows, VEHICLE)
