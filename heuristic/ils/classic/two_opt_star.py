"""Moves of whole stretches, which removing a few customers cannot make: 2-opt* and re-pairing.

A half is the deliveries or the pickups of a route, listed as they are driven. Two halves of
one kind are cut and crossed; then they are paired with the two halves of the other kind, and all
four are turned, in the cheapest way. Within one half, a stretch is reversed or moved.
"""

import math
from typing import NamedTuple

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.heuristic.ils.classic.search import Search
from vrpb.heuristic.ils.classic.solution import Solution, account, connect, depot_of, place
from vrpb.heuristic.problem import DELIVERY, Problem, distance
from vrpb.heuristic.randomness import below, uniform

# Rows of `Search.rows`: two halves to cut, their two partners, and the two crossed halves.
OWN, PARTNER, CROSSED = 0, 2, 4
SHIFT = 2


class Half(NamedTuple):
    row: int
    size: int
    load: int
    first: int  # the depot, for an empty half
    last: int
    forwards: float  # the distance from its first customer to its last
    backwards: float


class Join(NamedTuple):
    cost: float
    deliveries: Half
    pickups: Half
    way: int  # a bit for each kind that is turned


@subroutine
def reconnect(
    problem: Problem, solution: Solution, search: Search, customer: int, allowance: float
) -> bool:
    """Make one random move at `customer`, if it is near enough to adding only `allowance`."""
    state, nodes, kind = search.state[0], solution.nodes, problem.kind[customer]
    whole = uniform(search.stream) < state.relink_share
    if whole:
        other = search.mixed[customer, below(search.stream, state.ruin_neighbours)]
    else:
        other = search.alike[customer, below(search.stream, state.reconnect_neighbours)]
    if other == 0:
        other, whole = 1 + below(search.stream, len(problem.demand) - 1), True
    first, second = nodes[customer].half, nodes[other].half & -2 | kind
    sides = below(search.stream, 4)  # a bit for each of the two: whether it is cut from its next
    if first == second:
        sides = 3 * (sides & 1)
    shift = first == second and not whole and uniform(search.stream) < state.shift_share
    if not (whole or shift):
        limit = allowance + state.filter_slack * state.typical_arc
        if _estimate(problem, solution, customer, other, sides) > limit:
            return False
    limit = allowance + state.repair_slack * state.typical_arc

    if first == second:
        other, side = 0 if whole else other, SHIFT if shift else sides & 1
        return _rearrange(problem, solution, search, customer, other, side, limit)

    one = _read(problem, solution, search, first, OWN)
    two = _read(problem, solution, search, second, OWN + 1)
    new_one, new_two = one, two
    if not whole:
        new_one, new_two = _cross(problem, search, one, two, customer, other, sides)
        full = problem.capacity
        added = max(full, new_one.load) - max(full, one.load)
        added += max(full, new_two.load) - max(full, two.load)
        if added > state.repair_overload * state.mean_demand:
            return False

    mate_one = _read(problem, solution, search, first ^ 1, PARTNER)
    mate_two = _read(problem, solution, search, second ^ 1, PARTNER + 1)
    join_one, join_two = (
        _join(problem, kind, new_one, mate_one),
        _join(problem, kind, new_two, mate_two),
    )
    swap_one, swap_two = (
        _join(problem, kind, new_one, mate_two),
        _join(problem, kind, new_two, mate_one),
    )
    swapped = whole or swap_one.cost + swap_two.cost < join_one.cost + join_two.cost
    if swapped:
        join_one, join_two = swap_one, swap_two
    limit += _route_cost(problem, solution, first, one, mate_one)
    limit += _route_cost(problem, solution, second, two, mate_two)
    if join_one.cost + join_two.cost > limit:
        return False
    if swapped:
        # What a half has learnt about its capacity moves with it.
        left, right = solution.halves[first ^ 1], solution.halves[second ^ 1]
        left.excess, right.excess = right.excess, left.excess
        left.strain, right.strain = right.strain, left.strain
    _write(problem, solution, search, first, join_one)
    _write(problem, solution, search, second, join_two)
    return True


@inlined
def _rearrange(
    problem: Problem,
    solution: Solution,
    search: Search,
    customer: int,
    other: int,
    side: int,
    limit: float,
) -> bool:
    """Bring two customers of one half together, if there is an `other`; then turn both halves.

    What lies between them is reversed, with the earlier (`side` 0) or the later one, or is shifted.
    """
    number = solution.nodes[customer].half
    half = _read(problem, solution, search, number, OWN)
    mate = _read(problem, solution, search, number ^ 1, PARTNER)
    limit += _route_cost(problem, solution, number, half, mate)
    if other:
        here, there = _position(search, OWN, customer), _position(search, OWN, other)
        low, high = min(here, there), max(here, there)
        if side != SHIFT:
            _reverse(search, low + side, high - 1 + side)
        elif high - low > 1:
            _or_opt(problem, search, half.size, low + 1, high - 1)
        else:
            return False
        half = _measure(problem, search, OWN, half.size)
    join = _join(problem, number & 1, half, mate)
    if join.cost > limit:
        return False
    _write(problem, solution, search, number, join)
    return True


@inlined
def _estimate(problem: Problem, solution: Solution, customer: int, other: int, sides: int) -> float:
    """What the two new arcs at the cuts add, whichever way they are driven."""
    nodes = solution.nodes
    one = nodes[customer].next if sides & 1 else nodes[customer].previous
    two = nodes[other].next if sides & 2 else nodes[other].previous
    cut: float = nodes[customer if sides & 1 else one].leg + nodes[other if sides & 2 else two].leg
    one, two = place(problem, one), place(problem, two)
    near, far = distance(problem, customer, other), distance(problem, one, two)
    if not problem.symmetric:
        near, far = min(near, problem.matrix[other, customer]), min(far, problem.matrix[two, one])
    return near + far - cut


