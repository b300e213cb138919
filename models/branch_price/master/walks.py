"""Columns of the master, each a row of nodes in driving order, filled up with -1.

A path of deliveries begins with the depot, a path of pickups ends with it, and a link is one arc.
A whole route begins with its side's start, and ends with node 0.
Tables that are indexed by walks have one spare entry at the end, which the -1 selects.
"""

import numpy as np
from numpy.typing import NDArray

from vrpb.core.arrays import Floats, Ints
from vrpb.core.feasibility import is_valid
from vrpb.core.plan import Plan
from vrpb.models.driven_arcs import plan_along
from vrpb.models.network import Network, Side

Walks = NDArray[np.int16]
FILLER = -1
NO_WALKS: Walks = np.zeros((0, 2), np.int16)


def stacked(*parts: Walks) -> Walks:
    width = max(part.shape[1] for part in parts)
    walks = np.full((sum(map(len, parts)), width), FILLER, np.int16)
    row = 0
    for part in parts:
        walks[row : row + len(part), : part.shape[1]] = part
        row += len(part)
    return walks


def packed(rows: NDArray[np.int16], filler: int) -> NDArray[np.int16]:
    """The rows with their filler moved to the end, and no wider than needed."""
    empty = rows == filler
    width = max(2, int((~empty).sum(axis=1).max(initial=0)))
    return np.take_along_axis(rows, np.argsort(empty, axis=1, kind="stable")[:, :width], axis=1)


def of_paths(side: Side, paths: NDArray[np.int16]) -> Walks:
    """From a side's outward paths, which 0 fills."""
    stops = np.where(paths > 0, side.nodes[paths], FILLER)
    ends = [np.zeros(len(paths))] * (side.own_costs is not None)
    walks = np.column_stack([np.full(len(paths), side.nodes[0]), stops, *ends]).astype(np.int16)
    return packed(walks[:, ::-1] if side.pickups else walks, FILLER)


def of_links(network: Network, lasts: Ints, firsts: Ints) -> Walks:
    """From the links' ends in each side's own numbers."""
    deliveries, pickups = network.sides
    return np.column_stack([deliveries.nodes[lasts], pickups.nodes[firsts]]).astype(np.int16)


def of_plan(network: Network, plan: Plan) -> Walks:
    pieces = []
    if network.whole:
        starts = {side.vehicle_type: side.nodes[0] for side in network.sides}
        pieces = [[starts[k], *r, 0] for k, r in zip(plan.type_numbers, plan.routes, strict=True)]
        pieces += [[starts[None], stop, 0] for stop in network.instance.skipped(plan)]
    for route in () if network.whole else plan.routes:
        turn = 1 + sum(not network.instance.is_pickup[stop] for stop in route)
        ring = [0, *route, 0]
        pieces += [ring[:turn], ring[turn - 1 : turn + 1], ring[turn:]]
    return stacked(*(np.array([piece], np.int16) for piece in pieces if len(piece) > 1))


def totals(walks: Walks, matrix: Floats) -> Floats:
    """The sum of the matrix over each walk's arcs."""
    tails, heads = walks[:, :-1], walks[:, 1:]
    sums: Floats = matrix[tails, heads].sum(axis=1, where=heads != FILLER)
    return sums


def costs(network: Network, walks: Walks) -> Floats:
    if not network.whole:
        return totals(walks, network.costs)
    sums = np.zeros(len(walks))
    for side in network.sides:
        assert side.own_costs is not None
        own = walks[:, 0] == side.nodes[0]
        sums[own] = totals(np.where(walks[own] == side.nodes[0], 0, walks[own]), side.own_costs)
    return sums


def arc_flow(walks: Walks, values: Floats, nodes: int) -> Floats:
    """The matrix of arc values that the columns' values add up to."""
    rows, positions = np.nonzero((walks[:, 1:] != FILLER) & (values[:, None] > 0))
    flow = np.zeros((nodes, nodes))
    np.add.at(flow, (walks[rows, positions], walks[rows, positions + 1]), values[rows])
    return flow


def plan_of(network: Network, flow: Floats) -> Plan | None:
    """The plan that the rounded flow describes, if that is a valid one."""
    driven, instance = np.rint(flow), network.instance
    customers = slice(1, instance.customers + 1)
    if (driven[customers].sum(axis=1) != 1).any() or (driven[:, customers].sum(axis=0) != 1).any():
        return None
    arcs = np.argwhere(driven).tolist()
    plan = plan_along((0 if tail > instance.customers else tail, head) for tail, head in arcs)
    if network.whole:
        kinds = {side.nodes[0]: side.vehicle_type for side in network.sides}
        routes = {r: kind for r in plan.routes if (kind := kinds[int(driven[:, r[0]].argmax())])}
        plan = Plan(routes, types=routes.values() if len(instance.vehicle_types) > 1 else None)
    return plan if is_valid(instance, plan) else None
