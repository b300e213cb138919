"""Moves that change the type of a route, and with it the depot and the shift."""

import math

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.family.problem import Problem, distance, travel_time, units
from vrpb.heuristic.ils.family.search import Search, fines, limit_fines, price
from vrpb.heuristic.ils.family.solution import (
    BREACH,
    NONE,
    OVERLOAD,
    Solution,
    assign,
    depot_of,
    is_spare,
    overload_as,
    overload_of,
    summarise,
)
from vrpb.heuristic.ils.family.summaries import join, stretch_in
from vrpb.heuristic.randomness import below


@inlined
def carrier(
    problem: Problem, solution: Solution, search: Search, kind: int, length: float
) -> tuple[int, float]:
    """The kind for a route of this length with the loads `search.peaks`, and its fine for them.

    That is `kind`, unless it is overloaded and a spare vehicle from the same base costs less.
    """
    fine = _load_fine(problem, search, kind)
    if fine == 0 or not problem.shared_bases:
        return kind, fine
    own = problem.vehicles[kind]
    least = own.fixed_cost + own.distance_cost * length + fine
    for other in range(len(problem.vehicles)):
        vehicle = problem.vehicles[other]
        cost = vehicle.fixed_cost + vehicle.distance_cost * length
        if cost < least and vehicle.base == own.base and is_spare(problem, solution, other):
            its_fine = _load_fine(problem, search, other)
            if cost + its_fine < least:
                least, kind, fine = cost + its_fine, other, its_fine
    return kind, fine


@inlined
def _load_fine(problem: Problem, search: Search, kind: int) -> float:
    overload = 0.0
    for unit in range(units(problem)):
        overload += overload_of(problem, kind, unit, search.peaks[unit])
    return price(search.state[0], OVERLOAD) * overload


@inlined
def any_spare(problem: Problem, solution: Solution, search: Search) -> int:
    """A random kind that can open a route, or NONE."""
    chosen, seen = NONE, 0
    if solution.totals[0].routes < problem.max_routes:
        for kind in range(len(problem.vehicles)):
            if is_spare(problem, solution, kind):
                seen += 1
                chosen = chosen if below(search.stream, seen) else kind
    return chosen


@subroutine
def refit(problem: Problem, solution: Solution, search: Search, in_earnest: bool) -> float:
    """Give each changed route the cheapest vehicle: a spare one, or that of another of them.

    Tells what that saves. Unless `in_earnest`, it only tells.
    """
    saved = 0.0
    for entry in range(solution.totals[0].changed):
        number = solution.changed[entry]
        route = solution.routes[number]
        if route.kind == NONE:
            continue
        least, chosen, partner = 0.0, route.kind, NONE
        for kind in range(len(problem.vehicles)):
            if kind != route.kind and is_spare(problem, solution, kind):
                change = _change(problem, solution, search, number, kind, least)
                if change < least:
                    least, chosen = change, kind
        for earlier in range(entry):
            other = solution.changed[earlier]
            kind = solution.routes[other].kind
            if kind != NONE and kind != route.kind and not is_spare(problem, solution, kind):
                change = _swap_change(problem, solution, search, number, other, least)
                if change < least:
                    least, chosen, partner = change, kind, other
        saved -= least
        if in_earnest and chosen != route.kind:
            _exchange(problem, solution, number, chosen, partner)
    return saved


@subroutine
def reassign(problem: Problem, solution: Solution, search: Search, number: int) -> bool:
    """Give a route a random other type. If none is spare, the route that minds least swaps."""
    kinds = len(problem.vehicles)
    kind = (solution.routes[number].kind + 1 + below(search.stream, kinds - 1)) % kinds
    least, partner = math.inf, NONE
    if not is_spare(problem, solution, kind):
        for other in range(solution.totals[0].slots):
            if solution.routes[other].kind == kind and below(search.stream, 4):
                change = _swap_change(problem, solution, search, number, other, least)
                if change < least:
                    least, partner = change, other
        if partner == NONE:
            return False
    _exchange(problem, solution, number, kind, partner)
    return True


@subroutine
def _exchange(problem: Problem, solution: Solution, number: int, kind: int, partner: int) -> None:
    if partner != NONE:
        assign(problem, solution, partner, solution.routes[number].kind)
        summarise(problem, solution, partner)
    assign(problem, solution, number, kind)
    summarise(problem, solution, number)


@subroutine
def _swap_change(
    problem: Problem, solution: Solution, search: Search, one: int, other: int, cutoff: float
) -> float:
    first, second = solution.routes[one], solution.routes[other]
    at_most_saved = second.cost + fines(search.state[0], second)
    change = _change(problem, solution, search, one, second.kind, cutoff + at_most_saved)
    return change + _change(problem, solution, search, other, first.kind, cutoff - change)


@subroutine
def _change(
    problem: Problem, solution: Solution, search: Search, number: int, kind: int, cutoff: float
) -> float:
    """What another kind adds to a route's cost with fines; exact only below `cutoff`."""
    state, nodes, route = search.state[0], solution.nodes, solution.routes[number]
    vehicle, depot = problem.vehicles[kind], nodes[depot_of(problem, number)]
    change: float = (
        (vehicle.fixed_cost - route.cost)
        + price(state, OVERLOAD) * overload_as(problem, solution, number, kind)
        - (fines(state, route) - price(state, BREACH) * route.excess[BREACH])
    )
    whole = stretch_in(route.whole)
    if route.size and vehicle.base != problem.vehicles[route.kind].base:
        first, last = depot.next, depot.previous
        out, home = distance(problem, vehicle.depot, first), distance(problem, last, vehicle.depot)
        length = out + (nodes[last].head.length - depot.leg) + home
        if change + vehicle.distance_cost * length >= cutoff:
            return change + float(vehicle.distance_cost * length)
        whole, node = stretch_in(vehicle.shift), first
        leg, trip = out, travel_time(problem, vehicle.depot, first, out)
        for _ in range(route.size):
            whole = join(whole, leg, trip, stretch_in(problem.stops[node].visit))
            leg, trip, node = nodes[node].leg, nodes[node].trip, nodes[node].next
        trip = travel_time(problem, last, vehicle.depot, home)
        whole = join(whole, home, trip, stretch_in(vehicle.shift))
    change += vehicle.distance_cost * whole.length
    return float(change + limit_fines(problem, state, vehicle, whole))
