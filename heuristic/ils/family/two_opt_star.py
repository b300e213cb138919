"""Moves that cut two arcs and join the ends another way: 2-opt*, 2-opt, and splitting a route."""

import math

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.family.problem import Problem, distance, is_timed, travel_time, units
from vrpb.heuristic.ils.family.search import Search, fines, limit_fines
from vrpb.heuristic.ils.family.solution import (
    NONE,
    Solution,
    connect,
    depot_of,
    open_route,
    summarise,
    touch,
)
from vrpb.heuristic.ils.family.summaries import join, join_loads, load_in, stretch_in
from vrpb.heuristic.ils.family.vehicles import any_spare, carrier
from vrpb.heuristic.randomness import below, uniform


@subroutine
def reconnect(
    problem: Problem, solution: Solution, search: Search, seed: int, allowance: float
) -> bool:
    """Make a move at `seed` that seems to add less than `allowance`; False if there is none.

    A move is named by the nodes after which it cuts. On False the routes may need a roll back.
    """
    state, nodes, stream = search.state[0], solution.nodes, search.stream
    one, other = seed, NONE
    turning = uniform(stream) < (state.timed_turn_share if is_timed(problem) else 0.5)
    if uniform(stream) < state.cut_share:
        if turning:
            one = depot_of(problem, nodes[seed].route)
            other = nodes[one].previous
        else:
            kind = any_spare(problem, solution, search)
            if kind != NONE:
                other = depot_of(problem, open_route(problem, solution, kind))
    else:
        near = min(state.reconnect_neighbours, problem.customers - 1)
        start, forwards = below(stream, near), below(stream, 2) == 0
        for rank in range(near):
            neighbour = search.neighbours[seed, (start + rank) % near]
            if nodes[neighbour].route == NONE:
                continue
            one = seed if forwards else nodes[seed].previous
            cut = neighbour if forwards == turning else nodes[neighbour].previous
            if turning:
                change = _turning_change(problem, solution, search, one, cut)
            else:
                change = _crossing_change(problem, solution, search, one, cut)
            if change < allowance:
                other = cut
                break
    return other != NONE and _rejoin(problem, solution, search, one, other, turning)


@subroutine
def spliced_cost(
    problem: Problem, solution: Solution, search: Search, last: int, first: int
) -> float:
    """The cost, with fines, of the head that ends at `last` and the tail that starts at `first`.

    It is an estimate where the two are from different bases.
    """
    head, tail = solution.nodes[last], solution.nodes[first]
    if min(last, first) > problem.customers:
        return 0.0
    for unit in range(units(problem)):
        before, after = solution.loads[last, unit].head, solution.loads[first, unit].tail
        search.peaks[unit] = join_loads(load_in(before), load_in(after)).peak
    leg = distance(problem, head.place, tail.place)
    trip = travel_time(problem, head.place, tail.place, leg)
    whole = join(stretch_in(head.head), leg, trip, stretch_in(tail.tail))
    kind, fine = carrier(problem, solution, search, solution.routes[head.route].kind, whole.length)
    vehicle = problem.vehicles[kind]
    cost: float = vehicle.fixed_cost + vehicle.distance_cost * whole.length
    return cost + fine + limit_fines(problem, search.state[0], vehicle, whole)


@subroutine
def _crossing_change(
    problem: Problem, solution: Solution, search: Search, one: int, other: int
) -> float:
    """What it adds to swap the tails of two routes."""
    nodes, state = solution.nodes, search.state[0]
    if nodes[one].route == nodes[other].route:
        return math.inf
    first, second = solution.routes[nodes[one].route], solution.routes[nodes[other].route]
    before: float = first.cost + second.cost + fines(state, first) + fines(state, second)
    after = spliced_cost(problem, solution, search, one, nodes[other].next)
    return after + spliced_cost(problem, solution, search, other, nodes[one].next) - before


@inlined
def _turning_change(
    problem: Problem, solution: Solution, search: Search, one: int, other: int
) -> float:
    """A guess at what it adds to join two heads and two tails, from the four arcs alone."""
    first, second = solution.nodes[one], solution.nodes[other]
    if first.next == other or second.next == one:
        return math.inf
    route = solution.routes[first.route]
    vehicle = problem.vehicles[route.kind]
    ends = solution.nodes[first.next].place, solution.nodes[second.next].place
    added = distance(problem, first.place, second.place) + distance(problem, ends[0], ends[1])
    change: float = vehicle.distance_cost * (added - first.leg - second.leg)
    if min(first.next, second.next) > problem.customers or min(one, other) > problem.customers:
        change -= vehicle.fixed_cost
    return change - fines(search.state[0], route)


@subroutine
def _rejoin(
    problem: Problem, solution: Solution, search: Search, one: int, other: int, turning: bool
) -> bool:
    """Make the move; False if it breaks the order."""
    first, second = solution.nodes[one].route, solution.nodes[other].route
    cut, middle = _list_stops(problem, solution, search, one, 0)
    if first == second:
        other_cut, _ = _list_stops(problem, solution, search, other, 0)
        low, high = min(cut, other_cut), max(cut, other_cut)
        return _lay(problem, solution, search, first, ((0, low), (high, low), (high, middle)))
    other_cut, end = _list_stops(problem, solution, search, other, middle)
    if turning:
        upper = (0, cut), (other_cut, middle), (0, 0)
        lower = (middle, cut), (other_cut, end), (0, 0)
    else:
        upper = (0, cut), (other_cut, end), (0, 0)
        lower = (middle, other_cut), (cut, middle), (0, 0)
    touch(solution, second)
    return _lay(problem, solution, search, first, upper) and _lay(
        problem, solution, search, second, lower
    )


@inlined
def _list_stops(
    problem: Problem, solution: Solution, search: Search, cut_after: int, start: int
) -> tuple[int, int]:
    """Write the node's route into `search.stops` from `start`; tells where it is cut, and ends."""
    number = solution.nodes[cut_after].route
    node, cut, end = depot_of(problem, number), start, start + solution.routes[number].size
    for index in range(start, end):
        search.stops[index] = node = solution.nodes[node].next
        if node == cut_after:
            cut = index + 1
    return cut, end


@subroutine
def _lay(
    problem: Problem,
    solution: Solution,
    search: Search,
    number: int,
    pieces: tuple[tuple[int, int], ...],
) -> bool:
    """Make a route of pieces of `search.stops`, each from one cut to another, either way round."""
    touch(solution, number)
    last, size, phase = depot_of(problem, number), 0, 0
    for start, end in pieces:
        for step in range(abs(end - start)):
            customer = search.stops[start + step if start < end else start - 1 - step]
            if problem.stops[customer].phase < phase:
                return False
            connect(problem, solution, last, customer)
            solution.nodes[customer].route = number
            last, size, phase = customer, size + 1, problem.stops[customer].phase
    connect(problem, solution, last, depot_of(problem, number))
    solution.routes[number].size = size
    summarise(problem, solution, number)
    return True
