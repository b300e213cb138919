"""The paper's four perturbations: random moves, made whatever they cost.

A `strict` perturbation keeps to the capacity. One that is not serves to leave a solution that
is not valid anyway.
"""

import numpy as np

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import inlined, kernel, subroutine
from vrpb.heuristic.paper.arc_costs import Network, may_idle
from vrpb.heuristic.paper.parameters import PARAMETERS
from vrpb.heuristic.paper.solution import Solution, refresh, size, trade
from vrpb.heuristic.problem import DELIVERY, PICKUP
from vrpb.heuristic.randomness import Stream, below, shuffle

DOUBLE_SWAP, EJECTION_CHAIN, MULTIPLE_SWAP, MULTIPLE_SHIFT = PERTURBATIONS = range(4)
ATTEMPTS = PARAMETERS.attempts
NOBODY = 0


@kernel
def perturb(
    network: Network, solution: Solution, stream: Stream, perturbation: int, strict: bool
) -> None:
    routes = solution.totals[0]["used"]
    if perturbation == EJECTION_CHAIN:
        _ejection_chain(network, solution, stream, strict, np.empty((2, routes), np.int64))
        return
    for _ in range(2 if perturbation == DOUBLE_SWAP else below(stream, routes // 2 + 1)):
        if perturbation == MULTIPLE_SHIFT:
            _random_shift(network, solution, stream, strict)
        else:
            _random_swap(network, solution, stream, strict)


@subroutine
def _random_shift(network: Network, solution: Solution, stream: Stream, strict: bool) -> None:
    for _ in range(ATTEMPTS):
        customer = _any_customer(solution, stream)
        source = solution.route_of[customer]
        target = solution.open_routes[below(stream, solution.totals[0]["open"])]
        if (
            source != target
            and _allows(network, solution, source, customer, NOBODY, strict)
            and _allows(network, solution, target, NOBODY, customer, strict)
        ):
            _transfer(network, solution, customer, target)
            return


@subroutine
def _random_swap(network: Network, solution: Solution, stream: Stream, strict: bool) -> None:
    # Without swaps inside a route, nothing could disturb a lone route or one on a closed road.
    inside = solution.totals[0]["used"] == 1 or not strict
    kind, position = network.problem.kind, solution.position
    for _ in range(ATTEMPTS):
        one, other = _any_customer(solution, stream), _any_customer(solution, stream)
        a, b = solution.route_of[one], solution.route_of[other]
        if a == b:
            if inside and one != other and kind[one] == kind[other]:
                trade(solution.tour, position[one], 1, position[other], 1)
                refresh(network, solution, a, a)
                return
        elif _allows(network, solution, a, one, other, strict) and _allows(
            network, solution, b, other, one, strict
        ):
            _transfer(network, solution, one, b)
            _transfer(network, solution, other, a)
            return


@subroutine
def _ejection_chain(
    network: Network, solution: Solution, stream: Stream, strict: bool, scratch: Ints
) -> None:
    """Each route, in a random order, hands a customer to the next, and the last to the first."""
    routes, ejected, count = scratch[0], scratch[1], scratch.shape[1]
    if count < 2:
        return
    for link in range(count):
        routes[link] = solution.open_routes[link]
    for _ in range(ATTEMPTS):
        shuffle(stream, routes, count)
        ejected[0] = solution.tour[
            solution.start[routes[0]] + 1 + below(stream, size(solution, routes[0]))
        ]
        link = 1
        while link < count and ejected[link - 1]:
            ejected[link] = _eject(
                network, solution, stream, routes[link], ejected[link - 1], strict
            )
            link += 1
        last = ejected[link - 1]
        if last and _allows(network, solution, routes[0], ejected[0], last, strict):
            for link in range(count):
                _transfer(network, solution, ejected[link - 1], routes[link])
            return


@subroutine
def _eject(
    network: Network, solution: Solution, stream: Stream, route: int, arriving: int, strict: bool
) -> int:
    """A random customer whose leaving makes room for `arriving`, or NOBODY."""
    chosen, candidates = NOBODY, 0
    for position in range(solution.start[route] + 1, solution.start[route + 1]):
        if _allows(network, solution, route, solution.tour[position], arriving, strict):
            candidates += 1
            if below(stream, candidates) == 0:
                chosen = solution.tour[position]
    return chosen


@inlined
def _any_customer(solution: Solution, stream: Stream) -> int:
    return 1 + below(stream, len(solution.position) - 1)


@subroutine
def _allows(
    network: Network, solution: Solution, route: int, leaving: int, arriving: int, strict: bool
) -> bool:
    """Whether the route may lose one customer and gain another; either can be NOBODY."""
    problem = network.problem
    stops, deliveries = size(solution, route), solution.deliveries[route]
    if leaving:
        stops -= 1
        deliveries -= problem.kind[leaving] == DELIVERY
    if arriving:
        kind = problem.kind[arriving]
        stops += 1
        deliveries += kind == DELIVERY
        freed = problem.demand[leaving] if problem.kind[leaving] == kind else 0
        load = solution.load[route, kind] - freed + problem.demand[arriving]
        if strict and load > problem.capacity:
            return False
    if stops == 0:
        return may_idle(problem)
    return bool(deliveries > 0 or problem.allow_pickup_only)


@subroutine
def _transfer(network: Network, solution: Solution, customer: int, route: int) -> None:
    """Move the customer to the first position of another route that keeps deliveries first."""
    place = solution.start[route] + 1
    if network.problem.kind[customer] == PICKUP:
        place += solution.deliveries[route]
    trade(solution.tour, solution.position[customer], 1, place, 0)
    refresh(network, solution, solution.route_of[customer], route)
