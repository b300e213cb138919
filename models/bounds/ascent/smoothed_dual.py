"""The smoothed bound as a function of the prices, and prices that follow its peak as it cools.

A route earns the sum of many prizes, so the visits in a region are very sensitive to them. Every
change of the function therefore comes with a guess of where its peak has gone.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import chain

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from vrpb.core.arrays import Floats
from vrpb.core.runtime.run import Run
from vrpb.models.bounds.ascent.coarse_loads import Loads, rounded_loads
from vrpb.models.bounds.ascent.fleets import Fleet
from vrpb.models.bounds.ascent.prices import Earnings, Sets
from vrpb.models.bounds.ascent.quasi_newton import Point, QuasiNewton
from vrpb.models.bounds.ascent.short_sets import short_sets
from vrpb.models.bounds.ascent.smoothed_fleet import SmoothedFleet, finite
from vrpb.models.bounds.parameters import Ladder
from vrpb.models.network import near_cost
from vrpb.models.stopping import stop_if_finished

Scale = list[list[Loads]]  # by fleet and leg

FEW_VISITS = 0.02
ENTROPY_KEPT = 0.95  # on average, on the way to the next temperature
SET_STEP = 2.0  # the inverse of the curvature in a set's price


class SmoothedDual:
    def __init__(self, fleets: list[Fleet], skips: Floats, run: Run, parameters: Ladder) -> None:
        """`skips` is by node: no prize is worth more than that."""
        self._skips, self._run, self._parameters = skips, run, parameters
        self.fleets = [SmoothedFleet(fleet, parameters.ascent_arcs) for fleet in fleets]
        self._legs = [leg for fleet in self.fleets for leg in fleet.legs]
        self.largest = int(np.argmax([sum(leg.loads.capacity for leg in f.legs) for f in fleets]))
        self.full = fleets[self.largest].legs
        filled = np.array(
            [leg.loads.weight.sum() / max(1, leg.loads.capacity) for leg in self.full]
        )
        self.pressure = filled / max(1e-9, filled.max())  # by leg; 1 where it needs most vehicles
        self.stops = len(self.full[filled.argmax()].nodes) / max(1.0, filled.max())  # on that leg
        self._cheap = [np.vstack([each.arcs.costs, each.leg.starts]) for each in self._legs]
        self.near = near_cost(np.hstack([np.zeros((len(self._cheap[0]), 1)), *self._cheap]))
        self._minimiser = QuasiNewton(len(skips), parameters.ascent_memory)
        self._visits = np.ones(len(skips))
        self.evaluations = 0
        self.value = -math.inf  # of the smoothed bound
        self.pace = 0.0  # seconds for each state of an evaluation

    def start(self, temperature: float, levels: int) -> None:
        """A prize is a cheap arc into the customer and its share by load of the way there and back.

        That way is paid mostly by the kind whose loads need more vehicles, and at the price of the
        vehicle type that makes it cheapest.
        """
        self.temperature, self.loads = temperature, self.scale(rounded_loads, levels)
        worth, shares = np.full(len(self._skips), np.inf), self.pressure**4
        shares = np.tile(2 * shares / max(1.0, shares.sum()), len(self.fleets))
        parts = zip(self._legs, self._cheap, chain(*self.loads), shares, strict=True)
        for each, costs, (weight, capacity), share in parts:
            own = -temperature * np.logaddexp.reduce(-costs / temperature, axis=0)
            own += share * finite(each.leg.starts) * weight / max(1, capacity)
            worth[each.leg.nodes] = np.minimum(worth[each.leg.nodes], own)
        self.earnings = Earnings(finite(worth), Sets(len(worth), [], np.zeros(0)), np.zeros(0))

    def scale(self, coarsen: Callable[[Loads, int, int], Loads], levels: int) -> Scale:
        """All vehicle types count a load alike. Where loads matter less, fewer levels do."""
        shares = np.maximum(self.pressure**2, self._parameters.ascent_slack_levels)
        sizes = [
            (math.ceil(s * levels), leg.loads.capacity)
            for s, leg in zip(shares, self.full, strict=True)
        ]
        return [
            [coarsen(leg.loads, *size) for leg, size in zip(each.fleet.legs, sizes, strict=True)]
            for each in self.fleets
        ]

    def reweighed(self, loads: Scale) -> Earnings:
        """With the part of the prizes that pays for load moved to these weights."""
        worth = self.earnings.worth.copy()
        for leg, *both in zip(
            self.full, self.loads[self.largest], loads[self.largest], strict=True
        ):
            ways = finite(leg.starts)
            before, after = (ways * weight / max(1, capacity) for weight, capacity in both)
            if len(ways):
                terms = np.column_stack([before, ways, np.ones(len(ways))])
                rate = np.linalg.lstsq(terms, worth[leg.nodes])[0][0]
                worth[leg.nodes] += np.clip(rate, 0.0, 2.0) * (after - before)
        return replace(self.earnings, worth=worth)

    def cool(self, temperature: float, levels: int) -> None:
        """Straight after `tune`. The prizes make up for what the paths' entropy no longer gives."""
        entropy = np.zeros(len(self._skips))
        for each in self._legs:
            entropy[each.leg.nodes] += each.entropy()
        rise = (
            ENTROPY_KEPT
            * (self.temperature - temperature)
            * entropy
            / np.maximum(self._visits, 1e-9)
        )
        self.earnings = replace(self.earnings, worth=self.earnings.worth + finite(rise))
        loads = self.scale(rounded_loads, levels)
        self.temperature, self.earnings, self.loads = temperature, self.reweighed(loads), loads

    def tune(self, evaluations: int) -> float:
        """Returns the typical error in the visits to a customer."""
        for each, loads in zip(self._legs, chain(*self.loads), strict=True):
            each.prepare(loads, self.earnings.sets, self.temperature)
        start = np.append(self.earnings.worth, self.earnings.prices) / self.temperature
        clock, enough = self._run.budget, self._parameters.ascent_imbalance
        started, done = clock.elapsed, self.evaluations
        error = self._minimiser.minimise(self._evaluate, start, evaluations, enough)
        pace = (clock.elapsed - started) / (self.evaluations - done) / max(1, states(self.loads))
        self.pace = (self.pace + pace) / 2 if self.pace else pace
        return error

    def _evaluate(self, scaled: Floats) -> Point:
        """Take these prices, in temperatures. The value is the smoothed bound, negated."""
        stop_if_finished(self._run)
        self.evaluations += 1
        sets, temperature, visits = self.earnings.sets, self.temperature, np.zeros(len(self._skips))
        worth, prices = np.split(scaled * temperature, [len(visits)])
        self.earnings = Earnings(worth, sets, prices)
        parts = [fleet.evaluate(self.earnings, temperature) for fleet in self.fleets]
        for each in self._legs:
            visits[each.leg.nodes] += each.visits
        entries = sets.by_set @ visits - sum(within for _, within in parts)
        prizes, skips = self.earnings.prizes[1:] / temperature, self._skips[1:] / temperature
        self._visits = visits = visits + np.append(1.0, expit(prizes - skips))
        value = sum(value for value, _ in parts) - np.logaddexp(-prizes, -skips).sum()
        value += (prices * sets.needs).sum() / temperature
        self.value = value * temperature
        slope = np.append(visits - 1, entries - sets.shares * (sets.by_set @ visits))
        return Point(scaled, -value, slope, self._times_inverse)

    def _times_inverse(self, vector: Floats) -> Floats:
        """Visits spread along the flow like a random walk, whose Laplacian undoes that."""
        nodes, ratio = len(self._visits), np.maximum(self._visits, FEW_VISITS)
        ratio[np.abs(ratio - 1) < 1e-3] = 1.001
        root = np.sqrt(np.log(ratio) / (ratio - 1))  # alone, a prize would move by the logarithm
        own, norm = root * vector[:nodes], np.maximum(self._visits, 1e-9) ** -0.5
        spread = np.zeros(nodes)
        for each in self._legs:
            spread[each.leg.nodes] += each.spread((own * norm)[each.leg.nodes])
        return np.append(root * (own - norm * spread), SET_STEP * vector[nodes:])

    def separate(self) -> None:
        """Drop the sets without a price, and add those that the flow enters too seldom."""
        if np.isfinite(self._skips[1:]).any():
            return
        parameters, old, prices = self._parameters, self.earnings.sets, self.earnings.prices
        rows = zip(old.members, old.needs, prices, strict=True)
        kept = {members.tobytes(): (members, need, price) for members, need, price in rows if price}
        for side, leg in enumerate(self.full):
            if len(leg.nodes) > 1:
                flows = [fleet.legs[side].flow() for fleet in self.fleets]
                flow = csr_array(
                    sum(flows[1:], flows[0]) * (1 / np.maximum(self._visits[leg.nodes], FEW_VISITS))
                )
                for largest in parameters.ascent_set_sizes:
                    for places, need in short_sets(
                        flow, leg.loads, largest, parameters.ascent_shortfall
                    ):
                        kept.setdefault(leg.nodes[places].tobytes(), (leg.nodes[places], need, 0.0))
        members, needs, paid = ([row[at] for row in kept.values()] for at in range(3))
        sets = Sets(old.nodes, members, np.array(needs, float))
        self.earnings = Earnings(self.earnings.worth, sets, np.array(paid, float))
        self._minimiser.replace_signed(len(kept))


def states(loads: Scale) -> int:
    return sum(len(weight) * capacity for legs in loads for weight, capacity in legs)
