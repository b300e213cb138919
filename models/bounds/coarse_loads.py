"""Loads on a scale small enough for dynamic programming."""

import math

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.models.network import Side

Loads = tuple[Ints, int]  # the weight of each node, and the capacity


def relaxed_loads(side: Side, levels: int, full: int) -> Loads:
    """Positive weights, about `levels` for `full`, and a capacity that holds all that fits."""
    unit = max(1, -(-full // levels))
    weight = np.maximum(1, side.demand // unit)
    weight[0] = 0
    # No set that fits weighs more than the best fractional knapsack.
    demand, gain = side.demand[1:], weight[1:]
    order = np.argsort(demand / gain)
    filled = np.cumsum(demand[order])
    whole = int(np.searchsorted(filled, side.capacity, side="right"))
    capacity = int(gain[order[:whole]].sum())
    if whole < len(order):
        room = side.capacity - int(demand[order[:whole]].sum())
        capacity += int(gain[order[whole]]) * room // int(demand[order[whole]])
    return weight, capacity


def rounded_loads(side: Side, levels: int, full: int) -> Loads:
    """Positive weights, about `levels` for `full`, and a capacity that resemble the true ones."""
    if full <= levels:
        return relaxed_loads(side, levels, full)
    weight = np.maximum(1, np.rint(side.demand * (levels / full))).astype(np.int64)
    weight[0] = 0
    stretch = weight.sum() / side.demand.sum()
    return weight, max(
        int(weight[side.demand <= side.capacity].max()), math.ceil(side.capacity * stretch)
    )
