"""Bounds that come at once: nearest neighbours, the radial bound and an assignment."""

from collections.abc import Callable, Mapping
from typing import Any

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
from vrpb.models.scaling import LONG_SUM_ERROR, SUM_ERROR

ASSIGNMENT_NODES = 1_300
CHORD_NOISE = 1e-10  # kilometres
SAFETY = 1 - LONG_SUM_ERROR


def offer_simple_bounds(instance: Instance, run: Run) -> None:
    """The bounds that need no matrix beyond the instance's own."""
    if not instance.features:
        vehicles = route_range(instance)[0] * instance.vehicle_cost
        _offer(run, radial_bound(instance) + vehicles, "radial", lambda: _radial_hints(instance))
    free = {"visits": np.zeros(instance.customers)}
    _offer(run, neighbour_bound(instance), "nearest neighbours", lambda: free)


def offer_assignment_bound(network: Network, run: Run) -> None:
    """The cheapest choice of one successor for each customer and each start from the depot."""
    fewest, most = network.fleets[0]
    customers = network.instance.customers
    if customers + fewest > ASSIGNMENT_NODES:
        return
    nodes = np.concatenate([np.zeros(fewest, np.int64), np.arange(1, customers + 1)])
    costs = network.costs.copy()
    if most > fewest:  # further routes appear as a pass through the depot between two customers
        costs[1:, 1:] = np.minimum(costs[1:, 1:], costs[1:, :1] + costs[:1, 1:])
    # A dear arc in place of a missing one keeps the assignment solvable, and is a relaxation.
    table = np.minimum(costs[np.ix_(nodes, nodes)], network.ceiling)
    rows, heads = linear_sum_assignment(table)
    value = float(table[rows, heads].sum())
    _offer(run, value, "assignment", lambda: _assignment_hints(network, table, heads))


def _offer(run: Run, bound: float, source: str, hints: Callable[[], Mapping[str, Any]]) -> None:
    if np.isfinite(bound):
        if run.notes is not None:
            run.note(Note(SAFETY * bound, "arcs", hints()))
        run.offer_bound(SAFETY * bound, source)


def _radial_hints(instance: Instance) -> dict[str, Floats]:
    """No arc is shorter than what it adds to the round trip and takes off the way home."""
    lengths = round_trips(instance)[0]
    home = lengths / 2 if instance.matrix is None else _shortest_paths(instance.matrix.T)
    return {"visits": home[1:], "heights": lengths[1:]}


def _assignment_hints(network: Network, table: Floats, heads: Ints) -> dict[str, Any]:
    """SciPy does not tell the prices, so Bellman and Ford's algorithm finds them again."""
    instance, chosen = network.instance, table[np.arange(len(table)), heads]
    entering, changed = np.zeros(len(table)), np.ones(len(table), np.bool_)
    for _ in range(len(table)):
        rows = changed[heads]
        through = table[rows] + (entering[heads] - chosen)[rows, None]
        least = through.min(axis=0, initial=np.inf)
        changed = least < entering - SUM_ERROR * (np.abs(entering) + chosen.max())
        entering[changed] = least[changed]
    own, starts = slice(-instance.customers, None), network.costs[0, 1:].clip(max=network.ceiling)
    # The network has the vehicle's cost on links, and a proof has it on the way home.
    before_link = instance.vehicle_cost * ~instance.is_pickup[1:]
    return {
        "visits": (chosen - entering[heads])[own] - before_link,
        "depot": (starts - entering[own]).min() - instance.vehicle_cost,
    }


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
