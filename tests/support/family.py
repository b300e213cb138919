"""The backhaul family: tiny random instances, and its rules written again for brute force.

Of the product, the rules read only an instance's stored data and its distance matrix.
"""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import numpy as np

from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.problem.features import Feature
from vrpb.core.problem.vehicles import VehicleType

INF = math.inf
ONE = 2**100  # costs are summed as whole multiples of 1 / ONE, so that none swallows another


def random_features(seed):
    """One feature, a few, or most."""
    rng = random.Random(f"features {seed}")
    share = rng.choice([0.1, 0.3, 0.5, 0.85])
    return {rng.choice(list(Feature)), *(f for f in Feature if rng.random() < share)}


def random_time_features(seed):
    """Windows, a longest duration or both; sometimes with a longest distance."""
    rng = random.Random(f"time features {seed}")
    windows, duration = {Feature.WINDOWS}, {Feature.DURATION}
    chosen = rng.choice([windows, windows, duration, windows | duration, windows | duration])
    return chosen | ({Feature.DISTANCE} if rng.random() < 0.2 else set())


def family_instance(seed, features=None, customers=None, badly_scaled=None):
    """An instance with just these features, or a random mix. Several depots imply types.

    Limits are drawn around a hidden plan, so that many are met exactly or just missed.
    By default there are 1 to 6 customers, and one instance in eight has badly scaled costs.
    """
    features = random_features(seed) if features is None else set(features)
    rng = random.Random(f"family {seed}")
    n = customers or rng.choice([1, 2, 3, 4, 4, 5, 5, 5, 6, 6])
    wild = rng.random() < 1 / 8 if badly_scaled is None else badly_scaled
    depots = [0, *range(n + 1, n + 1 + (Feature.DEPOTS in features) * rng.choice([1, 1, 2]))]
    given = {"depots": depots, **_stops(rng, features, n, len(depots), wild)}
    build, geometry = _roads(rng, n + len(depots), wild)
    sketch = build(**geometry, **given, capacity=[1] * given["demands"].shape[1])
    kinds = [{"depot": depot} for depot in range(len(depots))]
    if Feature.TYPES in features:
        kinds += [{"depot": rng.randrange(len(depots))} for _ in range(rng.choice([1, 1, 2]))]
    hidden = _hidden_plan(rng, sketch, len(kinds))
    given["fleet"] = _equip(rng, features, sketch, kinds, hidden, wild)
    if features & {Feature.WINDOWS, Feature.DURATION}:
        given |= _times(rng, features, sketch, kinds, hidden)
    if len(kinds) > 1:
        return build(**geometry, **given, vehicle_types=[VehicleType(**kind) for kind in kinds])
    (kind,) = kinds
    if "start" in kind or rng.random() < 0.2:
        return build(**geometry, **given, vehicle_types=[VehicleType(**kind)])
    options = {"count": "vehicles", "fixed_cost": "vehicle_cost"}
    rules = {options.get(key, key): value for key, value in kind.items() if key != "depot"}
    return build(**geometry, **given, **rules)


def _stops(rng, features, n, depots, wild):
    units = rng.choice([2, 2, 3]) if Feature.UNITS in features else 1
    mixed, share = Feature.MIXED in features, rng.choice([0.0, 0.3, 0.3, 0.5, 0.7])
    steps = [rng.choice([1, 1, 10]) for _ in range(units)]
    both = rng.choice([0.0, 0.5, 1.0]) * mixed
    demands, pickups = np.zeros((2, n + depots, units))
    is_pickup, skip_costs = [False] * (n + depots), [INF] * (n + depots)
    for stop in range(1, n + 1):
        is_pickup[stop] = rng.random() < share
        demands[stop] = [rng.choice([0, 1, 2, 3, 4, 5, 7, 9]) / step for step in steps]
        if not is_pickup[stop] and rng.random() < both:
            pickups[stop] = [rng.choice([0, 1, 2, 3, 5, 9]) / step for step in steps]
    if mixed and not pickups.any():
        is_pickup[rng.randint(1, n)] = True
    if Feature.SKIPS in features:
        prices = [0, 1e-6, 30, 1e6, 1e12] if wild else [0, 5, 20, 42.5, 60, 100, 1000]
        for stop in rng.sample(range(1, n + 1), rng.choice([n, rng.randint(1, n)])):
            skip_costs[stop] = rng.choice(prices)
    return {
        "demands": demands,
        "pickups": pickups,
        "is_pickup": is_pickup,
        "skip_costs": skip_costs,
        "allow_skips": Feature.SKIPS in features,
        "order": "mixed" if mixed else "deliveries-first",
        "allow_pickup_only": rng.random() < 0.35,
    }


