"""Finds a first customer for routes that may not stay as they are.

Those are routes with only pickups, and the empty routes that the fleet rule wants driven.
"""

import math

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import (
    Solution,
    depot_of,
    empty_route,
    insert,
    place,
    remove,
)
from vrpb.heuristic.problem import DELIVERY, Problem, distance
from vrpb.heuristic.randomness import below


@subroutine
def supply_openers(problem: Problem, solution: Solution, search: Search) -> None:
    """Move customers until the routes changed in this iteration, and their number, are allowed.

    `max_routes` is at most the number of customers that can open a route, so this succeeds.
    """
    totals = solution.totals[0]
    if not problem.allow_pickup_only:
        for entry in range(totals.changed_halves):
            half = solution.changed_halves[entry] & -2
            if not solution.halves[half].size and solution.halves[half + 1].size:
                _move_best_opener(problem, solution, search, depot_of(problem, half))
    while totals.routes < problem.min_routes:
        _move_best_opener(problem, solution, search, empty_route(problem, solution))


@subroutine
def _move_best_opener(problem: Problem, solution: Solution, search: Search, depot: int) -> None:
    """Try customers near the depot, near the route's first stop, and at random until one can go."""
    customers, width = len(problem.demand) - 1, search.state[0].insert_neighbours
    first = place(problem, solution.nodes[depot].next)
    start = below(search.stream, customers)
    best_cost, best, step = math.inf, 0, 0
    while step < 3 * width or not best:
        if step < 2 * width:
            customer = search.openers[first * (step & 1), step >> 1]
        else:
            customer = 1 + (start + step) % customers
        step += 1
        if customer and _can_leave(problem, solution, solution.nodes[customer].half):
            cost = distance(problem, 0, customer) + distance(problem, customer, first)
            cost -= _saving(problem, solution, customer)
            if cost < best_cost:
                best_cost, best = cost, customer
    remove(problem, solution, best, 1)
    insert(problem, solution, best, depot)


@inlined
def _can_leave(problem: Problem, solution: Solution, half: int) -> bool:
    if problem.allow_pickup_only:
        return bool(solution.halves[half].size + solution.halves[half ^ 1].size > 1)
    return bool(half & 1 == DELIVERY and solution.halves[half].size > 1)


@inlined
def _saving(problem: Problem, solution: Solution, customer: int) -> float:
    node = solution.nodes[customer]
    half = solution.halves[node.half]
    shortcut = distance(problem, place(problem, node.previous), place(problem, node.next))
    relief = solution.prices[node.half & 1] * min(problem.demand[customer], max(0, half.excess))
    saving: float = solution.nodes[node.previous].leg + node.leg - shortcut + relief
    return saving
