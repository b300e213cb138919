"""Greedy insertion with blinks (Christiaens and Vanden Berghe, 2020), at a price for excess."""

import math
from typing import NamedTuple

import numpy as np

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.family.problem import Problem, distance, is_timed, travel_time, units
from vrpb.heuristic.ils.family.search import Search, fines, limit_fines, price
from vrpb.heuristic.ils.family.solution import (
    BREACH,
    NONE,
    OVERLOAD,
    OVERTIME,
    Solution,
    append,
    assign,
    depot_of,
    is_spare,
    open_route,
    overload_of,
    summarise_from,
)
from vrpb.heuristic.ils.family.summaries import join, join_loads, load_in, stretch_in
from vrpb.heuristic.ils.family.vehicles import any_spare, carrier
from vrpb.heuristic.randomness import below, uniform

NOWHERE, NEW_ROUTE, SKIP = -1, -2, -3
# The weights of the insertion orders, summed up. The last three need windows.
RANDOM, HEAVY_FIRST, FAR_FIRST, NEAR_FIRST, NARROW_FIRST, EARLY_FIRST, LATE_FIRST = (
    4, 8, 10, 11, 13, 14, 15,
)  # fmt: skip


class Position(NamedTuple):
    cost: float  # what it adds, with fines
    anchor: int  # the node to insert after, or one of NOWHERE, NEW_ROUTE and SKIP
    kind: int  # the route's vehicle from then on


class Manner(NamedTuple):
    """How one recreation goes about it."""

    blink: float  # the chance to overlook a position
    openers: int  # so many of the first customers each open a route
    served: int  # so many of the first customers are not skipped
    window: int  # routes to try beyond the near ones, where those have no place without a fine


@subroutine
def sort_loose(problem: Problem, solution: Solution, search: Search) -> None:
    loose, keys = solution.loose, search.sort_keys
    order = below(search.stream, LATE_FIRST if is_timed(problem) else NEAR_FIRST)
    for end in range(solution.totals[0].loose):
        customer = loose[end]
        stop, chance = problem.stops[customer], uniform(search.stream)
        if order < RANDOM:
            key = chance
        elif order < HEAVY_FIRST:
            key = -stop.bulk * (1 + 0.1 * chance)
        elif order < FAR_FIRST:
            key = -stop.remoteness
        elif order < NEAR_FIRST:
            key = stop.remoteness
        elif order < NARROW_FIRST:
            key = (stop.visit.latest - stop.visit.earliest) * (1 + 0.1 * chance)
        elif order < EARLY_FIRST:
            key = stop.visit.earliest
        else:
            key = -stop.visit.latest
        slot = end
        while slot and keys[slot - 1] > key:
            loose[slot], keys[slot] = loose[slot - 1], keys[slot - 1]
            slot -= 1
        loose[slot], keys[slot] = customer, key


@subroutine
def recreate(
    problem: Problem, solution: Solution, search: Search, manner: Manner, budget: float
) -> bool:
    """Insert or skip the loose customers in their order.

    Returns False, with the work half done, where that would add more than `budget`.
    """
    totals, entry, blink, window = solution.totals[0], 0, manner.blink, manner.window
    while entry < totals.loose:
        customer = solution.loose[entry]
        best, skip_cost = Position(budget, NOWHERE, NONE), problem.stops[customer].skip_cost
        kind = any_spare(problem, solution, search) if entry < manner.openers else NONE
        if kind != NONE:
            best = Position(0.0, NEW_ROUTE, kind)
        else:
            if skip_cost < budget and (entry >= manner.served or blink == 0):
                best = Position(skip_cost, SKIP, NONE)
            best = _best_position(problem, solution, search, customer, best, blink, window)
        if best.anchor == NOWHERE:
            if budget < math.inf or window > problem.max_routes:
                return False
            blink, window = 0.0, problem.max_routes + 1
            continue
        _insert(problem, solution, customer, best)
        budget -= best.cost
        entry, blink, window = entry + 1, manner.blink, manner.window
    return True


@subroutine
def _insert(problem: Problem, solution: Solution, customer: int, position: Position) -> None:
    if position.anchor == SKIP:
        solution.totals[0].skip_rise += problem.stops[customer].skip_cost
        return
    anchor = position.anchor
    if anchor == NEW_ROUTE:
        anchor = depot_of(problem, open_route(problem, solution, position.kind))
    number = solution.nodes[anchor].route
    if position.kind != solution.routes[number].kind:
        assign(problem, solution, number, position.kind)  # from the same base: summaries hold
    append(problem, solution, customer, anchor)
    summarise_from(problem, solution, number, customer, customer)