@subroutine
def _reverse(search: Search, low: int, high: int) -> None:
    rows = search.rows
    while low < high:
        rows[OWN, low], rows[OWN, high] = rows[OWN, high], rows[OWN, low]
        low, high = low + 1, high - 1


@subroutine
def _or_opt(problem: Problem, search: Search, size: int, low: int, high: int) -> None:
    """Move a stretch to the cheapest other place in its half."""
    rows = search.rows
    first, last = rows[OWN, low], rows[OWN, high]
    least, best = math.inf, high
    for slot in range(size - 1):
        if slot < low - 1 or slot > high:
            tail, head = rows[OWN, slot], rows[OWN, slot + 1]
            cost = distance(problem, tail, first) + distance(problem, last, head)
            cost -= distance(problem, tail, head)
            if cost < least:
                least, best = cost, slot
    start, middle, end = (best + 1, low - 1, high) if best < low else (low, high, best)
    _reverse(search, start, middle)
    _reverse(search, middle + 1, end)
    _reverse(search, start, end)


@inlined
def _cross(
    problem: Problem, search: Search, one: Half, two: Half, customer: int, other: int, sides: int
) -> tuple[Half, Half]:
    """Cut each half beside its customer, join those two pieces, and join the other two.

    Each new half comes in the place of the one that it has most from.
    """
    size_one = size_two = kept = 0
    for second in range(2):
        row, size = OWN + second, two.size if second else one.size
        position = _position(search, row, other if second else customer)
        # `step` leads away from the customer, through the piece that stays with it.
        step = 1 - 2 * (sides >> second & 1)
        staying = size - position if step == 1 else position + 1
        leaving = size - staying
        for offset in range(staying):
            slot = size_one + offset if second else staying - 1 - offset
            search.rows[CROSSED, slot] = search.rows[row, position + step * offset]
        for offset in range(leaving):
            slot = size_two + offset if second else leaving - 1 - offset
            search.rows[CROSSED + 1, slot] = search.rows[row, position - step * (offset + 1)]
        size_one, size_two = size_one + staying, size_two + leaving
        kept += leaving - staying if second else staying - leaving
    one = _measure(problem, search, CROSSED, size_one)
    two = _measure(problem, search, CROSSED + 1, size_two)
    return (one, two) if kept >= 0 else (two, one)


@inlined
def _position(search: Search, row: int, customer: int) -> int:
    position = 0
    while search.rows[row, position] != customer:
        position += 1
    return position


@subroutine
def _read(problem: Problem, solution: Solution, search: Search, half: int, row: int) -> Half:
    node = solution.halves[half - 1].turn if half & 1 else depot_of(problem, half)
    for position in range(solution.halves[half].size):
        search.rows[row, position] = node = solution.nodes[node].next
    return _measure(problem, search, row, solution.halves[half].size)


@subroutine
def _measure(problem: Problem, search: Search, row: int, size: int) -> Half:
    first = last = search.rows[row, 0] if size else 0
    load, forwards, backwards = problem.demand[first], 0.0, 0.0
    for position in range(1, size):
        stop = search.rows[row, position]
        load += problem.demand[stop]
        forwards += distance(problem, last, stop)
        if not problem.symmetric:
            backwards += problem.matrix[stop, last]
        last = stop
    return Half(
        row, size, load, first, last, forwards, forwards if problem.symmetric else backwards
    )


@subroutine
def _join(problem: Problem, kind: int, half: Half, mate: Half) -> Join:
    """The cheapest of the four ways to drive a half of the given kind with one of the other."""
    deliveries, pickups = (half, mate) if kind == DELIVERY else (mate, half)
    least, best, way = math.inf, 0, 0
    while way < 4:
        start, turn, cost = _driven(deliveries, way & 1)
        resume, end, length = _driven(pickups, way & 2)
        cost += length + distance(problem, 0, start) + distance(problem, end, 0)
        cost += distance(problem, turn, resume)
        if cost < least:
            least, best = cost, way
        way += 1
    return Join(
        least + problem.vehicle_cost * (half.size + mate.size > 0), deliveries, pickups, best
    )


@inlined
def _driven(half: Half, turned: int) -> tuple[int, int, float]:
    if turned:
        return half.last, half.first, half.backwards
    return half.first, half.last, half.forwards


@inlined
def _route_cost(problem: Problem, solution: Solution, number: int, half: Half, mate: Half) -> float:
    """As it stands, given its two halves as they were read."""
    cost: float = problem.vehicle_cost + half.forwards + mate.forwards
    for tail in (depot_of(problem, number), half.last, mate.last):
        if tail:
            cost += solution.nodes[tail].leg
    return cost


@subroutine
def _write(problem: Problem, solution: Solution, search: Search, number: int, join: Join) -> None:
    """Lay out the route of the half `number` anew."""
    tail = depot = depot_of(problem, number)
    for kind in range(2):
        new, number = join.pickups if kind else join.deliveries, number & -2 | kind
        old, turned = solution.halves[number], join.way >> kind & 1
        load = new.load - problem.capacity - old.excess
        account(problem, solution, number, load, new.size - old.size)
        for position in range(new.size):
            head = search.rows[new.row, new.size - 1 - position if turned else position]
            connect(problem, solution, tail, head)
            solution.nodes[head].half, tail = number, head
        if kind == DELIVERY:
            old.turn = tail
    connect(problem, solution, tail, depot)
