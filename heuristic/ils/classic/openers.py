"""Finds a first customer for routes that may not stay as they are.

Those are routes with only pickups, and the empty routes that the fleet rule wants driven.
"""

import math

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import Solution, empty_route, insert, overload, remove
from vrpb.heuristic.problem import DELIVERY, PICKUP, Problem, distance
from vrpb.heuristic.randomness import below


@subroutine
def supply_openers(problem: Problem, solution: Solution, search: Search) -> None:
    """Move customers until the routes changed in this iteration, and their number, are allowed.

    `max_routes` is at most the number of customers that can open a route, so this succeeds.
    """
    totals = solution.totals[0]
    if not problem.allow_pickup_only:
        for entry in range(totals.changed_routes):
            route = solution.routes[solution.changed_routes[entry]]
            if route.size[PICKUP] and not route.size[DELIVERY]:
                _move_best_opener(problem, solution, search, route.depot)
    while totals.routes < problem.min_routes:
        _move_best_opener(problem, solution, search, solution.routes[empty_route(solution)].depot)


@subroutine
def _move_best_opener(problem: Problem, solution: Solution, search: Search, depot: int) -> None:
    """Try customers near the depot, near the route's first stop, and at random until one can go."""
    customers, width = len(problem.demand) - 1, search.state[0].insert_neighbours
    first = solution.nodes[solution.nodes[depot].next].place
    start = below(search.stream, customers)
    best_cost, best, step = math.inf, 0, 0
    while step < 3 * width or not best:
        if step < 2 * width:
            customer = search.neighbours.by_kind[DELIVERY, first * (step & 1), step >> 1]
        else:
            customer = 1 + (start + step) % customers
        step += 1
        if customer and _can_leave(problem, solution, customer):
            cost = distance(problem, 0, customer) + distance(problem, customer, first)
            cost -= _saving(problem, solution, search, customer)
            if cost < best_cost:
                best_cost, best = cost, customer
    remove(problem, solution, best)
    insert(problem, solution, best, depot)


@inlined
def _can_leave(problem: Problem, solution: Solution, customer: int) -> bool:
    size = solution.routes[solution.nodes[customer].route].size
    if problem.allow_pickup_only:
        return bool(size[DELIVERY] + size[PICKUP] > 1)
    return bool(problem.kind[customer] == DELIVERY and size[DELIVERY] > 1)


@inlined
def _saving(problem: Problem, solution: Solution, search: Search, customer: int) -> float:
    node, kind = solution.nodes[customer], problem.kind[customer]
    before, after = solution.nodes[node.previous], solution.nodes[node.next]
    relief = min(
        problem.demand[customer], overload(problem, solution.routes[node.route].load[kind])
    )
    detour = before.leg + node.leg - distance(problem, before.place, after.place)
    saving: float = detour + search.state[0].penalty[kind] * relief
    return saving
