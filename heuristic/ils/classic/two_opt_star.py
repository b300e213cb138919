"""Moves of whole stretches, which removing a few customers cannot make: 2-opt* and re-pairing.

A half is the deliveries or the pickups of a route, listed from the depot outwards. Two halves of
one kind are cut and crossed; then they are paired with the two halves of the other kind, and all
four are turned, in the cheapest way.
"""

import math
from typing import NamedTuple

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import Solution, account, connect, overload
from vrpb.heuristic.problem import DELIVERY, PICKUP, Problem, distance
from vrpb.heuristic.randomness import below, uniform

# Rows of `Search.halves`: two halves to cut, their two partners, and the two crossed halves.
OWN, PARTNER, CROSSED = 0, 2, 4


class Half(NamedTuple):
    row: int
    size: int
    load: int
    outwards: float  # the distance from its first customer to its last
    inwards: float  # and back


class Join(NamedTuple):
    cost: float
    deliveries: Half
    pickups: Half
    turn_deliveries: bool
    turn_pickups: bool


@subroutine
def reconnect(
    problem: Problem, solution: Solution, search: Search, customer: int, allowance: float
) -> bool:
    """Make one random move at `customer`, if it is near enough to adding only `allowance`."""
    state, nodes, kind = search.state[0], solution.nodes, problem.kind[customer]
    whole = uniform(search.stream) < state.relink_share
    if whole:
        rank = below(search.stream, state.ruin_neighbours)
        other = search.neighbours.mixed[customer, rank]
    else:
        rank = below(search.stream, state.reconnect_neighbours)
        other = search.neighbours.by_kind[kind, customer, rank]
    if other == 0:
        other = 1 + below(search.stream, len(problem.demand) - 1)
        whole = True
    first, second = nodes[customer].route, nodes[other].route
    if first == second:
        return _two_opt(
            problem, solution, search, customer, customer if whole else other, allowance
        )

    one = _read(problem, solution, search, first, kind, OWN)
    two = _read(problem, solution, search, second, kind, OWN + 1)
    excess = overload(problem, one.load) + overload(problem, two.load)
    new_one, new_two = one, two
    if not whole:
        new_one, new_two = _cross(problem, search, one, two, customer, other)
    added = overload(problem, new_one.load) + overload(problem, new_two.load) - excess
    if added > state.repair_overload * state.mean_demand:
        return False

    mate_one = _read(problem, solution, search, first, 1 - kind, PARTNER)
    mate_two = _read(problem, solution, search, second, 1 - kind, PARTNER + 1)
    join_one = _join(problem, search, kind, new_one, mate_one)
    join_two = _join(problem, search, kind, new_two, mate_two)
    swap_one = _join(problem, search, kind, new_one, mate_two)
    swap_two = _join(problem, search, kind, new_two, mate_one)
    if whole or swap_one.cost + swap_two.cost < join_one.cost + join_two.cost:
        join_one, join_two = swap_one, swap_two
    before = _route_cost(problem, solution, first) + _route_cost(problem, solution, second)
    if join_one.cost + join_two.cost - before > allowance + state.repair_slack * state.typical_arc:
        return False
    _write(problem, solution, search, first, join_one)
    _write(problem, solution, search, second, join_two)
    return True


@inlined
def _two_opt(
    problem: Problem,
    solution: Solution,
    search: Search,
    customer: int,
    other: int,
    allowance: float,
) -> bool:
    """Reverse a stretch of one half so that the two customers meet, then turn both halves."""
    state, number, kind = search.state[0], solution.nodes[customer].route, problem.kind[customer]
    half = _read(problem, solution, search, number, kind, OWN)
    mate = _read(problem, solution, search, number, 1 - kind, PARTNER)
    here, there = _position(search, half, customer), _position(search, half, other)
    shift = below(search.stream, 2)
    low, high = min(here, there) + shift, max(here, there) - 1 + shift
    row = search.halves[OWN]
    while low < high:
        row[low], row[high] = row[high], row[low]
        low, high = low + 1, high - 1
    join = _join(problem, search, kind, _measure(problem, search, OWN, half.size), mate)
    change = join.cost - _route_cost(problem, solution, number)
    if change > allowance + state.repair_slack * state.typical_arc:
        return False
    _write(problem, solution, search, number, join)
    return True