@inlined
def _best_position(
    problem: Problem,
    solution: Solution,
    search: Search,
    customer: int,
    best: Position,
    blink: float,
    window: int,
) -> Position:
    """Try the routes of near customers, the changed ones, and then others if need be."""
    state, totals = search.state[0], solution.totals[0]
    state.stamp += 1
    near = min(state.insert_neighbours, problem.customers - 1)
    known = near + min(totals.changed, state.ruin_neighbours)
    window = totals.slots if totals.broken[BREACH] else min(window, totals.slots)
    far = below(search.stream, totals.slots)
    for step in range(known + window):
        if step < near:
            number = solution.nodes[search.neighbours[customer, step]].route
        elif step < known:
            number = solution.changed[totals.changed - 1 - (step - near)]
        elif best.cost < state.good_position * state.typical_arc and not totals.broken[BREACH]:
            break
        else:
            number = far = far + 1 if far + 1 < totals.slots else 0
        if number != NONE and search.stamps[number] != state.stamp:
            search.stamps[number] = state.stamp
            if solution.routes[number].kind != NONE:
                best = _on_route(problem, solution, search, customer, number, best, blink)
    if totals.routes < problem.max_routes:
        best = _alone(problem, solution, search, customer, best, blink)
    return best


@inlined
def _on_route(
    problem: Problem,
    solution: Solution,
    search: Search,
    customer: int,
    number: int,
    best: Position,
    blink: float,
) -> Position:
    state, nodes, route = search.state[0], solution.nodes, solution.routes[number]
    stop, depot = problem.stops[customer], depot_of(problem, number)
    for unit in range(units(problem)):  # the least that any position gives
        load, own = solution.loads[nodes[depot].next, unit].tail, problem.quantities[customer, unit]
        search.peaks[unit] = max(load.peak, load.delivery + own.delivery, load.pickup + own.pickup)
    kind, load_fine = carrier(problem, solution, search, route.kind, route.whole.length)
    vehicle = problem.vehicles[kind]
    rate = vehicle.distance_cost
    base = (vehicle.fixed_cost + rate * route.whole.length - route.cost) - fines(state, route)
    floor = base + load_fine
    if floor > 0 and floor >= best.cost:
        return best

    visit, phase, time_price = stretch_in(stop.visit), stop.phase, price(state, OVERTIME)
    following = depot
    for _ in range(route.size + 1):
        anchor, node = following, nodes[np.uint64(following)]
        following, head = node.next, stretch_in(node.head)
        after = nodes[np.uint64(following)]
        late = head.earliest + head.duration - visit.latest
        if is_timed(problem) and time_price * late > max(0.0, best.cost - floor):
            break
        there = distance(problem, node.place, customer)
        back = distance(problem, customer, after.place)
        whole = join(head, there, travel_time(problem, node.place, customer, there), visit)
        trip = travel_time(problem, customer, after.place, back)
        whole = join(whole, back, trip, stretch_in(after.tail))
        driving = rate * (there + back - node.leg)
        # One test for all three, because a branch that is hard to foresee costs more than they do.
        least = floor + driving + (time_price * whole.warp if is_timed(problem) else 0.0)
        in_order = (problem.stops[np.uint64(node.place)].phase <= phase) & (
            (phase <= problem.stops[np.uint64(after.place)].phase) | (following == depot)
        )
        if (least if in_order else math.inf) >= best.cost:
            continue
        cost = driving + limit_fines(problem, state, vehicle, whole)
        if route.excess[BREACH] and stop.phase and not problem.allow_pickup_only:
            cost += price(state, BREACH)
        if problem.mixed and floor + cost < best.cost:
            overload = _overload_after(problem, solution, customer, anchor, kind)
            cost += price(state, OVERLOAD) * overload - load_fine
        if floor + cost < best.cost and uniform(search.stream) >= blink:
            best = Position(floor + cost, anchor, kind)
    return best


@inlined
def _overload_after(
    problem: Problem, solution: Solution, customer: int, anchor: int, kind: int
) -> float:
    overload, following = 0.0, solution.nodes[anchor].next
    for unit in range(units(problem)):
        load = load_in(solution.loads[anchor, unit].head)
        load = join_loads(load, load_in(problem.quantities[customer, unit]))
        load = join_loads(load, load_in(solution.loads[following, unit].tail))
        overload += overload_of(problem, kind, unit, load.peak)
    return overload


@inlined
def _alone(
    problem: Problem,
    solution: Solution,
    search: Search,
    customer: int,
    best: Position,
    blink: float,
) -> Position:
    state, stop = search.state[0], problem.stops[customer]
    for kind in range(len(problem.vehicles)):
        vehicle = problem.vehicles[kind]
        if vehicle.fixed_cost >= best.cost or not is_spare(problem, solution, kind):
            continue
        depot, shift = vehicle.depot, stretch_in(vehicle.shift)
        there, back = distance(problem, depot, customer), distance(problem, customer, depot)
        cost = vehicle.fixed_cost + vehicle.distance_cost * (there + back)
        if cost >= best.cost:
            continue
        trip = travel_time(problem, depot, customer, there)
        whole = join(shift, there, trip, stretch_in(stop.visit))
        whole = join(whole, back, travel_time(problem, customer, depot, back), shift)
        cost += limit_fines(problem, state, vehicle, whole)
        for unit in range(units(problem)):
            peak = problem.quantities[customer, unit].peak
            cost += price(state, OVERLOAD) * overload_of(problem, kind, unit, peak)
        if stop.phase and not problem.allow_pickup_only:
            cost += price(state, BREACH)
        if cost < best.cost and uniform(search.stream) >= blink:
            best = Position(cost, NEW_ROUTE, kind)
    return best
