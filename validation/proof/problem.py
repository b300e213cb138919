"""The instance in whole numbers, and the facts about every plan that follow from it alone."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vrpb.core.arrays import Bools, Ints
from vrpb.core.instance import Instance
from vrpb.validation.proof.document import Hints

NONE = 2**61  # the cost of what is impossible; every other cost stays below half of it
FINEST = 10**8  # the largest denominator of a step that all lengths are multiples of
ROUNDED = {"round": Fraction(1), "dimacs": Fraction(1, 10)}  # that step, by the rule for lengths


class Problem:
    """Costs count ticks of 2^-scale. Kinds are the vehicle types, and then one for skips."""

    def __init__(self, instance: Instance, hints: Hints) -> None:
        self.instance, self._twin = instance, _first_twins(instance)
        self.scale, self.target, self.main = hints.scale, hints.target, hints.main
        self.nodes = nodes = np.arange(instance.customers + 1)
        self.optional = instance.optional[nodes]
        self.late = instance.is_pickup[nodes] & (instance.order != "mixed")  # they end a route
        self.halves = [np.append(0, nodes[1:][self.late[1:] == late]) for late in (False, True)]
        self.may_open = ~self.late | instance.allow_pickup_only

        loads, rooms = zip(*map(self._unit, range(len(instance.units))), strict=True)
        self.loads = np.array(loads, np.int64).reshape(len(loads), 2, -1)  # [unit, way, node]
        self.capacities = np.array(rooms, np.int64).T  # [type, unit]

        openers, self.fleets = int(self.may_open[1:].sum()), []  # the fewest and the most routes
        for kind in instance.vehicle_types:
            count = openers if instance.fleet == "free" or kind.count is None else kind.count
            self.fleets.append((count * (instance.fleet == "exact"), min(openers, count)))
        self.largest = self.capacities[[most > 0 for _, most in self.fleets]].max(axis=0, initial=0)
        fewest, most = map(sum, zip(*self.fleets, strict=True))
        self.routes = max(fewest, self.need(nodes[1:][~self.optional[1:]])[-1]), min(openers, most)
        self.fleets = self.fleets if len(self.fleets) > 1 else [self.routes]
        self.fleets.append((0, int(self.optional.sum())))

    def _unit(self, unit: int) -> tuple[list[int], list[int]]:
        """Deliveries and then pickups, and capacities, in the greatest step that divides them."""
        instance = self.instance
        loads = [*instance.deliveries[self.nodes, unit], *instance.pickups[self.nodes, unit]]
        ample, rooms = 2 * math.fsum(loads), [k.capacity[unit] for k in instance.vehicle_types]
        largest = max(*loads, *(room for room in rooms if room <= ample))
        places = 10 ** max(0, 12 - int(f"{largest:.14e}".split("e")[1]))
        whole = [int(Fraction(f"{load:.14e}") * places) for load in loads]
        total, step = sum(whole), math.gcd(*whole) or 1
        held = [total if room > ample else Fraction(f"{room:.14e}") * places for room in rooms]
        return [load // step for load in whole], [min(total, room) // step for room in held]

    def need(self, customers: Ints) -> list[int]:
        """The routes that serve or skip none of these, the first one, the first two, and so on."""
        room, loads = np.maximum(1, self.largest)[:, None, None], self.loads[:, :, customers]
        totals = np.where(self.optional[customers], np.minimum(loads, room), loads).cumsum(axis=2)
        return [0, *(-(-totals // room)).max(axis=(0, 1), initial=1).tolist()]

    def may_follow(self, tails: Ints, heads: Ints, capacities: Ints) -> Bools:
        """Whether the order allows the arcs, and both ends fit in one vehicle; they broadcast."""
        fits: Bools = (tails != heads) & ((tails > 0) | self.may_open[heads])
        fits &= ~self.late[tails] | self.late[heads] | (heads == 0)
        fits &= (self._twin[tails] != self._twin[heads]) | (tails < heads)
        for (out, back), room in zip(self.loads, capacities, strict=True):
            for before, after in ((out, out), (back, out), (back, back)):
                fits &= before[tails] + after[heads] <= room
        return fits

    def ticks(self, amounts: ArrayLike, rate: float = 1.0) -> Ints:
        """Lowered by more than a float's rounding; NONE for what no plan below the target pays."""
        finite = np.isfinite(amounts)
        scaled = np.ldexp(rate * np.where(finite, amounts, 0.0), self.scale)
        return np.where(finite, self._lowered(np.minimum(scaled, NONE).astype(np.int64)), NONE)

    def _lowered(self, ticks: Ints) -> Ints:
        return np.where((low := ticks - (ticks >> 40) - 1) < self.target, np.maximum(low, 0), NONE)

    def driving(self, places: Ints, rate: float) -> Ints:
        """The matrix of costs between these nodes. Straight lines are integer square roots."""
        if self.instance.distance != "exact" or self.instance.coordinates is None:
            return self.ticks(self.instance.distances(places[:, None], places), rate)
        exact = [tuple(map(Fraction, point)) for point in self.instance.coordinates[places]]
        grid = max(value.denominator for point in exact for value in point)  # a power of two
        points = [(int(x * grid), int(y * grid)) for x, y in exact]
        times, by = ((Fraction(rate) * Fraction(2) ** self.scale / grid) ** 2).as_integer_ratio()
        roots = np.zeros((len(points),) * 2, np.int64)
        for row, (x, y) in enumerate(points):
            squares = (((x - a) ** 2 + (y - b) ** 2) * times // by for a, b in points[:row])
            roots[row, :row] = [min(math.isqrt(square), NONE) for square in squares]
        return self._lowered(roots + roots.T)

    def cheapest_driving(self, tails: Ints, heads: Ints) -> Ints:
        """What no type pays less than, where node 0 is whichever depot is nearest."""
        ends = ([np.where(e == 0, d, e) for e in (tails, heads)] for d in self.instance.depots)
        lengths = np.min([self.instance.distances(*pair) for pair in ends], axis=0)
        return self.ticks(lengths, min(kind.distance_cost for kind in self.instance.vehicle_types))

    def concluded(self, bound: Fraction) -> float:
        """Rounded up to what all plans cost a multiple of; inf if none costs so much."""
        instance, nodes = self.instance, np.arange(len(self.instance.ids))
        skips = [*map(_decimal, instance.skip_costs[instance.optional])]
        types = (k for at, k in enumerate(instance.vehicle_types) if self.fleets[at][1])
        kinds = [(_decimal(k.fixed_cost), _decimal(k.distance_cost)) for k in types]
        unit, seen = ROUNDED.get(instance.distance, Fraction(0)), {math.inf}
        dearest = max(skips, default=Fraction(0))  # what a plan pays for one customer, at most
        for row in (instance.distances(node, nodes) for node in nodes):
            longest = Fraction(row[row < math.inf].max())
            dearest = max([dearest, *(fixed + 2 * rate * longest for fixed, rate in kinds)])
            possible = 1000 * bound <= 1001 * instance.customers * dearest
            if instance.distance not in ROUNDED and unit.denominator <= FINEST:
                unit = _divisor(unit, *map(_decimal, new := set(row.tolist()) - seen))
                seen |= new
            elif possible:
                break  # the other rows would change nothing
        step = _divisor(*skips, *(_divisor(fixed, rate * unit) for fixed, rate in kinds))
        if step and (unit.denominator <= FINEST or not any(rate for _, rate in kinds)):
            bound = step * math.ceil(bound / step)
        return float(bound) if possible else math.inf


def plus(one: Ints, other: Ints | int) -> Ints:
    """A sum in which the impossible stays so."""
    return np.where((one == NONE) | (other == NONE), NONE, one + other)


def _first_twins(instance: Instance) -> Ints:
    """By node: the first customer of its sort. Two of a sort can swap where they are adjacent."""
    matrix, times, first = instance.matrix, instance.times, dict[bytes, int]()
    tables: list[Any] = [instance.coordinates] if matrix is None else [matrix, matrix.T]
    if times is not None:
        tables += [times.earliest, times.latest, times.service]
        tables += [] if times.durations is None else [times.durations, times.durations.T]
    twins, gives = np.arange(instance.customers + 1), instance.is_pickup
    back = np.where(gives[:, None], instance.deliveries, instance.pickups)  # the other way
    for node in (node for node in range(1, len(twins)) if not back[node].any()):
        traits = np.hstack([gives[node], *(table[node] for table in tables)])
        twins[node] = first.setdefault((traits + 0).tobytes(), node)  # -0 is 0
    return twins


def _decimal(number: float) -> Fraction:
    return Fraction(repr(float(number)))


def _divisor(*numbers: Fraction) -> Fraction:
    numerators, denominators = zip(*(n.as_integer_ratio() for n in numbers), strict=True)
    return Fraction(math.gcd(*numerators), math.lcm(*denominators))