@inlined
def _cross(
    problem: Problem, search: Search, one: Half, two: Half, customer: int, other: int
) -> tuple[Half, Half]:
    """Cut each half beside its customer, join those two pieces, and join the other two."""
    size_one = size_two = 0
    for half, at in ((one, customer), (two, other)):
        row = search.halves[half.row]
        position = _position(search, half, at)
        # `step` leads away from the customer, through the piece that stays with it.
        step = 1 - 2 * below(search.stream, 2)
        staying = half.size - position if step == 1 else position + 1
        leaving = half.size - staying
        for offset in range(staying):
            slot = staying - 1 - offset if at == customer else size_one + offset
            search.halves[CROSSED, slot] = row[position + step * offset]
        for offset in range(leaving):
            slot = leaving - 1 - offset if at == customer else size_two + offset
            search.halves[CROSSED + 1, slot] = row[position - step * (offset + 1)]
        size_one, size_two = size_one + staying, size_two + leaving
    return (
        _measure(problem, search, CROSSED, size_one),
        _measure(problem, search, CROSSED + 1, size_two),
    )


@inlined
def _position(search: Search, half: Half, customer: int) -> int:
    position = 0
    while search.halves[half.row, position] != customer:
        position += 1
    return position


@subroutine
def _read(
    problem: Problem, solution: Solution, search: Search, number: int, kind: int, row: int
) -> Half:
    route = solution.routes[number]
    node = route.depot
    for position in range(route.size[kind]):
        node = solution.nodes[node].next if kind == DELIVERY else solution.nodes[node].previous
        search.halves[row, position] = node
    return _measure(problem, search, row, route.size[kind])


@subroutine
def _measure(problem: Problem, search: Search, row: int, size: int) -> Half:
    stops = search.halves[row]
    load, outwards, inwards = 0, 0.0, 0.0
    for position in range(size):
        load += problem.demand[stops[position]]
        if position:
            outwards += distance(problem, stops[position - 1], stops[position])
            if not problem.symmetric:
                inwards += distance(problem, stops[position], stops[position - 1])
    return Half(row, size, load, outwards, outwards if problem.symmetric else inwards)


@inlined
def _ends(search: Search, half: Half, turned: bool) -> tuple[int, int]:
    """The customer next to the depot and the one at the turn; the depot for an empty half."""
    if half.size == 0:
        return 0, 0
    first, last = search.halves[half.row, 0], search.halves[half.row, half.size - 1]
    return (last, first) if turned else (first, last)


@subroutine
def _join(problem: Problem, search: Search, kind: int, half: Half, mate: Half) -> Join:
    """The cheapest of the four ways to drive a half of the given kind with one of the other."""
    deliveries, pickups = (half, mate) if kind == DELIVERY else (mate, half)
    best = Join(math.inf, deliveries, pickups, False, False)
    for way in range(4):
        turn_deliveries, turn_pickups = way & 1 == 1, way & 2 == 2
        start, last_delivery = _ends(search, deliveries, turn_deliveries)
        end, first_pickup = _ends(search, pickups, turn_pickups)
        cost = distance(problem, 0, start) + distance(problem, end, 0)
        cost += distance(problem, last_delivery, first_pickup)
        cost += deliveries.inwards if turn_deliveries else deliveries.outwards
        cost += pickups.outwards if turn_pickups else pickups.inwards
        if half.size + mate.size:
            cost += problem.vehicle_cost
        if cost < best.cost:
            best = Join(cost, deliveries, pickups, turn_deliveries, turn_pickups)
    return best


@inlined
def _route_cost(problem: Problem, solution: Solution, number: int) -> float:
    depot = solution.routes[number].depot
    cost: float = problem.vehicle_cost + solution.nodes[depot].leg
    node = solution.nodes[depot].next
    while node != depot:
        cost += solution.nodes[node].leg
        node = solution.nodes[node].next
    return cost


@subroutine
def _write(problem: Problem, solution: Solution, search: Search, number: int, join: Join) -> None:
    route = solution.routes[number]
    tail = route.depot
    for kind in range(2):
        half = join.deliveries if kind == DELIVERY else join.pickups
        backwards = join.turn_deliveries if kind == DELIVERY else not join.turn_pickups
        load, size = half.load - route.load[kind], half.size - route.size[kind]
        account(problem, solution, number, kind, load, size)
        if kind == PICKUP:
            route.turn = tail
        for position in range(half.size):
            head = search.halves[half.row, half.size - 1 - position if backwards else position]
            connect(problem, solution, tail, head)
            solution.nodes[head].route = number
            tail = head
    connect(problem, solution, tail, route.depot)
