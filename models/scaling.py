"""The scale at which a solver sees costs, and the margin that makes each bound sound.

A solver's tolerances are absolute, so costs are multiplied by a power of two that follows the size
of a good plan. No single arc sets it: a cost far above that size is lowered, which keeps every
bound valid.
"""

import math
import sys
from typing import TypeVar

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.runtime.run import Run

Costs = TypeVar("Costs", float, Floats)

# What rounding can add to a bound that is computed here, relative to the terms that it is made of.
SUM_ERROR = 1e-13
LONG_SUM_ERROR = 1e-10  # for thousands of terms, added in any order

USUAL_BITS, MOST_BITS = 18, 26  # of a good plan's scaled cost
HEADROOM = 4  # a good plan is taken to cost so many times a bound or an estimate
LP_REACH = 2.0**30  # the dearest coefficient, in good plans
MIP_REACH = 2.0**6

# What a MIP solver's bound can be too high by, in scaled costs. A reduced cost that is wrong within
# the solver's tolerance of 1e-7 counts for the whole range of its variable.
MIP_MARGIN = 1e-3
MARGIN_BY_RANGE = 1e-6
MARGIN_BY_SIZE = 1e-12
WIDEST_RANGE = 2.0**16
MARGINS_IN_SLACK = 4  # should fit between a plan's cost and the bound that proves it


def plan_size(run: Run, bound: float = 0.0) -> float:
    """About what a good plan costs, given a bound beside the run's."""
    precision = run.precision
    estimate = max(bound, run.bound, precision.fleet_cost + precision.driving)
    return min(run.cost, HEADROOM * estimate) or estimate


class LpScale:
    """For an LP of which only the duals are used, as prices that prove a bound by themselves."""

    def __init__(self, size: float) -> None:
        self.factor = _factor(size, USUAL_BITS)
        self._dearest = LP_REACH * size

    def costs(self, costs: Floats) -> Floats:
        return np.minimum(costs, self._dearest) * self.factor


class Scale:
    """For a MIP whose bound is the solver's word. `widest` is the largest range of a variable."""

    def __init__(self, run: Run, bound: float = 0.0, widest: float = WIDEST_RANGE) -> None:
        size = plan_size(run, bound)
        self._margin = MIP_MARGIN + MARGIN_BY_RANGE * widest
        self._dearest = min(2 * run.cost, MIP_REACH * size)
        self.factor, finest = _factor(size, USUAL_BITS), _factor(size, MOST_BITS)
        slack = max(size - run.precision.cutoff(size), 0.0)
        while self.factor < finest and slack * self.factor < MARGINS_IN_SLACK * self._margin:
            self.factor *= 2

    def costs(self, costs: Costs) -> Costs:
        """A coefficient of the objective, or an array of them, as the solver gets it."""
        if isinstance(costs, np.ndarray):
            return np.minimum(costs, self._dearest) * self.factor
        return min(costs, self._dearest) * self.factor

    def bound(self, scaled: float) -> float:
        """What the solver's bound proves."""
        return (scaled * (1 - MARGIN_BY_SIZE) - self._margin) / self.factor

    def enough(self, bound: float) -> float:
        """A solver's bound that proves this one."""
        return (bound * self.factor + self._margin) * (1 + 2 * MARGIN_BY_SIZE)


def _factor(size: float, bits: int) -> float:
    return 2.0 ** min(bits - math.frexp(size)[1], sys.float_info.max_exp - 1)
