"""How close a bound must come to a cost, and what it may be rounded up to."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from vrpb.core import gap
from vrpb.core.arrays import Floats
from vrpb.core.implications import route_range, type_ranges
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.distances import ROUNDINGS

DECIMALS = 3  # the most that a cost step has
WHOLE_STEPS = 2.0**53  # a float counts so many steps that are whole numbers,
DECIMAL_STEPS = 2.0**40  # and so many others, with room for the rounding of sums
LAST_DIGITS = 8  # units in the last place by which two sums of the same numbers may differ
SAMPLE = 64  # customers whose arcs show what is typical
ORDINARY = 50  # typical arcs for each customer; what a plan costs beyond that is no driving


class Precision:
    """The costs of one instance: their step, their usual size, and the tolerance that follows."""

    def __init__(self, instance: Instance, original: "Precision | None" = None) -> None:
        """`original` is of the instance that this one stands in for."""
        self._instance, self._original = instance, original

    @cached_property
    def step(self) -> Fraction:
        """Every plan costs a multiple of this; 0 where no such number is known."""
        instance = self._instance
        fixed = [kind.fixed_cost for kind in instance.vehicle_types]
        prices = _step_of(np.append(fixed, instance.skip_costs[instance.optional]))
        rates = _step_of(np.array([kind.distance_cost for kind in instance.vehicle_types]))
        lengths = _distance_step(instance)
        if prices is None or rates is None or lengths is None:
            return Fraction(0)
        return common_divisor(prices, rates * lengths) or Fraction(1)

    @cached_property
    def fleet_cost(self) -> float:
        """What every plan pays for vehicles."""
        instance = self._instance
        prices = [kind.fixed_cost for kind in instance.vehicle_types]
        due = [fewest for fewest, _ in type_ranges(instance)]
        return float(np.dot(due, prices)) + (route_range(instance)[0] - sum(due)) * min(prices)

    @cached_property
    def driving(self) -> float:
        """A typical arc for each customer. Placeholders, and what all arcs share, do not count."""
        instance = self._instance
        nodes = np.arange(len(instance.ids))
        sample = nodes[1 :: 1 + len(nodes) // SAMPLE, None]
        arcs = np.vstack([instance.distances(nodes, sample), instance.distances(sample, nodes)])
        arcs[np.tile(nodes == sample, (2, 1)) | np.isinf(arcs)] = math.nan
        arcs.sort(axis=1)
        nearest = arcs.min(axis=1, where=arcs > 0, initial=math.inf)
        gaps = np.diff(arcs, axis=1)  # between arcs at one customer; they add up to a long arc
        gaps = gaps[gaps > LAST_DIGITS * np.spacing(arcs[:, 1:])]
        length = min(_typical(nearest), len(nodes) * _typical(gaps))
        rates = [kind.distance_cost for kind in instance.vehicle_types if kind.distance_cost]
        typical = length * min(rates, default=math.inf)
        if typical == math.inf:  # driving is free, and plans differ by their prices
            fixed = [kind.fixed_cost for kind in instance.vehicle_types]
            typical = _typical(np.append(fixed, instance.skip_costs[instance.optional]))
        return len(nodes) * typical if typical < math.inf else 1.0

    def tolerance(self, cost: float) -> float:
        """By how much a plan of this cost may miss the optimum, and be called optimal."""
        if self._whole:
            return 0.0
        stake = min(max(0.0, cost - self.fleet_cost), ORDINARY * self.driving)
        tolerance = min(gap.TOLERANCE * stake, self._half_step)
        return max(tolerance, noise(cost) if self._counts(cost) else 0.0)

    def proves(self, bound: float, cost: float) -> bool:
        return bound >= cost - self.tolerance(cost)

    def exceeds(self, bound: float, cost: float) -> bool:
        """Whether the bound lies above the cost by more than the tolerance and rounding."""
        exact = self._whole and self._counts(cost)
        return bound > cost + (0.0 if exact else self.tolerance(cost) + noise(cost))

    def sharpened(self, bound: float) -> float:
        """The bound after what costs imply: they are never negative, and may come in steps."""
        if bound <= 0:
            return 0.0
        if not self._counts(bound):
            return bound
        return float(int(gap.rounded_up(float(Fraction(bound) / self.step))) * self.step)

    def cutoff(self, cost: float) -> float:
        """A bound that proves this cost, and is well below it where that is possible."""
        cutoff = cost - self.tolerance(cost) / 2
        if self._counts(cost):
            step = float(self.step)
            above_next = cost - step + min(0.6 * step, 1e-3 * step + 10 * gap.TOLERANCE * cost)
            if self.proves(self.sharpened(above_next), cost):
                return min(cutoff, above_next)
        return cutoff

    def saving(self, old: Plan, new: Plan) -> float:
        """How much less the new plan costs, even where a float cannot tell their costs apart."""
        return math.fsum([*self._terms(old), *(-term for term in self._terms(new))])

    def blurs(self, cost: float, other: float) -> bool:
        """Whether rounding can hide a difference that matters between plans of these costs."""
        blur = noise(cost)
        return abs(cost - other) <= blur and blur > max(self.tolerance(cost), float(self.step) / 2)

    def _counts(self, cost: float) -> bool:
        """Whether costs of this size are known to the step."""
        return cost < (WHOLE_STEPS if self._whole else float(self.step) * DECIMAL_STEPS)

    @cached_property
    def _half_step(self) -> float:
        own = float(self.step) / 2 or math.inf
        return own if self._original is None else min(own, self._original._half_step)

    @cached_property
    def _whole(self) -> bool:
        return self.step >= 1 and self._instance.has_integer_costs

    def _terms(self, plan: Plan) -> list[float]:
        instance = self._instance
        terms: list[float] = instance.skip_costs[instance.skipped(plan)].tolist()
        for kind, route in zip(instance.types_of(plan), plan.routes, strict=True):
            if route:
                lengths = instance.distances(*Plan([route]).arcs(instance.depots[kind.depot]))
                terms += [kind.fixed_cost, *(kind.distance_cost * lengths).tolist()]
        return terms


def common_divisor(*numbers: Fraction) -> Fraction:
    """The greatest number of which all are whole multiples."""
    return Fraction(
        math.gcd(*(number.numerator for number in numbers)),
        math.lcm(*(number.denominator for number in numbers)),
    )


def noise(cost: float) -> float:
    """What rounding can make of a sum of this size."""
    return LAST_DIGITS * math.ulp(cost)


def _typical(values: Floats) -> float:
    """The lower quartile of the different positive values; inf where there are none."""
    distinct = np.unique(values[(values > 0) & np.isfinite(values)])
    return float(distinct[(len(distinct) - 1) // 4]) if len(distinct) else math.inf


def _distance_step(instance: Instance) -> Fraction | None:
    if instance.distance in ROUNDINGS:
        return 1 / Fraction(ROUNDINGS[instance.distance][0])
    nodes, step = np.arange(len(instance.ids)), Fraction(0)
    for node in nodes:
        own = _step_of(instance.distances(node, nodes))
        if own is None:
            return None
        step = common_divisor(step, own)
    return step


def _step_of(values: Floats) -> Fraction | None:
    """The greatest decimal that divides the finite values; None where they have too many digits."""
    values = values[np.isfinite(values)]
    for scale in (10**decimals for decimals in range(DECIMALS + 1)):
        steps = np.rint(values * scale)
        coarse = steps >= WHOLE_STEPS  # beyond every cost that is counted in steps
        if (coarse | (steps / scale == values)).all():
            return Fraction(
                1 if coarse.any() else int(np.gcd.reduce(steps.astype(np.int64))), scale
            )
    return None
