"""Greedy insertion with blinks (Christiaens and Vanden Berghe, 2020), at a price for overload."""

import math

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import (
    UNROUTED,
    Solution,
    empty_route,
    insert,
    is_empty,
    overload,
)
from vrpb.heuristic.problem import DELIVERY, Problem, distance
from vrpb.heuristic.randomness import below, uniform

NEW_ROUTE = -1
# The published weights of the four insertion orders, summed up.
RANDOM, HEAVY_FIRST, FAR_FIRST, NEAR_FIRST = 4, 8, 10, 11


@subroutine
def sort_removed(problem: Problem, search: Search) -> None:
    removed, keys = search.removed, search.sort_keys
    order = below(search.stream, NEAR_FIRST)
    for end in range(search.state[0].removed):
        customer = removed[end]
        if order < RANDOM:
            key = uniform(search.stream)
        elif order < HEAVY_FIRST:
            key = -problem.demand[customer] - uniform(search.stream)
        elif order < FAR_FIRST:
            key = -distance(problem, 0, customer)
        else:
            key = distance(problem, 0, customer)
        slot = end
        while slot and keys[slot - 1] > key:
            removed[slot], keys[slot] = removed[slot - 1], keys[slot - 1]
            slot -= 1
        removed[slot], keys[slot] = customer, key


@inlined
def penalised_cost(solution: Solution, search: Search) -> float:
    totals, penalty = solution.totals[0], search.state[0].penalty
    cost: float = totals.cost + penalty[0] * totals.overload[0] + penalty[1] * totals.overload[1]
    return cost


@subroutine
def recreate(
    problem: Problem, solution: Solution, search: Search, strictness: float, give_up: float
) -> bool:
    """Insert the removed customers in their order, with the penalty scaled by `strictness`.

    Returns False, with the work half done, once the penalised cost passes `give_up`.
    """
    state = search.state[0]
    waiting, state.removed = state.removed, 0
    opening = uniform(search.stream) < state.open_share
    for entry in range(waiting):
        customer = search.removed[entry]
        anchor = NEW_ROUTE
        if not (opening and entry == 0 and solution.totals[0].routes < problem.max_routes):
            price = strictness * state.penalty[problem.kind[customer]]
            anchor = _best_anchor(problem, solution, search, customer, price)
        if anchor == NEW_ROUTE:
            anchor = solution.routes[empty_route(solution)].depot
        insert(problem, solution, customer, anchor)
        if penalised_cost(solution, search) > give_up:
            return False
    return True


@inlined
def _best_anchor(
    problem: Problem, solution: Solution, search: Search, customer: int, price: float
) -> int:
    """The node to insert after: beside a neighbour, on one of a route's long arcs, or nowhere."""
    state, nodes, totals = search.state[0], solution.nodes, solution.totals[0]
    kind, demand = problem.kind[customer], problem.demand[customer]
    best = (math.inf, NEW_ROUTE)
    if totals.routes < problem.max_routes:
        alone = distance(problem, 0, customer) + distance(problem, customer, 0)
        best = (alone + problem.vehicle_cost, NEW_ROUTE)

    for rank in range(state.insert_neighbours):
        neighbour = search.neighbours.by_kind[kind, customer, rank]
        if neighbour == 0:
            break
        node = nodes[neighbour]
        if node.route != UNROUTED:
            load = solution.routes[node.route].load[kind]
            fine = price * min(demand, overload(problem, load + demand))
            if fine < best[0]:
                best = _try(problem, solution, search, customer, neighbour, fine, best)
                best = _try(problem, solution, search, customer, node.previous, fine, best)

    # Arcs at the depot and at the turn are long, so they pass customers that neither end is near.
    touched = min(totals.changed_routes, state.ruin_neighbours)
    window = min(totals.slots, state.route_window)
    number = below(search.stream, totals.slots)
    for step in range(touched + window):
        if step < touched:
            route = solution.routes[solution.changed_routes[totals.changed_routes - 1 - step]]
        else:
            number = number + 1 if number + 1 < totals.slots else 0
            route = solution.routes[number]
        fine = price * min(demand, overload(problem, route.load[kind] + demand))
        if fine < best[0] and not is_empty(route):
            at_depot = route.depot if kind == DELIVERY else nodes[route.depot].previous
            best = _try(problem, solution, search, customer, route.turn, fine, best)
            best = _try(problem, solution, search, customer, at_depot, fine, best)
    return best[1]


@inlined
def _try(
    problem: Problem,
    solution: Solution,
    search: Search,
    customer: int,
    anchor: int,
    fine: float,
    best: tuple[float, int],
) -> tuple[float, int]:
    node = solution.nodes[anchor]
    if problem.symmetric:  # one row of the matrix then serves the whole insertion
        there = distance(problem, customer, node.place)
    else:
        there = distance(problem, node.place, customer)
    cost = fine + there + distance(problem, customer, solution.nodes[node.next].place) - node.leg
    if cost < best[0] and (best[0] == math.inf or uniform(search.stream) >= search.state[0].blink):
        return cost, anchor
    return best
