"""Loads on a scale small enough for dynamic programming."""

import math
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Ints


class Loads(NamedTuple):
    weight: Ints  # by customer
    capacity: int


def relaxed_loads(true: Loads, levels: int, full: int) -> Loads:
    """Positive weights, about `levels` for `full`, and a capacity that holds all that fits."""
    demand, room = true
    weight = np.maximum(1, demand // max(1, -(-full // levels)))
    # No set that fits weighs more than the best fractional knapsack.
    order = np.argsort(demand / weight)
    whole = int(np.searchsorted(np.cumsum(demand[order]), room, side="right"))
    capacity = int(weight[order[:whole]].sum())
    if whole < len(order):
        room -= int(demand[order[:whole]].sum())
        capacity += int(weight[order[whole]]) * room // int(demand[order[whole]])
    return Loads(weight, capacity)


def rounded_loads(true: Loads, levels: int, full: int) -> Loads:
    """Positive weights, about `levels` for `full`, and a capacity that resemble the true ones."""
    if full <= levels:
        return relaxed_loads(true, levels, full)
    demand, room = true
    weight = np.maximum(1, np.rint(demand * (levels / full))).astype(np.int64)
    stretch = weight.sum() / demand.sum()
    return Loads(weight, max(int(weight[demand <= room].max(initial=0)), math.ceil(room * stretch)))
