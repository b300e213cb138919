"""Shortest paths that keep the order. With no triangle inequality, a detour can be the quickest."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from vrpb.core.arrays import Bools, Floats
from vrpb.core.instance import Instance
from vrpb.core.problem.rules import MIXED

NOISE = 1e-11  # relative; more than a sum along a path can lose

Measure = Callable[[ArrayLike, ArrayLike], Floats]  # of the arcs from tails to heads


def beyond(values: Floats | float, limits: Floats | float) -> Bools:
    """Whether sums that were made in floating point are surely above their limits."""
    return np.asarray(np.multiply(values, 1 - NOISE) > limits)


def leg_times(instance: Instance) -> Measure:
    """Service at the tail and the drive; inf on a closed road."""
    times = instance.times
    assert times is not None

    def measure(tails: ArrayLike, heads: ArrayLike) -> Floats:
        time: Floats = times.service[np.asarray(tails)] + instance.travel_times(tails, heads)
        if instance.matrix is None:
            return time
        return np.where(np.isinf(instance.distances(tails, heads)), math.inf, time)

    return measure


class Paths:
    """From one depot to each customer and back, by node; inf where there is no way."""

    def __init__(self, instance: Instance, depot: int, *, direct: bool) -> None:
        """With `direct`, only the arcs at the depot count, in any order. That proves nothing."""
        self._instance, self._depot, self._direct = instance, depot, direct
        self._nodes = np.arange(len(instance.ids))

    def round_trips(self, measure: Measure) -> Floats:
        return self._outward(measure, 0.0, None) + self.homeward(measure)

    def arrivals(self, departure: float) -> Floats:
        """The earliest, by way of customers whose windows are kept."""
        instance = self._instance
        assert instance.times is not None
        windows = instance.times.earliest, instance.times.latest + instance.time_tolerance
        return self._outward(leg_times(instance), departure, windows)

    def homeward(self, measure: Measure) -> Floats:
        last = measure(self._nodes, self._depot)
        if self._direct:
            return last
        return self._settled(last, lambda node: self._in_order(measure, self._nodes, node), None)

    def _outward(
        self, measure: Measure, start: float, windows: tuple[Floats, Floats] | None
    ) -> Floats:
        first = start + measure(self._depot, self._nodes)
        if self._direct:
            return first
        if not self._instance.may_start_with_pickup:
            first[self._instance.is_pickup] = math.inf
        return self._settled(
            first, lambda node: self._in_order(measure, node, self._nodes), windows
        )

    def _in_order(self, measure: Measure, tails: ArrayLike, heads: ArrayLike) -> Floats:
        if self._instance.order == MIXED:
            return measure(tails, heads)
        pickup = self._instance.is_pickup
        banned = pickup[np.asarray(tails)] & ~pickup[np.asarray(heads)]
        return np.where(banned, math.inf, measure(tails, heads))

    def _settled(
        self, labels: Floats, arcs: Callable[[int], Floats], windows: tuple[Floats, Floats] | None
    ) -> Floats:
        """Dijkstra's method, a row at a time, so that no matrix is held."""
        waiting = np.ones(len(labels), dtype=np.bool_)
        waiting[list(self._instance.depots)] = False
        while True:
            open_labels = np.where(waiting, labels, math.inf)
            node = int(open_labels.argmin())
            label, waiting[node] = float(open_labels[node]), False
            if math.isinf(label):
                return labels
            if windows is None:
                labels = np.minimum(labels, label + arcs(node))
            elif not beyond(label, windows[1][node]):
                labels = np.minimum(labels, max(label, windows[0][node]) + arcs(node))
