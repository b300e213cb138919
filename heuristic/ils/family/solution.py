"""The plan under search: linked lists with summaries, and the accepted plan to go back to.

Customers are nodes 1 to n. Route r is a ring through its own copy of a depot, node n + 1 + r.
Between iterations every customer that must be served is on a route, the order is kept, and no type
has more routes than vehicles. Any other rule may be broken, by an *excess* that has a price.
"""

from typing import Any, NamedTuple

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.family.problem import Problem, distance, is_timed, travel_time, units
from vrpb.heuristic.ils.family.summaries import (
    LOAD,
    STRETCH,
    Stretch,
    join,
    join_loads,
    load_in,
    store,
    store_load,
    stretch_in,
)
from vrpb.heuristic.problem import Records

NONE = -1  # as a node's route or a route's kind
# The excesses. A breach is a route that opens with a pickup, or an empty one in an exact fleet.
EXCESSES = 4
OVERLOAD, OVERTIME, OVERLENGTH, BREACH = range(EXCESSES)

NODE = np.dtype(
    [
        ("next", np.int64),
        ("place", np.int64),
        ("leg", np.float64),  # the distance to `next`
        ("head", STRETCH),  # from the depot up to and with this node
        ("tail", STRETCH),  # from this node back to the depot
        ("trip", np.float64),  # the travel time to `next`
        ("previous", np.int64),
        ("route", np.int64),
    ],
    align=True,
)
LOADS = np.dtype([("head", LOAD), ("tail", LOAD)], align=True)
ROUTE = np.dtype(
    [
        ("kind", np.int64),  # an empty route has none, unless the fleet is exact
        ("size", np.int64),
        ("whole", STRETCH),
        ("cost", np.float64),
        ("excess", np.float64, EXCESSES),
        ("changed", np.bool_),  # by this iteration
    ],
    align=True,
)
TOTALS = np.dtype(
    [
        ("cost", np.float64),  # of the accepted plan
        ("cost_error", np.float64),  # what rounding has taken from that sum
        ("broken", np.int64, EXCESSES),  # the accepted routes that have each excess
        ("routes", np.int64),  # those that have a vehicle
        ("slots", np.int64),  # no route from this number on has ever had one
        ("changed", np.int64),  # entries of `Solution.changed`
        ("loose", np.int64),  # entries of `Solution.loose`
        ("skip_rise", np.float64),  # what this iteration has added to the skip costs
    ],
    align=True,
)


class Routes(NamedTuple):
    nodes: Records
    loads: Records  # [node, unit]
    routes: Records


class Solution(NamedTuple):
    nodes: Records
    loads: Records
    routes: Records
    accepted: Routes  # the same three, as they were before this iteration
    totals: Records  # one record
    used: Ints  # vehicles, by kind
    changed: Ints  # the routes that this iteration has changed
    loose: Ints  # the customers that it has taken off a route, or off the list of skips


def empty_solution(problem: Problem) -> Solution:
    first_depot, slots = problem.customers + 1, problem.max_routes
    nodes, routes = np.zeros(first_depot + slots, NODE), np.zeros(slots, ROUTE)
    loads = np.zeros((len(nodes), len(problem.weights)), LOADS)
    nodes["next"] = nodes["previous"] = np.arange(len(nodes))
    nodes["place"][:first_depot] = np.arange(first_depot)
    nodes["route"] = np.concatenate([np.full(first_depot, NONE), np.arange(slots)])
    routes["kind"] = NONE
    return Solution(
        nodes,
        loads,
        routes,
        Routes(nodes.copy(), loads.copy(), routes.copy()),
        np.zeros(1, TOTALS),
        np.zeros(len(problem.vehicles), np.int64),
        np.zeros(slots, np.int64),
        np.zeros(first_depot, np.int64),
    )


@inlined
def depot_of(problem: Problem, number: int) -> int:
    return problem.customers + 1 + number


@inlined
def is_spare(problem: Problem, solution: Solution, kind: int) -> bool:
    """Whether a vehicle of the kind is without a route."""
    spare: bool = solution.used[kind] < problem.vehicles[kind].count
    return spare


@inlined
def touch(solution: Solution, number: int) -> None:
    if not solution.routes[number].changed:
        solution.routes[number].changed = True
        solution.changed[solution.totals[0].changed] = number
        solution.totals[0].changed += 1


@inlined
def connect(problem: Problem, solution: Solution, tail: int, head: int) -> None:
    """Make `head` follow `tail`. The route's summaries are wrong until `summarise` is called."""
    first, second = solution.nodes[tail], solution.nodes[head]
    first.next, second.previous = head, tail
    first.leg = distance(problem, first.place, second.place)
    first.trip = travel_time(problem, first.place, second.place, first.leg)


@inlined
def loosen(problem: Problem, solution: Solution, customer: int) -> None:
    """Put a customer among those to insert. Its route must be summarised afterwards."""
    node, totals = solution.nodes[customer], solution.totals[0]
    if node.route == NONE:
        totals.skip_rise -= problem.stops[customer].skip_cost
    else:
        solution.routes[node.route].size -= 1
        connect(problem, solution, node.previous, node.next)
        node.route = NONE
    solution.loose[totals.loose] = customer
    totals.loose += 1


