"""The problem's definition, written again with no code from the product."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from vrpb.core.instance import Instance


def random_instance(seed, customers=None):
    """An instance under a random mix of every rule option. About a quarter are infeasible."""
    rng = random.Random(seed)
    n = customers or rng.randint(1, 7)
    share = rng.choice([0.0, 0.3, 0.3, 0.5, 0.5, 0.7])
    is_pickup = [False] + [rng.random() < share for _ in range(n)]
    whole = [0] + [rng.choice([0, 1, 2, 3, 4, 5, 6, 7, 9]) for _ in range(n)]
    capacity = rng.choice([9, 10, 12, 15, 30])
    totals = [sum(q for q, p in zip(whole, is_pickup, strict=True) if p == k) for k in (0, 1)]
    divisor = rng.choice([1, 1, 10])
    rules = {
        "capacity": capacity / divisor,
        "fleet": rng.choice(["at-most", "exact", "free"]),
        "vehicles": max(1, math.ceil(max(totals) / capacity)) + rng.choice([0, 0, 1, 2]),
        "vehicle_cost": rng.choice([0, 0, 0, 25, 7.5]),
        "allow_pickup_only": rng.random() < 0.3,
    }
    demands = [q / divisor for q in whole]
    shape = rng.choice(["exact", "round", "haversine", "matrix", "matrix", "closed roads"])
    if shape in ("exact", "round", "haversine"):
        points = [(rng.randint(-40, 40), rng.randint(-40, 40)) for _ in range(n + 1)]
        return Instance.from_coordinates(points, demands, is_pickup, distance=shape, **rules)
    lengths = rng.choice([range(100), [0, 1, 3, 8, 40, 90], [x / 7 for x in range(300)]])
    matrix = np.array([[rng.choice(lengths) for _ in whole] for _ in whole], dtype=float)
    if shape == "closed roads":
        matrix[np.array([[rng.random() < 0.25 for _ in whole] for _ in whole])] = math.inf
    return Instance.from_matrix(matrix, demands, is_pickup, **rules)


def with_extreme_costs(instance, seed):
    """The instance with costs that strain floating point, and its dearest ordinary arc or price.

    Where lengths also count as times or against a limit, only the prices change.
    """
    rng, nodes = np.random.default_rng(seed), len(instance.ids)
    unit, decimals = rng.choice([1, 1, 1, 1e-6, 1e4, 1e9]), rng.choice([0, 1, 3, 15])
    ordinary = 100 * unit

    def usual(shape=()):
        return np.round(rng.uniform(0.5, 100, shape), decimals) * unit

    def huge():
        return min(1e14, rng.choice([1e3, 1e4, 1e6, 1e9, 1e9 + 7, 1e12, 1e14]) * max(unit, 1))

    shape = rng.choice(["as it is", "usual", "any", "placeholders", "islands", "surcharge", "ties"])
    limited = any(kind.max_distance < math.inf for kind in instance.vehicle_types)
    if shape == "as it is" or limited or instance.times is not None:
        lengths = instance.distance_matrix()
        ordinary = max(ordinary, lengths[np.isfinite(lengths)].max())
        on_a_plane = instance.distance in ("exact", "round", "dimacs")
        if on_a_plane and not limited and instance.times is None and nodes > 4:
            points = instance.coordinates.copy()
            points[rng.integers(nodes), 0] += huge() / 2 * rng.integers(2)  # one far away
            instance = replace(instance, coordinates=points)
    else:
        matrix = usual((nodes, nodes))
        if shape == "any":
            matrix, ordinary = 10 ** rng.uniform(-6, 14, matrix.shape), 1e14
            matrix = matrix if decimals else np.rint(matrix)
        elif shape == "placeholders":
            values = rng.choice([huge(), huge()][: rng.integers(1, 3)], matrix.shape)
            matrix = np.where(rng.random(matrix.shape) < rng.uniform(0.1, 0.8), values, matrix)
        elif shape == "islands":
            island = rng.integers(2, size=nodes)
            matrix += huge() / 2 * (island[:, None] != island)
        elif shape == "surcharge":
            matrix += huge() / 2 * (rng.random(nodes) < rng.choice([0.3, 1]))
        elif shape == "ties":
            matrix = rng.integers(1, 4, matrix.shape) * huge() / 4 + rng.integers(
                3, size=(nodes, 1)
            )
            matrix += rng.integers(3, size=matrix.shape)
            ordinary = matrix.max()
        if rng.random() < 0.3:
            matrix = np.minimum(matrix, matrix.T)
        matrix[np.isinf(instance.distance_matrix())] = math.inf
        np.fill_diagonal(matrix, 0)
        instance = replace(instance, matrix=matrix, distance="matrix")

    big = huge()

    def price():
        return rng.choice([0, usual(), big, big, big / 2, big / 2 + usual(), huge()])

    kinds = tuple(replace(kind, fixed_cost=price()) for kind in instance.vehicle_types)
    skips = np.array([price() if cost < math.inf else cost for cost in instance.skip_costs])
    rate = max(1, *(kind.distance_cost for kind in kinds))
    return replace(instance, vehicle_types=kinds, skip_costs=skips), ordinary * rate


def _route_cost(instance, matrix, route):
    kinds = [bool(instance.is_pickup[stop]) for stop in route]
    if not route or kinds != sorted(kinds) or (kinds[0] and not instance.allow_pickup_only):
        return math.inf
    for kind in (False, True):
        load = sum(
            Fraction(str(instance.demands[stop]))
            for stop in route
            if instance.is_pickup[stop] == kind
        )
        if load > Fraction(str(instance.capacity)):
            return math.inf
    legs = itertools.pairwise([0, *route, 0])
    return instance.vehicle_cost + sum(matrix[tail][head] for tail, head in legs)


def _fleet_allows(instance, routes):
    if instance.fleet == "free":
        return True
    return routes == instance.vehicles if instance.fleet == "exact" else routes <= instance.vehicles


def true_cost(instance, routes):
    """The cost of the routes; inf where they are no valid plan."""
    stops = sorted(stop for route in routes for stop in route)
    if stops != list(range(1, instance.customers + 1)) or not _fleet_allows(instance, len(routes)):
        return math.inf
    matrix = instance.distance_matrix()
    return float(sum(_route_cost(instance, matrix, route) for route in routes))


def brute_force(instance):
    """The optimal cost and routes, or (inf, None). Good for up to about 8 customers."""
    n = instance.customers
    matrix = instance.distance_matrix().tolist()
    best_route = {}
    for mask in range(1, 1 << n):
        stops = [stop for stop in range(1, n + 1) if mask >> (stop - 1) & 1]
        firsts = itertools.permutations(s for s in stops if not instance.is_pickup[s])
        lasts = itertools.permutations(s for s in stops if instance.is_pickup[s])
        order = min(
            (first + last for first, last in itertools.product(firsts, lasts)),
            key=lambda route: sum(matrix[a][b] for a, b in itertools.pairwise([0, *route, 0])),
        )
        best_route[mask] = (_route_cost(instance, matrix, order), order)

    best = (math.inf, None)

    def extend(left, cost, routes):
        nonlocal best
        if cost >= best[0]:
            return
        if not left:
            if _fleet_allows(instance, len(routes)):
                best = (cost, routes)
            return
        part = left
        while part:
            if part & left & -left:
                extra, order = best_route[part]
                extend(left ^ part, cost + extra, [*routes, order])
            part = (part - 1) & left

    extend((1 << n) - 1, 0.0, [])
    return best


def optimum_by_subsets(instance):
    """The optimal cost, or inf, by dynamic programming. Good for up to about 14 customers."""
    n, matrix = instance.customers, instance.distance_matrix()
    sets, pickup = np.arange(1 << n), instance.is_pickup[1:]
    inside = (sets[:, None] >> np.arange(n) & 1).astype(bool)
    tenths = np.rint(instance.demands[1:] * 10)
    fits = np.maximum(inside @ (tenths * pickup), inside @ (tenths * ~pickup))
    fits = fits <= round(instance.capacity * 10)
    legs = np.where(pickup[:, None] & ~pickup, math.inf, matrix[1:, 1:])
    path = np.full((1 << n, n), math.inf)
    for stop in np.flatnonzero(~pickup | instance.allow_pickup_only):
        path[1 << stop, stop] = matrix[0, stop + 1]
    for size in range(2, n + 1):
        for stop in range(n):
            wanted = sets[fits & (inside.sum(axis=1) == size) & inside[:, stop]]
            path[wanted, stop] = (path[wanted ^ (1 << stop)] + legs[:, stop]).min(axis=1)
    route = np.where(fits, (path + matrix[1:, 0]).min(axis=1) + instance.vehicle_cost, math.inf)

    best = np.full((1 << n, n + 1), math.inf)  # by the customers served and the routes used
    best[0, 0] = 0.0
    possible = np.flatnonzero(np.isfinite(route))
    for served in range(1, 1 << n):
        parts = possible[(possible & ~served == 0) & (possible & served & -served > 0)]
        options = best[served ^ parts, :-1] + route[parts, None]
        best[served, 1:] = options.min(axis=0, initial=math.inf)
    allowed = [_fleet_allows(instance, routes) for routes in range(n + 1)]
    return float(best[-1, allowed].min(initial=math.inf))
