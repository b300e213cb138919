"""An instance in the form that the search kernels read."""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from vrpb.core.arrays import Floats, Ints
from vrpb.core.implications import route_range
from vrpb.core.instance import Instance
from vrpb.core.problem.distances import EARTH_RADIUS_KM, points_in_space
from vrpb.core.runtime.compiled import inlined

Records = NDArray[Any]
DELIVERY, PICKUP = 0, 1
MATRIX, STRAIGHT, ROUNDED, CUT_TO_TENTHS, GREAT_CIRCLE = range(5)
METRICS = {"exact": STRAIGHT, "round": ROUNDED, "dimacs": CUT_TO_TENTHS, "haversine": GREAT_CIRCLE}
MATRIX_NODES = 2_000  # beyond this, computing a distance is faster than fetching it


class Geometry(Protocol):
    """Where distances come from. Read them through `distance`."""

    @property
    def metric(self) -> int: ...

    @property
    def matrix(self) -> Floats:
        """Empty unless the metric is MATRIX."""

    @property
    def points(self) -> Floats:
        """Otherwise x, y and z of each node; a point on the globe for GREAT_CIRCLE."""


class Problem(NamedTuple):
    """The classic problem. Node 0 is the depot."""

    metric: int  # these three as in `Geometry`
    matrix: Floats  # `closed_road` stands in for inf
    points: Floats
    demand: Ints
    kind: Ints  # DELIVERY or PICKUP
    capacity: int
    min_routes: int
    max_routes: int
    vehicle_cost: float
    allow_pickup_only: bool
    symmetric: bool
    closed_road: float  # more than any plan costs that keeps to open roads; inf if all are open


def geometry_of(instance: Instance) -> tuple[int, Floats, Floats]:
    """The metric, the matrix and the points, in new arrays."""
    if instance.matrix is not None or len(instance.ids) <= MATRIX_NODES:
        return MATRIX, instance.distance_matrix(), np.zeros((0, 3))
    assert instance.coordinates is not None
    points = points_in_space(instance.coordinates, instance.distance)
    return METRICS[instance.distance], np.zeros((0, 0)), points


def build_problem(instance: Instance) -> Problem:
    metric, matrix, points = geometry_of(instance)
    closed, closed_road = np.isinf(matrix), math.inf
    if closed.any():
        matrix[closed] = 0.0
        longest_exits = matrix.max(axis=1)
        openings = len(matrix) * (longest_exits[0] + instance.vehicle_cost)
        matrix[closed] = closed_road = float(longest_exits.sum() + openings + 1)
    fewest, most = route_range(instance)
    return Problem(
        metric=metric,
        matrix=matrix,
        points=points,
        demand=instance.loads.demands.copy(),
        kind=instance.is_pickup.astype(np.int64),
        capacity=min(instance.loads.capacity, max(1, int(instance.loads.demands.sum()))),
        min_routes=fewest,
        max_routes=most,
        vehicle_cost=instance.vehicle_cost,
        allow_pickup_only=instance.allow_pickup_only,
        symmetric=bool(np.array_equal(matrix, matrix.T)),
        closed_road=closed_road,
    )


@inlined
def distance(problem: Geometry, tail: int, head: int) -> float:
    if problem.metric == MATRIX:
        length: float = problem.matrix[np.uint64(tail), np.uint64(head)]
        return length
    points = problem.points
    dx = points[tail, 0] - points[head, 0]
    dy = points[tail, 1] - points[head, 1]
    dz = points[tail, 2] - points[head, 2]
    length = math.sqrt(dx * dx + dy * dy + dz * dz)
    if problem.metric == ROUNDED:
        length = np.floor(length + 0.5)
    elif problem.metric == CUT_TO_TENTHS:
        length = np.floor(10 * length) / 10
    elif problem.metric == GREAT_CIRCLE:
        length = 2 * EARTH_RADIUS_KM * math.asin(min(1.0, length / (2 * EARTH_RADIUS_KM)))
    return length
