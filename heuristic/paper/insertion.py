"""A solution from any routes, or from none, by cheapest insertion of whoever is missing."""

import math
import random
from collections.abc import Callable, Iterable

from vrpb.core.runtime.compiled import kernel
from vrpb.heuristic.paper.arc_costs import Network, arc
from vrpb.heuristic.paper.solution import Routes, Solution, new_solution, refresh, trade
from vrpb.heuristic.problem import DELIVERY, Problem


def complete(
    network: Network,
    routes: Iterable[Iterable[int]],
    rng: random.Random,
    stop: Callable[[], bool],
) -> Solution | None:
    """Keep what is sound in the routes and insert the rest; None if told to stop first.

    The result may overload a vehicle or use a closed road, and breaks no other rule.
    """
    problem = network.problem
    kept = _sound_routes(problem, routes)
    missing = sorted(set(range(1, len(problem.demand))).difference(*kept))
    rng.shuffle(missing)
    missing.sort(key=lambda customer: problem.kind[customer])
    _open_routes(problem, kept, missing)
    solution = new_solution(network, kept)
    for customer in missing:
        if stop():
            return None
        _insert(network, solution, customer)
    return solution


def _can_open(problem: Problem, customer: int) -> bool:
    return problem.allow_pickup_only or bool(problem.kind[customer] == DELIVERY)


def _sound_routes(problem: Problem, routes: Iterable[Iterable[int]]) -> Routes:
    """Known customers once each, deliveries first, in no more routes than the fleet has."""
    unseen = set(range(1, len(problem.demand)))
    kept = []
    for route in routes:
        stops = [stop for stop in dict.fromkeys(route) if stop in unseen]
        stops.sort(key=lambda customer: problem.kind[customer])
        if stops and _can_open(problem, stops[0]):
            unseen.difference_update(stops)
            kept.append(stops)
    return sorted(kept, key=len, reverse=True)[: problem.max_routes]


def _open_routes(problem: Problem, routes: Routes, missing: list[int]) -> None:
    """Add routes of one customer until there are as many as the rules need."""
    while len(routes) < problem.min_routes:
        if missing and _can_open(problem, missing[0]):
            source = missing
        else:
            # There is one, since no more routes are needed than customers can open.
            donors = (route for route in routes if len(route) > 1 and _can_open(problem, route[1]))
            source = max(donors, key=len)
        routes.append([source.pop(0)])


@kernel
def _insert(network: Network, solution: Solution, customer: int) -> None:
    """Put the customer where it adds the least overload, and then the least cost."""
    problem, tour, totals = network.problem, solution.tour, solution.totals[0]
    demand = problem.demand[customer]
    least, cheapest, place, target = demand + 1, math.inf, 0, 0
    for index in range(totals["open"]):
        route = solution.open_routes[index]
        above = solution.load[route, problem.kind[customer]] + demand - problem.capacity
        overload = min(demand, max(0, above))
        if overload > least:
            continue
        for j in range(solution.start[route] + 1, solution.start[route + 1] + 1):
            detour = arc(network, tour[j - 1], customer) + arc(network, customer, tour[j])
            detour -= arc(network, tour[j - 1], tour[j])
            if detour < (cheapest if overload == least else math.inf):
                least, cheapest, place, target = overload, detour, j, route
    tour[totals["length"]] = customer
    trade(tour, totals["length"], 1, place, 0)
    totals["length"] += 1
    refresh(network, solution, target, target)
