"""The instance in whole numbers: the facts about every plan, and each kind's costs and limits."""

import math
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from vrpb.core.arrays import Bools, Floats, Ints
from vrpb.core.instance import Instance
from vrpb.core.problem.features import TIMED, Feature
from vrpb.core.problem.times import ROUNDING
from vrpb.validation.proof.document import Hints, Step

NONE = 2**61  # the cost of what is impossible; every other cost stays below half of it
FINEST = 10**8  # the largest denominator of a step that all lengths are multiples of
ROUNDED = {"round": Fraction(1), "dimacs": Fraction(1, 10)}  # that step, by the rule for lengths
LIGHT = 1_000  # a customer is light where the horizon holds so many visits to it


class Problem:
    """Costs count ticks of 2^-scale. Kinds are the vehicle types, and then one for skips."""

    def __init__(self, instance: Instance, hints: Hints) -> None:
        self.instance, self._twin = instance, _first_twins(instance)
        self.scale, self.target, self.main = hints.scale, hints.target, hints.main
        self.nodes = nodes = np.arange(instance.customers + 1)
        self.optional, self.ordered = instance.optional[nodes], instance.order != "mixed"
        self.late = instance.is_pickup[nodes] & self.ordered  # they end a route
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

    def ticks(self, amounts: Floats | float, rate: float = 1.0) -> Ints:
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

    def fitting(self, tails: Ints, heads: Ints) -> Ints:
        """The same, for just the arcs that the largest capacities allow."""
        usable = self.may_follow(tails, heads, self.largest)
        return np.where(usable, self.cheapest_driving(tails, heads), NONE)

    def earned(self, step: Step) -> int:
        """What any plan earns at least, by its visits and by entering sets."""
        return sum(step.visits.tolist()) + sum(p * self.need(s)[-1] for s, p in step.sets)

    def concluded(self, bound: Fraction) -> float:
        """Rounded up to what all plans cost a multiple of; inf if none costs so much."""
        instance, nodes = self.instance, np.arange(len(self.instance.ids))
        skips = [Fraction(str(cost)) for cost in instance.skip_costs[instance.optional]]
        types = (k for at, k in enumerate(instance.vehicle_types) if self.fleets[at][1])
        kinds = [(Fraction(str(k.fixed_cost)), Fraction(str(k.distance_cost))) for k in types]
        unit, seen = ROUNDED.get(instance.distance, Fraction(0)), {math.inf}
        dearest = max(skips, default=Fraction(0))  # what a plan pays for one customer, at most
        for row in (instance.distances(node, nodes) for node in nodes):
            longest = Fraction(row[row < math.inf].max())
            dearest = max([dearest, *(fixed + 2 * rate * longest for fixed, rate in kinds)])
            possible = 1000 * bound <= 1001 * instance.customers * dearest
            if instance.distance not in ROUNDED and unit.denominator <= FINEST:
                unit = _divisor(unit, *(Fraction(str(x)) for x in set(row.tolist()) - seen))
                seen.update(row.tolist())
            elif possible:
                break  # the other rows would change nothing
        step = _divisor(*skips, *(_divisor(fixed, rate * unit) for fixed, rate in kinds))
        if step and (unit.denominator <= FINEST or not any(rate for _, rate in kinds)):
            bound = step * math.ceil(bound / step)
        return float(bound) if possible else math.inf


class Limits(NamedTuple):
    """A main resource with windows, and pairs: like a load, each has a peak and a sum taken on."""

    use: Ints  # [tail, head]: the main resource becomes max(value + use, low), at most high
    low: Ints
    high: Ints  # high[0] is the horizon
    along: Ints  # [tail, head, pair]: adds to both the peak and the sum
    off: Ints  # [node, pair]: has been on board from the start
    on: Ints
    room: Ints  # by pair
    ordered: bool  # whether a peak may be forgotten where something is taken on
    day: int  # the longest duration, which the last pair then stands for; NONE for none

    def reversed(self) -> "Limits":
        """From the other end, with the main resource counted down from the horizon."""
        use, low, high, along, off, on = self[:6]
        back = along.swapaxes(0, 1).copy()
        return Limits(use.T.copy(), high[0] - high, high[0] - low, back, on, off, *self[6:])


class Kind:
    """A vehicle type, or the last kind, whose routes each stand for one skipped stop."""

    def __init__(self, problem: Problem, index: int) -> None:
        self._problem, instance, nodes = problem, problem.instance, problem.nodes
        self.legs = [nodes] if instance.features else problem.halves  # a second leads backwards
        self._clock: tuple[Ints, Ints, Ints] | None = None  # the use, low and high of time
        self._lengths: tuple[Ints, int] | None = None  # by arc, and the longest distance
        self._main, self._day, self.limits = problem.main[index], NONE, cache(self._limits)
        if index == len(instance.vehicle_types):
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
        times, grace = (instance := self._problem.instance).times, instance.time_tolerance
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

    def _limits(self, leg: int) -> tuple[Limits, Limits]:
        """All of them, and those with no pair but the count of light customers."""
        loads, room = self._problem.loads[:, :, nodes := self.legs[leg]], self.capacities.tolist()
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
        full = Limits(use, low, high, along, off, on, rooms, self._problem.ordered, self._day)
        return full, full._replace(along=along * kept, off=off * kept, on=on * kept, day=NONE)

    def _main_load(self, loads: Ints) -> tuple[Ints, Ints, Ints]:
        """A weighted sum of one unit's deliveries and pickups, with the deliveries' part first."""
        unit, *weights = self._main
        held = np.minimum(loads[unit].sum(axis=1), self.capacities[unit]).tolist()
        if (most := weights[0] * held[0] + weights[1] * held[1]) > NONE // 8:
            raise OverflowError
        use, turn = np.array(weights) @ loads[unit], weights[0] * held[0]
        early, late = (loads[unit] > 0) & self._problem.ordered
        return np.tile(use, (len(use), 1)), use + turn * late, np.where(early, turn, most)


def plus(one: Ints, other: Ints | int) -> Ints:
    """A sum in which the impossible stays so."""
    return np.where((one == NONE) | (other == NONE), NONE, one + other)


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


def _divisor(*numbers: Fraction) -> Fraction:
    numerators, denominators = zip(*(n.as_integer_ratio() for n in numbers), strict=True)
    return Fraction(math.gcd(*numerators), math.lcm(*denominators))