@inlined
def append(problem: Problem, solution: Solution, customer: int, anchor: int) -> None:
    """Put a customer after `anchor`. Its route must be summarised afterwards."""
    number, following = solution.nodes[anchor].route, solution.nodes[anchor].next
    connect(problem, solution, anchor, customer)
    connect(problem, solution, customer, following)
    solution.nodes[customer].route = number
    solution.routes[number].size += 1


@inlined
def set_kind(solution: Solution, number: int, kind: int) -> None:
    former = solution.routes[number].kind
    if former != NONE:
        solution.used[former] -= 1
    if kind != NONE:
        solution.used[kind] += 1
    solution.totals[0].routes += (kind != NONE) - (former != NONE)
    solution.routes[number].kind = kind


@subroutine
def assign(problem: Problem, solution: Solution, number: int, kind: int) -> None:
    """Give a route a vehicle, with its depot and shift. It must be summarised afterwards."""
    touch(solution, number)
    set_kind(solution, number, kind)
    depot, vehicle = depot_of(problem, number), problem.vehicles[kind]
    node = solution.nodes[depot]
    node.place = vehicle.depot
    store(node.head, stretch_in(vehicle.shift), is_timed(problem))
    store(node.tail, stretch_in(vehicle.shift), is_timed(problem))
    connect(problem, solution, node.previous, depot)
    connect(problem, solution, depot, node.next)


@subroutine
def open_route(problem: Problem, solution: Solution, kind: int) -> int:
    """The number of a new, empty route. There must be fewer than `max_routes`."""
    number = 0
    while solution.routes[number].kind != NONE:
        number += 1
    solution.totals[0].slots = max(solution.totals[0].slots, number + 1)
    assign(problem, solution, number, kind)
    return number


@subroutine
def summarise(problem: Problem, solution: Solution, number: int) -> None:
    depot = solution.nodes[depot_of(problem, number)]
    summarise_from(problem, solution, number, depot.next, depot.previous)


@subroutine
def summarise_from(
    problem: Problem, solution: Solution, number: int, first: int, last: int
) -> None:
    """Bring a route up to date, whose nodes from `first` to `last` are new or newly linked."""
    nodes, loads, depot = solution.nodes, solution.loads, depot_of(problem, number)
    touch(solution, number)
    node, before = first, nodes[first].previous
    head = stretch_in(nodes[before].head)
    while node != depot:
        visit = stretch_in(problem.stops[node].visit)
        head = join(head, nodes[before].leg, nodes[before].trip, visit)
        store(nodes[node].head, head, is_timed(problem))
        for unit in range(units(problem)):
            own = load_in(problem.quantities[node, unit])
            store_load(loads[node, unit].head, join_loads(load_in(loads[before, unit].head), own))
        before, node = node, nodes[node].next
    whole = join(head, nodes[before].leg, nodes[before].trip, stretch_in(nodes[depot].tail))

    node, after = last, nodes[last].next
    tail = stretch_in(nodes[after].tail)
    while node != depot:
        tail = join(stretch_in(problem.stops[node].visit), nodes[node].leg, nodes[node].trip, tail)
        store(nodes[node].tail, tail, is_timed(problem))
        for unit in range(units(problem)):
            own = load_in(problem.quantities[node, unit])
            store_load(loads[node, unit].tail, join_loads(own, load_in(loads[after, unit].tail)))
        after, node = node, nodes[node].previous
    _appraise(problem, solution, number, whole)


@inlined
def _appraise(problem: Problem, solution: Solution, number: int, whole: Stretch) -> None:
    route, first = solution.routes[number], solution.nodes[depot_of(problem, number)].next
    vehicle = problem.vehicles[route.kind]
    store(route.whole, whole, is_timed(problem))
    route.cost = vehicle.fixed_cost + vehicle.distance_cost * whole.length
    route.excess[OVERLOAD] = overload_as(problem, solution, number, route.kind)
    route.excess[OVERTIME] = overtime(problem, vehicle, whole)
    route.excess[OVERLENGTH] = overlength(problem, vehicle, whole.length)
    if route.size:
        route.excess[BREACH] = problem.stops[first].phase and not problem.allow_pickup_only
    else:
        route.excess[BREACH] = problem.exact_fleet
        if not problem.exact_fleet:
            route.cost = 0.0
            set_kind(solution, number, NONE)


@inlined
def overload_of(problem: Problem, kind: int, unit: int, peak: int) -> float:
    """In mean quantities, so that those of all units add up."""
    overload: float = max(0, peak - problem.capacities[kind, unit]) * problem.weights[unit]
    return overload + problem.steps.load if overload > 0 else 0.0


@inlined
def overload_as(problem: Problem, solution: Solution, number: int, kind: int) -> float:
    """The overload of a route on a vehicle of the kind."""
    first, overload = solution.nodes[depot_of(problem, number)].next, 0.0
    for unit in range(units(problem)):
        overload += overload_of(problem, kind, unit, solution.loads[first, unit].tail.peak)
    return overload


@inlined
def overtime(problem: Problem, vehicle: Any, whole: Stretch) -> float:
    if not is_timed(problem):
        return 0.0
    beyond: float = whole.duration - vehicle.max_duration
    late = whole.warp + (beyond if beyond > 0 else 0.0)
    return late + problem.steps.time if late > 0 else 0.0


@inlined
def overlength(problem: Problem, vehicle: Any, length: float) -> float:
    beyond: float = length - vehicle.max_distance
    return beyond + problem.steps.length if beyond > 0 else 0.0
