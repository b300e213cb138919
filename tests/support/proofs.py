"""Proofs for tests: recorded ones, random ones, and what each step could show at the very best."""

import math
import random
from collections import Counter
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from support import family, oracle
from vrpb.core.implications import route_range, type_ranges
from vrpb.core.instance import Instance
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.notes import Notes
from vrpb.core.runtime.run import Run
from vrpb.models.branch_price.driver import solve_branch_price
from vrpb.models.branch_price.parameters import Parameters
from vrpb.models.proof.assembly import assemble
from vrpb.validation.proof.checker import derived_bound
from vrpb.validation.proof_format import read_hints

PLAIN = {"widest_reduction": 0.0, "slow_pricing": 0, "largest_memory": 1, "first_memory": 2}
BRANCHING = PLAIN | {"weak_rounds": 0}
VARIANTS = (  # each turns off what would close the gap before some kind of step is needed
    {},
    PLAIN | {"slow_pricing": 1e9, "largest_memory": 8},
    BRANCHING,
    BRANCHING | {"widest_reduction": 9.0, "enumeration_labels": 1},
    BRANCHING | {"widest_reduction": 9.0},
)
SCALE, DRAWS = 20, 8
NO_TABLES = {"sets": [], "triples": [], "neighbourhoods": []}


def derived(instance, proof):
    return derived_bound(instance, read_hints(instance, proof))


def recorded(instance, seed=0):
    """The run of the tree, from no plan, and its proof."""
    run = Run(instance, Budget(120))
    run.notes = Notes()
    solve_branch_price(instance, run, Parameters(**VARIANTS[seed % len(VARIANTS)]))
    return run, assemble(instance, run.notes, run.cost)


def fractional_instance(seed):
    """Eleven customers on short, tight routes, which need cuts and branches."""
    rng = np.random.default_rng(seed)
    stops = [0, *rng.integers(rng.choice([0, 20]), 50, 11)], np.arange(12) > rng.integers(7, 12)
    rules = {"vehicle_cost": rng.choice([0, 0, 25]), "allow_pickup_only": rng.random() < 0.2}
    if rng.random() < 0.5:
        return Instance.from_matrix(rng.integers(10, 60, (12, 12)), *stops, capacity=100, **rules)
    rules["distance"] = rng.choice(["round", "exact"])
    return Instance.from_coordinates(rng.integers(0, 100, (12, 2)), *stops, capacity=100, **rules)


def sample(seed):
    """An instance, its optimum, its run and its proof.

    Two in three are drawn until the proof has a branch or a triple, which few tiny instances need.
    """
    for draw in range(seed * DRAWS, (seed + 1) * DRAWS):
        if seed % 3 == 2:
            instance = fractional_instance(draw)
        elif seed % 6:
            instance = family.family_instance(draw, None, 6 if seed % 3 else None, False)
        else:
            instance = oracle.random_instance(draw)
        run, proof = recorded(instance, seed)
        if seed % 3 == 0 or len(proof["nodes"]) > 1 or proof["triples"]:
            break
    large = instance.customers > 7
    optimum = oracle.optimum_by_subsets(instance) if large else family.brute_force(instance)[0]
    return instance, optimum, run, proof


class Route(NamedTuple):
    kind: int  # from 1; skips come after the types
    stops: tuple
    cost: float

    @property
    def arcs(self):
        return list(pairwise((0, *self.stops, 0)))


def all_routes(instance):
    rules, found = family._Rules(instance), []
    for kind in range(len(instance.vehicle_types)):
        waiting = [()]
        while waiting:
            start = waiting.pop()
            for route in ((*start, s) for s in range(1, rules.n + 1) if s not in start):
                if rules.may_begin(kind, route) and not _twins_descend(rules, *route[-2:]):
                    waiting.append(route)
                    if (cost := rules.closed_cost(kind, route)) is not None:
                        found.append(Route(kind + 1, route, cost / family.ONE**2))
    skips = np.flatnonzero(instance.optional).tolist()
    kind = len(instance.vehicle_types) + 1
    return found + [Route(kind, (stop,), instance.skip_costs[stop]) for stop in skips]


def _twins_descend(rules, one, other=None):
    """Whether a proof may assume that the two come the other way round."""

    def traits(stop):
        own = rules.gives[stop], rules.opens[stop], rules.closes[stop], rules.stay[stop]
        ways = [[(t[stop][to], t[to][stop]) for to in range(len(t))] for t in tables]
        return own, ways, stop * (any(rules.out[stop]) and any(rules.back[stop]))

    tables = rules.length, rules.travel
    return other is not None and other < one and traits(one) == traits(other)


def fleets_of(instance):
    ranges = type_ranges(instance) if len(instance.vehicle_types) > 1 else [route_range(instance)]
    return dict(enumerate([*ranges, (0, int(instance.optional.sum()))], start=1))