def _roads(rng, nodes, wild):
    if not wild and rng.random() < 0.4:
        reach = rng.choice([2, 30, 30])  # within 2, places coincide
        points = [(rng.randint(-reach, reach), rng.randint(-reach, reach)) for _ in range(nodes)]
        rule = rng.choice(["exact", "round", "dimacs"])
        return Instance.from_coordinates, {"coordinates": points, "distance": rule}
    lengths = rng.choice([range(60), [0, 0, 1, 3, 8, 40, 90], [x / 7 for x in range(300)]])
    if wild:
        scale = rng.choice([1e-6, 1, 1e9])
        lengths = [x * scale for x in lengths]
        lengths += [rng.choice([1e-6, 1e9, 1e14])] * (len(lengths) // rng.choice([1, 4]))
    closed = rng.choice([0, 0, 0.2])
    matrix = [
        [INF if rng.random() < closed else rng.choice(lengths) for _ in range(nodes)]
        for _ in range(nodes)
    ]
    return Instance.from_matrix, {"matrix": matrix}


def _hidden_plan(rng, sketch, kinds):
    """Pairs of a type and a route. They keep the order, and need not be valid."""
    stops = rng.sample(range(1, sketch.customers + 1), sketch.customers)
    if sketch.order != "mixed":
        stops.sort(key=lambda stop: sketch.is_pickup[stop])
    openers = len(stops) if sketch.may_start_with_pickup else sum(~sketch.is_pickup[stops])
    routes = [[stop] for stop in stops[: max(1, min(openers, rng.choice([1, 2, 2, 3])))]]
    for stop in stops[len(routes) :]:
        rng.choice(routes).append(stop)
    return [(rng.randrange(kinds), route) for route in routes]


def _near(rng, value, step):
    """A limit that the value meets with room to spare, meets exactly, or just misses."""
    return min(1e14, max(0.0, value + step * rng.choice([-1, 0, 0, 0, 0, 1, 1, 2, 5, 20])))


def _tour(sketch, kind, route):
    home = sketch.depots[kind["depot"]]
    return list(pairwise([home, *route, home]))


def _equip(rng, features, sketch, kinds, hidden, wild):
    """Fill in each type's capacity, count, prices and longest distance; gives the fleet rule."""
    fleet, matrix = rng.choice(["at-most", "at-most", "exact", "free"]), sketch.distance_matrix()
    steps = np.where(((sketch.deliveries + sketch.pickups) % 1).any(axis=0), 0.1, 1.0)
    for number, kind in enumerate(kinds):
        own = [route for other, route in hidden if other == number]
        routes = own or [rng.choice(hidden)[1]]
        peaks = np.max(
            [
                sketch.pickups[route[:leg]].sum(axis=0) + sketch.deliveries[route[leg:]].sum(axis=0)
                for route in routes
                for leg in range(len(route) + 1)
            ],
            axis=0,
        )
        limits = zip(peaks, steps, strict=True)
        kind["capacity"] = [round(max(step, _near(rng, peak, step)), 1) for peak, step in limits]
        kind["count"] = max(number == 0, len(own) + rng.choice([-1, 0, 0, 0, 0, 0, 1, 1]))
        if number and fleet == "at-most" and rng.random() < 0.15:
            kind["count"] = None
        kind["fixed_cost"] = rng.choice([0, 1e-6, 1e9, 1e13] if wild else [0, 0, 0, 7.5, 25])
        if Feature.TYPES in features:
            kind["distance_cost"] = rng.choice([1e-3, 1, 1e3] if wild else [0, 0.5, 1, 1, 1, 2, 3])
        if Feature.DISTANCE in features and (not number or rng.random() < 0.7):
            lengths = [sum(matrix[leg] for leg in _tour(sketch, kind, route)) for route in routes]
            longest = max((length for length in lengths if length < INF), default=100)
            kind["max_distance"] = _near(rng, longest, longest / 16)
    return fleet


def _times(rng, features, sketch, kinds, hidden):
    """Windows, service and travel times; fills in each type's shift and longest duration."""
    nodes, travel, given = len(sketch.ids), sketch.distance_matrix(), {}
    lengths = travel[np.isfinite(travel)]
    if lengths.max() > 1e3 or lengths.max() < 1 or rng.random() < 0.5:
        spans = rng.choice([range(30), [0, 0, 0, 1, 20], [0], [x / 10 for x in range(200)]])
        travel = np.array([[rng.choice(spans) for _ in range(nodes)] for _ in range(nodes)], float)
        given["durations"] = travel
    elif rng.random() < 0.3:
        given["speed"] = rng.choice([0.5, 3])
        travel = travel / given["speed"]
    stays, pauses = rng.choice([[0], [0, 2, 10], [0.3, 5]]), rng.choice([[0], [0, 0, 4, 30]])
    widths = rng.choice([[0, 1, 5], [0, 10, 40, INF], [30, 80, INF]])
    service, windows = np.zeros(nodes), np.array([(0.0, INF)] * nodes)
    days = [[] for _ in kinds]
    for number, route in hidden:
        now = left = rng.choice([0, 0, 10, 50])
        for tail, head in _tour(sketch, kinds[number], route):
            now += service[tail] + min(travel[tail, head], 200)
            if head in route:
                now += rng.choice(pauses)
                service[head], windows[head, 0] = (
                    rng.choice(stays),
                    max(0, now - rng.choice(widths)),
                )
                if Feature.WINDOWS in features:
                    windows[head, 1] = max(windows[head, 0], _near(rng, now, 1)) + rng.choice(
                        widths
                    )
        days[number].append((left, now))
    for number, kind in enumerate(kinds):
        own = days[number] or rng.choice([day for day in days if day])
        if Feature.DURATION in features and (not number or rng.random() < 0.7):
            kind["max_duration"] = _near(rng, max(back - left for left, back in own), 1)
        if Feature.WINDOWS in features and rng.random() < 0.4:
            kind["start"] = rng.choice([0, min(left for left, _ in own)])
            kind["end"] = max(kind["start"], _near(rng, max(back for _, back in own), 2))
    if Feature.WINDOWS in features:
        last = max(back for day in days for _, back in day)
        for depot in sketch.depots:
            if rng.random() < 0.4 or np.isinf(windows[:, 1]).all():
                windows[depot] = sorted([rng.choice([0, 0, 0, 5]), _near(rng, last, 3)])
    return given | {"windows": windows, "service_times": service}


class _Rules:
    """An instance in plain lists, with loads and costs as exact whole numbers."""

    def __init__(self, instance):
        self.instance, self.kinds = instance, instance.vehicle_types
        self.n, self.mixed = instance.customers, instance.order == "mixed"
        self.gives = instance.is_pickup.tolist()
        self.out, self.back, self.room = (
            [[INF if q == INF else round(Fraction(str(q)) * 10**9) for q in row] for row in rows]
            for rows in (
                instance.deliveries.tolist(),
                instance.pickups.tolist(),
                [kind.capacity for kind in self.kinds],
            )
        )
        matrix, times = instance.distance_matrix(), instance.times
        self.length = [[_whole(length) for length in row] for row in matrix.tolist()]
        self.skip = [
            _whole(cost) * ONE if instance.allow_skips and cost < INF else None
            for cost in instance.skip_costs.tolist()
        ]
        nodes = len(matrix)
        self.opens, self.closes, self.stay = [0.0] * nodes, [INF] * nodes, [0.0] * nodes
        self.travel = [[0.0] * nodes] * nodes
        if times is not None:
            self.opens, self.closes = times.earliest.tolist(), times.latest.tolist()
            self.stay = times.service.tolist()
            hour = {"plain": 1, "seconds": 3600}.get(times.clock.style, 60)
            driving = matrix * hour / times.speed if times.speed else matrix
            self.travel = (driving if times.durations is None else times.durations).tolist()
        limits = self.closes + [limit for k in self.kinds for limit in (k.end, k.max_duration)]
        self.grace = 1e-9 * max((limit for limit in limits if limit < INF), default=0.0)

    def home(self, kind):
        return self.n + kind.depot if kind.depot else 0

    def may_begin(self, number, route):
        """Whether the order, the roads, the loads and the windows allow a route to start so."""
        kind, gives = self.kinds[number], [self.gives[stop] for stop in route]
        if not self.mixed and (
            gives != sorted(gives) or (gives[0] and not self.instance.allow_pickup_only)
        ):
            return False
        legs = pairwise([self.home(kind), *route])
        if any(self.length[tail][head] is None for tail, head in legs):
            return False
        if self._finish(kind, route, self._first_departure(kind)) is None:
            return False
        for unit, room in enumerate(self.room[number]):
            load = sum(self.out[stop][unit] for stop in route)
            if load > room:
                return False
            for stop in route:
                load += self.back[stop][unit] - self.out[stop][unit]
                if load > room:
                    return False
        return True

    def closed_cost(self, number, route):
        """The cost, times ONE squared, of a route that may begin so; None where it cannot end."""
        kind = self.kinds[number]
        home = self.home(kind)
        legs = list(pairwise([home, *route, home]))
        if self.length[route[-1]][home] is None:
            return None
        length = sum(self.length[tail][head] for tail, head in legs)
        if length / ONE > kind.max_distance * (1 + 1e-9):
            return None
        first, last = self._first_departure(kind), min(kind.end, self.closes[home])
        way_home = self.travel[route[-1]][home]
        if self._finish(kind, route, first) + way_home > last + self.grace:
            return None
        if kind.max_duration < INF:
            # Leaving later never lengthens the day, and gains nothing once all windows are open.
            latest = last
            for tail, head in reversed(legs):
                latest = min(latest, self.closes[head]) - self.travel[tail][head] - self.stay[tail]
            departure = max(first, min(latest, max(self.opens)))
            day = self._finish(kind, route, departure) + way_home - departure
            if day > kind.max_duration + self.grace:
                return None
        return _whole(kind.fixed_cost) * ONE + _whole(kind.distance_cost) * length

    def _first_departure(self, kind):
        return max(kind.start, self.opens[self.home(kind)])

    def _finish(self, kind, route, now):
        """When the last stop is left; None where a window is missed."""
        for tail, head in pairwise([self.home(kind), *route]):
            now = max(now + self.travel[tail][head], self.opens[head])
            if now > self.closes[head] + self.grace:
                return None
            now += self.stay[head]
        return now

    def routes_allowed(self, kind):
        if self.instance.fleet == "free" or kind.count is None:
            return range(self.n + 1)
        return range(kind.count if self.instance.fleet == "exact" else 0, kind.count + 1)

    def cheapest_routes(self, number):
        """For each set of customers, as bits, the cost and the stops of its best route."""
        best, waiting = {}, [((), 0)]
        while waiting:
            start, before = waiting.pop()
            for stop in range(1, self.n + 1):
                route, served = (*start, stop), before | 1 << stop
                if served != before and self.may_begin(number, route):
                    waiting.append((route, served))
                    cost = self.closed_cost(number, route)
                    if cost is not None and (served not in best or cost < best[served][0]):
                        best[served] = cost, route
        return best

    def left_out(self, served):
        """The cost of the customers that are not in the set; None where one is due."""
        costs = [self.skip[stop] for stop in range(1, self.n + 1) if not served >> stop & 1]
        return None if None in costs else sum(costs)


def _whole(number):
    return None if number == INF else int(number * ONE)


def true_cost(instance, plan):
    """The cost of a plan, whose types are all 1 unless it names them; inf where it is invalid."""
    rules, used = _Rules(instance), Counter(plan.type_numbers)
    stops = [stop for route in plan.routes for stop in route]
    if len(set(stops) & set(range(1, rules.n + 1))) < len(stops) or not all(plan.routes):
        return INF
    numbered = dict(enumerate(rules.kinds, start=1))
    if used.keys() - numbered.keys() or any(
        used[number] not in rules.routes_allowed(kind) for number, kind in numbered.items()
    ):
        return INF
    costs = [rules.left_out(sum(1 << stop for stop in stops))]
    for number, route in zip(plan.type_numbers, plan.routes, strict=True):
        begins = rules.may_begin(number - 1, route)
        costs.append(rules.closed_cost(number - 1, route) if begins else None)
    return INF if None in costs else sum(costs) / ONE**2


def brute_force(instance):
    """The optimal cost and a plan with its types, or (inf, None). Good for up to 7 customers."""
    rules = _Rules(instance)
    plans = {0: (0, ())}  # by the customers served: the cost, and pairs of a type and a route
    for number, kind in enumerate(rules.kinds):
        routes, allowed = rules.cheapest_routes(number), rules.routes_allowed(kind)
        current, plans = plans, {}
        for used in range(allowed.stop):
            if used in allowed:
                for served, option in current.items():
                    plans[served] = min(plans.get(served, option), option)
            grown = {}
            for served, (cost, driven) in current.items():
                for more, (extra, route) in routes.items():
                    if not served & more:
                        option = cost + extra, (*driven, (number + 1, route))
                        grown[served | more] = min(grown.get(served | more, option), option)
            current = grown
    complete = [
        (cost + rest, driven)
        for served, (cost, driven) in plans.items()
        if (rest := rules.left_out(served)) is not None
    ]
    if not complete:
        return INF, None
    cost, driven = min(complete)
    return cost / ONE**2, Plan([r for _, r in driven], types=[number for number, _ in driven])


def random_plan(instance, seed):
    """Routes and types at random. They mostly keep the order, and are mostly invalid."""
    rng = random.Random(f"plan {seed}")
    hidden = _hidden_plan(rng, instance, len(instance.vehicle_types))
    routes = [
        [s for s in route if rng.random() > 0.3 * instance.optional[s]] for _, route in hidden
    ]
    kept = [(kind + 1, route) for (kind, _), route in zip(hidden, routes, strict=True) if route]
    return Plan([route for _, route in kept], types=[kind for kind, _ in kept])
