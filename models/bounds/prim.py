"""Cheapest spanning trees and links over all arcs, in memory that is linear in the nodes."""

import math
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined, kernel

X, Y, Z, HEIGHT, PENALTY = range(5)  # the rows of `Nodes.values`


class Metric(NamedTuple):
    matrix: Floats  # empty where distances are straight lines between the nodes' points
    steps: float  # with `offset`, how they are rounded, as in ROUNDINGS; 0 where they are not
    offset: float


class Nodes(NamedTuple):
    """An arc's net cost is its length and both ends' penalties, less the change in height."""

    numbers: Ints
    values: Floats  # a column for each node


@inlined
def _net_costs(
    metric: Metric, tail: int, own: Floats, heads: Nodes, count: int, both_ways: bool, costs: Floats
) -> None:
    """From the node `tail`, whose values are `own`, to the first `count` of `heads`."""
    x, y, z, height, penalty = own[X], own[Y], own[Z], own[HEIGHT], own[PENALTY]
    values = heads.values
    if metric.matrix.size:
        for place in range(count):
            head = heads.numbers[place]
            there = metric.matrix[tail, head]
            costs[place] = min(there, metric.matrix[head, tail]) if both_ways else there
    else:
        for place in range(count):
            dx, dy, dz = values[X, place] - x, values[Y, place] - y, values[Z, place] - z
            straight = math.sqrt(dx * dx + dy * dy + dz * dz)
            rounded = np.floor(metric.steps * straight + metric.offset) / metric.steps
            costs[place] = rounded if metric.steps else straight
    for place in range(count):
        costs[place] += penalty + values[PENALTY, place] - abs(values[HEIGHT, place] - height)


@kernel
def span(metric: Metric, nodes: Nodes, parents: Ints, keys: Floats, costs: Floats) -> None:
    """Prim's algorithm from the last node, taking each arc in its cheaper direction.

    It reorders `nodes`. Each but the last then has its parent's number in `parents`, and that
    arc's net cost in `keys`, which must start as inf. `costs` is for scratch.
    """
    numbers, values = nodes
    for waiting in range(len(numbers) - 1, 0, -1):
        newest = numbers[waiting]
        _net_costs(metric, newest, values[:, waiting], nodes, waiting, True, costs)
        for place in range(waiting):
            cheaper = costs[place] < keys[place]
            parents[place] = newest if cheaper else parents[place]
            keys[place] = costs[place] if cheaper else keys[place]
        pick, last = _cheapest(keys, waiting), waiting - 1
        numbers[pick], numbers[last] = numbers[last], numbers[pick]
        parents[pick], parents[last] = parents[last], parents[pick]
        keys[pick], keys[last] = keys[last], keys[pick]
        for row in range(len(values)):
            values[row, pick], values[row, last] = values[row, last], values[row, pick]


@kernel
def link(
    metric: Metric, tails: Nodes, heads: Nodes, partners: Ints, keys: Floats, costs: Floats
) -> None:
    """Each tail's cheapest head and that arc's net cost. The last of both is the depot."""
    for place in range(len(tails.numbers)):
        tail = tails.numbers[place]
        count = len(heads.numbers) - (tail == 0)
        if count:
            _net_costs(metric, tail, tails.values[:, place], heads, count, False, costs)
            pick = _cheapest(costs, count)
            partners[place], keys[place] = heads.numbers[pick], costs[pick]


@inlined
def _cheapest(costs: Floats, count: int) -> int:
    pick, least = 0, math.inf
    for place in range(count):
        if costs[place] < least:
            pick, least = place, costs[place]
    return pick