@cache
def random_case(seed):
    """A tiny instance with a plan, random hints for it, and the ideal bound of each step."""
    rng, optimum = random.Random(f"hints {seed}"), math.inf
    while not 0.01 < optimum < 1e6:
        draw, size = rng.randrange(10**6), rng.choice([2, 3, 4, 5, 5, 6])
        if seed % 2:
            instance = family.family_instance(draw, customers=size, badly_scaled=False)
        else:
            instance = oracle.random_instance(draw, size)
        optimum = family.brute_force(instance)[0]
    routes = all_routes(instance)
    proof = _random_proof(rng, instance, routes, optimum)
    return instance, proof, optimum, list(_ideal_bounds(instance, routes, proof, optimum))


def _good_prices(instance, routes, optimum):
    """By some subgradient steps."""
    prices, fleets = np.zeros(instance.customers + 1), fleets_of(instance)
    for turn in range(25):
        slope = np.ones(len(prices))
        for kind, (fewest, most) in fleets.items():
            nets = [(r.cost - sum(prices[s] for s in r.stops), r) for r in routes if r.kind == kind]
            if nets:
                net, route = min(nets)
                slope[list(route.stops)] -= most if net < 0 else fewest
        prices += slope * optimum / len(prices) * 0.4 * 0.85**turn
    return prices[1:].tolist()


def _random_proof(rng, instance, routes, optimum):
    n, kinds = instance.customers, len(instance.vehicle_types) + 1
    good, customers, unit = _good_prices(instance, routes, optimum), range(1, n + 1), optimum / n

    def ticks(amount):
        return round(amount * 2**SCALE)

    def some(items, least=0):
        return rng.sample(list(items), rng.randint(least, len(items)))

    def priced(count):
        return [[at, ticks(unit * rng.random())] for at in range(count) if rng.random() < 0.5]

    def step(depth):
        rule = rng.choice(["routes"] * 5 + ["arcs", "trees", "loads"])
        noise, share = rng.choice([0, 0.2, 1, 3]), rng.choice([0, 1] if rule < "routes" else [1])
        share = 0 if rule == "trees" else share
        return {
            "rule": "paths" if rule == "loads" and good[0] % 2e-6 > 1e-6 else rule,
            "order": [ticks(price) % 7 for price in good],
            "visits": [ticks(share * p + noise * unit * rng.uniform(-0.5, 1)) for p in good],
            "heights": [ticks(noise * unit * rng.random()) for _ in good],
            "weights": [rng.randint(1, 4) for _ in good],
            "links": [ticks(noise * unit * rng.uniform(-1, 1)) for _ in good],
            "depot": ticks(noise * unit * rng.uniform(-1, 1)),
            "sets": priced(len(sets)),
            "triples": priced(len(triples)),
            "branches": priced(depth),
            "neighbours": rng.randrange(2),
            "main_only": rng.random() < 0.1,
            "eliminate": rng.random() < 0.6,
            "list": some(range(1, kinds + 1)),
        }

    def subtree(depth):
        steps = [step(depth) for _ in range(rng.randint(1, 2))]
        if rng.random() < 0.3 + 0.4 * depth:
            return [{"steps": steps, "branch": None}]
        arcs = [list(rng.choice(rng.choice(routes).arcs)) for _ in range(rng.choice([0, 1, 1, 2]))]
        kind = rng.randint(1, kinds) if not arcs or rng.random() < 0.3 else None
        branch = {"arcs": arcs or None, "type": kind, "at_most": rng.choice([0, 0, 0, 1, 2])}
        return [{"steps": steps, "branch": branch}, *subtree(depth + 1), *subtree(depth + 1)]

    sets = [some(customers, 1) for _ in range(2)]
    pairs = [[i, j] for i in customers for j in customers if i < j]
    triples = [
        {"members": rng.sample(customers, 3), "memory": rng.choice([None, some(pairs)])}
        for _ in range(3 * (n > 2))
    ]
    return {
        "scale": SCALE,
        "target": ticks(optimum * rng.choice([1.01, 1.2, 2])),
        "sets": sets,
        "triples": triples,
        "neighbourhoods": [[list(customers)] * n, [some(customers) for _ in customers]],
        "nodes": subtree(0),
        "main": [
            [rng.randrange(len(instance.units)), rng.randint(1, 3), rng.randint(1, 3)]
            for _ in instance.vehicle_types
        ],
    }


