"""Brings huge costs down to just above the others, so that no solver loses the small ones.

Where each cost is a multiple of one huge unit plus a rest, and the rests of a plan never add up to
that unit, plans rank by their units first. Any smaller unit that still outweighs the rests ranks
them alike. That covers a vehicle cost that puts the fleet first, a skip cost that puts service
first, and placeholders in a matrix. Under an exact fleet, huge vehicle costs are left out.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.implications import route_range
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.precision import ORDINARY, Precision, common_divisor, noise
from vrpb.core.problem.distances import ROUNDINGS
from vrpb.core.problem.features import Feature
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.core.runtime.run import Run

CLIFF = 16  # a cost so many times the next lower one may be a unit
LEAST_GAIN = 2  # a unit is worth replacing by one so many times smaller
MOST_MULTIPLES = 64  # different huge costs whose common divisor is tried as the unit


class Costs(NamedTuple):
    """The numbers that may be changed."""

    fixed: Floats  # by vehicle type
    skips: Floats  # by node; inf where it must be served
    arcs: Floats  # the matrix; empty where a length is more than a cost


class Compression(NamedTuple):
    unit: float
    smaller: float
    rests: float  # more than they add up to in any plan, and less than `smaller`

    def applied(self, costs: Floats) -> Floats:
        huge = (costs >= self.unit) & np.isfinite(costs)
        units, rests = np.divmod(costs[huge], self.unit)
        lowered = costs.copy()
        lowered[huge] = units * self.smaller + rests
        return lowered

    def restored(self, bound: float) -> float:
        """The bound in true costs, rounded down."""
        units, rest = divmod(Fraction(bound), Fraction(self.smaller))
        unit = Fraction(self.unit)
        return _rounded_down(units * unit + (unit if rest > self.rests else rest))


def compressed(instance: Instance, run: Run) -> tuple[Instance, Run]:
    """The instance and the run to hand to a solver. All that it posts reaches the given run."""
    ordinary = ORDINARY * run.precision.driving
    kinds, costs = instance.vehicle_types, _costs(instance)
    if instance.fleet == "exact" and costs.fixed.max() > ordinary:
        paid = sum(Fraction(kind.fixed_cost) * (kind.count or 0) for kind in kinds)
        instance = _with_costs(instance, costs._replace(fixed=0 * costs.fixed))
        run = _CompressedRun(instance, run, lambda bound: _rounded_down(Fraction(bound) + paid))
    while (compression := _compression(instance, ordinary)) is not None:
        instance = _with_costs(instance, Costs(*map(compression.applied, _costs(instance))))
        run = _CompressedRun(instance, run, compression.restored)
    return instance, run


class _CompressedRun(Run):
    def __init__(self, instance: Instance, shown: Run, restored: Callable[[float], float]) -> None:
        super().__init__(instance, shown.budget)
        self.precision = Precision(instance, shown.precision)
        self._shown, self._restored = shown, restored
        if shown.plan is not None:
            self.offer_plan(shown.plan)

    def offer_plan(self, plan: Plan) -> bool:
        self._shown.offer_plan(plan)
        improved = super().offer_plan(plan)
        self._pass_proof_on()
        return improved

    def offer_bound(self, bound: float, source: str) -> None:
        super().offer_bound(bound, source)
        self._shown.offer_bound(self._restored(self.precision.sharpened(bound)), source)
        self._pass_proof_on()

    def declare_infeasible(self, reason: str) -> None:
        super().declare_infeasible(reason)
        self._shown.declare_infeasible(reason)

    def count_iterations(self, iterations: int) -> None:
        super().count_iterations(iterations)
        self._shown.count_iterations(iterations)

    @property
    def settled(self) -> bool:
        return super().settled or self._shown.settled

    def _pass_proof_on(self) -> None:
        """A proof holds in true costs too, though a float of their size may be too coarse."""
        cost, source = self.cost, self.bound_source
        if source and cost < math.inf and self.precision.proves(self.bound, cost):
            true_cost = self._shown.cost
            tolerance = self._shown.precision.tolerance(true_cost)
            if cost - self.bound <= (tolerance and tolerance + noise(cost)):
                self._shown.offer_bound(true_cost - tolerance, source)


def _rounded_down(exact: Fraction) -> float:
    return float(exact) if float(exact) <= exact else math.nextafter(float(exact), -math.inf)


def _costs(instance: Instance) -> Costs:
    kinds, arcs = instance.vehicle_types, np.zeros((0, 0))
    only_costs = Feature.DISTANCE not in instance.features
    if instance.matrix is not None and only_costs and all(k.distance_cost == 1 for k in kinds):
        in_range = instance.pace <= 1 or _longest_arcs(instance).max() * instance.pace <= MAX_NUMBER
        arcs = instance.matrix if in_range else arcs  # as travel times, which must not change
    skips = np.where(instance.optional, instance.skip_costs, math.inf)
    return Costs(np.array([kind.fixed_cost for kind in kinds]), skips, arcs)


def _with_costs(instance: Instance, costs: Costs) -> Instance:
    kinds = tuple(
        replace(kind, fixed_cost=fixed)
        for kind, fixed in zip(instance.vehicle_types, costs.fixed, strict=True)
    )
    matrix, times = instance.matrix, instance.times
    if costs.arcs.size:
        matrix, nodes = costs.arcs, np.arange(len(instance.ids))
        if times is not None:
            times = replace(times, durations=instance.travel_times(nodes[:, None], nodes))
    return replace(
        instance, vehicle_types=kinds, skip_costs=costs.skips, matrix=matrix, times=times
    )


def _compression(instance: Instance, ordinary: float) -> Compression | None:
    """The one with the largest unit, if any is worth while."""
    costs = _costs(instance)
    huge = np.unique(np.concatenate([p[(p > ordinary) & np.isfinite(p)] for p in costs]))
    cliffs = np.flatnonzero(huge > CLIFF * np.append(0.0, huge[:-1]))
    for first in cliffs[::-1]:
        units = [float(huge[first])]
        if len(huge) - first <= MOST_MULTIPLES:
            units.append(float(common_divisor(*map(Fraction, huge[first:].tolist()))))
        for unit in (unit for unit in dict.fromkeys(units) if unit > ordinary):
            rests = 1.01 * _most_rests(instance, costs, unit) + 1e-6 * ordinary
            # A multiple of the next lower huge cost can be compressed with it. Others stay whole.
            smaller = float(huge[first - 1]) if first and huge[first - 1] < rests else 1.0
            doublings = math.ceil(math.log2(1.5 * rests / smaller))
            smaller *= 2.0 ** (max(0, doublings) if instance.has_integer_costs else doublings)
            if unit >= LEAST_GAIN * smaller:
                return Compression(unit, smaller, rests)
    return None


def _most_rests(instance: Instance, costs: Costs, unit: float) -> float:
    """At least what any plan pays beside whole units."""
    fixed, skips, arcs = (np.where(np.isfinite(part), part, 0.0) % unit for part in costs)
    if arcs.size:
        leaving = arcs.max(axis=1)
    else:
        leaving = _longest_arcs(instance) * max(k.distance_cost for k in instance.vehicle_types)
    depots = list(instance.depots)
    routes = route_range(instance)[1] * (leaving[depots].max() + fixed.max())
    return float(routes + np.delete(np.maximum(leaving, skips), depots).sum())


def _longest_arcs(instance: Instance) -> Floats:
    """By node: at least the length of any arc that leaves it."""
    if instance.matrix is not None:
        longest = instance.matrix.max(axis=1, where=np.isfinite(instance.matrix), initial=0.0)
    else:
        radii = instance.distances(0, np.arange(len(instance.ids)))
        longest = radii + radii.max() + (2.0 if instance.distance in ROUNDINGS else 0.0)
    return np.asarray(longest, np.float64)
