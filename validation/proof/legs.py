"""The legs of a route, and the limits that a path on one keeps to."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.problem.features import TIMED, Feature
from vrpb.core.problem.times import ROUNDING
from vrpb.validation.proof.problem import NONE, Problem

LIGHT = 1_000  # a customer is light where the horizon holds so many visits to it


class Limits(NamedTuple):
    """A main resource with windows, and pairs: like a load, each has a peak and a sum taken on."""

    use: Ints  # [tail, head]: the main resource becomes max(value + use, low), at most high
    low: Ints
    high: Ints  # high[0] is the horizon
    along: Ints  # [tail, head, pair]: adds to both the peak and the sum
    off: Ints  # [node, pair]: has been on board from the start
    on: Ints
    room: Ints  # by pair
    day: int  # the longest duration, which the last pair then stands for; NONE for none

    def reversed(self) -> "Limits":
        """From the other end, with the main resource counted down from the horizon."""
        use, low, high, along, off, on, room, day = self
        back = along.swapaxes(0, 1).copy()
        return Limits(use.T.copy(), high[0] - high, high[0] - low, back, on, off, room, day)


class Kind:
    """A vehicle type, or the last kind, whose routes each stand for one skipped stop."""

    def __init__(self, problem: Problem, index: int) -> None:
        self._problem, instance, nodes = problem, problem.instance, problem.nodes
        self.skips = index == len(instance.vehicle_types)
        self.legs = [nodes] if instance.features else problem.halves  # a second leads backwards
        self._clock: tuple[Ints, Ints, Ints] | None = None  # the use, low and high of time
        self._lengths: tuple[Ints, int] | None = None  # by arc, and the longest distance
        self._main, self._day = problem.main[index], NONE
        if self.skips:
            self.fixed, self.costs = 0, np.full((len(nodes),) * 2, NONE)
            self.capacities = problem.loads.sum(axis=(1, 2))
            self.costs[0, problem.optional] = problem.ticks(instance.skip_costs[instance.optional])
            self.costs[problem.optional, 0] = 0
            return
        kind, self.capacities = instance.vehicle_types[index], problem.capacities[index]
        places = np.append(instance.depots[kind.depot], nodes[1:])
        self.fixed = int(problem.ticks(kind.fixed_cost))
        self.costs = problem.driving(places, kind.distance_cost)
        usable = problem.may_follow(nodes[:, None], nodes, self.capacities)
        self.costs[~usable | (self.costs + self.fixed >= problem.target)] = NONE
        if (longest := kind.max_distance * (1 + ROUNDING)) < math.inf:
            lengths = _whole(instance.distances(places[:, None], places), longest)
            self._lengths = lengths, int(_whole(longest, longest))
        if instance.features & TIMED:
            self._clock = self._times(places, kind.start, kind.end, kind.max_duration)

    def _times(self, places: Ints, start: float, end: float, day: float) -> tuple[Ints, Ints, Ints]:
        """When service starts, counted from the earliest departure. Closes arcs that are late."""
        instance = self._problem.instance
        times, grace = instance.times, instance.time_tolerance
        assert times is not None
        opens, closes, day = times.earliest[places], times.latest[places] + grace, day + grace
        opens[0], closes[0] = max(opens[0], start), min(closes[0], end + grace)
        opens *= Feature.WINDOWS in instance.features  # with no deadline, nobody has to wait
        size, usable = max(t for t in (*opens, *closes, day) if t < math.inf), self.costs < NONE
        use = _whole(instance.travel_times(places[:, None], places), size)
        use += _whole(times.service[places], size)[:, None]
        low = np.maximum(0, _whole(opens, size) - _whole(opens[0], size))
        high = np.where(closes < math.inf, _whole(closes, size) - _whole(opens[0], size), NONE)

        # A route that leaves at once is home by three times, and the least is the horizon.
        longest = int(_whole(day, size)) if day < math.inf else NONE
        busy = min(longest, use.max(axis=1, where=usable, initial=0).sum())
        last = (high + use[:, 0]).max(where=usable[:, 0], initial=0)
        high = np.minimum(high, min(high[0], last, low.max() + busy))
        self._day = longest + 1 if longest < high[0] else NONE  # both ends are rounded down
        barred = np.where(usable, use, NONE)
        low, high = _soonest(barred, low), high[0] - _soonest(barred.T, high[0] - high)
        self.costs[(low[:, None] + use > high) | (low > high) | (low > high)[:, None]] = NONE
        return use, low, high

    @cached_property
    def limits(self) -> list[tuple[Limits, Limits]]:
        """By leg: all of them, and those with no pair but the count of light customers."""
        return [self._limits(nodes) for nodes in self.legs]

    def _limits(self, nodes: Ints) -> tuple[Limits, Limits]:
        loads, room = self._problem.loads[:, :, nodes], self.capacities.tolist()
        use, low, high = self._clock or self._main_load(loads)
        least = use.min(axis=0, where=self.costs[np.ix_(nodes, nodes)] < NONE, initial=NONE)
        light = (least <= high[0] // LIGHT) * np.sign(nodes)  # the main resource lets them cycle

        pairs: list[tuple[Ints | int, Ints | int, Ints | int, int]] = []  # along, off, on and room
        pairs += [(0, light, light, int(light.sum()))] * (always := int(light.any()))
        if self._problem.instance.features:
            binding = (unit for unit in range(len(room)) if room[unit] < loads[unit].sum())
            pairs += [(0, loads[unit, 0], loads[unit, 1], room[unit]) for unit in binding]
        pairs += [(self._lengths[0], 0, 0, self._lengths[1])] if self._lengths else []
        pairs += [(0, 0, 0, NONE)] if self._day < NONE else []
        along = np.zeros((*use.shape, len(pairs)), np.int64)
        off, on = np.zeros((2, len(nodes), len(pairs)), np.int64)
        rooms, kept = np.zeros(len(pairs), np.int64), np.arange(len(pairs)) < always
        for place, pair in enumerate(pairs):
            along[:, :, place], off[:, place], on[:, place], rooms[place] = pair
        main_only = Limits(use, low, high, along * kept, off * kept, on * kept, rooms, NONE)
        return Limits(use, low, high, along, off, on, rooms, self._day), main_only

    def _main_load(self, loads: Ints) -> tuple[Ints, Ints, Ints]:
        """A weighted sum of one unit's deliveries and pickups, each of which fits."""
        unit, *weights = self._main
        held = np.minimum(loads[unit].sum(axis=1), self.capacities[unit]).tolist()
        if (most := weights[0] * held[0] + weights[1] * held[1]) > NONE // 8:
            raise OverflowError
        low = np.array(weights) @ loads[unit]
        return np.tile(low, (len(low), 1)), low, np.full(len(low), most)


def _whole(amounts: Floats | float, size: float) -> Ints:
    """Rounded down, on a scale on which `size` has 45 bits; much larger amounts are cut back."""
    bits = max(math.frexp(size)[1], -100)
    return np.asarray(np.ldexp(np.minimum(amounts, math.ldexp(2, bits)), 45 - bits), np.int64)


def _soonest(use: Ints, low: Ints) -> Ints:
    """The least value that any path from the depot reaches each node with."""
    reached = np.sign(np.arange(len(low))) * NONE
    while ((after := np.maximum(low, (reached[:, None] + use).min(axis=0))) < reached).any():
        reached = np.minimum(reached, after)
    return reached
