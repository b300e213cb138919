"""The problem numbered anew, so that near customers are near in memory too."""

from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.instance import Instance
from vrpb.heuristic.ils.neighbours import Neighbours
from vrpb.heuristic.problem import DELIVERY, MATRIX, Problem

ORDER_WEIGHTS = 4, 3, 5, 1  # random, heaviest first, farthest first, nearest first


class Layout(NamedTuple):
    """The tables of neighbours are by [node, rank], nearest first, and 0 ends a row."""

    problem: Problem
    old: Ints  # the instance's number of each node
    new: Ints  # and the other way round
    alike: Ints  # customers of the node's own kind
    mixed: Ints  # of either kind
    openers: Ints  # deliveries
    spans: Floats  # twice the distance to the first of `alike`, in the shorter direction
    inbound: Floats  # the matrix transposed, so that an insertion reads rows only
    alone: Floats  # the cost of a route to the node alone
    orders: Ints  # [order, node]: ranks to sort by, each order as often as it is to be drawn


def lay_out(instance: Instance, problem: Problem, neighbours: Neighbours, width: int) -> Layout:
    """`openers` and `spans` get `width` ranks."""
    nodes = np.arange(len(problem.demand))
    alike = neighbours.by_kind[problem.kind, nodes]
    old = _depth_first(alike[:, :width])
    new = np.argsort(old)
    tails, heads = old[:, None], alike[old, :width]
    spans = 2 * np.minimum(instance.distances(tails, heads), instance.distances(heads, tails))
    if problem.metric == MATRIX:
        problem = problem._replace(matrix=problem.matrix[tails, old])
    else:
        problem = problem._replace(points=problem.points[old])
    trips = np.minimum(instance.distances(0, old) + instance.distances(old, 0), problem.closed_road)
    keys = (0 * old, -problem.demand[old], -trips, trips)
    ranks = [np.unique(key, return_inverse=True)[1] for key in keys]
    return Layout(
        problem._replace(demand=problem.demand[old], kind=problem.kind[old]),
        old,
        new,
        alike=new[alike[old]],
        mixed=new[neighbours.mixed[old]],
        openers=new[neighbours.by_kind[DELIVERY, old, :width]],
        spans=np.minimum(spans, 2 * problem.closed_road),
        inbound=problem.matrix if problem.symmetric else problem.matrix.T.copy(),
        alone=trips + problem.vehicle_cost,
        orders=np.repeat(ranks, ORDER_WEIGHTS, axis=0),
    )


def _depth_first(neighbours: Ints) -> Ints:
    """The depot, then all customers, each if possible the nearest one left to the one before."""
    farthest_first = neighbours[:, ::-1].tolist()
    order: dict[int, None] = {}
    waiting = list(reversed(range(len(neighbours))))
    while waiting:
        if (node := waiting.pop()) not in order:
            order[node] = None
            waiting += farthest_first[node]
    return np.array(list(order))
