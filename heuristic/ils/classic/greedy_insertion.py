"""Greedy insertion with blinks (Christiaens and Vanden Berghe, 2020), at a price for overload.

A customer is tried beside its neighbours, and on a few long arcs, since those pass customers that
neither of their ends is near: the gaps of the ruin, and arcs at the depot and at the turn.
"""

from typing import Any

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.classic.prices import fine
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import (
    UNROUTED,
    Solution,
    depot_of,
    empty_route,
    insert,
    is_empty,
    place,
    rise,
)
from vrpb.heuristic.problem import MATRIX, Problem, distance
from vrpb.heuristic.randomness import below, uniform

NOWHERE, NEW_ROUTE = 0, -1
CUSTOMER_BITS, TIE_BITS = 28, 6  # the low end of a sort key


@subroutine
def sort_removed(problem: Problem, search: Search) -> None:
    """One kind before the other, and each in one of `Search.orders`."""
    removed, count = search.removed, search.state[0].removed
    order, later = below(search.stream, len(search.orders)), below(search.stream, 2)
    for end in range(count):
        customer = removed[end]
        key = search.orders[order, customer] + (problem.kind[customer] == later) * len(problem.kind)
        key = (key << TIE_BITS | below(search.stream, 1 << TIE_BITS)) << CUSTOMER_BITS | customer
        for slot in range(end):  # without a branch, which would be guessed wrongly
            removed[slot], key = min(removed[slot], key), max(removed[slot], key)
        removed[end] = key
    for entry in range(count):
        removed[entry] &= (1 << CUSTOMER_BITS) - 1


@subroutine
def recreate(
    problem: Problem, solution: Solution, search: Search, strictness: float, give_up: float
) -> bool:
    """Insert the removed customers in their order, with the fines scaled by `strictness`.

    Returns False, with the work half done, once the rise in cost passes `give_up`.
    """
    state, nodes = search.state[0], solution.nodes
    opening, kind, arcs = uniform(search.stream) < state.open_share, -1, 0
    blinking = below(search.stream, int(1 / state.blink))  # takes its second-best place
    for entry in range(state.removed):
        customer, left = search.removed[entry], give_up - rise(solution)
        if problem.kind[customer] != kind:
            kind = problem.kind[customer]
            arcs = _list_long_arcs(problem, solution, search, customer, left)
        price = strictness * solution.prices[kind]
        if opening and not entry and solution.totals[0].routes < problem.max_routes:
            anchor, arc = NEW_ROUTE, arcs
        else:
            anchor, arc = _best_anchor(problem, solution, search, customer, arcs, price, left)
            if entry == blinking and anchor > NOWHERE:
                leg, nodes[anchor].leg = nodes[anchor].leg, UNROUTED
                search.arcs[arc].leg = UNROUTED
                best = anchor
                anchor, arc = _best_anchor(problem, solution, search, customer, arcs, price, left)
                nodes[best].leg = leg
                anchor = best if anchor == NOWHERE else anchor
        if anchor == NOWHERE:
            return False
        if anchor == NEW_ROUTE:
            anchor, arc = empty_route(problem, solution), arcs
            arcs += 1
        insert(problem, solution, customer, anchor)
        # Of a long arc that is split, the longer part stays on the list.
        longer = customer if nodes[customer].leg > nodes[anchor].leg else anchor
        _note(problem, solution, search.arcs[arc], longer, kind)
    return True


@inlined
def _note(problem: Problem, solution: Solution, arc: Any, anchor: int, kind: int) -> None:
    node = solution.nodes[anchor]
    arc.anchor, arc.half, arc.leg = anchor, node.half & -2 | kind, node.leg
    arc.tail, arc.head = place(problem, anchor), place(problem, node.next)


@subroutine
def _list_long_arcs(
    problem: Problem, solution: Solution, search: Search, customer: int, most: float
) -> int:
    """List the gaps, and the other long arcs that take `customer` for less than `most`."""
    state, totals, nodes = search.state[0], solution.totals[0], solution.nodes
    kind, demand, arcs = problem.kind[customer], float(problem.demand[customer]), 0
    number = below(search.stream, totals.slots)
    stamp = state.lists = state.lists + 1
    for step in range(state.gaps + min(totals.slots, state.route_window)):
        if step < state.gaps:
            gap = search.gaps[step]
            half = nodes[gap].half & -2 | kind
            if (
                nodes[gap].half == half
                and search.listed[gap] != stamp
                and not is_empty(solution, half)
            ):
                _note(problem, solution, search.arcs[arcs], gap, kind)
                search.listed[gap], arcs = stamp, arcs + 1
        else:
            number = number + 1 if number + 1 < totals.slots else 0
            half = 2 * number + kind
        fee = fine(solution.halves[half], demand, solution.prices[kind], totals.stiffness)
        if fee >= most or is_empty(solution, half):
            continue
        depot = depot_of(problem, half)
        for anchor in (solution.halves[half & -2].turn, nodes[depot].previous if kind else depot):
            if search.listed[anchor] != stamp:
                arc, search.listed[anchor] = search.arcs[arcs], stamp
                _note(problem, solution, arc, anchor, kind)
                arcs += fee + _via(problem, search, arc.tail, customer, arc.head) - arc.leg < most
    return arcs


@subroutine
def _best_anchor(
    problem: Problem,
    solution: Solution,
    search: Search,
    customer: int,
    arcs: int,
    price: float,
    least: float,
) -> tuple[int, int]:
    """The node to insert after for less than `least`, and its long arc, or else a spare entry."""
    nodes, halves, demand = solution.nodes, solution.halves, float(problem.demand[customer])
    best, chosen, stiffness = NOWHERE, arcs, solution.totals[0].stiffness
    alone = search.alone[customer]
    if alone < least and solution.totals[0].routes < problem.max_routes:
        least, best = alone, NEW_ROUTE

    for entry in range(arcs):
        arc = search.arcs[entry]
        cost = fine(halves[arc.half], demand, price, stiffness)
        cost += _via(problem, search, arc.tail, customer, arc.head) - arc.leg
        least, chosen = min(least, cost), entry if cost < least else chosen
    if chosen < arcs:
        best = search.arcs[chosen].anchor
    listed = best

    for rank in range(search.state[0].insert_neighbours):
        neighbour = search.alike[customer, rank]
        node = nodes[neighbour]
        fee, before = fine(halves[node.half], demand, price, stiffness), nodes[node.previous]
        # An arc is met at its nearer end first, so its detour is at least the span minus its leg.
        if fee + search.spans[customer, rank] - max(node.leg, before.leg) < least:
            cost = fee + (
                _via(problem, search, neighbour, customer, place(problem, node.next)) - node.leg
            )
            least, best = min(least, cost), neighbour if cost < least else best
            cost = (
                _via(problem, search, place(problem, node.previous), customer, neighbour)
                - before.leg
            )
            least, best = min(least, fee + cost), node.previous if fee + cost < least else best
    return best, chosen if best == listed else arcs


@inlined
def _via(problem: Problem, search: Search, tail: int, customer: int, head: int) -> float:
    if problem.metric != MATRIX:
        return distance(problem, customer, tail) + distance(problem, customer, head)
    length: float = search.inbound[customer, tail] + problem.matrix[customer, head]
    return length