def _ideal_bounds(instance, routes, proof, optimum):
    """For each step, in ticks: its rule over just the valid routes that the case still has."""
    routes = [route for route in routes if route.cost * 2**SCALE < proof["target"]]
    waiting = [(routes, fleets_of(instance), [])]
    for node in proof["nodes"]:
        left, fleets, path = waiting.pop()
        for step in node["steps"]:
            if step["rule"] == "routes":
                bound, left = _by_routes(instance, proof, step, left, fleets, path)
            elif step["rule"] == "loads" or (
                step["rule"] == "paths" and not instance.optional.any()
            ):
                bound = _by_ends(instance, proof, step, routes)
            else:
                bound = optimum * 2**SCALE
            yield bound
        if (branch := node["branch"]) is not None:
            waiting += [_side(left, fleets, path, branch, high) for high in (True, False)]


def _count(route, branch):
    counted = branch["type"] in (None, route.kind)
    return counted * sum(list(arc) in branch["arcs"] for arc in route.arcs)


def _side(routes, fleets, path, branch, high):
    limit, arcs = branch["at_most"], branch["arcs"]
    if arcs is None:
        fewest, most = fleets[branch["type"]]
        narrower = (max(fewest, limit + 1), most) if high else (fewest, min(most, limit))
        fleets = fleets | {branch["type"]: narrower}
    elif limit == 0 and not high:
        routes = [route for route in routes if not _count(route, branch)]
    elif limit == 0 and len(arcs) == 1:
        routes = [r for r in routes if _count(r, branch) or not set(arcs[0]) & set(r.stops)]
    return routes, fleets, [*path, (branch, high)]


def _need(instance, members):
    deliveries, pickups, capacities, _ = instance.cargo
    room = capacities[[most > 0 for _, most in type_ranges(instance)]].max(axis=0, initial=1)
    totals = [np.minimum(part[members], room).sum(axis=0) for part in (deliveries, pickups)]
    return max(1, *(int((-(-total // room)).max()) for total in totals))


def _net_cost(instance, proof, step, route, path, halved=False):
    net = route.cost * 2**SCALE - sum(step["visits"][stop - 1] for stop in route.stops)
    whole = instance.order == "mixed" if halved else instance.features
    turn = len(route.stops) if whole else sum(~instance.is_pickup[list(route.stops)])
    legs = (0, *route.stops[:turn]), (0, *route.stops[turn:][::-1])
    for at, price in step["sets"]:
        inside = proof["sets"][at]
        net -= price * sum(i not in inside and j in inside for g in legs for i, j in pairwise(g))
    for at, price in step["triples"]:
        members, memory = proof["triples"][at].values()
        for leg in legs:
            stretch, visits = 0, Counter()
            for i, j in pairwise(leg):
                stretch += memory is not None and sorted((i, j)) not in memory
                visits[stretch] += j in members
            net += price * sum(count // 2 for count in visits.values())
    for depth, price in step["branches"]:
        branch, high = path[depth]
        if branch["arcs"] is not None:
            net -= (price if high else -price) * _count(route, branch)
    return net


def _by_ends(instance, proof, step, routes):
    """No two routes of a fleet have the same last customer that is not late."""
    fleets, plain = fleets_of(instance), step | {"triples": [], "branches": []}
    pooled = step["rule"] == "paths"
    total = sum(step["visits"]) + sum(
        p * _need(instance, proof["sets"][s]) for s, p in step["sets"]
    )
    for kind, (fewest, most) in ({None: route_range(instance)} if pooled else fleets).items():
        ends = {0: 1e30}
        for route in (route for route in routes if kind in (None, route.kind)):
            early = [
                s for s in route.stops if instance.order == "mixed" or not instance.is_pickup[s]
            ]
            end = route.stops[-1] if kind == len(fleets) else [0, *early][-1]
            ends[end] = min(ends.get(end, 1e30), _net_cost(instance, proof, plain, route, [], True))
        nets = sorted([ends.pop(0)] * most + list(ends.values()))
        total += sum(nets[:fewest]) + sum(min(0, net) for net in nets[fewest:most])
    return total


def _by_routes(instance, proof, step, routes, fleets, path):
    constant = sum(step["visits"]) - sum(price for _, price in step["triples"])
    constant += sum(price * _need(instance, proof["sets"][at]) for at, price in step["sets"])
    for (branch, high), price in ((path[depth], price) for depth, price in step["branches"]):
        if branch["arcs"] is not None:
            constant += price * (branch["at_most"] + 1 if high else -branch["at_most"])
    nets = {route: _net_cost(instance, proof, step, route, path) for route in routes}
    least = {k: min((nets[r] for r in routes if r.kind == k), default=1e30) for k in fleets}

    def total(but=None):
        ranges = ((k, [max(0, m - (k == but)) for m in ends]) for k, ends in fleets.items())
        return constant + sum(min(m * least[k] for m in ends) for k, ends in ranges)

    if any(fewest > most for fewest, most in fleets.values()):
        return math.inf, []
    if step.get("eliminate"):
        routes = [route for route in routes if total(route.kind) + nets[route] < proof["target"]]
    return total(), routes
