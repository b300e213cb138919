"""Bounds that come at once: nearest neighbours, the radial bound and an assignment."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from vrpb.core.arrays import Floats, Ints
from vrpb.core.implications import route_range
from vrpb.core.instance import Instance
from vrpb.core.problem.distances import ROUNDINGS, points_in_space
from vrpb.core.runtime.notes import Note
from vrpb.core.runtime.run import Run
from vrpb.models.network import Network
from vrpb.models.scaling import LONG_SUM_ERROR

ASSIGNMENT_NODES = 1_300
CHORD_NOISE = 1e-10  # kilometres
SAFETY = 1 - LONG_SUM_ERROR


def offer_simple_bounds(instance: Instance, run: Run) -> None:
    """The bounds that need no matrix beyond the instance's own."""
    bounds = {"nearest neighbours": neighbour_bound(instance)}
    if run.notes is not None:  # with a proof, the spanning trees stand in for the radial bound
        if np.isfinite(value := SAFETY * bounds["nearest neighbours"]):
            run.note(Note(value, "arcs", {"visits": np.zeros(instance.customers)}))
    elif not instance.features:
        vehicles = route_range(instance)[0] * instance.vehicle_cost
        bounds = {"radial": radial_bound(instance) + vehicles, **bounds}
    for source, value in bounds.items():
        if np.isfinite(value):
            run.offer_bound(SAFETY * value, source)


def radial_bound(instance: Instance) -> float:
    """Routes that reach the customers beyond some radius each cross that radius twice."""
    lengths, slack = round_trips(instance)
    routes = further_routes(instance, lengths)
    return float(routes[routes > 0] @ lengths[routes > 0]) - slack


def further_routes(instance: Instance, radii: Floats) -> Ints:
    """By node: how many more routes the loads need once it is added, from the outside in."""
    demands, capacity, _ = instance.loads
    order = 1 + np.argsort(-radii[1:])
    beyond = [np.cumsum(demands[order] * (instance.is_pickup[order] == k)) for k in (False, True)]
    further = np.zeros(len(radii), np.int64)
    further[order] = np.diff(np.maximum(1, -(-np.maximum(*beyond) // max(capacity, 1))), prepend=0)
    return further


def round_trips(instance: Instance) -> tuple[Floats, float]:
    """The least length of a route through each node, and how much a whole plan may save on it."""
    if instance.matrix is not None:
        return _shortest_paths(instance.matrix) + _shortest_paths(instance.matrix.T), 0.0
    nodes = np.arange(instance.customers + 1)
    if instance.distance not in ROUNDINGS:
        return 2 * instance.distances(0, nodes), 0.0
    # Rounding breaks the triangle inequality, by what it can take off each arc driven.
    straight = instance.with_rules(distance="exact").distances(0, nodes)
    steps, offset = ROUNDINGS[instance.distance]
    return 2 * straight, (instance.customers + route_range(instance)[1]) * (1 - offset) / steps


def _shortest_paths(matrix: Floats) -> Floats:
    """Dijkstra's algorithm from node 0. SciPy's would copy the matrix and drop its zeros."""
    lengths: Floats = matrix[0].copy()
    waiting = np.ones(len(matrix), np.bool_)
    for _ in range(len(matrix)):
        nearest = np.flatnonzero(waiting)[lengths[waiting].argmin()]
        waiting[nearest] = False
        np.minimum(lengths, lengths[nearest] + matrix[nearest], out=lengths)
    return lengths


def neighbour_bound(instance: Instance) -> float:
    """Every customer that is served, and a depot once for each route, is entered from elsewhere."""
    nodes, kinds = np.arange(len(instance.ids)), instance.vehicle_types
    if instance.matrix is not None:
        cheapest = instance.matrix.min(axis=0, where=nodes[:, None] != nodes, initial=np.inf)
    else:
        assert instance.coordinates is not None
        points = points_in_space(instance.coordinates, instance.distance)
        lengths, nearest = map(np.asarray, KDTree(points).query(points, k=2))
        cheapest = instance.distances(nearest[:, 1], nodes)
        if instance.distance == "haversine":  # the chords, less their rounding errors
            cheapest = np.maximum(0.0, lengths[:, 1] - CHORD_NOISE)
    cheapest[np.isfinite(cheapest)] *= min(kind.distance_cost for kind in kinds)
    customers = np.minimum(cheapest, np.where(instance.optional, instance.skip_costs, np.inf))
    home = cheapest[list(instance.depots)].min() + min(kind.fixed_cost for kind in kinds)
    routes = route_range(instance)[0]
    return float(customers[1 : instance.customers + 1].sum() + (routes and routes * home))


def assignment_bound(network: Network) -> float:
    """The cheapest choice of one successor for each customer and each start from the depot."""
    fewest, most = network.fleets[0]
    customers = network.instance.customers
    if customers + fewest > ASSIGNMENT_NODES:
        return 0.0
    nodes = np.concatenate([np.zeros(fewest, np.int64), np.arange(1, customers + 1)])
    costs = network.costs.copy()
    if most > fewest:  # further routes appear as a pass through the depot between two customers
        costs[1:, 1:] = np.minimum(costs[1:, 1:], costs[1:, :1] + costs[:1, 1:])
    # A dear arc in place of a missing one keeps the assignment solvable, and is a relaxation.
    table = np.minimum(costs[np.ix_(nodes, nodes)], network.ceiling)
    return SAFETY * float(table[linear_sum_assignment(table)].sum())
