"""Arc costs that carry every rule but capacity, so that moves need know no other."""

import math
from typing import NamedTuple

import numpy as np

from vrpb.core.arrays import Floats
from vrpb.core.runtime.compiled import inlined, kernel, subroutine
from vrpb.heuristic.problem import DELIVERY, MATRIX_NODES, PICKUP, Problem, distance


class Network(NamedTuple):
    problem: Problem
    costs: Floats  # what `arc` returns; empty where the table would be too large


def build_network(problem: Problem) -> Network:
    nodes = len(problem.demand)
    costs = np.zeros((nodes, nodes) if nodes <= MATRIX_NODES else (0, 0))
    _tabulate(problem, costs)
    return Network(problem, costs)


@inlined
def arc(network: Network, tail: int, head: int) -> float:
    """The cost of driving from tail to head; inf where no route may."""
    if network.costs.shape[0]:
        cost: float = network.costs[np.uint64(tail), np.uint64(head)]
        return cost
    return _price(network.problem, tail, head)


@inlined
def path(network: Network, before: int, first: int, last: int, after: int) -> float:
    """The cost through two customers, or through one where `first` is `last`."""
    return arc(network, before, first) + arc(network, first, last) + arc(network, last, after)


@inlined
def may_idle(problem: Problem) -> bool:
    """Whether a vehicle may stay at the depot."""
    return problem.min_routes < problem.max_routes


@subroutine
def _price(problem: Problem, tail: int, head: int) -> float:
    if tail == head:
        return 0.0 if tail or may_idle(problem) else math.inf
    if tail == 0:
        if problem.kind[head] == PICKUP and not problem.allow_pickup_only:
            return math.inf
    elif head and problem.kind[tail] == PICKUP and problem.kind[head] == DELIVERY:
        return math.inf
    return distance(problem, tail, head) + (0.0 if tail else problem.vehicle_cost)


@kernel
def _tabulate(problem: Problem, costs: Floats) -> None:
    for tail in range(len(costs)):
        for head in range(len(costs)):
            costs[tail, head] = _price(problem, tail, head)


@inlined
def through(network: Network, before: int, customer: int, after: int) -> float:
    return arc(network, before, customer) + arc(network, customer, after)


@inlined
def either_way(
    network: Network, before: int, first: int, last: int, after: int
) -> tuple[float, bool]:
    """The cheaper path through one or two customers, and whether it takes `last` first."""
    straight = path(network, before, first, last, after)
    turned = straight if first == last else path(network, before, last, first, after)
    return min(straight, turned), turned < straight
