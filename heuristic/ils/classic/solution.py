"""The plan under search: linked lists with a journal, so that an iteration can be undone.

Customers are nodes 1 to n. Route r is a ring through its own copy of the depot, node n + 1 + r.
Between iterations every customer is on a route, deliveries come first, no route has only pickups
unless the rules allow it, and the number of routes is within the rules. Only loads may be wrong.
"""

from typing import Any, NamedTuple

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.problem import DELIVERY, Problem, Records, distance

UNROUTED = -1

NODE = np.dtype(
    [
        ("next", np.int64),
        ("previous", np.int64),
        ("route", np.int64),  # or UNROUTED
        ("leg", np.float64),  # the distance to `next`
        ("place", np.int64),  # the node of the problem: 0 for every copy of the depot
        ("changed", np.bool_),  # whether the journal holds its former state
    ],
    align=True,
)
ROUTE = np.dtype(
    [
        ("load", np.int64, 2),  # by kind
        ("size", np.int64, 2),  # customers, by kind
        ("depot", np.int64),
        ("turn", np.int64),  # the last delivery, or the depot where there is none
        ("ruined", np.int8, 2),  # whether this iteration took a string of that kind
        ("changed", np.bool_),
    ],
    align=True,
)
TOTALS = np.dtype(
    [
        ("cost", np.float64),  # distance and vehicles, without the penalty
        ("overload", np.int64, 2),  # summed over routes, by kind
        ("routes", np.int64),  # those that are not empty
        ("slots", np.int64),  # every route from this number on is empty
        ("changed_nodes", np.int64),
        ("changed_routes", np.int64),
    ],
    align=True,
)


class Solution(NamedTuple):
    nodes: Records
    routes: Records
    totals: Records  # the present totals, and those before this iteration
    former_nodes: Records  # the journal: former states, in the order of the first change
    former_routes: Records
    changed_nodes: Ints  # whose states those are
    changed_routes: Ints


def empty_solution(problem: Problem) -> Solution:
    places, slots = len(problem.demand), problem.max_routes
    nodes, routes = np.zeros(places + slots, NODE), np.zeros(slots, ROUTE)
    nodes["next"] = nodes["previous"] = np.arange(len(nodes))
    nodes["place"][:places] = np.arange(places)
    nodes["route"] = np.concatenate([np.full(places, UNROUTED), np.arange(slots)])
    routes["depot"] = routes["turn"] = places + np.arange(slots)
    return Solution(
        nodes,
        routes,
        np.zeros(2, TOTALS),
        nodes.copy(),
        routes.copy(),
        np.zeros(len(nodes), np.int64),
        np.zeros(slots, np.int64),
    )


@inlined
def note_node(solution: Solution, node: int) -> None:
    if not solution.nodes[node].changed:
        totals = solution.totals[0]
        solution.former_nodes[totals.changed_nodes] = solution.nodes[node]
        solution.changed_nodes[totals.changed_nodes] = node
        totals.changed_nodes += 1
        solution.nodes[node].changed = True


@inlined
def note_route(solution: Solution, route: int) -> None:
    if not solution.routes[route].changed:
        totals = solution.totals[0]
        solution.former_routes[totals.changed_routes] = solution.routes[route]
        solution.changed_routes[totals.changed_routes] = route
        totals.changed_routes += 1
        solution.routes[route].changed = True


@inlined
def commit(solution: Solution) -> None:
    totals = solution.totals[0]
    for entry in range(totals.changed_nodes):
        solution.nodes[solution.changed_nodes[entry]].changed = False
    for entry in range(totals.changed_routes):
        route = solution.routes[solution.changed_routes[entry]]
        route.changed = route.ruined[0] = route.ruined[1] = False
    totals.changed_nodes = totals.changed_routes = 0
    solution.totals[1] = totals


@inlined
def roll_back(solution: Solution) -> None:
    totals = solution.totals[0]
    for entry in range(totals.changed_nodes):
        solution.nodes[solution.changed_nodes[entry]] = solution.former_nodes[entry]
    for entry in range(totals.changed_routes):
        solution.routes[solution.changed_routes[entry]] = solution.former_routes[entry]
    solution.totals[0] = solution.totals[1]


@inlined
def connect(problem: Problem, solution: Solution, tail: int, head: int) -> None:
    """Make `head` follow `tail`, and count the new leg in place of the one that left `tail`."""
    note_node(solution, tail)
    note_node(solution, head)
    first, second = solution.nodes[tail], solution.nodes[head]
    leg = distance(problem, first.place, second.place)
    solution.totals[0].cost += leg - first.leg
    first.next, first.leg, second.previous = head, leg, tail


@inlined
def overload(problem: Problem, load: int) -> int:
    return max(0, load - problem.capacity)


@inlined
def is_empty(route: Any) -> bool:
    empty: bool = route.size[0] + route.size[1] == 0
    return empty


@inlined
def account(
    problem: Problem, solution: Solution, number: int, kind: int, load: int, customers: int
) -> None:
    """Add load and customers of one kind to a route, with all that follows for the totals."""
    note_route(solution, number)
    route, totals = solution.routes[number], solution.totals[0]
    before, was_empty = route.load[kind], is_empty(route)
    route.load[kind] = before + load
    route.size[kind] += customers
    totals.overload[kind] += overload(problem, before + load) - overload(problem, before)
    if was_empty != is_empty(route):
        opened = 1 if was_empty else -1
        totals.routes += opened
        totals.cost += opened * problem.vehicle_cost
        totals.slots = max(totals.slots, number + 1)


@subroutine
def insert(problem: Problem, solution: Solution, customer: int, anchor: int) -> None:
    """Put an unrouted customer after `anchor`."""
    number, following = solution.nodes[anchor].route, solution.nodes[anchor].next
    kind = problem.kind[customer]
    account(problem, solution, number, kind, problem.demand[customer], 1)
    connect(problem, solution, anchor, customer)
    connect(problem, solution, customer, following)
    solution.nodes[customer].route = number
    if kind == DELIVERY and solution.routes[number].turn == anchor:
        solution.routes[number].turn = customer


@subroutine
def remove(problem: Problem, solution: Solution, customer: int) -> None:
    note_node(solution, customer)
    node = solution.nodes[customer]
    account(problem, solution, node.route, problem.kind[customer], -problem.demand[customer], -1)
    connect(problem, solution, node.previous, node.next)
    if solution.routes[node.route].turn == customer:
        solution.routes[node.route].turn = node.previous
    solution.totals[0].cost -= node.leg
    node.route, node.leg = UNROUTED, 0.0


@inlined
def empty_route(solution: Solution) -> int:
    """The first empty route. There must be one."""
    number = 0
    while not is_empty(solution.routes[number]):
        number += 1
    return number
