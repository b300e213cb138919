"""Splits each arc by the load on board, so that only whole loads can flow.

Where routes have few stops, capacity cuts leave a gap of several percent and this closes most of
it. The variables are those of the capacity-indexed formulations of vehicle routing.
"""

import math
from itertools import pairwise

import numpy as np

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.instance import Instance
from vrpb.core.packing import parts_exceeded
from vrpb.core.plan import Plan
from vrpb.models.bounds.linear_programme import Row

MAX_LEVELS = 60
LEAST_LOAD_KEPT = 0.85  # of the total load, as a share of the capacity, after rounding to levels
MIN_VIOLATION = 1e-3


class LoadLevels:
    """Rows over a variable for each arc, followed by `count` for the arcs' levels.

    An arc that is not kept has no level, which fixes it at 0.
    """

    def __init__(
        self, instance: Instance, tails: Ints, heads: Ints, kept: Bools, levels: int
    ) -> None:
        pickup, weight = instance.is_pickup, _in_levels(instance, levels)
        self.levels = levels
        self._change = np.where(pickup, weight, -weight)
        lowest, counts = _ranges(instance, tails, heads, levels)
        self._counts = counts = counts * kept
        self._arcs = np.repeat(np.arange(len(tails)), counts)
        self.count = len(self._arcs)
        self._variables = len(tails) + np.arange(self.count)
        self._tails, self._heads = tails[self._arcs], heads[self._arcs]
        self._level = np.arange(self.count) + (lowest + counts - np.cumsum(counts))[self._arcs]
        # A state is a node with the level at which a vehicle leaves it.
        self._leaves = self._level * len(pickup) + self._tails
        self._enters = (self._level + self._change[self._heads]) * len(pickup) + self._heads

    def balance_rows(self) -> list[Row]:
        """An arc is the sum of its levels, and what enters a customer's state leaves it."""
        own = self._variables
        by_arc = enumerate(np.split(own, np.cumsum(self._counts)[:-1]))
        states = np.union1d(self._leaves[self._tails != 0], self._enters[self._heads != 0])
        return [
            *(Row(parts, 0, 0, np.array([arc])) for arc, parts in by_arc),
            *(
                Row(own[self._enters == state], 0, 0, own[self._leaves == state])
                for state in states
            ),
        ]

    def onward_rows(self, values: Floats | None = None) -> list[Row]:
        """A vehicle never turns back to a customer: all such rows, or those that are violated."""
        own, rows = self._variables, []
        places = (self._tails != 0) & (self._heads != 0)
        for place in np.flatnonzero(places if values is None else places & (values[own] > 0)):
            following, back = self._leaves == self._enters[place], self._heads == self._tails[place]
            onward = own[following & ~back]
            if (following & back).any() and (
                values is None or values[own[place]] > values[onward].sum() + MIN_VIOLATION
            ):
                rows.append(Row(onward, 0, math.inf, own[[place]]))
        return rows

    def surcharges(self, of_all_variables: Floats) -> Floats:
        """What driving each arc adds to its own surcharge: it carries one of its levels."""
        least = np.full(len(self._counts), math.inf)
        np.minimum.at(least, self._arcs, of_all_variables[self._variables])
        return least

    def used_by(self, plan: Plan) -> list[bool]:
        """The values of the levels' variables in a valid plan."""
        used = set()
        for route in plan.routes:
            level = -sum(min(0, self._change[stop]) for stop in route)
            for tail, head in pairwise([0, *route, 0]):
                used.add((tail, head, level))
                level += self._change[head]
        return [key in used for key in zip(self._tails, self._heads, self._level, strict=True)]


def finest_levels(
    instance: Instance, tails: Ints, heads: Ints, kept: Bools, variables: int
) -> LoadLevels | None:
    """The most levels that so many variables allow; None where those say too little."""
    demands, capacity, _ = instance.loads
    for levels in range(min(capacity, MAX_LEVELS), 0, -1):
        if 0 < _ranges(instance, tails, heads, levels)[1][kept].sum() <= variables:
            rounded = int(_in_levels(instance, levels).sum()) * capacity
            telling = rounded > LEAST_LOAD_KEPT * int(demands.sum()) * levels
            return LoadLevels(instance, tails, heads, kept, levels) if telling else None
    return None


def _ranges(instance: Instance, tails: Ints, heads: Ints, levels: int) -> tuple[Ints, Ints]:
    """The lowest level that each arc can carry, and how many it can."""
    pickup, weight = instance.is_pickup, _in_levels(instance, levels)
    laden = pickup[tails] | ((heads != 0) & ~pickup[heads])
    lowest = laden * weight[np.where(pickup[tails], tails, heads)]
    return lowest, np.where(laden, levels + 1 - weight[tails] - weight[heads], 1).clip(0)


def _in_levels(instance: Instance, levels: int) -> Ints:
    """Loads against a capacity of `levels`; with the true capacity, the loads themselves."""
    demands, capacity, _ = instance.loads
    parts = (parts_exceeded(load, capacity, levels) for load in demands.tolist())
    return np.array([min(part, levels + 1) for part in parts])
