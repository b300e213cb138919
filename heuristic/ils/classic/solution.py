"""The plan under search: linked lists with a journal, so that an iteration can be undone.

Customers are nodes 1 to n. Route r is a ring through its own copy of the depot, node n + 1 + r.
Its deliveries are half 2r, and its pickups half 2r + 1.
Between iterations every customer is on a route, deliveries come first, no route has only pickups
unless the rules allow it, and the number of routes is within the rules. Only loads may be wrong.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vrpb.core.arrays import Floats, Ints
from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.problem import DELIVERY, Problem, Records, distance

UNROUTED = -math.inf  # the leg of a node on no route, so that inserting beside it costs inf
JOURNAL = 24  # entries for each node: more than one iteration, or loading a plan, can write

NODE = np.dtype(
    [
        ("next", np.int64),
        ("previous", np.int64),
        ("half", np.int64),  # for a copy of the depot, the deliveries
        ("leg", np.float64),  # the distance to `next`, or UNROUTED
    ],
    align=True,
)
HALF = np.dtype(
    [
        ("excess", np.int64),  # the load minus the capacity
        ("size", np.int64),  # customers
        ("room", np.float64),  # the capacity that is left, if any
        ("strain", np.float64),  # the excess, shifted while the capacity is soft
        ("turn", np.int64),  # for deliveries: the last one, or the depot where there is none
    ],
    align=True,
)
TOTALS = np.dtype(
    [
        ("cost", np.float64),  # of the accepted plan: distance and vehicles, without fines
        ("added", np.float64),  # to that, by this iteration
        ("fined", np.float64),  # what this iteration has added to the fines on loads
        ("stiffness", np.float64),  # the price of squared strain; 0 unless the capacity is soft
        ("overloaded", np.int64),  # halves
        ("routes", np.int64),  # those that are not empty
        ("slots", np.int64),  # every route from this number on is empty
        ("changed_nodes", np.int64),  # entries in the two journals
        ("changed_halves", np.int64),
    ],
    align=True,
)


class Solution(NamedTuple):
    nodes: Records
    halves: Records
    totals: Records  # the present totals, and those before this iteration
    accepted_nodes: Records  # as they were before this iteration
    accepted_halves: Records
    changed_nodes: Ints  # since the best plan was kept; as many entries as nodes stand for all
    changed_halves: Ints  # in this iteration
    prices: Floats  # of a unit of overload, by kind
    best: Ints  # the nodes' `next` field in the best valid plan


def empty_solution(problem: Problem, prices: Floats) -> Solution:
    places, slots = len(problem.demand), problem.max_routes
    nodes, halves = np.zeros(places + slots, NODE), np.zeros(2 * slots, HALF)
    nodes["next"] = nodes["previous"] = np.arange(len(nodes))
    nodes["leg"][:places] = UNROUTED
    nodes["half"][places:] = 2 * np.arange(slots)
    halves["excess"], halves["room"] = -problem.capacity, problem.capacity
    halves["strain"] = -problem.capacity
    halves["turn"][::2] = places + np.arange(slots)
    by_node, by_half = np.empty((2, JOURNAL * len(nodes)), np.int64)
    totals, best = np.zeros(2, TOTALS), nodes["next"].copy()
    return Solution(
        nodes, halves, totals, nodes.copy(), halves.copy(), by_node, by_half, prices, best
    )


@inlined
def commit(solution: Solution) -> None:
    totals = solution.totals[0]
    for entry in range(solution.totals[1].changed_nodes, totals.changed_nodes):
        node = solution.changed_nodes[entry]
        solution.accepted_nodes[node] = solution.nodes[node]
    for entry in range(totals.changed_halves):
        half = solution.changed_halves[entry]
        solution.accepted_halves[half] = solution.halves[half]
    totals.cost += totals.added
    totals.added = totals.fined = 0.0
    totals.changed_nodes, totals.changed_halves = min(totals.changed_nodes, len(solution.nodes)), 0
    solution.totals[1] = totals


@inlined
def roll_back(solution: Solution) -> None:
    totals = solution.totals[0]
    for entry in range(solution.totals[1].changed_nodes, totals.changed_nodes):
        node = solution.changed_nodes[entry]
        solution.nodes[node] = solution.accepted_nodes[node]
    for entry in range(totals.changed_halves):
        half = solution.changed_halves[entry]
        solution.halves[half] = solution.accepted_halves[half]
    solution.totals[0] = solution.totals[1]


@inlined
def keep_as_best(solution: Solution) -> None:
    """Between iterations."""
    changed = solution.totals[0].changed_nodes
    for entry in range(changed):
        node = entry if changed == len(solution.nodes) else solution.changed_nodes[entry]
        solution.best[node] = solution.nodes[node].next
    solution.totals[0].changed_nodes = solution.totals[1].changed_nodes = 0


@inlined
def rise(solution: Solution) -> float:
    """What this iteration has added to the cost with fines."""
    total: float = solution.totals[0].added + solution.totals[0].fined
    return total


@inlined
def place(problem: Problem, node: int) -> int:
    """The node of the problem: 0 for every copy of the depot."""
    return node * (node < len(problem.demand))


@inlined
def depot_of(problem: Problem, half: int) -> int:
    return len(problem.demand) + (half >> 1)


@inlined
def is_empty(solution: Solution, half: int) -> bool:
    """Whether the whole route is."""
    empty: bool = solution.halves[half].size + solution.halves[half ^ 1].size == 0
    return empty


@inlined
def connect(problem: Problem, solution: Solution, tail: int, head: int) -> None:
    """Make `head` follow `tail`, and count the new leg in place of the one that left `tail`."""
    totals, first = solution.totals[0], solution.nodes[tail]
    entry, leg = totals.changed_nodes, distance(problem, place(problem, tail), place(problem, head))
    solution.changed_nodes[entry], solution.changed_nodes[entry + 1] = tail, head
    totals.changed_nodes = entry + 2
    totals.added += leg - first.leg
    first.next, first.leg, solution.nodes[head].previous = head, leg, tail


@inlined
def strain_rise(half: Any, load: float) -> float:
    """What more load adds to the square of the strain, where that is above 0."""
    before, after = max(0.0, half.strain), max(0.0, half.strain + load)
    difference: float = (after - before) * (after + before)
    return difference


@inlined
def account(problem: Problem, solution: Solution, number: int, load: int, customers: int) -> None:
    """Add load and customers to a half, with all that follows for the totals."""
    half, totals = solution.halves[number], solution.totals[0]
    solution.changed_halves[totals.changed_halves] = number
    totals.changed_halves += 1
    before, after = half.excess, half.excess + load
    stops = half.size + solution.halves[number ^ 1].size
    half.excess, half.room, half.size = after, max(0, -after), half.size + customers
    totals.fined += solution.prices[number & 1] * (max(0, after) - max(0, before))
    totals.fined += totals.stiffness * strain_rise(half, float(load))
    half.strain += load
    totals.overloaded += int(after > 0) - int(before > 0)
    opened = int(stops == 0) - int(stops + customers == 0)
    if opened:
        totals.routes += opened
        totals.added += opened * problem.vehicle_cost
        totals.slots = max(totals.slots, (number >> 1) + 1)


@subroutine
def insert(problem: Problem, solution: Solution, customer: int, anchor: int) -> None:
    """Put an unrouted customer after `anchor`."""
    node, before, kind = solution.nodes[customer], solution.nodes[anchor], problem.kind[customer]
    node.half, node.leg = before.half & -2 | kind, 0.0
    half = solution.halves[node.half]
    half.turn += (customer - anchor) * ((kind == DELIVERY) & (half.turn == anchor))
    account(problem, solution, node.half, problem.demand[customer], 1)
    connect(problem, solution, customer, before.next)
    connect(problem, solution, anchor, customer)


@subroutine
def remove(problem: Problem, solution: Solution, first: int, count: int) -> int:
    """Take out `count` customers of one half, from `first` on. Returns the node after them."""
    totals, nodes = solution.totals[0], solution.nodes
    number, before = nodes[first].half, nodes[first].previous
    customer, last, load, length = first, first, 0, 0.0
    for entry in range(totals.changed_nodes, totals.changed_nodes + count):
        solution.changed_nodes[entry] = last = customer
        node = nodes[customer]
        load, length, customer = load + problem.demand[last], length + node.leg, node.next
        node.previous, node.leg = last, UNROUTED
    totals.changed_nodes += count
    totals.added -= length
    account(problem, solution, number, -load, -count)
    connect(problem, solution, before, customer)
    if solution.halves[number].turn == last:
        solution.halves[number].turn = before
    return customer


@inlined
def empty_route(problem: Problem, solution: Solution) -> int:
    """The depot of the first empty route. There must be one."""
    half = 0
    while not is_empty(solution, half):
        half += 2
    return depot_of(problem, half)
